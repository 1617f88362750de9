"""Sorts a check's findings, and those known before it, into new, fixed and the rest."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..rules.catalogue import SEVERITIES
from ..rules.results import CheckResult, ModelResult
from ..rules.verdicts import is_whole
from .inventory import StoredModel
from .results import SweptFinding


class Known(NamedTuple):
    finding: SweptFinding
    # Whether it says why its file is unreadable. Every check looks for those, whatever rules are selected.
    fatal: bool
    # Whether a rule that reads geometry found it under --all-faces, without which that rule sees less.
    all_faces: bool


# By model name, then by fingerprint.
KnownFindings = dict[str, dict[str, Known]]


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
) -> Comparison:
    """A model of `before` that has no result and was not skipped is that of a deleted file."""
    comparison = Comparison()
    remaining = dict(before)
    widened = {rule.id for rule in check.rules if all_faces and rule.reads_geometry}
    for result in check.models:
        earlier = dict(remaining.pop(result.name, {}))
        for finding in result.findings:
            old = earlier.pop(finding.fingerprint, None)
            # A warning that has become an error is news.
            if old and SEVERITIES.index(finding.severity) > SEVERITIES.index(old.finding.severity):
                old = None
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
            known = Known(swept, result.status == "unreadable", finding.rule in widened)
            (comparison.unchanged if old else comparison.new).append(known)
        if earlier:
            whole = result.name in models and is_whole(models[result.name].complete, result.findings)
            for old in earlier.values():
                is_fixed = _looked_for(old, result, whole) and (all_faces or not old.all_faces)
                (comparison.fixed if is_fixed else comparison.not_checked).append(old)
    for name in sorted(remaining):
        (comparison.not_checked if name in skipped else comparison.dropped).extend(remaining[name].values())
    return comparison


def _looked_for(old: Known, result: ModelResult, whole: bool) -> bool:
    if result.status == "unreadable":
        return False
    # A fault in the shape may hide behind an instance that was lost.
    rule = old.finding.rule
    return old.fatal or (rule in result.examined and (whole or rule.startswith(("file.", "schema."))))
