"""What curves and surfaces share: each maps a box of k parameters into space, where k is 1 or 2."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .attributes import Array, Undecidable
from .placements import lengths

UNBOUNDED = (-np.inf, np.inf)
# Exporters round: a seam may gape, and a pole may spread, by this share of a shape's size.
ROUNDING = 1e-6
# The same share, but generous, for where the model already implies a seam or a pole.
LOOSE_ROUNDING = 1e-3
# Parameters that differ by less than this share of their range differ only by floating-point error.
PARAMETER_NOISE = 1e-9
# Added to a divisor that may be zero, and too small to change any other.
TINY = 1e-100
_MOST_STEPS = 5000
DEEPEST = 100


def lattice(values: Sequence[Array]) -> Array:
    """Every combination of the values of each parameter, one to a row: (n, k), with the last varying fastest."""
    if len(values) == 1:
        return values[0][:, None]
    return np.stack(np.meshgrid(*values, indexing="ij"), -1).reshape(-1, len(values))


def spaced(low: ArrayLike, high: ArrayLike, count: int) -> Array:
    """Evenly spaced values or rows, with both ends."""
    return np.linspace(np.asarray(low, dtype=float), np.asarray(high, dtype=float), count)


def subdivide(breaks: Array, shares: Array) -> Array:
    """The parameters at these shares of each span between two breaks, span after span in one flat array."""
    return (breaks[:-1, None] + np.diff(breaks)[:, None] * shares).ravel()


def extent(points: Array) -> float:
    """The diagonal of the bounding box of (n, 3) points."""
    return float(lengths(points.max(0) - points.min(0)))


class Shape(ABC):
    def __init__(self, box: ArrayLike, *bases: "Shape", calls: int = 1) -> None:
        """`calls` is how often one evaluation evaluates each basis."""
        # (k, 2): the low and the high end of each parameter, which may be infinite.
        self.box: Array = np.array(box, dtype=float)
        # For a surface: -1 if its normal is against the cross product of its two derivatives.
        self.normal_sense: int = bases[0].normal_sense if bases else 1
        self.depth: int = 1 + max((basis.depth for basis in bases), default=0)
        self.steps: int = 1 + calls * sum(basis.steps for basis in bases)
        if self.depth > DEEPEST or self.steps > _MOST_STEPS:
            raise Undecidable("the geometry is nested too deeply")

    @abstractmethod
    def _evaluate(self, at: Array) -> tuple[Array, Array]: ...

    def _joints(self, axis: int) -> Array:
        """The parameters at which the formula changes, or else enough that the shape turns little between them."""
        low, high = self.box[axis]
        return spaced(low, high, 9) if np.isfinite(high - low) else np.empty(0)

    def evaluate(self, at: Array) -> tuple[Array, Array]:
        """`at` is (n, k); returns (n, 3) points and (n, k, 3) derivatives.

        A parameter outside the box wraps round if the shape closes along it, and is clamped otherwise.
        """
        low, high = self.box.T
        outside = (at < low) | (at > high)
        if outside.any():
            periods = self.periods(self.size * LOOSE_ROUNDING)
            repeated = low + (at - low) % np.where(periods > 0, periods, 1)
            at = np.where(outside & (periods > 0), repeated, at.clip(low, high))
        return self._evaluate(at)

    def points(self, at: Array) -> Array:
        """`at` is (n, k); returns (n, 3)."""
        return self.evaluate(at)[0]

    def breaks(self, axis: int, low: float, high: float) -> Array:
        """`low`, the joints in between, and `high`. The range may run over a seam."""
        joints = self._joints(axis)
        start, end = self.box[axis]
        if low < start or high > end:
            joints = joints + (end - start) * np.floor((low - start) / (end - start))
            joints = np.append(joints, joints[1:] + (end - start))
        margin = PARAMETER_NOISE * (high - low)
        return np.concatenate([[low], joints[(joints > low + margin) & (joints < high - margin)], [high]])

    def joints(self, axis: int) -> Array:
        low, high = self.box[axis]
        return self.breaks(axis, low, high) if np.isfinite(high - low) else self._joints(axis)

    def periods(self, tolerance: float, box: Array | None = None) -> Array:
        """(k,): each parameter's range if the shape (or its part over `box`) closes along it, or else 0."""
        gaps, size = self._closure if box is None else self._measure(box)
        low, high = (self.box if box is None else box).T
        return np.where((gaps <= max(tolerance, ROUNDING * size)) & np.isfinite(high - low), high - low, 0.0)

    def closest(self, point: Array) -> float | None:
        """The parameter of a point on a curve, where a formula gives it."""
        return None

    @property
    def size(self) -> float:
        return self._closure[1]

    @cached_property
    def _closure(self) -> tuple[Array, float]:
        return self._measure(np.where(np.isfinite(self.box), self.box, [0.0, 1.0]))

    def _measure(self, box: Array) -> tuple[Array, float]:
        """The widest gap in space between opposite sides of the box, (k,), and the size of the shape over it."""
        values = [spaced(low, high, 12) for low, high in box.tolist()]
        if len(box) == 2:
            # Sample the joints too: sides that separate within just one short span are not a seam.
            values = [np.union1d(v, self.breaks(i, *box[i])[:200]) for i, v in enumerate(values)]
        inside = (box[:, 0] >= self.box[:, 0]).all() and (box[:, 1] <= self.box[:, 1]).all()
        points = (self._evaluate if inside else self.evaluate)(lattice(values))[0]
        grid = points.reshape(*map(len, values), 3)
        gaps = [lengths(grid.take(0, axis) - grid.take(-1, axis)).max() for axis in range(len(box))]
        return np.array(gaps), extent(points)
