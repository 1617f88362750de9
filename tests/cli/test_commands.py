"""The command line as a script sees it: output, streams and exit status."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from step_builder import Step, cube, tee

from stepgraph.cli.main import app

EXAMPLES = Path(__file__).parents[2] / "examples"
SHARED_EDGE = "edge-shared-by-more-than-two-faces"


def test_json_names_the_instance_line_product_and_point(cli, tmp_path):
    step = tee("bracket")
    path = step.save(tmp_path / "parts/tee.step")
    done = cli("check", ".", "--format", "json")
    (model,) = json.loads(done.stdout)["models"]
    (finding,) = model["findings"]
    edge = step.edge((0, 0, 0), (0, 10, 0))
    faces = [id for id, text in step.instances.items() if text.startswith("ADVANCED_FACE")]
    assert (done.returncode, done.stderr) == (1, "")
    assert (model["name"], model["path"], model["status"]) == ("parts/tee.step", str(path), "failed")
    assert (model["instances"], model["manifold"]) == (len(step.instances), False)
    assert (model["examined"][SHARED_EDGE], model["examined"]["514.WR1"]) == (10, 0)
    expected = {
        **{"rule": SHARED_EDGE, "severity": "error", "instance": edge, "line": step.line_of(edge)},
        **{"related": faces, "product": "bracket", "point": [0, 0, 0]},
        "message": f"edge #{edge} bounds 3 faces: #{faces[0]}, #{faces[1]}, #{faces[2]}",
    }
    assert {key: finding[key] for key in expected} == expected


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ([], 0),
        (["--fail-on", "warning"], 1),
        (["--fail-on", "warning", "--ignore", "509,open-shell"], 0),
        (["--fail-on", "warning", "--select", "511", "--select", "file"], 0),
    ],
)
def test_selection_and_threshold_decide_the_exit_status(cli, tmp_path, options, status):
    step = Step()
    step.add("open_shell", "", step.box_faces())
    assert cli("check", step.save(tmp_path / "shell.step"), *options).returncode == status


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "nowhere.step"], "nowhere.step: no such file or folder"),
        (["check", "."], "no STEP file"),
        (["check", EXAMPLES, "--select", "510"], "no rule is called '510'"),
        (["check", EXAMPLES, "--output", "no/such/report.txt"], "does not exist"),
        (["check", EXAMPLES, "--encoding", "klingon"], "klingon"),
        (["explain", "non-manifold-vertx"], "Did you mean non-manifold-vertex?"),
        (["remove", "part.step"], "no stored model is called 'part.step'"),
    ],
)
def test_a_run_that_cannot_be_done_exits_with_2(cli, arguments, message):
    done = cli(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_an_empty_repository_says_that_nothing_was_checked(cli):
    done = cli("check", "--format", "json")
    assert (done.returncode, json.loads(done.stdout)["models"]) == (0, [])
    assert "nothing was checked" in done.stderr


def test_debug_shows_the_traceback(cli):
    assert "Traceback" in cli("check", "nowhere.step", "--debug").stderr


def test_debug_shows_what_was_carried_on_from_as_plain_text(cli, tmp_path, monkeypatch):
    def fail(*_):
        raise KeyError("\x1b[2J") from ValueError("\x1b[2J")

    monkeypatch.setattr("stepgraph.geometry.measuring.measure.find_anchors", fail)
    path = cube().save(tmp_path / "cube.step")
    assert cli("check", path).stderr == ""
    shown = cli("check", path, "--debug").stderr
    assert ("in fail" in shown, "ValueError: \\x1b[2J" in shown, "\x1b" in shown) == (True, True, False)


def test_help_lists_every_command_under_a_job_with_its_whole_summary(cli):
    listed = cli("--help").stdout
    commands = typer.main.get_command(app).commands
    assert ("Commands:" in listed, "Check files:\n  check " in listed) == (False, True)
    for name, command in commands.items():
        assert f" {name} {command.help}" in " ".join(listed.split())
    assert "in the first pause." in " ".join(cli("server", "--help").stdout.split())


def test_load_list_check_and_remove(cli, tmp_path):
    cube().save(tmp_path / "cube.step")
    (tmp_path / "page.step").write_text("<!DOCTYPE html><html>404</html>")
    loaded = cli("load", ".")
    assert (loaded.returncode, loaded.stdout.splitlines()[-1]) == (1, "2 files: 1 added, 1 unreadable.")
    assert "HTML" in loaded.stdout
    assert cli("remove", "page.step").returncode == 0
    assert [model["name"] for model in json.loads(cli("models", "--format", "json").stdout)["models"]] == ["cube.step"]
    checked = cli("check", "--output", "report.txt")
    assert (checked.returncode, checked.stdout) == (0, "")
    assert "1 model: 1 passed." in (tmp_path / "report.txt").read_text()


def test_the_catalogue_needs_no_server(cli):
    nowhere = {"NEO4J_URI": "not an address"}
    listed = json.loads(cli("rules", "--select", "509.WR1,514", "--format", "json", env=nowhere).stdout)
    assert [rule["id"] for rule in listed["rules"]] == ["509.WR1", *(f"514.WR{n}" for n in range(1, 7))]
    explained = cli("explain", "509.wr4", env=nowhere).stdout
    assert all(part in explained for part in ("Meaning", "ISO 10303-509", "Remedy", "MATCH"))


def test_the_same_mistake_7000_times_is_folded(cli, tmp_path):
    step = cube()
    for n in range(7000):
        step.add("cartesian_point", None, [float(n), 0.0, 0.0])
    done = cli("check", step.save(tmp_path / "nameless.step"))
    assert done.returncode == 0
    assert "info schema.missing-attribute  7,000 times" in done.stdout
    assert len(done.stdout.splitlines()) < 20


def test_text_from_a_file_cannot_drive_the_terminal(cli, tmp_path):
    text = tee("NAME", system="NAME").text().replace("'NAME'", r"'\X\1B]0;x\X\07\X\9B2J\X2\202E\X0\'")
    (tmp_path / "a\x1b[2J.step").write_text(text)
    outputs = [cli("check", ".").stdout, cli("check", "--format", "json").stdout, cli("models").stdout]
    assert all("]0;x" in output and not set(output) & set("\x1b\x07\x9b\u202e") for output in outputs)


def test_help_imports_nothing_heavy():
    program = "import sys, stepgraph.cli.main; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert not {"neo4j", "numpy", "rich", "networkx", "requests"} & set(modules.split())
