"""`stepgraph diff` on files, stored models and folders, in its formats, and from git."""

import csv
import json

import pytest
from assemblies import spread
from manual import Shell, commands
from revision_samples import rig
from step_builder import cube
from sweep_samples import renumbered
from view_samples import paint

SHORT, LONG = cube(size=(10, 20, 30)), cube(size=(10, 20, 31))


@pytest.fixture(autouse=True)
def files(tmp_path):
    return SHORT.save(tmp_path / "short.step"), LONG.save(tmp_path / "long.step")


def test_the_exit_status_and_the_tolerance(cli, tmp_path):
    renumbered(SHORT).save(tmp_path / "again.step")
    cube(origin=(1, 0, 0), size=(10, 20, 30)).save(tmp_path / "moved.step")
    others = ("again.step", "moved.step", "long.step", "long.step --tolerance 1.5")
    runs = [cli("diff", "short.step", *other.split()) for other in others]
    found = [(done.returncode, done.stdout.partition(":")[0]) for done in runs]
    assert found == [(0, "same"), (1, "moved"), (1, "changed"), (0, "same")]
    assert "The largest deviation is 1 mm" in runs[3].stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("short.step", "diff takes two"),
        ("short.step gone.step", "gone.step"),
        ("short.step .", "is a folder, so the other must be one too"),
        ("short.step text.step", "text.step: "),
        ("short.step long.step --tolerance 0", "the tolerance must be"),
        ("short.step long.step --tolerance nan", "the tolerance must be"),
        ("short.step long.step -o long.step", "long.step"),
        ("short.step long.step --page a.html", "--page needs --view"),
        (". . --view", "not two folders"),
    ],
)
def test_an_error_gives_status_2(cli, repository, tmp_path, arguments, cause):
    (tmp_path / "text.step").write_text("no model")
    before = repository.models()
    done = cli("diff", *arguments.split())
    assert (done.returncode, done.stdout, cause in done.stderr) == (2, "", True), done.stderr
    assert (repository.models(), (tmp_path / "long.step").read_text()) == (before, LONG.text())


def test_the_json_has_the_fixed_keys(cli):
    document = json.loads(cli("diff", "short.step", "long.step", "--format", "json").stdout)
    assert (document["shape"], document["motion"]) == ("changed", None)
    assert [(each["change"], each["old"], each["new"]) for each in document["components"]] == [
        ("changed", "cube", "cube")
    ]
    assert {(each["change"], type(each["old"]), type(each["new"])) for each in document["faces"]} == {
        ("modified", int, int)
    }


def test_text_from_a_file_stays_text(cli, tmp_path):
    name = "=1+1 [a](b) @c \\X\\1B[2J <img src=x>"
    rig().save(tmp_path / "old.step")
    (tmp_path / "new.step").write_text(rig(nut=name, pin=4).text().replace("\\\\X\\\\", "\\X\\"))
    text, markdown = (cli("diff", "old.step", "new.step", "-f", each).stdout for each in ("text", "markdown"))
    assert ("renamed to =1+1 [a](b)" in text, "\x1b" in text + markdown) == (True, False)
    assert markdown.startswith("### Changed: old.step -\\> new.step\n")
    assert ("\\[a\\](b) @<!---->c" in markdown, "<" in markdown.replace("\\<", "").replace("<!---->", "")) == (
        True,
        False,
    )


def test_colours_and_exporter_are_told_beside_the_same_shape(repository, files, tmp_path):
    step = cube(size=(10, 20, 30), system="other")
    paint(step, next(id for id, text in step.instances.items() if "SOLID_BREP" in text), "red")
    result = repository.diff(files[0], step.save(tmp_path / "red.step"))
    assert result.shape == "same"
    assert [each.text for each in result.other] == [
        "colours of 6 faces: none -> #ff0000",
        "exporter: stepgraph -> other",
    ]


def test_files_that_were_only_compared_do_not_stay(repository, files, tmp_path):
    short, long = files
    repository.load(short)
    nodes, models = repository.query("MATCH (n) WHERE n:Instance OR n:Model RETURN count(n) AS n"), repository.models()
    assert repository.diff(short, long).shape == "changed"
    assert repository.models() == models
    assert list(repository.query("MATCH (n) WHERE n:Instance OR n:Model RETURN count(n) AS n")) == list(nodes)


def test_they_enter_no_audit_meanwhile(repository, files, tmp_path, monkeypatch):
    repository.load(files[0])
    seen, start = [], repository._progress.start

    def looking(task, *arguments, **options):
        if task == "Comparing":
            seen.append([model.name for model in repository.audit(tmp_path).check.models])
        start(task, *arguments, **options)

    monkeypatch.setattr(repository._progress, "start", looking)
    repository.diff(*files)
    assert [[name.rpartition("/")[2] for name in names] for names in seen] == [["short.step"]]


def test_a_stored_model_is_compared_without_its_file_and_a_changed_file_is_read_again(repository, files):
    short, long = files
    key = repository.load(short, long)[0].key
    short.unlink()
    assert repository.diff(key, long).shape == "changed"
    renumbered(SHORT).save(long)
    assert repository.diff(key, long).shape == "same"


def test_neither_an_edited_model_nor_a_cut_file_is_the_same(repository, files, tmp_path):
    again, cut = renumbered(SHORT).save(tmp_path / "again.step"), tmp_path / "cut.step"
    cut.write_text(SHORT.text().replace("ENDSEC;\nEND-ISO", "#9999=ADVANCED_FACE('',(#1,;\nENDSEC;\nEND-ISO"))
    assert repository.diff(files[0], cut).shape == "unknown"
    key = repository.load(again)[0].key
    repository.query("MATCH (n:product {_model: $key}) SET n.name = 'other'", {"key": key}, write=True)
    result = repository.diff(files[0], again)
    assert (result.shape, "a query has edited its model" in result.not_compared[0]) == ("unknown", True)


def test_an_assembly_in_several_files_is_one(repository, tmp_path):
    for side, step in (("old", SHORT), ("new", LONG), ("lacking", None)):
        spread("top", {"cube": (1, "cube.step")}).save(tmp_path / side / "top.step")
        if step:
            step.save(tmp_path / side / "cube.step")
    result = repository.diff(tmp_path / "old/top.step", tmp_path / "new/top.step")
    assert (result.shape, [each.text for each in result.changes]) == ("changed", ["face moved 1 mm in +z"])
    assert {face.new_file.rpartition("/")[2] for face in result.faces} == {"cube.step"}
    assert [each.shape for each in repository.diff(tmp_path / "old", tmp_path / "new").files] == ["changed"] * 2
    lacking = repository.diff(tmp_path / "lacking/top.step", tmp_path / "lacking/top.step")
    assert (lacking.shape, "cube, whose file is not loaded" in lacking.not_compared) == ("unknown", True)


def test_two_folders_are_paired_by_path(cli, tmp_path):
    for name, pair in {
        "=copy": (SHORT, SHORT),
        "a/b": (SHORT, LONG),
        "gone": (LONG, None),
        "late": (None, LONG),
    }.items():
        for side, step in zip(("old", "new"), pair, strict=True):
            if step:
                step.save(tmp_path / side / f"{name}.step")
    done = cli("diff", "old", "new", "-o", "diff.csv")
    rows = list(csv.DictReader((tmp_path / "diff.csv").read_text().splitlines()))
    assert (done.returncode, [(row["path"], row["shape"], row["faces_modified"]) for row in rows]) == (
        1,
        [
            ("'=copy.step", "same", "0"),
            ("a/b.step", "changed", "5"),
            ("gone.step", "removed", "0"),
            ("late.step", "added", "0"),
        ],
    )
    assert "| a/b.step | changed | face moved 1 mm in +z |" in cli("diff", "old", "new", "-f", "markdown").stdout
    assert cli("diff", "old", "old").returncode == 0
    (tmp_path / "new/=copy.step").write_text("no model")
    done = cli("diff", "old", "new")
    assert (done.returncode, "1 changed, 1 unknown, 1 added, 1 removed" in done.stdout) == (2, True)


def test_git_uses_it_as_the_manual_says(repository, tmp_path):
    shell, before = Shell(tmp_path), repository.models()
    shell.environment |= {
        "GIT_CONFIG_GLOBAL": "/dev/null",
        "GIT_AUTHOR_NAME": "a",
        "GIT_COMMITTER_NAME": "a",
        "EMAIL": "a@a",
    }

    def run(command):
        done = shell.run(command)
        assert done.returncode == 0, done.stdout
        return done.stdout

    set_up = [line for line in commands("docs/revisions.md") if line.startswith(("git config", "echo"))]
    SHORT.save(shell.folder / "my part.step")
    run(" && ".join(["git init -q", *set_up, "git add my*", "git commit -qm first"]))
    LONG.save(shell.folder / "my part.step")
    SHORT.save(shell.folder / "z.step")
    by_driver = run("git add z.step && git diff HEAD")
    assert "changed: a/my part.step -> b/my part.step" in by_driver
    assert ("face moved 1 mm in +z" in by_driver, "added: b/z.step" in by_driver) == (True, True)
    assert "face moved 1 mm in +z" in run("git difftool -y -t stepgraph")
    assert ((shell.folder / "diff.view.html").exists(), repository.models()) == (True, before)
