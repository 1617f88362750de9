"""Which ways of writing a value fit a declared type. A spelling is such as `(PARAMETER_VALUE(real))`."""

from __future__ import annotations

import re

from ...express.specification import Inherited, Specification
from ...express.syntax import Declared
from .kinds import Slot

_TYPED = re.compile(r"(\w+)\((.*)\)")
# The forms of each simple type. A number that is written with or without a point is still that number.
_FORMS = {"integer": "if", "real": "if", "number": "if", "boolean": "b", "logical": "b", "string": "s", "binary": "l"}
_FORM_OF_WORD = {"reference": "r", "string": "s", "integer": "i", "real": "f", "binary": "l"}


def member_forms(schema: Specification, leaf: str) -> str:
    """The characters of `_form` that a value of an entity, a select, an enumeration or a simple type can have."""
    if schema.is_constructed(leaf, ("enumeration",)):
        return "e"
    if leaf in _FORMS:
        return _FORMS[leaf]
    return "t" * bool(typed_choices(schema, leaf)) + "r" * any(
        name not in schema.types for name in schema.choices(leaf)
    )


def typed_choices(schema: Specification, leaf: str) -> list[str]:
    """The types of a select whose values are written with their name."""
    return sorted(
        name for name in schema.choices(leaf) - {leaf} if name in schema.types and len(schema.choices(name)) == 1
    )


def typed_names(slot: Slot) -> list[str]:
    return sorted({typed[1].lower() for spelling in slot.spellings if (typed := _TYPED.search(spelling))})


def allowed_forms(schema: Specification, declared: Declared) -> set[str]:
    aggregations, leaf = schema.unfold(declared)
    forms = member_forms(schema, leaf)
    if not aggregations:
        return set(forms)
    return {"0", "M", *(form.upper() for form in forms if form not in "tl" and len(aggregations) < 3)}


def fits(schema: Specification, declared: Declared, spelling: str) -> bool:
    aggregations, leaf = schema.unfold(declared)
    for aggregation in aggregations:
        if not spelling.startswith("("):
            return False
        spelling = spelling[1:-1]
        if not spelling or (spelling == "$" and aggregation.sparse):
            return True
    forms = member_forms(schema, leaf)
    if typed := _TYPED.fullmatch(spelling):
        return "t" in forms and typed[1].lower() in schema.types and fits(schema, typed[1].lower(), typed[2])
    if spelling.startswith("."):
        return ("b" if spelling in (".T.", ".F.", ".U.") else "e") in forms
    return _FORM_OF_WORD.get(spelling, "?") in forms


def allowed_slot(schema: Specification, held: Inherited) -> tuple[Slot, set[str]]:
    """All that may be written for an attribute, and the entities that it may refer to."""
    aggregations, leaf = schema.unfold(held.first.type)
    slot = Slot(held.first.name, allowed_forms(schema, held.first.type) | set("$" * held.declaration.optional))
    typed = typed_choices(schema, leaf)
    slot.spellings = {f"{name}()" for name in typed}
    if not typed and len(aggregations) < 3 and not any(each.sparse for each in aggregations) and leaf != "logical":
        slot.forms.discard("M")
    if schema.is_constructed(leaf, ("enumeration",)):
        slot.items = set(schema.members(leaf))
    leaves = [schema.unfold(held.declaration.type)[1], *(schema.unfold(name)[1] for name in typed)]
    return slot, {name for each in leaves for name in schema.choices(each) if name in schema.entities}
