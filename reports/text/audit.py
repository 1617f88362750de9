"""The text report of an audit: its tables."""

from __future__ import annotations

from collections import Counter

from ...audit.results import AuditResult, Cell
from .terminal import STYLES, Span, Terminal, counted, marked_name

# They would make a line too long, and the other formats have them.
_LEFT_OUT = ("path", "fingerprint")
_LEFT_OUT_OF_MODELS = (*_LEFT_OUT, "schema", "folder", "out_of_reach")
_STYLES = STYLES | {"manifold": "green", "non-manifold": "red"}


def write_audit(out: Terminal, result: AuditResult) -> None:
    for name, table in result.tables.items():
        left_out = _LEFT_OUT_OF_MODELS if name == "models" else _LEFT_OUT
        out.line((table.title, "bold"))
        if columns := [column for column in table.columns if table.rows and column not in left_out]:
            # Names differ most in length, so they go last.
            columns.sort(key=lambda column: column in ("name", "folder", "exporter", "schema"))
            marked = (
                {**row, "name": marked_name(str(row["name"]), True)} if row.get("out_of_reach") else row
                for row in table.rows
            )
            rows = ([_cell(column, row[column]) for column in columns] for row in marked)
            out.table([column.replace("_", " ") for column in columns], rows, indent="  ")
        else:
            out.line("  ", ("none", "dim"))
        out.line()
    kinds = Counter(str(row["topology"]) for row in result.tables["models"].rows)
    tally = ", ".join(f"{count:,} {kind}" for kind, count in kinds.most_common())
    out.line((f"{counted(kinds.total(), 'model')}: {tally or 'none checked'}.", "bold"))


def _cell(column: str, value: Cell) -> Span | int:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:6.1%}"
    if isinstance(value, list):
        return ", ".join(value)
    if isinstance(value, str) and column in ("status", "topology"):
        return value, _STYLES.get(value, "")
    return "" if value is None else value
