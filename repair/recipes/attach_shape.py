"""Ties a shape that no product reaches to the one product that it can belong to. A file without products gets one.

Risk: the shape may be a leftover that its author meant to delete. So a product that has geometry gets none added,
unless a chain of ties leads from it to the shape already.
"""

from __future__ import annotations

from collections.abc import Hashable
from pathlib import PurePath
from typing import Any

from ...instance import Instance
from ...part21.values import Reference
from ...rules.results import Finding
from ..work import Done, NotMendedError, Recipe, Work


def _mend(work: Work, findings: list[Finding]) -> Done:
    def add(entity: str, *values: Any) -> Reference:
        return Reference(work.document.add(entity, *values))

    holders = [
        each for each in work.users(work[findings[0].instance], "items") if "shape_representation" in each.labels
    ]
    if len(holders) != 1:
        raise NotMendedError("it is in no shape representation, or in several, so its unit is not known")
    tied = _tied_to(work, shape := holders[0])
    if not work.taken.isdisjoint(each.id for each in tied):
        raise NotMendedError("a shape that is tied to it has been given a product")
    work.taken.add(shape.id)
    definitions = [each for _, each in sorted(work.instances.items()) if "product_definition" in each.labels]
    if not definitions:
        name, application = PurePath(work.name).stem, add("application_context", "mechanical design")
        name += f" {len(work.taken)}" * (len(work.taken) > 1)
        product = add("product", name, name, "", [add("product_context", "", application, "mechanical")])
        context = add("product_definition_context", "part definition", application, "design")
        definition = add(
            "product_definition", "design", "", add("product_definition_formation", "", "", product), context
        )
        add("shape_definition_representation", add("product_definition_shape", "", "", definition), Reference(shape.id))
        return Done(f"added the product {name} for representation #{shape.id}")
    parts = [each for each in definitions if not work.users(each, "relating_product_definition")]
    owners = [each for each in definitions if not set(_shapes(work, each)).isdisjoint(tied)]
    if len(owners := owners or (parts if findings[0].severity == "error" else [])) != 1:
        raise NotMendedError("it could belong to several products, or be a leftover")
    if own := _shapes(work, owners[0]):
        add("shape_representation_relationship", "", "", Reference(own[0].id), Reference(shape.id))
    else:
        aspects = [each.id for each in work.users(owners[0], "definition") if "product_definition_shape" in each.labels]
        aspect = aspects[0] if aspects else add("product_definition_shape", "", "", Reference(owners[0].id))
        add("shape_definition_representation", Reference(aspect), Reference(shape.id))
    return Done(f"tied representation #{shape.id} to the product definition #{owners[0].id}")


def _tied_to(work: Work, shape: Instance) -> list[Instance]:
    reached = [shape]
    for each in reached:
        for tie in work.users(each, "rep_1", "rep_2"):
            if each is shape and tie.many("transformation_operator"):
                raise NotMendedError("a transformation places it, which a plain tie would lose")
            if not tie.many("transformation_operator"):
                reached += [other for other in tie.many("rep_1") + tie.many("rep_2") if other not in reached]
    return reached


def _shapes(work: Work, definition: Instance) -> list[Instance]:
    aspects = [each for each in work.users(definition, "definition") if "product_definition_shape" in each.labels]
    return [shape for a in aspects for tie in work.users(a, "definition") for shape in tie.many("used_representation")]


def _representation(work: Work, finding: Finding) -> Hashable:
    return tuple(each.id for each in work.users(work[finding.instance], "items")) or finding.instance


RECIPE = Recipe(("product.unreached-shape",), _mend, _representation)
