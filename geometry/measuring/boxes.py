"""The box of each face: that of its edges, widened where the face bulges beyond them."""

from __future__ import annotations

import numpy as np

from ..evaluation.shape import ROUNDING
from ..ragged import Array, best, finite, maxima, minima
from .edges import NOISE
from .faces import Faces

# A coordinate's extremes are sought on a grid of so many points each way, and then on ever smaller grids round each.
_GRID = 9
_ZOOMS = 12
_MOST_PEAKS = 6
_FACES_AT_ONCE = 2000
_AROUND = np.array([(i, j) for i in (0, -1, 1) for j in (0, -1, 1)])


def find_boxes(faces: Faces) -> Array:
    """(n, 2, 3): the least and the greatest coordinates."""
    brep, loops, charts, count = faces.brep, faces.loops, faces.charts, len(faces.faces)
    boxes = unite(brep.edges.boxes[loops.use_edges], loops.use_faces, count)
    shapes, measured = brep.surfaces.shapes, ~faces.failures.failed
    owners, chosen = brep.topology.lone_vertices.positions(faces.faces)
    _widen(boxes, owners, brep.lone_points[chosen])
    capped = np.flatnonzero(measured & charts.is_capped & ~charts.is_closed)
    at = charts.low[capped].copy()
    at[np.arange(len(capped)), charts.across[capped]] = charts.bases[capped]
    _widen(boxes, capped, shapes.evaluate(loops.surfaces[capped], at)[0])
    # A face without bounds is the whole of a closed surface. One of its points gives the search a start.
    whole = np.flatnonzero(measured & np.isinf(boxes[:, 0, 0]))
    _widen(boxes, whole, shapes.evaluate(loops.surfaces[whole], shapes.box[loops.surfaces[whole]].mean(2))[0])
    # A surface that is straight along one parameter has its extremes on the border of a face.
    curved = np.flatnonzero(measured & np.all([lists.counts[loops.surfaces] > 2 for lists in shapes.joints], 0))
    for start in range(0, len(curved), _FACES_AT_ONCE):
        _widen(boxes, *_bulges(faces, curved[start : start + _FACES_AT_ONCE], boxes))
    return boxes


def unite(boxes: Array, owners: Array, count: int) -> Array:
    """(count, 2, 3): the box round each owner's boxes."""
    return np.stack([minima(boxes[:, 0], owners, count), maxima(boxes[:, 1], owners, count)], 1)


def parameter_ranges(faces: Faces, which: Array) -> Array:
    """(n, 2, 2): for each parameter, limits between which the whole face lies."""
    charts, each = faces.charts, np.arange(len(which))
    ranges = np.stack([charts.low[which], charts.low[which] + charts.extents[which]], 2)
    across, bases = charts.across[which], charts.bases[which]
    ranges[each, across, 0] = np.fmin(ranges[each, across, 0], bases)
    ranges[each, across, 1] = np.fmax(ranges[each, across, 1], bases)
    whole = faces.brep.surfaces.shapes.box[faces.loops.surfaces[which]]
    periods = charts.periods[which]
    return np.where(
        (faces.is_outside[which, None] | ((periods > 0) & (np.diff(ranges)[..., 0] > periods)))[..., None],
        whole,
        ranges,
    )


def _widen(boxes: Array, faces: Array, points: Array) -> None:
    np.fmin.at(boxes[:, 0], faces, points)
    np.fmax.at(boxes[:, 1], faces, points)


def _bulges(faces: Faces, which: Array, boxes: Array) -> tuple[Array, Array]:
    """Faces, and points inside them at which a coordinate has an extreme."""
    shapes, surfaces, ranges = faces.brep.surfaces.shapes, faces.loops.surfaces[which], parameter_ranges(faces, which)
    steps = np.diff(ranges)[..., 0] / (_GRID - 1)
    marks = np.stack(np.meshgrid(*[np.arange(_GRID)] * 2, indexing="ij"), -1)
    at = ranges[:, None, None, :, 0] + marks * steps[:, None, None]
    points = shapes.evaluate(surfaces.repeat(_GRID**2), at.reshape(-1, 2))[0].reshape(-1, _GRID, _GRID, 3)
    # (faces, grid, grid, 6): how far each point is beyond each side of the box.
    beyond = np.concatenate([boxes[which, None, None, 0] - points, points - boxes[which, None, None, 1]], 3)
    padded = np.pad(beyond, ((0, 0), (1, 1), (1, 1), (0, 0)), constant_values=-np.inf)
    highest = np.max([padded[:, 1 + i : 1 + i + _GRID, 1 + j : 1 + j + _GRID] for i, j in _AROUND], 0)
    # Between the points of the grid, the surface can rise by about as much as it bends there.
    bends = sum(np.abs(np.diff(beyond, 2, axis)).max((1, 2), keepdims=True) for axis in (1, 2))
    face, i, j, side = np.nonzero((beyond == highest) & (beyond + bends > 0))
    chosen = best(beyond[face, i, j, side], face * 6 + side, _MOST_PEAKS)
    face, side, at = face[chosen], side[chosen], at[face, i, j][chosen]
    steps, each, found = steps[face], np.arange(len(face)), np.empty((0, 3))
    for zoom in range(_ZOOMS):
        steps = steps / 2
        trials = (at[:, None] + _AROUND * steps[:, None]).clip(ranges[face, None, :, 0], ranges[face, None, :, 1])
        points = shapes.evaluate(surfaces[face].repeat(len(_AROUND)), trials.reshape(-1, 2))[0].reshape(
            -1, len(_AROUND), 3
        )
        heights = (points[each, :, side % 3] - boxes[which[face], side // 3, side % 3, None]) * np.sign(side - 2.5)[
            :, None
        ]
        highest = finite(heights, -np.inf).argmax(1)
        at, found = trials[each, highest], points[each, highest]
        # Most peaks of the grid lie on an edge, and never get beyond the box.
        kept = heights[each, highest] + (np.ptp(heights, axis=1) if zoom < 2 else 0) > NOISE
        face, side, at, steps, found = face[kept], side[kept], at[kept], steps[kept], found[kept]
        if not len(each := np.arange(len(face))):
            break
    # A pole is on the border of the chart, so the test is made a little way off.
    inside = faces.holds(which[face], at + (ranges[face].mean(2) - at) * ROUNDING)
    return which[face[inside]], found[inside]
