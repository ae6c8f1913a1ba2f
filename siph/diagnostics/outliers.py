"""One or two values that stand so far from the rest that they may decide a fit."""

from typing import NamedTuple

import numpy as np

from siph.arrays import Array, Indices
from siph.data.lifetimes import Lifetimes

_MOST, _FEWEST_ROWS, _MOST_GAPS = 2, 20, 50
# Beyond this chance and this factor from their neighbour, the largest values are wild. So for the smallest.
_HIGH, _LOW = (1e-3, 3.0), (1e-4, 30.0)
_DOMINANT = 0.5  # of the sum of all the values


class Outliers(NamedTuple):
    """The `rows`, and their `values` in the user's own amounts.

    They are `wild` if not even a power tail through their neighbours would give them. Otherwise they only
    outweigh all the other values together.
    """

    rows: Indices
    values: tuple[float, ...]
    wild: bool


def outliers(data: Lifetimes) -> Outliers | None:
    """The one or two largest or smallest values of one lifetime, if they stand apart."""
    if data.dimension > 1:
        return None
    rows = np.flatnonzero((data.weights > 0) & (data.time > 0))
    if len(rows) < _FEWEST_ROWS or not data.event.any():
        return None
    rows = rows[np.argsort(-data.time[rows])]
    smallest = rows[data.event[rows]][::-1]
    # Under truncation or a threshold, values close to the start are nothing unusual.
    from_zero = not (data.threshold or data.entry.any()) and len(smallest) >= _FEWEST_ROWS
    found = rows[: _apart(np.log(data.time[rows]), *_HIGH)]
    if not len(found) and from_zero:
        found = smallest[: _apart(-np.log(data.time[smallest]), *_LOW)]
    if not (wild := bool(len(found))):
        amounts = (data.weights * data.time)[rows]
        count = int(np.searchsorted(np.cumsum(amounts), _DOMINANT * amounts.sum())) + 1
        found = rows[: count if count <= _MOST else 0]
    if not len(found) or data.weights[found].sum() > _MOST:
        return None
    return Outliers(found, tuple((data.time[found] + data.threshold).tolist()), wild)


def _apart(logs: Array, chance: float, factor: float) -> int:
    """How many of the first of these falling `logs` lie beyond a gap that the next gaps cannot explain.

    In a power tail each gap times its rank is exponential with one mean, and lighter tails give less.
    """
    count = min(max(len(logs) // 5, 10), _MOST_GAPS)
    gaps = -np.diff(logs[: count + _MOST + 1])
    scaled = gaps * np.arange(1, len(gaps) + 1)
    if (usual := scaled[_MOST:].sum()) <= 0:
        return 0
    apart = (gaps[:_MOST] > np.log(factor)) & ((1 + scaled[:_MOST] / usual) ** -count < chance)
    return int(np.flatnonzero(apart).max(initial=-1)) + 1
