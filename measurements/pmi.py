"""The stage that links each dimension, tolerance and datum to its faces, and stores its values. See docs/pmi.md."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..log import log_caught
from ..pmi.annotations import Annotation, Instances
from ..pmi.features import TooManyStepsError
from ..pmi.reading import DIMENSIONS, ENTITIES, read_annotations
from ..pmi.sizes import Item
from ..store.connection import Row, Store, Transaction
from ..store.models import MODELS_BY_KEY, UPDATE_MODELS
from ..store.stages import Record, Stage
from ..store.subgraph import fetch_subgraph
from .holes import RECOGNISED

_UNITS = ("", "_mm", "_degrees")
PROPERTIES = (
    *(f"_{name}{unit}" for name in ("value", "bounds", "limits") for unit in _UNITS),
    *("_measured_mm", "_measured_degrees", "_rounding_mm", "_type", "_unit", "_zone", "_datums", "_modifiers"),
    *("_fit", "_basic", "_callout", "_metric_callout", "_part", "_place"),
)
_DRAWN = ("annotation_occurrence", "draughting_callout")
# These refer to the PMI, so they are not reached from it.
_AROUND = """shape_aspect_relationship|dimensional_characteristic_representation|plus_minus_tolerance|tolerance_zone|
  tolerance_zone_definition|measure_qualification"""
_ROOTS = f"""
MATCH (node:Instance {{_model: $key}}) USING INDEX SEEK node:Instance(_model, _id)
WHERE node._id IS NOT NULL AND node:{"|".join(ENTITIES)}|{_AROUND}
RETURN collect(node._id) AS ids
"""
# AP242 ties an aspect to its items by a usage. Older files give it a shape of its own.
_TIED = """
UNWIND $ids AS id
MATCH (aspect:Instance {_model: $key, _id: id}) USING INDEX SEEK aspect:Instance(_model, _id)
CALL (aspect) {
  MATCH (aspect)<-[:definition]-(usage)-[:identified_item]->(item)
  WHERE aspect:!product_definition_shape AND usage:!draughting_model_item_association RETURN item
  UNION
  MATCH (aspect)<-[:definition]-()<-[:definition]-(tie)-[:used_representation]->()-[:items]->(item)
  WHERE aspect:!product_definition_shape AND tie:shape_definition_representation
    AND item:!placement&!measure_representation_item&!descriptive_representation_item RETURN item
  UNION
  MATCH (aspect)<-[:toleranced_shape_aspect]-() WHERE aspect:product_definition_shape
  WITH DISTINCT aspect
  MATCH (aspect)-[:definition]->()-[:HAS_SHAPE]->()-[:HAS_FACE_SET]->(item) RETURN item
}
MATCH (item)-[:outer|voids|sbsm_boundary|closed_shell_element|open_shell_element|cfs_faces|face_element|elements|
  edge_list|edge_element*0..6]->(member)
WITH DISTINCT id, member
WITH id, member WHERE member:!(manifold_solid_brep|shell_based_surface_model|connected_face_set|oriented_face|
  geometric_set|path|oriented_edge)
WITH id, collect(member._id) AS items
RETURN collect([id, items]) AS tied
"""
_ITEMS = """
UNWIND $ids AS id
MATCH (item:Instance {_model: $key, _id: id}) USING INDEX SEEK item:Instance(_model, _id)
RETURN collect([
  id, item._surface, item._surface_origin, item._surface_axis,
  CASE WHEN item:face THEN item._surface_radius ELSE item._radius END, item._surface_angle,
  [(item)-[:USES_EDGE]->(edge) WHERE item._surface IN ['cone', 'torus'] AND edge._radius > 0 | edge._radius],
  [(item)<-[:HAS_FACE]-()<-[:HAS_FACE_SET]-(shape) | shape._id], item._box
]) AS items
"""
_UNFOLLOWED = ("context_of_items", "frame_of_reference", "dimensions", "conversion_factor")
_STATE = f"{MODELS_BY_KEY} RETURN key, model.labels AS labels, model.complete AND model.readable AS is_whole"
_FORGET = f"""{MODELS_BY_KEY}
MATCH (model)-[own:HAS_PMI]->(node)
CALL (node) {{ MATCH (node)-[link:APPLIES_TO|TO_DATUM|HAS_VALUE]->() DELETE link }}
SET node += $nothing DELETE own
"""
_LINK = """
CALL (node, row) {{
  UNWIND row[{}] AS each
  MATCH (other:Instance {{_model: row[0], _id: each[0]}}) USING INDEX SEEK other:Instance(_model, _id)
  CREATE (node)-[link:{}]->(other) SET link = each[1]
}}"""
_RECORD = """
UNWIND $rows AS row
MATCH (model:Model {key: row[0]}) USING INDEX SEEK model:Model(key)
MATCH (node:Instance {_model: row[0], _id: row[1]}) USING INDEX SEEK node:Instance(_model, _id)
CREATE (model)-[:HAS_PMI]->(node) SET node += row[2]
WITH node, row""" + "".join(_LINK.format(*each) for each in enumerate(("APPLIES_TO", "TO_DATUM", "HAS_VALUE"), 3))


def _annotate(store: Store, models: Sequence[Row]) -> Record | None:
    states = store.read(_STATE, keys=[model["key"] for model in models])
    # A dimension is measured on the surfaces as they are meant, since a bore may be written as a B-spline.
    with_sizes = [each["key"] for each in states if not set(DIMENSIONS).isdisjoint(each["labels"])]
    if not all(RECOGNISED.ensure(store, with_sizes).values()):
        return None
    rows: list[list[Any]] = []
    left_out: dict[str, str | None] = {}
    for key, labels, is_whole in ((each["key"], set(each["labels"]), each["is_whole"]) for each in states):
        gaps = ["what could not be read"] * (not is_whole)
        if labels.isdisjoint(ENTITIES):
            gaps += ["its annotations, which are only drawn, with no meaning attached"] * bool(labels & set(_DRAWN))
        else:
            try:
                for id_, annotation in read_annotations(*_read(store, key)):
                    rows.append([key, id_, *_stored(annotation)])
            except TooManyStepsError:
                log_caught()
                gaps.append("whatever lies beyond its budget of work")
        left_out[key] = ", ".join(gaps) or None

    def record(tx: Transaction, keys: list[str]) -> None:
        tx.run(_FORGET, keys=keys, nothing=dict.fromkeys(PROPERTIES))
        tx.run(_RECORD, rows=[row for row in rows if row[0] in keys])
        tx.run(UPDATE_MODELS, rows=[[key, {"annotated_left_out": left_out.get(key)}] for key in keys])

    return record


def _read(store: Store, key: str) -> tuple[Instances, dict[int, list[int]], dict[int, Item]]:
    instances = fetch_subgraph(store, key, store.read(_ROOTS, key=key)[0]["ids"], _UNFOLLOWED)
    holders = ("shape_aspect", "product_definition_shape", *ENTITIES)
    aspects = [id_ for id_, each in instances.items() if not each.labels.isdisjoint(holders)]
    tied: dict[int, list[int]] = dict(store.read(_TIED, key=key, ids=aspects)[0]["tied"])
    rows = store.read(_ITEMS, key=key, ids=list({id_ for some in tied.values() for id_ in some}))[0]["items"]
    items = {row[0]: Item(*row) for row in rows}
    # An item is absent only if the model was deleted meanwhile.
    return Instances(instances), {id_: [i for i in some if i in items] for id_, some in tied.items()}, items


def _stored(annotation: Annotation) -> list[Any]:
    values = [
        (each.instance, {"role": role, "value": each.number, "unit": each.unit, "quantity": each.quantity})
        for role, each in annotation.values
    ]
    links = (annotation.items.items(), annotation.datums, values)
    return [annotation.properties, *(list(map(list, some)) for some in links)]


# A model that has none of these entities is never due, unless an edit has taken away those that it had.
ANNOTATED = Stage(
    "annotated",
    1,
    _annotate,
    scope=f"""{MODELS_BY_KEY} WITH model, $version AS stamp
    WHERE any(label IN model.labels WHERE label IN {[*ENTITIES, *_DRAWN]}) OR (model)-[:HAS_PMI]->()""",
    models_at_once=10,
    threads=2,
)
