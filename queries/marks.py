"""What to mark on a model, to show an instance."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, NamedTuple, get_args

from ..rules.runner import as_point
from ..store.connection import Store
from ..store.waiting import in_chunks

Kind = Literal["vertex", "edge", "face", "body", "product"]
# From the finest to the coarsest.
KINDS: tuple[Kind, ...] = get_args(Kind)
# The key of a model, and an id in it.
Address = tuple[str, int]

_CHUNK = 10_000
_HOLDS = """items|children|outer|voids|sbsm_boundary|fbsm_faces|ebwm_boundary|ces_edges|elements|open_shell_element|
    closed_shell_element|cfs_faces|face_element|USES_EDGE"""
# Geometry is shown by the faces and edges that are built on it, a loop of points by its face,
# and a dimension, a tolerance or a datum by what it applies to.
MARKS = f"""
UNWIND $wanted AS row
MATCH (root:Instance {{_model: row[0], _id: row[1]}}) USING INDEX SEEK root:Instance(_model, _id)
WITH row, root, COLLECT {{
  MATCH (root)<-[:face_geometry|edge_geometry|curve_3d|basis_curve|basis_surface|swept_curve|position|location|axis|
    ref_direction|pnt|dir|orientation|control_points_list|points*1..6]-(user)
  WHERE user:face|edge RETURN DISTINCT user
  UNION
  MATCH (root)-[:bound*0..1]->(loop)<-[:bound]-()<-[:bounds]-(user) WHERE loop:poly_loop RETURN user
  UNION
  MATCH (root)<-[:vertex_geometry*0..1]-()<-[:edge_start|edge_end|HAS_VERTEX]-(user) RETURN user
}} AS users
WITH row, root, users, COLLECT {{
  UNWIND CASE users WHEN [] THEN [root] + [(root)-[:APPLIES_TO]->(item) | item] ELSE users END AS top
  MATCH (top)-[:{_HOLDS}|bound|path_element|edge_list|edge_element*0..100]->(member)
  WITH DISTINCT member
  WITH member WHERE member:face|edge|curve|surface|tessellated_item AND member._id IS NOT NULL
  RETURN member._id
}} AS members, COLLECT {{
  MATCH (root)<-[:of_product|formation*0..2]-(placed)
  WHERE placed:product_definition|assembly_component_usage|mapped_item|shape_representation
  RETURN placed._id
}} AS placed
RETURN collect([
  row[0], row[1],
  CASE WHEN members = [] THEN 'product' WHEN root:vertex|point THEN 'vertex'
    WHEN root:face|surface|tessellated_face|tessellated_surface_set OR any(user IN users WHERE user:face)
      OR EXISTS {{ (root)-[:APPLIES_TO]->(:face|tessellated_face) }} THEN 'face'
    WHEN root:edge|curve|loop|path|face_bound|tessellated_edge OR users <> []
      OR EXISTS {{ (root)-[:APPLIES_TO]->() }} THEN 'edge' ELSE 'body' END,
  CASE members WHEN [] THEN placed ELSE members END,
  [(root)-[:vertex_geometry*0..1]->(point) WHERE point:cartesian_point | point.coordinates][0],
  coalesce(COLLECT {{
    WITH coalesce(users[0], root) AS held
    MATCH (held)<-[:{_HOLDS}*0..8]-()-[:context_of_items]->(context)
    RETURN context._millimetres LIMIT 1
  }}[0], COLLECT {{
    MATCH (model:Model {{key: row[0]}}) USING INDEX SEEK model:Model(key) RETURN model.millimetres
  }}[0], 1.0),
  [(root)-[:TO_DATUM]->(datum) | [datum._id, toStringOrNull(datum.identification)]]
]) AS marks
"""


class Mark(NamedTuple):
    kind: Kind
    # The ids of its faces, edges and curves. A vertex has those that it lies on, and a product has its definitions.
    members: list[int]
    # Of a vertex, in the file's unit.
    point: list[float] | None
    # How long that unit is.
    millimetres: float
    # Of a tolerance, the id and the letter of each datum that it names.
    datums: list[tuple[int, str | None]]


def read_marks(store: Store, wanted: Iterable[Address]) -> dict[Address, Mark]:
    """Reads the marks of those instances that have a place in a shape."""
    chunks = in_chunks(list(map(list, dict.fromkeys(wanted))), _CHUNK, lambda some: store.read(MARKS, wanted=some))
    rows = (mark for [row] in chunks for mark in row["marks"])
    return {
        (key, id_): Mark(kind, members, as_point(point), unit, datums)
        for key, id_, kind, members, point, unit, datums in rows
        if members
    }
