"""What the view says of an instance that is clicked: its entity, its measurements and its Part 21 lines."""

from __future__ import annotations

from collections.abc import Sequence

from ..store.connection import Store
from ..store.models import Model
from ..store.waiting import in_chunks
from .packing import Json
from .quotes import quote

_SURFACE = ("surface", *(f"surface_{n}" for n in ("origin", "axis", "radius", "major_radius", "angle", "concave")))
_MEASURED = ("kind", "length", "radius", "area", "volume", "gap", "box", *_SURFACE)
_CHUNK = 20_000
FACTS = f"""
UNWIND $ids AS id
MATCH (node:Instance {{_model: $key, _id: id}}) USING INDEX SEEK node:Instance(_model, _id)
RETURN collect([
  id, node._entity, node._line, [{", ".join(f"node._{name}" for name in _MEASURED)}],
  [(node)-[:face_geometry|edge_geometry]->(geometry) | [toString(geometry._id), geometry._entity, geometry._line]],
  COLLECT {{ MATCH (node)<-[:APPLIES_TO]-(pmi) RETURN [pmi._id, pmi._callout] ORDER BY pmi._id }}
]) AS facts
"""


def read_facts(store: Store, model: Model, ids: Sequence[int], encoding: str | None) -> Json:
    """`instances` has for each id its measurements, its PMI, and the id, entity and line of it and its geometry."""
    instances: Json = {}
    for [row] in in_chunks(ids, _CHUNK, lambda some: store.read(FACTS, key=model.key, ids=list(some))):
        for id_, entity, line, values, geometry, callouts in row["facts"]:
            measured = {name: value for name, value in zip(_MEASURED, values, strict=True) if value is not None}
            instances[str(id_)] = {"measured": measured, "statements": [[str(id_), entity, line], *geometry]}
            instances[str(id_)] |= {"callouts": callouts} if callouts else {}
    lines = {line for each in instances.values() for _, _, line in each["statements"]}
    return {"instances": instances, "quotes": quote(model, lines, encoding) if lines else {}}
