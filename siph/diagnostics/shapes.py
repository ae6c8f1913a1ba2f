"""Histogram, hazard, mean excess and Hill estimates. All come from the empirical survival curve, so they
respect censoring, delayed entry and weights as it does."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from siph.arrays import Array
from siph.diagnostics.estimate import Empirical
from siph.diagnostics.thinning import thin

FEWEST_EVENTS = 5
MOST_BANDS = 30


@dataclass(frozen=True)
class Histogram:
    """The probability `masses` between `edges`, and what lies `below` and `above` them."""

    edges: Array
    masses: Array
    log: bool
    below: float
    above: float

    @property
    def density(self) -> Array:
        """Probability per unit, or per unit of log10 when the bins are logarithmic."""
        return self.masses / np.diff(np.log10(self.edges) if self.log else self.edges)


@dataclass(frozen=True)
class Hill:
    """Estimates of the tail `index` from the `events` above each of the `thresholds`, with 95% limits."""

    thresholds: Array
    events: Array
    index: Array
    low: Array
    high: Array


def spans_decades(estimate: Empirical) -> bool:
    """Whether a linear axis would squeeze most of the values into its first few bins."""
    median, high = estimate.event_quantile([0.5, 0.995])
    return bool(high > 20 * median)


def value_range(estimate: Empirical, log: bool) -> tuple[float, float]:
    """From where to where an axis must reach to show the steps and the censored values."""
    low = estimate.start
    if log and low == 0:
        first = np.concatenate([estimate.lower[:1], estimate.middle[:1], estimate.censored[:1]])
        low = first[first > 0].min(initial=estimate.end or 1.0)
    high = estimate.end
    return (float(low), float(high)) if high > low * (1 + 1e-9) else (low / 2, 2 * low or 1.0)


def histogram(estimate: Empirical, log: bool | None = None, edges: Array | None = None) -> Histogram:
    """Bin the estimate. By default the bins are logarithmic when the data span decades."""
    log = spans_decades(estimate) if log is None else log
    edges = _edges(estimate, log) if edges is None else edges
    survival = estimate.sf(np.minimum(edges, estimate.end))
    # Bins are closed on the right, and the first on the left too.
    survival[0] = estimate.sf(min(np.nextafter(edges[0], 0), estimate.end))
    return Histogram(edges, -np.diff(survival), log, float(1 - survival[0]), float(survival[-1]))


def _edges(estimate: Empirical, log: bool) -> Array:
    low, high = value_range(estimate, log)
    if not len(estimate):
        return np.array([low, high])
    banded = 1 < len(estimate) <= MOST_BANDS and np.all(estimate.lower < estimate.upper)
    if banded and np.array_equal(estimate.lower[1:], estimate.upper[:-1]):
        return np.append(low if log else estimate.lower[0], estimate.upper)  # the data's own bands
    bins = min(2.5 * estimate.events.sum() ** (1 / 3), 70, len(estimate))
    if np.mean(estimate.upper > estimate.lower) > 0.5:
        bins = min(bins, len(estimate) / 2)
    bins = max(round(bins), 5)
    if log:
        # A few tiny values must not take most of the axis.
        low = max(low, float(estimate.event_quantile(0.005)) / 10)
        return np.geomspace(low, max(estimate.upper[-1], 1.5 * low), bins + 1)
    high = min(estimate.upper[-1], low + 2 * (float(estimate.event_quantile(0.98)) - low))
    if estimate.lower[0] - low > high - estimate.lower[0] > 0:
        low = estimate.lower[0]
    # Round widths, no finer than the data's own rounding, put equally many possible values in each bin.
    resolution = float(np.median(np.diff(estimate.upper))) if len(estimate) > 1 else 0
    width = round_width(max((high - low) / bins, min(resolution, (high - low) / 3), high * 1e-9))
    first = low if low == estimate.start else max((math.ceil(low / width) - 1) * width, estimate.start)
    edges = first + width * np.arange(max(math.ceil((high - first) / width - 1e-9), 1) + 1)
    edges[1:] *= 1 + 1e-12
    # What happens after the end of follow-up is unknown, so the last bin stops there.
    if estimate.leftover > 0 and edges[-1] > estimate.end > edges[0]:
        edges = np.append(edges[: max(np.searchsorted(edges, estimate.end - width / 2), 1)], estimate.end)
    return edges


def round_width(width: float) -> float:
    """The nearest of 1, 2 or 5 times a power of ten."""
    candidates = 10.0 ** math.floor(math.log10(width)) * np.array([1, 2, 5, 10])
    return float(candidates[np.argmin(np.abs(np.log(candidates / width)))])


def hazard(estimate: Empirical, log: bool | None = None) -> tuple[Array, Array]:
    """Bin edges, and in each bin the probability of an event over the expected time spent there.

    The histogram's bins are joined until each holds enough events for a rate.
    """
    fine = histogram(estimate, log).edges
    fine = np.append(fine[fine < estimate.end], estimate.end)
    if not len(estimate) or len(fine) < 2:
        return fine[:1], fine[:0]
    fine[0] = np.nextafter(fine[0], 0)
    above = estimate.events_above(fine)
    enough = max(FEWEST_EVENTS, above[0] ** (1 / 3))
    kept = [0]
    for edge in range(1, len(fine) - 1):
        if above[kept[-1]] - above[edge] >= enough and above[edge] >= enough:
            kept.append(edge)
    edges = fine[[*kept, -1]]
    return edges, np.diff(estimate.sf(edges)) / np.diff(area_beyond(estimate, edges, log=False))


def mean_excess(estimate: Empirical) -> tuple[Array, Array]:
    """Thresholds u and E[min(Y, end) - u | Y > u].

    That is the whole mean excess unless the estimate has `leftover` probability beyond its `end`.
    """
    thresholds = _thresholds(estimate)
    return thresholds, area_beyond(estimate, thresholds, log=False) / estimate.sf(thresholds)


def hill(estimate: Empirical) -> Hill:
    """The probability of an event above each threshold, over the expected log excess.

    For complete data this is Hill's estimate of the index of regular variation. It stays consistent for
    a Pareto tail under censoring and delayed entry.
    """
    thresholds = _thresholds(estimate)[: None if np.isinf(estimate.stop) else 0]  # cutoffs hide the tail
    index = (estimate.sf(thresholds) - estimate.leftover) / area_beyond(estimate, thresholds, log=True)
    events = estimate.events_above(thresholds)
    spread = np.exp(1.96 / np.sqrt(events))
    return Hill(thresholds, events, index, index / spread, index * spread)


def _thresholds(estimate: Empirical) -> Array:
    """The ends of the steps that have enough events above them."""
    usable = estimate.upper[estimate.events_above(estimate.upper) >= FEWEST_EVENTS - 1e-9]
    return usable[thin(len(usable))]


def area_beyond(estimate: Empirical, y: Array, log: bool) -> Array:
    """The integral of the curve from each `y` to its end, over y or over log y."""
    knots = np.unique(np.concatenate([y, estimate.lower, estimate.upper, [estimate.end]]))
    knots = knots[knots >= np.min(y, initial=estimate.end)]
    left, width = knots[:-1], np.diff(knots)
    # The curve is straight between knots, and a step at the right knot does not count.
    first = estimate.sf(left)
    fall = first - estimate.sf(np.nextafter(knots[1:], 0))
    if log:
        pieces = xlogy(first + fall * left / width, 1 + width / left) - fall
    else:
        pieces = (first - fall / 2) * width
    return np.append(np.cumsum(pieces[::-1])[::-1], 0.0)[np.searchsorted(knots, y)]
