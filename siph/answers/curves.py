"""Three survival curves that answer alike: a model's quick table, its exact curve, and the data's own.

Each has `sf(y)`, `isf(probability)` and `area(lower, upper)` for single numbers, on the scale of the fit.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import exprel

from siph.arrays import Array
from siph.diagnostics import Empirical
from siph.diagnostics.shapes import area_beyond

_LOWEST_LOG = -1e4
_LARGEST_LOG = 700.0
_NEGLIGIBLE_LOG = -800.0  # no float holds such a probability, and times any value it is below 1e-40
_ZOOMS = 3
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


class Tabulated:
    """A curve from its `logs` at rising `values`, the first of which is where it starts.

    One evaluation of a model then serves every question, which is what makes intervals quick. It is a power
    of y from each value to the next, and beyond the last.
    """

    def __init__(self, values: Array, logs: Array) -> None:
        self._start, self._u = float(values[0]), np.log(np.maximum(values, 1e-4 * values[1]))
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
        return 1.0 if y <= self._start else math.exp(np.interp(math.log(y), self._u, self._logs))

    def isf(self, probability: float) -> float:
        """The value exceeded with `probability`."""
        if not 0 < probability < 1:
            return self._start if probability >= 1 else math.inf
        if (short := math.log(probability) - self._logs[-1]) < 0:
            further = short / min(self._slopes[-1], -1e-300)
            return math.exp(self._u[-1] + further) if self._u[-1] + further < _LARGEST_LOG else math.inf
        return math.exp(np.interp(math.log(-math.log(probability)), self._hazards, self._u))

    def area(self, lower: float, upper: float) -> float:
        """The integral of `sf`, from a value at or beyond the start."""
        ends = [min(max(math.log(max(y, 1e-300)), self._u[0]), self._u[-1]) for y in (lower, upper)]
        first, last = np.minimum(np.searchsorted(self._u, ends, side="right") - 1, len(self._pieces) - 1)
        inner = self._whole(first, last) - self._into(first, ends[0]) + self._into(last, ends[1])
        inner += max(min(upper, math.exp(self._u[0])) - lower, 0)
        return max(float(inner), 0.0) + (self._rest if math.isinf(upper) else 0.0)

    def _whole(self, first: int, last: int) -> float:
        return float(self._pieces[first:last].sum())

    def _into(self, piece: int, u: float) -> float:
        """The area from the start of a piece to log y = `u`."""
        width, height = u - self._u[piece], self._logs[piece] + self._u[piece]
        return float(math.exp(height) * width * exprel((1 + self._slopes[piece]) * width))


class Exact(Tabulated):
    """A model's curve to full accuracy, from its `logsf` alone. The table only says where to look."""

    def __init__(self, values: Array, logsf: Callable[[Array], Array]) -> None:
        super().__init__(values, logsf(values))
        self._logsf, self._known = logsf, np.full(len(self._pieces), np.nan)

    def sf(self, y: float) -> float:
        """P(Y > y)."""
        return math.exp(self._logsf(np.array(y)))

    def isf(self, probability: float) -> float:
        """The value exceeded with `probability`."""
        if not self._start < (guess := super().isf(probability)) <= math.exp(self._u[-1]):
            return guess
        u, logs, target = self._u, self._logs, -math.log(probability)
        if -logs[0] >= target:  # below the table, the cumulative hazard is taken for a power
            slope = (self._hazards[1] - self._hazards[0]) / (u[1] - u[0])
            return math.exp(u[0] + (math.log(target) - self._hazards[0]) / slope)
        for _ in range(_ZOOMS):
            after = int(np.clip(np.searchsorted(-logs, target), 1, len(u) - 1))
            u = np.linspace(u[after - 1], u[after], 24)
            logs = np.fmax(self._logsf(np.exp(u)), _LOWEST_LOG)
        return math.exp(np.interp(target, -logs, u))

    def _whole(self, first: int, last: int) -> float:
        wanted = first + np.flatnonzero(np.isnan(self._known[first:last]))
        self._known[wanted] = self._integrals(self._u[wanted], self._u[wanted + 1])
        return float(self._known[first:last].sum())

    def _into(self, piece: int, u: float) -> float:
        return float(self._integrals(self._u[[piece]], np.array([u]))[0]) if u > self._u[piece] else 0.0

    def _integrals(self, lower: Array, upper: Array) -> Array:
        if not len(lower):
            return lower
        half = (upper - lower) / 2
        u = lower[:, None] + half[:, None] * (1 + _NODES)
        return np.asarray(half * (np.exp(self._logsf(np.exp(u)) + u) @ _WEIGHTS))


def count_needed(logs: Array) -> int:
    """How many of a table's first values reach well past the point where its `logs` are negligible."""
    return int(np.sum(logs.reshape(len(logs), -1).max(axis=1) > 2 * _NEGLIGIBLE_LOG)) + 1


def until_negligible(logsf: Callable[[Array], Array], values: Array, count: int) -> Array:
    """`logsf` at the first `count` values, and at the rest, which cost most, only if they may matter."""
    near, rest = logsf(values[:count]), values[count:]
    matters = len(rest) and near[-1].max() > _NEGLIGIBLE_LOG
    return np.concatenate([near, logsf(rest) if matters else np.full((len(rest), *near.shape[1:]), -np.inf)])


def table_values(seen: Empirical, start: float, exact_at: list[float], quick: bool = False) -> Array:
    """Where to tabulate models of the data behind `seen`: closely over the data, then ever further apart.

    A `quick` table ends a factor of 3,000 beyond the data, since a phase-type model is dear far out.
    """
    end = max(seen.end, start * 1.01) or 1.0
    inner = seen.event_quantile(np.linspace(0.01, 0.99, 25)) if len(seen) else np.array([end])
    least = max(float(np.nanmin(np.append(inner, end))) - start, (end - start) * 1e-12)
    values = np.concatenate(
        [
            start + least * np.geomspace(1e-2 if quick else 1e-6, 1, 12),
            start + np.geomspace(least, end - start, 60),
            np.linspace(start, end, 25),
            end * np.exp(np.geomspace(0.02, 8 if quick else 120, 60)),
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
