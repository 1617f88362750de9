"""Words the result of `diff` for people. The text, the Markdown and the view all use it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

from ..rules.folding import Entry as Folded, fold, urgency
from ..wording import counted, counted_notes, rounded
from .results import DiffResult, FaceChange, Totals
from .words import point_text

# Unless it is verbose, a report lists so many entries under a heading, and so many faces under an entry.
_MOST_ENTRIES, _MOST_FACES = 20, 4
# More changes than this that have the same words share one entry.
_MOST_APART = 4


class Entry(NamedTuple):
    text: str
    details: Sequence[str] = ()


def lead(result: DiffResult) -> Iterator[str]:
    if result.files:
        yield f"{counted(len(result.files), 'file')}: {result.summary}."
    if result.mirrored:
        yield "The new shape is a mirror image of the old."
    if result.motion:
        yield f"The whole {result.motion.text}." + " That is taken out of what follows." * (result.shape != "moved")
    if found := result.deviation:
        where = ""
        if found.point and found.distance > 0:
            file = f" of {found.file}" * (found.file not in (result.old, result.new))
            where = f", at {point_text(found.point)} on the {found.side} face #{found.face}{file} (line {found.line})"
        yield f"The largest deviation is {found.distance:.4g} mm{where}. The tolerance is {result.tolerance:g} mm."


def sections(result: DiffResult, *, verbose: bool) -> Iterator[tuple[str, list[Entry]]]:
    found = {
        "Not compared": list(map(Entry, result.not_compared)),
        "Components": list(map(Entry, counted_notes(Counter(each.text for each in result.components)))),
        "Faces": list(_faces(result, verbose)),
        "Totals": list(map(Entry, _totals(result.old_totals, result.new_totals) if result.shape != "same" else ())),
        "Other changes": [Entry(each.text) for each in result.other],
        "Findings": list(_findings(result, verbose)),
    }
    for heading, entries in found.items():
        if not verbose and len(entries) > _MOST_ENTRIES + 1:
            entries[_MOST_ENTRIES:] = [Entry(f"and {len(entries) - _MOST_ENTRIES:,} more, which --verbose lists")]
        if entries:
            yield heading, entries


def _faces(result: DiffResult, verbose: bool) -> Iterator[Entry]:
    groups: dict[int | None, list[FaceChange]] = defaultdict(list)
    for face in result.faces:
        groups[face.group].append(face)
    alike: dict[str, list[int]] = defaultdict(list)
    is_assembly = result.is_assembly
    for number, change in enumerate(result.changes):
        alike[f"{change.component}: " * is_assembly + change.text].append(number)
    for text, numbers in alike.items():
        for some in [numbers] if len(numbers) > _MOST_APART and not verbose else ([number] for number in numbers):
            faces = [face_line(each, result) for number in some for each in groups[number]]
            if not verbose and len(faces) > _MOST_FACES + 1:
                faces[_MOST_FACES:] = [f"and {len(faces) - _MOST_FACES:,} more"]
            others = f" and {len(some) - 1:,} more places" * (len(some) > 1)
            yield Entry(f"{text}, at {point_text(result.changes[some[0]].point)}{others}", faces)
    for kind, count in Counter(face.change for face in groups[None]).items():
        faces = [face_line(each, result) for each in groups[None] if each.change == kind] if verbose else []
        yield Entry(f"{counted(count, 'face')} {kind} with whole components", faces)


def _findings(result: DiffResult, verbose: bool) -> Iterator[Entry]:
    """As in a check, a habit of the exporter takes one entry."""
    findings = sorted(result.findings, key=lambda each: (each.change != "new", urgency(each)))
    for entry in (Folded(each) for each in findings) if verbose else fold(findings, attrgetter("change"), 1):
        each = entry.finding
        where = f"{each.file} " * (each.file != result.new) + f"line {each.line}: " * bool(each.line)
        yield Entry(f"{each.change}: {each.severity} {each.rule}, {where}{entry.message}")


def face_line(face: FaceChange, result: DiffResult) -> str:
    sides = (face.old, face.old_line, face.old_file, result.old), (face.new, face.new_line, face.new_file, result.new)
    names = [f"#{id_} ({f'{file}, ' * (file != top)}line {line})" for id_, line, file, top in sides if id_ is not None]
    return f"{'trimmed' if face.trimmed else face.change} {' -> '.join(names)}"


def _totals(old: Totals | None, new: Totals | None) -> Iterator[str]:
    if not old or not new:
        return
    for name, before, after, unit in (("volume", old.volume, new.volume, "mm³"), ("area", old.area, new.area, "mm²")):
        if before is None or after is None:
            yield f"{name}: not known" if before == after else f"{name}: {_amount(before)} -> {_amount(after)} {unit}"
        elif _amount(before) != _amount(after):
            share = f", {(after - before) / before:+.3%}" if before else ""
            yield f"{name}: {_amount(before)} -> {_amount(after)} {unit} ({after - before:+.4g}{share})"
        elif before:
            yield f"{name}: {_amount(after)} {unit}, as before"
    before, after = (" x ".join(map(rounded, each.size)) if each.size else "not known" for each in (old, new))
    if old.size or new.size:
        yield f"size: {after} mm, as before" if before == after else f"size: {before} -> {after} mm"


def _amount(value: float | None) -> str:
    return "not known" if value is None else f"{float(f'{value:.7g}'):,.12g}"
