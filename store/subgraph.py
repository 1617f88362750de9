"""Reads instances back from the graph, with all that they refer to."""

from __future__ import annotations

from collections.abc import Collection

from ..instance import Instance
from .connection import Store

# One row for each entity, since the driver spends more on a row than on its values.
_REFERRED = """
UNWIND $ids AS id
MATCH (node:Instance {_model: $key, _id: id})
USING INDEX SEEK node:Instance(_model, _id)
WITH node._entity AS entity, collect(node) AS nodes
RETURN labels(nodes[0]) AS labels, [node IN nodes | [
  properties(node),
  [(node)-[link]->(target) WHERE type(link) = toLower(type(link)) AND NOT type(link) IN $skip
    | [coalesce(link.index, 0), type(link), target._id]]
]] AS nodes
"""
_CHUNK = 20_000


def fetch_subgraph(store: Store, key: str, roots: Collection[int], skip: Collection[str] = ()) -> dict[int, Instance]:
    """The roots and everything that they reach, by id. References named in `skip` are not followed."""
    instances: dict[int, Instance] = {}
    links: list[tuple[Instance, list[list[int | str]]]] = []
    asked = set(roots)
    pending = list(asked)
    while pending:
        ids, pending = pending[:_CHUNK], pending[_CHUNK:]
        for row in store.read(_REFERRED, key=key, ids=ids, skip=list(skip)):
            labels = frozenset(row["labels"])
            for properties, references in row["nodes"]:
                instance = instances[properties["_id"]] = Instance(properties["_id"], labels, properties)
                if references:
                    links.append((instance, sorted(references)))
                    new = {target for _, _, target in references} - asked
                    asked |= new
                    pending += new
    for instance, references in links:
        for _, attribute, target in references:
            # A target is absent only if the model was deleted meanwhile.
            if member := instances.get(int(target)):
                instance.references.setdefault(str(attribute), []).append(member)
    return instances
