"""A survival curve in a table, whose areas are exact and quick."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from siph.arrays import Array
from siph.models.distribution import Distribution

LARGEST = 1e300
LOWEST_LOG = -1e4
_TOLERANCE = 4e-6  # of log S, halfway between two values, before that point is added too
_MOST_HALVINGS, _MOST_VALUES = 16, 50_000
_TABLED = np.array([1 - 1e-10, 0.5, 1e-20])  # the chances between which a distribution is tabulated


class PowerCurve:
    """S from its `logs` at rising `values`: level up to the first, and a power of y from each to the next.

    The last power goes on to the largest amount.
    """

    def __init__(self, values: Array, logs: Array) -> None:
        values = np.append(max(values[0], 1e-4 * values[1]), values[1:])
        logs = np.minimum.accumulate(np.clip(logs, LOWEST_LOG, 0))
        if values[-1] < LARGEST:
            u = np.log([*values[-2:], LARGEST])
            last = logs[-1] + (logs[-1] - logs[-2]) * (u[2] - u[1]) / (u[1] - u[0])
            values, logs = np.append(values, LARGEST), np.append(logs, last)
        self.values, self.logs, self._u = values, logs, np.log(values)

    @classmethod
    def of(cls, distribution: Distribution) -> PowerCurve:
        """A table that is refined wherever it misses the distribution."""
        start, cure = distribution.support()[0], distribution.cure_fraction
        chances = cure + (float(distribution.sf(0.0)) - cure) * _TABLED
        low, middle, high = np.clip(distribution.isf(chances) - start, 1 / LARGEST, LARGEST / 2)
        low = max(min(low, middle / 2), 1e-9 * start, middle * 1e-100)
        high = max(high, 2 * low)
        excesses = np.geomspace(low, high, min(int(2 * (math.log(high) - math.log(low))) + 8, 400))
        values = np.append(start or low / 2, start + excesses)
        logs = np.maximum(distribution.logsf(values), LOWEST_LOG)
        open_pieces = np.arange(len(values) - 1)
        for _ in range(_MOST_HALVINGS):
            open_pieces = open_pieces[values[open_pieces + 1] > values[open_pieces] * (1 + 1e-10)]
            if not open_pieces.size or len(values) > _MOST_VALUES:
                break
            halfway = np.sqrt(values[open_pieces]) * np.sqrt(values[open_pieces + 1])
            exact = np.maximum(distribution.logsf(halfway), LOWEST_LOG)
            error = np.abs(exact - (logs[open_pieces] + logs[open_pieces + 1]) / 2)
            missed = error > _allowed_error(-logs[open_pieces])
            values, logs = (
                np.insert(values, open_pieces + 1, halfway),
                np.insert(logs, open_pieces + 1, exact),
            )
            first_halves = (open_pieces + np.arange(len(open_pieces)))[missed]
            open_pieces = np.sort(np.append(first_halves, first_halves + 1))
        return cls(values, logs)

    def logsf(self, y: ArrayLike) -> Array:
        """log S(y)."""
        return np.asarray(np.interp(np.log(np.maximum(y, self.values[0])), self._u, self.logs))

    def value_at(self, log_survival: ArrayLike) -> Array:
        """Where the curve falls to this."""
        return np.asarray(np.exp(np.interp(np.negative(log_survival), -self.logs, self._u)))

    def areas(self, edges: Array) -> Array:
        """The integral of S from each of some rising `edges` to the next."""
        first = self.values[0]
        level = np.diff(np.minimum(edges, first)) * math.exp(self.logs[0])
        edges = np.clip(edges, first, LARGEST)
        inner = self.values[slice(*np.searchsorted(self.values, edges[[0, -1]]))]
        points = np.sort(np.concatenate([edges, inner]), kind="stable")
        u = np.log(points)
        heights = np.interp(u, self._u, self.logs) + u
        pieces = power_areas(heights[:-1], heights[1:], np.log1p(np.diff(points) / points[:-1]))
        return level + np.add.reduceat(pieces, np.arange(len(edges) - 1) + np.searchsorted(inner, edges[:-1]))


def _allowed_error(hazards: Array) -> Array:
    """Less where few values lie below, to keep the density, and more where hardly any lie beyond."""
    return _TOLERANCE * np.clip(10 * hazards, 1e-3, 1) * np.exp(np.clip(hazards - 30, 0, 30) / 2)


def power_areas(first: Array, last: Array, widths: Array) -> Array:
    """The integrals over log y of y S(y), whose log runs straight from `first` to `last`."""
    return np.exp(np.maximum(first, last)) * exprel(-np.abs(last - first)) * widths
