"""Three survival curves that answer alike: a model's, a quick table of one, and that of the data alone.

Each has `sf(y)`, `isf(probability)` and `area(lower, upper)` for single numbers, on the scale of the fit.
"""

import math

import numpy as np
from scipy.special import exprel

from siph.arrays import Array
from siph.diagnostics import Empirical, FittedLaw
from siph.diagnostics.shapes import area_beyond

_LOWEST_LOG = -1e4


class Exact:
    """A model's curve, to full accuracy."""

    def __init__(self, law: FittedLaw) -> None:
        self._law = law

    def sf(self, y: float) -> float:
        """P(Y > y)."""
        return float(self._law.sf(y))

    def isf(self, probability: float) -> float:
        """The value exceeded with `probability`."""
        return float(self._law.isf(probability))

    def area(self, lower: float, upper: float) -> float:
        """The integral of `sf`."""
        return self._law.area(lower, upper)


class Tabulated:
    """A curve from its `logs` at rising `values`, the first of which is where it starts.

    One evaluation of a model then serves every question, which is what makes intervals quick. It is a power
    of y from each value to the next, and beyond the last.
    """

    def __init__(self, values: Array, logs: Array) -> None:
        self._start, self._u = float(values[0]), np.log(np.maximum(values, 1e-6 * values[1]))
        self._logs = np.minimum.accumulate(np.fmax(logs, _LOWEST_LOG))
        self._hazards = np.log(np.maximum(-self._logs, 1e-300))
        self._slopes = np.diff(self._logs) / np.diff(self._u)
        heights = self._logs + self._u
        pieces = np.exp(np.maximum(heights[:-1], heights[1:])) * exprel(-np.abs(np.diff(heights)))
        self._pieces = pieces * np.diff(self._u)
        decay = -1 - self._slopes[-1]
        self._rest = 0.0 if self._logs[-1] == _LOWEST_LOG else math.inf
        if decay > 1e-6:
            self._rest = math.exp(heights[-1]) / decay

    def sf(self, y: float) -> float:
        """P(Y > y)."""
        return 1.0 if y <= self._start else math.exp(self._log_at(math.log(y)))

    def isf(self, probability: float) -> float:
        """The value exceeded with `probability`."""
        if not 0 < probability < 1:
            return self._start if probability >= 1 else math.inf
        return math.exp(np.interp(math.log(-math.log(probability)), self._hazards, self._u, right=math.inf))

    def area(self, lower: float, upper: float) -> float:
        """The integral of `sf`, from a value at or beyond the start."""
        ends = [min(max(math.log(max(y, 1e-300)), self._u[0]), self._u[-1]) for y in (lower, upper)]
        first, last = np.minimum(np.searchsorted(self._u, ends, side="right") - 1, len(self._pieces) - 1)
        inner = self._pieces[first:last].sum() - self._into(first, ends[0]) + self._into(last, ends[1])
        return max(float(inner), 0.0) + (self._rest if math.isinf(upper) else 0.0)

    def _log_at(self, u: float) -> float:
        return float(np.interp(u, self._u, self._logs))

    def _into(self, piece: int, u: float) -> float:
        """The area from the start of a piece to log y = `u`."""
        width, height = u - self._u[piece], self._logs[piece] + self._u[piece]
        return float(math.exp(height) * width * exprel((1 + self._slopes[piece]) * width))


def table_values(seen: Empirical, start: float, exact_at: list[float]) -> Array:
    """Where to tabulate models of the data behind `seen`: closely over the data, then ever further apart."""
    end = max(seen.end, start * 1.01) or 1.0
    inner = seen.event_quantile(np.linspace(0.01, 0.99, 25)) if len(seen) else np.array([end])
    least = max(float(np.nanmin(np.append(inner, end))) - start, (end - start) * 1e-12)
    values = np.concatenate(
        [
            start + least * np.geomspace(1e-6, 1, 12),
            start + np.geomspace(least, end - start, 60),
            np.linspace(start, end, 25),
            end * np.exp(np.geomspace(0.02, 120, 60)),
            inner,
            exact_at,
        ]
    )
    values = np.append(start, np.unique(values[(values > start) & (values < 1e290)]))
    return values[np.append(True, np.diff(values) > 1e-9 * values[1:])]


class Observed:
    """The empirical curve, which gives NaN for whatever lies beyond the data.

    A quantile that the data place only within a band is the band's `upper` end, or else its lower.
    """

    def __init__(self, seen: Empirical, upper: bool) -> None:
        self._seen, self._upper = seen, upper

    def sf(self, y: float) -> float:
        """P(Y > y)."""
        return float(self._seen.sf(y)) or math.nan

    def isf(self, probability: float) -> float:
        """The value exceeded with `probability`."""
        seen = self._seen
        # Beyond the probability that one last event carries, a quantile is only the largest value again.
        if not len(seen) or not probability >= (seen.before[-1] - seen.leftover) / seen.events[-1] * 0.999999:
            return math.nan
        low, high = seen.isf_range(probability)
        return math.nan if math.isinf(high) else float(high if self._upper else low)

    def area(self, lower: float, upper: float) -> float:
        """The integral of `sf`: a burning cost, or Kaplan and Meier's restricted mean."""
        seen = self._seen
        if not lower < seen.end or (upper > seen.end and seen.leftover > 0):
            return math.nan
        beyond = area_beyond(seen, np.array([lower, min(upper, seen.end)]), log=False)
        return float(beyond[0] - beyond[1])
