"""Measures on the faces what a dimension states: a diameter, a radius, a distance between planes, or an angle."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

Vector = Sequence[float]

# The sine below which two directions are parallel. Over 100 mm it comes to 0.001 mm.
_PARALLEL = 1e-5
# In millimetres: planes or axes that are nearer are one. It is the coarsest fit of a recognised surface.
_COINCIDENT = 0.01
# How many radii the size of each kind is.
_RADII = {"diameter": 2, "spherical diameter": 2, "radius": 1, "spherical radius": 1}
_BETWEEN_PLANES = ("linear distance", "thickness", "width", "length", "height", "depth")


class Item(NamedTuple):
    """A face, an edge or other geometry. Lengths are in millimetres, in the frame of its representations."""

    id: int
    # As docs/features.md has them. An edge has a radius if it is a circle.
    surface: str | None
    origin: Vector | None
    axis: Vector | None
    radius: float | None
    degrees: float | None
    # The radii of the circles that bound a face.
    rims: Sequence[float]
    representations: Sequence[int]
    box: Vector | None


def measure(kind: str, nominal: float | None, ends: Sequence[Sequence[Item]], along: Vector | None) -> dict[int, float]:
    """Gives a measurement for the id of each item that has one.

    `ends` has the items of a size, or those at the two ends of a location. `along` is a direction that is stated.
    """
    items = [item for end in ends for item in end]
    if kind in _RADII:
        return _round_sizes(items, _RADII[kind], nominal) if len(ends) == 1 else {}
    if kind == "angle" and items and all(item.surface == "cone" for item in items):
        return {i.id: _nearest([i.degrees, i.degrees / 2, 90 - i.degrees / 2], nominal) for i in items if i.degrees}
    if not (pair := _two_planes(ends)):
        return {}
    (origin, normal), (other_origin, other_normal) = pair
    is_parallel = _sine(normal, other_normal) < _PARALLEL
    if kind == "angle" and not is_parallel:
        degrees = math.degrees(math.atan2(_sine(normal, other_normal), -_dot(normal, other_normal)))
        size = _nearest([degrees, 180 - degrees, 360 - degrees], nominal)
        return {item.id: size for item in items}
    if kind not in _BETWEEN_PLANES or not is_parallel or _sine(normal, along or normal) >= _PARALLEL:
        return {}
    # Between two faces in one plane, a dimension runs along that plane, from an edge of one to an edge of the other.
    size = abs(_dot(_minus(other_origin, origin), normal))
    return {item.id: size for item in items if size >= _COINCIDENT}


def _round_sizes(items: Sequence[Item], radii: int, nominal: float | None) -> dict[int, float]:
    """Exporters tie one diameter to all the faces of a stepped hole, so of those on one axis the nearest counts."""
    stacks: dict[object, list[tuple[float, int]]] = {}
    for item in items:
        # A cone has no one diameter, and a countersink is stated at its rim.
        own = item.rims if item.surface == "cone" or (item.surface == "torus" and radii == 2) else [item.radius]
        stacks.setdefault(_axis_of(item), []).extend((radii * radius, item.id) for radius in own if radius)
    measured: dict[int, float] = {}
    for stack in filter(None, stacks.values()):
        size = _nearest(sorted(size for size, _ in stack), nominal)
        measured |= {id_: size for other, id_ in stack if abs(other - size) < 1e-6}
    return measured


def _axis_of(item: Item) -> object:
    """Gives what is equal for the items on one axis. The axis of an edge is not known, so all edges count as one."""
    if not item.origin or not item.axis:
        return item.surface and item.id
    sign = math.copysign(1, next((each for each in item.axis if abs(each) > 0.5), 1))
    height = _dot(item.origin, item.axis)
    foot = (point - height * along for point, along in zip(item.origin, item.axis, strict=True))
    # Off the round numbers on which holes are placed, where rounding would part two faces.
    return tuple(math.floor(x / (10 * _COINCIDENT) + 0.3183) for x in (*foot, *(100 * sign * a for a in item.axis)))


def _two_planes(ends: Sequence[Sequence[Item]]) -> list[tuple[Vector, Vector]] | None:
    """Gives a point and the normal of each, if the items lie in just two planes of one frame, one at each end."""
    items = [item for end in ends for item in end]
    if not items or not set(items[0].representations).intersection(*(item.representations for item in items)):
        return None
    planes: list[tuple[Vector, Vector]] = []
    for end in ends:
        own: list[tuple[Vector, Vector]] = []
        for item in end:
            if item.surface != "plane" or not item.origin or not item.axis or len(own) > 2:
                return None
            apart = (abs(_dot(_minus(item.origin, origin), normal)) for origin, normal in own)
            if not any(
                d < _COINCIDENT and _sine(n, item.axis) < _PARALLEL for d, (_, n) in zip(apart, own, strict=True)
            ):
                own.append((item.origin, item.axis))
        if len(own) * len(ends) != 2:
            return None
        planes += own
    return planes


def _nearest(sizes: Sequence[float], nominal: float | None) -> float:
    return sizes[0] if nominal is None else min(sizes, key=lambda size: abs(size - nominal))


def _dot(a: Vector, b: Vector) -> float:
    return sum(x * y for x, y in zip(a, b, strict=True))


def _minus(a: Vector, b: Vector) -> Vector:
    return [x - y for x, y in zip(a, b, strict=True)]


def _sine(a: Vector, b: Vector) -> float:
    cross = (a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3))
    return math.hypot(*cross) / (math.hypot(*a) * math.hypot(*b) or 1)
