"""Triangulates the faces of a B-rep as they are written. docs/meshes.md describes the method."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from ...log import carrying_on
from ..budget import EXHAUSTED
from ..evaluation.attributes import Undecidable
from ..evaluation.placements import cross, lengths
from ..measuring.brep import Brep
from ..measuring.edges import NOISE
from ..measuring.faces import Faces
from ..measuring.loops import laps
from ..ragged import Array, anywhere, blocks, expand, maxima
from .domains import Domains
from .grids import Grids
from .mesh import Patch, normals_between
from .outlines import Outlines
from .polylines import Polylines, chords_needed
from .sheets import Sheet
from .size import require_feasible
from .tolerance import Tolerance

# A chord is split while it is longer than this many cells of a face, into at most so many parts at a time.
_LONGEST_CHORD = 1.6
_MOST_PARTS = 5
# How often chords are split for their length, then because they cross, and how often triangles are split.
_LENGTH_ROUNDS, _CROSSING_ROUNDS, _REFINING_ROUNDS = 2, 4, 4
# The share of the tolerance that a side may sag by. The middle of a triangle can be a third farther off.
_SIDE_SAG = 0.75
# A normal is only noise where the surface covers less than this share of what it does at most in the face.
_NO_NORMAL = 1e-6
# Of the budget, for each cell of a grid. It also bounds the memory that the triangles take.
_STEPS_PER_CELL = 20
_POINTS_AT_ONCE = 100_000
# As where a face is bounded by two edges on one straight line.
_TOO_THIN = "its edges lie on each other, so there is no room for a triangle"


class FaceMeshes:
    """`patches` and `unmeshed` are by position in the topology, and have each of `faces` between them.

    `polylines` has the edges of those faces, and `edges` too.
    """

    def __init__(self, brep: Brep, faces: Array, edges: Array, tolerance: Tolerance) -> None:
        topology = brep.topology
        edges = np.union1d(edges, topology.use_edges[topology.uses_of_face.take(faces)[1]])
        batches = [_Batch(brep, batch, tolerance) for batch in brep.batches(faces)]
        if tolerance.chord:
            # No tolerance lessens the chords that only keep a small circle round.
            alone = Tolerance(tolerance.chord, np.inf)
            cells = np.concatenate([np.empty((0, 2)), *(batch.grids.cells_needed(alone) for batch in batches)])
            require_feasible(tolerance.chord, cells, chords_needed(brep.edges, edges, alone), len(brep.table.ids))
        self.polylines = Polylines(brep.edges, edges, tolerance)
        for _ in range(_LENGTH_ROUNDS):
            self._split(batches, (batch.long_chords(self.polylines) for batch in batches))
        for rounds_left in range(_CROSSING_ROUNDS, -1, -1):
            crossed = [batch.triangulate(self.polylines) for batch in batches]
            if rounds_left:
                self._split(batches, ((chords, 3) for chords in crossed))
        self.patches = {face: patch for batch in batches for face, patch in batch.patches()}
        self.unmeshed = {face: brep.failures.reason(face) for face in faces[brep.failures.failed[faces]].tolist()}
        for domains in (batch.domains for batch in batches):
            failed = np.flatnonzero(domains.failures.failed).tolist()
            self.unmeshed |= {int(domains.faces[face]): domains.failures.reason(face) for face in failed}

    def _split(self, batches: list[_Batch], wishes: Iterable[tuple[Array, Array | int]]) -> None:
        """Each wish is some chords, of which -1 stands for none, and into how many parts to cut them."""
        parts = np.ones(len(self.polylines.points) + 1, dtype=int)
        for chords, counts in wishes:
            np.maximum.at(parts, chords, counts)
        if (parts[:-1] > 1).any():
            edges = self.polylines.split(parts[:-1])
            for batch in batches:
                batch.outdate(edges)


class _Batch:
    """As many faces as can be traced at once, numbered from 0."""

    def __init__(self, brep: Brep, faces: Array, tolerance: Tolerance) -> None:
        self._brep, self._tolerance = brep, tolerance
        self.domains = domains = Domains(Faces(brep, faces))
        rows = brep.surfaces.rows[faces]
        self._is_flat = brep.table.has(rows, "plane") | (rows < 0)
        self.grids = Grids(brep.surfaces.shapes, domains, self._is_flat, tolerance)
        models = brep.topology.face_units.models[faces]
        domains.failures.record(~brep.budget.spend(models, _STEPS_PER_CELL * self.grids.sizes.prod(1)), EXHAUSTED)
        self._is_due = np.ones(len(faces), dtype=bool)
        # A face may be thinner than the gaps at its vertices, so that its two sides share both of theirs. Its chords
        # then enclose nothing until they are split, and follow the curves.
        has_gap = brep.edges.gaps[domains.use_edges].max(1, initial=0) > NOISE
        self._may_widen = anywhere(has_gap, domains.use_faces, len(faces))
        self._sheets: dict[int, Sheet] = {}

    def outdate(self, edges: Array) -> None:
        self._is_due |= anywhere(np.isin(self.domains.use_edges, edges), self.domains.use_faces, len(self._is_due))

    def long_chords(self, polylines: Polylines) -> tuple[Array, Array]:
        faces = np.flatnonzero(~self._is_flat & ~self.domains.failures.failed)
        sides = Outlines(self.domains, self.grids, polylines, faces, np.inf).whole
        reach = np.abs(sides.steps).max(1, initial=0)
        long = np.flatnonzero(reach > _LONGEST_CHORD)
        return sides.chords[long], np.rint(reach[long]).clip(2, _MOST_PARTS).astype(int)

    def triangulate(self, polylines: Polylines) -> Array:
        """Triangulates the faces whose edges have changed. Returns the chords that cross or enclose nothing."""
        faces = np.flatnonzero(self._is_due & ~self.domains.failures.failed)
        self._is_due[:] = False
        outlines = Outlines(self.domains, self.grids, polylines, faces, 2 * _LONGEST_CHORD)
        crossed = [np.empty(0, dtype=int)]
        for face in faces.tolist():
            self._sheets[face] = sheet = Sheet(self.domains, self.grids, face, outlines[face])
            try:
                crossed.append(sheet.triangulate())
            except Undecidable as failure:
                self.domains.failures.record_raised(face, failure)
            if self._may_widen[face] and not len(sheet.triangles):
                self._may_widen[face] = False
                crossed.append(sheet.outline.chords)
        return np.concatenate(crossed)

    def patches(self) -> Iterator[tuple[int, Patch]]:
        failures = self.domains.failures
        sheets = [sheet for face, sheet in self._sheets.items() if not failures.failed[face]]
        self._sheets = {}
        for block in blocks(np.array([len(sheet.cells) for sheet in sheets]), _POINTS_AT_ONCE):
            some = sheets[int(block[0]) : int(block[-1]) + 1]
            curved = [sheet for sheet in some if not self._is_flat[sheet.face]]
            for _ in range(_REFINING_ROUNDS):
                curved = curved and self._refine(curved)
            for sheet, points, normals in zip(some, *self._place(some), strict=True):
                try:
                    patch = _patch(sheet, points, normals)
                except Undecidable as failure:
                    failures.record_raised(sheet.face, failure)
                    continue
                face = int(self.domains.faces[sheet.face])
                yield face, patch if self._brep.surfaces.senses[face] > 0 else patch.turned()

    def _evaluate(self, faces: Array, cells: Array) -> tuple[Array, Array]:
        """(n, 3) points, and normals that are not of unit length."""
        at = self.grids.from_cells(faces, cells)
        points, partials = self._brep.surfaces.shapes.evaluate(self.domains.surfaces[faces], at)
        return points, cross(partials[:, 0], partials[:, 1])

    def _place(self, sheets: list[Sheet]) -> tuple[list[Array], list[Array]]:
        """The points of each sheet on its surface, and the unit normals there, or NaN."""
        counts = np.array([len(sheet.cells) for sheet in sheets])
        owners = expand(counts)[0]
        faces = np.array([sheet.face for sheet in sheets])[owners]
        points, normals = self._evaluate(faces, np.concatenate([sheet.cells for sheet in sheets]))
        sizes = lengths(normals)
        normals /= np.where(sizes > _NO_NORMAL * maxima(sizes, owners, len(sheets))[owners], sizes, np.nan)[:, None]
        return np.split(points, np.cumsum(counts)[:-1]), np.split(normals, np.cumsum(counts)[:-1])

    def _refine(self, sheets: list[Sheet]) -> list[Sheet]:
        """Halves the inner sides that sag too far from the surface. Returns the sheets that had any."""
        sides = [sheet.inner_sides() for sheet in sheets]
        owners = expand(np.array(list(map(len, sides))))[0]
        faces = np.array([sheet.face for sheet in sheets])[owners]
        ends = np.concatenate([sheet.cells[own] for sheet, own in zip(sheets, sides, strict=True)])
        steps = ends[:, 1] - ends[:, 0]
        middles = ends[:, 0] + (steps - laps(steps, (self.grids.sizes * self.grids.is_round)[faces])) / 2
        chords = np.concatenate([points[own] for points, own in zip(self._place(sheets)[0], sides, strict=True)])
        points, normals = self._evaluate(faces, middles)
        sags = np.abs(np.einsum("nc,nc->n", points - chords.mean(1), normals)) / lengths(normals)
        wrong = np.flatnonzero(sags > _SIDE_SAG * self._tolerance.allowed_sags(lengths(chords[:, 1] - chords[:, 0])))
        models = self._brep.topology.face_units.models[self.domains.faces[faces[wrong]]]
        wrong = wrong[self._brep.budget.spend(models, _STEPS_PER_CELL)]
        numbers, starts = np.unique(owners[wrong], return_index=True)
        refined: list[Sheet] = []
        for number, own in zip(numbers.tolist(), np.split(wrong, starts[1:]), strict=False):
            sheet = sheets[int(number)]
            # The triangles that it has already are kept if this fails.
            with carrying_on(Undecidable):
                sheet.refine(middles[own])
                refined.append(sheet)
        return refined


def _patch(sheet: Sheet, points: Array, normals: Array) -> Patch:
    """With the edges' own points, and without the triangles that a pole has made into lines."""
    points[: len(sheet.outline.points)] = sheet.outline.points
    points = points[sheet.twins]
    corners = points[sheet.triangles]
    triangles = sheet.triangles[(corners != corners[:, [1, 2, 0]]).any(2).all(1)]
    if not np.isfinite(corners).all():
        raise Undecidable("its geometry cannot be computed")
    if not len(triangles):
        raise Undecidable(_TOO_THIN)
    is_used = np.zeros(len(points), dtype=bool)
    is_used[triangles] = True
    points, normals, triangles = points[is_used], normals[is_used], (np.cumsum(is_used) - 1)[triangles]
    if (lacking := np.isnan(normals).any(1)).any():
        normals[lacking] = normals_between(points, triangles)[lacking]
    return Patch(points, normals, triangles)
