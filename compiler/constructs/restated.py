"""Functions of ISO 10303 that are slow as published, said again in EXPRESS so that they start from what is rare.

Both editions of `assembly_shape_is_defined` gather the shapes of all the usages of a component, for each of its usages.
"""

from __future__ import annotations

import hashlib
from functools import cache
from pathlib import Path

from ...express.parser import parse
from ...express.syntax import Algorithm

# `@` stands for the name of the schema. A "tie" is a shape_representation_relationship.
_IS_SHAPE = "('@.SHAPE_DEFINITION_REPRESENTATION' IN TYPEOF(shape))"
_DEFINITION = "'@.PROPERTY_DEFINITION_REPRESENTATION.DEFINITION'"
_USED = "'@.PROPERTY_DEFINITION_REPRESENTATION.USED_REPRESENTATION'"
_OWNER = r"shape.definition\property_definition.definition"
_TIES_OF_SHAPE = "USEDIN(shape.used_representation, '@.REPRESENTATION_RELATIONSHIP.REP_1')"
# Whether `tie` leads to a shape of the component, or of a usage of it.
_TIES_COMPONENT = rf"""('@.SHAPE_REPRESENTATION_RELATIONSHIP' IN TYPEOF(tie))
AND (SIZEOF(QUERY(shape <* USEDIN(tie.rep_2, {_USED}) | {_IS_SHAPE} AND (
  ({_OWNER} :=: usage.related_product_definition) OR
  ({_OWNER}\product_definition_relationship.related_product_definition :=: usage.related_product_definition)
))) > 0)"""

_AP214 = f"""FUNCTION restated(usage : next_assembly_usage_occurrence) : BOOLEAN;
LOCAL own : BAG OF property_definition; END_LOCAL;
own := QUERY(each <* USEDIN(usage, '@.PROPERTY_DEFINITION.DEFINITION') | '@.PRODUCT_DEFINITION_SHAPE' IN TYPEOF(each));
IF SIZEOF(own) = 0 THEN
  RETURN (SIZEOF(QUERY(each <* USEDIN(usage.relating_product_definition, '@.PROPERTY_DEFINITION.DEFINITION') |
    SIZEOF(QUERY(shape <* USEDIN(each, {_DEFINITION}) | {_IS_SHAPE}
      AND (SIZEOF(QUERY(tie <* {_TIES_OF_SHAPE} | {_TIES_COMPONENT})) > 0))) > 0)) = 0);
END_IF;
RETURN (SIZEOF(QUERY(each <* own |
  SIZEOF(QUERY(link <* USEDIN(each, '@.CONTEXT_DEPENDENT_SHAPE_REPRESENTATION.REPRESENTED_PRODUCT_RELATION') |
    SIZEOF(QUERY(tie <* [link.representation_relation] | {_TIES_COMPONENT}
      AND (SIZEOF(QUERY(shape <* USEDIN(tie.rep_1, {_USED}) |
        {_IS_SHAPE} AND ({_OWNER} :=: usage.relating_product_definition))) > 0))) > 0)) > 0)) = 0);
END_FUNCTION;"""
_AP203 = rf"""FUNCTION restated(usage : next_assembly_usage_occurrence; name : STRING) : BOOLEAN;
RETURN (SIZEOF(QUERY(shape <* USEDIN(usage.relating_product_definition, {_DEFINITION}) | {_IS_SHAPE}
  AND (SIZEOF(QUERY(tie <* {_TIES_OF_SHAPE} | {_TIES_COMPONENT}
    AND (SIZEOF(QUERY(link <* USEDIN(tie, '@.CONTEXT_DEPENDENT_SHAPE_REPRESENTATION.REPRESENTATION_RELATION') |
      NOT (link.represented_product_relation\property_definition.definition :=: usage))) > 0))) > 0))) = 0);
END_FUNCTION;"""
# By the function's name and the digest of its published syntax.
_RESTATED = {("assembly_shape_is_defined", "303c0971"): _AP214, ("assembly_shape_is_defined", "6f8b35ef"): _AP203}


def restated(function: Algorithm, schema: str) -> Algorithm:
    """Gives the quicker form of a function that is exactly as published, and any other as it is."""
    if all(function.name != name for name, _ in _RESTATED):
        return function
    text = _RESTATED.get((function.name, _digest(function)))
    return _parsed(text.replace("@", schema.upper())) if text else function


def _digest(function: Algorithm) -> str:
    return hashlib.sha256(repr((function.parameters, function.body)).encode()).hexdigest()[:8]


@cache
def _parsed(text: str) -> Algorithm:
    return parse(Path(__file__), f"SCHEMA quicker; {text} END_SCHEMA;").functions["restated"]
