"""A sweep compares each replaced file with its stored model, and follows findings through moves and new names."""

import json
import re

import pytest
from manual import blocks
from revision_samples import bracket, moved_text, save
from step_builder import cube, tee
from sweep_samples import FREE_EDGES, actions, lifted, renumbered, shell

from stepgraph import Settings
from stepgraph.store.lifecycle import remove_models


def turned(step):
    return moved_text(step.text())


def holed(*arguments):
    """The bracket without its first face."""
    return lambda path: path.write_text(
        re.sub(r"(CLOSED_SHELL\('',\()#\d+,", r"\1", save(bracket(*arguments), path).read_text())
    )


# Before, after, the shape, and how many errors are then new, fixed and unchanged.
CASES = {
    "saved": (shell([0]), renumbered(shell([0])), "same", (0, 0, 1)),
    "longer": (cube(), cube(size=(1, 1, 2)), "changed", (0, 0, 0)),
    "turned": (shell([0]), turned(shell([0])), "moved", (0, 0, 1)),
    "a sheet turned": (tee(), turned(tee()), "moved", (0, 0, 1)),
    "a loose vertex turned": (lifted(0.5), turned(lifted(0.5)), "moved", (0, 0, 2)),
    "turned, with a wider gap": (shell([0]), turned(shell([0, 2])), "changed", (1, 0, 0)),
    "turned and mended": (shell([0]), turned(shell()), "changed", (0, 1, 0)),
}


def errors(result, name):
    kinds = (result.new, result.fixed, result.unchanged)
    return tuple(sum(each.model == name and each.severity == "error" for each in kind) for kind in kinds)


@pytest.fixture(scope="module")
def swept(shared_repository, tmp_path_factory):
    """The sweep after every case's change, and the one after that."""
    folder, results = tmp_path_factory.mktemp("revisions"), []
    for side in (0, 1):
        for name, case in CASES.items():
            save(case[side], folder / f"{name}.step")
        results.append(shared_repository.sweep(folder))
    yield results[1], shared_repository.sweep(folder)
    remove_models(shared_repository._store, [model.key for model in results[1].check.models])


@pytest.mark.parametrize("name", CASES)
def test_a_replaced_file_is_compared_and_keeps_its_findings(swept, name):
    file, (_, _, shape, counts) = f"{name}.step", CASES[name]
    assert [each.shape for each in swept[0].revisions if each.name == file] == [shape]
    assert errors(swept[0], file) == counts
    assert (swept[1].revisions, errors(swept[1], file)) == ([], (0, 0, counts[0] + counts[2]))


def test_the_reports_and_the_graph_say_what_changed(shared_repository, swept, tmp_path):
    for ending in ("txt", "json"):
        shared_repository.report(swept[0], tmp_path / f"sweep.{ending}")
    text = (tmp_path / "sweep.txt").read_text()
    assert re.search(r"saved.step\n +saved again, same shape\n", text)
    assert re.search(r"longer.step\n +face moved 1 mm in \+z\n", text)
    listed = json.loads((tmp_path / "sweep.json").read_text())["revisions"]
    assert {each["path"]: each["shape"] for each in listed} == {
        f"{swept[0].folder}/{n}.step": c[2] for n, c in CASES.items()
    }
    [query] = blocks("docs/revisions.md", "cypher")
    found = {row["file"] for row in shared_repository.query(query) if row["file"].startswith(swept[0].folder)}
    assert found == {each["path"] for each in listed if each["shape"] == "changed"}


def test_a_file_that_was_renamed_and_edited_is_the_next_revision(repository, tmp_path):
    holed()(tmp_path / "bracket.step")
    shell([0]).save(tmp_path / "lid.step")
    repository.sweep(tmp_path)
    for name in ("bracket.step", "lid.step"):
        (tmp_path / name).unlink()
    holed((10, 10), 6)(tmp_path / "bracket_revB.step")
    tee().save(tmp_path / "lid_revB.step")
    result = repository.sweep(tmp_path)
    assert actions(result) == {"bracket_revB.step": "replaced", "lid.step": "removed", "lid_revB.step": "added"}
    assert [(each.moved_from, each.summary.partition(";")[0]) for each in result.revisions] == [
        ("bracket.step", "hole 5 -> 6 mm")
    ]
    assert (
        errors(result, "bracket_revB.step"),
        [each.model for each in result.dropped if each.rule == FREE_EDGES],
    ) == ((0, 0, 1), ["lid.step"])
    assert errors(repository.sweep(tmp_path), "bracket_revB.step") == (0, 0, 1)


def test_a_comparison_that_takes_too_long_is_reported_and_the_sweep_goes_on(repository, tmp_path):
    cube().save(tmp_path / "part.step")
    repository.sweep(tmp_path)
    shell([0]).save(tmp_path / "part.step")
    repository.settings = Settings(diff_seconds=1e-9)
    result = repository.sweep(tmp_path)
    assert [(each.shape, "it takes more than" in each.summary) for each in result.revisions] == [("unknown", True)]
    assert errors(result, "part.step") == (1, 0, 0)


def test_a_model_that_a_check_has_replaced_meanwhile_is_not_called_the_same(repository, tmp_path):
    file = cube().save(tmp_path / "part.step")
    repository.sweep(tmp_path)
    repository.check(cube(size=(1, 1, 2)).save(file))
    assert [each.shape for each in repository.sweep(tmp_path).revisions] == ["unknown"]


def test_an_interrupted_sweep_keeps_its_comparisons_for_the_next(repository, tmp_path):
    file = shell([0]).save(tmp_path / "part.step")
    repository.sweep(tmp_path)
    save(turned(shell([0])), file)

    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        repository.sweep(tmp_path, deliver=interrupt)
    result = repository.sweep(tmp_path)
    assert ([each.shape for each in result.revisions], errors(result, "part.step")) == (["moved"], (0, 0, 1))


def test_revisions_go_with_their_sweep(repository, tmp_path):
    repository.settings = Settings(keep_sweeps=2, select=[FREE_EDGES])
    for height in (1, 2, 3, 4):
        cube(size=(1, 1, height)).save(tmp_path / "part.step")
        folder = repository.sweep(tmp_path).folder
    assert len(list(repository.query("MATCH (r:Revision {folder: $folder}) RETURN r", {"folder": folder}))) == 2
