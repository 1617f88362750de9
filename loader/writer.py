"""Writes pending models in bounded transactions. One that the server cannot hold is split."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate, chain, count, groupby, islice, repeat
from operator import itemgetter
from typing import Any, TypeVar

from ..errors import TooLargeError
from ..log import log_caught
from ..part21.values import Deviation
from ..store.connection import Store
from ..store.lifecycle import write_pending
from ..store.models import UPDATE_INSTANCES
from ..store.waiting import halves, in_halves
from .chunks import Chunk, Links, Nodes
from .derive.facts import CREATE_POLY_EDGE, Facts, Properties, Relationship
from .entities import EntityUse

T = TypeVar("T")

_ROWS = 20_000
_POLY_EDGES = 5000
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
_CREATE_LINKS = """
WITH collect(node) AS nodes
UNWIND $links AS group
WITH nodes, group.type AS type, group.sources AS sources, group.targets AS targets,
     group.indexes AS indexes, group.positions AS positions
UNWIND range(0, size(sources) - 1) AS i
WITH nodes[sources[i]] AS source, nodes[targets[i]] AS target, type, indexes[i] AS index, positions[i] AS position
CREATE (source)-[:$(type) {index: index, position: position}]->(target)
"""
_CREATE_RELATIONSHIPS = f"""
UNWIND $ends AS group
WITH group.key AS key, group.first AS first, group.ids AS ids
UNWIND range(0, size(ids) - 1) AS i
MATCH (node:Instance {{_model: key, _id: ids[i]}}) USING INDEX SEEK node:Instance(_model, _id)
{_IN_ORDER}
WITH collect(node) AS nodes
UNWIND $links AS group
WITH nodes, group.type AS type, group.sources AS sources, group.targets AS targets, group.properties AS properties
UNWIND range(0, size(sources) - 1) AS i
WITH nodes[sources[i]] AS source, nodes[targets[i]] AS target, type, properties[i] AS own
CREATE (source)-[link:$(type)]->(target) SET link += own
"""
_ROWS_OF_MODELS = "MATCH (model:StepgraphPending) UNWIND $rows[model.key] AS row"
_CREATE_ENTITIES = f"""{_ROWS_OF_MODELS}
CREATE (model)-[:HAS_ENTITY]->(entity:Entity) SET entity += row[0]
FOREACH (use IN row[1] | CREATE (entity)-[:HAS_ATTRIBUTE]->(attribute:Attribute) SET attribute += use)
"""
_CREATE_DEVIATIONS = f"""{_ROWS_OF_MODELS}
CREATE (model)-[:HAS_DEVIATION]->(deviation:Deviation {{fatal: false}}) SET deviation += row
"""
_CREATE_EXTERNAL_REFERENCES = f"""{_ROWS_OF_MODELS}
MATCH (document:Instance {{_model: model.key, _id: row}}) USING INDEX SEEK document:Instance(_model, _id)
CREATE (model)-[:HAS_EXTERNAL_REFERENCE]->(document)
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
            self._heavy(_CREATE_NODES + _IN_ORDER + _CREATE_LINKS, {c.key for c in chunks}, nodes=nodes, links=links)
        except TooLargeError:
            log_caught()
            for chunk in chunks:
                self._nodes(chunk.key, chunk.nodes)
                self.relationships((chunk.key, links.relationships()) for links in chunk.inner)

    def relationships(self, relationships: Iterable[tuple[str, Iterable[Relationship]]]) -> None:
        """Between instances that are already written, for each key."""
        _pipelined(chain.from_iterable(zip(repeat(key), own) for key, own in relationships), self._relationships, _ROWS)

    def facts(self, facts: Mapping[str, Facts]) -> None:
        values = ([key, *item] for key, own in facts.items() for item in own.instances.items())
        _pipelined(values, lambda some: self._heavy(UPDATE_INSTANCES, rows=list(some)), _ROWS)
        documents = ((key, document) for key, own in facts.items() for document in own.external_references)
        self._rows(_CREATE_EXTERNAL_REFERENCES, documents)
        edges = ((key, edge) for key, own in facts.items() for edge in own.poly_edges.items())
        self._rows(_ROWS_OF_MODELS + CREATE_POLY_EDGE, edges, _POLY_EDGES)

    def entities(self, entities: Mapping[str, Iterable[EntityUse]]) -> None:
        rows = [
            (key, [entity.properties(), [p for attribute in entity.attributes if (p := attribute.properties())]])
            for key, some in entities.items()
            for entity in some
        ]
        self._rows(_CREATE_ENTITIES, rows)

    def deviations(self, deviations: Mapping[str, Iterable[Deviation]]) -> None:
        self._rows(_CREATE_DEVIATIONS, [(key, each._asdict()) for key, some in deviations.items() for each in some])

    def _heavy(self, query: str, keys: Set[str] = frozenset(), **parameters: Any) -> None:
        """`keys` are those of the models for which the query creates nodes."""
        with self._store.write_slot():
            if keys:
                write_pending(self._store, keys, query, **parameters)
            else:
                self._store.write(query, **parameters)

    def _rows(self, query: str, rows: Iterable[tuple[str, Any]], size: int = _ROWS) -> None:
        def write(some: Sequence[tuple[str, Any]]) -> None:
            by_key = {key: [row for _, row in own] for key, own in groupby(some, lambda row: row[0])}
            self._heavy(query, by_key.keys(), rows=by_key)

        _pipelined(rows, write, size)

    def _nodes(self, key: str, group: Sequence[Nodes]) -> None:
        try:
            self._heavy(_CREATE_NODES, {key}, nodes=[_columns(key, nodes) for nodes in group])
        except TooLargeError:
            log_caught()
            if len(group) == 1:
                if (size := len(group[0].ids)) == 1:
                    raise
                group = [group[0].part(0, size // 2), group[0].part(size // 2, size)]
            for half in halves(group):
                self._nodes(key, half)

    def _relationships(self, rows: Sequence[tuple[str, Relationship]]) -> None:
        ends: list[dict[str, Any]] = []
        by_type: dict[str, list[tuple[int, int, Properties]]] = defaultdict(list)
        first = 0
        for key, own in groupby(rows, itemgetter(0)):
            sources, types, targets, properties = zip(*map(itemgetter(1), own), strict=True)
            ids = sorted(map(int, {*sources, *targets}))
            ends.append({"key": key, "first": first, "ids": ids})
            place = dict(zip(ids, count(first)))
            first += len(ids)
            for source, type_, target, values in zip(sources, types, targets, properties, strict=True):
                by_type[type_].append((place[source], place[target], values or {}))
        links = [
            {"type": type_, **dict(zip(("sources", "targets", "properties"), zip(*some, strict=True), strict=True))}
            for type_, some in by_type.items()
        ]
        self._heavy(_CREATE_RELATIONSHIPS, ends=ends, links=links)


def _pipelined(rows: Iterable[T], write: Callable[[Sequence[T]], None], size: int) -> None:
    """The server takes each part while the next is made. Two at once would wait for each other's locks."""
    rows = iter(rows)
    with ThreadPoolExecutor(1) as pool:
        some = list(islice(rows, size))
        while some:
            writing = pool.submit(in_halves, some, write)
            some = list(islice(rows, size))
            writing.result()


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


def _by_position(all_links: list[Links], ids: list[int], first: int) -> list[dict[str, Any]]:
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
