"""What a recipe has at hand: the file to edit, and the graph of that very file to read."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..geometry.measuring.brep import Brep
from ..geometry.ragged import Array, position
from ..instance import Instance
from ..measurements.reading import read_brep
from ..part21.editing import Document
from ..rules.results import Finding, ModelResult
from ..store.connection import Store
from ..store.subgraph import fetch_subgraph
from .grouping import joined
from .results import Form

_STRUCTURE = """
MATCH (node:Instance {_model: $key}) USING INDEX SEEK node:Instance(_model, _id)
WHERE node._id IS NOT NULL AND node:!(point|curve|surface|direction|vector|placement|tessellated_item)
RETURN collect(node._id) AS ids
"""
_GEOMETRY = (
    "face_geometry",
    "edge_geometry",
    "elements",
    "children",
    "coordinates",
    "location",
    "axis",
    "ref_direction",
)
# What says something of one item, and is repeated for a copy of it.
_ABOUT_ONE_ITEM = {"item": "styled_item", "identified_item": "item_identified_representation_usage"}


class NotMendedError(Exception):
    """A recipe does not apply, or cannot decide. The message gives the reason."""


@dataclass(frozen=True, slots=True)
class Options:
    # The rules whose findings are mended. Without any, those that the settings select.
    rules: frozenset[str]
    # In millimetres.
    tolerance: float | None = None
    cap: bool = False
    form: Form | None = None
    # The rule and the instance of each finding that a waiver accepts as it is.
    waived: frozenset[tuple[str, int | None]] = frozenset()


@dataclass(slots=True)
class Memory:
    """What the earlier steps on one file have done."""

    # For each instance that was added as a copy, the instance of the input that it stems from.
    origins: dict[int, int] = field(default_factory=dict[int, int])
    # The loops that were put in order. Nothing speaks for the direction that they have got.
    reordered: set[int] = field(default_factory=set[int])

    def origin(self, id_: int) -> int:
        return self.origins.get(id_, id_)


class Done(NamedTuple):
    text: str
    # Whether the finding may remain, for what the recipe had to leave.
    is_partial: bool = False
    gap: float | None = None


class Work:
    def __init__(
        self, store: Store, result: ModelResult, document: Document, options: Options, memory: Memory, name: str
    ) -> None:
        self.result, self.document, self.options, self.memory, self.name = result, document, options, memory, name
        self._store = store
        # The instances that some face of this step has taken for its own, and the like. It is the recipe's to use.
        self.taken = set[int]()

    @cached_property
    def instances(self) -> dict[int, Instance]:
        """All but the curves and the surfaces, as they were before this step."""
        key = self.result.key
        return fetch_subgraph(self._store, key, self._store.read(_STRUCTURE, key=key)[0]["ids"], _GEOMETRY)

    def __getitem__(self, id_: int | None) -> Instance:
        if id_ is None or id_ not in self.instances:
            raise NotMendedError("it is about no instance that repair edits")
        return self.instances[id_]

    def users(self, instance: Instance, *attributes: str) -> list[Instance]:
        """Gives those that refer to it by one of these attributes, or else by any."""
        found = self._users.get(instance.id, ())
        return list(dict.fromkeys(user for name, user in found if name in attributes or not attributes))

    def above(self, instances: Iterable[Instance], entity: str) -> list[Instance]:
        """Gives the nearest instances of this entity that hold one of these, through their topology."""
        reached = list(dict.fromkeys(instances))
        seen = set(reached)
        for each in reached:
            if not _is_plain(each, entity):
                holders = [user for user in self.users(each) if _is_shape(user) and user not in seen]
                seen.update(holders)
                reached += holders
        return [each for each in reached if _is_plain(each, entity)]

    def copy(self, id_: int) -> int:
        new = self.document.copy(id_)
        self.memory.origins[new] = self.memory.origin(id_)
        return new

    def private(self, holder: Instance, held: Instance) -> int:
        """Gives the id of an instance that can be edited for this holder alone. That may be a new copy."""
        if all(user is holder or not _is_shape(user) for user in self.users(held)):
            return held.id
        self.document[holder.id].replace({held.id: (new := self.copy(held.id))})
        return new

    def repeat_remarks(self, original: Instance, copies: Sequence[int]) -> None:
        """Lets the styles, layers and PMI that name an instance name its copies too."""
        for attribute, user in dict.fromkeys(self._users.get(original.id, ())):
            if _is_shape(user) or not copies:
                continue
            if _ABOUT_ONE_ITEM.get(attribute) in user.labels and not self.lists(user, original):
                repeats = [self.copy(user.id) for _ in copies]
                for repeat, copy in zip(repeats, copies, strict=True):
                    self.document[repeat].replace({original.id: copy})
                self.repeat_remarks(user, repeats)
            else:
                self.list_beside(user, original, copies)

    def lists(self, holder: Instance, held: Instance) -> bool:
        return self.document[holder.id].members(held.id) is not None

    def list_beside(self, holder: Instance, held: Instance, others: Sequence[int]) -> None:
        """Adds to the list that has `held` in it, if there is one."""
        statement = self.document[holder.id]
        if members := statement.members(held.id):
            statement.set_members(held.id, [*members, *others])

    @cached_property
    def joined_sets(self) -> dict[Instance, tuple[int, ...]]:
        """For each face set, the ids of those that it shares faces with, directly or not. Its own is among them."""
        sets = [each for _, each in sorted(self.instances.items()) if _is_plain(each, "connected_face_set")]
        links = ([each, *(face.one("face_element") or face for face in each.many("cfs_faces"))] for each in sets)
        return {each: tuple(member.id for member in group) for group in joined(sets, links) for each in group}

    @cached_property
    def brep(self) -> Brep:
        return read_brep(self._store, [self.result.key])

    def edge_numbers(self, edges: Sequence[Instance]) -> Array:
        """Tells where each stands in `brep.edges`."""
        rows = self.brep.table.rows_of(0, np.array([edge.id for edge in edges], dtype=int))
        real = np.flatnonzero(self.brep.topology.edges >= 0)
        found = position(self.brep.topology.edges[real], rows)
        if (found < 0).any() or self.brep.edges.failures.failed[real[found]].any():
            raise NotMendedError("some of its edges cannot be measured")
        return real[found]

    @cached_property
    def _users(self) -> dict[int, list[tuple[str, Instance]]]:
        users: dict[int, list[tuple[str, Instance]]] = defaultdict(list)
        for _, user in sorted(self.instances.items()):
            for attribute, targets in user.references.items():
                for target in targets:
                    users[target.id].append((attribute, user))
        return users


def _is_shape(instance: Instance) -> bool:
    shapes = ("topological_representation_item", "solid_model", "shell_based_surface_model", "face_based_surface_model")
    return not instance.labels.isdisjoint(shapes)


def _is_plain(instance: Instance, entity: str) -> bool:
    """An oriented face or shell only stands for another."""
    return entity in instance.labels and not any(label.startswith("oriented_") for label in instance.labels)


def _by_instance(_: Work, finding: Finding) -> Hashable:
    return finding.instance


@dataclass(frozen=True, slots=True, eq=False)
class Recipe:
    rules: tuple[str, ...]
    # Edits the document for the findings of one group, or raises `NotMendedError`.
    mend: Callable[[Work, list[Finding]], Done]
    group: Callable[[Work, Finding], Hashable] = _by_instance
    # Whether the faces at fault, and their solids, may be measured otherwise afterwards.
    changes_measures: bool = False
    # For a recipe that answers a request and no rule: what is still to do.
    requests: Callable[[Work], list[Finding]] | None = None
