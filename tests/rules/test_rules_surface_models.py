"""The WHERE rules of ISO 10303-508 and 509, and their dimension rules."""

import pytest
import rule_shapes as g
from rule_cases import Cases, Expected
from rule_shapes import SQUARE, UNKNOWN, A, B
from step_builder import STAR

PARTS = ("508", "509")
SURFACE_CHECK = {"508": "508.WR5", "509": "509.WR6"}

# Most of this geometry does not pass through its vertices. The propositions only have to end.
cases = Cases(disregarded=["508.IP", "509.IP"])
results = cases.fixture()


@pytest.mark.parametrize("name", cases)
def test_case(name, results):
    cases.verify(name, results)


def for_both(*variants):
    return cases.each(*((part, variant) for part in PARTS for variant in variants))


def other(part):
    return PARTS[part == "508"]


@cases.each(*PARTS)
def sound(s, part):
    faces = [g.square(s), g.ball(s, entity="face_surface")]
    if part == "508":
        faces.append(g.turned(s, s.face([A, B, (0, -1, 0)], "face_surface")))
    inner = s.representation([g.surface_model(s, part, faces), s.placement()], g.KINDS[part])
    s.representation([g.mapped(s, inner)], g.KINDS[part])
    return Expected(passes=[f"{part}.dimension", *(f"{part}.WR{n}" for n in range(1, 15))])


@cases.each(*PARTS)
def foreign_items(s, part):
    own = g.surface_model(s, part, [g.square(s)])
    s.unstitch()
    # What is inside an item of the wrong kind is not judged.
    foreign = g.surface_model(s, other(part), [g.square(s, surface=g.trimmed_surface(s))])
    s.unstitch()
    items = [foreign, s.solid(s.box_faces(entity="face_surface")), s.point(*A), s.line(A, B)]
    s.representation([own, *items], g.KINDS[part])
    return Expected({f"{part}.WR1": items})


@cases.each(*PARTS)
def item_of_two_kinds(s, part):
    source = s.add("representation_map", s.placement(), g.represent(s, part, [g.square(s)]))
    item = s.complex(
        axis2_placement_3d=[None, None],
        geometric_representation_item=(),
        mapped_item=[source, s.placement()],
        placement=[s.point(*A)],
        representation_item=[""],
    )
    s.representation([item], g.KINDS[part])
    return Expected({f"{part}.WR1": [item]})


@cases.each(*PARTS)
def placements_alone(s, part):
    g.square(s)
    return Expected({f"{part}.WR2": [s.representation([s.placement()], g.KINDS[part])]})


@cases.each(*PARTS)
def complex_representation(s, part):
    item = s.point(*A)
    own = s.complex(**{g.KINDS[part]: ()}, representation=["", [item], s.context()], shape_representation=())
    return Expected({f"{part}.WR1": [item], f"{part}.WR2": [own]})


@for_both("plain", "other part", "only mapped", "itself")
def wrongly_mapped(s, part, target):
    model = g.surface_model(s, other(part) if target == "other part" else part, [g.square(s)])
    kind = {"plain": "shape_representation", "other part": g.KINDS[other(part)]}.get(target, g.KINDS[part])
    inner, own = s.representation([model], kind), s.reserve()
    if target == "only mapped":
        inner = s.representation([g.mapped(s, inner)], kind)
    item = g.mapped(s, own if target == "itself" else inner)
    s.add(g.KINDS[part], "", [item], s.context(), id=own)
    return Expected({f"{part}.WR3": [item]})


@cases.add
def kinds_of_shell(s):
    s.schema = "CONFIG_CONTROL_DESIGN"
    closed = s.add("closed_shell", "", s.box_faces((5, 0, 0)))
    surface = g.trimmed_surface(s)
    wrong = [
        s.add("oriented_open_shell", "", STAR, s.add("open_shell", "", [g.square(s, surface=surface)]), False),
        s.add("vertex_shell", "", s.add("vertex_loop", "", s.vertex(A))),
        s.add("wire_shell", "", [s.loop(SQUARE)]),
    ]
    shells = [closed, s.add("oriented_closed_shell", "", STAR, closed, False), *wrong]
    s.representation([s.add("shell_based_surface_model", "", shells)], g.KINDS["509"])
    return Expected({"509.WR4": wrong, "509.WR6": [surface]})


def plain_face(s):
    return s.add("face", "", [g.bound(s, s.loop(SQUARE), outer=True)])


@cases.each(*PARTS)
def face_without_surface(s, part):
    face = plain_face(s)
    g.represent(s, part, [face])
    return Expected({"508.WR4" if part == "508" else "509.WR5": [face]})


@for_both("plain", "sound", "trimmed", "nested")
def oriented_face(s, part, element):
    surface = g.trimmed_surface(s) if element in ("trimmed", "nested") else None
    face = plain_face(s) if element == "plain" else g.square(s, surface=surface)
    listed = g.turned(s, g.turned(s, face) if element == "nested" else face)
    g.represent(s, part, [listed])
    if part == "509":
        return Expected({"509.WR5": [listed], "509.WR6": [surface] if surface else []})
    return Expected({"508.WR6": [] if element == "sound" else [surface or face]})


@cases.add
def sub_set_in_508(s):
    face = plain_face(s)
    part = s.add("connected_face_sub_set", "", [face], s.add("connected_face_set", "", [face]))
    s.representation([s.add("face_based_surface_model", "", [part])], g.KINDS["508"])
    return Expected({"508.WR4": [face]})


@for_both("direct", "oriented")
def advanced_face_is_exempt(s, part, how):
    surface, curve, vertex = g.trimmed_surface(s), g.trimmed(s), s.add("vertex", "")
    s.vertices[B] = vertex
    face = g.square(s, "advanced_face", surface, curve)
    listed = face if how == "direct" else g.turned(s, face)
    g.represent(s, part, [listed])
    wrapper = [listed] * (part == "509" and how == "oriented")
    return Expected({"511.WR1": [surface], "511.WR3": [curve], "511.WR4": [vertex], "509.WR5": wrapper})


@cases.each(*PARTS)
def exemption_is_by_face(s, part):
    curve = g.trimmed(s)
    g.represent(s, part, [g.square(s, "advanced_face", curve=curve), s.face([B, A, (0, -1, 0)], "face_surface")])
    return Expected({"511.WR3": [curve], f"{part}.WR9": [curve], f"{part}.WR10": [curve]})


@cases.each(*PARTS)
def poly_loop(s, part):
    g.represent(s, part, [g.poly_face(s, SQUARE, {})])
    return Expected({f"{part}.WR7": g.named(s, "poly_loop")})


@for_both("edge", "subedge")
def edge_without_curve(s, part, entity):
    parent = [g.edge_on(s, g.trimmed(s), A, B)] * (entity == "subedge")
    edge = s.edges[A, B] = s.add(entity, "", s.vertex(A), s.vertex(B), *parent)
    g.represent(s, part, [g.square(s)])
    return Expected({f"{part}.WR8": [edge]})


@for_both("edge", "loop")
def vertex_without_point(s, part, user):
    vertex = s.vertices[A] = s.add("vertex", "")
    g.represent(s, part, [g.square(s) if user == "edge" else g.ball(s, entity="face_surface")])
    return Expected({f"{part}.WR{11 if user == 'edge' else 13}": [vertex]})


@for_both("edge", "loop")
def kinds_of_point(s, part, user):
    wrong = [s.add("point", ""), g.replica(s, s.point(*A), "point_replica")]
    points = [
        s.add("point_on_curve", "", s.line(A, B), 0.0),
        s.add("point_on_surface", "", s.plane(SQUARE), 1.0, 0.0),
        s.add("degenerate_pcurve", "", s.plane(SQUARE), g.definition(s, g.flat_line(s))),
        *wrong,
    ]
    corners = [*SQUARE, (-1, 1, 0)]
    s.vertices = {at: s.add("vertex_point", "", point) for at, point in zip(corners, points, strict=True)}
    balls = [[g.ball(s, vertex, "face_surface")] for vertex in s.vertices.values()]
    g.represent(s, part, *([[s.face(corners, "face_surface")]] if user == "edge" else balls))
    return Expected({f"{part}.WR{12 if user == 'edge' else 14}": wrong})


def bounded_line(s):
    along = s.add("vector", "", s.direction(1, 0, 0), 1.0)
    parts = {"bounded_curve": (), "curve": (), "geometric_representation_item": ()}
    return s.complex(**parts, line=[s.point(*A), along], representation_item=[""])


def composite(s):
    segment = s.add("composite_curve_segment", g.Raw(".DISCONTINUOUS."), True, g.polyline(s, 3))
    return s.add("composite_curve", "", [segment], False)


def deep(s, curve):
    for i in range(75):
        curve = (g.replica, g.offset_curve, g.surface_curve)[i % 3](s, curve)
    return curve


def diamonds(s, curve):
    """2 ** 60 paths lead to the curve."""
    for _ in range(60):
        curve = g.surface_curve(s, curve, [g.extrusion(s, curve)])
    return curve


def deep_surface(s, surface):
    for _ in range(30):
        surface = g.replica(s, g.offset_surface(s, surface), "surface_replica")
    return surface


SOUND_CURVES = {
    "line": lambda s: s.line(A, B),
    "circle": g.circle,
    "ellipse": lambda s: s.add("ellipse", "", s.placement(), 2.0, 1.0),
    "parabola": lambda s: s.add("parabola", "", s.placement(), 1.0),
    "polyline": lambda s: g.polyline(s, 3),
    "spline": g.spline,
    "spline of unknown flag": lambda s: g.spline(s, flag=UNKNOWN),
    "rational spline": g.rational_spline,
    "offset of unknown flag": lambda s: g.offset_curve(s, g.circle(s), flag=UNKNOWN),
    "offset of a polyline's replica": lambda s: g.offset_curve(s, g.replica(s, g.polyline(s, 3))),
    "pcurve": g.pcurve,
    "pcurve with a second item": lambda s: g.pcurve(s, None, g.flat_line(s), g.trimmed(s, g.flat_line(s))),
    "pcurve as curve_3d": lambda s: g.surface_curve(s, g.pcurve(s)),
    "seam curve": lambda s: g.surface_curve(s, None, [g.pcurve(s), g.pcurve(s)], "seam_curve"),
    "intersection": lambda s: g.surface_curve(s, None, [g.cylinder(s), g.patch(s)], "intersection_curve"),
    "bounded surface curve": lambda s: g.surface_curve(s, g.spline(s), None, "bounded_surface_curve"),
}
# Each with the cause, and whether its kind is allowed for an edge.
WRONG_CURVES = {
    "trimmed": (g.trimmed, "is of a kind that is not allowed", False),
    "composite": (composite, "is of a kind that is not allowed", False),
    "plain": (lambda s: s.add("curve", ""), "is of a kind that is not allowed", False),
    "offset 2d": (lambda s: s.add("offset_curve_2d", "", s.line(A, B), 1.0, False), "not allowed", False),
    "bounded line": (bounded_line, "exclude each other", True),
    "short polyline": (lambda s: g.polyline(s, 2), "has fewer than 3 points", True),
    "flagged spline": (lambda s: g.spline(s, flag=True), "is marked as intersecting itself", True),
    "flagged rational spline": (lambda s: g.rational_spline(s, flag=True), "is marked as", True),
    "flagged offset": (lambda s: g.offset_curve(s, g.circle(s), flag=True), "is marked as", True),
    "offset of a polyline": (lambda s: g.offset_curve(s, g.polyline(s, 3)), "offset of a polyline", True),
}
SOUND_SURFACES = {
    "cylinder": g.cylinder,
    "torus": lambda s: s.add("toroidal_surface", "", s.placement(), 2.0, 1.0),
    "patch": g.patch,
    "patch of unknown flag": lambda s: g.patch(s, flag=UNKNOWN),
    "offset of unknown flag": lambda s: g.offset_surface(s, g.cylinder(s), flag=UNKNOWN),
}
WRONG_SURFACES = {
    "trimmed": g.trimmed_surface,
    "plain": lambda s: s.add("surface", ""),
    "flagged patch": lambda s: g.patch(s, flag=True),
    "flagged offset": lambda s: g.offset_surface(s, g.cylinder(s), flag=True),
}
# Each way in which a check goes on: what it is built on, what it makes, and how.
BRANCHES = {
    "curve replica": ("curve", "curve", g.replica),
    "offset curve": ("curve", "curve", g.offset_curve),
    "curve of a pcurve": ("curve", "curve", lambda s, curve: g.pcurve(s, None, curve)),
    "curve_3d": ("curve", "curve", g.surface_curve),
    "second pcurve": (
        "curve",
        "curve",
        lambda s, c: g.surface_curve(s, None, [g.pcurve(s), g.pcurve(s, None, c)]),
    ),
    "deep curves": ("curve", "curve", deep),
    "diamonds": ("curve", "curve", diamonds),
    "diamonds in a pcurve": ("curve", "curve", lambda s, curve: g.pcurve(s, None, diamonds(s, curve))),
    "surface of a pcurve": ("surface", "curve", g.pcurve),
    "second surface": ("surface", "curve", lambda s, f: g.surface_curve(s, None, [g.cylinder(s), f])),
    "extrusion": ("curve", "surface", g.extrusion),
    "revolution": (
        "curve",
        "surface",
        lambda s, c: s.add("surface_of_revolution", "", c, s.add("axis1_placement", "", s.point(*A), None)),
    ),
    "offset surface": ("surface", "surface", g.offset_surface),
    "surface replica": ("surface", "surface", lambda s, f: g.replica(s, f, "surface_replica")),
    "deep surfaces": ("surface", "surface", deep_surface),
}


def use_in_both_parts(s, role, *geometries):
    """Returns the ids of the rules that check them."""
    for part in PARTS:
        g.represent(s, part, *([s.unstitch() or g.square(s, **{role: each})] for each in geometries))
    return [f"{part}.WR10" if role == "curve" else SURFACE_CHECK[part] for part in PARTS]


@cases.add
def sound_curves(s):
    rules = use_in_both_parts(s, "curve", *(build(s) for build in SOUND_CURVES.values()))
    return Expected(passes=[*rules, "508.WR9", "509.WR9", "508.dimension", "509.dimension"])


@cases.add
def sound_surfaces(s):
    return Expected(passes=use_in_both_parts(s, "surface", *(build(s) for build in SOUND_SURFACES.values())))


@cases.each(*WRONG_CURVES)
def wrong_curve(s, name):
    build, cause, allowed = WRONG_CURVES[name]
    curve = build(s)
    rules = use_in_both_parts(s, "curve", curve) + ["508.WR9", "509.WR9"] * (not allowed)
    return Expected({rule: [curve] for rule in rules}, says=cause)


@cases.each(*WRONG_SURFACES)
def wrong_surface(s, name):
    surface = WRONG_SURFACES[name](s)
    return Expected({rule: [surface] for rule in use_in_both_parts(s, "surface", surface)})


@cases.each(*BRANCHES)
def branch(s, name):
    """The same construction on a sound and on a wrong basis."""
    basis, role, build = BRANCHES[name]
    good, bad = (g.spline(s, flag=flag) if basis == "curve" else g.patch(s, flag=flag) for flag in (False, True))
    failing = build(s, bad)
    rules = use_in_both_parts(s, role, build(s, good), failing)
    return Expected({rule: [failing] for rule in rules}, says=f"check: #{bad} (b_spline_{basis}_with_knots)")


@cases.each(*((name, where) for name in BRANCHES for where in ("start", "inside")))
def cycle(s, name, where):
    basis, role, build = BRANCHES[name]
    id = s.reserve()
    top = build(s, id)
    if role != basis:
        top = g.extrusion(s, top) if basis == "surface" else g.pcurve(s, top)
    subject = g.replica(s, top, f"{basis}_replica", id)
    if where == "inside":
        subject = g.replica(s, subject, f"{basis}_replica")
    return Expected({rule: [subject] for rule in use_in_both_parts(s, basis, subject)}, says="built on itself")


@cases.add
def replica_of_itself(s):
    id = s.reserve()
    return Expected({rule: [id] for rule in use_in_both_parts(s, "curve", g.replica(s, id, id=id))})


@cases.add
def pcurve_of_a_point(s):
    curve = g.pcurve(s, None, s.point(0, 0))
    return Expected({rule: [curve] for rule in use_in_both_parts(s, "curve", curve)}, says="not built on a curve")


@cases.add
def curve_of_two_kinds(s):
    curve = s.complex(
        bounded_curve=(),
        curve=(),
        geometric_representation_item=(),
        polyline=[[s.point(i, 0, 0) for i in range(3)]],
        representation_item=[""],
        surface_curve=[s.line(A, B), [g.cylinder(s)], g.Raw(".CURVE_3D.")],
    )
    return Expected({"508.WR9": [curve], "509.WR9": [curve]}, use_in_both_parts(s, "curve", curve))


@cases.add
def polyline_that_is_also_a_pcurve(s):
    """The function reaches the pcurve's branch first, and never counts the points."""
    curve = s.complex(
        bounded_curve=(),
        curve=(),
        geometric_representation_item=(),
        pcurve=[s.plane(SQUARE), g.definition(s, g.flat_line(s))],
        polyline=[[s.point(*A), s.point(*B)]],
        representation_item=[""],
    )
    return Expected({"508.WR9": [curve], "509.WR9": [curve]}, use_in_both_parts(s, "curve", curve))


@for_both("face_surface", "advanced_face")
def flat_geometry_in_space(s, part, entity):
    point, direction = s.point(0, 0), s.direction(1, 0)
    centre = s.add("axis2_placement_2d", "", point, direction)
    g.represent(s, part, [g.square(s, entity, curve=s.add("circle", "", centre, 1.0))])
    return Expected({f"{part}.dimension": [point, direction, centre]}, says="defines no pcurve")


@cases.each(*PARTS)
def one_dimensional_point_in_a_pcurve(s, part):
    point = s.point(0)
    g.represent(s, part, [g.square(s, curve=g.pcurve(s, None, g.flat_line(s, point)))])
    return Expected({f"{part}.dimension": [point]}, says="1-dimensional")


@cases.each(*PARTS)
def flat_point_in_a_pcurve_and_a_vertex(s, part):
    point = s.point(0, 0)
    s.vertices[A] = s.add("vertex_point", "", point)
    g.represent(s, part, [g.square(s, curve=g.pcurve(s, None, g.flat_line(s, point)))])
    return Expected({f"{part}.dimension": [point]})


@cases.each(*PARTS)
def flat_surface_under_a_pcurve(s, part):
    point = s.point(0, 0)
    plane = s.add("plane", "", s.add("axis2_placement_3d", "", point, None, None))
    g.represent(s, part, [g.square(s, curve=g.pcurve(s, plane))])
    s.representation([s.point(1, 1)], "shape_representation")
    return Expected({f"{part}.dimension": [point]})
