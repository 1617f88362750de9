"""Groups of faces, such as solids, and what can be asked of them on their exact surfaces."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..box_tree import BoxTree, clip_lines
from ..evaluation.placements import lengths
from ..evaluation.shape import ROUNDING
from ..oriented_boxes import OrientedTree, corners_of, fitted, may_pierce
from ..ragged import Array, Ragged, anywhere, best, expand, maxima, minima, ranks_of
from .boxes import find_boxes, parameter_ranges, unite
from .brep import Brep
from .faces import Faces
from .quadrature import interpolate

# Unit vectors that lie along no axis or diagonal, so that a ray hardly ever runs along a face.
_SKEW = np.array([[0.7348, 0.5213, 0.4339], [-0.4561, 0.8035, 0.3826], [0.3517, -0.4123, 0.8404]])
SKEW = _SKEW / lengths(_SKEW)[:, None]
# Uneven shares, so that no sample lands exactly on a plane of symmetry, where a second face is likely to be.
_ALONG_SEGMENT = np.array([0, 0.283, 0.541, 0.773, 1])
_OFF_CENTRE = np.array([0.43, 0.61])
# The fewest and the most samples of the net on a face along one parameter.
_NET = (5, 24)
# Samples of a ray within the box of a curved face, and the steps that then find where it meets the surface.
_RAY_SAMPLES = 16
_ROOT_STEPS = 8
# The distance to a body is that to so many of its faces, whose boxes are the nearest.
_NEAREST_FACES = 24
# Of the budget, for each pair that the tree finds.
_STEPS_PER_PAIR = 2


class Probes(NamedTuple):
    """Short straight segments with both ends on a face: along its edges, and as a net over it."""

    faces: Array
    # (n, 2, 3)
    ends: Array


class Piercings(NamedTuple):
    """Segments that pass through a face."""

    segments: Array
    faces: Array
    # (n, 3): about where. (n,): how far the nearer end of the segment is from the face's surface.
    points: Array
    depths: Array


class Bodies:
    """Body `bodies[i]` has face `faces[i]` of the B-rep. Inside this class, faces are numbered as in `self.faces`."""

    def __init__(self, brep: Brep, bodies: Array, faces: Array, count: int) -> None:
        self.brep, self.count, self._bodies = brep, count, bodies
        distinct, self._listed = np.unique(faces, return_inverse=True)
        self.faces = Faces(brep, distinct)
        self.faces_of_body = Ragged.of(bodies, self._listed, count)
        self.models = brep.topology.face_units.models[distinct]
        self.face_boxes = find_boxes(self.faces)
        self.face_sizes = lengths(self.face_boxes[:, 1] - self.face_boxes[:, 0])
        loops = self.faces.loops
        gaps = np.maximum(loops.segments.gaps.max(1), brep.edges.gaps[loops.use_edges[loops.segments.uses]].max(1))
        # (faces,): below this, a distance from the face may be due to its gaps or to rounding.
        self.noise = 2 * maxima(gaps, loops.segment_faces, len(distinct), 0) + ROUNDING * self.face_sizes
        self.body_noise = maxima(self.noise[self._listed], bodies, count, 0)
        self.boxes = unite(self.face_boxes[self._listed], bodies, count)
        self._padded = self.face_boxes + (self.noise[:, None] * [-1, 1])[..., None]
        self._tree = BoxTree(self._padded[self._listed], bodies, count)

    @cached_property
    def _oriented_tree(self) -> OrientedTree:
        """A flat face with straight edges lies between its corners. Of any other, only the upright box is known."""
        loops = self.faces.loops
        is_polygon = self.brep.table.has(self.brep.surfaces.rows[self.faces.faces], "plane")
        is_polygon |= self.brep.surfaces.rows[self.faces.faces] < 0
        is_polygon[loops.segment_faces[~self._is_straight]] = False
        sides, others = is_polygon[loops.segment_faces], np.flatnonzero(~is_polygon)
        points = [loops.segments.points[sides], corners_of(self.face_boxes[others])]
        owners = np.append(loops.segment_faces[sides].repeat(5), others.repeat(8))
        boxes = fitted(self._padded, np.concatenate([each.reshape(-1, 3) for each in points]), owners)
        return OrientedTree(boxes[self._listed], self._bodies, self.count)

    @cached_property
    def _is_straight(self) -> Array:
        """Tells it for each segment of the loops."""
        points = self.faces.loops.segments.points
        return lengths(np.diff(points, axis=1)).sum(1) <= (1 + ROUNDING) * lengths(points[:, -1] - points[:, 0])

    @cached_property
    def probes(self) -> Probes:
        """In order of face."""
        loops = self.faces.loops
        points, is_straight = loops.segments.points, self._is_straight
        curved = np.flatnonzero(~is_straight)
        corners = interpolate(points[curved.repeat(5)], np.resize(_ALONG_SEGMENT, 5 * len(curved))).reshape(-1, 5, 3)
        parts = [
            (loops.segment_faces[is_straight], points[is_straight][:, [0, -1]]),
            (loops.segment_faces[curved].repeat(4), np.stack([corners[:, :-1], corners[:, 1:]], 2).reshape(-1, 2, 3)),
            *self._nets(),
        ]
        faces, ends = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(faces, kind="stable")
        return Probes(faces[order], ends[order])

    def probes_of(self, bodies: Array) -> tuple[Array, Array]:
        """The positions in `probes` of those of each body, each with its body's position in `bodies`."""
        owners, faces = self.faces_of_body.take(bodies)
        listings, chosen = Ragged.grouping(self.probes.faces, len(self.noise)).take(faces)
        return owners[listings], chosen

    def _nets(self) -> Iterator[tuple[Array, Array]]:
        which = np.flatnonzero(~self.faces.failures.failed)
        shapes, surfaces, ranges = (
            self.brep.surfaces.shapes,
            self.faces.loops.surfaces[which],
            parameter_ranges(self.faces, which),
        )
        sizes = np.stack([2 * shapes.spans_between(surfaces, axis, *ranges[:, axis].T) for axis in range(2)], 1).clip(
            *_NET
        )
        owners, ranks = expand(sizes.prod(1))
        cells = np.stack(np.divmod(ranks, sizes[owners, 1]), 1)
        at = ranges[owners, :, 0] + (cells + _OFF_CENTRE) / sizes[owners] * np.diff(ranges)[owners, :, 0]
        inside = self.faces.holds(which[owners], at)
        points = np.zeros((len(at), 3))
        points[inside] = shapes.evaluate(surfaces[owners[inside]], at[inside])[0]
        for axis, strides in enumerate((sizes[owners, 1], np.ones_like(owners))):
            firsts = np.flatnonzero(inside & (cells[:, axis] + 1 < sizes[owners, axis]))
            firsts = firsts[inside[firsts + strides[firsts]]]
            yield which[owners[firsts]], np.stack([points[firsts], points[firsts + strides[firsts]]], 1)

    def heights(self, faces: Array, points: Array, *, roughly: bool = True) -> tuple[Array, Array, Array, Array]:
        """How far each point is above a face's surface; and the nearest parameters, the point there and the normal."""
        at, feet, normals = self.brep.surfaces.project(self.faces.faces[faces], points, roughly=roughly)
        return np.einsum("nc,nc->n", points - feet, normals), at, feet, normals

    def piercings(self, ends: Array, bodies: Array, noise: Array, own_faces: Array) -> Piercings:
        """Where each of (n, 2, 3) segments passes through a face of its body other than its own."""
        found = [Piercings(np.empty(0, dtype=int), np.empty(0, dtype=int), np.empty((0, 3)), np.empty(0))]
        margins = self.body_noise[bodies]
        for segments, listings in self._oriented_tree.search(
            bodies, lambda own, boxes: may_pierce(ends[own], boxes, noise[own], margins[own])
        ):
            faces = self._listed[listings]
            if not (paid := self.brep.budget.spend(self.models[faces], _STEPS_PER_PAIR)).any() and len(faces):
                break
            kept = paid & (faces != own_faces[segments])
            segments, faces = segments[kept], faces[kept]
            first, second = self._heights_of_ends(faces, ends[segments])
            floors = noise[segments] + self.noise[faces]
            kept = (first * second < 0) & (np.minimum(np.abs(first), np.abs(second)) > floors)
            segments, faces, first, second = segments[kept], faces[kept], first[kept], second[kept]
            origins = ends[segments, 0]
            steps = ends[segments, 1] - origins
            shares, met = self._meet(faces, origins, steps, np.stack([0 * first, 0 * first + 1, first, second]))
            points, depths = origins + shares[:, None] * steps, np.minimum(np.abs(first), np.abs(second))
            found.append(Piercings(segments[met], faces[met], points[met], depths[met]))
        return Piercings(*map(np.concatenate, zip(*found, strict=True)))

    def _heights_of_ends(self, faces: Array, ends: Array) -> Array:
        """(2, n), for (n, 2, 3) segments. Several share each end, which is sought on a spline only once."""
        faces, points = faces.repeat(2), ends.reshape(-1, 3)
        sources = np.arange(len(faces))
        costly = np.flatnonzero(~self.brep.surfaces.shapes.is_exact[self.faces.loops.surfaces[faces]])
        _, firsts, copies = np.unique(faces[costly] + 1j * (points[costly] @ SKEW[0]), True, True)
        sources[costly] = costly[firsts][copies]
        heights, own = np.empty(len(faces)), np.flatnonzero(sources == np.arange(len(faces)))
        heights[own] = self.heights(faces[own], points[own])[0]
        return heights[sources].reshape(-1, 2).T

    def hits(self, origins: Array, directions: Array, bodies: Array) -> tuple[Array, Array, Array]:
        """Where endless lines meet the faces of their bodies: the line and the distance along it, for each hit.

        And for each line, whether it can be trusted: one that grazes an edge may leave more often than it enters.
        """
        lines, distances, _ = self.crossings(origins, directions, bodies)
        return lines, distances, np.bincount(lines, minlength=len(origins)) % 2 == 0

    def crossings(self, origins: Array, directions: Array, bodies: Array) -> tuple[Array, Array, Array]:
        """Gives the line, the distance along it and the face, for each hit of an endless line on its body."""

        def meets(lines: Array, boxes: Array) -> Array:
            enter, leave = clip_lines(origins[lines], directions[lines], boxes)
            return enter <= leave

        found = [(np.empty(0, dtype=int), np.empty(0), np.empty(0, dtype=int))]
        is_flat = self.brep.table.has(self.brep.surfaces.rows[self.faces.faces], "plane")
        for lines, listings in self._tree.search(bodies, meets):
            faces = self._listed[listings]
            counts = np.where(is_flat[faces], 2, _RAY_SAMPLES) * self.brep.budget.spend(
                self.models[faces], _STEPS_PER_PAIR
            )
            enter, leave = clip_lines(origins[lines], directions[lines], self._padded[faces])
            pairs, ranks = expand(counts)
            lines, faces = lines[pairs], faces[pairs]
            along = enter[pairs] + (leave - enter)[pairs] * ranks / (counts[pairs] - 1)
            heights = self.heights(faces, origins[lines] + along[:, None] * directions[lines])[0]
            at = np.flatnonzero((np.diff(pairs) == 0) & np.diff(heights > 0))
            brackets = np.stack([along[at], along[at + 1], heights[at], heights[at + 1]])
            distances, met = self._meet(faces[at], origins[lines[at]], directions[lines[at]], brackets)
            found.append((lines[at[met]], distances[met], faces[at[met]]))
        lines, distances, faces = map(np.concatenate, zip(*found, strict=True))
        return lines, distances, faces

    def _meet(self, faces: Array, origins: Array, steps: Array, brackets: Array) -> tuple[Array, Array]:
        """Where each line meets a face's surface, by Newton's method, and whether that is inside the face.

        `brackets` is (4, n): two places on the line, and their heights, which have opposite signs.
        """
        low, high, below, above = brackets.copy()
        along = low + (high - low) * below / (below - above)
        at, gaps = np.zeros((len(faces), 2)), np.full(len(faces), np.inf)
        active = np.arange(len(faces))
        for _ in range(_ROOT_STEPS):
            points = origins[active] + along[active, None] * steps[active]
            heights, at[active], feet, normals = self.heights(faces[active], points)
            gaps[active] = lengths(points - feet)
            moving = np.abs(heights) > ROUNDING * self.face_sizes[faces[active]] / 10
            if not len(active := active[moving]):
                break
            heights, is_before = heights[moving], heights[moving] * below[active] > 0
            low[active[is_before]], high[active[~is_before]] = along[active[is_before]], along[active[~is_before]]
            trials = along[active] - heights / np.einsum("nc,nc->n", normals[moving], steps[active])
            along[active] = np.where((trials > low[active]) & (trials < high[active]), trials, (low + high)[active] / 2)
        met = gaps <= self.noise[faces]
        met[met] = self.faces.holds(faces[met], at[met])
        return along, met

    def sides(self, points: Array, bodies: Array) -> Array:
        """1 where a point is inside its body, -1 where it is outside, and 0 where three rays do not agree."""
        count = len(points)
        lines, distances, trusted = self.hits(points.repeat(3, 0), np.tile(SKEW, (count, 1)), bodies.repeat(3))
        is_inside = np.bincount(lines[distances > 0], minlength=3 * count) % 2
        votes = ((2 * is_inside - 1) * trusted).reshape(count, 3).sum(1)
        return np.where(np.abs(votes) >= 2, np.sign(votes), 0)

    def distances(self, points: Array, bodies: Array) -> Array:
        """How far each point is from the faces of its body."""
        owners, faces = self.faces_of_body.take(bodies)
        self.brep.budget.spend(self.models[faces], 1)
        boxes = self.face_boxes[faces]
        nearest = best(-lengths(points[owners] - points[owners].clip(boxes[:, 0], boxes[:, 1])), owners, _NEAREST_FACES)
        owners, faces = owners[nearest], faces[nearest]
        _, at, feet, _ = self.heights(faces, points[owners], roughly=False)
        inside = self.faces.holds(faces, at)
        result = minima(lengths(feet - points[owners])[inside], owners[inside], len(points))

        topology, edges = self.brep.topology, self.brep.edges
        pairs, uses = topology.uses_of_face.take(self.faces.faces[faces[~inside]])
        owners, which = owners[~inside][pairs], topology.use_edges[uses]
        curves, (low, high) = edges.curve_numbers[which], np.sort(edges.limits[which], 1).T
        at, feet, _ = edges.curves.nearest(curves, points[owners])
        periods = edges.curves.periods[curves, 0]
        beyond: Array = at[:, 0] - low
        beyond = np.where(periods > 0, beyond % periods, beyond)
        gaps = np.where((beyond >= 0) & (beyond <= high - low), lengths(feet - points[owners]), np.inf)
        gaps = np.minimum(gaps, lengths(edges.ends[which] - points[owners, None]).min(1))
        return np.minimum(result, minima(gaps, owners, len(points)))


def faces_of_bodies(brep: Brep) -> tuple[Ragged, Array]:
    """Lists the usable faces of each solid, then of each face set in no solid, and marks the solids that lack none."""
    topology, count = brep.topology, len(brep.topology.solids)
    known = topology.shell_sets >= 0
    loose = np.setdiff1d(np.arange(len(topology.face_sets)), topology.shell_sets)
    owners, faces = topology.faces_of_set.take(np.append(topology.shell_sets[known], loose))
    bodies = np.append(topology.shell_solids[known], count + np.arange(len(loose)))[owners]
    failed, total = brep.failures.failed[faces], count + len(loose)
    is_sound = (np.arange(total) < count) & ~anywhere(failed, bodies, total)
    return Ragged.of(bodies[~failed], faces[~failed], total), is_sound


def body_rows(brep: Brep) -> Array:
    """Gives the row in the table of each of the bodies that `faces_of_bodies` lists."""
    topology = brep.topology
    return np.append(topology.solids, np.delete(topology.face_sets, topology.shell_sets[topology.shell_sets >= 0]))


def spread(owners: Array, most: int) -> Array:
    """The positions of at most so many members of each owner, scattered over its list by the golden ratio."""
    return best(ranks_of(owners) * 0.6180339887 % 1, owners, most)
