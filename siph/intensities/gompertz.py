"""The `gompertz` intensity."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from siph.arrays import Array
from siph.families import Parameter
from siph.intensities.base import Growth, Intensity
from siph.numerics.logs import log_softplus


@dataclass(frozen=True)
class Gompertz(Intensity):
    """H(y) = (exp(ηy) - 1)/η: a hazard that grows exponentially.

    Args:
        eta: The growth rate η > 0, per unit of time.
    """

    eta: float = 0.5

    name = "gompertz"
    label = "Gompertz"
    story = "The clock speeds up exponentially, as adult mortality does."
    compiles = True
    template = r"(e^{$eta y} - 1)/$eta"
    steepness = "eta"
    parameters = (
        Parameter(
            "eta",
            "Growth rate",
            eta,
            typical=(0.02, 3),
            limits=(1e-25, 1e7),
            starts=(0.02, 2),
            at_limits=("the hazard does not rise, and the constant intensity fits as well", ""),
            unit_power=-1,
        ),
    )

    def transform(self, log_y: Array) -> tuple[Array, Array]:
        log_z = log_y + math.log(self.eta)
        z = np.exp(np.minimum(log_z, 680))
        tiny = np.maximum(z, 1e-300)
        log_slope = np.log(tiny / -np.expm1(-tiny))
        return log_y + z - log_slope, log_slope + np.maximum(log_z - 680, 0)

    def inverse(self, u: Array) -> Array:
        return log_softplus(u + math.log(self.eta)) - math.log(self.eta)

    def growth(self) -> Growth:
        return Growth("exponential", rate=self.eta)

    @classmethod
    def imitating(cls, other: Intensity, largest: float) -> Self | None:
        return cls(1e-9 / largest) if other.name == "constant" else None
