"""Judges from its text and its plan whether a query only reads the graph.

A read-mode transaction is meant for routing: it is no access control, and it lets a query fetch addresses.
Nor is the plan enough, since a subquery inside an expression may have no operator in it.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from ..errors import QueryError
from ..log import log_caught
from .connection import Parameters, Row, Store
from .cypher_tokens import Token, UnclearTextError, tokens

_HARMLESS_PROCEDURE = re.compile(
    r"db\.(labels|relationshipTypes|propertyKeys|schema\.\w+|index\.\w+\.query\w+)|dbms\.components"
)
# Plug-ins on a shared server have functions that run Cypher or call out.
_PLUGIN_FUNCTION = re.compile(r"(apoc\.(cypher|load|import|export|ml|bolt|xml)|genai|ai)\..+", re.IGNORECASE)
# The words that may follow a variable, a property or a label that is named `call`.
_AFTER_A_NAME = re.compile(
    "AND|AS|ASC(ENDING)?|CALL|CONTAINS|CREATE|DELETE|DESC(ENDING)?|DETACH|ELSE|END|ENDS|FILTER|FINISH|FOR|FOREACH"
    "|GROUP|IN|INSERT|IS|LET|LIMIT|LOAD|MATCH|MERGE|NEXT|NOT|OFFSET|OPTIONAL|OR|ORDER|REMOVE|RETURN|SET|SKIP|STARTS"
    "|THEN|UNION|UNWIND|USING|WHEN|WHERE|WITH|XOR"
)
_END = Token("")


def require_read_only(store: Store, query: str, parameters: Parameters) -> None:
    """Raises QueryError if the query is wrong, writes, or could make the server open a file or an address."""
    try:
        refusal = next(_refusals_of_text([*tokens(query), _END, _END]), None)
    except UnclearTextError as doubt:
        log_caught()
        # Most often it is a slip, which the server names better.
        store.plan(query, parameters)
        refusal = f"hold {doubt}"
    if refusal := refusal or next(_refusals_of_plan(*store.plan(query, parameters)), None):
        raise QueryError(f"a read-only query may not {refusal}")


def operators(plan: Row) -> Iterator[Row]:
    if plan:
        yield plan
        for child in plan.get("children", ()):
            yield from operators(child)


def _refusals_of_text(text: Sequence[Token]) -> Iterator[str]:
    """Only what follows a word decides, since what stands before it may end another clause."""
    for at, token in enumerate(text):
        if not token.is_name:
            continue
        following = text[at + 1]
        name, after = _dotted_name(text, at)
        if after.text == "(" and _PLUGIN_FUNCTION.fullmatch(name):
            yield f"call {name}"
        elif (token.keyword, following.keyword) == ("LOAD", "CSV"):
            yield "use LOAD CSV"
        elif token.keyword == "TERMINATE" and following.keyword in ("TRANSACTION", "TRANSACTIONS"):
            yield "write"
        elif token.keyword == "CALL" and following.is_name:
            procedure = _dotted_name(text, at + 1)[0]
            is_keyword = procedure == following.text and _AFTER_A_NAME.fullmatch(following.keyword)
            if not is_keyword and not _HARMLESS_PROCEDURE.fullmatch(procedure):
                yield f"call {procedure}"


def _dotted_name(text: Sequence[Token], start: int) -> tuple[str, Token]:
    """With the token after it."""
    end = start + 1
    while text[end] == Token(".") and text[end + 1].is_name:
        end += 2
    return "".join(token.text for token in text[start:end]), text[end]


def _refusals_of_plan(kind: str | None, plan: Row) -> Iterator[str]:
    for operator in operators(plan):
        name = operator["operatorType"]
        procedure = str(operator.get("args", {}).get("Details", "")).partition("(")[0]
        if name.startswith("LoadCSV"):
            yield "use LOAD CSV"
        elif name.startswith("ProcedureCall") and not _HARMLESS_PROCEDURE.fullmatch(procedure):
            yield f"call {procedure}"
        elif name.startswith("TerminateTransactions"):
            yield "write"
    if kind != "r":
        yield "write"
