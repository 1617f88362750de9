"""The cells into which the search for a crossing divides a curve or a surface."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ..evaluation.attributes import Array
from ..evaluation.bezier import Bezier
from ..evaluation.placements import lengths
from .half_spaces import directions


class Cell:
    def __init__(self, bezier: Bezier, hodographs: list[Bezier]) -> None:
        self._bezier, self._hodographs = bezier, hodographs
        self.limits = [(float(breaks[0]), float(breaks[-1])) for breaks in bezier.breaks]
        homogeneous = bezier.grid
        # The control points: (m, 3) for a curve and (m, n, 3) for a surface.
        self.grid = homogeneous[..., :3] / homogeneous[..., 3:]
        # The same points, one to a row. The cell lies in their convex hull.
        self.hull = self.grid.reshape(-1, 3)
        self.low: Array = self.hull.min(0)
        self.high: Array = self.hull.max(0)
        self.size = float(lengths(self.high - self.low))
        self._halves: dict[int, tuple[Cell, Cell]] = {}

    @cached_property
    def derivatives(self) -> list[Array]:
        """For each parameter, (n, 3) unit vectors whose cone holds the derivative all over the cell."""
        return [directions(hodograph.net) for hodograph in self._hodographs]

    @cached_property
    def reaches(self) -> list[float]:
        """The length of the longest control polygon along each parameter."""
        return [float(lengths(np.diff(self.grid, axis=i)).sum(i).max()) for i in range(len(self.limits))]

    @cached_property
    def turns(self) -> list[float]:
        """How much the directions of the derivatives vary along each parameter."""
        units = [h.grid / lengths(h.grid)[..., None] for h in self._hodographs]
        return [
            sum(float(np.fmax(np.fmax.reduce(u, axis) - np.fmin.reduce(u, axis), 0).max()) for u in units)
            for axis in range(len(self.limits))
        ]

    def is_wider(self, axis: int, width: float) -> bool:
        first = self.grid[(0,) * len(self.limits)]
        last = self.grid[tuple(-(i == axis) for i in range(len(self.limits)))]
        return math.dist(first, last) > width or self.reaches[axis] > width

    def short_legs(self) -> Array:
        """The (n, 3) legs of a curve's control polygon, subdivided until it lies close to the curve."""
        homogeneous = self._bezier.divided(8).reshape(-1, 4)
        return np.diff(homogeneous[:, :3] / homogeneous[:, 3:], axis=0)

    def within(self, box: Array) -> Cell:
        return Cell(self._bezier.within(box), [hodograph.within(box) for hodograph in self._hodographs])

    def halves(self, axis: int) -> tuple[Cell, Cell]:
        """Cuts the cell in two, at a knot if it has one, since a crease can only be at a knot."""
        if axis not in self._halves:
            breaks = self._bezier.breaks[axis]
            middle = breaks[len(breaks) // 2] if len(breaks) > 2 else breaks.mean()
            first, second = np.array([self.limits, self.limits])
            first[axis, 1] = second[axis, 0] = middle
            self._halves[axis] = self.within(first), self.within(second)
        return self._halves[axis]
