"""The way from a table to `evaluation/`, for the geometry that is not read many at once."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from ...instance import Instance
from ..batches.reading import triples
from ..budget import EXHAUSTED, Budget
from ..evaluation.attributes import FAILURES
from ..evaluation.builder import Builder
from ..evaluation.placements import lengths
from ..failures import Failures
from ..ragged import Array
from ..table import InstanceTable
from .topology import Units

T = TypeVar("T")
# Of the budget, for building one shape, and for the calls that will be made for it alone.
_STEPS_EACH = 10_000


class OneByOne:
    def __init__(self, table: InstanceTable, budget: Budget) -> None:
        self._table, self._budget = table, budget
        self._builders: dict[tuple[float, float], Builder] = {}

    def each(
        self, wanted: Array, rows: Array, units: Units, failures: Failures, make: Callable[[Builder, Instance], T]
    ) -> Iterator[tuple[int, T]]:
        """What `make` gives for each row that the mask `wanted` marks, with its position. Else a failure is noted."""
        which = np.flatnonzero(wanted & ~failures.failed)
        failures.record(which[~self._budget.spend(units.models[which], _STEPS_EACH)], EXHAUSTED)
        which = which[~failures.failed[which]]
        instances = self._table.instances(rows[which])
        for index in which.tolist():
            key = float(units.radians[index]), float(units.tolerances[index] / units.millimetres[index])
            try:
                yield index, make(self._builders.setdefault(key, Builder(*key)), instances[int(rows[index])])
            except FAILURES as failure:
                failures.record_raised(index, failure)

    def points(self, rows: Array, units: Units) -> tuple[Array, Failures]:
        """(n, 3), in millimetres: where these vertices or points are."""
        table = self._table
        failures = Failures(table.ids[rows])
        failures.record(rows < 0, "a vertex is missing")
        geometry = np.where(table.has(rows, "vertex"), table.one(rows, "vertex_geometry"), rows)
        points = triples(table, geometry)
        for index, point in self.each(np.isnan(points[:, 0]), rows, units, failures, Builder.point):
            points[index] = point
        failures.record(~np.isfinite(lengths(points)), "{} has no usable position")
        return points * units.millimetres[:, None], failures
