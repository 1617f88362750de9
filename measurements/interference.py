"""Which components of an assembly run into each other, as they are placed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import UsageError
from ..geometry.collisions.collide import Collision, find_interferences
from ..geometry.evaluation.shape import ROUNDING
from ..geometry.measuring.brep import Brep
from ..geometry.ragged import Array, position
from ..geometry.table import InstanceTable
from ..store.connection import Store
from ..store.models import Model, list_models, read_files
from ..wording import counted_notes
from .assembly import MOST_PLACEMENTS, Body, Node, bottom_up, read_assemblies, tops_of
from .reading import brep_for_search, read_contexts, read_instances

# Such surfaces have no volume to share, so a search is complete without them.
_NO_SOLID = "which belong to no solid"
BEYOND_BUDGET = "some pairs, since the budget of work is used up"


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
    # False if some solids could not be compared, so that there may be more.
    complete: bool = True


class Step(NamedTuple):
    """An occurrence on the way down to a part, with the placement of the assembly that holds it."""

    key: str
    occurrence: int
    rotation: Array
    location: Array


class Placed(NamedTuple):
    """A point `p` of the node lies at `rotation @ p + location` in the top of the assembly."""

    node: Node
    rotation: Array
    location: Array
    path: tuple[str, ...]
    steps: tuple[Step, ...]
    # The last product definition on the way down, or else the top.
    part: Node


PlacedSolids = list[tuple[Placed, Body]]


class Search(NamedTuple):
    solids: int
    # Two placed solids, and what they share.
    overlaps: list[tuple[tuple[Placed, Body], tuple[Placed, Body], Collision]]
    left_out: Counter[str]

    @property
    def gaps(self) -> list[str]:
        """Why there may be more."""
        return [note for note in +self.left_out if not note.endswith(_NO_SOLID)]


def interferences(store: Store, model: Model, least_depth: float) -> InterferenceResult:
    """Solids of one part are not compared with each other: geometry.solids-overlap does that."""
    files, found = read_files(store, model.key), list[Interference]()
    search = search_assembly(store, model.key, files)
    for *pair, (_, _, depth, point, volume) in search.overlaps:
        first, second = (
            PlacedSolid(list(place.path), [s.occurrence for s in place.steps], files[place.node.key], body.instance)
            for place, body in pair
        )
        if depth > least_depth and first.occurrences != second.occurrences:
            found.append(Interference(first, second, depth, point, volume or 0.0))
    found.sort(key=lambda each: (-each.volume, -each.depth))
    return InterferenceResult(model.name, search.solids, found, counted_notes(search.left_out), not search.gaps)


def search_assembly(store: Store, key: str, files: Mapping[str, str]) -> Search:
    """Compares all solids that a model places. `files` has the name for the key of the model and of each file below."""
    tops, left_out = place_solids(store, key, files)
    search = Search(sum(map(len, tops)), [], left_out)
    for number, placed in read_placed(store, tops):
        _, overlaps, is_complete = find_interferences(*placed)
        left_out[BEYOND_BUDGET] += not is_complete
        search.overlaps.extend((tops[number][each.first], tops[number][each.second], each) for each in overlaps)
    return search


def place_solids(store: Store, key: str, files: Mapping[str, str]) -> tuple[list[PlacedSolids], Counter[str]]:
    """Lists the solids under each top of a model, and counts what that leaves out."""
    nodes, left_out = read_assemblies(store, list(files)), Counter[str]()
    tops = [list(_solids(top, left_out)) for top in _finite_tops(nodes, key, files.get(key, ""), left_out)]
    left_out["whatever could not be read"] += not all(m.readable and m.complete for m in list_models(store, files))
    return tops, left_out


def read_placed(store: Store, tops: Sequence[PlacedSolids]) -> Iterator[tuple[int, tuple[Brep, Array, Array, Array]]]:
    """Yields the number of each top that has several solids, with what a search among them needs.

    That is a B-rep, the positions of the n solids in it, their (n, 3, 3) rotations and their (n, 3) locations.
    """
    several = {number: solids for number, solids in enumerate(tops) if len(solids) > 1}
    if not (keys := sorted({place.node.key for solids in several.values() for place, _ in solids})):
        return
    table, contexts = InstanceTable([read_instances(store, key) for key in keys]), read_contexts(store, keys)
    numbers = {key: number for number, key in enumerate(keys)}
    for number, solids in several.items():
        brep = brep_for_search(table, contexts, len(solids))
        models, ids = np.array([(numbers[place.node.key], body.instance) for place, body in solids]).T
        rotations, locations = np.array([p.rotation for p, _ in solids]), np.array([p.location for p, _ in solids])
        yield number, (brep, position(brep.topology.solids, table.rows_of(models, ids)), rotations, locations)


def _finite_tops(nodes: Sequence[Node], key: str, name: str, left_out: Counter[str]) -> list[Node]:
    sizes: dict[Node, int] = {}
    for node in bottom_up(nodes):
        sizes[node] = 1 + len(node.solids) + sum(sizes[use.node] for use in node.uses)
    in_model = [node for node in nodes if node.key == key]
    left_out["an assembly that contains itself"] += any(node not in sizes for node in in_model)
    tops = [top for top in tops_of(in_model) if top in sizes]
    if sum(sizes[top] for top in tops) > MOST_PLACEMENTS:
        raise UsageError(f"{name} places more than {MOST_PLACEMENTS:,} shapes. Examine its subassemblies.")
    return tops


def _solids(top: Node, left_out: Counter[str]) -> Iterator[tuple[Placed, Body]]:
    pending = [Placed(top, np.eye(3), np.zeros(3), (top.name,), (), top)]
    while pending:
        node, rotation, location, path, steps, part = place = pending.pop()
        left_out[f"{path[-1]}, whose file is not loaded"] += not node.is_whole
        left_out[f"the surfaces of {path[-1]}, {_NO_SOLID}"] += bool(node.surfaces)
        for body in node.solids:
            left_out[f"a solid of {path[-1] or 'the model'} that has no volume"] += not body.volume
            left_out[f"a solid of {path[-1]} that is only a mesh"] += bool(body.volume and body.is_tessellated)
            if body.volume and not body.is_tessellated:
                yield place, body
        for use in reversed(node.uses):
            is_part = use.instance is not None
            names = (*path, use.node.name) if is_part else path
            if not np.allclose(use.rotation @ use.rotation.T, np.eye(3), atol=ROUNDING):
                left_out[f"{names[-1]}, whose placement is missing or scales it"] += 1
                continue
            further = steps if use.instance is None else (*steps, Step(node.key, use.instance, rotation, location))
            frame = rotation @ use.rotation, rotation @ use.location + location
            pending.append(Placed(use.node, *frame, names, further, use.node if use.node.is_definition else part))
