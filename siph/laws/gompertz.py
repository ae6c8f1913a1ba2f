"""The Gompertz law."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from siph.arrays import Array, Reals
from siph.families import Parameter
from siph.intensities import Gompertz as Rising
from siph.laws.base import Asymptote, Law, scale_parameter
from siph.laws.location_scale import (
    EXTREME_DEVIATION,
    bounded_exp,
    log_cdf_from,
)
from siph.laws.log_gamma import log_exprel
from siph.models.tail_text import factor, number_from_log, signed
from siph.models.univariate import Model
from siph.numerics.logs import log_softplus, softplus
from siph.scalings import NoScaling


@dataclass(frozen=True)
class Gompertz(Law):
    """The hazard is rate · exp(shape · y), as in flexsurv. exp(β) is a hazard ratio.

    Args:
        shape: The growth of the log hazard per unit of time. Below 0 the hazard falls, and the share
            exp(rate / shape) never fails.
        rate: The hazard at time 0.

    Examples:
        >>> print(f"{Gompertz(shape=-0.5, rate=1).cure_fraction:.4f}")
        0.1353
    """

    shape: float = 0.5
    rate: float = 1.0

    name = "gompertz"
    label = "Gompertz"
    story = "The hazard grows exponentially, as adult mortality does, or fades so that some never fail."
    formula = r"S(y) = \exp\left(-\frac{\text{rate}}{\text{shape}}(e^{\text{shape} \cdot y} - 1)\right)"
    effect = "hazard ratio"
    located_by = "rate"
    parameters = (
        Parameter(
            "shape",
            "Shape (growth of the hazard)",
            shape,
            typical=(-2, 3),
            limits=(-1e4, 400),
            starts=(-0.5, 2),
            at_limits=("the events all come at once", "the values hardly vary"),
            lower=-math.inf,
            unit_power=-1,
        ),
        scale_parameter("rate", "Rate (hazard at 0)", -1),
    )

    @classmethod
    def starts(cls, mean: float, deviation: float) -> list[Self]:
        """The exponential member with this mean of log y, and a rising one if the values vary less."""
        typical = math.exp(mean)
        growth = min(EXTREME_DEVIATION / deviation, 300)
        log_rate = -mean - np.euler_gamma
        rising = cls(growth / typical, offset=log_rate - float(log_exprel(np.array(growth))))
        level = cls(0.0, offset=log_rate)
        return [rising, level] if growth > 1.5 else [level]

    def log_density(self, log_y: Array, predictor: Reals = 0.0) -> Array:
        """log f(y) at finite log y, where `predictor` stands for `offset` + βx. Nothing is checked."""
        return self.log_hazard(log_y, predictor) + self.log_survival(log_y, predictor)

    def log_survival(self, log_y: Array, predictor: Reals = 0.0) -> Array:
        """log S(y), with the arguments of `log_density`."""
        return -bounded_exp(self._log_cumulative(log_y, predictor))

    def log_cdf(self, log_y: Array, predictor: Reals = 0.0) -> Array:
        """log F(y), with the arguments of `log_density`."""
        return log_cdf_from(self._log_cumulative(log_y, predictor))

    def log_hazard(self, log_y: Array, predictor: Reals = 0.0) -> Array:
        """log rate + predictor + shape · y."""
        return math.log(self.rate) + predictor + self.shape * np.exp(self._capped(log_y))

    def log_cure(self, predictor: Reals = 0.0) -> Reals:
        """log P(Y = ∞), which is finite when the hazard falls."""
        if self.shape >= 0:
            return -math.inf
        return -bounded_exp(math.log(self.rate) - math.log(-self.shape) + np.asarray(predictor))

    def in_unit(self, factor: float) -> Self:
        """The law of `factor` · Y."""
        return replace(self, shape=self.shape / factor, offset=self.offset - math.log(factor))

    @property
    def _center(self) -> float:
        log_mean = -math.log(self.rate) - self.offset
        if not self.shape:
            return log_mean
        log_span = -math.log(abs(self.shape))
        return log_span + (
            float(log_softplus(np.array(log_mean - log_span)))
            if self.shape > 0
            else min(log_mean - log_span, 0)
        )

    def _capped(self, log_y: Array) -> Array:
        """log y, held where shape · y would overflow."""
        return np.minimum(log_y, min(650 - math.log(max(abs(self.shape), 1e-300)), 709))

    def _log_cumulative(self, log_y: Array, predictor: Reals) -> Array:
        log_y = self._capped(log_y)
        return math.log(self.rate) + predictor + log_y + log_exprel(self.shape * np.exp(log_y))

    def as_phase_type(self) -> Model | None:
        """The same distribution as a one-phase model, if its hazard rises."""
        return (
            self._one_phase(Rising(self.shape), NoScaling(), 1, math.log(self.rate) + self.offset)
            if self.shape > 0
            else None
        )

    def _asymptote(self) -> Asymptote:
        log_rate, wave = math.log(self.rate) + self.offset, rf"e^{{{signed(self.shape)}\,y}}"

        def exact(log_y: Array) -> Array:
            return self.log_survival(log_y, self.offset)

        if not self.shape:
            return Asymptote(
                "exponential", 1.0, exact, rf"\exp\left(-{factor(log_rate)}y\right)", r"\exp(-b\,y)"
            )
        log_ratio = log_rate - math.log(abs(self.shape))
        if self.shape > 0:
            latex = rf"\exp\left(-{factor(log_ratio)}({wave} - 1)\right)"
            return Asymptote("gumbel", None, exact, latex, r"D\,\exp\left(-b\,e^{c y}\right)")
        cure = float(self.log_cure(self.offset))
        return Asymptote(
            "cure",
            None,
            lambda log_y: cure + softplus(log_ratio + self.shape * np.exp(self._capped(log_y))),
            f"{number_from_log(cure)} + {factor(cure + log_ratio)}{wave}",
            r"p + D\,e^{-b y}",
        )
