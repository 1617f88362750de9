"""Measures models, and stores the results on their edges, faces, face sets, solids and tessellations."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..geometry.measure import UNFORESEEN, measure
from ..geometry.table import Collector, InstanceTable
from ..store.connection import Store, in_halves
from ..store.models import UPDATE_INSTANCES
from .reading import read_contexts

_ROWS = 10_000
# A mesh pictures the exact shape that it names, or else a face set of its own part whose box is within 5% of its own.
_PICTURES = """
UNWIND $rows AS row
MATCH (mesh:Instance {_model: $keys[row[0]], _id: row[1]}) USING INDEX SEEK mesh:Instance(_model, _id)
CALL (mesh) { MATCH (mesh)-[old:PICTURES]->() DELETE old }
WITH mesh, coalesce(COLLECT {
  MATCH (mesh)-[:items*0..1]->()-[:geometric_link|topological_link]->(exact)
  WHERE exact:manifold_solid_brep|connected_face_set|face
  RETURN exact ORDER BY exact:face, exact._id LIMIT 1
}[0], COLLECT {
  MATCH (mesh)<-[:items]-(shape)
  UNWIND [shape] + [(shape)<-[:HAS_SHAPE]-(part)-[:HAS_SHAPE]->(other) WHERE part:product_definition | other] AS beside
  MATCH (beside)-[:HAS_FACE_SET]->(exact)
  WHERE all(i IN range(0, 5) WHERE abs(exact._box[i] - mesh._box[i]) < 0.05 * mesh._size)
  RETURN exact ORDER BY exact._id LIMIT 1
}[0]) AS exact
WHERE exact IS NOT NULL
CREATE (mesh)-[:PICTURES]->(exact)
"""


def measure_models(
    store: Store, collectors: Mapping[str, Collector], on_step: Callable[[float], None], *, again: bool = False
) -> bool:
    """`collectors` holds the instances of each model's key. Returns False if the arithmetic broke down.

    With `again`, measurements that no longer apply are removed. `on_step` is told the share that is done.
    """
    keys = [key for key, collector in collectors.items() if collector.ids]
    if not keys:
        return True
    table = InstanceTable([collectors[key] for key in keys])
    contexts = read_contexts(store, keys)
    on_step(0.1)
    try:
        results = measure(table, contexts, lambda share: on_step(0.1 + 0.4 * share))
    except UNFORESEEN:
        return False

    def write(rows: Sequence[tuple[int, int, dict[str, Any]]]) -> None:
        with store.write_slot():
            store.write(UPDATE_INSTANCES, rows=[[keys[model], id_, values] for model, id_, values in rows])

    waiting: list[tuple[int, int, dict[str, Any]]] = []
    done, total = 0, sum(map(len, results))
    for properties in results:
        for rows in properties.parts(_ROWS, with_absent=again):
            waiting += rows
            if len(waiting) >= _ROWS or done + len(waiting) == total:
                in_halves(waiting, write)
                done, waiting = done + len(waiting), []
                on_step((1 + done / total) / 2)
    for rows in results[-1].parts(_ROWS):
        store.write(_PICTURES, keys=keys, rows=[row[:2] for row in rows])
    return True
