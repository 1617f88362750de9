"""The stored models, and finding one by what the user calls it."""

from __future__ import annotations

import difflib
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path

from ..errors import UsageError
from .connection import Store

# Without SEEK, a plan made while the store was small may scan the index, and it is kept as the store grows.
MODELS_BY_KEY = "UNWIND $keys AS key MATCH (model:Model {key: key}) USING INDEX SEEK model:Model(key)"
UPDATE_MODELS = """
UNWIND $rows AS row
MATCH (model:Model {key: row[0]}) USING INDEX SEEK model:Model(key)
SET model += row[1]
"""
UPDATE_INSTANCES = """
UNWIND $rows AS row
MATCH (node:Instance {_model: row[0], _id: row[1]}) USING INDEX SEEK node:Instance(_model, _id)
SET node += row[2]
"""


@dataclass(frozen=True, slots=True)
class Model:
    """A `Model` node. docs/graph.md describes the properties."""

    key: str
    name: str
    path: str
    readable: bool
    complete: bool
    sha256: str
    size: int
    instances: int
    references: int
    faces: int
    schemas: list[str]
    originating_system: str
    preprocessor: str
    time_stamp: str
    loaded_at: str
    # Its name in the zip archive that holds it, unless it is the archive's root.
    member: str | None = None
    # Whether its file cannot be found now, so that the model may no longer speak of it. This is not stored.
    out_of_reach: bool = False


_FIELDS = "[" + ", ".join(f"model.{field.name}" for field in fields(Model)[:-1]) + "] AS fields"


def list_models(store: Store, keys: Iterable[str] | None = None) -> list[Model]:
    """In order of name. A key that is no longer stored is left out."""
    if keys is None:
        rows = store.read(f"MATCH (model:StepgraphModel) RETURN {_FIELDS}")
    else:
        rows = store.read(f"MATCH (model:Model) WHERE model.key IN $keys RETURN {_FIELDS}", keys=list(keys))
    return _in_order(Model(*row["fields"]) for row in rows)


def told_apart(models: list[Model]) -> list[Model]:
    """With longer names for those that share one, and in order of name."""
    longer = longer_names({model.path: model.name for model in models})
    return _in_order(replace(model, name=longer[model.path]) if model.path in longer else model for model in models)


def _in_order(models: Iterable[Model]) -> list[Model]:
    return sorted(models, key=lambda model: (model.name, model.path))


def longer_names(names: Mapping[str, str]) -> dict[str, str]:
    """From each path's name: for those that share one, as much of the end of the path as tells them apart."""
    longer: dict[str, str] = {}
    while True:
        current = {**names, **longer}
        times = Counter(current.values())
        ends = {path: _end_of(path, name.count("/") + 2) for path, name in current.items() if times[name] > 1}
        if ends.items() <= current.items():
            return longer
        longer |= ends


def _end_of(path: str, parts: int) -> str:
    return "/".join(path.replace(os.sep, "/").split("/")[-parts:])


def find_model(models: list[Model], wanted: str) -> Model:
    """By its path from the working folder, else by key or name, else by the end of a path."""
    path = str(Path(wanted).resolve())
    ending = "/" + wanted.replace("\\", "/")
    matches = (
        [model for model in models if model.path == path]
        or [model for model in models if wanted in (model.key, model.name)]
        or [model for model in models if model.path.replace("\\", "/").endswith(ending)]
    )
    if len(matches) == 1:
        return matches[0]
    if matches:
        paths = ", ".join(model.path for model in matches[:10])
        raise UsageError(f"{wanted!r} names {len(matches)} models; give the path: {paths}")
    close = difflib.get_close_matches(wanted, [model.name for model in models], 1)
    hint = f"Did you mean {close[0]!r}?" if close else "`stepgraph models` lists them."
    raise UsageError(f"no stored model is called {wanted!r}. {hint}")
