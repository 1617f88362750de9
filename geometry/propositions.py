"""Informal propositions 1 to 4: the used part of a B-spline or an offset does not intersect itself."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..store.instance import Instance
from .attributes import FAILURES, Array, Undecidable
from .b_splines import BSpline
from .builder import Builder
from .cones import directions, is_injective
from .crossings import find_crossing
from .derived import Offset
from .edges import curves_of, stretch_of
from .faces import part_of_face
from .offsets import find_fold, fit
from .parts import Part
from .shape import Shape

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


@dataclass(frozen=True, slots=True)
class Outcome:
    instance: int
    result: Literal["clear", "crosses", "undecided"]
    point: tuple[float, ...] | None
    # Empty if clear.
    reason: str


def examine(faces: Iterable[Instance], tolerance: float, radians_per_unit: float = 1.0) -> list[Outcome]:
    """For each B-spline, offset_curve_3d and offset_surface that the faces reach, its worst outcome, by id."""
    reached = _walk(faces, _referred, set())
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
        self._judged: dict[tuple[Shape, bytes, float, bool], Outcome] = {}

    def run(self) -> list[Outcome]:
        for subject in self._subjects:
            try:
                if _is_monotone(shape := self._shape(subject)):
                    self._outcomes[subject].append(_clear(subject))
                else:
                    self._open[shape] = subject
            except FAILURES as failure:
                self._outcomes[subject].append(_undecided(subject, failure))
        if self._open:
            self._follow_uses()
        return [max(self._outcomes[s], key=lambda o: _SEVERITY.index(o.result)) for s in self._subjects]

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
                    failures |= dict.fromkeys(_walk([geometry], _made_from, failed), failure)
        used = set(_walk(followed, _made_from, set()))
        for shape, subject in self._open.items():
            if subject in failures or subject not in used:
                whole = self._judge(Part(shape, shape.box, self._builder.tolerance))
                doubt = failures.get(subject, "it is the geometry of no face or edge that is examined")
                self._outcomes[subject].append(_doubted(whole, doubt))
            else:
                # Such as a segment of a composite curve that no edge runs along.
                self._outcomes[subject].append(_clear(subject))

    def _uses(self) -> Iterator[tuple[Instance, Instance]]:
        """Each face with its surface, and each edge with each of its curves."""
        for instance in self._reached:
            for geometry in (*instance.many("face_geometry"), *curves_of(instance)):
                yield instance, geometry

    def _use(self, user: Instance, geometry: Instance) -> None:
        builder = self._builder
        shape = self._shape(geometry)
        wholes = self._judge_all(Part(shape, shape.box, builder.tolerance))
        if all(outcome.result == "clear" for _, outcome in wholes):
            return
        try:
            if user.one("face_geometry") is geometry:
                part = part_of_face(user, builder)
            else:
                stretch = stretch_of(user, builder.curve(geometry), builder)
                stretch.check(builder.tolerance)
                box = np.array([[stretch.low, stretch.high]])
                part = Part(stretch.curve, box, builder.tolerance, stretch.exact, stretch.closed)
        except FAILURES as failure:
            found = [(subject, _doubted(outcome, failure)) for subject, outcome in wholes]
        else:
            suspects = {subject for subject, outcome in wholes if outcome.result != "clear"}
            found = self._judge_all(part, suspects)
        for subject, outcome in found:
            self._outcomes[subject].append(outcome)

    def _judge_all(self, part: Part, only: set[Instance] | None = None) -> list[tuple[Instance, Outcome]]:
        return [
            (subject, outcome if basis.exact else _doubted(outcome, "its vertices leave a choice"))
            for basis in part.lineage()
            if (subject := self._open.get(basis.shape)) and (only is None or subject in only)
            for outcome in [self._judge(basis)]
        ]

    def _judge(self, part: Part) -> Outcome:
        subject = self._open[part.shape]
        if part.region:
            return _outcome(subject, part)
        key = part.shape, part.box.tobytes(), part.tolerance, part.closed
        if key not in self._judged:
            self._judged[key] = _outcome(subject, part)
        return self._judged[key]

    def _shape(self, instance: Instance) -> Shape:
        return (
            self._builder.surface(instance) if "surface" in instance.labels else self._builder.curve(instance)
        )


def _is_monotone(shape: Shape) -> bool:
    """The legs of the control net bound the derivatives, unless weights tie the two parameters together."""
    if not isinstance(shape, BSpline):
        return False
    weights = shape.weights
    if weights is not None and weights.ndim == 2:
        ratios = weights / weights[0] / weights[:, :1] * weights[0, 0]
        if np.ptp(ratios) > 1e-12:
            return False
    return is_injective([directions(np.diff(shape.control, axis=axis)) for axis in range(len(shape.box))])


def _outcome(subject: Instance, part: Part) -> Outcome:
    def crosses(point: Array, reason: str) -> Outcome:
        if part.surface:
            point = part.surface.points(point[None, :2])[0]
        return Outcome(subject.id, "crosses", tuple(point.tolist()), reason)

    shape = part.shape
    try:
        if not (np.isfinite(part.box).all() and (np.diff(part.box) > 0).all()):
            raise Undecidable("it is unbounded, or none of it is used")
        if isinstance(shape, Offset) and (point := find_fold(part, shape)) is not None:
            return crosses(point, "it folds over, as its distance exceeds the radius of curvature")
        bezier, error = (shape.bezier.within(part.box), 0.0) if isinstance(shape, BSpline) else fit(part)
        if (point := find_crossing(part, bezier, error)) is not None:
            return crosses(point, "it meets itself")
    except FAILURES as failure:
        return _undecided(subject, failure)
    return _clear(subject)


def _clear(subject: Instance) -> Outcome:
    return Outcome(subject.id, "clear", None, "")


def _undecided(subject: Instance, failure: Exception) -> Outcome:
    return Outcome(subject.id, "undecided", None, _reason(failure))


def _doubted(outcome: Outcome, doubt: Exception | str) -> Outcome:
    """The outcome for a part of which the model may use less."""
    if outcome.result == "clear":
        return outcome
    reason = f"{outcome.reason}, and the part used is not known: {_reason(doubt)}"
    return replace(outcome, result="undecided", reason=reason)


def _reason(failure: Exception | str) -> str:
    return str(failure) if isinstance(failure, Undecidable | str) else "its numbers are beyond computing with"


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
