"""The `none` scaling."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np

from siph.arrays import Array
from siph.scalings.base import FastDecay, Scaling

# What it means when a fit drives a scaling towards a constant.
NO_SCALING_NEEDED = "Θ is constant, so the model without scaling fits as well"


@dataclass(frozen=True)
class NoScaling(Scaling):
    """Θ = 1, so L(u) = exp(-u): no random scaling."""

    name = "none"
    label = "None"
    story = "Everyone has the same intensity."
    formula = "e^{-u}"
    generalises = None

    def atoms(self) -> tuple[Array, Array]:
        return np.zeros(1), np.zeros(1)

    def sample_logs(self, size: int, rng: np.random.Generator) -> Array:
        return np.zeros(size)

    def decay(self) -> FastDecay:
        return FastDecay()

    def imitating(self, other: Scaling) -> Self | None:
        return None
