"""Finds the rigid motion that lays some old pieces over some new ones, wholly or for the most part.

Three faces or corners that both sides have propose a motion, as in RANSAC. Probes on the exact faces then judge it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice, product

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from ..evaluation.placements import cross, lengths
from ..measuring.bodies import spread as scattered
from ..ragged import Array, Ragged, finite
from .assignment import kinds_of
from .digests import digests_of_rows
from .placed import BEAM, Placed
from .samples import Spread, dots, moved

# The triples are drawn from so many of the rarest landmarks. Each corner of one is tried on so many of its kind.
_TRIPLES, _RAREST, _TRIED = 12, 24, 48
# So many landmarks vote on each motion, and so many of the motions are tried on the faces.
_VOTERS, _FINALISTS = 200, 8
# With more faces than this in their places, whole pieces are the landmarks.
_MOST_FACES = 300_000
_PROBES, _FEW_PROBES, _PROBED_PIECES = 240, 16, 40
# So many congruences may be tried in full, for a shape that is nearly symmetric.
_MOST_CONGRUENCES = 8
_NEARLY_ALL = 0.8
_ICP_STEPS = 8
# As shares of the size: how far a landmark may miss its twin, and a probe the faces from which ICP can start.
_LANDMARK_MISS, _ICP_REACH = 3e-4, 0.02
# A frame has moved if the two then share so much of the smaller side, and the motion is what brings so much of that.
_LEAST_SHARED, _LEAST_BROUGHT = 0.3, 0.2
# It must also bring together so many times more than it parts.
_LEAST_GAIN = 8


def _are_alike(old: Placed, new: Placed) -> bool:
    """Tells whether their areas and moments allow them to be congruent."""
    a, b = _whole(old).sizes()[0], _whole(new).sizes()[0]
    return bool((np.abs(a - b) <= 4 * old.side.tolerance + 10 * _LANDMARK_MISS * a[0]).all())


def congruences(old: Placed, new: Placed) -> Iterator[Array]:
    """Yields a few (4, 4) motions that may lay the old wholly on the new. The likeliest come first, then by turn."""
    return islice(_congruences(old, new), _MOST_CONGRUENCES) if _are_alike(old, new) else iter(())


def _congruences(old: Placed, new: Placed) -> Iterator[Array]:
    a, b, size, tolerance = _whole(old), _whole(new), _size(old), old.side.tolerance
    points, _, slack = _probes(old)
    few, seen = slice(None, None, 1 + len(points) // _FEW_PROBES), set[int]()
    rough = [np.empty((0, 4, 4))]

    def untried(motions: Array) -> Array:
        """Also drops those that do not turn the moments of the old into those of the new."""
        misses = np.abs(a.placed(motions).covariances - b.covariances).max((1, 2), initial=0)
        motions = motions[misses <= size * (_ICP_REACH * size / 4 + tolerance)]
        keys: list[int] = _digests(motions, size, tolerance).tolist()
        return motions[[key not in seen and not seen.add(key) for key in keys]]

    for proposals in _proposals_for_whole(old, new):
        motions = untried(proposals)
        fits = _covered(motions, points[few], slack[few], new).all(1)
        rough.append(motions[~fits])
        for motion in motions[fits]:
            if _covered(motion[None], points, slack, new).all():
                yield motion
    for motion in _within_reach(np.concatenate(rough), points[few], new):
        motion = _refined(motion, points, slack, new)
        if _covered(motion[None], points, slack, new).all():
            yield motion


def common_frame(old: Placed, new: Placed, proposals: Sequence[Array] = ()) -> Array | None:
    """Finds a (4, 4) motion under which the two have far more in common than as they lie."""
    motions = np.concatenate([np.eye(4)[None], np.reshape(proposals, (-1, 4, 4)), _by_landmarks(old, new)])
    if len(motions) == 1:
        return None
    is_smaller = _whole(old).areas[0] <= _whole(new).areas[0]
    points, areas, slack = _probes(old if is_smaller else new)
    covered = _covered(motions if is_smaller else np.linalg.inv(motions), points, slack, new if is_smaller else old)
    # (probes, 2): each counts once, and by its area. A few small faces must not outvote a large one, nor the reverse.
    weights = finite(np.column_stack([np.ones(len(areas)) / len(areas), areas / areas.sum()]))
    gained, lost, shared = (each @ weights for each in (covered & ~covered[0], covered[0] & ~covered, covered))
    is_better = (gained > _LEAST_GAIN * lost).all(1) & (shared.max(1) >= _LEAST_SHARED)
    is_better &= gained[:, 0] >= _LEAST_BROUGHT * shared[:, 0]
    if not len(better := np.flatnonzero(is_better)):
        return None
    return motions[better[np.lexsort((_angles(motions[better]), -shared[better].sum(1).round(6)))[0]]]


def _whole(placed: Placed) -> Spread:
    return placed.spread.united(np.zeros(len(placed.pieces), dtype=int), 1)


def _size(placed: Placed) -> float:
    return float(lengths(placed.boxes[:, 1].max(0) - placed.boxes[:, 0].min(0))) + placed.side.tolerance


def _angles(motions: Array) -> Array:
    return lengths((motions[:, :3, :3] - np.eye(3)).reshape(-1, 3, 3)).max(1, initial=0)


def _least_turn_first(motions: Array) -> Array:
    return motions[np.argsort(_angles(motions).round(6), kind="stable")]


def _probes(placed: Placed) -> tuple[Array, Array, Array]:
    """Gives (n, 3) points on the faces, the area that each stands for, and its face's gap. Edges have no area."""
    largest = np.argsort(-placed.spread.areas, kind="stable")[: _PROBED_PIECES // 3]
    places = np.union1d(largest, scattered(placed.groups, _PROBED_PIECES))
    places, samples = placed.probes(places, _PROBES // len(places))
    scales, skin = placed.scales[places], placed.skin
    owners = np.unique(places * len(skin.gaps) + samples.faces, return_inverse=True)[1]
    shares = samples.is_inner / np.bincount(owners, samples.is_inner).clip(1)[owners]
    return samples.points, shares * skin.spread.areas[samples.faces] * scales**2, skin.gaps[samples.faces] * scales


def _covered(motions: Array, points: Array, slack: Array, target: Placed) -> Array:
    """(k, n): whether each motion lays each point on the target."""
    tried = moved(points, motions[:, None]).reshape(-1, 3)
    groups, slack = np.zeros(len(tried), dtype=int), np.tile(slack, len(motions))
    hits = target.nearest(tried, groups, target.side.tolerance, slack, BEAM, thorough=False)
    is_covered = hits.faces >= 0
    # Where few are missed, the quick search may be at fault.
    is_close = is_covered.reshape(len(motions), len(points)).sum(1) >= _NEARLY_ALL * len(points)
    rest = np.flatnonzero(~is_covered & is_close.repeat(len(points)))
    is_covered[rest] = target.nearest(tried[rest], groups[rest], target.side.tolerance, slack[rest]).faces >= 0
    return is_covered.reshape(len(motions), len(points))


def _proposals_for_whole(old: Placed, new: Placed) -> Iterator[Array]:
    a, b = _whole(old), _whole(new)
    yield _least_turn_first(_by_written(old, new))
    yield _fitted(a.centroids[None], b.centroids[None])
    yield _by_landmarks(old, new)
    # The faces may all be divided differently. Then only the moments and the corners are left to go by.
    axes = [np.linalg.eigh(each.covariances[0])[1].T * _size(old) for each in (a, b)]
    # The first two principal axes either way round, and either outer one alone for a shape that is round.
    signs = np.array(list(product((1, -1), repeat=2)))
    chosen = np.concatenate([np.column_stack([signs, 0 * signs[:, 0]]), np.eye(3)[::2], -np.eye(3)[::2]])[..., None]
    arms = [np.concatenate([each, -each], 1) for each in (axes[0] * np.abs(chosen), axes[1] * chosen)]
    yield _least_turn_first(_fitted(a.centroids + arms[0], b.centroids + arms[1]))
    corners = [_corners(placed, whole) for placed, whole in ((old, a), (new, b))]
    yield _by_triples(corners[0], corners[1], _size(old), old.side.tolerance)


def _by_written(old: Placed, new: Placed) -> Array:
    """A face that cannot be measured has no probes. The points to which it refers show how it has moved."""
    if not old.skin.written or not new.skin.written:
        return np.empty((0, 4, 4))
    before, after = (each.written(np.arange(len(each.listing[0]))) for each in (old, new))
    own = next((each for _, each in before), None)
    twins = islice((each for _, each in after if own and each.form == own.form), _FINALISTS)
    marks = [finite(np.concatenate([each.points, each.points[0] + each.directions])) for each in (own, *twins) if each]
    return _fitted(np.array(marks[:1] * len(marks[1:])), np.array(marks[1:])) if marks[1:] else np.empty((0, 4, 4))


def _corners(placed: Placed, whole: Spread) -> tuple[Array, Array]:
    """Gives the samples on edges that are farthest from the centroid, and (n, 2) lengths that say where each lies."""
    places, faces = placed.listing if len(placed.pieces) <= _PROBED_PIECES else np.empty((2, 0), dtype=int)
    owners, chosen = placed.skin.samples_of_face.take(faces)
    samples = placed.samples(places[owners], chosen)
    points = samples.points[~samples.is_inner]
    points = points[np.unique(digests_of_rows(points.round(6)), return_index=True)[1]]
    arms = points - whole.centroids
    farthest = np.argsort(-lengths(arms))[: 5 * _VOTERS]
    weighted = np.sqrt(dots(arms @ whole.covariances[0], arms).clip(0) / np.trace(whole.covariances[0]))
    return points[farthest], finite(np.column_stack([lengths(arms), weighted]))[farthest]


def _by_landmarks(old: Placed, new: Placed) -> Array:
    is_large = max(each.side.contents.faces_of_body.counts[each.bodies].sum() for each in (old, new)) > _MOST_FACES
    a, b = (each.spread if is_large else each.face_spread for each in (old, new))
    size = min(_size(old), _size(new))
    return _by_triples((a.centroids, a.sizes()), (b.centroids, b.sizes()), size, old.side.tolerance)


def _by_triples(old: tuple[Array, Array], new: tuple[Array, Array], size: float, tolerance: float) -> Array:
    """Each side is (n, 3) landmarks with (n, k) lengths that tell their kinds. Returns the motions with most votes."""
    a, b, miss = old[0], new[0], tolerance + _LANDMARK_MISS * size
    old_kinds, new_kinds = kinds_of(old[1], new[1], tolerance)
    of_kind = Ragged.grouping(new_kinds, max(old_kinds.max(initial=0), new_kinds.max(initial=0)) + 1)
    order = np.lexsort((-old[1][:, 0], of_kind.counts[old_kinds]))
    order = order[of_kind.counts[old_kinds[order]] > 0]
    rare, draw = order[:_RAREST], np.random.default_rng(0)
    proposals = [np.empty((0, 4, 4))]
    for first in rare[:_TRIPLES]:
        some = draw.choice(rare, 6)
        second = some[lengths(a[some] - a[first]).argmax()]
        some = draw.choice(order, 6) if len(proposals) % 2 else some
        triple = [first, second, some[lengths(cross(a[some] - a[first], a[second] - a[first])).argmax()]]
        twins = of_kind[int(old_kinds[first])][:_TRIED, None]
        for rank in (1, 2):
            candidates = of_kind[int(old_kinds[triple[rank]])][: _MOST_FACES // _TRIED]
            wanted = lengths(a[triple[:rank]] - a[triple[rank]])
            fits = (np.abs(lengths(b[twins][:, None] - b[candidates][:, None]) - wanted) <= miss).all(2)
            rows, columns = (each[:_TRIED] for each in np.nonzero(fits))
            twins = np.column_stack([twins[rows], candidates[columns]])
        proposals.append(_fitted(a[triple][None].repeat(len(twins), 0), b[twins]))
    if not len(motions := _distinct(np.concatenate(proposals), size, miss)):
        return motions
    voters = np.union1d(rare, order[scattered(np.zeros(len(order), dtype=int), _VOTERS)])
    tree = KDTree(np.column_stack([b, 2 * miss * new_kinds]))
    kinds = np.broadcast_to(2 * miss * old_kinds[voters, None], (len(motions), len(voters), 1))
    found = tree.query(np.concatenate([moved(a[voters], motions[:, None]), kinds], 2), distance_upper_bound=miss)
    misses, twins = map(np.asarray, found)
    finalists = np.lexsort((_angles(motions).round(6), -np.isfinite(misses).sum(1)))[:_FINALISTS]
    agreeing = [(motions[i], np.isfinite(misses[i]), twins[i]) for i in finalists]
    refitted = [_refitted(motion, a[voters[own]], b[theirs[own]], tolerance) for motion, own, theirs in agreeing]
    return _distinct(np.array(refitted), size, tolerance)


def _refitted(motion: Array, a: Array, b: Array, tolerance: float) -> Array:
    """Fits the motion to the pairs of (n, 3) points that agree best. The others may have moved by a hair."""
    for _ in range(3 if len(a) > 2 else 0):
        misses = lengths(moved(a, motion) - b)
        kept = misses <= max(2 * float(np.median(misses)), tolerance / 10)
        motion = _fitted(moved(a[kept], motion)[None], b[kept][None])[0] @ motion
    return motion


def _fitted(a: Array, b: Array) -> Array:
    """Finds by Kabsch's method the (k, 4, 4) motions that take (k, m, 3) points nearest to others."""
    from_, to = a.mean(1), b.mean(1)
    products = np.einsum("kmi,kmj->kij", b - to[:, None], a - from_[:, None])
    # Where the points leave a turn open, as on one line, this picks the least.
    products += np.eye(3) * (1e-12 * np.abs(products).sum((1, 2), keepdims=True) + 1e-30)
    left, _, right = np.linalg.svd(products)
    left[:, :, 2] *= np.sign(np.linalg.det(left @ right))[:, None]
    return _motions(left @ right, from_, to)


def _motions(rotations: Array, from_: Array, to: Array) -> Array:
    motions = np.tile(np.eye(4), (len(rotations), 1, 1))
    motions[:, :3, :3], motions[:, :3, 3] = rotations, to - np.einsum("kij,kj->ki", rotations, from_)
    return motions


def _distinct(motions: Array, size: float, tolerance: float) -> Array:
    return motions[np.sort(np.unique(_digests(motions, size, tolerance), return_index=True)[1])]


def _digests(motions: Array, size: float, tolerance: float) -> Array:
    return digests_of_rows(np.round(motions[:, :3] * [size, size, size, 1] / tolerance).reshape(-1, 12))


def _within_reach(motions: Array, points: Array, target: Placed) -> Array:
    """Keeps the motions that are near enough for ICP, the nearest first. Of several that are alike, it keeps one."""
    tried, reach = moved(points, motions[:, None]), _ICP_REACH * _size(target)
    flat = tried.reshape(-1, 3)
    hits = target.nearest(flat, np.zeros(len(flat), dtype=int), reach, most=BEAM, thorough=False)
    misses = hits.distances.reshape(tried.shape[:2]).max(1, initial=0)
    order = np.argsort(misses, kind="stable")[:_FINALISTS]
    kept: list[int] = []
    for each in order[np.isfinite(misses[order])].tolist():
        if (lengths(tried[kept] - tried[each]).max(1, initial=0) > reach / 4).all():
            kept.append(each)
    return motions[kept]


def _refined(motion: Array, points: Array, slack: Array, target: Placed) -> Array:
    """Improves a motion by point-to-plane ICP, for as long as that clearly helps."""
    size, groups = _size(target), np.zeros(len(points), dtype=int)
    reach, last = _ICP_REACH * size, np.inf
    for _ in range(_ICP_STEPS):
        tried = moved(points, motion)
        hits = target.nearest(tried, groups, reach, slack, BEAM, thorough=False)
        tried, hits = tried[hits.faces >= 0], hits.of(hits.faces >= 0)
        worst = hits.distances.max(initial=0)
        if not target.side.tolerance / 100 < worst < 0.8 * last:
            break
        reach, last, misses = 2 * worst, worst, hits.points - tried
        # A point that lies beside an edge is drawn straight towards it.
        is_beside = ~(np.abs(dots(misses, hits.normals)) >= hits.distances / 2)
        normals = finite(np.where(is_beside[:, None], misses / lengths(misses)[:, None], hits.normals))
        motion = _icp_step(tried, normals, dots(misses, normals), size) @ motion
    return motion


def _icp_step(points: Array, normals: Array, heights: Array, size: float) -> Array:
    """Solves for the small (4, 4) motion that moves (n, 3) points by these heights along their normals."""
    centre = points.mean(0)
    rows = np.column_stack([cross((points - centre) / size, normals), normals])
    # The least such motion, since a symmetric shape leaves some freedom.
    step = np.linalg.lstsq(rows, heights, 1e-6)[0]
    return _motions(Rotation.from_rotvec(step[None, :3] / size).as_matrix(), centre[None], (centre + step[3:])[None])[0]
