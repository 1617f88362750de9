"""Finds the walls of holes: hollow cylinders, or nearly, that go round their axis, in however many faces."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..box_tree import BoxTree
from ..comparing.samples import dots
from ..evaluation.placements import axes_about, cross, lengths
from ..primitives import CONE, CYLINDER, Primitives
from ..ragged import Array, Ragged, connected_components, maxima, minima
from .surfaces import RecognisedFaces

# In millimetres: axes, radii and ends that are this near to each other are the same.
SAME = 0.01
# A cone with up to this half-angle is a hole with a draft or a taper. A wider one is a countersink.
_STEEPEST = np.radians(5.01)
# The share of a turn that a wall must cover. A keyway or a slit leaves more, and the corner of a slot less.
_LEAST_ROUND = 5 / 6
_SECTORS = 720


class Wall(NamedTuple):
    body: int
    faces: Array
    # One surface. `ends` holds the least and the greatest height along its axis, and `radii` the radii there.
    surface: Primitives
    ends: Array
    radii: Array
    # False if a keyway or a slit cuts it open from end to end.
    is_closed: bool

    def ends_along(self, other: Primitives) -> Array:
        """Gives the two heights of its ends along the axis of another surface, the least first."""
        return np.sort(other.cylindrical(self.surface.origins + self.ends[:, None] * self.surface.axes)[0])


def find_walls(faces: RecognisedFaces, bodies: Array, listed: Array, sides: Array) -> Iterator[Wall]:
    """Body `bodies[i]` has the face `listed[i]`, with the side `sides[i]` as in `RecognisedFaces`."""
    surfaces = faces.primitives.of(listed)
    chosen = np.flatnonzero((surfaces.kinds == CYLINDER) | ((surfaces.kinds == CONE) & (surfaces.angles < _STEEPEST)))
    if not (sides[chosen] < 0).any():
        return
    bodies, listed, sides, surfaces = bodies[chosen], listed[chosen], sides[chosen], surfaces.of(chosen)
    owners, outline = faces.exact.outlines(listed)
    heights = surfaces.of(owners.repeat(outline.shape[1])).cylindrical(outline.reshape(-1, 3))[0]
    heights = heights.reshape(outline.shape[:2])
    ends = np.stack([minima(heights.min(1), owners, len(listed)), maxima(heights.max(1), owners, len(listed))], 1)
    first, second = _coaxial_pairs(surfaces, ends, bodies)
    # How much wider the second is than the first, at both its ends.
    tips = surfaces.origins[second, None] + ends[second, :, None] * surfaces.axes[second, None]
    along = dots(tips - surfaces.origins[first, None], surfaces.axes[first, None])
    wider = _radii_at(surfaces.of(second), ends[second]) - _radii_at(surfaces.of(first), along)
    is_one = (np.abs(wider).max(1) < SAME) & (sides[first] == sides[second])
    labels = connected_components(np.column_stack([first, second])[is_one], len(listed))
    members, segments = Ragged.grouping(labels, labels.max() + 1), Ragged.grouping(labels[owners], labels.max() + 1)
    is_core = (sides[first] < 0) & (sides[second] > 0) & (wider.max(1) < 0)
    cores = Ragged.of(labels[first[is_core]], np.sort(along[is_core], 1), len(members.counts))
    holders = Ragged.of(labels[first[is_core]], first[is_core], len(members.counts))
    for label in np.unique(labels[sides < 0]).tolist():
        own = members[label]
        surface = surfaces.of(own[[faces.exact.spread.areas[listed[own]].argmax()]])
        points = outline[segments[label]]
        heights, spokes = surface.cylindrical(points.reshape(-1, 3))
        if (share := _share_of_a_turn(surface.axes[0], spokes.reshape(points.shape))) < _LEAST_ROUND:
            continue
        span = np.array([heights.min(), heights.max()])
        shared = np.diff(cores[label].clip(ends[holders[label], :1], ends[holders[label], 1:]))
        # With a boss up its middle, it is the outer wall of a groove.
        if shared.max(initial=0) < np.ptp(span) / 2:
            yield Wall(int(bodies[own[0]]), listed[own], surface, span, _radii_at(surface, span[None])[0], share == 1)


def _radii_at(surfaces: Primitives, heights: Array) -> Array:
    return surfaces.radii[:, None] + heights * np.tan(surfaces.angles[:, None])


def _coaxial_pairs(surfaces: Primitives, ends: Array, bodies: Array) -> tuple[Array, Array]:
    """Finds the faces of one body that share an axis, and overlap or meet along it. Each pair comes both ways."""
    tips = surfaces.origins[:, None] + ends[..., None] * surfaces.axes[:, None]
    boxes = np.sort(tips, 1) + np.array([[-SAME], [SAME]])
    pairs = [np.empty((2, 0), dtype=int)]
    for first, second in BoxTree(boxes, bodies, bodies.max() + 1).overlapping(boxes, bodies):
        heights, spokes = surfaces.of(first.repeat(2)).cylindrical(tips[second].reshape(-1, 3))
        heights = np.sort(heights.reshape(-1, 2), 1)
        meet = (heights[:, 0] < ends[first, 1] + SAME) & (heights[:, 1] > ends[first, 0] - SAME)
        meet &= (lengths(spokes).reshape(-1, 2).max(1) < SAME) & are_parallel(*surfaces.axes[[first, second]])
        pairs.append(np.stack([first, second])[:, meet & (first != second)])
    first, second = np.concatenate(pairs, 1)
    return first, second


def are_parallel(a: Array, b: Array) -> Array:
    """Takes unit vectors. A fitted axis of a short face is no better than this."""
    return lengths(cross(a, b)) < 5e-3


def _share_of_a_turn(axis: Array, spokes: Array) -> float:
    """Tells what share of the sectors round an axis some (n, k, 3) polylines pass through."""
    [[x, y, _]] = axes_about(axis[None])
    angles = np.unwrap(np.arctan2(spokes @ y, spokes @ x), axis=1) * _SECTORS / (2 * np.pi)
    starts = np.floor(angles.min(1) % _SECTORS).astype(int)
    stops = np.ceil(angles.min(1) % _SECTORS + np.ptp(angles, axis=1)).astype(int).clip(max=2 * _SECTORS)
    counts = np.bincount(starts, minlength=2 * _SECTORS + 1) - np.bincount(stops, minlength=2 * _SECTORS + 1)
    return float((counts.cumsum()[:-1].reshape(2, -1).sum(0) > 0).mean())
