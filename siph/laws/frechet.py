"""The Fréchet law."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from siph.arrays import Array
from siph.laws.base import Asymptote, scale_parameter, shape_parameter
from siph.laws.location_scale import (
    EXTREME_DEVIATION,
    LocationScale,
    bounded_exp,
    log_cdf_from,
)


@dataclass(frozen=True)
class Frechet(LocationScale):
    """F(y) = exp(-(y / scale)^-shape), also called the inverse Weibull. exp(β) is a time ratio.

    Args:
        shape: The index of the power tail.
        scale: The value that 63.2% exceed.
    """

    shape: float = 2.0
    scale: float = 1.0

    name = "frechet"
    label = "Fréchet"
    story = "The law of the largest of many heavy-tailed values: a power tail, and hardly any small values."
    formula = r"S(y) = 1 - \exp\left(-(y/\text{scale})^{-\text{shape}}\right)"
    parameters = (shape_parameter(shape, "Shape (tail index)"), scale_parameter())

    @classmethod
    def starts(cls, mean: float, deviation: float) -> list[Self]:
        """The member with this mean and standard deviation of log y."""
        spread = deviation / EXTREME_DEVIATION
        return [cls(1 / spread, offset=mean - np.euler_gamma * spread)]

    @property
    def _standard(self) -> tuple[float, float]:
        return math.log(self.scale), 1 / self.shape

    def _density(self, w: Array) -> Array:
        return -w - bounded_exp(-w)

    def _survival(self, w: Array) -> Array:
        return log_cdf_from(-w)

    def _cdf(self, w: Array) -> Array:
        return -bounded_exp(-w)

    def _asymptote(self) -> Asymptote:
        return self._power_tail(self.shape, 0.0, r"\text{shape}")
