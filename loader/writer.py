"""Writes pending models in bounded transactions. One that the server cannot hold is split."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, chain, count, groupby, repeat
from typing import Any

from ..errors import TooLargeError
from ..part21.values import Deviation
from ..store.connection import Store, in_halves
from .chunks import Chunk, Links, Nodes
from .entities import EntityUse

_ROWS = 20_000
# Nearly all values belong to these attributes, and travel as columns. A map for each node is left for the others.
_COLUMNS = ("name", "coordinates", "direction_ratios", "orientation", "same_sense", "magnitude", "radius")

# Labels and types are parameters, so that there is one plan, and no name from a file is ever Cypher.
_CREATE_NODES = f"""
UNWIND $nodes AS group
WITH group.key AS key, group.labels AS labels, group.entity AS entity, group.form AS form, group.ids AS ids,
  group.first AS first, group.lines AS lines, group.others AS others,
  {", ".join(f"group.{name} AS {name}" for name in _COLUMNS)}
UNWIND range(0, size(ids) - 1) AS i
CREATE (node:$(labels) {{
  _id: ids[i], _line: lines[i], _model: key, _entity: entity, _form: form,
  {", ".join(f"{name}: {name}[i]" for name in _COLUMNS)}
}})
FOREACH (properties IN others[i..i + 1] | SET node += properties)
"""
# Links name their ends by place. Only an ORDER BY directly before it promises the order of `collect`.
_IN_ORDER = "WITH node, first + i AS place ORDER BY place"
_FIND_NODES = """
UNWIND $ids AS id
MATCH (node:Instance {_model: $key, _id: id})
USING INDEX SEEK node:Instance(_model, _id)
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
_ROWS_OF_MODELS = "MATCH (model:StepgraphPending) UNWIND $rows[model.key] AS row"
_CREATE_ENTITIES = f"""{_ROWS_OF_MODELS}
CREATE (model)-[:HAS_ENTITY]->(entity:Entity) SET entity += row[0]
FOREACH (use IN row[1] | CREATE (entity)-[:HAS_ATTRIBUTE]->(attribute:Attribute) SET attribute += use)
"""
_CREATE_DEVIATIONS = f"""{_ROWS_OF_MODELS}
CREATE (model)-[:HAS_DEVIATION]->(deviation:Deviation {{fatal: false}}) SET deviation += row
"""
_SET_UNRESOLVED = f"""{_ROWS_OF_MODELS}
MATCH (node:Instance {{_model: model.key, _id: row[0]}}) USING INDEX SEEK node:Instance(_model, _id)
SET node._unresolved = row[1]
"""


class Writer:
    """Where a method takes a mapping, it is by the models' keys."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def chunks(self, chunks: Sequence[Chunk]) -> None:
        links: list[dict[str, Any]] = []
        first = 0
        for chunk in chunks:
            links += _by_position(chunk.inner, chunk.ids, first)
            first += len(chunk.ids)
        nodes = [_columns(chunk.key, each) for chunk in chunks for each in chunk.nodes]
        for group, start in zip(nodes, accumulate((len(group["ids"]) for group in nodes), initial=0), strict=False):
            group["first"] = start
        try:
            self._heavy(_CREATE_NODES + _IN_ORDER + _CREATE_LINKS, nodes=nodes, links=links)
        except TooLargeError:
            for chunk in chunks:
                self._nodes(chunk.key, chunk.nodes)
                self.links(chunk.key, chunk.inner)

    def links(self, key: str, all_links: Iterable[Links]) -> None:
        """Between nodes that are already written."""
        group: list[Links] = []
        size = 0
        for links in all_links:
            for start in range(0, len(links.targets), _ROWS):
                group.append(links.part(start, start + _ROWS))
                size += len(group[-1].targets)
                if size >= _ROWS:
                    self._links(key, group)
                    group, size = [], 0
        if group:
            self._links(key, group)

    def unresolved(self, references: Mapping[str, Mapping[int, list[str]]]) -> None:
        self._rows(_SET_UNRESOLVED, [(key, list(item)) for key, some in references.items() for item in some.items()])

    def entities(self, entities: Mapping[str, Iterable[EntityUse]]) -> None:
        rows = [
            (key, [entity.properties(), [p for attribute in entity.attributes if (p := attribute.properties())]])
            for key, some in entities.items()
            for entity in some
        ]
        self._rows(_CREATE_ENTITIES, rows)

    def deviations(self, deviations: Mapping[str, Iterable[Deviation]]) -> None:
        self._rows(_CREATE_DEVIATIONS, [(key, each._asdict()) for key, some in deviations.items() for each in some])

    def _heavy(self, query: str, **parameters: Any) -> None:
        with self._store.write_slot():
            self._store.write(query, **parameters)

    def _rows(self, query: str, rows: Sequence[tuple[str, Any]]) -> None:
        def write(some: Sequence[tuple[str, Any]]) -> None:
            self._heavy(query, rows={key: [row for _, row in own] for key, own in groupby(some, lambda row: row[0])})

        for start in range(0, len(rows), _ROWS):
            in_halves(rows[start : start + _ROWS], write)

    def _nodes(self, key: str, group: list[Nodes]) -> None:
        try:
            self._heavy(_CREATE_NODES, nodes=[_columns(key, nodes) for nodes in group])
        except TooLargeError:
            if len(group) == 1:
                if (size := len(group[0].ids)) == 1:
                    raise
                group = [group[0].part(0, size // 2), group[0].part(size // 2, size)]
            self._nodes(key, group[: len(group) // 2])
            self._nodes(key, group[len(group) // 2 :])

    def _links(self, key: str, group: list[Links]) -> None:
        ids = sorted(set(map(int, chain.from_iterable(chain(links.sources, links.targets) for links in group))))
        try:
            self._heavy(_FIND_NODES + _CREATE_LINKS, key=key, ids=ids, links=_by_position(group, ids))
        except TooLargeError:
            if (size := max(len(links.targets) for links in group)) == 1:
                raise
            self._links(key, [links.part(0, size // 2) for links in group])
            self._links(key, [links.part(size // 2, size) for links in group])


def _columns(key: str, nodes: Nodes) -> dict[str, Any]:
    others = {name: column for name, column in nodes.properties.items() if name not in _COLUMNS}
    return {name: column for name, column in nodes.properties.items() if name in _COLUMNS} | {
        "key": key,
        "labels": nodes.entity.labels,
        "entity": nodes.entity.name,
        "form": nodes.form,
        "ids": nodes.ids,
        "lines": nodes.lines,
        "others": list(map(dict, map(zip, repeat(others), zip(*others.values(), strict=True)))) or None,
    }


def _by_position(all_links: list[Links], ids: list[int], first: int = 0) -> list[dict[str, Any]]:
    """Names each end by its place in the transaction's list of nodes, which spares the server a look-up."""
    place = dict(zip(ids, count(first))).__getitem__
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
