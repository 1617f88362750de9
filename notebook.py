"""How results look in a notebook and at Python's prompt."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from html import escape
from itertools import islice
from typing import Any

from .errors import UsageError
from .inert import printable

_MOST_ROWS = 25
_LONGEST_CELL = 200

Record = Mapping[str, Any]


class Tabular:
    """A result that is one or more tables, of which the first stands for it."""

    __slots__ = ()

    def _summary(self) -> str:
        raise NotImplementedError

    def _tables(self) -> Mapping[str, Iterable[Record]]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {printable(self._summary())}>"

    def _repr_html_(self) -> str:
        rows = list(islice(next(iter(self._tables().values())), _MOST_ROWS + 1))
        lines = [_line("th", rows[0])] if rows else []
        lines += (_line("td", row.values()) for row in rows[:_MOST_ROWS])
        rest = f"<p>These are the first {_MOST_ROWS} rows. <code>to_pandas()</code> has all.</p>" * (
            len(rows) > _MOST_ROWS
        )
        return f"<p><b>{_text(self._summary())}</b></p><table>{''.join(lines)}</table>{rest}"

    def to_pandas(self, table: str | None = None) -> Any:
        """Gives a `pandas.DataFrame` of the table with this name, or else of the first. It needs pandas."""
        tables = self._tables()
        if table is not None and table not in tables:
            raise UsageError(f"no table is called {table!r}; there are {', '.join(tables)}")
        try:
            import pandas  # pyright: ignore[reportMissingTypeStubs]
        except ImportError as error:
            raise UsageError("pandas is not installed: pip install 'stepgraph[pandas]'") from error
        rows = list(tables[table or next(iter(tables))])
        return pandas.DataFrame(rows, columns=None if rows else getattr(self, "columns", None))


class Records(list[dict[str, Any]], Tabular):
    """The rows of a query, each keyed by column. It is a list."""

    def __init__(self, rows: Iterable[dict[str, Any]] = (), columns: Sequence[str] = ()) -> None:
        super().__init__(rows)
        self.columns = list(columns)

    def _summary(self) -> str:
        return f"{len(self):,} row{'s' * (len(self) != 1)}"

    def _tables(self) -> Mapping[str, Iterable[Record]]:
        return {"rows": self}


@dataclass(frozen=True, slots=True, repr=False)
class Page:
    """A page in 3D. A notebook shows it in its place."""

    name: str
    html: str

    def __repr__(self) -> str:
        return f"<Page: {printable(self.name)}>"

    def _repr_html_(self) -> str:
        look, title = "width: 100%; height: 660px; border: 0", escape(printable(self.name))
        return f'<iframe sandbox="allow-scripts" title="{title}" style="{look}" srcdoc="{escape(self.html)}"></iframe>'


def record_of(result: Any, *names: str) -> dict[str, Any]:
    """Gives these fields of a data class, or else all."""
    return {name: getattr(result, name) for name in names or [each.name for each in fields(result)]}


def _line(tag: str, cells: Iterable[Any]) -> str:
    return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells)}</tr>"


def _text(value: Any) -> str:
    text = "" if value is None else str(value)
    # A notebook would take what stands between two dollar signs for a formula.
    return escape(printable(text[:_LONGEST_CELL]) + "…" * (len(text) > _LONGEST_CELL)).replace("$", "<span>$</span>")
