"""Informal propositions 1 to 4: the used part of a B-spline or an offset does not intersect itself."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...instance import Instance
from ...log import log_caught
from ..evaluation.attributes import FAILURES, Array, Undecidable, reason_of
from ..evaluation.b_splines import BSpline
from ..evaluation.builder import Builder
from ..evaluation.shape import Shape
from ..evaluation.stretches import curves_of, stretch_of
from .certificates import is_plainly_simple
from .crossings import find_crossing
from .faces import part_of_face
from .offsets import find_fold, fit
from .used_part import UsedPart

_SUBJECTS = frozenset(("b_spline_curve", "b_spline_surface", "offset_curve_3d", "offset_surface"))
_MADE_FROM = (
    "basis_curve",
    "basis_surface",
    "curve_3d",
    "items",
    "parent_curve",
    "parent_surface",
    "reference_to_curve",
    "segments",
    "swept_curve",
)
_SEVERITY = ("clear", "undecided", "crosses")
_FOLDS = "it folds over, as its distance exceeds the radius of curvature"
# How many pairs of small cells a search may compare: in a first short look, and in full.
_GLANCE = 500
_BUDGET = 10_000


@dataclass(frozen=True, slots=True)
class Outcome:
    instance: int
    result: Literal["clear", "crosses", "undecided"]
    point: tuple[float, ...] | None
    # Empty if clear.
    reason: str


def examine(users: Iterable[Instance], tolerance: float, radians_per_unit: float = 1.0) -> list[Outcome]:
    """The worst outcome of each B-spline, offset_curve_3d and offset_surface that faces or edges reach, by id."""
    reached = _walk(users, _referred, set())
    builder = Builder(radians_per_unit, tolerance if 0 < tolerance < np.inf else 0.0)
    with np.errstate(all="ignore"):
        outcomes = _Examination(builder, reached).run()
    return sorted(outcomes, key=lambda outcome: outcome.instance)


class _Examination:
    def __init__(self, builder: Builder, reached: list[Instance]) -> None:
        self._builder, self._reached = builder, reached
        self._subjects = [instance for instance in reached if not instance.labels.isdisjoint(_SUBJECTS)]
        self._outcomes: defaultdict[Instance, list[Outcome]] = defaultdict(list)
        # The subjects that need a closer look.
        self._open: dict[Shape, Instance] = {}
        self._judged: dict[tuple[object, ...], Outcome] = {}

    def run(self) -> list[Outcome]:
        for subject in self._subjects:
            try:
                shape = self._shape(subject)
                if isinstance(shape, BSpline) and is_plainly_simple(shape, self._builder.tolerance):
                    self._outcomes[subject].append(_clear(subject))
                else:
                    self._open[shape] = subject
            except FAILURES as failure:
                log_caught()
                self._outcomes[subject].append(_undecided(subject, failure))
        if self._open:
            self._follow_uses()
        return [_worst(self._outcomes[subject]) for subject in self._subjects]

    def _follow_uses(self) -> None:
        users: defaultdict[Instance, list[Instance]] = defaultdict(list)
        for instance in self._reached:
            for basis in _made_from(instance):
                users[basis].append(instance)
        relevant = set(_walk(self._open.values(), users.__getitem__, set()))
        followed: list[Instance] = []
        failures: dict[Instance, Exception] = {}
        failed: set[Instance] = set()
        for user, geometry in self._uses():
            if geometry in relevant:
                try:
                    self._use(user, geometry)
                    followed.append(geometry)
                except FAILURES as failure:
                    log_caught()
                    failures |= dict.fromkeys(_walk([geometry], _made_from, failed), failure)
        used = set(_walk(followed, _made_from, set()))
        for shape, subject in self._open.items():
            if subject in failures or subject not in used:
                # A flat curve may lie in a surface's parameters, where a length means nothing: try no tolerance too.
                flat = isinstance(shape, BSpline) and not shape.control[..., 2].any()
                tolerances = (self._builder.tolerance, 0.0)[: 1 + flat]
                whole = _worst(self._judge(UsedPart(shape, shape.box, tolerance)) for tolerance in tolerances)
                doubt = failures.get(subject, "it is the geometry of no face or edge that is examined")
                self._outcomes[subject].append(_doubted(whole, doubt))
            else:
                # Gives an outcome even if none of it is used, like a composite curve's segment that no edge runs along.
                self._outcomes[subject].append(_clear(subject))

    def _uses(self) -> Iterator[tuple[Instance, Instance]]:
        """Each face with its surface, and each edge with each of its curves."""
        for instance in self._reached:
            for geometry in (*instance.many("face_geometry"), *curves_of(instance)):
                yield instance, geometry

    def _use(self, user: Instance, geometry: Instance) -> None:
        shape = self._shape(geometry)
        whole = UsedPart(shape, shape.box, self._builder.tolerance, exact=False)
        # Finding the part used costs more than a short look at the whole, which mostly settles it.
        suspects = {
            part.shape
            for part in whole.lineage()
            if part.shape in self._open and self._judge(part, _GLANCE).result != "clear"
        }
        if not suspects:
            return
        doubt: Exception | str = "the vertices of its edge leave a choice"
        try:
            is_face = user.one("face_geometry") is geometry
            used = part_of_face(user, self._builder) if is_face else self._part_of_edge(user, geometry)
        except FAILURES as failure:
            log_caught()
            used, doubt = whole, failure
        for part in used.lineage():
            if part.shape in suspects:
                outcome = self._judge(part)
                self._outcomes[self._open[part.shape]].append(outcome if part.exact else _doubted(outcome, doubt))

    def _part_of_edge(self, edge: Instance, curve: Instance) -> UsedPart:
        tolerance = self._builder.tolerance
        stretch = stretch_of(edge, self._builder.curve(curve), self._builder)
        stretch.check(tolerance)
        return UsedPart(
            stretch.curve, np.array([[stretch.low, stretch.high]]), tolerance, stretch.exact, stretch.closed
        )

    def _judge(self, part: UsedPart, budget: int = _BUDGET) -> Outcome:
        subject = self._open[part.shape]
        if part.region:
            return _outcome(subject, part, budget)
        key = part.shape, part.box.tobytes(), part.tolerance, part.closed, part.surface, budget
        if key not in self._judged:
            self._judged[key] = _outcome(subject, part, budget)
        return self._judged[key]

    def _shape(self, instance: Instance) -> Shape:
        return self._builder.surface(instance) if "surface" in instance.labels else self._builder.curve(instance)


def _outcome(subject: Instance, part: UsedPart, budget: int) -> Outcome:
    def crosses(point: Array, reason: str) -> Outcome:
        if part.surface:
            point = part.surface.points(point[None, :2])[0]
        return Outcome(subject.id, "crosses", tuple(point.tolist()), reason)

    shape = part.shape
    try:
        if not (np.isfinite(part.box).all() and (np.diff(part.box) > 0).all()):
            raise Undecidable("it is unbounded, or none of it is used")
        if isinstance(shape, BSpline):
            bezier, error = shape.bezier.within(part.box), 0.0
        else:
            # Before the fit, which may fail, and again where the fit has found detail.
            if (point := find_fold(part)) is not None:
                return crosses(point, _FOLDS)
            bezier, error = fit(part)
            if (point := find_fold(part, bezier.breaks)) is not None:
                return crosses(point, _FOLDS)
        if (point := find_crossing(part, bezier, error, budget)) is not None:
            return crosses(point, "it meets itself")
    except FAILURES as failure:
        log_caught()
        return _undecided(subject, failure)
    return _clear(subject)


def _worst(outcomes: Iterable[Outcome]) -> Outcome:
    return max(outcomes, key=lambda outcome: _SEVERITY.index(outcome.result))


def _clear(subject: Instance) -> Outcome:
    return Outcome(subject.id, "clear", None, "")


def _undecided(subject: Instance, failure: Exception) -> Outcome:
    return Outcome(subject.id, "undecided", None, reason_of(failure))


def _doubted(outcome: Outcome, doubt: Exception | str) -> Outcome:
    """Weakens an outcome when the model may use less than the part judged: only "clear" still holds."""
    if outcome.result == "clear":
        return outcome
    reason = f"{outcome.reason}, and the part used is not known: {reason_of(doubt)}"
    return replace(outcome, result="undecided", reason=reason)


def _referred(instance: Instance) -> Iterator[Instance]:
    for attribute, members in instance.references.items():
        if attribute != "control_points_list":
            yield from members


def _made_from(instance: Instance) -> Iterator[Instance]:
    for attribute, members in instance.references.items():
        # A pcurve uses no area of its surface.
        if attribute in _MADE_FROM and (attribute != "basis_surface" or "pcurve" not in instance.labels):
            yield from members


def _walk(
    roots: Iterable[Instance], following: Callable[[Instance], Iterable[Instance]], seen: set[Instance]
) -> list[Instance]:
    """The roots and all that follows from them, less what was seen before."""
    found: list[Instance] = []
    pending = list(roots)
    while pending:
        if (instance := pending.pop()) not in seen:
            seen.add(instance)
            found.append(instance)
            pending += following(instance)
    return found
