"""Writes a pending model in bounded transactions. One that the server cannot hold is split."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain, count, groupby
from typing import Any

from ..errors import TooLargeError
from ..part21.values import Deviation
from ..store.connection import Store, in_halves
from .chunks import Chunk, Links
from .entities import EntityUse

_ROWS = 20_000
_MODEL = "MATCH (model:StepgraphPending {key: $key})"

# Labels and types are parameters, so that there is one plan, and no name from a file is ever Cypher.
_CREATE_NODES = """
UNWIND $nodes AS group
WITH group.labels AS labels, group.rows AS rows
UNWIND rows AS row
CREATE (node:$(labels))
SET node += row
"""
_FIND_NODES = """
UNWIND $ids AS id
MATCH (node:Instance {_model: $key, _id: id})
USING INDEX node:Instance(_model, _id)
WITH node ORDER BY id
"""
_CREATE_LINKS = """
WITH collect(node) AS nodes
UNWIND $links AS group
WITH nodes, group.type AS type, group.sources AS sources, group.targets AS targets,
     group.indexes AS indexes, group.positions AS positions
UNWIND range(0, size(sources) - 1) AS i
WITH nodes[sources[i]] AS source, nodes[targets[i]] AS target, type, indexes[i] AS index, positions[i] AS position
CREATE (source)-[:$(type) {index: index, position: position}]->(target)
"""


class Writer:
    def __init__(self, store: Store, key: str) -> None:
        self._store, self._key = store, key

    def chunk(self, chunk: Chunk) -> None:
        nodes = [{"labels": entity.labels, "rows": rows} for entity, rows in chunk.nodes]
        try:
            self._heavy(_CREATE_NODES + _CREATE_LINKS, nodes=nodes, links=_by_position(chunk.inner, chunk.ids))
        except TooLargeError:
            in_halves([(entity, row) for entity, rows in chunk.nodes for row in rows], self._nodes)
            self.links(chunk.inner)

    def links(self, all_links: Iterable[Links]) -> None:
        """Between nodes that are already written."""
        group: list[Links] = []
        size = 0
        for links in all_links:
            for start in range(0, len(links.targets), _ROWS):
                group.append(links.part(start, start + _ROWS))
                size += len(group[-1].targets)
                if size >= _ROWS:
                    self._links(group)
                    group, size = [], 0
        if group:
            self._links(group)

    def unresolved(self, references: dict[int, list[str]]) -> None:
        self._rows(
            "UNWIND $rows AS row MATCH (node:Instance {_model: $key, _id: row[0]}) SET node._unresolved = row[1]",
            [list(item) for item in references.items()],
        )

    def entities(self, entities: Iterable[EntityUse]) -> None:
        self._rows(
            f"""{_MODEL} UNWIND $rows AS row
            CREATE (model)-[:HAS_ENTITY]->(entity:Entity) SET entity += row[0]
            FOREACH (use IN row[1] | CREATE (entity)-[:HAS_ATTRIBUTE]->(attribute:Attribute) SET attribute += use)""",
            [[e.properties(), [p for a in e.attributes if (p := a.properties())]] for e in entities],
        )

    def deviations(self, deviations: Iterable[Deviation]) -> None:
        self._rows(
            f"{_MODEL} UNWIND $rows AS row "
            "CREATE (model)-[:HAS_DEVIATION]->(deviation:Deviation {fatal: false}) SET deviation += row",
            [deviation._asdict() for deviation in deviations],
        )

    def _heavy(self, query: str, **parameters: Any) -> None:
        with self._store.turn():
            self._store.write(query, **parameters)

    def _rows(self, query: str, rows: list[Any]) -> None:
        for start in range(0, len(rows), _ROWS):
            in_halves(rows[start : start + _ROWS], lambda part: self._store.write(query, key=self._key, rows=part))

    def _nodes(self, nodes: Sequence[tuple[EntityUse, dict[str, Any]]]) -> None:
        groups = groupby(nodes, key=lambda node: node[0])
        self._store.write(
            _CREATE_NODES,
            nodes=[{"labels": e.labels, "rows": [row for _, row in group]} for e, group in groups],
        )

    def _links(self, group: list[Links]) -> None:
        ids = sorted(set(map(int, chain.from_iterable(chain(links.sources, links.targets) for links in group))))
        try:
            self._heavy(_FIND_NODES + _CREATE_LINKS, key=self._key, ids=ids, links=_by_position(group, ids))
        except TooLargeError:
            if (size := max(len(links.targets) for links in group)) == 1:
                raise
            self._links([links.part(0, size // 2) for links in group])
            self._links([links.part(size // 2, size) for links in group])


def _by_position(all_links: list[Links], ids: list[int]) -> list[dict[str, Any]]:
    """Names each end by its place in the transaction's list of nodes, which spares the server a look-up."""
    place = dict(zip(ids, count())).__getitem__
    return [
        {
            "type": links.attribute.name,
            "sources": list(map(place, links.sources)),
            "targets": list(map(place, links.targets)),
            "indexes": list(links.indexes) if links.indexes else None,
            "positions": list(links.positions) if links.positions else None,
        }
        for links in all_links
    ]
