"""Samples faces on their exact surfaces, and measures how far a point is from one."""

from __future__ import annotations

import numpy as np

from ..box_tree import BoxTree
from ..evaluation.placements import cross, lengths
from ..measuring.boxes import find_boxes, parameter_ranges
from ..measuring.brep import Brep
from ..measuring.faces import FINE, Faces
from ..measuring.integrals import AREA, area_moments
from ..measuring.loops import laps
from ..measuring.quadrature import NODES, interpolation
from ..measuring.solids import find_anchors
from ..ragged import Array, Ragged, best, expand, finite, maxima
from .samples import LOOSE_EDGE, Feet, Outliers, Samples, Spread, dots, edge_keys, joined, no_feet, samples_of

# The fewest and the most samples of the net on a face along one parameter. Between those, each span has one.
_NET = (3, 150)
# Uneven shares of a cell, so that no sample lands on a plane of symmetry, where the other side may have an edge.
_OFF_CENTRE = np.array([0.43, 0.61])
# A face that the net nearly misses is sampled this share of its width inside so many of its edges.
_INSET, _INSETS = 0.4, 4
# So many points of a segment miss its extremes by less than a ten-thousandth of its radius.
_ALONG_SEGMENT = 33
# So many starts are tried on a spline when the first search has left a point off it.
_FURTHER_STARTS = 12
# The polygons that tell what a face holds stray from its edges by less than this share of its size.
_STRAY = 6 * FINE


class ExactFaces:
    """Takes positions in the B-rep's faces, and numbers them from 0. Only those that are not `failed` may be used."""

    def __init__(self, brep: Brep, faces: Array, tolerance: float) -> None:
        self._brep, self._tolerance, count = brep, tolerance, len(faces)
        anchors = find_anchors(brep)[faces]
        self.faces = own = Faces(brep, faces, area_moments(anchors))
        loops, segments = own.loops, own.loops.segments
        # (faces,): how far its edges are from its surface and their vertices. Its border is no more exact than that.
        gaps = np.maximum(segments.gaps.max(1), brep.edges.gaps[loops.use_edges[segments.uses]].max(1))
        self.gaps = maxima(gaps, loops.segment_faces, count, 0)
        self.boxes = find_boxes(own) + (self.gaps[:, None] * [-1, 1])[..., None]
        own.failures.record_lost(
            ~np.isfinite(self.boxes.sum((1, 2))), brep.topology.face_units.models[faces], brep.budget
        )
        self.failures = own.failures
        areas = own.integrals[:, AREA]
        means = finite(own.integrals[:, 1:] * (brep.surfaces.senses[faces] / areas)[:, None])
        arms = means[:, :3]
        # A face without area has no centroid of its own.
        is_inside = (np.abs(anchors + arms - self.boxes.mean(1)) <= np.diff(self.boxes, axis=1)[:, 0] + tolerance).all(
            1
        )
        self.spread = Spread(
            areas,
            np.where(is_inside[:, None], anchors + arms, self.boxes.mean(1)),
            (means[:, 3:].reshape(-1, 3, 3) - arms[:, :, None] * arms[:, None]) * is_inside[:, None, None],
        )
        edges = loops.use_edges[loops.is_traced]
        self.edges = loops.use_faces[loops.is_traced], edge_keys(brep.edges.centres[edges], brep.edges.lengths[edges])
        chords = segments.points[:, -1:] - segments.points[:, :1]
        # Between its nodes, a segment strays from them by less than they do from its chord.
        sags = finite(lengths(cross(segments.points - segments.points[:, :1], chords)).max(1) / lengths(chords[:, 0]))
        boxes = np.stack([segments.points.min(1) - sags[:, None] / 2, segments.points.max(1) + sags[:, None] / 2], 1)
        self._segments = BoxTree(boxes, loops.segment_faces, count)
        uses, ends = np.nonzero(brep.edges.gaps[loops.use_edges] > tolerance)
        loose, edges = np.flatnonzero(segments.gaps[:, 2] > max(tolerance, LOOSE_EDGE)), loops.use_edges[uses]
        self.outliers = Outliers(
            np.append(loops.use_faces[uses], loops.segment_faces[loose]),
            np.concatenate([brep.edges.ends[edges, ends], segments.points[loose, 2]]),
            np.append(brep.edges.gaps[edges, ends], segments.gaps[loose, 2]),
        )
        corners = brep.edges.ends[loops.use_edges].reshape(-1, 1, 3)
        self._corners = BoxTree(corners.repeat(2, 1), loops.use_faces.repeat(2), count)

    def samples(self) -> Samples:
        own, shapes = self.faces, self._brep.surfaces.shapes
        usable = np.flatnonzero(~self.failures.failed[own.loops.segment_faces])
        faces, segments = own.loops.segment_faces[usable], own.loops.segments.of(usable)
        middles, partials = shapes.evaluate(own.loops.surfaces[faces], segments.at[:, 2])
        normals = self._brep.surfaces.normals(own.faces[faces], partials)
        across = finite(cross(normals, segments.points[:, -1] - segments.points[:, 0]))
        net = self._net()
        missed = np.flatnonzero(np.bincount(net.faces, minlength=len(own.faces))[faces] < _NET[0])
        missed = missed[best(lengths(across[missed]), faces[missed], _INSETS)]
        steps = finite(across[missed] * (_INSET * own.widths[faces[missed]] / lengths(across[missed]))[:, None])
        shifts = np.einsum("nc,ncd->nd", steps, np.linalg.pinv(finite(partials[missed])))
        at = segments.at[missed, 2]
        return joined(
            [
                net,
                self._inside(np.tile(faces[missed], 2), np.concatenate([at + shifts, at - shifts])),
                samples_of(faces, middles, normals, across, inner=False),
                self._at(faces, segments.at[:, 0], inner=False),
            ]
        )

    def outlines(self, faces: Array) -> tuple[Array, Array]:
        """Gives the segments of these faces' edges: the position in `faces` of each, and (n, k, 3) points along it."""
        loops = self.faces.loops
        owners, chosen = Ragged.grouping(loops.segment_faces, len(self.gaps)).take(faces)
        return owners, interpolation(np.linspace(0, 1, _ALONG_SEGMENT)) @ loops.segments.points[chosen]

    def _net(self) -> Samples:
        which, shapes = np.flatnonzero(~self.failures.failed), self._brep.surfaces.shapes
        surfaces, ranges = self.faces.loops.surfaces[which], parameter_ranges(self.faces, which)
        spans = np.stack([shapes.spans_between(surfaces, axis, *ranges[:, axis].T) for axis in range(2)], 1)
        sizes = np.where(shapes.is_exact[surfaces, None], spans // 2, spans + 1).clip(*_NET)
        owners, ranks = expand(sizes.prod(1))
        cells = np.stack(np.divmod(ranks, sizes[owners, 1]), 1)
        at = ranges[owners, :, 0] + (cells + _OFF_CENTRE) / sizes[owners] * np.diff(ranges)[owners, :, 0]
        return self._inside(which[owners], at)

    def _inside(self, faces: Array, at: Array) -> Samples:
        held = self.faces.holds(faces, at)
        return self._at(faces[held], at[held], inner=True)

    def _at(self, faces: Array, at: Array, *, inner: bool) -> Samples:
        points, partials = self._brep.surfaces.shapes.evaluate(self.faces.loops.surfaces[faces], at)
        return samples_of(faces, points, self._brep.surfaces.normals(self.faces.faces[faces], partials), inner=inner)

    def feet(self, points: Array, faces: Array, reach: Array, slack: Array, most: int, *, thorough: bool) -> Feet:
        """Finds the point of each face that is nearest to each of (n, 3) points, unless it is beyond its `reach`.

        A point may lie beside the face by the face's gaps and by its own `slack`. `most` is as for `BoxTree.near`.
        """
        own, shapes, surfaces = self.faces, self._brep.surfaces.shapes, self.faces.loops.surfaces[faces]
        found = shapes.project(surfaces, points)
        if thorough:
            shapes.improve(surfaces, points, found, _FURTHER_STARTS, lengths(found.points - points) > self._tolerance)
        heights = finite(lengths(found.points - points), np.inf)
        result = Feet(heights.copy(), found.points, self._brep.surfaces.normals(own.faces[faces], found.partials))
        is_held = heights <= reach
        is_held[is_held] = own.holds(faces[is_held], found.at[is_held])
        result.distances[~is_held] = np.inf
        rest = np.flatnonzero(~is_held & ((heights <= reach) | ~shapes.is_exact[surfaces]))
        faces, points, heights = faces[rest], points[rest], heights[rest]
        slack, strays = slack[rest] + self.gaps[faces], _STRAY * lengths(self.boxes[faces, 1] - self.boxes[faces, 0])
        edges = self._feet_on_edges(points, faces, np.maximum(reach[rest], strays) + slack, most)
        distances = np.maximum(np.minimum(heights, edges.distances), edges.distances - slack)
        # So near to an edge, the polygons may be wrong about the side. They are right a little farther from it.
        close = np.flatnonzero((distances > heights + self._tolerance / 10) & (edges.distances < strays))
        pushed = points[close] + (points - edges.points)[close] * (strays / edges.distances)[close, None]
        close = close[own.holds(faces[close], shapes.project(surfaces[rest[close]], pushed, found.at[rest[close]]).at)]
        distances[close], edges.points[close] = heights[close], found.points[rest[close]]
        result.distances[rest], result.points[rest] = distances, edges.points
        return result

    def is_on_outline(self, points: Array, faces: Array, reach: Array, *, vertices_only: bool) -> Array:
        """Tells whether each point lies on an edge of its face, or at a vertex. With `vertices_only`, the latter."""
        result = np.zeros(len(points), dtype=bool)
        for queries, _ in self._corners.near(points, faces, reach):
            result[queries] = True
        return result if vertices_only else result | (self._feet_on_edges(points, faces, reach).distances <= reach)

    def _feet_on_edges(self, points: Array, faces: Array, reach: Array, most: int = 0) -> Feet:
        loops, edges, result = self.faces.loops, self._brep.edges, no_feet(len(points))
        for queries, chosen in self._segments.near(points, faces, reach, most):
            curves, own = edges.curve_numbers[loops.use_edges[loops.segments.uses[chosen]]], points[queries]
            limits = loops.segments.limits[chosen]
            nodes = lengths(loops.segments.points[chosen] - own[:, None]).argmin(1)
            starts = limits[:, 0] + NODES[nodes] * (limits[:, 1] - limits[:, 0])
            at = edges.curves.project(curves, own, starts[:, None]).at[:, 0]
            at = (at - laps(at - starts, edges.curves.periods[curves, 0])).clip(limits.min(1), limits.max(1))
            feet = edges.curves.evaluate(curves, at[:, None])[0]
            distances = finite(np.sqrt(dots(feet - own, feet - own)), np.inf)
            nearest = best(-distances, queries)
            nearest = nearest[distances[nearest] < result.distances[queries[nearest]]]
            result.distances[queries[nearest]], result.points[queries[nearest]] = distances[nearest], feet[nearest]
        return result
