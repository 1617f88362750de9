"""The pieces that every text report is made of."""

from __future__ import annotations

import os
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from ...inert import printable
from ...wording import counted
from .tables import Layout
from .wrapping import Styled, width_of, wrap

if TYPE_CHECKING:
    from ...rules.results import ModelResult

_CODES = {"bold": "1", "dim": "2", "red": "31", "green": "32", "yellow": "33", "blue": "34"}
STYLES = {
    "error": "red",
    "warning": "yellow",
    "info": "blue",
    "waived": "dim",
    "passed": "green",
    "failed": "red",
    "unreadable": "red",
    "edited": "yellow",
    "manifold": "green",
    "non-manifold": "red",
}
# For the answers of a comparison.
SHAPE_STYLES = {"same": "green", "moved": "blue", "changed": "red", "unknown": "yellow", "added": "", "removed": ""}
_NARROWEST, _USUAL_WIDTH, _WIDEST_PROSE = 40, 80, 100
_SCREEN_LINES = 40

# Text, or text with a style.
Span = str | tuple[str, str]


class Terminal:
    """Writes styled lines, in colour only to a terminal.

    They are broken between words to fit the terminal, or else COLUMNS. In a file or a pipe they stay whole, for grep.
    """

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._colour = stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
        self.width = _width(stream)
        self._lines = 0

    @property
    def has_scrolled(self) -> bool:
        """Whether the first line is likely to be out of sight by now."""
        return self._lines > _SCREEN_LINES

    def line(self, *spans: Span, indent: int | None = None) -> None:
        """The rest of a long line starts at the column `indent`, by default a little further in than the line."""
        styled = list(map(_styled, spans))
        text = "".join(text for text, _ in styled)
        if not self.width or width_of(text) <= self.width:
            self.write([styled])
        else:
            margin = len(text) - len(text.lstrip(" "))
            self.write(wrap(styled, self.width, min(margin + 2 if indent is None else indent, self.width // 2)))

    def paragraph(self, text: str, indent: str = "") -> None:
        """Prose, which is wrapped in a file or a pipe too."""
        self.write(wrap([_styled(indent + text)], min(self.width or _USUAL_WIDTH, _WIDEST_PROSE), len(indent)))

    def table(
        self, headings: Sequence[str], rows: Iterable[Sequence[Span | int]], indent: str = "", *, titled: bool = False
    ) -> None:
        """Numbers are set to the right, with separators. With `titled`, the last cell names its row."""
        rows = list(rows)
        is_number = [any(isinstance(row[i], int) for row in rows) for i in range(len(headings))]
        cells = [[_styled(f"{cell:,}" if isinstance(cell, int) else cell) for cell in row] for row in rows]
        layout = Layout(headings, cells, is_number, self.width and self.width - len(indent), titled=titled)
        self.write([(indent, ""), *line] for line in chain(layout.heading_lines(), *map(layout.lines, cells)))

    def write(self, lines: Iterable[Sequence[Styled]]) -> None:
        """Lines that are laid out already, of text that is printable."""
        for line in lines:
            texts = (
                f"\x1b[{_CODES[style]}m{text}\x1b[0m" if self._colour and style and text else text
                for text, style in line
            )
            self._stream.write("".join(texts).rstrip(" ") + "\n")
            self._lines += 1


def _width(stream: TextIO) -> int | None:
    if (columns := os.environ.get("COLUMNS", "")).isdecimal() and stream in (sys.stdout, sys.stderr):
        return max(int(columns), _NARROWEST) if int(columns) else None
    if not stream.isatty():
        return None
    try:
        return max(os.get_terminal_size(stream.fileno()).columns or _USUAL_WIDTH, _NARROWEST)
    except OSError:
        return _USUAL_WIDTH


def _styled(span: Span) -> Styled:
    return (printable(span), "") if isinstance(span, str) else (printable(span[0]), span[1])


def marked_name(model: str, out_of_reach: bool) -> str:
    return f"{model} (file out of reach)" if out_of_reach else model


def tally(models: Sequence[ModelResult]) -> str:
    statuses = Counter(model.status for model in models)
    counts = ", ".join(f"{statuses[s]:,} {s}" for s in ("passed", "failed", "unreadable", "edited") if statuses[s])
    return f"{counted(len(models), 'model')}: {counts or 'none checked'}."


def short_path(path: str) -> str:
    """From the working folder, if it is below that."""
    return str(Path(path).relative_to(Path.cwd())) if Path.cwd() in Path(path).parents else path
