"""The gamma law."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Self

from scipy.special import digamma

from siph.laws.base import Asymptote, scale_parameter, shape_parameter
from siph.laws.generalized_gamma import LogGamma


@dataclass(frozen=True)
class Gamma(LogGamma):
    """f(y) = y^(shape - 1) exp(-y / scale) / (Γ(shape) scale^shape). exp(β) is a time ratio.

    flexsurv puts covariates on the rate, 1 / scale, so its coefficients have the opposite sign.

    Args:
        shape: The hazard falls below 1 and rises above it, in both cases towards 1 / scale.
        scale: The mean is shape · scale.
    """

    shape: float = 2.0
    scale: float = 1.0

    name = "gamma"
    label = "Gamma"
    story = "A sum of exponential stages, with an exponential tail."
    formula = r"f(y) \propto y^{\text{shape} - 1} \exp(-y/\text{scale})"
    parameters = (replace(shape_parameter(shape), limits=(1e-3, 1e10)), scale_parameter())

    @classmethod
    def starts(cls, mean: float, deviation: float) -> list[Self]:
        """The member with this mean, and nearly this standard deviation, of log y."""
        shape = (1 + math.sqrt(1 + 3 * deviation**2)) / (2 * deviation**2)
        return [cls(shape, offset=mean - digamma(shape))]

    @property
    def _standard(self) -> tuple[float, float]:
        return math.log(self.scale) + math.log(self.shape), self._skew

    @property
    def _skew(self) -> float:
        return self.shape**-0.5

    def _asymptote(self) -> Asymptote:
        return self._stretched_tail(1.0, self.shape)
