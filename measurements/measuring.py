"""Measures models, and stores the results on their edges, faces, face sets, solids and tessellations."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from ..geometry.failures import UNFORESEEN
from ..geometry.measuring.measure import measure
from ..geometry.properties import Properties
from ..geometry.table import Collector, InstanceTable
from ..log import log_caught
from ..store.connection import Store
from ..store.models import UPDATE_INSTANCES
from ..store.waiting import in_halves
from .pictures import link_pictures
from .reading import read_contexts

_ROWS = 10_000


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
        log_caught()
        return False
    waiting: list[tuple[int, int, dict[str, Any]]] = []
    done, total = 0, sum(map(len, results))
    for properties in results:
        for rows in properties.parts(_ROWS, with_absent=again):
            waiting += rows
            if len(waiting) >= _ROWS or done + len(waiting) == total:
                in_halves(waiting, partial(_write, store, keys))
                done, waiting = done + len(waiting), []
                on_step((1 + done / total) / 2)
    link_pictures(store, [(keys[model], id_) for rows in results[-1].parts(_ROWS) for model, id_, _ in rows])
    return True


def store_properties(store: Store, keys: Sequence[str], properties: Properties) -> None:
    """Also removes those that no longer apply. `keys` are those of the table's models."""
    for rows in properties.parts(_ROWS, with_absent=True):
        in_halves(rows, partial(_write, store, keys))


def _write(store: Store, keys: Sequence[str], rows: Sequence[tuple[int, int, dict[str, Any]]]) -> None:
    with store.write_slot():
        store.write(UPDATE_INSTANCES, rows=[[keys[model], id_, values] for model, id_, values in rows])
