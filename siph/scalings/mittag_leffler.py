"""The `mittag_leffler` scaling."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from siph.arrays import Array
from siph.families import Parameter
from siph.numerics import stable_density
from siph.scalings.base import PowerDecay, Scaling, Spread
from siph.scalings.none import NO_SCALING_NEEDED, NoScaling
from siph.scalings.stable import log_edged_density


@dataclass(frozen=True)
class MittagLeffler(Scaling):
    """Θ = S^-α for a positive stable S, so L(u) = E_α(-u), the Mittag-Leffler function.

    Args:
        alpha: The order, 0 < α <= 1. At 1 there is no scaling.
    """

    alpha: float = 0.7

    name = "mittag_leffler"
    label = "Mittag-Leffler"
    story = "The clock of fractional time: it stalls for long spells, giving a power tail of index 1."
    compiles = True
    formula = r"E_{\alpha}(-u)"
    parameters = (
        Parameter(
            "alpha",
            "Order",
            alpha,
            typical=(0.1, 1),
            limits=(1e-3, 0.9999),
            starts=(0.4, 0.92),
            at_limits=("gamma scaling with α = 1 fits as well", NO_SCALING_NEEDED),
            upper=1,
        ),
    )

    def spread(self, depth: float) -> Spread:
        width = 1 - self.alpha
        edge = -width * stable_density.edge(self.alpha)
        return Spread(-depth, edge + width * math.log(1.2 * depth), edge, 2, 9 / width**2, False)

    def log_density(self, v: Array) -> Array:
        return log_edged_density(-v / (1 - self.alpha), self.alpha) - math.log1p(-self.alpha)

    def sample_logs(self, size: int, rng: np.random.Generator) -> Array:
        return (self.alpha - 1) * (
            stable_density.sample(self.alpha, size, rng) + stable_density.edge(self.alpha)
        )

    def decay(self) -> PowerDecay:
        return PowerDecay(1.0, -math.lgamma(1 - self.alpha), "")

    def effective(self) -> Scaling:
        return NoScaling() if self.alpha == 1 else self

    def imitating(self, other: Scaling) -> Self | None:
        return type(self)(1.0) if other.name == "none" else None
