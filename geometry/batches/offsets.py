"""Offsets of B-spline surfaces."""

from __future__ import annotations

import numpy as np

from ..evaluation.placements import cross, lengths
from ..ragged import Array, Ragged
from .family import Family
from .splines import Splines

# The step of the finite differences that give the normal's derivatives, as a share of a parameter's range. The normal
# is also taken that far inside the border, since at a pole it is only the limit of those near it.
_STEP = 1e-7


class Offsets(Family):
    """Each lies `distances[i]` along the normal of spline `i`."""

    is_exact = False

    def __init__(self, splines: Splines, distances: Array) -> None:
        super().__init__(splines.box)
        self._splines, self._distances = splines, distances
        self.steps = 3 * splines.steps
        self.find_seams_and_poles()

    def evaluate(self, which: Array, at: Array) -> tuple[Array, Array]:
        low, high = self.box[which, :, 0], self.box[which, :, 1]
        steps = _STEP * (high - low)
        inside = at.clip(low + steps, high - 2 * steps)
        stencil = inside[:, None] + steps[:, None] * np.eye(3, 2, -1)
        points, partials = self._splines.evaluate(which.repeat(3), stencil.reshape(-1, 2))
        normals = cross(partials[:, 0], partials[:, 1])
        shifts = (normals / lengths(normals)[:, None]).reshape(-1, 3, 3) * self._distances[which, None, None]
        partials = partials[::3] + (shifts[:, 1:] - shifts[:, :1]) / steps[..., None]
        return points[::3] + shifts[:, 0] + np.einsum("nd,ndc->nc", at - inside, partials), partials

    def start(self, which: Array, points: Array, count: int) -> Array:
        """A point of the offset is nearest to its basis at its own parameters."""
        return self._splines.start(which, points, count)

    def joints(self, axis: int) -> Ragged:
        return self._splines.joints(axis)
