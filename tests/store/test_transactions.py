"""A failed transaction keeps its own error, and is tried again where that can help."""

import contextlib
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from stepgraph import QueryError
from stepgraph.store.connection import Store

LOCK = "MATCH (lock:TestLock {name: $name}) SET lock.writes = lock.writes + 1"


@pytest.fixture
def new_store(store):
    """Its pool has no idle connection but those that the test gives back."""
    store.write("CREATE (:TestLock {name: 'a', writes: 0}), (:TestLock {name: 'b', writes: 0})")
    with contextlib.closing(Store(store.address)) as new:
        yield new
    store.write("MATCH (lock:TestLock) DELETE lock")


@pytest.fixture
def take_connection(new_store):
    """Does what another thread may do at any moment: takes a connection from the pool, and keeps it busy."""
    with contextlib.ExitStack() as streams:
        yield lambda: streams.enter_context(new_store.stream("UNWIND range(1, 20000) AS n RETURN n", {}))


def writes(store):
    return {row["name"]: row["n"] for row in store.read("MATCH (l:TestLock) RETURN l.name AS name, l.writes AS n")}


@pytest.mark.parametrize(
    ("query", "cause"), [("UNWIND [0] AS n RETURN 1 / n", "by zero"), ("RETURN unknown", "`unknown` not defined")]
)
def test_an_error_is_told_although_its_connection_is_used_again_at_once(new_store, take_connection, query, cause):
    def work(tx):
        try:
            tx.run(query)
        finally:
            take_connection()

    with pytest.raises(QueryError, match=cause):
        new_store.transact(work)


def test_a_deadlock_is_tried_again_although_its_connection_is_used_again_at_once(new_store, take_connection):
    both_hold_one = threading.Barrier(2)
    attempts = []

    def lock_in_order(names):
        def work(tx):
            attempts.append(names)
            tx.run(LOCK, name=names[0])
            if attempts.count(names) == 1:
                both_hold_one.wait(60)
            try:
                tx.run(LOCK, name=names[1])
            except Exception:
                take_connection()
                raise

        new_store.transact(work)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lock_in_order, ["ab", "ba"]))
    assert len(attempts) > 2
    assert writes(new_store) == {"a": 2, "b": 2}


def test_work_that_fails_in_the_client_writes_nothing_and_frees_its_locks(new_store):
    def work(tx):
        tx.run(LOCK, name="a")
        raise KeyError("a")

    with pytest.raises(KeyError):
        new_store.transact(work)
    new_store.write(LOCK, name="a")
    assert writes(new_store) == {"a": 1, "b": 0}
