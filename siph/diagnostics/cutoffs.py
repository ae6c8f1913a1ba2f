"""Right truncation: the empirical curve of rows seen only below a cutoff."""

import numpy as np

from siph.arrays import Array, Mask
from siph.diagnostics.kaplan_meier import Steps, kaplan_meier
from siph.diagnostics.thinning import thin
from siph.diagnostics.turnbull import covering

MAX_ITERATIONS = 5000
MAX_BOUNDS = 3000  # beyond this the bounds are rounded outwards to a grid, to keep the iteration quick
TOLERANCE = 1e-9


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
    masses, converged = (seen.pull(np.ones(len(right))) > 0).astype(float), False
    for _ in range(MAX_ITERATIONS):
        events = masses * seen.pull(masses)
        previous, masses = masses, events / np.maximum(windows.pull(masses), 1e-300)
        masses /= masses.sum()
        if converged := bool(np.abs(masses - previous).max() < TOLERANCE):
            break
    shown = (events > 1e-6 * weights.min()) & np.isfinite(right)
    left = np.where(np.nextafter(left, np.inf) == right, right, left)
    return _steps(left, right, np.where(shown | np.isinf(right), masses, 0), events, shown, converged)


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
