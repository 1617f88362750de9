"""The stretch of a curve that an edge uses, and points along it."""

from dataclasses import dataclass

import numpy as np

from ...instance import Instance
from .attributes import Array, Undecidable, reference
from .builder import Builder
from .curves import Line, Pcurve
from .derived import Trimmed
from .placements import cross, lengths
from .projection import feet, nearest
from .shape import PARAMETER_NOISE, ROUNDING, TINY, Shape, extent, subdivide

# A vertex farther from the curve than this share of the stretch's size does not mark its end.
STRAY = 1e-2
_MOST_POINTS = 4000
# A pass within this share of the period from the end of a closed curve repeats the pass at its start.
_NEAR_SEAM = 1e-3
# A span's start and two probes, placed unevenly as an S-shaped span or a helix may pass through its chord.
_SPAN_SHARES = (0, 0.382, 0.707)
# The probes may miss where a span strays most, so what they measure is raised by this factor.
_SAG_SAFETY = 1.2
# Where to test, between two feet of a vertex, whether the curve leaves the vertex and so passes it twice.
_BETWEEN_PASSES = (0.3, 0.6)
# A component below this share of a line's step is rounding: the line does not move along that parameter.
_STILL = 1e-9


@dataclass(frozen=True, slots=True)
class Stretch:
    """It runs from the parameter `low` to `high`. If the edge crosses the curve's seam, `high` is beyond its end."""

    curve: Shape
    low: float
    high: float
    # Whether the edge starts at `low`.
    forward: bool
    # Whether it starts and ends at one place.
    closed: bool
    # False if several stretches fit the edge, as where the curve passes a vertex twice. This is then the longest.
    exact: bool
    # How far the vertices are from the curve.
    gap: float

    def check(self, tolerance: float) -> None:
        points = self.curve.points(np.linspace(self.low, self.high, 9)[:, None])
        if not self.gap <= max(tolerance, STRAY * extent(points)):
            raise Undecidable("a vertex is not on the curve of its edge")


def curves_of(edge: Instance) -> list[Instance]:
    """Lists an edge's curve, and the pcurves that describe it on surfaces."""
    curves = edge.many("edge_geometry")
    others = (other for curve in curves for other in curve.many("associated_geometry"))
    return [*curves, *(other for other in others if "pcurve" in other.labels)]


def stretch_of(edge: Instance, curve: Shape, builder: Builder) -> Stretch:
    ends = np.array([builder.point(reference(edge, name)) for name in ("edge_start", "edge_end")])
    sense = edge.properties.get("same_sense")
    forward = sense is not False
    if not forward:
        ends = ends[::-1]
    if isinstance(curve, Pcurve) and isinstance(curve.basis, Line):
        curve = _bound(curve, curve.basis, ends, builder.tolerance)
    closed = bool(lengths(ends[0] - ends[1]) <= builder.tolerance)
    (starts, stops), gap = _passes(curve, ends, builder.tolerance)
    first, last = curve.box[0].tolist()
    low, high = starts[0], stops[-1]
    exact = len(starts) == len(stops) == 1
    if period := float(curve.periods(builder.tolerance)[0]):
        # The two ends of a closed curve are one pass.
        starts, stops = ([t for t in found if t < last - _NEAR_SEAM * period] or found for found in (starts, stops))
        exact = len(starts) == len(stops) == 1
        low = starts[0]
        high = low + (period if closed or not exact else (stops[0] - low) % period or period)
        if last < high < last + PARAMETER_NOISE * period:
            high = last
        # Two vertices within the tolerance may bound a whole turn or next to nothing.
        if closed:
            exact = bool((ends[0] == ends[1]).all()) and (exact or low - first < ROUNDING * period)
        else:
            exact &= isinstance(sense, bool)
    elif closed:
        exact = len(starts) == 2
        if low >= high and np.isfinite(last - first):
            low, high = first, last
    elif low > high:
        low, high, forward = stops[0], starts[-1], not forward
    return Stretch(curve, low, high, forward, closed, exact, gap)


def trace(curve: Shape, low: float, high: float, sag: float) -> Array:
    """Gives ascending (n,) parameters whose chords keep to the curve, within `sag` times the size of the stretch."""
    at = curve.breaks(0, low, high)
    for _ in range(8):
        points = curve.points(np.append(subdivide(at, np.array(_SPAN_SHARES)), high)[:, None])
        starts, chords = points[:-1:3], np.diff(points[::3], axis=0)
        probes = np.array([points[1::3], points[2::3]]) - starts
        spans = lengths(chords)
        strays = np.where(spans > 0, lengths(cross(probes, chords)) / (spans + TINY), lengths(probes)).max(0)
        allowed = sag * extent(points)
        if not (strays > allowed).any() or len(at) > _MOST_POINTS:
            break
        # The sag of a chord falls with the square of its length.
        counts = np.ceil(np.sqrt(np.nan_to_num(_SAG_SAFETY * strays / allowed))).clip(1, 16)
        marks: Array = np.append(0, np.where(strays > allowed, counts, 1).cumsum())
        at = np.interp(np.arange(int(marks[-1]) + 1), marks, at)
    return at


def _passes(curve: Shape, ends: Array, tolerance: float) -> tuple[list[list[float]], float]:
    """Finds the ascending parameters at which the curve passes each of the (2, 3) `ends`, and the wider gap."""
    known = [t for end in ends if (t := curve.closest(end)) is not None]
    if known:
        return [[t] for t in known], float(lengths(curve.points(np.array(known)[:, None]) - ends).max())
    at, gaps = feet(curve, ends)
    passes: list[list[float]] = []
    for end, found, distances in zip(ends, at[..., 0], gaps, strict=True):
        reach = 2 * distances.min() + max(tolerance, ROUNDING * curve.size)
        near: list[float] = sorted(set(found[distances <= reach].tolist())) or [float(found[0])]
        if len(near) > 1:
            between = curve.points(subdivide(np.array(near), np.array(_BETWEEN_PASSES))[:, None])
            leaves = (lengths(between - end) > 2 * reach).reshape(-1, 2).any(1)
            near = [t for t, distinct in zip(near, [True, *leaves], strict=True) if distinct]
        passes.append(near)
    return passes, float(gaps.min(1).max())


def _bound(curve: Pcurve, line: Line, ends: Array, tolerance: float) -> Shape:
    """Trims a pcurve on an endless line to enough to hold an edge: across the surface, or once round it."""
    surface = curve.surface
    periods = surface.periods(tolerance)
    moving = [axis for axis in (0, 1) if abs(line.step[axis]) > _STILL * lengths(line.step)]
    if not moving:
        raise Undecidable("a pcurve does not lie in the plane of parameters")
    axis = min(moving, key=lambda axis: (periods[axis] > 0, -abs(line.step[axis])))
    values = surface.box[axis]
    if periods[axis]:
        values = nearest(surface, ends[0])[axis] + np.array([0, np.sign(line.step[axis]) * periods[axis]])
    elif not np.isfinite(values).all():
        values = np.array([nearest(surface, end)[axis] for end in ends])
    return Trimmed(curve, [sorted(((values - line.origin[axis]) / line.step[axis]).tolist())])
