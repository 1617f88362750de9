"""Finds the models whose measurements are missing or out of date, and brings them up to date."""

from __future__ import annotations

from collections.abc import Sequence

from ..progress import Progress
from ..store.connection import Store
from ..store.models import UPDATE_MODELS

# Raise it when the same geometry would give other measurements. Models are then measured again, from the graph.
MEASUREMENT_VERSION = 1

_UNMEASURED = """
UNWIND $paths AS path
MATCH (model:StepgraphModel {path: path}) USING INDEX SEEK model:StepgraphModel(path)
MATCH (model)-[:REFERS_TO*0..]->(file)
WITH DISTINCT file
WITH file WHERE file.readable AND coalesce(file.measured, 0) <> $version
RETURN file.key AS key, file.name AS name, file.instances AS instances
"""
# A model's totals hold for the versions of the files that it was linked to when they were added up.
_OUTDATED_TOTALS = """
MATCH (model:StepgraphModel)
WHERE model.measured = $version AND (model.totalled IS NULL OR model.totalled <> [] OR (model)-[:REFERS_TO]->())
WITH model, COLLECT {
  MATCH (model)-[:REFERS_TO*1..]->(file)
  WITH DISTINCT file
  RETURN file.key + ' ' + coalesce(file.measured, 0) AS version ORDER BY version
} AS versions
WHERE model.totalled IS NULL OR model.totalled <> versions
RETURN model.key AS key, versions
"""


def ensure_measured(store: Store, paths: Sequence[str], progress: Progress) -> None:
    """Measures, from the graph, those of these models and of the files that they refer to which a load has not."""
    if due := store.read(_UNMEASURED, paths=list(paths), version=MEASUREMENT_VERSION):
        from .measuring import measure_models
        from .reading import read_instances

        progress.start("Measuring", sum(row["instances"] for row in due))
        for row in due:
            if not measure_models(store, {row["key"]: read_instances(store, row["key"])}, lambda _: None, again=True):
                progress.note(f"The geometry of {row['name']} could not be computed, so its rules cannot decide.")
            marks = {"measured": MEASUREMENT_VERSION, "results": None, "totalled": None, "collided": None}
            store.write(UPDATE_MODELS, rows=[[row["key"], marks]])
            progress.advance(row["instances"])
    update_totals(store)


def update_totals(store: Store) -> None:
    """For every model that is new, or refers to a file that has changed."""
    if due := store.read(_OUTDATED_TOTALS, version=MEASUREMENT_VERSION):
        from .totals import store_totals

        store_totals(store, {row["key"]: row["versions"] for row in due})
