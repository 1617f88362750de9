"""The part of a surface that a face uses."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...instance import Instance
from ...log import carrying_on
from ..evaluation.attributes import FAILURES, Array, Undecidable, flag, reference, references, unwrap
from ..evaluation.builder import Builder
from ..evaluation.curves import Pcurve
from ..evaluation.derived import Trimmed
from ..evaluation.placements import lengths
from ..evaluation.projection import feet
from ..evaluation.shape import (
    LOOSE_ROUNDING,
    PARAMETER_NOISE,
    ROUNDING,
    TINY,
    Shape,
    extent,
    lattice,
    spaced,
    subdivide,
)
from ..evaluation.stretches import STRAY, curves_of, stretch_of, trace
from .regions import Region
from .used_part import UsedPart

# How far the chords that stand for an edge may stray from it, as a share of its size.
_SAG = 5e-4
# A side whose margin exceeds this share of a parameter's range has leapt, which it may do only near a pole.
_WIDEST = 0.05
_MOST_TURNS = 50
# Parameters farther apart than this share of their ranges are different places, not one place found twice.
_DISTINCT = 0.01
# Where a parameter moves the point at less than this share of its top speed, as at a pole, its value is arbitrary.
_POLE_SPEED = 1e-4
# A half-way point belongs between these shares of its chord; any excess counts as bulge, so that a leap shows.
_MIDDLE_FROM, _MIDDLE_TO = 0.2, 0.8
# How far to step off a side, as a share of its length: little, so as to cross no other side.
_SIDESTEP = 1e-3


class _Path(NamedTuple):
    """An edge in a surface's parameters."""

    # (2m + 1, 2): the even rows are the ends of m chords, and each odd row is the edge half-way between two.
    points: Array
    is_seam: bool


def part_of_face(face: Instance, builder: Builder) -> UsedPart:
    return _Face(face, builder).part()


class _Face:
    def __init__(self, face: Instance, builder: Builder) -> None:
        self._face, self._builder = face, builder
        self._geometry = reference(face, "face_geometry")
        self._surface = builder.surface(self._geometry)
        self._periods = self._surface.periods(builder.tolerance)
        spans = np.diff(self._surface.box)[:, 0]
        self._spans = np.where(np.isfinite(spans), spans, 1.0)

    def part(self) -> UsedPart:
        whole = UsedPart(self._surface, self._surface.box, self._builder.tolerance)
        loops = self._loops()
        borders = [path.points for paths in loops for path in paths if not path.is_seam]
        if not borders:
            if not self._periods.any():
                raise Undecidable("the face's bounds enclose nothing")
            return whole
        outlines = self._align([self._outline(paths) for paths in loops])
        corners = np.concatenate([points for points, _ in outlines])
        margins = np.concatenate([margins for _, margins in outlines])
        box = np.array([corners.min(0) - margins.max(0), corners.max(0) + margins.max(0)]).T
        turns = np.array([self._winds(points) for points, _ in outlines])
        axis = int(self._periods[1] == 0 or (self._periods[0] > 0 and not turns[:, 1].any()))
        if turns[:, axis].any():
            raise Undecidable("the face's bounds wind round the surface both ways")
        free = [sense for sense, side in ((1, 1), (-1, 0)) if self._is_free(axis, side)]
        if len(free) == 2 and turns.sum() % 2:
            raise Undecidable("the face's bounds enclose nothing")
        shifts = self._shifts(box)
        region = Region(
            np.concatenate([points[:-1] + shift for shift in shifts for points, _ in outlines]),
            np.concatenate([points[1:] + shift for shift in shifts for points, _ in outlines]),
            np.tile(margins, (len(shifts), 1)),
            axis,
            free[0] if free else 1,
        )
        if not free and not region.encloses(self._beside(borders)):
            region = replace(region, inverted=True)
        own = self._surface.box
        if region.inverted or (turns.any() and len(free) < 2):
            return replace(whole, region=region)
        all_round = (self._periods > 0) & (np.diff(box)[:, 0] >= self._periods)
        box = np.where(self._periods[:, None] > 0, box, box.clip(own[:, :1], own[:, 1:]))
        return replace(whole, box=np.where(all_round[:, None], own, box), region=region)

    def _winds(self, outline: Array) -> Array:
        """(2,) booleans: whether an outline goes right round the surface along each parameter."""
        return np.abs(outline[-1] - outline[0]) > self._spans / 2

    def _loops(self) -> list[list[_Path]]:
        return [paths for bound in references(self._face, "bounds") if (paths := self._loop(bound))]

    def _loop(self, bound: Instance) -> list[_Path]:
        loop = reference(bound, "bound")
        if "vertex_loop" in loop.labels:
            return []
        uses = [unwrap(oriented, "edge_element") for oriented in references(loop, "edge_list")]
        counts = Counter(edge for edge, _ in uses)
        traced = {edge: self._edge(edge) for edge in counts}
        sense = 1 if flag(bound, "orientation") else -1
        return [_Path(traced[edge][:: sense if forward else -sense], counts[edge] > 1) for edge, forward in uses][
            ::sense
        ]

    def _edge(self, edge: Instance) -> Array:
        """The (n, 2) parameters of points along an edge.

        A pcurve is tried first, as it says where the edge lies even on a surface that overlaps itself.
        """
        for curve in curves_of(edge):
            if "pcurve" in curve.labels and curve.one("basis_surface") is self._geometry:
                with carrying_on(*FAILURES):
                    shape, at = self._sample(edge, curve)
                    if isinstance(shape, Trimmed):
                        shape, at = shape.basis, shape.on_basis(at)
                    if isinstance(shape, Pcurve):
                        return self._unwind(shape.basis.points(at)[:, :2])
        shape, at = self._sample(edge, reference(edge, "edge_geometry"))
        return self._unwind(self._project(shape.points(at)))

    def _sample(self, edge: Instance, curve: Instance) -> tuple[Shape, Array]:
        """The curve, and (2m + 1, 1) parameters on it from the edge's start to its end."""
        stretch = stretch_of(edge, self._builder.curve(curve), self._builder)
        if "pcurve" in curve.labels:
            stretch.check(self._builder.tolerance)
        at = trace(stretch.curve, stretch.low, stretch.high, _SAG)
        count = 2 * max(1, 16 // (len(at) - 1))
        at = np.append(subdivide(at, np.arange(count) / count), stretch.high)
        return stretch.curve, at[:: 1 if stretch.forward else -1, None]

    def _project(self, points: Array) -> Array:
        """The (n, 2) parameters of (n, 3) points along an edge.

        Where the surface passes a point twice, takes the pass nearest to that of the neighbouring point.
        """
        at, gaps = feet(self._surface, points)
        least = gaps.min(1, keepdims=True)
        if not least.max() <= self._builder.tolerance + STRAY * max(extent(points), self._surface.size):
            raise Undecidable("an edge of the face is not on its surface")
        possible = gaps <= 2 * least.max() + ROUNDING * extent(points)
        chosen = at[np.arange(len(at)), gaps.argmin(1)]
        doubtful = ((self._distances(at - chosen[:, None]) > _DISTINCT) & possible).any(1)
        if doubtful.all():
            raise Undecidable("an edge of the face lies where its surface overlaps itself")
        first = int(doubtful.argmin())
        for i in [*range(first + 1, len(at)), *range(first - 1, -1, -1)]:
            if doubtful[i]:
                steps = self._distances(at[i] - chosen[i - 1 if i > first else i + 1])
                chosen[i] = at[i, np.where(possible[i], steps, np.inf).argmin()]
        return chosen

    def _unwind(self, at: Array) -> Array:
        """Makes (n, 2) parameters continuous: removes the jumps at seams, and interpolates across poles."""
        at = np.where(self._periods > 0, at, at.clip(*self._surface.box.T))
        speeds = lengths(self._surface.evaluate(at)[1]) * self._spans
        for axis in range(2):
            known = np.flatnonzero(speeds[:, axis] > _POLE_SPEED * speeds[:, axis].max())
            if len(known):
                values = at[known, axis]
                if period := float(self._periods[axis]):
                    values = np.unwrap(values, period=period)
                at[:, axis] = np.interp(np.arange(len(at)), known, values)
        return at

    def _outline(self, paths: list[_Path]) -> tuple[Array, Array]:
        """A loop's polygon: (n + 1, 2) corners, and (n, 2) margins by which the loop may stray from each side.

        The last corner repeats the first, whole periods away if the loop goes round the surface.
        """
        corners: list[Array] = []
        margins: list[Array] = []
        for points in [*(path.points for path in paths), paths[0].points[:1]]:
            if corners:
                last = corners[-1][-1]
                points = points - self._laps(points[0] - last)
                margins.append(self._joint(last, points[0])[None])
            chords = np.diff(points[::2], axis=0) / self._spans
            bulges = (points[1::2] - points[:-1:2]) / self._spans
            shares = (bulges * chords).sum(1) / (lengths(chords) ** 2 + TINY)
            bulges -= shares.clip(_MIDDLE_FROM, _MIDDLE_TO)[:, None] * chords
            margins.append((np.abs(bulges) * self._spans).repeat(2, 0))
            corners.append(points)
        outline, margin = np.concatenate(corners), np.concatenate(margins)
        widest = _WIDEST * np.maximum(self._spans, np.ptp(outline, axis=0))
        for side in np.flatnonzero((margin > widest).any(1)):
            # Only near a pole is a leap in the parameters a short step in space.
            image = self._surface.points(spaced(outline[side], outline[side + 1], 7))
            if extent(image) > _WIDEST * extent(self._surface.points(outline)):
                raise Undecidable("a bound of the face is not a closed curve on its surface")
            margin[side] = np.maximum(margin[side], widest)
        return outline, margin + PARAMETER_NOISE * self._spans

    def _joint(self, end: Array, start: Array) -> Array:
        """The (2,) margin of the side from one edge to the next. Only along a pole may that side be long."""
        image = self._surface.points(np.linspace(end, start, 7))
        on_pole = extent(image) <= max(self._builder.tolerance, LOOSE_ROUNDING * self._surface.size)
        return np.zeros(2) if on_pole and self._distances(start - end) > _DISTINCT else np.abs(start - end)

    def _align(self, outlines: list[tuple[Array, Array]]) -> list[tuple[Array, Array]]:
        """Moves the loops by whole periods: the widest into the surface's own box, and the others nearest to it."""

        def middle(points: Array) -> Array:
            return (points.min(0) + points.max(0)) / 2

        widest = max((points for points, _ in outlines), key=lambda p: (np.ptp(p, axis=0) / self._spans).sum())
        centre = middle(widest)
        centre -= self._laps(centre - np.where(self._periods > 0, self._surface.box.mean(1), 0))
        return [(points - self._laps(middle(points) - centre), margins) for points, margins in outlines]

    def _shifts(self, box: Array) -> list[Array]:
        """The (2,) shifts, in whole periods, of all copies of the loops that can matter within the (2, 2) box."""
        counts = np.where(self._periods > 0, np.ceil(np.diff(box)[:, 0] / self._spans) + 1, 0)
        if counts.sum() > _MOST_TURNS:
            raise Undecidable("the face's bounds wind round the surface too often")
        return list(self._periods * lattice([np.arange(-int(n), int(n) + 1) for n in counts]))

    def _is_free(self, axis: int, side: int) -> bool:
        """Whether that side of the box is neither a seam nor a pole, so that beyond it is surely outside the face."""
        if self._periods[axis]:
            return False
        if not self._periods.any() or not np.isfinite(self._surface.box[axis, side]):
            return True
        at = spaced(self._surface.box[:, 0], self._surface.box[:, 1], 7)
        at[:, axis] = self._surface.box[axis, side]
        return extent(self._surface.points(at)) > max(self._builder.tolerance, ROUNDING * self._surface.size)

    def _beside(self, borders: list[Array]) -> Array:
        """The (2,) parameters of a point just inside the face.

        On a closed surface such as a sphere, only the orientation of a loop tells which side of it is inside.
        """
        border = max(borders, key=lambda points: lengths(np.diff(points, axis=0) / self._spans).sum())
        start, end = border[len(border) // 2 :][:2]
        step = (end - start) / self._spans
        sense = self._surface.normal_sense * (1 if flag(self._face, "same_sense") else -1)
        left = np.array([-step[1], step[0]]) * self._spans * sense * _SIDESTEP
        at = (start + end) / 2 + left
        return at - self._laps(at - self._surface.box.mean(1))

    def _laps(self, steps: Array) -> Array:
        """Rounds (..., 2) steps to whole periods, or to 0 along a parameter that has none."""
        return np.round(steps / self._spans) * self._periods

    def _distances(self, steps: Array) -> Array:
        """The lengths of (..., 2) steps the short way round, in shares of the parameters' ranges."""
        return lengths((steps - self._laps(steps)) / self._spans)
