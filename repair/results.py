"""What `repair` returns. The fields are the keys of its JSON."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from ..notebook import Record, Tabular, record_of
from ..rules.catalogue import Severity
from ..rules.results import Finding, Status

Form = Literal["508", "509"]


@dataclass(frozen=True, slots=True)
class Edit:
    """One statement, without its line ends. A new one has no `before` and no `line`, and a deleted one no `after`."""

    instance: int | None
    line: int | None
    before: str | None
    after: str | None


@dataclass(frozen=True, slots=True)
class Cause:
    """A finding, or the request to convert a representation. Lines are those of the input."""

    rule: str
    severity: Severity
    instance: int | None
    line: int | None
    message: str

    @staticmethod
    def of(finding: Finding) -> Cause:
        return Cause(finding.rule, finding.severity, finding.instance, finding.line, finding.message)


@dataclass(slots=True)
class Repair:
    # What was done, in words.
    text: str
    findings: list[Cause]
    edits: list[Edit]
    # Of a stitch: the largest gap that it bridges.
    gap_mm: float | None = None


@dataclass(frozen=True, slots=True)
class Left:
    """An error that the output still has, or a lesser finding that `repair` has a recipe for."""

    finding: Cause
    reason: str


@dataclass(slots=True)
class RepairedFile:
    name: str
    path: str
    # None in a dry run, and for a file that cannot be read.
    output: str | None
    # Of the input, and of the output.
    status_before: Status
    status: Status
    repairs: list[Repair] = field(default_factory=list[Repair])
    left: list[Left] = field(default_factory=list[Left])


@dataclass(slots=True, repr=False)
class RepairResult(Tabular):
    files: list[RepairedFile]
    dry_run: bool

    @property
    def failed(self) -> bool:
        """Whether the command line would exit with a status other than 0."""
        return any(file.status != "passed" for file in self.files)

    def _summary(self) -> str:
        passed = sum(file.status == "passed" for file in self.files)
        return (
            f"{sum(len(file.repairs) for file in self.files):,} repairs, {passed:,} of {len(self.files):,} files pass"
        )

    def _tables(self) -> Mapping[str, Iterable[Record]]:
        repairs = ((file.name, repair) for file in self.files for repair in file.repairs)
        return {
            "edits": ({"file": name, "repair": r.text} | record_of(edit) for name, r in repairs for edit in r.edits),
            "left": (
                {"file": f.name} | record_of(e.finding) | {"reason": e.reason} for f in self.files for e in f.left
            ),
        }
