"""Refuses a chord tolerance that cannot be met, before the memory goes on triangles."""

from __future__ import annotations

import math

import numpy as np

from ...errors import UsageError
from ..ragged import Array
from .tolerance import MOST_CELLS, MOST_CHORDS

# The cells of all faces, as docs/meshes.md states. Each is two triangles, and takes about 1 kB while it is made.
_CELLS_IN_ALL, _CELLS_PER_INSTANCE = 2_000_000, 20
# The counts are estimates, so the tolerance that is suggested leaves some room.
_ROOM = 1.1


class TooFineError(UsageError):
    pass


def require_feasible(chord: float, cells: Array, chords: Array, instances: int) -> None:
    """`cells` is (faces, 2) and `chords` (edges,): how many the tolerance asks for along each parameter.

    Along one parameter, the count falls with the square root of the tolerance.
    """
    in_face = cells.prod(1)
    excess = max(
        (max(cells.max(initial=0), chords.max(initial=0)) / MOST_CHORDS) ** 2,
        in_face.max(initial=0) / MOST_CELLS,
        _excess_in_all(in_face.sum(), cells.sum() + chords.sum(), _CELLS_IN_ALL + _CELLS_PER_INSTANCE * instances),
    )
    if excess > 1:
        wanted = _ROOM * chord * excess
        step = 10.0 ** (math.floor(math.log10(wanted)) - 1)
        raise TooFineError(
            f"a chord tolerance of {chord:g} mm would take too many triangles. "
            f"{np.ceil(wanted / step) * step:.2g} mm or more would work."
        )


def _excess_in_all(by_area: float, by_length: float, most: float) -> float:
    """Solves `by_area / x + by_length / sqrt(x) = most` for x."""
    return ((by_length + math.sqrt(by_length**2 + 4 * most * by_area)) / (2 * most)) ** 2
