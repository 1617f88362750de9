"""The text report of a sweep: what changed, and not what the last one already said."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import get_args

from ...history.results import Action, SweepResult, SweptFinding
from .check import write_findings, write_not_evaluated, write_summary
from .terminal import Terminal, short_path, tally

_MOST_FILES = 20
_DRY_RUN = "This was a dry run: nothing was loaded, removed, checked or recorded."


def write_sweep(out: Terminal, result: SweepResult, *, verbose: bool = False) -> None:
    """With `verbose`, nothing is folded, and the unchanged findings and every model are listed too."""
    answer = _DRY_RUN if result.dry_run else _findings_tally(result)
    out.line((answer, "bold"))
    actions = Counter(file.action for file in result.files)
    counts = ", ".join(f"{actions[action]:,} {action}" for action in get_args(Action) if actions[action])
    shard = f" (shard {result.shard})" if result.shard else ""
    out.line(f"Files in {short_path(result.folder)}{shard}: {counts or 'none'}.")
    if not result.dry_run:
        out.line(tally(result.check.models))
    if not result.dry_run and not verbose:
        write_not_evaluated(out, result.check)
    for problem in result.problems:
        out.line(("Not swept: ", "red"), problem)
    _write_files(out, result, verbose)
    _write_present(out, "New in", result.new, result, verbose)
    if verbose:
        _write_present(out, "Unchanged in", result.unchanged, result, verbose)
    _write_past(out, "Fixed in", result.fixed, verbose)
    _write_past(out, "Gone with", result.dropped, verbose)
    if verbose and not result.dry_run:
        write_summary(out, result.check, verbose=True)
    if out.has_scrolled:
        out.line()
        out.line((answer, "bold"))


def _findings_tally(result: SweepResult) -> str:
    counts = f"{len(result.new):,} new, {len(result.fixed):,} fixed, {len(result.unchanged):,} unchanged"
    if result.dropped:
        counts += f", {len(result.dropped):,} gone with their files"
    if result.not_checked:
        counts += f", {len(result.not_checked):,} not checked this time"
    return f"Findings{_compared_with(result)}: {counts}."


def _compared_with(result: SweepResult) -> str:
    if result.baseline:
        return f" against {result.baseline}"
    return f" since {result.trend[-2].started_at}" if len(result.trend) > 1 else ""


def _write_files(out: Terminal, result: SweepResult, verbose: bool) -> None:
    changed = [file for file in result.files if file.action != "unchanged"]
    if changed:
        out.line()
    for action in get_args(Action):
        files = [file for file in changed if file.action == action]
        shown = files if verbose or result.dry_run else files[:_MOST_FILES]
        for file in shown:
            out.line(
                (f"{action:<12}", "dim"), file.name, f"  (from {file.moved_from})" * bool(file.moved_from), indent=12
            )
        if rest := len(files) - len(shown):
            out.line((f"{action:<12}and {rest:,} more", "dim"))


def _write_present(
    out: Terminal, heading: str, findings: list[SweptFinding], result: SweepResult, verbose: bool
) -> None:
    by_model = _by_model(findings)
    for model in result.check.models:
        if wanted := {finding.fingerprint for finding in by_model.get(model.name, ())}:
            out.line()
            out.line(f"{heading} ", (model.name, "bold"))
            write_findings(out, (f for f in model.findings if f.fingerprint in wanted), verbose=verbose)


def _write_past(out: Terminal, heading: str, findings: list[SweptFinding], verbose: bool) -> None:
    for name, some in _by_model(findings).items():
        out.line()
        out.line(f"{heading} ", (name, "bold"))
        for rule, count in Counter(finding.rule for finding in some).items():
            out.line("  ", rule, f"  {count:,} times" * (count > 1))
            for finding in some if verbose else ():
                if finding.rule == rule:
                    out.line("    ", (finding.message, "dim"))


def _by_model(findings: Iterable[SweptFinding]) -> dict[str, list[SweptFinding]]:
    groups: dict[str, list[SweptFinding]] = defaultdict(list)
    for finding in findings:
        groups[finding.model].append(finding)
    return groups
