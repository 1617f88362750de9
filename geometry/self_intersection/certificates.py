"""Proofs from the control points alone that a whole B-spline does not meet itself."""

import math

import numpy as np

from ..evaluation.attributes import Array
from ..evaluation.b_splines import BSpline
from ..evaluation.placements import cross, lengths
from ..evaluation.shape import ROUNDING, extent
from .half_spaces import directions, is_injective

# Weights that are a factor in u times a factor in v, to within this share, do not tie the parameters together.
_SEPARABLE = 1e-9
# The least cosine between a prism's legs; only a quick filter, as its sections are compared afterwards.
_PARALLEL = 0.99
# A prism's sections must agree so many times better than the tolerance, for one to stand for them all.
_SECTION_STRICTNESS = 10
# A leg shorter than this share of the polygon's size joins repeated points, so it has no direction.
_REPEATED = 1e-14
# Each leg keeps this share of the polygon's size away from the axis, so that opposite sides cannot touch.
_CLEARANCE = 1e-3


def is_plainly_simple(spline: BSpline, tolerance: float) -> bool:
    weights = spline.weights
    # The legs of the control net bound the derivatives, unless weights tie the two parameters together.
    if (
        weights is not None
        and weights.ndim == 2
        and np.ptp(weights * weights[0, 0] / weights[0] / weights[:, :1]) > _SEPARABLE
    ):
        return False
    legs = [directions(np.diff(spline.control, axis=axis)) for axis in range(len(spline.box))]
    if is_injective(legs):
        return True
    if len(legs) == 2:
        return any(_is_simple_prism(spline, axis, legs[axis], tolerance) for axis in (0, 1))
    # Use the Bezier polygon: the file's own overlaps itself where a curve is closed by repeating control points.
    homogeneous = spline.bezier.grid
    return _is_star_shaped(homogeneous[:, :3] / homogeneous[:, 3:], tolerance)


def _is_simple_prism(spline: BSpline, axis: int, legs: Array, tolerance: float) -> bool:
    """Whether a surface runs straight along one parameter, with a simple curve as its cross-section."""
    if not len(legs) or (legs @ legs[0]).min() < _PARALLEL:
        return False
    local = spline.control - spline.origin
    sections = np.moveaxis(local - (local @ legs[0])[..., None] * legs[0], axis, 0)
    if lengths(sections - sections[0]).max() > tolerance / _SECTION_STRICTNESS:
        return False
    weights = None if spline.weights is None else spline.weights.take(0, axis)
    return is_plainly_simple(BSpline([spline.knots[1 - axis]], sections[0], weights), tolerance)


def _is_star_shaped(polygon: Array, tolerance: float) -> bool:
    """Whether the (n, 3) polygon, closed by its chord, goes once round an axis without turning back.

    A plane through the axis then cuts it twice and, by the variation diminishing property, the curve at most twice.
    """
    size = extent(polygon)
    arms = polygon - polygon.mean(0)
    following = np.roll(arms, -1, 0)
    legs = lengths(following - arms)
    kept = legs > _REPEATED * size
    kept[-1] = legs[-1] > ROUNDING * size
    areas = cross(arms, following)
    # The polygon's normal, by Newell's method.
    axis = areas.sum(0) / lengths(areas.sum(0))
    sines, cosines = areas @ axis, (arms * following).sum(1) - (arms @ axis) * (following @ axis)
    apart = (sines[kept] > max(tolerance, _CLEARANCE * size) * legs[kept]).all()
    return bool(apart and abs(np.arctan2(sines, cosines).sum() - math.tau) < 1)
