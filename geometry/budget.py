"""Limits the work spent on each model, so that absurd geometry ends as undecided, and the same way on any machine."""

import numpy as np

from .ragged import Array

# One step is about the cost of one point on a plane or a cylinder. docs/geometry.md states these three.
STEPS_PER_MODEL = 100_000_000
STEPS_PER_INSTANCE = 2_000
# The search for collisions has this many times as much.
COLLISION_FACTOR = 10
EXHAUSTED = "the model's budget of work is used up"


class Budget:
    def __init__(self, instances: Array, factor: float = 1) -> None:
        """`instances` has the size of each model."""
        self.left: Array = factor * (STEPS_PER_MODEL + STEPS_PER_INSTANCE * instances.astype(float))

    def spend(self, models: Array, steps: Array | float) -> Array:
        """Charges each item's steps to its model. Returns for each item whether the work may be done."""
        self.left -= np.bincount(models, np.broadcast_to(steps, models.shape), len(self.left))
        return self.left[models] >= 0

    def allows(self, model: int, steps: float) -> bool:
        self.left[model] -= steps
        return bool(self.left[model] >= 0)
