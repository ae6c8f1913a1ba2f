"""The `compound_poisson` scaling."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from siph.arrays import Array
from siph.families import Parameter
from siph.numerics import compound_density
from siph.numerics.logs import LOG_ZERO, gamma_range
from siph.scalings.base import PowerDecay, Scaling, Spread
from siph.scalings.gamma import gamma_log_scale, sample_log_gamma
from siph.scalings.none import NO_SCALING_NEEDED

SHAPE = Parameter("alpha", "Shape of a shock", 1.5, typical=(0.2, 10), limits=(2e-3, 300), starts=(0.6, 4))


@dataclass(frozen=True)
class CompoundPoisson(Scaling):
    """Θ is a Poisson(ρ) number of Gamma(α, 1) shocks: L(u) = exp(-ρ(1 - (1 + u)^-α)).

    The share exp(-ρ) gets no shock, and never has the event.

    Args:
        rho: The mean number of shocks, ρ > 0.
        alpha: The shape of a shock, α > 0.
    """

    rho: float = 2.0
    alpha: float = SHAPE.default

    name = "compound_poisson"
    label = "Compound Poisson (cure)"
    story = "A sum of random shocks. The share exp(-ρ) gets none and never has the event."
    compiles = True
    formula = r"\exp\left(-\rho\left(1 - (1 + u)^{-\alpha}\right)\right)"
    parameters = (
        Parameter(
            "rho",
            "Mean number of shocks",
            rho,
            typical=(0.1, 10),
            limits=(1e-7, 1e4),
            starts=(0.3, 8),
            at_limits=("", NO_SCALING_NEEDED),
        ),
        SHAPE,
    )
    certain_shocks: ClassVar[int] = 0

    @property
    def log_scale(self) -> float:
        return gamma_log_scale(self.alpha * (1 + self.rho))

    @property
    def cure_fraction(self) -> float:
        return max(math.exp(-self.rho), 5e-324)

    def atoms(self) -> tuple[Array, Array]:
        return np.array([LOG_ZERO]), np.array([-self.rho])

    def spread(self, depth: float) -> Spread:
        rho, alpha = self.rho, self.alpha
        deviation = math.sqrt(2 * rho * depth)
        fewest, most = max(1.0, rho - deviation), 1 + rho + deviation + depth / 3
        low = math.log(alpha * fewest) + gamma_range(alpha * fewest, depth)[0]
        high = math.log(alpha * most) + gamma_range(alpha * most, depth)[1]
        # The sums of n and of n + 1 shocks show as separate bumps while n is below α.
        bumps = (
            alpha * min(3 + rho + 4 * math.sqrt(rho), max(alpha, 1.0)) if fewest <= max(alpha, 1.0) else 0.0
        )
        curvature = bumps + 1.3 * rho * alpha / (1 + alpha) + 2
        return Spread(low, high, math.log1p(alpha * (rho + self.certain_shocks)), curvature, 0.0, False)

    def log_density(self, v: Array) -> Array:
        return compound_density.log_density(v, self.rho, self.alpha, self.certain_shocks)

    def sample_logs(self, size: int, rng: np.random.Generator) -> Array:
        shocks = rng.poisson(self.rho, size) + self.certain_shocks
        return np.where(shocks > 0, sample_log_gamma(self.alpha * np.maximum(shocks, 1), rng), -np.inf)

    def decay(self) -> PowerDecay:
        return PowerDecay(self.alpha, math.log(self.rho) - self.rho, r"\alpha")

    def imitating(self, other: Scaling) -> Self | None:
        if other.name == "gamma" and other.values["alpha"] < 1e5:  # very many, very small shocks
            return type(self)(1e6, other.values["alpha"] / 1e6)
        return type(self)(1e6, 1.0) if other.name in ("none", "gamma") else None
