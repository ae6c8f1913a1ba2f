"""What becomes of the average of Pareto claims, and of the largest claim's share of their total."""

import math
from typing import NamedTuple

import numpy as np

from siph.arrays import Array, Indices


class Running(NamedTuple):
    """After each of `counts` claims. `means` and `largest_shares` have a row for each portfolio."""

    counts: Indices
    means: Array
    largest_shares: Array

    def largest_miss(self, mean: float) -> float:
        """How far the worst of the final averages is from `mean`, as a share of it."""
        return float(np.abs(self.means[:, -1] / mean - 1).max())


def pareto_mean(index: float) -> float:
    """The mean of S(y) = y^-index, y ≥ 1."""
    return index / (index - 1) if index > 1 else math.inf


def rare_share_of_mean(index: float, rarity: float) -> float:
    """The share of a finite `pareto_mean` that comes from the largest one in `rarity` claims."""
    return float(rarity ** (1 / index - 1))


def running_averages(index: float, portfolios: int, claims: int, seed: int, points: int = 250) -> Running:
    """Claims with S(y) = y^-index. One seed gives the same ranks of claims at every index."""
    values = np.exp(np.random.default_rng(seed).standard_exponential((portfolios, claims)) / index)
    counts = np.unique(np.geomspace(1, claims, points).round().astype(int))
    totals = np.cumsum(values, axis=1)[:, counts - 1]
    largest = np.maximum.accumulate(values, axis=1)[:, counts - 1]
    return Running(counts, totals / counts, largest / totals)
