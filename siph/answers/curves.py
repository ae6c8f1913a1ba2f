"""The curves that questions are asked of, all in the user's own amounts.

A fit's own answers come from its `Distribution`. Those of its draws come from one table of them all, and
those of the data alone from their empirical curve.
"""

import math
from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from siph.answers.discounting import discounted_smooth, discounted_steps, knots_for
from siph.arrays import Array, Indices, Reals
from siph.diagnostics import Empirical, hazard, spans_decades
from siph.diagnostics.shapes import area_beyond
from siph.models import Distribution
from siph.models.power_curve import power_areas

_LOWEST_LOG = -1e4
_LARGEST_LOG = 700.0
_NEGLIGIBLE_LOG = -800.0  # no float holds such a probability, and times any value it is below 1e-40


class Curve(Protocol):
    """What a question needs of a survival curve. A table of several curves gives an entry for each."""

    def sf(self, y: Reals) -> Reals:
        """P(Y > y)."""

    def isf(self, probability: Reals) -> Reals:
        """The value exceeded with `probability`."""

    def area(self, lower: Reals, upper: Reals) -> Reals:
        """The integral of `sf`."""

    def cdf(self, y: Reals) -> Reals:
        """P(Y <= y)."""

    def hazard(self, y: float) -> Reals:
        """The rate of events at `y` among those that reach it."""

    def discounted(self, force: float, limit: float) -> Reals:
        """The integral of exp(-force y) `sf` up to `limit`."""

    def failures(self, span: float) -> Reals:
        """The expected number of events among the survivors within a further `span`."""


class Fitted:
    """A distribution as a `Curve`."""

    def __init__(self, distribution: Distribution, failures: Callable[[float], Reals]) -> None:
        self.sf, self.isf, self.failures = distribution.sf, distribution.isf, failures
        self.cdf, self.hazard = distribution.cdf, distribution.hazard
        self._layer, self._distribution = distribution.layer, distribution

    def discounted(self, force: float, limit: float) -> Reals:
        """The integral of exp(-force y) `sf` up to `limit`."""
        return discounted_smooth(self.sf, knots_for(self._distribution), force, limit)

    def area(self, lower: Reals, upper: Reals) -> Reals:
        """The integral of `sf`."""
        return self._layer(lower, upper - lower) if lower < math.inf else 0.0


class Tabulated:
    """Curves from their `logs`, a row for each, at rising `values` of which the first is where they start.

    One evaluation of each model then serves every question, which is what makes intervals quick. A curve is a
    power of y from each value to the next, and beyond the last. A row of NaN gives NaN.
    """

    def __init__(self, values: Array, logs: Array, failures: Callable[[float], Reals]) -> None:
        self.failures = failures
        self._start, self._u = float(values[0]), np.log(np.maximum(values, 1e-4 * values[1]))
        self._rows = np.arange(len(logs))
        self._unknown = np.where(np.isnan(logs).all(axis=1), np.nan, 0.0)
        self._logs = np.minimum.accumulate(np.fmax(logs, _LOWEST_LOG), axis=1)
        self._slopes = np.diff(self._logs) / np.diff(self._u)
        heights = self._logs + self._u
        self._pieces = power_areas(heights[:, :-1], heights[:, 1:], np.diff(self._u))
        decay = -1 - self._slopes[:, -1]
        endless = np.where(self._logs[:, -1] == _LOWEST_LOG, 0.0, math.inf)
        self._rest = np.where(decay > 1e-6, np.exp(heights[:, -1]) / np.maximum(decay, 1e-6), endless)

    def sf(self, y: Reals) -> Array:
        """P(Y > y)."""
        return np.exp(self._log_at(*self._place(y))) + self._unknown

    def isf(self, probability: Reals) -> Array:
        """The value exceeded with `probability`; the start, if the curve begins below that."""
        with np.errstate(all="ignore"):
            target = np.broadcast_to(np.log(probability), self._rows.shape)
            piece = np.clip((self._logs > target[:, None]).sum(axis=1) - 1, 0, len(self._u) - 2)
            # Within a piece the cumulative hazard is nearer to a power than the curve is, close to the start.
            first, last, wanted = (
                np.log(np.maximum(self._logs[:, 0] - logs, 1e-300))
                for logs in (self._logs[self._rows, piece], self._logs[self._rows, piece + 1], target)
            )
            inside = self._u[piece] + np.diff(self._u)[piece] * (wanted - first) / (last - first)
            beyond = self._u[-1] + (target - self._logs[:, -1]) / np.minimum(self._slopes[:, -1], -1e-300)
            u = np.where(target < self._logs[:, -1], beyond, inside)
            values = np.where(u < _LARGEST_LOG, np.exp(u), math.inf)
        return np.where(target >= self._logs[:, 0], self._start, values) + self._unknown

    def area(self, lower: Reals, upper: Reals) -> Array:
        """The integral of `sf`."""
        (first, low), (last, high) = self._place(lower), self._place(upper)
        pieces = np.arange(len(self._u) - 1)
        whole = np.where((pieces >= first[:, None]) & (pieces < last[:, None]), self._pieces, 0).sum(axis=1)
        inner = whole - self._into(first, low) + self._into(last, high)
        level = np.maximum(np.minimum(upper, math.exp(self._u[0])) - lower, 0) * np.exp(self._logs[:, 0])
        return np.maximum(inner, 0) + level + np.where(np.isinf(upper), self._rest, 0) + self._unknown

    def cdf(self, y: Reals) -> Array:
        """P(Y <= y)."""
        return -np.expm1(self._log_at(*self._place(y))) + self._unknown

    def hazard(self, y: float) -> Array:
        """That of the piece which starts at `y`. The table should have a value just after it."""
        slopes = self._slopes[self._rows, self._place(y)[0]]
        return (-slopes / y if y >= self._start else 0 * slopes) + self._unknown

    def discounted(self, force: float, limit: float) -> Reals:
        """The integral of exp(-force y) `sf` up to `limit`."""
        return discounted_smooth(
            lambda y: np.array([self.sf(one) for one in y]), np.exp(self._u), force, limit, 3
        )

    def _place(self, y: Reals) -> tuple[Indices, Array]:
        """For each curve, the piece that holds `y`, and log y within the table."""
        u = np.broadcast_to(np.clip(np.log(np.maximum(y, 1e-300)), self._u[0], self._u[-1]), self._rows.shape)
        return np.clip(np.searchsorted(self._u, u, side="right") - 1, 0, len(self._u) - 2), u

    def _log_at(self, piece: Indices, u: Array) -> Array:
        return self._logs[self._rows, piece] + self._slopes[self._rows, piece] * (u - self._u[piece])

    def _into(self, piece: Indices, u: Array) -> Array:
        """The area from the start of a piece to log y = `u`."""
        start = self._u[piece]
        return power_areas(self._logs[self._rows, piece] + start, self._log_at(piece, u) + u, u - start)


def count_needed(logs: Array) -> int:
    """How many of a table's first values reach well past the point where its `logs` are negligible."""
    return int(np.sum(logs.reshape(len(logs), -1).max(axis=1) > 2 * _NEGLIGIBLE_LOG)) + 1


def until_negligible(logsf: Callable[[Array], Array], values: Array, count: int) -> Array:
    """`logsf` at the first `count` values, and at the rest, which cost most, only if they may matter."""
    near, rest = logsf(values[:count]), values[count:]
    matters = len(rest) and near[-1].max() > _NEGLIGIBLE_LOG
    return np.concatenate([near, logsf(rest) if matters else np.full((len(rest), *near.shape[1:]), -np.inf)])


def table_values(seen: Empirical, start: float, threshold: float, exact_at: Sequence[float] = ()) -> Array:
    """Where to tabulate models of the data behind `seen`: closely over the data, then ever further apart.

    The table ends a factor of 3,000 beyond the data, since a phase-type model is dear far out. `start` is on
    the scale of the fit; `exact_at` and the result have the `threshold` added.
    """
    end = max(seen.end, start * 1.01) or 1.0
    inner = seen.event_quantile(np.linspace(0.01, 0.99, 25)) if len(seen) else np.array([end])
    least = max(float(np.nanmin(np.append(inner, end))) - start, (end - start) * 1e-12)
    excesses = [
        start + least * np.geomspace(1e-2, 1, 12),
        start + np.geomspace(least, end - start, 60),
        np.linspace(start, end, 25),
        end * np.exp(np.geomspace(0.02, 8, 60)),
        inner,
    ]
    first, values = start + threshold, np.append(threshold + np.concatenate(excesses), exact_at)
    values = np.append(first, np.unique(values[(values > first) & (values < 1e290)]))
    return values[np.append(True, np.diff(values) > 1e-9 * values[1:])]


class Observed:
    """The empirical curve, moved up by a `threshold` that a `share` exceed. It is NaN beyond the data.

    A quantile that the data place only within a band is the band's `upper` end, or else its lower.
    """

    def __init__(self, seen: Empirical, threshold: float, share: float, upper: bool) -> None:
        self._seen, self._threshold, self._share, self._upper = seen, threshold, share, upper

    def sf(self, y: Reals) -> float:
        """P(Y > y)."""
        return self._share * float(self._seen.sf(y - self._threshold)) or math.nan

    def isf(self, probability: Reals) -> float:
        """The value exceeded with `probability`."""
        seen, probability = self._seen, probability / self._share
        if probability > 1:
            return self._threshold
        # Beyond the probability that one last event carries, a quantile is only the largest value again.
        if not len(seen) or not probability >= (seen.before[-1] - seen.leftover) / seen.events[-1] * 0.999999:
            return math.nan
        low, high = seen.isf_range(probability)
        return math.nan if math.isinf(high) else self._threshold + float(high if self._upper else low)

    def area(self, lower: Reals, upper: Reals) -> float:
        """The integral of `sf`: a burning cost, or Kaplan and Meier's restricted mean."""
        seen, low, high = self._seen, float(lower) - self._threshold, float(upper) - self._threshold
        level = max(min(high, seen.start) - low, 0.0)
        if high <= seen.start:
            return self._share * level
        if not low < seen.end or (high > seen.end and seen.leftover > 0):
            return math.nan
        beyond = area_beyond(seen, np.array([max(low, seen.start), min(high, seen.end)]), log=False)
        return self._share * (level + float(beyond[0] - beyond[1]))

    def cdf(self, y: Reals) -> float:
        """P(Y <= y)."""
        return 1 - self.sf(y)

    def hazard(self, y: float) -> float:
        """The observed rate in the bin of the hazard plot that holds `y`."""
        edges, rates = hazard(self._seen, spans_decades(self._seen))
        place = int(np.searchsorted(edges, y - self._threshold)) - 1
        return float(rates[place]) if 0 <= place < len(rates) else math.nan

    def discounted(self, force: float, limit: float) -> float:
        """The integral of exp(-force y) `sf` up to `limit`."""
        seen, threshold = self._seen, self._threshold
        if limit > threshold + seen.end and seen.leftover > 0:
            return math.nan
        steps = threshold + np.concatenate([[seen.start, seen.end], seen.lower, seen.upper])
        knots = np.unique(np.append(0, np.minimum(steps, min(limit, threshold + seen.end))))
        excesses = np.maximum((knots[:-1] + knots[1:]) / 2 - threshold, seen.start)
        return self._share * discounted_steps(knots, np.asarray(seen.sf(excesses)), force)

    def failures(self, span: float) -> float:
        """NaN, since they are still to come."""
        return math.nan
