"""The loglogistic law."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

from siph.arrays import Array
from siph.laws.base import Asymptote, scale_parameter, shape_parameter
from siph.laws.location_scale import (
    LOGISTIC_DEVIATION,
    LocationScale,
)
from siph.numerics.logs import softplus


@dataclass(frozen=True)
class Loglogistic(LocationScale):
    """S(y) = 1 / (1 + (y / scale)^shape), also called Fisk's law. exp(β) is a time ratio.

    Args:
        shape: The index of the power tail. Above 1 the hazard rises and then falls.
        scale: The median.
    """

    shape: float = 2.0
    scale: float = 1.0

    name = "loglogistic"
    label = "Loglogistic"
    story = "The odds of having failed are a power of time, and so is the tail."
    formula = r"S(y) = \frac{1}{1 + (y/\text{scale})^{\text{shape}}}"
    parameters = (shape_parameter(shape, "Shape (tail index)"), scale_parameter(label="Scale (median)"))

    @classmethod
    def starts(cls, mean: float, deviation: float) -> list[Self]:
        """The member with this mean and standard deviation of log y."""
        return [cls(LOGISTIC_DEVIATION / deviation, offset=mean)]

    @property
    def _standard(self) -> tuple[float, float]:
        return math.log(self.scale), 1 / self.shape

    def _density(self, w: Array) -> Array:
        return w - 2 * softplus(w)

    def _survival(self, w: Array) -> Array:
        return -softplus(w)

    def _cdf(self, w: Array) -> Array:
        return -softplus(-w)

    def _asymptote(self) -> Asymptote:
        return self._power_tail(self.shape, 0.0, r"\text{shape}")
