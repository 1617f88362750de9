"""Decodes the small text files that users write: settings, baselines, rules and queries."""

from collections.abc import Iterator
from io import StringIO
from itertools import chain
from typing import BinaryIO

from .errors import UsageError

_UTF_16_MARKS = (b"\xff\xfe", b"\xfe\xff")


def decode(data: bytes, name: object, first_line: int = 1) -> str:
    """UTF-8, or UTF-16 as Windows PowerShell writes it. A code page cannot be told from another, so it is refused."""
    try:
        return data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + first_line
        raise UsageError(f"{name}:{line}: the text is not UTF-8 or UTF-16. Save it as UTF-8.") from error


def decode_lines(stream: BinaryIO, name: object) -> Iterator[str]:
    """Each line as soon as it has arrived, so that a program can hold a dialogue through a pipe."""
    first = stream.readline()
    if _encoding(first).startswith("utf-16"):
        yield from StringIO(decode(first + stream.read(), name), newline=None)
    else:
        for number, line in enumerate(chain([first], stream), 1):
            yield from StringIO(decode(line, name, number), newline=None)


def _encoding(data: bytes) -> str:
    # Without its mark, UTF-16 shows by the zero byte that goes with an ASCII character.
    unmarked = {0: "utf-16-be", 1: "utf-16-le"}.get(data.find(b"\0", 0, 2), "utf-8-sig")
    return "utf-16" if data.startswith(_UTF_16_MARKS) else unmarked
