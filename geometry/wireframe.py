"""Points to draw edges, curves and vertices with. Nothing here raises on bad data."""

import numpy as np

from ..instance import Instance
from ..log import carrying_on, log_caught
from .evaluation.attributes import FAILURES, Array, reference, unwrap
from .evaluation.b_splines import BSpline
from .evaluation.builder import Builder
from .evaluation.placements import lengths
from .evaluation.shape import ROUNDING, Shape, extent
from .evaluation.stretches import stretch_of, trace

Point = tuple[float, float, float]
# Gives a circle 32 chords.
_SAG = 2e-3


def point_of(instance: Instance, radians_per_unit: float = 1.0) -> Point | None:
    """The position of a vertex or of a point of any kind."""
    with np.errstate(all="ignore"), carrying_on(*FAILURES):
        return next(iter(_listed(Builder(radians_per_unit).point(instance)[None])), None)
    return None


def edge_points(edge: Instance, radians_per_unit: float = 1.0) -> list[Point]:
    """A polyline from an edge's start to its end: its chord if the curve cannot be evaluated, or nothing."""
    try:
        edge, forward = unwrap(edge, "edge_element")
    except FAILURES:
        log_caught()
        return []
    vertices = (vertex for name in ("edge_start", "edge_end") if (vertex := edge.one(name)))
    ends = [point for vertex in vertices if (point := point_of(vertex, radians_per_unit))]
    points = ends if len(ends) == 2 else []
    with np.errstate(all="ignore"), carrying_on(*FAILURES):
        geometry = reference(edge, "edge_geometry")
        if not points:
            points = curve_points(geometry, radians_per_unit)
            forward ^= edge.properties.get("same_sense") is False
        elif "line" not in (geometry.one("curve_3d") or geometry).labels:
            points = [
                ends[0],
                *_along(edge, geometry, np.array(ends), Builder(radians_per_unit))[1:-1],
                ends[1],
            ]
    return points if forward else points[::-1]


def curve_points(curve: Instance, radians_per_unit: float = 1.0) -> list[Point]:
    """A polyline along a whole curve, or nothing if that is unbounded or cannot be evaluated."""
    with np.errstate(all="ignore"), carrying_on(*FAILURES):
        shape = Builder(radians_per_unit).curve(curve)
        if np.isfinite(shape.box).all():
            return _polyline(shape, *shape.box[0].tolist())
    return []


def _along(edge: Instance, geometry: Instance, ends: Array, builder: Builder) -> list[Point]:
    curve = builder.curve(geometry)
    sense = -1 if edge.properties.get("same_sense") is False else 1
    # Most edges use a whole B-spline, which spares the search for their vertices.
    if isinstance(curve, BSpline):
        misses = curve.points(curve.box.T)[::sense] - ends
        if lengths(misses).max() <= ROUNDING * extent(curve.control):
            return _polyline(curve, *curve.box[0].tolist())[::sense]
    stretch = stretch_of(edge, curve, builder)
    return _polyline(stretch.curve, stretch.low, stretch.high)[:: 1 if stretch.forward else -1]


def _polyline(curve: Shape, low: float, high: float) -> list[Point]:
    return _listed(curve.points(trace(curve, low, high, _SAG)[:, None]))


def _listed(points: Array) -> list[Point]:
    return [(x, y, z) for x, y, z in points.tolist()] if np.isfinite(points).all() else []
