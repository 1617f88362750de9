"""Boxes that are turned to fit what they hold. Round a long thin thing that lies askew, an upright box is nearly empty.

n of them are one (n, 7, 3) array: the two corners of the upright box, three unit axes, and two corners along those.
"""

from __future__ import annotations

from itertools import product

import numpy as np

from .box_tree import BoxTree, clip_lines, overlap
from .ragged import Array, finite, maxima, minima, sums

_AXES, _EXTENT = slice(2, 5), slice(5, 7)
_CORNERS = np.array(list(product((0, 1), repeat=3)))


class OrientedTree(BoxTree):
    """Holds oriented boxes, and so do its inner nodes. This is Gottschalk's OBBTree, built from the leaves up."""

    def _united(self, boxes: Array, firsts: Array) -> Array:
        owners = np.repeat(np.arange(len(firsts)), 8 * np.diff(firsts, append=len(boxes)))
        points = (corners_of(boxes[:, _EXTENT]) @ boxes[:, _AXES]).reshape(-1, 3)
        return fitted(super()._united(boxes, firsts), points, owners)


def corners_of(boxes: Array) -> Array:
    """Gives the (n, 8, 3) corners of (n, 2, 3) upright boxes."""
    return boxes[:, _CORNERS, np.arange(3)]


def fitted(upright: Array, points: Array, owners: Array) -> Array:
    """Fits a box to each owner's (m, 3) points, along their principal axes. `upright` is (n, 2, 3)."""
    known = np.isfinite(points).all(1)
    points, owners, count = points[known], owners[known], len(upright)
    arms = points - (sums(points, owners, count) / np.bincount(owners, minlength=count)[:, None])[owners]
    spreads = sums((arms[:, :, None] * arms[:, None]).reshape(-1, 9), owners, count)
    # The first axis is the one along which the points spread least.
    axes = np.linalg.eigh(finite(spreads).reshape(-1, 3, 3))[1].swapaxes(1, 2)
    along = np.einsum("nij,nj->ni", axes[owners], points)
    return np.concatenate([upright, axes, np.stack([minima(along, owners, count), maxima(along, owners, count)], 1)], 1)


def placed(boxes: Array, rotations: Array, locations: Array) -> Array:
    """Turns (n, 2, 3) upright boxes into oriented ones, by (n, 3, 3) rotations and (n, 3) shifts."""
    axes = rotations.swapaxes(1, 2)
    extents = boxes + np.einsum("nij,nj->ni", axes, locations)[:, None]
    return np.concatenate([placed_boxes(boxes, rotations, locations), axes, extents], 1)


def placed_boxes(boxes: Array, rotations: Array, locations: Array) -> Array:
    """Gives the upright boxes round (n, 2, 3) boxes that have been moved."""
    centres = np.einsum("nij,nj->ni", rotations, boxes.mean(1)) + locations
    halves = np.einsum("nij,nj->ni", np.abs(rotations), boxes[:, 1] - boxes[:, 0]) / 2
    return np.stack([centres - halves, centres + halves], 1)


def may_meet(a: Array, b: Array) -> Array:
    """Tells for pairs of oriented boxes whether no side of either separates them."""
    met = overlap(a, b)
    for swapped in (False, True):
        own, other = (b[met], a[met]) if swapped else (a[met], b[met])
        turns = own[:, _AXES] @ other[:, _AXES].swapaxes(1, 2)
        met[met] = overlap(own[:, _EXTENT], placed_boxes(other[:, _EXTENT], turns, np.zeros((len(own), 3))))
    return met


def may_pierce(ends: Array, boxes: Array, noise: Array, margins: Array) -> Array:
    """Tells whether each of (n, 2, 3) segments could pass through a face in its box, once that is `margins` larger.

    Where the faces lie in one plane, a segment that ends within its `noise` of that plane only touches them.
    """
    met = overlap(np.sort(ends, 1), boxes)
    boxes, noise = boxes[met], noise[met]
    local, extents = ends[met] @ boxes[:, _AXES].swapaxes(1, 2), boxes[:, _EXTENT]
    enter, leave = clip_lines(local[:, 0], local[:, 1] - local[:, 0], extents + margins[met, None, None] * [[-1], [1]])
    heights = local[..., 0] - extents[..., 0].mean(1, keepdims=True)
    is_flat = extents[:, 1, 0] - extents[:, 0, 0] <= noise / 2
    met[met] = (np.maximum(enter, 0) <= np.minimum(leave, 1)) & ~(is_flat & (np.abs(heights).min(1) <= noise / 2))
    return met
