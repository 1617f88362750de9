"""The text report of an audit: its tables."""

from __future__ import annotations

from collections import Counter

from ...audit.results import AuditResult, Cell, Table
from .check import write_acceptance, write_not_evaluated
from .terminal import STYLES, Span, Terminal, marked_name, short_path, tally

# They would make a line too long, and the other formats have them.
_LEFT_OUT = ("path", "fingerprint")
_LEFT_OUT_OF_MODELS = (*_LEFT_OUT, "schema", "folder", "out_of_reach", "exporter_product")
_ORDER = ("worst", "rules", "exporters", "exporter_rules", "schemas", "folders", "claims", "parts", "models")
# The first of these that a table has names its rows.
_TITLES = ("name", "folder", "exporter", "schema", "rule")
# As `check` calls them. The keys of the other formats stay as programs know them.
_HEADINGS = {"topology": "shape", "name": "model", "broken_claims": "broken", "rate": "  rate"}


def write_audit(out: Terminal, result: AuditResult) -> None:
    kinds = Counter(str(row["topology"]) for row in result.tables["models"].rows)
    shapes = ", ".join(f"{count:,} {kind}" for kind, count in kinds.most_common())
    answer = f"{tally(result.check.models)} Shapes: {shapes}." if kinds else tally([])
    out.line((answer, "bold"), indent=0)
    write_acceptance(out, result.check)
    write_not_evaluated(out, result.check)
    # The list of all models is the longest, so it comes last.
    for name in _ORDER:
        table = _by_product(result) if name == "exporters" else result.tables[name]
        out.line()
        left_out = _LEFT_OUT_OF_MODELS if name == "models" else _LEFT_OUT
        out.line((table.title, "bold"))
        if columns := [column for column in table.columns if table.rows and column not in left_out]:
            # Names differ most in length, so they go last.
            titles = [column for column in _TITLES if column in columns][:1]
            columns.sort(key=lambda column: column in titles)
            marked = (
                {**row, "name": marked_name(str(row["name"]), True)} if row.get("out_of_reach") else row
                for row in table.rows
            )
            rows = ([_cell(column, row[column]) for column in columns] for row in marked)
            headings = [_HEADINGS.get(column, column.replace("_", " ")) for column in columns]
            out.table(headings, rows, indent="  ", titled=bool(titles))
        else:
            out.line("  ", ("none", "dim"))
    if out.has_scrolled:
        out.line()
        out.line((answer, "bold"), indent=0)


def _by_product(result: AuditResult) -> Table:
    """Lists the exporters by product, and below one that has several versions, those."""
    versions: dict[str, list[dict[str, Cell]]] = {}
    products = {str(row["exporter"]): str(row["exporter_product"]) for row in result.tables["models"].rows}
    exporters = result.tables["exporters"]
    for row in exporters.rows:
        versions.setdefault(products[str(row["exporter"])], []).append(row)
    rows: list[dict[str, Cell]] = []
    for row in result.tables["exporter_products"].rows:
        if len(own := versions[str(row["exporter_product"])]) > 1:
            rows.append(row | {"exporter": row["exporter_product"]})
            own = [each | {"exporter": f"- {each['exporter']}"} for each in own]
        rows += own
    return Table(exporters.title, exporters.columns, rows)


def _cell(column: str, value: Cell) -> Span | int:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:6.1%}"
    if isinstance(value, list):
        return ", ".join(value)
    if isinstance(value, str) and column == "folder":
        return short_path(value)
    if isinstance(value, str) and column in ("status", "topology"):
        return value, STYLES.get(value, "")
    return "" if value is None else value
