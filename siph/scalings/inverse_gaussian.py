"""The `inverse_gaussian` scaling."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from siph.arrays import Array
from siph.families import Parameter
from siph.scalings.base import FastDecay, Scaling, Spread
from siph.scalings.none import NO_SCALING_NEEDED


@dataclass(frozen=True)
class InverseGaussian(Scaling):
    """Inverse Gaussian Θ of mean 1, with L(u) = exp((1 - √(1 + 2σ²u))/σ²).

    Args:
        sigma2: The variance σ² > 0.
    """

    sigma2: float = 1.0

    name = "inverse_gaussian"
    label = "Inverse Gaussian"
    story = "Survivors grow more alike with age. The tail is Weibull-type with shape 1/2."
    compiles = True
    formula = r"\exp\left(\frac{1 - \sqrt{1 + 2\sigma^2 u}}{\sigma^2}\right)"
    parameters = (
        Parameter(
            "sigma2",
            "Variance",
            sigma2,
            typical=(0.05, 20),
            limits=(1e-8, 1e8),
            starts=(0.1, 5),
            at_limits=(NO_SCALING_NEEDED, "stable scaling with α = 1/2 fits as well"),
        ),
    )

    @property
    def log_scale(self) -> float:
        return -math.log1p(self.sigma2 / 2)

    def spread(self, depth: float) -> Spread:
        reach = math.acosh(1 + 1.2 * depth * self.sigma2)
        return Spread(-reach, reach, -math.log1p(self.sigma2 / 2), 1 / self.sigma2 + 8, 0.0, False)

    def log_density(self, v: Array) -> Array:
        v = np.maximum(v, -1e4)
        squared = 2 * np.sinh(np.minimum(np.abs(v), 660) / 2) ** 2
        return -0.5 * (v + math.log(2 * math.pi * self.sigma2)) - squared / self.sigma2

    def sample_logs(self, size: int, rng: np.random.Generator) -> Array:
        # The two roots of Michael, Schucany and Haas are reciprocal; their logs do not cancel.
        larger = 2 * np.arcsinh(math.sqrt(self.sigma2) * np.abs(rng.standard_normal(size)) / 2)
        return np.where(rng.logistic(size=size) < larger, -larger, larger)

    def decay(self) -> FastDecay:
        return FastDecay(0.5, "1/2", 1 / self.sigma2, 1.0, 2 * self.sigma2, 1 / self.sigma2)

    def imitating(self, other: Scaling) -> Self | None:
        return type(self)(1e-8) if other.name == "none" else None
