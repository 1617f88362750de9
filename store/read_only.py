"""Judges from its plan whether a query only reads the graph.

A read-mode transaction is meant for routing: it is no access control, and it lets a query fetch addresses.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..errors import QueryError
from .connection import Parameters, Row, Store

_HARMLESS_PROCEDURE = re.compile(
    r"(db\.(labels|relationshipTypes|propertyKeys|schema\.\w+|index\.\w+\.query\w+)|dbms\.components)\("
)
# Plug-ins on a shared server have functions that run Cypher or call out.
_PLUGIN_FUNCTION = re.compile(r"\b(apoc\.(cypher|load|import|export|ml|bolt|xml)|genai|ai)\.[\w.]+\(", re.IGNORECASE)


def require_read_only(store: Store, query: str, parameters: Parameters) -> None:
    """Raises QueryError if the query is wrong, writes, or could make the server open a file or an address."""
    kind, plan = store.plan(query, parameters)
    for operator in operators(plan):
        name, details = operator["operatorType"], str(operator.get("args", {}).get("Details", ""))
        if name.startswith("LoadCSV"):
            raise QueryError("a read-only query may not use LOAD CSV")
        if name.startswith("ProcedureCall") and not _HARMLESS_PROCEDURE.match(details):
            raise QueryError(f"a read-only query may not call {details.partition('(')[0]}")
        if function := _PLUGIN_FUNCTION.search(details):
            raise QueryError(f"a read-only query may not call {function[0][:-1]}")
        if name.startswith("TerminateTransactions"):
            kind = "w"
    if kind != "r":
        raise QueryError("a read-only query may not write")


def operators(plan: Row) -> Iterator[Row]:
    if plan:
        yield plan
        for child in plan.get("children", ()):
            yield from operators(child)
