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

Meshes = dict[tuple[str, int], Mesh]


def read_meshes(
    store: Store, wanted: Mapping[str, Collection[int]], tolerance: Tolerance, progress: Progress
) -> Meshes:
    """`wanted` has for each model's key the ids of representations, or of anything in one. Each gets a mesh."""
    meshes: Meshes = {}
    keys = [key for key, ids in wanted.items() if ids]
    progress.start("Meshing", len(keys))
    for group in _groups(store, keys):
        table = InstanceTable(list(group.values()))
        rows = [table.rows_of(number, np.array(list(wanted[key]))) for number, key in enumerate(group)]
        names = [(key, id_) for key in group for id_ in wanted[key]]
        try:
            made = mesh(table, read_contexts(store, list(group)), np.concatenate(rows), tolerance)
        except UNFORESEEN:
            log_caught()
            made = [MeshParts(unmeshed={id_: "its geometry cannot be computed"}).joined() for _, id_ in names]
        meshes |= zip(names, made, strict=True)
        progress.advance(len(group))
    return meshes


def _groups(store: Store, keys: list[str]) -> Iterator[dict[str, Collector]]:
    group: dict[str, Collector] = {}
    size = 0
    for key in keys:
        group[key] = read_instances(store, key)
        size += len(group[key].ids)
        if size >= _INSTANCES_AT_ONCE or key == keys[-1]:
            yield group
            group, size = {}, 0
