"""Reads an instance's attributes, trusting none of them."""

import math
from typing import Any, cast

from numpy.typing import NDArray

from ...instance import Instance

Array = NDArray[Any]
# Squares and products of such numbers are still finite.
_LARGEST = 1e60
_NUMERIC = frozenset((int, float))


class Undecidable(Exception):
    """The data or the method gives no answer. The message says why."""

    def __init__(self, message: str, instance: int | None = None) -> None:
        super().__init__(message)
        # The id of the instance that is at fault, if one is.
        self.instance = instance


# What arithmetic on absurd but finite data may raise besides.
FAILURES = (Undecidable, ArithmeticError, ValueError)


def reason_of(failure: Exception | str) -> str:
    return str(failure) if isinstance(failure, Undecidable | str) else "its geometry cannot be computed"


def unusable(instance: Instance, attribute: str) -> Undecidable:
    return Undecidable(f"#{instance.id} has no usable {attribute}", instance.id)


def reference(instance: Instance, attribute: str) -> Instance:
    return references(instance, attribute)[0]


def references(instance: Instance, attribute: str) -> list[Instance]:
    members = instance.many(attribute)
    # A list that has lost a member would describe another shape.
    if not members or attribute in instance.properties or _is_unresolved(instance, attribute):
        raise unusable(instance, attribute)
    return members


def optional(instance: Instance, attribute: str) -> Instance | None:
    written = instance.one(attribute) or _is_unresolved(instance, attribute)
    return reference(instance, attribute) if written else None


def _is_unresolved(instance: Instance, attribute: str) -> bool:
    return any(entry.startswith(f"{attribute} ") for entry in instance.properties.get("_unresolved", ()))


def numbers(instance: Instance, attribute: str) -> list[float]:
    value: object = instance.properties.get(attribute)
    members = cast("list[float]", value if isinstance(value, list) else [value])
    # The sum is not a number if any member is not.
    if not members or not _NUMERIC.issuperset(map(type, members)) or not sum(map(abs, members)) < _LARGEST:
        raise unusable(instance, attribute)
    return members


def number(instance: Instance, attribute: str, *, above: float = -math.inf) -> float:
    values = numbers(instance, attribute)
    if len(values) != 1 or values[0] <= above:
        raise unusable(instance, attribute)
    return float(values[0])


def flag(instance: Instance, attribute: str) -> bool:
    value = instance.properties.get(attribute)
    if not isinstance(value, bool):
        raise unusable(instance, attribute)
    return value


def triple(instance: Instance, attribute: str = "coordinates") -> tuple[float, float, float]:
    """Coordinates or direction ratios. Two-dimensional geometry lies in the plane z = 0."""
    values = numbers(instance, attribute)
    if len(values) not in (2, 3):
        raise unusable(instance, attribute)
    return float(values[0]), float(values[1]), float(values[2]) if len(values) == 3 else 0.0


def unwrap(instance: Instance, attribute: str) -> tuple[Instance, bool]:
    """The element behind oriented wrappers, and whether it runs the same way."""
    forward = True
    seen: set[Instance] = set()
    while element := instance.one(attribute):
        if instance in seen:
            raise unusable(instance, attribute)
        seen.add(instance)
        forward ^= instance.properties.get("orientation") is False
        instance = element
    return instance, forward
