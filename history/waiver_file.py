"""The file of waivers, which lies beside the settings and which people read, edit and commit."""

from __future__ import annotations

import datetime
import os
import re
import tomllib
from collections.abc import Collection, Iterable
from itertools import pairwise
from pathlib import Path

import msgspec

from ..atomic import explained, replacing_text
from ..errors import UsageError
from ..log import log_caught
from ..rules.catalogue import Severity
from ..rules.results import Waiver
from ..text_files import decode

NAME = "stepgraph-waivers.toml"
_HEADING = """\
# Findings that were accepted with `stepgraph waive`. To withdraw a waiver, delete its table.
# You may edit `reason` and `until`, and `file` may be a pattern. The keys from `severity` on recognise the finding.
"""
# The start of a table, with the comments that stand right above it.
_TABLE = re.compile(r"^(?:[ \t]*#.*\n)*[ \t]*\[\[[ \t]*waiver[ \t]*\]\]", re.MULTILINE)


class Entry(msgspec.Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    file: str
    rule: str
    reason: str
    author: str
    date: datetime.date
    until: datetime.date | None = None
    # The rest is as the finding was when it was waived.
    message: str
    product: str | None = None
    severity: Severity
    undecided: bool = False
    value: float | None = None
    point_mm: list[float] | None = None
    fingerprint: str
    trace: str
    # By this a file is known again after it was moved.
    sha256: str

    def waiver(self) -> Waiver:
        until = self.until.isoformat() if self.until else None
        return Waiver(self.file, self.rule, self.reason, self.author, self.date.isoformat(), until, self.message)


class _Document(msgspec.Struct, forbid_unknown_fields=True):
    waiver: list[Entry] = []


class WaiverFile:
    """It lies in `root`, the folder of the settings. Without one, it is the nearest in or above the working folder."""

    def __init__(self, root: Path | None) -> None:
        folders = [root.resolve()] if root else [Path.cwd(), *Path.cwd().parents]
        self.path = next((each for each in folders if (each / NAME).is_file()), folders[0]) / NAME
        with explained(self.path):
            self._text = decode(self.path.read_bytes(), self.path) if self.path.exists() else _HEADING
        self.entries = self._parsed(self._text)

    def name_of(self, path: str) -> str:
        """Gives a path from the folder of the waivers, so that any checkout can use them."""
        try:
            return Path(os.path.relpath(path, self.path.parent)).as_posix()
        except ValueError:
            # It is on another drive.
            log_caught()
            return Path(path).as_posix()

    def write(self, added: Iterable[Entry], replaced: Collection[int]) -> None:
        """Adds entries, and takes out those at these positions. Every other line stays as it is."""
        text = self._text.replace("\r\n", "\n")
        starts = [0, *(found.start() for found in _TABLE.finditer(text)), len(text)]
        tables = [text[start:end] for start, end in pairwise(starts)]
        entries = [entry for position, entry in enumerate(self.entries) if position not in replaced]
        text = "".join(table for position, table in enumerate(tables, -1) if position not in replaced).rstrip("\n")
        for entry in added:
            entries.append(entry)
            text += f"\n\n[[waiver]]\n{msgspec.toml.encode(entry).decode().rstrip()}"
        if self._parsed(text) != entries:
            raise UsageError(f"{self.path}: each waiver must be a table that starts with the line [[waiver]]")
        with explained(self.path), replacing_text(self.path) as stream:
            stream.write((text + "\n").replace("\n", "\r\n" if "\r\n" in self._text else "\n"))

    def _parsed(self, text: str) -> list[Entry]:
        try:
            return msgspec.convert(tomllib.loads(text), _Document).waiver
        except tomllib.TOMLDecodeError as error:
            raise UsageError(f"{self.path}: {error}") from error
        except msgspec.ValidationError as error:
            position, starts = re.search(r"waiver\[(\d+)\]", str(error)), [each.end() for each in _TABLE.finditer(text)]
            lines = [text.count("\n", 0, start) + 1 for start in starts[int(position[1]) :]] if position else []
            where = f"{self.path}:{lines[0]}" if lines else self.path
            raise UsageError(f"{where}: {str(error).replace('$.', '')}") from error
