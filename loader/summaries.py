"""The nodes of a model that are no instances: its entities and their attributes, deviations, and poly edges."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import count

from ..part21.values import Deviation
from .derive.facts import Facts, Properties, Relationship
from .entities import EntityUse
from .fragments import MODEL, Emit, Fragment, NodeGroup, link_groups

# Such nodes cannot be looked up later, so a fragment of them is never split, and must be small.
_MOST_LINKS = 2000


def emit_summaries(
    key: str, entities: Iterable[EntityUse], deviations: Iterable[Deviation], facts: Facts, emit: Emit
) -> None:
    numbers = count(MODEL - 1, -1)
    nodes: dict[str, dict[int, Properties]] = defaultdict(dict)
    links: list[Relationship] = []

    def flush() -> None:
        groups = [NodeGroup([label], list(by_id), {}, {}, list(by_id.values())) for label, by_id in nodes.items()]
        emit(Fragment(key, groups, link_groups(links)))
        nodes.clear()
        links.clear()

    def add(type_: str, label: str, properties: Properties, owner: int = MODEL) -> int:
        if owner == MODEL and len(links) >= _MOST_LINKS:
            flush()
        nodes[label][number := next(numbers)] = properties
        links.append((owner, type_, number, None))
        return number

    links += ((MODEL, "HAS_EXTERNAL_REFERENCE", document, None) for document in facts.external_references)
    for entity in entities:
        node = add("HAS_ENTITY", "Entity", entity.properties())
        for properties in filter(None, (attribute.properties() for attribute in entity.attributes)):
            add("HAS_ATTRIBUTE", "Attribute", properties, node)
    for deviation in deviations:
        add("HAS_DEVIATION", "Deviation", {"fatal": False, **deviation._asdict()})
    for (start, end), uses in facts.poly_edges.items():
        edge = add("HAS_POLY_EDGE", "PolyEdge", {})
        links += ((edge, "ENDS_AT", point, None) for point in (start, end))
        for face, forward, face_sets in uses:
            links.append(
                (face, "USES_EDGE", edge, {"forward": forward, "start": start, "end": end, "face_sets": face_sets})
            )
    if links:
        flush()
