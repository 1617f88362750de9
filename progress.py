"""How long work tells its caller where it is."""

from .inert import printable
from .log import logger


class Progress:
    """Ignores everything. Subclass it to show progress; its methods may be called from any thread."""

    def start(self, task: str, total: float | None = None) -> None:
        """A task begins, and the one before it has ended."""

    def advance(self, amount: float) -> None:
        """Part of the current task's total is done."""

    def note(self, message: str) -> None:
        """Something that the user should know, which is no result."""


class LoggedNotes(Progress):
    """Logs each note as a warning, which Python prints unless the program has set its logging up otherwise."""

    def note(self, message: str) -> None:
        logger.warning("%s", printable(message))
