"""The `weibull` intensity."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from siph.arrays import Array
from siph.families import Parameter
from siph.intensities.base import Growth, Intensity


@dataclass(frozen=True)
class Weibull(Intensity):
    """H(y) = y^η. Without scaling it gives the matrix-Weibull law.

    Args:
        eta: The shape η > 0.
    """

    eta: float = 1.5

    name = "weibull"
    label = "Weibull"
    story = "The clock speeds up (η > 1) or slows down (η < 1) as a power of time."
    compiles = True
    template = "y^{$eta}"
    exponent = steepness = "eta"
    parameters = (Parameter("eta", "Shape", eta, typical=(0.2, 5), limits=(1e-3, 1e7), starts=(0.6, 2)),)

    def transform(self, log_y: Array) -> tuple[Array, Array]:
        return self.eta * log_y, np.full_like(log_y, math.log(self.eta))

    def inverse(self, u: Array) -> Array:
        return u / self.eta

    def growth(self) -> Growth:
        return Growth("power", self.eta)

    @classmethod
    def imitating(cls, other: Intensity, largest: float) -> Self | None:
        return cls(1.0) if other.name == "constant" else None
