"""Replicas, trimmed shapes and offsets, which are the same for curves and surfaces."""

from collections.abc import Sequence

import numpy as np

from .attributes import Array, Undecidable
from .placements import Frame, cross, lengths
from .shape import Shape

# For finite differences, as a share of the range of a parameter.
_STEP = 1e-6
# A derivative that covers less than this share of the size over its whole range is too short to give a normal.
_STATIONARY = 1e-8
# Forward and backward differences that agree to this share have no crease between them.
_SMOOTH = 1e-2


class Derived(Shape):
    """A shape with the parameters of its basis."""

    def __init__(self, basis: Shape, calls: int = 1) -> None:
        super().__init__(basis.box, basis, calls=calls)
        self.basis = basis

    def _joints(self, axis: int) -> Array:
        return self.basis.joints(axis)


class Replica(Derived):
    def __init__(self, basis: Shape, frame: Frame) -> None:
        super().__init__(basis)
        self._frame = frame
        self.scale = float(lengths(frame.axes[0]))

    def _evaluate(self, at: Array) -> tuple[Array, Array]:
        points, partials = self.basis.evaluate(at)
        return self._frame.place(points), partials @ self._frame.axes

    def closest(self, point: Array) -> float | None:
        return self.basis.closest(self._frame.axes @ (point - self._frame.origin) / self.scale**2)


class Trimmed(Shape):
    """The part of a basis within `limits`, which is (k, 2): a start and an end for each parameter, in either order.

    Its own parameters run from 0 at the start to `length` at the end, or by default to the distance between the two.
    """

    def __init__(self, basis: Shape, limits: Sequence[Sequence[float]], length: float | None = None) -> None:
        self.basis = basis
        self.starts, self._ends = np.array(limits, dtype=float).T
        spans = np.abs(self._ends - self.starts)
        if not (np.isfinite(spans) & (spans > 0)).all():
            raise Undecidable("a trimmed curve or surface is empty or has no end")
        super().__init__([(0, length or span) for span in spans], basis)
        # (k,): the change in each parameter of the basis per unit of this shape's; negative if reversed.
        self.rates: Array = (self._ends - self.starts) / self.box[:, 1]

    def on_basis(self, at: Array) -> Array:
        """Converts (n, k) parameters to those of the basis."""
        return (self.starts + at * self.rates).clip(*np.sort([self.starts, self._ends], 0))

    def _evaluate(self, at: Array) -> tuple[Array, Array]:
        points, partials = self.basis.evaluate(self.on_basis(at))
        return points, partials * self.rates[:, None]

    def _joints(self, axis: int) -> Array:
        breaks = self.basis.breaks(axis, *sorted((self.starts[axis], self._ends[axis])))
        return np.sort((breaks - self.starts[axis]) / self.rates[axis])


class Offset(Derived):
    """Lies along the normal of a surface, or along `ref_direction` crossed with the tangent of a curve."""

    def __init__(self, basis: Shape, distance: float, ref_direction: Array | None = None) -> None:
        super().__init__(basis, calls=7)
        self.distance, self._ref_direction = distance, ref_direction

    def _evaluate(self, at: Array) -> tuple[Array, Array]:
        points, partials, turns = self._jet(at)
        return points, partials + self.distance * turns

    def stretching(self, at: Array) -> Array:
        """The least factor by which offsetting scales a length along the basis. The offset folds where that is 0.

        `at` is (n, k); returns (n,).
        """
        _, partials, turns = self._jet(at)
        factors = np.eye(len(self.box)) + self.distance * turns @ np.linalg.pinv(partials)
        return np.linalg.eigvals(factors).real.min(1)

    def _jet(self, at: Array) -> tuple[Array, Array, Array]:
        """The (n, 3) points of the offset, and the (n, k, 3) derivatives of the basis and of its unit normal."""
        low, high = self.box.T
        spans = np.where(np.isfinite(high - low), high - low, 1.0)
        points, partials = self.basis.evaluate(at)
        normals = outwards = self._normals(partials)
        speeds = lengths(partials) * spans
        singular = (speeds.min(1) < _STATIONARY * self.basis.size) | ~np.isfinite(normals[:, 0])
        if singular.any():
            # At a pole or a stationary point the normal is the limit of those near it.
            inwards = singular[:, None] * (at.clip(low + _STEP * spans, high - _STEP * spans) - at)
            at = at + inwards
            partials = self.basis.evaluate(at)[1]
            normals = self._normals(partials)
            outwards = 2 * normals - self._normals(self.basis.evaluate(at + inwards)[1])
        turns = np.stack([self._turn(at, normals, step) for step in np.diag(_STEP * spans)], 1)
        if not np.isfinite(turns).all():
            raise Undecidable("the direction of the offset is undefined somewhere")
        return points + self.distance * outwards, partials, turns

    def _turn(self, at: Array, normals: Array, step: Array) -> Array:
        """The (n, 3) derivative of the unit normal by finite differences. `step` is (k,) and moves one parameter."""
        sides = np.array([at - step, at + step]).clip(self.box[:, 0], self.box[:, 1])
        beside = self._normals(self.basis.evaluate(sides.reshape(-1, len(step)))[1]).reshape(2, -1, 3)
        slopes: Array = (beside - normals) / (sides - at).sum(2, keepdims=True)
        sizes = np.nan_to_num(lengths(slopes), nan=np.inf)
        smooth = lengths(slopes[0] - slopes[1]) <= _SMOOTH * sizes[0]
        # Where the two sides disagree, take the gentler: a slight crease at a knot must not pass for curvature.
        lesser: Array = slopes[sizes.argmin(0), np.arange(len(at))]
        return np.where(smooth[:, None], slopes.mean(0), lesser)

    def _normals(self, partials: Array) -> Array:
        normals = cross(partials[:, 0] if self._ref_direction is None else self._ref_direction, partials[:, -1])
        return self.normal_sense * normals / lengths(normals)[:, None]
