"""What the reports of a check, a sweep and an audit have in common."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

from ..audit.results import AuditResult
from ..history.results import SweepResult, SweptFinding
from ..rules.results import CheckResult, Finding, ModelResult
from .folding import Entry, fold

Result = CheckResult | SweepResult | AuditResult


def check_of(result: Result) -> CheckResult:
    return result if isinstance(result, CheckResult) else result.check


def problems_of(result: Result) -> list[str]:
    return result.problems if isinstance(result, SweepResult) else []


class Changes:
    """How a sweep's findings compare with the last sweep's or the baseline's. Empty for other results."""

    def __init__(self, result: Result) -> None:
        self._sweep = result if isinstance(result, SweepResult) else None
        self._unchanged = {(f.model, f.fingerprint) for f in (self._sweep.unchanged if self._sweep else ())}

    def of(self, model: ModelResult, finding: Finding) -> Literal["new", "unchanged"] | None:
        if not self._sweep:
            return None
        return "unchanged" if (model.name, finding.fingerprint) in self._unchanged else "new"

    def folded(self, model: ModelResult) -> list[Entry[Finding]]:
        """What is new never shares an entry with what is not."""
        return fold(model.findings, lambda finding: self.of(model, finding))

    def folded_past(self) -> list[tuple[str, Entry[SweptFinding]]]:
        gone = {"fixed": self._sweep.fixed, "dropped": self._sweep.dropped} if self._sweep else {}
        return [(change, entry) for change, some in gone.items() for entry in fold(some, lambda f: f.model)]

    def past(self) -> Iterator[tuple[str, SweptFinding]]:
        """The findings that are gone, each after `fixed` or `dropped`."""
        if self._sweep:
            yield from (("fixed", finding) for finding in self._sweep.fixed)
            yield from (("dropped", finding) for finding in self._sweep.dropped)
