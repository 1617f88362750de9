"""Finds the faces that cut each other, and the solids that overlap, in a model or as an assembly places them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..budget import COLLISION_FACTOR, Budget
from ..measuring.bodies import Bodies, faces_of_bodies
from ..measuring.brep import Brep
from ..measuring.topology import Context
from ..oriented_boxes import OrientedTree, may_meet, placed
from ..ragged import Array, Ragged, blocks, position, sums
from ..table import InstanceTable, members
from .cuts import find_cuts
from .overlaps import Pairs, find_overlaps

_FACES_AT_ONCE = 10_000
# Of the budget, for each pair of solids whose boxes meet.
_STEPS_PER_PAIR = 1000
# Two pairs of the same solids are one case if their placements agree to so many decimals.
_SAME_PLACE = 7


class Collision(NamedTuple):
    """Lengths are in millimetres."""

    first: int
    second: int
    depth: float
    point: list[float]
    # For solids: about how much they share.
    volume: float | None = None


class Collisions(NamedTuple):
    cuts: list[Collision]
    overlaps: list[Collision]
    # False if the budget ran out, so that there may be more.
    is_complete: bool


def find_collisions(table: InstanceTable, contexts: Sequence[Context]) -> Collisions:
    """Finds by id the cuts within each solid or face set of a model, and the overlaps within each representation."""
    with np.errstate(all="ignore"):
        brep = Brep(table, [contexts], Budget(table.sizes, COLLISION_FACTOR))
        topology, ids = brep.topology, table.ids
        faces, is_sound = faces_of_bodies(brep)
        # Bodies that must be compared are examined together: those of a representation, and each of the rest alone.
        shapes = table.rows_of(0, np.array([each.representation for each in contexts[:-1]], dtype=int))
        holders, items = members(table.many(shapes, "items"))
        held = position(topology.solids, items)
        holders, held = np.unique(np.stack([holders, held])[:, held >= 0], axis=1)
        rest = np.setdiff1d(np.arange(len(faces.counts)), held)
        holders, held = np.append(holders, len(shapes) + np.arange(len(rest))), np.append(held, rest)
        groups = Ragged.of(holders, held, len(shapes) + len(rest))
        cuts: dict[tuple[int, int], Collision] = {}
        overlaps: dict[tuple[int, int], Collision] = {}
        for block in blocks(sums(faces.counts[held], holders, len(groups.counts)), _FACES_AT_ONCE):
            owners, listed = groups.take(block)
            distinct, numbers = np.unique(listed, return_inverse=True)
            if not faces.counts[distinct].any():
                continue
            bodies = Bodies(brep, *faces.take(distinct), len(distinct))
            found = find_cuts(bodies)
            for pair, depth, point in zip(
                ids[topology.faces[found.faces]].tolist(), found.depths, found.points, strict=True
            ):
                cuts[pair[0], pair[1]] = Collision(pair[0], pair[1], float(depth), point.tolist())
            solid = np.flatnonzero(is_sound[listed])
            unmoved = np.tile(np.eye(3), (len(solid), 1, 1)), np.zeros((len(solid), 3))
            first, second = solid[_meeting(brep, placed(bodies.boxes[numbers[solid]], *unmoved), owners[solid])]
            pairs = Pairs(
                numbers[first], numbers[second], np.tile(np.eye(3), (len(first), 1, 1)), np.zeros((len(first), 3))
            )
            names = ids[topology.solids[listed[np.stack([first, second], 1)]]].tolist()
            for pair, depth, point, volume in zip(names, *find_overlaps(bodies, pairs), strict=True):
                if depth > 0:
                    overlaps[pair[0], pair[1]] = Collision(
                        pair[0], pair[1], float(depth), point.tolist(), float(volume)
                    )
        return Collisions(list(cuts.values()), list(overlaps.values()), bool(brep.budget.left[0] >= 0))


def find_interferences(brep: Brep, solids: Array, rotations: Array, locations: Array) -> Collisions:
    """Finds the overlaps among n of the B-rep's solids, by position. The placements are as in `Pairs`."""
    with np.errstate(all="ignore"):
        faces = faces_of_bodies(brep)[0]
        distinct, numbers = np.unique(solids, return_inverse=True)
        bodies = Bodies(brep, *faces.take(distinct), len(distinct))
        first, second, cases, copies = distinct_pairs(brep, bodies.boxes, numbers, rotations, locations)
        depths, points, volumes = (each[copies] for each in find_overlaps(bodies, cases))
        points = np.einsum("nij,nj->ni", rotations[second], points) + locations[second]
        found = [
            Collision(int(first[i]), int(second[i]), float(depths[i]), points[i].tolist(), float(volumes[i]))
            for i in np.flatnonzero(depths > 0)
        ]
        return Collisions([], found, bool((brep.budget.left >= 0).all()))


def distinct_pairs(
    brep: Brep, boxes: Array, bodies: Array, rotations: Array, locations: Array
) -> tuple[Array, Array, Pairs, Array]:
    """Finds which of n placed bodies may meet. `boxes` has an entry for each body, and `bodies` is (n,).

    Gives the two positions of each such pair, the distinct cases among them, and each pair's case. A subassembly that
    occurs many times has the same cases each time.
    """
    first, second = _meeting(brep, placed(boxes[bodies], rotations, locations), np.zeros_like(bodies))
    back = rotations[second].swapaxes(1, 2)
    offsets = np.einsum("nij,nj->ni", back, locations[first] - locations[second])
    pairs = Pairs(bodies[first], bodies[second], back @ rotations[first], offsets)
    keys = np.column_stack([pairs.first, pairs.second, pairs.rotations.reshape(-1, 9), offsets]).round(_SAME_PLACE)
    _, cases, copies = np.unique(keys + 0.0, axis=0, return_index=True, return_inverse=True)
    return first, second, pairs.of(cases), copies.ravel()


def _meeting(brep: Brep, boxes: Array, groups: Array) -> Array:
    """Finds the (2, n) pairs of oriented boxes of one group that may meet."""
    pairs = [np.empty((2, 0), dtype=int)]
    tree = OrientedTree(boxes, groups, groups.max(initial=0) + 1)
    for first, second in tree.search(groups, lambda own, others: may_meet(boxes[own], others)):
        pairs.append(np.stack([first, second])[:, first < second])
        if not brep.budget.allows(0, _STEPS_PER_PAIR * pairs[-1].shape[1]):
            break
    found = np.concatenate(pairs, 1)
    return found[:, np.lexsort(found[::-1])]
