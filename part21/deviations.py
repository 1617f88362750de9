"""How the reader says that a file departs from the standard."""

import re
from collections import Counter

from . import limits
from .values import Deviation

_DEFINED_ID = re.compile(r"#0*+([0-9]{1,19}) *+=")


class UnreadableError(Exception):
    """Nothing in the file can be trusted, not even the batches already yielded."""

    def __init__(self, deviation: Deviation) -> None:
        super().__init__(deviation)
        self.deviation = deviation

    def __str__(self) -> str:
        return self.deviation.message


def unreadable(kind: str, message: str, line: int | None = None) -> UnreadableError:
    return UnreadableError(Deviation(kind, message, line))


def quote(text: str) -> str:
    """A piece of the file, short and printable enough for a message."""
    shown = "".join(character if character.isprintable() else "?" for character in text[:40])
    return f"`{shown}...`" if len(text) > 40 else f"`{shown}`"


class DeviationLog:
    """Keeps the first deviations of each kind and counts the rest."""

    def __init__(self) -> None:
        self.deviations: list[Deviation] = []
        # The ids that the file defines in text which could not be read.
        self.left_out: set[int] = set()
        # The first word in lower case, and its line.
        self.lower_case: tuple[str, int] | None = None
        self._counts = Counter[str]()

    def add(self, kind: str, message: str, line: int | None = None, instance: int | None = None) -> None:
        self._counts[kind] += 1
        if self._counts[kind] <= limits.DEVIATIONS_OF_ONE_KIND:
            self.deviations.append(Deviation(kind, message, line, instance))

    def leave_out(self, text: str, instance: int | None = None) -> None:
        self.left_out.update(map(int, _DEFINED_ID.findall(text)), () if instance is None else [instance])

    def note_lower_case(self, word: str, line: int) -> None:
        self.lower_case = self.lower_case or (word, line)

    def close(self) -> None:
        for kind, count in self._counts.items():
            if (rest := count - limits.DEVIATIONS_OF_ONE_KIND) > 0:
                self.deviations.append(Deviation(kind, f"{rest:,} more of this kind are not listed"))
