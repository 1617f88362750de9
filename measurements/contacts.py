"""The stage that stores a `PlacedSolid` for each solid as a model places it, and which of them touch or are near."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import accumulate, chain
from typing import TYPE_CHECKING, Any

from ..errors import UsageError
from ..log import log_caught
from ..store.connection import Row, Store, Transaction
from ..store.models import MODELS_BY_KEY, read_files
from ..store.stages import Record, Stage
from ..wording import counted_notes, some_of

if TYPE_CHECKING:
    from ..geometry.measuring.brep import Brep
    from ..geometry.ragged import Array
    from .interference import PlacedSolids

_VERSION = 1
# More would not fit in one transaction. docs/features.md states it.
MOST_SOLIDS = 100_000
# A stamp is the version and the reach. One with a longer reach serves too.
_WIDER = """[each IN coalesce(model.touched, []) WHERE split(each, ' ')[0] = split($version, ' ')[0]
  AND toFloat(split(each, ' ')[1]) >= toFloat(split($version, ' ')[1])][0]"""
_SCOPE = f"{MODELS_BY_KEY} WITH model, coalesce({_WIDER}, $version) AS stamp"
_IS_DONE = f"{MODELS_BY_KEY} RETURN {_WIDER} IS NOT NULL AS is_done"
_FORGET = f"{MODELS_BY_KEY} MATCH (model)-[:PLACES]->(placed) DETACH DELETE placed"
_RECORD = f"""{MODELS_BY_KEY}
SET model.touched_left_out = $left_out
WITH model, key
CALL (model, key) {{
  UNWIND $solids AS row
  CREATE (model)-[:PLACES]->(placed:PlacedSolid) SET placed = row[0], placed._model = key
  WITH placed, row
  CALL (placed, row) {{
    MATCH (solid:Instance {{_model: row[0].file, _id: row[0].solid}}) USING INDEX SEEK solid:Instance(_model, _id)
    CREATE (placed)-[:OF_SOLID]->(solid)
  }}
  CALL (placed, row) {{
    MATCH (part:Instance {{_model: row[1], _id: row[2]}}) USING INDEX SEEK part:Instance(_model, _id)
    MATCH (part)-[:formation]->()-[:of_product]->(product)
    CREATE (placed)-[:OF_PART]->(product)
  }}
  RETURN collect([placed.number, elementId(placed)]) AS nodes
}}
RETURN nodes
"""
_LINK = """
UNWIND $rows AS row
MATCH (first) WHERE elementId(first) = row[0]
MATCH (second) WHERE elementId(second) = row[1]
CREATE (first)-[link:$(row[2])]->(second) SET link = row[3]
"""


def touched(reach: float) -> Stage:
    """Gives the stage that also stores the near misses within so many millimetres."""
    version = f"{_VERSION} {float(reach)}"
    return Stage("touched", version, partial(_find, reach, version), scope=_SCOPE, shares_mark=True, threads=2)


def _find(reach: float, version: str, store: Store, models: Sequence[Row]) -> Record:
    import numpy as np

    from ..geometry.failures import UNFORESEEN
    from .interference import place_solids, read_placed

    [key] = (model["key"] for model in models)
    solids: list[list[Any]] = []
    links: list[list[Any]] = []
    try:
        tops, left_out = place_solids(store, key, read_files(store, key))
        if sum(map(len, tops)) > MOST_SOLIDS:
            raise UsageError(f"{key} places too many solids")
        solids, starts = _nodes(list(chain.from_iterable(tops))), [0, *accumulate(map(len, tops))]
        with np.errstate(all="ignore"):
            for number, placed in read_placed(store, tops):
                links += _contacts(placed, reach, starts[number], left_out)
        gaps = counted_notes(left_out)
    except UsageError:
        log_caught()
        solids, links, gaps = [], [], [f"all of it, since it places more than {MOST_SOLIDS:,} solids"]
    except UNFORESEEN:
        log_caught()
        solids, links, gaps = [], [], ["all of it, since its geometry cannot be computed"]

    def record(tx: Transaction, keys: list[str]) -> None:
        # Another command may have stored a longer reach meanwhile.
        if not tx.run(_IS_DONE, keys=keys, version=version)[0]["is_done"]:
            tx.run(_FORGET, keys=keys)
            nodes = dict(tx.run(_RECORD, keys=keys, solids=solids, left_out=some_of(gaps) or None)[0]["nodes"])
            tx.run(_LINK, rows=[[nodes[first], nodes[second], *rest] for first, second, *rest in links])

    return record


def _nodes(solids: PlacedSolids) -> list[list[Any]]:
    rows: list[list[Any]] = []
    for number, (place, body) in enumerate(solids):
        occurrences = [step.occurrence for step in place.steps]
        names = (f"{name} #{id_}" for name, id_ in zip(place.path[1:], occurrences, strict=True))
        centroid = place.rotation @ (body.centroid or [0, 0, 0]) + place.location
        properties = {"number": number, "part": place.path[-1], "name": " / ".join(names) or place.path[0]}
        properties |= {"path": list(place.path), "occurrences": occurrences, "file": place.node.key}
        properties |= {"solid": body.instance, "centroid": (centroid.round(6) + 0.0).tolist()}
        rows.append([properties, place.part.key, place.part.instance])
    return rows


def _contacts(
    placed: tuple[Brep, Array, Array, Array], reach: float, start: int, left_out: Counter[str]
) -> list[list[Any]]:
    from ..geometry.features.contacts import find_contacts
    from ..geometry.features.surfaces import RecognisedFaces
    from .interference import BEYOND_BUDGET

    brep, numbers, rotations, locations = placed
    rows: list[list[Any]] = []
    for first, second, contact in find_contacts(RecognisedFaces(brep), numbers, rotations, locations, reach):
        sides = sorted(zip((first, second), contact.faces, strict=True))
        properties = {
            "distance_mm": round(contact.distance, 5) + 0.0,
            "area_mm2": contact.area and float(f"{contact.area:.5g}"),
            "overlap_mm": contact.overlap and round(contact.overlap, 4),
            "point": ((rotations[second] @ contact.point + locations[second]).round(4) + 0.0).tolist(),
            "faces": sides[0][1],
            "other_faces": sides[1][1],
        }
        rows.append([start + sides[0][0], start + sides[1][0], "NEAR" if contact.distance else "TOUCHES", properties])
    left_out[BEYOND_BUDGET] += bool((brep.budget.left < 0).any())
    return rows
