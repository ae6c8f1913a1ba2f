"""The `stable` scaling."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from siph.arrays import Array
from siph.families import Parameter
from siph.numerics import stable_density
from siph.numerics.compiling import compilable
from siph.scalings.base import FastDecay, Scaling, Spread
from siph.scalings.none import NO_SCALING_NEEDED, NoScaling


@dataclass(frozen=True)
class Stable(Scaling):
    """Positive stable Θ, with L(u) = exp(-u^α). It gives Z/Θ a Weibull-type tail of shape α.

    Args:
        alpha: The stability, 0 < α <= 1. At 1 there is no scaling.
    """

    alpha: float = 0.6

    name = "stable"
    label = "Positive stable"
    story = "Stretches an exponential tail into a Weibull one, and keeps hazards proportional."
    compiles = True
    formula = r"\exp(-u^{\alpha})"
    absorbs_exponent = True
    parameters = (
        Parameter(
            "alpha",
            "Stability",
            alpha,
            typical=(0.1, 1),
            limits=(0.02, 0.999),
            starts=(0.5, 0.92),
            at_limits=("", NO_SCALING_NEEDED),
            upper=1,
        ),
    )

    @property
    def absorbed_exponent(self) -> float:
        return self.alpha

    def spread(self, depth: float) -> Spread:
        width = log_width(self.alpha)
        edge = width * stable_density.edge(self.alpha)
        low = edge - width * math.log(1.2 * depth)
        return Spread(low, depth / self.alpha, edge, 8, edge_curvature(self.alpha, width), True)

    def log_density(self, v: Array) -> Array:
        return log_edged_density(v / log_width(self.alpha), self.alpha) - math.log(log_width(self.alpha))

    def sample_logs(self, size: int, rng: np.random.Generator) -> Array:
        return log_width(self.alpha) * (
            stable_density.sample(self.alpha, size, rng) + stable_density.edge(self.alpha)
        )

    def decay(self) -> FastDecay:
        return FastDecay(self.alpha, r"\alpha")

    def effective(self) -> Scaling:
        return NoScaling() if self.alpha == 1 else self

    def imitating(self, other: Scaling) -> Self | None:
        return type(self)(1.0) if other.name == "none" else None


@compilable
def log_width(alpha: float) -> float:
    """The scale of log S for a positive stable S."""
    return (1 - alpha) / alpha


@compilable
def log_edged_density(y: Array, alpha: float) -> Array:
    """The log density of α/(1-α) log S for a positive stable S."""
    x = y - stable_density.edge(alpha)
    return stable_density.log_remainder(x, alpha) - np.exp(np.minimum(-x, 690))


@compilable
def edge_curvature(alpha: float, width: float) -> float:
    """The curvature to resolve at the doubly exponential edge, including the part a far tail draws on."""
    return (9 + 15 * (1 - alpha)) / width**2
