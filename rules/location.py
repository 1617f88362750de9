"""Says where a finding is: its product, its representations, a point, and its fingerprint."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Mapping

from ..store.connection import Row, Store
from ..store.waiting import in_chunks
from .catalogue import is_measuring
from .fingerprints import Trace, give_fingerprints, place_of, trace_of, wording_of
from .results import Finding
from .runner import Outcome, as_point

_CHUNK = 1000
# A list of related instances this long has been cut, and renumbering would change what is left of it.
_MOST_MARKS = 1000

_SUBJECTS = """
UNWIND $subjects AS row
MATCH (subject:Instance {_model: row[0], _id: row[1]}) USING INDEX SEEK subject:Instance(_model, _id)
CALL (subject) {
  MATCH (subject)-[:outer|cfs_faces|face_element|open_shell_element|closed_shell_element|bounds|bound|
    edge_list|edge_element|edge_start|edge_end|loop_vertex|polygon|vertex_geometry|position|location|pnt|
    points|control_points_list|curve_3d|basis_curve|basis_surface|swept_curve|parent_curve|parent_surface|
    segments|mapping_target*0..20]->(point)
  WITH DISTINCT point
  RETURN min(point.coordinates) AS least, max(point.coordinates) AS greatest
}"""
SPANS = f"{_SUBJECTS} RETURN row[0] AS key, row[1] AS id, least, greatest, subject:face AS is_face"
# Mapped items and placements are not crossed, since what lies beyond them has other coordinates.
EACH_HOLDER = """  MATCH (subject)<-[links*0..100]-(holder)
  WHERE all(link IN links WHERE type(link) = toLower(type(link))
    AND NOT type(link) IN ['mapped_representation', 'context_of_items', 'item', 'rep_1', 'rep_2'])
  WITH DISTINCT holder"""
# The depths are far beyond real files. They keep a long chain with a finding on every link linear.
LOCATE = (
    _SUBJECTS
    + """
CALL (subject) {
"""
    + EACH_HOLDER
    + """
  RETURN collect(CASE WHEN holder:shape_representation THEN holder END) AS holders
}
RETURN row[0] AS key, row[1] AS id, subject._entity AS entity, least, greatest,
  COUNT { (subject)-[:HAS_FACE]->() } AS faces,
  coalesce(subject._millimetres, COLLECT {
    UNWIND holders AS holder
    MATCH (holder)-[:context_of_items]->(context) WHERE context._millimetres > 0
    RETURN context._millimetres ORDER BY holder._id
  }[0], COLLECT {
    MATCH (model:Model {key: row[0]}) USING INDEX SEEK model:Model(key) RETURN model.millimetres
  }[0], 1.0) AS millimetres,
  COLLECT {
    MATCH (subject)-[:formation|of_product*0..2]->(product) WHERE product:product
    UNWIND [product.name, product.id] AS name
    RETURN toStringOrNull(name)
  } AS names,
  COLLECT {
    UNWIND holders AS holder
    MATCH (holder)<-[:mapped_representation|mapping_source|items*0..]-(outer)
    WITH DISTINCT outer
    WITH outer WHERE outer:shape_representation
    RETURN outer._id
  } AS representations,
  coalesce(subject._part, COLLECT {
    UNWIND holders AS holder
    MATCH (holder)<-[:HAS_SHAPE]-(product)
    WITH product WHERE product:product
    RETURN toStringOrNull(CASE WHEN product.name <> '' THEN product.name ELSE product.id END) AS name
    ORDER BY name LIMIT 1
  }[0]) AS product,
  [(subject)-[:relating_product_definition]->()-[:formation]->()-[:of_product]->(assembly)
    | toStringOrNull(CASE WHEN assembly.name <> '' THEN assembly.name ELSE assembly.id END)][0] AS assembly
"""
)


def locate(store: Store, outcomes: Mapping[str, Mapping[str, Outcome]]) -> None:
    """Completes the findings of each model's key and rule."""
    by_rule = [(key, outcome.findings) for key, some in outcomes.items() for outcome in some.values()]
    placed = [
        (key, finding.instance, finding)
        for key, findings in by_rule
        for finding in findings
        if finding.instance is not None and finding.rule != "file.unknown-entity"
    ]
    places = _look_up(store, LOCATE, {(key, id_) for key, id_, _ in placed})
    marked = {(key, other) for key, id_, f in placed for other in _marked(f, places.get((key, id_), {}))}
    spans = _look_up(store, SPANS, marked)
    for key, findings in by_rule:
        for finding in findings:
            place = places.get((key, finding.instance), {})
            rows = [spans.get((key, id_), {}) for id_ in _marked(finding, place)]
            if finding.rule == "inconsistent-face-orientation":
                # Its edges say where it is, as they do in the baselines that name no faces.
                rows = [row for row in rows if not row.get("is_face")] or rows
            _complete(finding, place, rows)
        give_fingerprints(findings)


def _look_up(store: Store, query: str, wanted: Iterable[tuple[str, int]]) -> dict[tuple[str, int | None], Row]:
    subjects = list(map(list, sorted(wanted)))
    chunks = in_chunks(subjects, _CHUNK, lambda some: store.read(query, subjects=some), store.cores)
    return {(row["key"], row["id"]): row for rows in chunks for row in rows}


def _marked(finding: Finding, place: Row) -> list[int]:
    """The instances that say where in a face set the fault is."""
    return finding.related if place.get("faces") and finding.point and len(finding.related) < _MOST_MARKS else []


def _complete(finding: Finding, place: Row, marked: Iterable[Row]) -> None:
    span, pinned = _span(place), bool(finding.point)
    # The worst point of a measurement is one of several that are as bad, so the instance's own place serves better.
    by_span = not pinned or (is_measuring(finding.rule) and any(span))
    trace = Trace(trace_of(finding.trace).place or place_of(span if by_span else [finding.point]), pinned)
    finding.point = finding.point or span[0]
    finding.entity = place.get("entity", finding.entity)
    # A point that a rule gives for an occurrence is in the frame of its assembly.
    finding.product = place.get("product") or (place.get("assembly") if pinned else None)
    finding.representations = finding.representations or sorted(place.get("representations", ()))
    if not trace.place:
        trace.wording = wording_of(finding, [finding.product, *place.get("names", ())])
    if at := as_point([x * place.get("millimetres", 1) for x in finding.point or ()]):
        at = [round(x, 9) + 0.0 for x in at]
        # Two coordinates may be those of a surface's parameters.
        finding.point_mm = at if len(at) == 3 else None
        if finding.unit == "mm":
            trace.at = tuple(at)
    if marks := {f"{zlib.crc32(place_of(_span(row)).encode()) & 0xFFFF:04x}" for row in marked}:
        trace.faces, trace.marks = place["faces"], " ".join(sorted(marks))
    finding.trace = trace.text()


def _span(place: Row) -> list[list[float] | None]:
    return [as_point(place.get(end)) for end in ("least", "greatest")]
