"""Real Neo4j servers, and how the tests share the cores. docs/development.md describes both."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from lts_server import neo4j_lts
from rule_queries import source_files

from processes import run_in_process
from stepgraph import Repository, Settings
from stepgraph.server.private import PrivateServer
from stepgraph.store.connection import Transaction
from stepgraph.store.lifecycle import remove_models
from stepgraph.tuning import tune_python

# What these tests need is not part of the project. CI sets every variable.
NEEDS = {
    "corpus": "STEPGRAPH_CORPUS",
    "browser": "STEPGRAPH_TEST_BROWSER",
    "lts": "STEPGRAPH_TEST_LTS",
    "gltf": "STEPGRAPH_TEST_GLTF",
}


# Tests that need one of these fixtures run in one process, so that it is set up once. They start in this order.
# `private` builds the start-up cache for all later servers. The loaded corpus stays until the end, so its tests come
# after those that need the store to themselves.
GROUPS = ("shared_repository", "private", "corpus_result", "lts")
FORGET_SWEEPS = "MATCH (n:StepgraphFolder|StepgraphSweep|StepgraphFile|StepgraphSweptFinding) DETACH DELETE n"


def pytest_configure():
    tune_python()
    # Most servers here live for a minute or less, and there Java's second compiler takes more time than it saves.
    os.environ.setdefault("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1")


def group_of(item):
    return next((name for name in ("corpus_result", *GROUPS) if name in item.fixturenames), None)


def place_of(item):
    return (*GROUPS, None).index(group_of(item)), not item.get_closest_marker("first")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    lacking = {marker for marker, variable in NEEDS.items() if not os.environ.get(variable)}
    left_out = {item for item in items if lacking & {marker.name for marker in item.iter_markers()}}
    config.hook.pytest_deselected(items=list(left_out))
    items[:] = sorted((item for item in items if item not in left_out), key=place_of)
    has_one_server = os.environ.get("STEPGRAPH_TEST_HOME") or os.environ.get("NEO4J_URI")
    for item in items:
        is_joined = has_one_server and "shared_repository" in item.fixturenames
        item.add_marker(pytest.mark.xdist_group(GROUPS[0] if is_joined else group_of(item) or item.path.stem))


def create_names(store):
    """Neo4j plans a query again whenever a label or a type that it names first appears, as in test after test."""
    texts = (file.read_text("utf-8") for file in source_files())
    names = sorted({name for text in texts for name in re.findall(r"(?:[:|&!]|\|\n +)([A-Za-z]\w+)", text)})
    store.write("UNWIND $names AS name CALL db.createLabel(name) CALL db.createRelationshipType(name)", names=names)


@pytest.fixture(scope="session")
def corpus():
    return Path(os.environ["STEPGRAPH_CORPUS"])


@pytest.fixture(scope="session", autouse=True)
def server(tmp_path_factory):
    """Points the environment at the server under test, for this process and the commands that it runs."""
    with pytest.MonkeyPatch.context() as patch:
        kept_home = os.environ.get("STEPGRAPH_TEST_HOME")
        home = kept_home or str(tmp_path_factory.mktemp("home"))
        patch.setenv("STEPGRAPH_HOME", home)
        patch.setenv("STEPGRAPH_AUTO_PREPARE", "0")
        # It would break the lines that tests look for.
        patch.delenv("COLUMNS", raising=False)
        if os.environ.get("STEPGRAPH_TEST_CONTAINER"):
            from container import neo4j_container

            with neo4j_container() as variables:
                for name, value in variables.items():
                    patch.setenv(name, value)
                yield
        else:
            yield
        if not kept_home:
            PrivateServer(home).stop()


@pytest.fixture(scope="session")
def lts(tmp_path_factory):
    with neo4j_lts(tmp_path_factory.mktemp("lts")) as variables:
        yield variables


@pytest.fixture(scope="session")
def shared_repository(server, request):
    """For fixtures that outlive one test. They remove what they load."""
    with Repository(settings=Settings()) as repository:
        is_new = not os.environ.get("NEO4J_URI") and not repository.server.has_store()
        if is_new and "corpus_result" in request.fixturenames:
            # The bulk importer would only stop a server that was started now.
            yield repository
            return
        with pytest.MonkeyPatch.context() as patch:
            # This one lives long enough for Java's defaults to pay.
            patch.delenv("JAVA_TOOL_OPTIONS")
            repository.connect()
        if repository.models() and not os.environ.get("STEPGRAPH_TEST_HOME"):
            pytest.exit("The tests need a database without stepgraph models, since they remove all.", 2)
        remove_models(repository._store, [model.key for model in repository.models()])
        # In a kept home, the history of an earlier run would be found again if pytest reused a folder's name.
        if os.environ.get("STEPGRAPH_TEST_HOME"):
            repository._store.write(FORGET_SWEEPS)
        if not os.environ.get("NEO4J_URI"):
            create_names(repository._store)
        yield repository


@pytest.fixture(scope="session")
def corpus_result(shared_repository, corpus, tmp_path_factory):
    """The check of the whole corpus, loaded from a copy that is gone again."""
    copy = tmp_path_factory.mktemp("corpus") / "models"
    for path in filter(Path.is_file, (corpus / "models").rglob("*")):
        target = copy / path.relative_to(corpus / "models")
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target)
    is_private = not os.environ.get("NEO4J_URI")
    with pytest.MonkeyPatch.context() as patch:
        # An empty repository is filled by the bulk importer, and its server starts anew.
        patch.delenv("JAVA_TOOL_OPTIONS")
        if is_private and shared_repository.server.has_store():
            shared_repository._store.write(FORGET_SWEEPS)
            shared_repository.close()
        shared_repository.load(copy)
    if is_private:
        create_names(shared_repository._store)
    result = shared_repository.check(copy)
    shutil.rmtree(copy)
    yield result
    if os.environ.get("NEO4J_URI"):
        remove_models(shared_repository._store, [model.key for model in result.models])


@pytest.fixture
def repository(shared_repository):
    """With default settings, which a test may replace. What the test loads is removed after it."""
    before = {model.key for model in shared_repository.models()}
    yield shared_repository
    shared_repository.settings = Settings()
    added = {model.key for model in shared_repository.models()} - before
    remove_models(shared_repository._store, added)


@pytest.fixture
def store(repository):
    return repository._store


@pytest.fixture
def queries(monkeypatch):
    """Those that transactions run from now on, each with its parameters."""
    sent, run = [], Transaction.run

    def noting(transaction, query, **parameters):
        sent.append((query, parameters))
        return run(transaction, query, **parameters)

    monkeypatch.setattr(Transaction, "run", noting)
    return sent


@pytest.fixture
def check(repository, tmp_path):
    """Checks a `Step`, or the text of a file, and returns its ModelResult."""

    def run(step, **settings):
        path = tmp_path / "model.step"
        text = step if isinstance(step, str | bytes) else step.text()
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        repository.settings = Settings(**settings)
        return repository.check(path).models[0]

    return run


@pytest.fixture
def cli(repository, tmp_path):
    """Runs the command in this process and in the test's folder, and returns a CompletedProcess."""
    return lambda *arguments, **options: run_in_process(arguments, tmp_path, **options)


@pytest.fixture
def program(repository, tmp_path):
    """Works as `cli` does, but starts a real process. That is for what only a new interpreter shows."""

    def run(*arguments, input="", env=None):
        command = [sys.executable, "-m", "stepgraph", *map(str, arguments)]
        options = {"input": input, "capture_output": True, "encoding": "utf-8", "timeout": 900}
        done = subprocess.run(command, cwd=tmp_path, env={**os.environ, **(env or {})}, **options)
        assert "Traceback" not in done.stderr
        return done

    return run
