"""What cannot be decided is never clear, and bad data never raises."""

import math
import random

import geometry_samples as g
import numpy as np
import pytest
from geometry_samples import TOLERANCE, alpha, edge, on_alpha, outcome, spline

from stepgraph.geometry.self_intersection.propositions import examine
from stepgraph.geometry.wireframe import curve_points, edge_points, point_of

ENDS = on_alpha(1, -2), on_alpha(1, 2)


def assert_undecided(found, words):
    assert found.result == "undecided"
    assert words in found.reason


@pytest.mark.parametrize(
    ("attribute", "value"),
    [
        ("degree", None),
        ("degree", 9),
        ("degree", True),
        ("knots", [1.0, 0.0]),
        ("knots", [0.0, math.nan]),
        ("knots", "0"),
        ("knot_multiplicities", [4, 10**18]),
        ("weights_data", [1.0, 0.0, 1.0, 1.0]),
        ("weights_data", [-1.0] * 4),
        ("weights_data", [1.0]),
    ],
)
def test_bad_attribute(attribute, value):
    curve = spline(alpha(-9), weights=[1] * 4)
    curve.properties[attribute] = value
    assert_undecided(outcome(curve, edge(curve, *ENDS)), f"#{curve.id} has no usable {attribute}")


def test_missing_control_point():
    curve = spline(alpha(-9))
    curve.properties["_unresolved"] = ["control_points_list 2 99"]
    assert_undecided(outcome(curve, edge(curve, *ENDS)), "control_points_list")


def test_vertex_off_the_curve():
    curve = spline(alpha(1))
    assert_undecided(outcome(curve, edge(curve, (0, -3, 0), ENDS[1])), "not on the curve")


def test_vertex_at_the_crossing():
    curve = spline(alpha(1))
    assert_undecided(outcome(curve, edge(curve, (0, 1, 0), ENDS[1])), "leave a choice")


def test_near_miss_in_a_small_loop():
    corners = [(0, 0, 0), (20, 0, 0), (20, 9, 0), (9, 9, 0), (9, 0.8, 0), (0, 9, 0)]
    curve = spline(corners, [0, 0, 1, 2, 3, 4, 5, 5])
    assert_undecided(outcome(curve, edge(curve, corners[0], corners[-1]), tolerance=1), "too near")


def test_budget():
    """A profile that crosses the axis pinches the surface to a point, round which the search never ends."""
    surface = g.revolved([(-1, 0), (1, 1)])
    assert_undecided(outcome(surface, g.window(surface, (0, 4))), "ran out of steps")


def looped_surface():
    return g.patch([[p, np.add(p, (0, 0, 1))] for p in alpha(1)])


def test_open_bound():
    surface = looped_surface()
    loop = g.outline(surface, (0.5, 0), (1, 0), (1, 1), (0.5, 1))[1:]
    assert_undecided(outcome(surface, g.face(surface, loop)), "not a closed curve")


def test_crossing_on_the_bound():
    surface = looped_surface()
    assert_undecided(outcome(surface, g.window(surface, (0.25, 1)), tolerance=1e-12), "bounds")


def test_surface_reached_only_by_a_pcurve():
    surface = looped_surface()
    assert_undecided(outcome(surface, g.outline(surface, (0, 0), (0, 1))[0]), "geometry of no face")


def test_offset_of_a_corner():
    offset = g.offset_curve(g.polyline((0, 0, 0), (5, 0, 0), (5, 5, 0)), -1.0)
    assert_undecided(outcome(offset, edge(offset, (0, -1, 0), (6, 5, 0))), "crease")


def test_offset_along_its_own_tangent():
    offset = g.offset_curve(g.polyline((0, 0, 0), (0, 0, 5)), 1.0)
    assert_undecided(outcome(offset, edge(offset, (1, 0, 0), (1, 0, 5))), "undefined")


def test_cycle():
    offset = g.offset_curve(g.circle(1.0), 0.1)
    offset.references["basis_curve"] = [offset]
    assert_undecided(outcome(offset, edge(offset, *ENDS)), "cycle")


@pytest.mark.parametrize(("a", "result"), [(-1, "clear"), (1, "undecided")])
def test_deep_chain(a, result):
    top = curve = spline(alpha(a))
    operator = g.operator()
    for _ in range(10_000):
        top = g.make("curve curve_replica", parent_curve=top, transformation=operator)
    assert outcome(curve, edge(top, *ENDS)).result == result
    assert edge_points(edge(top, *ENDS)) == list(ENDS)


def test_segments_that_double_at_each_level():
    top = curve = spline(alpha(1))
    for _ in range(40):
        top = g.composite((top, True), (top, False))
    assert_undecided(outcome(curve, edge(top, *ENDS)), "nested")


def model():
    curve, flat = spline(alpha(1), weights=[1, 1, 2, 1]), spline(alpha(1)[:, :2])
    moved = g.make("curve curve_replica", parent_curve=g.trimmed(curve, 0.1, 0.9), transformation=g.operator())
    curves = [
        g.composite((moved, True)),
        g.offset_curve(g.circle(1.0), 2.0),
        g.pcurve(g.elementary("plane"), flat),
    ]
    swept = g.revolution(g.trimmed(g.conic("parabola", focal_dist=1.0), 1.0, 2.0), (0, 0, 0), (1, 0, 0))
    faces = [g.window(looped_surface(), (0.5, 1)), g.window(g.offset_surface(swept, 0.1))]
    return [*faces, g.face(g.elementary("plane"), [edge(c, *ENDS) for c in curves])]


def instances_of(faces):
    found = list(faces)
    for instance in found:
        found += {m: None for members in instance.references.values() for m in members if m not in found}
    return found


def damage(instances, chance):
    victim = chance.choice(instances)
    attribute = chance.choice([*victim.properties, *victim.references])
    if attribute in victim.references:
        victim.references[attribute] = chance.choices(instances, k=chance.randrange(3))
    else:
        junk = [
            None,
            "x",
            True,
            [],
            0,
            -1,
            1e-300,
            1e59,
            1e300,
            math.inf,
            [0.0] * 3,
            [1e59] * 3,
            [1, 2],
            ["a"],
        ]
        victim.properties[attribute] = chance.choice(junk)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(6))
def test_random_damage(seed):
    chance, faces = random.Random(seed), model()
    instances = instances_of(faces)
    for _ in range(6):
        damage(instances, chance)
    for found in examine(faces, TOLERANCE):
        assert (found.result == "clear") == (not found.reason)
    for instance in instances:
        points = [*edge_points(instance), *curve_points(instance), point_of(instance) or ()]
        assert all(math.isfinite(x) for point in points for x in point)
