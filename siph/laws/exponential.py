"""The exponential law."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from siph.laws.base import scale_parameter
from siph.laws.weibull import ExtremeValue


@dataclass(frozen=True)
class Exponential(ExtremeValue):
    """S(y) = exp(-rate · y). exp(β) is a time ratio, and exp(-β) the hazard ratio.

    Args:
        rate: The constant hazard, 1 over the mean.
    """

    rate: float = 1.0

    name = "exponential"
    label = "Exponential"
    story = "A constant hazard: no wear and no memory."
    formula = r"S(y) = \exp(-\text{rate} \cdot y)"
    located_by, location_sign = "rate", -1
    parameters = (scale_parameter("rate", "Rate", -1),)

    @classmethod
    def starts(cls, mean: float, deviation: float) -> list[Self]:
        """The member with this mean of log y."""
        return [cls(offset=mean + np.euler_gamma)]

    @property
    def _standard(self) -> tuple[float, float]:
        return -math.log(self.rate), 1.0
