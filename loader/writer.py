"""Writes the fragments of pending models over Bolt, in bounded transactions. One that is too large is split."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import count, repeat
from typing import Any, Self

from ..errors import TooLargeError
from ..log import log_caught
from ..store.connection import Row, Store
from ..store.lifecycle import PendingModels, write_pending
from ..store.models import UPDATE_INSTANCES
from ..store.waiting import halves, in_halves
from .chunks import CHUNK_INSTANCES
from .fragments import MODEL, MOST_ROWS, Fragment, LinkGroup, NodeGroup

_WRITES_IN_FLIGHT = 2
_SHARED = ("_model", "_entity", "_form")
# Nearly all values belong to these, and travel as columns. A map for each node is left for the others.
_COLUMNS = ("_line", "name", "coordinates", "direction_ratios", "orientation", "same_sense", "magnitude", "radius")

# Labels and types are parameters, so that there is one plan, and no name from a file is ever Cypher. Links name their
# ends by place among the models, the new nodes and the instances that are looked up. Only ORDER BY promises an order.
_CREATE = f"""
WITH COLLECT {{ MATCH (model:StepgraphPending) WHERE model.key IN $keys RETURN model ORDER BY model.key }} AS models,
  COLLECT {{
    UNWIND $ends AS end
    MATCH (node:Instance {{_model: end[1], _id: end[2]}}) USING INDEX SEEK node:Instance(_model, _id)
    RETURN node ORDER BY end[0]
  }} AS ends
CALL () {{
  UNWIND $nodes AS group
  WITH group.labels AS labels, group.ids AS ids, group.first AS first, group.size AS size, group.maps AS maps,
    {", ".join(f"group.{name} AS {name}" for name in _SHARED + _COLUMNS)}
  UNWIND range(0, size - 1) AS i
  CREATE (node:$(labels) {{
    _id: ids[i], {", ".join([*(f"{name}: {name}" for name in _SHARED), *(f"{name}: {name}[i]" for name in _COLUMNS)])}
  }})
  FOREACH (properties IN maps[i..i + 1] | SET node += properties)
  WITH node, first + i AS place ORDER BY place
  RETURN collect(node) AS created
}}
WITH models + created + ends AS nodes
UNWIND $links AS group
WITH nodes, group.type AS type, group.sources AS sources, group.targets AS targets,
  group.index AS indexes, group.position AS positions, group.maps AS maps
UNWIND range(0, size(sources) - 1) AS i
WITH nodes[sources[i]] AS source, nodes[targets[i]] AS target, type, indexes[i] AS index, positions[i] AS position,
  maps[i..i + 1] AS own
CREATE (source)-[link:$(type) {{index: index, position: position}}]->(target)
FOREACH (properties IN own | SET link += properties)
"""


class Writer:
    """The server takes each transaction while the next is made. All are committed by the end of the `with` block."""

    def __init__(self, store: Store, pending: PendingModels) -> None:
        self._store, self._pending = store, pending
        self._pool = ThreadPoolExecutor(_WRITES_IN_FLIGHT)
        self._writes = deque[Future[None]]()
        self._waiting: list[Fragment] = []
        self._nodes = self._rows = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        with self._pool:
            if not error:
                self._send()
                self._wait(0)

    def add(self, fragment: Fragment) -> None:
        # What follows a model's last instances joins their transaction if it can, and needs no look-ups there.
        if self._rows >= MOST_ROWS or self._nodes >= CHUNK_INSTANCES * (1 if fragment.has_instances else 2):
            self._send()
        self._waiting.append(fragment)
        self._nodes += fragment.node_count
        self._rows += fragment.row_count

    def _send(self) -> None:
        fragments, self._waiting, self._nodes, self._rows = self._waiting, [], 0, 0
        if fragments:
            parameters = _parameters(fragments)
            self._pending.announce(parameters["keys"])
            is_alone = not parameters["ends"] and not any(each.updates for each in fragments)
            self._wait(_WRITES_IN_FLIGHT - 1 if is_alone else 0)
            self._writes.append(self._pool.submit(self._write, fragments, parameters))

    def _wait(self, most: int) -> None:
        while len(self._writes) > most:
            self._writes.popleft().result()

    def _write(self, fragments: Sequence[Fragment], parameters: Row) -> None:
        with self._store.write_slot():
            self._create(fragments, parameters)
            if rows := [[each.key, *update] for each in fragments for update in each.updates]:
                in_halves(rows, lambda some: self._store.write(UPDATE_INSTANCES, rows=some))

    def _create(self, fragments: Sequence[Fragment], parameters: Row) -> None:
        try:
            if parameters["nodes"] or parameters["links"]:
                write_pending(self._store, parameters["keys"], _CREATE, **parameters)
        except TooLargeError:
            if len(smaller := _split(fragments)) < 2:
                raise
            log_caught()
            for some in smaller:
                self._create(some, _parameters(some))


class _Places(dict[int, int]):
    """The places of one model's nodes. An instance that has none is added to the `ends`, which the server looks up."""

    def __init__(self, key: str, ends: list[list[Any]], first_end: int) -> None:
        self._key, self._ends, self._first_end = key, ends, first_end

    def __missing__(self, id_: int) -> int:
        self[id_] = place = self._first_end + len(self._ends)
        self._ends.append([place, self._key, id_])
        return place


def _parameters(fragments: Sequence[Fragment]) -> Row:
    keys = sorted({each.key for each in fragments})
    ends: list[list[Any]] = []
    first, first_end = len(keys), len(keys) + sum(each.node_count for each in fragments)
    places = {key: _Places(key, ends, first_end) for key in keys}
    for place, key in enumerate(keys):
        places[key][MODEL] = place
    nodes: list[Row] = []
    for fragment in fragments:
        for group in fragment.nodes:
            places[fragment.key].update(zip(group.ids, count(first)))
            nodes.append(_node_parameters(group) | {"first": first})
            first += len(group.ids)
    links = [_link_parameters(group, places[each.key]) for each in fragments for group in each.links]
    return {"keys": keys, "nodes": nodes, "ends": ends, "links": links}


def _node_parameters(group: NodeGroup) -> Row:
    others = {name: column for name, column in group.columns.items() if name not in _COLUMNS}
    maps: list[Row] = list(map(dict, map(zip, repeat(others), zip(*others.values(), strict=True))))
    if group.maps:
        maps = [of_node | (more or {}) for of_node, more in zip(maps or repeat(Row()), group.maps, strict=False)]
    return {
        **{name: column for name, column in group.columns.items() if name in _COLUMNS},
        **group.shared,
        "labels": group.labels,
        "size": len(group.ids),
        "ids": group.ids if group.ids[0] >= 0 else None,
        "maps": maps or None,
    }


def _link_parameters(group: LinkGroup, places: _Places) -> Row:
    return {
        **group.columns,
        "type": group.type,
        "sources": list(map(places.__getitem__, group.sources)),
        "targets": list(map(places.__getitem__, group.targets)),
        "maps": group.maps and [of_node or {} for of_node in group.maps],
    }


def _split(fragments: Sequence[Fragment]) -> Sequence[Sequence[Fragment]]:
    """Divides what a transaction creates, as far as that can be done."""
    if len(fragments) > 1:
        return halves(fragments)
    [(key, nodes, links, _)] = [fragment] = fragments
    if nodes and not fragment.has_instances:
        return []
    if nodes and links:
        return [[Fragment(key, nodes)], [Fragment(key, links=links)]]
    if len(nodes) + len(links) > 1:
        return [[Fragment(key, some)] for some in halves(nodes)] + [[Fragment(key, (), some)] for some in halves(links)]
    middle = (fragment.node_count + fragment.row_count) // 2
    cuts = (slice(middle), slice(middle, None)) if middle else ()
    return [[Fragment(key, [each.cut(cut) for each in nodes], [each.cut(cut) for each in links])] for cut in cuts]
