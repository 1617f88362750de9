"""Pairs the files of two folders by their paths, and sums their results up."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import get_args

from ..errors import UsageError
from ..loader.sources import Source
from ..log import carrying_on, log_caught
from .results import Deviation, DiffResult, DiffShape

_BLOCK = 1 << 22
# What an assembly in several files must hold, in long or short names. Its shape may change while its text does not.
_MAY_REFER = re.compile(rb"DOCUMENT_FILE|ASSOCIATED_DOCUMENTS|DCMFL|PDWAD", re.IGNORECASE)


def one_sided(old: str | None, new: str | None) -> DiffResult:
    return DiffResult(old, new, "added", "added") if old is None else DiffResult(old, new, "removed", "removed")


class FolderPairs:
    def __init__(self, old: Sequence[Source], new: Sequence[Source]) -> None:
        self._old, self._new = ({each.name: each for each in some} for some in (old, new))
        self.names = sorted(self._old.keys() | self._new.keys())
        both = (name for name in self.names if name in self._old and name in self._new)
        self._due = dict.fromkeys(name for name in both if not _are_plain_copies(self._old[name], self._new[name]))

    @property
    def to_load(self) -> list[Source]:
        return list({each[name].path: each[name] for each in (self._old, self._new) for name in self._due}.values())

    def result(self, old: str, new: str, compare: Callable[[Source, Source], DiffResult]) -> DiffResult:
        files = [self._result_of(name, compare) for name in self.names]
        for name, file in zip(self.names, files, strict=True):
            file.path = name
        counts = Counter(file.shape for file in files)
        summary = ", ".join(f"{counts[shape]:,} {shape}" for shape in get_args(DiffShape) if counts[shape])
        whole = DiffResult(old, new, "same", summary, files=files)
        if counts["changed"] or counts["added"] or counts["removed"]:
            whole.shape = "changed"
        elif counts["unknown"] or counts["moved"]:
            whole.shape = "unknown" if counts["unknown"] else "moved"
        return whole

    def _result_of(self, name: str, compare: Callable[[Source, Source], DiffResult]) -> DiffResult:
        old, new = self._old.get(name), self._new.get(name)
        if not old or not new:
            return one_sided(old and name, new and name)
        if name not in self._due:
            return DiffResult(name, name, "same", "the same bytes", deviation=Deviation(0.0))
        try:
            return compare(old, new)
        except UsageError as error:
            log_caught()
            return DiffResult(name, name, "unknown", str(error), not_compared=[str(error)], error=str(error))


def _are_plain_copies(old: Source, new: Source) -> bool:
    """Tells whether both hold the same text, and name no other file. Then neither need be loaded."""
    with carrying_on(OSError), old.open() as first, new.open() as second:
        text = block = first.read(_BLOCK)
        if not text.lstrip().startswith(b"ISO-10303-21"):
            return False
        while block == second.read(_BLOCK) and not _MAY_REFER.search(text):
            if not block:
                return True
            block = first.read(_BLOCK)
            text = text[-100:] + block
    return False
