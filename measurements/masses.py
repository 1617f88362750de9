"""The stages that add masses up for each part and assembly, through all its levels and files."""

from __future__ import annotations

import zlib
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from ..store.connection import Row, Store, Transaction
from ..store.models import MODELS_BY_KEY, UPDATE_INSTANCES, read_files
from ..store.stages import Record, Stage

if TYPE_CHECKING:
    from .weighing import Weighed

_VERSION = 1
_FORGET = """
UNWIND $keys AS key
MATCH (product:product {_model: key}) USING INDEX SEEK product:product(_model)
MATCH (product)-[link:HAS_PROPERTY]->() DELETE link
"""
_LINK = """
UNWIND $rows AS row
MATCH (product:Instance {_model: row[0], _id: row[1]}) USING INDEX SEEK product:Instance(_model, _id)
MATCH (item:Instance {_model: row[0], _id: row[2]}) USING INDEX SEEK item:Instance(_model, _id)
CREATE (product)-[:HAS_PROPERTY {name: row[3], value: row[4], unit: row[5]}]->(item)
"""
# Only an assembly that states a point, and that has a unit of mass or files below it.
_STATING_A_CENTRE = f"""{MODELS_BY_KEY}
WITH model, key, $version AS stamp
WHERE 'assembly_component_usage' IN model.labels
  AND ('mass_unit' IN model.labels OR EXISTS {{ (model)-[:REFERS_TO]->() }})
  AND EXISTS {{
    MATCH (values:representation {{_model: key}}) USING INDEX SEEK values:representation(_model)
    WHERE NOT values:shape_representation
    MATCH (values)-[:items]->(point) WHERE point.coordinates IS NOT NULL
    RETURN point
  }}"""


def weighed(densities: Mapping[str, float]) -> Stage:
    """Gives the stage that goes by these densities of the settings, and then by those of the files."""
    version = f"{_VERSION} {zlib.crc32(repr(sorted(densities.items())).encode()):x}"
    return Stage("weighed", version, partial(_weigh, densities), models_at_once=500)


def _read(store: Store, models: Sequence[Row], densities: Mapping[str, float]) -> list[Weighed]:
    from .assembly import read_assemblies
    from .materials import read_stated
    from .weighing import weigh

    keys = list(read_files(store, *(model["key"] for model in models)))
    return weigh(read_assemblies(store, keys), read_stated(store, keys), densities)


def _weigh(densities: Mapping[str, float], store: Store, models: Sequence[Row]) -> Record:
    # Of several versions of a product, one with a mass speaks for it.
    found = sorted(_read(store, models, densities), key=lambda each: (each.mass is not None, -each.instance))

    def record(tx: Transaction, keys: list[str]) -> None:
        wanted = set(keys)
        asked = [each for each in found if each.key in wanted]
        rows: list[list[Any]] = []
        for each in asked:
            values = {"_material": each.material, "_density": each.density, "_mass": each.mass}
            values |= {"_centre_of_mass": each.centre, "_mass_unknown": each.doubt}
            rows += [[each.key, id_, values] for id_ in (each.instance, each.stated.product) if id_ is not None]
        tx.run(UPDATE_INSTANCES, rows=rows)
        tx.run(_FORGET, keys=keys)
        links = {(e.key, e.stated.product, p.item): p for e in asked if e.stated.product for p in e.stated.properties}
        tx.run(_LINK, rows=[[*ends, *each[1:]] for ends, each in links.items()])

    return record


def _balance(store: Store, models: Sequence[Row]) -> Record:
    found = _read(store, models, {})

    def record(tx: Transaction, keys: list[str]) -> None:
        rows = [[each.key, each.instance, {"_centre_by_stated_densities": each.centre}] for each in found]
        tx.run(UPDATE_INSTANCES, rows=[row for row in rows if row[0] in keys])

    return record


# For the rule that compares a stated centroid. A check of a file must not depend on a user's densities.
BALANCED = Stage("balanced", _VERSION, _balance, scope=_STATING_A_CENTRE, models_at_once=500)
