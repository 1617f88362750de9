"""Lays a table out so that it fits the terminal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from .wrapping import Styled, width_of, wrap

_GAP = 2
# A column is made no narrower than this to fit a table. Names would be hard to read.
_NARROWEST = 18


class Layout:
    """The first of these that fits the width:

    1. each row on one line;
    2. with `titled`, the last cell on a line of its own, and the others under it;
    3. the widest cells wrapped within their columns;
    4. each row as a list of headings and values.

    `rows` are a sample, from which the columns get their widths. `is_number` marks those that are set to the right.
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
        self._headings, self._is_number, self._width = headings, is_number, width
        cells = [[row[i][0] for row in rows] for i in range(len(headings))]
        self._widths = [max(map(width_of, [heading, *own])) for heading, own in zip(headings, cells, strict=True)]
        self._is_titled = self._is_listed = False
        if width is None:
            self._widths = [min(each, widest or each) for each in self._widths]
            return
        if titled and self._excess(width) > 0:
            self._is_titled = True
            self._widths.pop()
        # A heading may be wrapped, but a word or a number is kept whole.
        least = [
            max(
                *map(width_of, heading.split() or [""]),
                min(max(map(width_of, own), default=0), width if is_number else _NARROWEST),
            )
            for heading, own, is_number in zip(headings, cells, is_number, strict=True)
        ]
        while self._excess(width) > 0 and not self._is_listed:
            loose = [i for i, each in enumerate(self._widths) if each > least[i]]
            if loose:
                column = max(loose, key=lambda i: self._widths[i])
                self._widths[column] = max(least[column], min(self._widths[column] - 1, width))
            self._is_listed = not loose

    def heading_lines(self) -> Iterator[list[Styled]]:
        if not self._is_listed:
            yield from self._columns([(heading, "bold") for heading in self._headings])

    def lines(self, row: Sequence[Styled]) -> Iterator[list[Styled]]:
        if self._is_listed:
            yield from self._listed(row)
            return
        if self._is_titled and self._width:
            yield from wrap([row[-1]], self._width, 0)
        yield from self._columns(row)

    def _excess(self, width: int) -> int:
        return sum(self._widths) + _GAP * (len(self._widths) - 1 + self._is_titled) - width

    def _columns(self, row: Sequence[Styled]) -> Iterator[list[Styled]]:
        cells = [
            wrap([cell], width, 0) if self._width and width_of(cell[0]) > width else [[cell]]
            for cell, width in zip(row, self._widths, strict=False)
        ]
        for parts in zip_longest(*cells, fillvalue=list[Styled]()):
            line: list[Styled] = [(" " * _GAP * self._is_titled, "")]
            for part, width, is_number in zip(parts, self._widths, self._is_number, strict=False):
                padding = " " * (width - sum(width_of(text) for text, _ in part))
                line += [(padding * is_number, ""), *part, (padding * (not is_number) + " " * _GAP, "")]
            yield line

    def _listed(self, row: Sequence[Styled]) -> Iterator[list[Styled]]:
        width = self._width or 0
        margin = min(max(map(width_of, self._headings)) + _GAP, width // 2)
        for heading, (text, style) in zip(self._headings, row, strict=True):
            if text:
                yield from wrap([(f"{heading} ".ljust(margin), "dim"), (text, style)], width, margin)
        yield []
