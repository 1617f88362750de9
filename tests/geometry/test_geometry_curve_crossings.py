"""IP1 and IP3."""

import math

import geometry_samples as g
import numpy as np
import pytest
from geometry_samples import TOLERANCE, alpha, edge, on_alpha, outcome, spline

EIGHT = [
    (2, 0, 0),
    (2, 1, 0),
    (1, 1, 0),
    (-1, -1, 0),
    (-2, -1, 0),
    (-2, 1, 0),
    (-1, 1, 0),
    (1, -1, 0),
    (2, -1, 0),
]


def chain(*points):
    return spline(points, [0, *range(len(points)), len(points) - 1])


def whole(curve, **options):
    ends = [curve.many("control_points_list")[i].properties["coordinates"] for i in (0, -1)]
    return outcome(curve, edge(curve, *ends), **options)


def test_loop_opens():
    assert whole(spline(alpha(-0.01))).result == "clear"
    found = whole(spline(alpha(0.01)))
    assert found.result == "crosses"
    assert found.point == pytest.approx((0, 0.01, 0), abs=1e-5)


@pytest.mark.parametrize(("gap", "result"), [(0, "crosses"), (0.9, "crosses"), (1.1, "clear")])
@pytest.mark.parametrize("tolerance", [1e-7, 1e-3])
def test_branches_pass_at_the_tolerance(gap, result, tolerance):
    control = alpha(1)
    # z is proportional to t, and the branches pass at t = -1 and 1.
    control[:, 2] = np.linspace(-1, 1, 4) * gap * tolerance
    assert whole(spline(control), tolerance=tolerance).result == result


@pytest.mark.parametrize(("gap", "result"), [(0.5, "crosses"), (2, "clear")])
def test_tangent_touch(gap, result):
    low = 2 * gap * TOLERANCE - 1
    control = [(-2, 0, 0), (0, 0, 0), (2, 0, 0), (2, 1, 0), (1, 1, 0), (0, low, 0), (-1, 1, 0)]
    assert whole(spline(control, [0, 0, 0, 1, 1, 2, 2, 3, 3, 3])).result == result


@pytest.mark.parametrize(("weight", "result"), [(1, "clear"), (10, "crosses")])
def test_weights_decide(weight, result):
    assert whole(spline(alpha(-0.2), weights=[1, weight, weight, 1])).result == result


@pytest.mark.parametrize(("start", "result"), [(-0.99, "clear"), (-1.01, "crosses")])
@pytest.mark.parametrize("same_sense", [True, False])
def test_only_the_stretch_between_the_vertices(start, result, same_sense):
    curve = spline(alpha(1))
    ends = [on_alpha(1, start), on_alpha(1, 2)][:: 1 if same_sense else -1]
    assert outcome(curve, edge(curve, *ends, same_sense)).result == result


def test_worst_use_counts():
    curve = spline(alpha(1))
    good, bad = (edge(curve, on_alpha(1, t), on_alpha(1, 2)) for t in (0, -2))
    assert outcome(curve, good, bad).result == outcome(curve, bad, good).result == "crosses"


def test_loop_used_as_a_closed_edge():
    curve = spline(alpha(1))
    assert outcome(curve, edge(curve, (0, 1, 0))).result == "clear"


@pytest.mark.parametrize(("same_sense", "result"), [(True, "clear"), (False, "crosses")])
def test_sense_picks_the_way_round_a_closed_curve(same_sense, result):
    curve = chain(*EIGHT, EIGHT[0])
    assert outcome(curve, edge(curve, (1, -1, 0), (1, 1, 0), same_sense)).result == result


def test_crossing_between_the_two_sides_of_the_seam():
    curve = chain(*EIGHT, EIGHT[0])
    found = outcome(curve, edge(curve, (-1, 1, 0), (-1, -1, 0)))
    assert (found.result, found.point) == ("crosses", pytest.approx((0, 0, 0), abs=1e-5))


HORSESHOE = [(0, 0, 0), (9, 0, 0), (9, 1, 0), (1, 1, 0), (1, 8, 0), (9, 8, 0), (9, 9, 0), (0, 9, 0)]


@pytest.mark.parametrize(
    ("curve", "start"),
    [
        (spline(g.RING, g.RING_KNOTS, g.RING_WEIGHTS), (0, 1, 0)),
        (chain(*HORSESHOE, HORSESHOE[0]), (1, 4, 0)),
        (chain(*HORSESHOE, (0, -TOLERANCE / 2, 0)), (0, 0, 0)),
        (spline(HORSESHOE + HORSESHOE[:2], range(13)), (4.5, 0, 0)),
        (spline([(0, 0, 0), (3, 1, 0), (3, -1, 0), (0, 0, 0)]), (0, 0, 0)),
    ],
)
def test_closed_curves(curve, start):
    assert outcome(curve, edge(curve, start)).result == "clear"


def test_twice_round():
    assert whole(chain(*g.RING, *g.RING[1:])).result == "crosses"


@pytest.mark.parametrize(("back", "result"), [(0.5, "clear"), (3, "crosses")])
def test_doubling_back(back, result):
    assert whole(chain((0, 0, 0), (1, 0, 0), (1 - back * TOLERANCE, 0, 0), (2, 0, 0))).result == result


def test_repeated_control_points():
    assert whole(spline([(0, 0, 0), (0, 0, 0), (1, 1, 0), (2, 0, 0), (2, 0, 0)])).result == "clear"


@pytest.mark.parametrize(("start", "result"), [(0.26, "clear"), (0.24, "crosses")])
def test_through_trimmed_and_composite_curves(start, result):
    curve, unused = spline(alpha(1)), spline(np.add(alpha(1), (14, 0, 0)))
    joined = g.composite((g.trimmed(curve, start, 1.0), True), (g.polyline((6, 4, 0), (8, 4, 0)), True), (unused, True))
    user = edge(joined, on_alpha(1, 4 * start - 2), (7, 4, 0))
    assert (outcome(curve, user).result, outcome(unused, user).result) == (result, "clear")


@pytest.mark.parametrize(("start", "result"), [(-0.9, "clear"), (-1.1, "crosses")])
def test_pcurve_is_judged_in_parameters_and_reported_in_space(start, result):
    flat = spline(alpha(1)[:, :2])
    plane = g.elementary("plane", g.placement((0, 0, 5)))
    curve = g.make("curve surface_curve", curve_3d=g.circle(1.0), associated_geometry=[g.pcurve(plane, flat)])
    found = outcome(flat, edge(curve, on_alpha(1, start, 5), on_alpha(1, 2, 5)))
    assert found.result == result
    assert found.point == (pytest.approx((0, 1, 5), abs=1e-5) if result == "crosses" else None)


@pytest.mark.parametrize(("start", "result"), [(0.26, "clear"), (0.24, "crosses")])
def test_swept_curve(start, result):
    curve = spline(alpha(1))
    assert outcome(curve, g.window(g.extrusion(curve), (start, 1))).result == result


def parabola_offset(distance, start=-1.0):
    """Inside y^2 = 4x, whose least radius of curvature is 2."""
    offset = g.offset_curve(g.conic("parabola", focal_dist=1.0), -distance)
    ends = [(t * t + distance / math.hypot(t, 1), 2 * t - distance * t / math.hypot(t, 1), 0) for t in (start, 2)]
    return outcome(offset, edge(offset, *ends))


def test_offset_folds():
    assert parabola_offset(1.99).result == "clear"
    found = parabola_offset(2.01)
    assert found.result == "crosses"
    assert found.point == pytest.approx((2.01, 0, 0), abs=1e-2)


def test_fold_outside_the_edge():
    assert parabola_offset(2.01, start=0.5).result == "clear"


@pytest.mark.parametrize(("distance", "result"), [(0.99, "clear"), (1.0, "undecided"), (1.01, "crosses")])
def test_closed_offset(distance, result):
    offset = g.offset_curve(g.circle(1.0), distance)
    assert outcome(offset, edge(offset, (1 - distance, 0, 0))).result == result


@pytest.mark.parametrize(("distance", "result"), [(0.49, "clear"), (0.51, "crosses")])
def test_offset_closes_a_neck_without_folding(distance, result):
    """Two arcs that are 1 apart at the origin, joined by a wide bulb."""
    half = [(-4, 4.5), (0, -3.5), (4, 4.5), (8, 12.5), (16, 12.5), (24, 12.5)]
    control = [*half, (24, 0), *((x, -y) for x, y in half[::-1])]
    basis = spline([(x, y, 0) for x, y in control], [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 6])
    offset = g.offset_curve(basis, -distance)
    x, y = -4 - 2 * distance / 5**0.5, 4.5 - distance / 5**0.5
    user = edge(offset, (x, y, 0), (x, -y, 0))
    found = outcome(offset, user)
    assert (found.result, outcome(basis, user).result) == (result, "clear")
    if found.point:
        assert found.point == pytest.approx((0, 0, 0), abs=0.25)
        assert "meets itself" in found.reason


def test_offset_of_a_line():
    offset = g.offset_curve(g.line((0, 0, 0), (1, 0, 0)), 2.0)
    assert outcome(offset, edge(offset, (-50, 2, 0), (70, 2, 0))).result == "clear"
