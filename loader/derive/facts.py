"""What the derivations give."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

Properties = dict[str, Any]
# The ids of its ends, with its type between them, and its properties.
Relationship = tuple[int, str, int, Properties | None]
PolyEdgeUse = tuple[int, bool | None, list[int]]

# Stores the `row`, which is an item of `Facts.poly_edges`, in the `model`.
CREATE_POLY_EDGE = """
MATCH (start:Instance {_model: model.key, _id: row[0][0]}) USING INDEX SEEK start:Instance(_model, _id)
MATCH (end:Instance {_model: model.key, _id: row[0][1]}) USING INDEX SEEK end:Instance(_model, _id)
CREATE (model)-[:HAS_POLY_EDGE]->(edge:PolyEdge), (edge)-[:ENDS_AT]->(start), (edge)-[:ENDS_AT]->(end)
WITH model, edge, row
UNWIND row[1] AS use
MATCH (face:Instance {_model: model.key, _id: use[0]}) USING INDEX SEEK face:Instance(_model, _id)
CREATE (face)-[:USES_EDGE {forward: use[1], start: row[0][0], end: row[0][1], face_sets: use[2]}]->(edge)
"""


@dataclass(slots=True)
class Facts:
    """All of one model but the relationships between its instances, which are too many to keep."""

    model: Properties = field(default_factory=Properties)
    instances: dict[int, Properties] = field(default_factory=lambda: defaultdict(dict))
    # For the two ends of each PolyEdge, its uses: the face, `forward` and `face_sets`.
    poly_edges: dict[tuple[int, int], list[PolyEdgeUse]] = field(default_factory=lambda: defaultdict(list))
    # The documents that stand for other files.
    external_references: list[int] = field(default_factory=list[int])
