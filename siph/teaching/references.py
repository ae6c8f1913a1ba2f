"""Yardsticks for a tail: familiar laws with the same median, and how rare a large value is."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from siph.arrays import Array
from siph.models.univariate import Model

LOGNORMAL_SIGMA = 1.0
PARETO_INDEX = 2.0


class LogCurves(NamedTuple):
    """The natural logs of a law's survival function, density and hazard at some points."""

    survival: Array
    density: Array
    hazard: Array


def log_curves(model: Model, y: Array) -> LogCurves:
    """For drawing. Far out a Gumbel tail is costly and beyond any axis, so there it takes its limits."""
    tail = model.tail()
    near = tail.logsf(y) > -1e9 if tail.kind == "gumbel" else np.ones(len(y), bool)
    logs = np.repeat([[-np.inf], [-np.inf], [np.inf]], len(y), axis=1)
    with np.errstate(divide="ignore"):
        logs[:, near] = model.logsf(y[near]), model.logpdf(y[near]), np.log(model.hazard(y[near]))
    return LogCurves(*logs)


def _exponential(y: Array, median: float) -> tuple[Array, Array]:
    rate = math.log(2) / median
    return -rate * y, np.full(y.shape, math.log(rate))


def _lognormal(y: Array, median: float) -> tuple[Array, Array]:
    z = (np.log(y) - math.log(median)) / LOGNORMAL_SIGMA
    survival = log_ndtr(-z)
    return survival, -(z**2) / 2 - np.log(y * LOGNORMAL_SIGMA * math.sqrt(2 * math.pi)) - survival


def _pareto(y: Array, median: float) -> tuple[Array, Array]:
    scale = median / (2 ** (1 / PARETO_INDEX) - 1)
    return -PARETO_INDEX * np.log1p(y / scale), np.log(PARETO_INDEX / (scale + y))


class Reference(NamedTuple):
    """A familiar law. `logs` gives its log survival and log hazard."""

    label: str
    logs: Callable[[Array, float], tuple[Array, Array]]

    def curves(self, y: Array, median: float) -> LogCurves:
        """The curves at `y` of the member with this median."""
        with np.errstate(over="ignore"):
            survival, hazard = self.logs(y, median)
        return LogCurves(survival, survival + hazard, hazard)


REFERENCES = {
    "exponential": Reference("Exponential", _exponential),
    "lognormal": Reference(f"Lognormal, σ = {LOGNORMAL_SIGMA:g}", _lognormal),
    "pareto": Reference(f"Pareto, index {PARETO_INDEX:g}", _pareto),
}


def typical_value(model: Model) -> float:
    """The median or, when half or more are cured, the median of the others. It is a positive float."""
    share = 1 - model.cure_fraction if model.cure_fraction >= 0.5 else 1.0
    return float(np.clip(model.ppf(share / 2), 1e-100, 1e100))


def decades_of_rarity(model: Model, y: float) -> float:
    """k such that one value in 10^k exceeds `y`. The probability itself may underflow."""
    return float(-model.logsf(y) / math.log(10))
