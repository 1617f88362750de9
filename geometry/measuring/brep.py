"""The boundary representations of some models: their topology, with its curves and surfaces."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..budget import EXHAUSTED, Budget
from ..evaluation.placements import lengths
from ..ragged import Array, Ragged, anywhere, blocks, sums
from ..table import InstanceTable, members
from .edges import SEGMENTS_AT_ONCE, STEPS_PER_SEGMENT, Edges
from .one_by_one import OneByOne
from .surfaces import Surfaces
from .topology import Context, Topology, following

# In millimetres. Two vertices that are farther apart than this and than the uncertainty leave their loop open.
_JOINED = 1e-3
# Of the budget, for each edge of a loop that must be put in order.
_STEPS_PER_USE = 100


class Brep:
    def __init__(self, table: InstanceTable, contexts: Sequence[Sequence[Context]], budget: Budget) -> None:
        self.table, self.budget = table, budget
        self.topology = topology = Topology(table, contexts, budget)
        one_by_one = OneByOne(table, budget)
        self.edges = Edges(topology, one_by_one, budget)
        self.surfaces = Surfaces(topology, self.edges, one_by_one, budget)
        # Of the faces of which nothing can be measured.
        self.failures = topology.face_failures
        faces = topology.loop_faces[topology.use_loops]
        edges = topology.use_edges
        # The side of a poly loop is no instance, so its loop takes the blame.
        nameless = self.edges.failures.failed[edges] & (self.edges.failures.causes[edges] < 0)
        loops = table.ids[topology.loop_rows[topology.use_loops[nameless]]]
        self.failures.record(faces[nameless], self.edges.failures.reasons[edges[nameless]], loops)
        self.failures.inherit(faces, self.edges.failures, edges)
        owners, rows = members(topology.lone_vertices)
        # (n, 3), beside `topology.lone_vertices.values`.
        self.lone_points, failures = one_by_one.points(rows, topology.face_units.of(owners))
        self.failures.record(owners[rows < 0], "{} has a vertex loop without a vertex")
        self.failures.inherit(owners, failures, np.arange(len(rows)))
        # (loops,)
        self.is_rechained = self._close_loops()
        self.uses_of_edge = Ragged.grouping(topology.use_edges, len(topology.edges))
        self._segments = sums(self.edges.spans[edges], faces, len(topology.faces))
        self.failures.record(~budget.spend(topology.face_units.models, STEPS_PER_SEGMENT * self._segments), EXHAUSTED)

    def batches(self, faces: Array) -> Iterator[Array]:
        """Those of the faces that can be measured, in parts that fit in memory."""
        faces = faces[~self.failures.failed[faces]]
        return (faces[block] for block in blocks(1 + self._segments[faces], SEGMENTS_AT_ONCE))

    def _close_loops(self) -> Array:
        """Puts in order the edges of each loop that is not written head to tail. Returns which loops those are.

        The topology rules report such a loop. Its face still has an area, if there is an order that closes it.
        """
        topology = self.topology
        ends = self.edges.ends[topology.use_edges]
        ends = np.where(topology.use_senses[:, None, None] > 0, ends, ends[:, ::-1])
        leaps = lengths(ends[following(topology.use_loops), 0] - ends[:, 1])
        tolerances = np.maximum(topology.face_units.tolerances[topology.loop_faces], _JOINED)
        is_broken = anywhere(leaps > tolerances[topology.use_loops], topology.use_loops, len(tolerances))
        for loop in np.flatnonzero(is_broken).tolist():
            uses, face = topology.uses_of_loop[loop], topology.loop_faces[loop : loop + 1]
            if not self.budget.allows(
                int(topology.face_units.models[face[0]]), len(uses) * (_STEPS_PER_USE + len(uses))
            ):
                self.failures.record(face, EXHAUSTED)
            elif chain := _chain(ends[uses], tolerances[loop]):
                order, flips = chain
                topology.use_edges[uses] = topology.use_edges[uses[order]]
                topology.use_senses[uses] = topology.use_senses[uses[order]] * flips
            else:
                self.failures.record(
                    face, "the edges of loop {} do not join up", self.table.ids[topology.loop_rows[loop]]
                )
        return is_broken


def _chain(ends: Array, tolerance: float) -> tuple[Array, Array] | None:
    """For (n, 2, 3) ends of edges: an order that closes, and -1 for each edge that must be turned round for it."""
    order, flips = [0], [1]
    tip, free = ends[0, 1], np.arange(1, len(ends))
    while len(free):
        if not len(met := np.argwhere(lengths(ends[free] - tip) <= tolerance)):
            return None
        index, end = met[0].tolist()
        order.append(int(free[index]))
        flips.append(1 - 2 * end)
        tip, free = ends[free[index], 1 - end], np.delete(free, index)
    if lengths(tip - ends[0, 0]) > tolerance:
        return None
    # Most of the edges are likely to be right as they are.
    sense = 1 if sum(flips) >= 0 else -1
    return np.array(order[::sense]), sense * np.array(flips[::sense])
