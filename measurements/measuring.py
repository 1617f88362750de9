"""Measures models, and stores the results on their edges, faces, face sets and solids."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..geometry.measure import UNFORESEEN, measure
from ..geometry.table import Collector, InstanceTable
from ..store.connection import Store, in_halves
from .reading import read_contexts

_ROWS = 10_000
_SET = """
UNWIND $rows AS row
MATCH (node:Instance {_model: $keys[row[0]], _id: row[1]}) USING INDEX SEEK node:Instance(_model, _id)
SET node += row[2]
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
    try:
        results = measure(table, read_contexts(store, keys), lambda share: on_step(share / 2))
    except UNFORESEEN:
        return False

    def write(rows: Sequence[tuple[int, int, dict[str, Any]]]) -> None:
        with store.write_slot():
            store.write(_SET, keys=keys, rows=list(rows))

    waiting: list[tuple[int, int, dict[str, Any]]] = []
    done, total = 0, sum(map(len, results))
    for properties in results:
        for rows in properties.parts(_ROWS, with_absent=again):
            waiting += rows
            if len(waiting) >= _ROWS or done + len(waiting) == total:
                in_halves(waiting, write)
                done, waiting = done + len(waiting), []
                on_step((1 + done / total) / 2)
    return True
