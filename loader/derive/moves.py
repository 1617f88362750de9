"""The rotation and the shift that take one placement or transformation operator to another.

A vector is three floats. NaN stands for what a damaged file leaves unknown, and spreads to the result.
The frames of geometry/evaluation/placements.py would need each placement as an `Instance`, and refuse a damaged one.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from ...geometry.evaluation.placements import lies_along_x
from ...geometry.table import Collector, NumberLists
from .outline import Outline

Vector = Sequence[float]

_X, _Y, _Z, _ZERO = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0), (0.0, 0.0, 0.0)
_UNKNOWN = (math.nan,) * 3
# A second axis that is square to the frame's own may point against it by rounding alone.
_MIRROR_COSINE = -1e-12
# Beyond this a coordinate has all but overflowed.
_FARTHEST = 1e300


class Frame(NamedTuple):
    axes: Sequence[Vector]
    # In millimetres.
    origin: Vector
    scale: float


IDENTITY = Frame((_X, _Y, _Z), _ZERO, 1.0)


class Frames:
    def __init__(self, outline: Outline, geometry: Collector) -> None:
        self._outline, self._geometry = outline, geometry

    def of(self, placement: int | None, millimetres: float) -> Frame:
        """The axes are those of build_axes and base_axis in ISO 10303-42."""
        outline = self._outline
        origin = _padded(self._points.get(outline.first(placement, "location|local_origin"))) or _UNKNOWN
        axis, reference, second = (
            _padded(self._directions.get(outline.first(placement, step)))
            for step in ("axis|axis3", "ref_direction|axis1", "axis2")
        )
        if not reference and second and placement in outline.instances("cartesian_transformation_operator_2d"):
            reference = (second[1], -second[0], 0.0)
        second = second or (_Y if placement in outline.instances("cartesian_transformation_operator_3d") else _ZERO)
        z = _unit(axis or _Z)
        reference = reference or (_Y if lies_along_x(z) else _X)
        x = _unit([r - along * _dot(reference, z) for r, along in zip(reference, z, strict=True)])
        y = [z[(k + 1) % 3] * x[(k + 2) % 3] - z[(k + 2) % 3] * x[(k + 1) % 3] for k in range(3)]
        # An operator mirrors if its second axis points against that of a right-handed frame.
        if _dot(second, y) < _MIRROR_COSINE:
            y = [-each for each in y]
        scale = outline.value(placement, "scale")
        scale = 1.0 if scale is None else scale if type(scale) in (int, float) and scale > 0 else math.nan
        return Frame((x, y, z), [each * millimetres for each in origin], scale)

    @cached_property
    def _points(self) -> NumberLists:
        return self._geometry.number_lists("coordinates")

    @cached_property
    def _directions(self) -> NumberLists:
        return self._geometry.number_lists("direction_ratios")


def move(start: Frame, end: Frame) -> dict[str, list[float]]:
    """The `rotation` (9, by rows) and the `location` (3) of HAS_COMPONENT, or neither if a frame is damaged."""
    rows, columns = (list(zip(*frame.axes, strict=True)) for frame in (end, start))
    rotation = [_dot(row, column) * (1 / start.scale) * end.scale for row in rows for column in columns]
    location = list(end.origin)
    for place, factor in enumerate(rotation):
        location[place // 3] -= factor * start.origin[place % 3]
    return {"location": location, "rotation": rotation} if all(abs(each) < _FARTHEST for each in location) else {}


def _padded(numbers: list[float] | None) -> Vector | None:
    """Two numbers lie in the plane z = 0."""
    return None if numbers is None else [*numbers, 0.0, *_UNKNOWN][:3]


def _dot(a: Vector, b: Vector) -> float:
    # Starting from 0.0 turns a negative zero into a plain one.
    return 0.0 + a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _unit(vector: Vector) -> Vector:
    length = math.sqrt(_dot(vector, vector))
    return [each / length for each in vector] if length else _UNKNOWN
