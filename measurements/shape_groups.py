"""Finds the group of each new solid. Invariants propose a few groups, and the comparison of revisions confirms one."""

from __future__ import annotations

import secrets
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence, Set
from typing import Any, NamedTuple

import numpy as np

from ..geometry.comparing.compare import Congruence, congruence
from ..geometry.comparing.contents import Contents
from ..geometry.comparing.placed import Measurer, Side, TooMuchWorkError
from ..geometry.failures import UNFORESEEN
from ..geometry.ragged import Array
from ..geometry.table import InstanceTable
from ..log import log_caught
from ..store.connection import Row, Store
from ..wording import counted
from .reading import read_contexts, read_instances

# In millimetres: half of the least real change that is known, as for revisions.
_TOLERANCE = 0.0025
# The share by which the measured invariants of two exports of one solid may differ.
_NOISE = 3e-3
# A solid is compared with so many groups at most, those with the nearest invariants. docs/features.md states it.
_MOST_TRIED = 8
# The models that are kept in memory have about so many geometric instances.
_KEPT_INSTANCES = 1_500_000
_GROUPS = ("_shape_group", "_mirror_group", "_face_group")


class Member(NamedTuple):
    key: str
    id: int
    # In millimetres: the cube root of the volume, the root of the area, and the three principal radii of gyration.
    invariants: list[float]
    # As in `_GROUPS`, each of which holds the one before.
    groups: Sequence[str] = ()


def _measurable(models: Sequence[Row]) -> Iterator[Member]:
    """Takes models with the measurements of their solids, and yields the solids that have a volume."""
    for model in models:
        for id_, volume, area, inertia in model["solids"]:
            if volume and area and inertia and all(inertia):
                radii = sorted(abs(each / volume) ** 0.5 for each in inertia)
                yield Member(model["key"], id_, [abs(volume) ** (1 / 3), area**0.5, *radii])


def _gyration(invariants: Array) -> Array:
    """Gives the one length by which solids are indexed."""
    return np.linalg.norm(invariants[..., 2:], axis=-1)


def _window(gyration: Array) -> Array:
    return _NOISE * gyration + 4 * _TOLERANCE


def _misfits(own: Array, others: Array) -> Array:
    """Tells how far (n, 5) invariants are from one solid's. Above 1 they cannot be those of the same shape."""
    volume, area, size = own[0] ** 3, own[1] ** 2, _gyration(own)
    shares = [
        np.abs(others[:, 0] ** 3 - volume) / (_NOISE * volume + _TOLERANCE * area),
        np.abs(others[:, 1] ** 2 - area) / (area * (_NOISE + 8 * _TOLERANCE / size)),
        np.linalg.norm(others[:, 2:] - own[2:], axis=1) / _window(size),
    ]
    return np.max(shares, 0)


def models_alike(models: Sequence[Row], some: Set[str]) -> list[str]:
    """Gives the keys on both sides, wherever a solid of one of `some` has the invariants of one in another model."""
    solids = sorted(_measurable(models), key=lambda solid: float(_gyration(np.array(solid.invariants))))
    invariants, keys = np.reshape([solid.invariants for solid in solids], (-1, 5)), np.array([s.key for s in solids])
    sizes, found = _gyration(invariants), set[str]()
    starts, stops = sizes.searchsorted(sizes - _window(sizes)), sizes.searchsorted(sizes + _window(sizes))
    for own in np.flatnonzero(np.isin(keys, list(some))):
        near = slice(starts[own], stops[own])
        alike = set(keys[near][_misfits(invariants[own], invariants[near]) <= 1].tolist())
        found.update(alike if len(alike) > 1 else ())
    return sorted(found)


class Grouping:
    def __init__(self, store: Store, models: Sequence[Row]) -> None:
        self._store, self._models = store, {model["key"]: model for model in models}
        self._new = list(_measurable(models))
        # By key, the one last used at the end.
        self._measurers: dict[str, Measurer] = {}
        self._measured, self._unsure = Counter(member.key for member in self._new), Counter[str]()

    def ranges(self) -> list[list[float]]:
        """Gives the stretches of the index in which the groups of the new solids may lie. They do not overlap."""
        sizes = np.sort(_gyration(np.reshape([member.invariants for member in self._new], (-1, 5))))
        ranges: list[list[float]] = []
        for low, high in np.column_stack([sizes - _window(sizes), sizes + _window(sizes)]).tolist():
            if ranges and low <= ranges[-1][1]:
                ranges[-1][1] = high
            else:
                ranges.append([low, high])
        return ranges

    def run(self, known: list[Member]) -> list[list[Any]]:
        """Takes a member of each group in those ranges. Gives the key, the id and the properties of each solid."""
        values: dict[tuple[str, int], dict[str, Any]] = defaultdict(dict)
        for key, model in self._models.items():
            for id_, *_ in model["solids"]:
                values[key, id_] = dict.fromkeys([*_GROUPS, "_shape_invariants", "_gyration"])
        invariants = np.reshape([member.invariants for member in known + self._new], (-1, 5))
        for member in self._new:
            own = np.array(member.invariants)
            scores = _misfits(own, invariants[: len(known)])
            near = np.flatnonzero(scores <= 1)
            order: list[int] = near[np.argsort(scores[near])].tolist()
            candidates = [known[i] for i in order[:_MOST_TRIED]]
            groups = self._groups(member, candidates)
            if all(groups[0] != other.groups[0] for other in candidates):
                invariants[len(known)] = own
                known.append(member._replace(groups=groups))
            values[member.key, member.id] = dict(zip(_GROUPS, groups, strict=True))
            values[member.key, member.id] |= {"_shape_invariants": own.tolist(), "_gyration": float(_gyration(own))}
        return [[*address, each] for address, each in values.items()]

    def left_out(self, key: str) -> str | None:
        model = self._models[key]
        lacking, unsure = len(model["solids"]) - self._measured[key], self._unsure[key]
        gaps = [f"{counted(lacking, 'solid')} without a volume"] * bool(lacking) + ["its meshes"] * model["is_mesh"]
        return ", ".join(gaps + [f"{counted(unsure, 'solid')} that could not be compared"] * bool(unsure)) or None

    def _groups(self, member: Member, candidates: Sequence[Member]) -> Sequence[str]:
        group, is_sure = secrets.token_hex(6), True
        mirror = faces = None
        for other in candidates:
            found = self._compared(other, member)
            if found.is_same:
                return other.groups
            is_sure &= found.is_sure
            mirror = mirror or (other.groups[1:] if found.is_mirrored else None)
            faces = faces or (other.groups[2] if found.has_same_faces else None)
        self._unsure[member.key] += not is_sure and not mirror
        return [group, *(mirror or (group, faces or group))]

    def _compared(self, known: Member, new: Member) -> Congruence:
        try:
            first, second = self._side(known), self._side(new)
            digests = [int(each.contents.body_digests[each.bodies[0]]) for each in (first, second)]
            return Congruence(is_same=True) if digests[0] == digests[1] != 0 else congruence(first, second)
        except (TooMuchWorkError, *UNFORESEEN):
            log_caught()
            return Congruence(is_sure=False)

    def _side(self, member: Member) -> Side:
        if not (measurer := self._measurers.pop(member.key, None)):
            while sum(each.contents.table.sizes[0] for each in self._measurers.values()) > _KEPT_INSTANCES:
                del self._measurers[next(iter(self._measurers))]
            table = InstanceTable([read_instances(self._store, member.key)])
            contents = Contents(table, read_contexts(self._store, [member.key]), table.select("manifold_solid_brep"))
            measurer = Measurer(contents, 1, _TOLERANCE, lambda: None)
        self._measurers[member.key] = measurer
        measurer.renew_budget()
        [body] = np.flatnonzero(measurer.contents.table.ids[measurer.contents.roots] == member.id)
        return Side(measurer, np.array([body]), np.eye(4)[None])
