"""Holds a check against a baseline, as a sweep does with a folder."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import fields, replace
from datetime import UTC, datetime
from pathlib import PurePath

from ..progress import Progress
from ..rules.check import Checker
from ..rules.results import CheckResult, ModelResult
from ..store.connection import Store
from ..store.models import list_models
from .baseline import Baseline
from .comparison import compare
from .inventory import Content
from .results import BaselineResult


def against_baseline(
    store: Store, check: CheckResult, checker: Checker, baseline: Baseline, progress: Progress, *, update: bool
) -> BaselineResult:
    """What the baseline says of other files is left alone."""
    names, accepted = _baseline_names(check.models, baseline.names()), baseline.findings()
    before = {
        name: [known._replace(finding=replace(known.finding, model=name)) for known in accepted.get(theirs, ())]
        for name, theirs in names.items()
    }
    stored = {model.key: model for model in list_models(store, (model.key for model in check.models))}
    files = {model.name: stored[model.key] for model in check.models if model.key in stored}
    complete = {name for name, file in files.items() if file.complete}
    now = datetime.now(UTC).isoformat(timespec="seconds")
    changes = compare(before, check, complete, (), now, coverage_of=checker.coverage, carried={})
    if update:
        # The verdict on an edited model is not its file's.
        judged = {model.name for model in check.models if model.status != "edited" and model.name in files}
        kept = (
            known for known in changes.unchanged + changes.new + changes.not_checked if known.finding.model in judged
        )
        baseline.update(
            {names[name] for name in judged},
            (known._replace(finding=replace(known.finding, model=names[known.finding.model])) for known in kept),
            {names[name]: Content(files[name].size, files[name].sha256) for name in judged},
        )
        progress.note(f"Wrote {baseline.file}. Findings newly accepted: {len(changes.new):,}.")
        changes.unchanged, changes.new = changes.unchanged + changes.new, []
    return BaselineResult(
        *(getattr(check, field.name) for field in fields(CheckResult)),
        baseline=str(baseline.file),
        **{kind: [known.finding for known in getattr(changes, kind)] for kind in BaselineResult.KINDS},
    )


def _baseline_names(models: Sequence[ModelResult], known: Collection[str]) -> dict[str, str]:
    """Gives each model's name in the baseline: its own, or else the longest end of its path that is there and free.

    A baseline names its files from a folder, and a file that is checked by itself is named from the working folder.
    """
    names = {model.name: model.name for model in models}
    taken = {name for name in names if name in known}
    for model in models:
        parts = PurePath(model.path).parts if model.name not in known else ()
        ends = ("/".join(parts[start:]) for start in range(1, len(parts)))
        if end := next((end for end in ends if end in known and end not in taken), None):
            names[model.name] = end
            taken.add(end)
    return names
