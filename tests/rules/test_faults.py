"""Files that invite a false alarm or a silent pass, with their right results."""

import itertools
import math
import re

import numpy as np
import pytest
import trimesh
from assemblies import group, part as box_part
from curved_shapes import arc, ball_faces, block, circle, face, in_units, level, loop, part, sheet, turn
from rule_cases import checked, subjects
from step_builder import Step
from sweep_samples import FREE_EDGES, shell

from stepgraph import Settings, UsageError
from stepgraph.reports.machine.junit import to_junit
from stepgraph.rules.results import CheckResult


def barrel(sheet_, seam, millimetres=1.0):
    """A solid between z = -3 and 3 on the inner or the outer sheet of a plain torus with the radii 3 and 5."""
    step, major = Step(), {"inner": -3, "outer": 3}[sheet_]
    in_units(step, millimetres)
    low, high = (circle(step, major + 4, (0, 0, z)) for z in (-3, 3))
    loops = [loop(step, low), loop(step, (high, False))]
    if seam:
        up = arc(step, (major + 4, 0, -3), (major + 4, 0, 3), (major, 0, 0), (0, -1, 0))
        loops = [loop(step, low, up, (high, False), (up, False))]
    side = face(step, step.add("toroidal_surface", "", step.placement(), 3.0, 5.0), *loops, sense=major > 0)
    part(
        step, step.solid([side, level(step, -3, loop(step, (low, False)), up=False), level(step, 3, loop(step, high))])
    )
    return step


def barrel_volume(major):
    return math.pi * (6 * major**2 + 132 + 2 * major * (12 + 25 * math.asin(0.6)))


def boundless(surface):
    step = Step()
    sizes = {"spherical_surface": [3.0], "toroidal_surface": [4.0, 1.0], "plane": []}[surface]
    whole = step.add("advanced_face", "", [], step.add(surface, "", step.placement((5, 5, -3)), *sizes), True)
    part(step, step.solid([whole]), block(step, size=(10, 10, 1)))
    return step


def sliver(width):
    step = Step()
    in_units(step, tolerance=1e-3)
    sheet(step, turn(step, step.face([(0, 0, 0), (1, 0, 0), (1, width, 0), (0, width, 0)])))
    return step


def gap(width):
    step = Step()
    in_units(step, tolerance=1)
    part(step, block(step))
    step.add("vertex_point", "", step.point(0, 0, -width), id=step.vertex((0, 0, 0)))
    return step


def tied(how):
    step = Step()
    shapes = [
        group(step, "part")[1],
        *[step.representation([step.placement()], "shape_representation")] * (how == "chain"),
    ]
    shapes.append(step.representation([block(step)]))
    for pair in itertools.pairwise(shapes):
        if how == "moved":
            move = step.add("item_defined_transformation", "", "", step.placement(), step.placement((50, 0, 0)))
            step.complex(
                representation_relationship=["", "", *pair[::-1]],
                representation_relationship_with_transformation=[move],
                shape_representation_relationship=(),
            )
        else:
            step.add("shape_representation_relationship", "", "", *pair)
    return step


def with_habits():
    """A turned face, among `$` for every name and a style on the whole representation."""
    step = Step()
    faces = step.box_faces(size=(20, 20, 20))
    turn(step, faces[0])
    shape = step.representation([step.solid(faces)])
    step.product("part", shape)
    step.add(
        "styled_item",
        "",
        [step.add("presentation_style_assignment", [step.add("surface_style_usage", None, None)])],
        shape,
    )
    return step.text().replace("('',", "($,").replace("FILE_NAME($", "FILE_NAME(''")


BARRELS = [("inner", True, 1), ("inner", False, 1), ("inner", True, 25.4), ("outer", True, 1)]
FILES = {
    **{f"barrel {each}": barrel(*each) for each in BARRELS},
    **{f"boundless {each}": boundless(each) for each in ("spherical_surface", "toroidal_surface", "plane")},
    **{f"sliver {each}": sliver(each) for each in (2e-5, 2e-3)},
    **{f"gap {each}": gap(each) for each in (0.05, 0.7, 2)},
    **{f"tied {each}": tied(each) for each in ("once", "chain", "moved")},
    "habits": with_habits(),
    "holed": shell([0]),
}


@pytest.fixture(scope="module")
def results(shared_repository, tmp_path_factory):
    with checked(shared_repository, tmp_path_factory.mktemp("faults"), FILES) as found:
        yield found


def volume(repository, model):
    return sum(row["volume_mm3"] for row in repository.query("mass-properties", models=model.key))


@pytest.mark.parametrize("kind", BARRELS)
def test_a_face_may_lie_on_either_sheet_of_a_plain_torus(results, repository, tmp_path, kind):
    model, right = results[f"barrel {kind}"], barrel_volume(3 if kind[0] == "outer" else -3) * kind[2] ** 3
    assert (model.findings, volume(repository, model)) == ([], pytest.approx(right, rel=1e-5))
    repository.export(model.key, tmp_path / "barrel.stl")
    mesh = trimesh.load(tmp_path / "barrel.stl")
    assert (mesh.is_watertight, mesh.volume) == (True, pytest.approx(right, rel=0.02))


def test_a_face_without_bounds_is_in_the_size_or_said_not_to_be(results, repository):
    ball, ring, flat = (results[f"boundless {each}"] for each in ("spherical_surface", "toroidal_surface", "plane"))
    assert np.round([ball.size_mm, ring.size_mm, flat.size_mm], 3).tolist() == [[10, 10, 7], [10, 10, 5], [10, 10, 1]]
    assert volume(repository, ball) == pytest.approx(100 + 36 * math.pi)
    assert ["the size of" in " ".join(each.not_checked) for each in (ball, ring, flat)] == [False, False, True]
    assert list(subjects(ball)) == ["schema.aggregate-bounds"]


def test_what_is_within_the_uncertainty_is_a_warning_at_most(results):
    def severities(name, rule):
        return {finding.severity for finding in results[name].findings if finding.rule == f"geometry.{rule}"}

    assert [severities(f"sliver {each}", "face-against-surface") for each in (2e-5, 2e-3)] == [{"warning"}, {"error"}]
    for rule in ("vertex-off-edge", "edge-off-face"):
        assert [severities(f"gap {each}", rule) for each in (0.05, 0.7, 2)] == [set(), {"warning"}, {"error"}]


def test_check_and_export_agree_on_what_a_product_reaches(results, repository, tmp_path):
    assert (results["tied once"].findings, repository.export(results["tied once"].key, tmp_path / "a.stl")) == ([], 12)
    for model in (results["tied chain"], results["tied moved"]):
        assert [f.rule for f in model.findings if f.severity == "error"] == ["product.unreached-shape"]
        with pytest.raises(UsageError, match="no faces"):
            repository.export(model.key, tmp_path / "a.stl")


def test_habits_are_info_count_once_and_come_after_the_shape(results, cli):
    model = results["habits"]
    assert {f.severity for f in model.findings if "name of" in f.message or "item of" in f.message} == {"info"}
    text = cli("check", model.path).stdout
    assert len(model.findings) > 100 > 30 > len(text.splitlines())
    assert re.findall(r"(?m)^  (\w+) (\w+)\.", text)[:2] == [("error", "geometry"), ("warning", "schema")]
    assert len(re.findall(r"name of .* \(and \d+ more like it\)", text)) == 1


def test_a_hole_in_a_solid_shows_under_select_manifold_and_in_an_stl(results, cli):
    path = results["holed"].path
    done = cli("check", path, "--select", "manifold")
    assert (done.returncode, FREE_EDGES in done.stdout) == (1, True)
    assert "the mesh is not closed" in cli("export", path, "-o", "holed.stl").stderr
    assert "not closed" not in cli("export", results["tied once"].path, "-o", "whole.stl").stderr


def test_the_root_of_junit_has_only_the_attributes_of_its_schema(results):
    root = re.search("<testsuites .*", to_junit(CheckResult([results["holed"]], [], "error")))[0]
    assert re.findall(r"(\w+)=", root) == ["name", "tests", "failures", "errors"]


def test_a_chord_tolerance_that_is_too_fine_is_refused_with_one_that_works(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("stepgraph.geometry.meshing.size._CELLS_IN_ALL", 10_000)
    step = Step()
    part(step, *(step.solid(ball_faces(step, 5, (12 * n, 0, 0))) for n in range(2)))
    command = ("export", step.save(tmp_path / "balls.step"), "-o", "balls.stl", "--chord-tolerance")
    refused = cli(*command, "1e-6")
    assert (refused.returncode, (tmp_path / "balls.stl").exists()) == (2, False)
    works = float(re.search(r"([\d.e-]+) mm or more would work", refused.stderr)[1])
    assert (cli(*command, works).returncode, cli(*command, works / 2).returncode) == (0, 2)


def test_a_search_that_uses_up_its_budget_does_not_exit_0(cli, tmp_path, monkeypatch):
    step = Step()
    top, brick = group(step, "top"), box_part(step, "brick", (10, 10, 10))
    for x in (0, 5):
        step.occurrence(top, brick, (x, 0, 0))
    monkeypatch.setattr("stepgraph.geometry.collisions.collide._STEPS_PER_PAIR", 1e12)
    done = cli("interference", step.save(tmp_path / "clash.step"))
    assert (done.returncode, "budget" in done.stdout, "the search is incomplete" in done.stdout) == (2, True, True)


def test_a_wrong_word_in_the_settings_gets_the_right_ones(tmp_path):
    (tmp_path / "stepgraph.toml").write_text('fail-on = "WARNING"')
    with pytest.raises(UsageError, match="Choose from info, warning, error, never"):
        Settings.load(tmp_path / "stepgraph.toml")


@pytest.mark.corpus
def test_the_small_files(repository, corpus):
    right = {
        "spindle_inner_barrel": {},
        "sliver_a": {
            "geometry.face-against-surface": "warning",
            "geometry.narrow-face": "warning",
            "geometry.short-edge": "warning",
        },
        "wr9_surface_curve": {"511.WR9": "warning"},
        "boundless_sphere": {"schema.aggregate-bounds": "error"},
        "gap_loose_uncertainty": {"geometry.edge-off-face": "warning", "geometry.vertex-off-edge": "warning"},
        "tie_one": {},
        **{
            f"tie_{how}": {"product.empty-shape": "info", "product.unreached-shape": "error"}
            for how in ("chain", "transformed")
        },
    }
    models = {m.name[:-5]: m for m in repository.check(corpus / "faults" / f"{name}.step" for name in right).models}
    assert {name: {f.rule: f.severity for f in model.findings} for name, model in models.items()} == right
    volumes = [volume(repository, models[name]) for name in ("spindle_inner_barrel", "boundless_sphere")]
    assert volumes == pytest.approx([54.8988, 213.097], abs=1e-3)
    assert models["wr9_surface_curve"].representations[0].conforms is False
    repository.settings = Settings(express=[corpus / "faults" / "semantics.exp"], select=["express"])
    [model] = repository.check(corpus / "faults" / "semantics.step").models
    assert (model.findings, len(model.examined)) == ([], 7)
