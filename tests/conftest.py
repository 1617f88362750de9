"""One real Neo4j for the whole run. docs/development.md describes the three kinds."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from stepgraph import Repository, Settings
from stepgraph.server.private import PrivateServer
from stepgraph.store.connection import Transaction
from stepgraph.store.lifecycle import remove_models

# What these tests need is not part of the project. CI sets every variable.
NEEDS = {
    "corpus": "STEPGRAPH_CORPUS",
    "browser": "STEPGRAPH_TEST_BROWSER",
    "lts": "STEPGRAPH_TEST_LTS",
    "gltf": "STEPGRAPH_TEST_GLTF",
}


def pytest_collection_modifyitems(config, items):
    lacking = {marker for marker, variable in NEEDS.items() if not os.environ.get(variable)}
    left_out = {item for item in items if lacking & {marker.name for marker in item.iter_markers()}}
    config.hook.pytest_deselected(items=list(left_out))
    # The loaded corpus stays until the end, so its tests go last and the others have the store to themselves.
    kept = (item for item in items if item not in left_out)
    items[:] = sorted(kept, key=lambda item: "corpus_result" in item.fixturenames)


@pytest.fixture(scope="session")
def corpus():
    return Path(os.environ["STEPGRAPH_CORPUS"])


@pytest.fixture(scope="session")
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
def shared_repository(server):
    """For fixtures that outlive one test. They remove what they load."""
    with Repository(settings=Settings()) as repository:
        if repository.models() and not os.environ.get("STEPGRAPH_TEST_HOME"):
            pytest.exit("The tests need a database without stepgraph models, since they remove all.", 2)
        remove_models(repository._store, [model.key for model in repository.models()])
        yield repository


@pytest.fixture(scope="session")
def corpus_result(shared_repository, corpus, tmp_path_factory):
    """The check of the whole corpus, loaded from a copy that is gone again."""
    copy = tmp_path_factory.mktemp("corpus") / "models"
    for path in filter(Path.is_file, (corpus / "models").rglob("*")):
        target = copy / path.relative_to(corpus / "models")
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target)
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
    """Runs the real command in the test's folder, and returns the CompletedProcess."""

    def run(*arguments, input=None, env=None):
        done = subprocess.run(
            [sys.executable, "-m", "stepgraph", *map(str, arguments)],
            cwd=tmp_path,
            env={**os.environ, **(env or {})},
            input=input or "",
            capture_output=True,
            encoding="utf-8",
            timeout=900,
        )
        assert "Traceback" not in done.stderr or "--debug" in arguments
        return done

    return run
