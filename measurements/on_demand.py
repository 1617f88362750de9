"""The stages that run only when some Cypher names what they store, whether that is a rule or a query."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import NamedTuple

from ..progress import Progress
from ..store.connection import Store
from ..store.models import MODELS_BY_KEY, read_files
from ..store.stages import Stage
from ..wording import counted
from .clashes import CLASHED
from .contacts import touched
from .curvature import CURVED
from .holes import RECOGNISED
from .masses import BALANCED, weighed
from .pmi import ANNOTATED, PROPERTIES
from .quantities import COUNTED
from .same_shapes import GROUPED, TASK
from .upkeep import ensure_measured

# In millimetres: how far apart solids may be and be NEAR, unless a query has the parameter `within`.
USUAL_REACH = 1.0
_MOST_NOTES = 5
# These stages say in the model's property `MARK_left_out` what they could not examine.
_WITH_GAPS = {"holes", "near misses", "contacts", "equal shapes", "tolerances"}
_COMMENT = re.compile(r"""('(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")|//.*""")
_LEFT_OUT = f"""{MODELS_BY_KEY}
WITH model, [each IN $marks WHERE model[each + '_left_out'] IS NOT NULL] AS marks
UNWIND marks AS mark
RETURN model.key AS key, model.name AS name, mark, model[mark + '_left_out'] AS what ORDER BY name
"""


class Demand(NamedTuple):
    """What some stages depend on, beside the graph."""

    densities: Mapping[str, float]
    reach: float = USUAL_REACH


@dataclass(frozen=True)
class _Offer:
    # The labels, relationship types and properties that the stage stores.
    names: str
    stage: Callable[[Demand], Stage]
    task: str
    # Whether what it stores for a model covers the files below. If not, it runs on those too.
    is_of_assembly: bool = False


_OFFERS = {
    "clashes": _Offer("CLASHES", lambda _: CLASHED, "Looking for clashes", True),
    "curvature": _Offer("(?:_angle|_least_radius)(?:_point)?", lambda _: CURVED, "Measuring curvature"),
    "holes": _Offer(r"Hole|HAS_HOLE|ON_FACE|_surface(?:_\w+)?", lambda _: RECOGNISED, "Looking for holes"),
    "quantities": _Offer("HOLDS", lambda _: COUNTED, "Counting", True),
    "near misses": _Offer("NEAR", lambda demand: touched(demand.reach), "Looking for contacts", True),
    "contacts": _Offer(
        "PlacedSolid|PLACES|TOUCHES|OF_SOLID|OF_PART", lambda _: touched(0), "Looking for contacts", True
    ),
    "masses": _Offer(
        "_material|_density|_mass|_mass_unknown|_centre_of_mass|HAS_PROPERTY",
        lambda demand: weighed(demand.densities),
        "Weighing",
    ),
    "balance": _Offer("_centre_by_stated_densities", lambda _: BALANCED, "Weighing", True),
    "equal shapes": _Offer("_(?:shape|mirror|face)_group|_shape_invariants", lambda _: GROUPED, TASK),
    "tolerances": _Offer(
        "|".join(["HAS_PMI|APPLIES_TO|TO_DATUM|HAS_VALUE", *PROPERTIES]), lambda _: ANNOTATED, "Reading tolerances"
    ),
}


@functools.lru_cache(maxsize=512)
def topics_of(cypher: str) -> frozenset[str]:
    """Tells which of these stages some Cypher needs."""
    text = _COMMENT.sub(lambda found: found[1] or "", cypher)
    return frozenset(topic for topic, offer in _OFFERS.items() if re.search(rf"(?<![\w$])(?:{offer.names})\b", text))


def ensure_topics(
    store: Store, topics: Set[str], keys: Sequence[str], demand: Demand, progress: Progress | None = None
) -> list[tuple[str, str]]:
    """Runs these stages where they are due. Returns the key and the topic for each that broke down."""
    failed: list[tuple[str, str]] = []
    files: Sequence[str] = []
    for topic, offer in _OFFERS.items():
        if topic in topics:
            if not offer.is_of_assembly and not files:
                ensure_measured(store, files := list(read_files(store, *keys)), progress or Progress())
            done = offer.stage(demand).ensure(store, keys if offer.is_of_assembly else files, progress, offer.task)
            failed += ((key, topic) for key, is_done in done.items() if not is_done)
    return failed


def left_out(store: Store, topics: Set[str], keys: Sequence[str]) -> Iterator[tuple[str, str, str, str]]:
    """Yields the key and the name of a model, a topic, and what its stage could not examine there."""
    of_mark = {_OFFERS[topic].stage(Demand({})).mark: topic for topic in _OFFERS if topic in topics & _WITH_GAPS}
    for row in store.read(_LEFT_OUT, keys=list(keys), marks=list(of_mark)) if of_mark else ():
        yield row["key"], row["name"], of_mark[row["mark"]], row["what"]


def ensure_for_query(store: Store, topics: Set[str], keys: Sequence[str], demand: Demand, progress: Progress) -> None:
    """Works out what a query needs for these models and the files below them, and notes what that leaves out."""
    files = read_files(store, *keys)
    ensure_measured(store, keys, progress)
    failed = ensure_topics(store, topics, keys, demand, progress)
    gaps = [f"{files.get(key, key)}: the search for {topic} broke down. --debug shows why." for key, topic in failed]
    for _, name, topic, what in left_out(store, topics, list(files)):
        gaps.append(f"{name}: the search for {topic} leaves out {what}.")
    for note in gaps[:_MOST_NOTES]:
        progress.note(note)
    if rest := gaps[_MOST_NOTES:]:
        progress.note(f"Something is left out in {counted(len(rest), 'more model')}. Ask with --model to see what.")
