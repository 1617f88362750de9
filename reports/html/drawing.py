"""Draws, from the graph, the parts that hold a model's findings and the instances that those name."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice, zip_longest

from ...geometry.wireframe import Point, curve_points, edge_points, point_of
from ...instance import Instance
from ...rules.location import EACH_HOLDER
from ...rules.results import Finding, ModelResult
from ...store.connection import Row, Store
from ...store.subgraph import fetch_subgraph

_POINTS_PER_STROKE = 40
# Of a part too large to draw whole, what is nearest to this many findings is kept.
_CENTRES = 16
_SPARE_PARTS = 3

HOLDERS = """
UNWIND $ids AS id
MATCH (subject:Instance {_model: $key, _id: id}) USING INDEX SEEK subject:Instance(_model, _id)
CALL (subject) {
@
  WITH holder WHERE holder:shape_representation|connected_face_set|face
  RETURN holder ORDER BY NOT holder:shape_representation, holder:face, holder._id LIMIT 1
}
RETURN id, holder._id AS holder, [(holder)-[:context_of_items]->(context) | context._radians][0] AS radians
""".replace("@", EACH_HOLDER)
# A stroke is an edge, a side of a poly loop, a free curve or a point. Geometry is shown by what uses it.
STROKES = """
UNWIND $roots AS row
MATCH (root:Instance {_model: $key, _id: row.id}) USING INDEX SEEK root:Instance(_model, _id)
WITH row, root, COLLECT {
  MATCH (root)<-[:face_geometry|edge_geometry|curve_3d*1..2]-(user) WHERE user:face|edge RETURN user
  UNION
  MATCH (root)<-[:bound]-()<-[:bounds]-(user) WHERE root:poly_loop RETURN user
} AS users
CALL (row, root, users) {
  UNWIND CASE users WHEN [] THEN [root] ELSE users END AS top
  MATCH (top)-[:items|outer|voids|sbsm_boundary|fbsm_faces|ebwm_boundary|ces_edges|elements|
    open_shell_element|closed_shell_element|cfs_faces|face_element|USES_EDGE|bounds|bound|loop_vertex|
    path_element|edge_list|edge_element*0..100]->(stroke)
  WITH DISTINCT stroke
  WITH stroke WHERE stroke:(edge&!oriented_edge)|PolyEdge|vertex|curve|point
  WITH stroke,
    [(stroke)-[:edge_start|edge_end|ENDS_AT]->()-[:vertex_geometry*0..1]->(point)
      WHERE point.coordinates IS NOT NULL | toFloatList([] + point.coordinates)] AS ends
  WITH stroke, ends, reduce(least = 1e300, distance IN
    [p IN row.near | (p[0] - ends[0][0]) ^ 2 + (p[1] - ends[0][1]) ^ 2 + (p[2] - ends[0][2]) ^ 2]
    | CASE WHEN distance < least THEN distance ELSE least END) AS distance
  WITH stroke, distance, CASE
    WHEN stroke:PolyEdge OR EXISTS { (stroke)-[:edge_geometry|curve_3d*1..2]->(curve) WHERE curve:line }
    THEN ends
  END AS straight
  ORDER BY distance, stroke._id
  RETURN collect([coalesce(stroke._id, elementId(stroke)), straight]) AS strokes
}
RETURN row.id AS id, root._entity AS entity, root._line AS line,
  size(strokes) AS count, strokes[..$most] AS strokes,
  CASE WHEN root:vertex|point THEN 'vertex' WHEN root:edge|curve|loop|path|face_bound THEN 'edge'
    WHEN root:face|surface THEN 'face' ELSE 'body' END AS kind,
  EXISTS {
    MATCH (root)-[:face_element*0..1]->(face)-[:face_geometry|bounds|bound*1..2]->(flat)
    WHERE face:face AND flat:plane|poly_loop
  } AS flat
"""


@dataclass(slots=True)
class Figure:
    """How one instance is drawn."""

    entity: str
    line: int
    kind: str
    # A flat face can be shaded from its outline alone.
    flat: bool
    strokes: list[int]
    # Its strokes beyond the limit, and those whose geometry cannot be evaluated.
    left_out: int
    unusable: int


@dataclass(slots=True)
class Drawing:
    # Each is x, y and z of one point after another.
    strokes: list[list[float]] = field(default_factory=list[list[float]])
    figures: dict[int, Figure] = field(default_factory=dict[int, Figure])
    # For the subject of a finding, the representation, or else the face set or face, that holds it.
    parts: dict[int, int] = field(default_factory=dict[int, int])
    # What to show while no finding has a place.
    first_part: int | None = None


def draw_solid(store: Store, key: str, solid: int, most: int) -> list[list[float]]:
    return _draw(store, key, [], [solid], most).strokes


def draw(store: Store, model: ModelResult, findings: Sequence[Finding], most: int) -> Drawing:
    """With at most `most` strokes, and about as many figures. Earlier findings are served first."""
    drawing = _draw(store, model.key, findings, (), most)
    if not drawing.strokes and model.status == "failed" and model.representations:
        # No finding has a place, so any part stands for the model.
        spare = [verdict.instance for verdict in model.representations[:_SPARE_PARTS]]
        return _draw(store, model.key, findings, spare, most)
    return drawing


def _draw(store: Store, key: str, findings: Sequence[Finding], spare: Sequence[int], most: int) -> Drawing:
    subjects = list(dict.fromkeys(f.instance for f in findings if f.instance is not None))[:most]
    holders = {row["id"]: row for row in store.read(HOLDERS, key=key, ids=[*subjects, *spare])}
    drawing = Drawing(parts={id_: holders[id_]["holder"] for id_ in subjects if id_ in holders})
    near: dict[int, list[list[float]]] = {part: [] for part in (*drawing.parts.values(), *spare)}
    for finding in findings:
        if finding.point and finding.instance in drawing.parts:
            near[drawing.parts[finding.instance]].append(finding.point)
    related = dict.fromkeys(id_ for finding in findings for id_ in finding.related)
    named = dict.fromkeys([*subjects, *islice(related, most)])
    roots = [{"id": id_, "near": near.get(id_, [])[:_CENTRES]} for id_ in named | near]
    rows = store.read(STROKES, key=key, roots=roots, most=most)
    radians = next((row["radians"] for row in holders.values() if row["radians"]), 1.0)
    units = {row["holder"]: row["radians"] for row in holders.values() if row["radians"]}
    rates = {name: units[row["id"]] for row in rows if row["id"] in units for name, _ in row["strokes"]}

    chosen = _choose(rows, most)
    curved = [name for name, ends in chosen.items() if isinstance(name, int) and not _straight(ends)]
    instances = fetch_subgraph(store, key, curved, ["associated_geometry", "context_of_items"])
    indexes: dict[int | str, int | None] = {}
    room = most * _POINTS_PER_STROKE
    for name, ends in chosen.items():
        instance = instances.get(name) if isinstance(name, int) else None
        points = _straight(ends) or (_traced(instance, rates.get(name, radians)) if instance else [])
        if (room := room - len(points)) < 0:
            break
        indexes[name] = len(drawing.strokes) if points else None
        if points:
            drawing.strokes.append(_rounded(points))
    for row in rows:
        tried = [indexes[name] for name, _ in row["strokes"] if name in indexes]
        drawn = [index for index in tried if index is not None]
        drawing.figures[row["id"]] = Figure(
            *(row[column] for column in ("entity", "line", "kind", "flat")),
            strokes=drawn,
            left_out=row["count"] - len(tried),
            unusable=len(tried) - len(drawn),
        )
    # A tessellated part has no strokes, but may still be shaded.
    known = [part for part in near if part in drawing.figures]
    drawing.first_part = max(known, key=lambda part: bool(drawing.figures[part].strokes), default=None)
    return drawing


def _choose(rows: Sequence[Row], most: int) -> dict[int | str, list[list[float]] | None]:
    """What the findings name comes first, but leaves room for some of each part around it."""
    marks = dict(chain.from_iterable(row["strokes"] for row in rows if row["kind"] != "body"))
    turns = zip_longest(*(row["strokes"] for row in rows if row["kind"] == "body"))
    bodies = dict(filter(None, chain.from_iterable(turns)))
    return dict(islice((dict(islice(marks.items(), 2 * most // 3)) | bodies | marks).items(), most))


def _straight(ends: Iterable[Sequence[float | None]] | None) -> list[Point]:
    """The ends of a straight edge, if both are usable as they are stored."""
    usable = ([x for x in end if x is not None and abs(x) < 1e60] for end in ends or () if len(end) == 3)
    points = [(end[0], end[1], end[2]) for end in usable if len(end) == 3]
    return points if len(points) == 2 else []


def _traced(instance: Instance, radians: float) -> list[Point]:
    if "edge" in instance.labels:
        return edge_points(instance, radians)
    if "curve" in instance.labels:
        return curve_points(instance, radians)
    return [point] if (point := point_of(instance, radians)) else []


def _rounded(points: Sequence[Point]) -> list[float]:
    """To five digits of the stroke's own size, so that a small edge far from the origin keeps its shape."""
    size = max(max(axis) - min(axis) for axis in zip(*points, strict=True))
    digits = 4 - math.floor(math.log10(size)) if 0 < size < math.inf else 9
    return [round(x, digits) for point in points for x in point]
