"""The geometric and topological instances of some models, as columns.

An instance is known by its row. Row -1 stands for one that is missing: it has no label and no attribute.
"""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain, repeat
from typing import Any, cast

import numpy as np

from ..instance import Instance
from .evaluation.shape import DEEPEST
from .ragged import Array, Ragged, expand

# Instances with one of these labels are kept, unless they have one of the others.
KEPT = ("geometric_representation_item", "topological_representation_item", "composite_curve_segment", "representation")
LEFT_OUT = ("styled_item",)
# These lead to nothing that is measured.
UNFOLLOWED = ("associated_geometry", "context_of_items")
_NUMBER, _FLAG, _REFERENCE = range(3)


class _Members:
    """One attribute of many instances, while they are collected."""

    def __init__(self, type_code: str) -> None:
        self.ids, self.ranks = array("q"), array("i")
        self.values: array[Any] = array(type_code)


class NumberLists:
    """The numbers that one attribute holds, by the ids of a model's instances."""

    def __init__(self, members: _Members) -> None:
        ids, counts = np.asarray(members.ids), np.asarray(members.ranks)
        order = np.argsort(ids)
        self._ids, self._counts, self._ends = ids[order], counts[order], np.cumsum(counts)[order]
        self._values = members.values

    def get(self, id_: int | None) -> list[float] | None:
        if id_ is None or (at := self._ids.searchsorted(id_)) == len(self._ids) or self._ids[at] != id_:
            return None
        return self._values[self._ends[at] - self._counts[at] : self._ends[at]].tolist()


class Collector:
    """Gathers the instances of one model, as the loader or the graph yields them."""

    def __init__(self) -> None:
        self.entities: dict[tuple[str, frozenset[str]], int] = {}
        self.ids, self.entity_numbers = array("q"), array("i")
        self.references: dict[str, _Members] = defaultdict(lambda: _Members("q"))
        # The `ranks` of these hold how many values each instance has.
        self.values: dict[tuple[str, int], _Members] = defaultdict(lambda: _Members("d"))

    def add_instances(
        self, entity: str, labels: Iterable[str], ids: Sequence[int], properties: Mapping[str, Sequence[Any]]
    ) -> None:
        """`properties` holds a column for each property, named as in the graph."""
        labels = frozenset(labels)
        if labels.isdisjoint(KEPT) or not labels.isdisjoint(LEFT_OUT):
            return
        self.ids.extend(ids)
        self.entity_numbers.extend(repeat(self.entities.setdefault((entity, labels), len(self.entities)), len(ids)))
        for name, column in properties.items():
            if name == "master_representation":
                self._add_values("by_parameter", ids, [value == "parameter" for value in column])
            elif name != "name" and (name[0] != "_" or name.endswith("_rows")):
                self._add_values(name, ids, column)

    def add_references(
        self, attribute: str, sources: Sequence[int], targets: Sequence[int], indexes: Sequence[int | None] | None
    ) -> None:
        if attribute not in UNFOLLOWED:
            members = self.references[attribute]
            members.ids.extend(sources)
            members.values.extend(targets)
            members.ranks.extend([index or 0 for index in indexes] if indexes else repeat(0, len(sources)))

    def number_lists(self, attribute: str) -> NumberLists:
        return NumberLists(self.values.get((attribute, _NUMBER)) or _Members("d"))

    def _add_values(self, name: str, ids: Sequence[int], column: Sequence[Any]) -> None:
        """Keeps numbers, lists of numbers and booleans. Whatever else was written counts as absent."""
        types = set(map(type, column))
        flat = list(chain.from_iterable(cast(Sequence[list[Any]], column))) if types == {list} else column
        leaves = set(map(type, flat)) if types == {list} else types
        if leaves <= {int, float} or types == {bool}:
            members = self.values[name, _FLAG if types == {bool} else _NUMBER]
            members.ids.extend(ids)
            members.ranks.extend(map(len, column) if types == {list} else repeat(1, len(ids)))
            members.values.extend(flat)
        elif len(column) > 1 and leaves != {str}:
            for id_, value in zip(ids, column, strict=True):
                self._add_values(name, [id_], [value])


class _Column:
    """The values of one attribute, for the rows that have it."""

    def __init__(self, rows: Array, counts: Array, values: Array) -> None:
        self._order = np.append(np.argsort(rows, kind="stable"), len(rows)).astype(np.int32)
        # A last entry, which no row matches, spares the search a test for the end.
        self._rows = np.append(rows, np.iinfo(np.int32).max).astype(np.int32)[self._order]
        self.lists = Ragged(np.append(counts, 0).astype(np.int32), values)

    def find(self, rows: Array) -> Array:
        """The position in `lists` for each row. The last list is empty."""
        at = np.searchsorted(self._rows, rows.astype(np.int32))
        return np.where(self._rows[at] == rows, self._order[at], len(self._order) - 1)


_NO_ROWS = np.empty(0, dtype=np.int32)
_NO_COLUMN = _Column(_NO_ROWS, _NO_ROWS, _NO_ROWS)


class InstanceTable:
    """It empties the collectors, since a large model would not fit in memory twice."""

    def __init__(self, collectors: Sequence[Collector]) -> None:
        entities: dict[tuple[str, frozenset[str]], int] = {("", frozenset()): 0}
        ids: list[Array] = []
        numbers: list[Array] = []
        for collector in collectors:
            renumbered = [entities.setdefault(entity, len(entities)) for entity in collector.entities]
            order = np.argsort(collector.ids)
            ids.append(np.asarray(collector.ids)[order])
            numbers.append(np.array(renumbered, dtype=np.int32)[np.asarray(collector.entity_numbers)[order]])
            collector.ids, collector.entity_numbers = array("q"), array("i")
        self.entities = list(entities)
        # (models,): how many instances each has here. A model's rows are consecutive, in order of id.
        self.sizes = np.array(list(map(len, ids)), dtype=int)
        self._firsts = np.cumsum(self.sizes) - self.sizes
        # (rows + 1,)
        self.ids: Array = np.concatenate([*ids, [-1]])
        self.entity_numbers: Array = np.concatenate([*numbers, [0]]).astype(np.int32)
        # Ids repeat from model to model. A row's key is its model and its id's rank among all ids, as one number.
        self._distinct = np.unique(self.ids) if len(collectors) > 1 else _NO_ROWS
        self._keys = self._keys_of(np.repeat(np.arange(len(ids), dtype=np.int32), self.sizes), self.ids[:-1])
        self._columns: dict[tuple[str, int], _Column] = {}
        for name in sorted({name for collector in collectors for name in collector.references}):
            self._add_references(name, [collector.references.pop(name, None) for collector in collectors])
        for key in sorted({key for collector in collectors for key in collector.values}):
            found = [(model, each.values.pop(key)) for model, each in enumerate(collectors) if key in each.values]
            self._columns[key] = _Column(*self._joined(found)[1:])

    def _add_references(self, name: str, by_model: Sequence[_Members | None]) -> None:
        found = [(model, members) for model, members in enumerate(by_model) if members]
        models, sources, ranks, targets = self._joined(found)
        targets = self.rows_of(models, targets)
        order = np.lexsort((ranks, sources))
        order = order[sources[order] >= 0]
        if len(order):
            rows, counts = np.unique(sources[order], return_counts=True)
            self._columns[name, _REFERENCE] = _Column(rows, counts, targets[order])

    def _joined(self, found: Sequence[tuple[int, _Members]]) -> tuple[Array, Array, Array, Array]:
        """The members of several models: their models, rows, ranks and values."""
        numbers, parts = zip(*found, strict=True)
        models = np.repeat(np.array(numbers, dtype=np.int32), [len(part.ids) for part in parts])
        ids, ranks, values = (
            np.frombuffer(bytearray().join(columns), columns[0].typecode)
            for columns in zip(*((part.ids, part.ranks, part.values) for part in parts), strict=True)
        )
        return models, self.rows_of(models, ids), ranks, values

    def rows_of(self, models: Array | int, ids: Array) -> Array:
        """`models` is the model of each id, or of all."""
        at = np.searchsorted(self._keys, self._keys_of(models, ids))
        is_own = (at < (self._firsts + self.sizes)[models]) & (self.ids[at] == ids)
        return np.where(is_own, at, -1).astype(np.int32)

    def _keys_of(self, models: Array | int, ids: Array) -> Array:
        if len(self.sizes) == 1:
            return ids
        return np.asarray(models, dtype=np.int64) * (len(self._distinct) + 1) + np.searchsorted(self._distinct, ids)

    def models_of(self, rows: Array) -> Array:
        return np.searchsorted(self._firsts, rows.clip(0), side="right") - 1

    def has(self, rows: Array, *labels: str) -> Array:
        """Whether each row has any of the labels."""
        return self._entities_with(labels)[self.entity_numbers[rows]]

    def select(self, label: str, *, but: Collection[str] = ()) -> Array:
        return np.flatnonzero((self._entities_with([label]) & ~self._entities_with(but))[self.entity_numbers])

    def _entities_with(self, labels: Collection[str]) -> Array:
        return np.array([not own.isdisjoint(labels) for _, own in self.entities])

    def numbers(self, rows: Array, attribute: str) -> Ragged:
        return self._lists(rows, attribute, _NUMBER)

    def number(self, rows: Array, attribute: str) -> Array:
        """NaN unless exactly one number was written."""
        return self._single(rows, attribute, _NUMBER, np.nan)

    def flag(self, rows: Array, attribute: str) -> Array:
        """1 for true, -1 for false, and 0 for anything else."""
        return (2 * self._single(rows, attribute, _FLAG, 0.5) - 1).astype(int)

    def many(self, rows: Array, attribute: str) -> Ragged:
        return self._lists(rows, attribute, _REFERENCE)

    def one(self, rows: Array, attribute: str) -> Array:
        """-1 unless exactly one instance is referred to."""
        return self._single(rows, attribute, _REFERENCE, -1)

    def refers(self, rows: Array, attribute: str) -> Array:
        """Whether a reference was written, even to an instance that is missing."""
        column = self._columns.get((attribute, _REFERENCE), _NO_COLUMN)
        return column.lists.counts[column.find(rows)] > 0

    def _lists(self, rows: Array, attribute: str, kind: int) -> Ragged:
        column = self._columns.get((attribute, kind), _NO_COLUMN)
        at = column.find(rows)
        return Ragged(column.lists.counts[at], column.lists.take(at)[1])

    def _single(self, rows: Array, attribute: str, kind: int, default: float) -> Array:
        result = np.full(len(rows), default)
        if column := self._columns.get((attribute, kind)):
            at = column.find(rows)
            single = column.lists.counts[at] == 1
            result[single] = column.lists.values[column.lists.starts[at[single]]]
        return result

    def instances(self, roots: Array) -> dict[int, Instance]:
        """These rows and all that they refer to as objects, by row, for the kinds that are evaluated one by one."""
        made: dict[int, Instance] = {}
        references: list[tuple[int, str, int]] = []
        rows = np.unique(roots[roots >= 0])
        # Between two shapes there is at most one other instance, and deeper shapes are not evaluated.
        for _ in range(3 * DEEPEST):
            if not len(rows):
                break
            for row in rows.tolist():
                made[row] = Instance(int(self.ids[row]), self.entities[self.entity_numbers[row]][1], {})
            known = len(references)
            for (name, kind), column in self._columns.items():
                owners, values = column.lists.take(column.find(rows))
                for row, value in zip(rows[owners].tolist(), values.tolist(), strict=True):
                    if kind == _REFERENCE:
                        references.append((row, name, value))
                    elif name == "by_parameter":
                        made[row].properties["master_representation"] = "parameter" * int(value)
                    elif kind == _FLAG:
                        made[row].properties[name] = bool(value)
                    else:
                        made[row].properties.setdefault(name, []).append(value)
            rows = np.array(sorted({target for _, _, target in references[known:]} - made.keys() - {-1}), dtype=int)
        for row, name, target in references:
            if target in made:
                made[row].references.setdefault(name, []).append(made[target])
            else:
                made[row].properties.setdefault("_unresolved", []).append(f"{name} ")
        return made

    def unwrap(self, rows: Array, *steps: tuple[str, str | None]) -> tuple[Array, Array]:
        """What stands behind wrappers such as oriented edges, and the product of their flags (see `flag`).

        Each step names the attribute that leads on, and the flag if there is one. A cycle leads to row -1.
        """
        rows, senses = rows.copy(), np.ones(len(rows), dtype=int)
        active = np.arange(len(rows))
        for _ in range(DEEPEST):
            moved = np.zeros(len(active), dtype=bool)
            for attribute, flag in steps:
                moved |= (wrapped := self.refers(rows[active], attribute))
                which = active[wrapped]
                if flag:
                    senses[which] *= self.flag(rows[which], flag)
                rows[which] = self.one(rows[which], attribute)
            if not len(active := active[moved]):
                break
        rows[active] = -1
        return rows, senses


def members(lists: Ragged) -> tuple[Array, Array]:
    """The owner of each member, and the members."""
    return expand(lists.counts)[0], lists.values
