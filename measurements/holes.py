"""The stage that stores on which surface each face is meant to lie, and a `Hole` node for each hole."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from ..log import log_caught
from ..store.connection import Row, Store, Transaction
from ..store.models import HAS_MESH, MODELS_BY_KEY, UPDATE_MODELS
from ..store.stages import Record, Stage
from ..wording import counted

# Small models are worked on together, up to so many instances.
_INSTANCES_AT_ONCE = 100_000
_DOUBTS = f"""{MODELS_BY_KEY}
RETURN key, model.complete AND model.readable AS is_whole,
  {HAS_MESH} AS is_mesh,
  COLLECT {{
    MATCH (solid:manifold_solid_brep {{_model: key}}) USING INDEX SEEK solid:manifold_solid_brep(_model)
    WHERE solid._volume < 0 RETURN solid._id
  }} AS inside_out
"""
_FORGET = f"{MODELS_BY_KEY} MATCH (model)-[:HAS_HOLE]->(hole) DETACH DELETE hole"
_RECORD = """
UNWIND $rows AS row
MATCH (model:Model {key: row[0]}) USING INDEX SEEK model:Model(key)
MATCH (body:Instance {_model: row[0], _id: row[1]}) USING INDEX SEEK body:Instance(_model, _id)
CREATE (model)-[:HAS_HOLE]->(hole:Hole)<-[:HAS_HOLE]-(body)
SET hole = row[2], hole._model = row[0], hole.faces = [each IN row[3] | each[0]]
WITH row, hole
UNWIND row[3] AS each
MATCH (face:Instance {_model: row[0], _id: each[0]}) USING INDEX SEEK face:Instance(_model, _id)
CREATE (hole)-[link:ON_FACE]->(face) SET link = each[1]
"""


def _find(store: Store, models: Sequence[Row]) -> Record:
    import numpy as np

    from ..geometry.failures import UNFORESEEN
    from ..geometry.ragged import blocks

    doubts = {row["key"]: row for row in store.read(_DOUBTS, keys=[model["key"] for model in models])}
    models = [model for model in models if model["key"] in doubts]
    holes: list[list[Any]] = []
    left_out: dict[str, list[str]] = defaultdict(list)
    sizes = np.array([model["instances"] for model in models])
    pending: list[list[str]] = [[models[int(i)]["key"] for i in block] for block in blocks(sizes, _INSTANCES_AT_ONCE)]
    for keys in pending:
        try:
            with np.errstate(all="ignore"):
                holes += _examine(store, keys, [doubts[key]["inside_out"] for key in keys], left_out)
        except UNFORESEEN:
            log_caught()
            pending += [[key] for key in keys if len(keys) > 1]
            left_out[keys[0]] += ["all of it, since its geometry cannot be computed"] * (len(keys) == 1)
    for key, row in doubts.items():
        left_out[key] += ["what could not be read"] * (not row["is_whole"]) + ["its meshes"] * row["is_mesh"]

    def record(tx: Transaction, keys: list[str]) -> None:
        tx.run(_FORGET, keys=keys)
        tx.run(_RECORD, rows=[row for row in holes if row[0] in keys])
        tx.run(UPDATE_MODELS, rows=[[key, {"recognised_left_out": ", ".join(left_out[key]) or None}] for key in keys])

    return record


def _examine(
    store: Store, keys: Sequence[str], inside_out: Sequence[list[int]], left_out: dict[str, list[str]]
) -> list[list[Any]]:
    """Stores the surfaces at once, and returns a row for each hole."""
    import numpy as np

    from ..geometry.features.holes import find_holes
    from ..geometry.features.surfaces import RecognisedFaces
    from .measuring import store_properties
    from .reading import read_brep

    brep = read_brep(store, keys)
    unusable, holes = np.ones(len(brep.topology.faces), dtype=bool), list[list[Any]]()
    if not brep.failures.failed.all():
        faces = RecognisedFaces(brep)
        unusable[faces.faces] = ~faces.is_usable
        turned = [brep.table.rows_of(model, np.array(ids, dtype=int)) for model, ids in enumerate(inside_out)]
        for model, body, properties, roles in find_holes(faces, np.concatenate(turned)):
            holes.append([keys[model], body, properties, sorted(map(list, roles.items()))])
        store_properties(store, keys, faces.properties())
    counts = np.bincount(brep.topology.face_units.models[unusable], minlength=len(keys))
    for key, count, left in zip(keys, counts.tolist(), brep.budget.left.tolist(), strict=True):
        left_out[key] += [f"{counted(count, 'face')} that cannot be measured"] * bool(count)
        left_out[key] += ["whatever lies beyond its budget of work"] * (left < 0)
    return holes


RECOGNISED = Stage("recognised", 1, _find, models_at_once=25, threads=2)
