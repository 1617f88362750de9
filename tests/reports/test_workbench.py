"""What the workbench's server answers, and whom."""

import http.client
import json
import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from step_builder import cube
from view_samples import rack_of_rods

from stepgraph import Settings
from stepgraph.progress import Progress
from stepgraph.server.private import PrivateServer
from stepgraph.workbench import overview, questions
from stepgraph.workbench.server import Workbench

ENDLESS = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN sum(a % b)"


def fetch(url, path, body=None, token=None, **headers):
    parts = urlsplit(url)
    connection = http.client.HTTPConnection(parts.netloc, timeout=120)
    target = f"{path}?{parts.query if token is None else token}"
    if body is None:
        connection.request("GET", target, headers=headers)
    else:
        connection.request("POST", target, json.dumps(body), {"Content-Type": "application/json", **headers})
    with connection.getresponse() as response:
        return response.status, response.read().decode(), response.headers


def messages(workbench, call, **asked):
    status, text, _ = fetch(workbench.url, f"/api/{call}", asked)
    assert status == 200
    return [message for message in map(json.loads, text.splitlines()) if "progress" not in message]


def ask(workbench, call, **asked):
    return {key: value for message in messages(workbench, call, **asked) for key, value in message.items()}


def test_only_its_own_pages_with_the_token_are_answered(workbench):
    url, port = workbench.url, urlsplit(workbench.url).port
    assert urlsplit(url).hostname == "127.0.0.1"
    for path, body in (("/", None), ("/model", None), ("/files/workbench.js", None), ("/api/models", {})):
        status, _, headers = fetch(url, path, body)
        assert (status, "frame-ancestors" in headers["Content-Security-Policy"]) == (200, True)
        assert fetch(url, path, body, Host=f"localhost:{port}", Origin=f"http://localhost:{port}")[0] == 200
        for wrong in (
            {"token": ""},
            {"token": "token=guess"},
            {"token": "token=%ff%00"},
            {"Host": f"example.test:{port}"},
            {"Origin": "http://example.test"},
            {"Origin": "null"},
            {"Origin": f"http://127.0.0.1:{port + 1}"},
        ):
            assert fetch(url, path, body, **wrong)[0] == 403, (path, wrong)
    assert fetch(url, "/nothing", token="")[0] == 403


def test_it_serves_and_loads_no_file_by_its_path(workbench, repository, tmp_path):
    file, query = cube().save(tmp_path / "cube.step"), tmp_path / "own.cypher"
    query.write_text("RETURN 1")
    for path in (f"/files/{file}", "/files/..%2fapplication.py", f"/comparison/{file.name}", str(file)):
        assert fetch(workbench.url, path)[0] in (308, 404)
    assert "is stored" in ask(workbench, "scene", path=str(file))["error"]
    assert "no shipped query" in ask(workbench, "query", name=str(query))["error"]
    assert "answer" not in ask(workbench, "query", cypher=str(query))
    assert ask(workbench, "scene")["error"] == "the request lacks path"
    assert repository.models() == []


def test_a_query_cannot_write_or_read_a_file(workbench, repository, tmp_path):
    repository.load(cube().save(tmp_path / "cube.step"))
    (tmp_path / "own.csv").write_text("a,b")
    for cypher in (
        "MATCH (f:face) DETACH DELETE f",
        f"LOAD CSV FROM '{(tmp_path / 'own.csv').as_uri()}' AS r RETURN r",
    ):
        answer = ask(workbench, "query", cypher=cypher)
        assert ("answer" in answer, "--write" in answer["error"]) == (False, False)
    assert ask(workbench, "query", cypher="MATCH (f:face) RETURN count(f)")["answer"]["rows"][0]["cells"] == [6]


def test_a_query_has_a_time_limit_and_says_when_rows_are_left_out(repository, monkeypatch):
    monkeypatch.setattr(questions, "MOST_ROWS", 3)
    with Workbench(Settings(), Progress(), port=0, query_seconds=2) as workbench:
        assert "past its limit of 2 s" in ask(workbench, "query", cypher=ENDLESS)["error"]
        five = "UNWIND range(1, 5) AS n RETURN n, '=1' AS text"
        cut, whole = ask(workbench, "query", cypher=five), ask(workbench, "query", cypher=five, csv=True)
    assert (len(cut["answer"]["rows"]), "Only the first 3 rows" in cut["note"]) == (3, True)
    assert whole["csv"].splitlines()[-1] == "5,'=1"


def test_the_models_are_paged_and_filtered_on_the_server(workbench, repository, tmp_path, monkeypatch):
    monkeypatch.setattr(overview, "PAGE", 2)
    for folder, name in (("a", "one"), ("a", "two"), ("ab", "three")):
        (tmp_path / folder).mkdir(exist_ok=True)
        cube(f"{name} bracket").save(tmp_path / folder / f"{name}.step")
    repository.load(tmp_path)

    def names(**asked):
        return [
            row["name"].split("/")[-1] for row in ask(workbench, "models", names_only=1, **asked)["listing"]["rows"]
        ]

    assert [*names(), "|", *names(page=1)] == ["one.step", "two.step", "|", "three.step"]
    assert names(under=str(tmp_path / "a")) == ["one.step", "two.step"]
    assert names(search="THREE brack") == ["three.step"]
    assert names(status="failed") == []


def test_the_tree_comes_first_and_each_mesh_once(workbench, repository, tmp_path):
    repository.load(file := rack_of_rods(50).save(tmp_path / "rack.step"))
    first, again = (messages(workbench, "scene", path=str(file)) for _ in range(2))
    assert [next(iter(message)) for message in first] == ["outline", "meshes", "view", "end"]
    assert (first[1]["isReplayed"], again[1]) == (False, first[1] | {"isReplayed": True})


def test_a_changed_file_is_not_passed_off_as_checked(workbench, repository, tmp_path):
    repository.load(file := cube().save(tmp_path / "cube.step"))
    cube(size=(1, 2, 30)).save(file)
    assert "has changed" in ask(workbench, "models")["verdicts"][str(file)]["doubt"]
    assert "has changed" in ask(workbench, "state", path=str(file))["doubt"]


def test_it_recovers_from_a_stopped_database(tmp_path, monkeypatch):
    monkeypatch.setenv("STEPGRAPH_HOME", str(tmp_path))
    monkeypatch.delenv("NEO4J_URI", raising=False)
    try:
        with Workbench(Settings(), Progress(), port=0) as workbench:
            PrivateServer(tmp_path).stop()
            first = ask(workbench, "models")
            assert "listing" in first or first["mayPass"]
            assert ask(workbench, "models")["listing"]["stored"] == 0
    finally:
        PrivateServer(tmp_path).stop()


def test_the_command_prints_its_address_and_ends_on_an_interrupt(repository):
    command = [sys.executable, "-m", "stepgraph", "serve", "--no-browser", "--port", "0"]
    # A shell that runs the tests in the background has them ignore the signal.
    listening = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **listening) as process:
        try:
            assert fetch(process.stdout.readline().strip(), "/")[0] == 200
        finally:
            process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0


@pytest.mark.parametrize(("option", "said"), [("--port", "cannot listen on port"), ("--query-seconds", "above 0")])
def test_a_taken_port_or_no_time_is_refused(cli, option, said):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = cli("serve", "--no-browser", option, taken.getsockname()[1] if option == "--port" else 0)
    assert (done.returncode, said in done.stderr) == (2, True)
