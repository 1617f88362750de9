"""Threads that share one `Repository`."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from step_builder import cube

from stepgraph import Repository, Settings

ENDLESS = "UNWIND range(1, 10000000000000) AS n WITH n WHERE n < 0 RETURN n"


@pytest.fixture
def unopened(repository):
    with Repository(settings=Settings()) as other:
        yield other


def at_once(work):
    start = threading.Barrier(4)
    with ThreadPoolExecutor(4) as pool:
        return list(pool.map(lambda _: (start.wait(), work())[1], range(4)))


def test_they_open_one_store(unopened):
    assert len(set(at_once(lambda: unopened._store))) == 1


def test_they_load_a_file_once(unopened, tmp_path):
    path = str(cube().save(tmp_path / "cube.step"))
    keys = at_once(lambda: unopened.query("UNWIND $models AS key RETURN key", models=path)[0]["key"])
    assert keys == [unopened.model(path).key] * 4


def test_a_broken_pipe_ends_its_own_stream_alone(unopened):
    # More rows than one fetch brings.
    with unopened.stream("UNWIND range(1, 30000) AS n RETURN n") as rows:
        first = next(rows.values)
        with pytest.raises(BrokenPipeError), unopened.stream(ENDLESS):
            raise BrokenPipeError
        assert len([first, *rows.values]) == 30_000
    assert unopened.query("RETURN 1 AS n") == [{"n": 1}]
