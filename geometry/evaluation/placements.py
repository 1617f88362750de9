"""Directions, placements and transformation operators, with the defaults of ISO 10303-42."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...instance import Instance
from .attributes import Array, number, optional, reference, triple, unusable

X, Y, Z = np.eye(3)
# Exporters write a zero as 6e-17 and the like, which must not decide on an axis.
_ROUNDING = 1e-12


class Frame(NamedTuple):
    origin: Array
    # One axis to a row.
    axes: Array

    def place(self, local: Array) -> Array:
        return self.origin + local @ self.axes


def cross(a: Array, b: Array) -> Array:
    """Several times quicker than numpy's on short arrays."""
    left, right = [1, 2, 0], [2, 0, 1]
    return a.take(left, -1) * b.take(right, -1) - a.take(right, -1) * b.take(left, -1)


def lengths(vectors: Array) -> Array:
    return np.sqrt(np.einsum("...c,...c->...", vectors, vectors))


def direction(instance: Instance) -> Array:
    return _unit(np.array(triple(instance, "direction_ratios")), instance)


def vector(instance: Instance) -> Array:
    return direction(reference(instance, "orientation")) * number(instance, "magnitude", above=0)


def placement(instance: Instance) -> Frame:
    z = _optional(instance, "axis", Z)
    x = _first_axis(instance, "ref_direction", z)
    return Frame(np.array(triple(reference(instance, "location"))), np.array([x, cross(z, x), z]))


def transformation(instance: Instance) -> Frame:
    z = _optional(instance, "axis3", Z)
    x = _first_axis(instance, "axis1", z)
    is_3d = "cartesian_transformation_operator_3d" in instance.labels
    if not is_3d and not instance.one("axis1"):
        x = cross(_optional(instance, "axis2", Y), z)
    y = cross(z, x)
    if _optional(instance, "axis2", Y if is_3d else y) @ y < 0:
        y = -y
    scale = number(instance, "scale", above=0) if "scale" in instance.properties else 1.0
    return Frame(np.array(triple(reference(instance, "local_origin"))), scale * np.array([x, y, z]))


def lies_along_x(z: Array | Sequence[float]) -> bool:
    """For such a unit axis, `first_proj_axis` takes Y as the default reference, and for any other X."""
    return math.hypot(z[1], z[2]) <= _ROUNDING


def _first_axis(instance: Instance, attribute: str, z: Array) -> Array:
    x = _optional(instance, attribute, Y if lies_along_x(z) else X)
    return _unit(x - (x @ z) * z, instance)


def _optional(instance: Instance, attribute: str, default: Array) -> Array:
    return direction(given) if (given := optional(instance, attribute)) else default


def _unit(ratios: Array, instance: Instance) -> Array:
    if not (length := math.hypot(*ratios)):
        raise unusable(instance, "direction")
    return ratios / length
