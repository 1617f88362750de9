"""Says which components were added, removed, moved, changed or renamed, from what became of their pieces."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Literal

import numpy as np

from ..geometry.comparing.assignment import kinds_of
from ..geometry.comparing.pairing import Match
from ..geometry.comparing.samples import moved
from ..geometry.ragged import Array, Ragged
from ..wording import rounded
from .results import ComponentChange
from .sides import LONE, Mark, Sides
from .snapshot import Component
from .words import motion_of

Entry = tuple[ComponentChange, list[Mark]]


@dataclass(slots=True)
class Succession:
    """An old component and a new one that have some pieces in common."""

    matches: list[Match] = field(default_factory=list[Match])
    # For each side, its pieces that have no match.
    left: tuple[list[int], list[int]] = field(default_factory=lambda: ([], []))
    # (4, 4), on top of the frame's: the motion that all the matches have in common, if they have moved.
    motion: Array | None = None
    is_changed: bool = False


class Components:
    def __init__(self, sides: Sides) -> None:
        self._sides, comparison = sides, sides.comparison
        self._components = [each.components for each in sides.snapshots]
        # By the numbers of the two components.
        self.successions: dict[tuple[int, int], Succession] = defaultdict(Succession)
        for match in comparison.matches:
            old, new = (dict.fromkeys(sides.owners[side][match.pairing[side]].tolist()) for side in (0, 1))
            for pair in product(old, new) if min(len(old), len(new)) == 1 else zip(old, new, strict=False):
                self.successions[pair].matches.append(match)
        # For each side, the pieces of each component that the other side lacks.
        self.lone: list[dict[int, list[int]]] = [defaultdict(list), defaultdict(list)]
        for side, pieces in enumerate((comparison.removed, comparison.added)):
            successions = {pair[side]: each for pair, each in self.successions.items()}
            for piece, owner in zip(pieces.tolist(), sides.owners[side][pieces].tolist(), strict=True):
                (successions[owner].left[side] if owner in successions else self.lone[side][owner]).append(piece)
        for each in self.successions.values():
            self._settle(each)
        self._kinds = self._kinds_of_shape() if any(self.lone) else [dict[int, int](), dict[int, int]()]
        self._kinds_present = [set(each.values()) for each in self._kinds]

    def _settle(self, succession: Succession) -> None:
        matches, sides = succession.matches, self._sides
        succession.is_changed = any(succession.left) or not all(match.overlay.is_same for match in matches)
        if any(match.is_moved for match in matches):
            motions = np.array([match.pairing.motion for match in matches])
            old = sides.shapes[0].placed(np.array([match.pairing.old[0] for match in matches]))
            corners = old.boxes.reshape(-1, 3)
            if np.ptp(moved(corners[:100], motions[:100, None]), axis=0).max() <= sides.tolerance and (
                np.abs(moved(old.spread.centroids, motions) - moved(old.spread.centroids, motions[0])).max()
                <= sides.tolerance
            ):
                succession.motion = motions[0] @ np.linalg.inv(sides.frame)
            else:
                succession.is_changed = True

    def _kinds_of_shape(self) -> list[dict[int, int]]:
        """Numbers each side's components, so that those with the same area and moments get one number."""
        numbers: list[Array] = []
        sizes: list[Array] = []
        for shape, owners in zip(self._sides.shapes, self._sides.owners, strict=True):
            distinct, own = np.unique(owners, return_inverse=True)
            numbers.append(distinct)
            spread = shape.placed(np.arange(len(own))).spread.united(own, len(distinct)) if len(own) else None
            sizes.append(spread.sizes() if spread else np.empty((0, 4)))
        kinds = kinds_of(sizes[0], sizes[1], self._sides.tolerance)
        return [dict(zip(a.tolist(), b.tolist(), strict=True)) for a, b in zip(numbers, kinds, strict=True)]

    def is_new_shape(self, side: int, component: int) -> bool:
        """Tells whether the other side has no component like this lone one."""
        return self._kinds[side][component] not in self._kinds_present[1 - side]

    def entries(self) -> Iterator[Entry]:
        for side in (1, 0):
            for number, pieces in self.lone[side].items():
                yield self._lone(side, self._components[side][number]), [Mark(side, pieces, None, LONE[side])]
        yield from self._without_shape()
        yield from self._quantities()
        partners = [Counter(pair[side] for pair in self.successions) for side in (0, 1)]
        pieces = [
            Ragged.grouping(own, len(each)) for own, each in zip(self._sides.owners, self._components, strict=True)
        ]
        for (before, after), each in self.successions.items():
            old, new = self._components[0][before], self._components[1][after]
            is_sole = partners[0][before] == partners[1][after] == 1
            if each.motion is not None:
                own = [np.concatenate([match.pairing[side] for match in each.matches]) for side in (0, 1)]
                motion = motion_of(each.motion, self._sides.spread(0, own[0]))
                marks = [Mark(side, own[side].tolist(), None, "moved") for side in (0, 1)]
                yield replace(_entry("moved", old, new, f"{_name(new)} {motion.text}"), motion=motion), marks
            whole = [
                Mark(side, pieces[side][at].tolist(), None, "unchanged") for side, at in enumerate((before, after))
            ]
            if each.is_changed:
                yield _entry("changed", old, new, f"{_name(new)} changed in shape"), whole
            if is_sole and old.name != new.name:
                yield _entry("renamed", old, new, f"{_name(old)} renamed to {_name(new)}"), whole
            if is_sole and old.quantity != new.quantity:
                yield _quantity(old, new, old.quantity, new.quantity), whole

    def _lone(self, side: int, component: Component) -> ComponentChange:
        if side:
            return _entry("added", None, component, f"{_name(component)} added")
        return _entry("removed", component, None, f"{_name(component)} removed")

    def _without_shape(self) -> Iterator[Entry]:
        """A part such as glue has only its name to go by."""
        named: list[dict[str, list[Component]]] = [defaultdict(list), defaultdict(list)]
        for own, snapshot in zip(named, self._sides.snapshots, strict=True):
            holders, shaped = {each.occurrences[:-1] for each in snapshot.components}, set(snapshot.owners.tolist())
            for number, each in enumerate(snapshot.components):
                if number not in shaped and each.occurrences and each.occurrences not in holders:
                    own[each.name].append(each)
        for name in dict.fromkeys([*named[0], *named[1]]):
            old, new = named[0][name], named[1][name]
            before, after = (sum(each.quantity for each in some) for some in (old, new))
            if not old or not new:
                yield from ((self._lone(int(bool(new)), each), []) for each in old + new)
            elif before != after:
                yield _quantity(old[0], new[0], before, after), []

    def _quantities(self) -> Iterator[Entry]:
        of_kind: list[dict[int, list[Component]]] = [defaultdict(list), defaultdict(list)]
        for side in (0, 1):
            for number, kind in self._kinds[side].items():
                of_kind[side][kind].append(self._components[side][number])
        for kind in sorted({self._kinds[side][number] for side in (0, 1) for number in self.lone[side]}):
            old, new = of_kind[0][kind], of_kind[1][kind]
            before, after = (sum(each.quantity for each in some) for some in (old, new))
            if old and new and before != after:
                yield _quantity(old[0], new[0], before, after), []


def _name(component: Component) -> str:
    return component.name or "an unnamed part"


def _entry(
    change: Literal["added", "removed", "moved", "changed", "renamed"],
    old: Component | None,
    new: Component | None,
    text: str,
) -> ComponentChange:
    paths = [list(each.path) if each else None for each in (old, new)]
    occurrences = [list(each.occurrences) if each else None for each in (old, new)]
    names = old.name if old else None, new.name if new else None
    return ComponentChange(change, *names, text, paths[0], paths[1], occurrences[0], occurrences[1])


def _quantity(old: Component, new: Component, before: float, after: float) -> ComponentChange:
    text = f"{_name(new)}: quantity {rounded(before)} -> {rounded(after)}"
    return ComponentChange("quantity", old.name, new.name, text, old_quantity=before, new_quantity=after)
