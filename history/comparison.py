"""Sorts a check's findings, and those known before it, into new, fixed and the rest."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from ..rules.results import CheckResult, ModelResult
from ..rules.verdicts import is_whole
from .growth import has_grown, value_to_keep
from .inventory import StoredModel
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
    models: Mapping[str, StoredModel],
    skipped: Collection[str],
    now: str,
    *,
    all_faces: bool,
    covered: Callable[[ModelResult, str], bool] = lambda result, rule: rule in result.examined,
) -> Comparison:
    """A model of `before` that has no result and was not skipped is that of a deleted file."""
    comparison = Comparison()
    remaining = dict(before)
    widened = {rule.id for rule in check.rules if all_faces and rule.reads_geometry}
    for result in check.models:
        forerunners, earlier = match(remaining.pop(result.name, []), result)
        for finding, forerunner in zip(result.findings, forerunners, strict=True):
            old = None if forerunner and has_grown(forerunner, finding) else forerunner
            swept = SweptFinding(
                model=result.name,
                fingerprint=finding.fingerprint,
                rule=finding.rule,
                severity=finding.severity,
                message=finding.message,
                line=finding.line,
                product=finding.product,
                first_seen=old.finding.first_seen if old else now,
            )
            known = Known(
                swept,
                fatal=result.status == "unreadable",
                all_faces=finding.rule in widened,
                value=value_to_keep(old, finding) if old else finding.value,
                trace=finding.trace,
                node=forerunner.node if forerunner else None,
            )
            (comparison.unchanged if old else comparison.new).append(known)
        if earlier:
            whole = result.name in models and is_whole(models[result.name].complete, result.findings)
            for old in earlier:
                is_fixed = _looked_for(old, result, whole, covered(result, old.finding.rule)) and (
                    all_faces or not old.all_faces
                )
                (comparison.fixed if is_fixed else comparison.not_checked).append(old)
    for name in sorted(remaining):
        (comparison.not_checked if name in skipped else comparison.dropped).extend(remaining[name])
    return comparison


def _looked_for(old: Known, result: ModelResult, whole: bool, ran: bool) -> bool:
    if result.status == "unreadable":
        return False
    # A fault in the shape may hide behind an instance that was lost.
    return old.fatal or (ran and (whole or old.finding.rule.startswith(("file.", "schema."))))
