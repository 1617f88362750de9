"""Groups the faces that differ into features, as a person would, and finds what each was before."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from ..box_tree import BoxTree
from ..evaluation.placements import lengths
from ..primitives import CYLINDER, PLANE, recognise
from ..ragged import Array, Ragged, connected_components, finite
from .assignment import kinds_of, pair_by_keys
from .digests import mixed
from .overlay import Cover
from .pairing import Match
from .placed import Placed, Side
from .samples import Spread, dots

# A cylinder goes all round if the centroid of its faces is nearer to its axis than this share of its radius.
_ALL_ROUND = 0.25
# Of several equal features, one has moved only if it is within so many times its size. Else it was removed.
_FARTHEST_MOVE = 2
# Features with more faces than this are only counted.
_MOST_RECOGNISED = 40


class Surface(NamedTuple):
    kind: Literal["plane", "cylinder", "other"]
    # (3,): the normal of a plane, or the axis of a cylinder. And a point of that plane or that axis.
    direction: Array
    point: Array
    # It is negative where the material lies outside the cylinder, as round a hole.
    radius: float = 0.0


class Feature(NamedTuple):
    """Faces of one side that hang together, and of which the other side has nothing."""

    # Positions in the cover.
    listed: Array
    centroid: Array
    surfaces: list[Surface]
    # The cylinders that go all round, from the narrowest. They are left out unless they share an axis.
    bores: list[Surface]


@dataclass(slots=True)
class Change:
    """Positions and directions are in the frame of the new side. With no feature, faces were only trimmed."""

    old: Feature | None = None
    new: Feature | None = None
    # (3,), if the feature has moved and is otherwise as it was.
    shift: Array | None = None
    # Positions in the old and the new cover, of which one may be missing.
    faces: list[tuple[int | None, int | None]] = field(default_factory=list[tuple[int | None, int | None]])
    # Pairs of faces beside it that keep their surface, and only have other bounds.
    trimmed: list[tuple[int, int]] = field(default_factory=list[tuple[int, int]])
    # Whether they differ only in vertices or edges that lie off them.
    is_outline: bool = False


def find_changes(old: Side, new: Side, match: Match) -> list[Change]:
    pairing, overlay, _ = match
    with np.errstate(all="ignore"):
        before = _Features(old.placed(pairing.old, pairing.motion), overlay.old, overlay.links[:, 0])
        after = _Features(new.placed(pairing.new), overlay.new, overlay.links[:, 1])
        changes = list(_paired(before, after, old.tolerance))
    owners = [
        side.neighbours([(number, each) for number, change in enumerate(changes) if (each := pick(change))])
        for side, pick in ((before, _old_of), (after, _new_of))
    ]
    rest = Change(is_outline=all(np.isfinite(each.spots.distances).all() for each in (overlay.old, overlay.new)))
    for i, j in overlay.links[
        overlay.old.is_off[overlay.links[:, 0]] | overlay.new.is_off[overlay.links[:, 1]]
    ].tolist():
        number = owners[1].get(j, owners[0].get(i))
        (rest if number is None else changes[number]).trimmed.append((i, j))
    return changes + [rest] * bool(rest.trimmed)


def _old_of(change: Change) -> Feature | None:
    return change.old


def _new_of(change: Change) -> Feature | None:
    return change.new


class _Features:
    def __init__(self, placed: Placed, cover: Cover, linked: Array) -> None:
        self.placed, self._cover = placed, cover
        is_lone = cover.is_off.copy()
        is_lone[linked] = False
        lone = np.flatnonzero(is_lone)
        self._edge_faces, keys = placed.skin.edges_of_face.take(cover.faces)
        self._edges = np.unique(mixed(keys + mixed(cover.slots[self._edge_faces])), return_inverse=True)[1]
        links = np.column_stack([self._edge_faces, len(is_lone) + self._edges])[is_lone[self._edge_faces]]
        labels = connected_components(links, len(is_lone) + len(self._edges))[lone]
        distinct, owners = np.unique(labels, return_inverse=True)
        self.spread: Spread = placed.face_spread.of(lone).united(owners, len(distinct))
        faces = Ragged.of(owners, lone, len(distinct))
        self.all = [self._feature(faces[number], self.spread.centroids[number]) for number in range(len(distinct))]

    def _feature(self, listed: Array, centroid: Array) -> Feature:
        surfaces = [self._surface(at) for at in listed.tolist()] if len(listed) <= _MOST_RECOGNISED else []
        spread, tolerance = self.placed.face_spread.of(listed), self.placed.side.tolerance
        cylinders = sorted((abs(each.radius), i) for i, each in enumerate(surfaces) if each.kind == "cylinder")
        bores: list[Surface] = []
        for _, number in cylinders:
            own = surfaces[number]
            same = [i for _, i in cylinders if abs(surfaces[i].radius - own.radius) <= tolerance]
            same = [i for i in same if lengths(beside(surfaces[i].point, own)) <= _ALL_ROUND * abs(own.radius)]
            centre = np.average(spread.centroids[same], 0, spread.areas[same])
            if number == same[0] and lengths(beside(centre, own)) < _ALL_ROUND * abs(own.radius):
                bores.append(own)
        if any(lengths(beside(centroid, each)) > _ALL_ROUND * abs(each.radius) for each in bores):
            bores = []
        return Feature(listed, centroid, surfaces, bores)

    def _surface(self, at: int) -> Surface:
        """Recognises a plane or a cylinder by its samples, so that it may be written as a B-spline."""
        chosen = self.placed.skin.samples_of_face[self._cover.faces[at]]
        samples = self.placed.samples(np.full(len(chosen), self._cover.slots[at]), chosen)
        found = recognise(samples.points, samples.normals, 2 * self.placed.side.tolerance)
        centre, axis = self.placed.face_spread.centroids[at], found.axes[0]
        if found.kinds[0] != CYLINDER:
            return Surface("plane" if found.kinds[0] == PLANE else "other", axis, centre)
        side = np.sign(finite(dots(found.distances(samples.points)[1], samples.normals)).sum())
        middle = centre - found.cylindrical(centre[None])[1][0]
        return Surface("cylinder", axis, middle, float(side * found.radii[0]))

    def neighbours(self, features: list[tuple[int, Feature]]) -> dict[int, int]:
        """Gives each face that borders on one of these numbered features the number of such a feature."""
        of_face, of_edge = np.full(len(self._cover.faces), -1), np.full(len(self._edges), -1)
        for number, feature in features:
            of_face[feature.listed] = number
        np.maximum.at(of_edge, self._edges, of_face[self._edge_faces])
        np.maximum.at(of_face, self._edge_faces, of_edge[self._edges])
        return {face: number for face, number in enumerate(of_face.tolist()) if number >= 0}

    def radii(self) -> Array:
        return np.sqrt(np.trace(self.spread.covariances, axis1=1, axis2=2).clip(0))

    def forms(self) -> Array:
        """(n, 10): lengths that only a shift leaves as they are."""
        scaled = finite(self.spread.covariances.reshape(-1, 9) / self.radii()[:, None])
        return np.column_stack([np.sqrt(self.spread.areas), scaled])


def beside(point: Array, cylinder: Surface) -> Array:
    """Gives the way from a cylinder's axis straight to a point."""
    arm = point - cylinder.point
    return arm - (arm @ cylinder.direction) * cylinder.direction


def _paired(old: _Features, new: _Features, tolerance: float) -> Iterator[Change]:
    a, b = old.spread.centroids, new.spread.centroids
    left = dict(enumerate(old.all)), dict(enumerate(new.all))
    kinds = kinds_of(old.forms(), new.forms(), tolerance)
    counts = [np.bincount(each, minlength=len(a) + len(b)) for each in kinds]
    radii = old.radii(), new.radii()
    for i, j in pair_by_keys(a, b, [(kinds[0].tolist(), kinds[1].tolist())]):
        is_sure = counts[0][kinds[0][i]] == counts[1][kinds[0][i]]
        if tolerance < (way := lengths(b[j] - a[i])) and (is_sure or way <= 2 * _FARTHEST_MOVE * radii[0][i]):
            yield _with_faces(Change(left[0].pop(i), left[1].pop(j), b[j] - a[i]), old, new)
    boxes = [centres[:, None] + own[:, None, None] * [[-1], [1]] for centres, own in zip((a, b), radii, strict=True)]
    near: list[tuple[float, int, int]] = []
    for own, others in BoxTree(boxes[1], np.zeros(len(b), dtype=int), 1).overlapping(boxes[0], 0 * kinds[0]):
        old.placed.side.spend(len(own))
        larger = np.maximum(radii[0][own], radii[1][others])
        misfits = (lengths(a[own] - b[others]) + np.abs(radii[0][own] - radii[1][others])) / larger
        near += zip(misfits.tolist(), own.tolist(), others.tolist(), strict=True)
    for misfit, i, j in sorted(near):
        if misfit < 1 and i in left[0] and j in left[1]:
            yield _with_faces(Change(left[0].pop(i), left[1].pop(j)), old, new)
    yield from (Change(old=each, faces=[(at, None) for at in each.listed.tolist()]) for each in left[0].values())
    yield from (Change(new=each, faces=[(None, at) for at in each.listed.tolist()]) for each in left[1].values())


def _with_faces(change: Change, old: _Features, new: _Features) -> Change:
    """Pairs the faces of two features: those on surfaces of one kind, by their places."""
    assert change.old
    assert change.new
    features = change.old, change.new
    a, b = old.placed.face_spread.centroids[change.old.listed], new.placed.face_spread.centroids[change.new.listed]
    a = a + (0 if change.shift is None else change.shift)
    keys = [
        [(each.kind, *(each.direction.round(2) * (each.kind == "plane")).tolist()) for each in feature.surfaces]
        if all(each.surfaces for each in features)
        else [("other",)] * len(feature.listed)
        for feature in features
    ]
    kinds = [[key[0] for key in own] for own in keys]
    pairs = pair_by_keys(a, b, [(keys[0], keys[1]), (kinds[0], kinds[1])])
    partners = dict(pairs), {j: i for i, j in pairs}
    # One exporter writes a hole as one face, and another as two.
    if change.shift is not None or (change.old.bores and change.new.bores):
        for side, (own, other) in enumerate(((a, b), (b, a))):
            for i in set(range(len(own))) - partners[side].keys():
                if len(alike := np.flatnonzero(np.array(kinds[1 - side]) == kinds[side][i])):
                    partners[side][i] = j = int(alike[lengths(other[alike] - own[i]).argmin()])
                    pairs.append((j, i) if side else (i, j))
    before, after = (each.listed.tolist() for each in features)
    change.faces = [(before[i], after[j]) for i, j in pairs]
    change.faces += [(at, None) for i, at in enumerate(before) if i not in partners[0]]
    change.faces += [(None, at) for j, at in enumerate(after) if j not in partners[1]]
    return change
