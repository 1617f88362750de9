"""Cuts a face set where it is not manifold, by giving each side its own copy of an edge or a vertex."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

from ..instance import Instance
from .grouping import joined
from .topology import Listing, Use, one, uses_of
from .work import Work


class Cut:
    """Whoever asks first for an instance in a step gets it, and `work.taken` remembers that. The others get copies."""

    def __init__(self, work: Work, faces: Sequence[Listing]) -> None:
        self._work = work
        self._uses = {listing.face: list(uses_of(listing.face)) for listing in faces}
        self._times = Counter(use.side for some in self._uses.values() for use in some)
        self._ids: dict[tuple[Hashable, Instance], int] = {}
        self._copies: dict[Instance, list[int]] = defaultdict(list)

    def fans(self, *, at_edges: bool) -> dict[tuple[Instance, Instance], int]:
        """Numbers each corner, a face and a vertex, by its fan. With `at_edges`, a branching edge joins none."""
        uses = [use for some in self._uses.values() for use in some]
        corners = [(use.face, vertex) for use in uses for vertex in (use.start, use.end)]
        links = (
            ((use.face, vertex), ("side", self._owner(use) if at_edges else None, use.side, vertex))
            for use in uses
            for vertex in (use.start, use.end)
        )
        return {corner: number for number, fan in enumerate(joined(corners, links)) for corner in fan}

    def split_vertices(self, vertices: set[Instance]) -> int:
        """Edits the edges in their place. Returns how many vertices were added."""
        fans = self.fans(at_edges=False)
        for use in (use for some in self._uses.values() for use in some):
            ends = [vertex for vertex in (use.start, use.end) if vertex in vertices]
            if new := {v.id: id_ for v in ends if (id_ := self._own(fans[use.face, v], v)) != v.id}:
                self._work.document[(use.edge or one(use.bound, "bound")).id].replace(new)
        return self._finish()

    def rebuild(self) -> dict[Instance, int]:
        """Leaves the faces nothing in common with an earlier face set, and no edge more than two. Returns their ids."""
        fans, faces = self.fans(at_edges=True), dict[Instance, int]()
        for face, uses in self._uses.items():
            faces[face] = self._own(face, face)
            for bound in face.many("bounds"):
                self._link(face, face, bound)
                self._link(face, bound, loop := one(bound, "bound"))
                for vertex in loop.many("loop_vertex"):
                    self._link(face, loop, vertex)
            for use in uses:
                holder, owner = one(use.bound, "bound"), face
                if use.listed and use.edge:
                    self._link(face, holder, use.listed)
                    holder, owner = use.edge, self._owner(use)
                    self._replace(self._own(face, use.listed), holder, self._own(owner, holder))
                for vertex in (use.start, use.end):
                    self._replace(self._own(owner, holder), vertex, self._own(fans[face, vertex], vertex))
        self._finish()
        return faces

    def ids_of(self, face: Instance, instances: Sequence[Instance]) -> list[int]:
        """Tells what has become of a face, its bounds or its loops."""
        return [self._ids[face, each] for each in instances]

    @property
    def has_boundary(self) -> bool:
        """Whether an edge of the rebuilt faces has only one use."""
        sides = Counter((self._owner(use), use.side) for some in self._uses.values() for use in some)
        return 1 in sides.values()

    @property
    def branches(self) -> bool:
        return max(self._times.values(), default=0) > 2

    def _owner(self, use: Use) -> Instance | None:
        return use.face if self._times[use.side] > 2 else None

    def _link(self, face: Instance, holder: Instance, held: Instance) -> None:
        self._replace(self._own(face, holder), held, self._own(face, held))

    def _replace(self, holder: int, old: Instance, new: int) -> None:
        if new != old.id:
            self._work.document[holder].replace({old.id: new})

    def _own(self, owner: Hashable, instance: Instance) -> int:
        if (owner, instance) not in self._ids:
            is_taken = instance.id in self._work.taken
            self._work.taken.add(instance.id)
            self._ids[owner, instance] = self._work.copy(instance.id) if is_taken else instance.id
            self._copies[instance] += [self._ids[owner, instance]] * is_taken
        return self._ids[owner, instance]

    def _finish(self) -> int:
        for original, copies in self._copies.items():
            self._work.repeat_remarks(original, copies)
        return sum(map(len, self._copies.values()))
