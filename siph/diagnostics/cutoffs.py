"""Right truncation: the empirical curve of rows seen only below a cutoff, and what lies beyond it."""

import math

import numpy as np
from scipy.optimize import minimize_scalar

from siph.arrays import Array, Mask
from siph.data.lifetimes import Lifetimes
from siph.diagnostics.fitted import FittedLaw
from siph.diagnostics.kaplan_meier import Steps, kaplan_meier
from siph.diagnostics.thinning import thin
from siph.diagnostics.turnbull import covering
from siph.models.distribution import Distribution
from siph.numerics.logs import log1mexp

MAX_ITERATIONS = 5000
MAX_BOUNDS = 3000  # beyond this the bounds are rounded outwards to a grid, to keep the iteration quick
TOLERANCE = 1e-9
_DECISIVE = 1.92  # half the 95% point of chi-squared with one degree of freedom


def truncated_steps(time: Array, upper: Array, entry: Array, cutoff: Array, weights: Array) -> Steps:
    """Steps for rows in (`time`, `upper`], or at `time`, that were seen only within (`entry`, `cutoff`]."""
    if np.array_equal(time, upper) and entry.min() == entry.max():
        return _lynden_bell(time, cutoff, weights)
    lower = np.where(upper == time, np.nextafter(time, 0), time)
    bounds = np.unique(np.concatenate([time, upper, entry, cutoff]))
    if len(bounds) > MAX_BOUNDS:
        grid = bounds[thin(len(bounds), MAX_BOUNDS)]
        lower, entry = (
            grid[(np.searchsorted(grid, ends, side="right") - 1).clip(0)] for ends in (lower, entry)
        )
        upper, cutoff = (grid[np.searchsorted(grid, ends)] for ends in (upper, cutoff))
    # Probability can lie only between a lower bound or cutoff and the next upper bound or entry.
    starts, ends = np.unique(np.append(lower, cutoff)), np.unique(np.append(upper, entry))
    ends = ends[ends > starts[0]]
    preceding, first_end = np.unique(np.searchsorted(starts, ends) - 1, return_index=True)
    left, right = starts[preceding], ends[first_end]
    seen, windows = _Spans(right, lower, upper, weights), _Spans(right, entry, cutoff, weights)
    masses, converged = (seen.pull(np.ones(len(right))) > 0) * 1.0, False
    for _ in range(MAX_ITERATIONS):
        events = masses * seen.pull(masses)
        previous, masses = masses, events / np.maximum(windows.pull(masses), 1e-300)
        masses /= masses.sum()
        if converged := bool(np.abs(masses - previous).max() < TOLERANCE):
            break
    shown = (events > 1e-6 * weights.min()) & np.isfinite(right)
    left = np.where(np.nextafter(left, np.inf) == right, right, left)
    return _steps(left, right, masses * (shown | np.isinf(right)), events, shown, converged)


def cutoff_note(data: Lifetimes, model: Distribution) -> str | None:
    """What a fitted `model` puts beyond the largest cutoff, and whether the data can tell; None without one.

    As that share tends to 1, the part below the cutoff tends to F(y) ∝ y^k. If this limit fits about as well
    as the model, the data set no upper bound on the share.
    """
    if np.isinf(last := data.cutoff.max()):
        return None
    share = float(FittedLaw(model, data, float(data.entry.min())).sf(last))
    found = f"The model puts {100 * share:.3g}% of the values beyond the largest cutoff, {last:,.6g}"
    if model.loglik(data) - _best_power(data) < _DECISIVE:
        return (
            f"{found}, but the data cannot determine that share: almost 100% would fit as well. "
            "Trust only the shape below the cutoff."
        )
    return f"{found}. None could be seen there, so that share rests on the shape of the model."


def _best_power(data: Lifetimes) -> float:
    """The highest log-likelihood of F(y) ∝ y^k."""
    data = data.subset(data.weights > 0)
    with np.errstate(divide="ignore"):
        time, upper, entry, cutoff = np.log([data.time, data.upper, data.entry, data.cutoff])

    def loss(log_power: float) -> float:
        k = math.exp(log_power)
        seen = k * upper + np.where(data.event, log_power - upper, log1mexp(k * (time - upper)))
        return -float(data.weights @ (seen - k * cutoff - log1mexp(k * (entry - cutoff))))

    return -float(minimize_scalar(loss, bounds=(-12, 8), method="bounded").fun)


def _lynden_bell(time: Array, cutoff: Array, weights: Array) -> Steps:
    """Kaplan-Meier in reversed time, where a cutoff is an entry time."""
    back = kaplan_meier(-time, -time, np.nextafter(-cutoff, -np.inf), weights)
    # If nobody smaller could have been seen with a value, all below it would get probability 0.
    kept = np.where(back.kept > 0, back.kept, 1 / (1 + back.events))
    kept[-1] = 0
    masses = -np.diff(np.append(1.0, np.cumprod(kept)))[::-1]
    values = -back.upper[::-1]
    return _steps(values, values, masses, back.events[::-1], masses > 0, bool(back.kept[:-1].all()))


def _steps(left: Array, right: Array, masses: Array, events: Array, shown: Mask, converged: bool) -> Steps:
    beyond = np.append(np.cumsum(masses[::-1])[::-1], 0.0)
    return Steps(left[shown], right[shown], beyond[1:][shown] / beyond[:-1][shown], events[shown], converged)


class _Spans:
    """Weighted intervals (lower, upper], as runs of the steps that end at `right`."""

    def __init__(self, right: Array, lower: Array, upper: Array, weights: Array) -> None:
        first, last = np.searchsorted(right, [lower, upper], side="right")
        spans, position = np.unique(first * (len(right) + 1) + last, return_inverse=True)
        self.first, self.last = np.divmod(spans, len(right) + 1)
        self.weights = np.bincount(position, weights)

    def pull(self, masses: Array) -> Array:
        """For each step, the sum of weight over probability among the intervals that hold it."""
        total = np.append(0.0, np.cumsum(masses))
        chances = np.maximum(total[self.last] - total[self.first], 1e-14)
        return np.maximum(covering(self.first, self.last, self.weights / chances, len(masses)), 0)
