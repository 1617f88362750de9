"""Reads a file into something that can be compared exactly."""

from stepgraph.express.dictionary import Dictionary
from stepgraph.part21.reader import Reader


def exact(value):
    """Tells `1` from `1.` from `#1`, and `-0.` from `0.`."""
    if isinstance(value, list | tuple):
        return type(value).__name__, [exact(member) for member in value]
    return type(value).__name__, repr(value)


def content(path):
    """The header and sections, and each id's entity and values. Of a repeated id the first counts."""
    long_name, instances = Dictionary([]).long_name, {}
    with path.open("rb") as stream:
        reader = Reader(stream)
        for batch in reader.batches():
            for id, entity, values in zip(batch.ids, batch.entities, batch.parameters, strict=True):
                names = long_name(entity) if isinstance(entity, str) else tuple(map(long_name, entity))
                instances.setdefault(id, (names, exact(values)))
    envelope = reader.envelope
    sections = [parameters for parameters, _ in envelope.sections]
    return exact([envelope.header, envelope.anchors, list(envelope.references.items()), sections]), instances
