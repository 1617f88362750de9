"""Brings the stored models of some files up to date."""

from __future__ import annotations

import hashlib
import os
import stat
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ..errors import UsageError
from ..progress import Progress
from ..store.connection import Row, Store
from ..store.lifecycle import pending_model, publish
from ..store.waiting import as_completed
from .sources import Source, settled_stamp, sha256, stamp

if TYPE_CHECKING:
    from ..express.schema import Schema

# Raise it when the same file would give another graph: stored models are then loaded anew.
_LOADER_VERSION = 1
_READ_ATTEMPTS = 3
# Parsing holds the interpreter's lock and writing does not, so a few threads keep the server busy.
_THREADS = 4

_STORED = """
UNWIND $paths AS path
MATCH (model:StepgraphModel {path: path})
RETURN path, model.key AS key, model.name AS name, model.stamp AS stamp, model.sha256 AS sha256,
       model.read_with AS read_with, model.readable AS readable, model.error AS error
"""
# The content last read stays. Its results go, since they no longer speak of the file.
_SET_READABLE = """
MATCH (model:StepgraphModel {path: $path})
SET model.stamp = $stamp, model.readable = $deviation IS NULL, model.error = $error, model.results = null
WITH model
CALL (model) {
  MATCH (model)-[:HAS_DEVIATION|HAS_FINDING]->(stale) WHERE stale:Finding OR stale.fatal
  DETACH DELETE stale
}
CALL (model) {
  WITH model WHERE $deviation IS NOT NULL
  CREATE (model)-[:HAS_DEVIATION]->(deviation:Deviation {fatal: true}) SET deviation += $deviation
}
"""


@dataclass(frozen=True, slots=True)
class Loaded:
    """What a load did about one file."""

    name: str
    path: str
    action: Literal["added", "replaced", "unchanged", "unreadable"]
    key: str
    error: str | None = None


@dataclass(frozen=True)
class ReadOptions:
    encoding: str | None = None
    schemas: Sequence[Path] = ()

    @cached_property
    def digest(self) -> str:
        """A model stored with another digest is loaded again."""
        digest = hashlib.sha256(f"{_LOADER_VERSION} {self.encoding}".encode())
        for path in self.schemas:
            try:
                digest.update(path.read_bytes())
            except OSError as error:
                raise UsageError(f"{path}: {error.strerror}") from error
        return digest.hexdigest()[:12]

    @cached_property
    def own_schemas(self) -> list[Schema]:
        from ..express.parser import parse_schema

        return [parse_schema(path) for path in self.schemas]


def load(store: Store, sources: Sequence[Source], options: ReadOptions, progress: Progress) -> list[Loaded]:
    """One outcome for each source, in their order. A file that cannot be read does not stop the others."""
    stored = {row["path"]: row for row in store.read(_STORED, paths=[source.path for source in sources])}
    outcomes: dict[str, Loaded] = {}
    sizes: dict[Source, int] = {}
    for source in sources:
        old = stored.get(source.path)
        try:
            status = source.file.stat()
        except OSError:
            sizes[source] = 0
            continue
        if old and (old["stamp"], old["read_with"]) == (stamp(status), options.digest):
            action = "unchanged" if old["readable"] else "unreadable"
            outcomes[source.path] = Loaded(_name(source, old), source.path, action, old["key"], old["error"])
        else:
            sizes[source] = status.st_size
    if sizes:
        outcomes |= _Run(store, options, progress).load_all(sizes, stored)
    renamed = [[o.key, o.name] for path, o in outcomes.items() if path in stored and o.name != stored[path]["name"]]
    if renamed:
        store.write("UNWIND $rows AS row MATCH (model:Model {key: row[0]}) SET model.name = row[1]", rows=renamed)
    return [outcomes[source.path] for source in sources]


def _name(source: Source, old: Row | None) -> str:
    return old["name"] if old and not source.in_folder else source.name


class _FileChangedError(Exception):
    pass


class _Run:
    def __init__(self, store: Store, options: ReadOptions, progress: Progress) -> None:
        self._store, self._options, self._progress = store, options, progress
        self._schemas = options.own_schemas
        self._stopping = threading.Event()
        self._new_stamps: list[list[str]] = []

    def load_all(self, sizes: dict[Source, int], stored: dict[str, Row]) -> dict[str, Loaded]:
        self._progress.start(f"Loading {len(sizes):,} file{'s' * (len(sizes) > 1)}", sum(sizes.values()))
        pool = ThreadPoolExecutor(_THREADS)
        try:
            # Largest first, so that the end is not one thread's work.
            order = sorted(sizes, key=lambda source: -sizes[source])
            futures = [pool.submit(self._load, source, stored.get(source.path), sizes[source]) for source in order]
            outcomes = [future.result() for future in as_completed(futures)]
        finally:
            self._stopping.set()
            pool.shutdown(cancel_futures=True)
        if self._new_stamps:
            query = "UNWIND $rows AS row MATCH (model:Model {key: row[0]}) SET model.stamp = row[1]"
            self._store.write(query, rows=self._new_stamps)
        return {outcome.path: outcome for outcome in outcomes}

    def _load(self, source: Source, old: Row | None, size: int) -> Loaded:
        done = 0.0

        def on_step(share: float) -> None:
            nonlocal done
            if self._stopping.is_set():
                raise CancelledError
            self._progress.advance(max(share - done, 0) * size)
            done = max(share, done)

        try:
            for _ in range(_READ_ATTEMPTS):
                try:
                    return self._read(source, old, on_step)
                except _FileChangedError:
                    time.sleep(0.2)
            cause = "the file kept changing while it was read; run the command again once it is written"
        except OSError as error:
            cause = f"the file cannot be read: {error.strerror}"
        finally:
            self._progress.advance((1 - done) * size)
        return self._unreadable(source, old, {"kind": "read-error", "message": cause}, "")

    def _read(self, source: Source, old: Row | None, on_step: Callable[[float], None]) -> Loaded:
        started = time.monotonic()
        # Opening a pipe would wait for ever.
        if not stat.S_ISREG(source.file.stat().st_mode):
            raise OSError(0, "it is not a regular file")
        with source.file.open("rb") as stream:
            before = os.fstat(stream.fileno())
            new_stamp, digest = settled_stamp(before), sha256(stream)

            def require_same_file() -> None:
                if stamp(os.fstat(stream.fileno())) != stamp(before):
                    raise _FileChangedError

            if old and (old["sha256"], old["read_with"]) == (digest, self._options.digest):
                require_same_file()
                if not old["readable"]:
                    self._store.write(_SET_READABLE, path=source.path, stamp="", deviation=None, error=None)
                self._new_stamps.append([old["key"], new_stamp])
                return Loaded(
                    _name(source, old),
                    source.path,
                    "unchanged" if old["readable"] else "replaced",
                    old["key"],
                )

            # The reader is imported only when there is something to read.
            from ..part21.deviations import UnreadableError
            from .content import write_content

            try:
                with pending_model(self._store) as key:
                    content = write_content(self._store, key, stream, self._options.encoding, self._schemas, on_step)
                    require_same_file()
                    content |= {"sha256": digest, "size": before.st_size, "stamp": new_stamp}
                    content["load_seconds"] = round(time.monotonic() - started, 3)
                    publish(self._store, key, self._properties(source, old) | content)
            except UnreadableError as error:
                require_same_file()
                return self._unreadable(source, old, error.deviation._asdict(), new_stamp)
        return Loaded(_name(source, old), source.path, "replaced" if old else "added", key)

    def _unreadable(self, source: Source, old: Row | None, deviation: Row, new_stamp: str) -> Loaded:
        if old:
            key = old["key"]
        else:
            with pending_model(self._store) as key:
                publish(self._store, key, self._properties(source, old) | {"readable": False})
        error = (f"line {deviation['line']}: " if deviation.get("line") else "") + deviation["message"]
        # A stamp vouches for the options in `read_with`, and those describe the content that stays.
        vouches = not old or old["read_with"] == self._options.digest
        self._store.write(_SET_READABLE, path=source.path, stamp=new_stamp * vouches, deviation=deviation, error=error)
        return Loaded(_name(source, old), source.path, "unreadable", key, error)

    def _properties(self, source: Source, old: Row | None) -> dict[str, Any]:
        """Those of a model that holds nothing."""
        return {
            "name": _name(source, old),
            "path": source.path,
            "read_with": self._options.digest,
            "loaded_at": datetime.now(UTC).isoformat(timespec="seconds"),
            "readable": True,
            "complete": False,
            **dict.fromkeys(("size", "instances", "references", "faces"), 0),
            **dict.fromkeys(("sha256", "stamp", "originating_system", "preprocessor", "time_stamp"), ""),
            "schemas": [],
            "labels": [],
        }
