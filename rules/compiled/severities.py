"""How much it matters when a rule of a published schema is broken. A rule that is not listed gives an error.

The table is model-labelled, from reading the schemas and the public files that break them.
"""

from __future__ import annotations

import fnmatch
import re

from ..catalogue import Severity

_DEFECT = "This is a defect of the schema: "
_HABIT = "This is a harmless habit of exporters: "

# Patterns for ENTITY.LABEL, each with the severity and the reason. The first that matches counts.
_TABLE: list[tuple[str, Severity, str]] = [
    (
        "*application_protocol_definition_required.*",
        "info",
        f"{_DEFECT}it asks for a spelling of the schema's name that exporters do not write.",
    ),
    ("subtype_mandatory_founded_item.*", "info", f"{_DEFECT}styles are founded items, but the rule leaves them out."),
    (
        "advanced_brep_shape_representation.wr3",
        "info",
        f"{_DEFECT}the faces of a void count as oriented faces, so every solid with one fails. 514.WR3 tests the rest.",
    ),
    ("surface_style_rendering_with_properties.wr1", "info", f"{_DEFECT}a style with a single property cannot meet it."),
    (
        "product_requires_* product_definition_requires_* product_version_requires_* approval_requires_* "
        "approvals_are_assigned.* restrict_approval.* security_classification_requires_*",
        "info",
        f"{_HABIT}they leave out owners, categories, approvals, dates and security levels.",
    ),
    (
        "restrict_product_category_for_product.* restrict_product_definition_context_for_product.* "
        "restrict_product_definitions_for_product_definition_relationship.wr3 subtype_mandatory_product_context.* "
        "design_context_for_property.*",
        "info",
        f"{_HABIT}they use other names or entities for a product's category and context.",
    ),
    (
        "representation_item.wr1 founded_item.wr1 dependent_instantiable_*",
        "info",
        f"{_HABIT}they write placements, styles and measures that nothing uses.",
    ),
    (
        "representation_relationship_with_transformation.wr1",
        "info",
        f"{_HABIT}a part and its assembly share one context.",
    ),
    ("representation_map.wr1", "info", f"{_HABIT}the origin of a map is not listed among the items that it maps."),
    (
        "draughting_model.ur1 next_assembly_usage_occurrence.ur1 product_definition_usage.ur1",
        "info",
        f"{_HABIT}names are repeated, mostly because they are empty.",
    ),
    (
        "datum.wr[34] datum_system.wr1 general_datum_reference.wr[1-4] document_file.wr[12]",
        "info",
        f"{_HABIT}they fill in a name, a description or a flag that the schema wants empty or false.",
    ),
    (
        "item_identified_representation_usage.* geometric_item_specific_usage.ur* tessellated_item.wr1",
        "warning",
        "An item is tied to another representation than expected, or twice, but the shape is unharmed.",
    ),
    (
        "coordinated_assembly_and_shape.*",
        "warning",
        "The parent's shape is named first. It is common, but an importer that trusts the order inverts the placement.",
    ),
    (
        "measure_with_unit.wr1 *_in_year_number.* *_in_month_number.* calendar_date.* local_time.*",
        "warning",
        "A unit or a date is wrong, but the shape is unharmed.",
    ),
    (
        "annotation_* camera_* draughting_* styled_* text_* presentation_* mechanical_design_*_presentation_*",
        "warning",
        "It concerns how the shape is shown, and the shape is unharmed.",
    ),
    (
        "restrict_* *subtype_mandatory_* *subtype_exclusiveness_* *_requires_* complex.unrelated "
        "geometrically_bounded_surface_shape_representation.wr7",
        "warning",
        "The data is not of the form that the protocol chose, but the shape is unharmed.",
    ),
]
_PATTERNS = [re.compile("|".join(map(fnmatch.translate, patterns.split()))) for patterns, _, _ in _TABLE]


def severity_of(name: str) -> tuple[Severity, str]:
    """With the reason, if it is less than an error."""
    return next((row[1:] for pattern, row in zip(_PATTERNS, _TABLE, strict=True) if pattern.match(name)), ("error", ""))
