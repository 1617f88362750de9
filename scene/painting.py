"""Gives each occurrence its styles. A part gets a copy for each way in which it looks, and all share their meshes."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from .scene import Body, Part, Placement
from .styles import Address, Style, Styles

# A part, and those of the places that styles name which lie on the way down to it.
_Visit = tuple[Part, frozenset[Address]]


def painted(tops: Sequence[Part], styles: Styles) -> tuple[list[Part], list[Part]]:
    """Returns the copies of the tops, and all the copies, each after all that it holds."""
    painter = _Painter(styles)
    visits = [painter.entering(Placement(top, np.eye(4), None), frozenset()) for top in tops]
    # Not by recursion, as an assembly may be deeper than the stack.
    pending = visits[::-1]
    done: dict[_Visit, Part] = {}
    while pending:
        part, places = visit = pending[-1]
        below = [] if visit in done else [painter.entering(each, places) for each in part.placements]
        if waiting := [each for each in dict.fromkeys(below) if each not in done]:
            pending += reversed(waiting)
        elif pending.pop() not in done:
            done[visit] = painter.copy(part, places, [done[each] for each in below])
    return [done[visit] for visit in visits], list(dict.fromkeys(done.values()))


class _Painter:
    def __init__(self, styles: Styles) -> None:
        self._styles = styles
        self._bodies: dict[Hashable, list[Body]] = {}
        self._copies: dict[Hashable, Part] = {}

    def entering(self, placement: Placement, places: frozenset[Address]) -> _Visit:
        part = placement.part
        passed = [(part.key, placement.occurrence or -1), *part.sources]
        return part, places | self._styles.places.intersection(passed)

    def copy(self, part: Part, places: frozenset[Address], held: list[Part]) -> Part:
        in_context = self._styles.holding_in(places)
        bodies = [each for body in part.bodies for each in self._painted(body, in_context)]
        if (look := (part, *bodies, *held)) not in self._copies:
            placements = [each._replace(part=own) for each, own in zip(part.placements, held, strict=True)]
            self._copies[look] = replace(part, bodies=bodies, placements=placements)
        return self._copies[look]

    def _painted(self, body: Body, in_context: list[tuple[str, Style]]) -> list[Body]:
        """Gives two bodies if only some of its faces or curves are invisible."""
        mesh, count = body.mesh, len(body.mesh.faces)
        members = np.append(mesh.faces, mesh.edges) if body.has_free_lines else mesh.faces
        colours, invisible = self._styles.of_body((body.key, body.instance), body.shapes, members, in_context)
        if not body.has_free_lines:
            invisible = np.append(invisible, np.full(len(mesh.edges), invisible.all()))
        if (look := (body, colours[:count].tobytes(), invisible.tobytes())) not in self._bodies:
            self._bodies[look] = [
                replace(
                    body,
                    mesh=mesh if kept.all() else mesh.part(kept[:count], kept[count:]),
                    colours=colours[:count][kept[:count]],
                    is_invisible=is_invisible,
                )
                for is_invisible, kept in ((False, ~invisible), (True, invisible))
                if kept.any()
            ] or [body]
        return self._bodies[look]
