"""Writes a model as Part 21, from the graph alone."""

from __future__ import annotations

import io
import re
from collections.abc import Collection, Iterator, Sequence
from typing import Any, TextIO, cast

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
_ALL = """CYPHER 5
MATCH (node:Instance {_model: $key}) USING INDEX SEEK node:Instance(_model, _id) WHERE node._id IS NOT NULL
"""
_SOME = """CYPHER 5
UNWIND $ids AS id
MATCH (node:Instance {_model: $key, _id: id}) USING INDEX SEEK node:Instance(_model, _id)
"""
# The index gives the order of ids. Only several DATA sections need that of lines, which the server must sort.
_BY_ID = "WITH node ORDER BY node._model, node._id"
_BY_LINE = "WITH node ORDER BY node._line, node._id"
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
    order = _BY_LINE if len(envelope.sections) > 1 else _BY_ID
    query = f"{_ALL if ids is None else _SOME}{order} RETURN {LIGHT_PROPERTIES}, {REFERENCES}"
    count, bulky = 0, read_bulky(store, model.key)

    def instances() -> Iterator[tuple[int, int, str | tuple[str, ...], list[Value]]]:
        nonlocal count
        for light, references in cast(Iterator[Sequence[Any]], records):
            properties = bulky.get(light["_id"]) or light
            count += 1
            entity, parameters, _ = rebuilder.rebuild(properties, references)
            yield properties["_id"], properties["_line"], entity, parameters

    with store.stream(query, {"key": model.key, "ids": list(ids or ())}) as (_, records):
        write(stream, envelope, instances())
    return count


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
