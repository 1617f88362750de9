"""The geometry rules, with `thorough`, on solids whose one fault is known."""

import math

import pytest
from curved_shapes import (
    arc,
    ball_faces,
    block,
    change,
    circle,
    cone_faces,
    face,
    faceted,
    filleted_rod_faces,
    hollow,
    in_units,
    level,
    loop,
    part,
    prism_faces,
    rectangle,
    rod_faces,
    shape_of,
    sheet,
    stated,
    turn,
)
from rule_cases import Cases, Expected, subjects
from step_builder import Raw, Step, box_sides

from stepgraph import Limits

cases = Cases(disregarded=["509.IP"], regarded=["geometry."], thorough=True)
results = cases.fixture()
SIZE = (40, 20, 10)
CORNER, NEXT_CORNER = (40, 20, 10), (0, 20, 10)
OF_FACES = ["edge-off-face", "face-against-surface", "loops-cross", "loop-outside", "narrow-face", "faces-cross"]


def finds(passes=(), says="", point=None, **rules):
    """`vertex_off_edge__warning=[7]` stands for "geometry.vertex-off-edge warning"."""
    named = {"geometry." + name.replace("__", " ").replace("_", "-"): ids for name, ids in rules.items()}
    return Expected(named, [f"geometry.{name}" for name in passes], says, point)


@pytest.mark.parametrize("name", cases)
def test_case(results, name):
    cases.verify(name, results)


@cases.add
def sound_block(step):
    part(step, block(step))
    of_edges = ["vertex-off-edge", "edge-against-curve", "short-edge"]
    return finds([*OF_FACES, *of_edges, "bad-direction", "inside-out", "no-unit"])


@cases.each(True, False)
def sound_rod(step, seam):
    part(step, step.solid(rod_faces(step, seam=seam)))
    return finds([*OF_FACES, "bad-size"])


@cases.each("nothing", "vertex loop", "seam")
def sound_cone_in_degrees(step, apex):
    in_units(step, degrees=True)
    part(step, step.solid(cone_faces(step, apex=apex, radians=math.pi / 180)))
    return finds([*OF_FACES, "bad-size"])


@cases.add
def degenerate_edge_at_an_apex(step):
    part(step, step.solid(cone_faces(step, apex="degenerate edge")))
    edge = [id for id, text in step.instances.items() if text.startswith("EDGE_CURVE")][-1]
    return finds(short_edge__info=[edge], says="is degenerate")


@cases.each("vertex loop", "seam", "equator", "poles")
def sound_ball(step, kind):
    part(step, step.solid(ball_faces(step, kind=kind)))
    return finds([*OF_FACES, "inside-out"])


@cases.add
def sound_faceted_block(step):
    step.product("part", step.representation([faceted(step)], "faceted_brep_shape_representation"))
    return finds([*OF_FACES, "inside-out"])


def spline_block(step, degree, points, multiplicities, knots, weights=None):
    """A block whose first edge is a B-spline. Returns the curve."""
    start, end = (0, 0, 0), (0, 20, 0)
    control = [step.point(0, 20 * i / (points - 1), 0) for i in range(points)]
    spline = [degree, control, Raw(".UNSPECIFIED."), False, False]
    with_knots = [multiplicities, list(map(float, knots)), Raw(".UNSPECIFIED.")]
    parts = {"b_spline_curve": spline, "b_spline_curve_with_knots": with_knots, "bounded_curve": (), "curve": ()}
    parts |= {"geometric_representation_item": (), "representation_item": [""]}
    curve = step.complex(**parts, **({"rational_b_spline_curve": [list(map(float, weights))]} if weights else {}))
    step.edges[start, end] = step.add("edge_curve", "", step.vertex(start), step.vertex(end), curve, True)
    part(step, step.solid(step.box_faces(size=SIZE)))
    return curve


@cases.add
def sound_spline(step):
    spline_block(step, 2, 4, [3, 1, 3], [0, 1, 2], [1, 2, 2, 1])
    return finds(["bad-b-spline", "vertex-off-edge"])


SPLINE_FAULTS = {
    "add up to 7, but degree 3 and 4 control points need 8": (3, 4, [4, 3], [0, 1]),
    "do not increase: 0.0 follows 1.0": (3, 4, [4, 4], [1, 0]),
    "do not increase: 1.0 follows 1.0": (2, 5, [3, 1, 1, 3], [0, 1, 1, 2]),
    "3 knots but 2 multiplicities": (3, 4, [4, 4], [0, 1, 2]),
    "3 control points are too few for degree 3": (3, 3, [4, 3], [0, 1]),
    "its degree is 0": (0, 2, [1, 1, 1], [0, 1, 2]),
    "does not allow the multiplicity 2": (1, 4, [2, 2, 2], [0, 1, 2]),
    "the weight -1.0": (2, 3, [3, 3], [0, 1], [1, -1, 1]),
    "2 weights do not match its 3 control points": (2, 3, [3, 3], [0, 1], [1, 1]),
}


@cases.each(*range(len(SPLINE_FAULTS)))
def ill_defined_spline_is_the_only_finding(step, number):
    says, arguments = list(SPLINE_FAULTS.items())[number]
    return finds(bad_b_spline=[spline_block(step, *arguments)], says=says)


@cases.each(True, False)
def ill_defined_spline_surface(step, used):
    corners = rectangle(0, 0, 20, 10)
    net = [[step.point(*corners[i]) for i in row] for row in ((0, 3), (1, 2))]
    form, knots = Raw(".UNSPECIFIED."), [0.0, 1.0]
    values = [1, 1, net, form, False, False, False, [2, 2], [2, 1], knots, knots, form]
    surface = step.add("b_spline_surface_with_knots", "", *values)
    sheet(step, step.face(corners, surface=surface if used else None))
    return finds(**{"bad_b_spline" if used else "bad_b_spline__warning": [surface]}, says="need 4 in v")


def block_with_top(step, surface):
    sides = box_sides(size=SIZE)
    faces = [step.face(side, surface=surface if number == 1 else None) for number, side in enumerate(sides)]
    part(step, step.solid(faces))
    return faces[1]


@cases.add
def zero_direction(step):
    zero = step.direction(0, 0, 0)
    block_with_top(step, step.add("plane", "", step.add("axis2_placement_3d", "", step.point(0, 0, 10), zero, None)))
    return finds(bad_direction=[zero], bad_direction__warning=[step.direction(0, 0, 0)])


@cases.each((0, 0, 1), (0, 0, -3), (1e-8, 0, 1))
def parallel_axes(step, *reference):
    placement = step.placement((0, 0, 10), reference=reference)
    block_with_top(step, step.add("plane", "", placement))
    return finds(bad_direction=[placement], says="parallel")


@cases.add
def negative_magnitude(step):
    part(step, block(step))
    vector = next(id for id, text in step.instances.items() if text.startswith("VECTOR"))
    return finds(bad_direction=[change(step, vector, "1.0)", "-1.0)")], says="magnitude -1.0")


@cases.each(("CIRCLE", "-5.0"), ("CIRCLE", "0.0"), ("CYLINDRICAL_SURFACE", "-5.0"))
def bad_radius(step, entity, radius):
    part(step, step.solid(rod_faces(step)))
    subject = next(id for id, text in step.instances.items() if text.startswith(entity))
    return finds(bad_size=[change(step, subject, "5.0", radius)], says=f"radius {radius[:-2]} mm")


@cases.add
def degrees_in_a_file_of_radians(step):
    part(step, step.solid(cone_faces(step, radians=math.pi / 180)))
    cone = next(id for id, text in step.instances.items() if text.startswith("CONICAL"))
    return finds(bad_size=[cone], says="26.57 rad")


@cases.add
def each_cone_in_the_unit_of_its_own_context(step):
    part(step, step.solid(cone_faces(step)))
    step.unstitch()
    in_units(step, degrees=True)
    part(step, step.solid(cone_faces(step, radians=math.pi / 180)))
    return finds(["bad-size", "edge-off-face"])


GAPS = {
    "within the limit": (0.009, SIZE, 1, 1e-6, None),
    "small": (0.05, SIZE, 1, 1e-6, "__warning"),
    "large": (0.2, SIZE, 1, 1e-6, ""),
    "within the uncertainty": (0.05, SIZE, 1, 0.25, None),
    "large, but within the uncertainty": (0.2, SIZE, 1, 0.25, "__warning"),
    "in inches": (0.005, SIZE, 25.4, 1e-6, ""),
    "in a tiny shape": (0.009, (0.4, 0.2, 0.1), 1, 1e-6, ""),
}


@cases.each(*GAPS)
def vertex_moved(step, name):
    gap, size, millimetres, tolerance, severity = GAPS[name]
    in_units(step, millimetres, tolerance=tolerance)
    vertex = step.vertices[size] = step.add("vertex_point", "", step.point(*size[:2], size[2] + gap))
    faces = step.box_faces(size=size)
    part(step, step.solid(faces))
    if severity is None:
        return finds(["vertex-off-edge", "edge-off-face"])
    rules = {f"vertex_off_edge{severity}": [vertex], f"edge_off_face{severity}": [faces[1]]}
    return finds(**rules, says=f"is {gap * millimetres:.4g} mm off", point=(*size[:2], size[2] + gap))


@cases.add
def plane_moved(step):
    top = block_with_top(step, step.add("plane", "", step.placement((0, 0, 22))))
    return finds(edge_off_face=[top], says="12 mm off")


@cases.add
def edge_bulges_between_its_vertices(step):
    control = [step.point(*CORNER), step.point(20, 20, 12), step.point(*NEXT_CORNER)]
    curve = step.add("bezier_curve", "", 2, control, Raw(".UNSPECIFIED."), False, False)
    step.edges[CORNER, NEXT_CORNER] = step.add("edge_curve", "", *map(step.vertex, (CORNER, NEXT_CORNER)), curve, True)
    return finds(edge_off_face=[block_with_top(step, None)], says="is 1 mm off", point=(20, 20, 11))


@cases.add
def cylinder_too_wide(step):
    faces = rod_faces(step)
    part(step, step.solid(faces))
    change(step, next(id for id, text in step.instances.items() if text.startswith("CYL")), "5.0", "5.5")
    return finds(edge_off_face=faces[:1], says="0.5 mm off")


@cases.add
def edge_against_its_line(step):
    part(step, block(step))
    return finds(edge_against_curve=[turn(step, step.edge(CORNER, NEXT_CORNER))], says="40 mm along its curve")


TURNED = {
    "plane": lambda step: step.box_faces(size=SIZE),
    "cylinder": rod_faces,
    "cylinder with a seam": lambda step: rod_faces(step, seam=True),
    "cone": cone_faces,
    "fillet": filleted_rod_faces,
}


@cases.each(*TURNED)
def same_sense_inverted(step, kind):
    faces = TURNED[kind](step)
    part(step, step.solid(faces))
    return finds(["inside-out"], face_against_surface=[turn(step, faces[0])])


@cases.add
def every_same_sense_inverted_is_not_inside_out_too(step):
    faces = step.box_faces(size=SIZE)
    part(step, step.solid(faces))
    return finds(["inside-out"], face_against_surface=[turn(step, each) for each in faces])


def plate(step, *holes):
    """Each hole is the corners of a polygon, or the radius and the centre of a circle."""
    loops = [step.loop(h[::-1]) if isinstance(h, list) else loop(step, (circle(step, *h), False)) for h in holes]
    sheet(step, subject := level(step, 0, step.loop(rectangle(0, 0, 40, 20)), *loops))
    return subject


@cases.add
def hole_runs_anticlockwise(step):
    return finds(face_against_surface=[plate(step, rectangle(5, 5, 4, 4)[::-1])], says="4 mm wide")


@cases.add
def holes_touch_the_border_and_each_other(step):
    plate(step, (5, (10, 5, 0)), (5, (18, 11, 0)), (3, (37, 10, 0)), [(30, 20, 0), (28, 17, 0), (32, 17, 0)])
    return finds(OF_FACES)


@cases.add
def thin_ring(step):
    outer, inner = circle(step, 500), circle(step, 499.9, (0.03, 0.04, 0))
    sheet(step, level(step, 0, loop(step, outer), loop(step, (inner, False))))
    return finds(OF_FACES)


@cases.each("border", "hole")
def hole_crosses(step, what):
    holes = [(5, (10, 4.5, 0))] if what == "border" else [(5, (10, 10, 0)), (5, (19, 10, 0))]
    return finds(loops_cross=[plate(step, *holes)], says=" cross by ")


@cases.each("outside", "in another")
def hole_misplaced(step, where):
    holes = [rectangle(50, 5, 4, 4)] if where == "outside" else [(8, (20, 10, 0)), (2, (20, 10, 0))]
    return finds(["loops-cross", "face-against-surface"], loop_outside=[plate(step, *holes)])


@cases.each((8, None), (25, "loop_outside"), (19, "loops_cross"))
def window_in_a_cylinder(step, z, rule):
    low, high = circle(step, 5), circle(step, 5, (0, 0, 20))
    a, b = (4, -3), (4, 3)
    sill, lintel = (arc(step, (*a, h), (*b, h), (0, 0, h), (0, 0, 1)) for h in (z, z + 4))
    window = loop(step, step.edge((*a, z), (*a, z + 4)), lintel, step.edge((*b, z + 4), (*b, z)), (sill, False))
    surface = step.add("cylindrical_surface", "", step.placement(), 5.0)
    sheet(step, subject := face(step, surface, loop(step, low), window, loop(step, (high, False))))
    return finds(**{rule: [subject]}) if rule else finds(OF_FACES)


@cases.add
def bow_tie(step):
    faces = prism_faces(step, [(0, 0), (30, 20), (30, -20), (10, 25)])
    part(step, step.solid(faces))
    return finds(loops_cross=faces[:2], faces_cross=[faces[3], faces[5]], says="crosses itself")


@cases.each("block", "ball", "faceted")
def inside_out(step, kind):
    if kind == "faceted":
        step.product("part", step.representation([solid := faceted(step, (-40, 20, 10))], "shape_representation"))
    else:
        turned = [step.face(side[::-1]) for side in box_sides(size=SIZE)]
        part(step, solid := step.solid(turned if kind == "block" else [turn(step, ball_faces(step)[0])]))
    return finds(["face-against-surface"], inside_out=[solid], says="-523.6 mm³" if kind == "ball" else "-8,000 mm³")


@cases.each((20, 10, 5, 3), (20, 10, 3, 3))
def void_inside(step, x, y, z, radius):
    part(step, hollow(step, step.box_faces(size=SIZE), ball_faces(step, radius, (x, y, z))))
    return finds(["void-outside", "void-reversed", "faces-cross"])


@cases.add
def void_in_the_box_of_a_rod_but_not_in_the_rod(step):
    part(step, solid := hollow(step, rod_faces(step, 20), ball_faces(step, 1, (18, 18, 10))))
    return finds(void_outside=[solid])


@cases.add
def void_breaks_through(step):
    outer, void = step.box_faces(size=SIZE), ball_faces(step, 3, (20, 10, 8))
    part(step, solid := hollow(step, outer, void))
    return finds(void_outside=[solid], faces_cross=[outer[1], *void])


@cases.add
def void_reversed_twice(step):
    part(step, solid := hollow(step, step.box_faces(size=SIZE), [turn(step, ball_faces(step, 3, (20, 10, 5))[0])]))
    return finds(["void-outside"], void_reversed=[solid])


OTHER_SOLIDS = {
    "shifted": lambda step: block(step, (39.5, 0, 0)),
    "the same": block,
    "inside": lambda step: block(step, (5, 5, 2), (3, 3, 3)),
    "corner": lambda step: block(step, (39.8, 19.8, 9.8), (90, 90, 90)),
    "pin": lambda step: step.solid(rod_faces(step, 0.2, 100, (7, 7, -40))),
    "ball": lambda step: step.solid(ball_faces(step, 5, (20, 10, 14))),
}


@cases.each(*OTHER_SOLIDS)
def solids_overlap(step, other):
    part(step, *(solids := [block(step), OTHER_SOLIDS[other](step)]))
    return finds(solids_overlap=solids, says={"shifted": "about 100.0 mm³", "inside": "about 27.0 mm³"}.get(other, ""))


@cases.add
def solids_touch(step):
    ball, rod = ball_faces(step, 5, (20, 10, 15)), rod_faces(step, 5, 10, (-5, 10, 0))
    part(step, block(step), block(step, (40, 0, 0)), step.solid(ball), step.solid(rod))
    return finds(["solids-overlap"])


@cases.add
def solids_in_a_void_or_in_other_representations(step):
    shell = hollow(step, step.box_faces(size=SIZE), ball_faces(step, 4, (20, 10, 5)))
    part(step, shell, step.solid(ball_faces(step, 4, (20, 10, 5))))
    part(step, block(step))
    return finds(["solids-overlap"])


@cases.each((0.005, "__info"), (5e-7, ""))
def sliver(step, width, severity):
    faces = prism_faces(step, [(0, 0), (40, 0), (40, 20), (40 - width, 20), (0, 10)])
    part(step, step.solid(faces))
    edges = [step.edge((40, 20, z), (40 - width, 20, z)) for z in (0, 10)]
    return finds(**{f"short_edge{severity}": edges, f"narrow_face{severity}": [faces[5]]})


@cases.add
def no_unit(step):
    step._context = step.add("geometric_representation_context", "", "3D", 3)
    part(step, block(step))
    return finds(no_unit=[step._context])


@cases.each((1.005, None), (1.05, "__warning"), (1.2, ""))
def stated_values_in_inches(step, factor, severity):
    unit = in_units(step, 25.4)
    shape = shape_of(step, part(step, block(step)))
    centroid = (20 + (factor - 1) * math.hypot(*SIZE), 10, 5)
    items = stated(step, shape, unit, volume=8000 * factor, area=2800 * factor, centroid=centroid)
    return finds(["stated-value"]) if severity is None else finds(**{f"stated_value{severity}": list(items.values())})


@cases.each(True, False)
def stated_values_of_an_assembly(step, right):
    unit = in_units(step)
    shape, whole = step.representation([block(step)]), step.representation([step.placement()], "shape_representation")
    brick, wall = (step.product("brick", shape), shape), (step.product("wall", whole), whole)
    step.occurrence(wall, brick)
    usage = step.occurrence(wall, brick, (0, 0, 100 if right else 10))
    items = stated(step, shape_of(step, wall[0]), unit, volume=16000, area=5600, centroid=(20, 10, 55))
    placed = stated(step, shape_of(step, usage), unit, centroid=(20, 10, 105))
    return finds(["stated-value"]) if right else finds(stated_value=[items["centroid"], placed["centroid"]])


@cases.each((8000, False), (9000, False), (5000, True))
def stated_volume_of_one_solid_or_of_its_whole_part(step, volume, is_wrong):
    unit, solid = in_units(step), block(step)
    shape = shape_of(step, part(step, solid, block(step, (50, 0, 0), (10, 10, 10))))
    aspect = step.add("shape_aspect", "", "", shape, False)
    own = step.representation([solid], "shape_representation")
    step.add("shape_definition_representation", step.add("property_definition", "", "", aspect), own)
    items = stated(step, aspect, unit, volume=volume)
    return finds(stated_value=[items["volume"]]) if is_wrong else finds(["stated-value"])


def unknown_surface(step):
    surface, (first, *others) = step.add("surface", ""), box_sides(size=SIZE)
    faces = [step.face(first, "face_surface", surface), *map(step.face, others)]
    step.product("part", step.representation([step.solid(faces)], "shape_representation"))
    return faces[0]


@cases.add
def what_cannot_be_measured_is_undecided_once(step):
    return finds(edge_off_face__undecided=[unknown_surface(step)], says="cannot be evaluated")


def test_each_rule_alone_says_that_it_could_not_decide(check):
    step = Step()
    unknown_surface(step)
    for rule in ("loops-cross", "inside-out", "faces-cross"):
        assert list(subjects(check(step, select=[f"geometry.{rule}"]))) == [f"geometry.{rule} undecided"]


def test_a_finding_has_its_value_limit_and_unit_and_breaks_conformance(results):
    model = results["plane_moved"]
    (finding,) = model.findings
    assert (finding.value, finding.limit, finding.unit) == (12, 0.1, "mm")
    assert [(v.conforms, v.broken_rules) for v in model.representations] == [(False, ["geometry.edge-off-face"])]


def test_a_changed_limit_judges_again_and_measures_nothing(check, store):
    step = cases["vertex_moved-small"][0]
    key = check(step).key
    store.write("MATCH (face:face {_model: $key}) WHERE face._gap > 0 SET face._gap = 0.07", key=key)
    model = check(step, limits=Limits(gap_error=0.06), select=["geometry.edge-off-face"])
    assert [(f.severity, f.value, f.limit) for f in model.findings] == [("error", 0.07, 0.06)]
    assert check(step, limits=Limits(gap_warning=0.08)).findings == []


def test_collisions_are_sought_only_on_request(check):
    step = cases["solids_overlap-shifted"][0]
    plain = check(step)
    assert (plain.findings, plain.representations[0].conforms) == ([], True)
    assert "geometry.solids-overlap" not in plain.examined
    assert "faces that cut each other and solids that overlap: --thorough finds them" in plain.not_checked
    assert len(check(step, select=["geometry.solids-overlap"]).findings) == 2
    assert not any("--" in note for note in check(step, thorough=True).not_checked)
