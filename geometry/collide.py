"""Finds the faces that cut each other, and the solids that overlap, in a model or as an assembly places them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .budget import COLLISION_FACTOR, Budget
from .collisions.bodies import Bodies
from .collisions.box_tree import BoxTree
from .collisions.cuts import find_cuts
from .collisions.overlaps import Pairs, find_overlaps, placed_boxes
from .measuring.brep import Brep
from .measuring.topology import Context, position
from .ragged import Array, Ragged, anywhere, blocks, sums
from .table import InstanceTable, members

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
    """Of one model, by id: cuts within each solid or other face set, and overlaps within each representation."""
    with np.errstate(all="ignore"):
        brep = Brep(table, [contexts], Budget(table.sizes, COLLISION_FACTOR))
        topology, ids = brep.topology, table.ids
        faces, is_sound = _faces_of_bodies(brep)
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
            first, second = solid[_meeting(brep, bodies.boxes[numbers[solid]], owners[solid])]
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


def find_interferences(
    table: InstanceTable, contexts: Sequence[Sequence[Context]], rows: Array, rotations: Array, locations: Array
) -> Collisions:
    """The overlaps among n placed solids, by their positions. `rows` is (n,), and the placements are as in `Pairs`."""
    with np.errstate(all="ignore"):
        # The work grows with the placements, however few instances they take.
        brep = Brep(table, contexts, Budget(table.sizes + len(rows), COLLISION_FACTOR))
        faces = _faces_of_bodies(brep)[0]
        distinct, numbers = np.unique(position(brep.topology.solids, rows), return_inverse=True)
        bodies = Bodies(brep, *faces.take(distinct), len(distinct))
        first, second = _meeting(brep, placed_boxes(bodies.boxes[numbers], rotations, locations), np.zeros_like(rows))
        back = rotations[second].swapaxes(1, 2)
        offsets = np.einsum("nij,nj->ni", back, locations[first] - locations[second])
        pairs = Pairs(numbers[first], numbers[second], back @ rotations[first], offsets)
        # A subassembly that occurs many times has the same pairs each time.
        keys = np.column_stack([pairs.first, pairs.second, pairs.rotations.reshape(-1, 9), offsets]).round(_SAME_PLACE)
        _, cases, copies = np.unique(keys + 0.0, axis=0, return_index=True, return_inverse=True)
        depths, points, volumes = (each[copies.ravel()] for each in find_overlaps(bodies, pairs.of(cases)))
        points = np.einsum("nij,nj->ni", rotations[second], points) + locations[second]
        found = [
            Collision(int(first[i]), int(second[i]), float(depths[i]), points[i].tolist(), float(volumes[i]))
            for i in np.flatnonzero(depths > 0)
        ]
        return Collisions([], found, bool((brep.budget.left >= 0).all()))


def _faces_of_bodies(brep: Brep) -> tuple[Ragged, Array]:
    """The usable faces of each solid, and then of each face set in no solid. And which are solids with all faces."""
    topology, count = brep.topology, len(brep.topology.solids)
    known = topology.shell_sets >= 0
    loose = np.setdiff1d(np.arange(len(topology.face_sets)), topology.shell_sets)
    owners, faces = topology.faces_of_set.take(np.append(topology.shell_sets[known], loose))
    bodies = np.append(topology.shell_solids[known], count + np.arange(len(loose)))[owners]
    failed, total = brep.failures.failed[faces], count + len(loose)
    is_sound = (np.arange(total) < count) & ~anywhere(failed, bodies, total)
    return Ragged.of(bodies[~failed], faces[~failed], total), is_sound


def _meeting(brep: Brep, boxes: Array, groups: Array) -> Array:
    """(2, n): the pairs of boxes of one group that meet."""
    pairs = [np.empty((2, 0), dtype=int)]
    for first, second in BoxTree(boxes, groups, groups.max(initial=0) + 1).overlapping(boxes, groups):
        pairs.append(np.stack([first, second])[:, first < second])
        if not brep.budget.allows(0, _STEPS_PER_PAIR * pairs[-1].shape[1]):
            break
    found = np.concatenate(pairs, 1)
    return found[:, np.lexsort(found[::-1])]
