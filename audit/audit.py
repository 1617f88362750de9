"""The tables of an audit. Each is a query in tables/, over the graph and the verdicts of a check."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..errors import ServerError
from ..measurements.same_shapes import group_with_their_like
from ..progress import Progress
from ..rules.results import CheckResult, ModelResult
from ..store.connection import Row, Store
from ..store.cypher_file import CypherFile, read_cypher_file
from ..store.models import list_models
from ..wording import some_of
from .exporters import product_of
from .results import AuditResult, Table

_FOLDER = Path(__file__).parent / "tables"
_ATTEMPTS = 3
# These come from one query, which groups the models by a column.
_RATES = ("exporters", "schemas", "folders", "exporter_products")
_TABLES = ("claims", "rules", *_RATES[:3], "exporter_rules", "worst", "parts", *_RATES[3:])


def audit(store: Store, run_check: Callable[[], CheckResult], worst: int, progress: Progress) -> AuditResult:
    for _ in range(_ATTEMPTS):
        check = run_check()
        if edited := [model.name for model in check.models if model.status == "edited"]:
            progress.note(f"The tables leave out what was edited in the graph: {some_of(edited)}.")
        broken = [model.key for model in check.models if any(each.broken_rules for each in model.representations)]
        group_with_their_like(store, broken, [model.key for model in check.models], progress)
        progress.start("Auditing")
        tables = _tables(store, check, worst)
        expected = {(model.key, model.status != "unreadable") for model in check.models}
        if expected == {(m.key, m.readable) for m in list_models(store, (key for key, _ in expected))}:
            return AuditResult(check, tables)
    raise ServerError("models kept being replaced during the audit. Run it again once the loading is done.")


def _tables(store: Store, check: CheckResult, worst: int) -> dict[str, Table]:
    # Most models were examined by one of a few sets of rules.
    rule_sets: dict[tuple[str, ...], int] = {}
    verdicts = {model.key: _verdicts(model, rule_sets) for model in check.models if model.status != "edited"}
    parameters: Row = {"rule_sets": list(map(list, rule_sets)), "worst": worst}
    file = _read("models")
    rows = store.read(file.cypher, models=list(verdicts.values()), **parameters)
    # Products that differ only in case take the spelling that comes first.
    spellings: dict[str, str] = {}
    for row in rows:
        product = product_of(row["exporter"])
        row["exporter_product"] = spellings.setdefault(product.casefold(), product)
    tables = {"models": _table(file, rows)}
    parameters["models"] = [verdicts[row["key"]] | row for row in rows]
    for name in _TABLES:
        by = name.removesuffix("s") if name in _RATES else ""
        file = _read("rates" if by else name)
        tables[name] = _table(file, store.read(file.cypher, by=by, **parameters), by)
    return tables


def _verdicts(model: ModelResult, rule_sets: dict[tuple[str, ...], int]) -> dict[str, Any]:
    """What the settings decide, and so the graph does not hold."""
    severities = Counter(finding.standing for finding in model.findings)
    found = Counter(finding.rule for finding in model.findings)
    rules = tuple(rule for rule, examined in model.examined.items() if examined)
    return {
        "key": model.key,
        "name": model.name,
        "out_of_reach": model.out_of_reach,
        "folder": str(Path(model.path).parent),
        "status": model.status,
        "shape": model.shape,
        "faces": model.faces,
        "errors": severities["error"],
        "warnings": severities["warning"],
        "found": [
            {"rule": rule, "findings": n} for rule, n in sorted(found.items(), key=lambda item: (-item[1], item[0]))
        ],
        "rule_set": rule_sets.setdefault(rules, len(rule_sets)),
        "representations": [asdict(verdict) for verdict in model.representations],
    }


def _read(name: str) -> CypherFile:
    return read_cypher_file(_FOLDER / f"{name}.cypher", ("title", "columns"), [_FOLDER])


def _table(file: CypherFile, rows: list[Row], by: str = "") -> Table:
    """The query's `group` becomes the column named `by`."""
    columns = file.value("columns").format(by=by).split()
    return Table(
        file.value("title").format(by=by.replace("_", " ")),
        columns,
        [{column: row["group" if column == by else column] for column in columns} for row in rows],
    )
