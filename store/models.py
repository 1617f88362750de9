"""The stored models, and their names."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace

from .connection import Store

# Without SEEK, a plan made while the store was small may scan the index, and it is kept as the store grows.
MODELS_BY_KEY = "UNWIND $keys AS key MATCH (model:Model {key: key}) USING INDEX SEEK model:Model(key)"
AND_FILES_BELOW = f"{MODELS_BY_KEY} MATCH (model)-[:REFERS_TO*0..]->(file) WITH DISTINCT file"
MODELS_BY_PATH = """UNWIND $paths AS path
MATCH (model:StepgraphModel {path: path}) USING INDEX SEEK model:StepgraphModel(path)"""
# Whether the model with `key` has a body that is only a mesh.
HAS_MESH = """EXISTS {
  MATCH (shape:representation {_model: key}) USING INDEX SEEK shape:representation(_model)
  MATCH (shape)-[:items]->(mesh) WHERE mesh:tessellated_solid|tessellated_shell AND NOT (mesh)-[:PICTURES]->()
}"""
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
    # Whether a query has changed what it holds, or may have, so that it no longer speaks of its file.
    edited: bool = False


_STORED = ", ".join(f"model.{field.name}" for field in fields(Model)[:-2])
_FIELDS = f"[{_STORED}, false, coalesce(model.edited, false)] AS fields"


def list_models(store: Store, keys: Iterable[str] | None = None) -> list[Model]:
    """Lists models in order of name. A key that is no longer stored is left out."""
    if keys is None:
        rows = store.read(f"MATCH (model:StepgraphModel) WHERE NOT model:StepgraphPending RETURN {_FIELDS}")
    else:
        rows = store.read(f"MATCH (model:Model) WHERE model.key IN $keys RETURN {_FIELDS}", keys=list(keys))
    return _in_order(Model(*row["fields"]) for row in rows)


def edited_models(store: Store) -> list[Model]:
    rows = store.read(f"MATCH (model:StepgraphModel) WHERE model.edited RETURN {_FIELDS}")
    return [Model(*row["fields"]) for row in rows]


def read_files(store: Store, *keys: str) -> dict[str, str]:
    """Reads the name of each of these models, and of each that they refer to at any depth, by key."""
    rows = store.read(f"{AND_FILES_BELOW} WHERE file:Model RETURN file.key AS key, file.name AS name", keys=list(keys))
    return {row["key"]: row["name"] for row in rows}


def told_apart(models: list[Model]) -> list[Model]:
    """Gives longer names to the models that share one, and sorts them by name."""
    longer = longer_names({model.path: model.name for model in models})
    return _in_order(replace(model, name=longer[model.path]) if model.path in longer else model for model in models)


def _in_order(models: Iterable[Model]) -> list[Model]:
    return sorted(models, key=lambda model: (model.name, model.path))


def longer_names(names: Mapping[str, str]) -> dict[str, str]:
    """Takes each path's name. Those that share one get as much of the end of the path as tells them apart."""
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
