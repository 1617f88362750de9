"""Measures the area in which two faces lie on each other, back to back."""

# The types of shapely's functions leave their keyword arguments unknown.
# pyright: reportUnknownMemberType=false

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ..comparing.samples import dots
from ..evaluation.placements import axes_about, cross, lengths
from ..measuring.boxes import parameter_ranges
from ..primitives import OTHER, PLANE
from ..ragged import Array, best, blocks, finite, maxima, minima, sums
from .face_pairs import FacePairs
from .surfaces import RecognisedFaces

# The sine by which the normals of two faces that lie on each other may differ.
_PARALLEL = 0.01
# Fibonacci lattices, as their numbers of points and their strides: to find what is shared, and then to measure it.
_SEARCH, _MEASURE = (233, 144), (987, 610)
_POINTS_AT_ONCE = 200_000


class SharedAreas:
    def __init__(self, faces: RecognisedFaces) -> None:
        self._faces = faces
        # By flat face: its polygon, in the plane of its first two axes.
        self._polygons: dict[int, Any] = {}

    def of(self, pairs: FacePairs) -> tuple[Array, Array]:
        """Gives the (n,) areas in square millimetres, and a (n, 3) point of each that is above 0."""
        surfaces, sides = self._faces.primitives, self._faces.sides
        areas, points = np.zeros(len(pairs.first)), np.zeros((len(pairs.first), 3))
        kinds, tolerances = surfaces.kinds[pairs.first], pairs.tolerances()
        may_share = (kinds == surfaces.kinds[pairs.second]) & (pairs.box_gaps() <= tolerances)
        may_share &= (kinds <= PLANE) | (sides[pairs.first] != sides[pairs.second])
        own = np.flatnonzero(may_share & (kinds != OTHER))
        may_share[own] = self._have_one_surface(pairs.of(own), tolerances[own])
        if len(flat := np.flatnonzero(may_share & (kinds == PLANE))):
            areas[flat], points[flat] = self._by_polygons(pairs.of(flat), tolerances[flat])
        curved = np.flatnonzero(may_share & (kinds != PLANE))
        for block in blocks(np.full(len(curved), _MEASURE[0]), _POINTS_AT_ONCE):
            areas[curved[block]], points[curved[block]] = self._by_lattice(pairs.of(curved[block]))
        return areas, points

    def _have_one_surface(self, pairs: FacePairs, tolerances: Array) -> Array:
        faces = self._faces
        own, other = faces.primitives.of(pairs.first), faces.primitives.of(pairs.second)
        own = own._replace(origins=pairs.placements.place(own.origins), axes=pairs.turned(own.axes))
        points = pairs.middles()
        gaps, normals = own.distances(points)
        gaps, others = other.distances(points - gaps[:, None] * normals)
        facing = dots(normals, others) * faces.sides[pairs.first] * faces.sides[pairs.second]
        # A cone's radius is that at its own origin.
        is_alike = (np.abs(own.radii - other.radii) <= tolerances) | (own.angles > 0)
        return is_alike & (np.abs(gaps) <= tolerances) & (facing < 0) & (lengths(cross(normals, others)) < _PARALLEL)

    def _by_polygons(self, pairs: FacePairs, tolerances: Array) -> tuple[Array, Array]:
        """Intersects the outlines with GEOS."""
        origins, normals = self._faces.primitives.origins, self._faces.primitives.axes
        own, other = axes_about(normals[pairs.first]), axes_about(normals[pairs.second])
        turns = other @ pairs.placements.rotations @ own.swapaxes(1, 2)
        shifts = np.einsum("nij,nj->ni", other, pairs.placements.place(origins[pairs.first]) - origins[pairs.second])
        first, second = (np.array([self._polygon(face) for face in each.tolist()]) for each in pairs.placements[:2])
        corners, owners = shapely.get_coordinates(first, return_index=True)
        moved = np.einsum("nij,nj->ni", turns[owners, :2, :2], corners) + shifts[owners, :2]
        shared = shapely.intersection(shapely.make_valid(shapely.set_coordinates(first, moved)), second)
        areas, points = shapely.area(shared), np.zeros((len(shared), 3))
        # Faces that only lie side by side share a strip as wide as their outlines are inexact.
        kept = np.flatnonzero(2 * areas > (tolerances + 1e-4 * pairs.sizes()) * shapely.length(shared))
        inside = shapely.get_coordinates(shapely.point_on_surface(shared[kept]))
        points[kept] = origins[pairs.second[kept]] + np.einsum("ni,nij->nj", inside, other[kept, :2])
        # Faces at a slight angle may meet far from what their outlines share.
        kept = kept[pairs.of(kept).on_first(points[kept], tolerances[kept]).distances <= tolerances[kept]]
        return np.where(np.isin(np.arange(len(areas)), kept), areas, 0), points

    def _polygon(self, face: int) -> Any:
        if face not in self._polygons:
            plane = self._faces.primitives.of(np.array([face]))
            origin, axes = plane.origins[0], axes_about(plane.axes)[0, :2]
            rings = [(ring - origin) @ axes.T for ring in self._faces.exact.faces.polygons(face) if len(ring) > 2]
            rings.sort(key=lambda ring: -np.ptp(ring, axis=0).prod())
            self._polygons[face] = shapely.make_valid(
                shapely.Polygon(rings[0], rings[1:]) if rings else shapely.Polygon()
            )
        return self._polygons[face]

    def _by_lattice(self, pairs: FacePairs) -> tuple[Array, Array]:
        """Counts the points of a lattice on the smaller face that lie on the other."""
        areas = self._faces.exact.spread.areas
        swapped = areas[pairs.first] > areas[pairs.second]
        ordered = FacePairs(self._faces, pairs.placements.swapped(swapped))
        ranges, count = parameter_ranges(self._faces.exact.faces, ordered.first), len(swapped)
        owners, at, _, _ = self._shared_points(ordered, ranges, _SEARCH)
        found, margins = np.unique(owners), np.diff(ranges)[..., 0] * 2 / np.sqrt(_SEARCH[0])
        around = np.stack([minima(at, owners, count) - margins, maxima(at, owners, count) + margins], 2)
        ranges = around.clip(ranges[..., :1], ranges[..., 1:])[found]
        owners, _, points, weights = self._shared_points(ordered.of(found), ranges, _MEASURE)
        result, chosen = np.zeros((count, 3)), best(weights, owners)
        result[found[owners[chosen]]] = points[chosen]
        result[swapped] = pairs.placements.of(swapped).place(result[swapped])
        return sums(weights, found[owners], count), result

    def _shared_points(
        self, pairs: FacePairs, ranges: Array, lattice: tuple[int, int]
    ) -> tuple[Array, Array, Array, Array]:
        """Gives the pair, the parameters, the point and the area of each point of the lattice that both faces hold."""
        own, (count, stride) = self._faces.exact.faces, lattice
        shares = (np.column_stack([np.arange(count), np.arange(count) * stride % count]) + 0.5) / count
        owners, widths = np.arange(len(ranges)).repeat(count), np.diff(ranges)[..., 0]
        at = (ranges[:, None, :, 0] + shares * widths[:, None]).reshape(-1, 2)
        held = own.holds(pairs.first[owners], at)
        owners, at, some = owners[held], at[held], pairs.of(owners[held])
        points, partials = own.brep.surfaces.shapes.evaluate(own.loops.surfaces[some.first], at)
        points, normals = some.placements.place(points), own.brep.surfaces.normals(own.faces[some.first], partials)
        feet = some.on_second(points, tolerances := some.tolerances())
        is_shared = (feet.distances <= tolerances) & (lengths(some.turned(normals) + feet.normals) < _PARALLEL)
        weights = finite(lengths(cross(partials[:, 0], partials[:, 1]))) * widths[owners].prod(1) / count
        return owners[is_shared], at[is_shared], points[is_shared], weights[is_shared]
