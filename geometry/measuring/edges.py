"""Finds the stretch of its curve that each edge uses, and measures it."""

from __future__ import annotations

import numpy as np

from ...instance import Instance
from ..batches.elementary import Ellipses, Flats
from ..batches.family import Family
from ..batches.reading import LARGEST, directions, frames, spline_curves, triples
from ..batches.shapes import Shapes
from ..batches.singles import Singles
from ..budget import EXHAUSTED, Budget
from ..evaluation.attributes import reference
from ..evaluation.builder import Builder
from ..evaluation.placements import lengths
from ..evaluation.shape import ROUNDING
from ..evaluation.stretches import Stretch, stretch_of
from ..failures import Failures
from ..ragged import Array, blocks, finite, maxima, minima, sums
from .one_by_one import OneByOne
from .quadrature import WEIGHTS, at_nodes
from .topology import Topology

# An edge with one vertex uses all of an open curve whose ends are both this near to it, as a share of its reach.
_NEARLY_CLOSED = 0.1
# In millimetres: what rounding may leave of a distance that is really 0.
NOISE = 1e-9
# Of the budget, for each segment of an edge. It also bounds the memory that the segments take.
STEPS_PER_SEGMENT = 100
SEGMENTS_AT_ONCE = 50_000


class Edges:
    """The arrays have an entry for each edge of the topology. Lengths are in millimetres."""

    def __init__(self, topology: Topology, one_by_one: OneByOne, budget: Budget) -> None:
        self._topology, self._table, self._budget = topology, topology.table, budget
        table, rows, units = topology.table, topology.edges, topology.edge_units
        count = len(rows)
        self.failures = Failures(table.ids[rows])
        self.failures.record(topology.edge_vertices.min(1) < 0, "{} lacks a vertex")
        twice = np.arange(count).repeat(2)
        points, failures = one_by_one.points(topology.edge_vertices.ravel(), units.of(twice))
        self.failures.inherit(twice, failures, np.arange(2 * count))
        # (n, 2, 3): the start and the end vertex.
        self.ends = points.reshape(count, 2, 3)
        # The row of the curve behind any surface curve or trimmed curve, and whether the edge runs along it.
        self.curve_rows, self._senses = self._basis_curves()
        self.failures.record((rows >= 0) & ~table.has(self.curve_rows, "curve"), "{} has no curve")
        self.failures.record(self._senses == 0, "{} has no usable same_sense")
        # (n, 2): the curve's parameters at the start and at the end, and how far the vertices are from the curve.
        self.limits, self.gaps = np.zeros((count, 2)), np.zeros((count, 2))
        # Whether the vertices come in the other order than `same_sense` says.
        self.reversed = np.zeros(count, dtype=bool)
        self.curves, self.curve_numbers, settled = self._read_curves(one_by_one)
        self._find_limits(np.flatnonzero(~self.failures.failed & ~settled))
        self.spans = self.curves.spans_between(self.curve_numbers, 0, *np.sort(self.limits, 1).T)
        self.failures.record(~budget.spend(units.models, STEPS_PER_SEGMENT * self.spans), EXHAUSTED)
        self.lengths, self.centres = np.full(count, np.nan), np.full((count, 3), np.nan)
        # (n, 2, 3): the least and the greatest coordinates.
        self.boxes = np.sort(self.ends, 1)
        measurable = np.flatnonzero(~self.failures.failed)
        for block in blocks(self.spans[measurable], SEGMENTS_AT_ONCE):
            self._integrate(measurable[block])
        self.failures.record_lost(~(self.lengths + self.gaps.sum(1) < LARGEST), units.models, budget)

    def points(self, edges: Array, at: Array) -> tuple[Array, Array]:
        """(n, k) parameters to (n, k, 3) points and tangents."""
        points, tangents = self.curves.evaluate(self.curve_numbers[edges].repeat(at.shape[1]), at.reshape(-1, 1))
        return points.reshape(*at.shape, 3), tangents.reshape(*at.shape, 3)

    def _basis_curves(self) -> tuple[Array, Array]:
        """The vertices bound an edge, so a trimmed curve adds nothing but its sense."""
        table, rows = self._table, self._topology.edges
        curves, senses = table.one(rows, "edge_geometry"), np.where(rows < 0, 1, table.flag(rows, "same_sense"))
        for _ in range(4):
            curves = table.unwrap(curves, ("curve_3d", None))[0]
            if not len(trimmed := np.flatnonzero(table.has(curves, "trimmed_curve"))):
                break
            senses[trimmed] *= table.flag(curves[trimmed], "sense_agreement")
            curves[trimmed] = table.one(curves[trimmed], "basis_curve")
        return curves, senses

    def _read_curves(self, one_by_one: OneByOne) -> tuple[Shapes, Array, Array]:
        """The curves, the number of each edge's, and which edges have their limits already."""
        table, rows, units = self._table, self.curve_rows, self._topology.edge_units
        parts: list[tuple[Family, Array]] = []
        numbers = np.arange(len(rows))
        left = ~self.failures.failed

        def add(family: Family, own: Array) -> None:
            parts.append((family, own))
            left[own] = False

        if len(own := np.flatnonzero(left & (self._topology.edges < 0))):
            chords = self.ends[own, 1] - self.ends[own, 0]
            along = finite(chords / lengths(chords)[:, None])
            add(Flats(self.ends[own, 0] / units.millimetres[own, None], along[:, None]), own)
        if len(own := np.flatnonzero(left & table.has(rows, "line"))):
            vectors = table.one(rows[own], "dir")
            origins, along = (
                triples(table, table.one(rows[own], "pnt")),
                directions(table, table.one(vectors, "orientation")),
            )
            sound = np.isfinite(origins + along).all(1) & (table.number(vectors, "magnitude") >= 0)
            add(Flats(origins[sound], along[sound, None]), own[sound])
        for label, sizes in (("circle", ("radius", "radius")), ("ellipse", ("semi_axis_1", "semi_axis_2"))):
            if len(own := np.flatnonzero(left & table.has(rows, label))):
                placements = table.one(rows[own], "position")
                origins, axes, parallel = frames(table, placements)
                self.failures.record(own[parallel], "{} has no usable axes", table.ids[placements[parallel]])
                semi_axes = np.stack([table.number(rows[own], name) for name in sizes], 1)
                sound = ~parallel & np.isfinite(origins + axes.sum(1)).all(1) & (semi_axes > 0).all(1)
                add(Ellipses(origins[sound], axes[sound], semi_axes[sound]), own[sound])
        if len(own := np.flatnonzero(left & table.has(rows, "b_spline_curve", "polyline"))):
            # Edges that share a spline share its entry, since it may be large.
            _, firsts, copies = np.unique(rows[own] + 1j * units.millimetres[own], True, True)
            numbers[own] = own[firsts][copies]
            for family, chosen in spline_curves(table, rows[own[firsts]]):
                add(family, own[firsts][chosen])
            left[own] = left[numbers[own]]
            numbers[left] = np.flatnonzero(left)
        stretches = dict(one_by_one.each(left, self._topology.edges, units, self.failures, _stretch))
        if stretches:
            parts.append((Singles([each.curve for each in stretches.values()]), np.array(list(stretches))))
        curves = Shapes(1, [part for part in parts if len(part[1])], units.models, units.millimetres, self._budget)
        if stretches:
            self._take_stretches(curves, stretches)
        return curves, numbers, left

    def _take_stretches(self, curves: Shapes, stretches: dict[int, Stretch]) -> None:
        own = np.array(list(stretches))
        forward = np.array([each.forward for each in stretches.values()])
        limits = np.array([(each.low, each.high) for each in stretches.values()])
        self.limits[own] = np.where(forward[:, None], limits, limits[:, ::-1])
        self.reversed[own] = forward != (self._table.flag(self._topology.edges[own], "same_sense") > 0)
        ends = self.ends[own].reshape(-1, 3)
        feet = curves.project(own.repeat(2), ends, self.limits[own].reshape(-1, 1)).points
        self.gaps[own] = lengths(feet - ends).reshape(-1, 2)

    def _find_limits(self, edges: Array) -> None:
        curves, which, senses = self.curves, self.curve_numbers[edges], self._senses[edges]
        # The vertex that should come first on the curve, and the one that should come last.
        ends = np.where(senses[:, None, None] > 0, self.ends[edges], self.ends[edges, ::-1])
        box, periods = curves.box[which, 0], curves.periods[which, 0]
        at, gaps = box.copy(), np.full(box.shape, np.inf)
        # Most splines end at their vertices. That spares a search, and settles where one passes a vertex twice.
        spline = np.flatnonzero(self._table.has(self.curve_rows[edges], "b_spline_curve", "polyline"))
        points = self.points(edges[spline], np.column_stack([box[spline], box[spline] @ [[0.7, 0.4], [0.3, 0.6]]]))[0]
        gaps[spline] = lengths(points[:, :2] - ends[spline])
        reach = np.zeros(len(edges))
        reach[spline] = lengths(points - ends[spline, :1]).max(1)
        ends_near = gaps.max(1) < _NEARLY_CLOSED * reach
        sought = np.nonzero(~(gaps < NOISE))
        found, feet, _ = curves.nearest(which[sought[0]], ends[sought])
        distances = lengths(feet - ends[sought])
        at[sought] = np.where(gaps[sought] <= distances + NOISE, at[sought], found[:, 0])
        gaps[sought] = np.minimum(gaps[sought], distances)

        vertices = self._topology.edge_vertices[edges]
        size = np.where(self.curves.is_exact[which], self._radii(edges), np.maximum(reach, self._radii(edges)))
        tolerances = np.minimum(self._topology.edge_units.tolerances[edges], ROUNDING * size)
        closed = (vertices[:, 0] == vertices[:, 1]) | (lengths(ends[:, 0] - ends[:, 1]) <= tolerances)
        turn = np.where(closed, 0, (at[:, 1] - at[:, 0]) % periods)
        at[:, 1] = np.where(periods > 0, at[:, 0] + np.where(turn > 0, turn, periods), at[:, 1])
        whole = closed & ends_near & (periods == 0)
        at[whole] = box[whole]
        self.reversed[edges] = at[:, 1] < at[:, 0]
        self.limits[edges] = np.where(senses[:, None] > 0, at, at[:, ::-1])
        self.gaps[edges] = np.where(senses[:, None] > 0, gaps, gaps[:, ::-1])
        lost = edges[~np.isfinite(at).all(1)]
        self.failures.record_lost(lost, self._topology.edge_units.models, self._budget)
        self.limits[lost] = 0

    def _radii(self, edges: Array) -> Array:
        """Of circles and ellipses; else 0."""
        sizes = [self._table.number(self.curve_rows[edges], name) for name in ("radius", "semi_axis_1")]
        return finite(np.fmax(*sizes)) * self._topology.edge_units.millimetres[edges]

    def _integrate(self, edges: Array) -> None:
        owners, limits = self.curves.divide(self.curve_numbers[edges], 0, *self.limits[edges].T)
        at = at_nodes(limits)
        points, tangents = self.points(edges[owners], at)
        weights = lengths(tangents) * WEIGHTS * np.abs(np.diff(limits))
        self.lengths[edges] = total = sums(weights.sum(1), owners, len(edges))
        centres = sums(np.einsum("nk,nkc->nc", weights, points), owners, len(edges)) / total[:, None]
        self.centres[edges] = np.where(total[:, None] > 0, centres, self.ends[edges, 0])
        # A coordinate has an extreme where its derivative changes sign. Three steps of regula falsi find it.
        segments, nodes, axes = np.nonzero(tangents[:, :-1] * tangents[:, 1:] < 0)
        a, b = at[segments, nodes], at[segments, nodes + 1]
        slope_a, slope_b = tangents[segments, nodes, axes], tangents[segments, nodes + 1, axes]
        extremes = np.empty((0, 3))
        for _ in range(3 if len(segments) else 0):
            root = a + (b - a) * slope_a / (slope_a - slope_b)
            extremes, slopes = (each[:, 0] for each in self.points(edges[owners[segments]], root[:, None]))
            slope = slopes[np.arange(len(axes)), axes]
            a, slope_a = np.where(slope * slope_a > 0, (root, slope), (a, slope_a))
            b, slope_b = np.where(slope * slope_a > 0, (b, slope_b), (root, slope))
        holders = np.append(owners, owners[segments])
        low = minima(np.concatenate([points.min(1), extremes]), holders, len(edges))
        high = maxima(np.concatenate([points.max(1), extremes]), holders, len(edges))
        self.boxes[edges] = np.stack([np.fmin(low, self.boxes[edges, 0]), np.fmax(high, self.boxes[edges, 1])], 1)


def _stretch(builder: Builder, edge: Instance) -> Stretch:
    return stretch_of(edge, builder.curve(reference(edge, "edge_geometry")), builder)
