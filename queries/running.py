"""Runs a user's query, so that it neither writes unasked nor sees half a model unannounced."""

from __future__ import annotations

import contextlib
import re
import time
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from ..errors import QueryError, ServerError
from ..progress import Progress
from ..rules.stored import forget_outcomes
from ..store.connection import NO_LEASH, Leash, Parameters, Row, Store
from ..store.lifecycle import clear_leftovers
from ..store.models import MODELS_BY_KEY
from ..store.read_only import operators, require_read_only
from .catalogue import Query
from .spelling import misspellings, unknown_part

PATIENCE_SECONDS = 30
MAY_WRITE = "--write allows it."
_PLAN_REQUEST = re.compile(r"\s*(?:cypher(?:\s+\d+)?(?:\s+\w+\s*=\s*\w+)*\s+)?(explain|profile)\b", re.IGNORECASE)
# A model that is being deleted keeps its node, and so its links, until its last instance has gone.
_LINKED = f"""{MODELS_BY_KEY}
MATCH (model)-[:REFERS_TO*0..]-(linked)
WITH DISTINCT linked
RETURN linked.key AS key, linked:Model AS whole
"""


@dataclass(frozen=True, slots=True)
class Rows:
    """A result that is fetched as it is read, once. Each row is a dictionary keyed by column."""

    columns: list[str]
    values: Iterator[Sequence[Any]]

    def __iter__(self) -> Iterator[Row]:
        return (dict(zip(self.columns, row, strict=True)) for row in self.values)


@contextlib.contextmanager
def whole_models(store: Store, keys: Sequence[str]) -> Generator[None]:
    """Fails if one of the models, or one linked to them, is replaced or removed while the block reads."""

    def linked() -> dict[str, bool]:
        return {row["key"]: row["whole"] for row in store.read(_LINKED, keys=list(keys))}

    deadline = time.monotonic() + PATIENCE_SECONDS
    while not all((before := linked()).values()) and time.monotonic() < deadline:
        time.sleep(0.5)
    yield
    after = linked()
    if not all(after.get(key) for key in (*keys, *before)):
        raise ServerError("a model was replaced or removed while it was read. Run the command again.")


@contextlib.contextmanager
def run_query(
    store: Store, query: Query, parameters: Parameters, progress: Progress, *, write: bool, leash: Leash = NO_LEASH
) -> Generator[Rows]:
    if query.shipped:
        with (
            whole_models(store, parameters["models"]),
            store.stream(f"CYPHER 5 {query.cypher}", parameters, leash=leash) as result,
        ):
            columns, values = result
            first = list(islice(values, 1))
            if (
                not first
                and parameters.get("part") is not None
                and (note := unknown_part(store, parameters["part"], parameters["models"]))
            ):
                progress.note(note)
            yield Rows(columns, chain(first, values))
        return
    try:
        with _run_ad_hoc(store, query.cypher, parameters, progress, leash, write=write) as rows:
            yield rows
    except QueryError as error:
        if not query.name:
            raise
        where = query.file.where(error.line) if query.file else f"{query.name}:{error.line or 1}"
        raise QueryError(f"{where}: {error}", error.line) from error


@contextlib.contextmanager
def _run_ad_hoc(
    store: Store, cypher: str, parameters: Parameters, progress: Progress, leash: Leash, *, write: bool
) -> Generator[Rows]:
    request = _PLAN_REQUEST.match(cypher)
    if request:
        # Blanks keep the positions in error messages.
        cypher = cypher[: request.start(1)] + " " * len(request[1]) + cypher[request.end() :]
    if request or not write:
        try:
            require_read_only(store, cypher, parameters)
        except QueryError as error:
            if str(error).startswith("a read-only") and not request:
                raise QueryError(f"{error}. {MAY_WRITE}") from error
            raise
    if not write:
        for note in misspellings(store, cypher):
            progress.note(note)
    if request:
        profiled = request[1].lower() == "profile"
        yield _plan_rows(
            store.profile(cypher, parameters, language="", leash=leash)
            if profiled
            else store.plan(cypher, parameters)[1]
        )
        return
    was_loading = _wait_for_loads(store, progress)
    # Also beforehand, since a query that fails or is interrupted may have committed as it went.
    if write:
        forget_outcomes(store)
    try:
        with store.stream(cypher, parameters, write=write, leash=leash) as result:
            yield Rows(*result)
    finally:
        if write:
            forget_outcomes(store)
    if was_loading or clear_leftovers(store):
        progress.note("A load or removal was under way, so the result may include part of a model.")


def _wait_for_loads(store: Store, progress: Progress) -> bool:
    """Returns whether one still goes on."""
    if not clear_leftovers(store):
        return False
    progress.note(f"Waiting up to {PATIENCE_SECONDS} s for another command to finish loading or removing.")
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        time.sleep(0.5)
        if not clear_leftovers(store):
            return False
    return True


def _plan_rows(plan: Row) -> Rows:
    return Rows(
        ["operator", "estimated_rows", "rows", "db_hits", "details"],
        (
            [
                operator["operatorType"].partition("@")[0],
                round(operator["args"].get("EstimatedRows", 0)),
                operator.get("rows"),
                operator.get("dbHits"),
                operator["args"].get("Details"),
            ]
            for operator in operators(plan)
        ),
    )
