"""Replicas, trimmed shapes and offsets, which are the same for curves and surfaces."""

from collections.abc import Sequence

import numpy as np

from .attributes import Array, Undecidable
from .placements import Frame, cross, lengths
from .shape import Shape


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
    """Runs from each start to each end. Its parameters go from 0 to their distance, or to `length`."""

    def __init__(self, basis: Shape, limits: Sequence[Sequence[float]], length: float | None = None) -> None:
        self.basis = basis
        self.starts, self._ends = np.array(limits, dtype=float).T
        spans = np.abs(self._ends - self.starts)
        if not (np.isfinite(spans) & (spans > 0)).all():
            raise Undecidable("a trimmed curve or surface is empty or has no end")
        super().__init__([(0, length or span) for span in spans], basis)
        self.rates: Array = (self._ends - self.starts) / self.box[:, 1]

    def on_basis(self, at: Array) -> Array:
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
        super().__init__(basis, calls=6)
        self.distance, self._ref_direction = distance, ref_direction

    def _evaluate(self, at: Array) -> tuple[Array, Array]:
        points, partials, turns = self._jet(at)
        return points, partials + self.distance * turns

    def stretching(self, at: Array) -> Array:
        """The least factor by which offsetting scales a length along the basis. It folds where that is 0."""
        _, partials, turns = self._jet(at)
        factors = np.eye(len(self.box)) + self.distance * turns @ np.linalg.pinv(partials)
        return np.linalg.eigvals(factors).real.min(1)

    def _jet(self, at: Array) -> tuple[Array, Array, Array]:
        """The points, and the derivatives of the basis and of the unit normal."""
        low, high = self.box.T
        spans = np.where(np.isfinite(high - low), high - low, 1.0)
        points, partials = self.basis.evaluate(at)
        normals = self._normals(partials)
        # At a pole or a stationary point the normal is that of the neighbourhood.
        speeds = lengths(partials) * spans
        singular = (speeds.min(1) < 1e-8 * self.basis.size) | ~np.isfinite(normals[:, 0])
        if singular.any():
            at = np.where(singular[:, None], at.clip(low + 1e-6 * spans, high - 1e-6 * spans), at)
            partials = self.basis.evaluate(at)[1]
            normals = self._normals(partials)
        turns: list[Array] = []
        for axis, step in enumerate(np.diag(1e-6 * spans)):
            before, after = (at - step).clip(low, high), (at + step).clip(low, high)
            both = self._normals(self.basis.evaluate(np.concatenate([before, after]))[1])
            # The lesser one-sided difference, so that a slight crease at a knot does not pass for curvature.
            behind = (normals - both[: len(at)]) / (at - before)[:, axis, None]
            ahead = (both[len(at) :] - normals) / (after - at)[:, axis, None]
            lesser = (lengths(behind) < lengths(ahead)) | np.isnan(ahead[:, 0])
            turns.append(np.where(lesser[:, None], behind, ahead))
        result = np.stack(turns, 1)
        if not np.isfinite(result).all():
            raise Undecidable("the direction of the offset is undefined somewhere")
        return points + self.distance * normals, partials, result

    def _normals(self, partials: Array) -> Array:
        normals = cross(
            partials[:, 0] if self._ref_direction is None else self._ref_direction, partials[:, -1]
        )
        return normals / lengths(normals)[:, None]
