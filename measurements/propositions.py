"""Evaluates geometry for the informal propositions, and stores the results as TESTED relationships."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from ..store.connection import Row, Store, Transaction, in_halves
from ..store.models import MODELS_BY_KEY
from ..store.subgraph import fetch_subgraph

# Raise it when the same geometry would give another result.
GEOMETRY_VERSION = 1
# For a file that states none, in its length unit.
_DEFAULT_TOLERANCE = 1e-6
_MODELS_AT_ONCE = 100

_FACES_OF = """COLLECT {
  MATCH (holder)-[:items|mapping_source|mapped_representation|outer|voids|sbsm_boundary|fbsm_faces|
    open_shell_element|closed_shell_element|cfs_faces|face_element*1..]->(face)
  WITH DISTINCT face
  WITH face WHERE face:face&!oriented_face
  RETURN face._id
}"""
_HOLDERS = f"""{MODELS_BY_KEY}
MATCH (holder:representation {{_model: key}}) USING INDEX SEEK holder:representation(_model)
WITH key, model, holder,
  holder:manifold_surface_shape_representation|non_manifold_surface_shape_representation AS claims
WHERE claims OR ($all_faces AND (holder)-[:HAS_FACE_SET]->())
OPTIONAL MATCH (holder)-[:context_of_items]->(context)
RETURN key, holder._id AS id, claims, coalesce(context._tolerance, model.tolerance) AS tolerance,
  context._radians AS radians, {_FACES_OF} AS faces
"""
_ALL_FACES = f"""{MODELS_BY_KEY}
RETURN key, null AS id, false AS claims, model.tolerance AS tolerance, null AS radians,
  COLLECT {{
    MATCH (face:face {{_model: key}}) USING INDEX SEEK face:face(_model) WHERE NOT face:oriented_face RETURN face._id
  }} AS faces
"""
# Most faces have nothing to evaluate, and fetching them would take longer than evaluating the rest.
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
END, CASE WHEN surface:elementary_surface THEN [(face)-[:USES_EDGE]->(edge) WHERE any(geometry IN
  [(edge)-[:edge_geometry]->(curve) | curve] + [(edge)-[:edge_start|edge_end]->()-[:vertex_geometry]->(point) | point]
  WHERE NOT geometry:line|conic|polyline|cartesian_point) | edge._id] ELSE [id] END]) AS faces
"""
_LOCK = f"{MODELS_BY_KEY} SET model.locked_at = timestamp() RETURN key, model.tested AS tested"
_FORGET = f"""{MODELS_BY_KEY}
SET model.tested = coalesce(model.tested, []) + $mark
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


def ensure_tested(store: Store, keys: Sequence[str], *, all_faces: bool) -> None:
    """Each model is evaluated once for its 508 and 509 representations, and on request once for its other faces."""
    models = store.read(f"{MODELS_BY_KEY} RETURN key, coalesce(model.tested, []) AS tested", keys=list(keys))
    for claimed in (True, False)[: 1 + all_faces]:
        due = [model["key"] for model in models if _mark(claimed) not in model["tested"]]
        for start in range(0, len(due), _MODELS_AT_ONCE):
            in_halves(due[start : start + _MODELS_AT_ONCE], partial(_test, store, claimed))


def _mark(claimed: bool) -> str:
    return f"{'claimed' if claimed else 'other'} {GEOMETRY_VERSION}"


def _test(store: Store, claimed: bool, keys: Sequence[str]) -> None:
    holders: dict[str, list[Row]] = {key: [] for key in keys}
    for query in (_HOLDERS,) if claimed else (_HOLDERS, _ALL_FACES):
        for holder in store.read(query, keys=list(keys), all_faces=not claimed):
            holders[holder["key"]].append(holder)
    if not claimed:
        holders = {key: _of_other_faces(own) for key, own in holders.items()}
    faces = [[key, list({face for holder in own for face in holder["faces"]})] for key, own in holders.items()]
    triage = {row["key"]: row["faces"] for row in store.read(_TRIAGE, rows=faces)}
    tests = {key: _tests(store, key, claimed, own, triage.get(key, [])) for key, own in holders.items()}

    def record(tx: Transaction) -> None:
        # Under the models' locks: results that another check has stored meanwhile may be in use, and must stay.
        locked = tx.run(_LOCK, keys=sorted(keys))
        if due := [row["key"] for row in locked if _mark(claimed) not in (row["tested"] or ())]:
            tx.run(_FORGET, keys=due, claimed=claimed, mark=_mark(claimed))
            tx.run(_RECORD, keys=due, tests=tests)

    store.transact(record)


def _of_other_faces(holders: Sequence[Row]) -> list[Row]:
    """Each face that nothing claims is tested once, in the units of the first representation that holds it."""
    taken = {face for holder in holders if holder["claims"] for face in holder["faces"]}
    others = [holder for holder in holders if not holder["claims"]]
    for holder in others:
        holder.update(id=None, faces=[face for face in holder["faces"] if face not in taken])
        taken.update(holder["faces"])
    return others


def _tests(store: Store, key: str, claimed: bool, holders: Sequence[Row], triage: Sequence[Any]) -> list[Row]:
    from ..geometry.evaluation.builder import Builder
    from ..geometry.self_intersection.propositions import examine
    from ..geometry.trimming.outer_boundary import outer_boundary

    # For each face: its outer boundary if that is plain, and what of it (itself, or edges) needs evaluating.
    boundaries: dict[int, str | None] = {face: boundary for face, boundary, _ in triage}
    users: dict[int, list[int]] = {face: ids for face, _, ids in triage}
    wanted = {face for face, boundary in boundaries.items() if claimed and not boundary}.union(*users.values())
    instances = fetch_subgraph(store, key, wanted, ["context_of_items"])
    tests: list[Row] = []
    for holder in holders:
        tolerance, radians = holder["tolerance"] or _DEFAULT_TOLERANCE, holder["radians"] or 1.0
        roots = [instances[id_] for face in holder["faces"] for id_ in users.get(face, ()) if id_ in instances]
        found: dict[int, Row] = {
            each.instance: {"result": each.result, "point": each.point and list(each.point), "reason": each.reason}
            for each in examine(roots, tolerance, radians)
        }
        builder = Builder(radians, tolerance)
        for face in holder["faces"] if claimed else ():
            kind, reason = boundaries.get(face), ""
            if not kind and face in instances:
                kind, reason = outer_boundary(instances[face], builder)
            found[face] = found.get(face, {}) | {"outer_boundary": kind, "reason": reason}
        tests += ({"holder": holder["id"], "subject": id_, "test": test} for id_, test in found.items())
    return tests
