"""The topology rules."""

import itertools
import math

import pytest
import rule_shapes as g
from rule_cases import Cases, Expected
from rule_shapes import SQUARE, A, B, C, D
from step_builder import STAR, box_sides

EDGE, FACE = "edge-shared-by-more-than-two-faces", "face-in-several-face-sets"
VERTEX, FREE = "non-manifold-vertex", "closed-shell-with-free-edges"
TURNED, APART, CLOSED = "inconsistent-face-orientation", "disconnected-face-set", "open-shell-is-closed"
CHAIN, UNCLOSED, OUTER = "loop-not-head-to-tail", "loop-not-closed", "face-with-several-outer-bounds"
GAP, UNSTITCHED = "so it has a gap", "so its faces are unstitched"

cases = Cases()
results = cases.fixture()


@pytest.mark.parametrize("name", cases)
def test_case(name, results):
    cases.verify(name, results)


def shell(s, faces, kind="closed"):
    return s.add("connected_face_set" if kind == "plain" else f"{kind}_shell", "", faces)


def poly_box(s, sides=None, points=None):
    points = {} if points is None else points
    return [g.poly_face(s, side, points) for side in sides or box_sides()]


@cases.each("edges", "poly")
def box(s, loops):
    shell(s, s.box_faces() if loops == "edges" else poly_box(s))
    paths = [CHAIN, UNCLOSED] * (loops == "edges")
    return Expected(passes=[EDGE, FACE, VERTEX, FREE, TURNED, APART, OUTER, *paths])


@cases.add
def open_box(s):
    shell(s, s.box_faces()[1:], "open")
    return Expected(passes=[CLOSED, TURNED])


@cases.each("seam", "seamless")
def can(s, side):
    low, high = g.ring(s, 0), g.ring(s, 1)
    if side == "seam":
        seam = s.edge((1, 0, 0), (1, 0, 1))
        loops = [g.loop_of(s, low, seam, (high, False), (seam, False))]
    else:
        loops = [g.loop_of(s, low), g.loop_of(s, (high, False))]
    wall = g.face_on(s, g.cylinder(s), *(g.bound(s, loop) for loop in loops))
    shell(s, [wall, g.disc(s, 0, (low, False)), g.disc(s, 1, high)])
    return Expected(passes=[EDGE, VERTEX, FREE, TURNED, APART, CHAIN, UNCLOSED])


@cases.each("closed", "open")
def torus_of_one_face(s, kind):
    a, b = g.ring(s, radius=3), g.edge_on(s, g.circle(s, 1, (2, 0, 0), (0, 1, 0)), (3, 0, 0), (3, 0, 0))
    loop = g.loop_of(s, a, b, (a, False), (b, False))
    torus = s.add("toroidal_surface", "", s.placement(), 2.0, 1.0)
    whole = shell(s, [g.face_on(s, torus, g.bound(s, loop))], kind)
    return Expected({CLOSED: [whole] * (kind == "open")}, [EDGE, VERTEX, TURNED])


@cases.each("closed", "open")
def sphere_with_a_vertex_loop(s, kind):
    shell(s, [g.ball(s)], kind)
    return Expected(passes=[APART, FREE if kind == "closed" else CLOSED])


@cases.add
def curves_of_no_face(s):
    shell(s, s.box_faces())
    s.add("geometric_curve_set", "", [g.polyline(s, 2), g.circle(s)])
    s.add("connected_edge_set", "", [s.edge(A, B), s.edge(A, (5, 5, 5))])
    return Expected(passes=[EDGE, VERTEX])


@cases.each(3, 4)
def faces_on_an_edge(s, count):
    shell(s, g.wings(s, count), "open")
    return Expected({EDGE: [s.edge(A, D)]}, says=f"bounds {count} faces", point=A)


@cases.add
def edge_shared_over_face_sets(s):
    for face in g.wings(s):
        shell(s, [face], "plain")
    return Expected({EDGE: [s.edge(A, D)]})


@cases.each("no set", "sub set", "same face turned", "own edge")
def third_face_does_not_count(s, why):
    first, second = g.wings(s, 2)
    if why == "own edge":
        s.unstitch()
    third = s.face([A, (0, 0, 1), (0, 1, 1), D])
    whole = shell(s, [first, second, *[g.turned(s, first)] * (why == "same face turned")], "plain")
    if why == "sub set":
        s.add("connected_face_sub_set", "", [first, third], whole)
    if why == "own edge":
        shell(s, [third], "plain")
    return Expected(passes=[EDGE, FACE])


@cases.add
def seam_and_one_more_face(s):
    seam = s.edge((1, 0, 0), (1, 0, 1))
    loop = g.loop_of(s, g.ring(s), seam, (g.ring(s, 1), False), (seam, False))
    fin = s.face([(1, 0, 0), (1, 0, 1), (2, 0, 1)])
    shell(s, [g.face_on(s, g.cylinder(s), g.bound(s, loop)), fin], "open")
    return Expected(passes=[EDGE, TURNED])


@cases.add
def poly_side_of_three_faces(s):
    points = {}
    faces = [g.poly_face(s, [A, tip, D], points) for tip in ((1, 0, 0), (-1, 0, 0), (0, 0, 1))]
    shell(s, [g.poly_face(s, [A, B, (5, 5, 5)], points)], "plain")
    return Expected({EDGE: [shell(s, faces[:2], "plain"), shell(s, faces[2:], "plain")]}, point=A)


@cases.each(0, 1, 3)
def face_in_two_sets(s, wrappers):
    listed = face = s.face(SQUARE)
    for _ in range(wrappers):
        listed = g.turned(s, listed)
    shell(s, [face], "open")
    shell(s, [listed], "plain")
    return Expected({FACE: [face]})


@cases.add
def oriented_shells_are_no_face_sets(s):
    inner = s.add("oriented_closed_shell", "", STAR, shell(s, s.box_faces()), False)
    s.add("oriented_closed_shell", "", STAR, inner, False)
    s.add("oriented_open_shell", "", STAR, shell(s, [s.face([(5, 0, 0), (6, 0, 0), (6, 1, 0)])], "open"), True)
    return Expected(passes=[FACE, FREE, CLOSED])


@cases.each("itself", "wrapped")
def face_listed_twice_counts_once(s, how):
    faces = s.box_faces()
    whole = shell(s, [*faces, faces[0] if how == "itself" else g.turned(s, faces[0], True)])
    return Expected({"schema.repeat-in-set": [whole] * (how == "itself")}, [FACE, EDGE, FREE, TURNED])


@cases.add
def face_back_to_back_is_closed(s):
    face = s.face(SQUARE)
    shell(s, [face, g.turned(s, face)])
    return Expected(passes=[FACE, FREE, TURNED])


@cases.each("edges", "poly")
def boxes_tip_to_tip(s, loops):
    sides, points = box_sides() + box_sides((1, 1, 1)), {}
    shell(s, [s.face(side) for side in sides] if loops == "edges" else poly_box(s, sides, points))
    return Expected({VERTEX: [(points or s.vertices)[1, 1, 1]]}, point=(1, 1, 1))


@cases.add
def vertex_shared_by_two_sets(s):
    shell(s, s.box_faces())
    shell(s, s.box_faces((1, 1, 1)))
    return Expected(passes=[VERTEX])


def fan(s, count, z, steps=None):
    """Triangles round A, listed out of order."""
    rim = [(math.cos(2 * math.pi * i / count), math.sin(2 * math.pi * i / count), z) for i in range(count)]
    faces = [s.face([A, rim[i], rim[(i + 1) % count]]) for i in steps or range(count)]
    return faces[::2] + faces[1::2]


# Past 16 faces at a vertex the rule searches the graph.
@cases.each(16, 17, 40)
def one_fan(s, count):
    shell(s, fan(s, count, 1), "open")
    return Expected(passes=[VERTEX])


@cases.each((8, 8), (8, 9), (30, 3))
def two_fans(s, above, below):
    shell(s, fan(s, above, 1) + fan(s, below, -1), "open")
    return Expected({VERTEX: [s.vertex(A)]})


@cases.each(8, 24)
def fans_joined_only_in_another_set(s, count):
    shell(s, fan(s, count, 1, [1, 2, *range(4, count)]), "open")
    shell(s, fan(s, count, 1, [0]), "open")
    return Expected({VERTEX: [s.vertex(A)]})


@cases.each(6, 20)
def fans_joined_only_away_from_the_vertex(s, count):
    faces = fan(s, count, 1)
    rim = [corner for corner in s.vertices if corner != A]
    far = [(2, 0, 2), (2, 1, 2)]
    faces += [s.face([rim[1], rim[0], *far]), s.face([far[1], far[0], A])]
    shell(s, faces, "open")
    return Expected({VERTEX: [s.vertex(A)]})


@cases.each(False, True)
def many_paths_round_a_vertex(s, loose):
    """Each pair of spokes bounds a face, so a search that walks every path does not end."""
    tips = [(1, i, i * i) for i in range(8)]
    faces = [s.face([A, a, b]) for a, b in itertools.combinations(tips, 2)]
    shell(s, faces + (fan(s, 3, -1) if loose else []), "plain")
    return Expected({EDGE: [s.edge(A, tip) for tip in tips], VERTEX: [s.vertex(A)] * loose})


@cases.add
def vertex_loop_joins_but_makes_no_fan(s):
    shell(s, [*s.box_faces(), g.ball(s)])
    return Expected(passes=[VERTEX, APART])


@cases.each("edges", "poly")
def missing_side(s, loops):
    faces = s.box_faces() if loops == "edges" else poly_box(s)
    return Expected({FREE: [shell(s, faces[:-1])]}, says=f"4 free edges, {GAP}", point=B)


@cases.each("edges", "poly")
def loose_side(s, loops):
    faces = s.box_faces() if loops == "edges" else poly_box(s)
    s.unstitch()
    side = box_sides()[0]
    whole = shell(s, [*faces[1:], s.face(side) if loops == "edges" else g.poly_face(s, side, {})])
    return Expected({FREE: [whole], APART: [whole]}, says=f"8 free edges that coincide in pairs, {UNSTITCHED}")


@cases.add
def loose_sides_and_a_missing_one(s):
    faces = [s.unstitch() or s.face(side) for side in box_sides()[:-1]]
    whole = shell(s, faces)
    says = "20 free edges, 16 of them unstitched pairs and 4 at a gap"
    return Expected({FREE: [whole], APART: [whole]}, says=says, point=B)


@cases.add
def small_gap_under_a_coarse_tolerance(s):
    g.use_units(s, tolerance=0.01)
    faces = s.box_faces(size=(0.4, 0.4, 0.4))[1:]
    s.representation([s.solid(faces)])
    return Expected({FREE: g.named(s, "closed_shell")}, says=GAP)


@cases.each((1, 1e-17, 1e-12, UNSTITCHED), (25.4, 1e-3, 1e-4, UNSTITCHED), (1000, 1e-8, 1e-5, GAP))
def side_moved(s, millimetres, tolerance, by, says):
    g.use_units(s, millimetres, tolerance)
    faces = s.box_faces()[1:]
    s.unstitch()
    s.representation([s.solid([*faces, s.face(box_sides((0, 0, by))[0])])])
    return Expected(dict.fromkeys([FREE, APART], g.named(s, "closed_shell")), says=says)


def rim(s, kind, backwards=False):
    """The uses of a loop round the z axis. If `backwards`, its curves are written the other way round."""
    east, west, sign = (1, 0, 0), (-1, 0, 0), -1 if backwards else 1
    if kind == "circle":
        start = (sign, 0, 0)
        return [(g.edge_on(s, g.circle(s, axis=(0, 0, sign)), start, start), not backwards)]
    uses = []
    for start, end, y in ((east, west, 1), (west, east, -1)):
        ends = (start, end)[::sign]
        curve = g.circle(s, axis=(0, 0, sign)) if kind == "halves" else g.spline(s, [ends[0], (0, y, 0), ends[1]])
        uses.append((g.edge_on(s, curve, *ends), not backwards))
    return uses


@cases.each("circle", "halves", "splines")
def missing_cap(s, kind):
    return Expected({FREE: [shell(s, [g.disc(s, 0, *rim(s, kind))])]}, says=GAP)


@cases.each(*((kind, backwards) for kind in ("circle", "halves", "splines") for backwards in (False, True)))
def loose_cap(s, kind, backwards):
    first = g.disc(s, 0, *rim(s, kind))
    s.unstitch()
    whole = shell(s, [first, g.turned(s, g.disc(s, 0, *rim(s, kind, backwards)))])
    return Expected({FREE: [whole], APART: [whole]}, says=UNSTITCHED)


@cases.add
def cap_too_small(s):
    whole = shell(s, [g.disc(s, 0, g.ring(s)), g.disc(s, 0, (g.ring(s, radius=0.9), False))])
    return Expected({FREE: [whole], APART: [whole]}, says=GAP)


@cases.add
def free_edges_without_points(s):
    s.vertices = {corner: s.add("vertex", "") for corner in SQUARE}
    return Expected({FREE: [shell(s, [g.square(s)])]}, says=GAP)


def last_face_turned(s, ways):
    """A box whose last face is turned over once for each of the ways."""
    *sides, last = box_sides()
    faces = [s.face(side) for side in sides]
    loop = s.loop(last[::-1] if "loop" in ways else last)
    face = s.add("face_surface", "", [g.bound(s, loop, True, "bound" not in ways)], s.plane(last), "sense" not in ways)
    for _ in range(ways.count("wrapper")):
        face = g.turned(s, face)
    return [*faces, face]


@cases.each("loop", "bound", "wrapper", ("loop", "bound", "wrapper"), ("wrapper",) * 3, ("sense", "bound"))
def turned_face(s, *ways):
    faces = last_face_turned(s, ways)
    says = f"4 edges twice in one direction, since face #{faces[-1] - ways.count('wrapper')} is turned over"
    return Expected({TURNED: [shell(s, faces)]}, says=says, point=B)


@cases.each("closed", "open")
def most_faces_turned(s, kind):
    """Of a closed shell, those are named that point inwards. An open one has no inside, so it is the smaller group."""
    faces = [s.face(side if number < 2 else side[::-1]) for number, side in enumerate(box_sides()[kind == "open" :])]
    named = faces[2:] if kind == "closed" else faces[:2]
    return Expected(
        {TURNED: [shell(s, faces, kind)]}, says=f"faces {', '.join(f'#{face}' for face in named)} are turned"
    )


@cases.each("sense", ("loop", "bound"), ("loop", "wrapper"), ("bound", "wrapper"), ("wrapper", "wrapper"))
def face_turned_back(s, *ways):
    shell(s, last_face_turned(s, ways))
    return Expected(passes=[TURNED])


@cases.each("open", "plain")
def neighbours_in_one_direction(s, kind):
    whole = shell(s, g.wings(s, 2), kind)
    return Expected({TURNED: [whole] * (kind == "open")})


@cases.add
def turned_poly_face(s):
    *sides, last = box_sides()
    faces = poly_box(s, [*sides, last[::-1]])
    return Expected({TURNED: [shell(s, faces)]}, says=f"face #{faces[-1]} is turned over")


@cases.add
def seam_in_one_direction(s):
    seam = g.ring(s)
    face = g.face_on(s, g.cylinder(s), *(g.bound(s, g.loop_of(s, seam)) for _ in range(2)))
    return Expected({TURNED: [shell(s, [face])]})


@cases.each(2, 3, 40)
def nested_oriented_edges(s, depth):
    faces = s.box_faces()
    use = g.named(s, "oriented_edge")[0]
    inner = s.raw(s.instances[use])
    for _ in range(depth - 2):
        inner = s.oriented(inner, False)
    s.add("oriented_edge", "", STAR, STAR, inner, False, id=use)
    whole, loop = shell(s, faces), g.named(s, "edge_loop")[:1]
    if depth % 2:
        return Expected(passes=[TURNED, CHAIN, UNCLOSED, "511.WR2"])
    return Expected({TURNED: [whole], CHAIN: loop, UNCLOSED: loop})


@cases.each(1, 3)
def circle_of_oriented_edges(s, length):
    ids = [s.reserve() for _ in range(length)]
    for id, element in zip(ids, [*ids[1:], ids[0]], strict=True):
        s.add("oriented_edge", "", STAR, STAR, element, True, id=id)
    shell(s, [s.face(SQUARE, loop=g.loop_of(s, ids[0]))], "open")
    return Expected({"schema.wrong-reference": ids}, says="leads back to")


@cases.each("face", "open_shell", "closed_shell")
def wrapper_of_itself(s, kind):
    id = s.reserve()
    s.add(f"oriented_{kind}", "", STAR, id, True, id=id)
    shell(s, [s.face(SQUARE), *[id] * (kind == "face")], "open")
    return Expected({"schema.wrong-reference": [id]})


@cases.add
def wrappers_that_list_themselves(s):
    edge, face, closed = (s.reserve() for _ in range(3))
    s.add("oriented_edge", "", STAR, STAR, [edge] * 30, True, id=edge)
    g.turned(s, [face] * 30, id=face)
    s.add("oriented_closed_shell", "", STAR, [closed] * 30, True, id=closed)
    sheet = shell(s, [face, s.face(SQUARE, loop=s.add("edge_loop", "", [edge]))], "open")
    s.representation([s.add("shell_based_surface_model", "", [sheet, closed])], g.KINDS["509"])
    wrong = [edge, face, closed]
    return Expected({"schema.wrong-reference": wrong, "schema.wrong-value": wrong, "509.WR5": [face]})


@cases.each("closed", "plain")
def two_boxes_in_one_set(s, kind):
    return Expected({APART: [shell(s, s.box_faces() + s.box_faces((5, 0, 0)), kind)]})


@cases.add
def joined_only_by_a_face_of_another_set(s):
    left, middle, right = (s.face([(x + i, y, z) for x, y, z in SQUARE]) for i in range(3))
    shell(s, [middle], "open")
    return Expected({APART: [shell(s, [left, right], "open")]}, says=f"to #{right}")


@cases.add
def long_strip(s):
    shell(s, [s.face([(x + i, y, z) for x, y, z in SQUARE]) for i in range(120)], "open")
    return Expected(passes=[APART, VERTEX])


@cases.add
def spheres_apart(s):
    return Expected({APART: [shell(s, [g.ball(s), g.ball(s, s.vertex(B))])]})


@cases.each("edges", "poly")
def open_shell_without_boundary(s, loops):
    return Expected({CLOSED: [shell(s, s.box_faces() if loops == "edges" else poly_box(s), "open")]})


@cases.each(("AB CD BC DA", CHAIN), ("AB BC CD", UNCLOSED), ("AB", UNCLOSED), ("BA BC CD DA", CHAIN, UNCLOSED))
def broken_loop(s, sides, *rules):
    corners = dict(zip("ABCD", SQUARE, strict=True))
    loop = g.loop_of(s, *(s.edge(corners[a], corners[b]) for a, b in sides.split()))
    s.face(SQUARE, loop=loop)
    return Expected({rule: [loop] for rule in rules})


@cases.add
def vertices_equal_only_by_coordinates(s):
    first = s.edge(A, B)
    del s.vertices[B]
    loop = g.loop_of(s, first, s.edge(B, C), s.edge(C, A))
    return Expected({CHAIN: [loop]}, [UNCLOSED])


@cases.add
def paths_need_not_close(s):
    s.add("path", "", [s.oriented(s.edge(A, B)), s.oriented(s.edge(B, C))])
    broken = s.add("path", "", [s.oriented(s.edge(A, B)), s.oriented(s.edge(C, D))])
    s.loop([A, B, C])
    return Expected({CHAIN: [broken]}, [UNCLOSED])


@cases.each(0, 1, 2)
def outer_bounds(s, count):
    bounds = [g.bound(s, g.loop_of(s, g.ring(s, radius=i + 1)), i < count) for i in range(3)]
    face = g.face_on(s, s.plane(SQUARE), *bounds)
    return Expected({OUTER: [face]}) if count > 1 else Expected(passes=[OUTER])


@cases.each("cylinder", "cone", "sphere", "torus")
def outer_bounds_that_go_round_the_surface(s, kind):
    entity, sizes, rings = {
        "cylinder": ("cylindrical_surface", [1.0], [(0, 1), (1, 1)]),
        "cone": ("conical_surface", [1.0, math.pi / 4], [(0, 1), (1, 2)]),
        "sphere": ("spherical_surface", [5.0], [(-3, 4), (3, 4)]),
        "torus": ("toroidal_surface", [10.0, 5.0], [(-3, 14), (3, 14)]),
    }[kind]
    bounds = [g.bound(s, g.loop_of(s, g.ring(s, *ring)), True, ring is rings[0]) for ring in rings]
    face = g.face_on(s, s.add(entity, "", s.placement(), *sizes), *bounds)
    return Expected({f"{OUTER} warning": [face]})


@cases.add
def outer_bounds_beside_the_axis_of_a_sphere(s):
    circles = [
        g.edge_on(s, s.add("circle", "", s.placement((x, 0, 0), (x, 0, 0), (0, 0, 1)), 3.0), *[(x, 0, 3)] * 2)
        for x in (-4, 4)
    ]
    bounds = [g.bound(s, g.loop_of(s, (circle, False)), True) for circle in circles]
    return Expected({f"{OUTER} warning": [g.face_on(s, s.add("spherical_surface", "", s.placement(), 5.0), *bounds)]})


@cases.add
def outer_bounds_of_a_patch_of_a_cylinder_and_its_hole(s):
    def window(angle, height):
        a, b, c, d = (
            (math.cos(t * angle), math.sin(t * angle), z * height) for t, z in ((-1, -1), (1, -1), (1, 1), (-1, 1))
        )
        low, high = (g.edge_on(s, g.circle(s, 1, (0, 0, p[2])), p, q) for p, q in ((a, b), (d, c)))
        return g.loop_of(s, low, s.edge(b, c), (high, False), s.edge(d, a))

    bounds = g.bound(s, window(1, 2), True), g.bound(s, window(0.5, 1), True, False)
    return Expected({OUTER: [g.face_on(s, g.cylinder(s), *bounds)]})


def non_manifold(s):
    """Two lists of faces, with one subject for each of the three rules."""
    faces = [*g.wings(s), s.face([(1, 1, 0), (2, 1, 0), (2, 2, 0)])]
    return [faces, faces[:1]], {EDGE: [s.edge(A, D)], FACE: faces[:1], VERTEX: [s.vertex(C)]}


@cases.each("alone", "mapped by 508", "mapped in diamonds", "coloured")
def legal_in_508(s, how):
    lists, found = non_manifold(s)
    representation = g.represent(s, "508", *lists)
    if how == "mapped by 508":
        s.representation([g.mapped(s, representation)], g.KINDS["508"])
    for _ in range(40 * (how == "mapped in diamonds")):
        own = g.surface_model(s, "508", [g.ball(s)])
        items = [own, g.mapped(s, representation), g.mapped(s, representation)]
        representation = s.representation(items, g.KINDS["508"])
    if how == "coloured":
        style = s.add("presentation_style_assignment", [g.Raw("NULL_STYLE(.NULL.)")])
        styled = s.add("styled_item", "", [style], lists[0][0])
        s.representation([styled], "mechanical_design_geometric_presentation_representation")
    return Expected({f"{rule} info": ids for rule, ids in found.items()})


@cases.each("shared", "mapped", "unreached")
def not_only_in_508(s, how):
    lists, found = non_manifold(s)
    model = g.surface_model(s, "508", *lists)
    if how == "unreached":
        g.represent(s, "508", [s.face([(5, 0, 0), (6, 0, 0), (6, 1, 0)])])
    else:
        representation = s.representation([model], g.KINDS["508"])
        s.representation([model if how == "shared" else g.mapped(s, representation)], "shape_representation")
    return Expected(found)


@cases.add
def edge_shared_between_508_and_509(s):
    faces = g.wings(s)
    g.represent(s, "508", faces[:2])
    g.represent(s, "509", faces[2:])
    return Expected({EDGE: [s.edge(A, D)]})


@cases.add
def complex_shell(s):
    faces = s.box_faces()[1:]
    whole = s.complex(
        closed_shell=(),
        connected_face_set=[faces],
        representation_item=[""],
        topological_representation_item=(),
    )
    return Expected({FREE: [whole]})
