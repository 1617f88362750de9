"""The derivations of one model, in the order in which they rest on each other."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ...geometry.table import Collector
from .documents import external_references
from .facts import Facts, Relationship
from .occurrences import Occurrences
from .outline import Outline
from .shapes import Shapes
from .topology import Topology
from .units import Units

# The types of the relationships that `derive` yields.
SHORT_PATHS = (
    *("HAS_FACE_SET", "HAS_FACE", "USES_EDGE", "HAS_VERTEX", "HAS_SHAPE", "HAS_SOLID", "HAS_SHELL"),
    *("MADE_OF", "HAS_COMPONENT", "PLACED_AT", "PLACED_FROM", "DEFINED_IN"),
)
_TOPOLOGY_SHARE = 0.8


def derive(
    outline: Outline, geometry: Collector, facts: Facts, on_step: Callable[[float], None]
) -> Iterator[Relationship]:
    """Yields the relationships, and adds the rest to `facts`. `on_step` is told the share that is done."""
    topology = Topology(outline)
    yield from topology.relationships(facts, lambda share: on_step(_TOPOLOGY_SHARE * share))
    units = Units(outline)
    units.record(facts)
    facts.contexts = units.of_shapes(topology.face_sets_of)
    shapes = Shapes(outline, topology.face_sets_of)
    yield from shapes.relationships()
    on_step((1 + _TOPOLOGY_SHARE) / 2)
    occurrences = Occurrences(outline, geometry, shapes, units)
    yield from occurrences.relationships()
    yield from external_references(outline, shapes, occurrences.assemblies, facts)
    on_step(1)
