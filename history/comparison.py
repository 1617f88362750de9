"""Sorts a check's findings, and those known before it, into new, fixed and the rest."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import msgspec

from ..log import carrying_on
from ..rules.catalogue import Rule
from ..rules.check import Coverage
from ..rules.fingerprints import Successor, trace_of
from ..rules.results import CheckResult, Finding, ModelResult
from .fixes import Fixes, goes_with_a_solid, names_cause
from .growth import has_grown, value_to_keep
from .known import Known, KnownFindings
from .matching import match
from .results import SweptFinding


@dataclass
class Comparison:
    new: list[Known] = field(default_factory=list[Known])
    fixed: list[Known] = field(default_factory=list[Known])
    unchanged: list[Known] = field(default_factory=list[Known])
    dropped: list[Known] = field(default_factory=list[Known])
    not_checked: list[Known] = field(default_factory=list[Known])


def compare(
    before: KnownFindings,
    check: CheckResult,
    complete: Collection[str],
    skipped: Collection[str],
    now: str,
    *,
    coverage_of: Callable[[ModelResult], Coverage],
    carried: Mapping[str, Mapping[str, Successor]],
) -> Comparison:
    """A model of `before` that has no result and was not skipped is that of a deleted file.

    `complete` names the models of which nothing was lost. `carried` says for some what old findings have become.
    """
    comparison = Comparison()
    remaining = dict(before)
    rules = {rule.id: rule for rule in check.rules}
    for result in check.models:
        known_before = _carried(remaining.pop(result.name, []), result, carried.get(result.name, {}))
        today = _later_than(known_before, now)
        forerunners, earlier = match(known_before, result)
        coverage = coverage_of(result)
        left_out = [old for old in earlier if not coverage.ran(old.finding.rule)]
        ages: list[str] = []
        for finding, forerunner in zip(result.findings, forerunners, strict=True):
            old = None if forerunner and has_grown(forerunner, finding) else forerunner
            if finding.undecided and not forerunner:
                # A whole check reports only the finding about the cause, so this one is no news.
                old = next((each for each in left_out if names_cause(each, finding)), None)
            ages.append(old.finding.first_seen if old else today)
            swept = SweptFinding(
                model=result.name,
                fingerprint=finding.fingerprint,
                rule=finding.rule,
                severity=finding.severity,
                message=finding.message,
                line=finding.line,
                product=finding.product,
                first_seen=ages[-1],
            )
            known = Known(
                swept,
                fatal=result.status == "unreadable",
                all_faces=coverage.all_faces and rules[finding.rule].reads_geometry,
                value=value_to_keep(old, finding) if old and forerunner else finding.value,
                trace=_trace_to_keep(finding, rules.get(finding.rule), result),
                node=forerunner.node if forerunner else None,
            )
            (comparison.unchanged if old else comparison.new).append(known)
        if earlier:
            fixes = Fixes(result, coverage, rules, ages, complete=result.name in complete)
            for old in earlier:
                is_fixed = fixes.is_fixed(old) and (coverage.all_faces or not old.all_faces)
                (comparison.fixed if is_fixed else comparison.not_checked).append(old)
    for name in sorted(remaining):
        (comparison.not_checked if name in skipped else comparison.dropped).extend(remaining[name])
    return comparison


def _carried(known: list[Known], result: ModelResult, successors: Mapping[str, Successor]) -> list[Known]:
    """Gives findings the places that they have now. One that has spread keeps its trace, which shows the growth."""
    traces = {finding.fingerprint: finding.trace for finding in result.findings} if successors else {}
    return [
        each._replace(
            finding=replace(each.finding, fingerprint=new.fingerprint),
            trace=each.trace if new.has_spread else traces[new.fingerprint],
        )
        if (new := successors.get(each.finding.fingerprint)) and new.fingerprint in traces
        else each
        for each in known
    ]


def _later_than(known: list[Known], now: str) -> str:
    """`Fixes` goes by which finding came first. Two sweeps in one second, or a clock set back, must not blur that."""
    if (last := max((each.finding.first_seen for each in known), default="")) >= now:
        # A baseline may have been edited.
        with carrying_on(ValueError, OverflowError):
            return (datetime.fromisoformat(last) + timedelta(seconds=1)).isoformat(timespec="seconds")
    return now


def _trace_to_keep(finding: Finding, rule: Rule | None, result: ModelResult) -> str:
    if not goes_with_a_solid(rule):
        return finding.trace
    return msgspec.structs.replace(trace_of(finding.trace), solids=result.solids).text()
