"""Lays pieces of the two sides over each other, and finds the faces of each that the other does not cover."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..evaluation.placements import lengths
from ..ragged import Array, Ragged, anywhere, best, blocks, expand, finite, put
from .digests import Written, digests_of_rows, mixed
from .placed import BEAM, Hits, Placed, Side, is_parallel, no_hits
from .samples import LOOSE_EDGE, Samples, dots, joined, moved, samples_of

_SAMPLES_AT_ONCE = 200_000
# Two placements are one if they differ by this share of the tolerance, at the origin and this many millimetres from it.
_SAME_PLACE, _FAR = 0.05, 1e4
# Faces that overlap lie on one surface only if the sine between their normals is below this. A fillet only touches.
_SAME_SURFACE = 5e-3
# Beside an edge that the other side lacks, that side is sampled so many tolerances off, and this share of the edge.
_NEAR_STEP, _FAR_STEP = 4, 0.3
# In the search tree, the groups stand this many millimetres apart.
_APART = 1e12


class Pairing(NamedTuple):
    """Some old pieces and some new ones. The (4, 4) motion lays the old over the new."""

    old: Array
    new: Array
    motion: Array


class Spots(NamedTuple):
    """n points on the faces of a `Cover`."""

    listed: Array
    # (n, 3), in the frame of the body.
    points: Array
    # From the other side. Infinity stands for more than the tolerance.
    distances: Array

    def of(self, which: Array) -> Spots:
        return Spots(*(each[which] for each in self))


class Cover(NamedTuple):
    """One side of an overlay. It lists each face of each piece, and a slot is a position in the pairing's pieces."""

    slots: Array
    faces: Array
    # Whether some of the face lies off the other side, and whether that cannot be told.
    is_off: Array
    is_doubtful: Array
    # All the samples that lie off the other side, and the farthest of each other face.
    spots: Spots


class Overlay(NamedTuple):
    old: Cover
    new: Cover
    # (k, 2): the positions in the two covers of faces that share some of a surface.
    links: Array

    @property
    def is_same(self) -> bool:
        return not self.old.is_off.any() and not self.new.is_off.any()

    @property
    def is_sure(self) -> bool:
        return not self.old.is_doubtful.any() and not self.new.is_doubtful.any()


class Overlays:
    """Remembers its answers, since an assembly places the same parts alike many times."""

    def __init__(self, old: Side, new: Side) -> None:
        self._old, self._new = old, new
        self._known: dict[bytes, Overlay] = {}

    def of(self, pairings: Sequence[Pairing]) -> list[Overlay]:
        if not pairings:
            return []
        cases: list[list[bytes]] = [[] for _ in pairings]
        for placed, keys in self._laid_out(pairings):
            rows = np.column_stack([keys, placed.bodies.astype(np.uint64)])
            for case, own in zip(cases, np.split(rows, np.flatnonzero(np.diff(placed.groups)) + 1), strict=True):
                case.append(own.tobytes())
        names = [b"/".join(case) for case in cases]
        if unknown := {name: each for name, each in zip(names, pairings, strict=True) if name not in self._known}:
            old, new = (_Layer(*each) for each in self._laid_out(list(unknown.values())))
            self._known |= zip(unknown, _overlaid(old, new, len(unknown)), strict=True)
        return [self._known[name] for name in names]

    def _laid_out(self, pairings: Sequence[Pairing]) -> list[tuple[Placed, Array]]:
        """Gives each side's pieces in a group for each pairing, with a digest of where each lies in its group."""
        olds, news, motions = zip(*pairings, strict=True)
        old_groups, new_groups = (expand(np.array(list(map(len, each))))[0] for each in (olds, news))
        old = self._old.placed(np.concatenate(olds), np.array(motions)[old_groups], old_groups)
        new = self._new.placed(np.concatenate(news), None, new_groups)
        firsts = np.searchsorted(new_groups, np.arange(len(pairings)))
        frames = np.linalg.inv(new.matrices[firsts]) * new.scales[firsts, None, None]
        return [(each, place_digests(frames[each.groups] @ each.matrices, self._old.tolerance)) for each in (old, new)]


def place_digests(matrices: Array, tolerance: float) -> Array:
    """Hashes (n, 4, 4) placements. Those that differ by far less than the tolerance nearly always agree."""
    steps = matrices[:, :3] * [_FAR, _FAR, _FAR, 1] / (_SAME_PLACE * tolerance)
    return digests_of_rows(np.round(steps).reshape(-1, 12))


class _Layer:
    """One side of many overlays, while they are worked out. Its arrays go by the listing of the pieces."""

    def __init__(self, placed: Placed, place_keys: Array) -> None:
        self.placed, self.tolerance = placed, placed.side.tolerance
        self.places, self.faces = placed.listing
        self.groups, digests = placed.groups[self.places], placed.side.contents.digests[self.faces]
        self.keys = mixed(digests + mixed(place_keys[self.places] + mixed(self.groups)))
        self.may_have_twin = digests != 0
        self.is_due, self.is_doubtful = np.ones(len(digests), dtype=bool), np.zeros(len(digests), dtype=bool)
        self._is_off = np.zeros(len(digests), dtype=bool)
        self.links = [np.empty((0, 2), dtype=int)]
        self._spots = [Spots(np.empty(0, dtype=int), np.empty((0, 3)), np.empty(0))]
        self._strays: list[tuple[Array, Samples]] = []

    def find_twins(self, other: _Layer) -> None:
        """A face that the other side writes alike, in the same place, needs no measuring."""
        order = np.argsort(other.keys)
        twins = order[other.keys[order].searchsorted(self.keys).clip(max=len(order) - 1)]
        self.is_due = (other.keys[twins] != self.keys) | ~self.may_have_twin
        self.links.append(np.column_stack([np.arange(len(twins)), twins])[~self.is_due])

    def measure(self, other: _Layer) -> None:
        if not len(pending := np.flatnonzero(self.is_due)):
            return
        skin = self.placed.skin
        self._compare_as_written(pending[~skin.is_usable[self.faces[pending]]], other)
        pending = pending[skin.is_usable[self.faces[pending]]]
        self._look_up_outliers(pending, other)
        for block in blocks(skin.samples_of_face.counts[self.faces[pending]], _SAMPLES_AT_ONCE):
            owners, chosen = skin.samples_of_face.take(self.faces[pending[block]])
            listed = pending[block][owners]
            samples = self.placed.samples(self.places[listed], chosen)
            hits = self._look_up(listed, samples, other, self._likeliest(pending[block], other)[owners])
            self._look_beside_edges(listed, samples, hits, other)

    @cached_property
    def tree(self) -> Any:
        return KDTree(self.whereabouts(np.arange(len(self.faces))))

    def whereabouts(self, listed: Array) -> Array:
        spread = self.placed.face_spread
        return np.column_stack([spread.centroids[listed], np.sqrt(spread.areas[listed]), _APART * self.groups[listed]])

    def _likeliest(self, listed: Array, other: _Layer) -> Array:
        """Finds the other side's face that is most like each in place and area. Trying it first spares a search."""
        return other.tree.query(self.whereabouts(listed))[1]

    def _slack(self, listed: Array) -> Array:
        return self.placed.skin.gaps[self.faces[listed]] * self.placed.scales[self.places[listed]]

    def _look_up(self, listed: Array, samples: Samples, other: _Layer, hints: Array | None = None) -> Hits:
        """Notes where these samples of this side lie on the other."""
        slack, reach = self._slack(listed), np.full(len(listed), self.tolerance)
        hits = no_hits(len(listed))
        if hints is not None:
            where = other.places[hints], other.faces[hints]
            hits = other.placed.on_faces(samples.points, *where, reach, slack, thorough=False)
        missed = np.flatnonzero(~(hits.distances <= reach))
        put(hits, missed, other.placed.under(samples.of(missed), self.groups[listed[missed]], slack[missed]))
        found = np.flatnonzero(hits.faces >= 0)
        farthest = found[best(hits.distances[found], listed[found])]
        self._note(listed[farthest], samples.points[farthest], hits.distances[farthest])
        found = found[samples.is_inner[found] & is_parallel(samples.normals[found], hits.normals[found], _SAME_SURFACE)]
        keys = listed[found] * len(other.faces) + other.placed.listed_at(hits.places[found], hits.faces[found])
        self.links.append(np.column_stack(np.divmod(np.unique(keys), len(other.faces))))
        if len(off := np.flatnonzero(hits.faces < 0)):
            self._strays.append((listed[off], samples.of(off)))
        return hits

    def _look_beside_edges(self, listed: Array, samples: Samples, hits: Hits, other: _Layer) -> None:
        """A hole may lie between the other side's samples. So that side is sampled beside each edge that it lacks."""
        rim = np.flatnonzero(samples.across.any(1) & (hits.faces >= 0))
        reach = self.tolerance + self._slack(listed[rim]) + other.placed.skin.gaps[hits.faces[rim]]
        is_new = ~other.placed.is_on_outline(samples.points[rim], hits.places[rim], hits.faces[rim], reach)
        rim, reach = rim[is_new], reach[is_new]
        across = samples.across[rim]
        steps = np.concatenate([across * (_NEAR_STEP * reach / lengths(across))[:, None], _FAR_STEP * across])
        rim, steps = np.tile(rim, 4), np.concatenate([steps, -steps])
        feet = other.placed.nearest(
            samples.points[rim] + steps, self.groups[listed[rim]], lengths(steps) / 2, most=BEAM, thorough=False
        )
        feet = feet.of(feet.faces >= 0)
        theirs = other.placed.listed_at(feet.places, feet.faces)
        other._look_up(theirs, samples_of(feet.faces, feet.points, feet.normals, inner=False), self)

    def _look_up_outliers(self, pending: Array, other: _Layer) -> None:
        outliers = self.placed.skin.outliers
        owners, chosen = Ragged.grouping(outliers.faces, len(self.placed.skin.gaps)).take(self.faces[pending])
        listed, places = pending[owners], self.places[pending[owners]]
        points = moved(outliers.points[chosen], self.placed.matrices[places])
        gaps = outliers.gaps[chosen] * self.placed.scales[places]

        def is_found(reach: Array, *, vertices_only: bool) -> Array:
            found = np.zeros(len(points), dtype=bool)
            for own, theirs, faces in other.placed.faces_near(points, self.groups[listed], reach):
                found[
                    own[other.placed.is_on_outline(points[own], theirs, faces, reach[own], vertices_only=vertices_only)]
                ] = True
            return found

        # Where a face is split, a loose vertex may appear that has no counterpart. It has then moved nothing.
        has_moved = (gaps > LOOSE_EDGE) | is_found(2 * gaps.clip(max=LOOSE_EDGE), vertices_only=True)
        # The other side's may be just too near to its edge to be an outlier.
        has_moved &= ~is_found(np.full(len(points), 1.5 * self.tolerance), vertices_only=False)
        self._is_off[listed[has_moved]] = True
        self._note(listed[has_moved], points[has_moved], gaps[has_moved])

    def _compare_as_written(self, listed: Array, other: _Layer) -> None:
        """A face that cannot be measured is the same only if the other side has it number for number."""
        candidates: dict[tuple[int, int], list[tuple[int, Written]]] = defaultdict(list)
        for at, each in other.placed.written(np.flatnonzero(other.is_due)) if len(listed) else ():
            candidates[int(other.groups[at]), each.form].append((at, each))
        self.is_doubtful[listed] = True
        for at, own in self.placed.written(listed):
            for twin, theirs in candidates[int(self.groups[at]), own.form]:
                self.placed.side.spend(len(own.points))
                turns = (own.directions - theirs.directions) * np.ptp(finite(own.points), axis=0).max(initial=1)
                gaps = np.abs(np.concatenate([own.points - theirs.points, turns]))
                lacks = [np.isnan(np.concatenate(each[1:])) for each in (own, theirs)]
                if not (gaps > self.tolerance).any() and np.array_equal(lacks[0], lacks[1]):
                    self.is_doubtful[at] = False
                    self.links.append(np.array([[at, twin]]))
                    break

    def _note(self, listed: Array, points: Array, distances: Array) -> None:
        self._spots.append(Spots(listed, self.placed.local(points, self.places[listed]), distances))

    def strays(self) -> tuple[Array, Samples] | None:
        """Gives the samples that lie off the other side, without those that are not found on their own face either."""
        if not self._strays:
            return None
        listed, samples = np.concatenate([own for own, _ in self._strays]), joined(own for _, own in self._strays)
        reach = np.full(len(listed), self.tolerance / 2)
        own = self.placed.on_faces(
            samples.points, self.places[listed], samples.faces, reach, self._slack(listed), thorough=True
        )
        is_sure = own.distances <= reach
        lost = np.bincount(listed[~is_sure], minlength=len(self.faces))
        self.is_doubtful |= 2 * lost > self.placed.skin.samples_of_face.counts[self.faces]
        return listed[is_sure], samples.of(is_sure)

    def without_contacts(self, listed: Array, samples: Samples, is_divided: Array) -> Array:
        """Marks the strays that count. Where a solid was cut in two, each new face has another right against it."""
        inner = np.flatnonzero(is_divided[self.groups[listed]] & samples.is_inner)
        back = samples.of(inner)._replace(normals=-samples.normals[inner])
        hits = self.placed.under(back, self.groups[listed[inner]], self._slack(listed[inner]))
        touches = (finite(dots(hits.normals, back.normals)) > 0) & (hits.places != self.places[listed[inner]])
        is_contact = anywhere(touches, listed[inner], len(self.faces))
        return ~(is_contact & ~anywhere(~touches, listed[inner], len(self.faces)))[listed]

    def covers(self, listed: Array, points: Array, count: int) -> Iterator[tuple[Cover, int]]:
        """Yields the cover of each group, with its start in the listing. `listed` and `points` are the strays."""
        self._note(listed, points, np.full(len(listed), np.inf))
        self._is_off[listed] = True
        spots = Spots(*map(np.concatenate, zip(*self._spots, strict=True)))
        spots_of_group = Ragged.grouping(self.groups[spots.listed], count)
        slots = self.places - np.searchsorted(self.placed.groups, self.groups)
        limits: list[int] = np.searchsorted(self.groups, np.arange(count + 1)).tolist()
        for group in range(count):
            own, start = spots.of(spots_of_group[group]), limits[group]
            arrays = (each[start : limits[group + 1]] for each in (slots, self.faces, self._is_off, self.is_doubtful))
            yield Cover(*arrays, spots=own._replace(listed=own.listed - start)), start


def _overlaid(old: _Layer, new: _Layer, count: int) -> Iterator[Overlay]:
    layers = (old, new), (new, old)
    for own, other in layers:
        own.find_twins(other)
    for own, other in layers:
        own.measure(other)
    strays = {own: own.strays() for own in (old, new)}
    covers: list[Iterator[tuple[Cover, int]]] = []
    for own, other in layers:
        listed, points = np.empty(0, dtype=int), np.empty((0, 3))
        if found := strays[own]:
            is_divided = np.bincount(own.placed.groups) > np.bincount(other.placed.groups)
            if theirs := strays[other]:
                is_divided[other.groups[theirs[0]]] = False
            counts = own.without_contacts(*found, is_divided)
            listed, points = found[0][counts], found[1].points[counts]
        covers.append(own.covers(listed, points, count))
    links = np.concatenate([*old.links, np.concatenate(new.links)[:, ::-1]])
    links = np.column_stack(np.divmod(np.unique(links @ [len(new.faces), 1]), len(new.faces)))
    links_of_group = Ragged.of(old.groups[links[:, 0]], links, count)
    for group, ((before, first), (after, second)) in enumerate(zip(*covers, strict=True)):
        yield Overlay(before, after, links_of_group[group] - [first, second])
