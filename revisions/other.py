"""Finds what else differs between two files: names, colours, the header, and how the shape is divided."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Literal

import numpy as np

from ..geometry.ragged import Array
from ..scene.styles import PLAIN
from ..wording import counted, some_of
from .components import Components
from .results import OtherChange
from .sides import Sides
from .snapshot import Snapshot

# One step of a screen's 256.
_SAME_COLOUR = 1 / 255


def other_changes(sides: Sides, components: Components) -> Iterator[OtherChange]:
    yield from _assembly_names(sides)
    yield from _colours(sides)
    old, new = map(_header, sides.snapshots)
    for what, before, after in zip(("unit", "schema", "exporter"), old, new, strict=True):
        if before != after:
            yield OtherChange(what, before or None, after or None, f"{what}: {before or 'none'} -> {after or 'none'}")
    # These say nothing new where components came or went.
    if not any(components.lone):
        parts = [len(np.unique(each)) for each in sides.owners]
        yield from _count("parts", *parts)
        yield from _count("solids", *(each.solids for each in sides.snapshots))
    if curves := sides.curves():
        before, after = curves
        yield OtherChange("curves", str(before), str(after), f"curves and points differ: {before:,} -> {after:,}")


def _count(what: Literal["parts", "solids"], before: int, after: int) -> Iterator[OtherChange]:
    if before != after:
        yield OtherChange(what, str(before), str(after), f"{what}: {before:,} -> {after:,}")


def _header(snapshot: Snapshot) -> tuple[str, str, str]:
    top = snapshot.top
    exporter = " / ".join(dict.fromkeys(filter(None, (top.originating_system.strip(), top.preprocessor.strip()))))
    return snapshot.unit or "", ", ".join(top.schemas), exporter


def _assembly_names(sides: Sides) -> Iterator[OtherChange]:
    """The names of parts are among the changes of components."""
    old, new = ({name for each in own.components for name in each.path[:-1]} for own in sides.snapshots)
    before, after = some_of(sorted(old - new)), some_of(sorted(new - old))
    if before or after:
        yield OtherChange("name", before or None, after or None, f"assemblies: {before or 'none'} -> {after or 'none'}")


def _colours(sides: Sides) -> Iterator[OtherChange]:
    times = Counter[tuple[str, str]]()
    for pairing, overlay, _ in {id(each.overlay): each for each in sides.comparison.matches}.values():
        old, new = (
            snapshot.colours.take(shape.bodies[pairing[side]])[1][overlay.links[:, side]]
            for side, (snapshot, shape) in enumerate(zip(sides.snapshots, sides.shapes, strict=True))
        )
        differs = (np.abs(old - new) > _SAME_COLOUR).any(1)
        times.update(zip(map(_code, old[differs]), map(_code, new[differs]), strict=True))
    if times:
        before, after = (some_of(list(dict.fromkeys(pair[side] for pair, _ in times.most_common()))) for side in (0, 1))
        yield OtherChange("colours", before, after, f"colours of {counted(times.total(), 'face')}: {before} -> {after}")


def _code(colour: Array) -> str:
    if tuple(colour.tolist()) == PLAIN:
        return "none"
    return "#" + bytes(np.rint(255 * colour[: 3 + (colour[3] < 1)]).astype(np.uint8)).hex()
