"""Turns the same_sense of an edge that runs against its curve.

Risk: none, since on an open curve only one stretch lies between two vertices.
"""

from __future__ import annotations

from ...rules.results import Finding
from ..work import Done, Recipe, Work


def _mend(work: Work, findings: list[Finding]) -> Done:
    work.document[work[findings[0].instance].id].flip()
    return Done("turned its same_sense")


RECIPE = Recipe(("geometry.edge-against-curve",), _mend, changes_measures=True)
