"""IP2 and IP4."""

import math

import geometry_samples as g
import numpy as np
import pytest
from geometry_samples import TOLERANCE, alpha, edge, face, on_alpha, outcome, patch, window

BALL = [(0, -1), (1, -1), (1, 0), (1, 1), (0, 1)], [*g.RING_KNOTS[:7], 2], g.RING_WEIGHTS[:5]
NO_BOUND = g.make("face_bound", bound=g.make("loop vertex_loop", loop_vertex=g.vertex((0, 0, 0))))


def ruled(first, second=None):
    """From a curve at z = 0 to one at z = 1."""
    return patch(np.stack([first, (first if second is None else second) + (0, 0, 1)], 1))


def unbounded_face(surface):
    return g.make("face", face_geometry=surface, bounds=[NO_BOUND], same_sense=True)


def test_loop_opens():
    clear, looped = ruled(alpha(-0.01)), ruled(alpha(0.01))
    assert outcome(clear, window(clear)).result == "clear"
    found = outcome(looped, window(looped))
    assert found.result == "crosses"
    assert found.point[:2] == pytest.approx((0, 0.01), abs=1e-4)


@pytest.mark.parametrize(("gap", "result"), [(-1000, "crosses"), (0.5, "crosses"), (2, "clear")])
def test_bump_touches_the_sheet_below(gap, result):
    section = [(-2, 0), (0, 0), (2, 0), (2, 1), (1, 1), (0, 1), (-1, 1)]
    net = np.array([[(x, y, z) for z in (-1, 0, 1)] for x, y in section], dtype=float)
    # The middle of a biquadratic patch moves a quarter as far as its control point.
    net[5, 1, 1] = 1 - 4 * (1 - gap * TOLERANCE)
    surface = patch(net, [0, 0, 0, 1, 1, 2, 2, 3, 3, 3])
    found = outcome(surface, window(surface, (0, 3)))
    assert found.result == result
    assert found.point is None or found.point == pytest.approx((0, 0, 0), abs=0.05)


@pytest.mark.parametrize(("middle", "result"), [(0.9, "clear"), (1.2, "crosses")])
def test_flat_fold(middle, result):
    surface = patch([[(x, y, 0) for y in (0, 1)] for x in (0, middle, 1 - middle, 1)])
    assert outcome(surface, window(surface)).result == result


@pytest.mark.parametrize(("weight", "result"), [(1, "clear"), (20, "crosses")])
def test_weights_that_differ_by_row(weight, result):
    surface = ruled(alpha(-0.2))
    surface.labels |= {"rational_b_spline_surface"}
    surface.properties["weights_data"] = [1, 1, 1, weight, 1, weight, 1, 1]
    assert outcome(surface, window(surface)).result == result


@pytest.mark.parametrize(("start", "result"), [(-0.9, "clear"), (-1.1, "crosses")])
def test_only_the_region_inside_edges_without_pcurves(start, result):
    surface = ruled(alpha(1))
    corners = [on_alpha(1, t, z) for t, z in ((start, 0), (2, 0), (2, 1), (start, 1))]
    curves = [g.spline(alpha(1)), g.line(corners[1], (0, 0, 1))]
    curves += [g.spline(np.add(alpha(1)[::-1], (0, 0, 1))), g.line(corners[3], (0, 0, -1))]
    loop = [edge(curve, corners[i], corners[(i + 1) % 4]) for i, curve in enumerate(curves)]
    assert outcome(surface, face(surface, loop)).result == result


@pytest.mark.parametrize(("top", "result"), [(0.45, "clear"), (0.55, "crosses")])
def test_region_is_not_its_bounding_box(top, result):
    """The face holds one sheet below `top`, and the other above 0.5."""
    surface = ruled(alpha(1))
    corners = [(0, 0), (0.6, 0), (0.6, 0.5), (1, 0.5), (1, 1), (0.4, 1), (0.4, top), (0, top)]
    assert outcome(surface, face(surface, g.outline(surface, *corners))).result == result


@pytest.mark.parametrize(("half", "result"), [(0.2, "clear"), (0.01, "crosses")])
def test_crossing_in_a_hole(half, result):
    loops = np.stack([alpha(-1), np.add(alpha(1.1), (0, 0, 1)), np.add(alpha(-1), (0, 0, 2))], 1)
    surface = patch(loops)
    hole = [(0.5 + half * u, 0.5 + half * v) for u, v in ((-1, -1), (-1, 1), (1, 1), (1, -1))]
    outer = g.outline(surface, (0, 0), (1, 0), (1, 1), (0, 1))
    assert outcome(surface, face(surface, outer, g.outline(surface, *hole))).result == result


def uneven(surface):
    """Weights that are no product of a row and a column."""
    surface.properties["weights_data"][len(surface.properties["weights_data"]) // 2] *= 1.1
    return surface


SOUND = {
    "tube": g.revolved([(1, 0), (1, 5)]),
    "vase": uneven(g.revolved([(1, 0), (3, 1), (1, 2)])),
    "cone": g.revolved([(0, 0), (1, 1)]),
    "needle": g.revolved([(0, 0), (0.02, 1)]),
    "disc": g.revolved([(0, 0), (1, 0)]),
    "rounded pole": g.revolved([(TOLERANCE / 4, 0), (1, 0), (1, 1)]),
    "ball": g.revolved(*BALL),
    "torus": g.revolved(np.add(g.RING, (3, 0)), g.RING_KNOTS, g.RING_WEIGHTS),
    "triangle": patch([[(0, 0, 0)] * 3, [(1, 0, 0), (1, 1, 1), (0, 1, 0)]]),
    "flat corners": patch(
        [
            [(-1, -1, 0), (-2, 0, 0), (-1, 1, 0)],
            [(0, -2, 0), (0, 0, 1), (0, 2, 0)],
            [(1, -1, 0), (2, 0, 0), (1, 1, 0)],
        ]
    ),
}


@pytest.mark.parametrize("name", SOUND)
def test_seams_and_poles(name):
    assert outcome(SOUND[name], unbounded_face(SOUND[name])).result == "clear"


@pytest.mark.parametrize(("waist", "result"), [(0.01, "clear"), (-0.01, "crosses")])
def test_torus_with_a_waist(waist, result):
    profile = [(2, -1), (3, -waist), (4, -1), (4, 1), (3, waist), (2, 1), (2, -1)]
    surface = g.revolved(profile, [0, *range(7), 6])
    found = outcome(surface, unbounded_face(surface))
    assert found.result == result
    if found.point:
        x, y, z = found.point
        assert (abs(math.hypot(x, y) - 3), z) == pytest.approx((1 / 101, 0), abs=1e-5)


@pytest.mark.parametrize(("start", "result"), [(-0.9, "clear"), (-1.1, "crosses")])
def test_band_between_two_circles(start, result):
    surface = g.revolved([(10 + x, y) for x, y, _ in alpha(1)])
    rims = [[edge(g.circle(10 + x, (0, 0, z)), (0, 10 + x, z))] for x, z, _ in (on_alpha(1, start), on_alpha(1, 2))]
    assert outcome(surface, face(surface, *rims)).result == result


@pytest.mark.parametrize(("end", "result"), [(0.9, "clear"), (1.1, "crosses")])
def test_cap_round_a_pole(end, result):
    surface = g.revolved([(6 + x, y) for x, y, _ in alpha(1)])
    x, z, _ = on_alpha(1, end)
    rim = edge(g.circle(6 + x, (0, 0, z)), (6 + x, 0, z))
    assert outcome(surface, face(surface, [rim])).result == result


@pytest.mark.parametrize(("start", "result"), [(0.3, "clear"), (0.2, "crosses")])
def test_region_reaches_the_basis_of_a_trimmed_surface(start, result):
    basis = ruled(alpha(1))
    limits = {"u1": 1.0, "u2": 0.1, "v1": 0.0, "v2": 1.0, "usense": False, "vsense": True}
    surface = g.make("surface rectangular_trimmed_surface", basis_surface=basis, **limits)
    assert outcome(basis, window(surface, (0, 1 - start))).result == result


def bowl(distance):
    """Inside z = x^2 + y^2 / 2, whose least radius of curvature is 0.5."""
    square = {-1: 1, 0: -1, 1: 1}
    return g.offset_surface(patch([[(x, y, square[x] + square[y] / 2) for y in square] for x in square]), distance)


def test_offset_folds():
    clear, folded = bowl(0.49), bowl(0.51)
    assert outcome(clear, window(clear)).result == "clear"
    found = outcome(folded, window(folded))
    assert found.result == "crosses"
    assert found.point == pytest.approx((0, 0, 0.51), abs=0.03)
    assert outcome(folded.one("basis_surface"), window(folded)).result == "clear"


def test_fold_outside_the_face():
    surface = bowl(0.51)
    assert outcome(surface, window(surface, (0.65, 1))).result == "clear"


TORUS = g.elementary("toroidal_surface", major_radius=3.0, minor_radius=1.0)


@pytest.mark.parametrize(
    ("basis", "distance", "result"),
    [
        (g.elementary("spherical_surface", radius=1.0), -0.99, "clear"),
        (g.elementary("spherical_surface", radius=1.0), -1.01, "crosses"),
        (TORUS, 1.99, "clear"),
        (TORUS, 2.01, "crosses"),
        (SOUND["ball"], 0.5, "clear"),
    ],
)
def test_closed_offsets(basis, distance, result):
    surface = g.offset_surface(basis, distance)
    assert outcome(surface, unbounded_face(surface)).result == result


@pytest.mark.parametrize(("same_sense", "result"), [(True, "clear"), (False, "crosses")])
def test_orientation_picks_the_side_of_a_torus(same_sense, result):
    surface = g.offset_surface(TORUS, 2.1)
    radius, height = 3 + 3.1 * math.cos(1), 3.1 * math.sin(1)
    rims = [[edge(g.circle(radius, (0, 0, s * height), (0, 0, -s)), (radius, 0, s * height))] for s in (1, -1)]
    assert outcome(surface, face(surface, *rims, same_sense=same_sense)).result == result


def test_edge_through_both_poles():
    surface = g.offset_surface(g.elementary("spherical_surface", radius=1.0), -2.0)
    rim = edge(g.circle(1.0, (0, 0, 0), (0, 1, 0)), (1, 0, 0))
    assert outcome(surface, face(surface, [rim])).result == "crosses"


@pytest.mark.parametrize(("distance", "result"), [(-0.9, "clear"), (-1.1, "crosses")])
def test_offset_of_an_unbounded_cylinder(distance, result):
    surface = g.offset_surface(g.elementary("cylindrical_surface", radius=1.0), distance)
    rims = [[edge(g.circle(0.1, (0, 0, z)), (0.1, 0, z))] for z in (20, 50)]
    assert outcome(surface, face(surface, *rims)).result == result


@pytest.mark.parametrize(("distance", "result"), [(0.4, "clear"), (0.6, "crosses")])
def test_offset_meets_itself_without_folding(distance, result):
    half = [(-4, 4.5), (0, -3.5), (4, 4.5), (8, 12.5), (16, 12.5), (24, 12.5)]
    section = [*half, (24, 0), *((x, -y) for x, y in half[::-1])]
    basis = g.extrusion(g.spline([(x, y, 0) for x, y in section], [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 6]))
    surface = g.offset_surface(basis, distance)
    found = outcome(surface, window(surface, (0, 6)))
    assert found.result == result
    assert found.point is None or found.point[1] == pytest.approx(0, abs=1e-5)
