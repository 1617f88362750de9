"""Compares each file that a sweep finds replaced with its stored model, and knows a renamed one again."""

from __future__ import annotations

import pickle
import secrets
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import msgspec

from ..errors import StepgraphError
from ..log import log_caught
from ..progress import Progress
from ..revisions.diff import Diff
from ..revisions.snapshot import Snapshot, read_snapshot
from ..rules.check import Checker
from ..rules.fingerprints import Successor
from ..rules.results import CheckResult, ModelResult
from ..store.connection import Store
from ..store.models import list_models
from ..store.waiting import in_chunks
from .inventory import Inventory
from .isolation import isolating
from .renames import Renames
from .results import Revision
from .survey import Survey

_FILE = """
UNWIND $rows AS row
MATCH (file:StepgraphFile {folder: $folder, name: row[0]}) USING INDEX SEEK file:StepgraphFile(folder, name)
"""
_READ_KEPT = f"{_FILE} WHERE file.revision IS NOT NULL RETURN file.name AS name, file.revision AS text"
_KEEP = f"{_FILE} SET file.revision = row[1]"


class Compared(msgspec.Struct):
    """It stays on the file's record until a sweep has reported it, since the earlier model is gone by then."""

    sha256: str
    revision: Revision
    # As `Diff.carried` gives it.
    carried: dict[str, Successor] = {}


class _Earlier(NamedTuple):
    # The file that holds its snapshot, since many of those may not fit in memory.
    file: Path
    result: ModelResult | None


class Revisions:
    """Make it before any model is replaced or removed. `spool` is a private folder for its files."""

    def __init__(
        self, store: Store, survey: Survey, replaced: list[str], spool: Path, seconds: float, progress: Progress
    ) -> None:
        self._store, self._survey, self._replaced = store, survey, replaced
        self._spool, self._seconds, self._progress = spool, seconds, progress
        self._renames = Renames(store, survey)
        self._earlier: dict[str, _Earlier] = {}
        # For a file without a snapshot, why it has none.
        self._causes: dict[str, str] = {}

    def remember(self, checker: Checker) -> None:
        """Reads the models that are about to go, with their findings."""
        inventory, names = self._survey.inventory, list[str]()
        for name in (*self._replaced, *self._renames.departed):
            model = inventory.models.get(name)
            if model and not model.readable:
                self._causes[name] = "the earlier file could not be read"
            elif not model or model.content != inventory.files[name].content:
                self._causes[name] = "the model that the last sweep saw has been replaced or removed since"
            else:
                names.append(name)
        if not names:
            return
        sources = [inventory.source_of(name) for name in names]
        checks = isolating(sources, lambda some: checker.check(self._store, [s.path for s in some], Progress()), {})
        results = {model.key: model for check in checks for model in check.models}
        self._progress.start("Reading the earlier revisions", len(names))

        def read(name: str) -> None:
            key, file = inventory.models[name].key, self._spool / secrets.token_hex(8)
            try:
                with file.open("wb") as stream:
                    pickle.dump(self._snapshot(key, name), stream)
                self._earlier[name] = _Earlier(file, results.get(key))
            except Exception as error:
                log_caught()
                self._causes[name] = _cause(error)
            self._progress.advance(1)

        in_chunks(names, 1, lambda some: read(some[0]), self._store.cores)

    def compare(self, check: CheckResult, inventory: Inventory) -> dict[str, Compared]:
        """Gives the comparisons by the files' present names. A renamed file gets its new name in the graph."""
        results = {model.name: model for model in check.models if model.status != "unreadable"}
        pending = [name for name in self._replaced if name in results]
        rows = (
            self._store.read(_READ_KEPT, folder=inventory.folder, rows=[[name] for name in pending]) if pending else []
        )
        kept = {row["name"]: msgspec.json.decode(row["text"], type=Compared) for row in rows}
        found = {name: each for name, each in kept.items() if each.sha256 == inventory.models[name].sha256}
        pending = [name for name in pending if name not in found]
        self._progress.start("Comparing the revisions", len(pending))
        compared = in_chunks(
            pending, 1, lambda some: self._compare(some[0], results[some[0]], inventory)[0], self._store.cores
        )
        fresh = dict(zip(pending, compared, strict=True))
        renamed: dict[str, str] = {}
        for old, new in self._renames.candidates(self._earlier, results):
            if old not in renamed.values() and new not in renamed:
                each, diff = self._compare(old, results[new], inventory)
                if diff and self._renames.is_next_revision(old, new, diff):
                    fresh[new], renamed[new] = each, old
        self._survey.follow(self._store, renamed)
        if rows := [[name, msgspec.json.encode(each).decode()] for name, each in fresh.items()]:
            self._store.write(_KEEP, folder=inventory.folder, rows=rows)
        return dict(sorted((found | fresh).items()))

    def _compare(self, name: str, result: ModelResult, inventory: Inventory) -> tuple[Compared, Diff | None]:
        before, cause = self._earlier.get(name), self._causes.get(name)
        origin = self._survey.moved.get(name) if name == result.name else name
        revision, sha256 = (
            Revision(result.name, result.path, "unknown", "", None, origin),
            inventory.models[result.name].sha256,
        )
        try:
            if before:
                # Only this process can write to the spool.
                old: Snapshot = pickle.loads(before.file.read_bytes())
                diff = Diff(old, self._snapshot(result.key, result.name), seconds=self._seconds)
                found = diff.result
                summary = "saved again, " * (found.shape == "same") + found.summary
                distance = found.deviation.distance if found.deviation else None
                revision = replace(revision, shape=found.shape, summary=summary, deviation=distance)
                return Compared(sha256, revision, diff.carried(before.result, result) if before.result else {}), diff
        except Exception as error:
            log_caught()
            cause = _cause(error)
        finally:
            self._progress.advance(1)
        return Compared(sha256, replace(revision, summary=f"not compared: {cause}")), None

    def _snapshot(self, key: str, name: str) -> Snapshot:
        return read_snapshot(self._store, list_models(self._store, [key])[0], name)


def _cause(error: Exception) -> str:
    """Whatever goes wrong with one comparison, the sweep goes on. If the server has gone, its next step says so."""
    if isinstance(error, MemoryError):
        return "there was too little memory"
    return str(error) if isinstance(error, StepgraphError) else f"unexpected {type(error).__name__}: {error}"
