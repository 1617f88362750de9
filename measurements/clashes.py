"""The stage that stores as CLASHES which solids of a model run into each other, as its assemblies place them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import UsageError
from ..log import log_caught
from ..store.connection import Row, Store, Transaction
from ..store.models import MODELS_BY_KEY, read_files
from ..store.stages import Record, Stage
from ..wording import some_of

if TYPE_CHECKING:
    from .assembly import Body
    from .interference import Placed, Search, Step

# In millimetres. A place is rounded to so many decimals before it tells two clashes apart.
_DECIMALS = 4
_FORGET = """
MATCH (node:Instance {_model: $key}) USING INDEX SEEK node:Instance(_model, _id) WHERE node._id IS NOT NULL
MATCH (node)-[link:CLASHES]->() DELETE link
"""
_RECORD = f"""{MODELS_BY_KEY}
SET model.clashes_undecided = $reason, model.placed_solids = $solids
WITH key
UNWIND $rows AS row
MATCH (first:Instance {{_model: key, _id: row[0]}}) USING INDEX SEEK first:Instance(_model, _id)
MATCH (second:Instance {{_model: key, _id: row[1]}}) USING INDEX SEEK second:Instance(_model, _id)
CREATE (first)-[link:CLASHES]->(second) SET link = row[2]
"""


def _find(store: Store, models: Sequence[Row]) -> Record | None:
    from ..geometry.failures import UNFORESEEN
    from .interference import search_assembly

    [key] = (model["key"] for model in models)
    try:
        search = search_assembly(store, key, read_files(store, key))
        found = {(*ends, *own["centroids"]): [*ends, own] for *ends, own in _rows(search, key)}
        columns: Row = {"rows": list(found.values()), "solids": search.solids, "reason": some_of(search.gaps) or None}
    except UsageError:
        log_caught()
        columns = {"rows": [], "solids": None, "reason": "all of it, since it places too many shapes"}
    except UNFORESEEN:
        log_caught()
        return None

    def record(tx: Transaction, keys: list[str]) -> None:
        tx.run(_FORGET, key=key)
        tx.run(_RECORD, keys=keys, **columns)

    return record


class _Side(NamedTuple):
    """One solid of a clash. The first two fields order the sides, however the file is numbered."""

    volume: float
    centroid: list[float]
    # The key and the id of the occurrence that leads to the solid, or else of the solid.
    end: tuple[str, int]
    name: str
    key: str
    solid: int
    # The nine numbers of its rotation, by rows, and then the three of its location.
    placement: list[float]


def _rows(search: Search, key: str) -> Iterator[tuple[int, int, dict[str, Any]]]:
    """A clash belongs to the lowest assembly that holds both solids, and is given in its frame.

    So a subassembly that occurs many times gives the same row each time. One in another file is that file's matter.
    """
    for *pair, overlap in search.overlaps:
        routes = [[step[:2] for step in place.steps] for place, _ in pair]
        level = next((i for i, (a, b) in enumerate(zip(*routes, strict=False)) if a != b), min(map(len, routes)))
        # Without an occurrence between them, they are solids of one part.
        frame = next((place.steps[level] for place, _ in pair if place.steps[level:]), pair[0][0])
        sides = smaller, larger = sorted(_side(place, body, level, frame) for place, body in pair)
        if own := [side.end[1] for side in sides if side.end[0] == key]:
            properties = {
                "depth": overlap.depth,
                "point": ((overlap.point - frame.location) @ frame.rotation).tolist(),
                "volume": overlap.volume,
                "names": [smaller.name, larger.name],
                "keys": [smaller.key, larger.key],
                "solids": [smaller.solid, larger.solid],
                "centroids": smaller.centroid + larger.centroid,
                "placements": smaller.placement + larger.placement,
            }
            yield own[0], own[-1], properties


def _side(place: Placed, body: Body, level: int, frame: Step | Placed) -> _Side:
    rotation, location = frame.rotation.T @ place.rotation, (place.location - frame.location) @ frame.rotation
    return _Side(
        float(f"{abs(body.volume or 0):.5g}"),
        ((rotation @ (body.centroid or [0, 0, 0]) + location).round(_DECIMALS) + 0).tolist(),
        place.steps[level][:2] if place.steps[level:] else (place.node.key, body.instance),
        " / ".join(place.path[level + 1 :] or place.path[-1:]),
        place.node.key,
        body.instance,
        [*rotation.ravel().tolist(), *location.tolist()],
    )


CLASHED = Stage("clashed", 1, _find, threads=2)
