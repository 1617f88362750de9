"""How far the edges and the vertices of each face are from its surface."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..evaluation.placements import lengths
from ..ragged import Array, anywhere, best, maxima
from .brep import Brep
from .edges import NOISE
from .loops import Loops
from .quadrature import interpolate, interpolation

# The nodes can miss a fifth of a gap. So the segments that come near a face's worst are sampled again, more densely.
_NEAR_WORST = 0.5
_MOST_SEGMENTS = 12
_SHARES = np.linspace(0, 1, 16)[1:-1]
# In millimetres: a smaller gap is rounding, and is not worth a second look.
_NOTABLE = 1e-7
# In millimetres: a larger gap is near enough to the limits to be confirmed by a wider search.
_REPORTABLE = 1e-3


class Gaps(NamedTuple):
    """For each face. NaN where the gap could not be found."""

    widths: Array
    # (n, 3): where it is widest. (n,): the row of the edge or the vertex there, or -1 for the side of a poly loop.
    points: Array
    rows: Array


def find_gaps(brep: Brep, loops: Loops) -> Gaps:
    segments, faces, count = loops.segments, loops.segment_faces, len(loops.faces)
    shapes, topology = brep.surfaces.shapes, brep.topology
    edges, worst = loops.use_edges[segments.uses], segments.gaps.max(1)
    points = segments.points[np.arange(len(faces)), segments.gaps.argmax(1)]
    found = [(faces, worst, points, topology.edges[edges])]

    worst = np.maximum(worst, _overshoots(brep, loops))
    again = np.flatnonzero((worst > _NOTABLE) & (worst >= _NEAR_WORST * maxima(worst, faces, count)[faces]))
    again = again[best(worst[again], faces[again], _MOST_SEGMENTS)].repeat(len(_SHARES))
    shares = np.resize(_SHARES, len(again))
    limits = segments.limits[again]
    points = brep.edges.points(edges[again], limits[:, :1] + shares[:, None] * np.diff(limits))[0][:, 0]
    feet = shapes.project(loops.surfaces[faces[again]], points, interpolate(segments.at[again], shares)).points
    found.append((faces[again], lengths(feet - points), points, topology.edges[edges[again]]))

    # A vertex that lies on its edge has been measured with it.
    uses, ends = np.nonzero((brep.edges.gaps[loops.use_edges] > NOISE) | ~loops.is_traced[:, None])
    lone = topology.lone_vertices
    owners, chosen = lone.positions(loops.faces)
    faces = np.append(loops.use_faces[uses], owners)
    points = np.concatenate([brep.edges.ends[loops.use_edges[uses], ends], brep.lone_points[chosen]])
    rows = np.append(topology.edge_vertices[loops.use_edges[uses], ends], lone.values[chosen])
    found.append((faces, lengths(shapes.nearest(loops.surfaces[faces], points).points - points), points, rows))

    faces, widths, points, rows = map(np.concatenate, zip(*found, strict=True))
    # A search that ended on the wrong fold of a spline must not pass for a gap.
    unsure = np.flatnonzero((widths > _REPORTABLE) & ~shapes.is_exact[loops.surfaces[faces]])
    while len(worst := unsure[best(widths[unsure], faces[unsure], _MOST_SEGMENTS)]):
        before, feet = widths[worst], shapes.nearest(loops.surfaces[faces[worst]], points[worst]).points
        widths[worst] = np.minimum(before, lengths(feet - points[worst]))
        is_settled = anywhere(~(widths[worst] < _NEAR_WORST * before), faces[worst], count)
        unsure = np.setdiff1d(unsure[~is_settled[faces[unsure]]], worst)
    gaps = Gaps(maxima(widths, faces, count, 0), np.full((count, 3), np.nan), np.full(count, -1))
    widest = best(widths, faces)
    gaps.points[faces[widest]], gaps.rows[faces[widest]] = points[widest], rows[widest]
    return gaps


def _overshoots(brep: Brep, loops: Loops) -> Array:
    """About how far each segment runs beyond the border of its surface between two nodes."""
    shapes, surfaces = brep.surfaces.shapes, loops.surfaces[loops.segment_faces]
    own = np.flatnonzero(~shapes.is_exact[surfaces])
    at, box = interpolation(_SHARES) @ loops.segments.at[own], shapes.box[surfaces[own]]
    beyond = np.maximum(box[..., 0] - at.min(1), at.max(1) - box[..., 1]) * (shapes.periods[surfaces[own]] == 0)
    result = np.zeros(len(surfaces))
    result[own] = np.fmax(beyond * loops.segments.speeds[own].max(1), 0).max(1)
    return result
