"""Evaluates geometry for the informal propositions, and stores the results as TESTED relationships."""

from __future__ import annotations

from collections.abc import Sequence

from ..store.connection import Row, Store, Transaction
from ..store.models import MODELS_BY_KEY
from ..store.subgraph import fetch_subgraph

# Raise it when the same geometry would give another result.
GEOMETRY_VERSION = 1
# For a file that states none, in its length unit.
_DEFAULT_TOLERANCE = 1e-6

_FACES_OF = """COLLECT {
  MATCH (holder)-[:items|mapping_source|mapped_representation|outer|voids|sbsm_boundary|fbsm_faces|
    open_shell_element|closed_shell_element|cfs_faces|face_element*1..]->(face)
  WITH DISTINCT face
  WITH face WHERE face:face&!oriented_face
  RETURN face._id
}"""
_HOLDERS = f"""
MATCH (model:Model {{key: $key}}) USING INDEX SEEK model:Model(key)
MATCH (holder:representation {{_model: $key}}) USING INDEX SEEK holder:representation(_model)
WITH model, holder, holder:manifold_surface_shape_representation|non_manifold_surface_shape_representation AS claims
WHERE claims OR ($all_faces AND (holder)-[:HAS_FACE_SET]->())
OPTIONAL MATCH (holder)-[:context_of_items]->(context)
RETURN holder._id AS id, claims, coalesce(context._tolerance, model.tolerance) AS tolerance,
  context._radians AS radians, {_FACES_OF} AS faces
"""
_ALL_FACES = """
MATCH (model:Model {key: $key}) USING INDEX SEEK model:Model(key)
RETURN null AS id, false AS claims, model.tolerance AS tolerance, null AS radians,
  COLLECT {
    MATCH (face:face {_model: $key}) USING INDEX SEEK face:face(_model) WHERE NOT face:oriented_face RETURN face._id
  } AS faces
"""
# Most faces have nothing to evaluate, and fetching them would take longer than evaluating the rest.
_TRIAGE = """
UNWIND $faces AS id
MATCH (face:Instance {_model: $key, _id: id}) USING INDEX SEEK face:Instance(_model, _id)
WITH id, face, [(face)-[:face_geometry]->(surface) | surface][0] AS surface,
  [(face)-[:bounds]->()-[:bound]->(loop) | loop:vertex_loop] AS areVertexLoops
RETURN collect([id, CASE
  WHEN NOT false IN areVertexLoops THEN 'either'
  WHEN size(areVertexLoops) = 1 OR surface:plane THEN 'connected'
END, CASE WHEN surface:elementary_surface THEN [(face)-[:USES_EDGE]->(edge) WHERE any(geometry IN
  [(edge)-[:edge_geometry]->(curve) | curve] + [(edge)-[:edge_start|edge_end]->()-[:vertex_geometry]->(point) | point]
  WHERE NOT geometry:line|conic|polyline|cartesian_point) | edge._id] ELSE [id] END]) AS faces
"""
_FORGET = """
MATCH (holder:representation {_model: $key})-[test:TESTED]->() USING INDEX SEEK holder:representation(_model)
WHERE $claimed DELETE test
UNION ALL
MATCH (model:Model {key: $key})-[test:TESTED]->() USING INDEX SEEK model:Model(key)
WHERE NOT $claimed DELETE test
"""
_RECORD = """
MATCH (model:Model {key: $key}) USING INDEX SEEK model:Model(key)
SET model.tested = coalesce(model.tested, []) + $mark
WITH model
UNWIND $tests AS row
MATCH (subject:Instance {_model: $key, _id: row.subject}) USING INDEX SEEK subject:Instance(_model, _id)
OPTIONAL MATCH (representation:Instance {_model: $key, _id: row.holder})
USING INDEX SEEK representation:Instance(_model, _id)
WITH row, subject, coalesce(representation, model) AS holder
CREATE (holder)-[test:TESTED]->(subject) SET test += row.test
"""


def ensure_tested(store: Store, keys: Sequence[str], *, all_faces: bool, afresh: bool) -> None:
    """Each model is evaluated once for its 508 and 509 representations, and on request once for its other faces."""
    if afresh:
        store.write(f"{MODELS_BY_KEY} SET model.tested = null", keys=list(keys))
    for row in store.read(f"{MODELS_BY_KEY} RETURN key, coalesce(model.tested, []) AS tested", keys=list(keys)):
        for claimed in (True, False)[: 1 + all_faces]:
            mark = f"{'claimed' if claimed else 'other'} {GEOMETRY_VERSION}"
            if mark not in row["tested"]:
                _record(store, row["key"], claimed, mark, _tests(store, row["key"], claimed))


def _tests(store: Store, key: str, claimed: bool) -> list[Row]:
    from ..geometry.evaluation.builder import Builder
    from ..geometry.self_intersection.propositions import examine
    from ..geometry.trimming.outer_boundary import outer_boundary

    holders = store.read(_HOLDERS, key=key, all_faces=not claimed)
    if not claimed:
        # Each other face is tested once, in the units of the first representation that holds it.
        taken = {face for holder in holders if holder["claims"] for face in holder["faces"]}
        holders = [holder for holder in holders if not holder["claims"]] + store.read(_ALL_FACES, key=key)
        for holder in holders:
            holder.update(id=None, faces=[face for face in holder["faces"] if face not in taken])
            taken.update(holder["faces"])
    triage = store.read(_TRIAGE, key=key, faces=list({face for holder in holders for face in holder["faces"]}))
    # For each face: its outer boundary if that is plain, and what of it (itself, or edges) needs evaluating.
    boundaries: dict[int, str | None] = {face: boundary for face, boundary, _ in triage[0]["faces"]}
    users: dict[int, list[int]] = {face: ids for face, _, ids in triage[0]["faces"]}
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


def _record(store: Store, key: str, claimed: bool, mark: str, tests: list[Row]) -> None:
    def work(tx: Transaction) -> None:
        # Under the model's lock: results that another check has stored meanwhile may be in use, and must stay.
        lock = f"{MODELS_BY_KEY} SET model.locked_at = timestamp() RETURN model.tested AS tested"
        if any(mark not in (row["tested"] or ()) for row in tx.run(lock, keys=[key])):
            tx.run(_FORGET, key=key, claimed=claimed)
            tx.run(_RECORD, key=key, mark=mark, tests=tests)

    store.transact(work)
