"""The stage that puts each solid into a group with those of the same shape, across the whole repository."""

from __future__ import annotations

from collections.abc import Sequence

from ..progress import Progress
from ..store.connection import Row, Store, Transaction
from ..store.models import HAS_MESH, MODELS_BY_KEY, UPDATE_INSTANCES, UPDATE_MODELS
from ..store.stages import OvertakenError, Record, Stage

TASK = "Comparing shapes"
_VERSION = 1
_SOLIDS = f"""{MODELS_BY_KEY}
RETURN key, {HAS_MESH} AS is_mesh, COLLECT {{
  MATCH (solid:manifold_solid_brep {{_model: key}}) USING INDEX SEEK solid:manifold_solid_brep(_model)
  RETURN [solid._id, solid._volume, solid._area, solid._inertia] ORDER BY solid._id
}} AS solids
"""
# One member stands for each group: that of the smallest model, which is the quickest to read.
_KNOWN = """
UNWIND $ranges AS range
MATCH (solid:manifold_solid_brep) USING INDEX SEEK solid:manifold_solid_brep(_gyration)
WHERE range[0] <= solid._gyration <= range[1]
MATCH (model:Model {key: solid._model}) USING INDEX SEEK model:Model(key) WHERE model.grouped = $version
WITH solid ORDER BY model.instances, model.key, solid._id
WITH solid._shape_group AS group, collect(solid)[0] AS solid
RETURN solid._model AS key, solid._id AS id, solid._shape_invariants AS invariants,
  [group, solid._mirror_group, solid._face_group] AS groups
"""
# Two commands that both met a new shape would give it two groups. So the second to finish starts again.
_ROUND = "MATCH (store:StepgraphStore) RETURN coalesce(store.grouping_round, 0) AS round"
_NEXT_ROUND = """MATCH (store:StepgraphStore) SET store.grouping_round = coalesce(store.grouping_round, 0) + 1
RETURN store.grouping_round AS round"""


def _group(store: Store, models: Sequence[Row]) -> Record:
    from .shape_groups import Grouping, Member

    started = store.read(_ROUND)[0]["round"]
    grouping = Grouping(store, store.read(_SOLIDS, keys=[model["key"] for model in models]))
    rows = grouping.run([Member(**row) for row in store.read(_KNOWN, ranges=grouping.ranges(), version=_VERSION)])

    def record(tx: Transaction, keys: list[str]) -> None:
        if tx.run(_NEXT_ROUND)[0]["round"] != started + 1:
            raise OvertakenError
        tx.run(UPDATE_INSTANCES, rows=[row for row in rows if row[0] in keys])
        tx.run(UPDATE_MODELS, rows=[[key, {"grouped_left_out": grouping.left_out(key)}] for key in keys])

    return record


GROUPED = Stage("grouped", _VERSION, _group, models_at_once=200)


def group_with_their_like(store: Store, some: Sequence[str], keys: Sequence[str], progress: Progress) -> None:
    """Of the models with these keys, groups only those that may share a shape with another model among `some`."""
    if some:
        from .shape_groups import models_alike

        GROUPED.ensure(store, models_alike(store.read(_SOLIDS, keys=list(keys)), set(some)), progress, TASK)
