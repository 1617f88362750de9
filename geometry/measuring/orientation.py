"""Which faces of a shell are turned over against the rest."""

from __future__ import annotations

import numpy as np

from ..ragged import Array, connected_components, finite, sums
from .topology import Topology


def turned_faces(topology: Topology, areas: Array, volumes: Array) -> dict[int, list[int]]:
    """For each face set that has some: the ids of the faces to turn, so that all neighbours agree.

    `areas` and `volumes` are (faces,): what each face adds if its normal is as its loops run. Turning either of two
    groups would do. In a closed shell it is the one that makes the volume positive, and else the smaller.
    """
    listings, used_edges, senses = topology.listed_uses()
    sets, faces, count = topology.listed_sets, topology.listed_faces, len(topology.listed_faces)
    _, edges, sharers = np.unique(
        sets[listings] * len(topology.edges) + used_edges, return_inverse=True, return_counts=True
    )
    order = np.argsort(edges, kind="stable")
    pairs = order[sharers[edges[order]] == 2].reshape(-1, 2)
    if not (disagree := senses[pairs[:, 0]] == senses[pairs[:, 1]]).any():
        return {}
    # Each listed face is two nodes, as it is and turned over. A link joins two that agree.
    links = 2 * listings[pairs] + disagree[:, None] * [0, 1]
    as_is, turned = connected_components(np.concatenate([links, links ^ 1]), 2 * count).reshape(-1, 2).T
    is_closed = topology.table.has(topology.face_sets[sets], "closed_shell")
    is_closed &= np.isfinite(sums(volumes[faces], sets, len(topology.face_sets)))[sets]
    weights = np.where(is_closed, volumes[faces] * topology.listed_senses, finite(areas[faces]))
    # Where nothing was measured, the number of faces decides.
    ranks = sums(weights, as_is, 2 * count) + 1j * np.bincount(as_is, minlength=2 * count)
    is_split = np.isin(turned, as_is) & (as_is != turned)
    wrong = is_split & ((ranks[as_is] < ranks[turned]) | ((ranks[as_is] == ranks[turned]) & (as_is > turned)))
    result: dict[int, list[int]] = {}
    for face_set, id_ in zip(
        sets[wrong].tolist(), topology.table.ids[topology.faces[faces[wrong]]].tolist(), strict=True
    ):
        result.setdefault(face_set, []).append(id_)
    return result
