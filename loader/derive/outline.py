"""As much of a file as the derivations read, kept while it is parsed."""

from __future__ import annotations

import contextlib
from array import array
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, repeat
from typing import Any

_FOLLOWED = frozenset(
    """
    assigned_document axis axis1 axis2 axis3 bound bounds cfs_faces closed_shell_element context_of_items
    conversion_factor definition documentation_ids edge_element edge_end edge_list edge_start face_element fbsm_faces
    formation items local_origin location loop_vertex mapped_representation mapping_origin mapping_source
    mapping_target of_product open_shell_element outer path_element polygon quantity ref_direction related_product
    related_product_definition relating_document relating_product_definition rep_1 rep_2 representation_relation
    represented_product_relation sbsm_boundary source transform_item_1 transform_item_2 transformation_operator
    uncertainty unit_component units used_representation voids
    """.split()  # noqa: SIM905
)
# Geometry and topology are most of a file, and their names would fill the memory.
_BULK = frozenset({"geometric_representation_item", "topological_representation_item"})
_BULK_VALUES = ("orientation", "scale")
_VALUES = (*_BULK_VALUES, "assigned_id", "id", "name", "prefix", "reference_designator", "source_id", "value_component")
_NO_INDEX = -1


class Outline:
    """Instances are known by their ids. Nothing may be added once something has been asked.

    The ids wait in arrays, and a dictionary is made of them only for what is asked.
    """

    def __init__(self) -> None:
        # For each label, the ids of its instances in some arrays.
        self._ids: dict[str, list[array[int]]] = defaultdict(list)
        self._columns: dict[str, tuple[array[int], list[Any]]] = defaultdict(lambda: (array("q"), []))
        # For each attribute: sources, targets and indexes.
        self._references: dict[str, list[array[int]]] = defaultdict(lambda: [array("q") for _ in range(3)])
        self._members: dict[tuple[str, ...], set[int]] = {}
        self._values: dict[str, dict[int, Any]] = {}
        self._steps: dict[str, Mapping[int, Sequence[int]]] = {}
        self._pairs: dict[str, set[tuple[int, ...]]] = {}
        self._singles: dict[str, dict[int, int]] = {}

    def add_instances(self, labels: Sequence[str], ids: Sequence[int], properties: Mapping[str, Sequence[Any]]) -> None:
        """`properties` holds a column for each property, named as in the graph."""
        packed = array("q", ids)
        for label in labels:
            self._ids[label].append(packed)
        is_bulk = not _BULK.isdisjoint(labels) and "mapped_item" not in labels
        for name in properties.keys() & (_BULK_VALUES if is_bulk else _VALUES):
            owners, values = self._columns[name]
            owners.extend(packed)
            values.extend(properties[name])

    def add_references(
        self, attribute: str, sources: Sequence[int], targets: Sequence[int], indexes: Sequence[int | None] | None
    ) -> None:
        """Their targets must exist."""
        if attribute in _FOLLOWED:
            places = [_NO_INDEX if i is None else i for i in indexes] if indexes else repeat(_NO_INDEX, len(sources))
            for column, more in zip(self._references[attribute], (sources, targets, places), strict=True):
                column.extend(more)

    def instances(self, *labels: str) -> set[int]:
        """Those that have any of the labels."""
        if labels not in self._members:
            self._members[labels] = set(chain.from_iterable(ids for label in labels for ids in self._ids[label]))
        return self._members[labels]

    def value(self, instance: int | None, attribute: str) -> Any:
        """As the graph stores it, or None."""
        if attribute not in self._values:
            assert attribute in _VALUES
            self._values[attribute] = dict(zip(*self._columns[attribute], strict=True))
        return None if instance is None else self._values[attribute].get(instance)

    def text(self, instance: int | None, attribute: str) -> str | None:
        """The value as text, if it is no list. A damaged file may hold any kind of value."""
        value = self.value(instance, attribute)
        if isinstance(value, int | float):
            return str(value).lower()
        return value if isinstance(value, str) else None

    def number(self, instance: int | None, attribute: str) -> float | None:
        with contextlib.suppress(ValueError):
            return float(self.text(instance, attribute) or "")
        return None

    def step(self, step: str) -> Mapping[int, Sequence[int]]:
        """What each instance refers to by an attribute, in order. With `<` before that, what refers to each."""
        if step not in self._steps:
            sources, targets, indexes = self._references_by(step.removeprefix("<"))
            if step.startswith("<"):
                self._steps[step] = _grouped(sorted(zip(targets, sources, strict=True)))
            elif max(indexes, default=_NO_INDEX) == _NO_INDEX:
                self._steps[step] = dict(zip(sources, zip(targets), strict=True))
            else:
                order = sorted(range(len(indexes)), key=indexes.__getitem__)
                self._steps[step] = _grouped((sources[row], targets[row]) for row in order)
        return self._steps[step]

    def follow(self, start: int | None, *steps: str) -> list[int]:
        """The end of each path that takes these steps. A step may name several, as in `rep_1|rep_2`."""
        ends = [] if start is None else [start]
        for step in steps:
            ways = list(map(self.step, step.split("|")))
            ends = [further for end in ends for way in ways for further in way.get(end, ())]
        return ends

    def first(self, start: int | None, *steps: str) -> int | None:
        return next(iter(self.follow(start, *steps)), None)

    def refers(self, source: int | None, attribute: str, target: int) -> bool:
        if attribute not in self._pairs:
            self._pairs[attribute] = set(zip(*self._references_by(attribute)[:2], strict=True))
        return (source, target) in self._pairs[attribute]

    def single(self, attribute: str) -> dict[int, int]:
        """What each instance refers to, unless it lists several. Through such lists the paths could be countless."""
        if attribute not in self._singles:
            rows = zip(*self._references_by(attribute), strict=True)
            self._singles[attribute] = {source: target for source, target, index in rows if index == _NO_INDEX}
        return self._singles[attribute]

    def _references_by(self, attribute: str) -> list[array[int]]:
        assert attribute in _FOLLOWED
        return self._references[attribute]


def _grouped(pairs: Iterable[tuple[int, int]]) -> dict[int, list[int]]:
    groups: dict[int, list[int]] = defaultdict(list)
    for key, member in pairs:
        groups[key].append(member)
    return groups
