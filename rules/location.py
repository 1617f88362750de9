"""Says where a finding is: its product, its representations, a point, and a fingerprint made of those."""

from __future__ import annotations

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Mapping

from ..store.connection import Row, Store, in_halves
from .results import Finding
from .runner import Outcome, as_point

_CHUNK = 10_000

# The depths are far beyond real files. They keep a long chain with a finding on every link linear.
LOCATE = """
UNWIND $subjects AS row
MATCH (subject:Instance {_model: row[0], _id: row[1]}) USING INDEX SEEK subject:Instance(_model, _id)
CALL (subject) {
  MATCH (subject)<-[links*0..100]-(holder)
  WHERE all(link IN links WHERE type(link) = toLower(type(link))
    AND NOT type(link) IN ['mapped_representation', 'context_of_items', 'item'])
  WITH DISTINCT holder
  RETURN collect(CASE WHEN holder:shape_representation THEN holder END) AS holders
}
CALL (subject) {
  MATCH (subject)-[:outer|cfs_faces|face_element|open_shell_element|closed_shell_element|bounds|bound|
    edge_list|edge_element|edge_start|edge_end|loop_vertex|polygon|vertex_geometry|position|location|pnt|
    points|control_points_list|curve_3d|basis_curve|basis_surface|swept_curve|parent_curve|parent_surface|
    segments|mapping_target*0..20]->(point)
  WITH DISTINCT point
  RETURN min(point.coordinates) AS least, max(point.coordinates) AS greatest
}
RETURN row[0] AS key, row[1] AS id, subject._entity AS entity, least, greatest,
  COLLECT {
    UNWIND holders AS holder
    MATCH (holder)<-[:mapped_representation|mapping_source|items*0..]-(outer)
    WITH DISTINCT outer
    WITH outer WHERE outer:shape_representation
    RETURN outer._id
  } AS representations,
  COLLECT {
    UNWIND holders AS holder
    MATCH (holder)<-[:HAS_SHAPE]-(product)
    WITH product WHERE product:product
    RETURN toStringOrNull(CASE WHEN product.name <> '' THEN product.name ELSE product.id END) AS name
    ORDER BY name LIMIT 1
  }[0] AS product
"""


def locate(store: Store, outcomes: Mapping[str, Mapping[str, Outcome]]) -> None:
    """Completes the findings of each model's key and rule."""
    subjects = sorted(
        {
            (key, finding.instance)
            for key, by_rule in outcomes.items()
            for outcome in by_rule.values()
            for finding in outcome.findings
            if finding.instance is not None and finding.rule != "file.unknown-entity"
        }
    )
    places: dict[tuple[str, int | None], Row] = {}

    def look_up(some: Iterable[tuple[str, int]]) -> None:
        places.update({(row["key"], row["id"]): row for row in store.read(LOCATE, subjects=list(map(list, some)))})

    for start in range(0, len(subjects), _CHUNK):
        in_halves(subjects[start : start + _CHUNK], look_up)
    for key, by_rule in outcomes.items():
        for outcome in by_rule.values():
            seen = Counter[str]()
            for finding in outcome.findings:
                identity = _complete(finding, places.get((key, finding.instance), {}))
                # Findings that nothing tells apart are counted, so that one more of them is a new one.
                seen[identity] += 1
                finding.fingerprint = hashlib.sha256(f"{identity} {seen[identity]}".encode()).hexdigest()[:20]


def _complete(finding: Finding, place: Row) -> str:
    """Returns what identifies the finding without an id or a line."""
    points = [finding.point] if finding.point else [as_point(place.get(end)) for end in ("least", "greatest")]
    finding.point = points[0]
    finding.entity = place.get("entity", finding.entity)
    finding.product = place.get("product")
    finding.representations = finding.representations or sorted(place.get("representations", ()))
    # Rounded, since another save may write the last digits differently.
    geometry = [f"{round(x, 6) + 0.0:.6g}" for point in points for x in point or ()]
    wording = "" if geometry else re.sub(r"[\d,]+", "", finding.message)
    return repr((finding.rule, finding.product, finding.entity, geometry, wording))
