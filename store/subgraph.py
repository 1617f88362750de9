"""Reads instances back from the graph, with all that they refer to."""

from __future__ import annotations

from collections.abc import Collection

from .connection import Store
from .instance import Instance

_REFERRED = """
UNWIND $ids AS id
MATCH (node:Instance {_model: $key, _id: id})
RETURN id, labels(node) AS labels, properties(node) AS properties,
       [(node)-[link]->(target:Instance) WHERE type(link) = toLower(type(link)) AND NOT type(link) IN $skip
        | [coalesce(link.index, 0), type(link), target._id]] AS references
"""
_CHUNK = 20_000


def fetch_subgraph(
    store: Store, key: str, roots: Collection[int], skip: Collection[str] = ()
) -> dict[int, Instance]:
    """The roots and everything that they reach, by id. References named in `skip` are not followed."""
    instances: dict[int, Instance] = {}
    links: list[tuple[Instance, list[list[int | str]]]] = []
    asked = set(roots)
    pending = list(asked)
    while pending:
        ids, pending = pending[:_CHUNK], pending[_CHUNK:]
        for row in store.read(_REFERRED, key=key, ids=ids, skip=list(skip)):
            instance = instances[row["id"]] = Instance(row["id"], frozenset(row["labels"]), row["properties"])
            links.append((instance, sorted(row["references"])))
            new = {target for _, _, target in row["references"]} - asked
            asked |= new
            pending += new
    for instance, references in links:
        for _, attribute, target in references:
            # A target is absent only if the model was deleted meanwhile.
            if member := instances.get(int(target)):
                instance.references.setdefault(str(attribute), []).append(member)
    return instances
