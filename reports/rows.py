"""The rows of a query as a table, JSON or CSV, written as they arrive."""

from __future__ import annotations

import csv
from collections.abc import Mapping, Sequence
from itertools import chain, islice
from typing import Any, TextIO, cast

from neo4j.graph import Node, Path, Relationship

from ..queries.running import Rows
from .inert import csv_cell, printable
from .machine.json_text import to_json
from .text.tables import Layout
from .text.terminal import Terminal, counted, instance_name
from .text.wrapping import Styled

# So many rows decide a table's widths, and go into one piece of JSON.
_BATCH = 1000
# In a file or a pipe, a longer cell does not widen its column.
_WIDEST = 60


def write_rows(stream: TextIO, format_: str, rows: Rows) -> None:
    {"text": _write_table, "json": _write_json, "csv": _write_csv}[format_](stream, rows)


def describe(value: Any) -> str:
    """A value on one line. An instance is `#57=EDGE_CURVE`."""
    match value:
        case str():
            return value
        case None:
            return "null"
        case bool():
            return str(value).lower()
        case Node():
            return _describe_node(value)
        case Relationship():
            return f"[:{value.type}{f' {describe(dict(value))}' if len(value) else ''}]"
        case Path():
            text = describe(value.start_node)
            for node, link in zip(value.nodes[1:], value.relationships, strict=True):
                arrow = f"-[:{link.type}]->" if link.end_node == node else f"<-[:{link.type}]-"
                text += f" {arrow} {describe(node)}"
            return text
        case list():
            return f"[{', '.join(map(describe, cast(list[Any], value)))}]"
        case dict():
            items = sorted(cast(dict[str, Any], value).items())
            return "{" + ", ".join(f"{key}: {describe(member)}" for key, member in items) + "}"
        case _:
            return str(value)


def _describe_node(node: Node) -> str:
    properties: dict[str, Any] = dict(node)
    if "Instance" in node.labels and isinstance(properties.get("_entity"), str) and "_id" in properties:
        return instance_name(properties["_id"], properties["_entity"])
    if "StepgraphModel" in node.labels:
        return f"(:Model {describe({'name': properties.get('name')})})"
    return f"({''.join(f':{label}' for label in sorted(node.labels))} {describe(properties)})"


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
