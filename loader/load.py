"""Brings the stored models of some files up to date."""

from __future__ import annotations

import hashlib
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence, Set
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ..errors import UsageError
from ..log import log_caught
from ..progress import Progress
from ..store.connection import Row, Store
from ..store.lifecycle import adopt, new_key, pending_models
from ..store.models import MODELS_BY_PATH, UPDATE_MODELS
from ..store.waiting import as_completed
from .sources import Source, has_changed, settled_stamp, sha256, size_of, stamp

if TYPE_CHECKING:
    from ..express.dictionary import Dictionaries
    from .load_group import LoadGroup

# Raise it when the same file would give another graph: stored models are then loaded anew.
_LOADER_VERSION = 4
_READ_ATTEMPTS = 3
# Parsing holds the interpreter's lock and writing does not, so a few threads beyond the server's cores keep it busy.
_SPARE_THREADS = 2
# Small files are loaded in groups of about this size.
_GROUP_BYTES = 1_000_000
_GROUP_FILES = 100
_READING_SHARE = 0.6

# It is told the labels of some files' instances as soon as they are read, in any thread.
OnRead = Callable[[Set[str]], None]

_STORED = f"""{MODELS_BY_PATH}
RETURN path, model.key AS key, model.name AS name, model.stamp AS stamp, model.sha256 AS sha256,
       model.read_with AS read_with, model.readable AS readable, model.error AS error,
       model.members AS members, model.edited AS edited, model:StepgraphPending AS is_visitor
"""
# The content last read stays. Its results go, since they no longer speak of the file.
_SET_READABLE = """
MATCH (model:StepgraphModel {path: $path}) USING INDEX SEEK model:StepgraphModel(path)
SET model.stamp = $stamp, model.readable = $deviation IS NULL, model.error = $error, model.results = null,
    model.members = $members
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
    """Says what a load did about one file."""

    name: str
    path: str
    action: Literal["added", "replaced", "unchanged", "unreadable"]
    key: str
    error: str | None = None
    # For a zip archive with several STEP files, their names. The first is this model, and the others are models too.
    members: list[str] = field(default_factory=list[str])
    # As in `Model`.
    edited: bool = False


@dataclass(frozen=True)
class ReadOptions:
    encoding: str | None = None
    schemas: Sequence[Path] = ()

    @cached_property
    def digest(self) -> str:
        """A model stored with another digest is loaded again."""
        return self._digest(_LOADER_VERSION)

    @cached_property
    def earlier_digests(self) -> set[str]:
        """Gives the digests that earlier releases gave the same options."""
        return {self._digest(version) for version in range(1, _LOADER_VERSION)}

    def _digest(self, version: int) -> str:
        digest = hashlib.sha256(f"{version} {self.encoding}".encode())
        for path in self.schemas:
            try:
                digest.update(path.read_bytes())
            except OSError as error:
                raise UsageError(f"{path}: {error.strerror}") from error
        return digest.hexdigest()[:12]

    @cached_property
    def dictionaries(self) -> Dictionaries:
        from ..express.dictionary import Dictionaries
        from ..express.parser import parse_schema

        return Dictionaries([parse_schema(path) for path in self.schemas])


def load(
    store: Store,
    sources: Sequence[Source],
    options: ReadOptions,
    progress: Progress,
    on_read: OnRead,
    visitors: set[str] | None = None,
) -> list[Loaded]:
    """Returns one outcome for each source, in their order. A file that cannot be read does not stop the others.

    `visitors` is as for `PendingModels.publish`.
    """
    stored = {row["path"]: row for row in store.read(_STORED, paths=[source.path for source in sources])}
    if visitors is None and (keys := [row["key"] for row in stored.values() if row["is_visitor"]]):
        gone = set(keys) - adopt(store, keys)
        stored = {path: row for path, row in stored.items() if row["key"] not in gone}
    outcomes: dict[str, Loaded] = {}
    sizes: dict[Source, int] = {}
    for source in sources:
        old = stored.get(source.path)
        try:
            status = source.file.stat()
        except OSError:
            log_caught()
            sizes[source] = 0
            continue
        if old and (old["stamp"], old["read_with"]) == (stamp(status), options.digest):
            action = "unchanged" if old["readable"] else "unreadable"
            outcomes[source.path] = Loaded(
                _name(source, old), source.path, action, old["key"], old["error"], old["members"] or []
            )
        else:
            # A member counts as the whole archive, which is near enough for grouping and progress.
            sizes[source] = status.st_size
    if sizes:
        outcomes |= _Run(store, options, progress, stored, on_read, visitors).load_all(sizes)
    renamed = [o for path, o in outcomes.items() if path in stored and o.name != stored[path]["name"]]
    if renamed:
        store.write(UPDATE_MODELS, rows=[[each.key, {"name": each.name}] for each in renamed])
    for path, old in stored.items():
        if old["edited"] and outcomes[path].key == old["key"]:
            outcomes[path] = replace(outcomes[path], edited=True)
    return [outcomes[source.path] for source in sources]


def _name(source: Source, old: Row | None) -> str:
    return old["name"] if old and not source.in_folder else source.name


def _groups(sizes: dict[Source, int]) -> Iterator[dict[Source, int]]:
    """Largest first, so that the end is not one thread's work."""
    group: dict[Source, int] = {}
    for source in sorted(sizes, key=lambda source: -sizes[source]):
        group[source] = sizes[source]
        if len(group) == _GROUP_FILES or sum(group.values()) >= _GROUP_BYTES:
            yield group
            group = {}
    if group:
        yield group


class _FileChangedError(Exception):
    pass


class _Run:
    def __init__(
        self,
        store: Store,
        options: ReadOptions,
        progress: Progress,
        stored: dict[str, Row],
        on_read: OnRead,
        visitors: set[str] | None,
    ) -> None:
        self._on_read, self._visitors = on_read, visitors
        self._store, self._options, self._progress, self._stored = store, options, progress, stored
        self._dictionaries = options.dictionaries
        self._stopping = threading.Event()
        self._new_stamps: list[list[Any]] = []

    def load_all(self, sizes: dict[Source, int]) -> dict[str, Loaded]:
        self._progress.start(f"Loading {len(sizes):,} file{'s' * (len(sizes) > 1)}", sum(sizes.values()))
        pool = ThreadPoolExecutor(self._store.cores + _SPARE_THREADS)
        try:
            futures = [pool.submit(self._load, group) for group in _groups(sizes)]
            outcomes = [outcome for future in as_completed(futures) for outcome in future.result()]
        finally:
            self._stopping.set()
            pool.shutdown(cancel_futures=True)
        if self._new_stamps:
            self._store.write(UPDATE_MODELS, rows=self._new_stamps)
        return {outcome.path: outcome for outcome in outcomes}

    def _stage(self, weight: float) -> Callable[[float], None]:
        """A function to tell the share that is done of so many bytes' work."""
        done = 0.0

        def on_step(share: float) -> None:
            nonlocal done
            if self._stopping.is_set():
                raise CancelledError
            self._progress.advance(max(share - done, 0) * weight)
            done = max(share, done)

        return on_step

    def _load(self, sizes: dict[Source, int]) -> list[Loaded]:
        # The reader is imported only when there is something to read.
        from .load_group import WRITES_IN_FLIGHT, LoadGroup

        started = time.monotonic()
        outcomes: list[Loaded] = []
        models: dict[str, Row] = {}
        with pending_models(self._store) as pending, ThreadPoolExecutor(WRITES_IN_FLIGHT) as pool:
            group = LoadGroup(self._store, pending, pool, self._dictionaries)
            for source, size in sizes.items():
                on_step = self._stage(_READING_SHARE * size)
                outcomes.append(self._read_steadily(source, group, models, on_step))
                on_step(1)
            on_step = self._stage((1 - _READING_SHARE) * sum(sizes.values()))
            if models:
                self._on_read(group.labels)
            for key, content in group.finish(models, on_step).items():
                models[key] |= content | {"load_seconds": round(time.monotonic() - started, 3)}
            on_step(1)
            if models:
                pending.publish(models, self._visitors)
        return outcomes

    def _read_steadily(
        self, source: Source, group: LoadGroup, models: dict[str, Row], on_step: Callable[[float], None]
    ) -> Loaded:
        try:
            for _ in range(_READ_ATTEMPTS):
                try:
                    return self._read(source, group, models, on_step)
                except _FileChangedError:
                    log_caught()
                    time.sleep(0.2)
            cause = "the file kept changing while it was read; run the command again once it is written"
        except OSError as error:
            log_caught()
            cause = f"the file cannot be read: {error.strerror}"
        return self._unreadable(source, {"kind": "read-error", "message": cause}, "")

    def _read(
        self, source: Source, group: LoadGroup, models: dict[str, Row], on_step: Callable[[float], None]
    ) -> Loaded:
        """Unless its content is stored, adds the file to the group, and its model's properties to `models`."""
        from ..part21.archives import member_names
        from ..part21.deviations import UnreadableError

        old = self._stored.get(source.path)
        with source.open() as stream:
            before = os.fstat(stream.fileno())
            new_stamp, digest = settled_stamp(before), sha256(stream)
            members, size = member_names(stream), size_of(stream)
            is_stored = old and (old["sha256"], old["read_with"]) == (digest, self._options.digest)
            if old and is_stored and not has_changed(stream, before):
                return self._same_content(source, old, new_stamp, members)
            if members and source.member:
                message = "this archive within an archive holds several STEP files; unpack it first"
                return self._unreadable(source, {"kind": "archive", "message": message}, new_stamp)
            try:
                key = group.read(stream, self._options.encoding, on_step)
            except UnreadableError as error:
                if has_changed(stream, before):
                    raise _FileChangedError from None
                log_caught()
                return self._unreadable(source, error.deviation._asdict(), new_stamp, members)
            if has_changed(stream, before):
                raise _FileChangedError
        models[key] = self._properties(source) | {
            "sha256": digest,
            "size": size,
            "stamp": new_stamp,
            "members": members,
        }
        return Loaded(models[key]["name"], source.path, "replaced" if old else "added", key, None, members)

    def _same_content(self, source: Source, old: Row, new_stamp: str, members: list[str]) -> Loaded:
        if not old["readable"]:
            self._store.write(_SET_READABLE, path=source.path, stamp="", deviation=None, error=None, members=members)
        self._new_stamps.append([old["key"], {"stamp": new_stamp}])
        return Loaded(
            _name(source, old), source.path, "unchanged" if old["readable"] else "replaced", old["key"], None, members
        )

    def _unreadable(self, source: Source, deviation: Row, new_stamp: str, members: Sequence[str] = ()) -> Loaded:
        old = self._stored.get(source.path)
        key = old["key"] if old else new_key()
        if not old:
            with pending_models(self._store) as pending:
                pending.publish({key: self._properties(source) | {"readable": False}}, self._visitors)
        error = (f"line {deviation['line']}: " if deviation.get("line") else "") + deviation["message"]
        # A stamp vouches for the options in `read_with`, and those describe the content that stays.
        vouches = not old or old["read_with"] == self._options.digest
        self._store.write(
            _SET_READABLE,
            path=source.path,
            stamp=new_stamp * vouches,
            deviation=deviation,
            error=error,
            members=list(members),
        )
        return Loaded(_name(source, old), source.path, "unreadable", key, error, list(members))

    def _properties(self, source: Source) -> dict[str, Any]:
        """Gives the properties of a model that holds nothing."""
        return {
            "name": _name(source, self._stored.get(source.path)),
            "path": source.path,
            "member": source.member,
            # It tells how far up the files that the model names may lie.
            "in_folder": (source.in_folder and "/" in source.whole_file.name) or None,
            "read_with": self._options.digest,
            "loaded_at": datetime.now(UTC).isoformat(timespec="seconds"),
            "readable": True,
            "complete": False,
            **dict.fromkeys(("size", "instances", "references", "faces"), 0),
            **dict.fromkeys(("sha256", "stamp", "originating_system", "preprocessor", "time_stamp"), ""),
            "schemas": [],
            "labels": [],
        }
