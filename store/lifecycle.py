"""How a model appears and disappears in one step, although it is written and deleted in many.

While that work goes on, the model's node is a `StepgraphPending` that names the process at work. One
transaction turns it into a `Model`, or back. Whatever a dead process left pending is deleted by the next.
A visitor, which is loaded for one command alone, is both at once. Listings leave it out.
"""

from __future__ import annotations

import contextlib
import os
import socket
import threading
import time
from collections.abc import Collection, Generator, Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import psutil

from ..errors import ServerError, StepgraphError, TooLargeError
from ..log import carrying_on, log_caught
from ..processes import find_process, mark
from .connection import BATCH_RETRIES, Store, Transaction
from .models import MODELS_BY_KEY, MODELS_BY_PATH

_HEARTBEAT_SECONDS = 30
# A process on another machine counts as dead after this long without a heartbeat.
_SILENCE_SECONDS = 900
_DELETE_ROWS = 5000
_DELETE_MODELS = 100

_TAKE_OVER = """
REMOVE model:Model:StepgraphModel
SET model:StepgraphPending, model += $owner, model.removing = true, model.heartbeat = timestamp()
RETURN model.key AS key
"""
_STAYING = f"{MODELS_BY_PATH} WHERE NOT model:StepgraphPending RETURN path"
_INSTANCES = """UNWIND $keys AS key
MATCH (node:Instance {_model: key}) USING INDEX SEEK node:Instance(_model, _id) WHERE node._id IS NOT NULL"""
_PENDING = "MATCH (model:StepgraphPending WHERE model.key IN $keys)"
_IN_BATCHES = "IN TRANSACTIONS OF $rows ROWS"
_DELETE = (
    # DETACH DELETE would take all of a busy node's relationships in one transaction.
    f"{_INSTANCES} AND COUNT {{ (node)--() }} > 100 MATCH (node)-[link]-() WITH DISTINCT link "
    f"CALL (link) {{ DELETE link }} {_IN_BATCHES}",
    f"{_INSTANCES} CALL (node) {{ DETACH DELETE node }} {_IN_BATCHES}",
    f"{_PENDING}-[:HAS_ENTITY]->()-[:HAS_ATTRIBUTE]->(node) CALL (node) {{ DETACH DELETE node }} {_IN_BATCHES}",
    f"{_PENDING}-[:HAS_ENTITY|HAS_DEVIATION|HAS_POLY_EDGE|HAS_FINDING|HAS_HOLE|PLACES]->(node) "
    f"CALL (node) {{ DETACH DELETE node }} {_IN_BATCHES}",
    f"{_PENDING} DETACH DELETE model",
)
_ANNOUNCE = """
UNWIND $keys AS key
CREATE (model:StepgraphPending {key: key, heartbeat: timestamp()}) SET model += $owner
"""
_HOLD = f"""{_PENDING} SET model.heartbeat = timestamp()
WITH model WHERE model.removing IS NULL
RETURN count(model) AS held
"""
_PUBLISH = f"""{_PENDING} WHERE model.removing IS NULL
REMOVE model:StepgraphPending, model.host, model.pid, model.started, model.heartbeat
SET model:Model:StepgraphModel, model += $properties[model.key]
RETURN model.key AS key
"""

_VISIT = f"{MODELS_BY_KEY} SET model:StepgraphPending, model += $owner, model.heartbeat = timestamp()"
_ADOPT = f"""{MODELS_BY_KEY}
REMOVE model:StepgraphPending, model.host, model.pid, model.started, model.heartbeat
RETURN key"""

# The keys on which this process is at work. A long-lived one may have left others behind.
_in_hand: set[str] = set()


class PendingModels:
    """New models that are written and published together."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.keys: set[str] = set()

    def announce(self, keys: Iterable[str]) -> None:
        """Must come before anything is written under a key, so that it is found if this process dies."""
        if new := set(keys) - self.keys:
            _in_hand.update(new)
            self.keys |= new
            self._store.write(_ANNOUNCE, keys=list(new), owner=_owner())

    def publish(self, properties: Mapping[str, Mapping[str, Any]], visitors: set[str] | None = None) -> None:
        """Makes the model of each key visible in place of the one that has its path, then deletes that one.

        With the set that `visiting` gave, those that replace no lasting model become visitors.
        """

        def swap(tx: Transaction) -> list[str]:
            _lock_models(tx)
            paths = [each["path"] for each in properties.values()]
            staying = set(paths) if visitors is None else {row["path"] for row in tx.run(_STAYING, paths=paths)}
            old = tx.run(f"{MODELS_BY_PATH} {_TAKE_OVER}", paths=paths, owner=_owner())
            published = tx.run(_PUBLISH, keys=list(properties), properties=properties)
            if cleared := properties.keys() - {row["key"] for row in published}:
                path = properties[cleared.pop()]["path"]
                raise ServerError(f"the load of {path} stalled and was cleared. Run the command again.")
            if visitors is not None:
                keys = [key for key, each in properties.items() if each["path"] not in staying]
                visitors.update(keys)
                tx.run(_VISIT, keys=keys, owner=_owner())
            return [row["key"] for row in old]

        self.announce(properties)
        replaced = self._store.transact(swap)
        self.keys.difference_update(properties)
        _in_hand.difference_update(properties.keys() - (visitors or set[str]()))
        _delete(self._store, replaced)


def write_pending(store: Store, keys: Collection[str], query: str, /, **parameters: Any) -> None:
    """Runs a query that creates nodes for these pending models, unless one of them has been cleared.

    The server may still be committing when its client is dead. So the commit holds the models' locks: whoever clears
    them waits for it, and then finds its nodes.
    """

    def work(tx: Transaction) -> None:
        tx.run(query, **parameters)
        if tx.run(_HOLD, keys=list(keys))[0]["held"] < len(keys):
            raise ServerError("a load stalled and was cleared. Run the command again.")

    store.transact(work)


@contextlib.contextmanager
def pending_models(store: Store, imported: Iterable[str] = ()) -> Generator[PendingModels]:
    """Those that have not been published by the end are deleted.

    The `imported` ones are in the store already, with their keys and the `pending_properties`.
    """
    pending = PendingModels(store)
    pending.keys.update(imported)
    with _working_on(store, pending.keys):
        try:
            yield pending
        except Exception:
            with carrying_on(StepgraphError):
                _delete_unpublished(store, pending.keys)
            raise
        _delete_unpublished(store, pending.keys)


def pending_properties() -> dict[str, Any]:
    return _owner() | {"heartbeat": int(time.time() * 1000)}


@contextlib.contextmanager
def visiting(store: Store) -> Generator[set[str]]:
    """Gives the set that collects the keys of visitors. Those that are left at the end go as a dead process's do."""
    keys = set[str]()
    with _working_on(store, keys):
        yield keys


def adopt(store: Store, keys: Sequence[str]) -> set[str]:
    """Makes lasting models of these visitors. Returns the keys of those that were still there."""

    def work(tx: Transaction) -> set[str]:
        _lock_models(tx)
        return {row["key"] for row in tx.run(_ADOPT, keys=list(keys))}

    return store.transact(work)


def _delete_unpublished(store: Store, keys: Collection[str]) -> None:
    # A commit may have gone through although its answer was lost.
    if keys:
        _delete(store, [row["key"] for row in store.write(f"{_PENDING} RETURN model.key AS key", keys=list(keys))])


def remove_models(store: Store, keys: Iterable[str], *, visitors_only: bool = False) -> None:
    def hide(tx: Transaction) -> list[str]:
        _lock_models(tx)
        labels = "Model:StepgraphModel" + ":StepgraphPending" * visitors_only
        query = f"MATCH (model:{labels}) WHERE model.key IN $keys {_TAKE_OVER}"
        return [row["key"] for row in tx.run(query, keys=wanted, owner=_owner())]

    wanted = list(keys)
    _delete(store, store.transact(hide))


def clear_leftovers(store: Store) -> int:
    """Deletes what dead processes left. Returns how many models are still being written or deleted."""
    pending = store.read(
        """MATCH (model:StepgraphPending)
        RETURN model.key AS key, model.host AS host, model.pid AS pid, model.started AS started,
               (timestamp() - model.heartbeat) / 1000 AS silence"""
    )
    dead = [row for row in pending if _is_abandoned(row)]

    def claim(tx: Transaction) -> list[str]:
        _lock_models(tx)
        query = f"{_PENDING} WHERE model.pid = $pids[model.key] {_TAKE_OVER}"
        pids = {row["key"]: row["pid"] for row in dead}
        return [row["key"] for row in tx.run(query, keys=list(pids), pids=pids, owner=_owner())]

    if dead:
        _delete(store, store.transact(claim))
    return len(pending) - len(dead)


def _is_abandoned(row: Mapping[str, Any]) -> bool:
    if row["host"] != _host():
        return row["silence"] > _SILENCE_SECONDS
    process = find_process((row["pid"], row["started"]))
    return not process or (process.pid == os.getpid() and row["key"] not in _in_hand)


def _lock_models(tx: Transaction) -> None:
    """Puts the changes to the set of visible models in one order."""
    tx.run("MATCH (store:StepgraphStore) SET store.changed_at = timestamp()")


def _delete(store: Store, keys: Sequence[str]) -> None:
    if not keys:
        return
    with _working_on(store, set(keys)):
        rows = _DELETE_ROWS
        for start, statement in product(range(0, len(keys), _DELETE_MODELS), _DELETE):
            while True:
                try:
                    store.write_in_batches(
                        statement, retries=BATCH_RETRIES, keys=keys[start : start + _DELETE_MODELS], rows=rows
                    )
                    break
                except TooLargeError:
                    if (rows := rows // 4) == 0:
                        raise
                    log_caught()


@contextlib.contextmanager
def _working_on(store: Store, keys: set[str]) -> Generator[None]:
    """The set may change meanwhile."""

    def beat() -> None:
        while not done.wait(_HEARTBEAT_SECONDS):
            with carrying_on(StepgraphError):
                store.write(f"{_PENDING} SET model.heartbeat = timestamp()", keys=list(keys))

    done = threading.Event()
    threading.Thread(target=beat, daemon=True).start()
    _in_hand.update(keys)
    try:
        yield
    finally:
        done.set()
        _in_hand.difference_update(keys)


def _host() -> str:
    # Containers may share a host name without seeing each other's processes.
    with carrying_on(OSError), contextlib.suppress(FileNotFoundError):
        return f"{socket.gethostname()} {os.readlink('/proc/self/ns/pid')}"  # noqa: PTH115
    return socket.gethostname()


def _owner() -> dict[str, Any]:
    pid, started = mark(psutil.Process())
    return {"host": _host(), "pid": pid, "started": started}
