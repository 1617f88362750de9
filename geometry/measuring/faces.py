"""Works out which part of its surface each face is, what is wrong with its loops, and the integrals over it."""

# The types of shapely's functions leave their keyword arguments unknown.
# pyright: reportUnknownMemberType=false

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from ..evaluation.attributes import Undecidable
from ..evaluation.placements import lengths
from ..ragged import Array, Ragged, anywhere, best, finite, sums
from .arrangement import Arrangement, mean_width, rings
from .brep import Brep
from .charts import Charts
from .integrals import AREA, Moments, integrate
from .loops import Loops
from .quadrature import at_nodes

# How far a polygon may stray from its loop, as a share of the loop's size: at the first look, and at a close one.
_COARSE, FINE = 2e-4, 1e-5
# The step of the finite differences that give a chart's scale.
_STEP = 1e-6
# Two faces continue each other, or fold back onto each other, where the cosine of their normals is beyond this.
_TANGENT = 0.99
# No loop is this far from the origin of its chart.
_CHART_REACH = 8
_FRAME = shapely.box(-_CHART_REACH, -_CHART_REACH, _CHART_REACH, _CHART_REACH).exterior


class LoopFault(NamedTuple):
    # In millimetres: of the region that is enclosed the wrong way round, twice, or in the wrong place.
    width: float
    # (3,)
    point: Array
    # The ids of the bounds.
    bounds: list[int]


class Faces:
    """Some faces of a B-rep, numbered from 0 here. `moments` has an anchor for each face."""

    def __init__(self, brep: Brep, faces: Array, moments: Moments | None = None) -> None:
        self.brep, self.faces, self._moments, count = brep, faces, moments, len(faces)
        self.loops = loops = Loops(brep, faces)
        self.charts = charts = Charts(brep, loops)
        self.failures = loops.failures
        # By face.
        self.crossings: dict[int, LoopFault] = {}
        # What each chart has outside the loops, once it is needed.
        self._complements: Array = np.full(count, None, dtype=object)
        self._bounds = np.flatnonzero(charts.is_bound & ~self.failures.failed[loops.loop_faces])
        self._bounds_of_face = Ragged.of(loops.loop_faces[self._bounds], self._bounds, count)
        owners = loops.loop_faces
        enclosed, runs = self._enclosed()
        is_outer, depths, holds = self._arrange()
        # On a closed surface, a loop that runs clockwise is a hole in the whole surface.
        is_free = charts.is_closed & ~charts.has_seam
        is_band = anywhere(charts.turns != 0, owners, count) & charts.periods.all(1)
        # (faces,): whether the face is what the chart has outside its loops.
        self.is_outside = is_free & ~is_band & ~anywhere(is_outer & (holds | (runs > 0)), owners, count)
        is_outer &= ~self.is_outside[owners]
        misplaced = ~is_outer & (depths != np.where(self.is_outside[owners], 0, 1))
        wanted = np.where(is_outer, 1, -1)
        turned = ((runs == -wanted) & ~misplaced) | (np.abs(charts.turns) > 1)
        # (faces, COLUMNS), with the normal that `same_sense` gives.
        self.integrals = sums(enclosed * wanted[:, None], owners, count)
        if len(free := np.flatnonzero(is_free & ~self.failures.failed)):
            whole = self._whole_surfaces(free)
            self.integrals[free] += whole * self.is_outside[free, None]
            may_turn = (charts.bound_counts[free] == 1 + is_band[free]) & ~anywhere(turned, owners, count)[free]
            may_turn &= 2 * self.integrals[free, AREA] > whole[:, AREA]
            folded = np.flatnonzero(may_turn)[self._folds_back(free[may_turn])]
            self.integrals[free[folded]] = whole[folded] - self.integrals[free[folded]]
            self.is_outside[free[folded]] ^= True
            turned |= np.isin(owners, free[folded])
        self.integrals[:, AREA] = np.abs(self.integrals[:, AREA])
        self.integrals[:, 1:] *= brep.surfaces.senses[faces, None]
        self.failures.record_lost(
            ~np.isfinite(self.integrals.sum(1)), brep.topology.face_units.models[faces], brep.budget
        )
        # (faces,): -1 where all the loops run as they would for the opposite normal.
        self.loop_senses = np.where(
            anywhere(charts.is_bound & ~turned, owners, count) | (charts.bound_counts == 0), 1, -1
        )
        # (faces,): whether more than a hole runs the wrong way.
        self.is_outer_reversed = anywhere(
            turned & (is_outer | self.is_outside[owners] | (charts.turns != 0)), owners, count
        )
        self.is_outer_reversed |= self.loop_senses < 0
        self.widths = mean_width(self.integrals[:, AREA], sums(loops.perimeters, owners, count))
        widths: Array = mean_width(enclosed[:, AREA], loops.perimeters)
        widths[charts.turns != 0] = self.widths[owners[charts.turns != 0]]
        self.reversals, self.misplacements = self._faults(turned, widths), self._faults(misplaced, widths)

    def _enclosed(self) -> tuple[Array, Array]:
        """(loops, COLUMNS): the integrals over what each loop encloses in the chart.

        And (loops,): 1 if the loop says that this belongs to the face, -1 if it says that this does not.
        """
        loops, charts = self.loops, self.charts
        owners, chosen = charts.paths_of_loop.take(self._bounds)
        faces = loops.loop_faces[self._bounds[owners]]
        values = self._integrate(faces, loops.paths[chosen], charts.bases[faces])
        enclosed, faces = sums(values, self._bounds[owners], len(loops.loops)), loops.loop_faces
        # A loop that goes round may lie on the very line from which the areas are taken.
        by_turn = (charts.turns != 0) & ~charts.is_capped[faces]
        signs = np.where(by_turn, np.sign(charts.turns) * charts.outwards[faces], np.sign(enclosed[:, AREA]))
        # A loop whose edges had to be put in order has no direction of its own to get wrong.
        is_known = ~self.brep.is_rechained[loops.loops] | charts.is_closed[faces]
        return enclosed * signs[:, None], signs * charts.senses * is_known

    def _integrate(self, faces: Array, paths: Array, bases: Array) -> Array:
        moments = self._moments and self._moments._replace(anchors=self._moments.anchors[faces])
        shapes, surfaces, across = self.brep.surfaces.shapes, self.loops.surfaces[faces], self.charts.across[faces]
        return integrate(shapes, self.brep.budget, surfaces, paths, across, bases, moments)

    def _whole_surfaces(self, faces: Array) -> Array:
        """(n, COLUMNS), for closed surfaces: from a path once round the far end of `across`."""
        shapes, result = self.brep.surfaces.shapes, np.zeros((len(faces), self.integrals.shape[1]))
        for axis in range(2):
            own = np.flatnonzero(self.charts.around[faces] == axis)
            box = shapes.box[self.loops.surfaces[faces[own]]]
            owners, spans = shapes.divide(self.loops.surfaces[faces[own]], axis, *box[:, axis].T)
            paths = np.empty((len(owners), 5, 2))
            paths[..., axis], paths[..., 1 - axis] = at_nodes(spans), box[owners, 1 - axis, 1:]
            values = self._integrate(faces[own[owners]], paths, box[owners, 1 - axis, 0])
            result[own] = sums(values, owners, len(own)) * (2 * axis - 1)
        return result

    def _arrange(self) -> tuple[Array, Array, Array]:
        """(loops,): whether each is its face's outer loop, how many others hold it, and whether it holds any."""
        loops, charts = self.loops, self.charts
        is_outer, holds = np.zeros((2, len(loops.loops)), dtype=bool)
        is_outer[self._bounds] = True
        depths = np.where(is_outer, 0, -1)
        # Most faces have one loop that does not meet itself.
        is_plain = charts.bound_counts == 1
        single = self._bounds[is_plain[loops.loop_faces[self._bounds]]]
        if len(single):
            is_plain[loops.loop_faces[single]] = shapely.is_simple(rings(charts.polygons(single, _COARSE)))
        faces = np.flatnonzero(~is_plain & (self._bounds_of_face.counts > 0))
        polygons = charts.polygons(self._bounds_of_face.take(faces)[1], _COARSE)
        lists = Ragged(self._bounds_of_face.counts[faces], np.arange(len(polygons.counts)))
        is_marked = self.brep.table.has(self.brep.topology.loop_bounds[loops.loops], "face_outer_bound")
        for number, face in enumerate(faces.tolist()):
            own = self._bounds_of_face[face]
            try:
                found = self._arrangement(
                    face, Ragged(polygons.counts[lists[number]], polygons.take(lists[number])[1]), _COARSE
                )
                # A small hole may lie between a loop and its coarse polygon.
                if found.is_close or len(found.held) != len(own) - 1:
                    found = self._arrangement(face, charts.polygons(own, FINE), FINE)
            except (Undecidable, shapely.errors.ShapelyError) as failure:
                self.failures.record_raised(face, failure)
                continue
            depths[own], holds[own[found.holders]] = np.bincount(found.held, minlength=len(own)), True
            # The file's mark counts only between loops that lie side by side.
            scores = found.areas + (is_marked[own] & ~charts.is_closed[face]) * found.areas.max()
            is_outer[own] = np.arange(len(own)) == np.where(depths[own] == 0, scores, -1).argmax()
            if found.crossings:
                width, point, crossing = max(found.crossings, key=lambda each: each.width)
                self.crossings[face] = LoopFault(width, self._in_space(face, point[None])[0], self._ids(own[crossing]))
        return is_outer, depths, holds

    def _arrangement(self, face: int, polygons: Ragged, sag: float) -> Arrangement:
        def metric(point: Array) -> Array:
            points = self._in_space(face, point + np.array([[0, 0], [_STEP, 0], [0, _STEP]]))
            return np.linalg.qr(finite(points[1:] - points[0]).T / _STEP).R.T

        model = int(self.brep.topology.face_units.models[self.faces[face]])
        return Arrangement(polygons, sag, metric, partial(self.brep.budget.allows, model))

    def _in_space(self, face: int, points: Array) -> Array:
        surfaces = np.full(len(points), self.loops.surfaces[face])
        return self.brep.surfaces.shapes.evaluate(surfaces, self.charts.from_plane(face, points))[0]

    def _folds_back(self, faces: Array) -> Array:
        """Whether each face meets a neighbour in a knife's edge, and continues none smoothly.

        Any loop bounds some part of a sphere or a torus. So only its neighbours show that a fillet has the wrong
        `same_sense`: as written, it is the rest of the ball or the ring, which leaves them in the opposite direction.
        """
        brep, topology = self.brep, self.brep.topology
        owners, uses = topology.uses_of_face.take(self.faces[faces])
        pairs, others = brep.uses_of_edge.take(topology.use_edges[uses])
        both = np.stack([uses[pairs], others])
        senses = topology.use_senses[both] * topology.loop_senses[topology.use_loops[both]]
        sides = topology.loop_faces[topology.use_loops[both]]
        edges = topology.use_edges[others]
        kept = (sides[0] != sides[1]) & (senses[0] != senses[1]) & (brep.uses_of_edge.counts[edges] == 2)
        points = brep.edges.points(edges[kept], brep.edges.limits[edges[kept]].mean(1, keepdims=True))[0][:, 0]
        own, other = (brep.surfaces.project(side[kept], points)[2] for side in sides)
        cosines, owners = np.einsum("nc,nc->n", own, other), owners[pairs[kept]]
        return anywhere(cosines < -_TANGENT, owners, len(faces)) & ~anywhere(cosines > _TANGENT, owners, len(faces))

    def _faults(self, wrong: Array, widths: Array) -> dict[int, LoopFault]:
        """For each face with a loop that is marked as wrong: the widest of them, and a point on it."""
        loops = self.loops
        chosen = self._bounds[wrong[self._bounds] & ~self.failures.failed[loops.loop_faces[self._bounds]]]
        by_face = Ragged.of(loops.loop_faces[chosen], chosen, len(self.faces))
        segments = Ragged.grouping(loops.use_loops[loops.segments.uses], len(loops.loops))
        faults: dict[int, LoopFault] = {}
        for loop in chosen[best(widths[chosen], loops.loop_faces[chosen])].tolist():
            face, corners = int(loops.loop_faces[loop]), loops.segments.points[segments[loop], 0]
            faults[face] = LoopFault(
                float(widths[loop]), corners[np.lexsort(corners.T[::-1])[0]], self._ids(by_face[face])
            )
        return faults

    def _ids(self, loops: Array) -> list[int]:
        return self.brep.table.ids[self.brep.topology.loop_bounds[self.loops.loops[loops]]].tolist()

    def polygons(self, face: int) -> list[Array]:
        """Gives the (k, 3) corners of a close polygon for each loop of a face."""
        corners = self.charts.polygons(self._bounds_of_face[face], FINE)
        return np.split(self._in_space(face, corners.values), corners.starts[1:])

    def holds(self, faces: Array, at: Array) -> Array:
        """Whether each face holds the point of its surface with these (n, 2) parameters."""
        new = np.unique(faces)
        if len(new := new[shapely.is_missing(self._complements[new])]):
            owners, bounds = self._bounds_of_face.take(new)
            holes = rings(self.charts.polygons(bounds, FINE)) if len(bounds) else np.empty(0, dtype=object)
            # The test counts the rings that a ray crosses, so it needs no order among them, but a frame round them all.
            order = np.argsort(np.append(np.arange(len(new)), owners), kind="stable")
            indices = np.append(np.arange(len(new)), owners)[order]
            self._complements[new] = shapely.polygons(
                np.append(np.full(len(new), _FRAME, dtype=object), holes)[order], indices=indices
            )
            shapely.prepare(self._complements[new])
            # GEOS answers a prepared polygon's first question in another way, which fails on rings within rings.
            shapely.contains_xy(self._complements[new], 0, 0)
        points = self.charts.locate(faces, at).clip(-_CHART_REACH / 2, _CHART_REACH / 2)
        outside: Array = shapely.contains_xy(self._complements[faces], points[:, 0], points[:, 1])
        return (outside == self.is_outside[faces]) & ~self.failures.failed[faces] & np.isfinite(lengths(at))
