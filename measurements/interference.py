"""Which components of an assembly run into each other, as they are placed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import UsageError
from ..geometry.collide import find_interferences
from ..geometry.evaluation.shape import ROUNDING
from ..geometry.ragged import Array
from ..geometry.table import InstanceTable
from ..store.connection import Store
from ..store.models import Model
from .assembly import MOST_PLACEMENTS, Body, Node, bottom_up, counted_notes, read_assemblies, read_files, tops_of
from .reading import read_contexts, read_instances


@dataclass(frozen=True, slots=True)
class PlacedSolid:
    # The names of the products from the top of the assembly down to the part, and the ids of the occurrences between.
    path: list[str]
    occurrences: list[int]
    # The name of the model that holds the solid, and its id there.
    model: str
    instance: int


@dataclass(frozen=True, slots=True)
class Interference:
    """Lengths are in millimetres, in the frame of the assembly's top."""

    first: PlacedSolid
    second: PlacedSolid
    # A ball of this diameter, about `point`, is inside both.
    depth: float
    point: list[float]
    # An estimate of what they share.
    volume: float


@dataclass(frozen=True, slots=True)
class InterferenceResult:
    model: str
    # How many placed solids were compared.
    solids: int
    # The largest first.
    interferences: list[Interference]
    not_checked: list[str]


class _Placed(NamedTuple):
    node: Node
    rotation: Array
    location: Array
    path: tuple[str, ...]
    occurrences: tuple[int, ...]


def interferences(store: Store, model: Model, least_depth: float) -> InterferenceResult:
    """Solids of one part are not compared with each other: geometry.solids-overlap does that."""
    files = read_files(store, model.key)
    nodes = read_assemblies(store, list(files))
    left_out = Counter[str]()
    found: list[Interference] = []
    count = 0
    tops = [list(_solids(top, left_out)) for top in _finite_tops(nodes, model, left_out)]
    keys = sorted({place.node.key for solids in tops if len(solids) > 1 for place, _ in solids})
    table, contexts = InstanceTable([read_instances(store, key) for key in keys]), read_contexts(store, keys)
    numbers = {key: number for number, key in enumerate(keys)}
    for solids in tops:
        count += len(solids)
        if len(solids) < 2:
            continue
        rows = np.concatenate(
            [table.rows_of(numbers[place.node.key], np.array([body.instance])) for place, body in solids]
        )
        rotations, locations = np.array([p.rotation for p, _ in solids]), np.array([p.location for p, _ in solids])
        _, overlaps, is_complete = find_interferences(table, contexts, rows, rotations, locations)
        left_out["some pairs, since the budget of work is used up"] += not is_complete
        for *pair, depth, point, volume in overlaps:
            first, second = (
                PlacedSolid(list(place.path), list(place.occurrences), files[place.node.key], body.instance)
                for place, body in (solids[index] for index in pair)
            )
            if depth > least_depth and first.occurrences != second.occurrences:
                found.append(Interference(first, second, depth, point, volume or 0.0))
    notes = counted_notes(left_out)
    return InterferenceResult(model.name, count, sorted(found, key=lambda each: (-each.volume, -each.depth)), notes)


def _finite_tops(nodes: Sequence[Node], model: Model, left_out: Counter[str]) -> list[Node]:
    sizes: dict[Node, int] = {}
    for node in bottom_up(nodes):
        sizes[node] = 1 + len(node.solids) + sum(sizes[use.node] for use in node.uses)
    own = [node for node in nodes if node.key == model.key]
    left_out["an assembly that contains itself"] += any(node not in sizes for node in own)
    tops = [top for top in tops_of(own) if top in sizes]
    if sum(sizes[top] for top in tops) > MOST_PLACEMENTS:
        raise UsageError(f"{model.name} places more than {MOST_PLACEMENTS:,} shapes. Examine its subassemblies.")
    return tops


def _solids(top: Node, left_out: Counter[str]) -> Iterator[tuple[_Placed, Body]]:
    pending = [_Placed(top, np.eye(3), np.zeros(3), (top.name,), ())]
    while pending:
        node, rotation, location, path, occurrences = place = pending.pop()
        left_out[f"{path[-1]}, whose file is not loaded"] += not node.is_whole
        left_out[f"the surfaces of {path[-1]}, which belong to no solid"] += bool(node.surfaces)
        for body in node.solids:
            left_out[f"a solid of {path[-1]} that has no volume"] += not body.volume
            left_out[f"a solid of {path[-1]} that is only a mesh"] += bool(body.volume and body.is_tessellated)
            if body.volume and not body.is_tessellated:
                yield place, body
        for use in reversed(node.uses):
            is_part = use.instance is not None
            names = (*path, use.node.name) if is_part else path
            if not np.allclose(use.rotation @ use.rotation.T, np.eye(3), atol=ROUNDING):
                left_out[f"{names[-1]}, whose placement is missing or scales it"] += 1
                continue
            further = occurrences if use.instance is None else (*occurrences, use.instance)
            pending.append(
                _Placed(use.node, rotation @ use.rotation, rotation @ use.location + location, names, further)
            )
