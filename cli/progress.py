"""Progress on standard error: bars on a terminal, and only notes elsewhere."""

from __future__ import annotations

import sys
import time
from typing import TYPE_CHECKING

from ..progress import Progress
from ..reports.inert import printable
from ..reports.text.terminal import Terminal

if TYPE_CHECKING:
    import rich.progress


class TerminalProgress(Progress):
    def __init__(self) -> None:
        self._bar: rich.progress.Progress | None = None
        self._started = time.monotonic()
        self.logs_tasks = False

    def start(self, task: str, total: float | None = None) -> None:
        if self.logs_tasks:
            self.note(f"{time.monotonic() - self._started:.2f} s: {task}")
        if not sys.stderr.isatty():
            return
        from rich import progress
        from rich.console import Console

        self.clear()
        bar = progress.Progress(
            progress.SpinnerColumn(),
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            refresh_per_second=5,
        )
        bar.add_task(printable(task), total=total)
        bar.start()
        self._bar = bar

    def advance(self, amount: float) -> None:
        if bar := self._bar:
            bar.advance(bar.task_ids[0], amount)

    def note(self, message: str) -> None:
        Terminal(sys.stderr).line(message)
        sys.stderr.flush()

    def clear(self) -> None:
        """Takes the bar off the screen. Call it before printing results."""
        if bar := self._bar:
            self._bar = None
            bar.stop()


progress = TerminalProgress()
