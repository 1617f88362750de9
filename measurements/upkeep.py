"""The two stages that every model needs: measuring it, and adding up the totals of its parts and assemblies."""

from __future__ import annotations

from collections.abc import Sequence

from ..progress import Progress
from ..store.connection import Row, Store
from ..store.models import AND_FILES_BELOW, MODELS_BY_KEY
from ..store.stages import Record, Stage, already_stored

# The marks of what also rests on the files below a model.
_OF_ASSEMBLIES = ("clashed", "counted", "touched", "weighed", "balanced", "results")


def _measure(store: Store, models: Sequence[Row]) -> Record | None:
    # numpy is imported only if something is due.
    from .measuring import measure_model

    return already_stored if all(measure_model(store, model["key"]) for model in models) else None


def _add_up(store: Store, models: Sequence[Row]) -> Record:
    from .totals import compute_totals

    below = {version.split()[0] for model in models for version in model["stamp"]}
    return compute_totals(store, [model["key"] for model in models], below)


# A load does this stage itself, while it has the file at hand.
MEASURED = Stage(
    "measured",
    2,
    _measure,
    scope=f"{AND_FILES_BELOW} WHERE file.readable WITH file AS model, $version AS stamp",
    outdates=("totalled", "tested", "collided", "curved", "recognised", "annotated", "grouped", *_OF_ASSEMBLIES),
)
# Totals hold for the versions of the files below a model, so they fall due in the assemblies above one that changes.
# They are added up anew after measuring, and so need no version of their own.
TOTALLED = Stage(
    "totalled",
    MEASURED.version,
    _add_up,
    scope=f"""{MODELS_BY_KEY}
    MATCH (model)<-[:REFERS_TO*0..]-(top)
    WITH DISTINCT top
    WITH top AS model, COLLECT {{
      MATCH (top)-[:REFERS_TO*1..]->(part)
      WITH DISTINCT part
      RETURN part.key + ' ' + coalesce(part.measured, 0) AS version ORDER BY version
    }} AS stamp
    WHERE model:Model AND model.measured IS NOT NULL""",
    outdates=_OF_ASSEMBLIES,
    models_at_once=500,
    threads=None,
)


def ensure_measured(store: Store, keys: Sequence[str], progress: Progress) -> bool:
    """Does both stages for these models and the files that they refer to. Returns whether either was due."""
    measured = MEASURED.ensure(store, keys, progress, "Measuring")
    return bool(TOTALLED.ensure(store, [*keys, *measured]) or measured)
