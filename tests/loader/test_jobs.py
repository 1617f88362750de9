"""Files are prepared in other processes, within a budget of bytes, and while the server starts."""

import logging
import os
import threading
import time

import pytest
from step_builder import cube, tee

from stepgraph import Progress
from stepgraph.loader import ahead, jobs
from stepgraph.loader.sources import find_sources, sizes_of
from stepgraph.loader.workers import Workers
from stepgraph.log import logger


def tell(number, callback):
    callback(number + 1)
    logger.debug("told")
    return os.getpid()


@pytest.fixture
def workers():
    workers = Workers(1)
    yield workers
    workers.close()


def test_a_worker_calls_back_logs_and_is_used_again(workers, caplog):
    caplog.set_level(logging.DEBUG, "stepgraph")
    told = []
    pids = {workers.call(tell, [number], [told.append]) for number in range(2)}
    assert (told, len(pids - {os.getpid()}), caplog.messages) == ([1, 2], 1, ["told", "told"])


def test_a_workers_error_or_death_is_raised_and_the_next_call_works(workers):
    with pytest.raises(MemoryError):
        workers.call(bytes, [2**62], [])
    with pytest.raises(ChildProcessError, match="Run the command again"):
        workers.call(os._exit, [1], [])
    with pytest.raises(ZeroDivisionError):
        workers.call(tell, [-1], [lambda number: 1 / number])
    assert workers.call(abs, [-1], []) == 1


def test_workers_give_the_results_of_one_process(repository, tmp_path, monkeypatch):
    def check(name):
        cube().save(tmp_path / name / "cube.step")
        tee().save(tmp_path / name / "tee.step")
        (tmp_path / name / "junk.step").write_text("junk")
        models = repository.check(tmp_path / name).models
        return [(each.status, each.size_mm, each.examined, each.findings) for each in models]

    expected, calls, call = check("here"), [], Workers.call
    monkeypatch.setattr(Workers, "call", lambda *arguments: calls.append(1) or call(*arguments))
    for name, value in {"_WORKERS_BYTES": 0, "_GROUP_FILES": 1, "usable_cores": lambda: 2}.items():
        monkeypatch.setattr(jobs, name, value)
    assert (check("there"), len(calls)) == (expected, 3)


def test_files_are_admitted_by_a_budget_of_bytes(monkeypatch):
    megabytes = {"huge": 500, "a": 60, "b": 60, "c": 30, "d": 30}
    monkeypatch.setattr(jobs, "usable_memory", lambda: 100 * 2**20 * jobs._MEMORY_PER_BYTE)
    running, seen, lock = set(), [], threading.Lock()

    def job(group):
        with lock:
            running.update(group)
            seen.append(set(running))
        time.sleep(0.1)
        with lock:
            running.difference_update(group)

    jobs.Jobs({name: size * 2**20 for name, size in megabytes.items()}, Progress()).run("", job, spare_threads=8)
    assert set().union(*seen) == megabytes.keys()
    assert [names for names in seen if sum(map(megabytes.get, names)) > 100] == [{"huge"}]


def test_what_was_prepared_ahead_is_given_once_and_only_for_the_same_files(repository, tmp_path):
    sizes = sizes_of(find_sources([cube().save(tmp_path / "cube.step"), tee().save(tmp_path / "tee.step")]))
    [group] = jobs.groups(sizes)
    early = ahead.Ahead(sizes, repository._connection._read_options())
    early._pool.shutdown()
    assert early.take(dict(list(group.items())[:1])) is None
    assert [file.properties["faces"] for file in early.take(group).files] == [6, 3]
    assert early.take(group) is None
