"""How finely curves and surfaces are divided."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..evaluation.placements import cross, lengths
from ..ragged import Array, finite

# With 48 chords to a circle, a ball loses 0.7% of its volume. The chord alone would make a thin pin a prism.
TURN = 2 * np.pi / 48
# By default a circle gets no more than 180 chords, or a pipe of some metres would take a million triangles.
_DEFAULT_CHORD, _LEAST_TURN = 0.1, 2 * np.pi / 180
# The most chords along one edge, or along one parameter of a face.
MOST_CHORDS = 5_000
# The most cells of one face's grid.
MOST_CELLS = 250_000
# So that rounding does not give a quarter of a circle 13 chords.
_SLACK = 1e-3


class Tolerance(NamedTuple):
    # In millimetres: how far a triangle may lie from its face. None is for the default, which grows for large radii.
    chord: float | None = None
    # In radians: how far a curve or a surface may turn along one chord.
    turn: float = TURN

    def chords(self, distances: Array, turns: Array) -> Array:
        """How many chords some arcs need, not rounded. A chord of an arc sags by its length times its turn over 8.

        Each direction gets half of the tolerance, since the sags of two add up along a diagonal.
        """
        needed = np.sqrt(distances * turns / (4 * (self.chord or _DEFAULT_CHORD)))
        return finite(np.maximum(turns / self.turn, needed if self.chord else np.minimum(needed, turns / _LEAST_TURN)))

    def allowed_sags(self, distances: Array) -> Array:
        """For chords of these lengths."""
        return (
            np.full(len(distances), self.chord)
            if self.chord
            else np.maximum(_DEFAULT_CHORD, distances * _LEAST_TURN / 2)
        )


def whole_chords(chords: Array) -> Array:
    return np.ceil(chords - _SLACK).clip(1, MOST_CHORDS).astype(int)


def angles(a: Array, b: Array) -> Array:
    """(..., 3) directions to the angles between them. 0 where one has no length."""
    return finite(np.arctan2(lengths(cross(a, b)), np.einsum("...c,...c->...", a, b)))
