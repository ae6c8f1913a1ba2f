"""The number of losses a year, corrected for those that a threshold hid, and how it varies between years."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from siph.arrays import Array
from siph.data.calendar import Calendar
from siph.data.lifetimes import Lifetimes
from siph.models.frequency import Frequency

LogSurvival = Callable[[Array], Array]

_SIGNIFICANT = 0.05
_TOO_REGULAR = 0.002
_SHUFFLES = 2000  # of the losses over the years, since a year's expected count may be far below 5
_FEWEST_YEARS = 3
_WHOLE = 0.99  # of a year
_EXCESS_VARIANCES = np.append(0, np.geomspace(1e-7, 100, 300))  # 1 / size
_SLOPES = np.linspace(-1, 1, 2001)  # of the log count, a year


class Drift(NamedTuple):
    """Counts that change by the share `change` a year, which puts the last year at `last` times the mean."""

    change: float
    last: float


class Counts:
    """The losses of `data` above `start`, year by year. `logsf` is their fitted curve, in the user's amounts.

    Attributes:
        listed: The number in each year. Without dates, the whole period is one entry.
        whole: Which of them are whole years.
        expected: The same under the fit, which allows for partial years and for each year's threshold.
        frequency: The law of the number above `start` in a whole year.
        too_regular: Whether the years vary less than a Poisson count would.
    """

    def __init__(self, data: Lifetimes, calendar: Calendar, start: float, logsf: LogSurvival) -> None:
        self.calendar, self.is_dated = calendar, data.year is not None
        self.rows = (data.time + data.threshold >= start) & (data.weights > 0)
        self.weights = data.weights[self.rows]
        self.entries = np.maximum(data.entry[self.rows] + data.threshold, start)
        if data.year is None:
            self.places, self.shares = np.zeros(len(self.weights), np.intp), np.array([calendar.length])
            self._floors = np.array([self.entries.min()])
        else:
            self.places, self.shares = calendar.positions(data.year[self.rows]), calendar.shares
            self._floors = np.maximum(_floors(calendar, data.year[self.rows], self.entries), start)
        self.whole = (self.shares > _WHOLE) & self.is_dated
        self.listed = np.bincount(self.places, self.weights, len(self.shares)).astype(float)

        exposures, stood_for = self._corrections(logsf)
        self.expected = np.maximum(self.listed.sum() * exposures / exposures.sum(), 1e-300)
        self._effective = float((self.weights @ stood_for) ** 2 / (self.weights @ stood_for**2))
        chance = self._chance_of_more_spread()
        size = self._size_at(np.array(len(self.listed) - 1.0)) if chance < _SIGNIFICANT else math.inf
        self.frequency = Frequency(self.rate(logsf), float(size))
        self.too_regular = chance > 1 - _TOO_REGULAR

    def rate(self, logsf: LogSurvival) -> float:
        """The number a year above the start, if the losses follow this curve."""
        exposures, stood_for = self._corrections(logsf)
        return float(self.weights @ stood_for / exposures.sum())

    def plausible(self, count: int, seed: int) -> tuple[Array, Array]:
        """So many factors on the rate, and sizes to go with them, that the counts leave equally likely."""
        rng = np.random.default_rng([seed, 7])
        first, second = (rng.permutation((np.arange(count) + 0.5) / count) for _ in range(2))
        sizes = np.full(count, math.inf)
        if math.isfinite(self.frequency.size):
            sizes = self._size_at(special.chdtri(len(self.listed) - 1, first))
        effective = self._effective / (1 + self.expected @ self.expected / self.expected.sum() / sizes)
        return special.gammaincinv(effective + 0.5, second) / effective, sizes

    def usual_range(self, level: float) -> tuple[Array, Array]:
        """For each year, the counts between which this share of such years would lie."""
        from scipy.stats import nbinom  # slow to import

        size = min(self.frequency.size, 1e9)
        low, high = nbinom.interval(level, size, size / (size + np.maximum(self.expected, 1e-6)))
        return low, high

    def drift(self) -> Drift | None:
        """The trend in the counts, if it is more than their scatter explains."""
        years, total = len(self.listed), self.listed.sum()
        if years <= _FEWEST_YEARS:
            return None
        times = np.arange(years) - np.arange(years) @ self.expected / total
        tilted = special.softmax(np.log(self.expected) + _SLOPES[:, None] * times, axis=1)
        best = int(np.abs(tilted @ times - self.listed @ times / total).argmin())
        fitted = np.maximum(total * tilted[best], 1e-300)
        scatter = max(np.sum((self.listed - fitted) ** 2 / fitted) / (years - 2), 1)
        score = self.listed @ times / math.sqrt(scatter * (self.expected @ times**2))
        if 2 * special.stdtr(years - 2, -abs(score)) >= _SIGNIFICANT:
            return None
        return Drift(math.expm1(_SLOPES[best]), float(fitted[-1] / self.expected[-1]))

    def _corrections(self, logsf: LogSurvival) -> tuple[Array, Array]:
        """Each year's worth in whole years without a threshold, and the losses that each row stands for.

        A row with a deductible above its year's threshold also stands for those that this deductible hid.
        """
        at_floors = np.maximum(logsf(self._floors), -600)
        hidden = np.clip(at_floors[self.places] - logsf(self.entries), 0, 50)
        return self.shares * np.exp(at_floors), np.exp(hidden)

    def _chance_of_more_spread(self) -> float:
        """That Poisson counts would scatter as much as these, by Pearson's statistic."""
        total = round(self.listed.sum())
        if len(self.listed) < _FEWEST_YEARS or not 1 < total < 1e15:
            return 0.5
        shuffled = np.random.default_rng(0).multinomial(total, self.expected / self.expected.sum(), _SHUFFLES)
        spreads = np.sum((np.vstack([self.listed, shuffled]) - self.expected) ** 2 / self.expected, axis=1)
        ties = np.isclose(spreads, spreads[0])
        return float(np.mean(np.where(ties, 0.5, spreads > spreads[0])))

    def _size_at(self, pearson: Array) -> Array:
        """The size of the negative binomial under which Pearson's statistic has this value."""
        variances = self.expected + _EXCESS_VARIANCES[:, None] * self.expected**2
        statistics = np.sum((self.listed - self.expected) ** 2 / variances, axis=1)
        with np.errstate(divide="ignore"):
            return np.asarray(1 / np.interp(-pearson, -statistics, _EXCESS_VARIANCES))


def _floors(calendar: Calendar, year: Array, entries: Array) -> Array:
    """The listing's thresholds, or a group's own if all its rows have the same."""
    nominal = entries / calendar.factors(year)
    if np.allclose(nominal, nominal[0], rtol=1e-9, atol=0) and len(np.unique(year)) > 1:
        return nominal[0] * calendar.factors(calendar.years)
    return np.array(calendar.floors)
