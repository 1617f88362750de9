"""What can be checked of the Docker files and the pre-commit hook without a Docker engine."""

import json
import os
import re
import shlex
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path

import psutil
import pytest
import yaml
from container import IMAGE, QUIET
from step_builder import cube, tee

from stepgraph.server.launch import _SETTINGS

ROOT = Path(__file__).parents[2]
SCRIPT = ROOT / "docker" / "nightly-sweep"
BLOCK_LIST = "internal.dbms.cypher_ip_blocklist"


def test_the_compose_file_keeps_to_this_machine():
    services = yaml.safe_load((ROOT / "docker" / "compose.yaml").read_text())["services"]
    neo4j = services["neo4j"]
    assert neo4j["image"] == IMAGE
    assert QUIET.items() <= neo4j["environment"].items()
    assert neo4j["environment"]["NEO4J_internal_dbms_cypher__ip__blocklist"] == _SETTINGS[BLOCK_LIST]
    assert neo4j["environment"]["NEO4J_AUTH"].startswith("neo4j/${NEO4J_PASSWORD:?")
    ports = [port for service in services.values() for port in service.get("ports", ())]
    assert {port.partition(":")[0] for port in ports} == {"127.0.0.1"}


@pytest.mark.parametrize(("folder", "status"), [("parts", 1), ("unmounted", 2)])
def test_the_nightly_script_sweeps_and_then_waits(repository, tmp_path, folder, status):
    tee().save(tmp_path / "parts" / "tee.step")
    due = datetime.now() + timedelta(hours=23)
    env = os.environ | {"SWEEP_REPORTS": str(tmp_path), "SWEEP_AT": f"{due:%H:%M}"}
    env["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{env['PATH']}"
    with psutil.Popen([SCRIPT, tmp_path / folder], env=env, stdout=subprocess.PIPE, text=True) as script:
        try:
            last = next(line for line in script.stdout if line.startswith("The sweep ended"))
        finally:
            script.terminate()
        assert script.wait() == 143
    assert f"status {status}. The next is at {due:%Y-%m-%d %H:%M}" in last
    assert subprocess.run([SCRIPT, "--health"], env=env).returncode == status - 1
    reports = [json.loads(path.read_text())["summary"]["new"] for path in tmp_path.glob("*.json")]
    assert reports == [1] * (status == 1)


def test_the_nightly_script_refuses_a_wrong_time():
    done = subprocess.run([SCRIPT, "parts"], env=os.environ | {"SWEEP_AT": "25:00"}, capture_output=True)
    assert (done.returncode, done.stderr) == (2, b"SWEEP_AT must be a time such as 02:00, not '25:00'\n")


def test_the_pre_commit_hook(cli, tmp_path):
    [hook] = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
    cube().save(tmp_path / "cube.step")
    tee().save(tmp_path / "TEE.STP")
    staged = [name for name in ("cube.step", "TEE.STP", "notes.stp.txt") if re.search(hook["files"], name)]
    done = cli(*shlex.split(hook["entry"])[1:], *staged)
    assert done.returncode == 1 and "2 models: 1 passed, 1 failed." in done.stdout
