"""The Weibull law."""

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
from siph.models.univariate import Model
from siph.scalings import NoScaling


@dataclass(frozen=True)
class ExtremeValue(LocationScale):
    """A law with P(W > w) = exp(-exp(w)): the Weibull and its special case, the exponential."""

    def as_phase_type(self) -> Model:
        """The same distribution as a one-phase model."""
        return self._power_of_time(NoScaling())

    def _density(self, w: Array) -> Array:
        return w - bounded_exp(w)

    def _survival(self, w: Array) -> Array:
        return -bounded_exp(w)

    def _cdf(self, w: Array) -> Array:
        return log_cdf_from(w)

    def _hazard(self, w: Array) -> Array:
        return w

    def _asymptote(self) -> Asymptote:
        return self._stretched_tail(1 / self._standard[1])


@dataclass(frozen=True)
class Weibull(ExtremeValue):
    """S(y) = exp(-(y / scale)^shape). exp(β) is a time ratio, and exp(-shape · β) the hazard ratio.

    Args:
        shape: Engineers' β. The hazard falls below 1 and rises above it.
        scale: Engineers' η, the characteristic life, by which 63.2% have failed.

    Examples:
        >>> print(f"B10: {Weibull(shape=2, scale=1000).ppf(0.1):.1f}")
        B10: 324.6
    """

    shape: float = 1.5
    scale: float = 1.0

    name = "weibull"
    label = "Weibull"
    story = "The hazard is a power of time: early failures, or wear."
    formula = r"S(y) = \exp\left(-(y/\text{scale})^{\text{shape}}\right)"
    parameters = (shape_parameter(shape), scale_parameter())

    @classmethod
    def starts(cls, mean: float, deviation: float) -> list[Self]:
        """The member with this mean and standard deviation of log y."""
        spread = deviation / EXTREME_DEVIATION
        return [cls(1 / spread, offset=mean + np.euler_gamma * spread)]

    @property
    def _standard(self) -> tuple[float, float]:
        return math.log(self.scale), 1 / self.shape
