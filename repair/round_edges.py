"""Finds wrong flags on closed curves. There they break no rule about edges, but spoil the loop in its surface."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from ..instance import Instance
from .topology import Use, one, other_uses, uses_of
from .work import Work

# What measuring says of a face whose loop is spoilt, and of one that has any fault.
_SPOILT = ("_unmeasured", "_crossing_width")
_FAULTS = (*_SPOILT, "_reversed_width", "_outside_width")


def turn_round_edges(work: Work, faces: Sequence[Instance], named: set[int | None]) -> int:
    """Returns how many flags were turned. `named` holds the subjects of the findings."""
    faulty = {face for face in faces if not face.properties.keys().isdisjoint(_FAULTS)}
    rims = [use for face in faces if face in faulty for use in _wrong_rims(work, face, faulty)]
    for use in rims:
        assert use.listed
        work.document[work.private(one(use.bound, "bound"), use.listed)].flip()
    spoilt = (face for face in faces if face.id in named and not face.properties.keys().isdisjoint(_SPOILT))
    arcs = [] if rims else list(dict.fromkeys(arc for face in spoilt for arc in _wrong_arc(work, face, faulty)))
    for edge in arcs:
        work.document[edge.id].flip()
    return len(rims) + len(arcs)


def _wrong_arc(work: Work, face: Instance, faulty: set[Instance]) -> list[Instance]:
    """A wrong same_sense takes the other way round a circle, which spoils the faces on both sides."""
    edges = {use.edge for use in uses_of(face) if use.edge and use.start is not use.end}
    conics = (edge for edge in edges if edge.properties.get("_kind") in ("circle", "ellipse"))
    arcs = [edge for edge in conics if faulty.issuperset(work.above([edge], "face"))]
    return arcs if len(arcs) == 1 else []


def _wrong_rims(work: Work, face: Instance, faulty: set[Instance]) -> Iterator[Use]:
    """A loop with a seam goes round its surface once each way. If the wrong rim is turned, the bound follows later."""
    by_bound: dict[Instance, list[Use]] = defaultdict(list)
    for use in uses_of(face):
        by_bound[use.bound].append(use)
    is_spoilt = not face.properties.keys().isdisjoint((*_SPOILT, "_winding_loops"))
    for uses in by_bound.values():
        times = Counter(use.side for use in uses)
        closed = [use for use in uses if use.start is use.end and use.edge and use.edge.properties.get("_length")]
        rims = [use for use in closed if times[use.side] == 1]
        seams = Counter((use.side, use.forward) for use in closed)
        yield from {use.side: use for use in closed if seams[use.side, use.forward] == 2}.values()
        if is_spoilt and len(rims) == 2 and 2 in times.values():
            yield max(rims, key=lambda rim: _suspicion(work, rim, faulty))


def _suspicion(work: Work, rim: Use, faulty: set[Instance]) -> tuple[bool, bool]:
    """Tells whether the next face runs the same way along it, and whether that face is at fault."""
    others = other_uses(work, rim.face, rim.edge)
    return any(use.forward == rim.forward for use in others), any(use.face in faulty for use in others)
