"""As much of a file as the derivations read, kept while it is parsed."""

from __future__ import annotations

import contextlib
from array import array
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain, repeat
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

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
_VALUES = ("assigned_id", "orientation", "prefix", "reference_designator", "scale", "source_id", "value_component")
# Nearly every instance has a name, and all of them would fill the memory.
_NAMES = ("id", "name")
_NAMED = frozenset({"assembly_component_usage", "document", "mapped_item", "named_unit"})
_NO_INDEX = -1


class Lookup:
    """Finds the numbers that go with one id at a time.

    Dictionaries would take ten times the memory, and `ragged.position` pays only for many ids at once.
    """

    def __init__(self, ids: ArrayLike, numbers: ArrayLike, ranks: ArrayLike) -> None:
        """All three are (n,). The numbers of one id are in the order of their `ranks`."""
        order = np.lexsort((np.asarray(ranks), np.asarray(ids)))
        self.ids, self._numbers = (array("q", np.asarray(each, np.int64)[order].tobytes()) for each in (ids, numbers))

    def all(self, id_: int) -> Sequence[int]:
        start = bisect_left(self.ids, id_)
        if start == len(self.ids) or self.ids[start] != id_:
            return ()
        is_one = start + 1 == len(self.ids) or self.ids[start + 1] != id_
        return self._numbers[start : start + 1 if is_one else bisect_right(self.ids, id_, start)]

    def first(self, id_: int) -> int | None:
        at = bisect_left(self.ids, id_)
        return self._numbers[at] if at < len(self.ids) and self.ids[at] == id_ else None

    def has(self, id_: int, number: int) -> bool:
        """Only for numbers that are their own ranks."""
        end = bisect_right(self.ids, id_)
        at = bisect_left(self._numbers, number, bisect_left(self.ids, id_), end)
        return at < end and self._numbers[at] == number


_NOTHING = Lookup([], [], [])


class Outline:
    """Instances are known by their ids. Nothing may be added once something has been asked."""

    def __init__(self) -> None:
        # For each label, the ids of its instances in some arrays.
        self._ids: dict[str, list[array[int]]] = defaultdict(list)
        self._columns: dict[str, tuple[array[int], list[Any]]] = defaultdict(lambda: (array("q"), []))
        # For each attribute: sources, targets and indexes.
        self._references: dict[str, list[array[int]]] = defaultdict(lambda: list(map(array, "qqi")))
        self._members: dict[tuple[str, ...], set[int]] = {}
        self._rows: dict[str, Lookup] = {}
        self._steps: dict[str, Lookup] = {}
        self._singles: dict[str, Lookup] = {}

    def add_instances(self, labels: Sequence[str], ids: Sequence[int], properties: Mapping[str, Sequence[Any]]) -> None:
        """`properties` holds a column for each property, named as in the graph."""
        packed = array("q", ids)
        for label in labels:
            self._ids[label].append(packed)
        for name in properties.keys() & (_VALUES if _NAMED.isdisjoint(labels) else _VALUES + _NAMES):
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
        assert attribute in _VALUES or attribute in _NAMES
        owners, values = self._columns[attribute]
        if attribute not in self._rows:
            self._rows[attribute] = Lookup(owners, np.arange(len(owners)), owners) if owners else _NOTHING
        row = None if instance is None else self._rows[attribute].first(instance)
        return None if row is None else values[row]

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

    def step(self, step: str) -> Lookup:
        """What each instance refers to by an attribute, in order. With `<` before that, what refers to each, by id."""
        if step not in self._steps:
            sources, targets, indexes = self._references_by(step.removeprefix("<"))
            columns = (targets, sources, sources) if step.startswith("<") else (sources, targets, indexes)
            self._steps[step] = Lookup(*columns) if sources else _NOTHING
        return self._steps[step]

    def follow(self, start: int | None, *steps: str) -> list[int]:
        """The end of each path that takes these steps. A step may name several, as in `rep_1|rep_2`."""
        ends = [] if start is None else [start]
        for step in steps:
            ways = list(map(self.step, step.split("|")))
            ends = [further for end in ends for way in ways for further in way.all(end)]
        return ends

    def first(self, start: int | None, *steps: str) -> int | None:
        return next(iter(self.follow(start, *steps)), None)

    def refers(self, source: int | None, attribute: str, target: int) -> bool:
        return source is not None and self.step(f"<{attribute}").has(target, source)

    def single(self, attribute: str) -> Lookup:
        """What each instance refers to, unless it lists several. Through such lists the paths could be countless."""
        if attribute not in self._singles:
            sources, targets, indexes = map(np.asarray, self._references_by(attribute))
            alone = indexes == _NO_INDEX
            self._singles[attribute] = Lookup(sources[alone], targets[alone], indexes[alone])
        return self._singles[attribute]

    def _references_by(self, attribute: str) -> list[array[int]]:
        assert attribute in _FOLLOWED
        return self._references[attribute]
