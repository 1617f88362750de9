"""Models as networkx graphs, and those as GraphML."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Any, BinaryIO, cast

import networkx as nx

from ..queries.catalogue import find_query
from ..queries.structure import Definition, read_structure
from ..store.bulky import LIGHT_PROPERTIES, read_bulky
from ..store.connection import Store

_INSTANCES = f"""CYPHER 5
MATCH (node:Instance {{_model: $key}}) USING INDEX SEEK node:Instance(_model, _id)
WHERE node._id IS NOT NULL AND ($ids IS NULL OR node._id IN $ids)
RETURN {LIGHT_PROPERTIES}, [label IN labels(node) WHERE label <> 'Instance'],
  [(node)-[link]->(target) WHERE type(link) = toLower(type(link))
    | [target._id, type(link), properties(link)]]
"""
_FACES = """
MATCH (face:face {_model: $key}) USING INDEX SEEK face:face(_model) WHERE NOT face:oriented_face
RETURN face._id AS id, [(face)-[:face_geometry]->(surface) | surface._entity][0] AS surface,
  [(face)<-[:HAS_FACE]-(shell) | shell._id] AS shells
ORDER BY id
"""
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def instance_graph(store: Store, key: str, ids: Collection[int] | None = None) -> nx.MultiDiGraph[int]:
    graph: nx.MultiDiGraph[int] = nx.MultiDiGraph()
    bulky = read_bulky(store, key)
    with store.stream(_INSTANCES, {"key": key, "ids": ids and list(ids)}) as (_, records):
        for light, labels, references in cast(Iterator[Sequence[Any]], records):
            source = light["_id"]
            properties = bulky.get(source) or light
            del properties["_model"]
            # A file chooses the names of properties, so they are not passed as keywords.
            graph.add_nodes_from([(source, properties | {"_labels": sorted(labels)})])
            for target, attribute, place in references:
                graph.add_edge(source, target, attribute=attribute, **place)
    return graph


def assembly_graph(store: Store, key: str) -> nx.DiGraph[str]:
    structure = read_structure(store, key)
    names = Counter(file.name for file in structure.files)

    def node(definition: Definition) -> str:
        file = definition.file
        return f"{file.name if names[file.name] == 1 else file.path}#{definition.instance}"

    graph: nx.DiGraph[str] = nx.DiGraph()
    for each in structure.definitions:
        graph.add_node(node(each), id=each.id, name=each.name, model=each.file.name, definition=each.instance)
        for component, quantity in each.components.items():
            graph.add_edge(node(each), node(component), quantity=quantity)
    return graph


def face_graph(store: Store, key: str) -> nx.Graph[int]:
    graph: nx.Graph[int] = nx.Graph()
    for row in store.read(_FACES, key=key):
        graph.add_node(row["id"], surface=row["surface"], shells=sorted(row["shells"]))
    for row in store.read(find_query("face-adjacency").cypher, models=[key], face=None):
        graph.add_edge(row["face"], row["neighbour"], shared=row["shared"], edges=row["edges"])
    return graph


def write_graphml(graph: nx.Graph[Any], stream: BinaryIO) -> None:
    """Changes the graph: GraphML has no lists and no null, and XML no control characters."""
    for *_, data in (*graph.nodes(data=True), *graph.edges(data=True)):
        for name, value in list(data.items()):
            if value is None:
                del data[name]
            elif isinstance(value, list | str):
                data[name] = _as_xml(value if isinstance(value, str) else json.dumps(value))
    renamed = {node: _as_xml(node) for node in graph if isinstance(node, str) and _NOT_XML.search(node)}
    graph = nx.relabel_nodes(graph, renamed) if renamed else graph
    nx.write_graphml(_with_edge_ids(graph), stream)  # pyright: ignore[reportUnknownMemberType]


def _with_edge_ids(graph: nx.Graph[Any]) -> nx.Graph[Any]:
    """networkx writes an edge's key as its id, and counts keys for each pair of nodes. Gephi keeps one edge an id."""
    if not graph.is_multigraph():
        return graph
    numbered: Any = type(graph)()
    numbered.add_nodes_from(graph.nodes(data=True))
    numbered.add_edges_from((a, b, f"e{n}", data) for n, (a, b, data) in enumerate(graph.edges(data=True)))
    return numbered


def _as_xml(text: str) -> str:
    return _NOT_XML.sub(lambda match: match[0].encode("unicode_escape").decode(), text)
