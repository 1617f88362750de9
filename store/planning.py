"""Has the server plan queries before they are due, beside the work that leads up to them."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor

from ..errors import StepgraphError
from ..log import carrying_on
from .connection import Row, Store

# Queries that only read, with parameters that match nothing. A plan is kept for a text and its parameters' types.
Queries = Iterable[tuple[str, Row]]


@contextlib.contextmanager
def planning_ahead(store: Store) -> Generator[Callable[[Queries], None]]:
    """Gives a function that takes queries, from any thread. Those not begun by the end are dropped."""
    pool = ThreadPoolExecutor(store.cores)
    lock = threading.Lock()

    def plan(query: str, parameters: Row) -> None:
        # Whatever is wrong comes up again, with its explanation, when the query is run.
        with carrying_on(StepgraphError):
            store.read(query, **parameters)

    def add(queries: Queries) -> None:
        with lock:
            for query, parameters in queries:
                if query not in store.planned:
                    store.planned.add(query)
                    pool.submit(plan, query, parameters)

    try:
        yield add
    finally:
        pool.shutdown(cancel_futures=True)
