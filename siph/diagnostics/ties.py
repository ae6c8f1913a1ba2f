"""Naming the ties that no smooth law can follow: flat amounts, and heavy rounding."""

import numpy as np

from siph.arrays import Array
from siph.data.lifetimes import Lifetimes

# A flat amount holds at least this many values and this share of them, and several times its neighbours'.
_FEWEST, _LEAST_SHARE, _TIMES_ITS_NEIGHBOURS = 10, 0.02, 8
_NEIGHBOURS = 10
_MOST_NAMED = 6
# Rounding is heavy when its step is this share of the spread between the quartiles, or of the median.
_COARSE = 0.2


def tie_notes(data: Lifetimes) -> list[str]:
    """A sentence on each kind of ties that one lifetime's exact values have."""
    values, position = np.unique(data.time[data.event], return_inverse=True)
    if len(values) < 3 or (len(values) == len(position) and np.ptp(data.weights) == 0):
        return []
    counts = np.bincount(position, data.weights[data.event]).astype(float)
    if (data.weights % 1).any():  # such weights are not counts of equal values
        counts = np.bincount(position).astype(float)
    return _flat_amounts(values, counts) + _rounding(values, counts)


def _flat_amounts(values: Array, counts: Array) -> list[str]:
    flat = []
    for index in np.flatnonzero(counts >= max(_FEWEST, _LEAST_SHARE * counts.sum())):
        below, above = (
            counts[max(index - _NEIGHBOURS, 0) : index],
            counts[index + 1 : index + 1 + _NEIGHBOURS],
        )
        sides = [np.median(side[:3] if side is above else side[-3:]) for side in (below, above) if len(side)]
        if counts[index] >= _TIMES_ITS_NEIGHBOURS * max(sides):
            flat.append(index)
    if not flat:
        return []
    named = sorted(sorted(flat, key=lambda index: -counts[index])[:_MOST_NAMED])
    words = [f"{values[index]:,.10g}" for index in named]
    if len(flat) > len(named):
        words.append("others")
    places = " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))
    return [
        f"{counts[flat].sum() / counts.sum():.0%} of the values lie on {len(flat)} flat "
        f"amount{'s' if len(flat) > 1 else ''}: {places}. A smooth model spends its effort on such piles, "
        "which can bend its tail."
    ]


def _rounding(values: Array, counts: Array) -> list[str]:
    gaps = np.diff(values)
    step = float(f"{np.median(gaps):.6g}")
    on_grid = np.abs(gaps / step - np.rint(gaps / step)) < 1e-4
    low, middle, high = values[np.searchsorted(np.cumsum(counts), np.array([0.25, 0.5, 0.75]) * counts.sum())]
    coarse = step >= _COARSE * min(high - low, middle)
    if not (coarse and on_grid.mean() > 0.8 and counts.sum() >= max(2 * len(values), _FEWEST)):
        return []
    return [
        f"The values are heavily rounded, to steps of {step:,.6g}. They are fitted as exact; giving each as "
        "an interval would be truer."
    ]
