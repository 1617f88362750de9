"""One use of each dependency. `scripts/run.py lowest` runs this on their lowest versions, with no other package."""

import json
import shutil
from pathlib import Path

import networkx as nx

from stepgraph import Settings

EXAMPLES = Path(__file__).parent.parent / "examples" / "models"


def test_the_main_job(program, tmp_path):
    assert "Exit status" in program("--help").stdout
    assert "--fail-on" in program("check", "--help").stdout
    assert program("check", "--fail-on", "warn").returncode == 2
    assert Settings(rules="dir").replace(limits={"gap_error": 1}).limits.gap_error == 1

    shutil.copytree(EXAMPLES, tmp_path / "parts")
    (tmp_path / "stepgraph.toml").write_text('sweep-exclude = ["face_*"]')
    done = program("check", "parts/*.step", "--thorough", "--format", "json", "--report", "report.html")
    assert (done.returncode, done.stderr) == (1, "")
    assert {Path(model["name"]).stem: model["status"] for model in json.loads(done.stdout)["models"]} == {
        "face_in_two_sets": "failed",
        "sound_solid": "passed",
        "table_assembly": "passed",
        "three_faces_on_an_edge": "failed",
    }
    assert program("export", "sound_solid.step", "-o", "solid.graphml", "--graph", "faces").returncode == 0
    assert len(nx.read_graphml(tmp_path / "solid.graphml")) == 6
    assert program("shell", input="RETURN 7 AS n;").stdout.split()[:2] == ["n", "7"]
    swept = program("sweep", "parts", "--select", "edge-shared")
    assert (swept.returncode, swept.stderr, "three_faces_on_an_edge" in swept.stdout) == (1, "", True)
