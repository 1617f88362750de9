"""Breaks styled text into lines, between words."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator

# Text and its style, which may be empty.
Styled = tuple[str, str]

# A word with the spaces before it. A number stays with its unit.
_WORD = re.compile(r" *[^ ]+(?:(?<=[\d)]) (?:mm[²³]?|rad)(?!\w)[^ ]*)?| +")
# A word that is longer than a line, such as a path, is broken after one of these if it can be.
_PIECE = re.compile(r" *[^/\\_+.,-]*[/\\_+.,-]*")


def width_of(text: str) -> int:
    """In columns of a terminal, where Chinese characters take two and accents none."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def wrap(spans: Iterable[Styled], width: int, indent: int) -> list[list[Styled]]:
    """Each line after the first starts with `indent` spaces."""
    lines: list[list[Styled]] = [[]]
    used = 0
    for word in _words(spans, width - indent):
        size = sum(width_of(text) for text, _ in word)
        if used + size > width and any(text.strip() for text, _ in lines[-1]):
            word[0] = (word[0][0].lstrip(" "), word[0][1])
            lines.append([(" " * indent, "")])
            used, size = indent, sum(width_of(text) for text, _ in word)
        lines[-1] += word
        used += size
    return lines


def _words(spans: Iterable[Styled], longest: int) -> Iterator[list[Styled]]:
    """A word may be in several styles. One that is longer than `longest` comes in pieces."""
    words: list[list[Styled]] = []
    for text, style in spans:
        for part in _WORD.findall(text):
            if not words or (part[0] == " " and words[-1][-1][0].strip()):
                words.append([])
            words[-1].append((part, style))
    for word in words:
        if width_of("".join(text for text, _ in word).lstrip(" ")) <= longest:
            yield word
            continue
        for text, style in word:
            for piece in filter(None, _PIECE.findall(text)):
                fits = width_of(piece.lstrip(" ")) <= longest
                yield from ([(each, style)] for each in ([piece] if fits else re.findall(" *.", piece)))
