"""A smaller stand-in for large data, to search on."""

import numpy as np

from siph.data.lifetimes import Lifetimes
from siph.likelihood.observations import Observations, observe

_BINS = 300
_MOST_TERMS = 8000
_MOST_JOINT_ROWS = 4000


def for_search(data: Lifetimes, full: Observations, seed: int) -> Observations:
    """Binned terms where that makes them few, and otherwise a sample of rows that keeps the extremes."""
    if data.dimension == 1 and full.size > 4 * _BINS:
        binned = observe(data, full.standards, _BINS)
        if binned.size <= 2 * _MOST_TERMS:
            return binned if binned.size < 0.7 * full.size else full
    wanted = _MOST_TERMS if data.dimension == 1 else _MOST_JOINT_ROWS
    if min(full.size, len(data)) <= 1.5 * wanted:
        return full
    # Rows are drawn with known chances and weighted back. Extremes and rare events get high chances.
    times = np.where(data.right_censored, data.time, data.upper).reshape(len(data), -1)
    ranks = times.argsort(axis=0).argsort(axis=0)
    rarity = 1 / np.minimum(ranks + 1, len(data) - ranks).min(axis=1)
    seen = ~data.right_censored.reshape(len(data), -1).all(axis=1)
    parts = [(0.5, data.weights), (0.4, data.weights * seen), (0.1, rarity)]
    chance = np.minimum(1, wanted * sum(share * part / part.sum() for share, part in parts))
    drawn = np.random.default_rng(seed).random(len(data)) < chance
    weights = (data.weights / chance)[drawn]
    weights *= full.total_weight / weights.sum()
    return observe(data.subset(drawn).replace(weights=weights), full.standards)


def finely_binned(data: Lifetimes, full: Observations) -> Observations | None:
    """For very large data, bins so narrow that few steps, if any, are left to take on all the rows."""
    if data.dimension > 1 or full.size < 100 * _BINS:
        return None
    binned = observe(data, full.standards, 10 * _BINS)
    return binned if binned.size < full.size / 3 else None
