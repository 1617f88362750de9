import math

import geometry_samples as g
import numpy as np
import pytest
from geometry_samples import alpha, edge, on_alpha
from numpy.testing import assert_allclose

from stepgraph.geometry.wireframe import curve_points, edge_points, point_of

CYLINDER = g.elementary("cylindrical_surface", radius=1.0)


def length(points):
    return np.linalg.norm(np.diff(points, axis=0), axis=1).sum()


def test_line():
    assert edge_points(edge(g.line((0, 0, 0), (1, 0, 0)), (5, 0, 0), (2, 0, 0))) == [(5, 0, 0), (2, 0, 0)]


@pytest.mark.parametrize(
    "curve",
    [
        g.circle(1.0),
        g.spline(g.RING, g.RING_KNOTS, g.RING_WEIGHTS),
        g.trimmed(g.circle(1.0), 0.0, math.tau),
        g.offset_curve(g.circle(3.0), 2.0),
        g.pcurve(CYLINDER, g.line((0, 0), (1, 0))),
    ],
)
@pytest.mark.parametrize(
    ("end", "same_sense", "turns"),
    [((0, 1, 0), True, 0.5), ((-1, 0, 0), True, 0.75), ((-1, 0, 0), False, 0.25), (None, False, 1)],
)
def test_arcs(curve, end, same_sense, turns):
    points = edge_points(edge(curve, (0, -1, 0), end, same_sense))
    assert (points[0], points[-1]) == ((0, -1, 0), end or (0, -1, 0))
    assert (points[1][0] > 0) == same_sense
    assert_allclose(np.linalg.norm(points, axis=1), 1)
    assert length(points) == pytest.approx(turns * math.tau, rel=5e-3)
    assert len(points) <= 41


def test_helix():
    points = edge_points(edge(g.pcurve(CYLINDER, g.line((0, 0), (math.tau, 1))), (1, 0, 0), (1, 0, 3)))
    assert length(points) == pytest.approx(3 * math.hypot(math.tau, 1), rel=1e-2)


def test_b_spline_between_its_vertices():
    x, y, _ = np.transpose(edge_points(edge(g.spline(alpha(1)), on_alpha(1, -0.5), on_alpha(1, 1.5))))
    assert_allclose(x**2, y * (y - 1) ** 2, atol=1e-9)
    exact = length([on_alpha(1, t) for t in np.linspace(-0.5, 1.5, 999)])
    assert length(np.stack([x, y], 1)) == pytest.approx(exact, rel=5e-3)


def test_polyline_keeps_its_corners():
    curve = g.polyline((0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0))
    assert edge_points(edge(curve, (2, 1, 0), (1, 0, 0), False)) == [(2, 1, 0), (2, 0, 0), (1, 0, 0)]


def test_oriented_edge():
    element = edge(g.circle(1.0), (1, 0, 0), (0, 1, 0))
    assert edge_points(g.oriented(element, False)) == edge_points(element)[::-1]


def test_chord_where_the_curve_is_unknown():
    assert edge_points(edge(g.make("curve clothoid"), (0, 0, 0), (1, 2, 3))) == [(0, 0, 0), (1, 2, 3)]
    assert edge_points(g.make("edge")) == []


def test_curve_alone():
    points = curve_points(g.trimmed(g.circle(2.0), 270.0, 90.0), math.pi / 180)
    assert_allclose([points[0], points[-1]], [(0, -2, 0), (0, 2, 0)], atol=1e-12)
    assert length(points) == pytest.approx(math.tau, rel=5e-3)
    assert curve_points(g.line((0, 0, 0), (1, 0, 0))) == []


@pytest.mark.parametrize(
    ("point", "expected"),
    [
        (g.vertex((1, 2)), (1, 2, 0)),
        (g.make("point_on_curve", basis_curve=g.circle(2.0), point_parameter=90.0), (0, 2, 0)),
        (
            g.make("point_replica", parent_pt=g.point((1, 0, 0)), transformation=g.operator((0, 0, 1), 2)),
            (2, 0, 1),
        ),
        (g.make("cylindrical_point", r=2.0, theta=90.0, z=3.0), (0, 2, 3)),
        (g.make("spherical_point", r=2.0, theta=90.0, phi=180.0), (-2, 0, 0)),
        (g.make("degenerate_pcurve", **g.pcurve(CYLINDER, g.line((0, 4), (1, 0))).references), (1, 0, 4)),
        (g.point((1, math.nan, 0)), None),
        (g.make("vertex"), None),
    ],
)
def test_points(point, expected):
    assert point_of(point, math.pi / 180) == (expected and pytest.approx(expected))
