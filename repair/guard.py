"""Tells whether a repaired file is worse than it was, and which changes are to blame."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..rules.results import Finding, ModelResult
from ..store.connection import Store
from ..wording import measured
from .steps import Change, Key
from .work import Memory

# As a share: what summing the same integrals in another order may change.
_NOISE = 1e-6
# A stitch moves an edge by its gap. The area changes by at most that times the perimeter, which is taken for so many
# times the area over the width.
_PERIMETERS = 4
_MEASURES = """
CALL () {
  MATCH (face:face {_model: $key}) USING INDEX SEEK face:face(_model)
  RETURN collect([face._id, face._area, face._area / face._width, [(set)-[:HAS_FACE]->(face) | set._id]]) AS faces
}
CALL () {
  MATCH (solid:manifold_solid_brep {_model: $key}) USING INDEX SEEK solid:manifold_solid_brep(_model)
  RETURN collect([solid._id, abs(solid._volume), solid._area]) AS solids
}
RETURN faces, solids
"""


class Measure(NamedTuple):
    value: float | None
    # By how much it may change for each millimetre of a gap that is bridged.
    leverage: float | None


class State(NamedTuple):
    """What a check has found in one version of the file."""

    result: ModelResult
    areas: dict[int, Measure]
    volumes: dict[int, Measure]
    face_sets: dict[int, list[int]]


def read_state(store: Store, result: ModelResult) -> State:
    [row] = store.read(_MEASURES, key=result.key)
    areas = {id_: Measure(area, length and _PERIMETERS * length) for id_, area, length, _ in row["faces"]}
    volumes = {id_: Measure(volume, area) for id_, volume, area in row["solids"]}
    return State(result, areas, volumes, {id_: sets for id_, _, _, sets in row["faces"]})


def blame(before: State, after: State, steps: Sequence[Sequence[Change]], memory: Memory) -> dict[Key, str]:
    """Gives the reason for each change that must be dropped. For each harm it names the latest step that is near."""
    blamed: dict[Key, str] = {}
    by_near, by_holder = defaultdict[int, list[tuple[int, Key]]](list), defaultdict[int, list[tuple[int, Key]]](list)
    for number, change in ((number, change) for number, step in enumerate(steps) for change in step):
        for index, ids in ((by_near, change.near), (by_holder, change.holders)):
            for id_ in ids:
                index[id_].append((number, change.key))
    changes = [change for step in steps for change in step]
    for ids, harm in [*_new_errors(before, after, memory), *_other_measures(before, after, changes, memory)]:
        holders = {memory.origin(each) for id_ in ids for each in (id_, *after.face_sets.get(id_, ()))}
        suspects = [each for id_ in ids for each in by_near[memory.origin(id_)]]
        suspects = suspects or [each for id_ in holders for each in by_holder[id_]]
        suspects = suspects or [(0, change.key) for change in steps[-1]]
        latest = max(number for number, _ in suspects)
        blamed |= {key: f"its repair was dropped, since {harm}" for number, key in suspects if number == latest}
    remaining = {(f.rule, f.instance, f.undecided) for f in after.result.findings if f.severity != "info"}
    useless = [
        change
        for change in {change.key: change for change in changes}.values()
        if not change.done.is_partial and all((f.rule, f.instance, f.undecided) in remaining for f in change.findings)
    ]
    return blamed or {change.key: "its repair was dropped, since the finding stays" for change in useless}


def _new_errors(before: State, after: State, memory: Memory) -> Iterator[tuple[list[int], str]]:
    def identity(finding: Finding) -> tuple[str, int | None]:
        """A fault against 508 is the same one against 509."""
        return re.sub(r"^50[89]\.", "", finding.rule), finding.instance and memory.origin(finding.instance)

    known = {identity(finding) for finding in before.result.findings if finding.severity == "error"}
    for finding in after.result.findings:
        if finding.severity == "error" and identity(finding) not in known and not is_about_other_files(finding):
            ids = [id_ for id_ in (finding.instance, *finding.related) if id_ is not None]
            yield ids, f"it would bring an error of {finding.rule}: {finding.message}"


def _other_measures(
    before: State, after: State, changes: Sequence[Change], memory: Memory
) -> Iterator[tuple[list[int], str]]:
    excused = {id_ for change in changes if change.recipe.changes_measures for id_ in change.near | change.holders}
    gap = max((change.done.gap or 0 for change in changes), default=0)
    for name, unit, old, new in (
        ("area", "mm²", before.areas, after.areas),
        ("volume", "mm³", before.volumes, after.volumes),
    ):
        heirs: dict[int, list[float | None]] = defaultdict(list)
        for id_, (value, _) in new.items():
            heirs[memory.origin(id_)].append(value)
        for id_, (value, leverage) in old.items():
            # Each copy of a face is the whole face, and the pieces of a solid add up to it.
            known = [each for each in heirs[id_] if each is not None]
            if value is not None and (not known or len(known) < len(heirs[id_])):
                yield [id_], f"the {name} of #{id_} could no longer be measured"
            elif value is not None and id_ not in excused:
                slack = _NOISE * value + gap * (leverage if leverage and math.isfinite(leverage) else 0)
                for now in (each for each in (known if name == "area" else [sum(known)]) if abs(each - value) > slack):
                    yield [id_], f"the {name} of #{id_} would go from {measured(value, None)} to {measured(now, unit)}"


def is_about_other_files(finding: Finding) -> bool:
    """A trial is checked in a folder of its own, where those are missing."""
    return finding.rule.startswith("file.external-") and finding.rule != "file.external-instance"
