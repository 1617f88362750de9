"""Keeps a file that defeats the loader or a rule from stopping the work on the others."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from ..errors import QueryError, RuleError, StepgraphError, TooLargeError
from ..loader.sources import Source
from ..log import log_caught
from ..store.waiting import halves

T = TypeVar("T")

# A query that fails on more files than this is at fault itself.
_MOST_QUERY_FAILURES = 10


def isolating(sources: list[Source], work: Callable[[list[Source]], T], failures: dict[str, str]) -> list[T]:
    """Does the work for all the files at once, or for each half if that fails.

    Returns what the calls that succeeded gave, and adds the cause for each failing file to `failures`.
    """
    try:
        return [work(sources)]
    except Exception as error:
        is_ours = isinstance(error, StepgraphError)
        if not sources or (is_ours and not isinstance(error, QueryError | RuleError | TooLargeError)):
            raise
        if isinstance(error, QueryError | RuleError) and len(failures) >= _MOST_QUERY_FAILURES:
            raise
        log_caught()
        if len(sources) == 1:
            failures[sources[0].name] = str(error) if is_ours else f"unexpected {type(error).__name__}: {error}"
            return []
    return [result for half in halves(sources) for result in isolating(list(half), work, failures)]
