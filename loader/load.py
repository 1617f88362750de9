"""Brings the stored models of some files up to date."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, Literal

from ..log import log_caught
from ..measurements.upkeep import MEASURED
from ..progress import Progress
from ..store.connection import Row, Store
from ..store.lifecycle import adopt, pending_models
from ..store.models import MODELS_BY_PATH, UPDATE_MODELS
from .ahead import Ahead
from .fragments import new_key
from .jobs import Jobs
from .options import ReadOptions
from .sources import Sizes, Source, stamp

if TYPE_CHECKING:
    from .prepare import PreparedFile

# The rest of a load is writing.
_PREPARING_SHARE = 0.7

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


def load(
    store: Store,
    sources: Sequence[Source],
    options: ReadOptions,
    progress: Progress,
    on_read: OnRead,
    ahead: Ahead,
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
    sizes: Sizes = {}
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
            sizes[source] = status.st_size
    if sizes:
        outcomes |= _Run(store, options, stored, on_read, ahead, visitors).load_all(sizes, progress)
    renamed = [o for path, o in outcomes.items() if path in stored and o.name != stored[path]["name"]]
    if renamed:
        store.write(UPDATE_MODELS, rows=[[each.key, {"name": each.name}] for each in renamed])
    for path, old in stored.items():
        if old["edited"] and outcomes[path].key == old["key"]:
            outcomes[path] = replace(outcomes[path], edited=True)
    return [outcomes[source.path] for source in sources]


def _name(source: Source, old: Row | None) -> str:
    return old["name"] if old and not source.in_folder else source.name


def model_properties(file: PreparedFile, options: ReadOptions, old: Row | None = None) -> Row:
    """Those of an unreadable file are of a model that holds nothing."""
    source = file.source
    return {
        "name": _name(source, old),
        "path": source.path,
        "member": source.member,
        # It tells how far up the files that the model names may lie.
        "in_folder": (source.in_folder and "/" in source.whole_file.name) or None,
        "read_with": options.digest,
        "loaded_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "readable": not file.deviation,
        "complete": False,
        **dict.fromkeys(("size", "instances", "references", "faces"), 0),
        **dict.fromkeys(("sha256", "stamp", "originating_system", "preprocessor", "time_stamp"), ""),
        "schemas": [],
        "labels": [],
        MEASURED.mark: MEASURED.version if file.is_measured else None,
        **({} if file.deviation else file.properties),
    }


class _Run:
    def __init__(
        self,
        store: Store,
        options: ReadOptions,
        stored: dict[str, Row],
        on_read: OnRead,
        ahead: Ahead,
        visitors: set[str] | None,
    ) -> None:
        self._store, self._options, self._stored = store, options, stored
        self._on_read, self._ahead, self._visitors = on_read, ahead, visitors
        self._new_stamps: list[list[Any]] = []

    def load_all(self, sizes: Sizes, progress: Progress) -> dict[str, Loaded]:
        jobs, task = Jobs(sizes, progress), f"Loading {len(sizes):,} file{'s' * (len(sizes) > 1)}"
        outcomes = jobs.run(task, lambda group: self._load(group, jobs), spare_threads=self._store.cores)
        if self._new_stamps:
            self._store.write(UPDATE_MODELS, rows=self._new_stamps)
        return {outcome.path: outcome for some in outcomes for outcome in some}

    def _load(self, sizes: Sizes, jobs: Jobs) -> list[Loaded]:
        # These are imported only when there is something to read.
        from ..measurements.pictures import link_pictures
        from .prepare import prepare
        from .writer import Writer

        started, size = time.monotonic(), sum(sizes.values())
        preparing, writing = jobs.stage(_PREPARING_SHARE * size), jobs.stage((1 - _PREPARING_SHARE) * size)
        old = filter(None, (self._stored.get(source.path) for source in sizes))
        known = {
            row["path"]: row["sha256"] for row in old if row["read_with"] == self._options.digest and row["sha256"]
        }
        with pending_models(self._store) as pending:
            with Writer(self._store, pending) as writer:
                files, fragments = self._ahead.take(sizes) or jobs.call(
                    prepare, (sizes, known, self._options), writer.add, preparing
                )
                preparing(1)
                new = {file.key: file for file in files if file.key and file.sha256 != known.get(file.source.path)}
                if new:
                    self._on_read({label for file in new.values() for label in file.properties["labels"]})
                for number, fragment in enumerate(fragments):
                    if fragment.key in new:
                        writing(number / len(fragments))
                        writer.add(fragment)
            link_pictures(self._store, [(key, mesh) for key, file in new.items() for mesh in file.meshes])
            writing(1)
            if new:
                seconds = {"load_seconds": round(time.monotonic() - started, 3)}
                pending.publish({key: self._properties(file) | seconds for key, file in new.items()}, self._visitors)
        return [self._outcome(file, known.get(file.source.path)) for file in files]

    def _outcome(self, file: PreparedFile, known: str | None) -> Loaded:
        source, old = file.source, self._stored.get(file.source.path)
        if old and file.sha256 == known:
            return self._same_content(source, old, file.stamp, file.members)
        if file.key:
            return Loaded(_name(source, old), source.path, "replaced" if old else "added", file.key, None, file.members)
        return self._unreadable(file)

    def _same_content(self, source: Source, old: Row, new_stamp: str, members: list[str]) -> Loaded:
        if not old["readable"]:
            self._store.write(_SET_READABLE, path=source.path, stamp="", deviation=None, error=None, members=members)
        self._new_stamps.append([old["key"], {"stamp": new_stamp}])
        return Loaded(
            _name(source, old), source.path, "unchanged" if old["readable"] else "replaced", old["key"], None, members
        )

    def _unreadable(self, file: PreparedFile) -> Loaded:
        source, deviation, old = file.source, file.deviation or {}, self._stored.get(file.source.path)
        key = old["key"] if old else new_key()
        if not old:
            with pending_models(self._store) as pending:
                pending.publish({key: self._properties(file)}, self._visitors)
        error = (f"line {deviation['line']}: " if deviation.get("line") else "") + deviation["message"]
        # A stamp vouches for the options in `read_with`, and those describe the content that stays.
        vouches = not old or old["read_with"] == self._options.digest
        self._store.write(
            _SET_READABLE,
            path=source.path,
            stamp=file.stamp * vouches,
            deviation=deviation,
            error=error,
            members=file.members,
        )
        return Loaded(_name(source, old), source.path, "unreadable", key, error, file.members)

    def _properties(self, file: PreparedFile) -> Row:
        return model_properties(file, self._options, self._stored.get(file.source.path))
