"""Evaluation against closed forms and scipy's B-splines."""

import math

import geometry_samples as g
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import BSpline, NdBSpline

from stepgraph.geometry.evaluation.builder import Builder

# Masked lanes divide by zero, which the public functions silence.
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

COS, SIN = math.cos(0.5), math.sin(0.5)
# Its axes are y, z and x.
TURNED = g.placement((1, 2, 3), (2, 0, 0), (1, 1, 0))
CYLINDER = g.elementary("cylindrical_surface", radius=2.0)
TORUS = g.elementary("toroidal_surface", major_radius=5.0, minor_radius=2.0)
BENT = g.polyline((0, 0, 0), (2, 0, 0), (2, 4, 0))


def shape_of(instance, radians_per_unit=1.0):
    builder = Builder(radians_per_unit)
    return builder.surface(instance) if "surface" in instance.labels else builder.curve(instance)


def replica(parent, operator):
    if "surface" in parent.labels:
        return g.make("surface surface_replica", parent_surface=parent, transformation=operator)
    return g.make("curve curve_replica", parent_curve=parent, transformation=operator)


def trimmed_surface(basis, **limits):
    return g.make("surface rectangular_trimmed_surface", basis_surface=basis, **limits)


CASES = {
    "line": (g.line((1, 1, 1), (0, 3, 4)), [2], (1, 7, 9)),
    "circle": (g.conic("circle", TURNED, radius=2.0), [0.5], (1, 2 + 2 * COS, 3 + 2 * SIN)),
    "2D circle": (g.circle(2.0, (1, 1), None, (0, 1)), [0.5], (1 - 2 * SIN, 1 + 2 * COS, 0)),
    "ellipse": (g.conic("ellipse", semi_axis_1=3.0, semi_axis_2=2.0), [0.5], (3 * COS, 2 * SIN, 0)),
    "parabola": (g.conic("parabola", focal_dist=2.0), [3], (18, 12, 0)),
    "hyperbola": (g.conic("hyperbola", semi_axis=4.0, semi_imag_axis=8.0), [math.log(2)], (5, 6, 0)),
    "polyline": (BENT, [1.25], (2, 1, 0)),
    "rational arc": (g.spline(g.RING, g.RING_KNOTS, g.RING_WEIGHTS), [1.5], (-(0.5**0.5), 0.5**0.5, 0)),
    "trimmed backwards": (g.trimmed(g.circle(1.0), 1.0, 2.0, False), [1.5], (COS, -SIN, 0)),
    "trimmed by points": (g.trimmed(BENT, g.point((1, 0, 0)), g.point((2, 4, 0))), [1], (2, 2, 0)),
    "composite": (g.composite((BENT, True), (g.polyline((6, 4, 0), (2, 4, 0)), False)), [2.25], (3, 4, 0)),
    "offset curve": (g.offset_curve(g.circle(3.0), 1.0), [0.5], (2 * COS, 2 * SIN, 0)),
    "2D offset": (
        g.make("curve offset_curve_2d", basis_curve=g.line((0, 0), (2, 0)), distance=3.0),
        [1],
        (2, 3, 0),
    ),
    "offset of an offset": (
        g.offset_curve(g.offset_curve(g.circle(3.0), 1.0), -2.0),
        [0.5],
        (4 * COS, 4 * SIN, 0),
    ),
    "mirrored replica": (replica(BENT, g.operator((0, 0, 1), 2.0, axis2=(0, -1, 0))), [1.5], (4, -4, 1)),
    "2D replica": (replica(g.line((1, 0), (0, 1)), g.operator((0, 0), axis2=(-1, 0))), [2], (-2, 1, 0)),
    "pcurve": (g.pcurve(CYLINDER, g.line((0, 0), (1, 3))), [0.5], (2 * COS, 2 * SIN, 1.5)),
    "surface curve": (g.make("curve surface_curve", curve_3d=BENT), [0.5], (1, 0, 0)),
    "plane": (g.elementary("plane", TURNED), [4, 5], (1, 6, 8)),
    "cylinder": (CYLINDER, [0.5, 7], (2 * COS, 2 * SIN, 7)),
    "cone": (
        g.elementary("conical_surface", radius=1.0, semi_angle=math.atan(2)),
        [0.5, 3],
        (7 * COS, 7 * SIN, 3),
    ),
    "sphere": (g.elementary("spherical_surface", radius=2.0), [math.pi / 2, -0.5], (0, 2 * COS, -2 * SIN)),
    "torus": (TORUS, [math.pi, 0.5], (-5 - 2 * COS, 0, 2 * SIN)),
    "extrusion": (g.extrusion(BENT, (0, 1, 2)), [0.5, 2], (1, 2, 4)),
    "revolution": (g.revolution(BENT, (0, 0, 0), (1, 0, 0)), [0.5, 1.5], (2, 2 * COS, 2 * SIN)),
    "offset torus": (g.offset_surface(TORUS, 1.0), [math.pi, 0.5], (-5 - 3 * COS, 0, 3 * SIN)),
    "surface replica": (replica(CYLINDER, g.operator((0, 0, 1), 3.0)), [0.5, 1], (6 * COS, 6 * SIN, 4)),
    "trimmed surface": (
        trimmed_surface(CYLINDER, u1=6.0, u2=1.0, v1=5.0, v2=1.0, usense=True, vsense=False),
        [math.tau - 5.5, 1],
        (2 * COS, 2 * SIN, 4),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_point_and_derivatives(name):
    instance, at, expected = CASES[name]
    shape = shape_of(instance)
    points, partials = shape.evaluate(np.array([at], dtype=float))
    assert_allclose(points[0], expected, atol=1e-7)
    steps = 1e-3 * np.eye(len(at))
    assert_allclose(partials[0], (shape.points(at + steps) - shape.points(at - steps)) / 2e-3, atol=1e-3)


def test_angles_are_in_the_files_unit():
    cone = g.elementary("conical_surface", radius=1.0, semi_angle=45.0)
    assert_allclose(shape_of(cone, math.pi / 180).points(np.array([[90.0, 2.0]])), [(0, 3, 2)], atol=1e-12)


def test_offset_at_a_pole():
    offset = g.offset_surface(g.elementary("spherical_surface", radius=2.0), 1.0)
    assert_allclose(shape_of(offset).points(np.array([[1, math.pi / 2]])), [(0, 0, 3)], atol=1e-5)


FORMS = {
    "uniform": np.arange(-3.0, 8),
    "quasi_uniform": [0, 0, 0, 0, 1, 2, 3, 4, 4, 4, 4],
    "bezier": [0, 0, 0, 0, 1, 1, 1, 2, 2, 2, 2],
    "with_knots": [-1, 0, 0.5, 1, 1.25, 1.25, 3, 4, 4, 5, 7],
}


def without_knots(instance, form, kind):
    if form != "with_knots":
        instance.labels |= {f"{form}_{kind}"}
        instance.properties = {k: v for k, v in instance.properties.items() if "knots" not in k}
    return instance


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("form", FORMS)
def test_rational_curve(form, dimension):
    random = np.random.default_rng(1)
    knots, control, weights = FORMS[form], random.normal(size=(7, dimension)), random.uniform(0.5, 2, 7)
    shape = shape_of(without_knots(g.spline(control, knots, weights), form, "curve"))
    t = np.linspace(knots[3], knots[7], 25)
    expected = BSpline(knots, control * weights[:, None], 3)(t) / BSpline(knots, weights, 3)(t)[:, None]
    assert_allclose(shape.points(t[:, None])[:, :dimension], expected, atol=1e-12)


@pytest.mark.parametrize("form", FORMS)
def test_rational_surface(form):
    random = np.random.default_rng(2)
    u = np.array(FORMS[form], dtype=float)
    v = {"uniform": np.arange(-2.0, 4)}.get(form, np.array([0.0, 0, 0, 1, 1, 1]))
    control, weights = random.normal(size=(7, 3, 3)), random.uniform(0.5, 2, (7, 3))
    shape = shape_of(without_knots(g.patch(control, u, v, weights), form, "surface"))
    at = random.uniform((u[3], 0), (u[7], 1), (25, 2))
    top, bottom = (
        NdBSpline((u, v), control * weights[..., None], (3, 2)),
        NdBSpline((u, v), weights[..., None], (3, 2)),
    )
    points, partials = shape.evaluate(at)
    assert_allclose(points, top(at) / bottom(at), atol=1e-12)
    for axis, nu in enumerate([(1, 0), (0, 1)]):
        expected = (top(at, nu=nu) - points * bottom(at, nu=nu)) / bottom(at)
        assert_allclose(partials[:, axis], expected, atol=1e-10)
