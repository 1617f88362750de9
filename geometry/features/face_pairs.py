"""Pairs of faces of two placed solids."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..collisions.overlaps import Pairs
from ..comparing.placed import BEAM
from ..comparing.samples import Feet, no_feet
from ..evaluation.placements import lengths
from ..oriented_boxes import placed_boxes
from ..ragged import Array, put
from .surfaces import RecognisedFaces

# In millimetres. Faces that are nearer touch, since exporters place mated parts to about a thousandth.
TOUCHING = 0.001
# Faces that lie off their own edges may be farther apart by as much, up to this.
_MOST_SLACK = 0.01
# Uneven shares of a box, so that its middle is on no axis of symmetry, from where all ways are as good.
_MIDDLE = np.array([0.47, 0.54, 0.44])


class FacePairs:
    """n pairs. All points and vectors are (n, 3), in the frame of the second face."""

    def __init__(self, faces: RecognisedFaces, placements: Pairs) -> None:
        self.faces, self.placements, self.first, self.second = faces, placements, placements.first, placements.second

    def of(self, which: Array) -> FacePairs:
        return FacePairs(self.faces, self.placements.of(which))

    def ids(self, which: Sequence[int]) -> tuple[list[int], list[int]]:
        first, second = (np.unique(self.faces.ids(each[which])).tolist() for each in (self.first, self.second))
        return first, second

    def tolerances(self) -> Array:
        gaps = self.faces.exact.gaps
        return TOUCHING + (gaps[self.first] + gaps[self.second]).clip(max=_MOST_SLACK)

    def sizes(self) -> Array:
        """Gives the diagonal of the smaller box."""
        boxes = self.faces.exact.boxes[np.stack([self.first, self.second])]
        return lengths(boxes[:, :, 1] - boxes[:, :, 0]).min(0)

    def common_boxes(self) -> Array:
        """Gives (n, 2, 3) corners of what the two boxes share. Along an axis that parts them, they are swapped."""
        boxes = self.faces.exact.boxes
        own, other = placed_boxes(boxes[self.first], *self.placements[2:]), boxes[self.second]
        return np.stack([np.maximum(own[:, 0], other[:, 0]), np.minimum(own[:, 1], other[:, 1])], 1)

    def box_gaps(self) -> Array:
        return lengths((-np.diff(self.common_boxes(), axis=1)[:, 0]).clip(0))

    def middles(self) -> Array:
        boxes = self.common_boxes()
        return boxes[:, 0] + _MIDDLE * (boxes[:, 1] - boxes[:, 0])

    def turned(self, vectors: Array) -> Array:
        """Takes vectors in the frame of the first."""
        return np.einsum("nij,nj->ni", self.placements.rotations, vectors)

    def on_first(self, points: Array, reach: Array | float = np.inf) -> Feet:
        """Finds the point of each first face that is nearest to each point, unless it is beyond the reach."""
        feet = self._feet(self.placements.inverse().place(points), self.first, reach)
        return Feet(feet.distances, self.placements.place(feet.points), self.turned(feet.normals))

    def on_second(self, points: Array, reach: Array | float = np.inf) -> Feet:
        return self._feet(points, self.second, reach)

    def _feet(self, points: Array, faces: Array, reach: Array | float) -> Feet:
        found = no_feet(len(points))
        if len(own := np.flatnonzero(np.isfinite(points).all(1))):
            reaches, slack = np.broadcast_to(reach, len(points))[own], np.zeros(len(own))
            feet = self.faces.exact.feet(points[own], faces[own], reaches, slack, 2 * BEAM, thorough=False)
            put(found, own, feet)
        return found
