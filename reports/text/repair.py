"""The result of `repair`, for a terminal."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import TypeVar

from ...repair.results import Cause, Edit, Left, Repair, RepairedFile, RepairResult
from ...wording import counted
from .terminal import STYLES, Terminal

T = TypeVar("T")
_EXAMPLES = 3
# Of a long statement, so many characters are shown round its first change.
_EXCERPT = 90


def write_repair(out: Terminal, result: RepairResult, *, verbose: bool) -> None:
    if len(result.files) > 1:
        statuses = Counter(file.status for file in result.files)
        mended = sum(bool(file.repairs) for file in result.files)
        counts = ", ".join(f"{count:,} {status}" for status, count in sorted(statuses.items()))
        out.line((f"{counted(len(result.files), 'file')}, {mended:,} of them edited: {counts}.", "bold"))
    for file in result.files:
        if file.repairs or file.left or len(result.files) == 1:
            if len(result.files) > 1:
                out.line()
            _write_file(out, file, verbose)
    if result.dry_run:
        out.line(("A dry run: nothing was written.", "dim"))


def _write_file(out: Terminal, file: RepairedFile, verbose: bool) -> None:
    edits = sum(len(repair.edits) for repair in file.repairs)
    done = f"{counted(len(file.repairs), 'repair')}, {counted(edits, 'edit')}" if file.repairs else "no edit"
    name = file.name + (f" -> {file.output}" if file.output else "")
    out.line((name, "bold"), f": {done}; ", (file.status, STYLES[file.status]), f" ({file.status_before} before)")
    by_rule: dict[str, list[Repair]] = defaultdict(list)
    for repair in file.repairs:
        by_rule[repair.findings[0].rule].append(repair)
    for rule, repairs in by_rule.items():
        out.line("  ", ("mended", "green"), " ", (rule, "bold"), f"  {len(repairs):,} times" * (len(repairs) > 1))
        for repair in _some(repairs, verbose):
            for cause in repair.findings if verbose else repair.findings[:1]:
                _write_cause(out, cause, 0 if verbose else len(repair.findings) - 1)
            out.line("      ", (f"{repair.text[0].upper()}{repair.text[1:]}.", "bold"))
            for edit in _some(repair.edits, verbose):
                _write_edit(out, edit, verbose)
            _write_rest(out, "      ", repair.edits, "edit", verbose)
        _write_rest(out, "    ", repairs, "repair", verbose)
    left: dict[tuple[str, str, str], list[Left]] = defaultdict(list)
    for each in file.left:
        left[each.finding.severity, each.finding.rule, each.reason.partition(":")[0]].append(each)
    for (severity, rule, _), some in sorted(left.items()):
        out.line("  ", (f"left {severity}", STYLES[severity]), " ", (rule, "bold"), f": {some[0].reason}")
        for each in _some(some, verbose):
            _write_cause(out, each.finding, 0)
        _write_rest(out, "    ", some, "finding", verbose)


def _some(items: Sequence[T], verbose: bool) -> Sequence[T]:
    return items if verbose or len(items) <= _EXAMPLES + 1 else items[:_EXAMPLES]


def _write_rest(out: Terminal, indent: str, items: Sequence[object], noun: str, verbose: bool) -> None:
    if rest := len(items) - len(_some(items, verbose)):
        out.line(indent, (f"and {counted(rest, f'more {noun}')}; --verbose lists them", "dim"))


def _write_cause(out: Terminal, cause: Cause, more: int) -> None:
    out.line(
        "    ",
        (f"line {cause.line}: " if cause.line else "", "dim"),
        cause.message,
        f" (and {more:,} more)" * bool(more),
    )


def _write_edit(out: Terminal, edit: Edit, verbose: bool) -> None:
    before, after = edit.before or "", edit.after or ""
    same = next((at for at, (a, b) in enumerate(zip(before, after, strict=False)) if a != b), 0)
    start = same - _EXCERPT // 2 if same > _EXCERPT and not verbose else 0
    for sign, text, style in (("-", before, "red"), ("+", after, "green")):
        if text:
            end = None if verbose else start + 2 * _EXCERPT
            shown = "..." * bool(start) + text[start:end] + "..." * bool(end and text[end:])
            out.line((f"      {edit.line or 'new':>6} ", "dim"), (f"{sign} {shown}", style))
