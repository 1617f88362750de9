"""The informal propositions, from the file to the finding."""

import math

import pytest
import rule_shapes as g
from rule_cases import Cases, Expected, subjects
from rule_shapes import SQUARE, A
from step_builder import Step

PARTS = ("508", "509")

cases = Cases()
results = cases.fixture()


@pytest.mark.parametrize("name", cases)
def test_case(name, results):
    cases.verify(name, results)


def for_both(*variants):
    return cases.each(*((part, *variant) for part in PARTS for variant in variants))


def outcome(rule, subject, crosses, point=None):
    return Expected({rule: [subject]}, point=point) if crosses else Expected(passes=[rule])


def alpha(a, z=0, rise=0):
    """Control points of (t^3 - a t, t^2, z + rise t) for t from -2 to 2. For a > 0 it passes over itself."""
    cubes, squares, ts = (-8, 8, -8, 8), (4, -4 / 3, -4 / 3, 4), (-2, -2 / 3, 2 / 3, 2)
    return [(cube - a * t, y, z + rise * t) for cube, y, t in zip(cubes, squares, ts, strict=True)]


def on_alpha(a, t, z=0, rise=0):
    return t**3 - a * t, t**2, z + rise * t


def face_along(s, curve, start, end, entity="face_surface"):
    s.edges[start, end] = g.edge_on(s, curve, start, end)
    return s.face([start, end, (0, 20, 0)], entity)


def alpha_face(s, a, first=-2, rise=0, entity="face_surface"):
    curve = g.spline(s, alpha(a, rise=rise))
    return curve, face_along(s, curve, on_alpha(a, first, rise=rise), on_alpha(a, 2, rise=rise), entity)


@for_both((-0.01,), (0.01,))
def curve_with_a_loop(s, part, a):
    curve, face = alpha_face(s, a)
    g.represent(s, part, [face])
    return outcome(f"{part}.IP1", curve, a > 0, (0, a, 0))


@cases.each(-0.99, -1.01)
def loop_outside_the_part_used(s, first):
    curve, face = alpha_face(s, 1, first)
    g.represent(s, "509", [face])
    return outcome("509.IP1", curve, first < -1, (0, 1, 0))


@cases.each(1, 10)
def weights_make_the_loop(s, weight):
    control = alpha(-0.2)
    curve = g.rational_spline(s, control, (1, weight, weight, 1))
    g.represent(s, "509", [face_along(s, curve, control[0], control[-1], "advanced_face")])
    return outcome("509.IP1", curve, weight > 1)


# The last of each is the tolerance in the file's length unit.
UNITS = (1, 1e-3, None, 1e-3), (25.4, 0.0254, ".MILLI.", 1e-3), (1000, 0.1, ".MILLI.", 1e-4)


@cases.each(*((*units, gap) for units in UNITS for gap in (0.8, 1.2)))
def branches_pass_at_the_tolerance(s, millimetres, stated, unit, tolerance, gap):
    g.use_units(s, millimetres, stated, unit)
    curve, face = alpha_face(s, 1, rise=gap * tolerance / 2)
    g.represent(s, "509", [face])
    return outcome("509.IP1", curve, gap < 1)


@cases.add
def each_representation_has_its_tolerance(s):
    curves = []
    for tolerance in (1e-2, 1e-6, 1e-6):
        s.unstitch()
        g.use_units(s, tolerance=tolerance)
        curve, face = alpha_face(s, 1, rise=1e-4)
        g.represent(s, "509", [face])
        curves.append(curve)
    return Expected({"509.IP1": curves[:1]})


@cases.add
def closed_curve(s):
    curve = g.spline(s, [A, (3, -1, 0), (3, 1, 0), A])
    g.represent(s, "509", [g.disc(s, 0, g.edge_on(s, curve, A, A))])
    return Expected(passes=["509.IP1"])


@cases.add
def loop_behind_a_mapped_item(s):
    curve, face = alpha_face(s, 1)
    s.representation([g.mapped(s, g.represent(s, "509", [face]))], g.KINDS["509"])
    return Expected({"509.IP1": [curve]})


@for_both(())
def curve_that_cannot_be_evaluated(s, part):
    curve, face = alpha_face(s, 1)
    g.restate(s, curve, "(4,4)", "(4,9)")
    g.represent(s, part, [face])
    return Expected({f"{part}.IP1 undecided": [curve]}, says="could not be tested")


@for_both((-0.01, -2), (0.01, -2), (1, -0.9), (1, -1.1))
def surface_with_a_loop(s, part, a, first):
    surface = g.patch(s, list(zip(alpha(a), alpha(a, 1), strict=True)))
    corners = [on_alpha(a, t, z) for t, z in ((first, 0), (2, 0), (2, 1), (first, 1))]
    for z, ends in enumerate((corners[:2], corners[:1:-1])):
        s.edges[tuple(ends)] = g.edge_on(s, g.spline(s, alpha(a, z)), *ends)
    g.represent(s, part, [s.face(corners, surface=surface)])
    if a < 0 or first > -1:
        return Expected(passes=[f"{part}.IP2"])
    return Expected({f"{part}.IP2": [surface], f"{part}.IP1": g.named(s, "b_spline_curve_with_knots")})


# y = x^2 from -1 to 1, whose least radius of curvature is 0.5.
PARABOLA = (-1, 1, 0), (0, -1, 0), (1, 1, 0)


def inside_parabola(distance, z=0):
    """The ends of its offset towards the focus."""
    return [(x * (1 - 2 * distance / math.sqrt(5)), 1 + distance / math.sqrt(5), z) for x in (-1, 1)]


@for_both((0.49,), (0.51,))
def offset_curve(s, part, distance):
    curve = g.offset_curve(s, g.spline(s, PARABOLA), distance)
    g.represent(s, part, [face_along(s, curve, *inside_parabola(distance))])
    return outcome(f"{part}.IP3", curve, distance > 0.5)


@for_both((0.49,), (0.51,))
def offset_surface(s, part, distance):
    trough = g.patch(s, [[(x, y, 1), (x, y, 0)] for x, y, _ in PARABOLA])
    surface = g.offset_surface(s, trough, distance)
    corners = [*inside_parabola(distance, 1), *inside_parabola(distance, 0)[::-1]]
    sides = [((0, 0), (1, 0)), ((1, 0), (1, 1)), ((1, 1), (0, 1)), ((0, 1), (0, 0))]
    for i, side in enumerate(sides):
        ends = corners[i], corners[(i + 1) % 4]
        s.edges[ends] = g.edge_on(s, g.pcurve(s, surface, g.spline(s, side)), *ends)
    g.represent(s, part, [s.face(corners, "face_surface", surface)])
    return outcome(f"{part}.IP4", surface, distance > 0.5)


def marked_face(s, part, surface, loops, marked, right):
    bounds = [g.bound(s, loop, outer=marked and i == 0) for i, loop in enumerate(loops)]
    face = g.face_on(s, surface, *bounds)
    g.represent(s, part, [face])
    return outcome(f"{part}.IP5", face, not right)


@for_both((True, 1), (False, 1), (True, 2), (False, 2))
def plane(s, part, marked, loops):
    loops = [s.loop(SQUARE), s.loop([(0.2, 0.2, 0), (0.2, 0.8, 0), (0.8, 0.2, 0)])][:loops]
    return marked_face(s, part, s.plane(SQUARE), loops, marked, right=marked)


@for_both((True,), (False,))
def cylinder_between_circles(s, part, marked):
    loops = [g.loop_of(s, g.ring(s)), g.loop_of(s, (g.ring(s, 1), False))]
    return marked_face(s, part, g.cylinder(s), loops, marked, right=not marked)


@cases.each((True, False), (False, False), (True, True), (False, True))
def cylinder_with_a_seam(s, marked, hole):
    seam = s.edge((1, 0, 0), (1, 0, 3))
    loops = [g.loop_of(s, g.ring(s), seam, (g.ring(s, 3), False), (seam, False))]
    if hole:
        corners = [(0, 1, 1), (0, 1, 2), (-1, 0, 2), (-1, 0, 1)]
        for z in (1, 2):
            ends = (0, 1, z), (-1, 0, z)
            s.edges[ends] = g.edge_on(s, g.circle(s, 1, (0, 0, z)), *ends)
        loops.append(s.loop(corners))
    return marked_face(s, "509", g.cylinder(s), loops, marked, right=marked)


@cases.each(*((marked, end) for marked in (True, False) for end in ("circle", "apex", "none")))
def cone(s, marked, end):
    surface = s.add("conical_surface", "", s.placement(), 1.0, math.pi / 4)
    loops = [g.loop_of(s, (g.ring(s), False))]
    if end == "circle":
        loops.append(g.loop_of(s, g.ring(s, -0.5, 0.5)))
    if end == "apex":
        loops.append(s.add("vertex_loop", "", s.vertex((0, 0, -1))))
    return marked_face(s, "509", surface, loops, marked, {"circle": not marked, "apex": True, "none": marked}[end])


@cases.add
def sphere_has_no_boundary(s):
    g.represent(s, "509", [g.ball(s)])
    return Expected(passes=["509.IP5"])


@cases.add
def boundary_without_geometry(s):
    edges = [s.add("edge", "", vertex, vertex) for vertex in (s.vertex((1, 0, 0)), s.vertex((1, 0, 1)))]
    face = g.face_on(s, g.cylinder(s), *(g.bound(s, g.loop_of(s, edge)) for edge in edges))
    g.represent(s, "509", [face])
    return Expected({"509.IP5 undecided": [face], "511.WR2": edges})


def test_all_faces_extends_the_propositions(check):
    s = Step()
    claimed, face = alpha_face(s, 1)
    g.represent(s, "508", [face])
    s.unstitch()
    other, face = alpha_face(s, 1)
    g.restate(s, g.named(s, "face_outer_bound")[-1], "FACE_OUTER_BOUND", "FACE_BOUND")
    s.representation([g.surface_model(s, "509", [face])], "shape_representation")
    s.unstitch()
    loose, _ = alpha_face(s, 1)
    others = ["geometry", "product"]
    default = check(s, ignore=others)
    assert subjects(default) == {"508.IP1": [claimed]}
    assert any("--all-faces" in note for note in default.not_checked)
    extended = check(s, all_faces=True, ignore=others)
    assert subjects(extended) == {"508.IP1": [claimed], "509.IP1": [other, loose]}
    assert not any("--all-faces" in note for note in extended.not_checked)
    assert subjects(check(s, ignore=others)) == subjects(default)
