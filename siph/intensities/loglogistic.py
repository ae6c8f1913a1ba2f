"""The `loglogistic` intensity."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

from siph.arrays import Array
from siph.families import Parameter
from siph.intensities.base import Growth, Intensity
from siph.intensities.pareto import log_log1p
from siph.numerics.logs import log_softplus_inverse


@dataclass(frozen=True)
class Loglogistic(Intensity):
    """H(y) = log(1 + (y/γ)^η). With one phase and no scaling it gives the Burr law.

    Args:
        gamma: The scale γ > 0, in units of time.
        eta: The shape η > 0.
    """

    gamma: float = 1.0
    eta: float = 2.0

    name = "loglogistic"
    label = "Weibull-Pareto"
    story = (
        "Weibull at first and Pareto later, so the hazard can rise and fall. The paper calls it loglogistic."
    )
    compiles = True
    template = r"\log(1 + (y/$gamma)^{$eta})"
    steepness = "eta"
    parameters = (
        Parameter(
            "gamma",
            "Scale",
            gamma,
            typical=(0.05, 20),
            limits=(1e-12, 1e12),
            starts=(0.3, 15),
            at_limits=("only the logarithm of time matters", "the Weibull intensity fits as well"),
            unit_power=1,
        ),
        Parameter("eta", "Shape", eta, typical=(0.2, 5), limits=(1e-3, 1e7), starts=(0.7, 2.5)),
    )

    def transform(self, log_y: Array) -> tuple[Array, Array]:
        u, log_slope = log_log1p(self.eta * (log_y - math.log(self.gamma)))
        return u, log_slope + math.log(self.eta)

    def inverse(self, u: Array) -> Array:
        return math.log(self.gamma) + log_softplus_inverse(u) / self.eta

    def growth(self) -> Growth:
        return Growth("logarithmic", rate=self.eta)

    @classmethod
    def imitating(cls, other: Intensity, largest: float) -> Self | None:
        if other.name == "pareto":
            return cls(other.values["eta"], 1.0)
        if other.name in ("constant", "weibull"):
            power = other.growth().power
            return cls(largest * math.exp(min(21 / power, 300)), power)
        return None
