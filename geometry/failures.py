"""Why some of many items could not be measured."""

from __future__ import annotations

import numpy as np
from shapely.errors import ShapelyError

from ..log import log_caught
from .budget import EXHAUSTED, Budget
from .evaluation.attributes import Undecidable, reason_of
from .ragged import Array

# What absurd data, or a mistake of ours, may still raise. The caller then leaves the work undecided, and not done.
# MemoryError is not among them, since it says nothing about the model.
UNFORESEEN = (ArithmeticError, ValueError, LookupError, ShapelyError)


class Failures:
    """The first reason given for an item stays. `which` is a mask or an array of positions."""

    def __init__(self, ids: Array) -> None:
        # (n,): the id of the instance that is at fault, which by default is the item itself.
        self.causes = ids.copy()
        self.failed = np.zeros(len(ids), dtype=bool)
        # (n,): `{}` in a reason stands for the cause.
        self.reasons: Array = np.full(len(ids), None, dtype=object)

    def record(self, which: Array, reasons: str | Array, causes: Array | int | None = None) -> None:
        """Arrays of reasons and causes have an entry for each item that `which` selects."""
        which = np.flatnonzero(which) if which.dtype == bool else which
        new = np.flatnonzero(~self.failed[which])[::-1]
        self.failed[which] = True
        self.reasons[which[new]] = reasons if isinstance(reasons, str) else reasons[new]
        if causes is not None:
            self.causes[which[new]] = np.broadcast_to(causes, which.shape)[new]

    def record_raised(self, index: int, failure: Exception) -> None:
        # GEOS reports a lack of memory as it does a fault of the geometry.
        if isinstance(failure, ShapelyError) and "bad_alloc" in str(failure):
            raise MemoryError from failure
        log_caught()
        cause = failure.instance if isinstance(failure, Undecidable) else None
        self.record(np.array([index]), reason_of(failure), cause)

    def record_lost(self, which: Array, models: Array, budget: Budget) -> None:
        """Notes the items whose numbers came out as NaN. `models` has an entry for every item."""
        which = np.flatnonzero(which) if which.dtype == bool else which
        self.record(which[budget.left[models[which]] < 0], EXHAUSTED)
        self.record(which, "its geometry cannot be computed")

    def inherit(self, which: Array, other: Failures, parts: Array) -> None:
        """Each item in `which` rests on the item of `other` that `parts` names beside it."""
        bad = other.failed[parts]
        self.record(which[bad], other.reasons[parts[bad]], other.causes[parts[bad]])

    def reason(self, index: int) -> str:
        return self.reasons[index].replace("{}", f"#{self.causes[index]}")
