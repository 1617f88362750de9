"""What a check returns. The fields are the keys of its JSON."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from ..notebook import Record, Tabular, record_of
from ..wording import counted
from .catalogue import SEVERITIES, Rule, Severity

FailOn = Literal["info", "warning", "error", "never"]
# docs/glossary.md says what each of these words means.
Status = Literal["passed", "failed", "unreadable", "edited"]
Shape = Literal["manifold", "open", "non-manifold", "no faces", "unknown", "unreadable"]
# Why a model that is `edited` does not answer for its file.
EDITED = (
    "a query has edited its model. `stepgraph export` saves the edit, "
    "and after `stepgraph remove` the file is loaded again"
)
EDITED_NOTE = f"the file as it is written, since {EDITED}"
# The start of the note on a model for which `--express` has no schema.
NO_SCHEMA = "the EXPRESS rules: no schema was given for "


def milder(one: Severity, other: Severity) -> Severity:
    return one if SEVERITIES.index(one) < SEVERITIES.index(other) else other


@dataclass(frozen=True, slots=True)
class Waiver:
    """Accepts one finding. The dates are written as 2026-03-31, and `until` is the last day."""

    # The path of the STEP file from the folder of the waivers, or a pattern for it.
    file: str
    rule: str
    reason: str
    author: str
    date: str
    until: str | None
    # Of the finding, when it was waived.
    message: str

    def __str__(self) -> str:
        return f"waived by {self.author} on {self.date}{f', until {self.until}' * bool(self.until)}: {self.reason}"


@dataclass(frozen=True, slots=True)
class IdleWaiver:
    """A waiver that accepts nothing in this check."""

    state: Literal["expired", "grown", "unused"]
    waiver: Waiver
    # The name of the model and the fingerprint of the finding that it was for, if those are still there.
    model: str | None = None
    fingerprint: str | None = None

    def __str__(self) -> str:
        waiver = self.waiver
        why = {
            "expired": f"expired on {waiver.until}",
            "grown": "has ended, since the fault has grown",
            "unused": "is unused, since " + ("its finding is gone" if self.model else "its file is gone"),
        }[self.state]
        return f"The waiver of {waiver.rule} in {self.model or waiver.file} {why}. It was for: {waiver.message}."


@dataclass(slots=True)
class Finding:
    rule: str
    severity: Severity
    # None for a finding about the file as a whole.
    instance: int | None
    line: int | None
    related: list[int]
    message: str
    entity: str | None = None
    product: str | None = None
    point: list[float] | None = None
    undecided: bool = False
    # The representations that hold the instance.
    representations: list[int] = field(default_factory=list[int])
    # Unique in its model, and the same after the file is renumbered or a product is renamed.
    fingerprint: str = ""
    # What was measured, and what is allowed, both in this unit.
    value: float | None = None
    limit: float | None = None
    unit: str | None = None
    # Opaque. A later sweep tells by it whether the finding has grown or moved.
    trace: str = ""
    # For a compiled rule, stepgraph's own rule for the same fault, if it has one.
    same_as: str | None = None
    # `point` in millimetres, if it is a point in space.
    point_mm: list[float] | None = None
    # A check adds these two to what the graph stores.
    remedy: str = ""
    waived: Waiver | None = None

    @property
    def standing(self) -> Severity | Literal["waived"]:
        """The word under which reports list and count it."""
        return "waived" if self.waived else self.severity


def position(finding: Finding) -> tuple[int, int, str]:
    """The order of one rule's findings."""
    return finding.line or 0, finding.instance or 0, finding.message


@dataclass(slots=True)
class Verdict:
    """About one representation. None stands for "cannot be said"."""

    instance: int
    line: int
    name: str
    product: str | None
    claims: Literal["508", "509", "514"] | None
    conforms: bool | None
    manifold: bool | None
    broken_rules: list[str]
    remark: str | None


@dataclass(slots=True, repr=False)
class ModelResult(Tabular):
    name: str
    path: str
    key: str
    status: Status
    instances: int
    references: int
    faces: int
    # None if there are no faces, part of the file was lost, or a rule that decides it was left out.
    manifold: bool | None
    findings: list[Finding]
    representations: list[Verdict]
    # For each rule that ran, how many subjects it examined.
    examined: dict[str, int]
    not_checked: list[str]
    # The unit that most of its representations use, and the sides of the box round its shapes, in millimetres.
    length_unit: str | None = None
    size_mm: list[float] | None = None
    # Whether its file could not be found, so that this is the result of what the file held when it was last read.
    out_of_reach: bool = False
    # The EXPRESS schema whose rules were applied, and why each of some rules could not be evaluated, or only in part.
    express_schema: str | None = None
    not_evaluated: dict[str, str] = field(default_factory=dict[str, str])
    # `manifold` in the word that the reports use, which also tells an open shape from a closed one.
    shape: Shape = "unknown"
    # How many B-rep solids the file holds, however often each is placed.
    solids: int = 0
    # Of the content that was checked.
    sha256: str = ""
    # The name of the profile that it was held to, and the keys of `[accept]` that were in force, with their values.
    profile: str | None = None
    requirements: dict[str, Any] = field(default_factory=dict[str, Any])
    # The least severity that fails it.
    fail_on: Severity = "error"
    # The requirements that a selection of rules left out.
    unjudged: list[str] = field(default_factory=list[str])
    # Whether it passed with every requirement judged. None if it passed without some.
    accepted: bool | None = None

    def fails(self, finding: Finding, fail_on: FailOn = "never") -> bool:
        """Tells whether one of its findings makes it fail, by its own `fail_on` or by this one."""
        least = self.fail_on if fail_on == "never" else milder(fail_on, self.fail_on)
        return not finding.waived and SEVERITIES.index(finding.severity) >= SEVERITIES.index(least)

    def judge(self) -> None:
        """Sets `status` and `accepted` from the findings."""
        if self.status in ("passed", "failed"):
            self.status = "failed" if any(map(self.fails, self.findings)) else "passed"
        self.accepted = self.status == "passed" and (None if self.unjudged else True)

    def _summary(self) -> str:
        return f"{self.name}, {self.status}, {self.shape}, {counted(len(self.findings), 'finding')}"

    def _tables(self) -> Mapping[str, Iterable[Record]]:
        return {"findings": _findings([self]), "representations": map(record_of, self.representations)}


def _findings(models: Iterable[ModelResult]) -> Iterable[Record]:
    columns = ("rule", "line", "instance", "entity", "product", "message", "value", "limit", "unit")
    return ({"model": m.name, "severity": f.standing} | record_of(f, *columns) for m in models for f in m.findings)


@dataclass(slots=True, repr=False)
class CheckResult(Tabular):
    models: list[ModelResult]
    rules: list[Rule]
    fail_on: FailOn
    # Sentences about settings that had no effect.
    notes: list[str] = field(default_factory=list[str])
    idle_waivers: list[IdleWaiver] = field(default_factory=list[IdleWaiver])

    @property
    def failed(self) -> bool:
        """Whether the command line would exit with 1."""
        return self.fail_on != "never" and any(model.status != "passed" for model in self.models)

    def _summary(self) -> str:
        statuses = sorted(Counter(model.status for model in self.models).items())
        return ", ".join([counted(len(self.models), "model"), *(f"{count:,} {status}" for status, count in statuses)])

    def _tables(self) -> Mapping[str, Iterable[Record]]:
        def row(model: ModelResult) -> Record:
            counts = Counter(finding.standing for finding in model.findings)
            own = record_of(model, "name", "status", "shape", "faces", "solids", "length_unit", "size_mm")
            return own | {"errors": counts["error"], "warnings": counts["warning"]}

        return {"models": map(row, self.models), "findings": _findings(self.models)}
