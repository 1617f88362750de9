"""Turns a solid that is inside out, and a void that points into the material.

Risk: on a sphere or a torus, a wrong flag on one closed edge makes the face the other part of its surface. That too can
look like a solid inside out, and is then turned into a sound solid that was not meant.
"""

from __future__ import annotations

from ...instance import Instance
from ...rules.results import Finding
from ...wording import counted
from ..topology import flag, listings, one, plain_shell, turn_face
from ..work import Done, NotMendedError, Recipe, Work


def _mend(work: Work, findings: list[Finding]) -> Done:
    finding = findings[0]
    subject = work[finding.instance]
    if finding.rule == "514.WR5":
        work.document[subject.id].flip()
        return Done("turned its orientation")
    if finding.rule == "geometry.inside-out":
        _turn(work, one(subject, "outer"), wanted=True)
        return Done("turned its outer shell")
    voids = [void for void in subject.many("voids") if {void.id, plain_shell(void).id} & set(finding.related)]
    for void in voids:
        _turn(work, void, wanted=False)
    return Done(f"turned {counted(len(voids), 'void')}")


def _turn(work: Work, shell: Instance, *, wanted: bool) -> None:
    """`wanted` is the orientation that ISO 10303-514 asks of the shell."""
    plain = plain_shell(shell)
    if "_turned_faces" in plain.properties:
        raise NotMendedError("its faces disagree with each other")
    if plain.id in work.taken:
        raise NotMendedError("another solid has the same shell")
    work.taken.add(plain.id)
    if plain is not shell and flag(shell, "orientation") != wanted:
        work.document[shell.id].flip()
        return
    for listed, face, _ in dict.fromkeys(listings(plain)):
        if listed is not face:
            work.document[work.private(plain, listed)].flip()
        else:
            turn_face(work, face, normal=True, bounds=dict.fromkeys(face.many("bounds")))


# The flag of a void comes first: it may be all that is wrong.
RECIPES = Recipe(("514.WR5",), _mend), Recipe(("geometry.inside-out", "geometry.void-reversed"), _mend)
