"""Which instances the rows of a query name, and in which assembly they lie."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

from neo4j.graph import Node, Path

from ..errors import UsageError
from ..store.connection import Store
from ..store.models import MODELS_BY_KEY, Model, told_apart
from .marks import Address

# docs/view.md lists these.
_ID_COLUMN = re.compile(r"instance|face|edge|vertex|shell|solid|(.*\.)?_id")
_MODEL_COLUMNS = (re.compile("file"), re.compile(r"model|(.*\.)?_model"))
_WITH_THEIR_FILES = (("faces", "file"), ("other_faces", "other_file"), ("other_solid", "other_file"))
_ASSEMBLIES = f"""{MODELS_BY_KEY}
MATCH (model)<-[:REFERS_TO*0..]-(top:Model)
WITH DISTINCT top
RETURN top.key AS key, COLLECT {{ MATCH (top)-[:REFERS_TO*0..]->(file) RETURN DISTINCT file.key }} AS files
ORDER BY top.name, top.path
"""


@dataclass(frozen=True, slots=True)
class Answer:
    """A query's result, to be shown on a model."""

    # Its name or its Cypher, and its parameters.
    title: str
    columns: list[str]
    rows: list[Sequence[Any]]
    # For each row, the instances that it names.
    named: list[list[Address]]
    colour_by: str | None


def require_numbers(columns: Sequence[str], rows: Sequence[Sequence[Any]], column: str) -> None:
    numeric = [name for i, name in enumerate(columns) if not rows or any(type(row[i]) in (int, float) for row in rows)]
    if column not in numeric:
        fault = f"the column {column!r} holds no numbers" if column in columns else f"there is no column {column!r}"
        raise UsageError(f"{fault} to colour by. " + (f"Take one of: {', '.join(numeric)}" if numeric else "None has"))


def named_in(
    columns: Sequence[str], rows: Sequence[Sequence[Any]], stored: list[Model], usual: str | None
) -> list[list[Address]]:
    """Nodes name themselves. A bare id is of the model that its row names, or else of the one with the key `usual`."""
    keys = {name: model.key for model in told_apart(stored) for name in (model.name, model.path, model.key)}
    ids = [i for i, name in enumerate(columns) if _ID_COLUMN.fullmatch(name)]
    models = [i for pattern in _MODEL_COLUMNS for i, name in enumerate(columns) if pattern.fullmatch(name)]
    paired = [list(map(columns.index, pair)) for pair in _WITH_THEIR_FILES if set(pair) <= set(columns)]
    named: list[list[Address]] = []
    for row in rows:
        found = list(_nodes(list(row)))
        said = (cell.get("key") if isinstance(cell := row[i], Node) else cell for i in models)
        if key := next((keys[name] for name in said if isinstance(name, str) and name in keys), usual):
            found += [(key, row[i]) for i in ids if type(row[i]) is int]
        for i, j in paired:
            cells = cast(list[Any], row[i]) if isinstance(row[i], list) else [row[i]] * columns[i].endswith("solid")
            if key := keys.get(row[j]) if isinstance(row[j], str) else None:
                found += [(key, id_) for id_ in cells if type(id_) is int]
        named.append(list(dict.fromkeys(found)))
    return named


def _nodes(value: Any) -> Iterator[Address]:
    match value:
        case Node() if "Instance" in value.labels:
            key, id_ = value.get("_model"), value.get("_id")
            if isinstance(key, str) and isinstance(id_, int):
                yield key, id_
        case Node() if "Hole" in value.labels and "_model" in value:
            yield from ((value["_model"], id_) for id_ in value.get("faces", ()))
        case Node() if "PlacedSolid" in value.labels and "solid" in value:
            yield value["file"], value["solid"]
        case Path():
            yield from _nodes(list(value.nodes))
        case dict():
            yield from _nodes(list(cast(Mapping[str, Any], value).values()))
        case list():
            for member in cast(list[Any], value):
                yield from _nodes(member)
        case _:
            pass


def assembly_of(store: Store, named: Sequence[Sequence[Address]]) -> str:
    """The key of the model whose files hold most of these instances. Of several, the one with the fewest files."""
    counts = Counter(key for some in named for key, _ in some)
    if not (tops := store.read(_ASSEMBLIES, keys=list(counts))):
        raise UsageError(
            "the result names no instance of a model, so there is nothing to view. "
            "Return nodes, as in `RETURN face`, or name the model with --model."
        )
    return max(tops, key=lambda top: (sum(counts[key] for key in top["files"]), -len(top["files"])))["key"]
