"""Compares two shapes. docs/revisions.md describes the method."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..ragged import Array
from .deviation import Deviation, largest_deviation
from .motions import common_frame, congruences
from .overlay import Overlays, Pairing
from .pairing import Match, Matching
from .placed import Side

# If parts that occur once and are written alike in one place have this share of the area, the frame has not moved.
_ANCHORED = 1 / 8
# A shape that is nearly symmetric has many motions to try in full. They share so many faces, within these limits.
_FACES_TRIED, _TRIALS = 2000, (3, 16)
_MIRROR = np.diag([-1.0, 1, 1, 1])


class Comparison(NamedTuple):
    # (4, 4): takes the whole old side into the frame of the new. None if the frame has not moved.
    frame: Array | None
    matches: list[Match]
    # The pieces of each side that have no match.
    removed: Array
    added: Array
    deviation: Deviation | None
    is_mirrored: bool


class Congruence(NamedTuple):
    is_same: bool = False
    # Only if it is not the same too.
    is_mirrored: bool = False
    # Whether they differ at most in their hand, and in vertices or edges that lie off their faces.
    has_same_faces: bool = False
    is_sure: bool = True


def compare(old: Side, new: Side, names: Sequence[Sequence[str]]) -> Comparison:
    """`names` has for each side the name of each piece's part. Raises `TooMuchWorkError`."""
    overlays, trials = Overlays(old, new), _trials(old)
    # The motions that fit all the probes, and yet not the whole.
    near: list[Array] = []

    def unchanged_under(frame: Array) -> Matching:
        matching = Matching(old, new, names, overlays, frame)
        matching.match_unchanged()
        return matching

    def congruent_under(start: Array) -> Matching | None:
        for motion in islice(congruences(old.placed(np.arange(len(old.bodies)), start), after), trials - len(near)):
            if (found := unchanged_under(motion @ start)).is_complete:
                return found
            near.append(motion @ start)
        return None

    with np.errstate(all="ignore"):
        matching = unmoved = unchanged_under(np.eye(4))
        before, after = (side.placed(np.arange(len(side.bodies))) for side in (old, new))
        is_mirrored = False
        if all(each.any() for each in matching.is_left) and not _is_anchored(old, new, matching):
            if congruent := congruent_under(np.eye(4)):
                matching = congruent
            elif congruent_under(_MIRROR):
                is_mirrored = True
            elif (frame := common_frame(before, after, [m for m in near if np.linalg.det(m) > 0])) is not None:
                matching = unchanged_under(frame)
        matching.match_the_rest()
        removed, added = map(np.flatnonzero, matching.is_left)
        frame = None if matching is unmoved else matching.frame
        return Comparison(frame, matching.matches, removed, added, largest_deviation(old, new, matching), is_mirrored)


def are_same(old: Side, new: Side) -> bool:
    """Tells only whether the two are the same as they lie."""
    matching = Matching(old, new, (), Overlays(old, new), np.eye(4))
    matching.match_unchanged()
    return matching.is_complete


def congruence(old: Side, new: Side) -> Congruence:
    """Tells whether one body lies on another under some motion. Raises `TooMuchWorkError`."""
    one, overlays, result = np.arange(1), Overlays(old, new), Congruence()
    with np.errstate(all="ignore"):
        for is_mirrored, start in ((False, np.eye(4)), (True, _MIRROR)):
            for motion in islice(congruences(old.placed(one, start), new.placed(one)), _trials(old)):
                [overlay] = overlays.of([Pairing(one, one, motion @ start)])
                if not overlay.is_sure:
                    result = result._replace(is_sure=False)
                elif overlay.is_same:
                    return Congruence(not is_mirrored, is_mirrored, True)
                elif all(np.isfinite(cover.spots.distances).all() for cover in (overlay.old, overlay.new)):
                    result = result._replace(has_same_faces=True)
    return result


def _trials(side: Side) -> int:
    return int(np.clip(_FACES_TRIED // max(side.contents.faces_of_body.counts[side.bodies].sum(), 1), *_TRIALS))


def _is_anchored(old: Side, new: Side, matching: Matching) -> bool:
    digests: list[list[int]] = [side.contents.body_digests[side.bodies].tolist() for side in (old, new)]
    times = Counter(digests[0]) + Counter(digests[1])
    anchors = [
        before
        for pairing, _, _ in matching.matches
        for before, after in zip(pairing.old.tolist(), pairing.new.tolist(), strict=False)
        if digests[0][before] == digests[1][after] != 0 and times[digests[0][before]] == 2
    ]
    areas = old.skin.body_spread.areas[old.bodies]
    return bool(areas[anchors].sum() >= _ANCHORED * areas.sum())
