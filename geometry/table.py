"""The geometric and topological instances of some models, as columns.

An instance is known by its row. Row -1 stands for one that is missing: it has no label and no attribute.
"""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, repeat
from typing import Any, cast

import numpy as np

from ..instance import Instance
from .evaluation.shape import DEEPEST
from .ragged import Array, Ragged, expand, position

# Instances with one of these labels are kept, unless they have one of the others.
KEPT = ("geometric_representation_item", "topological_representation_item", "composite_curve_segment", "representation")
LEFT_OUT = ("styled_item",)
# These lead to nothing that is measured.
UNFOLLOWED = ("associated_geometry", "context_of_items")
_NUMBER, _FLAG, _REFERENCE = range(3)
_OPERATORS = {"union": 0, "intersection": 1, "difference": 2}


class _Members:
    """One attribute of many instances, while they are collected."""

    def __init__(self, type_code: str) -> None:
        self.ids, self.ranks = array("q"), array("i")
        self.values: array[Any] = array(type_code)


class Column:
    """Holds the values of one attribute, for the rows or the ids that have it."""

    def __init__(self, owners: Array, counts: Array, values: Array) -> None:
        order = np.argsort(owners, kind="stable")
        self.owners, self._order = owners[order], np.append(order, len(owners)).astype(np.int32)
        self.lists = Ragged(np.append(counts, 0).astype(np.int32), values)

    def find(self, owners: Array) -> Array:
        """Gives each owner's position in `lists`. One without the attribute gets the last list, which is empty."""
        return self._order[position(self.owners, owners.astype(self.owners.dtype))]

    def lists_of(self, owners: Array) -> Ragged:
        at = self.find(owners)
        return Ragged(self.lists.counts[at], self.lists.take(at)[1])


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
            elif name == "operator":
                self._add_values(name, ids, [_OPERATORS.get(str(value)) for value in column])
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

    def numbers(self, attribute: str) -> Column:
        """Gives the numbers that an attribute holds, by id. No instance may be added afterwards."""
        members = self.values.get((attribute, _NUMBER)) or _Members("d")
        return Column(np.asarray(members.ids), np.asarray(members.ranks), np.asarray(members.values))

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


_NO_ROWS = np.empty(0, dtype=np.int32)
_NO_COLUMN = Column(_NO_ROWS, _NO_ROWS, _NO_ROWS)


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
        self._columns: dict[tuple[str, int], Column] = {}
        for name in sorted({name for collector in collectors for name in collector.references}):
            self._add_references(name, [collector.references.pop(name, None) for collector in collectors])
        for key in sorted({key for collector in collectors for key in collector.values}):
            found = [(model, each.values.pop(key)) for model, each in enumerate(collectors) if key in each.values]
            self._columns[key] = Column(*self._joined(found)[1:])

    def _add_references(self, name: str, by_model: Sequence[_Members | None]) -> None:
        found = [(model, members) for model, members in enumerate(by_model) if members]
        models, sources, ranks, targets = self._joined(found)
        targets = self.rows_of(models, targets)
        order = np.lexsort((ranks, sources))
        order = order[sources[order] >= 0]
        if len(order):
            rows, counts = np.unique(sources[order], return_counts=True)
            self._columns[name, _REFERENCE] = Column(rows, counts, targets[order])

    def _joined(self, found: Sequence[tuple[int, _Members]]) -> tuple[Array, Array, Array, Array]:
        """Joins the members of several models, and gives their models, rows, ranks and values."""
        numbers, parts = zip(*found, strict=True)
        models = np.repeat(np.array(numbers, dtype=np.int32), [len(part.ids) for part in parts])
        ids, ranks, values = (
            np.frombuffer(bytearray().join(columns), columns[0].typecode)
            for columns in zip(*((part.ids, part.ranks, part.values) for part in parts), strict=True)
        )
        return models, self.rows_of(models, ids), ranks, values

    def rename(self, ids: Array) -> None:
        """Gives each row the id that messages are to name. `rows_of` still takes the ids that it was collected with."""
        self.ids = np.append(ids, -1)

    def rows_of(self, models: Array | int, ids: Array) -> Array:
        """`models` is the model of each id, or of all."""
        return position(self._keys, self._keys_of(models, ids)).astype(np.int32)

    def _keys_of(self, models: Array | int, ids: Array) -> Array:
        if len(self.sizes) == 1:
            return ids
        # An id that no model has gets the rank of the last row's -1, which is in no key.
        return np.asarray(models, dtype=np.int64) * len(self._distinct) + position(self._distinct, ids).clip(0)

    def models_of(self, rows: Array) -> Array:
        return np.searchsorted(self._firsts, rows.clip(0), side="right") - 1

    def has(self, rows: Array, *labels: str) -> Array:
        """Tells whether each row has any of the labels."""
        return self._entities_with(labels)[self.entity_numbers[rows]]

    def select(self, label: str, *, but: Collection[str] = ()) -> Array:
        return np.flatnonzero((self._entities_with([label]) & ~self._entities_with(but))[self.entity_numbers])

    def _entities_with(self, labels: Collection[str]) -> Array:
        return np.array([not own.isdisjoint(labels) for _, own in self.entities])

    def numbers(self, rows: Array, attribute: str) -> Ragged:
        return self._lists(rows, attribute, _NUMBER)

    def number(self, rows: Array, attribute: str) -> Array:
        """Gives NaN unless exactly one number was written."""
        return self._single(rows, attribute, _NUMBER, np.nan)

    def flag(self, rows: Array, attribute: str) -> Array:
        """Gives 1 for true, -1 for false, and 0 for anything else."""
        return (2 * self._single(rows, attribute, _FLAG, 0.5) - 1).astype(int)

    def many(self, rows: Array, attribute: str) -> Ragged:
        return self._lists(rows, attribute, _REFERENCE)

    def one(self, rows: Array, attribute: str) -> Array:
        """Gives -1 unless exactly one instance is referred to."""
        return self._single(rows, attribute, _REFERENCE, -1)

    def refers(self, rows: Array, attribute: str) -> Array:
        """Tells whether a reference was written, even to an instance that is missing."""
        column = self._columns.get((attribute, _REFERENCE), _NO_COLUMN)
        return column.lists.counts[column.find(rows)] > 0

    def columns(self) -> Iterator[tuple[str, bool, Array, Ragged]]:
        """Yields each attribute's name, whether it holds references, the rows that have it, and their lists."""
        for (name, kind), column in self._columns.items():
            yield name, kind == _REFERENCE, column.owners, column.lists_of(column.owners)

    def _lists(self, rows: Array, attribute: str, kind: int) -> Ragged:
        return self._columns.get((attribute, kind), _NO_COLUMN).lists_of(rows)

    def _single(self, rows: Array, attribute: str, kind: int, default: float) -> Array:
        result = np.full(len(rows), default)
        if column := self._columns.get((attribute, kind)):
            at = column.find(rows)
            single = column.lists.counts[at] == 1
            result[single] = column.lists.values[column.lists.starts[at[single]]]
        return result

    def instances(self, roots: Array) -> dict[int, Instance]:
        """Makes objects of these rows and all that they refer to, for the kinds that are evaluated one by one."""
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
        """Finds what stands behind wrappers such as oriented edges, and the product of their flags (see `flag`).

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
    """Gives the owner of each member, and the members."""
    return expand(lists.counts)[0], lists.values
