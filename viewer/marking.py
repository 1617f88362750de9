"""What the view marks on the model: the instances that findings name, and those that a query returns."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

from ..queries.answers import Answer
from ..queries.describing import describe
from ..queries.marks import KINDS, Address, Mark, read_marks
from ..rules.fingerprints import is_pinned
from ..rules.folding import fold, urgency, with_waiver
from ..rules.results import CheckResult, Finding
from ..scene.scene import Scene
from ..store.connection import Store
from ..wording import counted
from .packing import Json

# docs/view.md states these limits.
MOST_ROWS = 50_000
MOST_MARKS = 100_000
_LONGEST_CELL = 500


class Marking:
    """Marks one document. There an instance is `FILE#ID`, where FILE counts the scene's files from 0."""

    def __init__(self, store: Store, scene: Scene) -> None:
        self._store = store
        self._files = {key: number for number, key in enumerate(scene.files)}
        self._scene = scene
        self.asked: dict[Address, None] = {}
        self.marks: dict[Address, Mark] = {}
        self.notes: list[str] = []

    @cached_property
    def _drawn(self) -> set[Address]:
        return set(drawn_in(self._scene))

    def name(self, address: Address) -> str:
        return f"{self._files[address[0]]}#{address[1]}"

    def figures(self) -> Json:
        return {
            self.name(address): mark._asdict() | {"members": list(map(str, mark.members))}
            for address, mark in self.marks.items()
        }

    def findings(self, check: CheckResult) -> list[Json]:
        entries = [(model.key, entry) for model in check.models for entry in fold(model.findings)]
        entries.sort(key=lambda each: urgency(each[1].finding))
        if len(entries) > MOST_ROWS:
            self.notes.append(f"only the {MOST_ROWS:,} most severe of {len(entries):,} findings are listed")
            del entries[MOST_ROWS:]
        share = (MOST_ROWS - len(entries)) // max(sum(entry.times > 1 for _, entry in entries), 1)
        listed = [(key, entry.finding) for key, entry in entries]
        for some in (listed, [(key, repeat) for key, entry in entries for repeat in entry.repeats[:share]]):
            self._read((key, f.instance) for key, f in some if f.instance is not None)
            self._read((key, id_) for key, f in some for id_ in f.related)
        return [
            self._finding(key, entry.finding)
            | {"times": entry.times, "repeats": [self._finding(key, each) for each in entry.repeats[:share]]}
            for key, entry in entries
        ]

    def _finding(self, key: str, finding: Finding) -> Json:
        return {name: getattr(finding, name) for name in ("rule", "product", "line", "point")} | {
            "severity": finding.standing,
            "message": with_waiver(finding),
            "file": self._files[key],
            "subject": None if finding.instance is None else self.name((key, finding.instance)),
            "related": [self.name((key, id_)) for id_ in finding.related],
            "pinned": is_pinned(finding),
        }

    def answer(self, answer: Answer) -> Json:
        if len(answer.rows) > MOST_ROWS:
            self.notes.append(f"only the first {MOST_ROWS:,} of {len(answer.rows):,} rows are listed and marked")
        named = answer.named[:MOST_ROWS]
        self._read(address for some in named for address in some)
        finest = [_finest(some, self.marks) for some in named]
        self._read((each[0], id_) for some in finest for each in some for id_, _ in self.marks[each].datums)
        if bare := sum(not some for some in named):
            self.notes.append(
                f"{counted(bare, 'row')} cannot be marked for lack of a node, or of an id together with its model"
            )
        if absent := sum(bool(some) and not marked for some, marked in zip(named, finest, strict=True)):
            self.notes.append(f"{counted(absent, 'row')} cannot be marked for lack of a place in this model")
        return {
            "title": answer.title,
            "columns": answer.columns,
            "colourBy": answer.colour_by,
            "rows": [
                {"cells": list(map(cell_of, row)), "marked": list(map(self.name, marked))}
                for row, marked in zip(answer.rows, finest, strict=False)
            ],
        }

    def _read(self, addresses: Iterable[Address]) -> None:
        new = dict.fromkeys(each for each in addresses if each[0] in self._files and each not in self.asked)
        wanted = dict.fromkeys(islice(new, MOST_MARKS - len(self.asked)))
        if len(wanted) < len(new):
            self.notes.append(f"{counted(len(new) - len(wanted), 'instance')} cannot be marked, as the page is full")
        self.asked |= wanted
        for address, mark in read_marks(self._store, wanted).items():
            if members := [id_ for id_ in mark.members if (address[0], id_) in self._drawn]:
                self.marks[address] = mark._replace(members=members)


def drawn_in(scene: Scene) -> Iterable[Address]:
    """Yields its products and solids, then its faces and edges, then its occurrences."""
    bodies = dict.fromkeys(body for part in scene.parts for body in part.bodies)
    yield from (source for part in scene.parts for source in [(part.key, part.instance), *part.sources])
    yield from ((body.key, body.instance) for body in bodies)
    yield from ((b.key, id_) for b in bodies for ids in (b.mesh.faces, b.mesh.edges) for id_ in ids[ids >= 0].tolist())
    placements = (each for part in scene.parts for each in part.placements)
    yield from ((each.part.key, each.occurrence) for each in placements if each.occurrence is not None)


def _finest(named: Sequence[Address], marks: Mapping[Address, Mark]) -> list[Address]:
    """A row with a product and its face is about the face."""
    ranks = {address: KINDS.index(marks[address].kind) for address in named if address in marks}
    least = min(ranks.values(), default=0)
    return [address for address, rank in ranks.items() if rank == least]


def cell_of(value: Any) -> str | float | None:
    if value is None or (type(value) is float and math.isfinite(value)) or (type(value) is int and abs(value) < 2**53):
        return value
    text = describe(value)
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…"
