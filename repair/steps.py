"""One step of a repair: the first recipe that has something to do edits the file."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ..log import log_caught
from ..part21.editing import NotEditableError, Rewriting
from ..rules.results import Finding
from .catalogue import AFTER_CONVERTING, RECIPES
from .recipes import importable_text, turn_faces
from .work import Done, NotMendedError, Options, Recipe, Work

# How often a recipe may work on the same subject. Turning a circle, its bound and then the face takes three.
_MOST_TIMES = 4
# Their infos are faults. That of any other rule says that something is legal where it is.
_MENDED_AS_INFO = ("508.IP5", "509.IP5")

# The key of what stands before the opening marker.
_HEAD = -(2**63)

# A recipe's place in the catalogue, and its group of findings.
Key = tuple[int, Hashable]


@dataclass(slots=True)
class Change:
    key: Key
    recipe: Recipe
    findings: list[Finding]
    done: Done
    rewritings: list[Rewriting]
    # The ids of what it is about with the faces there, and those of their face sets and solids.
    near: set[int]
    holders: set[int]


@dataclass(slots=True)
class Record:
    """What the steps of one attempt have done and declined."""

    # Why the changes that an earlier attempt made are not to be made again.
    dropped: dict[Key, str]
    # False once so many attempts have done harm that only the text is still mended.
    edits_shapes: bool = True
    times: Counter[Key] = field(default_factory=Counter[Key])
    # By the rule and the instance of a finding.
    reasons: dict[tuple[str, int | None], list[str]] = field(default_factory=dict[tuple[str, int | None], list[str]])
    requests: list[Finding] = field(default_factory=list[Finding])


def is_mendable(finding: Finding, options: Options) -> bool:
    """Tells whether some recipe would look at it."""
    return any(_takes(recipe, finding, options) for recipe in RECIPES)


def take_step(work: Work, record: Record) -> list[Change]:
    record.reasons.clear()
    for number, recipe in enumerate(RECIPES):
        work.taken.clear()
        if recipe.requests:
            record.requests = recipe.requests(work)
        findings = record.requests if recipe.requests else work.result.findings
        with np.errstate(all="ignore"):
            changes = list(_apply(work, number, [f for f in findings if _takes(recipe, f, work.options)], record))
        if changes:
            return changes
    return []


def _takes(recipe: Recipe, finding: Finding, options: Options) -> bool:
    if finding.rule not in recipe.rules or (finding.rule, finding.instance) in options.waived:
        return False
    if finding.rule not in options.rules and not (options.form and finding.rule in AFTER_CONVERTING):
        return False
    # A wrong flag on a circle can keep a face from being measured.
    if finding.undecided:
        return recipe is turn_faces.RECIPE
    return finding.severity != "info" or finding.rule in _MENDED_AS_INFO


def _apply(work: Work, number: int, findings: list[Finding], record: Record) -> Iterator[Change]:
    recipe, groups = RECIPES[number], defaultdict[Hashable, list[Finding]](list)

    def decline(some: list[Finding], reason: str) -> None:
        for finding in some:
            record.reasons.setdefault((finding.rule, finding.instance), []).extend([reason] * bool(reason))

    for finding in findings:
        try:
            groups[recipe.group(work, finding)].append(finding)
        except NotMendedError as error:
            log_caught()
            decline([finding], str(error))
    for group, some in groups.items():
        if (key := (number, group)) in record.dropped or record.times[key] >= (1 if recipe.requests else _MOST_TIMES):
            decline(some, record.dropped.get(key, "its repair does not mend it"))
            continue
        if not record.edits_shapes and recipe is not importable_text.RECIPE:
            decline(some, "so many repairs did harm that none was kept")
            continue
        head = work.document.head, work.document.is_wide
        try:
            done = recipe.mend(work, some)
        except (NotMendedError, NotEditableError) as error:
            log_caught()
            work.document.undo()
            decline(some, str(error))
            continue
        rewritings = work.document.keep()
        if head[0] != work.document.head:
            rewritings.insert(
                0, Rewriting(_HEAD, 1, *(ascii(each.strip())[1:-1] for each in (head[0], work.document.head)))
            )
        if rewritings or head != (work.document.head, work.document.is_wide):
            record.times[key] += 1
            yield Change(key, recipe, some, done, rewritings, *_surroundings(work, recipe, some, rewritings))


def _surroundings(
    work: Work, recipe: Recipe, findings: list[Finding], rewritings: list[Rewriting]
) -> tuple[set[int], set[int]]:
    ids = {each.key for each in rewritings} | {i for f in findings for i in (f.instance, *f.related) if i is not None}
    if recipe is importable_text.RECIPE:
        return ids, set()
    instances = [work.instances[id_] for id_ in ids if id_ in work.instances]
    holders = [*work.above(instances, "connected_face_set"), *work.above(instances, "solid_model")]
    origin = work.memory.origin
    near = ids | {face.id for face in work.above(instances, "face")}
    return set(map(origin, near)), {origin(each.id) for each in holders}
