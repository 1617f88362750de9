"""Traces the loops of faces in the parameters (u, v) of their surfaces. No pcurve is needed or trusted."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..budget import EXHAUSTED
from ..evaluation.placements import lengths
from ..failures import Failures
from ..ragged import Array, anywhere, expand, finite, maxima, minima, sums
from .brep import Brep
from .edges import NOISE, STEPS_PER_SEGMENT
from .quadrature import NODES, ROUGHNESS, at_nodes
from .topology import following

_MOST_HALVINGS = 12
# A segment is halved while its roughness is more than this share of its length. An eighth of a circle has 3e-4.
_ROUGH = 1e-3
# It is also halved while it covers more than this share of a period, or more than so many spans of the surface.
_WIDEST = 1 / 6
_MOST_SPANS = 2
# A parameter means nothing at a node where it moves the point by less than this share of what it does nearby.
AT_POLE = 2e-3
# A node is sought again from so many starts while its gap is this many times the usual one of its segment, or not that
# much smaller than the segment. A gap below `_SMALL_GAP` millimetres raises no doubt.
_FURTHER_STARTS = (4, 24)
_ASTRAY = 20
_SMALL_GAP = 1e-4
# A jump in the parameters is accepted if it leads no farther away in space than this share of the face's size.
_DETOUR = 0.02
# As a share of a parameter's range in the face: a smaller gap between two edges needs no bridge.
_NO_GAP = 1e-12


class Segments(NamedTuple):
    """n stretches of edges, each with its five nodes."""

    # (n,): positions in `Loops.uses`.
    uses: Array
    # (n, 2): the parameters of the edge's curve, in the direction of the use.
    limits: Array
    # (n, 5, 3): on the edge.
    points: Array
    # (n, 5, 2): the parameters of the nearest points of the surface, and the lengths of its derivatives there.
    at: Array
    speeds: Array
    # (n, 5): how far the edge is from the surface.
    gaps: Array

    def of(self, which: Array) -> Segments:
        return Segments(*(each[which] for each in self))


class Loops:
    """The loops of some faces of a B-rep. Faces and loops are numbered from 0 here.

    `paths` is (m, 5, 2): the segments of each loop in order, with a straight bridge over each gap between two of them.
    Their parameters run on across seams, so a loop that goes round its surface ends a period from where it started.
    """

    def __init__(self, brep: Brep, faces: Array) -> None:
        self._brep, topology = brep, brep.topology
        self.faces, self.surfaces = faces, brep.surfaces.numbers[faces]
        self.failures = Failures(brep.table.ids[topology.faces[faces]])
        # (loops,): each one's face, and its position in the topology.
        self.loop_faces, self.loops = topology.loops_of_face.take(faces)
        # (uses,): likewise.
        self.use_loops, self.uses = topology.uses_of_loop.take(self.loops)
        self.use_faces, self.use_edges = self.loop_faces[self.use_loops], topology.use_edges[self.uses]
        # An edge that a loop runs along in both directions has the face on both sides.
        _, pairs = np.unique(self.use_loops * len(topology.edges) + self.use_edges, return_inverse=True)
        self.is_seam = np.bincount(pairs, topology.use_senses[self.uses])[pairs] == 0
        own = np.where(self.is_seam, 0, brep.edges.lengths[self.use_edges])
        # (loops,): the length of each, without its seams.
        self.perimeters = sums(own, self.use_loops, len(self.loops))
        # An edge without length, as at the apex of a cone, says nothing of the parameters.
        self.is_traced = brep.edges.lengths[self.use_edges] > NOISE
        self.segments, rough = self._trace(np.flatnonzero(self.is_traced))
        self.segment_faces = self.use_faces[self.segments.uses]
        lost = self.segment_faces[~np.isfinite(self.segments.at.sum((1, 2)) + self.segments.gaps.sum(1))]
        self.failures.record_lost(lost, topology.face_units.models[faces], brep.budget)
        self.paths, self.path_loops, self.is_bridge, self.windings = self._join(rough)

    def _trace(self, uses: Array) -> tuple[Segments, Array]:
        """The segments in order, and which of them jump however often they are halved."""
        brep, edges = self._brep, self.use_edges[uses]
        forward = brep.topology.use_senses[self.uses[uses], None] > 0
        ranges = np.where(forward, brep.edges.limits[edges], brep.edges.limits[edges, ::-1])
        owners, limits = brep.edges.curves.divide(brep.edges.curve_numbers[edges], 0, *ranges.T)
        segments = self._sample(uses[owners], limits)
        done: list[Segments] = []
        for _ in range(_MOST_HALVINGS):
            wanted = np.flatnonzero(self._is_rough(segments) | self._is_wide(segments))
            faces = self.use_faces[segments.uses[wanted]]
            paid = brep.budget.spend(brep.topology.face_units.models[self.faces[faces]], STEPS_PER_SEGMENT)
            self.failures.record(faces[~paid], EXHAUSTED)
            if not len(wanted := wanted[paid]):
                break
            done.append(segments.of(np.delete(np.arange(len(segments.uses)), wanted)))
            ends = segments.limits[wanted]
            halves = np.stack([ends[:, 0], ends.mean(1), ends.mean(1), ends[:, 1]], 1).reshape(-1, 2)
            segments = self._sample(segments.uses[wanted].repeat(2), halves)
        if done:
            segments = Segments(*map(np.concatenate, zip(*done, segments, strict=True)))
            progress = segments.limits[:, 0] * np.sign(np.diff(segments.limits)[:, 0])
            segments = segments.of(np.lexsort((progress, segments.uses)))
        return segments, self._is_rough(segments, noise=0)

    def _sample(self, uses: Array, limits: Array) -> Segments:
        shapes, surfaces = self._brep.surfaces.shapes, self.surfaces[self.use_faces[uses]]
        points = self._brep.edges.points(self.use_edges[uses], at_nodes(limits))[0]
        which, flat = surfaces.repeat(5), points.reshape(-1, 3)
        feet = shapes.project(which, flat)
        # The nodes of a segment are about equally far off, unless the search for one has gone astray.
        for count in _FURTHER_STARTS:
            gaps = lengths(feet.points - flat).reshape(-1, 5)
            usual = np.minimum(_ASTRAY * np.median(gaps, 1), lengths(np.diff(points, axis=1)).sum(1) / _ASTRAY)
            shapes.improve(which, flat, feet, count, (gaps > usual[:, None] + _SMALL_GAP).ravel())
        at, speeds = feet.at.reshape(-1, 5, 2), lengths(feet.partials).reshape(-1, 5, 2)
        # At a pole one parameter is arbitrary, so it is continued from the nodes beside it.
        has_pole = np.isfinite(np.fmin.reduce(shapes.poles[surfaces], 2))[:, ::-1] | (shapes.periods[surfaces] > 0)
        arbitrary: Array = (speeds < AT_POLE * speeds.max(1, keepdims=True)) & has_pole[:, None]
        for node, source in ((1, 2), (0, 1), (3, 2), (4, 3)):
            at[:, node] = np.where(arbitrary[:, node], at[:, source], at[:, node])
        at[:, 1:] -= laps(np.diff(at, axis=1), shapes.periods[surfaces, None]).cumsum(1)
        box = shapes.box[surfaces]
        for node, near, far in ((0, 1, 2), (4, 3, 2)):
            onwards: Array = at[:, near] + (at[:, near] - at[:, far]) * NODES[1] / (NODES[2] - NODES[1])
            inside = np.where(shapes.periods[surfaces] > 0, onwards, np.clip(onwards, box[..., 0], box[..., 1]))
            at[:, node] = np.where(arbitrary[:, node], inside, at[:, node])
        return Segments(uses, limits, points, at, speeds, lengths(feet.points - flat).reshape(-1, 5))

    def _is_rough(self, segments: Segments, noise: float = 1) -> Array:
        """Whether five nodes are too few. What is shorter than `noise` times its gap has no shape to resolve."""
        reach = lengths(np.diff(segments.points, axis=1)).sum(1)
        roughness = lengths(ROUGHNESS @ segments.at * segments.speeds.max(1))
        periods = self._brep.surfaces.shapes.periods[self.surfaces[self.use_faces[segments.uses]]]
        turning = ((periods > 0) & (np.ptp(segments.at, axis=1) > _WIDEST * periods)).any(1)
        return ((roughness > _ROUGH * reach + NOISE) | turning) & (reach > noise * segments.gaps.max(1) + NOISE)

    def _is_wide(self, segments: Segments) -> Array:
        shapes, surfaces = self._brep.surfaces.shapes, self.surfaces[self.use_faces[segments.uses]]
        wide = np.zeros(len(surfaces), dtype=bool)
        own = np.flatnonzero(~shapes.is_exact[surfaces])
        low, high = segments.at[own].min(1), segments.at[own].max(1)
        for axis in range(2):
            wide[own] |= shapes.spans_between(surfaces[own], axis, low[:, axis], high[:, axis]) > _MOST_SPANS
        return wide

    def _join(self, rough: Array) -> tuple[Array, Array, Array, Array]:
        """The paths, the loop of each, which are bridges, and (loops, 2): how often each loop goes round each way."""
        shapes, count = self._brep.surfaces.shapes, len(self.faces)
        kept = ~self.failures.failed[self.segment_faces]
        segments, faces, rough = self.segments.of(kept), self.segment_faces[kept], rough[kept]
        at, loops, periods = segments.at, self.use_loops[segments.uses], shapes.periods[self.surfaces[faces]]
        at[rough] = at_nodes(at[rough][:, [0, -1]])
        nexts = following(loops)
        jumps = at[nexts, 0] - at[:, -1]
        whole = np.round(finite(jumps / periods))
        gaps = jumps - whole * periods
        before = whole.cumsum(0) - whole
        at -= ((before - before[np.searchsorted(loops, loops)]) * periods)[:, None]
        windings = -sums(whole, loops, len(self.loops)).astype(int)

        extents = (maxima(at.max(1), faces, count) - minima(at.min(1), faces, count))[faces]
        parts = np.maximum(np.ceil(finite(np.abs(gaps) / (_WIDEST * periods))).max(1), 1)
        own = np.flatnonzero(~shapes.is_exact[self.surfaces[faces]])
        limits = np.sort([at[own, -1], at[own, -1] + gaps[own]], 0)
        for axis in range(2):
            spans = shapes.spans_between(self.surfaces[faces[own]], axis, *limits[..., axis])
            parts[own] = np.maximum(parts[own], 2 * spans - 1)
        parts = np.where((np.abs(gaps) > _NO_GAP * extents).any(1), parts, 0).astype(int)
        owners, ranks = expand(parts)
        shares = (ranks[:, None] + [0, 1]) / parts[owners, None]
        bridges = at_nodes(at[owners, -1:] + shares[..., None] * gaps[owners, None])

        straight = np.concatenate([bridges, at[rough]])
        origins = np.append(owners, np.flatnonzero(rough))
        self._require_short(straight, segments.of(origins), segments.of(nexts[origins]), faces[origins])
        order = np.argsort(np.append(np.arange(len(at)), owners), kind="stable")
        return np.concatenate([at, bridges])[order], np.append(loops, loops[owners])[order], order >= len(at), windings

    def _require_short(self, paths: Array, own: Segments, nexts: Segments, faces: Array) -> None:
        """A jump in the parameters that is a jump in space too means that the edges were traced wrongly."""
        count, points = len(self.faces), self.segments.points
        sizes = lengths(
            maxima(points.max(1), self.segment_faces, count) - minima(points.min(1), self.segment_faces, count)
        )
        images = self._brep.surfaces.shapes.evaluate(self.surfaces[faces].repeat(5), paths.reshape(-1, 2))[0]
        detours = lengths(images.reshape(-1, 5, 3) - own.points[:, -1:]).max(1)
        direct = lengths(own.points[:, 0] - own.points[:, -1]) + lengths(nexts.points[:, 0] - own.points[:, -1])
        allowed = 3 * (direct + own.gaps.max(1) + nexts.gaps.max(1)) + _DETOUR * sizes[faces]
        self.failures.record(anywhere(detours > allowed, faces, count), "its edges cannot be traced on its surface")


def laps(steps: Array, periods: Array) -> Array:
    """The whole number of periods that is nearest to each step, as a length. 0 where there is no period."""
    return np.round(steps / np.where(periods > 0, periods, np.inf)) * periods
