"""Reads the surface of each face."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...instance import Instance
from ..batches.elementary import Cones, Flats, Tori
from ..batches.family import Family
from ..batches.offsets import Offsets
from ..batches.reading import LARGEST, frames, spline_surfaces
from ..batches.shapes import Shapes
from ..batches.singles import Singles
from ..budget import Budget
from ..evaluation.attributes import Undecidable
from ..evaluation.builder import Builder
from ..evaluation.placements import axes_about, cross, lengths
from ..evaluation.projection import feet
from ..evaluation.shape import ROUNDING, Shape
from ..evaluation.surfaces import Revolution
from ..failures import Failures
from ..ragged import Array, finite, sums
from .edges import Edges
from .one_by_one import OneByOne
from .topology import Topology


class Surfaces:
    """Face `i` lies on shape `numbers[i]` of `shapes`. A face without a usable surface gets a failure."""

    def __init__(self, topology: Topology, edges: Edges, one_by_one: OneByOne, budget: Budget) -> None:
        self._table, self._units = table, units = topology.table, topology.face_units
        failures = topology.face_failures
        self.rows = rows = table.one(topology.faces, "face_geometry")
        # 1 where the face's normal is the cross product of its surface's derivatives, and -1 where it is the opposite.
        self.senses = table.flag(topology.faces, "same_sense")
        self.numbers = np.arange(len(rows))
        own = np.flatnonzero(table.has(rows, "surface"))
        self._is_inner = _on_inner_sheets(topology, edges, rows)
        # That sheet lies beyond the axis, where the derivatives of the plain torus give the opposite normal.
        self.senses[self._is_inner] *= -1
        keys = 2.0 * rows + self._is_inner + 1j * units.millimetres * (1 + units.radians)
        _, firsts, copies = np.unique(keys[own], True, True)
        self.numbers[own] = own[firsts][copies]
        self._failures = Failures(table.ids[rows])
        parts = [part for part in self._read(own[firsts]) if len(part[1])]
        left = np.zeros(len(rows), dtype=bool)
        left[own[firsts]] = True
        for _, chosen in parts:
            left[chosen] = False
        if singles := dict(one_by_one.each(left, rows, units, self._failures, _single)):
            parts.append((Singles(list(singles.values())), np.array(list(singles))))
            turned = [number for number, shape in singles.items() if shape.normal_sense < 0]
            self.senses[np.isin(self.numbers, turned)] *= -1
        failures.inherit(own, self._failures, self.numbers[own])

        is_polygon = ~table.has(topology.faces, "face_surface") & (topology.loops_of_face.counts > 0)
        is_polygon[topology.loop_faces[~table.has(topology.loop_rows, "poly_loop")]] = False
        if len(polygons := np.flatnonzero(is_polygon)):
            parts.append((_planes_through(topology, edges, polygons), polygons))
            self.senses[polygons] = 1
        failures.record(~is_polygon & ~table.has(rows, "surface"), "{} has no surface")
        failures.record(self.senses == 0, "{} has no usable same_sense")
        self.shapes = Shapes(2, parts, units.models, units.millimetres, budget)

    def project(self, faces: Array, points: Array, *, roughly: bool = False) -> tuple[Array, Array, Array]:
        """For (n, 3) points: the nearest (n, 2) parameters, the points there, and each face's unit normal there."""
        which = self.numbers[faces]
        at, found, partials = (
            self.shapes.project(which, points, roughly=True) if roughly else self.shapes.nearest(which, points)
        )
        return at, found, self.normals(faces, partials)

    def normals(self, faces: Array, partials: Array) -> Array:
        normals = cross(partials[:, 0], partials[:, 1])
        return normals * (self.senses[faces] / lengths(normals))[:, None]

    def _read(self, faces: Array) -> Iterator[tuple[Family, Array]]:
        table = self._table
        for family, chosen in spline_surfaces(table, self.rows[faces]):
            yield family, faces[chosen]
        distances = table.number(self.rows[faces], "distance")
        offsets = np.flatnonzero(table.has(self.rows[faces], "offset_surface") & (np.abs(distances) < LARGEST))
        for family, chosen in spline_surfaces(table, table.one(self.rows[faces[offsets]], "basis_surface")):
            yield Offsets(family, distances[offsets[chosen]]), faces[offsets[chosen]]
        faces = faces[table.has(self.rows[faces], "elementary_surface")]
        placements = table.one(self.rows[faces], "position")
        origins, axes, parallel = frames(table, placements)
        self._failures.record(faces[parallel], "{} has no usable axes", table.ids[placements[parallel]])
        placed = ~parallel & np.isfinite(origins + axes.sum(1)).all(1)
        faces, origins, axes = faces[placed], origins[placed], axes[placed]
        rows = self.rows[faces]
        own = table.has(rows, "plane")
        yield Flats(origins[own], axes[own, :2]), faces[own]

        radii, is_cone = table.number(rows, "radius"), table.has(rows, "conical_surface")
        angles = np.where(is_cone, table.number(rows, "semi_angle") * self._units.radians[faces], 0)
        cones = np.where(is_cone, (radii >= 0) & (angles > 0) & (angles < np.pi / 2), radii > 0)
        cones &= ~own & table.has(rows, "conical_surface", "cylindrical_surface")
        yield Cones(origins[cones], axes[cones], radii[cones], np.tan(angles[cones])), faces[cones]

        is_sphere = table.has(rows, "spherical_surface")
        majors = np.where(is_sphere, 0, table.number(rows, "major_radius"))
        minors = np.where(is_sphere, radii, table.number(rows, "minor_radius"))
        tori = ~own & ~cones & (minors > 0) & (is_sphere | (majors > 0))
        majors *= np.where(self._is_inner[faces] | ((table.flag(rows, "select_outer") < 0) & (majors < minors)), -1, 1)
        yield Tori(origins[tori], axes[tori], majors[tori], minors[tori]), faces[tori]
        self._failures.record(faces[~(own | cones | tori)], "{} has no usable radius or angle")


def _on_inner_sheets(topology: Topology, edges: Edges, rows: Array) -> Array:
    """Marks the (faces,) that lie on the inner of the two sheets of a torus whose major radius is below its minor.

    A degenerate_toroidal_surface says which sheet it means. On a plain one, only the face's edges tell.
    """
    table = topology.table
    majors, minors = table.number(rows, "major_radius"), table.number(rows, "minor_radius")
    faces = np.flatnonzero((majors < minors) & ~table.has(rows, "degenerate_toroidal_surface"))
    is_inner = np.zeros(len(rows), dtype=bool)
    if not len(faces):
        return is_inner
    origins, axes, _ = frames(table, table.one(rows[faces], "position"))
    owners, uses = topology.uses_of_face.take(faces)
    used, each = topology.use_edges[uses], faces[owners]
    middles = edges.points(used, edges.limits[used].mean(1, keepdims=True))[0][:, 0]
    arms = middles / topology.face_units.millimetres[each, None] - origins[owners]
    heights, radii = np.einsum("nc,nc->n", arms, axes[owners, 2]), lengths(cross(arms, axes[owners, 2]))
    inner, outer = (np.abs(np.hypot(radii + side * majors[each], heights) - minors[each]) for side in (1, -1))
    is_inner[faces] = sums(finite(outer - inner), owners, len(faces)) > ROUNDING * minors[faces]
    return is_inner


def _single(builder: Builder, surface: Instance) -> Shape:
    shape = builder.surface(surface)
    if isinstance(shape, Revolution) and _covers_itself(shape):
        raise Undecidable("{} covers itself, since its curve is the same on both sides of the axis", surface.id)
    return shape


def _covers_itself(surface: Shape) -> bool:
    """Whether a point is on the surface twice, with opposite normals. No face on it then has one side."""
    box = np.where(np.isfinite(surface.box), surface.box, [0.0, 1.0])
    point, partials = surface.evaluate((box @ [0.63, 0.37])[None])
    at, gaps = feet(surface, point)
    others = surface.evaluate(at[0, gaps[0] <= ROUNDING * surface.size])[1]
    return bool((cross(others[:, 0], others[:, 1]) @ cross(partials[0, 0], partials[0, 1]) < 0).any())


def _planes_through(topology: Topology, edges: Edges, faces: Array) -> Flats:
    """For faces that are poly loops and nothing else. The normal is by Newell's method."""
    owners, uses = topology.uses_of_face.take(faces)
    ends = edges.ends[topology.use_edges[uses]] / topology.face_units.millimetres[faces[owners], None, None]
    centres = sums(ends.mean(1), owners, len(faces)) / np.bincount(owners, minlength=len(faces))[:, None]
    senses = topology.use_senses[uses] * topology.loop_senses[topology.use_loops[uses]]
    areas = cross(ends[:, 0] - centres[owners], ends[:, 1] - centres[owners]) * senses[:, None]
    normals = sums(areas, owners, len(faces))
    # Where the areas cancel, as in a bow tie, any one of them will do.
    largest = np.zeros_like(normals)
    order = np.argsort(lengths(areas))
    largest[owners[order]] = areas[order]
    normals = np.where((lengths(normals) > ROUNDING * lengths(largest))[:, None], normals, largest)
    return Flats(centres, axes_about(normals / lengths(normals)[:, None])[:, :2])
