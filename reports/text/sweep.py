"""The text report of a sweep, or of a check against a baseline: what changed, and not what is known already."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Set
from typing import get_args

from ...history.results import Action, BaselineResult, SweepResult, SweptFinding, news
from ...rules.results import CheckResult
from ...wording import counted
from .check import write_acceptance, write_findings, write_not_evaluated, write_summary
from .terminal import SHAPE_STYLES, Terminal, short_path, tally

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
        write_acceptance(out, result.check)
    if not result.dry_run and not verbose:
        write_not_evaluated(out, result.check)
    for problem in result.problems:
        out.line(("Not swept: ", "red"), problem)
    _write_files(out, result, verbose)
    _write_changes(out, result, result.check, verbose)
    # The findings of a rule that was left out, or of a file that was skipped, are no news.
    changed = {file.name for file in result.files if file.action == "replaced"}
    _write_past(
        out, "Could not be judged again in", [f for f in result.not_checked if verbose or f.model in changed], verbose
    )
    _write_past(out, "Gone with", result.dropped, verbose)
    if verbose and not result.dry_run:
        write_summary(out, result.check, verbose=True)
    if out.has_scrolled:
        out.line()
        out.line((answer, "bold"))


def write_against_baseline(out: Terminal, result: BaselineResult, *, verbose: bool = False) -> None:
    out.line((_findings_tally(result), "bold"))
    out.line(tally(result.models))
    write_acceptance(out, result)
    _write_changes(out, result, result, verbose)
    write_summary(out, result, verbose=verbose)
    if out.has_scrolled:
        out.line((_findings_tally(result), "bold"))


def _write_changes(out: Terminal, result: SweepResult | BaselineResult, check: CheckResult, verbose: bool) -> None:
    new, unchanged = ({(f.model, f.fingerprint) for f in some} for some in (result.new, result.unchanged))
    ended = news(check, []) - new
    _write_present(out, "New in", new, check, verbose)
    _write_present(out, "No longer waived in", ended, check, verbose)
    if verbose:
        _write_present(out, "Unchanged in", unchanged - ended, check, verbose)
    _write_past(out, "Fixed in", result.fixed, verbose)


def _findings_tally(result: SweepResult | BaselineResult) -> str:
    counts = f"{len(result.new):,} new, {len(result.fixed):,} fixed, {len(result.unchanged):,} unchanged"
    if isinstance(result, SweepResult) and result.dropped:
        counts += f", {len(result.dropped):,} gone with their files"
    if result.not_checked:
        counts += f", {len(result.not_checked):,} not checked this time"
    return f"Findings{_compared_with(result)}: {counts}."


def _compared_with(result: SweepResult | BaselineResult) -> str:
    if isinstance(result, BaselineResult) or result.baseline:
        return f" against {result.baseline}"
    return f" since {result.since}" if result.since else ""


def _write_files(out: Terminal, result: SweepResult, verbose: bool) -> None:
    changed = [file for file in result.files if file.action != "unchanged"]
    if changed:
        out.line()
    revisions = {each.name: each for each in result.revisions}
    unaltered = {each.name for each in result.revisions if each.shape == "same"}
    for action in get_args(Action):
        files = [file for file in changed if file.action == action]
        files.sort(key=lambda file: (not file.solids_lost, file.name in unaltered))
        shown = files if verbose or result.dry_run else files[:_MOST_FILES]
        for file in shown:
            origin = f"  (from {file.moved_from})" * bool(file.moved_from)
            loss = f"  (it has lost {counted(file.solids_lost, 'solid')})" * bool(file.solids_lost)
            out.line((f"{action:<12}", "dim"), file.name, origin, (loss, "yellow"), indent=12)
            if revision := revisions.get(file.name):
                out.line(" " * 14, (revision.summary, SHAPE_STYLES[revision.shape]), indent=16)
        if rest := len(files) - len(shown):
            out.line((f"{action:<12}and {rest:,} more", "dim"))


def _write_present(
    out: Terminal, heading: str, wanted: Set[tuple[str | None, str | None]], check: CheckResult, verbose: bool
) -> None:
    """`wanted` holds the name of a model and a fingerprint for each finding."""
    for model in check.models if wanted else ():
        if findings := [finding for finding in model.findings if (model.name, finding.fingerprint) in wanted]:
            out.line()
            out.line(f"{heading} ", (model.name, "bold"))
            write_findings(out, findings, verbose=verbose)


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
