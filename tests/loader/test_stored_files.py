"""Stored models and their files: changed, out of reach, of one name, and in zip archives."""

import io
import json
import os
import zipfile
from xml.etree import ElementTree

import pytest
from assemblies import spread
from step_builder import cube, tee

from stepgraph import Settings, UsageError

SHARED_EDGE = "edge-shared-by-more-than-two-faces"


def statuses(result):
    return {model.name: model.status for model in result.models}


def pack(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content if isinstance(content, bytes) else content.text())
    return path


@pytest.mark.parametrize("name", ["a.step", os.fsdecode(b"caf\xe9.step")])
@pytest.mark.parametrize("command", ["check", "audit"])
def test_a_changed_file_is_loaded_again_without_a_path(repository, tmp_path, command, name):
    def run():
        result = getattr(repository, command)()
        return [(model.status, model.out_of_reach) for model in getattr(result, "check", result).models]

    cube().save(tmp_path / name)
    repository.check(tmp_path)
    assert run() == [("passed", False)]
    tee().save(tmp_path / name)
    assert run() == [("failed", False)]


def test_a_model_keeps_the_options_that_it_was_read_with(repository, tmp_path):
    repository.settings = Settings(encoding="cp1251")
    key = repository.load(cube().save(tmp_path / "a.step"))[0].key
    repository.settings = Settings()
    assert [model.key for model in repository.check().models] == [key]


def test_a_model_whose_file_is_out_of_reach_is_kept_and_marked(repository, cli, tmp_path):
    repository.load(*(cube().save(tmp_path / f"{name}.step") for name in "ab"))
    (tmp_path / "a.step").unlink()
    assert [(m.status, m.out_of_reach) for m in repository.check().models] == [("passed", True), ("passed", False)]
    assert [model.out_of_reach for model in repository.models()] == [True, False]
    assert [row["out_of_reach"] for row in repository.audit().tables["models"].rows] == [True, False]
    for command in ("check", "audit", "models"):
        out = cli(command).stdout
        assert "a.step (file out of reach)" in out and "b.step (" not in out


@pytest.mark.parametrize("word", ["manifold", "non-manifold"])
def test_manifold_selects_every_rule_that_decides_it(check, word):
    model = check(tee(), select=[word])
    assert (model.status, model.manifold, len(model.examined)) == ("failed", False, 7)
    assert check(cube(), select=[word]).manifold is True


@pytest.fixture
def revisions(repository, tmp_path):
    for name, step in {"revA": cube(), "revB": tee(), "old/revB": cube()}.items():
        step.save(tmp_path / name / "bracket.stp")
    return [tmp_path / name for name in ("revA", "revB", "old/revB")]


def test_models_of_one_name_are_told_apart_everywhere(repository, cli, revisions, tmp_path):
    done = cli("check", "revA", "revB", "--report", "junit.xml")
    assert "revA/bracket.stp" in done.stdout and "revB/bracket.stp" in done.stdout
    suites = ElementTree.parse(tmp_path / "junit.xml").iter("testsuite")
    assert [suite.get("name") for suite in suites] == ["revA/bracket.stp", "revB/bracket.stp"]
    names = {"revA/bracket.stp", f"{tmp_path.name}/revB/bracket.stp", "old/revB/bracket.stp"}
    assert {each.name for each in repository.load(*revisions)} == names
    assert {model["name"] for model in json.loads(cli("models", "-f", "json").stdout)["models"]} == names
    assert {model.name for model in repository.models()} == {"bracket.stp"}
    assert {row["name"] for row in repository.audit().tables["models"].rows} == names
    assert {row["model"] for row in repository.query("units")} == names
    assert statuses(repository.check(revisions[0])) == {"bracket.stp": "passed"}


def test_a_path_from_the_working_folder_is_never_ambiguous(repository, revisions, monkeypatch):
    repository.load(*revisions)
    with pytest.raises(UsageError, match="names 3 models"):
        repository.model("bracket.stp")
    for folder, wanted in ((revisions[1], "bracket.stp"), (revisions[1].parent, "revB/bracket.stp")):
        monkeypatch.chdir(folder)
        assert repository.model(wanted).faces == 3


def test_removing_a_folder_the_missing_and_all(repository, cli, revisions, tmp_path):
    repository.load(*revisions, cube().save(tmp_path / "gone.step"))
    (tmp_path / "gone.step").unlink()
    assert [cli("remove", *words).returncode for words in ((), ("--all", "revA"), ("old", "nothing"))] == [2, 2, 2]
    assert cli("remove", "--missing", "revA").stdout == "Removed nothing.\n"
    assert cli("remove", "--missing").stdout == "Removed gone.step.\n"
    assert cli("remove", "old").stdout == "Removed old/revB/bracket.stp.\n"
    assert len(json.loads(cli("remove", "--all", "-f", "json").stdout)["models"]) == 2
    assert (repository.models(), len(list(tmp_path.rglob("*.stp")))) == ([], 3)


@pytest.mark.parametrize("root", ["ISO-10303.p21", "a.stp"])
def test_every_member_of_an_archive_is_checked(repository, tmp_path, root):
    archive = pack(tmp_path / "kit.stpz", {"parts/tee.stp": tee(), root: cube(), "notes.txt": b"", "../b.STEP": cube()})
    result = repository.check(tmp_path)
    assert statuses(result) == {"kit.stpz": "passed", "kit.stpz/b.STEP": "passed", "kit.stpz/parts/tee.stp": "failed"}
    assert {each.action for each in repository.load(tmp_path)} == {"unchanged"}
    assert not any(model.out_of_reach for model in repository.models())
    pack(archive, {root: cube(), "parts/tee.stp": cube("mended")})
    assert statuses(repository.check()) == {"kit.stpz": "passed", "kit.stpz/parts/tee.stp": "passed"}
    assert (len(repository.remove("kit.stpz")), repository.models()) == (2, [])


def test_members_are_linked_to_each_other_and_to_files_beside_the_archive(repository, tmp_path):
    top = spread("top", {"sub": (2, "Parts\\\\sub.stp"), "nut": (1, "nut.stp")})
    members = {"ISO-10303.p21": top, "parts/sub.stp": spread("sub", {"tee": (3, "tee.stp")}), "parts/tee.stp": tee()}
    cube("nut").save(tmp_path / "nut.stp")
    result = repository.check(pack(tmp_path / "kit.stpz", members))
    assert [(m.name, f.rule) for m in result.models for f in m.findings if f.severity == "error"] == [
        ("kit.stpz/parts/tee.stp", SHARED_EDGE)
    ]
    bill = {row["name"]: row["quantity"] for row in repository.query("bom", models="kit.stpz")}
    assert bill == {"top": 1, "sub": 2, "tee": 6, "nut": 1}


def test_a_sweep_follows_the_members_of_an_archive(repository, tmp_path):
    def sweep():
        result = repository.sweep(tmp_path)
        changes = [[finding.model for finding in some] for some in (result.new, result.fixed, result.dropped)]
        return {file.name: file.action for file in result.files if file.action != "unchanged"}, *changes

    archive = pack(tmp_path / "kit.step", {"ISO-10303.p21": cube(), "tee.stp": tee()})
    assert sweep() == ({"kit.step": "added", "kit.step/tee.stp": "added"}, ["kit.step/tee.stp"], [], [])
    assert sweep() == ({}, [], [], [])
    archive = archive.rename(tmp_path / "set.stpz")
    assert sweep() == ({"set.stpz": "moved", "set.stpz/tee.stp": "moved"}, [], [], [])
    pack(archive, {"ISO-10303.p21": cube()})
    assert sweep() == ({"set.stpz": "replaced", "set.stpz/tee.stp": "removed"}, [], [], ["set.stpz/tee.stp"])


def test_a_member_that_cannot_be_read_never_passes(repository, tmp_path):
    inner = pack(io.BytesIO(), {"a.stp": cube(), "b.stp": tee()}).getvalue()
    members = {"ISO-10303.p21": b"junk", "inner.stpz": inner, "sound.stp": cube(), "spoilt.stp": cube("spoilt")}
    archive = pack(tmp_path / "kit.stpz", members)
    with zipfile.ZipFile(archive) as opened:
        place = opened.getinfo("spoilt.stp").header_offset + 200
    data = archive.read_bytes()
    archive.write_bytes(data[:place] + bytes(20) + data[place + 20 :])
    found = {model.name: [finding.rule for finding in model.findings] for model in repository.check(archive).models}
    assert found == {
        "kit.stpz": ["file.not-step"],
        "kit.stpz/inner.stpz": ["file.archive"],
        "kit.stpz/sound.stp": [],
        "kit.stpz/spoilt.stp": ["file.read-error"],
    }
