"""Work that runs in a thread of its own, and tells any number of requests how far it is."""

from __future__ import annotations

import re
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from typing import Any, Generic, TypeVar

from ..errors import ServerError, StepgraphError
from ..log import log_caught
from ..progress import Progress
from ..viewer.packing import Json

T = TypeVar("T")
# In seconds. Only by writing does the server notice that a page has stopped listening.
_HEARTBEAT = 0.25
_PLACE = re.compile(r"\(line (\d+), column (\d+)\)")
_FOR_THE_COMMAND_LINE = re.compile(r" --write allows it\.|\bRun (the command|it) again\b")


class CancelledError(Exception):
    """Nobody waits for the result any more."""


class Job(Progress, Generic[T]):
    def __init__(self, work: Callable[[Job[T]], T]) -> None:
        self.is_cancelled = self.is_done = False
        self._messages: list[Json] = []
        self._state: Json = {}
        self._outcome: list[T] = []
        self._error: Exception | None = None
        self._changed = threading.Condition()
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    @property
    def has_failed(self) -> bool:
        return self._error is not None

    def send(self, message: Json) -> None:
        self._go_on()
        with self._changed:
            self._messages.append(message)
            self._changed.notify_all()

    def start(self, task: str, total: float | None = None) -> None:
        self._go_on()
        self._state = {"task": task, "done": 0, "total": total}

    def advance(self, amount: float) -> None:
        self._go_on()
        self._state = self._state | {"done": self._state.get("done", 0) + amount}

    def note(self, message: str) -> None:
        self.send({"note": message})

    def follow(self) -> Iterator[Json]:
        """Yields all its messages from the first, and between them its progress. The last is an error or the end."""
        seen, is_done = 0, False
        while not is_done:
            with self._changed:
                if len(self._messages) == seen and not self.is_done:
                    self._changed.wait(_HEARTBEAT)
                new, is_done = self._messages[seen:], self.is_done
            seen += len(new)
            yield from new or [{"progress": self._state}] * (not is_done)
        yield _failure(self._error) if self._error else {"end": True}

    def result(self, watcher: Job[Any] | None = None) -> T:
        """Waits for it, and meanwhile shows its progress as that of another job."""
        for message in self.follow():
            if watcher and "progress" in message:
                watcher._go_on()
                watcher._state = self._state
        if self._error:
            raise self._error
        return self._outcome[0]

    def _go_on(self) -> None:
        if self.is_cancelled:
            raise CancelledError

    def _run(self, work: Callable[[Job[T]], T]) -> None:
        try:
            self._outcome.append(work(self))
        except Exception as error:
            log_caught()
            self._error = error
        with self._changed:
            self.is_done = True
            self._changed.notify_all()


class Recent(Generic[T]):
    """Keeps the jobs that were last asked for. One that has failed is started again."""

    def __init__(self, most: int) -> None:
        self._most, self._jobs, self._lock = most, OrderedDict[Hashable, Job[T]](), threading.Lock()

    def job(self, key: Hashable, work: Callable[[Job[T]], T]) -> Job[T]:
        with self._lock:
            if key not in self._jobs or self._jobs[key].has_failed:
                self._jobs[key] = Job(work)
            self._jobs.move_to_end(key)
            if len(self._jobs) > self._most:
                self._jobs.popitem(last=False)[1].is_cancelled = True
            return self._jobs[key]

    def get(self, key: Hashable) -> Job[T] | None:
        return self._jobs.get(key)


def _failure(error: Exception) -> Json:
    text = str(error) if isinstance(error, StepgraphError) else f"unexpected {type(error).__name__}: {error}"
    text = _FOR_THE_COMMAND_LINE.sub(lambda found: "Try again" if found[1] else "", text)
    place = _PLACE.search(text)
    return {"error": text, "mayPass": isinstance(error, ServerError), "place": place and list(map(int, place.groups()))}
