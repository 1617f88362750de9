"""How far each void reaches out of the outer shell of its solid."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..ragged import Array, Ragged, anywhere, best, blocks, sums
from .bodies import Bodies, spread
from .brep import Brep

# So many points of a void are tested, besides its extremes. The distance is found for a few of those outside.
_POINTS = 24
_MEASURED = 8
_FACES_AT_ONCE = 10_000


class Protrusion(NamedTuple):
    # Positions among the topology's shells.
    void: int
    # In millimetres. 0 if it is inside, and NaN if that could not be told.
    distance: float
    point: Array


def find_protrusions(brep: Brep, measured: Array) -> Iterator[Protrusion]:
    """For each void of the solids that the mask marks."""
    topology, count = brep.topology, len(measured)
    shells_of_solid = Ragged.grouping(topology.shell_solids, count)
    solids = np.flatnonzero(measured & (shells_of_solid.counts > 1))
    owners, shells = shells_of_solid.take(solids)
    sizes = sums(topology.faces_of_set.counts[topology.shell_sets[shells]], owners, len(solids))
    for block in blocks(sizes, _FACES_AT_ONCE):
        owners, shells = shells_of_solid.take(solids[block])
        bodies = Bodies(brep, *topology.faces_of_set.take(topology.shell_sets[shells]), len(shells))
        voids = np.flatnonzero(shells >= count)
        outers = np.searchsorted(owners, owners)[voids]
        holders, probes = bodies.probes_of(voids)
        points = bodies.probes.ends[probes, 0]
        extremes = [best(sign * points[:, axis], holders) for axis in range(3) for sign in (1, -1)]
        chosen = np.unique(np.concatenate([spread(holders, _POINTS), *extremes]))
        holders, points = holders[chosen], points[chosen]
        sides = bodies.sides(points, outers[holders])
        distances = np.where(anywhere(sides != 0, holders, len(voids)), 0, np.nan)
        outside = np.flatnonzero(sides < 0)
        outside = outside[spread(holders[outside], _MEASURED)]
        found = bodies.distances(points[outside], outers[holders[outside]])
        farthest = best(found, holders[outside])
        places = np.full((len(voids), 3), np.nan)
        distances[holders[outside[farthest]]], places[holders[outside[farthest]]] = (
            found[farthest],
            points[outside[farthest]],
        )
        distances[brep.budget.left[brep.table.models_of(topology.solids[topology.shell_solids[shells[voids]]])] < 0] = (
            np.nan
        )
        yield from map(Protrusion, shells[voids].tolist(), distances.tolist(), places)
