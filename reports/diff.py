"""The result of `diff` as text, Markdown, JSON or CSV."""

from __future__ import annotations

import csv
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import TextIO

from ..errors import UsageError
from ..inert import csv_cell, markdown_text
from ..revisions.results import DiffResult
from ..revisions.sentences import lead, sections
from ..wording import counted
from .machine.json_text import to_json
from .text.terminal import SHAPE_STYLES, Terminal

_escaped = partial(markdown_text, for_comment=True)
_COLUMNS = (
    *("path", "shape", "deviation", "tolerance", "components", "faces_added", "faces_removed", "faces_modified"),
    *("old_volume", "new_volume", "old_area", "new_area", "new_findings", "not_compared", "summary"),
)


def write_diff(stream: TextIO, result: DiffResult, format_: str, *, verbose: bool = False) -> None:
    if format_ == "json":
        stream.write(to_json(result))
    elif format_ == "csv":
        rows = (map(csv_cell, _row(each)) for each in result.files or [result])
        csv.writer(stream, lineterminator="\n").writerows([_COLUMNS, *rows])
    elif format_ == "markdown":
        stream.write("\n".join(_markdown(result, verbose)) + "\n")
    elif format_ == "text":
        _write_text(Terminal(stream), result, verbose)
    else:
        raise UsageError(f"a diff has no format {format_!r}. There are text, json, csv and markdown")


def _write_text(out: Terminal, result: DiffResult, verbose: bool) -> None:
    out.line((result.shape, SHAPE_STYLES[result.shape]), ": ", (_title(result), "bold"))
    for sentence in lead(result):
        out.line(sentence)
    if shown := [each for each in result.files if verbose or each.shape != "same" or each.findings]:
        out.line()
    for each in shown:
        out.line((f"{each.shape:<9}", SHAPE_STYLES[each.shape]), each.path or "", indent=9)
        if each.summary != each.shape:
            out.line(" " * 11, _summary(each), indent=13)
    for heading, entries in sections(result, verbose=verbose):
        out.line()
        out.line((heading, "bold"))
        for text, details in entries:
            out.line("  ", text)
            for detail in details:
                out.line("    ", (detail, "dim"))


def _markdown(result: DiffResult, verbose: bool) -> Iterator[str]:
    yield f"### {result.shape.capitalize()}: {_escaped(_title(result))}"
    if sentences := list(lead(result)):
        yield from ("", " ".join(map(_escaped, sentences)))
    if shown := [each for each in result.files if verbose or each.shape != "same" or each.findings]:
        yield from ("", "| File | Shape | What changed |", "|---|---|---|")
        yield from (f"| {_escaped(each.path or '')} | {each.shape} | {_escaped(_summary(each))} |" for each in shown)
    for heading, entries in sections(result, verbose=verbose):
        yield from ("", f"**{heading}**", "")
        for text, details in entries:
            yield f"- {_escaped(text)}"
            yield from (f"  - {_escaped(detail)}" for detail in details)


def _title(result: DiffResult) -> str:
    return " -> ".join(dict.fromkeys(filter(None, (result.old, result.new))))


def _summary(result: DiffResult) -> str:
    new = sum(each.change == "new" for each in result.findings)
    return result.summary + f"; {counted(new, 'new finding')}" * bool(new)


def _row(result: DiffResult) -> list[object]:
    faces, totals = Counter(each.change for each in result.faces), (result.old_totals, result.new_totals)
    return [
        *(result.path or result.new or result.old, result.shape, result.deviation and result.deviation.distance),
        *(result.tolerance, len(result.components), faces["added"], faces["removed"], faces["modified"]),
        *(each and each.volume for each in totals),
        *(each and each.area for each in totals),
        sum(each.change == "new" for each in result.findings),
        "; ".join(result.not_compared),
        result.summary,
    ]
