"""How well a fitted law agrees with the empirical curve, and what it says beyond the data."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from siph.arrays import Array
from siph.diagnostics.estimate import Empirical
from siph.diagnostics.fitted import FittedLaw
from siph.diagnostics.shapes import round_width
from siph.diagnostics.thinning import thin

MAX_THRESHOLDS = 10
LEVELS = (0.5, 0.75, 0.9, 0.95, 0.99, 0.995, 0.999, 0.9999)


@dataclass(frozen=True)
class QQPoints:
    """The `fitted` quantile at each `level`, and the observed one, which lies from `lower` to `upper`."""

    level: Array
    fitted: Array
    lower: Array
    upper: Array


@dataclass(frozen=True)
class TailTable:
    """P(Y > threshold). `empirical` is NaN where the data cannot tell; `events` were seen above it."""

    thresholds: Array
    empirical: Array
    fitted: Array
    events: Array


@dataclass(frozen=True)
class Quantiles:
    """Quantiles and the mean beyond each (TVaR).

    `empirical` is NaN at levels that the data do not reach, and where they give only a band. That band is
    from `lower` to `upper`, which are NaN elsewhere.
    """

    levels: Array
    empirical: Array
    fitted: Array
    tvar: Array
    lower: Array
    upper: Array


def qq_points(estimate: Empirical, law: FittedLaw | None = None, limit: int = 600) -> QQPoints:
    """One point for each step of the estimate, at the middle of its fall: none for a censored value.

    Without a `law` the reference is the unit exponential, which residuals should follow.
    """
    shown = thin(len(estimate), limit)
    beyond = (estimate.before[shown] + estimate.survival[shown]) / 2
    unseen = np.exp(estimate.start - estimate.stop)
    exponential = estimate.start - np.log(unseen + beyond * (1 - unseen))
    fitted = exponential if law is None else law.up_to(estimate.stop).isf(beyond)
    return QQPoints(1 - beyond, fitted, estimate.lower[shown], estimate.upper[shown])


def distance(estimate: Empirical, law: FittedLaw) -> float:
    """The largest gap between the two survival curves, wherever the data determine the empirical one.

    For complete data this is the Kolmogorov-Smirnov statistic.
    """
    where = np.concatenate([estimate.lower, estimate.upper, [estimate.end]])
    observed = np.concatenate([estimate.before, estimate.survival, [estimate.leftover]])
    knots = np.unique(where)
    knots = knots[thin(len(knots), 4000)]
    return float(np.max(np.abs(np.interp(where, knots, law.up_to(estimate.stop).sf(knots)) - observed)))


def tail_table(estimate: Empirical, law: FittedLaw, extra: Sequence[float] = ()) -> TailTable:
    """Exceedance at round thresholds from the median to well beyond the data, and at any `extra` ones."""
    law = law.up_to(np.inf)
    values = np.union1d(_round_thresholds(estimate, law), extra)
    # Under cutoffs the data alone cannot say what share lies beyond any value.
    observed = np.where(np.isinf(estimate.stop), estimate.sf(values), np.nan)
    return TailTable(values, observed, law.sf(values), estimate.events_above(values))


def extreme_quantiles(
    law: FittedLaw, estimate: Empirical | None = None, levels: Sequence[float] = LEVELS
) -> Quantiles:
    """The fitted quantile and TVaR at each of `levels`, beside the quantile of the `estimate`."""
    beyond, law = 1 - np.array(levels, dtype=float), law.up_to(np.inf)
    fitted = law.isf(beyond)
    tvar, finite = fitted.copy(), np.isfinite(fitted)
    if finite.any():
        tvar[finite] += law.mean_excess(fitted[finite])
    observed, lower, upper = np.full((3, len(beyond)), np.nan)
    if estimate is not None and len(estimate) and np.isinf(estimate.stop):
        # Beyond the probability that one last event carries, a quantile is only the largest value again.
        reached = beyond >= (estimate.before[-1] - estimate.leftover) / estimate.events[-1] * (1 - 1e-9)
        low, high = estimate.isf_range(beyond)
        observed = np.where(reached & (low == high), high, np.nan)
        banded = reached & (low < high) & (np.isfinite(high) | (estimate.lower[-1] < estimate.upper[-1]))
        lower, upper = np.where(banded, [low, high], np.nan)
    return Quantiles(1 - beyond, observed, fitted, tvar, lower, upper)


def _round_thresholds(estimate: Empirical, law: FittedLaw) -> Array:
    median = float(estimate.event_quantile(0.5)) if len(estimate) else estimate.end / 2
    if estimate.end > 10 * median > 0:
        powers = np.arange(math.floor(math.log10(median)), math.ceil(math.log10(estimate.end)) + 1)
        for steps in ([1, 2, 5], [1, 3], [1]):
            values = np.outer(10.0**powers, steps).ravel()
            values = values[(values >= median) & (values <= 10 * estimate.end)]
            if len(values) <= MAX_THRESHOLDS:
                break
        values = values[:: math.ceil(len(values) / MAX_THRESHOLDS)]
    else:
        reach = 1.5 * (estimate.end - median) or estimate.end or 1.0
        width = round_width(reach / 7)
        values = width * (math.ceil(median / width - 0.5) + np.arange(math.ceil(reach / width) + 1))
        values = values[values > estimate.start]
    values = np.array([float(f"{value:.12g}") for value in values])
    # A light tail has long vanished at the furthest ones.
    return values[(values <= estimate.end) | (law.sf(values) > 1e-12)]
