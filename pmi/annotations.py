"""What is read for each dimension, tolerance and datum, and the instances that it is read from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..instance import Instance
from .values import Value, text

Properties = dict[str, Any]


@dataclass(slots=True)
class Annotation:
    """docs/pmi.md describes the properties and the relationships that are stored from it."""

    properties: Properties = field(default_factory=Properties)
    # By the id of each face, edge or other item that it applies to, the properties of that link.
    items: dict[int, Properties] = field(default_factory=dict[int, Properties])
    datums: list[tuple[int, Properties]] = field(default_factory=list[tuple[int, Properties]])
    # Each with its role.
    values: list[tuple[str, Value]] = field(default_factory=list[tuple[str, Value]])


class Instances:
    """The instances of one model that its PMI is made of. They can be followed against their references too."""

    def __init__(self, instances: Mapping[int, Instance]) -> None:
        self.all = [instances[id_] for id_ in sorted(instances)]
        self._users: dict[tuple[int, str], list[Instance]] = defaultdict(list)
        for instance in self.all:
            for attribute, targets in instance.references.items():
                for target in dict.fromkeys(targets):
                    self._users[target.id, attribute].append(instance)

    def users(self, instance: Instance, attribute: str, entity: str = "Instance") -> list[Instance]:
        return [each for each in self._users.get((instance.id, attribute), ()) if entity in each.labels]


def follow(instances: Iterable[Instance], *attributes: str) -> list[Instance]:
    reached = list(instances)
    for attribute in attributes:
        reached = [target for each in reached for target in each.many(attribute)]
    return reached


def targets_of(annotation: Instance) -> list[Instance]:
    """Gives what a dimension or a tolerance is said of. A location has two."""
    ends = ("relating_shape_aspect", "related_shape_aspect") * ("dimensional_location" in annotation.labels)
    return [each for name in ("toleranced_shape_aspect", "applies_to", *ends) for each in annotation.many(name)]


def part_of(annotation: Instance) -> str | None:
    """Names the product on whose shape it stands."""
    near = [annotation, *targets_of(annotation)]
    near += [each for target in near for each in targets_of(target)]
    products = follow([*near, *follow(near, "of_shape")], "definition", "formation", "of_product")
    return next((text(product, "name") or text(product, "id") for product in products), None)
