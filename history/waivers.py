"""Finds the finding that each waiver is for, as a sweep follows one, and tells whether the waiver still holds."""

from __future__ import annotations

import datetime
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fnmatch import fnmatchcase
from typing import Literal

from ..loader.sources import stored_source
from ..rules.check import Coverage
from ..rules.results import CheckResult, Finding, IdleWaiver, ModelResult
from .growth import has_grown
from .known import Known
from .matching import match
from .results import SweptFinding
from .waiver_file import Entry, WaiverFile

# A waived measurement has grown from this factor on. Other samples of the same curve move it by up to 3%.
_GROWN = 1.05
# In millimetres. An export in another unit writes other digits, but leaves a point within this of where it was.
_SAME_POINT = 1e-4


def apply_waivers(file: WaiverFile, check: CheckResult, coverage_of: Callable[[ModelResult], Coverage]) -> None:
    """Marks the findings that are waived, judges their models again, and lists the waivers that accept nothing."""
    if not file.entries:
        return
    today, owners = datetime.date.today(), Owners(file)
    used: set[int] = set()
    # The waivers that were looked for in vain, each with the name of a model.
    missed: dict[int, str | None] = dict.fromkeys(owners.orphans)
    for model in check.models:
        positions, idle = owners.of(model), dict[int, IdleWaiver]()
        for position, finding in pairs(file, positions, model):
            used.add(position)
            entry = file.entries[position]
            if ended := _why_ended(entry, finding, today):
                idle[id(finding)] = IdleWaiver(ended, entry.waiver(), model.name, finding.fingerprint)
            else:
                finding.waived = entry.waiver()
        check.idle_waivers += (idle[id(each)] for each in model.findings if id(each) in idle and not each.waived)
        for position in positions:
            if coverage_of(model).ran(file.entries[position].rule) and model.status in ("passed", "failed"):
                missed[position] = model.name
            elif position in missed and not missed[position]:
                del missed[position]
        model.judge()
    for position in sorted(missed.keys() - used):
        entry = file.entries[position]
        state = "expired" if entry.until and entry.until < today else "unused"
        check.idle_waivers.append(IdleWaiver(state, entry.waiver(), missed[position]))


class Owners:
    """Tells which waivers are for which model."""

    def __init__(self, file: WaiverFile) -> None:
        self._file = file
        self._by_name: dict[str, list[int]] = defaultdict(list)
        for position, entry in enumerate(file.entries):
            self._by_name[entry.file].append(position)
        self._patterns = [name for name in self._by_name if _is_pattern(name)]
        gone = [name for name in self._by_name if not _is_pattern(name) and not self._exists(name)]
        # Those whose files are no longer there. They go with a file of the same content.
        self.orphans = [position for name in gone for position in self._by_name[name]]
        self._by_content: dict[str, list[int]] = defaultdict(list)
        for position in self.orphans:
            self._by_content[file.entries[position].sha256].append(position)

    def of(self, model: ModelResult, *, by_pattern: bool = True) -> list[int]:
        name = self._file.name_of(model.path)
        names = [name, *(pattern for pattern in self._patterns if by_pattern and fnmatchcase(name, pattern))]
        named = (position for each in names for position in self._by_name.get(each, ()))
        return sorted({*named, *self._by_content.get(model.sha256, ())})

    def _exists(self, name: str) -> bool:
        path = stored_source(str(self._file.path.parent / name), name).file
        # A member of an archive has a path below the archive's.
        return path.exists() or any(parent.is_file() for parent in path.parents)


def _is_pattern(file: str) -> bool:
    return "*" in file or "?" in file


def pairs(file: WaiverFile, positions: Sequence[int], model: ModelResult) -> Iterator[tuple[int, Finding]]:
    """Yields each waiver that has a finding in the model. Waivers that name the file in two ways may share one."""
    by_name: dict[str, list[int]] = defaultdict(list)
    for position in positions if model.status != "unreadable" else ():
        by_name[file.entries[position].file].append(position)
    for some in by_name.values():
        forerunners, left = match([_known(file.entries[position], position) for position in some], model)
        free = [finding for finding, known in zip(model.findings, forerunners, strict=True) if not known]
        yield from ((int(k.node or 0), f) for f, k in zip(model.findings, forerunners, strict=True) if k)
        for position in (int(known.node or 0) for known in left):
            if len(near := [each for each in free if _is_at_its_point(file.entries[position], each)]) == 1:
                free.remove(near[0])
                yield position, near[0]


def _known(entry: Entry, position: int = 0) -> Known:
    found = SweptFinding(
        entry.file, entry.fingerprint, entry.rule, entry.severity, entry.message, None, entry.product, ""
    )
    return Known(found, False, False, entry.value, entry.trace, str(position))


def _is_at_its_point(entry: Entry, finding: Finding) -> bool:
    """Edges share their first points, so the value must be the same too."""
    if (entry.rule, entry.product) != (finding.rule, finding.product) or None in (entry.value, finding.value):
        return False
    points = entry.point_mm or [], finding.point_mm or []
    is_near = len(points[0]) == len(points[1]) == 3 and math.dist(*points) < _SAME_POINT
    return is_near and math.isclose(entry.value or 0, finding.value or 0, rel_tol=_GROWN - 1)


def _why_ended(entry: Entry, finding: Finding, today: datetime.date) -> Literal["expired", "grown"] | None:
    if entry.until and entry.until < today:
        return "expired"
    return "grown" if entry.undecided != finding.undecided or has_grown(_known(entry), finding, _GROWN) else None
