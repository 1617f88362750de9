"""Compares the shapes of two snapshots, and knows which faces and components the pieces belong to."""

from __future__ import annotations

import time
from typing import Literal, NamedTuple

import numpy as np

from ..geometry.comparing.compare import are_same, compare
from ..geometry.comparing.placed import Measurer, Side, TooMuchWorkError
from ..geometry.comparing.samples import Spread
from ..geometry.ragged import Array
from ..wording import rounded
from .snapshot import Component, Snapshot

# In millimetres. Two exports of one design agree to a thousandth, unless a file states a coarser uncertainty.
# The upper limit is half of 0.005 mm, the least real change that is known.
_FINEST, _COARSEST = 0.001, 0.0025
# As a share of the size, for a part that is smaller than a millimetre.
_OF_SMALL_PARTS = 1e-3


# What has become of a piece or a face that only the old side has, or only the new.
LONE: tuple[Literal["removed"], Literal["added"]] = ("removed", "added")


class Mark(NamedTuple):
    """Something that the view colours."""

    # 0 for the old side, and 1 for the new.
    side: int
    pieces: list[int]
    # None stands for all.
    faces: list[int] | None
    kind: Literal["added", "removed", "modified", "trimmed", "moved", "unchanged"]


class Sides:
    """Raises `TooMuchWorkError` if the budget of work, or so many seconds, are not enough."""

    def __init__(self, old: Snapshot, new: Snapshot, tolerance: float | None, seconds: float | None) -> None:
        self.snapshots, self.tolerance = (old, new), tolerance or default_tolerance(old, new)
        deadline = time.monotonic() + (seconds or np.inf)

        def on_step() -> None:
            if time.monotonic() > deadline:
                raise TooMuchWorkError(f"it takes more than {rounded(seconds or 0)} s")

        is_wire = [each.contents.is_wire[each.bodies] for each in self.snapshots]
        # Beside faces, curves are mostly aids to construction, and each exporter writes other ones.
        self._kept = kept = [~each | any(own.all() for own in is_wire) for each in is_wire]
        self._measurers = [Measurer(each.contents, len(each.bodies), self.tolerance, on_step) for each in (old, new)]
        self.shapes = [self._side(side, kept[side], np.eye(4)) for side in (0, 1)]
        # For each side, the component of each piece.
        self.owners: list[Array] = [each.owners[own] for each, own in zip(self.snapshots, kept, strict=True)]
        names = [[self.component(side, piece).name for piece in range(len(self.owners[side]))] for side in (0, 1)]
        self.comparison = compare(self.shapes[0], self.shapes[1], names)
        self.frame: Array = np.eye(4) if self.comparison.frame is None else self.comparison.frame

    def _side(self, side: int, chosen: Array, frame: Array) -> Side:
        snapshot = self.snapshots[side]
        return Side(self._measurers[side], snapshot.bodies[chosen], frame @ snapshot.matrices[chosen])

    def curves(self) -> tuple[int, int] | None:
        """Counts the curves of each side that are no part of its shape, unless they are the same."""
        old, new = self._side(0, ~self._kept[0], self.frame), self._side(1, ~self._kept[1], np.eye(4))
        before, after = (int(each.contents.faces_of_body.counts[each.bodies].sum()) for each in (old, new))
        return None if are_same(old, new) else (before, after)

    def component(self, side: int, piece: int) -> Component:
        return self.snapshots[side].components[int(self.owners[side][piece])]

    def spread(self, side: int, pieces: Array) -> Spread:
        """Takes the faces of some pieces as one, in the frame of the new side."""
        return self.shapes[side].placed(pieces, None if side else self.frame).spread.united(0 * pieces, 1)


def default_tolerance(old: Snapshot, new: Snapshot) -> float:
    stated = max(each.contents.units.tolerances.max(initial=0) for each in (old, new))
    size = max(max(each.totals.size or [0]) for each in (old, new))
    return float(f"{min(max(stated, _FINEST), _COARSEST, _OF_SMALL_PARTS * size or _FINEST):.2g}")
