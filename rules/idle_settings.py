"""Says which settings had no effect on a check, and what to set instead."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from ..store.connection import Store
from ..wording import counted, some_of
from .catalogue import SEVERITIES
from .policy import Policy
from .requirements import ACCEPT
from .results import ModelResult
from .settings import Limits

_LOOSER_THAN = """
UNWIND $keys AS key
MATCH (context:representation_context {_model: key}) USING INDEX SEEK context:representation_context(_model)
WITH key, context WHERE context._tolerance * context._millimetres > $limit
  AND EXISTS { (context)<-[:context_of_items]-()-[:HAS_FACE_SET]->() }
RETURN count(DISTINCT key) AS models
"""


def idle_settings(store: Store, policy: Policy, models: Sequence[ModelResult]) -> Iterator[str]:
    """`models` are the results of those that the policy judged."""
    yield from _severities(policy, models)
    yield from _limits(store, policy, models)
    if unjudged := sorted({key for model in models for key in model.unjudged}):
        yield f"The selection of rules leaves out {some_of(unjudged)} under [accept], so no model counts as accepted."


def _severities(policy: Policy, models: Sequence[ModelResult]) -> Iterator[str]:
    given = policy.settings.severities
    for pattern, ids in policy.graded.items():
        if ids and ids <= policy.unasked | policy.ignored:
            cause = "no such key is set under [accept]" if ids <= policy.unasked else "that is ignored"
            yield f'"{pattern}" under [severities] has no effect, since {cause}.'
    held_down = Counter(
        finding.rule
        for model in (models if given else ())
        for finding in model.findings
        if not finding.undecided
        and SEVERITIES.index(policy.severities.get(finding.rule, "info")) > SEVERITIES.index(finding.severity)
    )
    for id_, count in held_down.items():
        keys = [rule.id.partition(".")[2] for rule in policy.catalogue.values() if id_ in rule.covers]
        yield (
            f'{id_} = "{policy.severities[id_]}" under [severities] has no effect on {counted(count, "finding")} '
            "that the rule itself takes for less serious."
            + (f" To fail on those, set {keys[0]} under [accept]." if keys else "")
        )


def _limits(store: Store, policy: Policy, models: Sequence[ModelResult]) -> Iterator[str]:
    limits, defaults = policy.settings.limits, Limits()
    for kind in ("gap", "stated"):
        warning, error = getattr(limits, f"{kind}_warning"), getattr(limits, f"{kind}_error")
        if warning > error and warning != getattr(defaults, f"{kind}_warning"):
            yield f"{kind}-warning = {warning:g} under [limits] gives no warning, since it is above {kind}-error."
    if f"{ACCEPT}.max-gap" in policy.demands:
        return
    for key, limit, default in (
        ("gap-error", limits.gap_error, defaults.gap_error),
        ("gap-warning", limits.gap_warning, defaults.gap_warning),
    ):
        keys = [model.key for model in models if model.faces] if limit != default else []
        if keys and (count := store.read(_LOOSER_THAN, keys=keys, limit=limit)[0]["models"]):
            yield (
                f"{key} = {limit:g} under [limits] does not hold in {counted(count, 'model')}, where the file "
                "declares a larger uncertainty. max-gap under [accept] holds whatever a file declares."
            )
