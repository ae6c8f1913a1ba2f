"""The parts of S(y) = π L(-H(y) T) e one at a time, and how much of the tail the smallest Θ make."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from siph.arrays import Array
from siph.models.phase_type import PhaseType
from siph.models.univariate import Model
from siph.numerics.logs import log_sum
from siph.scalings.rule import lay_rule

SLOW_SHARE = 0.1
_ONE_PHASE = PhaseType([1], [[-1]])
_DEPTH, _FINENESS, _WIDEST_LOG = 12.0, 6.0, 300.0
_VISIBLE_ATOM = 1e-3


def _exp(logs: Array) -> Array:
    return np.exp(np.clip(logs, -_WIDEST_LOG, _WIDEST_LOG))


@dataclass(frozen=True)
class Ingredients:
    """The clock and the scaling of `model`.

    The slow lives are the cured, and as many of the lowest `SLOW_SHARE` of the others' Θ as can be set
    apart without splitting an atom.
    """

    model: Model

    def clock(self, y: Array) -> Array:
        """H(y)."""
        with np.errstate(over="ignore"):
            return _exp(self.model.intensity.transform(np.log(y))[0])

    def transform(self, u: Array) -> Array:
        """L(u) = E exp(-uΘ), which is the survival function of an exponential over Θ."""
        return Model(_ONE_PHASE, scaling=self.model.scaling).sf(u)

    def density(self, theta: Array) -> Array:
        """The density of the continuous part of Θ."""
        return _exp(self.model.scaling.effective().log_density(np.log(theta)) - np.log(theta))

    def atoms(self) -> tuple[Array, Array]:
        """The single values that Θ takes often enough to draw, and their probabilities."""
        places, chances = map(_exp, self.model.scaling.effective().atoms())
        return places[chances > _VISIBLE_ATOM], chances[chances > _VISIBLE_ATOM]

    def quantile(self, level: float) -> float:
        """Roughly the quantile of Θ among those not cured, for laying out an axis."""
        return float(_exp(self._nodes[0][self._first_beyond(level)]))

    @property
    def slow_share(self) -> float:
        """The probability of a slow life."""
        return float(self._nodes[1][: self._first_beyond(SLOW_SHARE)].sum())

    @property
    def cut(self) -> float:
        """The Θ that parts the slow lives from the others."""
        first = self._first_beyond(SLOW_SHARE)
        return float(_exp(self._nodes[0][max(first - 1, 0) : first + 1].mean()))

    def survival_without_slow(self, y: Array) -> Array:
        """P(Y > y | Θ > `cut`)."""
        logs, weights = (values[self._first_beyond(SLOW_SHARE) :] for values in self._nodes)
        times = _exp(np.log(self.clock(y))[:, None] + logs + self.model.log_factor)
        return Model(self.model.phase_type).sf(times) @ weights / weights.sum()

    @cached_property
    def _nodes(self) -> tuple[Array, Array]:
        """Values of log Θ in order, and their probabilities."""
        scaling = self.model.scaling.effective()
        around = scaling.log_scale - 6, scaling.log_scale + 6
        rule = lay_rule(scaling, around, 1, _FINENESS, _DEPTH, math.inf)
        order = np.argsort(rule.nodes)
        return rule.nodes[order], np.exp(rule.log_weights - log_sum(rule.log_weights))[order]

    def _first_beyond(self, level: float) -> int:
        cured, below = self.model.cure_fraction, np.cumsum(self._nodes[1])
        return min(int(np.searchsorted(below, cured + level * (1 - cured), "right")), len(below) - 1)
