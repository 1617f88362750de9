"""Progress on standard error: bars on a terminal, and only notes elsewhere."""

from __future__ import annotations

import contextlib
import logging
import sys
import time
from collections.abc import Generator
from typing import TYPE_CHECKING

from ..inert import printable
from ..log import logger
from ..progress import Progress
from ..reports.text.terminal import Terminal

if TYPE_CHECKING:
    import rich.progress


class _InertHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # An exception's text may quote a file.
        print(printable(self.format(record), keep_lines=True), file=sys.stderr)


class TerminalProgress(Progress):
    def __init__(self) -> None:
        self._bar: rich.progress.Progress | None = None
        self._started = time.monotonic()
        self._logs_tasks = False

    @contextlib.contextmanager
    def debugging(self, is_on: bool) -> Generator[None]:
        """If `is_on`, shows when each task starts, and what stepgraph logs. The driver's log stays off."""
        handler, self._logs_tasks = _InertHandler(), is_on
        if is_on:
            logger.addHandler(handler)
            logger.setLevel(logging.DEBUG)
        try:
            yield
        finally:
            logger.removeHandler(handler)
            logger.setLevel(logging.NOTSET)

    def start(self, task: str, total: float | None = None) -> None:
        if self._logs_tasks:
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
