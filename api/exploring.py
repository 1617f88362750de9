"""Querying, showing and exporting models."""

from __future__ import annotations

import contextlib
from collections.abc import Generator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import UsageError
from ..queries.catalogue import Query, find_query, shipped_queries
from ..queries.running import Rows, run_query
from ..store.models import find_model
from .checking import Checking


class Exploring(Checking):
    def queries(self) -> list[Query]:
        """The shipped queries."""
        return shipped_queries()

    def query(
        self,
        query: str | Path | Query,
        parameters: Mapping[str, Any] | None = None,
        *,
        models: str | Sequence[str] = (),
        write: bool = False,
    ) -> list[dict[str, Any]]:
        """The rows of Cypher, of a `.cypher` file or of a shipped query, each keyed by column.

        `$models` holds the keys of the models named in `models`, or else of all. Nodes, relationships
        and paths are those of the `neo4j` driver.
        """
        with self.stream(query, parameters, models=models, write=write) as rows:
            return list(rows)

    @contextlib.contextmanager
    def stream(
        self,
        query: str | Path | Query,
        parameters: Mapping[str, Any] | None = None,
        *,
        models: str | Sequence[str] = (),
        write: bool = False,
    ) -> Generator[Rows]:
        """As `query`, for a result too large to hold: `with repository.stream(...) as rows`."""
        found = query if isinstance(query, Query) else find_query(query)
        given = dict(parameters or {})
        names = [models] if isinstance(models, str) else list(models)
        declared = found.parameters
        if declared is not None and "model" in given and all(each.name != "model" for each in declared):
            names.append(str(given.pop("model")))
        bound = found.bind(given)
        if "$models" in found.cypher and (names or "models" not in bound):
            stored = self.models()
            chosen = [find_model(stored, name) for name in names] or stored
            bound["models"] = list(dict.fromkeys(model.key for model in chosen))
        elif names:
            raise UsageError("to be limited to models, a query must use $models: WHERE n._model IN $models")
        with run_query(self._store, found, bound, self._progress, write=write) as rows:
            yield rows
