"""A fitted model put on the same footing as the empirical curve of its data."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array
from siph.data.lifetimes import Lifetimes
from siph.errors import DataError
from siph.models.average import MAX_PROFILES, Average, Profiles
from siph.models.distribution import Distribution
from siph.models.line import exp
from siph.models.population import Population

_LARGEST_LOG = 709.0


class FittedLaw(Population):
    """The distribution that a model gives to the rows of `data`, given survival beyond `start`.

    With covariates it is the average over the rows, which is what their empirical curve estimates. Pass
    that curve's `start` to compare the two under delayed entry, and use `up_to(stop)` under cutoffs.
    At `most` so many profiles of covariates stand for the rows. It is on the scale of the fit, so a
    threshold stays subtracted.
    """

    def __init__(
        self, model: Distribution, data: Lifetimes | None = None, start: float = 0.0, most: int = MAX_PROFILES
    ) -> None:
        if data is None and model.covariate_names:
            raise DataError("The model has covariates. Give the data, or use model.given(...) first.")
        self._profiles = None if data is None else Profiles(model, data, start, most)
        super().__init__(self._averaged(model), start)

    @property
    def models(self) -> list[Distribution]:
        """The models without covariates that are averaged, from the longest-lived to the shortest."""
        return self.base.components if isinstance(self.base, Average) else [self.base]

    def of(self, model: Distribution) -> FittedLaw:
        """The curve of another model with the same covariates, averaged over the same profiles."""
        return self._with(self._averaged(model), self.stop)

    def up_to(self, stop: float) -> FittedLaw:
        """The same law given a value of at most `stop`, as an empirical curve under cutoffs is.

        An infinite `stop` gives the whole law.
        """
        return self if stop == self.stop else self._with(self.base, stop)

    def axis_density(self, y: Array, log: bool) -> Array:
        """The density per unit of a plot's axis: with `log`, that of log10 of the value."""
        return np.exp(self.logpdf(y) + np.log(y)) * np.log(10) if log else self.pdf(y)

    def asymptote(self, y: ArrayLike) -> Array:
        """The tail asymptote of `sf`. Away from the tail it may be far off, or exceed 1."""
        if self.stop < math.inf:
            return np.full(np.shape(y), np.nan)  # the tail lies beyond the cutoff
        logs = self.base.log_asymptote(y) if isinstance(self.base, Average) else self.base.tail().logsf(y)
        return np.exp(np.minimum(logs - self._reached, _LARGEST_LOG))

    def isf(self, probability: ArrayLike) -> Array:
        """The value exceeded with `probability`; infinite where that falls in the cured share."""
        return super().isf(np.minimum(probability, 1))

    def mean_excess(self, y: ArrayLike, limit: float = np.inf) -> Array:
        """E[min(Y, limit) - y | Y > y], for `y` from `start` up to `limit`."""
        limit = min(limit, self.stop)
        if limit == math.inf and not isinstance(self.base, Average):
            return self.base.mean_excess(y)
        # A plot asks at many points, so each stretch between two of them is integrated once.
        values = np.minimum(y, limit)
        knots = np.unique(values)
        areas = self._log_area(1, knots, np.append(knots[1:], limit))
        beyond = np.logaddexp.accumulate(areas[::-1])[::-1]
        return exp(beyond - np.maximum(self.logsf(knots), -1e300))[np.searchsorted(knots, values)]

    def _averaged(self, model: Distribution) -> Distribution:
        return model if self._profiles is None else self._profiles.average(model)

    def _with(self, base: Distribution, stop: float) -> FittedLaw:
        other = object.__new__(FittedLaw)
        other._profiles = self._profiles
        Population.__init__(other, base, self.start, stop)
        return other
