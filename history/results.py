"""What a sweep returns. The fields are the keys of its JSON."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Literal

# The first release had these three here, so programs import them from here.
from ..audit.results import AuditResult as AuditResult, Cell as Cell, Table as Table
from ..notebook import Record, Tabular, record_of
from ..revisions.results import DiffShape
from ..rules.catalogue import Severity
from ..rules.results import CheckResult

Action = Literal["added", "replaced", "moved", "removed", "unreadable", "skipped", "unchanged"]


@dataclass(frozen=True, slots=True)
class SweptFile:
    """What a sweep did about one file. Why one is `skipped` is among the sweep's `problems`."""

    name: str
    path: str
    action: Action
    moved_from: str | None = None
    # How many solids fewer it holds than at the last sweep.
    solids_lost: int = 0


@dataclass(frozen=True, slots=True)
class Revision:
    """How a replaced file compares with what the last sweep saw."""

    name: str
    path: str
    shape: DiffShape
    summary: str
    # The largest, in millimetres.
    deviation: float | None
    moved_from: str | None


@dataclass(frozen=True, slots=True)
class SweptFinding:
    """A finding in the history. While it lasts, `model` and `fingerprint` lead to it in `check`."""

    model: str
    fingerprint: str
    rule: str
    severity: Severity
    # These three are as the finding was last seen.
    message: str
    line: int | None
    product: str | None
    # When the sweep that first reported it started.
    first_seen: str


@dataclass(frozen=True, slots=True)
class SweepSummary:
    """A `Sweep` node: the counts of one sweep."""

    started_at: str
    seconds: float
    models: int
    passed: int
    failed: int
    unreadable: int
    errors: int
    warnings: int
    new: int
    fixed: int
    unchanged: int
    dropped: int


@dataclass(slots=True, kw_only=True, repr=False)
class BaselineResult(CheckResult):
    """The result of a check against a baseline. Its lists are as in a sweep's."""

    KINDS: ClassVar = ("new", "fixed", "unchanged", "not_checked")

    baseline: str
    new: list[SweptFinding]
    fixed: list[SweptFinding]
    unchanged: list[SweptFinding]
    not_checked: list[SweptFinding]

    @property
    def failed(self) -> bool:
        """Whether the command line would exit with 1."""
        is_edited = any(model.status == "edited" for model in self.models)
        return self.fail_on != "never" and (is_edited or _fails_anew(self, self.new))


@dataclass(slots=True, repr=False)
class SweepResult(Tabular):
    folder: str
    # Such as "2/4".
    shard: str | None
    # A dry run fills in `files` and `problems` alone.
    dry_run: bool
    check: CheckResult
    files: list[SweptFile]
    # Since the last sweep, or against the baseline file if there is one.
    new: list[SweptFinding]
    fixed: list[SweptFinding]
    unchanged: list[SweptFinding]
    # Those of deleted files, which nobody fixed.
    dropped: list[SweptFinding]
    # The recorded sweeps of this folder and shard that covered the same, oldest first, ending with this one.
    trend: list[SweepSummary]
    # Why part of the folder could not be swept. With any, the command line exits with 2.
    problems: list[str]
    baseline: str | None
    fail_on_new: bool
    # Earlier findings that this sweep could not look for, and so does not call fixed.
    not_checked: list[SweptFinding] = field(default_factory=list[SweptFinding])
    # When the last sweep started, whatever it covered.
    since: str | None = None
    revisions: list[Revision] = field(default_factory=list[Revision])

    @property
    def failed(self) -> bool:
        """Whether the command line would exit with a status other than 0."""
        fail_on = self.check.fail_on
        if self.problems or fail_on == "never":
            return bool(self.problems)
        return _fails_anew(self.check, self.new) if self.fail_on_new else self.check.failed

    def _summary(self) -> str:
        return f"{self.folder}, {len(self.files):,} files, {len(self.new):,} findings new, {len(self.fixed):,} fixed"

    def _tables(self) -> Mapping[str, Iterable[Record]]:
        kinds = ("new", "fixed", "not_checked", "dropped", "unchanged")
        findings = ({"change": kind} | record_of(each) for kind in kinds for each in getattr(self, kind))
        return {"findings": findings} | {
            name: map(record_of, getattr(self, name)) for name in ("files", "trend", "revisions")
        }


def news(check: CheckResult, new: list[SweptFinding]) -> set[tuple[str | None, str | None]]:
    """Gives the model and the fingerprint of each finding that is new, or whose waiver has ended."""
    return {(each.model, each.fingerprint) for each in (*new, *check.idle_waivers)}


def _fails_anew(check: CheckResult, new: list[SweptFinding]) -> bool:
    reported = news(check, new)
    return any((m.name, f.fingerprint) in reported and m.fails(f) for m in check.models for f in m.findings)
