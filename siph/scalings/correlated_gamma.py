"""A pair Θᵢ = (W₀ + Wᵢ)/(κ₀ + κᵢ) of independent Wᵢ ~ Gamma(κᵢ, 1): mean 1, correlated by W₀."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from siph.arrays import Array
from siph.families import Family, Parameter
from siph.scalings.base import Scaling
from siph.scalings.gamma import sample_log_gamma


def _shape(index: int, label: str, default: float, at_zero: str) -> Parameter:
    return Parameter(
        f"kappa{index}",
        label,
        default,
        typical=(0.1, 10),
        limits=(1e-6, 500),
        starts=(0.3, 3),
        at_limits=(at_zero, "Θ is nearly constant"),
    )


@dataclass(frozen=True)
class CorrelatedGamma(Family):
    kappa0: float = 1.5
    kappa1: float = 0.5
    kappa2: float = 0.5

    name = "correlated_gamma"
    label = "Correlated gamma"
    story = "Each of a pair has its own gamma frailty, and the two have a part in common."
    formula = (
        r"(1 + v_1 + v_2)^{-\kappa_0} (1 + v_1)^{-\kappa_1} (1 + v_2)^{-\kappa_2},"
        r"\quad v_i = \frac{u_i}{\kappa_0 + \kappa_i}"
    )
    parameters = (
        _shape(0, "Common shape", kappa0, "the two lifetimes are independent"),
        _shape(1, "Own shape, first", kappa1, "the first lifetime has only the common frailty"),
        _shape(2, "Own shape, second", kappa2, "the second lifetime has only the common frailty"),
    )

    @property
    def cure_fraction(self) -> float:
        return 0.0

    def total_shape(self, margin: int) -> float:
        """κ₀ + κᵢ for margin 0 or 1: the shape of its gamma scaling."""
        return self.kappa0 + (self.kappa1, self.kappa2)[margin]

    def sample_logs(self, size: int, rng: np.random.Generator) -> Array:
        """Draw log Θ, shape (size, 2)."""
        common, *own = (sample_log_gamma(np.full(size, shape), rng) for shape in self.values.values())
        return np.column_stack([np.logaddexp(common, own[i]) - math.log(self.total_shape(i)) for i in (0, 1)])

    def imitating(self, other: Scaling) -> Self | None:
        """A member with the same joint law as a shared `other`, as a limit, if there is one."""
        if other.name == "none":
            return type(self)(1e-9, 1e8, 1e8)
        return type(self)(other.values["alpha"], 1e-9, 1e-9) if other.name == "gamma" else None
