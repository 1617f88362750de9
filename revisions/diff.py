"""Puts together what changed between two snapshots."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ..geometry.comparing.placed import TooMuchWorkError
from ..geometry.failures import UNFORESEEN
from ..log import log_caught
from ..rules.fingerprints import Successor
from ..rules.results import ModelResult
from ..wording import counted, some_of
from .carrying import carried
from .components import Components
from .faces import FaceChanges
from .other import other_changes
from .pmi import pmi_changes
from .results import Deviation, DiffResult
from .sides import Mark, Sides
from .snapshot import Snapshot
from .words import listed, motion_of, summary_of


class Diff:
    """`result` lacks only the findings. If the shapes defeat the comparison, it says so, and `sides` is None."""

    def __init__(
        self, old: Snapshot, new: Snapshot, tolerance: float | None = None, seconds: float | None = None
    ) -> None:
        self.result = result = DiffResult(old.top.name, new.top.name, "unknown")
        result.old_totals, result.new_totals = old.totals, new.totals
        self.sides: Sides | None = None
        # Beside the result's components, and beside its changes.
        self.component_marks: list[list[Mark]] = []
        self.change_marks: list[list[Mark]] = []
        self._shifted: list[tuple[int, int]] = []
        try:
            with np.errstate(all="ignore"):
                self._describe(Sides(old, new, tolerance, seconds))
        except (TooMuchWorkError, *UNFORESEEN) as error:
            log_caught()
            cause = str(error) if isinstance(error, TooMuchWorkError) else "their geometry cannot be computed"
            result.not_compared = [f"the shapes, since {cause}"]
        result.summary = summary_of(result)

    def _describe(self, sides: Sides) -> None:
        comparison, (old, new) = sides.comparison, sides.snapshots
        components = Components(sides)
        entries, faces = list(components.entries()), FaceChanges(sides, components)
        other, doubts = [*pmi_changes(sides, faces.faces), *other_changes(sides, components)], list(_doubts(sides))
        # Nothing below can run out of time, so the result is filled in whole or not at all.
        result, self.sides = self.result, sides
        result.tolerance, result.mirrored = sides.tolerance, comparison.is_mirrored
        result.motion = None if comparison.frame is None else motion_of(comparison.frame)
        if found := comparison.deviation:
            name = sides.snapshots[found.side].face_name(found.face)
            side = "new" if found.side else "old"
            result.deviation = Deviation(round(found.distance, 9), listed(found.point), side, *name)
        elif comparison.matches:
            result.deviation = Deviation(0.0)
        result.components, self.component_marks = [each for each, _ in entries], [marks for _, marks in entries]
        result.changes, result.faces, result.other = faces.changes, faces.faces, other
        self.change_marks, self._shifted = faces.marks, faces.shifted
        if _are_copies(old, new):
            result.shape, result.components = "same", []
            return
        result.not_compared = list(dict.fromkeys([*old.gaps, *new.gaps, *doubts]))
        has_lone = len(comparison.removed) or len(comparison.added)
        if has_lone or any(match.change != "same" for match in comparison.matches):
            result.shape = "changed"
        elif not result.not_compared:
            result.shape = "moved" if result.motion else "same"

    def carried(self, old: ModelResult, new: ModelResult) -> dict[str, Successor]:
        """Says by their fingerprints what the old findings have become whose place has changed."""
        return carried(self.sides, self._shifted, old, new) if self.sides else {}

    def share_kept(self) -> tuple[float, int]:
        """Tells what share of the larger side's faces the other has too, whole or trimmed, and how many that is."""
        if not (sides := self.sides):
            return 0, 0
        overlays = [match.overlay for match in sides.comparison.matches]
        kept = min(sum(len(np.unique(each.links[:, side])) for each in overlays) for side in (0, 1))
        return kept / max(
            int(each.contents.faces_of_body.counts[each.bodies].sum()) or 1 for each in sides.shapes
        ), kept


def _are_copies(old: Snapshot, new: Snapshot) -> bool:
    contents = [[each.top.sha256, *sorted(file.sha256 for file in each.files)] for each in (old, new)]
    is_whole = all(file.readable and not file.edited for file in old.files + new.files)
    return contents[0] == contents[1] and is_whole and not old.lacks_a_file and not new.lacks_a_file


def _doubts(sides: Sides) -> Iterator[str]:
    if not any(len(shape.bodies) for shape in sides.shapes):
        old, new = (shape.contents.digest_of_all() for shape in sides.shapes)
        if old != new:
            yield "their geometry, which differs, but holds no faces, meshes or curves"
    for side, (snapshot, shape) in enumerate(zip(sides.snapshots, sides.shapes, strict=True)):
        covers = {id(each.overlay): each.overlay.new if side else each.overlay.old for each in sides.comparison.matches}
        by_file: dict[str, list[str]] = defaultdict(list)
        for face in sorted({face for each in covers.values() for face in each.faces[each.is_doubtful].tolist()}):
            file, instance, line = snapshot.face_name(face)
            reason = shape.skin.unusable.get(face, "its own points are not found on it")
            by_file[file].append(f"#{instance} (line {line}: {reason})")
        for file, names in by_file.items():
            yield f"{counted(len(names), 'face')} of {file} that cannot be measured: {some_of(names)}"
