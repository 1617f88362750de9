"""The WHERE rules of ISO 10303-511 and 514."""

import pytest
import rule_shapes as g
from rule_cases import Cases, Expected
from rule_shapes import SQUARE, A, B
from step_builder import STAR

cases = Cases()
results = cases.fixture()


@pytest.mark.parametrize("name", cases)
def test_case(name, results):
    cases.verify(name, results)


def advanced(s, **geometry):
    s.unstitch()
    return g.square(s, "advanced_face", **geometry)


@cases.add
def sound_faces(s):
    swept = [s.line(A, B), g.circle(s), g.polyline(s, 3), g.spline(s), g.rational_spline(s)]
    for curve in swept:
        advanced(s, curve=curve, surface=g.extrusion(s, curve))
    advanced(s, curve=g.surface_curve(s, None, [g.pcurve(s), g.pcurve(s)], "seam_curve"), surface=g.patch(s))
    # Unlike 508 and 509, this part reads no flag and looks no deeper.
    advanced(s, curve=g.surface_curve(s, g.polyline(s, 2)), surface=g.patch(s, flag=True))
    g.ball(s)
    return Expected(passes=[f"511.WR{n}" for n in range(1, 11)])


@cases.add
def other_faces_are_not_judged(s):
    g.square(s, surface=g.trimmed_surface(s), curve=g.polyline(s, 2))
    advanced(s)
    return Expected(passes=["511.WR1", "511.WR3"])


@cases.add
def wrong_surfaces(s):
    plane = s.plane(SQUARE)
    wrong = [g.trimmed_surface(s), g.offset_surface(s, plane), g.replica(s, plane, "surface_replica")]
    for surface in wrong * 2:
        advanced(s, surface=surface)
    return Expected({"511.WR1": wrong})


@cases.add
def complex_face(s):
    surface = g.trimmed_surface(s)
    s.complex(
        advanced_face=(),
        face=[[g.bound(s, s.loop(SQUARE))]],
        face_surface=[surface, True],
        geometric_representation_item=(),
        representation_item=[""],
        topological_representation_item=(),
    )
    return Expected({"511.WR1": [surface]})


@cases.add
def plain_edge(s):
    vertex = s.vertices[A] = s.add("vertex", "")
    edge = s.edges[A, B] = s.add("edge", "", vertex, s.vertex(B))
    s.face(SQUARE)
    return Expected({"511.WR2": [edge], "511.WR4": [vertex]})


@cases.add
def wrong_curves(s):
    wrong = [g.trimmed(s), g.pcurve(s), g.offset_curve(s, g.circle(s)), g.replica(s, g.circle(s))]
    for curve in wrong:
        advanced(s, curve=curve)
    return Expected({"511.WR3": wrong})


@cases.each(("edge", "511.WR4"), ("loop", "511.WR7"))
def wrong_vertices(s, user, rule):
    wrong = [s.add("vertex", ""), s.add("vertex_point", "", s.add("point_on_curve", "", g.circle(s), 0.0))]
    s.vertices = dict(zip((A, B), wrong, strict=True))
    if user == "edge":
        s.face(SQUARE)
    for vertex in wrong * (user == "loop"):
        g.ball(s, vertex)
    return Expected({rule: wrong})


def oriented_loop(s, element):
    return s.complex(
        edge_loop=(),
        loop=(),
        oriented_path=[element, False],
        path=[STAR],
        representation_item=[""],
        topological_representation_item=(),
    )


@cases.add
def oriented_path(s):
    curve = g.trimmed(s)
    s.edges[A, B] = g.edge_on(s, curve, A, B)
    loop = oriented_loop(s, s.loop(SQUARE))
    s.add("open_shell", "", [s.face(SQUARE, loop=loop), s.face([A, B, (0, -1, 0)])])
    return Expected({"511.WR5": [loop], "511.WR3": [curve]}, ["inconsistent-face-orientation"])


@cases.add
def oriented_path_that_is_not_closed(s):
    loop = oriented_loop(s, s.add("path", "", [s.oriented(s.edge(A, B))]))
    s.face(SQUARE, "face_surface", loop=loop)
    return Expected({"loop-not-closed": [loop]})


@cases.add
def wrong_swept_curves(s):
    wrong = [g.trimmed(s), g.surface_curve(s), g.offset_curve(s, g.circle(s))]
    for curve in wrong:
        advanced(s, surface=g.extrusion(s, curve))
    return Expected({"511.WR6": wrong})


@cases.add
def wrong_loops(s):
    g.poly_face(s, SQUARE, {}, "advanced_face")
    s.face(SQUARE, loop=s.add("loop", ""))
    return Expected({"511.WR8": g.named(s, "poly_loop") + g.named(s, "loop")})


@cases.add
def bare_surface_beside_a_pcurve(s):
    curve = g.surface_curve(s, None, [g.pcurve(s), g.cylinder(s)], "intersection_curve")
    advanced(s, curve=curve)
    return Expected({"511.WR9": [curve]})


@cases.add
def short_polylines(s):
    wrong = [g.polyline(s, 2), g.polyline(s, 2)]
    advanced(s, curve=wrong[0], surface=g.extrusion(s, wrong[1]))
    return Expected({"511.WR10": wrong})


def void(s, faces, orientation=False):
    return s.add("oriented_closed_shell", "", STAR, s.add("closed_shell", "", faces), orientation)


def hollow(s, *voids):
    outer = s.add("closed_shell", "", s.box_faces((-9, -9, -9), (20, 20, 20)))
    return s.add("brep_with_voids", "", outer, voids)


@cases.add
def sound_solids(s):
    inner = s.representation([hollow(s, void(s, s.box_faces())), s.placement()])
    s.representation([g.mapped(s, s.representation([g.mapped(s, inner)]))])
    return Expected(passes=[f"514.WR{n}" for n in range(1, 7)])


@cases.add
def faceted_brep(s):
    solid = s.add("faceted_brep", "", s.add("closed_shell", "", s.box_faces()))
    s.representation([solid])
    return Expected({"514.WR1": [solid]}, ["514.WR2"])


@cases.add
def surface_model_for_a_solid(s):
    model = g.surface_model(s, "509", [g.square(s)])
    return Expected({"514.WR1": [model], "514.WR2": [s.representation([model, s.placement()])]})


@cases.each("outer", "void")
def faces_that_are_not_advanced(s, where):
    sides = s.box_faces()
    wrong = [g.restate(s, sides[0], "ADVANCED_FACE", "FACE_SURFACE"), g.turned(s, sides[1], True)]
    faces = wrong + sides[2:]
    s.representation([s.solid(faces) if where == "outer" else hollow(s, void(s, faces))])
    return Expected({"514.WR3": wrong})


@cases.add
def oriented_outer_shell(s):
    faces = s.box_faces()
    face = g.restate(s, faces[0], "ADVANCED_FACE", "FACE_SURFACE")
    solid = s.add("manifold_solid_brep", "", void(s, faces, True))
    s.representation([solid])
    return Expected({"514.WR4": [solid], "514.WR3": [face]})


@cases.add
def void_that_is_not_reversed(s):
    wrong = void(s, s.box_faces(), True)
    s.representation([hollow(s, void(s, s.box_faces((3, 0, 0))), wrong)])
    return Expected({"514.WR5": [wrong]})


@cases.add
def mapped_plain_representation(s):
    item = g.mapped(s, s.representation([s.solid(s.box_faces())], "shape_representation"))
    s.representation([item])
    return Expected({"514.WR6": [item]})
