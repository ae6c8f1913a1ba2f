"""The generalised gamma law."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Self

from scipy.special import digamma, polygamma

from siph.arrays import Array
from siph.families import Parameter
from siph.laws import log_gamma
from siph.laws.base import Asymptote
from siph.laws.location_scale import (
    LocationScale,
)
from siph.laws.lognormal import MU, SIGMA

_NORMAL = 1e-6  # below this |Q|, no float is far enough out to tell the tail from the lognormal's


@dataclass(frozen=True)
class LogGamma(LocationScale):
    """A law whose W is the standardised log of a gamma variable with shape 1/Q²."""

    @property
    @abstractmethod
    def _skew(self) -> float:
        """Q."""

    def _density(self, w: Array) -> Array:
        return log_gamma.log_density(w, self._skew)

    def _survival(self, w: Array) -> Array:
        return log_gamma.log_survival(w, self._skew)

    def _cdf(self, w: Array) -> Array:
        return log_gamma.log_survival(-w, -self._skew)

    def _hazard(self, w: Array) -> Array:
        return log_gamma.log_hazard(w, self._skew)


@dataclass(frozen=True)
class GeneralizedGamma(LogGamma):
    """log Y = μ + σ log(Q² G) / Q with G ~ Gamma(1/Q²): Prentice's form, as in flexsurv.

    exp(β) is a time ratio.

    Args:
        mu, sigma: The location and the spread of log Y.
        Q: 0 gives the lognormal law, 1 the Weibull, σ the gamma and -1 the Fréchet. Below 0 the tail is
            a power law with index 1 / (σ |Q|).
    """

    mu: float = 0.0
    sigma: float = 1.0
    Q: float = 0.5

    name = "generalized_gamma"
    label = "Generalised gamma"
    story = "Holds the Weibull, gamma, lognormal and Fréchet laws, and lets the data choose among them."
    formula = r"\log Y = \mu + \frac{\sigma}{Q} \log(Q^2 G),\quad G \sim \text{Gamma}(Q^{-2})"
    located_by = "mu"
    parameters = (
        MU,
        SIGMA,
        Parameter(
            "Q",
            "Shape",
            Q,
            typical=(-2, 2),
            limits=(-50, 50),
            starts=(-1, 1),
            lower=-math.inf,
            at_limits=(
                "the law is Pareto's, starting at exp(μ)",
                "the values are a power of a uniform one, ending at exp(μ)",
            ),
        ),
    )

    @classmethod
    def starts(cls, mean: float, deviation: float) -> list[Self]:
        """Members with this mean and standard deviation of log y, skewed either way."""
        members = []
        for q in (0.5, -0.5):
            sigma = deviation * abs(q) / math.sqrt(polygamma(1, q**-2))
            members.append(cls(mean - sigma * (digamma(q**-2) + math.log(q * q)) / q, sigma, q))
        return members

    @property
    def _standard(self) -> tuple[float, float]:
        return self.mu, self.sigma

    @property
    def _skew(self) -> float:
        return self.Q

    def _asymptote(self) -> Asymptote:
        if abs(self.Q) < _NORMAL:
            return self._lognormal_tail()
        count = self.Q**-2
        if self.Q > 0:
            return self._stretched_tail(self.Q / self.sigma, count)
        log_constant = count * math.log(count) - math.lgamma(count + 1)
        return self._power_tail(-1 / (self.sigma * self.Q), log_constant, r"1/(\sigma |Q|)")
