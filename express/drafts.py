"""Entities of the drafts of AP214 that the standard dropped. Open CASCADE still reads and writes them."""

from .schema import Aggregate, Attribute, Entity

NAME = "automotive_design_cc2"

# These add no attribute to their supertype.
_SUPERTYPES = {
    "connected_face_shape_representation": "shape_representation",
    "digital_document": "document",
    "physically_modeled_product_definition": "product_definition",
    "product_type": "product_related_product_category",
    "template": "representation",
    "template_instance": "mapped_item",
    "transitional_shape_representation": "shape_representation",
}
# Each of these, after `auto_design_`, adds the items that it applies to.
_ASSIGNMENTS = {
    "actual_date_and_time_assignment": "date_and_time_assignment",
    "actual_date_assignment": "date_assignment",
    "approval_assignment": "approval_assignment",
    "date_and_person_assignment": "person_and_organization_assignment",
    "document_reference": "document_reference",
    "group_assignment": "group_assignment",
    "nominal_date_and_time_assignment": "date_and_time_assignment",
    "nominal_date_assignment": "date_assignment",
    "organization_assignment": "organization_assignment",
    "person_and_organization_assignment": "person_and_organization_assignment",
    "presented_item": "presented_item",
    "security_classification_assignment": "security_classification_assignment",
}
# No schema declares the members' type, so they are not judged.
_ITEMS = Attribute("items", Aggregate("auto_design_item", 1))

ENTITIES = {name: Entity((supertype,)) for name, supertype in _SUPERTYPES.items()} | {
    f"auto_design_{name}": Entity((supertype,), (_ITEMS,)) for name, supertype in _ASSIGNMENTS.items()
}
