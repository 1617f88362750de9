"""The stage that stores how sharply a model's shape bends: `_angle` on its edges, and `_least_radius` on its faces."""

from __future__ import annotations

from collections.abc import Sequence

from ..log import log_caught
from ..store.connection import Row, Store
from ..store.stages import Record, Stage, already_stored


def _measure(store: Store, models: Sequence[Row]) -> Record | None:
    from ..geometry.failures import UNFORESEEN
    from ..geometry.measuring.curvature import measure_curvature
    from .measuring import store_properties
    from .reading import read_brep

    keys = [model["key"] for model in models]
    try:
        results = measure_curvature(read_brep(store, keys))
    except UNFORESEEN:
        log_caught()
        return None
    for properties in results:
        store_properties(store, keys, properties)
    return already_stored


CURVED = Stage("curved", 1, _measure, threads=2)
