"""The resolution at which rounded values, or events found at visits, can be taken at their word.

Such data come in heaps. Between two heaps the share that has had the event is known well, and within one it
is an artefact. So the data are cut into bands whose edges lie where the events are sparse.
"""

import math

import numpy as np

from siph.arrays import Array, Mask
from siph.data.lifetimes import Lifetimes

# Of n events, a band holds at least n / (2 ∛n), and there are at most this many such bands.
_MOST_BANDS = 32
# Towards the largest values a band need only hold as many events as lie beyond it, down to this many.
_FEWEST_EVENTS = 4
# The events before the first visit are few, so the first band holds more, to take that visit in.
_FIRST_BAND = 1.5
# A place is within a heap if the events near it are this many times as dense as those further around. The two
# reaches are shares of the range that holds the middle 80% of the events, on a log scale.
_HEAP, _NEAR, _AROUND = 1.25, 0.04, 0.3
# So is a gap that is under this share of the widest one among the events next to it.
_SLIVER = 0.1
# Counts in narrow cells are heaped if they are this many times as rough as chance makes those of a smooth
# law, and waver by this share of their size.
_TIMES_CHANCE, _WAVERING = 2.5, 0.12
_FEWEST_EDGES = 3
_EVENTS_A_CELL, _FEWEST_CELLS, _MOST_CELLS = (5, 10), 12, 60


def resolution(data: Lifetimes) -> tuple[float, ...]:
    """The edges of the bands in which to fit `data`; none if their values can be taken as they are."""
    plain = data.dimension == 1 and data.cluster is None and not np.isfinite(data.cutoff).any()
    if not (plain and (data.event | data.right_censored).all() and is_heaped(data)):
        return ()
    edges = band_edges(data)
    return tuple(edges.tolist()) if len(edges) >= _FEWEST_EDGES else ()


def is_heaped(data: Lifetimes) -> bool:
    """Whether one lifetime's events come in heaps that no smooth law would give.

    The middle 90% of them are counted in cells of equal width on a log scale. Under a smooth law the second
    differences of the counts have about the variance that independent Poisson counts would give them.
    """
    seen = data.event & (data.weights > 0)
    logs, weights = np.log(data.time[seen]), data.weights[seen]
    if (weights % 1).any():  # such weights are not counts of equal values
        weights = np.ones(len(logs))
    if (total := weights.sum()) < _FEWEST_CELLS * _EVENTS_A_CELL[0]:
        return False
    low, high = np.quantile(logs, [0.05, 0.95], weights=weights, method="inverted_cdf")
    widths = (int(min(total / events, _MOST_CELLS)) for events in _EVENTS_A_CELL)
    histograms = (np.histogram(logs, cells, (low, high), weights=weights)[0] for cells in widths)
    return any(_is_rough(counts) for counts in histograms if len(counts) >= _FEWEST_CELLS)


def _is_rough(counts: Array) -> bool:
    roughness = np.sum(np.diff(counts, 2) ** 2)
    chance, size = (np.convolve(values, [1, 4, 1], "valid").sum() for values in (counts, counts**2))
    return bool(roughness > _TIMES_CHANCE * chance and roughness - chance > _WAVERING**2 * size)


def band_edges(data: Lifetimes) -> Array:
    """Rising values between which one lifetime's events come in whole heaps. There may be none."""
    from scipy.ndimage import maximum_filter1d  # slow to import, and needed only here

    seen = data.event & (data.weights > 0)
    values, position = np.unique(data.time[seen], return_inverse=True)
    if len(values) < 2:
        return np.empty(0)
    passed = np.append(0, np.cumsum(np.bincount(position, data.weights[seen])))
    total, middles = float(passed[-1]), (values[:-1] + values[1:]) / 2
    below = passed[1:-1]  # the events below each gap between two values
    least = max(total / min(2 * total ** (1 / 3), _MOST_BANDS), _FEWEST_EVENTS)
    needed = np.clip(total - below, _FEWEST_EVENTS, least)
    allowed = (below >= _FIRST_BAND * least) & (total - below >= _FEWEST_EVENTS)
    allowed &= ~_within_heaps(np.log(middles), np.log(values), passed)
    nearby = maximum_filter1d(np.diff(values) / middles, 2 * math.ceil(least * len(values) / total / 2) + 1)
    allowed &= np.diff(values) / middles >= _SLIVER * nearby

    def mean_gap(events: float) -> Array:
        """The distance from one event to the next, over so many on either side of each gap."""
        reach = np.minimum(events, np.minimum(below, total - below))
        first, last = np.searchsorted(below, below - reach, "right"), np.searchsorted(below, below + reach)
        return (values[last] - values[first]) / reach

    # The sparsest gaps come first, by the events next to them and then by their own width.
    sparsity = (mean_gap(least / 6 + 1) + np.diff(values) / least) / mean_gap(total / 8 + 1)
    order, chosen = np.argsort(-sparsity, kind="stable"), []
    while len(order := order[allowed[order]]):
        chosen.append(gap := order[0])
        allowed &= np.abs(below - below[gap]) >= np.minimum(needed, needed[gap])
    return np.sort(middles[chosen])


def _within_heaps(places: Array, logs: Array, passed: Array) -> Mask:
    """`passed` counts the events before each of the rising `logs` of their values, and last all of them."""
    low, high = logs[np.searchsorted(passed[1:], np.array([0.1, 0.9]) * passed[-1])]

    def count(reach: float) -> Array:
        ends = np.searchsorted(logs, [places - reach * (high - low), places + reach * (high - low)])
        return passed[ends[1]] - passed[ends[0]]

    expected = count(_AROUND) * _NEAR / _AROUND
    return count(_NEAR) > _HEAP * expected + np.sqrt(expected)


def in_bands(data: Lifetimes, edges: Array) -> Lifetimes:
    """`data` with each event known only by its band.

    As in a life table, a row censored within a band counts as surviving it by the share that it was seen of.
    """
    last = float(np.max(np.where(data.right_censored, data.time, data.upper)))
    bounds = np.concatenate([[0], edges[edges < last], [last]])
    band = np.clip(np.searchsorted(bounds, data.time) - 1, 0, len(bounds) - 2)
    low, high = np.maximum(bounds[band], data.entry), bounds[band + 1]
    censored = data.right_censored
    survived = np.where(censored, (data.time - low) / np.maximum(high - low, 1e-300), 0)
    if not censored[data.time == last].any():  # nobody was followed to the end, so the last band is open
        high = np.where(data.event & (high == last), math.inf, high)
    rows = np.concatenate([np.arange(len(data)), np.flatnonzero(censored)])
    table = np.column_stack(
        [
            np.concatenate([np.where(data.event | censored, low, data.time), high[censored]]),
            np.where(data.event, high, data.upper)[rows],
            data.entry[rows],
            np.zeros(len(rows)) if data.person is None else data.person[rows],
            data.covariates[rows],
        ]
    )
    weights = np.concatenate([data.weights * (1 - survived), (data.weights * survived)[censored]])
    distinct, position = np.unique(table, axis=0, return_inverse=True)
    return Lifetimes(
        distinct[:, 0],
        upper=distinct[:, 1],
        entry=distinct[:, 2],
        weights=np.bincount(position.ravel(), weights),
        covariates=distinct[:, 4:],
        names=data.names,
        covariate_names=data.covariate_names,
        factors=data.factors,
        person=None if data.person is None else distinct[:, 3].astype(int),
        people=data.people,
    )
