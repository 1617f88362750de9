"""Connected components of anything that can be hashed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

import numpy as np

from ..geometry.ragged import connected_components

T = TypeVar("T", bound=Hashable)


def joined(members: Iterable[T], links: Iterable[Sequence[Hashable]]) -> list[list[T]]:
    """Groups the members that the links join, also by way of other things. Groups and members keep their order."""
    members = list(dict.fromkeys(members))
    numbers: dict[Hashable, int] = {member: number for number, member in enumerate(members)}
    pairs = [[numbers.setdefault(end, len(numbers)) for end in (link[0], each)] for link in links for each in link[1:]]
    components = connected_components(np.array(pairs, dtype=int).reshape(-1, 2), len(numbers)).tolist()
    groups: dict[int, list[T]] = defaultdict(list)
    for member, component in zip(members, components, strict=False):
        groups[component].append(member)
    return list(groups.values())
