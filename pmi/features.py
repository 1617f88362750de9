"""Finds the faces and edges that a shape aspect stands for, through any depth of composites."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..instance import Instance
from .annotations import Instances, targets_of

# Aspects and items that are visited for one model. NIST's largest test file takes 2,000.
_MOST_STEPS = 300_000
# A relationship to one of these does not say what a feature is made of.
_NO_MEMBERS = frozenset({"datum", "datum_target", "datum_system", "general_datum_reference", "tolerance_zone"})
# What lies at such an aspect is not the faces from which it is derived, or not only those.
_ELSEWHERE = frozenset({"derived_shape_aspect", "dimensional_size_with_path", "dimensional_location_with_path"})


class TooManyStepsError(Exception):
    """The aspects of a model are too many, or too tangled, to follow."""


class Feature(NamedTuple):
    items: list[int]
    # Whether it is those very items, and not their centre, their extension or a part of them.
    is_exact: bool
    is_all_over: bool
    is_all_around: bool


class Features:
    """`items` holds the ids of the geometry that the file ties to each aspect, and all the faces for a whole shape."""

    def __init__(self, instances: Instances, items: Mapping[int, Sequence[int]]) -> None:
        self._instances, self._items, self._steps = instances, items, 0

    def of(self, *starts: Instance) -> Feature:
        reached = self._reach(starts)
        if not any(self._items.get(each.id) for each in reached):
            # Some exporters relate a feature to the datum feature that it serves as, and not the other way round.
            serving = [each for each in reached if "datum_feature" in each.labels]
            reached += self._reach([other for each in serving for other in self._relating(each)])
        items = [item for each in reached for item in self._items.get(each.id, ())]
        self._spend(len(items))
        labels = {label for each in reached for label in each.labels}
        is_all_over = "product_definition_shape" in labels
        is_exact = not is_all_over and labels.isdisjoint(_ELSEWHERE)
        return Feature(sorted(set(items)), is_exact, is_all_over, "all_around_shape_aspect" in labels)

    def _reach(self, starts: Sequence[Instance]) -> list[Instance]:
        reached, seen = list(starts), set(starts)
        for aspect in reached:
            members = list(self._members(aspect))
            self._spend(1 + len(members))
            reached += [each for each in dict.fromkeys(members) if each not in seen]
            seen.update(members)
        return reached

    def _members(self, aspect: Instance) -> Iterator[Instance]:
        yield from targets_of(aspect)
        if not aspect.labels.isdisjoint(("datum", "datum_target")):
            yield from (each for each in self._relating(aspect) if "common_datum" not in each.labels)
        for relationship in self._relationships(aspect, "relating_shape_aspect"):
            for member in relationship.many("related_shape_aspect"):
                if "common_datum" in aspect.labels or member.labels.isdisjoint(_NO_MEMBERS):
                    yield member

    def _relating(self, aspect: Instance) -> list[Instance]:
        relationships = self._relationships(aspect, "related_shape_aspect")
        return [each for relationship in relationships for each in relationship.many("relating_shape_aspect")]

    def _relationships(self, aspect: Instance, end: str) -> list[Instance]:
        """A location is a relationship too, but its two ends are not parts of each other."""
        found = self._instances.users(aspect, end, "shape_aspect_relationship")
        self._spend(len(found))
        return [each for each in found if "dimensional_location" not in each.labels]

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > _MOST_STEPS:
            raise TooManyStepsError
