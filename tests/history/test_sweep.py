"""A folder that changes between sweeps."""

import json
import os
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from step_builder import cube, tee
from sweep_samples import (
    FREE_EDGES,
    SHARED_EDGE,
    TURNED,
    actions,
    box,
    keys,
    move,
    pairs,
    renumbered,
    truncate,
)

from stepgraph import Progress, Repository, RuleError, Settings, UsageError
from stepgraph.history import inventory, record
from stepgraph.history.scope import Scope
from stepgraph.loader import prepare, sources


@pytest.fixture
def folder(tmp_path):
    """One sound file and one with a finding."""
    cube().save(tmp_path / "parts" / "cube.step")
    tee().save(tmp_path / "parts" / "acme" / "tee.step")
    return tmp_path / "parts"


class Interruption(BaseException):
    pass


def interrupt(*_):
    raise Interruption


def own_rule(folder, name, condition, header=""):
    folder.mkdir(exist_ok=True)
    (folder / f"{name}.cypher").write_text(
        f"// id: {name}\n// severity: error\n// title: Ours\n{header}\n\n"
        f"RETURN model AS subject, CASE WHEN {condition} THEN {{message: randomUUID()}} END AS finding"
    )
    return Settings(rules=[folder])


def test_files_are_added_changed_renumbered_moved_broken_and_deleted(repository, tmp_path):
    for name, step in {
        "repaired.step": box("repaired", fault="missing"),
        "spoiled.step": box("spoiled"),
        "renumbered.step": tee("renumbered"),
        "moved.step": tee("moved"),
        "truncated.step": tee("truncated"),
        "deleted.step": tee("deleted"),
        "same.step": box("same", fault="turned"),
    }.items():
        step.save(tmp_path / name)
    first = repository.sweep(tmp_path)
    assert set(actions(first).values()) == {"added"}
    assert pairs(first.new) == [
        ("deleted.step", SHARED_EDGE),
        ("moved.step", SHARED_EDGE),
        ("renumbered.step", SHARED_EDGE),
        ("repaired.step", FREE_EDGES),
        ("same.step", TURNED),
        ("truncated.step", SHARED_EDGE),
    ]
    before = keys(repository, tmp_path)

    tee("added").save(tmp_path / "added.step")
    box("repaired").save(tmp_path / "repaired.step")
    box("spoiled", fault="turned").save(tmp_path / "spoiled.step")
    renumbered(tee("renumbered")).save(tmp_path / "renumbered.step")
    move(tmp_path, "moved.step", "done/other name.step")
    truncate(tmp_path / "truncated.step")
    (tmp_path / "deleted.step").unlink()
    second = repository.sweep(tmp_path)
    assert actions(second) == {
        "added.step": "added",
        "repaired.step": "replaced",
        "spoiled.step": "replaced",
        "renumbered.step": "replaced",
        "done/other name.step": "moved",
        "truncated.step": "unreadable",
        "deleted.step": "removed",
    }
    assert pairs(second.new) == [
        ("added.step", SHARED_EDGE),
        ("spoiled.step", TURNED),
        ("truncated.step", "file.truncated"),
    ]
    assert pairs(second.fixed) == [("repaired.step", FREE_EDGES)]
    assert pairs(second.unchanged) == [
        ("done/other name.step", SHARED_EDGE),
        ("renumbered.step", SHARED_EDGE),
        ("same.step", TURNED),
    ]
    assert pairs(second.dropped) == [("deleted.step", SHARED_EDGE)]
    assert pairs(second.not_checked) == [("truncated.step", SHARED_EDGE)]
    after = keys(repository, tmp_path)
    assert after["done/other name.step"] == before["moved.step"]
    assert after.keys() == {file.name for file in second.files} - {"deleted.step"}
    assert {finding.first_seen for finding in second.unchanged} == {first.trend[0].started_at}

    tee("truncated").save(tmp_path / "truncated.step")
    third = repository.sweep(tmp_path, fail_on_new=True)
    assert actions(third) == {"truncated.step": "replaced"}
    assert (third.new, third.dropped, third.not_checked) == ([], [], [])
    assert pairs(third.fixed) == [("truncated.step", "file.truncated")]
    assert third.check.failed and not third.failed
    assert [(s.models, s.new, s.fixed, s.unchanged, s.dropped) for s in third.trend] == [
        (7, 6, 0, 0, 0),
        (7, 3, 1, 3, 1),
        (7, 0, 1, 6, 0),
    ]


def test_renumbering_alone_gives_nothing_new(repository, store, tmp_path):
    steps = {f"{fault}.step": box(fault=fault) for fault in ("missing", "unstitched", "turned")}
    steps["tee.step"] = tee()
    for name, step in steps.items():
        step.save(tmp_path / name)
    first = repository.sweep(tmp_path)
    for seed in (1, 2):
        for name, step in steps.items():
            renumbered(step, seed).save(tmp_path / name)
        again = repository.sweep(tmp_path)
        assert actions(again) == dict.fromkeys(steps, "replaced")
        assert (again.new, again.fixed) == ([], [])
        assert pairs(again.unchanged) == pairs(first.new)
    stored = store.read("MATCH (f:SweptFinding {folder: $folder}) RETURN f.message AS m", folder=again.folder)
    assert sorted(row["m"] for row in stored) == sorted(finding.message for finding in again.unchanged)
    assert {f.message for f in again.unchanged}.isdisjoint(f.message for f in first.new)


def test_an_idle_sweep_reads_no_file_and_runs_no_rule(repository, store, folder, monkeypatch):
    monkeypatch.setattr(sources, "_SETTLING_SECONDS", -1)
    (folder / "junk.step").write_text("junk")
    repository.sweep(folder)
    state = "MATCH (m:StepgraphModel) RETURN properties(m) AS m ORDER BY m.key"
    before = store.read(state)
    for module in (prepare, inventory):
        monkeypatch.setattr(module, "sha256", interrupt)
    idle = repository.sweep(folder)
    assert actions(idle) == {"junk.step": "unreadable"}
    assert (len(idle.new), len(idle.unchanged)) == (0, 2)
    assert store.read(state) == before


def test_only_a_changed_rule_runs_again(repository, folder, tmp_path):
    def messages():
        return {(f.rule, f.message) for model in repository.sweep(folder).check.models for f in model.findings}

    own_rule(tmp_path / "rules", "kept", "model.faces = 6")
    repository.settings = own_rule(tmp_path / "rules", "changed", "model.faces = 6")
    before = messages()
    own_rule(tmp_path / "rules", "changed", "model.faces > 5")
    assert sorted(rule for rule, _ in before ^ messages()) == ["changed", "changed"]


def test_a_check_between_sweeps_hides_nothing(repository, folder):
    repository.sweep(folder)
    box("cube", fault="turned").save(folder / "cube.step")
    move(folder, "acme/tee.step", "tee.step")
    repository.check(folder)
    result = repository.sweep(folder)
    assert actions(result) == {"cube.step": "replaced", "tee.step": "moved"}
    assert pairs(result.new) == [("cube.step", TURNED)]
    assert pairs(result.unchanged) == [("tee.step", SHARED_EDGE)]
    assert keys(repository, folder).keys() == {"cube.step", "tee.step"}


@pytest.mark.parametrize("moment", ["checking", "reporting", "recording"])
def test_an_interrupted_sweep_resumes_and_hides_nothing(repository, folder, monkeypatch, moment):
    class Interrupting(Progress):
        def start(self, task, total=None):
            if task == "Checking":
                interrupt()

    tee("deleted").save(folder / "deleted.step")
    tee("moved").save(folder / "moved.step")
    repository.sweep(folder)
    box("cube", fault="turned").save(folder / "cube.step")
    cube("tee").save(folder / "acme" / "tee.step")
    (folder / "deleted.step").unlink()
    move(folder, "moved.step", "here.step")
    with monkeypatch.context() as patch, pytest.raises(Interruption):
        if moment == "checking":
            patch.setattr(repository._connection, "progress", Interrupting())
        if moment == "recording":
            patch.setattr(inventory.Inventory, "update", interrupt)
        repository.sweep(folder, deliver=interrupt if moment == "reporting" else None)
    loaded = keys(repository, folder)
    monkeypatch.setattr(record, "_ABANDONED_SECONDS", 0)
    result = repository.sweep(folder)
    assert keys(repository, folder).items() <= loaded.items()
    assert actions(result) == {
        "cube.step": "replaced",
        "acme/tee.step": "replaced",
        "deleted.step": "removed",
        "here.step": "moved",
    }
    assert pairs(result.new) == [("cube.step", TURNED)]
    assert pairs(result.fixed) == [("acme/tee.step", SHARED_EDGE)]
    assert pairs(result.dropped) == [("deleted.step", SHARED_EDGE)]
    last = repository.sweep(folder)
    assert (last.new, last.fixed, len(last.unchanged), len(last.trend)) == ([], [], 2, 3)


def test_a_rule_that_did_not_run_fixes_nothing(repository, folder):
    (folder / "junk.step").write_text("junk")
    repository.sweep(folder)
    repository.settings = Settings(select=["509"])
    cube().save(folder / "junk.step")
    without = repository.sweep(folder)
    assert pairs(without.fixed) == [("junk.step", "file.not-step")]
    assert pairs(without.not_checked) == [("acme/tee.step", SHARED_EDGE)]
    repository.settings = Settings()
    again = repository.sweep(folder)
    assert (again.new, pairs(again.unchanged)) == ([], [("acme/tee.step", SHARED_EDGE)])


def test_leaving_out_all_faces_fixes_nothing(repository, folder, tmp_path):
    settings = own_rule(tmp_path / "rules", "wide", "model.faces = 6", "// reads: geometry")
    repository.settings = settings.replace(all_faces=True)
    assert ("cube.step", "wide") in pairs(repository.sweep(folder).new)
    repository.settings = settings
    without = repository.sweep(folder)
    assert (without.fixed, pairs(without.not_checked)) == ([], [("cube.step", "wide")])


def test_a_fault_behind_a_lost_instance_is_not_fixed(repository, folder):
    repository.sweep(folder)
    step = tee()
    del step.instances[next(id for id, text in step.instances.items() if text.startswith("ADVANCED_FACE"))]
    step.save(folder / "acme" / "tee.step")
    result = repository.sweep(folder)
    assert ("acme/tee.step", "file.missing-instance") in pairs(result.new)
    assert (result.fixed, pairs(result.not_checked)) == ([], [("acme/tee.step", SHARED_EDGE)])


def test_a_finding_that_becomes_more_severe_is_new(repository, folder):
    repository.settings = Settings(severities={SHARED_EDGE: "warning"})
    assert not repository.sweep(folder, fail_on_new=True).failed
    repository.settings = Settings()
    worse = repository.sweep(folder, fail_on_new=True)
    assert worse.failed
    assert (pairs(worse.new), worse.fixed) == ([("acme/tee.step", SHARED_EDGE)], [])
    assert not repository.sweep(folder, fail_on_new=True).failed


def test_copies_and_unreadable_files_move_too(repository, folder):
    shutil.copy(folder / "acme" / "tee.step", folder / "acme" / "copy.step")
    (folder / "acme" / "junk.step").write_text("junk")
    (folder / "acme" / "empty.step").touch()
    repository.sweep(folder)
    move(folder, "acme", "done")
    move(folder, "done/empty.step", "done/void.step")
    shutil.copy(folder / "done" / "tee.step", folder / "a third.step")
    result = repository.sweep(folder)
    assert {file.name: file.moved_from for file in result.files if file.moved_from} == {
        f"done/{name}.step": f"acme/{name}.step" for name in ("tee", "copy", "junk")
    }
    assert pairs(result.new) == [("a third.step", SHARED_EDGE), ("done/void.step", "file.not-step")]


def test_a_file_name_that_is_not_utf_8(repository, folder):
    odd = os.fsdecode(b"gr\xf6\xdfe/t\xe9.STP")
    repository.sweep(folder)
    move(folder, "acme/tee.step", odd)
    assert actions(repository.sweep(folder)) == {r"gr\xf6\xdfe/t\xe9.STP": "moved"}
    assert actions(repository.sweep(folder)) == {}


def test_a_file_on_which_a_rule_crashes_does_not_stop_the_others(repository, folder, tmp_path):
    repository.sweep(folder)
    box(fault="turned").save(folder / "box.step")
    repository.settings = own_rule(tmp_path / "rules", "crash", "1 / (model.faces - 3) > 9")
    result = repository.sweep(folder)
    assert actions(result) == {"acme/tee.step": "skipped", "box.step": "added"}
    [problem] = result.problems
    assert problem.startswith("acme/tee.step: ") and "rule crash could not run: / by zero" in problem
    assert pairs(result.new) == [("box.step", TURNED)]
    assert (result.fixed, result.dropped) == ([], [])
    for number in range(10):
        tee().save(folder / f"{number}.step")
    with pytest.raises(RuleError, match="by zero"):
        repository.sweep(folder)


def test_a_missing_or_empty_folder_removes_nothing(repository, folder):
    repository.sweep(folder)
    stored = keys(repository, folder)
    shutil.rmtree(folder)
    with pytest.raises(UsageError, match=r"no such folder.*Nothing was removed"):
        repository.sweep(folder, allow_empty=True)
    folder.mkdir()
    with pytest.raises(UsageError, match=r"holds no STEP file, but held 2\..*--allow-empty"):
        repository.sweep(folder)
    assert keys(repository, folder) == stored
    confirmed = repository.sweep(folder, allow_empty=True)
    assert actions(confirmed) == dict.fromkeys(stored, "removed")
    assert (keys(repository, folder), confirmed.failed, len(confirmed.trend)) == ({}, False, 2)
    with pytest.raises(UsageError, match="no STEP file"):
        repository.sweep(folder)


def test_a_subfolder_that_gives_way_to_a_bare_one_is_not_taken_for_deleted(repository, folder, tmp_path):
    def unmount():
        (folder / "acme").rename(tmp_path / "share")
        (folder / "acme").mkdir()

    repository.settings = Settings(fail_on="never")
    repository.sweep(folder)
    unmount()
    for _ in range(2):
        result = repository.sweep(folder)
        assert result.failed and result.problems[0].startswith("acme: holds no STEP file, but held 1.")
        assert actions(result) == {"acme/tee.step": "skipped"}
        assert (result.dropped, pairs(result.not_checked)) == ([], [("acme/tee.step", SHARED_EDGE)])
    (folder / "acme").rmdir()
    (tmp_path / "share").rename(folder / "acme")
    back = repository.sweep(folder)
    assert (actions(back), back.new, back.problems) == ({}, [], [])
    unmount()
    assert actions(repository.sweep(folder, allow_empty=True)) == {"acme/tee.step": "removed"}


@pytest.mark.parametrize("deleted", ["acme", "acme/tee.step"])
def test_deleting_a_subfolder_or_its_last_file_needs_no_confirmation(repository, folder, deleted):
    repository.sweep(folder)
    (shutil.rmtree if deleted == "acme" else os.remove)(folder / deleted)
    result = repository.sweep(folder)
    assert (actions(result), result.problems) == ({"acme/tee.step": "removed"}, [])


def test_a_subfolder_that_cannot_be_listed(repository, folder, monkeypatch):
    # Permissions would not stop a test that runs as root.
    def scandir(path, original=os.scandir):
        if str(path).endswith("acme"):
            raise PermissionError(13, "Permission denied")
        return original(path)

    repository.sweep(folder)
    monkeypatch.setattr(os, "scandir", scandir)
    result = repository.sweep(folder, allow_empty=True)
    assert result.problems == ["acme: cannot list the folder: Permission denied. Nothing in it was removed."]
    assert (actions(result), result.dropped) == ({"acme/tee.step": "skipped"}, [])
    assert repository.sweep(folder, exclude=["acme/"]).problems == []


def test_what_is_not_selected_is_not_deleted(repository, folder, tmp_path):
    repository.load(cube().save(folder / "by name.txt"), cube().save(tmp_path / "parts2" / "beside.step"))
    repository.sweep(folder)
    stored = repository.models()
    for patterns in ({"exclude": ["acme/"]}, {"include": ["cube.*"]}, {"exclude": ["*.step", "!cube.step"]}):
        result = repository.sweep(folder, **patterns)
        assert [file.name for file in result.files] == ["cube.step"]
        assert (result.dropped, result.fixed, result.failed) == ([], [], False)
    repository.settings = Settings(sweep_include=["acme/"])
    result = repository.sweep(folder)
    assert ([file.name for file in result.files], result.new) == (["acme/tee.step"], [])
    assert repository.models() == stored
    with pytest.raises(UsageError, match="that the patterns select"):
        repository.sweep(folder, include=["nothing/"])


def test_a_dry_run_foretells_the_sweep_and_changes_nothing(repository, store, folder):
    for name in ("deleted", "same"):
        tee(name).save(folder / f"{name}.step")
    (folder / "junk.step").write_text("junk")
    repository.sweep(folder)
    cube("changed").save(folder / "cube.step")
    cube("added").save(folder / "added.step")
    move(folder, "acme/tee.step", "tee.step")
    (folder / "deleted.step").unlink()
    state = "MATCH (n) WHERE NOT n:Instance RETURN properties(n) AS properties ORDER BY elementId(n)"
    before = store.read(state)
    dry = repository.sweep(folder, dry_run=True)
    assert store.read(state) == before
    assert len({file.action for file in dry.files}) == 6
    assert dry.files == repository.sweep(folder).files


def test_old_sweeps_are_pruned_with_the_findings_that_they_closed(repository, store, folder):
    def stored():
        query = """RETURN COUNT { (:Sweep {folder: $folder}) } AS sweeps,
          COLLECT { MATCH (f:SweptFinding {folder: $folder}) RETURN f.model ORDER BY f.model } AS findings"""
        return tuple(store.read(query, folder=str(folder))[0].values())

    repository.settings = Settings(keep_sweeps=2)
    box(fault="turned").save(folder / "box.step")
    repository.sweep(folder)
    box().save(folder / "box.step")
    repository.sweep(folder)
    assert [summary.fixed for summary in repository.sweep(folder).trend] == [1, 0]
    assert stored() == (2, ["acme/tee.step", "box.step"])
    repository.sweep(folder)
    assert stored() == (2, ["acme/tee.step"])
    last = repository.sweep(folder)
    assert (last.new, last.fixed, len(last.unchanged)) == ([], [], 1)


def test_two_shards_at_once_give_the_same_repository_as_one_sweep(repository, store, tmp_path):
    one, two = tmp_path / "one", tmp_path / "two"
    start = threading.Barrier(2)

    def shard(share):
        with Repository(settings=Settings()) as own:
            own.connect()
            start.wait()
            return own.sweep(two, shard=share)

    def contents(folder):
        query = """RETURN COLLECT {
          MATCH (m:StepgraphModel) WHERE m.path STARTS WITH $folder
          RETURN [m.name, m.sha256, m.readable, COUNT { (n:Instance {_model: m.key}) WHERE n._id > 0 },
            COLLECT { MATCH (m)-[:HAS_FINDING]->(f) RETURN f.fingerprint ORDER BY f.fingerprint }]
          ORDER BY m.name
        } AS models, COLLECT {
          MATCH (f:SweptFinding {folder: $folder})
          RETURN [f.model, f.fingerprint, [(f)<-[c:CLOSED]-() | c.reason]] AS row ORDER BY row
        } AS findings, COLLECT {
          MATCH (f:StepgraphFile {folder: $folder}) RETURN [f.name, f.sha256, f.moved_from] ORDER BY f.name
        } AS files"""
        return store.read(query, folder=str(folder))

    def sweep_both():
        whole = repository.sweep(one)
        with ThreadPoolExecutor(2) as pool:
            first, second = pool.map(shard, ["1/2", "2/2"])
        assert first.files and second.files and len(first.files + second.files) == len(whole.files)
        assert actions(first) | actions(second) == actions(whole)
        for kind in ("new", "fixed", "unchanged", "dropped"):
            assert pairs(getattr(first, kind) + getattr(second, kind)) == pairs(getattr(whole, kind))
        assert contents(two) == contents(one)
        return whole

    for folder in (one, two):
        for number in range(10):
            tee(f"part {number}").save(folder / f"{number}.step")
    assert len(sweep_both().new) == 10
    before, owns = keys(repository, two), Scope([], [], "1/2").owns
    moves = {f"{number}.step": f"old/{number}.step" for number in range(7)}
    assert {(True, False), (False, True)} <= {(owns(old), owns(new)) for old, new in moves.items()}
    for folder in (one, two):
        for old, new in moves.items():
            move(folder, old, new)
        (folder / "7.step").unlink()
        cube().save(folder / "8.step")
        truncate(folder / "9.step")
    whole = sweep_both()
    assert [len(some) for some in (whole.new, whole.fixed, whole.unchanged, whole.dropped)] == [1, 1, 7, 1]
    after = keys(repository, two)
    assert [after[new] for new in moves.values()] == [before[old] for old in moves]


def test_a_file_keeps_its_model_when_its_old_shard_sweeps_first(repository, folder):
    repository.sweep(folder)
    key = keys(repository, folder)["acme/tee.step"]
    old, new = sorted(["1/2", "2/2"], key=lambda share: not Scope([], [], share).owns("acme/tee.step"))
    name = next(name for n in range(99) if Scope([], [], new).owns(name := f"{n}.step"))
    move(folder, "acme/tee.step", name)
    assert actions(repository.sweep(folder, shard=old)) == {}
    result = repository.sweep(folder, shard=new)
    assert (actions(result), result.new) == ({name: "moved"}, [])
    assert keys(repository, folder)[name] == key


def test_a_baseline_serves_another_checkout(repository, folder, tmp_path):
    baseline = tmp_path / "baseline.json"
    box(fault="turned").save(folder / "box.step")
    tee("deleted").save(folder / "deleted.step")
    with pytest.raises(UsageError, match="no such baseline"):
        repository.sweep(folder, baseline=baseline)
    assert not repository.sweep(folder, baseline=baseline, update_baseline=True).failed
    written = baseline.read_text()
    assert str(tmp_path) not in written
    repository.sweep(folder, baseline=baseline, update_baseline=True, exclude=["acme/"])
    assert baseline.read_text() == written

    checkout = shutil.copytree(folder, tmp_path / "checkout")
    move(checkout, "acme/tee.step", "tee.step")
    renumbered(box(fault="turned")).save(checkout / "box.step")
    (checkout / "deleted.step").unlink()
    result = repository.sweep(checkout, baseline=baseline)
    assert (result.failed, result.new, len(result.unchanged)) == (False, [], 2)
    assert pairs(result.dropped) == [("deleted.step", SHARED_EDGE)]

    box(fault="missing").save(checkout / "box.step")
    for _ in range(2):
        result = repository.sweep(checkout, baseline=baseline)
        assert result.failed
        assert (pairs(result.new), pairs(result.fixed)) == (
            [("box.step", FREE_EDGES)],
            [("box.step", TURNED)],
        )
    assert baseline.read_text() == written
    repository.sweep(checkout, baseline=baseline, update_baseline=True)
    models = json.loads(baseline.read_text())["models"]
    assert {name: [f["rule"] for f in model["findings"]] for name, model in models.items()} == {
        "box.step": [FREE_EDGES],
        "tee.step": [SHARED_EDGE],
    }


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shard": "0/2"}, "a shard is K/N"),
        ({"shard": "3/2"}, "a shard is K/N"),
        ({"shard": "half"}, "a shard is K/N"),
        ({"exclude": ["!"]}, "not in the style of .gitignore"),
        ({"update_baseline": True}, "needs --baseline"),
        ({"update_baseline": True, "baseline": "b.json", "shard": "1/2"}, "needs a whole sweep"),
        ({"baseline": __file__}, "not a baseline"),
    ],
)
def test_wrong_options(repository, folder, options, message):
    with pytest.raises(UsageError, match=message):
        repository.sweep(folder, **options)


def test_the_command(cli, folder, tmp_path):
    first = cli("sweep", "parts", "--fail-on-new", "--report", "sweep.json")
    assert first.returncode == 1
    assert "New in acme/tee.step" in first.stdout and "1 new, 0 fixed, 0 unchanged." in first.stdout
    document = json.loads((tmp_path / "sweep.json").read_text())
    assert [(m["name"], m["status"]) for m in document["models"]] == [
        ("acme/tee.step", "failed"),
        ("cube.step", "passed"),
    ]
    assert document["new"][0]["fingerprint"] == document["models"][0]["findings"][0]["fingerprint"]
    assert cli("sweep", "parts", "--fail-on-new").returncode == 0
    (folder / "acme").rename(tmp_path / "share")
    (folder / "acme").mkdir()
    unmounted = cli("sweep", "parts", "--fail-on", "never")
    assert unmounted.returncode == 2 and "acme: holds no STEP file" in unmounted.stderr
