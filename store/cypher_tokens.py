"""Splits Cypher into tokens as the server does, or says that it cannot be sure to."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

_ESCAPE = re.compile(r"(\\+)(?:u([0-9a-fA-F]{4})|(?=u([-+0-9a-fA-F\x80-\U0010ffff]{4})|U0000([0-9a-fA-F]{4})))?")
# These begin or end a string, a quoted name, a comment or an escape.
_DELIMITERS = "'\"`\\/*{}\r\n"
# A character that nothing here matches parts two tokens, whether the server takes it for a blank or for a letter.
_TOKEN = re.compile(
    r"""//[^\r\n]* | /\*.*?\*/
    | (?P<string> '(?:\\.|[^'\\])*+' | "(?:\\.|[^"\\])*+" )
    | `(?P<quoted> (?:[^`]|``)*+ )`
    | (?P<word> [^\W\d]\w* )
    | (?P<unclosed> /\* | ['"`\\] )
    | \d+ | [!-~]""",
    re.DOTALL | re.VERBOSE,
)
_INTERPOLATED = re.compile(r"\{(?:([^{}\\]*)\\?\})?")


class UnclearTextError(ValueError):
    """The server might split the text in another way."""


class Token(NamedTuple):
    """A name is without its backticks. A string is a single quotation mark, whatever it holds."""

    text: str
    is_name: bool = False
    # In capitals, for a name that has no backticks and so may be a keyword.
    keyword: str = ""


def tokens(cypher: str) -> Iterator[Token]:
    # The server replaces escapes first, so one may spell a keyword or end a comment.
    return _split(_ESCAPE.sub(_unescaped, cypher))


def _unescaped(escape: re.Match[str]) -> str:
    backslashes, digits, odd_digits, long_digits = escape.groups()
    character = chr(int(digits or long_digits or "20", 16))
    if digits and len(backslashes) == 1 and character != "\\":
        return character
    # Whether these are escapes depends on the server's version. Java reads `+027` as a number too.
    if odd_digits or character in _DELIMITERS:
        raise UnclearTextError("an escape that can be read in two ways")
    return escape[0]


def _split(text: str) -> Iterator[Token]:
    last, last_end = "", 0
    for match in _TOKEN.finditer(text):
        if match["unclosed"]:
            raise UnclearTextError(f"a stray {match[0]}")
        if match["word"]:
            yield Token(match[0], True, match[0].upper())
        elif match["quoted"] is not None:
            yield Token(match["quoted"].replace("``", "`"), True)
        elif match["string"]:
            if last in ("s", "S") and last_end == match.start():
                yield from _interpolated(match[0])
            yield Token("'")
        elif not match[0].startswith(("//", "/*")):
            yield Token(match[0])
        last, last_end = match[0], match.end()


def _interpolated(string: str) -> Iterator[Token]:
    """Cypher 25 evaluates what stands in braces in `s"..."`. Only a plain expression surely ends where it seems to."""
    for match in _INTERPOLATED.finditer(string):
        if match[1] is None or re.search("/[/*]", match[1]):
            raise UnclearTextError("an interpolated string with braces, comments or its own quotes in an expression")
        yield from (Token("{"), *_split(match[1]), Token("}"))
