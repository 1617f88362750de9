"""Calls functions in other Python processes, so that they use other cores.

`multiprocessing` would import the user's own script again in each process, and has no way to call back.
"""

from __future__ import annotations

import logging
import os
import pickle
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Sequence
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from ..log import carrying_on, logger
from ..tuning import tune_python

T = TypeVar("T")

# A message starts with one of these, or with the number of the callback that it is for.
_RESULT, _ERROR, _LOG = -3, -2, -1


class Workers:
    """Any number of threads may call. A process is started when it is first needed."""

    def __init__(self, count: int) -> None:
        self._slots = threading.Semaphore(count)
        self._all: list[subprocess.Popen[bytes]] = []
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()

    def call(
        self, function: Callable[..., T], arguments: Sequence[Any], callbacks: Sequence[Callable[[Any], None]]
    ) -> T:
        """Gives `function(*arguments, *callbacks)`. The callbacks run in this thread, and may raise."""
        with self._slots:
            try:
                process = self._idle.get_nowait()
            except Empty:
                self._all.append(process := _start())
            try:
                result = _converse(process, (function, arguments, len(callbacks)), callbacks)
            except BaseException:
                process.kill()
                raise
            self._idle.put(process)
            return result

    def close(self) -> None:
        for process in self._all:
            with carrying_on(OSError), process:
                process.kill()


def _start() -> subprocess.Popen[bytes]:
    # Ctrl-C does not reach it. It ends when its pipes close.
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, str(logger.getEffectiveLevel())],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        start_new_session=True,
        creationflags=subprocess.CREATE_NEW_PROCESS_GROUP if sys.platform == "win32" else 0,
    )


def _converse(process: subprocess.Popen[bytes], job: object, callbacks: Sequence[Callable[[Any], None]]) -> Any:
    assert process.stdin and process.stdout
    # If the process has ended, the read says so.
    with carrying_on(OSError):
        process.stdin.write(pickle.dumps(job))
        process.stdin.flush()
    while True:
        try:
            kind, value = pickle.load(process.stdout)
        except (EOFError, pickle.UnpicklingError):
            cause = "a process that was reading files has ended, perhaps for lack of memory. Run the command again."
            raise ChildProcessError(0, cause) from None
        if kind == _RESULT:
            return value
        if kind == _ERROR:
            raise value
        if kind == _LOG:
            logger.debug("%s", value)
        else:
            callbacks[kind](value)


def _serve(level: int) -> None:
    answers, sys.stdout = sys.stdout.buffer, sys.stderr

    def send(kind: int, value: object) -> None:
        answers.write(pickle.dumps((kind, value), pickle.HIGHEST_PROTOCOL))
        answers.flush()

    class Forward(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            send(_LOG, self.format(record))

    tune_python()
    logger.setLevel(level)
    logger.addHandler(Forward())
    while sys.stdin.buffer.peek(1):  # pyright: ignore[reportAttributeAccessIssue, reportUnknownMemberType]
        try:
            function, arguments, callbacks = pickle.load(sys.stdin.buffer)
            send(_RESULT, function(*arguments, *(partial(send, kind) for kind in range(callbacks))))
        except Exception as error:
            error.add_note(traceback.format_exc())
            send(_ERROR, error)
            raise


if __name__ == "__main__":
    try:
        _serve(int(sys.argv[1]))
    finally:
        # The caller has been sent the error, or is gone. Nothing may reach its terminal.
        os._exit(0)
