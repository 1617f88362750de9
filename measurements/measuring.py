"""Measures a stored model again, and keeps the results on its edges, faces, face sets, solids and tessellations."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from ..geometry.measuring.measure import measure
from ..geometry.properties import Properties
from ..geometry.table import InstanceTable
from ..store.connection import Store
from ..store.models import UPDATE_INSTANCES
from ..store.waiting import in_halves
from .pictures import link_pictures
from .reading import read_contexts, read_instances

_ROWS = 10_000


def measure_model(store: Store, key: str) -> bool:
    """Returns False if the arithmetic broke down."""
    if not (collector := read_instances(store, key)).ids:
        return True
    if not (results := measure(InstanceTable([collector]), read_contexts(store, [key]), lambda _: None)):
        return False
    for properties in results:
        store_properties(store, [key], properties)
    link_pictures(store, [(key, id_) for rows in results[-1].parts(_ROWS) for _, id_, _ in rows])
    return True


def store_properties(store: Store, keys: Sequence[str], properties: Properties) -> None:
    """Also removes those that no longer apply. `keys` are those of the table's models."""
    for rows in properties.parts(_ROWS, with_absent=True):
        in_halves(rows, partial(_write, store, keys))


def _write(store: Store, keys: Sequence[str], rows: Sequence[tuple[int, int, dict[str, Any]]]) -> None:
    with store.write_slot():
        store.write(UPDATE_INSTANCES, rows=[[keys[model], id_, values] for model, id_, values in rows])
