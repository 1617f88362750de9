"""The requirements under `[accept]`, all in force at once, on files that miss just one or two."""

import math

import pytest
from assemblies import group, holding, part as box_part, refer
from curved_shapes import (
    ball_faces,
    block,
    cone_faces,
    face,
    faceted,
    in_units,
    loop,
    part,
    prism_faces,
    rectangle,
    rod_faces,
    sheet,
)
from deliveries import nicked
from rule_cases import Cases, Expected
from rule_shapes import represent
from step_builder import Raw
from tessellations import TETRAHEDRON, tessellated, triangulated

DEMANDS = {
    **dict.fromkeys(("closed_solid", "manifold", "no_clashes", "no_duplicates"), True),
    **{"max_gap": 0.005, "max_crease": 0.5, "max_degree": 3, "max_uncertainty": 0.05, "max_size": [50, 200, 100]},
    **{"min_edge": 0.1, "min_face_width": 0.5, "min_face_area": 2, "min_radius": 1, "min_solid_volume": 20},
    **{"min_size": 5, "units": ["mm"], "schemas": ["AP214", "AP242"]},
}
cases = Cases(select=["accept"], accept=DEMANDS)
results = cases.fixture()
OF_FACES = ["max_crease", "min_edge", "min_face_area", "min_face_width", "min_radius"]
OF_THE_WHOLE_SHAPE = DEMANDS.keys() - {"max_uncertainty", "units", "schemas", "min_size", "no_clashes"}


def misses(passes=(), says="", point=None, **keys):
    """`min_edge__undecided=[7]` stands for "accept.min-edge undecided"."""

    def rule(key):
        return "accept." + key.replace("__", " ").replace("_", "-")

    return Expected({rule(key): ids for key, ids in keys.items()}, list(map(rule, passes)), says, point)


def undecided(subject, *keys):
    return {f"{key}__undecided": [subject] for key in keys}


def last(step, entity):
    return [id for id, text in step.instances.items() if text.startswith(entity + "(")][-1]


@pytest.mark.parametrize("name", cases)
def test_case(results, name):
    cases.verify(name, results)
    assert results[name].accepted is not bool(cases[name][1].finds)


@cases.add
def sound_block(step):
    part(step, block(step))
    return misses(DEMANDS.keys() - {"max_degree"})


@cases.each("nothing", "degenerate edge")
def sound_cone(step, apex):
    part(step, step.solid(cone_faces(step, apex=apex)))
    return misses(["min_edge", "min_radius"])


@cases.add
def at_each_limit(step):
    """A limit itself is allowed."""
    in_units(step, tolerance=0.05)
    part(step, nicked(step, 0.1, size=(200, 100, 0.5))[0], step.solid(rod_faces(step, 1, 49.5, (9, 9, 0.5))))
    return misses(["max_size", "max_uncertainty", "min_face_width", "min_radius", "min_edge", "no_clashes"])


@cases.each((0.004, 1e-6), (0.006, 1e-6), (0.7, 1))
def gap_whatever_the_uncertainty(step, gap, uncertainty):
    in_units(step, tolerance=uncertainty)
    part(step, block(step))
    vertex = step.add("vertex_point", "", step.point(0, 0, -gap), id=step.vertex((0, 0, 0)))
    if gap < 0.005:
        return misses(["max_gap"])
    loose = {"max_uncertainty": [step.context()]} if uncertainty == 1 else {}
    return misses(says=f"is {gap} mm off the curve", max_gap=[vertex], **loose)


@cases.add
def face_off_its_edges(step):
    faces = step.box_faces(size=(40, 20, 10))
    step.add("plane", "", step.placement((0, 0, 10.01)), id=int(step.instances[faces[1]].split("#")[-1][:-5]))
    part(step, step.solid(faces))
    return misses(says="0.01 mm off the surface", max_gap=[faces[1]])


@cases.each(1.0, 25.4)
def short_edge_in_any_unit(step, millimetres):
    in_units(step, millimetres)
    solid, edges = nicked(step, 0.09 / millimetres, 0.11 / millimetres, size=[x / millimetres for x in (60, 40, 10)])
    part(step, solid)
    wrong_unit = {"units": [step.context()]} if millimetres != 1 else {}
    return misses(says="is 0.09 mm long; the limit is 0.1 mm", min_edge=edges[:1], **wrong_unit)


@cases.add
def short_side_of_a_poly_loop(step):
    step.product("foil", step.representation([faceted(step, (40, 50, 0.09))], "faceted_brep_shape_representation"))
    narrow = [id for id, text in step.instances.items() if text.startswith("FACE(")][2:]
    return misses(says="a side of face", min_edge=narrow, min_face_width=narrow)


@cases.add
def narrow_face(step):
    faces = prism_faces(step, [(0, 0), (40, 0), (40, 20), (0.24, 20), (0, 19.68)])
    part(step, step.solid(faces))
    return misses(says="is 0.4 mm wide", min_face_width=faces[-1:])


@cases.add
def small_faces(step):
    faces = step.box_faces(size=(1, 1.5, 30))
    part(step, step.solid(faces))
    return misses(says="an area of 1.5 mm²; the limit is 2 mm²", min_face_area=faces[:2])


@cases.add
def crumb(step):
    part(step, block(step), crumb := block(step, (50, 0, 0), (2, 2, 2)))
    return misses(says="a volume of 8 mm³", min_solid_volume=[crumb])


@cases.add
def thin_pin(step):
    faces = rod_faces(step, 0.9)
    part(step, step.solid(faces))
    return misses(says="a radius of 0.9 mm", min_radius=faces[:1])


def arch(step, degree, points):
    """A face on a B-spline through these (x, z), drawn out 20 along y. Returns the face and its splines."""
    form, knots, ends = Raw(".UNSPECIFIED."), [0.0, 1.0], [degree + 1] * 2
    rows = [[step.point(x, y, z) for x, z in points] for y in (0, 20)]
    near, far = ([(x, y, z) for x, z in (points[0], points[-1])] for y in (0, 20))
    curves = [
        step.add("b_spline_curve_with_knots", "", degree, row, form, False, False, ends, knots, form) for row in rows
    ]
    one, other = (
        step.add("edge_curve", "", *map(step.vertex, corners), curve, True)
        for corners, curve in zip((near, far), curves, strict=True)
    )
    net = list(map(list, zip(*rows, strict=True)))
    surface = step.add(
        "b_spline_surface_with_knots", "", degree, 1, net, form, *[False] * 3, ends, [2, 2], knots, knots, form
    )
    bound = loop(step, one, step.edge(near[1], far[1]), (other, False), (step.edge(near[0], far[0]), False))
    return face(step, surface, bound), [*curves, surface]


def of_a_sheet(step):
    return {"closed_solid": [None, last(step, "SHELL_BASED_SURFACE_MODEL")]}


@cases.each(5, 30)
def bend_in_a_spline(step, height):
    """At its top, this parabola has the radius 25 / height."""
    bent, _ = arch(step, 2, [(-5, 0), (0, height), (5, 0)])
    sheet(step, bent)
    if height == 5:
        return misses(["min_radius", "max_degree"], **of_a_sheet(step))
    return misses(says="a radius of 0.8333 mm", min_radius=[bent], **of_a_sheet(step))


@cases.add
def high_degree(step):
    flat, splines = arch(step, 4, [(x, 0) for x in range(0, 25, 5)])
    sheet(step, flat)
    # No shape uses this copy.
    step.raw(step.instances[splines[0]])
    return misses(says="has the degree 4; the limit is 3", max_degree=splines, **of_a_sheet(step))


@cases.each(0.4, 2, 20)
def crease(step, degrees):
    """The widest of these angles is meant."""
    bent, _ = arch(step, 2, [(0, 0), (10, 10 * math.tan(math.radians(degrees))), (20, 10)])
    sheet(step, bent, step.face(rectangle(-10, 0, 10, 20)))
    if degrees != 2:
        return misses(["max_crease"], **of_a_sheet(step))
    edge = step.edge((0, 0, 0), (0, 20, 0))
    return misses(says="meet at 2 degrees; the limit is 0.5 degrees", max_crease=[edge], **of_a_sheet(step))


@cases.add
def slight_angle_between_planes(step):
    part(step, step.solid(prism_faces(step, [(0, 0), (20, -0.3), (40, 0), (40, 20), (0, 20)])))
    return misses(["max_crease"])


@cases.each(("longest", 201, 20, 10), ("middle", 101, 10, 150), ("shortest", 51, 60, 70))
def too_large(step, side, *size):
    part(step, block(step, size=size))
    return misses(says=f"the {side} side of the model is {size[0]} mm", max_size=[None])


@cases.add
def too_small(step):
    part(step, block(step, size=(4, 4, 4)))
    return misses(says="is 4 mm; the limit is 5 mm", min_size=[None])


@cases.each("CONFIG_CONTROL_DESIGN", "AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }")
def schema(step, name):
    step.schema = name
    part(step, block(step))
    if "214" in name:
        return misses(["schemas"])
    return misses(says="CONFIG_CONTROL_DESIGN, and not AP214 or AP242", schemas=[None])


@cases.add
def no_shape_at_all(step):
    group(step, "nothing")
    return misses(says="the model holds no solid", closed_solid=[None], **undecided(None, "max_size", "min_size"))


@cases.add
def solid_without_a_lid(step):
    part(step, solid := step.solid(step.box_faces(size=(40, 20, 10))[1:]))
    others = undecided(solid, "min_solid_volume", "no_duplicates") | undecided(None, "no_clashes")
    return misses(says="is not closed", closed_solid=[solid], **others)


@cases.add
def sheet_beside_a_solid(step):
    part(step, block(step))
    sheet(step, step.face(rectangle(0, 0, 10, 10, z=20)))
    return misses(says="is a surface, and no solid", closed_solid=[last(step, "SHELL_BASED_SURFACE_MODEL")])


@cases.add
def three_faces_on_an_edge_where_that_is_legal(step):
    faces = [step.face([(0, 0, 0), (x, 0, z), (x, 10, z), (0, 10, 0)]) for x, z in ((-10, 0), (10, 0), (0, 10))]
    represent(step, "508", faces)
    model, edge = last(step, "FACE_BASED_SURFACE_MODEL"), step.edge((0, 0, 0), (0, 10, 0))
    return misses(says="more than two faces meet", manifold=[edge], closed_solid=[None, model])


@cases.each(True, False)
def mesh(step, is_closed):
    """Its triangles are no edges or faces that could be measured."""
    solid = tessellated(step, triangulated(step, TETRAHEDRON if is_closed else TETRAHEDRON[1:]))
    doubts = undecided(solid, *OF_FACES) | undecided(None, "no_clashes")
    if is_closed:
        return misses(["closed_solid", "manifold", "min_solid_volume"], **doubts)
    return misses(closed_solid=[solid], **doubts, **undecided(solid, "min_solid_volume", "no_duplicates"))


@cases.add
def solid_that_is_only_described(step):
    solid = step.add("csg_solid", "", step.add("block", "", step.placement(), 10.0, 10.0, 10.0))
    step.product("csg", step.representation([solid, block(step, (20, 0, 0))], "shape_representation"))
    doubts = undecided(solid, *OF_THE_WHOLE_SHAPE) | undecided(None, "no_clashes")
    return misses(says="is of a kind that cannot be measured", **doubts | {"max_size__undecided": [None, solid]})


@cases.add
def component_in_a_missing_file(step):
    whole, absent = group(step, "whole"), group(step, "absent")
    step.occurrence(whole, box_part(step, "plate", (60, 40, 10)))
    step.occurrence(whole, absent)
    document = refer(step, absent[0], "absent.step")
    return misses(says='"absent.step"', **undecided(document, *OF_THE_WHOLE_SHAPE), **undecided(None, "no_clashes"))


@cases.each(0, 0.005, 2)
def jaw_sunk_into_its_base(step, depth):
    whole = group(step, "clamp")
    step.occurrence(whole, box_part(step, "base", (60, 40, 10)))
    jaw = step.occurrence(whole, box_part(step, "jaw", (10, 20, 15)), (40, 10, 10 - depth))
    return misses(says="runs into", no_clashes=[jaw]) if depth == 2 else misses(["no_clashes", "no_duplicates"])


@cases.add
def ball_wholly_inside_a_block(step):
    whole = group(step, "whole")
    step.occurrence(whole, box_part(step, "block", (40, 40, 40)))
    ball = step.occurrence(whole, holding(step, "ball", step.solid(ball_faces(step))), (20, 20, 20))
    return misses(no_clashes=[ball])


@cases.add
def solid_twice(step):
    part(step, first := block(step), copy := block(step))
    return misses(says="is a copy of", no_duplicates=[copy], no_clashes=[first])


@cases.add
def solids_that_touch_at_equal_faces(step):
    part(step, block(step), block(step, (0, 0, 10)))
    return misses(["no_duplicates", "no_clashes"])


@cases.add
def face_twice(step):
    first = step.face(rectangle(0, 0, 10, 10))
    step.unstitch()
    sheet(step, first, copy := step.face(rectangle(0, 0, 10, 10)[::-1]))
    return misses(says=f"is a copy of #{first}", no_duplicates=[copy], **of_a_sheet(step))


@cases.add
def two_halves_of_a_square_are_no_copies(step):
    a, b, c, d = rectangle(0, 0, 10, 10)
    sheet(step, step.face([a, b, c]), step.face([a, c, d]))
    return misses(["no_duplicates"], **of_a_sheet(step))


@cases.add
def component_placed_twice(step):
    whole, nut = group(step, "whole"), box_part(step, "nut", (10, 10, 5))
    first, _, again = (step.occurrence(whole, nut, place) for place in ((0, 0, 0), (20, 0, 0), (0, 0, 0)))
    return misses(says="places nut where", no_duplicates=[again], no_clashes=[first])
