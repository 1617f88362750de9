"""Adds the solids' measurements up for each part and assembly, through all its levels and files.

It also notes which face sets of a model are open, which would take too long at every check.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..geometry.evaluation.placements import lengths
from ..geometry.oriented_boxes import placed_boxes
from ..geometry.ragged import Array
from ..store.connection import Store, Transaction
from ..store.models import MODELS_BY_KEY, UPDATE_INSTANCES, UPDATE_MODELS
from ..store.stages import Record
from .assembly import DEFINITIONS, SHAPES, Body, Node, Use, bottom_up, read_assemblies, tops_of

# An edge without length, as at the tip of a cone, opens nothing.
_OPEN_FACE_SETS = f"""{MODELS_BY_KEY}
SET model.open_face_sets = COLLECT {{
  MATCH (faceSet:connected_face_set {{_model: key}}) USING INDEX SEEK faceSet:connected_face_set(_model)
  WHERE EXISTS {{
    MATCH (faceSet)-[:HAS_FACE]->()-[:USES_EDGE]->(edge)
    WITH edge, count(*) AS uses WHERE uses = 1 AND coalesce(edge._length, 1) >= 1e-9
    RETURN edge
  }}
  RETURN faceSet._id
}}
"""
# The slowest to plan of those that follow every load. Each takes `keys`.
QUERIES = (SHAPES, DEFINITIONS)


class _Totals(NamedTuple):
    """NaN stands for what is not known."""

    # (3,): the volume, the area of the solids, and that of the faces which belong to no solid.
    amounts: Array
    # (3,): the centroid, or without a volume the centre of the box.
    centre: Array
    # (2, 3)
    box: Array
    # The diameter of a ball about the centre that holds it all.
    size: float
    # Whether the box leaves out a body that could not be measured.
    is_partial: bool = False


_UNKNOWN = _Totals(np.full(3, np.nan), np.full(3, np.nan), np.full((2, 3), np.nan), np.nan)


def compute_totals(store: Store, keys: Sequence[str], below: set[str]) -> Record:
    """Adds up the models with these keys. `below` holds the keys of all the files that they refer to."""
    nodes = read_assemblies(store, sorted(below.union(keys)))
    by_model: dict[str, list[Node]] = defaultdict(list)
    for node in nodes:
        by_model[node.key].append(node)
    totals: dict[Node, _Totals] = defaultdict(lambda: _UNKNOWN)
    boxes: dict[str, Any] = {}
    with np.errstate(all="ignore"):
        for node in bottom_up(nodes):
            totals[node] = _add_up(node, totals)
        for key in keys:
            tops = [Use(top, np.eye(3), np.zeros(3)) for top in tops_of(by_model[key])]
            whole = _add_up(Node(key, 0, True, uses=tops), totals)
            box = _stored(whole.box.ravel())
            boxes[key] = {"box": box, "box_is_partial": (box and whole.is_partial) or None}

    def record(tx: Transaction, keys: list[str]) -> None:
        rows = [[key, n.instance, _properties(totals[n])] for key in keys for n in by_model[key] if n.is_definition]
        tx.run(UPDATE_INSTANCES, rows=rows)
        tx.run(UPDATE_MODELS, rows=[[key, boxes[key]] for key in keys])
        tx.run(_OPEN_FACE_SETS, keys=keys)

    return record


def _add_up(node: Node, totals: Mapping[Node, _Totals]) -> _Totals:
    parts = [_of_body(body, is_solid=True) for body in node.solids] + [
        _of_body(b, is_solid=False) for b in node.surfaces
    ]
    bodies = len(parts)
    parts += [totals[use.node] for use in node.uses]
    if not node.is_whole or not parts:
        return _UNKNOWN._replace(amounts=np.zeros(3)) if node.is_whole else _UNKNOWN
    amounts, centres, boxes, sizes, is_partial = map(np.array, zip(*parts, strict=True))
    if node.uses:
        rotations, locations, quantities = map(np.array, zip(*(use[1:4] for use in node.uses), strict=True))
        scales = np.where(np.isnan(locations[:, 0]), 1, lengths(rotations[:, 0]))
        amounts[bodies:] *= quantities[:, None] * scales[:, None] ** [3, 2, 2]
        # Several of a kind cannot all be in one place.
        centres[bodies:] = np.einsum("nij,nj->ni", rotations, centres[bodies:]) + locations
        centres[bodies:][quantities != 1] = np.nan
        boxes[bodies:], sizes[bodies:] = placed_boxes(boxes[bodies:], rotations, locations), sizes[bodies:] * scales
    box = np.stack([np.fmin.reduce(boxes[:, 0]), np.fmax.reduce(boxes[:, 1])])
    solid = amounts[:, 0] != 0
    centre = amounts[solid, 0] @ centres[solid] / amounts[:, 0].sum() if solid.any() else box.mean(0)
    size = float(np.fmax.reduce(2 * lengths(centres - centre) + sizes))
    return _Totals(amounts.sum(0), centre, box, size, bool(is_partial.any()))


def _of_body(body: Body, *, is_solid: bool) -> _Totals:
    amounts = np.array([body.volume, body.area, 0] if is_solid else [0, 0, body.area], dtype=float)
    box = np.reshape(body.box or [np.nan] * 6, (2, 3))
    # A solid that is inside out has a finding of its own.
    return _Totals(np.abs(amounts), np.array(body.centroid or box.mean(0)), box, body.size or np.nan, not body.box)


def _properties(totals: _Totals) -> dict[str, Any]:
    volume, area, loose = map(_stored, totals.amounts)
    return {
        "_volume": volume,
        "_area": area,
        "_loose_area": loose,
        "_centroid": _stored(totals.centre) if volume else None,
        "_box": _stored(totals.box.ravel()),
        "_size": _stored(np.array(totals.size)),
    }


def _stored(values: Array) -> Any:
    return values.tolist() if np.isfinite(values).all() else None
