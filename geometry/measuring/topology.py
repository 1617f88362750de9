"""Which solid has which shells, faces, loops and edges, as arrays of positions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..budget import EXHAUSTED, Budget
from ..evaluation.shape import DEEPEST
from ..failures import Failures
from ..ragged import Array, Ragged, expand, position
from ..table import InstanceTable, members

# The references by which a representation holds its faces and edges.
_HOLDING = """items outer voids sbsm_boundary fbsm_faces ebwm_boundary open_shell_element closed_shell_element cfs_faces
ces_edges wire_shell_extent face_element bounds bound path_element edge_list edge_element elements children""".split()  # noqa: SIM905
_SHELL_WRAPPERS = (("open_shell_element", "orientation"), ("closed_shell_element", "orientation"))
# Of the budget, for each member of a list that is followed. It also bounds the memory that those lists take.
_STEPS_PER_MEMBER = 50
# In millimetres, for a context that states no uncertainty. Measuring, meshing, the propositions and repairs use it.
DEFAULT_TOLERANCE = 1e-6


class Context(NamedTuple):
    """The units of a representation. The one without an id is for whatever no representation holds."""

    representation: int | None
    millimetres: float
    radians: float
    # The uncertainty, in millimetres.
    tolerance: float


def complete_contexts(stated: Iterable[Sequence[Any]]) -> list[Context]:
    """Takes each shape's id, units and uncertainty as a model states them.

    One without a length unit gets the model's commonest, or else millimetres.
    """
    rows = [(id_, *(x if x and 0 < x < np.inf else None for x in sizes)) for id_, *sizes in stated]
    usual = Counter(row[1:] for row in rows if row[1]).most_common(1)
    default = usual[0][0] if usual else (1.0, None, None)
    contexts: list[Context] = []
    for id_, millimetres, radians, tolerance in [*rows, (None, *default)]:
        millimetres = millimetres or default[0] or 1.0
        tolerance = tolerance * millimetres if tolerance else DEFAULT_TOLERANCE
        contexts.append(Context(id_, millimetres, radians or 1.0, tolerance))
    return contexts


class Units(NamedTuple):
    """For each of n items."""

    models: Array
    millimetres: Array
    radians: Array
    tolerances: Array

    def of(self, which: Array) -> Units:
        return Units(*(each[which] for each in self))


class Topology:
    """`faces`, `edges`, `face_sets` and `solids` are rows of the table. The others are positions in those.

    A sense is 1 or -1. The sides of poly loops count as edges, with row -1.
    """

    def __init__(self, table: InstanceTable, contexts: Sequence[Sequence[Context]], budget: Budget) -> None:
        """Each model's contexts come in order of preference, and end with the one that has no id."""
        self.table, self._budget = table, budget
        self.faces = table.select("face", but=["oriented_face"])
        self.edges = table.select("edge", but=["oriented_edge"])
        self.face_sets = table.select(
            "connected_face_set", but=["oriented_open_shell", "oriented_closed_shell", "connected_face_sub_set"]
        )
        self.solids = table.select("manifold_solid_brep")
        self._units, self._unit_numbers = units_by_row(table, contexts)
        self.face_units, self.edge_units = self.units_of(self.faces), self.units_of(self.edges)
        self.face_failures = Failures(table.ids[self.faces])
        self._read_loops()
        self._read_face_sets()

    def units_of(self, rows: Array) -> Units:
        return self._units.of(self._unit_numbers[rows])

    def listed_uses(self) -> tuple[Array, Array, Array]:
        """Each use of an edge by a face that a face set lists: the listing, the edge, and its sense in that set.

        All three are (listed uses,).
        """
        listings, uses = self.uses_of_face.take(self.listed_faces)
        senses = self.listed_senses[listings] * self.loop_senses[self.use_loops[uses]] * self.use_senses[uses]
        return listings, self.use_edges[uses], senses

    def _read_loops(self) -> None:
        table, ids, failures = self.table, self.table.ids, self.face_failures
        faces, bounds = members(table.many(self.faces, "bounds"))
        written = table.one(bounds, "bound")
        loops, senses = table.unwrap(written, ("path_element", "orientation"))
        senses *= table.flag(bounds, "orientation")
        is_vertex = table.has(loops, "vertex_loop")
        # The faces that have a vertex loop, and the rows of those vertices.
        self.lone_vertices = Ragged.of(faces[is_vertex], table.one(loops[is_vertex], "loop_vertex"), len(self.faces))
        distinct, copies = np.unique(loops, return_inverse=True)
        lists = [table.many(distinct, name) for name in ("edge_list", "polygon")]
        sizes = (lists[0].counts + lists[1].counts)[copies]
        failures.record(faces[bounds < 0], "{} has a bound that is missing")
        bad = ~is_vertex & ((senses == 0) | (loops < 0))
        failures.record(faces[bad], "{} has no usable loop or orientation", ids[bounds[bad]])
        bad = ~is_vertex & ((lists[0].counts > 0) == (lists[1].counts > 0))[copies]
        failures.record(faces[bad], "{} has no usable edges", ids[loops[bad]])
        failures.record(faces[~self._budget.spend(self.face_units.models[faces], _STEPS_PER_MEMBER * sizes)], EXHAUSTED)

        kept = ~is_vertex & ~failures.failed[faces]
        faces, loops, copies = faces[kept], loops[kept], copies[kept]
        # (loops,)
        self.loop_faces, self.loop_bounds, self.loop_rows, self.loop_senses = faces, bounds[kept], loops, senses[kept]
        self.loops_of_face = Ragged.grouping(faces, len(self.faces))
        owners, listed = lists[0].take(copies)
        rows, senses = table.unwrap(listed, ("edge_element", "orientation"))
        edges = position(self.edges, rows)
        bad = (edges < 0) | (senses == 0)
        culprits = np.where(table.has(listed, "oriented_edge"), listed, loops[owners])[bad]
        failures.record(faces[owners[bad]], "{} leads to no usable edge", ids[culprits])
        # (edges, 2): the rows of the vertices, or of the points of a poly loop.
        self.edge_vertices = np.stack([table.one(self.edges, name) for name in ("edge_start", "edge_end")], 1)
        side_loops, sides, side_senses = self._add_sides(lists[1], copies)
        order = np.argsort(np.append(owners[~bad], side_loops), kind="stable")
        # (uses,), in the order of each loop. The sense leaves out that of the loop.
        self.use_loops = np.append(owners[~bad], side_loops)[order]
        self.use_edges = np.append(edges[~bad], sides)[order]
        self.use_senses = np.append(senses[~bad], side_senses)[order]
        self.uses_of_loop = Ragged.grouping(self.use_loops, len(loops))
        self.uses_of_face = Ragged.grouping(faces[self.use_loops], len(self.faces))

    def _add_sides(self, polygons: Ragged, copies: Array) -> tuple[Array, Array, Array]:
        """Appends the sides of poly loops to the edges. Returns the loop, the edge and the sense of each use."""
        loops, points = polygons.take(copies)
        ends = np.stack([points, points[following(loops)]], 1)
        sides, firsts, numbers = np.unique(np.sort(ends, 1), axis=0, return_index=True, return_inverse=True)
        count = len(self.edges)
        self.edges = np.append(self.edges, np.full(len(sides), -1))
        self.edge_vertices = np.concatenate([self.edge_vertices, sides])
        inherited = self.face_units.of(self.loop_faces[loops[firsts]])
        self.edge_units = Units(*map(np.append, self.edge_units, inherited))
        return loops, count + numbers.ravel(), np.where(ends[:, 0] <= ends[:, 1], 1, -1)

    def _read_face_sets(self) -> None:
        table = self.table
        sets, listed = members(table.many(self.face_sets, "cfs_faces"))
        rows, senses = table.unwrap(listed, ("face_element", "orientation"))
        faces = position(self.faces, rows)
        kept = (faces >= 0) & (senses != 0)
        sets, faces, senses, lost = sets[kept], faces[kept], senses[kept], sets[~kept]
        paid = self._budget.spend(self.face_units.models[faces], _STEPS_PER_MEMBER * self.uses_of_face.counts[faces])
        self.set_failures = Failures(table.ids[self.face_sets])
        self.set_failures.record(lost, "{} lists a face that is missing")
        self.set_failures.record(sets[~paid], EXHAUSTED)
        # (listings,): each time that a face set lists a face.
        listings = np.unique(np.stack([sets, faces, senses], 1)[paid], axis=0)
        self.listed_sets, self.listed_faces, self.listed_senses = listings.T
        self.faces_of_set = Ragged.of(self.listed_sets, self.listed_faces, len(self.face_sets))
        self.set_failures.record(self.faces_of_set.counts == 0, "{} lists no face")

        # (holdings,): each time that a representation holds a face set, in a solid or a surface model.
        shapes = table.select("shape_representation")
        holders, items = members(table.many(shapes, "items"))
        found = [members(table.many(items, name)) for name in ("outer", "voids", "sbsm_boundary", "fbsm_faces")]
        owners, shells = map(np.concatenate, zip(*found, strict=True))
        held = position(self.face_sets, table.unwrap(shells, *_SHELL_WRAPPERS)[0])
        self.holders, self.held_sets = np.unique(holders[owners[held >= 0]], return_inverse=True)[1], held[held >= 0]

        solids, voids = members(table.many(self.solids, "voids"))
        rows, senses = table.unwrap(np.append(table.one(self.solids, "outer"), voids), *_SHELL_WRAPPERS)
        # (shells,): the outer shell of each solid, and after those the voids. A missing one is face set -1.
        self.shell_solids = np.append(np.arange(len(self.solids)), solids)
        self.shell_sets, self.shell_senses = np.where(senses != 0, position(self.face_sets, rows), -1), senses


def units_by_row(table: InstanceTable, contexts: Sequence[Sequence[Context]]) -> tuple[Units, Array]:
    """Gives the units of each context, and for each row the first context that reaches it."""
    listed = [(model, context) for model, some in enumerate(contexts) for context in some]
    units = Units(np.array([model for model, _ in listed]), *np.array([context[1:] for _, context in listed]).T)
    ends = np.cumsum(list(map(len, contexts)))
    first = np.append((ends - 1).astype(np.int32).repeat(table.sizes), 0)
    ids = [np.array([each.representation for each in some[:-1]], dtype=int) for some in contexts]
    rows = np.concatenate([table.rows_of(model, some) for model, some in enumerate(ids)])
    first[rows] = np.delete(np.arange(len(listed)), ends - 1)
    # Most models have one set of units throughout.
    is_mixed = np.array([len({each[1:] for each in some}) > 1 for some in contexts])
    rows = rows[is_mixed[table.models_of(rows)]]
    for _ in range(DEEPEST):
        if not len(rows := np.unique(rows[rows >= 0])):
            break
        reached: list[Array] = []
        for attribute in _HOLDING:
            owners, targets = members(table.many(rows, attribute))
            offered = first[rows[owners]]
            reached.append(targets[offered < first[targets]])
            np.minimum.at(first, targets, offered)
        rows = np.concatenate(reached)
    return units, first


def following(owners: Array) -> Array:
    """For members in order of owner: the position of the next one, and after the last that of the first."""
    counts = np.bincount(owners)
    return np.arange(len(owners)) + np.where(expand(counts)[1] == counts[owners] - 1, 1 - counts[owners], 1)
