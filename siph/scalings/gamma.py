"""The `gamma` scaling."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from siph.arrays import Array
from siph.families import Parameter
from siph.numerics.compiling import compilable
from siph.numerics.logs import gamma_range, log_gamma_density
from siph.scalings.base import PowerDecay, Scaling, Spread
from siph.scalings.none import NO_SCALING_NEEDED


@dataclass(frozen=True)
class Gamma(Scaling):
    """Θ ~ Gamma(α, 1), so L(u) = (1 + u)^-α. It gives Z/Θ a power tail of index α.

    Args:
        alpha: The shape α > 0.
    """

    alpha: float = 2.0

    name = "gamma"
    label = "Gamma"
    story = "The classical frailty. Individuals with Θ near 0 give a power tail of index α."
    compiles = True
    formula = r"(1 + u)^{-\alpha}"
    parameters = (
        Parameter(
            "alpha",
            "Shape",
            alpha,
            typical=(0.2, 20),
            limits=(2e-3, 1e8),
            starts=(0.7, 6),
            at_limits=("", NO_SCALING_NEEDED),
        ),
    )

    @property
    def log_scale(self) -> float:
        return gamma_log_scale(self.alpha)

    def spread(self, depth: float) -> Spread:
        low, high = gamma_range(self.alpha, depth)
        mode = math.log(self.alpha)
        return Spread(mode + low, mode + high, math.log1p(self.alpha), self.alpha, 0.0, False)

    def log_density(self, v: Array) -> Array:
        return log_gamma_density(v, self.alpha)

    def sample_logs(self, size: int, rng: np.random.Generator) -> Array:
        return sample_log_gamma(np.full(size, self.alpha), rng)

    def decay(self) -> PowerDecay:
        return PowerDecay(self.alpha, 0.0, r"\alpha")

    def imitating(self, other: Scaling) -> Self | None:
        return type(self)(1e8) if other.name == "none" else None


@compilable
def gamma_log_scale(shape: float) -> float:
    """-log u at L(u) = 1/e: near log(shape) for large shapes and the log of the median for small ones."""
    return -1 / shape - math.log(-math.expm1(-1 / shape))


def sample_log_gamma(shapes: Array, rng: np.random.Generator) -> Array:
    """Logs of gamma variables, which do not underflow for small shapes."""
    return np.log(rng.gamma(shapes + 1)) - rng.standard_exponential(len(shapes)) / shapes
