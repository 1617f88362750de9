"""Turns normals and bounds, until each face agrees with its surface and with its neighbours.

That leaves two solutions for each connected piece, one the reverse of the other. A closed shell takes the one that
points outwards, and any other the one that turns fewer flags.

Risk: a sheet of which most faces are wrong is made to agree with those. And a loop that runs the wrong way round more
than half a sphere or a torus is taken for the smaller part, turned over.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

from ...instance import Instance
from ...log import log_caught
from ...rules.results import Finding
from ...wording import counted
from ..round_edges import turn_round_edges
from ..topology import Listing, listings, turn_face, uses_by_side, uses_of
from ..work import Done, NotMendedError, Recipe, Work

_AGAINST, _INCONSISTENT = "geometry.face-against-surface", "inconsistent-face-orientation"
# Stands for all the faces that cannot be turned, since another face set has them too.
_FIXED = None
# What can be turned: a face, or an oriented face.
_Unit = Instance | None


def _face_sets(work: Work, finding: Finding) -> tuple[int, ...]:
    """Names the face set of a finding, with all that share a face with it."""
    subject = work[finding.instance]
    first = next(iter(work.above([subject], "connected_face_set")), None)
    return work.joined_sets[first] if first else (subject.id,)


def _mend(work: Work, findings: list[Finding]) -> Done:
    sets = [work[id_] for id_ in _face_sets(work, findings[0])]
    listed = {s: listings(s) if "connected_face_set" in s.labels else [Listing(s, s, True)] for s in sets}
    faces = list(dict.fromkeys(listing.face for some in listed.values() for listing in some))
    if turned := turn_round_edges(work, faces, {finding.instance for finding in findings}):
        return Done(f"turned {counted(turned, 'edge')} on a closed curve")
    wrong = _bounds_against_surface(findings, faces, listed)
    times = Counter(listing.face for some in listed.values() for listing in some)
    units = {
        listing: listing.listed if listing.listed is not listing.face or times[listing.face] == 1 else _FIXED
        for some in listed.values()
        for listing in some
    }
    links = _links(listed, units, wrong)
    is_turned, doubts = dict[_Unit, bool](), list[str]()
    for unit in (each for each in [_FIXED, *units.values()] if each not in is_turned):
        piece = _spread(unit, links)
        try:
            is_turned |= _chosen(work, piece, wrong, sets, links)
        except NotMendedError as error:
            log_caught()
            doubts.append(str(error))
            is_turned |= dict.fromkeys(piece, False)
            wrong -= {
                bound for each in piece if each for bound in wrong if bound[0] in (each, each.one("face_element"))
            }
    count = 0
    for face in faces:
        normal = is_turned.get(face, False)
        bounds = [bound for bound in dict.fromkeys(face.many("bounds")) if normal != ((face, bound) in wrong)]
        turn_face(work, face, normal=normal, bounds=bounds)
        count += normal or bool(bounds)
    for unit in (each for each, turned in is_turned.items() if turned and each and "oriented_face" in each.labels):
        work.document[unit.id].flip()
        count += 1
    if not count:
        raise NotMendedError(doubts[0] if doubts else "the geometry does not tell which flag is wrong")
    return Done(
        f"turned flags of {counted(count, 'face')}", bool(doubts) or any(f.severity != "error" for f in findings)
    )


def _bounds_against_surface(
    findings: Sequence[Finding], faces: Sequence[Instance], listed: dict[Instance, list[Listing]]
) -> set[tuple[Instance, Instance]]:
    """The rule leaves a hole that disagrees with the next face to the other rule, so those are added."""
    named = {f.instance for f in findings if f.rule == _AGAINST and f.severity == "error" and not f.undecided}
    shells = {finding.instance for finding in findings if finding.rule == _INCONSISTENT}
    pairs = (uses for shell, some in listed.items() if shell.id in shells for uses in uses_by_side(some).values())
    at_odds = {use.bound for uses in pairs if len(uses) == 2 and uses[0].forward == uses[1].forward for use in uses}
    return {
        (face, bound)
        for face in faces
        for bound in face.many("bounds")
        if bound.id in face.properties.get("_reversed_bounds", ())
        and (face.id in named or (bound in at_odds and "_outer_reversed" not in face.properties))
    }


def _links(
    listed: dict[Instance, list[Listing]], units: dict[Listing, _Unit], wrong: set[tuple[Instance, Instance]]
) -> dict[_Unit, list[tuple[_Unit, bool]]]:
    """For each unit, its neighbours, and whether just one of the two must be turned once the wrong bounds are."""
    links: dict[_Unit, list[tuple[_Unit, bool]]] = defaultdict(list)
    for shell, some in listed.items():
        sides: dict[Hashable, list[tuple[_Unit, bool]]] = defaultdict(list)
        for listing in some if not shell.labels.isdisjoint(("open_shell", "closed_shell")) else ():
            for use in uses_of(listing.face):
                sides[use.side].append(
                    (units[listing], use.forward ^ listing.forward ^ ((use.face, use.bound) in wrong))
                )
        for (first, one_way), (second, other_way) in (uses for uses in sides.values() if len(uses) == 2):
            links[first].append((second, one_way == other_way))
            links[second].append((first, one_way == other_way))
    return links


def _spread(start: _Unit, links: dict[_Unit, list[tuple[_Unit, bool]]]) -> dict[_Unit, bool]:
    """Tells for each unit of a connected piece whether it is turned, if the first is not."""
    piece, reached = {start: False}, [start]
    for unit in reached:
        for other, differs in links[unit]:
            if other not in piece:
                piece[other] = piece[unit] != differs
                reached.append(other)
    return piece


def _chosen(
    work: Work,
    piece: dict[_Unit, bool],
    wrong: set[tuple[Instance, Instance]],
    sets: Sequence[Instance],
    links: dict[_Unit, list[tuple[_Unit, bool]]],
) -> dict[_Unit, bool]:
    if any((piece[unit] != piece[other]) != differs for unit in piece for other, differs in links[unit]):
        raise NotMendedError("no choice of flags makes all its faces agree")
    inward = {id_ for each in sets if "closed_shell" in each.labels for id_ in each.properties.get("_turned_faces", ())}

    def cost(solution: dict[_Unit, bool]) -> tuple[int, int]:
        unexpected = flags = 0
        for unit, is_turned in ((unit, is_turned) for unit, is_turned in solution.items() if unit):
            bounds = [bound for bound in unit.many("bounds") if is_turned != ((unit, bound) in wrong)]
            flags += is_turned + sum(all(e.id not in work.memory.reordered for e in b.many("bound")) for b in bounds)
            unexpected += bool(inward) and (unit.id in inward) != (len(bounds) == len(unit.many("bounds")))
        return unexpected, flags

    reverse = {unit: not is_turned for unit, is_turned in piece.items()}
    # A solid that comes out inside out is turned in the next step. A conversion has to take one side.
    is_free = work.options.form or work.above(sets, "solid_model")
    if _FIXED not in piece and cost(piece) == cost(reverse) and not is_free:
        raise NotMendedError("two repairs are equally plausible, since either side may be the front")
    solution = piece if _FIXED in piece else min(piece, reverse, key=cost)
    if any(unit and is_turned and "_unmeasured" in unit.properties for unit, is_turned in solution.items()):
        raise NotMendedError("a face that cannot be measured disagrees, and either its normal or its loop may be right")
    return solution


RECIPE = Recipe((_AGAINST, _INCONSISTENT, "geometry.loops-cross"), _mend, _face_sets, changes_measures=True)
