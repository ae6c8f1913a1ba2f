"""The Lomax law."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import digamma

from siph.laws.base import Asymptote, scale_parameter
from siph.laws.burr import GeneralizedLogistic, alpha_parameter
from siph.laws.location_scale import (
    EXTREME_DEVIATION,
)


@dataclass(frozen=True)
class Lomax(GeneralizedLogistic):
    """S(y) = (1 + y / scale)^-α. exp(β) is a time ratio.

    It is the generalised Pareto law with ξ = 1/α > 0 and σ = scale/α.

    Args:
        alpha: The index of the power tail. As it grows, the law tends to the exponential.
        scale: Where the body turns into the tail.
    """

    scale: float = 1.0

    name = "lomax"
    label = "Lomax"
    story = "The generalised Pareto law: the usual model of excesses over a high threshold."
    formula = r"S(y) = (1 + y/\text{scale})^{-\alpha}"
    parameters = (
        alpha_parameter("Shape (tail index)", ("", "the exponential law fits as well")),
        scale_parameter(),
    )

    @classmethod
    def starts(cls, mean: float, deviation: float) -> list[Self]:
        """The member with this mean, and as nearly as it can this standard deviation, of log y."""
        excess = max(deviation**2 - EXTREME_DEVIATION**2, 0.1)  # the trigamma function of α
        alpha = 1 / excess + 0.5 / math.sqrt(1 + excess / 4)
        return [cls(alpha, offset=mean + digamma(alpha) + np.euler_gamma)]

    @property
    def _standard(self) -> tuple[float, float]:
        return math.log(self.scale), 1.0

    def _asymptote(self) -> Asymptote:
        return self._power_tail(self.alpha, 0.0, r"\alpha")
