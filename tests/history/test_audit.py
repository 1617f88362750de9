"""Audits, on files whose every count is known."""

import json
import math

import pytest
from curved_shapes import circle, face, level, loop, part, turn
from step_builder import Step, box_sides, cube, tee
from sweep_samples import FREE_EDGES, SHARED_EDGE, TURNED, box, renumbered, sheet, truncate

from stepgraph import Settings, UsageError
from stepgraph.audit.exporters import product_of

AP242 = "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF"


def rows(result, table, *columns):
    return [tuple(row[column] for column in columns) for row in result.tables[table].rows]


@pytest.fixture
def folder(repository, tmp_path):
    cube(system="Alpha").save(tmp_path / "a" / "cube.step")
    tee(system="Alpha").save(tmp_path / "a" / "tee.step")
    sheet(system="Alpha").save(tmp_path / "a" / "sheet.step")
    options = {"system": "Beta", "schema": f"{AP242} {{ 1 0 10303 442 1 1 4 }}"}
    tee(**options).save(tmp_path / "b" / "tee.step")
    box(fault="unstitched", **options).save(tmp_path / "b" / "unstitched.step")
    (tmp_path / "b" / "junk.step").write_text("junk")
    repository.load(tmp_path)
    return tmp_path


def test_every_table(repository, folder):
    result = repository.audit(folder, worst=2)
    assert result.failed
    assert rows(result, "models", "name", "topology", "claims", "broken_claims", "errors") == [
        ("a/cube.step", "manifold", ["514"], [], 0),
        ("a/sheet.step", "open", ["509"], [], 0),
        ("a/tee.step", "non-manifold", ["509"], ["509"], 1),
        ("b/junk.step", "unreadable", [], [], 1),
        ("b/tee.step", "non-manifold", ["509"], ["509"], 1),
        ("b/unstitched.step", "open", ["514"], ["514"], 2),
    ]
    assert rows(result, "claims", "claims", "topology", "conforms", "representations", "models") == [
        ("509", "non-manifold", False, 2, 2),
        ("509", "open", True, 1, 1),
        ("514", "manifold", True, 1, 1),
        ("514", "open", False, 1, 1),
    ]
    assert rows(result, "rules", "rule", "models", "affected", "rate", "findings") == [
        (SHARED_EDGE, 5, 2, 0.4, 2),
        (FREE_EDGES, 2, 1, 0.5, 1),
        ("disconnected-face-set", 5, 1, 0.2, 1),
        ("file.not-step", 6, 1, 1 / 6, 1),
    ]
    counts = ("models", "failed", "rate", "non_manifold", "open", "unreadable")
    expected = [(2, 2, 1.0, 1, 1, 0), (1, 1, 1.0, 0, 0, 1), (3, 1, 1 / 3, 1, 1, 0)]
    assert rows(result, "exporters", *counts) == rows(result, "schemas", *counts) == expected
    assert rows(result, "exporters", "exporter") == [("Beta",), ("unknown",), ("Alpha",)]
    assert rows(result, "schemas", "schema") == [(AP242,), ("unknown",), ("AUTOMOTIVE_DESIGN",)]
    assert rows(result, "folders", "folder", "models", "failed") == [
        (str(folder / "b"), 3, 3),
        (str(folder / "a"), 3, 1),
    ]
    by_exporter = rows(result, "exporter_rules", "rule", "exporter", "models", "affected")
    assert [row[1:] for row in by_exporter if row[0] == SHARED_EDGE] == [("Beta", 2, 1), ("Alpha", 3, 1)]
    assert rows(result, "worst", "name", "rules") == [
        ("b/junk.step", ["file.not-step"]),
        ("b/unstitched.step", [FREE_EDGES, "disconnected-face-set"]),
    ]
    assert result.tables["parts"].rows == []


def test_a_selection(repository, folder):
    chosen = repository.audit(folder / "a", "unstitched.step", "a/cube.step")
    assert [name for (name,) in rows(chosen, "models", "name")] == [
        "a/cube.step",
        "a/sheet.step",
        "a/tee.step",
        "b/unstitched.step",
    ]
    (folder / "c").mkdir()
    with pytest.raises(UsageError, match="no model from this folder is stored"):
        repository.audit(folder / "c")
    with pytest.raises(UsageError, match="no stored model is called"):
        repository.audit("nothing.step")


def test_nothing_is_manifold_that_the_check_does_not_call_so(repository, tmp_path):
    lossy = tee()
    del lossy.instances[next(id for id, text in lossy.instances.items() if text.startswith("ADVANCED_FACE"))]
    for name, step in {"lossy": lossy, "bare": Step(), "stale": cube(), "tee": tee()}.items():
        step.save(tmp_path / f"{name}.step")
    repository.check(tmp_path)
    truncate(tmp_path / "stale.step")
    repository.check(tmp_path)
    repository.settings = Settings(ignore=[SHARED_EDGE])
    result = repository.audit(tmp_path)
    assert rows(result, "models", "name", "topology") == [
        ("bare.step", "no faces"),
        ("lossy.step", "unknown"),
        ("stale.step", "unreadable"),
        ("tee.step", "unknown"),
    ]
    assert (SHARED_EDGE,) not in rows(result, "rules", "rule")


def test_a_broken_part_is_paired_with_its_sound_copies_only(repository, tmp_path):
    def wedge(top):
        """It has the counts and the extents of the box."""
        step = Step()
        sides = [[(top, y, z) if x and z else (x, y, z) for x, y, z in s] for s in box_sides(size=(10, 20, 30))]
        step.product("box", step.representation([step.solid([step.face(side) for side in sides])]))
        return step

    files = {
        "sound": box("bracket"),
        "sound in inches": renumbered(box("renamed", inches=True)),
        "missing": renumbered(box(fault="missing")),
        "turned": box(fault="turned", inches=True),
        "unstitched": box(fault="unstitched"),
        "longer": box(size=(10, 20, 30.1)),
        "twice the size": box(size=(20, 40, 60)),
        "wedge": wedge(5),
        "broken alone": box(size=(7, 8, 9), fault="missing"),
    }
    for name, step in files.items():
        step.save(tmp_path / f"{name}.step")
    repository.load(tmp_path)
    sound = ["sound in inches.step", "sound.step"]
    assert rows(repository.audit(tmp_path), "parts", "part", "name", "rules", "sound_in") == [
        ("box", "missing.step", [FREE_EDGES], sound),
        ("box", "turned.step", [TURNED], sound),
        ("box", "unstitched.step", [FREE_EDGES, "disconnected-face-set"], sound),
    ]


def test_the_same_part_survives_rotation_and_sees_its_surfaces(repository, tmp_path):
    def capsule(radius, inside_out=False):
        """Its only edge is the same whatever the radius of its cap."""
        step = Step()
        rim, centre = circle(step, 5), step.placement((0, 0, -math.sqrt(radius**2 - 25)))
        cap = face(step, step.add("spherical_surface", "", centre, float(radius)), loop(step, (rim, not inside_out)))
        base = level(step, 0, loop(step, (rim, inside_out)), up=inside_out)
        part(step, step.solid([turn(step, cap) if inside_out else cap, base]), name="capsule")
        return step

    files = {
        "broken": capsule(6, inside_out=True),
        "sound": capsule(6),
        "flatter": capsule(9),
        "lying": box(size=(30, 10, 20)),
        "standing and open": box(fault="missing"),
    }
    for name, step in files.items():
        step.save(tmp_path / f"{name}.step")
    repository.load(tmp_path)
    assert rows(repository.audit(tmp_path), "parts", "name", "sound_in") == [
        ("broken.step", ["sound.step"]),
        ("standing and open.step", ["lying.step"]),
    ]


@pytest.mark.parametrize("coordinates", ["('a','b','c')", "(1.,2.)", "$", "(1.E999,0.,0.)", "(1.E99,0.,0.)", "5."])
def test_damaged_coordinates_do_not_stop_an_audit(repository, tmp_path, coordinates):
    text = box(fault="turned").text()
    (tmp_path / "damaged.step").write_text(text.replace("(10.0,20.0,30.0)", coordinates))
    assert "(10.0,20.0,30.0)" in text
    repository.load(tmp_path / "damaged.step", box().save(tmp_path / "sound.step"))
    assert repository.audit(tmp_path).tables["parts"].rows == []


def test_the_command(cli, folder):
    done = cli("audit", ".", "--report", "audit.json")
    assert done.returncode == 1
    assert done.stdout.startswith(
        "6 models: 2 passed, 3 failed, 1 unreadable. Shapes: 2 open, 2 non-manifold, 1 manifold"
    )
    document = json.loads((folder / "audit.json").read_text())
    assert [row["exporter"] for row in document["exporters"]] == ["Beta", "unknown", "Alpha"]
    assert document["summary"]["failed"] == 3


@pytest.mark.parametrize(
    ("exporter", "product"),
    [
        ("SolidWorks 2018", "SolidWorks"),
        ("ONSHAPE BY PTC INC, 1.190", "ONSHAPE"),
        ("CATIA V5 STEP AP214", "CATIA"),
        ("Open CASCADE 7.5", "Open CASCADE"),
        ("Autodesk Translation Framework v12.9.0.99", "Autodesk Translation Framework"),
        ("3D_EvolutionDEV(4.1) by CoreTechnologie", "3D_EvolutionDEV"),
        ("Solid 3D", "Solid 3D"),
        ("7", "7"),
    ],
)
def test_an_exporter_is_known_by_its_product(exporter, product):
    assert product_of(exporter) == product
