"""What the derivations give."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

Properties = dict[str, Any]
# The ids of its ends, with its type between them, and its properties.
Relationship = tuple[int, str, int, Properties | None]
PolyEdgeUse = tuple[int, bool | None, list[int]]
# The id of a representation, its units in millimetres and radians, and its uncertainty in its length unit.
ContextUnits = tuple[int, float | None, float | None, float | None]


@dataclass(slots=True)
class Facts:
    """All of one model but the relationships between its instances, which are too many to keep."""

    model: Properties = field(default_factory=Properties)
    instances: dict[int, Properties] = field(default_factory=lambda: defaultdict(dict))
    # For the two ends of each PolyEdge, its uses: the face, `forward` and `face_sets`.
    poly_edges: dict[tuple[int, int], list[PolyEdgeUse]] = field(default_factory=lambda: defaultdict(list))
    # Those of the shapes, in the order that measuring needs.
    contexts: list[ContextUnits] = field(default_factory=list[ContextUnits])
    # The documents that stand for other files.
    external_references: list[int] = field(default_factory=list[int])
