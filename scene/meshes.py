"""Meshes instances of stored models. Nothing is kept: a mesh is made when something shows or exports it."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from ..geometry.failures import UNFORESEEN
from ..geometry.meshing.mesh import Mesh, MeshParts
from ..geometry.meshing.mesher import mesh
from ..geometry.meshing.tolerance import Tolerance
from ..geometry.table import Collector, InstanceTable
from ..log import log_caught
from ..measurements.reading import read_contexts, read_instances
from ..progress import Progress
from ..store.connection import Store

# Small models are meshed together, up to about this many instances, since each step has a fixed cost.
_INSTANCES_AT_ONCE = 100_000
# Each helping pays that cost again. So a group gets one for so many instances, and at most the second number.
_INSTANCES_PER_HELPING, _MOST_HELPINGS = 20_000, 4

Meshes = dict[tuple[str, int], Mesh]
# For each model's key, the ids of representations, or of anything in one.
Wanted = Mapping[str, Collection[int]]


def read_meshes(store: Store, wanted: Wanted, tolerance: Tolerance, progress: Progress) -> Meshes:
    helpings = meshes_as_made(store, wanted, tolerance, progress, most_helpings=1)
    return {name: each for some in helpings for name, each in some.items()}


def meshes_as_made(
    store: Store, wanted: Wanted, tolerance: Tolerance, progress: Progress, most_helpings: int = _MOST_HELPINGS
) -> Iterator[Meshes]:
    """Yields them in several helpings, even those of one large file."""
    keys = [key for key, ids in wanted.items() if ids]
    progress.start("Meshing", sum(len(wanted[key]) for key in keys))
    for group in _groups(store, keys):
        table, contexts = InstanceTable(list(group.values())), read_contexts(store, list(group))
        rows = np.concatenate([table.rows_of(number, np.array(list(wanted[key]))) for number, key in enumerate(group)])
        names = [(key, id_) for key in group for id_ in wanted[key]]
        helpings = min(most_helpings, len(rows), 1 + len(table.ids) // _INSTANCES_PER_HELPING)
        for first in range(helpings):
            own = names[first::helpings]
            try:
                made = mesh(table, contexts, rows[first::helpings], tolerance)
            except UNFORESEEN:
                log_caught()
                made = [without_triangles(id_, "its geometry cannot be computed") for _, id_ in own]
            yield dict(zip(own, made, strict=True))
            progress.advance(len(own))


def without_triangles(id_: int, reason: str) -> Mesh:
    return MeshParts(unmeshed={id_: reason}).joined()


def _groups(store: Store, keys: list[str]) -> Iterator[dict[str, Collector]]:
    group: dict[str, Collector] = {}
    size = 0
    for key in keys:
        group[key] = read_instances(store, key)
        size += len(group[key].ids)
        if size >= _INSTANCES_AT_ONCE or key == keys[-1]:
            yield group
            group, size = {}, 0
