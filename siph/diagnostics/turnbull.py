"""The steps of Turnbull's estimate, for left- and interval-censored rows with delayed entry and weights.

Write λ_j for the cumulative hazard of step j, A_j for the weight of the rows seen to survive it, and Λ_i
for the sum of λ over the steps inside row i's interval. The log-likelihood

    -Σ_j A_j λ_j + Σ_i w_i log(1 - exp(-Λ_i))

is concave, with or without delayed entry. EM steps alternate with steps of the iterative convex minorant
method, which alone can switch a step off or on again.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from siph.arrays import Array, Indices
from siph.diagnostics.kaplan_meier import Steps
from siph.diagnostics.thinning import thin

MAX_EXACT_BOUNDS = 10_000
COARSE_BOUNDS = 600
MAX_ITERATIONS = 2000
TOLERANCE = 1e-7


def turnbull(time: Array, upper: Array, entry: Array, weights: Array) -> Steps:
    """Steps for rows that lie in (`time`, `upper`], or at `time` where the two are equal."""
    exact = upper == time
    # An exact value is the interval from the float just below it.
    lower = np.where(exact, np.nextafter(time, 0), time)
    bounds = np.unique(np.concatenate([time, upper[np.isfinite(upper)], entry]))
    if len(bounds) > MAX_EXACT_BOUNDS:
        grid = np.append(bounds[thin(len(bounds), COARSE_BOUNDS)], np.inf)
        lower, entry = (grid[np.searchsorted(grid, ends, side="right") - 1] for ends in (lower, entry))
        upper = grid[np.searchsorted(grid, upper)]
    left, right = _innermost_intervals(lower, upper, entry)

    count = len(right)
    entered, first, last = (np.searchsorted(right, ends, side="right") for ends in (entry, lower, upper))
    survivors = covering(entered, first, weights, count)
    # Nobody is seen to survive these steps, so the curve falls to 0 there and the rows around are certain.
    fatal = covering(entered, first, np.ones(len(weights)), count) == 0
    bounded = np.isfinite(upper)
    before = np.append(0, np.cumsum(~fatal))
    informative = bounded & (before[last] - before[first] == last - first)

    hazards, converged = np.full(count, np.inf), True
    if not fatal.all():
        spans = before[first[informative]] * (count + 1) + before[last[informative]]
        spans, position = np.unique(spans, return_inverse=True)
        merged = np.bincount(position, weights[informative]).astype(float)
        likelihood = _Likelihood(spans // (count + 1), spans % (count + 1), merged, survivors[~fatal])
        hazards[~fatal], converged = likelihood.maximise()

    step = hazards > 1e-12
    events = _expected_events(hazards, first[bounded], last[bounded], weights[bounded])
    left = np.where(np.nextafter(left, np.inf) == right, right, left)
    return Steps(left[step], right[step], np.exp(-hazards[step]), events[step], converged)


def _innermost_intervals(lower: Array, upper: Array, entry: Array) -> tuple[Array, Array]:
    """The only places where the estimate can fall: from a lower bound to the next upper bound or entry."""
    starts = np.unique(lower)
    ends = np.unique(np.concatenate([upper[np.isfinite(upper)], entry[entry > starts[0]]]))
    preceding, first_end = np.unique(np.searchsorted(starts, ends) - 1, return_index=True)
    left, right = starts[preceding], ends[first_end]
    bounded = np.isfinite(upper)
    first, last = (np.searchsorted(right, bound[bounded], side="right") for bound in (lower, upper))
    possible = covering(first, last, np.ones(len(first)), len(right)) > 0
    return left[possible], right[possible]


def covering(first: Indices, last: Indices, values: Array, count: int) -> Array:
    """For each of `count` steps, the sum of `values` over the rows with first <= step < last."""
    change = np.bincount(last, values, count + 1) - np.bincount(first, values, count + 1)
    return np.cumsum(change[:0:-1], dtype=float)[::-1]


def _expected_events(hazards: Array, first: Indices, last: Indices, weights: Array) -> Array:
    """Each row's weight, shared among the steps in its interval in proportion to their hazards."""
    shares = -np.expm1(-hazards)
    total = np.append(0.0, np.cumsum(shares))
    return shares * covering(first, last, weights / (total[last] - total[first]), len(hazards))


@dataclass(frozen=True)
class _Likelihood:
    first: Indices
    last: Indices
    weights: Array
    survivors: Array

    def maximise(self) -> tuple[Array, bool]:
        exposed = self.survivors + self.covering(self.weights)
        hazards: Array = self.covering(self.weights / (self.last - self.first)) / exposed
        for _ in range(MAX_ITERATIONS):
            hazards = hazards * self.covering(self.weights / -np.expm1(-self.inside(hazards))) / exposed
            hazards = self.convex_minorant_step(hazards)
            slope = (self.covering(self.weights / np.expm1(self.inside(hazards))) - self.survivors) / exposed
            if np.max(np.where(hazards > 0, np.abs(slope) * np.minimum(1, 1e3 * hazards), slope)) < TOLERANCE:
                return hazards, True
        return hazards, bool(np.max(slope) < 1e-3)

    def covering(self, values: Array) -> Array:
        return np.maximum(covering(self.first, self.last, values, len(self.survivors)), 0)

    def inside(self, hazards: Array) -> Array:
        cumulative = np.append(0.0, np.cumsum(hazards))
        return np.clip(cumulative[self.last] - cumulative[self.first], 1e-300, 300)

    def value(self, hazards: Array) -> float:
        return float(self.weights @ np.log(-np.expm1(-self.inside(hazards))) - self.survivors @ hazards)

    def convex_minorant_step(self, hazards: Array) -> Array:
        """A Newton step on the cumulative hazard with a diagonal Hessian, kept rising."""
        size = len(hazards) + 1
        odds = 1 / np.expm1(self.inside(hazards))
        slope = self.covering(self.weights * odds) - self.survivors
        bend = self.weights * odds * (1 + odds)
        curvature = (np.bincount(self.first, bend, size) + np.bincount(self.last, bend, size))[1:]
        curvature = curvature + 1e-6 * self.survivors
        target = np.cumsum(hazards) + (slope - np.append(slope[1:], 0)) / curvature
        rising = np.maximum(isotonic_regression(target, weights=curvature).x, 0)
        direction = np.diff(rising, prepend=0.0) - hazards
        current = self.value(hazards)
        for length in 0.5 ** np.arange(12):
            if self.value(trial := np.maximum(hazards + length * direction, 0)) >= current:
                return trial
        return hazards
