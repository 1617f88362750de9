"""The rules of the published schemas that stepgraph also has by hand."""

from __future__ import annotations

from ...express.constraints import Constraint
from ...express.specification import Specification
from ...express.syntax import Where

# For each entity, the part that defines it and how many WHERE rules that has.
_PARTS = {
    "non_manifold_surface_shape_representation": ("508", 14),
    "manifold_surface_shape_representation": ("509", 14),
    "advanced_face": ("511", 10),
    "advanced_brep_shape_representation": ("514", 6),
}
_OTHERS = {
    "b_spline_curve_with_knots.wr1": "geometry.bad-b-spline",
    "b_spline_surface_with_knots.wr1": "geometry.bad-b-spline",
    "b_spline_surface_with_knots.wr2": "geometry.bad-b-spline",
    "direction.wr1": "geometry.bad-direction",
    "edge_loop.wr1": "loop-not-closed",
    "face.wr2": "face-with-several-outer-bounds",
    "geometric_tolerance.wr1": "pmi.negative-tolerance",
    "path.wr1": "loop-not-head-to-tail",
    "positive_length_measure.wr1": "geometry.bad-size",
    "product_definition_usage.wr1": "assembly-cycle",
}


def usual_name(schema: Specification, constraint: Constraint) -> str:
    """As most editions number it. AP242 edition 4 makes a type of each part's first rule, and the others move up."""
    if constraint.keyword != "entity" or constraint.owner not in _PARTS or not isinstance(constraint.demand, Where):
        return constraint.name
    rules = [each for each in schema.entities[constraint.owner].constraints if isinstance(each, Where)]
    has_moved = len(rules) == _PARTS[constraint.owner][1] - 1
    return f"{constraint.owner}.wr{rules.index(constraint.demand) + 2}" if has_moved else constraint.name


def twin_of(name: str) -> str | None:
    """The id of stepgraph's own rule, for a rule's usual name."""
    entity, _, label = name.partition(".")
    if label == "abstract":
        return "schema.abstract-entity"
    return f"{_PARTS[entity][0]}.{label.upper()}" if entity in _PARTS and label.startswith("wr") else _OTHERS.get(name)
