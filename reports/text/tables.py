"""Lays a table out so that it fits the terminal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from .wrapping import Styled, width_of, wrap

_GAP = 2
# Text is wrapped into a column no narrower than this, or names would be hard to read.
_NARROWEST = 24


class Layout:
    """A row that is too wide for one line gets several, and so do the headings. All but its first are indented.

    With `titled`, the last cell names the row, and then has the first line to itself. `rows` are a sample, from which
    the columns get their widths. `is_number` marks the columns that are set to the right.
    """

    def __init__(
        self,
        headings: Sequence[str],
        rows: Sequence[Sequence[Styled]],
        is_number: Sequence[bool],
        width: int | None,
        *,
        titled: bool = False,
        widest: int | None = None,
    ) -> None:
        self._headings, self._is_number, self._wraps = headings, is_number, width is not None
        self._widths = [
            max([width_of(each), *(width_of(row[i][0]) for row in rows)]) for i, each in enumerate(headings)
        ]
        columns = list(range(len(headings)))
        # For each line of a row, the columns on it.
        self._lines = [columns]
        self._is_titled, self._last_title = False, None
        if width is None:
            self._widths = [min(each, widest or each) for each in self._widths]
        elif titled and len(columns) > 1 and self._span(columns) > width:
            self._is_titled, self._widths[-1] = True, width
            self._lines = [columns[-1:], *self._fit(columns[:-1], width - _GAP, width - _GAP)]
        else:
            self._lines = self._fit(columns, width, width - _GAP)

    def heading_lines(self) -> Iterator[list[Styled]]:
        return self.lines([(heading, "bold") for heading in self._headings])

    def lines(self, row: Sequence[Styled]) -> Iterator[list[Styled]]:
        is_repeat, self._last_title = self._is_titled and row[-1] == self._last_title, row[-1]
        for number, columns in list(enumerate(self._lines))[is_repeat:]:
            cells = [self._cell(row[i], self._widths[i]) for i in columns]
            for parts in zip_longest(*cells, fillvalue=list[Styled]()):
                line: list[Styled] = [(" " * _GAP * (number > 0), "")]
                for part, i in zip(parts, columns, strict=True):
                    padding = " " * (self._widths[i] - sum(width_of(text) for text, _ in part))
                    line += [(padding, ""), *part] if self._is_number[i] else [*part, (padding, "")]
                    line.append((" " * _GAP, ""))
                yield line

    def _cell(self, cell: Styled, width: int) -> list[list[Styled]]:
        return wrap([cell], width, 0) if self._wraps and width_of(cell[0]) > width else [[cell]]

    def _span(self, columns: Sequence[int]) -> int:
        return sum(self._widths[i] + _GAP for i in columns) - _GAP

    def _fit(self, columns: list[int], first: int, further: int) -> list[list[int]]:
        """Narrows the widest text if that gets the columns on one line. Else fills one line after another."""
        widest = max(columns, key=lambda i: 0 if self._is_number[i] else self._widths[i])
        room = self._widths[widest] + first - self._span(columns)
        if room >= min(self._widths[widest], _NARROWEST):
            self._widths[widest] = min(self._widths[widest], room)
            return [columns]
        lines: list[list[int]] = [[]]
        for column in columns:
            self._widths[column] = min(self._widths[column], further)
            if self._span([*lines[-1], column]) > (further if lines[1:] else first):
                lines.append([])
            lines[-1].append(column)
        return lines
