"""Pieces of a model's graph as plain data, which can pass between processes and be stored by either writer."""

from __future__ import annotations

import secrets
from array import array
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import chain, compress, islice, repeat
from typing import Any, NamedTuple

from .derive.facts import Properties, Relationship

# An instance is known by its id. The model's other nodes have negative numbers, and this is that of its own node.
MODEL = -1
# How many relationships or updates a fragment holds, unless they come with nodes.
MOST_ROWS = 20_000


class NodeGroup(NamedTuple):
    """Nodes with the same labels. A property that is None is absent."""

    labels: Sequence[str]
    ids: Sequence[int]
    # The properties that all have alike, those with a value for each node, and a map of further ones for each.
    shared: Properties
    columns: dict[str, Sequence[Any]]
    maps: Sequence[Properties | None] | None = None

    def cut(self, which: slice) -> NodeGroup:
        columns = {name: column[which] for name, column in self.columns.items()}
        return self._replace(ids=self.ids[which], columns=columns, maps=self.maps and self.maps[which])


class LinkGroup(NamedTuple):
    """Relationships of one type. Their only columns are `index` and `position`."""

    type: str
    sources: Sequence[int]
    targets: Sequence[int]
    columns: dict[str, Sequence[Any]]
    maps: Sequence[Properties | None] | None = None

    def cut(self, which: slice) -> LinkGroup:
        columns = {name: column[which] for name, column in self.columns.items()}
        return LinkGroup(self.type, self.sources[which], self.targets[which], columns, self.maps and self.maps[which])

    def where(self, keep: Sequence[bool]) -> LinkGroup:
        sources, targets = (array("q", compress(ends, keep)) for ends in (self.sources, self.targets))
        columns: dict[str, Sequence[Any]] = {
            name: list(compress(column, keep)) for name, column in self.columns.items()
        }
        return LinkGroup(self.type, sources, targets, columns, self.maps and list(compress(self.maps, keep)))


class Fragment(NamedTuple):
    """Its relationships end at its own nodes, at the model, or at instances of earlier fragments."""

    key: str
    nodes: Sequence[NodeGroup] = ()
    links: Sequence[LinkGroup] = ()
    # Further properties for instances of earlier fragments, by id.
    updates: Sequence[tuple[int, Properties]] = ()

    @property
    def node_count(self) -> int:
        return sum(len(group.ids) for group in self.nodes)

    @property
    def row_count(self) -> int:
        return sum(len(group.sources) for group in self.links) + len(self.updates)

    @property
    def has_instances(self) -> bool:
        return bool(self.nodes) and self.nodes[0].ids[0] >= 0


Emit = Callable[[Fragment], None]


def new_key() -> str:
    return secrets.token_hex(6)


def link_groups(relationships: Iterable[Relationship]) -> list[LinkGroup]:
    by_type: dict[str, list[Relationship]] = defaultdict(list)
    for relationship in relationships:
        by_type[relationship[1]].append(relationship)
    groups: list[LinkGroup] = []
    for type_, some in by_type.items():
        sources, _, targets, maps = zip(*some, strict=True)
        groups.append(LinkGroup(type_, array("q", sources), array("q", targets), {}, maps if any(maps) else None))
    return groups


def update_fragments(key: str, updates: Iterable[tuple[int, Properties]]) -> Iterator[Fragment]:
    updates = iter(updates)
    while some := list(islice(updates, MOST_ROWS)):
        yield Fragment(key, updates=some)


class Updates:
    """Collects updates, so that their instances can be created with them."""

    def __init__(self) -> None:
        self._by_key: dict[str, dict[int, Properties]] = defaultdict(dict)

    def add(self, fragment: Fragment) -> None:
        known = self._by_key[fragment.key]
        for id_, properties in fragment.updates:
            known[id_] = known[id_] | properties if id_ in known else properties

    def applied(self, fragment: Fragment) -> Fragment:
        if not fragment.has_instances:
            return fragment
        find = self._by_key[fragment.key].get
        found = ((group, list(map(find, group.ids))) for group in fragment.nodes)
        return fragment._replace(nodes=[group._replace(maps=maps) if any(maps) else group for group, maps in found])


class Gathering:
    """Holds fragments back, so that each node can be written once. Past a size they go to `overflow` as they come."""

    def __init__(self, overflow: Emit, most_nodes: int) -> None:
        self._overflow, self._room = overflow, most_nodes
        self._held: list[Fragment] = []

    def add(self, fragment: Fragment) -> None:
        self._held.append(fragment)
        self._room -= fragment.node_count
        if self._room < 0:
            held, self._held = self._held, []
            for each in held:
                self._overflow(each)

    def merged(self, keys: Collection[str]) -> list[Fragment]:
        """Gives what is held of these models. Instances come with all their properties, and the links among them."""
        updates, by_key = Updates(), {key: list[Fragment]() for key in keys}
        for fragment in self._held:
            if fragment.updates:
                updates.add(fragment)
            elif fragment.key in by_key:
                by_key[fragment.key].append(fragment)
        return [updates.applied(fragment) for key in by_key for fragment in _links_with_their_nodes(by_key[key])]


def _links_with_their_nodes(fragments: list[Fragment]) -> list[Fragment]:
    """Moves each relationship to the fragment that has both its ends, if one does. They are all of one model."""
    chunks = [each for each in fragments if each.has_instances]
    # The rest of a small model shares the transaction of its instances anyway.
    if len(chunks) < 2:
        return fragments
    home: dict[int, int] = {}
    for number, chunk in enumerate(chunks):
        home.update(zip(chain.from_iterable(group.ids for group in chunk.nodes), repeat(number)))
    others: list[Fragment] = []
    for fragment in fragments:
        if not fragment.nodes:
            left: list[LinkGroup] = []
            for group in fragment.links:
                ends = zip(map(home.get, group.sources), map(home.get, group.targets), strict=True)
                places = [source if source == target else None for source, target in ends]
                for place in dict.fromkeys(places):
                    own = group.where([each == place for each in places])
                    if place is None:
                        left.append(own)
                    else:
                        chunks[place] = chunks[place]._replace(links=[*chunks[place].links, own])
            others.append(fragment._replace(links=left))
        elif not fragment.has_instances:
            others.append(fragment)
    return chunks + others
