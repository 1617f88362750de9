"""What the reports of a check, a sweep and an audit have in common."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Literal

from ..audit.results import AuditResult
from ..history.results import BaselineResult, SweepResult, SweptFinding, news
from ..rules.folding import Entry, fold
from ..rules.results import CheckResult, Finding, ModelResult

Result = CheckResult | SweepResult | AuditResult


def check_of(result: Result) -> CheckResult:
    return result if isinstance(result, CheckResult) else result.check


def problems_of(result: Result) -> list[str]:
    return result.problems if isinstance(result, SweepResult) else []


def verdict_of(model: ModelResult) -> str:
    return "accepted" if model.accepted else "not judged" if model.accepted is None else "not accepted"


def verdicts_by_profile(check: CheckResult) -> list[str]:
    """Gives a sentence for each profile. There is none if nothing but the usual rules was demanded."""
    counts: dict[str | None, Counter[str]] = defaultdict(Counter)
    for model in check.models if any(model.profile or model.requirements for model in check.models) else ():
        counts[model.profile][verdict_of(model)] += 1
    return [
        (f"Under the profile {profile}: " if profile else "Under your settings: ")
        + ", ".join(f"{count:,} {verdict}" for verdict, count in sorted(counts[profile].items()))
        + "."
        for profile in sorted(counts, key=lambda name: name or "")
    ]


class Changes:
    """How the findings compare with the last sweep's or the baseline's. Empty for other results."""

    def __init__(self, result: Result) -> None:
        self._sweep = sweep = result if isinstance(result, SweepResult | BaselineResult) else None
        self._dropped = result.dropped if isinstance(result, SweepResult) else []
        self.first_seen = {
            (f.model, f.fingerprint): f.first_seen for f in (sweep.new + sweep.unchanged if sweep else ())
        }
        self._unchanged = {(f.model, f.fingerprint) for f in (sweep.unchanged if sweep else ())}
        only_new = result.fail_on_new if isinstance(result, SweepResult) else True
        self._excused = self._unchanged - news(check_of(result), []) if only_new else set[tuple[str, str]]()

    def __bool__(self) -> bool:
        return self._sweep is not None

    def excuses(self, model: ModelResult, finding: Finding) -> bool:
        """Tells whether a finding leaves the exit status alone, since it is known."""
        return (model.name, finding.fingerprint) in self._excused

    def of(self, model: ModelResult, finding: Finding) -> Literal["new", "unchanged"] | None:
        if not self._sweep:
            return None
        return "unchanged" if (model.name, finding.fingerprint) in self._unchanged else "new"

    def folded(self, model: ModelResult) -> list[Entry[Finding]]:
        """What is new never shares an entry with what is not."""
        return fold(model.findings, lambda finding: self.of(model, finding))

    def folded_past(self) -> list[tuple[str, Entry[SweptFinding]]]:
        sweep = self._sweep
        gone = {"fixed": sweep.fixed, "not checked": sweep.not_checked, "dropped": self._dropped} if sweep else {}
        return [(change, entry) for change, some in gone.items() for entry in fold(some, lambda f: f.model)]

    def past(self) -> Iterator[tuple[str, SweptFinding]]:
        """The findings that are gone, each after `fixed` or `dropped`."""
        if self._sweep:
            yield from (("fixed", finding) for finding in self._sweep.fixed)
            yield from (("dropped", finding) for finding in self._dropped)
