"""The `shifted_compound_poisson` scaling."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from siph.arrays import Array
from siph.scalings.base import PowerDecay, Scaling
from siph.scalings.compound_poisson import SHAPE, CompoundPoisson
from siph.scalings.none import NO_SCALING_NEEDED


@dataclass(frozen=True)
class ShiftedCompoundPoisson(CompoundPoisson):
    """Θ is 1 + Poisson(ρ) shocks, each Gamma(α, 1): L(u) = (1 + u)^-α exp(-ρ(1 - (1 + u)^-α)).

    Args:
        rho: The mean number of further shocks, ρ > 0.
        alpha: The shape of a shock, α > 0, and the index of the tail of Z/Θ.
    """

    name = "shifted_compound_poisson"
    label = "Shifted compound Poisson"
    story = "A sum of at least one random shock: no cure, and a power tail of index α."
    compiles = True
    formula = r"(1 + u)^{-\alpha} " + CompoundPoisson.formula
    parameters = (
        replace(
            CompoundPoisson.parameters[0],
            label="Mean number of further shocks",
            at_limits=("gamma scaling fits as well", NO_SCALING_NEEDED),
        ),
        SHAPE,
    )
    certain_shocks = 1

    @property
    def cure_fraction(self) -> float:
        return 0.0

    def atoms(self) -> tuple[Array, Array]:
        return np.empty(0), np.empty(0)

    def decay(self) -> PowerDecay:
        return PowerDecay(self.alpha, -self.rho, r"\alpha")

    def imitating(self, other: Scaling) -> Self | None:
        if other.name == "gamma" and other.values["alpha"] < 1e6:
            return type(self)(1e-9, other.values["alpha"])
        return super().imitating(other)
