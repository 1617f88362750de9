"""For `--thorough`: stores which faces cut each other as CUTS, and which solids overlap as OVERLAPS."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from ..store.connection import Store, Transaction
from ..store.models import MODELS_BY_KEY
from ..store.waiting import in_threads
from .upkeep import MEASUREMENT_VERSION

# The server reads one model while numpy works on another.
_THREADS = 2
_DUE = f"{MODELS_BY_KEY} WHERE coalesce(model.collided, 0) <> $version RETURN key ORDER BY model.instances DESC"
_LOCK = f"{MODELS_BY_KEY} SET model.locked_at = timestamp() RETURN model.collided AS collided"
_FORGET = """
MATCH (face:face {_model: $key})-[link:CUTS]->() USING INDEX SEEK face:face(_model) DELETE link
UNION ALL
MATCH (solid:manifold_solid_brep {_model: $key})-[link:OVERLAPS]->()
USING INDEX SEEK solid:manifold_solid_brep(_model) DELETE link
"""
_RECORD = f"""{MODELS_BY_KEY}
SET model.collided = $version, model.collisions_undecided = $reason
WITH key
UNWIND $rows AS row
MATCH (first:Instance {{_model: key, _id: row[1]}}) USING INDEX SEEK first:Instance(_model, _id)
MATCH (second:Instance {{_model: key, _id: row[2]}}) USING INDEX SEEK second:Instance(_model, _id)
CREATE (first)-[:$(row[0]) {{depth: row[3], point: row[4], volume: row[5]}}]->(second)
"""


def ensure_collisions(store: Store, keys: Sequence[str]) -> None:
    def examine(key: str) -> None:
        store.transact(partial(_record, key, *_find(store, key)))

    due = store.read(_DUE, keys=list(keys), version=MEASUREMENT_VERSION)
    in_threads(_THREADS, examine, [row["key"] for row in due])


def _find(store: Store, key: str) -> tuple[list[list[Any]], str | None]:
    """The relationships, and the reason if there may be more."""
    from ..geometry.budget import EXHAUSTED
    from ..geometry.collide import find_collisions
    from ..geometry.measure import UNFORESEEN
    from ..geometry.table import InstanceTable
    from .reading import read_contexts, read_instances

    table = InstanceTable([read_instances(store, key)])
    try:
        cuts, overlaps, is_complete = find_collisions(table, read_contexts(store, [key])[0])
    except UNFORESEEN:
        return [], "its geometry cannot be computed"
    rows = [["CUTS", *each] for each in cuts] + [["OVERLAPS", *each] for each in overlaps]
    return rows, None if is_complete else EXHAUSTED


def _record(key: str, rows: list[list[Any]], reason: str | None, tx: Transaction) -> None:
    # Under the model's lock: what another check has stored meanwhile may be in use, and must stay.
    if any(row["collided"] != MEASUREMENT_VERSION for row in tx.run(_LOCK, keys=[key])):
        tx.run(_FORGET, key=key)
        tx.run(_RECORD, keys=[key], version=MEASUREMENT_VERSION, reason=reason, rows=rows)
