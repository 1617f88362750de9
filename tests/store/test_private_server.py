"""The private server's life, with real processes. These tests share one home folder, apart from the others'."""

import json
import resource
import shutil
import socket

import neo4j
import psutil
import pytest
from step_builder import cube, tee

from processes import contents, finish, is_half_loaded, padded_cube, start, wait_until
from stepgraph import Repository, Settings
from stepgraph.api.training_run import prepare_server
from stepgraph.errors import TooLargeError
from stepgraph.progress import Progress
from stepgraph.server import launch
from stepgraph.server.private import PrivateServer

SMALL = {"cube.step": len(cube().instances)}


@pytest.fixture(scope="module")
def private(tmp_path_factory):
    """A server that two commands started at once, in a locale that cannot spell its home, with one small model."""
    folder = tmp_path_factory.mktemp("private")
    server = PrivateServer(folder / "home with spaces \u00fc")
    first, second = map(finish, [command(server, "server", "start", "-f", "json", LC_ALL="C") for _ in range(2)])
    assert (first.returncode, first.stdout) == (0, second.stdout)
    assert finish(command(server, "load", cube().save(folder / "cube.step"))).returncode == 0
    yield server
    server.stop()


@pytest.fixture
def opened(private):
    with Repository(private.home, settings=Settings()) as repository:
        yield repository


def command(server, *arguments, **env):
    return start(
        *arguments, env={"STEPGRAPH_HOME": str(server.home), "NEO4J_URI": None, "STEPGRAPH_AUTO_PREPARE": "0", **env}
    )


def java(server):
    return psutil.Process(server.status().pid)


def stored_names(server):
    done = finish(command(server, "models", "--format", "json"))
    assert (done.returncode, done.stderr) == (0, "")
    return [model["name"] for model in json.loads(done.stdout)["models"]]


def test_it_listens_on_loopback_alone_and_sends_nothing(private, opened):
    sockets = java(private).net_connections("inet")
    assert {(s.type, s.laddr.ip.removeprefix("::ffff:"), s.laddr.port) for s in sockets} == {
        (socket.SOCK_STREAM, "127.0.0.1", int(private.status().uri.rpartition(":")[2]))
    }
    names = ["dbms.usage_report.enabled", "client.allow_telemetry", *launch.FLEET_SETTINGS]
    rows = opened._store.read("SHOW SETTINGS $names YIELD value", names=names)
    assert [row["value"] for row in rows] == ["false"] * 4


def test_the_password_is_needed_and_stays_in_its_file(private):
    for auth in (None, ("neo4j", "neo4j")):
        with (
            neo4j.GraphDatabase.driver(private.status().uri, auth=auth) as driver,
            pytest.raises(neo4j.exceptions.AuthError),
        ):
            driver.execute_query("RETURN 1")
    password = private.password_file.read_text()
    assert private.password_file.stat().st_mode & 0o777 == 0o600
    assert password not in " ".join(java(private).cmdline()) + finish(command(private, "server", "status")).stdout
    files = [path for path in private.home.rglob("*") if path.is_file()]
    assert [path for path in files if password.encode() in path.read_bytes()] == [private.password_file]


def test_the_server_itself_opens_no_file_or_address(opened, tmp_path):
    (tmp_path / "secret.csv").write_text("secret")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        for url in ((tmp_path / "secret.csv").as_uri(), f"http://127.0.0.1:{listener.getsockname()[1]}/"):
            with pytest.raises(Exception, match=r"(?i)blocked|allow_csv_import"):
                opened._store.read("LOAD CSV FROM $url AS row RETURN row", seconds=20, url=url)
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_warming_up_plans_a_checks_queries_and_stores_nothing(opened, tmp_path, queries):
    before = contents(opened._store)
    opened.warm_up()
    planned = {query for query, _ in queries}
    assert contents(opened._store) == before
    queries.clear()
    [model] = opened.check(tee().save(tmp_path / "tee.step")).models
    assert {query for query, parameters in queries if "rule" in parameters} < planned
    opened.remove(model.key)


def test_a_lost_state_file_or_a_copied_home_confuses_nothing(private, tmp_path):
    running = private.status()
    copy = PrivateServer(tmp_path / "copy")
    copy.home.mkdir()
    shutil.copy(private.home / "server.json", copy.home)
    assert not copy.stop()
    (private.home / "server.json").write_text("{")
    assert stored_names(private) == ["cube.step"]
    assert private.status() == running


def test_a_stop_is_orderly_without_a_signal_and_the_start_up_cache_is_built_and_used(private, monkeypatch):
    # As on Windows.
    monkeypatch.setattr(psutil.Process, "terminate", psutil.Process.kill)
    with monkeypatch.context() as patch:
        # The cache is the user's own, so it is trained as it would be outside the tests.
        patch.delenv("JAVA_TOOL_OPTIONS")
        prepare_server()
    private.stop()
    assert (private.folder / "logs" / "neo4j.log").read_text().rstrip().endswith("Stopped.")
    assert stored_names(private) == ["cube.step"]
    assert any(mapped.path.endswith(".aot") for mapped in java(private).memory_maps())


def test_the_server_killed_in_a_load_and_its_port_taken(private, opened, tmp_path):
    client = command(private, "load", padded_cube(30_000).save(tmp_path / "large.step"))
    wait_until(lambda: is_half_loaded(opened._store))
    port = int(private.status().uri.rpartition(":")[2])
    java(private).kill()
    failed = finish(client)
    assert failed.returncode == 2
    assert "Run the command again" in failed.stderr
    # The state file now names a dead process, and a stranger holds the port.
    with socket.create_server(("127.0.0.1", port)) as stranger:
        stranger.setblocking(False)
        assert stored_names(private) == ["cube.step"]
        with pytest.raises(BlockingIOError):
            stranger.accept()
    assert contents(opened._store) == SMALL


def test_a_full_disk(private, opened, tmp_path):
    path = tee().save(tmp_path / "part.step")
    opened.load(path)
    before = contents(opened._store)
    # No file of the server's may grow past this, which fails its writes as a full disk does.
    largest = max(file.stat().st_size for file in (private.folder / "data/transactions/neo4j").iterdir())
    java(private).rlimit(resource.RLIMIT_FSIZE, (min(largest, 2**20), resource.RLIM_INFINITY))
    failed = finish(command(private, "load", padded_cube(30_000).save(path)))
    assert failed.returncode == 2
    assert "disk is full" in failed.stderr
    if private.status().running:
        java(private).rlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
    # An orderly stop is the harder case: the server appends the rest of its buffer to the torn log.
    private.stop()
    assert finish(command(private, "load", tee().save(path))).returncode == 0
    opened.close()
    assert contents(opened._store) == before
    opened.remove("part.step")


def test_a_transaction_too_large_for_the_server_is_split(private, opened, tmp_path, monkeypatch):
    private.stop()
    monkeypatch.setitem(launch.FLEET_SETTINGS, "db.memory.transaction.max", "8m")
    with pytest.raises(TooLargeError):
        opened._store.write("UNWIND range(1, 16000) AS n CREATE (:Instance:a:b:c {_id: n, name: '', x: [0.0, 0.0]})")
    step = padded_cube(9_000)
    opened.load(step.save(tmp_path / "large.step"))
    assert contents(opened._store) == {**SMALL, "large.step": len(step.instances)}
    links = opened._store.read("MATCH (:vertex_point)-[link:vertex_geometry]->() RETURN count(link) AS n")
    assert links == [{"n": 9_016}]
    opened.remove("large.step")


def test_a_lost_password_costs_no_model_and_an_idle_server_stops(private):
    private.password_file.unlink()
    done = finish(command(private, "models", STEPGRAPH_IDLE_SECONDS="5"))
    assert (done.returncode, "cube.step" in done.stdout) == (0, True), done.stderr
    wait_until(lambda: not private.status().running)
    assert json.loads(finish(command(private, "server", "status", "-f", "json")).stdout)["running"] is False


def test_the_time_that_a_start_takes_is_not_idle_time(private, monkeypatch):
    private.stop()
    wait, marks = launch.wait_until_listening, []

    def slow_wait(*arguments):
        marks.append(private.last_used())
        return wait(*arguments)

    monkeypatch.setattr(launch, "wait_until_listening", slow_wait)
    private.start(Progress())
    # What a watcher does that has lost patience during the start.
    private.stop_if_unused(marks[0])
    assert private.status().running
