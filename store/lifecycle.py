"""How a model appears and disappears in one step, although it is written and deleted in many.

While that work goes on, the model's node is a `StepgraphPending` that names the process at work. One
transaction turns it into a `Model`, or back. Whatever a dead process left pending is deleted by the next.
"""

from __future__ import annotations

import contextlib
import os
import secrets
import socket
import threading
from collections.abc import Generator, Iterable, Mapping
from typing import Any

import psutil

from ..errors import ServerError, StepgraphError, TooLargeError
from .connection import Store, Transaction
from .private import find_process, mark

_HEARTBEAT_SECONDS = 30
# A process on another machine counts as dead after this long without a heartbeat.
_SILENCE_SECONDS = 900
_DELETE_ROWS = 5000

_TAKE_OVER = """
REMOVE model:Model:StepgraphModel
SET model:StepgraphPending, model += $owner, model.removing = true, model.heartbeat = timestamp()
RETURN model.key AS key
"""
_INSTANCES = "MATCH (node:Instance {_model: $key}) WHERE node._id IS NOT NULL"
_PENDING = "MATCH (model:StepgraphPending {key: $key})"
_IN_BATCHES = "IN TRANSACTIONS OF $rows ROWS"
_DELETE = (
    # DETACH DELETE would take all of a busy node's relationships in one transaction.
    f"{_INSTANCES} AND COUNT {{ (node)--() }} > 100 MATCH (node)-[link]-() WITH DISTINCT link "
    f"CALL (link) {{ DELETE link }} {_IN_BATCHES}",
    f"{_INSTANCES} CALL (node) {{ DETACH DELETE node }} {_IN_BATCHES}",
    f"{_PENDING}-[:HAS_ENTITY]->()-[:HAS_ATTRIBUTE]->(node) CALL (node) {{ DETACH DELETE node }} {_IN_BATCHES}",
    f"{_PENDING}-[:HAS_ENTITY|HAS_DEVIATION|HAS_POLY_EDGE|HAS_FINDING]->(node) "
    f"CALL (node) {{ DETACH DELETE node }} {_IN_BATCHES}",
    f"{_PENDING} DETACH DELETE model",
)

# The keys on which this process is at work. A long-lived one may have left others behind.
_in_hand: set[str] = set()


@contextlib.contextmanager
def pending_model(store: Store) -> Generator[str]:
    """Yields the key of a new model, to be written and then published. On failure it is deleted."""
    key = secrets.token_hex(6)
    with _working_on(store, key):
        store.write(
            "CREATE (model:StepgraphPending {key: $key, heartbeat: timestamp()}) SET model += $owner",
            key=key,
            owner=_owner(),
        )
        try:
            yield key
        except Exception:
            with contextlib.suppress(StepgraphError):
                _delete(store, key)
            raise


def publish(store: Store, key: str, properties: Mapping[str, Any]) -> None:
    """Makes the model visible in place of the one that has its path, then deletes that one."""

    def swap(tx: Transaction) -> list[str]:
        _lock_models(tx)
        old = tx.run(
            f"MATCH (model:StepgraphModel {{path: $path}}) {_TAKE_OVER}",
            path=properties["path"],
            owner=_owner(),
        )
        published = tx.run(
            f"""{_PENDING} WHERE model.removing IS NULL
            REMOVE model:StepgraphPending, model.host, model.pid, model.started, model.heartbeat
            SET model:Model:StepgraphModel, model += $properties
            RETURN model.key""",
            key=key,
            properties=dict(properties),
        )
        if not published:
            raise ServerError(f"the load of {properties['path']} stalled and was cleared. Run the command again.")
        return [row["key"] for row in old]

    for old_key in store.transact(swap):
        _delete(store, old_key)


def remove_models(store: Store, keys: Iterable[str]) -> None:
    def hide(tx: Transaction) -> list[str]:
        _lock_models(tx)
        query = f"MATCH (model:Model:StepgraphModel) WHERE model.key IN $keys {_TAKE_OVER}"
        return [row["key"] for row in tx.run(query, keys=wanted, owner=_owner())]

    wanted = list(keys)
    for key in store.transact(hide):
        _delete(store, key)


def clear_leftovers(store: Store) -> int:
    """Deletes what dead processes left. Returns how many models are still being written or deleted."""
    pending = store.read(
        """MATCH (model:StepgraphPending)
        RETURN model.key AS key, model.host AS host, model.pid AS pid, model.started AS started,
               (timestamp() - model.heartbeat) / 1000 AS silence"""
    )
    dead = [row for row in pending if _is_abandoned(row)]

    def claim(tx: Transaction, row: Mapping[str, Any]) -> bool:
        _lock_models(tx)
        query = f"{_PENDING} WHERE model.pid = $pid {_TAKE_OVER}"
        return bool(tx.run(query, key=row["key"], pid=row["pid"], owner=_owner()))

    for row in dead:
        if store.transact(lambda tx, row=row: claim(tx, row)):
            _delete(store, row["key"])
    return len(pending) - len(dead)


def _is_abandoned(row: Mapping[str, Any]) -> bool:
    if row["host"] != _host():
        return row["silence"] > _SILENCE_SECONDS
    process = find_process((row["pid"], row["started"]))
    return not process or (process.pid == os.getpid() and row["key"] not in _in_hand)


def _lock_models(tx: Transaction) -> None:
    """Puts the changes to the set of visible models in one order."""
    tx.run("MATCH (store:StepgraphStore) SET store.changed_at = timestamp()")


def _delete(store: Store, key: str) -> None:
    with _working_on(store, key):
        rows = _DELETE_ROWS
        for statement in _DELETE:
            while True:
                try:
                    store.write_in_batches(statement, retries=6, key=key, rows=rows)
                    break
                except TooLargeError:
                    if (rows := rows // 4) == 0:
                        raise


@contextlib.contextmanager
def _working_on(store: Store, key: str) -> Generator[None]:
    def beat() -> None:
        while not done.wait(_HEARTBEAT_SECONDS):
            with contextlib.suppress(StepgraphError):
                store.write(f"{_PENDING} SET model.heartbeat = timestamp()", key=key)

    done = threading.Event()
    threading.Thread(target=beat, daemon=True).start()
    _in_hand.add(key)
    try:
        yield
    finally:
        done.set()
        _in_hand.discard(key)


def _host() -> str:
    # Containers may share a host name without seeing each other's processes.
    with contextlib.suppress(OSError):
        return f"{socket.gethostname()} {os.readlink('/proc/self/ns/pid')}"  # noqa: PTH115
    return socket.gethostname()


def _owner() -> dict[str, Any]:
    pid, started = mark(psutil.Process())
    return {"host": _host(), "pid": pid, "started": started}
