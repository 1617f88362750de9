"""The stage of `--thorough`: it stores which faces cut each other as CUTS, and which solids overlap as OVERLAPS."""

from __future__ import annotations

from collections.abc import Sequence

from ..log import log_caught
from ..store.connection import Row, Store, Transaction
from ..store.models import MODELS_BY_KEY, UPDATE_MODELS
from ..store.stages import Record, Stage
from .upkeep import MEASURED

_FORGET = """
MATCH (face:face {_model: $key})-[link:CUTS]->() USING INDEX SEEK face:face(_model) DELETE link
UNION ALL
MATCH (solid:manifold_solid_brep {_model: $key})-[link:OVERLAPS]->()
USING INDEX SEEK solid:manifold_solid_brep(_model) DELETE link
"""
_RECORD = f"""{MODELS_BY_KEY}
SET model.collisions_undecided = $reason
WITH key
UNWIND $rows AS row
MATCH (first:Instance {{_model: key, _id: row[1]}}) USING INDEX SEEK first:Instance(_model, _id)
MATCH (second:Instance {{_model: key, _id: row[2]}}) USING INDEX SEEK second:Instance(_model, _id)
CREATE (first)-[:$(row[0]) {{depth: row[3], point: row[4], volume: row[5]}}]->(second)
"""


def _find(store: Store, models: Sequence[Row]) -> Record | None:
    from ..geometry.budget import EXHAUSTED
    from ..geometry.collisions.collide import find_collisions
    from ..geometry.failures import UNFORESEEN
    from ..geometry.table import InstanceTable
    from .reading import read_contexts, read_instances

    [key] = (model["key"] for model in models)
    table = InstanceTable([read_instances(store, key)])
    try:
        cuts, overlaps, is_complete = find_collisions(table, read_contexts(store, [key])[0])
    except UNFORESEEN:
        log_caught()
        store.write(UPDATE_MODELS, rows=[[key, {"collisions_undecided": "its geometry cannot be computed"}]])
        return None
    rows = [["CUTS", *each] for each in cuts] + [["OVERLAPS", *each] for each in overlaps]

    def record(tx: Transaction, keys: list[str]) -> None:
        tx.run(_FORGET, key=key)
        tx.run(_RECORD, keys=keys, reason=None if is_complete else EXHAUSTED, rows=rows)

    return record


# With two threads, the server reads one model while numpy works on another.
COLLIDED = Stage("collided", MEASURED.version, _find, threads=2)
