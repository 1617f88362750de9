"""How the loops of one face lie to each other in its chart: which holds which, and where they cross.

Loops cross if they make a region that cannot belong to a face, such as the second lobe of a figure of eight. Its width
says how deeply. Loops that only touch make none.
"""

# The types of shapely's functions leave their keyword arguments unknown.
# pyright: reportUnknownMemberType=false

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.ops import nearest_points

from ..budget import EXHAUSTED
from ..evaluation.attributes import Undecidable
from ..evaluation.placements import lengths
from ..ragged import Array, Ragged, expand, finite

# Of the budget: for a pair of geometries that a query finds, and for a corner of polygons that are intersected.
_STEPS_PER_PAIR = 200
_STEPS_PER_CORNER = 10
_QUERIES_AT_ONCE = 256
# So many of a loop's wrong regions are measured in space: the widest in the chart.
_MOST_MEASURED = 4


class Crossing(NamedTuple):
    # In millimetres, less what the polygons may be off by.
    width: float
    # (2,), in the chart.
    point: Array
    loops: list[int]


class Arrangement:
    """`polygons` holds the corners of each loop, which are within `sag` times its size of it.

    `metric` gives for a point of the chart the (2, 2) matrix that turns a short step there into millimetres.
    `allows` charges the budget.
    """

    def __init__(
        self, polygons: Ragged, sag: float, metric: Callable[[Array], Array], allows: Callable[[float], bool]
    ) -> None:
        self._sag, self._metric, self._allows = sag, metric, allows
        count = len(polygons.counts)
        self._rings = rings(polygons)
        self.crossings: list[Crossing] = []
        # Whether finer polygons might give another answer, as they may where these meet.
        self.is_close = False
        # (loops,): what each encloses.
        self.regions: Array = np.asarray(shapely.polygons(self._rings))
        for loop in np.flatnonzero(~shapely.is_simple(self._rings)).tolist():
            self.regions[loop] = self._untangle(loop, polygons[loop])
        self.areas: Array = shapely.area(self.regions)
        # The pairs of an outer and an inner loop.
        self.holders, self.held = self._nest() if count > 1 else np.empty((2, 0), dtype=int)

    def _untangle(self, loop: int, corners: Array) -> Any:
        """The region of a loop that touches or crosses itself, from the winding number of each cell that it makes."""
        sides = shapely.linestrings(np.stack([corners, np.roll(corners, -1, 0)], 1))
        meetings = sum(len(found) for found, _ in self._query(np.asarray(sides), "intersects", free=3))
        self._spend(_STEPS_PER_CORNER * meetings)
        lines = shapely.get_parts(shapely.unary_union(self._rings[loop]))
        cells: Array = shapely.get_parts(shapely.polygonize(lines))
        self._spend(len(cells) * len(corners))
        inner = shapely.get_coordinates(shapely.point_on_surface(cells))
        windings = np.array([_winding_number(corners - point) for point in inner], dtype=int)
        windings *= 1 if windings @ shapely.area(cells) >= 0 else -1
        wrong = cells[(windings < 0) | (windings > 1)]
        ends = shapely.get_coordinates([shapely.get_point(lines, 0), shapely.get_point(lines, -1)])
        ends, counts = np.unique(ends, axis=0, return_counts=True)
        junctions = shapely.multipoints(ends[counts >= min(3, counts.max(initial=0))])
        for cell in wrong[np.argsort(-shapely.area(wrong) / shapely.length(wrong))[:_MOST_MEASURED]]:
            self._note(cell, junctions, [loop])
        return shapely.unary_union(cells[windings != 0])

    def _nest(self) -> Array:
        shapely.prepare(self.regions)
        order = np.argsort(np.argsort(-self.areas, kind="stable"))
        pairs: list[Array] = [np.empty((2, 0), dtype=int)]
        for outer, inner in self._query(self.regions, "intersects", free=2):
            outer, inner = outer[order[outer] < order[inner]], inner[order[outer] < order[inner]]
            inside: Array = shapely.contains_properly(self.regions[outer], self.regions[inner])
            for index in np.flatnonzero(~inside).tolist():
                inside[index] = self._overlap(int(outer[index]), int(inner[index]))
            pairs.append(np.stack([outer[inside], inner[inside]]))
        return np.concatenate(pairs, 1)

    def _overlap(self, larger: int, smaller: int) -> bool:
        """For two loops that meet. Returns whether the smaller lies more inside the larger than outside."""
        self.is_close = True
        a: Any = self.regions[larger]
        b: Any = self.regions[smaller]
        self._spend(_STEPS_PER_CORNER * int(shapely.get_num_coordinates([a, b]).sum()))
        inside, outside = a.intersection(b), b.difference(a)
        is_inside = bool(inside.area > outside.area)
        parts: Array = shapely.get_parts(outside if is_inside else inside)
        parts = parts[shapely.area(parts) > 0]
        meeting = self._rings[larger].intersection(self._rings[smaller])
        for part in parts[np.argsort(-shapely.area(parts))[:_MOST_MEASURED]]:
            self._note(part, part.centroid if meeting.is_empty else meeting, [larger, smaller])
        return is_inside

    def _width(self, cell: Any, loops: list[int]) -> float:
        matrix = self._metric(shapely.get_coordinates(cell.point_on_surface())[0])
        scaled = shapely.transform(cell, lambda points: points @ matrix)
        bounds = shapely.bounds(self._rings[loops])
        error = self._sag * lengths(bounds[:, 2:] - bounds[:, :2]).sum() * (2 / len(loops))
        # Across the cell, a step of the chart is as long as the scaling has made the cell wider.
        stretch = mean_width(scaled.area, scaled.length) / mean_width(cell.area, cell.length)
        return float((mean_width(cell.area, cell.length) - error) * stretch)

    def _note(self, cell: Any, meetings: Any, loops: list[int]) -> None:
        """Of the points where the loops meet, the one nearest to the cell stands for it."""
        if (width := self._width(cell, loops)) > 0:
            self.is_close = True
            self.crossings.append(Crossing(width, np.array(nearest_points(meetings, cell)[0].coords[0]), loops))

    def _query(self, geometries: Array, predicate: Any, free: int) -> Iterator[tuple[Array, Array]]:
        """The pairs that meet, in parts. All beyond `free` pairs for each geometry are charged for."""
        tree = shapely.STRtree(geometries)
        for start in range(0, len(geometries), _QUERIES_AT_ONCE):
            some = geometries[start : start + _QUERIES_AT_ONCE]
            first, second = tree.query(some, predicate)
            self._spend(_STEPS_PER_PAIR * max(len(first) - free * len(some), 0))
            yield first + start, second

    def _spend(self, steps: float) -> None:
        if not self._allows(steps):
            raise Undecidable(EXHAUSTED)


def rings(polygons: Ragged) -> Array:
    return np.asarray(shapely.linearrings(polygons.values, indices=expand(polygons.counts)[0]))


def mean_width(area: Any, perimeter: Any) -> Any:
    """The shorter side of the rectangle with this area and perimeter; for a rounder shape, the side of a square."""
    quarter = np.maximum(perimeter / 4, np.sqrt(area))
    return finite(area / (quarter + np.sqrt(np.maximum(quarter**2 - area, 0))))


def _winding_number(arms: Array) -> int:
    """How often a polygon goes round the origin."""
    turns = arms @ [1, 1j]
    return round(float(np.angle(np.roll(turns, -1) * turns.conj()).sum()) / (2 * np.pi))
