"""Results as CSV: a row for each finding, or for each model of an audit or file of a dry run."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, fields
from typing import cast

from ...audit.results import AuditResult
from ...history.results import SweepResult, SweptFile
from ..inert import csv_cell
from ..results import Changes, Result, check_of

_OF_A_FINDING = ("severity", "rule", "line", "instance", "entity", "product", "message", "related")
_COLUMNS = ("model", "status", *_OF_A_FINDING, "x", "y", "z", "undecided", "fingerprint", "path")
# Last in a sweep too, so that no earlier column moves.
_MEASURED = ("value", "limit", "unit")


def to_csv(result: Result) -> str:
    columns: Sequence[str]
    rows: Iterable[Mapping[str, object]]
    if isinstance(result, AuditResult):
        columns, rows = result.tables["models"].columns, result.tables["models"].rows
    elif isinstance(result, SweepResult) and result.dry_run:
        columns, rows = [field.name for field in fields(SweptFile)], [asdict(file) for file in result.files]
    else:
        columns = (*_COLUMNS, *(("change", "first_seen") if isinstance(result, SweepResult) else ()), *_MEASURED)
        rows = _findings(result)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return text.getvalue()


def _findings(result: Result) -> Iterator[Mapping[str, object]]:
    changes, models = Changes(result), check_of(result).models
    present = result.new + result.unchanged if isinstance(result, SweepResult) else []
    first_seen = {(finding.model, finding.fingerprint): finding.first_seen for finding in present}
    for model in models:
        for finding in model.findings:
            yield {
                "model": model.name,
                "status": model.status,
                "path": model.path,
                **{name: getattr(finding, name) for name in (*_OF_A_FINDING, "undecided", "fingerprint", *_MEASURED)},
                **dict(zip("xyz", finding.point or (), strict=False)),
                "change": changes.of(model, finding),
                "first_seen": first_seen.get((model.name, finding.fingerprint)),
            }
    named = {model.name: {"status": model.status, "path": model.path} for model in models}
    for change, past in changes.past():
        yield asdict(past) | named.get(past.model, {}) | {"change": change}


def _cell(value: object) -> str:
    return csv_cell(" ".join(map(str, cast("list[object]", value))) if isinstance(value, list) else value)
