"""Derives a model's short paths from its stored graph, which a query may have changed since the load."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from ...geometry.table import Collector
from ...store.bulky import LIGHT_PROPERTIES, read_bulky
from ...store.connection import Store, Transaction
from ...store.models import MODELS_BY_KEY, UPDATE_INSTANCES, UPDATE_MODELS
from .derivation import SHORT_PATHS, derive
from .facts import Facts, Properties
from .outline import Outline

_PAGE = 20_000
_INSTANCES = f"""
MATCH (node:Instance {{_model: $key}}) USING INDEX SEEK node:Instance(_model, _id) WHERE node._id > $after
WITH node ORDER BY node._model, node._id LIMIT {_PAGE}
RETURN collect([node._id, labels(node), {LIGHT_PROPERTIES}, [(node)-[link]->(target:Instance)
  WHERE type(link) = toLower(type(link)) OR type(link) IN $short_paths
  | [type(link), CASE target._model WHEN $key THEN target._id ELSE -1 END, properties(link), elementId(link)]
]]) AS page
"""
_POLY_EDGES = f"""{MODELS_BY_KEY}
MATCH (model)-[:HAS_POLY_EDGE]->(edge)
RETURN collect([elementId(edge), [(edge)-[:ENDS_AT]->(point) | point._id],
  [(face)-[use:USES_EDGE]->(edge) | [face._id, use.forward, use.face_sets]]]) AS edges
"""
_DELETE_LINKS = "UNWIND $ids AS id MATCH ()-[link]->() WHERE elementId(link) = id DELETE link"
_DELETE_NODES = "UNWIND $ids AS id MATCH (node) WHERE elementId(node) = id DETACH DELETE node"
_CREATE_LINKS = """
UNWIND $rows AS row
MATCH (source:Instance {_model: $key, _id: row[0]}) USING INDEX SEEK source:Instance(_model, _id)
MATCH (target:Instance {_model: $key, _id: row[2]}) USING INDEX SEEK target:Instance(_model, _id)
CREATE (source)-[link:$(row[1])]->(target) SET link += row[3]
"""
# Each row is an item of `Facts.poly_edges`.
_CREATE_POLY_EDGES = f"""{MODELS_BY_KEY} UNWIND $rows AS row
MATCH (start:Instance {{_model: model.key, _id: row[0][0]}}) USING INDEX SEEK start:Instance(_model, _id)
MATCH (end:Instance {{_model: model.key, _id: row[0][1]}}) USING INDEX SEEK end:Instance(_model, _id)
CREATE (model)-[:HAS_POLY_EDGE]->(edge:PolyEdge), (edge)-[:ENDS_AT]->(start), (edge)-[:ENDS_AT]->(end)
WITH model, edge, row
UNWIND row[1] AS use
MATCH (face:Instance {{_model: model.key, _id: use[0]}}) USING INDEX SEEK face:Instance(_model, _id)
CREATE (face)-[:USES_EDGE {{forward: use[1], start: row[0][0], end: row[0][1], face_sets: use[2]}}]->(edge)
"""


class StoredInstance(NamedTuple):
    id: int
    labels: list[str]
    properties: Properties
    # Its references and short paths. Each has its type, its target's id, its properties and its element id.
    links: list[tuple[str, int, Properties, str]]


def read_stored_instances(store: Store, key: str) -> list[StoredInstance]:
    instances: list[StoredInstance] = []
    after, bulky = -1, read_bulky(store, key)
    while page := store.read(_INSTANCES, key=key, after=after, short_paths=list(SHORT_PATHS))[0]["page"]:
        instances += (StoredInstance(id_, labels, bulky.get(id_) or light, links) for id_, labels, light, links in page)
        after = max(row[0] for row in page)
    return instances


def derive_again(store: Store, key: str, instances: Sequence[StoredInstance]) -> Callable[[Transaction], None]:
    """Returns a function that stores what differs, which after most edits is little."""
    facts = Facts()
    stale: dict[str, list[str]] = defaultdict(list)
    for source, _, _, links in instances:
        for type_, target, properties, element in links:
            if type_ in SHORT_PATHS:
                stale[_spelled(source, type_, target, properties)].append(element)
    missing: list[list[Any]] = []
    for source, type_, target, properties in derive(*_outline_of(instances), facts, lambda _: None):
        if alike := stale.get(_spelled(source, type_, target, properties or {})):
            alike.pop()
        else:
            missing.append([source, type_, target, properties or {}])
    stale_edges = list(_take_stored_poly_edges(store, key, facts))
    labels = Counter(label for each in instances for label in each.labels if label.islower())
    counts = {"instances": len(instances), "faces": labels["face"] - labels["oriented_face"], "labels": sorted(labels)}

    def mend(tx: Transaction) -> None:
        tx.run(_DELETE_LINKS, ids=[element for elements in stale.values() for element in elements])
        tx.run(_DELETE_NODES, ids=stale_edges)
        tx.run(_CREATE_LINKS, key=key, rows=missing)
        edges = list(facts.poly_edges.items())
        tx.run(_CREATE_POLY_EDGES, keys=[key], rows=edges)
        tx.run(UPDATE_INSTANCES, rows=[[key, *item] for item in facts.instances.items()])
        tx.run(UPDATE_MODELS, rows=[[key, facts.model | counts]])

    return mend


def _spelled(source: int, type_: str, target: int, properties: Properties) -> str:
    return repr((source, type_, target, sorted(item for item in properties.items() if item[1] is not None)))


def _outline_of(instances: Sequence[StoredInstance]) -> tuple[Outline, Collector]:
    outline, geometry = Outline(), Collector()
    alike: dict[tuple[tuple[str, ...], ...], list[StoredInstance]] = defaultdict(list)
    references: dict[str, list[tuple[int, int, int | None]]] = defaultdict(list)
    for each in instances:
        alike[tuple(each.labels), tuple(sorted(each.properties))].append(each)
        for type_, target, properties, _ in each.links:
            if target >= 0:
                references[type_].append(
                    (each.id, target, index if type(index := properties.get("index")) is int else None)
                )
    for (labels, names), some in alike.items():
        ids, columns = [each.id for each in some], {name: [each.properties[name] for each in some] for name in names}
        outline.add_instances(labels, ids, columns)
        geometry.add_instances("", labels, ids, columns)
    for type_, rows in references.items():
        outline.add_references(type_, *zip(*rows, strict=True))
    return outline, geometry


def _take_stored_poly_edges(store: Store, key: str, facts: Facts) -> Iterator[str]:
    """Takes out of the facts those that are stored as they should be, and yields the element ids of the others."""
    for element, ends, uses in store.read(_POLY_EDGES, keys=[key])[0]["edges"]:
        side = (min(ends), max(ends)) if ends else (-1, -1)
        if Counter(repr(list(use)) for use in facts.poly_edges.get(side, ())) == Counter(map(repr, uses)) and uses:
            del facts.poly_edges[side]
        else:
            yield element
