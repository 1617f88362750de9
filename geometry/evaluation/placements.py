"""Directions, placements and transformation operators, with the defaults of ISO 10303-42."""

import math
from typing import NamedTuple

import numpy as np

from ...instance import Instance
from .attributes import Array, number, optional, reference, triple, unusable

X, Y, Z = np.eye(3)
# Stands for a direction that the file leaves out. One that it writes as zero becomes NaN in `unit_vectors`.
OMITTED = np.zeros(3)
# The sine below which an axis is parallel to its reference direction. geometry.bad-direction has the same.
PARALLEL = 1e-6
# Exporters write a zero as 6e-17 and the like, which must not decide on an axis.
_ROUNDING = 1e-12


class Frame(NamedTuple):
    origin: Array
    # One axis to a row.
    axes: Array

    def place(self, local: Array) -> Array:
        return self.origin + local @ self.axes


def cross(a: Array, b: Array) -> Array:
    """Gives the cross products, several times quicker than numpy's on short arrays."""
    left, right = [1, 2, 0], [2, 0, 1]
    return a.take(left, -1) * b.take(right, -1) - a.take(right, -1) * b.take(left, -1)


def lengths(vectors: Array) -> Array:
    return np.sqrt(np.einsum("...c,...c->...", vectors, vectors))


def unit_vectors(ratios: Array) -> Array:
    """Scales (..., 3) direction ratios to length 1. Zero gives NaN."""
    with np.errstate(all="ignore"):
        ratios = ratios / np.abs(ratios).max(-1, keepdims=True)
        return ratios / lengths(ratios)[..., None]


def build_axes(axis: Array, ref_direction: Array) -> tuple[Array, Array]:
    """Builds right-handed axes as `build_axes` and `first_proj_axis` do, from (..., 3) unit vectors or `OMITTED`.

    Returns the (..., 3, 3) axes, one to a row, and the (...,) sines between the two directions. At 0 the axes are NaN.
    """
    z = np.where(axis.any(-1, keepdims=True), axis, Z)
    if not (is_given := ref_direction.any(-1, keepdims=True)).all():
        # The default is the part of X that is square to z. Cross products keep its digits where z is nearly X.
        default = np.where(np.hypot(z[..., 1:2], z[..., 2:]) > _ROUNDING, unit_vectors(cross(cross(z, X), z)), Y)
        ref_direction = np.where(is_given, ref_direction, default)
    x = ref_direction - z * np.einsum("...c,...c->...", ref_direction, z)[..., None]
    sines = lengths(x)
    x /= np.where(sines > 0, sines, np.nan)[..., None]
    return np.stack([x, cross(z, x), z], -2), sines


def base_axis(axis1: Array, axis2: Array, axis3: Array, is_3d: Array) -> Array:
    """Builds the (..., 3, 3) axes of transformation operators, from directions as for `build_axes`. `is_3d` is (...,).

    An operator mirrors if its second axis points against that of a right-handed frame.
    """
    is_3d = is_3d[..., None]
    axes = build_axes(axis3, np.where(is_3d | axis1.any(-1, keepdims=True), axis1, cross(axis2, Z)))[0]
    second = np.where(is_3d & ~axis2.any(-1, keepdims=True), Y, axis2)
    axes[..., 1, :] *= np.where((second * axes[..., 1, :]).sum(-1, keepdims=True) < -_ROUNDING, -1, 1)
    return axes


def direction(instance: Instance) -> Array:
    ratios = np.array(triple(instance, "direction_ratios"))
    if not (length := math.hypot(*ratios)):
        raise unusable(instance, "direction")
    return ratios / length


def vector(instance: Instance) -> Array:
    return direction(reference(instance, "orientation")) * number(instance, "magnitude", above=0)


def placement(instance: Instance) -> Frame:
    axes, sine = build_axes(_optional(instance, "axis"), _optional(instance, "ref_direction"))
    if sine < PARALLEL:
        raise unusable(instance, "axes")
    return Frame(np.array(triple(reference(instance, "location"))), axes)


def transformation(instance: Instance) -> Frame:
    first, second, third = (_optional(instance, name) for name in ("axis1", "axis2", "axis3"))
    axes = base_axis(first, second, third, np.array("cartesian_transformation_operator_3d" in instance.labels))
    if np.isnan(axes).any():
        raise unusable(instance, "axes")
    scale = number(instance, "scale", above=0) if "scale" in instance.properties else 1.0
    return Frame(np.array(triple(reference(instance, "local_origin"))), scale * axes)


def _optional(instance: Instance, attribute: str) -> Array:
    return direction(given) if (given := optional(instance, attribute)) else OMITTED


def axes_about(z: Array) -> Array:
    """Gives (n, 3, 3) axes of which the last is each of (n, 3) unit vectors, where any turn about that will do."""
    x = cross(z, np.where(np.abs(z[:, :1]) < 0.5, X, Y))
    x /= lengths(x)[:, None]
    return np.stack([x, cross(z, x), z], 1)
