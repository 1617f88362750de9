"""The note to a supplier, as data for the print layout of the HTML report."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ...rules.results import ModelResult
from ...store.connection import Store
from ...viewer.packing import Json
from ..note.content import COLUMNS, USUAL_RULES, Cause, note_of, profile_of
from ..results import Result
from .shading import Detailed
from .sketch import sketch_clash, sketch_findings

# docs/acceptance.md states these limits.
MOST_FILES = 200
MOST_PICTURES = 40


class PrintedNote:
    def __init__(self, store: Store, result: Result) -> None:
        self._store, self._note = store, note_of(result)
        self._files = {file.model.path: file for file in self._note.files[:MOST_FILES]}
        # By the path of a model and the requirement of a cause.
        self._pictures: dict[tuple[str, str], Json] = {}

    def illustrating(self, models: Iterable[Detailed]) -> Iterator[Detailed]:
        """Passes the models on, and meanwhile draws the pictures from their details."""
        for each in models:
            _, model, details = each
            for cause in self._files[model.path].causes if model.path in self._files else ():
                if len(self._pictures) < MOST_PICTURES and (picture := self._picture(model, details, cause)):
                    self._pictures[model.path, cause.requirement] = picture
            yield each

    def _picture(self, model: ModelResult, details: Json, cause: Cause) -> Json | None:
        first = cause.findings[0]
        if first.rule == "accept.no-clashes" and not first.undecided:
            return sketch_clash(self._store, model.key, first)
        return sketch_findings(details, cause.listed)

    def data(self) -> Json:
        note = self._note
        rest = len(note.files) - len(self._files)
        return {
            "title": note.title,
            "lead": note.lead + [f"{rest:,} more files are left out here. A note in Markdown lists all."] * bool(rest),
            "columns": COLUMNS,
            "files": [
                {
                    "name": file.model.name,
                    "verdict": file.verdict,
                    "profile": profile_of(file.model),
                    "sha256": file.model.sha256,
                    "remarks": file.remarks,
                    "causes": [
                        {name: getattr(cause, name) for name in ("requirement", "rule", "remedy")}
                        | {"rows": cause.rows(), "rest": cause.rest()}
                        | {"picture": self._pictures.get((path, cause.requirement))}
                        for cause in file.causes
                    ],
                }
                for path, file in self._files.items()
            ],
            "usual": USUAL_RULES,
            "requirements": [[profile, demands] for profile, demands in note.requirements.items() if demands],
            "closing": note.closing,
        }
