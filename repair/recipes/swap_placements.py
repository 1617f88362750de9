"""Names the two placements of a transformation in the order of its representations.

Risk: a reader that has trusted the order now puts the component elsewhere, where stepgraph and Open CASCADE have it.
"""

from __future__ import annotations

from ...rules.results import Finding
from ..topology import one
from ..work import Done, NotMendedError, Recipe, Work


def _mend(work: Work, findings: list[Finding]) -> Done:
    move = work[findings[0].related[0]]
    if {user.id for user in work.users(move, "transformation_operator")} != {each.instance for each in findings}:
        raise NotMendedError("another relationship uses the transformation in the right order")
    first, second = one(move, "transform_item_1").id, one(move, "transform_item_2").id
    work.document[move.id].replace({first: second, second: first})
    return Done("exchanged the two placements")


RECIPE = Recipe(("product.placement-swapped",), _mend, lambda _, finding: finding.related[0])
