"""Checks the three entities that every header has."""

from collections.abc import Iterator

from .values import Value

# Each attribute, and whether it is a list of strings rather than a string.
_REQUIRED = {
    "file_description": {"description": True, "implementation_level": False},
    "file_name": {
        "name": False,
        "time_stamp": False,
        "author": True,
        "organization": True,
        "preprocessor_version": False,
        "originating_system": False,
        "authorization": False,
    },
    "file_schema": {"schema_identifiers": True},
}


def entity_faults(entity: str, values: list[Value], earlier: set[str]) -> Iterator[str]:
    attributes = _REQUIRED.get(entity)
    if attributes is None:
        return
    name = entity.upper()
    if entity in earlier:
        yield f"The header has {name} more than once"
    if len(values) != len(attributes):
        yield f"{name} has {len(values)} attributes, not {len(attributes)}"
        return
    for (attribute, is_list), value in zip(attributes.items(), values, strict=True):
        if not is_list and type(value) is not str:
            yield f"The {attribute} of {name} is not a string"
        elif is_list and not (isinstance(value, list) and all(type(item) is str for item in value)):
            yield f"The {attribute} of {name} is not a list of strings"


def missing_entities(present: set[str]) -> Iterator[str]:
    return (f"The header has no {entity.upper()}" for entity in _REQUIRED if entity not in present)


def is_edition_3(header: list[tuple[str, list[Value]]]) -> bool:
    levels = (values[-1] for entity, values in header if entity == "file_description" and values)
    return any(isinstance(level, str) and level.startswith("4;") for level in levels)
