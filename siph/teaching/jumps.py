"""The single big jump: what the worst of many simulated years are made of."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from siph.arrays import Array


class WorstYears(NamedTuple):
    """The `totals` of the worst years, the worst first, and their `largest` losses, in median years."""

    totals: Array
    largest: Array

    @property
    def share(self) -> float:
        """The largest loss's share of its year, on average over these years."""
        return float(np.mean(self.largest / self.totals))


@lru_cache(maxsize=256)
def worst_years(index: float, rate: float, years: int, kept: int, seed: int) -> WorstYears:
    """Of Poisson years of losses with S(y) = (1 + y)^-index. One seed gives the same ranks at every index."""
    rng = np.random.default_rng(seed)
    counts = rng.poisson(rate, years)
    losses = np.expm1(rng.standard_exponential(counts.sum()) / index)
    firsts = (np.cumsum(counts) - counts)[counts > 0]
    totals, largest = np.add.reduceat(losses, firsts), np.maximum.reduceat(losses, firsts)
    worst, usual = np.argsort(-totals)[:kept], np.median(np.append(totals, np.zeros(years - len(totals))))
    return WorstYears(totals[worst] / usual, largest[worst] / usual)
