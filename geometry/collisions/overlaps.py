"""Finds solids that share volume.

Lines are drawn through the places where two solids may meet. Their exact faces cut each line into stretches, and a
stretch inside both proposes an overlap. Its depth is how far the middle of that stretch is from the faces of both.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..box_tree import overlap
from ..evaluation.placements import lengths
from ..measuring.bodies import SKEW, Bodies, spread
from ..oriented_boxes import placed_boxes
from ..ragged import Array, best, blocks, put, ranks_of, sums

# For each pair: the lines through points of the smaller solid, and through places where it pierces the larger.
_LINES = 12
# For each pair: so many stretches are measured, the longest.
_MEASURED = 4
# The shared volume is estimated from a Fibonacci lattice of so many parallel lines.
_LATTICE, _STRIDE = 144, 89
_PROBES_AT_ONCE = 500_000
# Of the budget, for moving one probe into the frame of another solid.
_STEPS_PER_PROBE = 0.5


class Pairs(NamedTuple):
    """n pairs of bodies. A point `p` of the first lies at `rotation @ p + location` in the frame of the second."""

    first: Array
    second: Array
    rotations: Array
    locations: Array

    def of(self, which: Array) -> Pairs:
        return Pairs(*(each[which] for each in self))

    def place(self, points: Array) -> Array:
        """(n, ..., 3) points of the first."""
        return np.einsum("nij,n...j->n...i", self.rotations, points) + self.locations.reshape(
            -1, *[1] * (points.ndim - 2), 3
        )

    def inverse(self) -> Pairs:
        rotations = self.rotations.swapaxes(1, 2)
        return Pairs(self.second, self.first, rotations, -np.einsum("nij,nj->ni", rotations, self.locations))

    def swapped(self, which: Array) -> Pairs:
        """Gives a copy in which the pairs that the mask marks are the other way round."""
        result = Pairs(*(each.copy() for each in self))
        put(result, which, self.of(which).inverse())
        return result


class Overlaps(NamedTuple):
    """For each pair."""

    # The diameter of a ball that fits inside both, in millimetres. 0 if they do not overlap.
    depths: Array
    # (n, 3): its centre, in the frame of the second.
    points: Array
    # An estimate, good to a few per cent unless the shared part is thin.
    volumes: Array


def find_overlaps(bodies: Bodies, pairs: Pairs) -> Overlaps:
    count = len(pairs.first)
    sizes = lengths(bodies.boxes[:, 1] - bodies.boxes[:, 0])
    # Only the smaller can lie wholly inside the other, so its probes are the ones that are needed.
    swapped = sizes[pairs.first] > sizes[pairs.second]
    ordered = pairs.swapped(swapped)
    moved, fixed = (
        placed_boxes(bodies.boxes[ordered.first], ordered.rotations, ordered.locations),
        bodies.boxes[ordered.second],
    )
    common = np.stack([np.maximum(moved[:, 0], fixed[:, 0]), np.minimum(moved[:, 1], fixed[:, 1])], 1)
    floors = bodies.body_noise[pairs.first] + bodies.body_noise[pairs.second]
    near = np.flatnonzero((common[:, 1] - common[:, 0]).min(1) > floors)
    result = Overlaps(np.zeros(count), np.full((count, 3), np.nan), np.zeros(count))
    probe_counts = np.bincount(bodies.probes_of(np.arange(bodies.count))[0], minlength=bodies.count)
    for block in blocks(probe_counts[ordered.first[near]] + _LATTICE * _LINES, _PROBES_AT_ONCE):
        own = near[block]
        found, depths, points = _deepest(bodies, ordered.of(own), common[own], floors[own])
        own = own[found]
        result.depths[own], result.points[own] = depths, points
        result.volumes[own] = _volumes(bodies, ordered.of(own), common[own])
    result.points[swapped] = pairs.of(swapped).place(result.points[swapped])
    return result


def _deepest(bodies: Bodies, pairs: Pairs, common: Array, floors: Array) -> tuple[Array, Array, Array]:
    """The pairs that overlap, with the depth and the point of each."""
    owners, origins = _places(bodies, pairs, common)
    directions = SKEW[ranks_of(owners) % len(SKEW)]
    lines, starts, ends = _shared_stretches(bodies, pairs.of(owners), origins, directions)
    chosen = np.flatnonzero(ends - starts > floors[owners[lines]])
    chosen = chosen[best((ends - starts)[chosen], owners[lines[chosen]], _MEASURED)]
    lines = lines[chosen]
    owners, points = owners[lines], origins[lines] + directions[lines] * (starts + ends)[chosen, None] / 2
    own = pairs.of(owners)
    frames = ((points, own.second), (own.inverse().place(points), own.first))
    depths = 2 * np.minimum(*(bodies.distances(*frame) for frame in frames))
    confirmed = np.flatnonzero((depths > floors[owners]) & np.all([bodies.sides(*frame) > 0 for frame in frames], 0))
    confirmed = confirmed[best(depths[confirmed], owners[confirmed])]
    return owners[confirmed], depths[confirmed], points[confirmed]


def _places(bodies: Bodies, pairs: Pairs, common: Array) -> tuple[Array, Array]:
    """Points through which a line may pass through both solids, in order of their pairs."""
    owners, probes = bodies.probes_of(pairs.first)
    paid = bodies.brep.budget.spend(bodies.models[bodies.probes.faces[probes]], _STEPS_PER_PROBE)
    ends = pairs.of(owners).place(bodies.probes.ends[probes])
    kept = paid & overlap(np.sort(ends, 1), common[owners])
    owners, ends = owners[kept], ends[kept]
    found = bodies.piercings(
        ends, pairs.second[owners], bodies.body_noise[pairs.first[owners]], np.full(len(owners), -1)
    )
    order = np.argsort(found.segments, kind="stable")
    pierced, points = owners[found.segments[order]], found.points[order]
    # Where edges pierce a face, the solid lies between them.
    neighbours = np.where(np.roll(pierced, 1) == pierced, np.arange(len(pierced)) - 1, np.arange(len(pierced)))
    points = 0.55 * points + 0.45 * points[neighbours]
    centres = sums(points, pierced, len(common)) / np.bincount(pierced, minlength=len(common))[:, None]
    centres = np.where(np.isnan(centres), np.einsum("k,nkc->nc", [0.53, 0.47], common), centres)
    on_faces = 0.59 * ends[:, 0] + 0.41 * ends[:, 1]
    inside = np.flatnonzero(overlap(on_faces[:, None].repeat(2, 1), common[owners]))
    inside, between = inside[spread(owners[inside], _LINES)], spread(pierced, _LINES)
    owners = np.concatenate([np.arange(len(common)).repeat(len(SKEW)), pierced[between], owners[inside]])
    order = np.argsort(owners, kind="stable")
    return owners[order], np.concatenate([centres.repeat(len(SKEW), 0), points[between], on_faces[inside]])[order]


def _shared_stretches(bodies: Bodies, pairs: Pairs, origins: Array, directions: Array) -> tuple[Array, Array, Array]:
    """Of lines in the second body's frame, one for each pair: the line of each stretch, where it starts, and ends."""
    back = pairs.inverse()
    first = bodies.hits(back.place(origins), np.einsum("nij,nj->ni", back.rotations, directions), pairs.first)
    second = bodies.hits(origins, directions, pairs.second)
    lines, along = np.append(first[0], second[0]), np.append(first[1], second[1])
    order = np.lexsort((along, lines))
    order = order[(first[2] & second[2])[lines[order]]]
    # Each trusted line has an even number of hits, so the counts need no fresh start for the next.
    is_first = order < len(first[0])
    inside = np.flatnonzero((is_first.cumsum() % 2 == 1) & ((~is_first).cumsum() % 2 == 1))
    return lines[order[inside]], along[order[inside]], along[order[inside + 1]]


def _volumes(bodies: Bodies, pairs: Pairs, common: Array) -> Array:
    """From lines along the shortest side of each common box."""
    extents, each = common[:, 1] - common[:, 0], np.arange(len(common))
    axes, numbers = extents.argmin(1), np.arange(_LATTICE)
    lattice = np.stack([0 * numbers, numbers + 0.5, numbers * _STRIDE % _LATTICE + 0.47], 1) / _LATTICE
    shares = np.stack([np.roll(lattice, axis, 1) for axis in range(3)])[axes]
    origins = (common[:, None, 0] + shares * extents[:, None]).reshape(-1, 3)
    owners = each.repeat(_LATTICE)
    lines, starts, ends = _shared_stretches(bodies, pairs.of(owners), origins, np.eye(3)[axes[owners]])
    return sums(ends - starts, owners[lines], len(common)) * extents.prod(1) / extents[each, axes] / _LATTICE
