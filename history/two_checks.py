"""Says which findings came and went between two files, as a sweep would."""

from __future__ import annotations

from dataclasses import replace
from pathlib import PurePath
from typing import Literal

from ..revisions.diff import Diff
from ..revisions.results import FindingChange
from ..revisions.snapshot import Snapshot
from ..rules.check import Checker
from ..rules.results import CheckResult, ModelResult
from .comparison import Comparison, compare
from .known import Known, KnownFindings


def finding_changes(
    diff: Diff, old: Snapshot, new: Snapshot, check: CheckResult, checker: Checker
) -> list[FindingChange]:
    """`check` holds the files of both. Those below the two tops are paired by their names."""
    results = {model.key: model for model in check.models}

    def named(snapshot: Snapshot) -> dict[str, ModelResult]:
        names = [new.top.name, *(PurePath(file.path).name for file in snapshot.files[1:])]
        names = [
            name if names.count(name) == 1 else file.name for name, file in zip(names, snapshot.files, strict=True)
        ]
        return {name: replace(results[file.key], name=name) for name, file in zip(names, snapshot.files, strict=True)}

    def compared(before: KnownFindings, models: dict[str, ModelResult], now: str) -> Comparison:
        whole = {file.key for file in new.files if file.complete}
        return compare(
            before,
            replace(check, models=list(models.values())),
            {name for name, model in models.items() if model.key in whole},
            (),
            now,
            coverage_of=checker.coverage,
            carried={name: diff.carried(earlier[name], models[name]) for name in before if name in models},
        )

    earlier, known = named(old), KnownFindings()
    # The two words stand for times, and sort in that order.
    for each in compared({}, earlier, "earlier").new:
        known.setdefault(each.finding.model, []).append(each)
    changes = compared(known, named(new), "later")
    kinds: dict[Literal["new", "fixed", "not checked", "dropped"], list[Known]] = {
        "new": changes.new,
        "fixed": changes.fixed,
        "not checked": changes.not_checked,
        "dropped": changes.dropped,
    }
    return [
        FindingChange(kind, finding.model, finding.rule, finding.severity, finding.line, finding.message)
        for kind, some in kinds.items()
        for finding, *_ in some
    ]
