"""A file of accepted findings, which a team commits. Its paths are relative, so any checkout can use it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Literal

import msgspec

from ..atomic import explained, replacing
from ..errors import UsageError
from ..rules.catalogue import Severity
from ..text_files import decode
from .inventory import Content
from .known import Known, KnownFindings
from .moves import pair
from .results import SweptFinding


class _Finding(msgspec.Struct, omit_defaults=True):
    fingerprint: str
    rule: str
    severity: Severity
    message: str
    first_seen: str
    product: str | None = None
    fatal: bool = False
    all_faces: bool = False
    value: float | None = None
    trace: str = ""


class _Model(msgspec.Struct):
    size: int
    sha256: str
    findings: list[_Finding]


class _Document(msgspec.Struct):
    stepgraph_baseline: Literal[1]
    models: dict[str, _Model]


class Baseline:
    def __init__(self, file: Path, *, may_be_missing: bool) -> None:
        self.file = file
        self._models: dict[str, _Model] = {}
        try:
            text = decode(file.read_bytes(), file)
            self._models = msgspec.json.decode(text, type=_Document).models
        except FileNotFoundError as error:
            if not file.parent.is_dir():
                raise UsageError(f"{file}: its folder does not exist") from error
            if not may_be_missing:
                raise UsageError(f"{file}: no such baseline. --update-baseline writes one.") from error
        except OSError as error:
            raise UsageError(f"{file}: {error.strerror}") from error
        except msgspec.DecodeError as error:
            raise UsageError(f"{file}: not a baseline that this release can read: {error}") from error

    def names(self) -> Collection[str]:
        return self._models

    def follow_moves(self, missing: Iterable[str], contents: Mapping[str, Content]) -> None:
        departed = {name: [Content(self._models[name].size, self._models[name].sha256)] for name in missing}
        arrived = {name: content for name, content in contents.items() if name not in self._models}
        for name, old in pair(departed, arrived).items():
            self._models[name] = self._models.pop(old)

    def findings(self) -> KnownFindings:
        return {
            name: [
                Known(
                    SweptFinding(name, f.fingerprint, f.rule, f.severity, f.message, None, f.product, f.first_seen),
                    f.fatal,
                    f.all_faces,
                    f.value,
                    f.trace,
                )
                for f in model.findings
            ]
            for name, model in self._models.items()
        }

    def update(self, replaced: Collection[str], accepted: Iterable[Known], contents: Mapping[str, Content]) -> None:
        """Writes the file with the accepted findings in place of those of the `replaced` models."""
        by_model: dict[str, list[_Finding]] = defaultdict(list)
        for f, fatal, all_faces, value, trace, _ in sorted(
            accepted, key=lambda k: (k.finding.rule, k.finding.fingerprint)
        ):
            by_model[f.model].append(
                _Finding(
                    f.fingerprint,
                    f.rule,
                    f.severity,
                    f.message,
                    f.first_seen,
                    f.product,
                    fatal,
                    all_faces,
                    value,
                    trace,
                )
            )
        models = {name: model for name, model in self._models.items() if name not in replaced}
        for name, findings in by_model.items():
            content = contents.get(name) or self._models[name]
            models[name] = _Model(content.size, content.sha256, findings)
        self._models = dict(sorted(models.items()))
        with explained(self.file), replacing(self.file) as stream:
            stream.write(msgspec.json.format(msgspec.json.encode(_Document(1, self._models)), indent=1) + b"\n")
