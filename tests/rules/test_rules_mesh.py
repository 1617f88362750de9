"""The rules on tessellated solids and shells."""

import pytest
import trimesh
from cascade_solids import SOLIDS
from curved_shapes import change, in_units
from rule_cases import Cases, Expected, checked
from step_builder import Raw, box_sides
from tessellations import CORNERS, TETRAHEDRON, coordinates, stripped, tessellated, triangulated, written_with_mesh

INDEX, FREE = "mesh.bad-index", "mesh.free-edges"
BRANCHING, TURNED = "mesh.non-manifold", "mesh.inconsistent-orientation"
ALL = [INDEX, FREE, BRANCHING, TURNED]
UNDECIDED = f"{BRANCHING} undecided"
# A second tetrahedron, on the other side of the origin.
BEYOND = [tuple(-x for x in corner) for corner in CORNERS]
MIRRORED = [triangle[::-1] for triangle in TETRAHEDRON]

cases = Cases()
results = cases.fixture()


@pytest.mark.parametrize("name", cases)
def test_case(name, results):
    cases.verify(name, results)


@cases.each("one face", "a face each", "pnindex", "strip", "fan", "strip with a repeat", "negative zero")
def sound(s, kind):
    faces = {
        "one face": lambda: [triangulated(s)],
        "a face each": lambda: [triangulated(s, [(1, 2, 3)], [CORNERS[i - 1] for i in each]) for each in TETRAHEDRON],
        "pnindex": lambda: [triangulated(s, points=[(9, 9, 9), *CORNERS[::-1]], pnindex=[5, 4, 3, 2])],
        "strip": lambda: [stripped(s, strips=[(1, 3, 2, 4, 1, 3)])],
        "fan": lambda: [stripped(s, strips=[(2, 3, 4)], fans=[(1, 3, 2, 4, 3)])],
        "strip with a repeat": lambda: [stripped(s, strips=[(1, 3, 2, 4, 4, 2, 2, 4, 1, 3)])],
        "negative zero": lambda: [
            triangulated(s, TETRAHEDRON[:2]),
            triangulated(s, TETRAHEDRON[2:], [(-0.0, 0, 0), *CORNERS[1:]]),
        ],
    }
    tessellated(s, *faces[kind]())
    return Expected(passes=ALL)


@cases.each("solid", "shell")
def open_mesh(s, kind):
    mesh = tessellated(s, triangulated(s, TETRAHEDRON[:3]), entity=f"tessellated_{kind}")
    if kind == "shell":
        return Expected(passes=[BRANCHING, TURNED])
    return Expected({FREE: [mesh]}, [BRANCHING, TURNED], says="3 free edges", point=(0, 5, 5))


@cases.each("apart", "joined", "joined by coordinates", "joined wrongly")
def crack(s, kind):
    """The last triangle stands a little off the others."""
    body = triangulated(s, TETRAHEDRON[:3])
    corners = [(10.001, 0, 0), (0, 10.001, 0), (0, 0, 10.001)]
    lid = triangulated(s, [(1, 2, 3)], [(7, 7, 7), *corners], pnindex=[2, 3, 4])
    if kind == "apart":
        return Expected({FREE: [tessellated(s, body, lid)]}, says="6 free edges")
    strips = {"joined": [1, 2, 3, 1], "joined by coordinates": [2, 3, 4, 2], "joined wrongly": [1, 2, 9, 1]}
    rim = [2, 3, 4, 2]
    edge = s.add("tessellated_connecting_edge", "", coordinates(s), None, rim, True, body, lid, rim, strips[kind])
    mesh = tessellated(s, body, lid, edge)
    return Expected({UNDECIDED: [mesh]}, says="do not fit") if "wrongly" in kind else Expected(passes=ALL)


@cases.each("solid", "shell")
def touching_at_a_point(s, kind):
    mesh = tessellated(s, triangulated(s), triangulated(s, MIRRORED, BEYOND), entity=f"tessellated_{kind}")
    return Expected({BRANCHING: [mesh]}, [TURNED], says="1 point at which", point=(0, 0, 0))


@cases.add
def touching_along_a_side(s):
    other = triangulated(s, points=[(-x, -y, z) for x, y, z in CORNERS])
    mesh = tessellated(s, triangulated(s), other)
    return Expected(
        {BRANCHING: [mesh]}, [FREE, TURNED], says="has 1 edge with more than two triangles, in", point=(0, 0, 5)
    )


@cases.add
def two_solids_may_touch(s):
    tessellated(s, triangulated(s))
    tessellated(s, triangulated(s, MIRRORED, BEYOND))
    return Expected(passes=ALL)


@cases.each("solid", "shell")
def one_triangle_turned(s, kind):
    mesh = tessellated(s, triangulated(s, [*TETRAHEDRON[:3], MIRRORED[3]]), entity=f"tessellated_{kind}")
    return Expected({TURNED: [mesh]}, [BRANCHING], says="uses 3 edges twice", point=(0, 5, 5))


@cases.each("solid", "shell")
def inside_out(s, kind):
    in_units(s, 25.4)
    mesh = tessellated(s, triangulated(s, MIRRORED), entity=f"tessellated_{kind}")
    if kind == "shell":
        return Expected(passes=[TURNED])
    return Expected({TURNED: [mesh]}, [FREE], says="its volume is -2,731,177 mm³", point=(2.5, 2.5, 2.5))


@cases.each("zero", "beyond the points", "beyond pnindex", "in pnindex", "in a strip", "in a fan")
def bad_index(s, kind):
    face, says = {
        "zero": lambda: (triangulated(s, [(0, 2, 1)]), "index 0, which is not between 1 and 4"),
        "beyond the points": lambda: (
            triangulated(s, [(1, 5, 6)]),
            "index 5, which is not between 1 and 4, and 1 more",
        ),
        "beyond pnindex": lambda: (
            triangulated(s, [(1, 2, 4)], pnindex=[1, 2, 3]),
            "index 4, which is not between 1 and 3",
        ),
        "in pnindex": lambda: (
            triangulated(s, [(1, 2, 3)], pnindex=[1, 2, 7]),
            "index 7, which is not between 1 and 4",
        ),
        "in a strip": lambda: (stripped(s, strips=[(1, 2, 3, 9)]), "index 9"),
        "in a fan": lambda: (stripped(s, fans=[(1, 2, 3, -1)]), "index -1"),
    }[kind]()
    tessellated(s, face)
    return Expected({INDEX: [face]}, says=says)


@cases.each("shape", "annotation")
def surface_set(s, kind):
    triangles = s.add("triangulated_surface_set", "", coordinates(s), 4, [], [], [[1, 2, 5]])
    arrow = [s.add("tessellated_solid", "", [triangulated(s, TETRAHEDRON[:1])], None)] if kind == "annotation" else []
    group = s.add("tessellated_geometric_set", "", [triangles, *arrow])
    tessellated(s, triangulated(s))
    if kind == "shape":
        s.representation([group], "tessellated_shape_representation")
        return Expected({INDEX: [triangles]})
    style = s.add("presentation_style_assignment", [Raw("NULL_STYLE(.NULL.)")])
    s.representation([s.add("tessellated_annotation_occurrence", "", [style], group)], "draughting_model")
    return Expected({"pmi.only-drawn": [None]}, passes=ALL)


@cases.each("linked", "of the same size", "of another size")
def beside_an_exact_solid(s, kind):
    solid = s.solid(s.box_faces(size=(30, 30, 30) if kind == "of another size" else (10, 10, 10)))
    exact = s.representation([solid])
    s.product("block", exact)
    points = [corner for side in box_sides(size=(10, 10, 10))[1:] for corner in side]
    face = stripped(s, fans=[range(first, first + 4) for first in range(1, 21, 4)], points=points)
    mesh = s.add("tessellated_solid", "", [face], solid if kind == "linked" else None)
    shape = s.representation([mesh], "tessellated_shape_representation")
    s.add("shape_representation_relationship", "", "", exact, shape)
    return Expected({FREE + " warning" * (kind != "of another size"): [mesh]}, says="4 free edges")


@cases.each("curved triangles", "two coordinates")
def unreadable(s, kind):
    if kind == "curved triangles":
        face = s.add(
            "cubic_bezier_triangulated_face", "", coordinates(s), 4, [], None, [[1, 2, 3, 4, 1, 2, 3, 4, 1, 2]]
        )
        return Expected({UNDECIDED: [tessellated(s, face)]}, [INDEX], says="curved triangles")
    face = triangulated(s, points=[*CORNERS, (1, 2, 3)])
    change(s, face - 1, ",3.0)", ")")
    return Expected(
        {UNDECIDED: [tessellated(s, face)], "schema.aggregate-bounds warning": [face - 1]}, says="no usable coordinates"
    )


def test_they_decide_whether_a_model_is_manifold(results):
    expected = {
        "sound-one face": True,
        "open_mesh-shell": True,
        "open_mesh-solid": False,
        "touching_at_a_point-shell": False,
        "one_triangle_turned-solid": False,
        "bad_index-zero": None,
        "unreadable-curved triangles": None,
        "beside_an_exact_solid-linked": True,
        "beside_an_exact_solid-of another size": False,
    }
    assert {name: results[name].manifold for name in expected} == expected
    assert [(v.manifold, v.remark) for v in results["open_mesh-solid"].representations] == [(False, None)]


@pytest.mark.parametrize(("options", "verdict"), [({"select": ["manifold"]}, True), ({"ignore": [TURNED]}, None)])
def test_the_verdict_needs_all_of_its_rules(check, options, verdict):
    assert check(cases["sound-one face"][0], **options).manifold is verdict


def test_a_picture_adds_nothing_to_its_parts_volume(results, shared_repository):
    cypher = "MATCH (part:product_definition {_model: $key}) RETURN part._volume AS volume"
    names = ("sound-one face", "beside_an_exact_solid-linked")
    volumes = [shared_repository._store.read(cypher, key=results[name].key)[0]["volume"] for name in names]
    assert volumes == pytest.approx([1000 / 6, 1000])


def test_interference_says_that_it_leaves_a_mesh_out(results, shared_repository):
    result = shared_repository.interferences(results["sound-one face"].path)
    assert (result.solids, result.not_checked) == (0, ["a solid of mesh that is only a mesh"])


@pytest.mark.parametrize("keep_exact", [False, True])
def test_meshes_that_open_cascade_writes(repository, tmp_path, keep_exact):
    """It leaves the triangles of reversed faces as they are, so some of its meshes are at fault. trimesh says which."""
    names = ["ball", "ring", "drilled block", "rounded block"]
    files = {n: written_with_mesh(SOLIDS[n](), tmp_path / "written", keep_exact=keep_exact).read_text() for n in names}
    seen = set()
    with checked(repository, tmp_path, files, select=["mesh"]) as models:
        for name, model in models.items():
            (solid,) = repository.query(
                "MATCH (n:tessellated_solid {_model: $key}) RETURN n._id AS id", {"key": model.key}
            )
            repository.export(model.path, tmp_path / "mesh.stl", roots=solid["id"])
            mesh = trimesh.load(tmp_path / "mesh.stl")
            wrong = [
                rule for rule, sound in ((FREE, mesh.is_watertight), (TURNED, mesh.is_winding_consistent)) if not sound
            ]
            severity = "warning" if keep_exact else "error"
            assert {(f.rule, f.severity, f.instance) for f in model.findings} == {
                (r, severity, solid["id"]) for r in wrong
            }, name
            seen.add(bool(wrong))
    assert seen == {False, True}


@pytest.mark.corpus
def test_the_public_cases(repository, corpus):
    leaky, sound = repository.check(*sorted((corpus / "cases").glob("tessellated_*"))).models
    assert [(f.rule, f.instance, f.severity) for f in leaky.findings] == [(FREE, 3, "error")]
    assert "3 free edges" in leaky.findings[0].message
    assert (sound.status, sound.manifold, sound.findings, sound.examined[BRANCHING]) == ("passed", True, [], 1)
