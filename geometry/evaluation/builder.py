"""Turns instances into points and shapes that can be evaluated."""

import math

import numpy as np

from ...instance import Instance
from .attributes import Array, Undecidable, flag, number, reference, references, triple, unusable
from .b_splines import b_spline, polyline
from .curves import Composite, Ellipse, Hyperbola, Line, Parabola, Pcurve
from .derived import Offset, Replica, Trimmed
from .placements import Frame, Z, direction, placement, transformation, vector
from .projection import nearest
from .shape import DEEPEST, Shape
from .surfaces import Extrusion, Revolution


class Builder:
    def __init__(self, radians_per_unit: float, tolerance: float = 0.0) -> None:
        self._rate, self.tolerance = radians_per_unit, tolerance
        self.shapes: dict[Instance, Shape] = {}
        self._points: dict[Instance, Array] = {}

    def curve(self, instance: Instance, depth: int = 0) -> Shape:
        return self._shape(instance, "curve", depth)

    def surface(self, instance: Instance, depth: int = 0) -> Shape:
        return self._shape(instance, "surface", depth)

    def point(self, instance: Instance, depth: int = 0) -> Array:
        """The position of a vertex, or of a point of any kind."""
        if instance not in self._points:
            self._points[instance] = self._point(instance, _deeper(instance, depth))
        return self._points[instance]

    def _shape(self, instance: Instance, kind: str, depth: int) -> Shape:
        if kind not in instance.labels or {"curve", "surface"} <= instance.labels:
            raise Undecidable(f"#{instance.id} is not a {kind}", instance.id)
        if instance not in self.shapes:
            build = self._curve if kind == "curve" else self._surface
            self.shapes[instance] = build(instance, _deeper(instance, depth))
        return self.shapes[instance]

    def _point(self, item: Instance, depth: int) -> Array:
        labels = item.labels
        if "vertex" in labels:
            return self.point(reference(item, "vertex_geometry"), depth)
        if not labels.isdisjoint(("polar_point", "cylindrical_point", "spherical_point")):
            radius, theta = number(item, "r"), number(item, "theta") * self._rate
            if "spherical_point" in labels:
                phi = number(item, "phi") * self._rate
                sin = math.sin(theta)
                return radius * np.array([sin * math.cos(phi), sin * math.sin(phi), math.cos(theta)])
            height = number(item, "z") if "cylindrical_point" in labels else 0.0
            return np.array([radius * math.cos(theta), radius * math.sin(theta), height])
        if "point_replica" in labels:
            parent = self.point(reference(item, "parent_pt"), depth)
            return transformation(reference(item, "transformation")).place(parent)
        if "point_on_curve" in labels:
            curve = self.curve(reference(item, "basis_curve"), depth)
            return curve.points(np.array([[number(item, "point_parameter")]]))[0]
        if "point_on_surface" in labels:
            at = [number(item, "point_parameter_u"), number(item, "point_parameter_v")]
            return self.surface(reference(item, "basis_surface"), depth).points(np.array([at]))[0]
        if "evaluated_degenerate_pcurve" in labels:
            return self.point(reference(item, "equivalent_point"), depth)
        if "degenerate_pcurve" in labels:
            curve = self._pcurve(item, depth)
            return curve.points(np.zeros((1, 1)).clip(*curve.box[0]))[0]
        return np.array(triple(item))

    def _curve(self, item: Instance, depth: int) -> Shape:
        labels = item.labels
        if "b_spline_curve" in labels:
            return b_spline(item)
        if "line" in labels:
            return Line(self.point(reference(item, "pnt"), depth), vector(reference(item, "dir")))
        if "conic" in labels:
            return self._conic(item)
        if "polyline" in labels:
            return polyline(item)
        if "surface_curve" in labels:
            return self.curve(reference(item, "curve_3d"), depth)
        if "pcurve" in labels:
            return self._pcurve(item, depth)
        if "trimmed_curve" in labels:
            basis = self.curve(reference(item, "basis_curve"), depth)
            start, end = (self._trim(item, name, basis, depth) for name in ("trim_1", "trim_2"))
            return Trimmed(basis, [self._limits(basis, 0, start, end, flag(item, "sense_agreement"))])
        if "composite_curve" in labels:
            return Composite([self._segment(segment, depth) for segment in references(item, "segments")])
        if "curve_replica" in labels:
            parent = self.curve(reference(item, "parent_curve"), depth)
            return Replica(parent, transformation(reference(item, "transformation")))
        if "offset_curve_2d" in labels or "offset_curve_3d" in labels:
            across = Z if "offset_curve_2d" in labels else direction(reference(item, "ref_direction"))
            return Offset(self.curve(reference(item, "basis_curve"), depth), number(item, "distance"), across)
        raise _unsupported(item)

    def _conic(self, item: Instance) -> Shape:
        frame = placement(reference(item, "position"))
        if "circle" in item.labels:
            return Ellipse(frame, *_sizes(item, "radius", "radius"), self._rate)
        if "ellipse" in item.labels:
            return Ellipse(frame, *_sizes(item, "semi_axis_1", "semi_axis_2"), self._rate)
        if "hyperbola" in item.labels:
            return Hyperbola(frame, *_sizes(item, "semi_axis", "semi_imag_axis"))
        if not (focal := number(item, "focal_dist")):
            raise unusable(item, "focal_dist")
        return Parabola(frame, focal, focal)

    def _pcurve(self, item: Instance, depth: int) -> Shape:
        basis = self.curve(reference(reference(item, "reference_to_curve"), "items"), depth)
        return Pcurve(basis, self.surface(reference(item, "basis_surface"), depth))

    def _segment(self, item: Instance, depth: int) -> Shape:
        parent = self.curve(reference(item, "parent_curve"), depth)
        limits = parent.box[0].tolist()
        length = number(item, "param_length", above=0) if "param_length" in item.properties else None
        return Trimmed(parent, [limits if flag(item, "same_sense") else limits[::-1]], length)

    def _trim(self, item: Instance, attribute: str, basis: Shape, depth: int) -> float:
        point = item.one(attribute)
        by_parameter = item.properties.get("master_representation") == "parameter"
        if point is None or (by_parameter and item.properties.get(attribute)):
            return number(item, attribute)
        return float(nearest(basis, self.point(point, depth))[0])

    def _limits(self, basis: Shape, axis: int, start: float, end: float, forward: bool) -> tuple[float, float]:
        """On a closed basis the sense says which way round to go, and equal limits mean all the way."""
        if not (period := float(basis.periods(self.tolerance)[axis])):
            low, high = basis.box[axis].tolist()
            return min(max(start, low), high), min(max(end, low), high)
        sign = 1 if forward else -1
        span = sign * (end - start) % period
        return start, start + sign * (span if span > 1e-9 * period else period)

    def _surface(self, item: Instance, depth: int) -> Shape:
        labels = item.labels
        if "b_spline_surface" in labels:
            return b_spline(item)
        if "elementary_surface" in labels:
            return self._elementary(item)
        if "surface_of_linear_extrusion" in labels:
            curve = self.curve(reference(item, "swept_curve"), depth)
            return Extrusion(curve, vector(reference(item, "extrusion_axis")))
        if "surface_of_revolution" in labels:
            origin, axes = placement(reference(item, "axis_position"))
            return Revolution(self.curve(reference(item, "swept_curve"), depth), origin, axes[2], self._rate)
        if "surface_replica" in labels:
            parent = self.surface(reference(item, "parent_surface"), depth)
            return Replica(parent, transformation(reference(item, "transformation")))
        if labels.isdisjoint(("offset_surface", "rectangular_trimmed_surface", "curve_bounded_surface")):
            raise _unsupported(item)
        basis = self.surface(reference(item, "basis_surface"), depth)
        if "offset_surface" in labels:
            return Offset(basis, number(item, "distance"))
        if "curve_bounded_surface" in labels:
            return basis
        limits = [
            self._limits(basis, axis, number(item, f"{x}1"), number(item, f"{x}2"), flag(item, f"{x}sense"))
            for axis, x in enumerate("uv")
        ]
        return Trimmed(basis, limits)

    def _elementary(self, item: Instance) -> Shape:
        labels = item.labels
        origin, (x, y, z) = placement(reference(item, "position"))
        if "plane" in labels:
            return Extrusion(Line(origin, x), y)
        if "cylindrical_surface" in labels or "conical_surface" in labels:
            slope = math.tan(number(item, "semi_angle") * self._rate) if "conical_surface" in labels else 0.0
            return Revolution(Line(origin + number(item, "radius") * x, z + slope * x), origin, z, self._rate)
        if "spherical_surface" in labels:
            major, minor = 0.0, number(item, "radius", above=0)
        elif "toroidal_surface" in labels:
            major, minor = _sizes(item, "major_radius", "minor_radius")
        else:
            raise _unsupported(item)
        meridian = Ellipse(Frame(origin + major * x, np.array([x, z, -y])), minor, minor, self._rate)
        surface = Revolution(meridian, origin, z, self._rate)
        if major < minor and not labels.isdisjoint(("spherical_surface", "degenerate_toroidal_surface")):
            # The meridian ends where it meets the axis.
            pole = math.acos(-major / minor)
            inner = item.properties.get("select_outer") is False
            surface.box[1] = np.array([pole, math.tau - pole] if inner else [-pole, pole]) / self._rate
            # The inner part lies beyond the axis, and ISO 10303-42 still has its normal point out of it.
            surface.normal_sense = -1 if inner else 1
        return surface


def _sizes(item: Instance, first: str, second: str) -> tuple[float, float]:
    return number(item, first, above=0), number(item, second, above=0)


def _deeper(instance: Instance, depth: int) -> int:
    if depth >= DEEPEST:
        raise Undecidable(f"#{instance.id} is in a cycle of references, or nested too deeply")
    return depth + 1


def _unsupported(item: Instance) -> Undecidable:
    return Undecidable(f"#{item.id} is of a kind that cannot be evaluated", item.id)
