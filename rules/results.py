"""What a check returns. The fields are the keys of its JSON."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from .catalogue import SEVERITIES, Rule, Severity

FailOn = Literal["info", "warning", "error", "never"]
# docs/glossary.md says what each means.
Shape = Literal["manifold", "open", "non-manifold", "no faces", "unknown", "unreadable"]
# The start of the note on a model for which `--express` has no schema.
NO_SCHEMA = "the EXPRESS rules: no schema was given for "


def milder(one: Severity, other: Severity) -> Severity:
    return one if SEVERITIES.index(one) < SEVERITIES.index(other) else other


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


@dataclass(slots=True)
class ModelResult:
    name: str
    path: str
    key: str
    status: Literal["passed", "failed", "unreadable"]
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


@dataclass(slots=True)
class CheckResult:
    models: list[ModelResult]
    rules: list[Rule]
    fail_on: FailOn

    @property
    def failed(self) -> bool:
        """Whether the command line would exit with 1."""
        return self.fail_on != "never" and any(model.status != "passed" for model in self.models)
