"""A region of a surface's parameter space, bounded by polygons that approximate a face's loops."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..evaluation.attributes import Array
from ..evaluation.shape import lattice

# Bounds are widened by one part in so many of the given box, which keeps them from being flat.
_SLACK_PARTS = 1000


@dataclass(frozen=True, slots=True)
class Region:
    # Both (n, 2): the ends of the segments of all polygons.
    starts: Array
    ends: Array
    # (n, 2): how far the true boundary may be from each segment, in each parameter.
    margins: Array
    # The even-odd rule: a point is inside if a ray along this axis, in this sense, meets an odd number of segments.
    axis: int
    sense: float
    inverted: bool = False

    def mapped(self, shift: Array, scale: Array) -> Region:
        """The region in the parameters `shift + at * scale`; both are (2,)."""
        return replace(
            self,
            starts=shift + self.starts * scale,
            ends=shift + self.ends * scale,
            margins=self.margins * np.abs(scale),
            sense=self.sense * float(scale[self.axis]),
        )

    def encloses(self, at: Array) -> bool:
        """Whether the (2,) point is inside by ray casting against the polygons, ignoring their margins."""
        a, b = self.starts - at, self.ends - at
        along, across = self.axis, 1 - self.axis
        met = (a[:, across] > 0) != (b[:, across] > 0)
        a, b = a[met], b[met]
        heights = a[:, along] + (b - a)[:, along] * a[:, across] / (a - b)[:, across]
        return bool(np.count_nonzero(heights * self.sense > 0) % 2) != self.inverted

    def surely_holds(self, at: Array) -> bool:
        return self.encloses(at) and not self._borders(at, np.zeros(2)).any()

    def surely_misses(self, at: Array) -> bool:
        return not self.encloses(at) and not self._borders(at, np.zeros(2)).any()

    def bounds_within(self, box: Array) -> Array | None:
        """A box round the part of `box` that may be in the region, or None if no part is.

        Both boxes are (2, 2), with the low and the high end of one parameter in each row.
        """
        low, high = box.T
        met = self._borders((low + high) / 2, (high - low) / 2)
        if not met.any():
            return box if self.encloses((low + high) / 2) else None
        starts, ends, margins = self.starts[met], self.ends[met], self.margins[met]
        corners = [corner[None] for corner in lattice(list(box)) if self.encloses(corner)]
        extremes = np.concatenate([np.minimum(starts, ends) - margins, np.maximum(starts, ends) + margins, *corners])
        slack = (high - low) / _SLACK_PARTS
        return np.array([extremes.min(0) - slack, extremes.max(0) + slack]).clip(low, high).T

    def _borders(self, centre: Array, half: Array) -> Array:
        """(n,) booleans: whether the boundary at each segment may enter a box, by the separating axis test."""
        offsets, steps = (self.starts + self.ends) / 2 - centre, (self.ends - self.starts) / 2
        room = half + self.margins
        overlaps = (np.abs(offsets) <= room + np.abs(steps)).all(1)
        sideways = np.abs(offsets[:, 0] * steps[:, 1] - offsets[:, 1] * steps[:, 0])
        return overlaps & (sideways <= (room * np.abs(steps[:, ::-1])).sum(1))
