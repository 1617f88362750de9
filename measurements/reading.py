"""Reads from the graph what measuring needs: a model's units, and its geometry if no file is at hand."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..geometry.budget import COLLISION_FACTOR, Budget
from ..geometry.measuring.brep import Brep
from ..geometry.measuring.topology import Context, complete_contexts
from ..geometry.table import KEPT, LEFT_OUT, UNFOLLOWED, Collector, InstanceTable
from ..store.bulky import IS_BULKY, read_bulky
from ..store.connection import Store

_PAGE = 50_000

_CONTEXTS = """
UNWIND $keys AS key
MATCH (shape:representation {_model: key}) USING INDEX SEEK shape:representation(_model)
MATCH (shape)-[:context_of_items]->(context)
WITH key, shape, context, EXISTS { (shape)-[:HAS_FACE_SET]->() } AS hasFaces
WHERE hasFaces OR shape:shape_representation
WITH * ORDER BY context._millimetres IS NULL, hasFaces DESC, shape._id
RETURN key, collect([shape._id, context._millimetres, context._radians, context._tolerance]) AS contexts
"""
# As columns, with one row for each entity and form, since the driver spends more on a row than on its values.
_INSTANCES = f"""
MATCH (node:Instance {{_model: $key}}) USING INDEX SEEK node:Instance(_model, _id) WHERE node._id > $after
WITH node ORDER BY node._model, node._id LIMIT {_PAGE}
WITH node._entity AS entity, node._form AS form, {IS_BULKY} AS isBulky,
  collect(node) AS nodes, max(node._id) AS last
WITH entity, last, isBulky, nodes[0] AS first, nodes
WITH entity, last, isBulky, first,
  CASE WHEN first:({"|".join(KEPT)})&!({"|".join(LEFT_OUT)}) THEN nodes ELSE [] END AS nodes
CALL (nodes) {{
  UNWIND nodes AS node
  MATCH (node)-[link]->(target) WHERE type(link) = toLower(type(link)) AND NOT type(link) IN $unfollowed
  WITH type(link) AS type, collect(node._id) AS sources, collect(target._id) AS targets,
    collect(coalesce(link.index, 0)) AS indexes
  RETURN collect([type, sources, targets, indexes]) AS references
}}
RETURN entity, last, labels(first) AS labels, [node IN nodes | node._id] AS ids, references,
  [name IN keys(first) WHERE name <> 'name' AND (NOT name STARTS WITH '_' OR name ENDS WITH '_rows')
    | [name, CASE WHEN NOT isBulky THEN [node IN nodes | node[name]] END]] AS properties,
  [node IN nodes WHERE node._unresolved IS NOT NULL | [node._id, node._unresolved]] AS unresolved
"""


def read_contexts(store: Store, keys: Sequence[str]) -> list[list[Context]]:
    found = {row["key"]: row["contexts"] for row in store.read(_CONTEXTS, keys=list(keys))}
    return [complete_contexts(found.get(key, ())) for key in keys]


def read_brep(store: Store, keys: Sequence[str]) -> Brep:
    return brep_for_search(InstanceTable([read_instances(store, key) for key in keys]), read_contexts(store, keys))


def brep_for_search(table: InstanceTable, contexts: Sequence[Sequence[Context]], placements: int = 0) -> Brep:
    """Its budget grows with the placements too, however few instances they take."""
    with np.errstate(all="ignore"):
        return Brep(table, contexts, Budget(table.sizes + placements, COLLISION_FACTOR))


def read_instances(store: Store, key: str) -> Collector:
    collector, after, bulky = Collector(), -1, read_bulky(store, key)
    while rows := store.read(_INSTANCES, key=key, after=after, unfollowed=list(UNFOLLOWED)):
        after = max(row["last"] for row in rows)
        for row in rows:
            if row["ids"]:
                columns = {
                    name: column or [bulky.get(id_, {}).get(name) for id_ in row["ids"]]
                    for name, column in row["properties"]
                }
                collector.add_instances(row["entity"], row["labels"], row["ids"], columns)
            for references in row["references"]:
                collector.add_references(*references)
            for id_, entries in row["unresolved"]:
                for attribute, index, target in map(str.split, entries):
                    collector.add_references(attribute, [id_], [int(target)], [int(index.replace("-", "0"))])
    return collector
