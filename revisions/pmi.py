"""Finds the dimensions, tolerances and datums that were added, removed or changed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence

from .results import FaceChange, OtherChange
from .sides import Sides
from .snapshot import Callout, FaceName

_Face = tuple[str, int]
_Pair = tuple[Callout | None, Callout | None]


def pmi_changes(sides: Sides, faces: Sequence[FaceChange]) -> Iterator[OtherChange]:
    """One is known again by the faces that it applies to, since a save gives it another id and often another name."""
    old, new = (snapshot.callouts for snapshot in sides.snapshots)
    if not old and not new:
        return
    successors = _successors(sides, faces)
    inherited = {face for some in successors.values() for face in some}
    # The faces of each as the new side has them, without those that came or went.
    places = {each: frozenset(f for face in each.faces for f in successors.get(face, ())) for each in old}
    places |= {each: each.faces & inherited for each in new}
    # From the surest to the loosest. Each gives the keys of which two must share one.
    tests: list[Callable[[Callout], Iterable[Hashable]]] = [
        lambda each: [(each.metric, places[each])],
        lambda each: [(each.type, each.datums, places[each])] if places[each] else [],
        lambda each: [(each.metric, face) for face in places[each]],
        lambda each: [(each.type, face) for face in places[each]],
        lambda each: [each.metric],
    ]
    pairs: list[_Pair] = []
    for keys_of in tests:
        old, new = _pair(old, new, keys_of, pairs)
    for before, after in [*pairs, *((each, None) for each in old), *((None, each) for each in new)]:
        if change := _change(before, after, bool(before and after and places[before] != places[after])):
            yield change


def _successors(sides: Sides, changes: Sequence[FaceChange]) -> dict[_Face, set[_Face]]:
    old, new = sides.snapshots
    found: dict[_Face, set[_Face]] = defaultdict(set)
    for overlay in {id(each.overlay): each.overlay for each in sides.comparison.matches}.values():
        linked: list[list[int]] = [overlay.old.faces[overlay.links[:, 0]].tolist()]
        linked.append(overlay.new.faces[overlay.links[:, 1]].tolist())
        for before, after in zip(*linked, strict=True):
            found[_face(old.face_name(before))].add(_face(new.face_name(after)))
    for each in changes:
        if each.old_file and each.new_file and each.old is not None and each.new is not None:
            found[each.old_file, each.old].add((each.new_file, each.new))
    return found


def _face(name: FaceName) -> _Face:
    return name.file, name.instance


def _pair(
    old: Sequence[Callout], new: Sequence[Callout], keys_of: Callable[[Callout], Iterable[Hashable]], pairs: list[_Pair]
) -> tuple[list[Callout], list[Callout]]:
    """Adds to `pairs`, and returns those of each side that are left."""
    waiting: dict[Hashable, list[Callout]] = defaultdict(list)
    for each in reversed(new):
        for key in keys_of(each):
            waiting[each.what, key].append(each)
    taken = set[Callout]()
    for each in old:
        for candidates in (waiting[each.what, key] for key in sorted(keys_of(each), key=repr)):
            while candidates and candidates[-1] in taken:
                candidates.pop()
            if candidates:
                pairs.append((each, candidates[-1]))
                taken |= {each, candidates[-1]}
                break
    return [each for each in old if each not in taken], [each for each in new if each not in taken]


def _change(old: Callout | None, new: Callout | None, has_other_faces: bool) -> OtherChange | None:
    if not (either := new or old):
        return None
    name = "" if either.what == "datum" else f"{either.what} "
    if not old or not new:
        text = f"{name}{either.text} {'removed' if old else 'added'}"
    elif old.metric != new.metric or has_other_faces:
        text = name + " -> ".join([old.text, new.text][old.metric == new.metric :])
        text += f"{' is' if old.metric == new.metric else ','} now on other faces" * has_other_faces
    else:
        return None
    where = f" (#{either.instance}{' of the old file' * (not new)})"
    return OtherChange(either.what, old and old.text, new and new.text, text + where)
