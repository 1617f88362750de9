"""Repairs files and folders: it reads each input, writes its output, and has that checked where it lies."""

from __future__ import annotations

import hashlib
import io
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, Protocol, TypeVar

from ..atomic import explained, replacing
from ..errors import UsageError
from ..loader.sources import Source, as_text, find_sources, sha256
from ..rules.results import EDITED, ModelResult
from ..store.connection import Store
from .guard import is_about_other_files
from .mending import Mended, mend
from .packing import as_named, with_each_text
from .results import Cause, Left, RepairedFile
from .steps import Record, is_mendable
from .work import Options

T = TypeVar("T")


class Trial(Protocol):
    def __call__(self, source: Source, work: Callable[[Store, ModelResult], T], /) -> T: ...


class Checks(NamedTuple):
    # By the user's settings and waivers. It gives the results of the members of archives too.
    verdicts: Callable[[Sequence[Source]], list[ModelResult]]
    # By all the rules, with some work that is done while the graph is there.
    trial: Trial


def targets_of(path: Path, output: Path | None) -> dict[Source, Path | None]:
    """Gives each input with its output. None of those is an input."""
    if not (sources := find_sources([path])):
        raise UsageError(f"no STEP file (.stp, .step, .p21, .stpz) in {path}")
    if not output:
        return dict.fromkeys(sources)
    is_many = path.is_dir() or len(sources) > 1
    if path.is_dir() and output.resolve().is_relative_to(path.resolve()):
        raise UsageError(f"{output}: lies in the folder that is to be repaired. Name another")
    if is_many and output.is_file():
        raise UsageError(f"{output}: is a file, but several are to be written")
    if not output.parent.is_dir():
        raise UsageError(f"{output}: its folder does not exist")
    root = path.resolve()
    names = [each.file.relative_to(root) if path.is_dir() else Path(each.file.name) for each in sources]
    targets = [output / name if is_many or output.is_dir() else output for name in names]
    inputs = {_identity(source.file) for source in sources}
    for target in targets:
        if target.exists() and _identity(target) in inputs:
            raise UsageError(f"{target}: is the input, and repair never writes over that. Name another file")
        if target.exists() and not target.is_file():
            raise UsageError(f"{target}: is no plain file, so it could not be checked afterwards")
    if len(set(targets)) < len(targets):
        raise UsageError(f"{path}: names two files of one name")
    return dict(zip(sources, targets, strict=True))


def _identity(file: Path) -> tuple[int, int] | Path:
    """A hard link is the same file too."""
    return ((stat := file.stat()).st_dev, stat.st_ino) if file.exists() else file


def repair_files(
    targets: dict[Source, Path | None], options: Options, checks: Checks, encoding: str | None, *, dry_run: bool
) -> list[RepairedFile]:
    before = {model.path: model for model in checks.verdicts(list(targets))}
    # Each text of each file: its input, its output, and what was done to it.
    texts: list[tuple[Source, Source | None, Mended | None]] = []
    with tempfile.TemporaryDirectory(prefix="stepgraph-") as folder:
        for source, target in targets.items():
            if (model := before[source.path]).status == "edited":
                raise UsageError(f"{source.name}: {EDITED}")
            if model.status == "unreadable":
                texts.append((source, None, None))
                continue
            content, mended = _mended(source, before, options, checks.trial, Path(folder), encoding)
            output = Source(target.resolve(), as_text(str(target))) if target and not dry_run else None
            if output:
                with explained(output.file):
                    output.file.parent.mkdir(parents=True, exist_ok=True)
                    with replacing(output.file) as stream:
                        stream.write(as_named(content, source.file.name, output.file.name))
            for member, each in mended.items():
                texts.append(
                    (source.inside(member), output and output.inside(member), each)
                    if member
                    else (source, output, each)
                )
    # A mere copy is checked too, since the files that it refers to may not have come along.
    written = list(dict.fromkeys(out.whole_file for _, out, _ in texts if out))
    after = {model.path: model for model in checks.verdicts(written)}
    return [
        _report(before[source.path], out, mended, out and after.get(out.path), options) for source, out, mended in texts
    ]


def _mended(
    source: Source, before: dict[str, ModelResult], options: Options, trial: Trial, folder: Path, encoding: str | None
) -> tuple[bytes, dict[str | None, Mended]]:
    with explained(source.file):
        content = source.file.read_bytes()
    if sha256(io.BytesIO(content)) != before[source.path].sha256:
        raise UsageError(f"{source.name} has changed while it was checked. Run the command again.")
    mended: dict[str | None, Mended] = {}

    def rewrite(text: bytes, member: str | None) -> bytes:
        own = source.inside(member) if member else source
        model = before[own.path]

        def visit(content: bytes, work: Callable[[Store, ModelResult], T]) -> T:
            # A new name for each content, since a file that changes twice in a moment may keep its time and size.
            file = folder.resolve() / f"{hashlib.sha256(content).hexdigest()[:16]}.step"
            file.write_bytes(content)
            try:
                return trial(Source(file, own.name), work)
            finally:
                file.unlink()

        chosen = _for_model(options, model)
        is_unknown = options.form or not chosen.rules <= model.examined.keys()
        if model.status != "unreadable" and (is_unknown or any(is_mendable(each, chosen) for each in model.findings)):
            mended[member] = mend(text, own.name, visit, chosen, encoding)
        else:
            mended[member] = Mended(text, [], model, Record({}))
        return mended[member].content

    return with_each_text(content, rewrite), mended


def _for_model(options: Options, model: ModelResult) -> Options:
    waived = frozenset((finding.rule, finding.instance) for finding in model.findings if finding.waived)
    return replace(options, rules=options.rules or frozenset(model.examined), waived=waived)


def _report(
    before: ModelResult, output: Source | None, mended: Mended | None, after: ModelResult | None, options: Options
) -> RepairedFile:
    file = RepairedFile(before.name, before.path, output and output.name, before.status, before.status)
    if not mended:
        file.left = [Left(Cause.of(finding), "the file cannot be read") for finding in before.findings]
        return file
    findings, options = (after or before).findings, _for_model(options, before)
    if mended.repairs and not after:
        findings = [f for f in mended.result.findings if f.rule in before.examined and not is_about_other_files(f)]
        findings = [each for each in findings if (each.rule, each.instance) not in options.waived]
        findings += filter(is_about_other_files, before.findings)
    file.repairs, file.left = mended.repairs, mended.left(findings, options)
    fails = mended.record.requests or any(map((after or before).fails, findings))
    file.status = "unreadable" if (after or before).status == "unreadable" else "failed" if fails else "passed"
    return file
