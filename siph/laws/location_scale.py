"""Laws of the form log Y = location + βx + spread · W, in which covariates stretch time."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from siph.arrays import Array, Reals
from siph.intensities import Constant, Weibull
from siph.laws.base import Asymptote, Law
from siph.models.tail_text import factor, number
from siph.models.univariate import Model
from siph.numerics.logs import log1mexp
from siph.scalings import Scaling

# The standard deviations of the extreme value and the logistic law, from which starting shapes follow.
EXTREME_DEVIATION = math.pi / math.sqrt(6)
LOGISTIC_DEVIATION = math.pi / math.sqrt(3)


@dataclass(frozen=True)
class LocationScale(Law):
    """An accelerated failure time law. A subclass gives the location, the spread and the law of W."""

    @property
    @abstractmethod
    def _standard(self) -> tuple[float, float]:
        """The location and the spread."""

    @abstractmethod
    def _density(self, w: Array) -> Array:
        """The log density of W."""

    @abstractmethod
    def _survival(self, w: Array) -> Array:
        """log P(W > w)."""

    @abstractmethod
    def _cdf(self, w: Array) -> Array:
        """log P(W <= w)."""

    def _hazard(self, w: Array) -> Array:
        """The log hazard of W. A light tail overrides this, since the difference cancels far out."""
        return self._density(w) - self._survival(w)

    def log_density(self, log_y: Array, predictor: Reals = 0.0) -> Array:
        """log f(y) at finite log y, where `predictor` stands for `offset` + βx. Nothing is checked."""
        return self._density(self._w(log_y, predictor)) - log_y - math.log(self._standard[1])

    def log_survival(self, log_y: Array, predictor: Reals = 0.0) -> Array:
        """log S(y), with the arguments of `log_density`."""
        return self._survival(self._w(log_y, predictor))

    def log_cdf(self, log_y: Array, predictor: Reals = 0.0) -> Array:
        """log F(y), with the arguments of `log_density`."""
        return self._cdf(self._w(log_y, predictor))

    def log_hazard(self, log_y: Array, predictor: Reals = 0.0) -> Array:
        """log f(y) - log S(y), with the arguments of `log_density`."""
        return self._hazard(self._w(log_y, predictor)) - log_y - math.log(self._standard[1])

    @property
    def _center(self) -> float:
        return self._standard[0] + self.offset

    def _power_of_time(self, scaling: Scaling) -> Model:
        """The one-phase model whose clock is exp(W). A law without a shape gets the constant intensity."""
        shape = 1 / self._standard[1]
        intensity = Weibull(shape) if "shape" in self.values else Constant()
        return self._one_phase(intensity, scaling, -shape, -shape * self._center)

    def _w(self, log_y: Array, predictor: Reals) -> Array:
        location, spread = self._standard
        return np.clip((log_y - (predictor + location)) / spread, -1e140, 1e140)

    def _power_tail(self, index: float, log_constant: float, symbol: str) -> Asymptote:
        """S(y) ~ constant · (y / e^location)^-index."""
        latex = rf"{factor(log_constant + index * self._center)}y^{{-{number(index)}}}"
        return Asymptote(
            "regularly_varying",
            index,
            lambda log_y: log_constant - index * (log_y - self._center),
            latex,
            rf"D\,y^{{-{symbol}}}",
        )

    def _stretched_tail(self, shape: float, count: float = 1.0) -> Asymptote:
        """S(y) ~ x^(count - 1) exp(-x) / Γ(count), with x = count · (y / e^location)^shape."""
        log_rate, extra = math.log(count) - shape * self._center, count - 1

        def logs(log_y: Array) -> Array:
            log_x = np.clip(log_rate + shape * log_y, -1e200, 1e200)
            return extra * log_x - bounded_exp(log_x) - math.lgamma(count)

        exponential = math.isclose(shape, 1, rel_tol=1e-12)
        clock, form = ("y", "y") if exponential else (f"y^{number(shape)}", "y^{c}")
        before = f"y^{{{extra * shape:.4g}}}" if extra else ""
        constant = factor(extra * log_rate - math.lgamma(count))
        latex = rf"{constant}{before}\exp\left(-{factor(log_rate)}{clock}\right)"
        symbolic = (r"D\,y^{a}" if extra else "") + rf"\exp\left(-b\,{form}\right)"
        return Asymptote("exponential" if exponential else "weibull_type", shape, logs, latex, symbolic)

    def _lognormal_tail(self) -> Asymptote:
        """S(y) ~ φ(w) / w, for a standard normal W."""
        spread = self._standard[1]

        def logs(log_y: Array) -> Array:
            w = np.maximum(self._w(log_y, self.offset), 1e-300)
            return log_normal_density(w) - np.log(w)

        gap = rf"\log y {'-' if self._center >= 0 else '+'} {abs(self._center):.4g}"
        constant, rate = number(spread / math.sqrt(2 * math.pi)), factor(-math.log(2) - 2 * math.log(spread))
        latex = rf"\frac{constant}{{{gap}}}\exp\left(-{rate}({gap})^2\right)"
        symbolic = r"\frac{D}{\log y - \mu}\exp\left(-b\,(\log y - \mu)^2\right)"
        return Asymptote("lognormal_type", None, logs, latex, symbolic)


def bounded_exp(x: Array) -> Array:
    """exp(x), held at 1e299 so that sums of its negative stay finite."""
    return np.exp(np.minimum(x, 690))


def log_cdf_from(log_cumulative_hazard: Array) -> Array:
    """log(1 - exp(-H)) from log H, also where H underflows."""
    inner = np.maximum(log_cumulative_hazard, -40)
    return log1mexp(-bounded_exp(inner)) + (log_cumulative_hazard - inner)


def log_normal_density(w: Array) -> Array:
    """The log of the standard normal density."""
    return -0.5 * (w * w + math.log(2 * math.pi))
