"""Turns runs of instances into the nodes and relationships of one transaction.

Instances of one entity and form are handled together, a column at a time, which keeps the loops in C.
"""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, compress, repeat
from typing import Any, cast

from ..part21.values import Batch, Reference
from . import forms
from .entities import AttributeUse, Entities, EntityUse
from .forms import Column

# More relationships than this wait until all nodes are written, and then go in transactions of their own.
MOST_LINKS = 60_000

# An instance as (id, line, the values of all its parts).
_Row = tuple[int, int, list[Any]]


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

    def part(self, start: int, end: int) -> Links:
        cut = slice(start, end)
        indexes, positions = self.indexes and self.indexes[cut], self.positions and self.positions[cut]
        return Links(self.attribute, self.sources[cut], self.targets[cut], indexes, positions)


@dataclass(slots=True)
class Chunk:
    # Groups of nodes with the same labels.
    nodes: list[tuple[EntityUse, list[dict[str, Any]]]] = field(default_factory=lambda: [])
    # The references whose targets are among those nodes, and the others.
    inner: list[Links] = field(default_factory=list[Links])
    outer: list[Links] = field(default_factory=list[Links])
    # The nodes' ids and entities, in their order.
    ids: list[int] = field(default_factory=list[int])
    entities: list[EntityUse] = field(default_factory=list[EntityUse])


def make_chunk(key: str, batch: Batch, entities: Entities) -> Chunk:
    chunk = Chunk()
    all_links: list[Links] = []
    for entity, rows in _by_entity_and_type(batch, entities):
        for shared, (ids, lines, values) in _by_form(rows):
            stored: dict[str, Any] = {"_id": ids, "_line": lines}
            for attribute, form, column in zip(entity.attributes, shared, zip(*values, strict=True), strict=True):
                attribute.observe(form, column)
                stored |= forms.properties(attribute.name, form, column)
                all_links += _links(attribute, form, ids, column)
            stored |= {
                "_model": repeat(key),
                "_entity": repeat(entity.name),
                "_form": repeat(_form(entity, shared)),
            }
            chunk.nodes.append((entity, list(map(dict, map(zip, repeat(stored), zip(*stored.values(), strict=False))))))
            chunk.ids += ids
            chunk.entities += [entity] * len(ids)
            entity.count += len(ids)
    entity_of = dict(zip(chunk.ids, chunk.entities, strict=True))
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


def _by_entity_and_type(batch: Batch, entities: Entities) -> Iterator[tuple[EntityUse, list[_Row]]]:
    groups: dict[tuple[Any, ...], list[_Row]] = defaultdict(list)
    for keyword, row in zip(batch.entities, zip(batch.ids, batch.lines, batch.parameters, strict=True), strict=True):
        if type(keyword) is str:
            groups[keyword, *map(type, row[2])].append(row)
        else:
            parts = cast(list[list[Any]], row[2])
            values = list(chain.from_iterable(parts))
            groups[keyword, tuple(map(len, parts)), *map(type, values)].append((row[0], row[1], values))
    for group, rows in groups.items():
        counts = (len(group) - 1,) if type(group[0]) is str else group[1]
        yield entities.use(group[0], counts, rows[0][1]), rows


def _by_form(rows: list[_Row]) -> Iterator[tuple[Sequence[str], tuple[Column, ...]]]:
    ids, lines, values = zip(*rows, strict=True)
    shared = [forms.common_form(column) for column in zip(*values, strict=True)]
    if all(shared):
        yield cast(list[str], shared), (ids, lines, values)
        return
    groups: dict[tuple[str, ...], list[_Row]] = defaultdict(list)
    for row in rows:
        own = (form or forms.common_form([value]) or "" for form, value in zip(shared, row[2], strict=True))
        groups[tuple(own)].append(row)
    for own, members in groups.items():
        yield own, tuple(zip(*members, strict=True))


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
