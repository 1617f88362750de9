"""Swept surfaces. The elementary surfaces are swept lines and circles, parametrised as in ISO 10303-42."""

import math

import numpy as np

from .attributes import Array
from .placements import cross
from .shape import UNBOUNDED, Shape


class Swept(Shape):
    curve: Shape
    # Which of the surface's parameters is the curve's.
    curve_axis: int

    def _joints(self, axis: int) -> Array:
        if axis != self.curve_axis:
            return super()._joints(axis)
        return self.curve.breaks(0, *self.box[axis]) if np.isfinite(self.box[axis, 0]) else self.curve.joints(0)


class Extrusion(Swept):
    curve_axis = 0

    def __init__(self, curve: Shape, step: Array) -> None:
        super().__init__([curve.box[0], UNBOUNDED], curve)
        self.curve, self._step = curve, step

    def _evaluate(self, at: Array) -> tuple[Array, Array]:
        points, slopes = self.curve.evaluate(at[:, :1])
        along = np.broadcast_to(self._step, slopes.shape)
        return points + at[:, 1:] * self._step, np.concatenate([slopes, along], 1)


class Revolution(Swept):
    curve_axis = 1

    def __init__(self, curve: Shape, origin: Array, axis: Array, radians_per_unit: float) -> None:
        super().__init__([(0, math.tau / radians_per_unit), curve.box[0]], curve)
        self.curve, self._origin, self._axis, self._rate = curve, origin, axis, radians_per_unit

    def _evaluate(self, at: Array) -> tuple[Array, Array]:
        angles = at[:, :1] * self._rate

        def turn(vectors: Array) -> Array:
            """Turns each of (n, 3) vectors by its own angle, by Rodrigues' rotation formula."""
            along = np.outer(vectors @ self._axis, self._axis)
            return along + (vectors - along) * np.cos(angles) + cross(self._axis, vectors) * np.sin(angles)

        points, slopes = self.curve.evaluate(at[:, 1:])
        arms = turn(points - self._origin)
        return self._origin + arms, np.stack([cross(self._axis, arms) * self._rate, turn(slopes[:, 0])], 1)
