"""The Burr law."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import digamma, polygamma

from siph.arrays import Array
from siph.families import Parameter
from siph.laws.base import Asymptote, scale_parameter, shape_parameter
from siph.laws.location_scale import (
    LocationScale,
    log_cdf_from,
)
from siph.models.univariate import Model
from siph.numerics.logs import log_softplus, softplus
from siph.scalings import Gamma


def alpha_parameter(label: str, at_limits: tuple[str, str]) -> Parameter:
    """The outer power α, which at its upper limit leaves a light tail."""
    return Parameter(
        "alpha", label, 2.0, typical=(0.2, 20), limits=(1e-6, 1e8), starts=(0.7, 6), at_limits=at_limits
    )


@dataclass(frozen=True)
class GeneralizedLogistic(LocationScale):
    """A law with P(W > w) = (1 + exp(w))^-α: the Burr and its special case, the Lomax."""

    alpha: float = 2.0

    def as_phase_type(self) -> Model:
        """The same distribution as a one-phase model."""
        return self._power_of_time(Gamma(self.alpha))

    def _density(self, w: Array) -> Array:
        return self._hazard(w) + self._survival(w)

    def _survival(self, w: Array) -> Array:
        return -self.alpha * softplus(w)

    def _cdf(self, w: Array) -> Array:
        return log_cdf_from(math.log(self.alpha) + log_softplus(w))

    def _hazard(self, w: Array) -> Array:
        return math.log(self.alpha) - softplus(-w)


@dataclass(frozen=True)
class Burr(GeneralizedLogistic):
    """S(y) = (1 + (y / scale)^shape)^-α, Burr's type XII, with tail index α · shape. exp(β) is a time ratio.

    Args:
        alpha: At 1 the law is loglogistic; as it grows, the law tends to the Weibull.
        shape: The power near 0. At 1 the law is Lomax.
        scale: Where the body turns into the tail.
    """

    shape: float = 1.5
    scale: float = 1.0

    name = "burr"
    label = "Burr"
    story = "A Weibull body with a power tail."
    formula = r"S(y) = \left(1 + (y/\text{scale})^{\text{shape}}\right)^{-\alpha}"
    parameters = (
        alpha_parameter(
            "Outer shape", ("the law is Pareto's, starting at the scale", "the Weibull law fits as well")
        ),
        shape_parameter(shape, "Inner shape", "the law is Pareto's, starting at the scale"),
        scale_parameter(),
    )

    @classmethod
    def starts(cls, mean: float, deviation: float) -> list[Self]:
        """Members with this mean and standard deviation of log y, from symmetric to skewed either way."""
        members = []
        for alpha in (1.0, 5.0, 0.25):
            spread = deviation / math.sqrt(polygamma(1, 1) + polygamma(1, alpha))
            members.append(cls(alpha, 1 / spread, offset=mean + spread * (digamma(alpha) + np.euler_gamma)))
        return members

    @property
    def _standard(self) -> tuple[float, float]:
        return math.log(self.scale), 1 / self.shape

    def _asymptote(self) -> Asymptote:
        return self._power_tail(self.alpha * self.shape, 0.0, r"\alpha \cdot \text{shape}")
