"""The single big jump: what the worst of many simulated years are made of."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from siph.arrays import Array


class WorstYears(NamedTuple):
    """`losses` has a row for each year, the worst first, in median years. A row falls, and ends in zeros."""

    losses: Array

    @property
    def totals(self) -> Array:
        return self.losses.sum(axis=1)

    @property
    def shares(self) -> Array:
        """Each loss's share of its year."""
        return self.losses / self.totals[:, None]

    @property
    def share(self) -> float:
        """The largest loss's share of its year, on average over these years."""
        return float(self.shares[:, 0].mean())

    @property
    def mean_count(self) -> float:
        """The number of losses in a year, on average over these years."""
        return float(np.count_nonzero(self.losses) / len(self.losses))


@lru_cache(maxsize=256)
def worst_years(index: float, rate: float, years: int, kept: int, seed: int) -> WorstYears:
    """Of Poisson years of losses with S(y) = (1 + y)^-index. One seed gives the same ranks at every index.

    An infinite `index` gives the limit, which is exponential losses.
    """
    rng = np.random.default_rng(seed)
    counts = rng.poisson(rate, years)
    draws = rng.standard_exponential(counts.sum())
    losses = np.zeros((years, counts.max()))
    losses[np.arange(counts.max()) < counts[:, None]] = draws if np.isinf(index) else np.expm1(draws / index)
    totals = losses.sum(axis=1)
    worst = losses[np.argsort(-totals)[:kept]]
    return WorstYears(np.sort(worst, axis=1)[:, ::-1] / np.median(totals))
