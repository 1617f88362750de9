"""How sharply a shape bends: the angle between the faces at each edge, and the tightest radius within each face."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..evaluation.placements import cross, lengths
from ..properties import Properties
from ..ragged import Array, anywhere, best, blocks, expand, maxima
from .boxes import parameter_ranges
from .brep import Brep
from .faces import Faces
from .loops import AT_POLE

# Where an edge is sampled. Its very ends are left out, since a face may have no normal there.
_ALONG_EDGE = np.linspace(0.02, 0.98, 9)
_EDGES_AT_ONCE = 5000
# The fewest and the most samples of a face along one parameter.
_NET = (8, 32)
# The compass search: its directions, and how often it halves its step, which starts as a cell of the net.
_AROUND = np.array([(u, v) for u in (-1, 0, 1) for v in (-1, 0, 1) if u or v])
_HALVINGS = 6
# The step of the finite differences, as a share of a parameter's range in the face.
_STEP = 1e-5
# In millimetres: what is stored for a face that is flat, or nearly so.
_FLAT = 1e9


class _Bends(NamedTuple):
    """n samples, with their (n, 2) parameters and (n, 3) points."""

    faces: Array
    at: Array
    points: Array
    curvatures: Array
    # What a unit square of the parameters would cover there.
    areas: Array


def measure_curvature(brep: Brep) -> list[Properties]:
    with np.errstate(all="ignore"):
        table, edges, faces = brep.table, brep.topology.edges, brep.topology.faces
        angles, radii = np.full(len(edges), np.nan), np.full(len(faces), np.nan)
        on_edges, on_faces = np.full((len(edges), 3), np.nan), np.full((len(faces), 3), np.nan)
        shared = np.flatnonzero(brep.uses_of_edge.counts == 2)
        for block in blocks(np.ones(len(shared)), _EDGES_AT_ONCE):
            own, *found = _angles(brep, shared[block])
            angles[own], on_edges[own] = found
        is_flat = table.has(brep.surfaces.rows, "plane") | (brep.surfaces.rows < 0)
        radii[is_flat & ~brep.failures.failed] = _FLAT
        for batch in brep.batches(np.flatnonzero(~is_flat)):
            own, *found = _least_radii(Faces(brep, batch))
            radii[batch[own]], on_faces[batch[own]] = found
        return [
            Properties(table, edges, {"_angle": angles.round(6), "_angle_point": on_edges}, {}),
            Properties(table, faces, {"_least_radius": radii.round(9), "_least_radius_point": on_faces}, {}),
        ]


def _angles(brep: Brep, edges: Array) -> tuple[Array, Array, Array]:
    """Of edges with two uses, gives the n that can be measured, the widest angle in degrees, and its (n, 3) point."""
    topology, count = brep.topology, len(_ALONG_EDGE)
    sides = topology.loop_faces[topology.use_loops[brep.uses_of_edge.take(edges)[1]]].reshape(-1, 2)
    sound = ~brep.failures.failed[sides].any(1)
    edges, sides = edges[sound], sides[sound]
    limits = brep.edges.limits[edges]
    points = brep.edges.points(edges, limits[:, :1] + _ALONG_EDGE * np.diff(limits))[0].reshape(-1, 3)
    one, other = (brep.surfaces.project(faces.repeat(count), points)[2] for faces in sides.T)
    angles = np.degrees(np.arctan2(lengths(cross(one, other)), np.einsum("nc,nc->n", one, other))).reshape(-1, count)
    widest = angles.argmax(1) + count * np.arange(len(edges))
    return edges, angles.ravel()[widest], points[widest]


def _least_radii(faces: Faces) -> tuple[Array, Array, Array]:
    """Gives the n faces that can be measured, the least radius of curvature of each, and its (n, 3) point.

    The samples are a net inside each face, and the middle of each segment of its loops. From the tightest of them, a
    compass search with ever shorter steps closes in on a ridge that lies between two samples.
    """
    shapes, loops, count = faces.brep.surfaces.shapes, faces.loops, len(faces.faces)
    sound = np.flatnonzero(~faces.failures.failed)
    ranges = np.zeros((count, 2, 2))
    ranges[sound] = parameter_ranges(faces, sound)
    spans = [shapes.spans_between(loops.surfaces[sound], axis, *ranges[sound, axis].T) for axis in range(2)]
    sizes = (3 * np.stack(spans, 1)).clip(*_NET)
    numbers, ranks = expand(sizes.prod(1))
    owners, cells = sound[numbers], np.stack(np.divmod(ranks, sizes[numbers, 1]), 1)
    at = ranges[owners, :, 0] + (cells + 0.5) / sizes[numbers] * np.diff(ranges)[owners, :, 0]
    inside, traced = faces.holds(owners, at), ~faces.failures.failed[loops.segment_faces]
    owners = np.append(owners[inside], loops.segment_faces[traced])
    at = np.concatenate([at[inside], loops.segments.at[traced, 2]])

    def bending(owners: Array, at: Array) -> _Bends:
        steps = _STEP * np.diff(ranges)[owners, :, 0] * np.where(at > ranges[owners].mean(2), -1, 1)
        points, partials = shapes.evaluate(loops.surfaces[owners], at)
        ahead = [shapes.evaluate(loops.surfaces[owners], at + steps * unit)[1] for unit in np.eye(2)]
        curvatures = _curvatures(partials, (np.stack(ahead, 1) - partials[:, None]) / steps[:, :, None, None])
        return _Bends(owners, at, points, curvatures, lengths(cross(partials[:, 0], partials[:, 1])))

    def tightest(*found: _Bends) -> _Bends:
        bends = _Bends(*map(np.concatenate, zip(*found, strict=True)))
        usable = np.flatnonzero(np.isfinite(bends.curvatures) & (bends.areas > least_areas[bends.faces]))
        chosen = usable[best(bends.curvatures[usable], bends.faces[usable])]
        return _Bends(*(each[chosen] for each in bends))

    bends = bending(owners, at)
    # At a pole the differences are all rounding.
    least_areas = AT_POLE * maxima(bends.areas, owners, count)
    least_areas[anywhere(~np.isfinite(bends.areas), owners, count)] = np.inf
    bends, cell_sizes = tightest(bends), np.zeros((count, 2))
    cell_sizes[sound] = np.diff(ranges)[sound, :, 0] / sizes
    for halvings in range(1, _HALVINGS + 1):
        near = bends.faces.repeat(len(_AROUND))
        around: Array = (bends.at[:, None] + _AROUND * cell_sizes[bends.faces, None] / 2**halvings).reshape(-1, 2)
        held = faces.holds(near, around)
        bends = tightest(bends, bending(near[held], around[held]))
    return bends.faces, 1 / np.maximum(bends.curvatures, 1 / _FLAT), bends.points


def _curvatures(first: Array, second: Array) -> Array:
    """Gives the (n,) greater principal curvatures from the two fundamental forms.

    `first` is (n, 2, 3), the derivatives by u and v, and `second` is (n, 2, 2, 3), the derivatives of those.
    """
    normals = cross(first[:, 0], first[:, 1])
    metric = np.einsum("nic,njc->nij", first, first)
    bend = np.einsum("nijc,nc->nij", second, normals / lengths(normals)[:, None])
    twist, determinant = (bend[:, 0, 1] + bend[:, 1, 0]) / 2, lengths(normals) ** 2
    gaussian = (bend[:, 0, 0] * bend[:, 1, 1] - twist**2) / determinant
    mean = (metric[:, 0, 0] * bend[:, 1, 1] + metric[:, 1, 1] * bend[:, 0, 0]) / 2 - metric[:, 0, 1] * twist
    mean /= determinant
    return np.abs(mean) + np.sqrt(np.maximum(mean**2 - gaussian, 0))
