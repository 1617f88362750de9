"""Finds the placed solids that touch or come near each other, and confirms that on their exact faces.

Boxes propose pairs of solids, and then pairs of faces. Where faces lie on each other, their shared area settles it.
Otherwise a steepest descent along one face, with a line search, finds its point that is nearest to the other.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..box_tree import BoxTree
from ..collisions.collide import distinct_pairs
from ..collisions.overlaps import Pairs, find_overlaps
from ..comparing.samples import dots
from ..evaluation.placements import lengths
from ..measuring.bodies import Bodies, spread
from ..measuring.boxes import unite
from ..oriented_boxes import placed_boxes
from ..ragged import Array, best, blocks, finite, minima, sums
from .face_pairs import TOUCHING, FacePairs
from .shared_areas import SharedAreas
from .surfaces import RecognisedFaces

_FACES_AT_ONCE, _PAIRS_AT_ONCE = 50_000, 5_000
# So many samples of each face of a pair are tried as the start, beside the middle of what their boxes share.
_SAMPLES = 6
# For each pair of solids, the descent is made on so many pairs of faces: those that start nearest.
_DESCENTS = 48
_ROUNDS = 14
# The lengths that the line search tries, as multiples of the last step's.
_LADDER = np.array([3, 1, 0.3, 0.08])
# In millimetres: a descent has ended once its steps are this short.
_SETTLED = 1e-4
# In millimetres: solids overlap from this depth on, as for `no-clashes`.
_OVERLAPPING = 0.01


class Contact(NamedTuple):
    """Lengths are in millimetres."""

    # 0 if they touch or overlap.
    distance: float
    # (3,), in the frame of the second solid.
    point: Array
    # The ids of each solid's faces that lie on the other, or else of the two nearest.
    faces: tuple[list[int], list[int]]
    area: float | None = None
    overlap: float | None = None


def find_contacts(
    faces: RecognisedFaces, solids: Array, rotations: Array, locations: Array, reach: float
) -> Iterator[tuple[int, int, Contact]]:
    """Yields the positions of each two of n placed solids that are within the reach, and their contact.

    `solids` has their (n,) positions in the B-rep, and each must have a usable face. The placements are as in `Pairs`.
    """
    distinct, numbers = np.unique(solids, return_inverse=True)
    owners, listed = faces.faces_of_body.take(distinct)
    search = _Search(faces, distinct, owners, listed, reach)
    boxes = unite(search.boxes[listed], owners, len(distinct)) + np.array([[-reach], [reach]]) / 2
    # The faces of the first are looked up among those of the second, so it should have fewer.
    order = np.argsort(faces.faces_of_body.counts[solids], kind="stable")
    first, second, cases, copies = distinct_pairs(faces.brep, boxes, numbers[order], rotations[order], locations[order])
    found: dict[int, Contact] = {}
    for block in blocks(faces.faces_of_body.counts[distinct[cases.first]], _FACES_AT_ONCE):
        found |= {int(block[case]): contact for case, contact in search.contacts(cases.of(block)).items()}
    overlaps = find_overlaps(Bodies(faces.brep, owners, faces.faces[listed], len(distinct)), cases)
    for case in np.flatnonzero(overlaps.depths > _OVERLAPPING).tolist():
        known = found[case] if case in found and not found[case].distance else Contact(0, np.zeros(3), ([], []))
        found[case] = known._replace(point=overlaps.points[case], overlap=float(overlaps.depths[case]))
    for one, other, case in zip(order[first].tolist(), order[second].tolist(), copies.tolist(), strict=True):
        if case in found:
            yield one, other, found[case]


class _Search:
    def __init__(self, faces: RecognisedFaces, solids: Array, owners: Array, listed: Array, reach: float) -> None:
        self._faces, self._solids, self._listed, self._reach = faces, solids, listed, reach
        self.boxes = faces.exact.boxes + np.array([[-TOUCHING], [TOUCHING]])
        self._tree, self._areas = BoxTree(self.boxes[listed], owners, len(solids)), SharedAreas(faces)

    def contacts(self, cases: Pairs) -> dict[int, Contact]:
        owners, pairs = self._face_pairs(cases)
        areas, points = np.zeros(len(owners)), np.zeros((len(owners), 3))
        for block in blocks(np.ones(len(owners)), _PAIRS_AT_ONCE):
            areas[block], points[block] = self._areas.of(pairs.of(block))
        shared: dict[int, list[int]] = defaultdict(list)
        for pair in np.flatnonzero(areas).tolist():
            shared[int(owners[pair])].append(pair)
        found = {
            case: Contact(0, points[own[areas[own].argmax()]], pairs.ids(own), float(areas[own].sum()))
            for case, own in shared.items()
        }
        rest = np.flatnonzero(sums(areas, owners, len(cases.first))[owners] == 0)
        return found | dict(self._nearest(owners[rest], pairs.of(rest), len(cases.first)))

    def _face_pairs(self, cases: Pairs) -> tuple[Array, FacePairs]:
        owners, own = self._faces.faces_of_body.take(self._solids[cases.first])
        boxes = placed_boxes(self.boxes[own], cases.rotations[owners], cases.locations[owners])
        met = [np.empty((2, 0), dtype=int)]
        for some in self._tree.overlapping(boxes + np.array([[-self._reach], [self._reach]]), cases.second[owners]):
            met.append(np.stack(some))
            if not self._faces.brep.budget.allows(0, 100 * len(some[0])):
                break
        queries, others = np.concatenate(met, 1)
        owners = owners[queries]
        placed = Pairs(own[queries], self._listed[others], cases.rotations[owners], cases.locations[owners])
        return owners, FacePairs(self._faces, placed)

    def _nearest(self, owners: Array, pairs: FacePairs, count: int) -> Iterator[tuple[int, Contact]]:
        points, distances = np.zeros((len(owners), 3)), np.full(len(owners), np.inf)
        floors, bounds = pairs.box_gaps(), np.full(count, float(self._reach))
        # The nearest boxes come first, so that what they yield rules out most of the others.
        order = np.argsort(floors, kind="stable")
        for block in blocks(np.ones(len(order)), _PAIRS_AT_ONCE):
            own = order[block][floors[order[block]] <= bounds[owners[order[block]]] + TOUCHING]
            points[own], distances[own] = self._starts(pairs.of(own))
            bounds = np.minimum(bounds, minima(distances[own], owners[own], count))
        kept = np.flatnonzero(np.isfinite(distances) & (floors <= bounds[owners] + TOUCHING))
        kept = kept[best(-distances[kept], owners[kept], _DESCENTS)]
        owners, pairs, points, distances = owners[kept], pairs.of(kept), points[kept], distances[kept]
        for block in blocks(np.ones(len(owners)), _PAIRS_AT_ONCE):
            points[block], distances[block] = _descend(pairs.of(block), points[block], distances[block])
        own, other = pairs.on_first(points), pairs.on_second(points)
        is_touching = distances <= pairs.tolerances()
        # Of faces that are as near, those that face each other are meant.
        scores = np.where(is_touching, 0, distances) + TOUCHING * finite(dots(own.normals, other.normals)) / 10
        for pair in best(-scores, owners).tolist():
            if is_touching[pair] or distances[pair] <= self._reach + 1e-6:
                distance = 0 if is_touching[pair] else float(distances[pair])
                yield int(owners[pair]), Contact(distance, (points[pair] + other.points[pair]) / 2, pairs.ids([pair]))

    def _starts(self, pairs: FacePairs) -> tuple[Array, Array]:
        """Gives a (n, 3) point on each first face that is near the second, and how near."""
        faces, each = self._faces, np.arange(len(pairs.first))
        tried = [(each, middles := pairs.middles())]
        for is_first, own in ((True, pairs.first), (False, pairs.second)):
            counts = faces.samples_of_face.counts[own]
            # A face with very many samples is looked at only in the middle.
            owners, chosen = faces.samples_of_face.take(own[few := np.flatnonzero(counts <= 200 * _SAMPLES)])
            owners, points = few[owners], faces.samples.points[chosen]
            points = pairs.placements.of(owners).place(points) if is_first else points
            nearest = best(-lengths(points - middles[owners]), owners, _SAMPLES // 2)
            chosen = np.union1d(nearest, spread(owners, _SAMPLES // 2))
            tried.append((owners[chosen], points[chosen]))
        owners, points = map(np.concatenate, zip(*tried, strict=True))
        own = pairs.of(owners)
        points = own.on_first(points).points
        distances = finite(lengths(own.on_second(points).points - points), np.inf)
        chosen = best(-distances, owners)
        return points[chosen], distances[chosen]


def _descend(pairs: FacePairs, points: Array, distances: Array) -> tuple[Array, Array]:
    """Moves each (n, 3) point along its first face towards the second. Gives the points and their distances."""
    points, distances, active = points.copy(), distances.copy(), np.arange(len(points))
    steps = np.full(len(points), np.nan)
    for _ in range(_ROUNDS):
        own = pairs.of(active := active[distances[active] > TOUCHING / 10])
        ways = own.on_first(own.on_second(points[active]).points).points - points[active]
        # The way there and back is downhill, but where the faces are nearly tangent it is far too short.
        moving = lengths(ways) > 1e-12
        if not len(active := active[moving]):
            break
        ways, sizes = ways[moving], lengths(ways[moving])
        steps[active] = np.where(np.isnan(steps[active]), own.sizes()[moving] / 10, steps[active])
        tried = np.column_stack([sizes, steps[active, None] * _LADDER])
        own = pairs.of(active.repeat(tried.shape[1]))
        trials = points[active, None] + ways[:, None] * (tried / sizes[:, None])[..., None]
        trials = own.on_first(trials.reshape(-1, 3)).points
        found = finite(lengths(own.on_second(trials).points - trials), np.inf).reshape(tried.shape)
        each, chosen = np.arange(len(active)), found.argmin(1)
        is_better = found[each, chosen] < distances[active]
        points[active[is_better]] = trials.reshape(*tried.shape, 3)[each, chosen][is_better]
        distances[active] = np.minimum(distances[active], found[each, chosen])
        shorter = steps[active] * _LADDER[-1] / _LADDER[0]
        steps[active] = np.maximum(np.where(is_better, tried[each, chosen], 0), shorter)
        active = active[steps[active] > _SETTLED]
    return points, distances
