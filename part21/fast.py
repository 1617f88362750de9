"""Reads a stretch of flawless instances at once, by rewriting it as JSON for the C parser.

It declines whatever it cannot prove that `careful` would read the same and without a note. Most of that
proof is the JSON grammar: a character that no step below rewrites is left for the parser to reject.
"""

import json
import re
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import compress, count
from operator import not_
from typing import Any, NamedTuple

from ..log import log_caught
from . import limits
from .strings import decode_string
from .tokens import KEYWORD, PLAIN_STRING_CONTENT
from .values import DERIVED, Enumeration, Reference, Typed, Value

# Comments here stop at a semicolon, or each `;/*` in a string would be followed to the end of the text.
_HEAD = re.compile(rf"(; *+(?>/\*[^;]*?\*/ *+)*+#)([0-9]{{1,18}}+)( *+= *+(?:{KEYWORD} *+)?+)(?=\()")
_PIECES_OF_AN_INSTANCE = 4
_STRING = re.compile(f"'({PLAIN_STRING_CONTENT})'")
_STRING_OR_COMMENT = re.compile(rf"'({PLAIN_STRING_CONTENT})'|/\*[^\x01]*?(?:\*/|(\x01|\Z))")
_FIRST_PART = re.compile(rf"\( *+({KEYWORD}) *+(?=\()")
_NEXT_PART = re.compile(rf"\) *+({KEYWORD}) *+(?=\()")
_REFERENCE = re.compile(r"#([0-9]{1,18})")
_ENUMERATION = re.compile(r"\.([A-Z_][A-Z0-9_]*+)\.")
# Patterns that open with a character rather than a look-behind are searched for much faster.
_TYPED = re.compile(r"([A-Z_](?<![A-Z0-9_.!].)[A-Z0-9_]*+) *+\(([^()]*+| *+\([^()]*+\) *+)\)")
_BARE_POINT = re.compile(r"\.(?![0-9])")
_PLUS_SIGN = re.compile(r"\+(?<=[(, ]\+)(?=[0-9])")
_SMALL_EXPONENT = re.compile(r"(?<![A-Za-z0-9_.])[0-9]++\.[0-9]*+e")
_HUGE_EXPONENT = re.compile(r"E\+?+0*+[1-9][0-9][0-9]")

# Control characters never reach this module, so they can mark where instances and their parts meet.
_NEXT_INSTANCE, _NEXT_RECORD = "\x01", "\x02"
_AS_JSON = bytes.maketrans(b"()'~\x02", b"[]##\x01")
_NOT_MARKS = bytes(set(range(256)) - set(b"'#~"))

_WORD_CHARACTERS = b"ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_."
_AS_WORDS = bytes.maketrans(_WORD_CHARACTERS, b"w" * len(_WORD_CHARACTERS))
_NOT_BRACKETS = bytes(set(range(256)) - set(b"()"))
# A real this long with a two-digit exponent is still finite.
_LONGEST_WORD = 200
_DEEPEST = 8


class Stretch(NamedTuple):
    ids: list[int]
    entities: list[str | tuple[str, ...]]
    parameters: list[list[Value]]
    # The first step leads to the first instance, and each `every` further steps to the next.
    steps: list[int]
    every: int = _PIECES_OF_AN_INSTANCE


def parse(text: str, *, any_case: bool = False) -> Stretch | None:
    """Read whole instances up to the semicolon that ends `text`, or decline.

    Words in lower case are declined unless `any_case`, so that `careful` meets the first of them.
    """
    try:
        return _parse(text, any_case)
    except ValueError:
        log_caught()
        return None


def _require(condition: object) -> None:
    if not condition:
        raise ValueError


def _parse(text: str, any_case: bool) -> Stretch:
    pieces = _HEAD.split(f";{text[:-1]}")
    _require(not pieces[0] and "\0" not in text)
    ids = list(map(int, pieces[2::4]))
    _require(0 not in ids)
    entities: list[str | tuple[str, ...]] = list(map(_keyword, pieces[3::4]))

    code, strings = _split_off_strings(_NEXT_INSTANCE.join(pieces[4::4]))
    _require(code.isascii() and not any(mark in code for mark in '"[]{}:'))
    written, code = code, code.upper()
    if not any_case:
        _require(all(head == head.upper() for head in set(pieces[3::4])))
        _require(written == code or _SMALL_EXPONENT.sub(lambda real: real[0].upper(), written) == code)
    _check_size(code.encode())
    complex_ones = list(compress(count(), map(not_, entities)))
    if complex_ones:
        bodies = code.split(_NEXT_INSTANCE)
        _require(len(bodies) == len(ids))
        for index in complex_ones:
            entities[index], bodies[index] = _split_off_keywords(bodies[index])
        code = _NEXT_INSTANCE.join(bodies)

    parameters = _between_marks(_values(code, strings), len(ids))
    for index in complex_ones:
        parameters[index] = _between_marks(parameters[index], len(entities[index]))
    steps = list(map(len, pieces[1:-3]))
    # Not the semicolon put in front, and up to the `#` rather than past it.
    steps[0] -= 2
    return Stretch(ids, entities, parameters, steps)


@lru_cache(maxsize=4096)
def _keyword(written: str) -> str:
    _require(len(written) < _LONGEST_WORD)
    return written.strip(" =").lower()


@lru_cache(maxsize=4096)
def _enumeration(written: str) -> Enumeration:
    return Enumeration(written.lower())


def _split_off_strings(text: str) -> tuple[str, list[str]]:
    """Leave one apostrophe for each string, and a space for each comment."""
    if "/" in text and "/*" in text:
        found: list[Any] = _STRING_OR_COMMENT.split(text)
        _require(all(unended is None for unended in found[2::3]))
        strings = [string for string in found[1::3] if string is not None]
        found[1::3] = [" " if string is None else "'" for string in found[1::3]]
        del found[2::3]
        code = "".join(found)
    else:
        found = _STRING.split(text)
        strings = found[1::2]
        code = "'".join(found[::2])
    together = "".join(strings)
    _require(code.count("'") == len(strings) and _NEXT_INSTANCE not in together)
    if "\\" in together or "'" in together:
        _require("\\S\\'" not in text)
        strings = [_decoded(string) if "\\" in string or "'" in string else string for string in strings]
    _require(len(together) < limits.STRING - 2)
    return code, strings


def _decoded(written: str) -> str:
    value, sound = decode_string(written)
    _require(sound)
    return value


def _check_size(code: bytes) -> None:
    _require(b"w" * _LONGEST_WORD not in code.translate(_AS_WORDS))
    brackets = code.translate(None, _NOT_BRACKETS)
    for _ in range(_DEEPEST):
        brackets = brackets.replace(b"()", b"")
    _require(not brackets)


def _split_off_keywords(body: str) -> tuple[tuple[str, ...], str]:
    first = _FIRST_PART.match(body)
    if not first:
        raise ValueError
    pieces = _NEXT_PART.split(body[first.end() :])
    return tuple(map(_keyword, [first[1], *pieces[1::2]])), "(" + f"){_NEXT_RECORD}".join(pieces[::2])


def _values(code: str, strings: list[str]) -> list[Value]:
    pieces = _ENUMERATION.split(code)
    enumerations = pieces[1::2]
    code = "~".join(pieces[::2])
    _require(code.count("~") == len(enumerations))

    shape = code.encode().translate(None, b"0123456789")
    if shape.translate(None, b" (),.E+-#'~$*\x01\x02"):
        code = _TYPED.sub(lambda typed: f'{{"{typed[1]}":{typed[2]}}}', code)
        shape = "".join(code.split('"')[::2]).encode().translate(None, b"0123456789")
    _require(shape.count(b"E") == shape.count(b".E") and not _HUGE_EXPONENT.search(code))
    code = _BARE_POINT.sub(".0", code)
    if "+" in code:
        code = _PLUS_SIGN.sub("", code)

    pieces = _REFERENCE.split(code)
    code = "#".join(pieces[::2])
    queues: dict[int, Iterator[Value]] = {
        ord("'"): iter(strings),
        ord("#"): map(Reference, pieces[1::2]),
        ord("~"): map(_enumeration, enumerations),
    }
    # Each of those marks becomes NaN, for which the parser asks a hook. No Python runs in this one.
    _require(shape.count(b"#") == len(pieces) // 2)
    in_order = map(next, map(queues.__getitem__, shape.translate(None, _NOT_MARKS)))
    data = code.encode().translate(_AS_JSON)
    for old, new in (b"#", b"NaN"), (b"$", b"null"), (b"*", b"{}"), (_NEXT_INSTANCE.encode(), b",true,"):
        data = data.replace(old, new)
    return json.loads(f"[{data.decode()}]", parse_constant=partial(next, in_order), object_pairs_hook=_typed)


def _typed(pairs: list[tuple[str, Value]]) -> Value:
    if not pairs:
        return DERIVED
    ((name, value),) = pairs
    return Typed(name.lower(), value)


def _between_marks(values: list[Any], expected: int) -> list[Any]:
    """Marks that all stand at this level, evenly spaced, prove that the brackets between them balance."""
    _require(len(values) == 2 * expected - 1 and set(map(type, values[1::2])) <= {bool})
    return values[::2]
