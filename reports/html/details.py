"""What the HTML report shows of a model once it is opened: verdicts, wireframes and Part 21 lines."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import islice

from ...errors import TooLargeError
from ...log import log_caught
from ...measurements.reading import read_contexts
from ...progress import Progress
from ...rules.fingerprints import is_pinned
from ...rules.results import Finding, ModelResult
from ...store.connection import Store
from ...store.models import Model, list_models
from ...viewer.packing import Json
from ...viewer.quotes import quote
from .drawing import Drawing, draw
from .shading import Detailed

# docs/reports.md states these limits.
STROKES_PER_MODEL = 15_000
STROKES_IN_ALL = 300_000
_FEWEST_STROKES = 50
_RELATED_QUOTED = 8
_MOST_VERDICTS = 200

# Repeats may take one in so many of the findings that a model can mark, lest they crowd out what the rows name.
_STROKES_PER_REPEAT = 10

# A model, the finding of each of its rows with the most severe first, and the repeats that those stand for.
Listed = tuple[ModelResult, list[Finding], list[Finding]]


def model_details(
    store: Store, listed: Sequence[Listed], encoding: str | None, progress: Progress
) -> Iterator[Detailed]:
    """Failed models come first."""
    stored = {model.key: model for model in list_models(store, (model.key for model, *_ in listed))}
    drawn = [model.key for model, findings, _ in listed if findings]
    contexts = dict(zip(drawn, read_contexts(store, drawn), strict=True))
    # Small models go first, and leave what they do not use of their share to the large ones.
    order = sorted(range(len(listed)), key=lambda i: (listed[i][0].status != "failed", listed[i][0].faces))
    waiting = {
        status: sum(model.status == status and bool(findings) for model, findings, _ in listed)
        for status in ("failed", "passed", "edited")
    }
    room = STROKES_IN_ALL
    progress.start("Drawing", sum(waiting.values()))
    for index in order:
        model, findings, repeats = listed[index]
        pictures: Json = {}
        if model.status == "unreadable":
            pictures["note"] = "The file could not be read, so there is nothing to draw."
        elif not findings:
            pictures["note"] = "Only models with findings are drawn."
        else:
            share = min(max(room // waiting[model.status], _FEWEST_STROKES), STROKES_PER_MODEL)
            if share <= room:
                pictures = _pictures(store, stored.get(model.key), listed[index], share, encoding)
                *own, usual = contexts[model.key]
                pictures["millimetres"] = {"usual": usual.millimetres} | {
                    each.representation: each.millimetres for each in own if each.millimetres != usual.millimetres
                }
                room -= max(len(pictures.get(name) or ()) for name in ("strokes", "figures", "quotes"))
            else:
                pictures["note"] = "Not drawn: the report is at its size limit. Check this file alone to see it."
            waiting[model.status] -= 1
            progress.advance(1)
        yield index, model, _facts(model, findings + repeats) | pictures


def _facts(model: ModelResult, findings: Sequence[Finding]) -> Json:
    verdicts = sorted(model.representations, key=lambda v: (v.conforms is not False, not v.remark))
    return {
        "verdicts": [asdict(v) | {"instance": str(v.instance)} for v in verdicts[:_MOST_VERDICTS]],
        "moreVerdicts": len(verdicts[_MOST_VERDICTS:]),
        "unit": model.length_unit,
        "size": model.size_mm,
        "notChecked": model.not_checked,
        "idle": [rule for rule, count in model.examined.items() if not count],
        "findings": [[_id(f.instance), list(map(str, f.related)), f.point] for f in findings],
        "pinned": [index for index, finding in enumerate(findings) if is_pinned(finding)],
    }


def _pictures(store: Store, file: Model | None, listed: Listed, most: int, encoding: str | None) -> Json:
    model, rows, repeats = listed
    findings = rows + repeats[: most // _STROKES_PER_REPEAT]
    try:
        drawing = draw(store, model, findings, most) if file else Drawing()
    except TooLargeError:
        log_caught()
        return {"note": "Not drawn: the server has too little memory for this model."}
    # A model is hidden before its first instance is deleted, so one that is still there was seen whole.
    if not file or not list_models(store, [model.key]):
        return {"note": "Not drawn: the model was replaced or removed after it was checked."}
    return {
        "strokes": drawing.strokes,
        "figures": {id_: asdict(figure) for id_, figure in drawing.figures.items()},
        "parts": {subject: str(part) for subject, part in drawing.parts.items()},
        "firstPart": _id(drawing.first_part),
        "limited": len({each.instance for each in findings}) > most or len(findings) < len(rows) + len(repeats),
        "quotes": quote(file, dict.fromkeys(islice(_lines(findings, drawing), most)), encoding),
    }


def _lines(findings: Sequence[Finding], drawing: Drawing) -> Iterator[int]:
    yield from (finding.line for finding in findings if finding.line)
    related = dict.fromkeys(id_ for finding in findings for id_ in finding.related[:_RELATED_QUOTED])
    yield from (drawing.figures[id_].line for id_ in related if id_ in drawing.figures)


def _id(instance: int | None) -> str | None:
    return None if instance is None else str(instance)
