"""The `lognormal` intensity."""

from __future__ import annotations

import math
from dataclasses import dataclass

from siph.arrays import Array
from siph.families import Parameter
from siph.intensities.base import Growth, Intensity
from siph.intensities.pareto import log_log1p
from siph.numerics.logs import log_softplus_inverse


@dataclass(frozen=True)
class Lognormal(Intensity):
    """H(y) = log(1 + y/s)^γ. Its tail is of the lognormal type, but the law is not the lognormal.

    Args:
        gamma: The shape γ > 1.
        scale: s > 0, in units of time. A fit holds it at 1, as the paper does, which makes the result depend
            on the unit. Free it with `fixed={"scale": None}`.
    """

    gamma: float = 2.0
    scale: float = 1.0

    name = "lognormal"
    label = "Log-power"
    story = "A power of log time, between the Weibull and the Pareto. The paper calls it lognormal."
    compiles = True
    template = r"\log(1 + y/$scale)^{$gamma}"
    exponent = steepness = "gamma"
    unit_free = False
    parameters = (
        Parameter(
            "gamma",
            "Shape",
            gamma,
            typical=(1.05, 5),
            limits=(1 + 1e-7, 1e7),
            starts=(1.2, 3),
            at_limits=("the Pareto intensity fits as well or better", ""),
            lower=1,
        ),
        Parameter(
            "scale",
            "Scale",
            scale,
            typical=(0.05, 20),
            limits=(1e-12, 1e12),
            starts=(0.05, 5),
            at_limits=("only the logarithm of time matters", "the Weibull intensity fits as well"),
            unit_power=1,
            held=True,
        ),
    )

    def transform(self, log_y: Array) -> tuple[Array, Array]:
        u, log_slope = log_log1p(log_y - math.log(self.scale))
        return self.gamma * u, log_slope + math.log(self.gamma)

    def inverse(self, u: Array) -> Array:
        return math.log(self.scale) + log_softplus_inverse(u / self.gamma)

    def growth(self) -> Growth:
        return Growth("logarithmic", self.gamma)
