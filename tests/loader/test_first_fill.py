"""Neo4j's bulk importer fills an empty private repository with the very graph that Bolt would write."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from assemblies import spread
from graphs import whole_graph
from step_builder import Raw, Step, cube, tee
from tessellations import tetrahedron

from processes import contents, finish, padded_cube, start
from stepgraph import Progress, Repository, Settings
from stepgraph.api import connection, first_fill
from stepgraph.loader import bulk, prepare
from stepgraph.loader.load import model_properties
from stepgraph.server.private import PrivateServer

TEXTS = [
    *("", " ", " padded ", '"', '""', 'a "b", c', "it's", "\\", '\\"', "a;b", "null", "1", "true", "\t"),
    *(Raw(rf"'a\X\{code}b'") for code in ("0A", "0D", "1F", "00", "85")),
    *(Raw(r"'\X\0A'"), Raw(r"'\X2\2028FEFF\X0\'"), Raw(r"'\X4\0001F600\X0\'"), "long" * 30_000),
]
VALUES = [
    *(0, -(2**63), 2**63 - 1, 0.0, -0.0, 1.0, 5e-324, 1.7976931348623157e308, 0.1 + 0.2, True, None, Raw(".U.")),
    *([], [""], ["", ""], [1, 2], [1.0, 2], [True, False], [[1, 2], [3]], [[]], [None, 1], [0.1] * 30_000),
    Raw("LENGTH_MEASURE(1.5)"),
    *TEXTS,
    *([text, "x"] for text in TEXTS),
]
KILLED = """
import os, signal, sys
from stepgraph import Progress, Repository
from stepgraph.api import connection

class Kill(Progress):
    def start(self, task, total=None):
        self.task = task

    def advance(self, amount):
        if self.task == sys.argv[3]:
            os.kill(os.getpid(), signal.SIGKILL)

connection._BULK_BYTES = 0
Repository(sys.argv[1], progress=Kill()).load(sys.argv[2])
"""


class Told(Progress):
    def __init__(self):
        self.tasks, self.notes, self.on_import = [], [], lambda: None

    def start(self, task, total=None):
        self.tasks.append(task)
        if task == "Importing":
            self.on_import()

    def note(self, message):
        self.notes.append(message)


@pytest.fixture(scope="module")
def own_server(tmp_path_factory):
    server = PrivateServer(tmp_path_factory.mktemp("fill") / "home, with \u00fc")
    yield server
    server.stop()


@pytest.fixture
def told():
    return Told()


@pytest.fixture
def empty(own_server, told, monkeypatch):
    """A private repository for which any file is large enough. The first test finds it without a store."""
    monkeypatch.delenv("NEO4J_URI", raising=False)
    monkeypatch.setattr(connection, "_BULK_BYTES", 0)
    with Repository(own_server.home, settings=Settings(), progress=told) as repository:
        yield repository
        repository._store.write("MATCH (node:!StepgraphStore) DETACH DELETE node")


def odd_files(folder):
    mixed = cube()
    for value in VALUES:
        mixed.add("cartesian_point", value, [0.0, 0.0, 0.0])
        mixed.add("unheard_of", value, [value, mixed.point(0, 0, 0)])
    mixed.raw("CARTESIAN_POINT('dangling',#999999)")
    mixed.save(folder / "mixed.step")
    for number, value in enumerate(VALUES):
        alone = Step()
        alone.add("direction", value, value)
        alone.save(folder / "alone" / f"{number}.step")
    faceted = Step()
    loop = faceted.add("poly_loop", "", [faceted.point(*at) for at in ((0, 0, 0), (1, 0, 0), (0, 1, 0))])
    faceted.add("open_shell", "", [faceted.add("face", "", [faceted.add("face_bound", "", loop, True)])])
    faceted.save(folder / "faceted.step")
    spread("top", {"tee": (2, "tee.step")}).save(folder / "top.step")
    tee().save(folder / "tee.step")
    tetrahedron().save(folder / "mesh.step")
    cube(first_id=2**40).save(folder / "high ids.step")
    padded_cube(5000).save(folder / "streamed.step")
    Step().save(folder / "empty.step")
    (folder / "cut short.step").write_text(padded_cube(5000).text()[:-3000])
    (folder / "junk.step").write_text("junk")
    return folder


def real_files(folder):
    """Some small ones of the corpus, if it is there. They join the odd ones, since each import restarts the server."""
    if corpus := os.environ.get("STEPGRAPH_CORPUS"):
        files = sorted(path for path in Path(corpus, "models").rglob("*.st*p") if path.stat().st_size < 200_000)
        assert len(files) > 40
        for number, file in enumerate(files[::4]):
            shutil.copyfile(file, folder / f"real {number}.step")


def test_both_writers_agree_on_odd_text_mixed_types_bad_files_and_real_ones(empty, told, tmp_path, monkeypatch):
    def noting(file, options):
        imported.add(file.source.file.name)
        return model_properties(file, options)

    def state():
        loaded = [(each.name, each.action, each.error) for each in empty.load(tmp_path)]
        indexes = empty._store.read("SHOW INDEXES YIELD name, type, entityType, state RETURN * ORDER BY name")
        return loaded, [row for row in indexes if row["type"] != "LOOKUP"], whole_graph(empty._store)

    imported = set()
    monkeypatch.setattr(bulk, "model_properties", noting)
    monkeypatch.setattr(prepare, "_MOST_HELD", 9000)
    real_files(odd_files(tmp_path))
    *in_bulk, graph = state()
    assert ("Completing the models" in told.tasks, told.notes) == (True, [])
    assert {"USES_EDGE", "HAS_POLY_EDGE", "HAS_DEVIATION", "REFERS_TO"} <= {item[1] for item in graph}
    if os.environ.get("STEPGRAPH_CORPUS"):
        assert sum(f"{os.sep}real " in str(item[0]) for item in graph) > 50_000
    everything = {path.name for path in tmp_path.rglob("*.step")}
    assert everything - imported == {"high ids.step", "cut short.step", "junk.step"}

    empty.remove(all=True)
    monkeypatch.setattr(connection, "_BULK_BYTES", 10**12)
    *over_bolt, expected = state()
    assert (told.tasks.count("Importing"), in_bulk) == (1, over_bolt)
    assert (list(graph - expected)[:3], list(expected - graph)[:3]) == ([], [])


def test_a_sweep_fills_it_and_a_second_command_waits(empty, told, own_server, tmp_path):
    tee().save(tmp_path / "tee.step")
    cube().save(tmp_path / "cube.step")
    empty.settings, others = Settings(select=["edge-shared"]), []
    told.on_import = lambda: others.append(start("models", env={"STEPGRAPH_HOME": str(own_server.home)}))
    first = empty.sweep(tmp_path)
    listed = finish(*others).stdout
    assert ("tee.step" in listed, "cube.step" in listed) == (True, True)
    assert ([finding.model for finding in first.new], [file.action for file in first.files]) == (
        ["tee.step"],
        ["added", "added"],
    )
    # The history alone keeps the importer out.
    empty.remove(all=True)
    again = empty.sweep(tmp_path)
    assert (len(again.new), len(again.unchanged), told.tasks.count("Importing")) == (0, 1, 1)


@pytest.mark.parametrize(
    ("make", "remove"),
    [
        ("CREATE (:Mine)", "MATCH (node:Mine) DELETE node"),
        ("CREATE INDEX mine FOR (node:Mine) ON (node.x)", "DROP INDEX mine"),
    ],
)
def test_what_a_user_has_made_is_not_overwritten(empty, told, own_server, tmp_path, make, remove):
    empty._store.write(make)
    pid = own_server.status().pid
    assert [each.action for each in empty.load(cube().save(tmp_path / "cube.step"))] == ["added"]
    assert ("Importing" in told.tasks, own_server.status().pid) == (False, pid)
    empty._store.write(remove)


def test_a_server_that_another_client_uses_is_not_stopped(empty, own_server, tmp_path):
    with Repository(own_server.home) as other:
        other.models()
        pid = own_server.status().pid
        empty.load(cube().save(tmp_path / "cube.step"))
        assert (own_server.status().pid, len(other.models())) == (pid, 1)


def test_without_room_the_files_are_loaded_over_bolt(empty, told, tmp_path, monkeypatch):
    monkeypatch.setattr(first_fill.shutil, "disk_usage", lambda _: SimpleNamespace(free=1000))
    assert [each.action for each in empty.load(cube().save(tmp_path / "cube.step"))] == ["added"]
    assert ("Importing" in told.tasks, ["MB free" in note for note in told.notes]) == (False, [True])


def test_if_the_importer_fails_the_files_are_loaded_over_bolt(empty, told, own_server, tmp_path):
    def spoil():
        with next(own_server.import_folder.glob("relationships-*.csv")).open("a") as stream:
            stream.write("no,such,row\n")

    told.on_import = spoil
    empty.load(cube().save(tmp_path / "cube.step"))
    assert [note.startswith("The bulk import gave up") for note in told.notes] == [True]
    assert (contents(empty._store), own_server.import_folder.exists()) == ({"cube.step": len(cube().instances)}, False)


@pytest.mark.parametrize("task", ["Importing", "Completing the models"])
def test_a_kill_leaves_an_empty_repository(empty, own_server, tmp_path, task):
    step = cube()
    step.add("direction", "", [])
    killed = subprocess.run([sys.executable, "-c", KILLED, own_server.home, step.save(tmp_path / "a.step"), task])
    assert killed.returncode == -signal.SIGKILL
    assert (empty.models(), contents(empty._store), own_server.import_folder.exists()) == ([], {}, False)
