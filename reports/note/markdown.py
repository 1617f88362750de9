"""A note as Markdown, which also reads well as plain text."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from ...inert import markdown_text
from .content import COLUMNS, USUAL_RULES, FileNote, Note, profile_of


def to_markdown(note: Note) -> str:
    return "\n\n".join(_blocks(note)) + "\n"


def _blocks(note: Note) -> Iterator[str]:
    yield f"# {note.title}"
    yield from map(markdown_text, note.lead)
    files = ([file.model.name, file.verdict, profile_of(file.model), file.model.sha256] for file in note.files)
    yield _table(("File", "Verdict", "Profile", "SHA-256"), files)
    for file in note.files:
        if file.causes or file.remarks:
            yield from _file(file)
    yield "## What was required"
    yield USUAL_RULES
    for profile, demands in note.requirements.items():
        if demands:
            yield f"The profile “{markdown_text(profile)}” also requires:"
            yield _list(f"{demand}." for demand in demands)
    yield from map(markdown_text, note.closing)


def _file(file: FileNote) -> Iterator[str]:
    yield f"## {markdown_text(file.model.name)}: {file.verdict}"
    for cause in file.causes:
        yield f"### Not met: {markdown_text(cause.requirement)} (`{cause.rule}`)"
        yield _table(COLUMNS, cause.rows())
        yield from filter(None, (cause.rest(), cause.remedy and f"**Remedy:** {markdown_text(cause.remedy)}"))
    if file.remarks:
        yield _list(file.remarks)


def _list(sentences: Iterable[str]) -> str:
    return "\n".join(f"- {markdown_text(sentence)}" for sentence in sentences)


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *(map(markdown_text, row) for row in rows)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
