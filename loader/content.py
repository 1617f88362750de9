"""Reads one file into a pending model."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, BinaryIO

from ..express.dictionary import Dictionary, dictionary_of, schema_for
from ..express.schema import Schema
from ..part21.reader import Reader
from ..part21.values import Batch, Deviation, Envelope
from ..store.connection import Store
from .chunks import Links, make_chunk
from .derivation import derive
from .entities import Entities
from .header import header_properties
from .identities import Identities
from .writer import Writer

_CHUNK_INSTANCES = 16_000
_CHUNK_BATCHES = 4
_WRITES_IN_FLIGHT = 2
_LOSES_DATA = {"syntax", "repeated-id", "missing-instance", "external-instance"}


def write_content(
    store: Store,
    key: str,
    stream: BinaryIO,
    encoding: str | None,
    own_schemas: Sequence[Schema],
    on_step: Callable[[float], None],
) -> dict[str, Any]:
    """Returns the properties of the model. `on_step` is told the share of the work done, and may raise.

    Raises UnreadableError if nothing in the file can be trusted.
    """
    size = max(stream.seek(0, 2), 1)
    stream.seek(0)
    reader = Reader(stream, encoding=encoding)
    writer, identities = Writer(store, key), Identities()
    deviations: list[Deviation] = []
    entities: Entities | None = None
    outer: list[Links] = []
    references = 0
    with ThreadPoolExecutor(_WRITES_IN_FLIGHT) as pool:
        writes = deque[Future[None]]()
        for batch in _merged(reader.batches()):
            entities = entities or Entities(_dictionary(reader.envelope, own_schemas, deviations))
            chunk = make_chunk(key, identities.drop_repeats(batch, deviations), entities)
            identities.add(chunk)
            outer += (links.packed() for links in chunk.outer)
            references += sum(len(links.targets) for links in chunk.inner)
            if len(writes) == _WRITES_IN_FLIGHT:
                writes.popleft().result()
            writes.append(pool.submit(writer.chunk, chunk))
            on_step(0.7 * stream.tell() / size)
        for write in writes:
            write.result()
    entities = entities or Entities(_dictionary(reader.envelope, own_schemas, deviations))

    unresolved: dict[int, list[str]] = defaultdict(list)

    def resolved() -> Iterator[Links]:
        nonlocal references
        for done, links in enumerate(outer):
            on_step(0.7 + 0.15 * done / len(outer))
            found = identities.entities(links.targets)
            links.attribute.targets.update(entities.all[number] for number in set(found) if number >= 0)
            if -1 in found:
                _record_unresolved(
                    links.where([n < 0 for n in found]), reader.envelope, identities, unresolved, deviations
                )
                links = links.where([number >= 0 for number in found])
            references += len(links.targets)
            yield links

    writer.links(resolved())
    writer.unresolved(unresolved)
    writer.entities(entities.all)
    deviations += reader.deviations
    writer.deviations(deviations)
    labels = {label for entity in entities.all for label in entity.labels[1:]}
    instances = sum(entity.count for entity in entities.all)
    with store.turn():
        derive(store, key, labels, instances, lambda share: on_step(0.85 + 0.15 * share))
    return {
        **header_properties(reader.envelope),
        "encoding": reader.encoding,
        "instances": instances,
        "references": references,
        "faces": sum(e.count for e in entities.all if "face" in e.labels and "oriented_face" not in e.labels),
        "labels": sorted(labels),
        "complete": _LOSES_DATA.isdisjoint(deviation.kind for deviation in deviations),
    }


def _merged(batches: Iterator[Batch]) -> Iterator[Batch]:
    """Most references then stay inside one transaction."""
    merged, count = Batch([], [], [], []), 0
    for batch in batches:
        merged.ids += batch.ids
        merged.lines += batch.lines
        merged.entities += batch.entities
        merged.parameters += batch.parameters
        if len(merged.ids) >= _CHUNK_INSTANCES or (count := count + 1) == _CHUNK_BATCHES:
            yield merged
            merged, count = Batch([], [], [], []), 0
    if merged.ids:
        yield merged


def _dictionary(envelope: Envelope, own: Sequence[Schema], deviations: list[Deviation]) -> Dictionary:
    named: list[Schema] = []
    identifiers: list[str] = header_properties(envelope)["schemas"]
    for identifier in identifiers:
        if schema := schema_for(identifier, own):
            named.append(schema)
        else:
            message = f"the schema {identifier[:100]!r} is not known, so entities are looked up in the known ones"
            deviations.append(Deviation("unknown-schema", message))
    if len(identifiers) > 1:
        deviations.append(Deviation("several-schemas", f"the header names {len(identifiers)} schemas"))
    return dictionary_of(*named, *own)


def _record_unresolved(
    links: Links,
    envelope: Envelope,
    identities: Identities,
    unresolved: dict[int, list[str]],
    deviations: list[Deviation],
) -> None:
    name = links.attribute.name
    for i, (source, target, line) in enumerate(
        zip(links.sources, links.targets, identities.lines(links.sources), strict=True)
    ):
        index = links.indexes[i] if links.indexes else None
        unresolved[source].append(f"{name} {'-' if index is None else index} {target}")
        if resource := envelope.references.get(f"#{target}"):
            message = f"{name} of #{source} refers to #{target}, which is in {resource[:200]} and was not checked"
            deviations.append(Deviation("external-instance", message, line, source))
        else:
            message = f"{name} of #{source} refers to #{target}, which the file does not define"
            deviations.append(Deviation("missing-instance", message, line, source))
