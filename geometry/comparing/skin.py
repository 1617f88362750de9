"""The faces of one side's bodies, measured: exact ones, tessellated ones and lines behind one interface."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..batches.reading import triples
from ..box_tree import BoxTree
from ..budget import Budget
from ..measuring.bodies import spread as scattered
from ..measuring.boxes import unite
from ..measuring.brep import Brep
from ..meshing.polylines import Polylines
from ..meshing.tolerance import Tolerance
from ..ragged import Array, Ragged, best, expand, finite, position, put, ranks_of
from ..wireframe import curve_points
from .contents import Contents
from .digests import Written
from .exact_faces import ExactFaces
from .samples import Feet, Outliers, Samples, Spread, joined, no_feet, samples_of
from .triangle_faces import TriangleFaces

# In square millimetres: what a face counts for that has no area, or cannot be measured.
_LEAST_AREA = 1e-12
# The most faces of one body that have probes, and how many further probes a body with few faces gets.
_PROBED_FACES, _MORE_PROBES = 100, 120


class Skin:
    """The arrays have an entry for each face of the contents. Lengths are in millimetres, in each body's frame."""

    def __init__(self, contents: Contents, budget: Budget, tolerance: float) -> None:
        self.contents = contents
        table, rows, count = contents.table, contents.rows, len(contents.rows)
        brep = Brep(table, contents.contexts, budget)
        self._topology = brep.topology
        # By face: why it cannot be measured.
        self.unusable = dict(contents.unread)
        faces = position(brep.topology.faces, rows)
        exact = np.flatnonzero(faces >= 0)
        self.unusable |= {
            int(i): brep.failures.reason(int(faces[i])) for i in exact[brep.failures.failed[faces[exact]]]
        }
        exact = exact[~brep.failures.failed[faces[exact]]]
        flat = contents.triangles | contents.lines | dict(self._lines(brep))
        self._exact = ExactFaces(brep, faces[exact], tolerance) if len(exact) else None
        self._flat = TriangleFaces(list(flat.values())) if flat else None
        self._parts = [
            (part, own) for part, own in ((self._exact, exact), (self._flat, np.array(list(flat), dtype=int))) if part
        ]
        self.outliers = Outliers(np.empty(0, dtype=int), np.empty((0, 3)), np.empty(0))
        if self._exact:
            failures, outliers = self._exact.failures, self._exact.outliers
            self.unusable |= {int(exact[i]): failures.reason(i) for i in np.flatnonzero(failures.failed).tolist()}
            self.outliers = outliers._replace(faces=exact[outliers.faces])
        # Each face's number among the exact ones, or among the others.
        self._numbers, self.is_exact = np.full(count, -1), np.isin(np.arange(count), exact)
        self.spread = Spread(np.zeros(count), np.zeros((count, 3)), np.zeros((count, 3, 3)))
        self.gaps, self.boxes = np.zeros(count), np.zeros((count, 2, 3))
        for part, own in self._parts:
            self._numbers[own] = np.arange(len(own))
            put((*self.spread, self.gaps, self.boxes), own, (*part.spread, part.gaps, part.boxes))
        others = np.flatnonzero(self._numbers < 0).tolist()
        self.unusable = dict.fromkeys(others, "it is not described by faces or by bounded curves") | self.unusable
        self.is_usable = ~np.isin(np.arange(count), list(self.unusable))
        self._stand_in_for_unusable()
        self.spread.areas.clip(_LEAST_AREA, out=self.spread.areas)

        bodies, listed = contents.faces_of_body.take(np.arange(len(contents.roots)))
        self.body_spread = self.spread.of(listed).united(bodies, len(contents.roots))
        self.body_boxes = finite(unite(self.boxes[listed], bodies, len(contents.roots)))
        self._bodies, self._listed = bodies[self.is_usable[listed]], listed[self.is_usable[listed]]
        self._tree = BoxTree(self.boxes[self._listed], self._bodies, len(contents.roots))

    def _lines(self, brep: Brep) -> Iterator[tuple[int, Array]]:
        """Yields the (k, 3) points of each edge, curve and point that stands by itself."""
        table, rows, units = self.contents.table, self.contents.rows, self.contents.units
        edges = position(brep.topology.edges[brep.topology.edges >= 0], rows)
        if len(own := np.flatnonzero(edges >= 0)):
            own = own[~brep.edges.failures.failed[edges[own]]]
            polylines = Polylines(brep.edges, np.unique(edges[own]), Tolerance())
            yield from ((face, polylines[int(edges[face])]) for face in own.tolist())
        own = np.flatnonzero(table.has(rows, "curve"))
        curves = table.instances(rows[own])
        for face in own.tolist():
            if points := curve_points(curves[int(rows[face])], float(units.radians[face])):
                yield face, np.array(points) * units.millimetres[face]
        points = triples(table, rows) * units.millimetres[:, None]
        yield from ((face, points[face, None]) for face in np.flatnonzero(np.isfinite(points).all(1)).tolist())

    def _stand_in_for_unusable(self) -> None:
        """Each counts as a speck at the mean of the points that it refers to, so that its body has a place."""
        contents, faces = self.contents, np.flatnonzero(~self.is_usable)
        found = contents.references.written(contents.rows[faces]) if len(faces) else []
        # By face, in millimetres.
        self.written: dict[int, Written] = {}
        for whole in (*self.spread, self.gaps, self.boxes):
            whole[faces] = 0
        for face, each in zip(faces.tolist(), found, strict=True):
            if each and len(each.points):
                points = each.points * contents.units.millimetres[face]
                self.boxes[face] = self.spread.centroids[face] = finite(points).mean(0)
                if contents.digests[face] and face not in contents.unread:
                    self.written[face] = each._replace(points=points)

    @cached_property
    def samples(self) -> Samples:
        """Those of one face stand together, the inner ones first."""
        none = samples_of(np.empty(0, dtype=int), np.empty((0, 3)), np.empty((0, 3)), inner=False)
        parts = [(part.samples(), own) for part, own in self._parts]
        every = joined([none, *(some._replace(faces=own[some.faces]) for some, own in parts)])
        every = every.of(np.isfinite(every.points.sum(1)))
        return every.of(np.argsort(every.faces, kind="stable"))

    @cached_property
    def samples_of_face(self) -> Ragged:
        return Ragged.grouping(self.samples.faces, len(self.gaps))

    @cached_property
    def probes(self) -> Ragged:
        """Lists some samples of each body, so that the first few stand for it: of large faces and of others in turn."""
        is_sampled = self.samples_of_face.counts[self._listed] > 0
        bodies, faces = self._bodies[is_sampled], self._listed[is_sampled]
        turns = np.full(len(faces), np.inf)
        for order in (best(self.spread.areas[faces], bodies, _PROBED_FACES), scattered(bodies, _PROBED_FACES)):
            turns[order] = np.minimum(turns[order], ranks_of(bodies[order]))
        chosen = best(-turns, bodies, _PROBED_FACES)
        starts, counts = self.samples_of_face.starts[faces[chosen]], self.samples_of_face.counts[faces[chosen]]
        firsts = np.stack([starts, starts + counts // 4, starts + counts - 1], 1).ravel()
        # Three to a face are too few for a body with few faces, whose corners they may all miss.
        few = chosen[np.bincount(bodies)[bodies[chosen]] < _MORE_PROBES / 3]
        owners, others = self.samples_of_face.take(faces[few])
        more = scattered(bodies[few][owners], _MORE_PROBES)
        holders = np.append(bodies[chosen].repeat(3), bodies[few][owners[more]])
        return Ragged.of(holders, np.append(firsts, others[more]), len(self.contents.roots))

    def first_probes(self, bodies: Array, most: int) -> tuple[Array, Array]:
        """Gives up to so many probes of each body, each with its body's position in `bodies`."""
        owners, ranks = expand(self.probes.counts[bodies].clip(max=most))
        return owners, self.probes.values[self.probes.starts[bodies[owners]] + ranks]

    @cached_property
    def edges_of_face(self) -> Ragged:
        """Lists a key for each edge. Faces of one body that have a key in common are neighbours."""
        faces = [np.empty(0, dtype=int), *(own[part.edges[0]] for part, own in self._parts)]
        keys = [np.empty(0, dtype=np.uint64), *(part.edges[1] for part, _ in self._parts)]
        return Ragged.of(np.concatenate(faces), np.concatenate(keys), len(self.gaps))

    def edge_rows(self, rows: Array) -> Array:
        """Gives the rows of the edges that the faces in these rows of the table use."""
        faces = position(self._topology.faces, rows)
        uses = self._topology.uses_of_face.take(faces[faces >= 0])[1]
        return np.unique(self._topology.edges[self._topology.use_edges[uses]])

    def faces_near(self, points: Array, bodies: Array, reach: Array, most: int) -> Iterator[tuple[Array, Array]]:
        """Works as `BoxTree.near` does, on the boxes of the faces of each point's body."""
        return ((queries, self._listed[found]) for queries, found in self._tree.near(points, bodies, reach, most))

    def feet(self, points: Array, faces: Array, reach: Array, slack: Array, most: int, *, thorough: bool) -> Feet:
        """Works as `ExactFaces.feet` does, on faces of any kind."""
        result = no_feet(len(points))
        for part, _ in self._parts:
            if len(own := np.flatnonzero(self.is_usable[faces] & (self.is_exact[faces] == (part is self._exact)))):
                given = points[own], self._numbers[faces[own]], reach[own], slack[own], most
                found = part.feet(*given, thorough=thorough) if isinstance(part, ExactFaces) else part.feet(*given)
                put(result, own, found)
        return result

    def is_on_outline(self, points: Array, faces: Array, reach: Array, *, vertices_only: bool) -> Array:
        """Works as `ExactFaces.is_on_outline` does. Of other faces it says no."""
        result = self.is_exact[faces] & self.is_usable[faces]
        if self._exact:
            result[result] = self._exact.is_on_outline(
                points[result], self._numbers[faces[result]], reach[result], vertices_only=vertices_only
            )
        return result
