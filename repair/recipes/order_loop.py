"""Makes the edges of a loop run head to tail: it turns some, puts them in order, or merges vertices that coincide.

Risk: the edges do not say which way round the loop was meant. `turn_faces` settles that afterwards, by the surface
and the neighbours.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...instance import Instance
from ...rules.results import Finding
from ...wording import counted
from ..grouping import joined
from ..topology import edge_list, flag, merge, one, other_uses, place_of, tolerance_at, uses_of
from ..work import Done, NotMendedError, Recipe, Work


class _Side(NamedTuple):
    listed: Instance
    start: Instance
    end: Instance
    is_turned: bool = False

    def turned(self) -> _Side:
        return _Side(self.listed, self.end, self.start, not self.is_turned)


def _mend(work: Work, findings: list[Finding]) -> Done:
    loop = work[findings[0].instance]
    if "edge_loop" not in loop.labels:
        raise NotMendedError("it is a path, and no loop")
    sides = list(map(_side, edge_list(loop)))
    chains = [_in_this_order([first, *sides[1:]]) for first in (sides[0], sides[0].turned())]
    chains += [_followed(sides, may_turn=False), *(_followed([s, *sides[1:]]) for s in (sides[0], sides[0].turned()))]
    if not (found := [chain for chain in chains if chain]):
        return _merge_ends(work, loop, sides)
    order = [side.listed for side in sides]
    chain = _likeliest(work, loop, order, found)
    if len(set(order)) < len(order):
        raise NotMendedError("it lists one oriented edge twice")
    ids = [work.private(loop, side.listed) if side.is_turned else side.listed.id for side in chain]
    for id_ in (id_ for id_, side in zip(ids, chain, strict=True) if side.is_turned):
        work.document[id_].flip()
    work.document[loop.id].set_members(ids[0], ids)
    work.memory.reordered.add(loop.id)
    turned = sum(side.is_turned for side in chain)
    words = [f"turned {counted(turned, 'edge')}"] * bool(turned)
    return Done(" and ".join(words + ["put the edges in order"] * ([side.listed for side in chain] != order)))


def _likeliest(work: Work, loop: Instance, order: list[Instance], chains: list[list[_Side]]) -> list[_Side]:
    """Takes the chain with the fewest edits, and of two such the one that more neighbours agree with."""

    def edits(chain: list[_Side]) -> int:
        return sum(side.is_turned for side in chain) + ([side.listed for side in chain] != order)

    least = min(map(edits, chains))
    best = list({frozenset(chain): chain for chain in reversed(chains) if edits(chain) == least}.values())
    if len(best) == 1 or not (faces := work.above([loop], "face")):
        return best[0]
    own = {use.listed: use for use in uses_of(faces[0])}

    def quarrels(chain: list[_Side]) -> int:
        pairs = ((side, other) for side in chain for other in other_uses(work, faces[0], own[side.listed].edge))
        return sum(other.forward == (own[side.listed].forward != side.is_turned) for side, other in pairs)

    best.sort(key=quarrels)
    if "_on_closed_surface" in faces[0].properties and quarrels(best[0]) == quarrels(best[1]):
        raise NotMendedError("two repairs are equally plausible, since either side of the loop may be the face")
    return best[0]


def _side(listed: Instance) -> _Side:
    edge = one(listed, "edge_element")
    start, end = one(edge, "edge_start"), one(edge, "edge_end")
    return _Side(listed, start, end) if flag(listed, "orientation") else _Side(listed, end, start)


def _in_this_order(sides: Sequence[_Side]) -> list[_Side] | None:
    chain = [sides[0]]
    for side in sides[1:]:
        chain.append(side if side.start is chain[-1].end else side.turned())
    return chain if all(a.end is b.start for a, b in zip(chain, chain[1:] + chain[:1], strict=True)) else None


def _followed(sides: Sequence[_Side], *, may_turn: bool = True) -> list[_Side] | None:
    """Goes from vertex to vertex. It gives up where two different edges could come next."""
    leaving: dict[Instance, list[_Side]] = defaultdict(list)
    for side in sides[1:]:
        for each in [side, side.turned()][: 1 + (may_turn and side.start is not side.end)]:
            leaving[each.start].append(each)
    chain, used = [sides[0]], {sides[0].listed}
    while len(chain) < len(sides):
        ways = sorted((s for s in leaving[chain[-1].end] if s.listed not in used), key=lambda s: s.is_turned)
        # A closed edge can only be taken now.
        ways = [side for side in ways if side.start is side.end] or ways
        if len({side.listed.one("edge_element") for side in ways}) != 1:
            return None
        chain.append(ways[0])
        used.add(ways[0].listed)
    return chain if chain[-1].end is chain[0].start else None


def _merge_ends(work: Work, loop: Instance, sides: Sequence[_Side]) -> Done:
    breaks = [(a.end, b.start) for a, b in zip(sides, [*sides[1:], sides[0]], strict=True) if a.end is not b.start]
    faces = work.above([loop], "face")
    gap = max(
        float(np.linalg.norm(place_of(a, face) - place_of(b, face))) for a, b in breaks for face in faces or [loop]
    )
    if not faces or gap > tolerance_at(work, faces[0]):
        raise NotMendedError("no order of its edges closes it, or more than one does")
    vertices = sorted({vertex for pair in breaks for vertex in pair}, key=lambda vertex: vertex.id)
    if not work.taken.isdisjoint(vertex.id for vertex in vertices):
        raise NotMendedError("another loop's repair has merged its vertices")
    work.taken.update(vertex.id for vertex in vertices)
    merge(work, {other: first for first, *others in joined(vertices, breaks) for other in others})
    return Done(f"merged {counted(len(breaks), 'pair')} of vertices", gap=gap)


RECIPE = Recipe(("loop-not-head-to-tail", "loop-not-closed"), _mend, changes_measures=True)
