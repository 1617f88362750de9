"""Tells which new file is the next revision of one that has gone, although both its name and its content differ."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from difflib import SequenceMatcher

from ..loader.sources import STEP_NAME
from ..revisions.diff import Diff
from ..rules.results import ModelResult
from ..store.connection import Store
from .survey import Survey

# As in `bracket_revB`, `bracket-v2`, `bracket.3` or `bracket (new)`.
_REVISION_MARK = re.compile(
    r"([-_ .]*(rev|ver|version)[-_ .]*\w{1,3}|[-_ .]+\(?([vr]?\d{1,3}|[a-z]|new|old|final)\)?)$"
)
# The share of its faces that a revision keeps, whole or trimmed, if its name is akin. Else it needs the larger share,
# and more faces than plain blocks and pins have in common by chance.
_KEPT_IF_AKIN, _KEPT_OTHERWISE, _FEWEST_FACES = 0.5, 0.8, 12
# So many of the files that have gone are tried for each new one. They must share this much of their faces' areas.
_MOST_TRIED, _LEAST_ALIKE = 3, 0.3
# An area that more of them have says nothing about any.
_COMMON = 50
_AREAS = """
UNWIND $keys AS key
MATCH (face:face {_model: key}) USING INDEX SEEK face:face(_model) WHERE face._area > 0
RETURN key, collect(DISTINCT round(log(face._area), 4)) AS areas
"""


class Renames:
    """Make it while the models of the files that have gone are still stored."""

    def __init__(self, store: Store, survey: Survey) -> None:
        self._store, inventory = store, survey.inventory
        self._arrived = [each.name for each in survey.sources if each.name not in inventory.files]
        gone = [name for name in survey.removed if name in inventory.files and name in inventory.models]
        self.departed = gone if self._arrived else []
        self._areas = self._read_areas({name: inventory.models[name].key for name in self.departed})

    def _read_areas(self, keys: Mapping[str, str]) -> dict[str, list[float]]:
        rows = self._store.read(_AREAS, keys=list(keys.values())) if keys else []
        areas = {row["key"]: row["areas"] for row in rows}
        return {name: areas.get(key, []) for name, key in keys.items()}

    def candidates(self, remembered: Collection[str], results: Mapping[str, ModelResult]) -> list[tuple[str, str]]:
        """Pairs old names with new ones that are worth comparing, the likeliest first."""
        having: dict[float | str, list[str]] = defaultdict(list)
        for name in self.departed:
            for each in (_stem(name), *self._areas[name]) if name in remembered else ():
                having[each].append(name)
        arrived = {name: results[name].key for name in self._arrived if name in results and having}
        found: list[tuple[float, str, str]] = []
        for new, areas in self._read_areas(arrived).items():
            shared = Counter(old for area in areas if len(having[area]) <= _COMMON for old in having[area])
            scores = Counter({old: times / max(len(areas), len(self._areas[old])) for old, times in shared.items()})
            scores.update(having[_stem(new)][:_COMMON])
            likely = [(score, old) for old, score in scores.most_common(_COMMON) if score >= _LEAST_ALIKE]
            ranked = sorted(((score + SequenceMatcher(None, old, new).ratio(), old, new) for score, old in likely))
            found += ranked[-_MOST_TRIED:]
        return [(old, new) for _, old, new in sorted(found, reverse=True)]

    def is_next_revision(self, old: str, new: str, diff: Diff) -> bool:
        share, faces = diff.share_kept()
        stems = sorted(map(_stem, (old, new)))
        if re.match(rf"{re.escape(stems[0])}($|[-_ .])", stems[1]):
            return share >= _KEPT_IF_AKIN
        return share >= _KEPT_OTHERWISE and faces >= _FEWEST_FACES


def _stem(name: str) -> str:
    return _REVISION_MARK.sub("", STEP_NAME.sub("", name.rpartition("/")[2]).casefold())
