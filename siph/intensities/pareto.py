"""The `pareto` intensity."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from siph.arrays import Array
from siph.families import Parameter
from siph.intensities.base import Growth, Intensity
from siph.numerics.compiling import compilable
from siph.numerics.logs import log_softplus_inverse, softplus


@dataclass(frozen=True)
class Pareto(Intensity):
    """H(y) = log(1 + y/η). Without scaling it gives the matrix-Pareto law, with a power tail.

    Args:
        eta: The scale η > 0, in units of time.
    """

    eta: float = 1.0

    name = "pareto"
    label = "Pareto"
    story = "The clock slows as 1/y, which turns an exponential tail into a power law."
    compiles = True
    template = r"\log(1 + y/$eta)"
    parameters = (
        Parameter(
            "eta",
            "Scale",
            eta,
            typical=(0.05, 20),
            limits=(1e-12, 1e12),
            starts=(0.2, 40),
            at_limits=("only the logarithm of time matters", "the constant intensity fits as well"),
            unit_power=1,
        ),
    )

    def transform(self, log_y: Array) -> tuple[Array, Array]:
        return log_log1p(log_y - math.log(self.eta))

    def inverse(self, u: Array) -> Array:
        return math.log(self.eta) + log_softplus_inverse(u)

    def growth(self) -> Growth:
        return Growth("logarithmic")

    @classmethod
    def imitating(cls, other: Intensity, largest: float) -> Self | None:
        return cls(1e9 * largest) if other.name == "constant" else None


@compilable
def log_log1p(x: Array) -> tuple[Array, Array]:
    """log(log(1 + e^x)) and the log of its derivative."""
    safe = np.maximum(x, -40)
    inner = softplus(safe)
    u = np.log(inner)
    return u + (x - safe), safe - inner - u
