"""Whom a figure is about, and the way from the scale of a fit to the user's own amounts."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from siph.answers.wording import MEMBERS, amount
from siph.data.lifetimes import Lifetimes

OBSERVED, ABOVE, GROUND_UP = "observed", "above", "ground-up"
POPULATIONS = (OBSERVED, ABOVE, GROUND_UP)


class BelowThresholdError(Exception):
    """The figure depends on values below the threshold, of which the fit knows only the number."""


class Population:
    """A `curve` that begins at `start`, moved up by a `threshold` which a `share` of the members exceed."""

    def __init__(
        self, curve: Any, start: float, threshold: float, share: float, failures: Callable[[float], float]
    ) -> None:
        self._curve, self._threshold, self._first, self._share = curve, threshold, start + threshold, share
        self.failures = failures

    def sf(self, y: float) -> float:
        """P(Y > y)."""
        if y < self._first:
            return self._certain()
        return float(self._share * self._curve.sf(y - self._threshold))

    def isf(self, probability: float) -> float:
        """The value exceeded with `probability`."""
        if probability > self._share:
            raise BelowThresholdError
        return float(self._threshold + self._curve.isf(probability / self._share))

    def area(self, lower: float, upper: float) -> float:
        """The integral of `sf`."""
        below = (min(upper, self._first) - lower) * self._certain() if lower < self._first else 0.0
        if upper <= self._first:
            return below
        low, high = max(lower, self._first) - self._threshold, upper - self._threshold
        return float(below + self._share * self._curve.area(low, high))

    def _certain(self) -> float:
        if self._share < 1:
            raise BelowThresholdError
        return 1.0


def share_above(data: Lifetimes) -> float:
    """The share of the file's rows that exceed the threshold, or 1 where a count does not estimate it."""
    ended_early = data.right_censored.any() and data.field != "losses"
    if data.entry.any() or np.isfinite(data.cutoff).any() or ended_early:
        return 1.0
    return data.n_obs / (data.n_obs + data.n_below)


def population_names(data: Lifetimes, field: str, start: float | None = None) -> dict[str, str]:
    """The populations that differ for one lifetime's data, each in words. The observed one is first.

    `start` is where their empirical curve starts, if that is not at the first entry.
    """
    members, stop = MEMBERS[field], float(data.cutoff.max())
    first = data.threshold + (float(data.entry.min()) if start is None else start)
    above = f"{members} {'above' if field == 'losses' else 'that last beyond'} {{}}".format
    seen = above(amount(first)) if first else f"all {members}"
    if math.isfinite(stop):
        last = amount(stop + data.threshold)
        seen = f"{seen}, up to {last}" if first else f"{members} with a value up to {last}"
    if share_above(data) < 1:
        return {OBSERVED: f"all {amount(data.n_obs + data.n_below)} {members}", ABOVE: seen}
    if first == data.threshold and math.isinf(stop):
        return {OBSERVED: seen}
    whole = above(amount(data.threshold)) if data.threshold else f"all {members} from the ground up"
    return {OBSERVED: seen, GROUND_UP: f"{whole}, seen or not"}
