"""A smaller stand-in for large data, to search on."""

import numpy as np

from siph.data.lifetimes import Lifetimes
from siph.likelihood.observations import Observations, observe

BINS = 300
_MOST_TERMS = 8000
_MOST_JOINT_ROWS = 4000
_FEWEST_CLUSTERS = 200
# The careful route takes 50 µs for each row that shares its Θ, so only about this many are checked by it.
_MOST_CHECKED = 1500


def for_search(data: Lifetimes, full: Observations, seed: int) -> Observations:
    """Binned terms where that makes them few, and otherwise a sample of rows that keeps the extremes."""
    if full.groups is None and full.size > 4 * BINS:
        binned = observe(data, full.standards, BINS)
        if binned.size <= 2 * _MOST_TERMS:
            return binned if binned.size < 0.7 * full.size else full
    rows = data if full.size <= 1.5 * _MOST_JOINT_ROWS else fewer_rows(data, seed)
    return full if rows is data else observe(rows, full.standards)


def fewer_rows(data: Lifetimes, seed: int) -> Lifetimes:
    """A sample that stands for large data, and small data as they are."""
    if data.cluster is not None:
        return _fewer_clusters(data, seed)
    wanted = _MOST_TERMS if data.dimension == 1 else _MOST_JOINT_ROWS
    if len(data) <= 1.5 * wanted:
        return data
    # Rows are drawn with known chances and weighted back. Extremes and rare events get high chances.
    times = np.where(data.right_censored, data.time, data.upper).reshape(len(data), -1)
    ranks = times.argsort(axis=0).argsort(axis=0)
    rarity = 1 / np.minimum(ranks + 1, len(data) - ranks).min(axis=1)
    seen = ~data.right_censored.reshape(len(data), -1).all(axis=1)
    parts = [(0.5, data.weights), (0.4, np.where(seen, data.weights, 0)), (0.1, rarity)]
    chance = np.minimum(1, wanted * sum(share * part / part.sum() for share, part in parts))
    drawn = np.random.default_rng(seed).random(len(data)) < chance
    weights = (data.weights / chance)[drawn]
    weights *= data.n_obs / weights.sum()
    return data.subset(drawn).replace(weights=weights)


def finely_binned(data: Lifetimes, full: Observations) -> Observations | None:
    """For very large data, bins so narrow that few steps, if any, are left to take on all the rows."""
    if full.groups is not None or full.size < 100 * BINS:
        return None
    binned = observe(data, full.standards, 10 * BINS)
    return binned if binned.size < full.size / 3 else None


def for_checking(data: Lifetimes) -> Lifetimes:
    """The data or, where many rows share their Θ, every few rows or clusters."""
    if (data.dimension == 1 and data.cluster is None) or len(data) <= 2 * _MOST_CHECKED:
        return data
    units = np.arange(len(data)) if data.cluster is None else data.cluster
    return data.subset(units % (len(data) // _MOST_CHECKED) == 0)


def _fewer_clusters(data: Lifetimes, seed: int) -> Lifetimes:
    """A sample of whole clusters. It is not weighted back, so it has a log-likelihood of its own."""
    assert data.cluster is not None
    drawn = np.random.default_rng(seed).random(len(data.cluster_labels)) < _MOST_JOINT_ROWS / len(data)
    if len(data) <= 2 * _MOST_JOINT_ROWS or drawn.sum() < _FEWEST_CLUSTERS:
        return data
    sample = data.subset(drawn[data.cluster])
    return sample if (~sample.right_censored).sum() >= _FEWEST_CLUSTERS else data
