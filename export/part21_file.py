"""Writes a model as Part 21, from the graph alone."""

from __future__ import annotations

import io
import re
from collections.abc import Collection, Iterator, Sequence
from typing import TextIO

from ..errors import UsageError
from ..part21.reader import Reader
from ..part21.values import Envelope, Value
from ..part21.writer import write
from ..queries.values import REFERENCES, Rebuilder
from ..store.bulky import LIGHT_PROPERTIES, read_bulky
from ..store.connection import Store
from ..store.models import Model

_ENVELOPE = """
MATCH (model:Model {key: $key}) USING INDEX SEEK model:Model(key)
RETURN model.envelope AS text, model.section_lines AS lines
"""
_ALL = "MATCH (node:Instance {_model: $key}) USING INDEX SEEK node:Instance(_model, _id) WHERE node._id IS NOT NULL"
_SOME = """UNWIND $ids AS id
MATCH (node:Instance {_model: $key, _id: id}) USING INDEX SEEK node:Instance(_model, _id)"""
# The index gives the order of ids. Only several DATA sections need that of lines, which the server must sort.
_IDS_BY_ID = "WITH node ORDER BY node._model, node._id RETURN collect(node._id) AS ids"
_IDS_BY_LINE = "WITH node ORDER BY node._line, node._id RETURN collect(node._id) AS ids"
# Many instances share a row, since the driver spends more on a row than on its values.
_PAGE_SIZE = 2000
_PAGE = f"{_SOME} WITH {LIGHT_PROPERTIES} AS light, {REFERENCES} RETURN collect([light, references]) AS page"
_NEEDED = """
UNWIND $roots AS id
MATCH (root:Instance {_model: $key, _id: id}) USING INDEX SEEK root:Instance(_model, _id)
MATCH (root)-[links*0..]->(node) WHERE all(link IN links WHERE type(link) = toLower(type(link)))
WITH DISTINCT node
RETURN collect(node._id) AS ids
"""


def needed_instances(store: Store, model: Model, roots: Sequence[int]) -> set[int]:
    """The roots and all that they refer to, however indirectly."""
    ids = set[int](store.read(_NEEDED, key=model.key, roots=list(roots))[0]["ids"])
    if absent := [root for root in roots if root not in ids]:
        raise UsageError(f"{model.name} has no instance #{absent[0]}")
    return ids


def write_part21(store: Store, model: Model, stream: TextIO, ids: Collection[int] | None) -> int:
    """Returns how many instances it wrote."""
    envelope = _envelope(store, model)
    if ids is not None:
        envelope.anchors = [
            anchor
            for anchor in envelope.anchors
            if all(int(id_) in ids for id_ in re.findall(r"[=(,:]\s*#([0-9]+)", anchor))
        ]
    rebuilder = Rebuilder(store, model.key)
    order = _IDS_BY_LINE if len(envelope.sections) > 1 else _IDS_BY_ID
    [row] = store.read(f"{_ALL if ids is None else _SOME} {order}", key=model.key, ids=list(ids or ()))
    bulky = read_bulky(store, model.key)

    def instances() -> Iterator[tuple[int, int, str | tuple[str, ...], list[Value]]]:
        for start in range(0, len(row["ids"]), _PAGE_SIZE):
            wanted = row["ids"][start : start + _PAGE_SIZE]
            page = {each[0]["_id"]: each for each in store.read(_PAGE, key=model.key, ids=wanted)[0]["page"]}
            for id_, (light, references) in ((id_, page[id_]) for id_ in wanted if id_ in page):
                properties = bulky.get(id_) or light
                entity, parameters, _ = rebuilder.rebuild(properties, references)
                yield id_, properties["_line"], entity, parameters

    write(stream, envelope, instances())
    return len(row["ids"])


def _envelope(store: Store, model: Model) -> Envelope:
    rows = store.read(_ENVELOPE, key=model.key)
    if not rows:
        raise UsageError(f"{model.name} has just been replaced or removed. Run the command again.")
    reader = Reader(io.BytesIO(rows[0]["text"].encode()))
    for _ in reader.batches():
        pass
    sections = zip(reader.envelope.sections, rows[0]["lines"], strict=False)
    reader.envelope.sections = [(parameters, line) for (parameters, _), line in sections]
    return reader.envelope
