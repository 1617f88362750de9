"""Quotes the Part 21 statements that findings name, from the file that was checked."""

from __future__ import annotations

from collections.abc import Collection

from ..loader.sources import sha256, stored_source
from ..log import log_caught
from ..part21.deviations import UnreadableError
from ..part21.reader import read_lines
from ..store.models import Model


def quote(model: Model, lines: Collection[int], encoding: str | None) -> dict[int, str] | None:
    """Reads the statements by line. An empty one is of a line on which several instances start.

    Returns None if the file is gone or has changed, as its lines would then be other ones.
    """
    try:
        with stored_source(model.path, model.name, model.member).open() as stream:
            if sha256(stream) != model.sha256:
                return None
            return dict.fromkeys(lines, "") | read_lines(stream, set(lines), encoding)
    except (OSError, UnreadableError):
        log_caught()
        return None
