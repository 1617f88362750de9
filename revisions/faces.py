"""Lists the faces that were added, removed or modified, in groups that have a name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np

from ..geometry.comparing.features import Change, find_changes
from ..geometry.comparing.pairing import Match
from ..geometry.ragged import Array
from ..wording import counted
from .components import Components, Succession
from .results import FaceChange, ShapeChange
from .sides import LONE, Mark, Sides
from .words import describe, listed, motion_of


class FaceChanges:
    """A part that is placed many times is described once."""

    def __init__(self, sides: Sides, components: Components) -> None:
        self._sides = sides
        self.changes: list[ShapeChange] = []
        # Beside `changes`.
        self.marks: list[list[Mark]] = []
        self._faces: dict[tuple[int | None, int | None], FaceChange] = {}
        # The old and the new faces of the features that only moved.
        self.shifted: list[tuple[int, int]] = []
        alike: dict[int, dict[int, Match]] = defaultdict(dict)
        for match in sides.comparison.matches:
            if not match.overlay.is_same:
                alike[id(match.overlay)][id(match)] = match
        for matches in (list(each.values()) for each in alike.values()):
            for change in find_changes(sides.shapes[0], sides.shapes[1], matches[0]):
                self._add_feature(change, matches)
        self._described: set[tuple[int, int]] = set()
        for succession in components.successions.values():
            self._add_bodies(succession)
        for side, lone in enumerate(components.lone):
            pieces = [piece for number, own in lone.items() if components.is_new_shape(side, number) for piece in own]
            self._add_whole(side, np.unique(sides.shapes[side].bodies[pieces]), None)

    @property
    def faces(self) -> list[FaceChange]:
        return list(self._faces.values())

    def _add_feature(self, change: Change, matches: Sequence[Match]) -> None:
        pairing, overlay, _ = matches[0]
        covers, sides = (overlay.old, overlay.new), self._sides
        marked: dict[tuple[int, int, Literal["added", "removed", "modified", "trimmed"]], list[int]] = defaultdict(list)
        for pairs, is_trimmed in ((change.faces, False), (change.trimmed, True)):
            for pair in pairs:
                old, new = (None if at is None else int(own.faces[at]) for own, at in zip(covers, pair, strict=True))
                kind = self._add_face(old, new, len(self.changes), is_trimmed=is_trimmed)
                for side, at in enumerate(pair):
                    if at is not None:
                        slot, face = int(covers[side].slots[at]), int(covers[side].faces[at])
                        marked[side, slot, "trimmed" if is_trimmed else kind].append(face)
                if change.shift is not None and not is_trimmed and old is not None and new is not None:
                    self.shifted.append((old, new))
        if feature := change.new or change.old:
            point = feature.centroid
        else:
            point = sides.shapes[1].placed(pairing.new).face_spread.centroids[change.trimmed[0][1]]
        marks = [
            Mark(side, [int(match.pairing[side][slot]) for match in matches], faces, kind)
            for (side, slot, kind), faces in marked.items()
        ]
        self._add_group(describe(change, sides.tolerance), 1, int(pairing.new[0]), point, marks)

    def _add_bodies(self, succession: Succession) -> None:
        """Describes what became of whole bodies in a part that has several."""
        sides = self._sides
        for side in (0, 1):
            for piece in succession.left[side]:
                if self._is_first(side, piece):
                    bodies = sides.shapes[side].bodies[[piece]]
                    count = self._add_whole(side, bodies, len(self.changes))
                    point = sides.spread(side, np.array([piece])).centroids[0]
                    marks = [Mark(side, [piece], None, LONE[side])]
                    self._add_group(f"a body of {counted(count, 'face')} {LONE[side]}", side, piece, point, marks)
        for pairing, overlay, is_moved in succession.matches if succession.motion is None else ():
            if is_moved and self._is_first(1, piece := int(pairing.new[0])):
                for old, new in overlay.links.tolist():
                    self._add_face(int(overlay.old.faces[old]), int(overlay.new.faces[new]), len(self.changes))
                motion = motion_of(pairing.motion @ np.linalg.inv(sides.frame), sides.spread(0, pairing.old))
                marks = [Mark(side, pairing[side].tolist(), None, "moved") for side in (0, 1)]
                self._add_group(f"a body {motion.text}", 1, piece, sides.spread(1, pairing.new).centroids[0], marks)

    def _is_first(self, side: int, piece: int) -> bool:
        before = len(self._described)
        self._described.add((side, int(self._sides.shapes[side].bodies[piece])))
        return len(self._described) > before

    def _add_whole(self, side: int, bodies: Array, group: int | None) -> int:
        faces: list[int] = self._sides.snapshots[side].contents.faces_of_body.take(bodies)[1].tolist()
        for face in faces:
            self._add_face(None if side else face, face if side else None, group)
        return len(faces)

    def _add_group(self, text: str, side: int, piece: int, point: Array, marks: Iterable[Mark]) -> None:
        self.changes.append(ShapeChange(text, self._sides.component(side, piece).name, listed(point)))
        self.marks.append(list(marks))

    def _add_face(
        self, old: int | None, new: int | None, group: int | None, *, is_trimmed: bool = False
    ) -> Literal["added", "removed", "modified"]:
        kind = "added" if old is None else "removed" if new is None else "modified"
        (old_file, old_id, old_line), (new_file, new_id, new_line) = (
            (None, None, None) if face is None else snapshot.face_name(face)
            for snapshot, face in zip(self._sides.snapshots, (old, new), strict=True)
        )
        entry = FaceChange(kind, old_id, new_id, old_line, new_line, old_file, new_file, group, is_trimmed)
        self._faces.setdefault((old, new), entry)
        return kind
