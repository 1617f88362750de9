"""Parts whose holes are known, each written with analytic faces, in halves, and as B-splines."""

import math

import numpy as np
import pytest
from assemblies import spread
from cascade_solids import (
    SOLIDS,
    axes,
    ball,
    box,
    cut,
    elsewhere,
    fuse,
    in_halves,
    ring,
    rod,
    splines,
    transformed,
    written,
)
from curved_shapes import change, hollow, part, rod_faces, sheet
from OCP.BRepPrimAPI import BRepPrimAPI_MakeCone
from OCP.gp import gp_Vec
from rule_cases import subjects
from step_builder import STAR, Step
from view_samples import drilled_plate

from stepgraph import UsageError
from stepgraph.store.lifecycle import remove_models

FORMS = {"analytic": lambda shape: shape, "halves": in_halves, "splines": lambda shape: splines(in_halves(shape))}
PLATE = box(size=(200, 40, 20))
HOLES = "MATCH (model:Model)-[:HAS_HOLE]->(hole:Hole) WHERE model.key IN $models RETURN hole ORDER BY hole.position"


def cone(low, high, height, *place):
    return BRepPrimAPI_MakeCone(axes(*place), low, high, height).Shape()


def drilled():
    return cut(
        PLATE,
        rod(3, 20, (10, 10, 0)),
        *(rod(2.5, 6, (25, 10, 14)), rod(2, 8, (40, 10, 0)), cone(2, 0, 1.2, (40, 10, 8))),
        *(rod(3.3, 20, (55, 10, 0)), rod(5.5, 6.4, (55, 10, 13.6))),
        *(rod(2, 20, (70, 10, 0)), cone(4, 2, 2, (70, 10, 0))),
        # With a groove half-way down, with a keyway, and with a draft.
        *(rod(4, 20, (85, 10, 0)), rod(5, 2, (85, 10, 9)), rod(6, 20, (105, 10, 0)), box((104, 10, 0), (2, 8, 20))),
        cone(2, 2.5, 20, (125, 10, 0)),
        # This one ends in a wider one that runs across it.
        *(rod(1.5, 10, (145, 10, 10)), rod(4, 40, (145, 0, 10), (0, 1, 0))),
    )


def without_holes():
    """A slot, a pocket with a round corner, a ring groove, a boss, a notch in the edge, and a dimple."""
    slot = fuse(fuse(rod(4, 20, (10, 10, 0)), rod(4, 20, (25, 10, 0))), box((10, 6, 0), (15, 8, 20)))
    pocket = fuse(fuse(rod(5, 8, (50, 15, 12)), box((50, 10, 12), (15, 20, 8))), box((45, 15, 12), (20, 15, 8)))
    groove = cut(rod(10, 3, (90, 20, 17)), rod(7, 3, (90, 20, 17)))
    return fuse(
        cut(PLATE, slot, pocket, groove, rod(5, 20, (140, 0, 0)), ball(5, (170, 20, 21))), rod(6, 30, (120, 20, 0))
    )


def clevis():
    return cut(box(size=(30, 30, 30)), box((10, 0, 10), (10, 30, 20)), rod(4, 30, (0, 15, 20), (1, 0, 0)))


@pytest.fixture(scope="module")
def parts(shared_repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("holes")
    shapes = {"drilled": drilled(), "none": without_holes(), "clevis": clevis(), "askew": elsewhere(clevis())}
    shapes["rounded"] = cut(box(), rod(4, 20, (20, 15, 0)), cut(rod(5, 1, (20, 15, 19)), at(ring(5, 1), 20, 15, 19)))
    for form, rewrite in FORMS.items():
        for name, shape in shapes.items():
            written(rewrite(shape), folder / f"{name}-{form}.step")
    for name in ("spline ball", "spline ring", "spline cone", "spline rounded block", "loft", "extruded oval"):
        written(elsewhere(SOLIDS[name]()), folder / f"{name}.step")
    keys = {each.name.removesuffix(".step"): each.key for each in shared_repository.load(folder)}
    shared_repository.query("hole-table", models=folder)
    yield keys
    remove_models(shared_repository._store, keys.values())


def at(shape, *place):
    return transformed(shape, "SetTranslation", gp_Vec(*place))


def holes(repository, key):
    found = (dict(row["hole"]) for row in repository.query(HOLES, {"models": [key]}))
    return [{name: value for name, value in hole.items() if name not in ("_model", "faces")} for hole in found]


def hole(x, diameter, depth=20, *, y=10, z=20, axis=(0, 0, -1), **more):
    usual = {"through": "bottom" not in more, "cut_open": False}
    return {"position": [x, y, z], "axis": list(axis), "diameter_mm": diameter, "depth_mm": depth, **usual, **more}


def assert_alike(found, expected):
    assert found == [{name: pytest.approx(value, abs=2e-3) for name, value in each.items()} for each in expected]


@pytest.mark.parametrize("form", FORMS)
def test_each_kind_of_hole(shared_repository, parts, form):
    expected = [
        hole(10, 6),
        hole(25, 5, 6, bottom="flat"),
        hole(40, 4, 8, z=0, axis=(0, 0, 1), bottom="cone"),
        hole(55, 6.6, counterbore_diameter_mm=11, counterbore_depth_mm=6.4),
        hole(70, 4, z=0, axis=(0, 0, 1), countersink_diameter_mm=8, countersink_degrees=90),
        hole(85, 8),
        hole(105, 12, cut_open=True),
        hole(125, 4, taper_degrees=2 * math.degrees(math.atan(0.5 / 20))),
        hole(145, 3, 10 - math.sqrt(4**2 - 1.5**2)),
        hole(145, 8, 40, y=40, z=10, axis=(0, -1, 0)),
    ]
    assert_alike(holes(shared_repository, parts[f"drilled-{form}"]), expected)
    assert_alike(holes(shared_repository, parts[f"rounded-{form}"]), [hole(20, 8, y=15)])


@pytest.mark.parametrize("form", FORMS)
def test_what_is_no_hole(shared_repository, parts, form):
    assert holes(shared_repository, parts[f"none-{form}"]) == []


@pytest.mark.parametrize("form", FORMS)
def test_two_lugs_have_two_holes_however_they_lie(shared_repository, parts, form):
    lugs = [hole(x, 8, 10, y=15, z=20, axis=(-1, 0, 0)) for x in (10, 30)]
    assert_alike(holes(shared_repository, parts[f"clevis-{form}"]), lugs)
    sizes = [[each["diameter_mm"], each["depth_mm"]] for each in holes(shared_repository, parts[f"askew-{form}"])]
    assert np.allclose(sizes, [[8, 10]] * 2, atol=1e-3)


@pytest.mark.parametrize(
    ("name", "surfaces"),
    [
        ("spline ball", [["sphere", 9, None, None]]),
        ("spline ring", [["torus", 6, 20, None]]),
        ("spline cone", [["cone", None, None, 43.603], ["plane", None, None, None]]),
        ("spline rounded block", [["cylinder", 4, None, None], ["plane", None, None, None], ["sphere", 4, None, None]]),
        ("loft", [["other", None, None, None], ["plane", None, None, None]]),
        ("extruded oval", [["other", None, None, None], ["plane", None, None, None]]),
    ],
)
def test_a_spline_is_recognised_only_as_what_it_is(shared_repository, parts, name, surfaces):
    query = """MATCH (f:face) WHERE f._model IN $models
    RETURN DISTINCT [f._surface, CASE WHEN f._surface <> 'cone' THEN round(f._surface_radius, 3) END,
      round(f._surface_major_radius, 3), round(f._surface_angle, 3)] AS surface ORDER BY surface[0]"""
    assert [row["surface"] for row in shared_repository.query(query, {"models": [parts[name]]})] == surfaces


def test_the_table_counts_through_files_and_follows_an_edit(repository, tmp_path):
    spread("rig", {"plate": (3, "plate.step"), "shelf": (2, "shelf.step")}).save(tmp_path / "rig.step")
    spread("shelf", {"plate": (2, "plate.step")}).save(tmp_path / "shelf.step")

    def table(model, **parameters):
        rows = repository.query("hole-table", parameters, models=model)
        return [(row["model"], row["file"], row["diameter_mm"], row["quantity"], row["faces"]) for row in rows]

    step, faces, _ = drilled_plate("plate", [2, 1])
    step.save(tmp_path / "plate.step")
    assert table(tmp_path / "rig.step", max=3) == [("rig.step", "plate.step", 2, 7, faces[1:])]
    drilled_plate("plate", [1.5])[0].save(tmp_path / "plate.step")
    assert table(tmp_path) == table(tmp_path / "r*.step") == [("rig.step", "plate.step", 3, 7, faces[:1])]
    assert table("p*.step", min=3) == [("plate.step", "plate.step", 3, 1, faces[:1])]
    with pytest.raises(UsageError, match="names no STEP file and no stored model"):
        table("x*.step")
    repository.remove(tmp_path)
    assert repository.query("MATCH (n:Hole) WHERE NOT (n)<-[:HAS_HOLE]-(:Model) RETURN n") == []


def test_a_void_is_no_hole_and_what_cannot_be_measured_is_said(cli, tmp_path):
    step = Step()
    faces = rod_faces(step, 20)
    part(step, hollow(step, faces, rod_faces(step, 2, 5, (0, 0, 5))))
    step.save(tmp_path / "void.step")
    assert "(0 rows)" in (done := cli("query", "hole-table", "-m", "void.step")).stdout
    assert done.stderr == ""
    change(step, next(id for id, text in step.instances.items() if text.startswith("CYLINDRICAL")), "20.", "-20.")
    step.save(tmp_path / "void.step")
    says = "void.step: the search for holes leaves out 1 face that cannot be measured."
    assert says in cli("query", "hole-table", "-m", "void.step").stderr


@pytest.mark.parametrize("is_turned", [False, True])
def test_an_open_shell_has_its_holes_whichever_way_it_faces(repository, tmp_path, is_turned):
    step, faces, _ = drilled_plate("plate", [2])
    *_, lost = listed = [id for id, text in step.instances.items() if text.startswith("ADVANCED_FACE")]
    step.instances = {id: text for id, text in step.instances.items() if id <= lost}
    sheet(step, *(step.add("oriented_face", "", STAR, face, not is_turned) for face in listed if face != lost))
    rows = repository.query("hole-table", models=step.save(tmp_path / "plate.step"))
    assert [row["faces"] for row in rows] == [faces]


def test_a_rule_gets_the_holes_by_naming_them(check, tmp_path):
    (rule := tmp_path / "small.cypher").write_text(
        "// id: small\n// severity: error\n// title: No small hole\n\n"
        "MATCH (model)-[:HAS_HOLE]->(hole)-[:ON_FACE {role: 'wall'}]->(subject)\n"
        "RETURN subject, CASE WHEN hole.diameter_mm < 3 THEN {} END AS finding"
    )
    step, faces, _ = drilled_plate("plate", [2, 1])
    assert subjects(check(step, rules=[rule], select=["small"])) == {"small": faces[1:]}


@pytest.mark.corpus
def test_real_parts(repository, corpus):
    def table(name):
        rows = repository.query("hole-table", models=next(corpus.glob(f"models/*/{name}")))
        return sorted((row["part"], row["diameter_mm"], row["depth_mm"], row["quantity"]) for row in rows)

    expected = [("l-bracket", 10, 10, 2)] * 4 + [("nut", 10, 3, 8)] + [("plate", 10, 20, 1)] * 6
    assert table("as1-oc-214.stp") == table("trj3_as1-tc-214.stp") == expected
    # Its open shell faces inwards, so that the outer thread looks hollow.
    assert [row[1] for row in table("SMA-Edge.step")] == [4.572]
