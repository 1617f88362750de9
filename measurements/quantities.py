"""The stage that stores as HOLDS how often a model places each solid and each loose face set, through all its files."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..store.connection import Row, Store, Transaction
from ..store.models import MODELS_BY_KEY, read_files
from ..store.stages import Record, Stage

if TYPE_CHECKING:
    from .assembly import Node

_FORGET = f"{MODELS_BY_KEY} MATCH (model)-[link:HOLDS]->() DELETE link"
_RECORD = """
UNWIND $rows AS row
MATCH (model:Model {key: row[0]}) USING INDEX SEEK model:Model(key)
MATCH (body:Instance {_model: row[1], _id: row[2]}) USING INDEX SEEK body:Instance(_model, _id)
CREATE (model)-[:HOLDS {quantity: row[3]}]->(body)
"""


def _count(store: Store, models: Sequence[Row]) -> Record:
    from .assembly import bottom_up, read_assemblies, tops_of

    nodes = read_assemblies(store, list(read_files(store, *(model["key"] for model in models))))
    ranks = {node: rank for rank, node in enumerate(bottom_up(nodes))}
    by_model: dict[str, list[Node]] = defaultdict(list)
    for node in nodes:
        by_model[node.key].append(node)
    # In an assembly that contains itself, nothing has a quantity.
    rows = {
        key: list(_quantities(tops_of(by_model[key]), ranks).items())
        for key in (model["key"] for model in models)
        if all(node in ranks for node in by_model[key])
    }

    def record(tx: Transaction, keys: list[str]) -> None:
        tx.run(_FORGET, keys=keys)
        tx.run(_RECORD, rows=[[key, *body, count] for key in keys for body, count in rows.get(key, ())])

    return record


def _quantities(tops: Sequence[Node], ranks: dict[Node, int]) -> dict[tuple[str, int], Any]:
    reached, times = list(tops), dict.fromkeys(tops, 1.0)
    for node in reached:
        for use in node.uses:
            if use.node not in times:
                times[use.node] = 0
                reached.append(use.node)
    bodies: dict[tuple[str, int], float] = defaultdict(float)
    for node in sorted(reached, key=lambda node: -ranks[node]):
        for use in node.uses:
            times[use.node] += times[node] * (1 if math.isnan(use.quantity) else use.quantity)
        for body in node.solids + node.surfaces:
            bodies[node.key, body.instance] += times[node]
    return {body: int(count) if count.is_integer() and abs(count) < 2**53 else count for body, count in bodies.items()}


COUNTED = Stage("counted", 1, _count, models_at_once=500)
