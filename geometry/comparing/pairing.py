"""Works out which old piece became which new one. Names repeat and drift, so shape and place come first."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..box_tree import BoxTree
from ..evaluation.placements import lengths
from ..ragged import Array, anywhere, connected_components, finite, sums
from .assignment import by_key, kinds_of, pair_by_keys, pair_greedily
from .motions import common_frame, congruences
from .overlay import Overlay, Overlays, Pairing, place_digests
from .placed import Placed, Side
from .samples import dots, moved

# As a share of a piece's size: how far apart two centroids may be for the pieces to be tried as the same.
_SAME_CENTROID = 2e-3
_NEAREST_TRIED = 3
_PROBES = 48
# A piece has become others if they cover this share of it, or else one whose box shares this much of both boxes.
_MOSTLY_COVERED, _MOSTLY_OVERLAPPING = 0.6, 0.4
# The same name nearly makes up for that.
_SAME_NAME = 0.36


class Match(NamedTuple):
    """`is_moved` says that the pairing's motion is not that of the whole frame."""

    pairing: Pairing
    overlay: Overlay
    is_moved: bool = False

    @property
    def change(self) -> Literal["same", "moved", "changed"]:
        return "changed" if not self.overlay.is_same else "moved" if self.is_moved else "same"


class Matching:
    """Matches the pieces once the (4, 4) `frame` has moved the old side. `names` has the part's name of each piece."""

    def __init__(self, old: Side, new: Side, names: Sequence[Sequence[str]], overlays: Overlays, frame: Array) -> None:
        self._sides, self._names, self._overlays, self.frame = (old, new), names, overlays, frame
        self._tolerance = old.tolerance
        self.matches: list[Match] = []
        # For each side, whether each piece has no match yet.
        self.is_left = [np.ones(len(side.bodies), dtype=bool) for side in self._sides]

    @property
    def is_complete(self) -> bool:
        return not any(each.any() for each in self.is_left)

    def _match_alike(self) -> None:
        """Matches the pieces that are written alike and lie in the same place. That needs no measuring."""
        if left := self._left():
            keys = [
                zip(each.side.contents.body_digests[each.bodies].tolist(), self._places(each), strict=True)
                for each in left
            ]
            numbered = [
                [(piece, key) for piece, key in zip(each.pieces.tolist(), own, strict=True) if key[0]]
                for each, own in zip(left, keys, strict=True)
            ]
            pairs = (pair for some in by_key(*numbered) for pair in zip(*some, strict=False))
            self._accept([self._pairing(*pair) for pair in pairs])

    def match_unchanged(self) -> None:
        """Matches what has the same faces in the same place, one piece to one or several to several."""
        self._match_alike()
        # Several pieces may have one centroid. Those that are surely the same come first.
        for rank, demand in (*((rank, "sure") for rank in range(_NEAREST_TRIED)), (0, "same")):
            while (left := self._left()) and self._accept(self._with_same_centroids(*left, rank), demand):
                pass
        if left := self._left():
            self._accept([pairing for pairing, is_covered in self._clusters(*left) if is_covered])

    def match_the_rest(self) -> None:
        if left := self._left():
            self._match_moved(*left)
        if left := self._left():
            self._accept([pairing for pairing, _ in self._clusters(*left)], "any")
        if left := self._left():
            self._accept([self._realigned(*pair) for pair in self._successors(*left)], "any")

    def _left(self) -> tuple[Placed, Placed] | None:
        """Gives the pieces without a match, if both sides have some."""
        old, new = map(np.flatnonzero, self.is_left)
        return (self._sides[0].placed(old, self.frame), self._sides[1].placed(new)) if len(old) and len(new) else None

    def _places(self, placed: Placed) -> list[int]:
        return place_digests(placed.matrices, self._tolerance).tolist()

    def _names_of(self, side: int, placed: Placed) -> list[str]:
        pieces: list[int] = placed.pieces.tolist()
        return [self._names[side][piece] for piece in pieces]

    def _pairing(self, old: int | Array, new: int | Array, motion: Array | None = None) -> Pairing:
        """`motion` comes on top of the frame's."""
        return Pairing(np.array([old]), np.array([new]), self.frame if motion is None else motion @ self.frame)

    def _accept(self, pairings: Sequence[Pairing], demand: str = "same") -> int:
        """Keeps those whose pieces are still free and meet the demand: `any`, `same` or `sure`. Counts them."""
        before = len(self.matches)
        overlays = self._overlays.of(pairings)
        # Many pairings share one overlay.
        is_met = {
            key: demand == "any" or (each.is_same and (demand == "same" or each.is_sure))
            for key, each in {id(each): each for each in overlays}.items()
        }
        for pairing, overlay in zip(pairings, overlays, strict=True):
            if is_met[id(overlay)] and self.is_left[0][pairing.old].all() and self.is_left[1][pairing.new].all():
                self.is_left[0][pairing.old] = self.is_left[1][pairing.new] = False
                self.matches.append(Match(pairing, overlay, pairing.motion is not self.frame))
        return len(self.matches) - before

    def _with_same_centroids(self, old: Placed, new: Placed, rank: int) -> list[Pairing]:
        a, b = (np.column_stack([each.spread.centroids, each.spread.sizes()]) for each in (old, new))
        misses, nearest = (np.asarray(each)[:, 0] for each in KDTree(b).query(a, [rank + 1]))
        near = np.flatnonzero(misses <= 3 * self._tolerance + _SAME_CENTROID * a[:, 3])
        return [self._pairing(old.pieces[i], new.pieces[nearest[i]]) for i in near]

    def _clusters(self, old: Placed, new: Placed) -> Iterator[tuple[Pairing, bool]]:
        """Groups the pieces that lie on each other. Tells of each group whether one side covers the other's probes."""
        links, is_whole, count = [np.empty((0, 2), dtype=int)], list[Array](), len(old.pieces)
        for own, other, first, second in ((old, new, 0, count), (new, old, count, 0)):
            size = len(own.pieces)
            places, samples = own.probes(np.arange(size), _PROBES)
            hits = other.under(samples, 0 * places, own.skin.gaps[samples.faces] * own.scales[places])
            is_whole.append(~anywhere(hits.faces < 0, places, size))
            # A face that only rests against another belongs to a neighbour.
            faces_alike = ~(dots(samples.normals, hits.normals) < 0) | is_whole[-1][places]
            is_shared, areas = (hits.faces >= 0) & faces_alike, own.skin.spread.areas[samples.faces]
            is_covered = sums(areas * is_shared, places, size) >= _MOSTLY_COVERED * sums(areas, places, size)
            kept = is_shared & samples.is_inner & is_covered[places]
            links.append(np.column_stack([first + places[kept], second + hits.places[kept]]))
        labels: list[int] = connected_components(np.concatenate(links), count + len(new.pieces)).tolist()
        for before, after in by_key(enumerate(labels[:count]), enumerate(labels[count:])):
            is_covered = bool(is_whole[0][before].all() or is_whole[1][after].all())
            yield Pairing(old.pieces[before], new.pieces[after], self.frame), is_covered

    def _match_moved(self, old: Placed, new: Placed) -> None:
        kinds = [each.tolist() for each in kinds_of(old.spread.sizes(), new.spread.sizes(), self._tolerance)]
        names = self._names_of(0, old), self._names_of(1, new)
        digests = [each.side.contents.body_digests[each.bodies].tolist() for each in (old, new)]

        def keys(*more: Sequence[Sequence[Hashable]]) -> tuple[list[Hashable], list[Hashable]]:
            before, after = (
                list[Hashable](zip(*(each[side] for each in (kinds, *more)), strict=True)) for side in (0, 1)
            )
            return before, after

        a, b = old.spread.centroids, new.spread.centroids
        pairs = pair_by_keys(a, b, [keys(names, digests), keys(names), keys(digests), keys()])
        by_placements: list[Pairing] = []
        for i, j in pairs:
            motion = _between(old.matrices[i], new.matrices[j])
            if _is_rigid(motion) and lengths(moved(a[i], motion) - b[j]) <= _SAME_CENTROID * old.spread.areas[i] ** 0.5:
                by_placements.append(self._pairing(old.pieces[i], new.pieces[j], motion))
        self._accept(by_placements)
        pairs = [(i, j) for i, j in pairs if self.is_left[0][old.pieces[i]]]
        self._accept([self._pairing(old.pieces[i], new.pieces[j], _shift(b[j] - a[i])) for i, j in pairs])
        # For two bodies: the motion between their own frames that lays one on the other, if there is one.
        found: dict[tuple[int, int], list[Array]] = {}
        for i, j in [(i, j) for i, j in pairs if self.is_left[0][old.pieces[i]]]:
            pieces, bodies = (old.pieces[i], new.pieces[j]), (int(old.bodies[i]), int(new.bodies[j]))
            known = [_between(old.matrices[i], new.matrices[j] @ each) for each in found.get(bodies, ())]
            for motion in filter(_is_rigid, known if bodies in found else congruences(*self._alone(*pieces))):
                if self._accept([self._pairing(*pieces, motion)]):
                    found[bodies] = [np.linalg.inv(new.matrices[j]) @ motion @ old.matrices[i]]
                    break
            found.setdefault(bodies, [])

    def _alone(self, old: int, new: int) -> tuple[Placed, Placed]:
        return self._sides[0].placed(np.array([old]), self.frame), self._sides[1].placed(np.array([new]))

    def _successors(self, old: Placed, new: Placed) -> Iterator[tuple[int, int]]:
        """Pairs pieces that have little in common but their place, or a name that no other has."""
        names = self._names_of(0, old), self._names_of(1, new)
        scores: dict[tuple[int, int], float] = {}
        a, b = (each.boxes + self._tolerance * np.array([[-1], [1]]) for each in (old, new))
        for own, others in BoxTree(b, new.groups, 1).overlapping(a, old.groups):
            old.side.spend(len(own))
            common = (np.minimum(a[own, 1], b[others, 1]) - np.maximum(a[own, 0], b[others, 0])).prod(1)
            shares = common / (np.diff(a[own], axis=1).prod((1, 2)) + np.diff(b[others], axis=1).prod((1, 2)) - common)
            for i, j, share in zip(own.tolist(), others.tolist(), finite(shares).tolist(), strict=True):
                scores[i, j] = share + (names[0][i] == names[1][j]) * _SAME_NAME
        # A name tells which part is meant only if it stands for one body on each side.
        named = [
            set(zip(own, side.bodies.tolist(), strict=True)) for own, side in zip(self._names, self._sides, strict=True)
        ]
        counts = [Counter(name for name, _ in each) for each in named]
        before, after = (
            [name if counts[0][name] == counts[1][name] == 1 else side for name in names[side]] for side in (0, 1)
        )
        for pair in pair_by_keys(old.spread.centroids, new.spread.centroids, [(before, after)]):
            scores[pair] = max(scores.get(pair, 0), _MOSTLY_OVERLAPPING)
        if all(len(side.bodies) == 1 for side in self._sides):
            scores[0, 0] = 1
        likely = [pair for pair, score in scores.items() if score >= _MOSTLY_OVERLAPPING]
        for i, j in pair_greedily(sorted(likely, key=lambda pair: -scores[pair])):
            yield int(old.pieces[i]), int(new.pieces[j])

    def _realigned(self, old: int, new: int) -> Pairing:
        """A piece may have moved as well as changed."""
        if all(len(side.bodies) == 1 for side in self._sides):
            return self._pairing(old, new)
        before, after = self._alone(old, new)
        by_placements = after.matrices @ np.linalg.inv(before.matrices)
        return self._pairing(old, new, common_frame(before, after, list(filter(_is_rigid, by_placements))))


def _between(old: Array, new: Array) -> Array:
    """Gives the motion that turns one (4, 4) placement into another."""
    return new @ np.linalg.inv(old)


def _is_rigid(motion: Array) -> bool:
    turn = motion[:3, :3]
    return bool(np.abs(turn @ turn.T - np.eye(3)).max() < 1e-6 and np.linalg.det(turn) > 0)


def _shift(by: Array) -> Array:
    motion = np.eye(4)
    motion[:3, 3] = by
    return motion
