"""An answer is about the file that was named, as it is now, or else it says that it is not."""

import json
import logging
import shutil
from xml.etree import ElementTree

import pytest
from assemblies import group, part, spread
from curved_shapes import faceted
from step_builder import Step, cube
from sweep_samples import TURNED, pairs

from stepgraph import UsageError

TURN = "MATCH (face:face {_model: $key, _id: $id})-[:bounds]->(bound) SET bound.orientation = NOT bound.orientation"


def two_blocks(apart, name="pair"):
    step = Step()
    top, block = group(step, name), part(step, "block", (10, 10, 10))
    for x in (0, apart):
        step.occurrence(top, block, (x, 0, 0))
    return step


def with_turned_bound():
    """Returns a cube in which one bound has the wrong orientation, and that bound's face."""
    step = Step()
    faces = step.box_faces()
    bound = max(id for id, text in step.instances.items() if text.startswith("FACE_OUTER_BOUND"))
    step.instances[bound] = step.instances[bound].replace(".T.", ".F.")
    step.product("cube", step.representation([step.solid(faces)]))
    return step, faces[-1]


def test_a_file_wins_over_a_stored_namesake_and_is_brought_up_to_date(repository, tmp_path, monkeypatch):
    repository.load(two_blocks(20, "old").save(tmp_path / "revA" / "part.step").parent)
    path = two_blocks(20, "new").save(tmp_path / "revB" / "part.step")
    monkeypatch.chdir(path.parent)
    for act in (repository.model, repository.remove):
        with pytest.raises(UsageError, match="no model of this file"):
            act("part.step")
    assert repository.tree("part.step")[0].name == "new"
    assert repository.interferences("part.step").interferences == []
    two_blocks(5, "newer").save(path)
    assert len(repository.interferences(path).interferences) == 1
    two_blocks(5, "newest").save(path)
    assert repository.query("bom", models=path)[0]["name"] == "newest"
    cube().save(path)
    assert repository.export(path, tmp_path / "cube.stl") == 12
    assert len(repository.networkx(path, "faces")) == 6
    assert repository.show(path, 1).model == repository.model(path).name
    assert [model.status for model in repository.check([path]).models] == ["passed"]
    with pytest.raises(UsageError, match=r"revC/part\.step: no such file"):
        repository.tree("revC/part.step")


def test_a_part_that_was_missing_is_found_once_it_is_there(cli, tmp_path):
    spread("top", {"nut": (2, "nut.stp")}).save(tmp_path / "top.stp")
    done = cli("interference", "top.stp")
    assert (done.returncode, "the search is incomplete" in done.stdout) == (2, True)
    cube("nut").save(tmp_path / "nut.stp")
    done = cli("interference", "top.stp", "-f", "json")
    assert (done.returncode, json.loads(done.stdout)["solids"], json.loads(done.stdout)["complete"]) == (0, 2, True)
    (tmp_path / "nut.stp").unlink()
    assert "nut.stp is missing" in cli("tree", "top.stp").stderr


def test_an_edited_model_does_not_speak_for_its_file(cli, repository, tmp_path):
    step, face = with_turned_bound()
    path = step.save(tmp_path / "parts" / "broken.step")
    shutil.copy(path, path.with_name("twin.step"))
    first = repository.sweep(path.parent)
    assert ("broken.step", TURNED) in pairs(first.new)
    key = repository.model(path).key
    repository.query(TURN, {"key": key, "id": face}, write=True)

    mended, twin = repository.check(path.parent, afresh=True).models
    assert (mended.status, mended.findings, twin.status) == ("edited", [], "failed")
    done = cli("check", path, "--report", "junit.xml", "--report", "report.html")
    assert (done.returncode, "1 edited" in done.stdout, "Not checked: the file" in done.stdout) == (1, True, True)
    assert ElementTree.parse(tmp_path / "junit.xml").getroot().get("errors") == "1"
    assert "broken.step (edited)" in cli("models").stdout
    assert [row["name"] for row in repository.audit(path.parent).tables["models"].rows] == ["twin.step"]
    sweep = repository.sweep(path.parent)
    assert (sweep.fixed, sweep.failed, "a query has edited" in sweep.problems[0]) == ([], True, True)
    assert pairs(sweep.not_checked) == [pair for pair in pairs(first.new) if pair[0] == "broken.step"]

    assert "was edited in the graph" in cli("export", path, "-o", "mended.step").stderr
    assert repository.check(tmp_path / "mended.step").models[0].status == "passed"
    repository.query(TURN, {"key": key, "id": face}, write=True)
    assert repository.check(path).models[0].status == "failed"


def test_an_annotation_is_no_edit_and_short_paths_are_restored(repository, tmp_path):
    step = two_blocks(20)
    step.product("facets", step.representation([faceted(step)], "faceted_brep_shape_representation"))
    path = step.save(tmp_path / "pair.step")
    key = repository.load(path)[0].key
    census = """MATCH (n:Instance {_model: $key})-[link]->(end) WHERE type(link) = toUpper(type(link))
    RETURN n._id AS id, type(link) AS type, end._id AS end, properties(link) AS own ORDER BY id, type, end, own"""
    before = repository.query(census, {"key": key})
    for write in (
        "MATCH (face:face {_model: $key}) SET face.reviewed = true, face:Reviewed",
        "MATCH (:face {_model: $key})-[use:USES_EDGE]->() WHERE use.forward DELETE use",
        "MATCH (:product {_model: $key})-[use:HAS_COMPONENT]->() SET use.location = [9.0, 9.0, 9.0]",
    ):
        repository.query(write, {"key": key}, write=True)
    assert repository.query(census, {"key": key}) == before
    assert (repository.model(path).edited, repository.check(path).models[0].status) == (False, "passed")


def test_a_placement_that_a_query_moves_is_moved_for_the_next_command(repository, tmp_path):
    path = two_blocks(20).save(tmp_path / "pair.step")
    move = "MATCH (p:cartesian_point {coordinates: [20.0, 0.0, 0.0]}) WHERE p._model IN $models SET p.coordinates = $to"
    repository.query(move, {"to": [5.0, 0.0, 0.0]}, models=path, write=True)
    assert len(repository.interferences(path).interferences) == 1
    two_blocks(30).save(path)
    assert (repository.check(path).models[0].status, repository.model(path).edited) == ("passed", False)


def test_a_model_counts_as_edited_while_its_file_cannot_tell(repository, tmp_path):
    path = cube().save(tmp_path / "cube.step")
    repository.load(path)
    away = path.rename(tmp_path / "away")
    repository.query("RETURN 1", write=True)
    assert repository.model(path).edited
    away.rename(path)
    assert not repository.model(path).edited


def test_a_program_is_told_of_a_misspelt_label(repository, caplog):
    repository.query("MATCH (n:advanced_fase) RETURN n")
    assert [r.message[:35] for r in caplog.records if r.levelno == logging.WARNING] == [
        "No node has the label advanced_fase"
    ]


@pytest.mark.parametrize("start", ["PROFILE CYPHER 5", "CYPHER 5 PROFILE", "EXPLAIN CYPHER 5", "PROFILE CYPHER 25"])
def test_a_plan_may_be_asked_for_in_any_version_of_cypher(repository, start):
    assert repository.query(f"{start} RETURN 1")[0]["operator"] == "ProduceResults"
