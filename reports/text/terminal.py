"""The pieces that every text report is made of."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import TextIO

from ..inert import printable

_CODES = {"bold": "1", "dim": "2", "red": "31", "green": "32", "yellow": "33", "blue": "34"}
STYLES = {
    "error": "red",
    "warning": "yellow",
    "info": "blue",
    "passed": "green",
    "failed": "red",
    "unreadable": "red",
}

# Text, or text with a style.
Span = str | tuple[str, str]


class Terminal:
    """Writes styled lines, in colour only to a terminal. Lines are never wrapped, so they can be searched."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._colour = stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"

    def line(self, *spans: Span) -> None:
        self._stream.write("".join(map(self._styled, spans)).rstrip(" ") + "\n")

    def table(self, headings: Sequence[str], rows: Iterable[Sequence[Span | int]], indent: str = "") -> None:
        """Numbers are set to the right, with separators."""
        table = [[(heading, "bold") for heading in headings], *rows]
        texts = [[_text(cell) for cell in row] for row in table]
        widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
        numeric = [any(isinstance(cell, int) for cell in column) for column in zip(*table, strict=True)]
        for row, row_texts in zip(table, texts, strict=True):
            spans: list[Span] = [indent]
            for cell, text, width, right in zip(row, row_texts, widths, numeric, strict=True):
                padding = " " * (width - len(text))
                spans += [
                    padding * right,
                    (text, cell[1]) if isinstance(cell, tuple) else text,
                    padding * (not right),
                    "  ",
                ]
            self.line(*spans)

    def _styled(self, span: Span) -> str:
        if isinstance(span, str):
            return printable(span)
        text = printable(span[0])
        return f"\x1b[{_CODES[span[1]]}m{text}\x1b[0m" if self._colour and span[1] else text


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _text(cell: Span | int) -> str:
    return f"{cell:,}" if isinstance(cell, int) else printable(cell if isinstance(cell, str) else cell[0])


def instance_name(id: int, entity: str) -> str:
    return f"#{id}={entity.upper()}"


def marked_name(model: str, out_of_reach: bool) -> str:
    return f"{model} (file out of reach)" if out_of_reach else model
