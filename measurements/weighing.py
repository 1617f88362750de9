"""Works out the mass and the centre of mass of each product definition."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..geometry.ragged import Array
from .assembly import Node, Use, bottom_up
from .materials import Stated

# Grams for each cubic millimetre in one gram for each cubic centimetre.
_PER_CUBIC_MILLIMETRE = 1e-3


class Weighed(NamedTuple):
    key: str
    instance: int
    stated: Stated
    material: str | None
    # In grams for each cubic centimetre, in grams, and in millimetres.
    density: float | None
    mass: float | None
    centre: list[float] | None
    # Why there is no mass.
    doubt: str | None


class _Load(NamedTuple):
    """Each amount is (4,): a quantity, and its moment about the origin."""

    mass: Array
    # Of the solids that still lack a density.
    volume: Array
    doubt: str | None = None


def weigh(
    nodes: Sequence[Node], stated: Mapping[tuple[str, int], Stated], densities: Mapping[str, float]
) -> list[Weighed]:
    """`densities` is by the name of a part or else of a material, in any letter case, and goes before a file's."""
    table = {name.casefold(): density for name, density in densities.items()}
    loads: dict[Node, _Load] = {}
    parts = {node: stated.get((node.key, node.instance)) or Stated(None, []) for node in nodes if node.is_definition}
    chosen = {
        node: next((table[n] for n in map(str.casefold, own.names + own.material_names) if n in table), own.density)
        for node, own in parts.items()
    }
    with np.errstate(all="ignore"):
        for node in bottom_up(nodes):
            loads[node] = _add_up(node, loads, parts)
            if density := chosen.get(node):
                mass, volume, doubt = loads[node]
                loads[node] = _Load(mass + volume * density * _PER_CUBIC_MILLIMETRE, np.zeros(4), doubt)
        found: list[Weighed] = []
        for node, own in parts.items():
            load = loads.get(node) or _Load(np.zeros(4), np.zeros(4), "an assembly in it contains itself")
            doubt = _doubt(node, load, own)
            mass = None if doubt else float(f"{load.mass[0]:.9g}")
            centre = (load.mass[1:] / load.mass[0]).round(9) + 0.0
            place = centre.tolist() if mass and np.isfinite(centre).all() else None
            material = next(iter(own.material_names), None)
            found.append(Weighed(node.key, node.instance, own, material, chosen[node], mass, place, doubt))
    return found


def _doubt(node: Node, load: _Load, stated: Stated) -> str | None:
    name = node.name or f"#{node.instance}"
    if load.doubt or load.volume[0]:
        return load.doubt or f"{stated.doubt} for {name}"
    return None if 0 < load.mass[0] < np.inf else f"{name} has no solid"


def _add_up(node: Node, loads: Mapping[Node, _Load], parts: Mapping[Node, Stated]) -> _Load:
    """An assembly's density is that of its own solids, and not of its components."""
    mass, volume = np.zeros(4), np.zeros(4)
    doubts = [f"the file of {node.name} is not loaded"] * (not node.is_whole)
    for body in node.solids:
        if body.volume and body.centroid:
            volume += abs(body.volume) * np.array([1, *body.centroid])
        else:
            doubts.append(f"solid #{body.instance} has no volume")
    for use in node.uses:
        load = loads[use.node]
        is_component = use.instance is not None and use.node in parts
        if doubt := _doubt(use.node, load, parts[use.node]) if is_component else load.doubt:
            doubts.append(doubt)
        elif np.isnan(use.quantity):
            doubts.append(f"the placement of {use.node.name} cannot be read")
        else:
            mass += _placed(load.mass, use)
            volume += _placed(load.volume, use) if load.volume[0] else 0
    return _Load(mass, volume, next(iter(doubts), None))


def _placed(amount: Array, use: Use) -> Array:
    """The moment is NaN without a placement, and for several of a kind, which cannot all be in one place."""
    if not amount[0]:
        return amount
    scale = np.nan_to_num(abs(np.linalg.det(use.rotation)), nan=1)
    moment = use.rotation @ amount[1:] + amount[0] * use.location if use.quantity == 1 else np.full(3, np.nan)
    return np.append(amount[0], moment) * use.quantity * scale
