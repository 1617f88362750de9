"""One sweep: brings the repository in line with a folder, checks it, and compares with the last time."""

from __future__ import annotations

import time
import zlib
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from ..loader.external import remove_with_references
from ..loader.load import Loaded
from ..loader.sources import Source, settled_stamp
from ..log import log_caught
from ..progress import Progress
from ..rules.check import Checker
from ..rules.fingerprints import Successor
from ..rules.results import EDITED, CheckResult
from ..rules.settings import Settings
from ..store.connection import Store
from .baseline import Baseline
from .comparison import Comparison, compare
from .inventory import Content, FileRecord, Inventory
from .isolation import isolating
from .judge import Judge
from .known import KnownFindings
from .record import Record
from .results import Action, SweepResult, SweepSummary, SweptFile
from .scope import Scope
from .survey import Survey

if TYPE_CHECKING:
    from .revisions import Revisions


@dataclass(frozen=True)
class SweepOptions:
    root: Path
    scope: Scope
    dry_run: bool
    allow_empty: bool
    fail_on_new: bool
    baseline: Baseline | None
    update_baseline: bool


class Sweep:
    def __init__(
        self, connect: Callable[[], Store], options: SweepOptions, settings: Settings, progress: Progress
    ) -> None:
        self._started, self._started_at = time.monotonic(), datetime.now(UTC).isoformat(timespec="seconds")
        store = connect()
        self._store, self._options, self._settings, self._progress = store, options, settings, progress
        progress.start("Listing the folder")
        self._survey = Survey(
            store, options.root, options.scope, dry_run=options.dry_run, allow_empty=options.allow_empty
        )
        # For each file that could not be loaded or checked, why not.
        self._failures: dict[str, str] = {}

    def preview(self, deliver: Callable[[SweepResult], None]) -> SweepResult:
        inventory = self._survey.inventory
        files: list[SweptFile] = []
        for source in self._survey.sources:
            content, record = inventory.content_of(source), inventory.files.get(source.name)
            model = inventory.models.get(source.name)
            still_unreadable = bool(model and not model.readable and record and record.content == content)
            files.append(self._swept(source, content, None, unreadable=not content or still_unreadable))
        result = self._result(CheckResult([], [], self._settings.fail_on), files, Comparison(), [])
        deliver(result)
        return result

    def run(
        self,
        load: Callable[[list[Source]], list[Loaded]],
        judge: Judge,
        deliver: Callable[[SweepResult], None],
    ) -> SweepResult:
        store, survey, checker = self._store, self._survey, judge.checker
        with TemporaryDirectory(prefix="stepgraph-") as spool:
            revisions = self._earlier_revisions(Path(spool), checker)
            inventory = self._load(load)
            check = judge.finish(self._check(checker))
            compared = revisions.compare(check, inventory) if revisions else {}
        if compared:
            inventory = Inventory.read(store, self._options.root, lock=False)

        sources = [source for source in survey.sources if source.name not in self._failures]
        solids = {model.name: model.solids for model in check.models if model.status != "unreadable"}
        records = {s.name: _record_of(s, inventory, solids.get(s.name)) for s in sources}
        files = [
            self._swept(s, records[s.name].content, solids.get(s.name), unreadable=s.name not in solids)
            for s in sources
        ]

        record = Record(store, inventory.folder, self._options.scope.shard, self._scope())
        changes = self._compare(record.findings, check, inventory, checker, {n: c.carried for n, c in compared.items()})
        summary = self._summary(check, changes)
        keep = self._settings.keep_sweeps
        trend = [*record.comparable, summary][-keep:]
        shown = self._against_baseline(check, inventory, records, checker) or changes
        result = self._result(check, files, shown, trend)
        result.since = next((each.started_at for each in reversed(record.sweeps.values())), None)
        result.revisions = [each.revision for each in compared.values()]
        deliver(result)
        record.add(
            summary,
            changes,
            result.revisions,
            lambda tx: inventory.update(tx, records, survey.removed, survey.subfolders()),
        )
        record.prune(keep - 1)
        return result

    def _earlier_revisions(self, spool: Path, checker: Checker) -> Revisions | None:
        survey = self._survey
        if not (replaced := survey.replaced()) and not survey.removed:
            return None
        # A night without a change does not pay for this import.
        from .revisions import Revisions

        revisions = Revisions(self._store, survey, replaced, spool, self._settings.diff_seconds, self._progress)
        revisions.remember(checker)
        return revisions

    def _load(self, load: Callable[[list[Source]], list[Loaded]]) -> Inventory:
        store, survey = self._store, self._survey
        inventory = survey.inventory
        if gone := [n for n in survey.removed + survey.left_behind if n in inventory.models]:
            self._progress.start("Removing the models of deleted files")
            remove_with_references(store, [inventory.models[name].key for name in gone])
        loaded = [each for some in isolating(survey.sources, load, self._failures) for each in some]
        edited = {each.path for each in loaded if each.edited and not each.error}
        self._failures |= {source.name: EDITED for source in survey.sources if source.path in edited}
        if any(each.action != "unchanged" for each in loaded):
            inventory = Inventory.read(store, self._options.root, lock=False)
        return inventory

    def _check(self, checker: Checker) -> CheckResult:
        names = {source.path: source.name for source in self._survey.sources}
        parts = isolating(
            [source for source in self._survey.sources if source.name not in self._failures],
            lambda some: checker.check(self._store, [source.path for source in some], self._progress),
            self._failures,
        )
        models = [model for part in parts for model in part.models]
        for model in models:
            # A command on another folder may have renamed it meanwhile.
            model.name = names.pop(model.path)
        for name in names.values():
            self._failures.setdefault(name, "another command removed its model meanwhile")
        rules = {rule.id: rule for part in parts for rule in part.rules}
        notes = [*dict.fromkeys(note for part in parts for note in part.notes)]
        if models and not self._options.scope.shard:
            notes += checker.unmatched_patterns()
        return CheckResult(models, list(rules.values()), self._settings.fail_on, notes)

    def _scope(self) -> str:
        """Sums up which files and rules this sweep covers. It is empty for all files and the default rules."""
        settings, survey = self._settings, self._survey
        files = *self._options.scope.patterns, sorted({*self._failures, *survey.out_of_reach}), bool(survey.problems)
        rules = sorted(settings.select), sorted(settings.ignore), settings.per_path_ignores
        parts = *files, *rules, settings.thorough, settings.all_faces, bool(settings.express)
        if any(demands := (settings.accept.demands(), settings.profile, settings.per_path_profiles)):
            parts = *parts, *demands
        return f"{zlib.crc32(repr(parts).encode()):08x}" if any(parts) else ""

    def _own(self, findings: KnownFindings) -> KnownFindings:
        scope = self._options.scope
        return {name: some for name, some in findings.items() if scope.selects(name) and scope.owns(name)}

    def _compare(
        self,
        before: KnownFindings,
        check: CheckResult,
        inventory: Inventory,
        checker: Checker,
        carried: dict[str, dict[str, Successor]],
    ) -> Comparison:
        survey, in_scope = self._survey, self._own(before)
        skipped = {*self._failures, *survey.out_of_reach, *filter(survey.listing.unlisted, in_scope)}
        return compare(
            in_scope,
            check,
            {name for name, model in inventory.models.items() if model.complete},
            skipped,
            self._started_at,
            coverage_of=checker.coverage,
            carried=carried,
        )

    def _against_baseline(
        self, check: CheckResult, inventory: Inventory, records: dict[str, FileRecord], checker: Checker
    ) -> Comparison | None:
        if not (baseline := self._options.baseline):
            return None
        scope, listing = self._options.scope, self._survey.listing
        contents = {name: record.content for name, record in records.items()}
        missing = [name for name in baseline.names() if scope.selects(name) and name not in listing.sources]
        baseline.follow_moves((name for name in missing if not listing.unlisted(name)), contents)
        before = baseline.findings()
        changes = self._compare(before, check, inventory, checker, {})
        if self._options.update_baseline:
            accepted = changes.unchanged + changes.new
            baseline.update(self._own(before), accepted + changes.not_checked, contents)
            self._progress.note(f"Wrote {baseline.file}. Findings newly accepted: {len(changes.new):,}.")
            changes.unchanged, changes.new = accepted, []
        return changes

    def _swept(self, source: Source, content: Content | None, solids: int | None, *, unreadable: bool) -> SweptFile:
        record, moved_from = (
            self._survey.inventory.files.get(source.name),
            self._survey.moved.get(source.name),
        )
        action: Action = "unchanged"
        if unreadable:
            action = "unreadable"
        elif record and record.content != content:
            action = "replaced"
        elif moved_from:
            action = "moved"
        elif not record:
            action = "added"
        lost = max(record.solids - solids, 0) if record and record.solids and solids is not None else 0
        return SweptFile(source.name, source.path, action, moved_from, lost)

    def _summary(self, check: CheckResult, changes: Comparison) -> SweepSummary:
        statuses = Counter(model.status for model in check.models)
        severities = Counter(finding.standing for model in check.models for finding in model.findings)
        return SweepSummary(
            started_at=self._started_at,
            seconds=round(time.monotonic() - self._started, 3),
            models=len(check.models),
            passed=statuses["passed"],
            failed=statuses["failed"],
            unreadable=statuses["unreadable"],
            errors=severities["error"],
            warnings=severities["warning"],
            new=len(changes.new),
            fixed=len(changes.fixed),
            unchanged=len(changes.unchanged),
            dropped=len(changes.dropped),
        )

    def _result(
        self, check: CheckResult, files: list[SweptFile], changes: Comparison, trend: list[SweepSummary]
    ) -> SweepResult:
        survey, options = self._survey, self._options
        path_of = survey.inventory.path_of
        files = files + [SweptFile(name, path_of(name), "removed") for name in survey.removed]
        files += [SweptFile(name, path_of(name), "skipped") for name in (*survey.out_of_reach, *self._failures)]
        return SweepResult(
            folder=survey.inventory.folder,
            shard=options.scope.shard,
            dry_run=options.dry_run,
            check=check,
            files=sorted(files, key=lambda file: file.name),
            new=[known.finding for known in changes.new],
            fixed=[known.finding for known in changes.fixed],
            unchanged=[known.finding for known in changes.unchanged],
            dropped=[known.finding for known in changes.dropped],
            not_checked=[known.finding for known in changes.not_checked],
            trend=trend,
            problems=survey.problems + [f"{name}: {cause}" for name, cause in sorted(self._failures.items())],
            baseline=str(options.baseline.file) if options.baseline else None,
            fail_on_new=options.fail_on_new or bool(options.baseline),
        )


def _record_of(source: Source, inventory: Inventory, solids: int | None) -> FileRecord:
    if (model := inventory.models.get(source.name)) and model.readable:
        return FileRecord(*model.content, None, solids)
    old = inventory.files.get(source.name)
    try:
        # Taken before the file is hashed, so that a change meanwhile leaves it out of date.
        now = settled_stamp(source.file.stat())
    except OSError:
        log_caught()
        now = ""
    if content := inventory.content_of(source):
        return FileRecord(*content, now, old and old.solids)
    return FileRecord(*old.content, None, old.solids) if old else FileRecord(0, "")
