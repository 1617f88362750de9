"""Writes an open shell that is closed as a closed shell, and a closed shell that is one face or flat as an open one.

Risk: a receiver may now make a solid of what was meant as a skin. A closed shell with any other gap keeps its type,
since a face may be missing.
"""

from __future__ import annotations

import numpy as np

from ...rules.results import Finding
from ..topology import listings, plane_through, points_along, tolerance_at, uses_of
from ..work import Done, NotMendedError, Recipe, Work


def _close(work: Work, findings: list[Finding]) -> Done:
    shell = work[findings[0].instance]
    if work.users(shell, "open_shell_element"):
        raise NotMendedError("an oriented open shell refers to it")
    work.document[shell.id].retype("open_shell", "closed_shell")
    return Done("wrote it as a closed shell")


def _open(work: Work, findings: list[Finding]) -> Done:
    shell = work[findings[0].instance]
    faces = [listing.face for listing in listings(shell)]
    if work.users(shell, "outer", "closed_shell_element"):
        raise NotMendedError("")
    if len(faces) > 1:
        points = np.concatenate(points_along(work, [use for face in faces for use in uses_of(face)]))
        is_flat = all(face.properties.get("_kind") == "plane" for face in faces)
        if not is_flat or plane_through(points, tolerance_at(work, faces[0])) is None:
            raise NotMendedError("")
    work.document[shell.id].retype("closed_shell", "open_shell")
    return Done("wrote it as an open shell, since it cannot enclose a volume")


OPEN, CLOSE = Recipe(("closed-shell-with-free-edges",), _open), Recipe(("open-shell-is-closed",), _close)
