"""Results as CSV: a row for each finding, or for each model of an audit or file of a dry run."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import cast

from ...audit.results import AuditResult
from ...history.results import SweepResult
from ...inert import csv_cell
from ...rules.results import ModelResult
from ..results import Changes, Result, check_of

_OF_A_FINDING = ("severity", "rule", "line", "instance", "entity", "product", "message", "related")
_COLUMNS = ("model", "status", *_OF_A_FINDING, "x", "y", "z", "undecided", "fingerprint", "path")
# Last in a sweep too, so that no earlier column moves.
_MEASURED = ("value", "limit", "unit", "remedy", "waived")


def to_csv(result: Result) -> str:
    columns: Sequence[str]
    rows: Iterable[Mapping[str, object]]
    if isinstance(result, AuditResult):
        columns, rows = result.tables["models"].columns, result.tables["models"].rows
    elif isinstance(result, SweepResult) and result.dry_run:
        columns, rows = ("name", "path", "action", "moved_from"), [asdict(file) for file in result.files]
    else:
        changes = Changes(result)
        columns = (*_COLUMNS, *(("change", "first_seen") if changes else ()), *_MEASURED, "profile")
        rows = _findings(check_of(result).models, changes)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return text.getvalue()


def _findings(models: Sequence[ModelResult], changes: Changes) -> Iterator[Mapping[str, object]]:
    for model in models:
        for finding in model.findings:
            yield {
                "model": model.name,
                "status": model.status,
                "path": model.path,
                "profile": model.profile,
                **{name: getattr(finding, name) for name in (*_OF_A_FINDING, "undecided", "fingerprint", *_MEASURED)},
                **dict(zip("xyz", finding.point or (), strict=False)),
                "change": changes.of(model, finding),
                "first_seen": changes.first_seen.get((model.name, finding.fingerprint)),
            }
    named = {model.name: {"status": model.status, "path": model.path} for model in models}
    for change, past in changes.past():
        yield asdict(past) | named.get(past.model, {}) | {"change": change}


def _cell(value: object) -> str:
    return csv_cell(" ".join(map(str, cast("list[object]", value))) if isinstance(value, list) else value)
