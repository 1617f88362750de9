"""Quotes statements by line, for reports."""

import re
from itertools import islice
from typing import BinaryIO

from . import charsets
from .recovery import statement_end
from .source import Source
from .tokens import INSTANCE_START

_LONGEST = 2_000
_INSTANCE_START = re.compile(INSTANCE_START)


def read_lines(stream: BinaryIO, wanted: set[int], encoding: str | None = None) -> dict[int, str]:
    """The statement that starts on each wanted line, without its line ends.

    A line on which several instances start is left out, as it does not tell which one is meant.
    Raises UnreadableError as `Reader.batches` does.
    """
    source = Source(stream, charsets.canonical(encoding) if encoding else None)
    return {line: excerpt for line in sorted(wanted) if (excerpt := _excerpt(source, line))}


def _excerpt(source: Source, line: int) -> str:
    while True:
        source.position = source.line_start(line)
        end = source.line_start(line + 1)
        found = _INSTANCE_START.finditer(source.text, source.position, end + _LONGEST)
        starts = [match.start() for match in islice(found, 2) if match.start() < end]
        if len(starts) > 1:
            return ""
        if source.exhausted or end + _LONGEST < len(source.text):
            break
        source.extend()
    if source.position == end:
        return ""
    start = starts[0] if starts else source.position
    text = source.text[start : start + _LONGEST + 1]
    statement = text[: statement_end(text, 0)].strip()
    return statement if len(statement) <= _LONGEST else f"{statement[:_LONGEST]}..."
