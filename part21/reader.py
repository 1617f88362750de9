"""Streams the instances of a Part 21 file."""

from collections.abc import Iterator
from typing import BinaryIO

from . import charsets, fast, header, markers
from .careful import parse_value
from .deviations import DeviationLog, quote
from .excerpts import read_lines
from .source import Source
from .statements import Statements
from .values import Batch, Envelope

__all__ = ["Reader", "parse_value", "read_lines"]

_BATCH_TEXT = 2**18
_SHORTEST_STRETCH = 2**9
_LONGEST_STRETCH = 2**16


class Reader:
    """Reads a seekable stream once, from its start; it may be plain, gzip or zip.

    The header is in `envelope` before the first batch. The rest of it, and `deviations`, are complete after
    the last. An `encoding` that Python does not know raises UsageError.
    """

    def __init__(self, stream: BinaryIO, *, encoding: str | None = None) -> None:
        self._stream = stream
        self._given_encoding = charsets.canonical(encoding) if encoding else None
        self._log = DeviationLog()
        self._stretch = _LONGEST_STRETCH
        self.encoding = self._given_encoding or "utf-8"
        self.envelope = Envelope()
        self.deviations = self._log.deviations
        self.left_out = self._log.left_out

    def batches(self) -> Iterator[Batch]:
        """Raises UnreadableError, perhaps after some batches, if nothing in the file can be trusted."""
        source = Source(self._stream, self._given_encoding)
        self.encoding = source.encoding
        markers.read_opening(source, self._log)
        statements = Statements(source, self.envelope, self._log)
        while not statements.ended:
            full = source.offset + _BATCH_TEXT
            while source.offset < full and not statements.ended:
                if statements.section == "DATA":
                    self._read_stretch(source, statements)
                else:
                    statements.read_one()
            if statements.batch.ids:
                yield statements.batch
                statements.batch = Batch([], [], [], [])
        self.envelope.signatures = markers.read_trailer(source, self._log)
        self._report_encoding(source)
        self._report_portability(source)
        self._log.close()

    def _read_stretch(self, source: Source, statements: Statements) -> None:
        """Halve the stretch when the fast path declines and double it when not, which keeps time linear."""
        text, start = source.text, source.position
        bound = start + self._stretch
        if (section_end := text.find("ENDSEC", start, bound)) >= 0:
            bound = section_end
        end = text.rfind(";", start, bound) + 1 or text.find(";", start) + 1
        if end and (stretch := fast.parse(text[start:end], any_case=bool(self._log.lower_case))):
            batch = statements.batch
            batch.ids += stretch.ids
            batch.lines += source.lines(stretch.steps, stretch.every)
            batch.entities += stretch.entities
            batch.parameters += stretch.parameters
            source.position = end
            self._stretch = min(2 * self._stretch, _LONGEST_STRETCH)
        elif _SHORTEST_STRETCH < end - start <= self._stretch:
            self._stretch = max((end - start) // 2, _SHORTEST_STRETCH)
        elif not end and not source.exhausted:
            source.extend()
        else:
            goal = source.offset + (end or len(text)) - start
            statements.read_one()
            while source.offset < goal and not statements.ended:
                statements.read_one()

    def _report_portability(self, source: Source) -> None:
        """One deviation for the whole file, however often it has the habit."""
        habits: list[tuple[str, int]] = []
        if source.encoding.startswith(("utf-16", "utf-32")):
            habits.append((f"is written in {source.encoding[:6].upper()}", 1))
        elif source.has_byte_order_mark:
            habits.append(("starts with a byte order mark", 1))
        if self._log.lower_case:
            word, line = self._log.lower_case
            habits.append((f"has keywords in lower case, such as {quote(word)}", line))
        if habits:
            message = f"The file {' and '.join(habit for habit, _ in habits)}, so other readers may refuse it"
            self._log.add("not-portable", message, habits[0][1])

    def _report_encoding(self, source: Source) -> None:
        name = source.encoding
        if source.guessed and not (name == "utf-8" and header.is_edition_3(self.envelope.header)):
            message = f"Text outside ASCII is read as {name}, a guess; --encoding overrides it"
            self._log.add("guessed-encoding", message, source.first_wide_line)
        if source.first_misfit_line:
            message = f"Bytes that are not valid {name} are read as cp1252, a guess"
            self._log.add("guessed-encoding", message, source.first_misfit_line)
