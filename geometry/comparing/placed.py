"""Bodies as an assembly places them. A piece is one body in one place."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..box_tree import BoxTree
from ..budget import COLLISION_FACTOR, Budget
from ..evaluation.placements import lengths
from ..oriented_boxes import placed_boxes
from ..ragged import Array, best, finite, position, put
from .contents import Contents
from .digests import Written
from .samples import Samples, Spread, dots, moved, scales_of, turned
from .skin import Skin

# The width of the beam in a search for what is far away. A narrow one can only overstate a distance.
BEAM = 6
# Of the budget, for each face that is tried for a point.
_STEPS_PER_TRY = 2


class TooMuchWorkError(Exception):
    pass


class Measurer:
    """Measures some contents once that is needed. `on_step` is called now and then, and may raise."""

    def __init__(self, contents: Contents, pieces: int, tolerance: float, on_step: Callable[[], None]) -> None:
        self.contents, self.tolerance, self._pieces, self._on_step = contents, tolerance, pieces, on_step
        self._budget = _WatchedBudget(contents.table.sizes, on_step)

    @cached_property
    def skin(self) -> Skin:
        skin = Skin(self.contents, self._budget, self.tolerance)
        self.renew_budget()
        return skin

    def renew_budget(self) -> None:
        # All models share it, since one may place the bodies of another many times.
        instances = self.contents.table.sizes.sum(keepdims=True) + self._pieces
        self._budget.left[:] = Budget(instances, COLLISION_FACTOR).left

    def spend(self, tries: int) -> None:
        self._on_step()
        self._budget.left -= _STEPS_PER_TRY * tries
        # What is evaluated beyond the budget is NaN, which would pass for a change.
        if (self._budget.left < 0).any():
            raise TooMuchWorkError("the budget of work is used up")


class Side:
    """One of the two shapes. Piece `i` is body `bodies[i]`, put in its place by the (4, 4) `matrices[i]`."""

    def __init__(self, measurer: Measurer, bodies: Array, matrices: Array) -> None:
        self._measurer, self.bodies, self.matrices = measurer, bodies, matrices
        self.contents, self.tolerance, self.spend = measurer.contents, measurer.tolerance, measurer.spend

    @property
    def skin(self) -> Skin:
        return self._measurer.skin

    def placed(self, pieces: Array, motions: Array | None = None, groups: Array | None = None) -> Placed:
        """`motions` is (4, 4) or (n, 4, 4). Without `groups`, the pieces are one."""
        matrices = self.matrices[pieces] if motions is None else motions @ self.matrices[pieces]
        return Placed(self, pieces, matrices, np.zeros(len(pieces), dtype=int) if groups is None else groups)


class _WatchedBudget(Budget):
    def __init__(self, instances: Array, on_step: Callable[[], None]) -> None:
        super().__init__(instances, COLLISION_FACTOR)
        self._on_step = on_step

    def spend(self, models: Array, steps: Array | float) -> Array:
        self._on_step()
        return super().spend(models, steps)


class Hits(NamedTuple):
    """As `Feet`, with the position of the piece and the face that were hit, or -1."""

    distances: Array
    points: Array
    normals: Array
    places: Array
    faces: Array

    def of(self, which: Array) -> Hits:
        return Hits(*(each[which] for each in self))


def no_hits(count: int) -> Hits:
    return Hits(np.full(count, np.inf), *np.full((2, count, 3), np.nan), *np.full((2, count), -1))


class Placed:
    """Some pieces in groups, which are searched apart. A place is a position in `pieces`."""

    def __init__(self, side: Side, pieces: Array, matrices: Array, groups: Array) -> None:
        self.side, self.pieces, self.matrices, self.groups = side, pieces, matrices, groups
        self.bodies, self.scales = side.bodies[pieces], scales_of(matrices)

    @property
    def skin(self) -> Skin:
        return self.side.skin

    @cached_property
    def listing(self) -> tuple[Array, Array]:
        """Gives the place and the face, for each face of each piece, in ascending order."""
        return self.side.contents.faces_of_body.take(self.bodies)

    def listed_at(self, places: Array, faces: Array) -> Array:
        count = len(self.side.contents.rows)
        return position(self.listing[0] * count + self.listing[1], places * count + faces)

    @cached_property
    def spread(self) -> Spread:
        return self.skin.body_spread.of(self.bodies).placed(self.matrices)

    @cached_property
    def face_spread(self) -> Spread:
        """Has an entry for each of the listing."""
        return self.skin.spread.of(self.listing[1]).placed(self.matrices[self.listing[0]])

    @cached_property
    def boxes(self) -> Array:
        return placed_boxes(self.skin.body_boxes[self.bodies], self.matrices[:, :3, :3], self.matrices[:, :3, 3])

    @cached_property
    def _tree(self) -> BoxTree:
        return BoxTree(self.boxes, self.groups, self.groups.max(initial=0) + 1)

    @cached_property
    def _inverses(self) -> Array:
        return np.linalg.inv(self.matrices)

    def local(self, points: Array, places: Array) -> Array:
        """Takes (n, 3) points into the frames of the bodies at these places."""
        return moved(points, self._inverses[places])

    def samples(self, places: Array, chosen: Array) -> Samples:
        """Takes positions in the skin's samples, and gives those samples where these places put them."""
        own, matrices = self.skin.samples.of(chosen), self.matrices[places]
        normals = turned(own.normals, matrices) / self.scales[places, None]
        return own._replace(points=moved(own.points, matrices), normals=normals, across=turned(own.across, matrices))

    def written(self, listed: Array) -> Iterator[tuple[int, Written]]:
        """Yields those of these positions in the listing that can only be compared as written, each with its face."""
        places, faces = self.listing
        for at in listed[~self.skin.is_usable[faces[listed]]].tolist():
            if own := self.skin.written.get(int(faces[at])):
                matrix = self.matrices[places[at]]
                yield at, Written(own.form, moved(own.points, matrix), turned(own.directions, matrix))

    def probes(self, places: Array, most: int) -> tuple[Array, Samples]:
        """Gives up to so many samples of each of these places, and the place of each."""
        owners, chosen = self.skin.first_probes(self.bodies[places], most)
        return places[owners], self.samples(places[owners], chosen)

    def on_faces(
        self, points: Array, places: Array, faces: Array, reach: Array, slack: Array, most: int = 0, *, thorough: bool
    ) -> Hits:
        """Works as `Skin.feet` does."""
        matrices, scales = self.matrices[places], self.scales[places]
        local = self.local(points, places)
        feet = self.skin.feet(local, faces, reach / scales, slack / scales, most, thorough=thorough)
        self.side.spend(len(points))
        normals = turned(feet.normals, matrices) / scales[:, None]
        return Hits(feet.distances * scales, moved(feet.points, matrices), normals, places, faces)

    def is_on_outline(
        self, points: Array, places: Array, faces: Array, reach: Array, *, vertices_only: bool = False
    ) -> Array:
        return self.skin.is_on_outline(
            self.local(points, places), faces, reach / self.scales[places], vertices_only=vertices_only
        )

    def under(self, samples: Samples, groups: Array, slack: Array) -> Hits:
        """Finds the face on which each sample lies, within the tolerance. One that faces its way is preferred."""
        tolerance = self.side.tolerance
        hits = self.nearest(samples.points, groups, tolerance, slack, facing=samples.normals, thorough=False)
        rest = np.flatnonzero(hits.faces < 0)
        put(hits, rest, self.nearest(samples.points[rest], groups[rest], tolerance, slack[rest]))
        return hits

    def nearest(
        self,
        points: Array,
        groups: Array,
        reach: Array | float = np.inf,
        slack: Array | float = 0.0,
        most: int = 0,
        *,
        facing: Array | None = None,
        thorough: bool = True,
    ) -> Hits:
        """Finds the nearest point of each point's group, if that is within its reach."""
        result, scores = no_hits(len(points)), np.full(len(points), np.inf)
        reach, slack = np.broadcast_to(reach, len(points)), np.broadcast_to(slack, len(points))
        for own, places, faces in self.faces_near(points, groups, reach + slack, most):
            hits = self.on_faces(points[own], places, faces, reach[own], slack[own], most, thorough=thorough)
            offered = np.where(hits.distances <= reach[own], hits.distances, np.inf)
            if facing is not None:
                offered += reach[own] * finite(lengths(hits.normals - facing[own]))
            chosen = best(-offered, own)
            chosen = chosen[offered[chosen] < scores[own[chosen]]]
            scores[own[chosen]] = offered[chosen]
            put(result, own[chosen], hits.of(chosen))
        return result

    def faces_near(
        self, points: Array, groups: Array, reach: Array, most: int = 0
    ) -> Iterator[tuple[Array, Array, Array]]:
        """Works as `BoxTree.near` does, and yields the point, the place and the face."""
        for found, places in self._tree.near(points, groups, reach, most) if len(points) and len(self.pieces) else ():
            local, margins = self.local(points[found], places), reach[found] / self.scales[places]
            for pairs, faces in self.skin.faces_near(local, self.bodies[places], margins, most):
                if len(pairs):
                    yield found[pairs], places[pairs], faces


def is_parallel(a: Array, b: Array, sine: float) -> Array:
    """Takes (n, 3) unit vectors. One that is NaN is parallel to any."""
    return ~(dots(a, b) ** 2 < 1 - sine**2)
