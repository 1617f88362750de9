"""The rows of a query as a table, JSON or CSV, written as they arrive."""

from __future__ import annotations

import csv
from collections.abc import Mapping, Sequence
from itertools import chain, islice
from typing import Any, TextIO, cast

from neo4j.graph import Node, Path, Relationship

from ..inert import csv_cell, printable
from ..queries.describing import describe
from ..queries.running import Rows
from ..wording import counted
from .machine.json_text import to_json
from .text.tables import Layout
from .text.terminal import Terminal
from .text.wrapping import Styled

# So many rows decide a table's widths, and go into one piece of JSON.
_BATCH = 1000
# In a file or a pipe, a longer cell does not widen its column.
_WIDEST = 60


def write_rows(stream: TextIO, format_: str, rows: Rows) -> None:
    {"text": _write_table, "json": _write_json, "csv": _write_csv}[format_](stream, rows)


def _write_table(stream: TextIO, rows: Rows) -> None:
    out = Terminal(stream)
    first = list(islice(rows.values, _BATCH))
    if not rows.columns:
        out.line("Done.")
        return
    shown = _varying_columns(out, rows.columns, first)

    def cells(row: Sequence[Any]) -> list[Styled]:
        return [(_cell(row[i]), "") for i in shown]

    is_number = [any(type(row[i]) in (int, float) for row in first) for i in shown]
    headings = [printable(rows.columns[i]) for i in shown]
    layout = Layout(headings, list(map(cells, first)), is_number, out.width, widest=_WIDEST)
    out.write(layout.heading_lines())
    count = 0
    for row in chain(first, rows.values):
        out.write(layout.lines(cells(row)))
        count += 1
    out.line((f"({counted(count, 'row')})", "dim"))


def _varying_columns(out: Terminal, headings: Sequence[str], rows: Sequence[Sequence[Any]]) -> list[int]:
    """Where a table is too wide, writes once above it each text that is the same in all its rows."""
    columns = list(range(len(headings)))
    if not out.width or not 0 < len(rows) < _BATCH:
        return columns
    texts = [{_cell(row[i]) for row in rows} for i in columns]
    excess = sum(max(map(len, [heading, *own])) + 2 for heading, own in zip(headings, texts, strict=True)) - out.width
    for i in list(columns) if excess > 2 else ():
        if len(texts[i]) == 1 and isinstance(rows[0][i], str) and len(columns) > 1:
            out.line((f"{headings[i]}: ", "bold"), rows[0][i])
            columns.remove(i)
    return columns


def _cell(value: Any) -> str:
    return "" if value is None else printable(describe(value))


def _write_json(stream: TextIO, rows: Rows) -> None:
    opening = "[\n"
    remaining = iter(rows)
    while batch := list(islice(remaining, _BATCH)):
        stream.write(opening + to_json(_plain(batch)).removeprefix("[\n").removesuffix("\n]\n"))
        opening = ",\n"
    stream.write("[]\n" if opening == "[\n" else "\n]\n")


def _plain(value: Any) -> Any:
    match value:
        case None | str() | int() | float():
            return value
        case Node():
            return {"_labels": sorted(value.labels), **_plain(dict(value))}
        case Relationship():
            return {"_type": value.type, **_plain(dict(value))}
        case Path():
            return {"nodes": _plain(list(value.nodes)), "relationships": _plain(list(value.relationships))}
        case list():
            return list(map(_plain, cast(list[Any], value)))
        case Mapping():
            return {key: _plain(member) for key, member in cast(Mapping[str, Any], value).items()}
        case _:
            return str(value)


def _write_csv(stream: TextIO, rows: Rows) -> None:
    def cell(value: Any) -> str:
        return csv_cell(value if isinstance(value, int | float | None) else describe(value))

    writer = csv.writer(stream, lineterminator="\n")
    writer.writerows(map(cell, row) for row in chain([rows.columns], rows.values))
