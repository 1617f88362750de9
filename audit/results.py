"""What an audit returns. The fields are the keys of its JSON."""

from __future__ import annotations

from dataclasses import dataclass

from ..rules.results import CheckResult

Cell = str | int | float | bool | list[str] | None


@dataclass(frozen=True, slots=True)
class Table:
    title: str
    columns: list[str]
    # Keyed by column. A column named `rate` holds a share, from 0 to 1.
    rows: list[dict[str, Cell]]


@dataclass(slots=True)
class AuditResult:
    check: CheckResult
    # In order: models, claims, rules, exporters, schemas, folders, exporter_rules, worst, parts, exporter_products.
    tables: dict[str, Table]

    @property
    def failed(self) -> bool:
        """Whether the command line would exit with 1."""
        return self.check.failed
