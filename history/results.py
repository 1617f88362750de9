"""What a sweep returns. The fields are the keys of its JSON."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

# Release 0.1 had these three here, so programs import them from here.
from ..audit.results import AuditResult as AuditResult
from ..audit.results import Cell as Cell
from ..audit.results import Table as Table
from ..rules.catalogue import SEVERITIES, Severity
from ..rules.results import CheckResult

Action = Literal["added", "replaced", "moved", "removed", "unreadable", "skipped", "unchanged"]


@dataclass(frozen=True, slots=True)
class SweptFile:
    """What a sweep did about one file. Why one is `skipped` is among the sweep's `problems`."""

    name: str
    path: str
    action: Action
    moved_from: str | None = None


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


@dataclass(slots=True)
class SweepResult:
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
    # The recorded sweeps of this folder and shard, oldest first, ending with this one.
    trend: list[SweepSummary]
    # Why part of the folder could not be swept. With any, the command line exits with 2.
    problems: list[str]
    baseline: str | None
    fail_on_new: bool
    # Earlier findings that this sweep could not look for, and so does not call fixed.
    not_checked: list[SweptFinding] = field(default_factory=list[SweptFinding])

    @property
    def failed(self) -> bool:
        """Whether the command line would exit with a status other than 0."""
        fail_on = self.check.fail_on
        if self.problems or fail_on == "never":
            return bool(self.problems)
        if not self.fail_on_new:
            return self.check.failed
        return any(SEVERITIES.index(finding.severity) >= SEVERITIES.index(fail_on) for finding in self.new)
