"""What the observed years say, without any model."""

from __future__ import annotations

import math

import numpy as np

from siph.answers.annual.counting import Counts
from siph.arrays import Array, Reals
from siph.data.lifetimes import Lifetimes


class ObservedYears:
    """A `Year` that is any of those in the data, or with `draws` so many that they leave plausible.

    A draw gives the years random weights. Every other draw has one more year above them all, and the rest one
    below, as in a mid-p interval. A figure that no year reaches is NaN.
    """

    def __init__(self, data: Lifetimes, counts: Counts, draws: int = 0, seed: int = 0) -> None:
        middles = np.where(data.right_censored, data.time, (data.time + data.upper) / 2)
        self._amounts, self._counts = middles[counts.rows] + data.threshold, counts
        self.whole = counts.whole
        self._weights = np.append(np.ones(len(counts.shares)), [0, 0])[None]
        if draws:
            self._weights = np.random.default_rng([seed, 8]).standard_exponential((draws, self._weights.size))
            self._weights[::2, -1] = self._weights[1::2, -2] = 0

    def totals(self, width: float = math.inf, attachment: float = 0.0) -> Array:
        """Each year's total in a layer."""
        return self._by_year(np.clip(self._amounts - attachment, 0, width))

    def largest(self) -> Array:
        """Each year's largest loss, or 0."""
        found = np.zeros(len(self._counts.shares))
        np.maximum.at(found, self._counts.places, self._amounts)
        return found

    def total(self, width: float = math.inf, attachment: float = 0.0) -> Steps:
        """The curve of the whole years' totals in a layer."""
        return self._steps(self.totals(width, attachment))

    def mean(self, width: float = math.inf, attachment: float = 0.0) -> Reals:
        """The burning cost."""
        return self._a_year(self.totals(width, attachment))

    def count_above(self, amount: float) -> Reals:
        """The number of losses above `amount`, a year."""
        return self._a_year(self._by_year((self._amounts > amount) * 1.0))

    def any_above(self, amount: float) -> Reals:
        """The share of whole years with one."""
        return self._steps(self.largest()).sf(amount)

    def level(self, count: float) -> Reals:
        """The amount that `count` losses a year reached. The draws say nothing on it."""
        order, wanted = np.argsort(-self._amounts), count * self._counts.shares.sum()
        place = np.searchsorted(np.cumsum(self._counts.weights[order]), wanted * (1 - 1e-9))
        known = len(self._weights) == 1 and wanted >= 1 - 1e-9 and place < len(order)
        return self._amounts[order[place]] if known else math.nan

    def _by_year(self, values: Array) -> Array:
        counts = self._counts
        return np.bincount(counts.places, counts.weights * values, len(counts.shares)).astype(float)

    def _a_year(self, sums: Array) -> Reals:
        if not sums.any():
            return math.nan
        shares = self._counts.shares
        outer = _outer(sums[self.whole]) if self.whole.any() else (0, 0)
        return self._weights @ np.append(sums, outer) / (self._weights @ np.append(shares, [1, 1]))

    def _steps(self, values: Array) -> Steps:
        return Steps(values[self.whole], self._weights[:, np.append(self.whole, [True, True])])


class Steps:
    """A `Curve` for each row of `weights`, which are those of the `values`, of a lower and a higher one."""

    def __init__(self, values: Array, weights: Array) -> None:
        order = np.argsort(values)
        self._seen, self._largest = values[order], values.max(initial=0)
        self._values = np.concatenate([[0], self._seen, [math.inf]])
        weights = np.column_stack([weights[:, -2], weights[:, order], weights[:, -1]])
        self._weights = weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)

    def sf(self, y: Reals) -> Array:
        """The share of years above `y`."""
        above = np.sum(self._weights * (self._values > np.reshape(y, (-1, 1))), axis=1)
        return np.where(np.less(y, self._largest), above, np.nan)

    def cdf(self, y: Reals) -> Array:
        """The share of years up to `y`."""
        return 1 - self.sf(y)

    def isf(self, probability: Reals) -> Array:
        """The value exceeded with `probability`, if that is at least one year's."""
        beyond = 1 - np.cumsum(self._weights, axis=1)
        place = np.argmax(beyond <= np.reshape(probability, (-1, 1)) + 1e-9, axis=1)
        return np.where(np.multiply(probability, len(self._seen)) >= 1 - 1e-9, self._values[place], np.nan)

    def area(self, lower: Reals, upper: Reals) -> Array:
        """The mean of the years' parts between two amounts."""
        if not len(self._seen):
            return np.full(len(self._weights), np.nan)
        values = np.insert(_outer(self._seen), 1, self._seen)
        low, high = np.reshape(lower, (-1, 1)), np.reshape(upper, (-1, 1))
        parts = np.maximum(np.minimum(values, high) - low, 0)
        return np.where(np.less(lower, self._largest), np.sum(self._weights * parts, axis=1), np.nan)

    def hazard(self, y: float) -> float:
        """NaN, since steps have no slope."""
        return math.nan

    def discounted(self, force: float, limit: float) -> float:
        """NaN, since an amount is not discounted."""
        return math.nan

    def failures(self, span: float) -> float:
        """NaN, since years have no survivors."""
        return math.nan


def _outer(values: Array) -> Array:
    """A plausible year below all of these, and one above."""
    reach = values.std()
    return np.array([max(values.min() - reach, 0), values.max() + reach])
