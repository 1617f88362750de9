"""The screen Query: it runs Cypher, and gives the answer as a table, a graph, marks on a model, or CSV."""

from __future__ import annotations

import io
import secrets
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from itertools import islice
from typing import Any, cast

from neo4j.graph import Node, Path, Relationship

from ..api.desk import Desk
from ..errors import QueryError, StepgraphError, UsageError
from ..log import carrying_on
from ..queries.answers import Answer, named_in
from ..queries.catalogue import Query
from ..queries.describing import describe
from ..queries.running import Rows
from ..reports.rows import write_rows
from ..store.connection import TIMED_OUT, Leash
from ..viewer.marking import cell_of
from ..viewer.packing import Json
from .jobs import Job
from .views import Views

# docs/workbench.md states these limits.
MOST_ROWS = 20_000
_MOST_IN_CSV = 1_000_000
_MOST_NODES = 300
_KEPT_ANSWERS = 8
_CSV_PIECE = 2**18


class Questions:
    def __init__(self, desk: Desk, views: Views, seconds: float) -> None:
        self._desk, self._views, self._seconds = desk, views, seconds
        self._answers: dict[str, Answer] = {}

    def vocabulary(self, _: Json, job: Job[None]) -> None:
        shipped = [
            {"name": q.name, "title": q.title, "meaning": q.meaning, "cypher": q.cypher}
            | {"parameters": list(map(asdict, q.parameters or ()))}
            for q in self._desk.queries()
        ]
        job.send({"queries": shipped})
        job.send({"names": self._desk.vocabulary()})

    def ask(self, asked: Json, job: Job[None]) -> None:
        query, given = self._query(asked, job)
        top = self._desk.at(asked["path"]) if asked.get("path") else None
        leash, started = Leash(self._seconds, secrets.token_hex(8)), time.monotonic()
        threading.Thread(target=self._end_if_cancelled, args=(job, leash), daemon=True).start()
        most = _MOST_IN_CSV if asked.get("csv") else MOST_ROWS
        try:
            with self._desk.ask(query, given, None if asked.get("everywhere") else top, leash, job) as result:
                columns, rows = result.columns, list(islice(result.values, most + 1))
        except QueryError as error:
            if TIMED_OUT not in str(error):
                raise
            raise QueryError(
                f"the query ran past its limit of {self._seconds:g} s. `serve --query-seconds` sets that"
            ) from error
        if asked.get("csv"):
            return _send_csv(job, columns, rows)
        if rows[most:]:
            job.note(f"Only the first {most:,} rows are shown. CSV has up to {_MOST_IN_CSV:,}.")
        del rows[most:]
        stored = list(self._desk.stored().values())
        keys = self._desk.files_of(top) if top and not asked.get("everywhere") else [model.key for model in stored]
        named = named_in(columns, rows, stored, keys[0] if len(keys) == 1 else None)
        name, paths = secrets.token_hex(8), {model.key: model.path for model in stored}
        answer = Answer(" ".join((query.name or query.cypher).split()), columns, rows, named, None)
        self._answers = dict(list(self._answers.items())[1 - _KEPT_ANSWERS :]) | {name: answer}
        assembly = self._desk.assembly_with([[each for each in some if each[0] in paths] for some in named])
        places = ([paths[some[0][0]], str(some[0][1])] if some and some[0][0] in paths else None for some in named)
        document = {
            "name": name,
            "columns": columns,
            "rows": [{"cells": list(map(cell_of, row)), "place": at} for row, at in zip(rows, places, strict=True)],
            "graph": self._graph(rows, paths),
            "assembly": assembly and assembly.path,
            "seconds": time.monotonic() - started,
        }
        return job.send({"answer": document})

    def marks(self, asked: Json, job: Job[None]) -> None:
        if not (answer := self._answers.get(asked["answer"])):
            raise UsageError("that answer is no longer kept. Run the query again")
        colour_by = asked.get("colour") if asked.get("colour") in answer.columns else None
        job.send({"marks": self._views.of(asked, job).answer(replace(answer, colour_by=colour_by))})

    def _query(self, asked: Json, job: Job[None]) -> tuple[Query, dict[str, Any]]:
        """A name is only ever that of a shipped query, and never that of a file."""
        if name := asked.get("name"):
            if not (query := next((each for each in self._desk.queries() if each.name == name), None)):
                raise UsageError(f"no shipped query is called {name!r}")
            return query, {key: value for key, value in dict(asked.get("parameters", {})).items() if value != ""}
        if not (cypher := str(asked.get("cypher", ""))).strip():
            raise UsageError("the query is empty")
        if "$selected" not in cypher:
            return Query(cypher), {}
        if not asked.get("instance"):
            raise UsageError("$selected is what is picked in 3D. Open a model, and click a face or an edge first")
        return Query(cypher), {"selected": dict(zip(("_model", "_id"), self._views.address(asked, job), strict=True))}

    def _end_if_cancelled(self, job: Job[None], leash: Leash) -> None:
        """Again and again, since the query may not have started yet."""
        while not job.is_done:
            time.sleep(0.1)
            if job.is_cancelled and leash.name:
                with carrying_on(StepgraphError):
                    self._desk.terminate(leash.name)

    def _graph(self, rows: Sequence[Sequence[Any]], paths: Mapping[str, str]) -> Json:
        """The nodes of the answer, with every relationship between them."""
        nodes = {node.element_id: node for row in rows for node in _nodes_in(list(row))}
        shown = list(nodes.values())[:_MOST_NODES]
        return {
            "nodes": [
                {
                    "id": node.element_id,
                    "label": describe(node)[:60],
                    "kind": str(node.get("_entity", min(node.labels, default=""))),
                    "place": "_id" in node
                    and node.get("_model") in paths
                    and [paths[node["_model"]], str(node["_id"])],
                }
                for node in shown
            ],
            "links": self._desk.links_between([node.element_id for node in shown], 10 * _MOST_NODES),
            "more": len(nodes) - len(shown),
        }


def _nodes_in(value: Any) -> Iterator[Node]:
    match value:
        case Node():
            yield value
        case Path() | Relationship():
            yield from (node for node in value.nodes if node is not None)
        case dict() | list():
            members = cast(Mapping[str, Any], value).values() if isinstance(value, dict) else cast(list[Any], value)
            yield from (node for member in members for node in _nodes_in(member))
        case _:
            pass


def _send_csv(job: Job[None], columns: list[str], rows: Sequence[Sequence[Any]]) -> None:
    if rows[_MOST_IN_CSV:]:
        raise UsageError(
            f"the answer has more than {_MOST_IN_CSV:,} rows. `stepgraph query -o FILE.csv` writes any number"
        )
    write_rows(stream := io.StringIO(), "csv", Rows(columns, iter(rows)))
    text = stream.getvalue()
    for start in range(0, len(text), _CSV_PIECE):
        job.send({"csv": text[start : start + _CSV_PIECE]})
