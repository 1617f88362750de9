"""A file as a sliding window of text."""

import re
from array import array
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate, islice, repeat
from typing import BinaryIO

from . import archives, charsets, limits
from .deviations import unreadable

_CONTROLS = [chr(code) for code in (*range(1, 10), *range(11, 32), 127)]
_CONFLICT_MARKER = re.compile(r"\n(?:<{7}|>{7})[ \n]")
_NOT_ASCII = re.compile(r"[^\0-\x7f]")


class Source:
    """The text without line ends and control characters, which mean nothing even inside a token.

    Until the file is exhausted `text` ends in a semicolon, so that only strings, comments and resources
    can be cut in two. NUL stays in: a run of them is more likely a lost disk block than layout.
    """

    def __init__(self, stream: BinaryIO, encoding: str | None) -> None:
        self.guessed = False
        self.has_byte_order_mark = False
        encoding = charsets.marked(next(archives.read_blocks(stream), b"")) or encoding
        if encoding is None:
            encoding = charsets.guess(archives.read_blocks(stream))
            self.guessed = encoding is not None
        self.encoding = encoding or "utf-8"
        self.first_wide_line: int | None = None
        self.first_misfit_line: int | None = None
        self.text = ""
        self.position = 0
        self.exhausted = False
        self._held = ""
        self._dropped = 0
        self._dropped_lines = 0
        # Where each line starts, counted from the start of the file's text.
        self._breaks = array("q")
        self._pieces = self._read(stream)

    @property
    def offset(self) -> int:
        """`position`, counted from the start of the file's text."""
        return self._dropped + self.position

    def line(self, position: int) -> int:
        return self._dropped_lines + 1 + bisect_right(self._breaks, self._dropped + position)

    def lines(self, steps: list[int], every: int) -> list[int]:
        """The line reached after the first of the steps from `position`, and after each `every` more."""
        first = bisect_right(self._breaks, self.offset)
        offsets = list(islice(accumulate(steps, initial=self.offset), 1, None, every))
        breaks = self._breaks[first : bisect_right(self._breaks, offsets[-1])].tolist()
        line = self._dropped_lines + 1 + first
        if breaks == offsets:
            return list(range(line + 1, line + 1 + len(offsets)))
        return list(map(line.__add__, map(bisect_right, repeat(breaks), offsets)))

    def line_start(self, line: int) -> int:
        """Where a line starts in `text`, or the end of `text` if it starts later."""
        index = line - self._dropped_lines - 2
        if index >= len(self._breaks):
            return len(self.text)
        return min(self._breaks[index] - self._dropped, len(self.text)) if index >= 0 else 0

    def extend(self) -> None:
        """Drop what lies before `position`, and at least double the rest, so that retrying stays linear."""
        passed = bisect_right(self._breaks, self.offset)
        del self._breaks[:passed]
        self._dropped_lines += passed
        self._dropped += self.position
        kept = self.text[self.position :]
        self.position = 0
        pieces = [kept, self._held]
        length = len(kept) + len(self._held)
        for piece in self._pieces:
            if length > limits.STATEMENT or len(self._breaks) > limits.STATEMENT_LINES:
                bound = f"{limits.STATEMENT:,} characters or {limits.STATEMENT_LINES:,} lines"
                raise unreadable("limit", f"A statement is longer than {bound}", self.line(0))
            length += len(piece)
            if length >= min(2 * len(kept), limits.STATEMENT) and (end := piece.rfind(";") + 1):
                self.text, self._held = "".join([*pieces, piece[:end]]), piece[end:]
                return
            pieces.append(piece)
        self.text, self._held, self.exhausted = "".join(pieces), "", True

    def peek(self) -> str:
        """The start of the file, however far off its first semicolon is. Call it before `extend`."""
        for piece in self._pieces:
            self._held += piece
            if len(self._held) >= archives.BLOCK // 2 or len(self._breaks) > limits.STATEMENT_LINES:
                break
        return self._held

    def _read(self, stream: BinaryIO) -> Iterator[str]:
        length, line, tail, after_return = 0, 1, "\n", False
        for piece, misfit in charsets.decode(archives.read_blocks(stream), self.encoding):
            if misfit:
                self.first_misfit_line = line
            if not piece:
                continue
            if after_return:
                piece = piece.removeprefix("\n")
            after_return = piece.endswith("\r")
            if "\r" in piece:
                piece = piece.replace("\r\n", "\n").replace("\r", "\n")
            if not length:
                self.has_byte_order_mark |= piece.startswith("\ufeff")
                piece = piece.lstrip("\ufeff")
            piece = _without_controls(piece)
            _refuse_conflict(tail + piece, line - tail.count("\n"))
            tail = (tail + piece[-8:])[-8:]
            if self.first_wide_line is None and not piece.isascii() and (wide := _NOT_ASCII.search(piece)):
                self.first_wide_line = line + piece.count("\n", 0, wide.start())
            lines = piece.split("\n")
            self._breaks.extend(islice(accumulate(map(len, lines), initial=length), 1, len(lines)))
            piece = "".join(lines)
            length += len(piece)
            line += len(lines) - 1
            yield piece


def _without_controls(text: str) -> str:
    # Far quicker than str.translate, as most files have none.
    for control in _CONTROLS:
        if control in text:
            text = text.replace(control, "")
    return text


def _refuse_conflict(text: str, line: int) -> None:
    if ("<" in text or ">" in text) and (marker := _CONFLICT_MARKER.search(text)):
        line += text.count("\n", 0, marker.start() + 1)
        raise unreadable("merge-conflict", "The file holds the markers of an unresolved merge conflict", line)
