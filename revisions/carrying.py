"""Recognises a finding in the next revision by its faces and edges, when its fingerprint has changed with its place."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..geometry.batches.reading import triples
from ..geometry.comparing.assignment import by_key, pair_greedily
from ..geometry.comparing.contents import Contents
from ..geometry.comparing.overlay import place_digests
from ..geometry.comparing.samples import moved
from ..geometry.ragged import Array, connected_components
from ..rules.fingerprints import Successor, trace_of
from ..rules.results import Finding, ModelResult
from .sides import Sides


class _Links(NamedTuple):
    """What the two sides have in common. The parts of a side are its faces, and after them its bodies."""

    # For each side and part: a number that it shares with what it has become, or -1.
    labels: tuple[Array, Array]
    # The labels of the parts whose coordinates in the files have changed.
    moved: set[int]
    # For each side, (bodies, 4, 4): what puts each in one frame with its counterpart. It is NaN if there is none.
    frames: tuple[Array, Array]


def carried(
    sides: Sides, shifted: Sequence[tuple[int, int]], old: ModelResult, new: ModelResult
) -> dict[str, Successor]:
    """Says by their fingerprints what old findings have become.

    `shifted` pairs the faces of the features that have moved within their parts.
    """
    if not old.findings or not new.findings:
        return {}
    links = _links(sides, shifted)
    known = {each.fingerprint for each in old.findings} & {each.fingerprint for each in new.findings}
    before, after = _Located(sides, 0, old, links, known), _Located(sides, 1, new, links, known)
    found = dict(_by_edges(before, after, sides.tolerance))
    for earlier, later in by_key(before.keys.items(), after.keys.items()):
        found |= zip(_worst_first(old, earlier), map(Successor, _worst_first(new, later)), strict=False)
    return found


def _links(sides: Sides, shifted: Sequence[tuple[int, int]]) -> _Links:
    old, new = sides.shapes
    faces = np.array([len(each.contents.rows) for each in sides.shapes])
    frames = np.full((len(old.contents.roots), 4, 4), np.nan), np.full((len(new.contents.roots), 4, 4), np.nan)
    surfaces = [_surface_digests(each.contents) for each in sides.shapes]
    elsewhere, in_place = [np.array(shifted, dtype=int).reshape(-1, 2)], list[Array]()
    for pairing, overlay, _ in {id(each.overlay): each for each in sides.comparison.matches}.values():
        i, j = overlay.links.T
        before, after = np.unique([pairing.old[overlay.old.slots[i]], pairing.new[overlay.new.slots[j]]], axis=1)
        bodies = np.column_stack([old.bodies[before], new.bodies[after]])
        places = pairing.motion @ old.matrices[before], new.matrices[after]
        own = np.column_stack([overlay.old.faces[i], overlay.new.faces[j]])
        digests = [place_digests(each, sides.tolerance) for each in places]
        units = old.contents.units.millimetres[own[:, 0]], new.contents.units.millimetres[own[:, 1]]
        has_stayed = np.array_equal(digests[0], digests[1]) and np.array_equal(units[0], units[1])
        # A box whose gap has changed sides looks turned over. But its surfaces are still written as they were.
        if not has_stayed and _are_mostly_kept(surfaces[0][overlay.old.faces], surfaces[1][overlay.new.faces]):
            continue
        frames[0][bodies[:, 0]], frames[1][bodies[:, 1]] = places
        (in_place if has_stayed else elsewhere).extend([own, faces + bodies])
    count = faces[0] + len(frames[0])
    links = np.concatenate(elsewhere + in_place) + np.array([0, count])
    labels = np.full(count + faces[1] + len(frames[1]), -1)
    labels[links] = connected_components(links, len(labels))[links]
    return _Links((labels[:count], labels[count:]), set(labels[np.concatenate(elsewhere)[:, 0]].tolist()), frames)


def _surface_digests(contents: Contents) -> Array:
    """Gives 0 for a face without a surface."""
    rows = contents.table.one(contents.rows, "face_geometry")
    return contents.references.digests(rows) * (rows >= 0)


def _are_mostly_kept(old: Array, new: Array) -> bool:
    return bool(2 * np.isin(old, new[new != 0]).sum() > len(old))


class _Located:
    """The findings of one side that lie on what both have. Those that have stayed and are `known` are left out."""

    def __init__(self, sides: Sides, side: int, model: ModelResult, links: _Links, known: set[str]) -> None:
        self.findings, snapshot = model.findings, sides.snapshots[side]
        self._contents, self._frames = snapshot.contents, links.frames[side]
        self._file = next((number for number, file in enumerate(snapshot.files) if file.key == model.key), None)
        # By position: the key of a finding, or else the body of one that is about some edges of a whole shell.
        self.keys: dict[int, Hashable] = {}
        self._bodies: dict[int, int] = {}
        marked = {at for at, each in enumerate(self.findings) if trace_of(each.trace).marks}
        for at, parts in self._parts_holding(marked).items():
            finding, labels = self.findings[at], frozenset(links.labels[side][parts].tolist())
            if -1 in labels or (finding.fingerprint in known and labels.isdisjoint(links.moved)):
                continue
            if at not in marked:
                self.keys[at] = finding.rule, finding.entity, labels
            elif parts[0] >= len(self._contents.rows):
                self._bodies[at] = parts[0] - len(self._contents.rows)

    def _rows(self, named: list[tuple[int, int]]) -> tuple[Array, Array]:
        """Takes positions of findings with ids, and gives the positions and the rows."""
        owners, ids = np.array(named if self._file is not None else [], dtype=int).reshape(-1, 2).T
        return owners, self._contents.table.rows_of(self._file or 0, ids)

    def _parts_holding(self, marked: set[int]) -> dict[int, list[int]]:
        named = ([each.instance, *each.related * (at not in marked)] for at, each in enumerate(self.findings))
        owners, rows = self._rows([(at, id_) for at, ids in enumerate(named) for id_ in ids if id_])
        ends = np.append(self._contents.rows, self._contents.roots)
        # A face that is a body by itself counts as a face.
        distinct, firsts = np.unique(ends, return_index=True)
        found, rows = self._contents.references.holders(rows, ends)
        held: dict[int, list[int]] = defaultdict(list)
        for at, part in zip(owners[found].tolist(), firsts[distinct.searchsorted(rows)].tolist(), strict=True):
            held[at].append(part)
        return held

    def faulty_edges(self) -> tuple[Array, Array]:
        """Gives the position of each edge's finding, and (n, 3) the point between its ends, in the common frame."""
        table, faces = self._contents.table, self._contents.faces_of_body
        owners, rows = self._rows([(at, id_) for at in self._bodies for id_ in self.findings[at].related])
        bodies = np.array([self._bodies[at] for at in owners.tolist()], dtype=int)
        start, end = (
            triples(table, table.one(table.one(rows, each), "vertex_geometry")) for each in ("edge_start", "edge_end")
        )
        millimetres = self._contents.units.millimetres[faces.values[faces.starts[bodies]], None]
        points = moved((start + end) / 2 * millimetres, self._frames[bodies])
        is_edge = np.isfinite(points.sum(1))
        return owners[is_edge], points[is_edge]


def _by_edges(old: _Located, new: _Located, tolerance: float) -> Iterator[tuple[str, Successor]]:
    """A shell has one finding for all its free edges, so only those tell whether it is still the same fault."""
    (old_owners, before), (new_owners, after) = old.faulty_edges(), new.faulty_edges()
    if not len(before) or not len(after):
        return
    nearby: list[list[int]] = KDTree(after).query_ball_tree(KDTree(before), 2 * tolerance)
    owners: list[int] = new_owners.tolist()
    shared = Counter[tuple[int, int]](
        (i, j)
        for j, edges in zip(owners, nearby, strict=True)
        for i in {int(old_owners[edge]) for edge in edges}
        if old.findings[i].rule == new.findings[j].rule
    )
    edges = np.bincount(new_owners)
    for i, j in pair_greedily(pair for pair, _ in shared.most_common()):
        yield old.findings[i].fingerprint, Successor(new.findings[j].fingerprint, bool(shared[i, j] < edges[j]))


def _worst_first(model: ModelResult, positions: Array) -> list[str]:
    """Gives the fingerprints of the findings in these positions."""
    findings: list[Finding] = [model.findings[int(at)] for at in positions]
    findings.sort(key=lambda each: (-round(abs(each.value or 0), 6), -len(each.related)))
    return [each.fingerprint for each in findings]
