"""What an audit returns. The fields are the keys of its JSON."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ..notebook import Record, Tabular
from ..rules.results import CheckResult

Cell = str | int | float | bool | list[str] | None


@dataclass(frozen=True, slots=True, repr=False)
class Table(Tabular):
    title: str
    columns: list[str]
    # Keyed by column. A column named `rate` holds a share, from 0 to 1.
    rows: list[dict[str, Cell]]

    def _summary(self) -> str:
        return f"{self.title}, {len(self.rows):,} rows"

    def _tables(self) -> Mapping[str, Iterable[Record]]:
        return {"rows": self.rows}


@dataclass(slots=True, repr=False)
class AuditResult(Tabular):
    check: CheckResult
    # In order: models, claims, rules, exporters, schemas, folders, exporter_rules, worst, parts, exporter_products.
    tables: dict[str, Table]

    @property
    def failed(self) -> bool:
        """Whether the command line would exit with 1."""
        return self.check.failed

    def _summary(self) -> str:
        return f"{len(self.check.models):,} models, with the tables {', '.join(self.tables)}"

    def _tables(self) -> Mapping[str, Iterable[Record]]:
        return {name: table.rows for name, table in self.tables.items()}
