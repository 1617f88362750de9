"""The stages that evaluate geometry for the informal propositions. They store the results as TESTED relationships."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from ..store.connection import Row, Store, Transaction
from ..store.models import MODELS_BY_KEY
from ..store.stages import Record, Stage
from ..store.subgraph import fetch_subgraph

if TYPE_CHECKING:
    from ..geometry.measuring.topology import Context

# That of both stages, and part of the version of each rule that reads them.
GEOMETRY_VERSION = 2

_FACES_OF = """COLLECT {
  MATCH (holder)-[:items|mapping_source|mapped_representation|outer|voids|sbsm_boundary|fbsm_faces|
    open_shell_element|closed_shell_element|cfs_faces|face_element*1..]->(face)
  WITH DISTINCT face
  WITH face WHERE face:face&!oriented_face
  RETURN face._id
}"""
_HOLDERS = f"""{MODELS_BY_KEY}
MATCH (holder:representation {{_model: key}}) USING INDEX SEEK holder:representation(_model)
WITH key, holder, holder:manifold_surface_shape_representation|non_manifold_surface_shape_representation AS claims
WHERE claims OR ($all_faces AND (holder)-[:HAS_FACE_SET]->())
RETURN key, holder._id AS id, claims, {_FACES_OF} AS faces
"""
_ALL_FACES = f"""{MODELS_BY_KEY}
RETURN key, null AS id, false AS claims,
  COLLECT {{
    MATCH (face:face {{_model: key}}) USING INDEX SEEK face:face(_model) WHERE NOT face:oriented_face RETURN face._id
  }} AS faces
"""
# Gives for each face the kind of its outer boundary, and what of it (itself, or some edges) needs evaluating.
# Most faces have nothing, and fetching them would take longer than evaluating the rest.
# With 'either', a face is right whether or not it marks a bound: on a closed surface no loop has to enclose the others,
# and a vertex loop beside a winding one, as at the apex of a cone, may or may not count as boundary.
_TRIAGE = """
UNWIND $rows AS row
WITH row[0] AS key, row[1] AS ids
UNWIND ids AS id
MATCH (face:Instance {_model: key, _id: id}) USING INDEX SEEK face:Instance(_model, _id)
WITH key, id, face, [(face)-[:face_geometry]->(surface) | surface][0] AS surface,
  [(face)-[:bounds]->()-[:bound]->(loop) | loop:vertex_loop] AS areVertexLoops
RETURN key, collect([id, CASE
  WHEN NOT false IN areVertexLoops THEN 'either'
  WHEN size(areVertexLoops) = 1 OR surface:plane THEN 'connected'
  WHEN face._area IS NULL THEN 'undecided'
  WHEN face._winding_loops > 1 THEN 'split'
  WHEN face._on_closed_surface OR (face._winding_loops = 1 AND true IN areVertexLoops) THEN 'either'
  ELSE 'connected'
END, coalesce(face._unmeasured, 'its geometry cannot be computed'),
CASE WHEN surface:elementary_surface THEN [(face)-[:USES_EDGE]->(edge) WHERE any(geometry IN
  [(edge)-[:edge_geometry]->(curve) | curve] + [(edge)-[:edge_start|edge_end]->()-[:vertex_geometry]->(point) | point]
  WHERE NOT geometry:line|conic|polyline|cartesian_point) | edge._id] ELSE [id] END]) AS faces
"""
_FORGET = f"""{MODELS_BY_KEY}
WITH CASE WHEN $claimed THEN COLLECT {{
  MATCH (holder:representation {{_model: key}}) USING INDEX SEEK holder:representation(_model) RETURN holder
}} ELSE [model] END AS holders
UNWIND holders AS holder
MATCH (holder)-[test:TESTED]->()
DELETE test
"""
_RECORD = f"""{MODELS_BY_KEY}
UNWIND $tests[key] AS row
MATCH (subject:Instance {{_model: key, _id: row.subject}}) USING INDEX SEEK subject:Instance(_model, _id)
OPTIONAL MATCH (representation:Instance {{_model: key, _id: row.holder}})
USING INDEX SEEK representation:Instance(_model, _id)
WITH row, subject, coalesce(representation, model) AS holder
CREATE (holder)-[test:TESTED]->(subject) SET test += row.test
"""


def _test(store: Store, models: Sequence[Row], *, claimed: bool) -> Record:
    from .reading import read_contexts

    keys = [model["key"] for model in models]
    holders: dict[str, list[Row]] = {key: [] for key in keys}
    for query in (_HOLDERS,) if claimed else (_HOLDERS, _ALL_FACES):
        for holder in store.read(query, keys=keys, all_faces=not claimed):
            holders[holder["key"]].append(holder)
    if not claimed:
        holders = {key: _of_other_faces(some) for key, some in holders.items()}
    faces = [[key, list({face for holder in some for face in holder["faces"]})] for key, some in holders.items()]
    triage = {row["key"]: row["faces"] for row in store.read(_TRIAGE, rows=faces)}
    tests = {
        key: _tests(store, key, holders[key], triage.get(key, []), contexts)
        for key, contexts in zip(keys, read_contexts(store, keys), strict=True)
    }

    def record(tx: Transaction, keys: list[str]) -> None:
        tx.run(_FORGET, keys=keys, claimed=claimed)
        tx.run(_RECORD, keys=keys, tests=tests)

    return record


def _of_other_faces(holders: Sequence[Row]) -> list[Row]:
    """Gives each face that nothing claims to the first representation that holds it, whose units it is tested in."""
    taken = {face for holder in holders if holder["claims"] for face in holder["faces"]}
    others = [holder for holder in holders if not holder["claims"]]
    for holder in others:
        holder["faces"] = [face for face in holder["faces"] if face not in taken]
        taken.update(holder["faces"])
    return others


def _tests(
    store: Store, key: str, holders: Sequence[Row], triage: Sequence[Any], contexts: Sequence[Context]
) -> list[Row]:
    from ..geometry.self_intersection.propositions import examine

    boundaries = {
        face: {"outer_boundary": kind, "reason": reason * (kind == "undecided")} for face, kind, reason, _ in triage
    }
    evaluated: dict[int, list[int]] = {face: ids for face, _, _, ids in triage}
    instances = fetch_subgraph(store, key, set[int]().union(*evaluated.values()), ["context_of_items"])
    units = {context.representation: context for context in contexts}
    tests: list[Row] = []
    for holder in holders:
        _, millimetres, radians, tolerance = units.get(holder["id"], units[None])
        roots = [instances[id_] for face in holder["faces"] for id_ in evaluated.get(face, ()) if id_ in instances]
        found: dict[int, Row] = {
            each.instance: {"result": each.result, "point": each.point and list(each.point), "reason": each.reason}
            for each in examine(roots, tolerance / millimetres, radians)
        }
        for face in holder["faces"] if holder["claims"] else ():
            found[face] = found.get(face, {}) | boundaries.get(face, {})
        start = holder["id"] if holder["claims"] else None
        tests += ({"holder": start, "subject": id_, "test": test} for id_, test in found.items())
    return tests


# The first is for the faces of 508 and 509 representations, and the second for all others.
CLAIMED_TESTED, OTHERS_TESTED = (
    Stage("tested", f"{name} {GEOMETRY_VERSION}", partial(_test, claimed=claimed), shares_mark=True, models_at_once=100)
    for name, claimed in (("claimed", True), ("other", False))
)
