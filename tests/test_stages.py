"""A stage runs once, from the graph, and stays due until it has finished."""

import logging

import pytest
from step_builder import cube
from tessellations import tetrahedron

from stepgraph import Settings
from stepgraph.geometry.collisions import collide
from stepgraph.geometry.measuring import measure
from stepgraph.store.stages import Stage


def raising(failure):
    def fail(*_):
        raise failure

    return fail


def test_a_stage_runs_once_for_each_version_and_outdates_what_rests_on_it(repository, store, tmp_path):
    first, second = (repository.check(cube().save(tmp_path / f"{n}.step")).models[0].key for n in range(2))
    ran, recorded = [], []

    def compute(_, models):
        ran.extend(model["key"] for model in models)
        return lambda _, keys: recorded.extend(keys)

    for version, keys in ((1, [first]), (1, [first, second]), (2, [first]), (2, [first])):
        Stage("counted", version, compute, outdates=["results"]).ensure(store, keys)
    assert ran == recorded == [first, second, first]
    rows = store.read("MATCH (m:StepgraphModel) RETURN m.key AS key, [m.counted, m.results] AS marks")
    assert {row["key"]: row["marks"] for row in rows} == {first: [2, None], second: [1, None]}


def test_what_another_check_has_stored_meanwhile_stays(repository, store, tmp_path):
    keys, recorded = [repository.load(cube().save(tmp_path / "cube.step"))[0].key], []

    def overtaken(*_):
        Stage("counted", 1, lambda *_: lambda *_: recorded.append("other")).ensure(store, keys)
        return lambda *_: recorded.append("ours")

    Stage("counted", 1, overtaken).ensure(store, keys)
    assert recorded == ["other"]


@pytest.mark.parametrize("is_stored", [False, True])
def test_a_lack_of_memory_ends_the_command_and_nothing_counts_as_done(
    cli, repository, tmp_path, monkeypatch, is_stored
):
    path = tetrahedron().save(tmp_path / "mesh.step")
    if is_stored:
        repository.load(path)
        repository.query("RETURN 1", write=True)
    with monkeypatch.context() as patch:
        patch.setattr(measure, "find_anchors", raising(MemoryError()))
        done = cli("check", path)
    assert (done.returncode, done.stdout, "ran out of memory" in done.stderr) == (2, "", True)
    [model] = repository.check(path).models
    assert (model.shape, model.size_mm, model.findings) == ("manifold", [10, 10, 10], [])


@pytest.mark.parametrize(("failure", "has_stale_values"), [(KeyError, False), (IndexError, True), (ValueError, False)])
def test_a_model_whose_measuring_breaks_down_is_not_called_good(
    repository, tmp_path, monkeypatch, caplog, failure, has_stale_values
):
    caplog.set_level(logging.DEBUG, "stepgraph")
    path = cube().save(tmp_path / "cube.step")
    if has_stale_values:
        repository.load(path)
        repository.query("RETURN 1", write=True)
    with monkeypatch.context() as patch:
        patch.setattr(measure, "find_anchors", raising(failure("ours")))
        [broken] = repository.check(path).models
    assert (broken.shape, broken.representations[0].conforms) == ("unknown", None)
    assert any("could not be computed" in note for note in broken.not_checked)
    assert failure in {record.exc_info[0] for record in caplog.records if record.exc_info}
    [model] = repository.check(path).models
    assert (model.key, model.shape, model.size_mm, model.findings) == (broken.key, "manifold", [1, 1, 1], [])


def test_a_search_for_collisions_that_broke_down_is_made_again(repository, tmp_path, monkeypatch):
    path = cube().save(tmp_path / "cube.step")
    repository.settings = Settings(select=["geometry.faces-cross"])
    with monkeypatch.context() as patch:
        patch.setattr(collide, "find_collisions", raising(IndexError()))
        assert [finding.undecided for finding in repository.check(path).models[0].findings] == [True]
    assert repository.check(path).models[0].findings == []
