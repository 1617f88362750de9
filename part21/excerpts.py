"""Quotes statements by line, for reports."""

import re
from itertools import islice
from typing import BinaryIO

from . import charsets
from .recovery import statement_end
from .source import Source
from .tokens import COMMENT, INSTANCE_START, STRING

_LONGEST = 2_000
_LANDMARK = re.compile(rf"({INSTANCE_START})|{STRING}|{COMMENT}|/\*.*")


def read_lines(stream: BinaryIO, wanted: set[int], encoding: str | None = None) -> dict[int, str]:
    """The statement that starts on each wanted line, without its line ends.

    A line on which several instances start is left out, as it does not tell which one is meant.
    Raises UnreadableError as `Reader.batches` does.
    """
    source = Source(stream, charsets.canonical(encoding) if encoding else None)
    excerpts: dict[int, str] = {}
    for line in sorted(wanted):
        source.position = source.line_start(line)
        while not source.exhausted and len(source.text) - source.position <= 2 * _LONGEST:
            source.extend()
            source.position = source.line_start(line)
        text = source.text[source.position : source.position + 2 * _LONGEST + 1]
        length = source.line_start(line + 1) - source.position
        found = (mark.start() for mark in _LANDMARK.finditer(text[:length]) if mark[1])
        starts = list(islice(found, 2)) or [0]
        if len(starts) == 1 and (statement := text[starts[0] : statement_end(text, starts[0])].strip()):
            excerpts[line] = statement if len(statement) <= _LONGEST else f"{statement[:_LONGEST]}..."
    return excerpts
