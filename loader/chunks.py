"""Turns runs of instances into the nodes and relationships of one transaction.

Instances of one entity and form are handled together, a column at a time, which keeps the loops in C.
"""

from __future__ import annotations

from array import array
from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, compress, count, repeat
from typing import Any, cast

from ..part21.values import Batch, Reference
from . import forms
from .entities import AttributeUse, Entities, EntityUse
from .forms import Column
from .fragments import Fragment, LinkGroup, NodeGroup

# Larger transactions cost the server more in garbage collection than they save in look-ups.
CHUNK_INSTANCES = 8_000
# More relationships than this wait until all nodes are written, and then go in transactions of their own.
MOST_LINKS = 60_000

# Columns of equal length: ids, lines, and then values.
_Table = list[Column]


@dataclass(slots=True)
class Links:
    """References held by one attribute, as columns. `indexes` and `positions` are for members of aggregates."""

    attribute: AttributeUse
    sources: Sequence[int]
    targets: Sequence[int]
    indexes: Sequence[int | None] | None = None
    positions: Sequence[list[int] | None] | None = None

    def where(self, keep: Sequence[bool]) -> Links:
        return Links(
            self.attribute,
            list(compress(self.sources, keep)),
            list(compress(self.targets, keep)),
            self.indexes and list(compress(self.indexes, keep)),
            self.positions and list(compress(self.positions, keep)),
        )

    def packed(self) -> Links:
        """The same in eight bytes for each id, for references that wait until the end of a large file."""
        return replace(self, sources=array("q", self.sources), targets=array("q", self.targets))

    def group(self) -> LinkGroup:
        columns = {name: column for name, column in (("index", self.indexes), ("position", self.positions)) if column}
        return LinkGroup(self.attribute.name, array("q", self.sources), array("q", self.targets), columns)


@dataclass(slots=True)
class Nodes:
    """Instances of one entity and form, with a column for each property."""

    entity: EntityUse
    form: str
    ids: Sequence[int]
    lines: Sequence[int]
    properties: dict[str, Column]

    def group(self, key: str) -> NodeGroup:
        shared = {"_model": key, "_entity": self.entity.name, "_form": self.form}
        return NodeGroup(self.entity.labels, self.ids, shared, {"_line": self.lines, **self.properties})


@dataclass(slots=True)
class Chunk:
    key: str
    nodes: list[Nodes] = field(default_factory=list[Nodes])
    # The references whose targets are among those nodes, and the others.
    inner: list[Links] = field(default_factory=list[Links])
    outer: list[Links] = field(default_factory=list[Links])
    # The nodes' ids, in their order.
    ids: list[int] = field(default_factory=list[int])

    def fragment(self) -> Fragment:
        return Fragment(self.key, [each.group(self.key) for each in self.nodes], [each.group() for each in self.inner])


def make_chunk(key: str, batch: Batch, entities: Entities) -> Chunk:
    chunk = Chunk(key)
    all_links: list[Links] = []
    entity_of: dict[int, EntityUse] = {}
    for entity, table in _by_entity(batch, entities):
        for shared, (ids, lines, *columns) in _by_form(table):
            stored: dict[str, Column] = {}
            for attribute, form, column in zip(entity.attributes, shared, columns, strict=True):
                made_of = forms.kinds(form, column)
                attribute.observe(form, column, made_of)
                stored |= forms.properties(attribute.name, form, column, made_of)
                all_links += _links(attribute, form, ids, column)
            chunk.nodes.append(Nodes(entity, _form(entity, shared), ids, lines, stored))
            chunk.ids += ids
            entity_of.update(zip(ids, repeat(entity)))
            entity.count += len(ids)
    room = MOST_LINKS
    for links in all_links:
        targets = list(map(entity_of.get, links.targets))
        if len(targets) > room:
            chunk.outer.append(links)
            continue
        if not all(targets):
            chunk.outer.append(links.where([target is None for target in targets]))
            links = links.where(list(map(bool, targets)))
        links.attribute.targets.update(filter(None, targets))
        chunk.inner.append(links)
        room -= len(links.targets)
    return chunk


def _by_entity(batch: Batch, entities: Entities) -> Iterator[tuple[EntityUse, _Table]]:
    for keyword, (ids, lines, written) in _split([batch.ids, batch.lines, batch.parameters], batch.entities):
        if is_simple := type(keyword) is str:
            sizes = map(len, written)
        else:
            sizes = (tuple(map(len, parts)) for parts in written)
            written = [list(chain.from_iterable(parts)) for parts in written]
        for size, (own_ids, own_lines, values) in _split([ids, lines, written], sizes):
            entity = entities.use(keyword, (size,) if is_simple else size, own_lines[0])
            yield entity, [own_ids, own_lines, *zip(*values, strict=True)]


def _by_form(table: _Table) -> Iterator[tuple[Sequence[str], _Table]]:
    mixed = [column for column in table[2:] if len(set(map(type, column))) > 1]
    types = zip(*(map(type, column) for column in mixed), strict=True)
    for _, alike in _split(table, types) if mixed else [(None, table)]:
        shared = [forms.common_form(column) for column in alike[2:]]
        if all(shared):
            yield cast(list[str], shared), alike
            continue
        own = (
            repeat(form, len(column)) if form else [forms.common_form([value]) for value in column]
            for form, column in zip(shared, alike[2:], strict=True)
        )
        yield from _split(alike, zip(*own, strict=True))


def _split(table: _Table, keys: Iterable[Hashable]) -> Iterator[tuple[Any, _Table]]:
    """The rows of each key. There is one key for each row."""
    rows: dict[Hashable, list[int]] = defaultdict(list)
    deque(map(list[int].append, map(rows.__getitem__, keys), count()), maxlen=0)
    for key, own in rows.items():
        yield key, table if len(rows) == 1 else [list(map(column.__getitem__, own)) for column in table]


def _form(entity: EntityUse, shared: Sequence[str]) -> str:
    parts = [""] * len(entity.counts)
    for attribute, form in zip(entity.attributes, shared, strict=True):
        parts[attribute.part] += form[0]
    return "+".join(parts)


def _links(attribute: AttributeUse, form: str, ids: Column, column: Column) -> list[Links]:
    if form == "r":
        return [Links(attribute, ids, column)]
    if form == "R":
        sizes = list(map(len, column))
        sources = list(chain.from_iterable(map(repeat, ids, sizes)))
        return [
            Links(
                attribute,
                sources,
                list(chain.from_iterable(column)),
                list(chain.from_iterable(map(range, sizes))),
            )
        ]
    if form not in ("RR", "M", "t"):
        return []
    found = [
        (source, member, index if position else None, list(position) if len(position) > 1 else None)
        for source, value in zip(ids, column, strict=True)
        for index, (position, member) in enumerate(forms.members(value))
        if type(member) is Reference
    ]
    return [Links(attribute, *zip(*found, strict=True))] if found else []
