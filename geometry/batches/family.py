"""What the kinds of curve and surface share. Below, d is 1 for curves and 2 for surfaces."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from ..evaluation.placements import lengths
from ..ragged import Array, Ragged

# Opposite sides count as one seam, and a side as a pole, below this share of how far the shape reaches between them.
_CLOSED = 1e-3
# Uneven, so that the samples do not all fall on a symmetry of the shape.
_SHARES = np.array([0, 0.13, 0.31, 0.52, 0.69, 0.88, 1])


class Family(ABC):
    """m shapes that one formula evaluates, in the file's length unit. `which` is (n,), and picks one for each point."""

    # Whether `start` gives the nearest point itself.
    is_exact = True
    # How many Gauss points integrate a face's moments along one span of a parameter.
    gauss_points = 4

    def __init__(self, box: Array) -> None:
        # (m, d, 2): the least and the greatest value of each parameter.
        self.box = box
        # (m, d): 0 where the shape does not close.
        self.periods = np.zeros(box.shape[:2])
        # (m, d, 2): the value at which the low or the high side shrinks to a point, or NaN.
        self.poles = np.full(box.shape, np.nan)
        # (m,): what one point costs of the budget.
        self.steps = np.ones(len(box))

    @abstractmethod
    def evaluate(self, which: Array, at: Array) -> tuple[Array, Array]:
        """(n, d) parameters to (n, 3) points and (n, d, 3) derivatives."""

    @abstractmethod
    def start(self, which: Array, points: Array, count: int) -> Array:
        """(n, k, d), with k at most `count`: where to search for the point nearest to each of (n, 3), best first."""

    def joints(self, axis: int) -> Ragged:
        """Values of a parameter between which the shape is smooth and turns little. None along a straight line."""
        counts = np.where(self.periods[:, axis] > 0, 9, 0)
        return Ragged(counts, np.tile(np.linspace(0, 2 * np.pi, 9), np.count_nonzero(counts)))

    def find_seams_and_poles(self) -> None:
        """By sampling, for the kinds that have no formula for them."""
        count, dimension = map(int, self.box.shape[:2])
        bounded = np.isfinite(self.box[..., 1] - self.box[..., 0])
        box = np.where(bounded[..., None], self.box, [0.0, 1.0])
        shares = np.stack(np.meshgrid(*[_SHARES] * dimension, indexing="ij"), -1).reshape(-1, dimension)
        at = box[:, None, :, 0] * (1 - shares) + box[:, None, :, 1] * shares
        points = self.evaluate(np.repeat(np.arange(count), len(shares)), at.reshape(-1, dimension))[0]
        for axis in range(dimension):
            # (m, along this parameter, along the other, 3)
            grid = points.reshape(count, len(_SHARES), -1, 3).swapaxes(1, 1 + axis)
            apart = lengths(grid - grid[:, :1]).max(2)
            closed = bounded[:, axis] & (apart[:, -1] < _CLOSED * apart.max(1))
            self.periods[:, axis] = np.where(closed, box[:, axis, 1] - box[:, axis, 0], 0)
            widths = lengths(grid - grid[:, :, :1]).max(2)
            collapsed = widths[:, [0, -1]] < _CLOSED * widths.max(1, keepdims=True)
            self.poles[:, axis] = np.where(collapsed & (bounded[:, axis] & ~closed)[:, None], box[:, axis], np.nan)
