"""B-spline curves and surfaces of every form, and polylines."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...instance import Instance
from .attributes import Array, Undecidable, number, numbers, references, triple, unusable
from .bezier import Bezier
from .shape import Shape

_HIGHEST_DEGREE = 32
_MOST_WORK = 30_000_000


class BSpline(Shape):
    def __init__(self, knots: Sequence[Array], control: Array, weights: Array | None = None) -> None:
        self.knots, self.control, self.weights = knots, control, weights
        self.degrees = [len(t) - count - 1 for t, count in zip(knots, control.shape, strict=False)]
        super().__init__([(t[degree], t[-degree - 1]) for t, degree in zip(knots, self.degrees, strict=True)])
        # Working about a point of the shape keeps the digits that a far origin would take.
        self.origin: Array = control.reshape(-1, 3)[0]

    @cached_property
    def bezier(self) -> Bezier:
        """In homogeneous coordinates, about `origin`."""
        sizes = (len(set(t.tolist())) * (degree + 1) for t, degree in zip(self.knots, self.degrees, strict=True))
        if math.prod(sizes) * (max(self.degrees) + 1) ** 2 > _MOST_WORK:
            raise Undecidable("the B-spline is too large")
        weights = np.ones(self.control.shape[:-1]) if self.weights is None else self.weights / self.weights.max()
        local = np.concatenate([(self.control - self.origin) * weights[..., None], weights[..., None]], -1)
        return Bezier.from_b_spline(self.knots, local)

    def _evaluate(self, at: Array) -> tuple[Array, Array]:
        values, slopes = self.bezier.evaluate(at)
        points = values[:, :3] / values[:, 3:]
        return self.origin + points, (slopes[..., :3] - slopes[..., 3:] * points[:, None]) / values[:, None, 3:]

    def _joints(self, axis: int) -> Array:
        return self.bezier.breaks[axis]


def polyline(instance: Instance) -> BSpline:
    points = np.array([triple(point) for point in references(instance, "points")])
    if len(points) < 2:
        raise unusable(instance, "points")
    return BSpline([np.arange(-1.0, len(points) + 1).clip(0, len(points) - 1)], points)


def b_spline(instance: Instance) -> BSpline:
    control = np.array([triple(point) for point in references(instance, "control_points_list")])
    if "b_spline_curve" in instance.labels:
        knots = [_knots(instance, len(control), "degree", "knots", "knot_multiplicities")]
    else:
        rows = numbers(instance, "_control_points_list_rows")
        if len(set(rows)) != 1 or sum(rows) != len(control):
            raise unusable(instance, "control_points_list")
        control = control.reshape(len(rows), -1, 3)
        knots = [
            _knots(instance, count, f"{name}_degree", f"{name}_knots", f"{name}_multiplicities")
            for name, count in zip("uv", control.shape, strict=False)
        ]
    if instance.labels.isdisjoint(("rational_b_spline_curve", "rational_b_spline_surface")):
        return BSpline(knots, control)
    weights = np.array(numbers(instance, "weights_data"), dtype=float)
    rows = instance.properties.get("_control_points_list_rows")
    if (
        3 * len(weights) != control.size
        or weights.min() <= 1e-12 * weights.max()
        or instance.properties.get("_weights_data_rows", rows) != rows
    ):
        raise unusable(instance, "weights_data")
    return BSpline(knots, control, weights.reshape(control.shape[:-1]))


def _knots(instance: Instance, count: int, degree_name: str, knots_name: str, multiplicities_name: str) -> Array:
    written = number(instance, degree_name, above=0)
    degree = int(written)
    if degree != written or degree >= count or degree > _HIGHEST_DEGREE:
        raise unusable(instance, degree_name)
    uniform = np.arange(-degree, count + 1, dtype=float)
    forms = {label.removesuffix("_curve").removesuffix("_surface") for label in instance.labels}
    if "uniform" in forms:
        return uniform
    if "quasi_uniform" in forms:
        return uniform.clip(0, count - degree)
    if "bezier" in forms and (count - 1) % degree == 0:
        return np.ceil(uniform / degree).clip(0, (count - 1) // degree)
    values, repeats = numbers(instance, knots_name), numbers(instance, multiplicities_name)
    if len(values) != len(repeats) or sum(repeats) != len(uniform) or any(n < 1 or n % 1 for n in repeats):
        raise unusable(instance, multiplicities_name)
    knots = np.repeat(np.array(values, dtype=float), np.array(repeats, dtype=int))
    if values != sorted(values) or knots[degree] >= knots[count]:
        raise unusable(instance, knots_name)
    return knots
