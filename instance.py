"""An instance read back from the graph."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any


@dataclass(slots=True, eq=False)
class Instance:
    """A node with its labels and properties (docs/graph.md), and its references by attribute, in order."""

    id: int
    labels: frozenset[str]
    properties: dict[str, Any]
    references: dict[str, list[Instance]] = field(default_factory=dict[str, "list[Instance]"], repr=False)

    def one(self, attribute: str) -> Instance | None:
        members = self.references.get(attribute)
        return members[0] if members else None

    def many(self, attribute: str) -> list[Instance]:
        return self.references.get(attribute, [])
