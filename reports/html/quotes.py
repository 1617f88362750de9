"""Quotes the Part 21 statements that findings name, from the file that was checked."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from ...loader.sources import sha256
from ...part21.deviations import UnreadableError
from ...part21.reader import read_lines
from ...store.models import Model


def quote(model: Model, lines: Collection[int], encoding: str | None) -> dict[int, str] | None:
    """By line. None if the file is gone or has changed, as its lines would then be other ones."""
    try:
        if not Path(model.path).is_file():
            return None
        with Path(model.path).open("rb") as stream:
            return read_lines(stream, set(lines), encoding) if sha256(stream) == model.sha256 else None
    except (OSError, UnreadableError):
        return None
