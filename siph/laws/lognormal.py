"""The lognormal law."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

from scipy.special import log_ndtr

from siph.arrays import Array
from siph.families import Parameter
from siph.laws import log_gamma
from siph.laws.base import Asymptote
from siph.laws.location_scale import (
    LocationScale,
    log_normal_density,
)

MU = Parameter(
    "mu", "Location of log y", 0.0, typical=(-3, 3), limits=(-500, 500), starts=(-1, 1), lower=-math.inf
)
SIGMA = Parameter(
    "sigma",
    "Spread of log y",
    1.0,
    typical=(0.1, 3),
    limits=(1e-5, 1e3),
    starts=(0.3, 2),
    at_limits=("the values hardly vary", ""),
)


@dataclass(frozen=True)
class Lognormal(LocationScale):
    """log Y is normal: S(y) = 1 - Φ((log y - μ) / σ). exp(β) is a time ratio.

    Args:
        mu: The mean of log Y, so that exp(μ) is the median.
        sigma: The standard deviation of log Y.

    Examples:
        >>> law = Lognormal(mu=0, sigma=1, coefficients={"treated": 0.5})
        >>> print(f"{law.median():.4f} {law.given({'treated': 1}).median():.4f}")
        1.0000 1.6487
    """

    mu: float = 0.0
    sigma: float = 1.0

    name = "lognormal"
    label = "Lognormal"
    story = "A product of many small factors. Heavy-tailed, though every moment is finite."
    formula = r"S(y) = 1 - \Phi\left(\frac{\log y - \mu}{\sigma}\right)"
    located_by = "mu"
    parameters = (MU, SIGMA)

    @classmethod
    def starts(cls, mean: float, deviation: float) -> list[Self]:
        """The member with this mean and standard deviation of log y."""
        return [cls(mean, deviation)]

    @property
    def _standard(self) -> tuple[float, float]:
        return self.mu, self.sigma

    def _density(self, w: Array) -> Array:
        return log_normal_density(w)

    def _survival(self, w: Array) -> Array:
        return log_ndtr(-w)

    def _cdf(self, w: Array) -> Array:
        return log_ndtr(w)

    def _hazard(self, w: Array) -> Array:
        return log_gamma.log_hazard(w, 0.0)

    def _asymptote(self) -> Asymptote:
        return self._lognormal_tail()
