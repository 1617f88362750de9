"""Splits an EXPRESS file into tokens, and steps through them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

from ..errors import UsageError
from ..log import log_caught
from ..text_files import decode

T = TypeVar("T")

_TOKEN = re.compile(
    r"""[A-Za-z][A-Za-z0-9_]* | \(\* | --[^\n]* | '[^']*(?:''[^']*)*' | "[^"]*" | %[01]+
    | [0-9]+(?:\.[0-9]*(?:[eE][-+]?[0-9]+)?)? | :=: | :<>: | := | <> | <= | >= | <\* | \*\* | \|\| | \S""",
    re.VERBOSE,
)
_REMARK_MARK = re.compile(r"\(\*|\*\)")
_NAME = re.compile(r"[a-z][a-z0-9_]*")


def read_text(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}") from error
    try:
        text = decode(data, path)
    except UsageError:
        log_caught()
        # EXPRESS is ASCII. Published schemas have other bytes in their remarks.
        text = data.decode("latin-1")
    return text.replace("\r\n", "\n").replace("\r", "\n")


class Tokens:
    """`token` is in lower case unless it is a string, and empty at the end of the file."""

    def __init__(self, path: Path, text: str) -> None:
        self._path, self._text = path, text
        self._rest = self._split()
        self._counted, self._line = 0, 1
        self._end = self.offset = 0
        self.token, self.offset = next(self._rest, ("", 0))
        self.following = next(self._rest, ("", self.offset))

    def take(self) -> str:
        if not (token := self.token):
            raise self.error("the rest of the declaration")
        self._end = self.offset + len(token)
        self.token, self.offset = self.following
        self.following = next(self._rest, ("", self.offset))
        return token

    def sees(self, token: str) -> bool:
        return self.token == token

    def accept(self, token: str) -> bool:
        return self.token == token and bool(self.take())

    def expect(self, *tokens: str) -> None:
        for token in tokens:
            if not self.accept(token):
                raise self.error(f"'{token}'")

    def name(self) -> str:
        if not _NAME.fullmatch(self.token):
            raise self.error("a name")
        return self.take()

    def listed(self, item: Callable[[], T], separator: str = ",") -> tuple[T, ...]:
        items = [item()]
        while self.accept(separator):
            items.append(item())
        return tuple(items)

    def bracketed(self, item: Callable[[], T], separator: str = ",") -> tuple[T, ...]:
        self.expect("(")
        items = self.listed(item, separator)
        self.expect(")")
        return items

    def skip_to(self, token: str) -> None:
        while self.token != token:
            self.take()

    def since(self, offset: int) -> str:
        """The text from there to the last token taken, with the indentation of its first line."""
        column = offset - self._text.rfind("\n", 0, offset) - 1
        return " " * min(column, 8) + self._text[offset : self._end]

    def line(self, offset: int) -> int:
        # Counted from the place last asked for, which is never far.
        low, high = sorted((self._counted, offset))
        self._line += self._text.count("\n", low, high) * (1 if offset == high else -1)
        self._counted = offset
        return self._line

    def error(self, wanted: str) -> UsageError:
        found = repr(self.token[:40]) if self.token else "the end of the file"
        return self.mistake(self.offset, f"expected {wanted}, found {found}")

    def mistake(self, offset: int, cause: str) -> UsageError:
        return UsageError(f"{self._path}:{self.line(offset)}: {cause}")

    def _split(self) -> Iterator[tuple[str, int]]:
        at = 0
        while match := _TOKEN.search(self._text, at):
            token, at = match[0], match.end()
            if token == "(*":
                depth = 1
                while depth:
                    if not (mark := _REMARK_MARK.search(self._text, at)):
                        raise self.mistake(match.start(), "this remark is never closed")
                    depth += 1 if mark[0] == "(*" else -1
                    at = mark.end()
            elif not token.startswith("--"):
                yield token if token[0] == "'" else token.lower(), match.start()
