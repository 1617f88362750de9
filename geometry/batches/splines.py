"""B-spline curves or surfaces of one degree, by the recurrence of Cox and de Boor."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..ragged import Array, Ragged, expand, finite, maxima, minima
from .family import Family

# The fewest spans into which `joints` divides a curve and a surface, as one span of a spline may turn far.
_FEWEST_SPANS = (2, 4)
_CONTROL_POINTS_PER_SPAN = 3
# The most starting points along one parameter, for a curve and for a surface.
_MOST_SEEDS = (20_000, 400)
# In the search tree each spline is scaled to size 1, and stands this far from the next.
_APART = 1e3


class Splines(Family):
    is_exact = False

    def __init__(self, degrees: Sequence[int], knots: Sequence[Ragged], control: Ragged) -> None:
        """`knots` are repeated by their multiplicities. `control` has (x, y, z, weight), row by row."""
        self._degrees, self._knots, self._firsts = degrees, knots, control.starts
        self._counts = [each.counts - degree - 1 for each, degree in zip(knots, degrees, strict=True)]
        limits = [
            each.values[each.starts[:, None] + np.stack([np.full_like(count, degree), count], 1)]
            for each, degree, count in zip(knots, degrees, self._counts, strict=True)
        ]
        super().__init__(np.stack(limits, 1))
        count, owners = len(self.box), expand(control.counts)[0]
        low, high = minima(control.values[:, :3], owners, count), maxima(control.values[:, :3], owners, count)
        # Working about the spline's own centre keeps the digits that a far origin would take.
        self._centres, self._sizes = (low + high) / 2, np.maximum((high - low).max(1), np.finfo(float).tiny)
        self._control = control.values
        self._control[:, :3] = (control.values[:, :3] - self._centres[owners]) * control.values[:, 3:]
        self._last_spans = [
            each.rank(np.arange(count), np.nextafter(self.box[:, axis, 1], -np.inf)) - 1
            for axis, each in enumerate(knots)
        ]
        self.steps[:] = 2 + np.prod(np.add(degrees, 1)) / 4 + sum(degree**2 for degree in degrees) / 16
        self.find_seams_and_poles()

    def evaluate(self, which: Array, at: Array) -> tuple[Array, Array]:
        spans, bases = zip(*(self._basis(axis, which, at[:, axis]) for axis in range(at.shape[1])), strict=True)
        if len(bases) == 1:
            jet = bases[0] @ self._control.take(self._firsts[which, None] + spans[0], 0)
        else:
            rows = self._firsts[which, None] + spans[0] * self._counts[1][which, None]
            net = self._control.take(rows[:, :, None] + spans[1][:, None], 0)
            along = (bases[0] @ net.reshape(len(at), net.shape[1], -1)).reshape(len(at), 2, -1, 4)
            jet = (bases[1][:, None] @ along)[:, [0, 1, 0], [0, 0, 1]]
        points = jet[:, 0, :3] / jet[:, 0, 3:]
        return self._centres[which] + points, (jet[:, 1:, :3] - jet[:, 1:, 3:] * points[:, None]) / jet[:, :1, 3:]

    def _basis(self, axis: int, which: Array, at: Array) -> tuple[Array, Array]:
        """(n, degree + 1): the control points that count. (n, 2, degree + 1): their weights and those of the slope."""
        knots, degree = self._knots[axis], self._degrees[axis]
        spans = (knots.rank(which, at) - 1).clip(degree, self._last_spans[axis][which])
        near = knots.values[knots.starts[which] + spans + np.arange(1 - degree, degree + 1)[:, None]]
        values = shares = np.ones((1, len(at)))
        behind, ahead = at - near[:degree], near[degree:] - at
        for level in range(1, degree + 1):
            shares = near[degree : degree + level] - near[degree - level : degree]
            np.divide(values, shares, out=shares)
            values = np.empty((level + 1, len(at)))
            np.multiply(shares, ahead[:level], out=values[:-1])
            values[-1] = 0
            values[1:] += shares * behind[degree - level :]
        slopes = np.zeros_like(values)
        slopes[1:] = degree * shares
        slopes[:-1] -= degree * shares
        return spans[:, None] + np.arange(-degree, 1), np.stack([values.T, slopes.T], 1)

    def joints(self, axis: int) -> Ragged:
        knots, count = self._knots[axis], len(self.box)
        owners = expand(knots.counts)[0]
        low, high = self.box[owners, axis].T
        spans = np.flatnonzero((knots.values >= low) & (knots.values < high) & (np.diff(knots.values, append=0) > 0))
        fewest = _FEWEST_SPANS[len(self._degrees) - 1] if self._degrees[axis] > 1 else 1
        # One span of a high degree may be a whole turn of a thread.
        fewest = np.maximum(fewest, self._counts[axis] // _CONTROL_POINTS_PER_SPAN)
        cuts = -(-fewest // np.bincount(owners[spans], minlength=count))[owners[spans]]
        cut, ranks = expand(cuts)
        values = knots.values[spans][cut] + (knots.values[spans + 1] - knots.values[spans])[cut] * ranks / cuts[cut]
        return Ragged.of(
            np.append(owners[spans][cut], np.arange(count)), np.append(values, self.box[:, axis, 1]), count
        )

    def start(self, which: Array, points: Array, count: int) -> Array:
        """The nearest points of a grid on each spline, from one k-d tree for all of them."""
        tree, owners, seeds = self._seeds
        found: Array = tree.query(self._keys(which, points), min(count, len(seeds)))[1].reshape(len(points), -1)
        return seeds[np.where(owners[found] == which[:, None], found, found[:, :1])]

    @cached_property
    def _seeds(self) -> tuple[Any, Array, Array]:
        # The import takes longer than most models take to measure.
        from scipy.spatial import KDTree

        joints = [self.joints(axis) for axis in range(len(self._degrees))]
        sizes = [(2 * (each.counts - 1)).clip(6, _MOST_SEEDS[len(joints) - 1]) for each in joints]
        owners, ranks = expand(np.prod(sizes, axis=0))
        columns: list[Array] = []
        for each, size in zip(joints, sizes, strict=True):
            # Inside the spans, since no step leads away from a pole.
            place = (ranks % size[owners] + 0.5) / size[owners] * (each.counts[owners] - 1)
            span = each.starts[owners] + place.astype(int)
            columns.append(each.values[span] + (each.values[span + 1] - each.values[span]) * (place % 1))
            ranks = ranks // size[owners]
        seeds = np.stack(columns, 1)
        parts = np.array_split(np.arange(len(seeds)), 1 + int(len(seeds) * self.steps[0]) // 500_000)
        keys = np.concatenate([self._keys(owners[part], self.evaluate(owners[part], seeds[part])[0]) for part in parts])
        return KDTree(keys, balanced_tree=False), owners, seeds

    def _keys(self, which: Array, points: Array) -> Array:
        local = finite((points - self._centres[which]) / self._sizes[which, None])
        return np.column_stack([local.clip(-_APART / 100, _APART / 100), which * _APART])
