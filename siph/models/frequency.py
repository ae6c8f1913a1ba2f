"""The law of the number of losses in a year."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from siph.arrays import Array
from siph.errors import ModelError

MAX_RATE = 100_000


class TooManyLossesError(ModelError):
    """A year has more losses than its total can be worked out for."""


class Frequency(NamedTuple):
    """A count with the mean `rate` and the variance rate + rate² / `size`.

    It is negative binomial, or Poisson if `size` is infinite.
    """

    rate: float
    size: float = math.inf

    def log_none(self, chance: Array) -> Array:
        """log E(1 - chance)^N: the log probability that none of the losses has a trait of this `chance`.

        With a complex argument it is the log of the generating function.
        """
        if math.isinf(self.size):
            return -self.rate * chance
        return np.asarray(-self.size * special.log1p(self.rate / self.size * chance))

    def log_any(self, log_chance: Array) -> Array:
        """The log probability that at least one has it, accurate also where that underflows."""
        with np.errstate(divide="ignore"):
            direct = np.log(-np.expm1(self.log_none(np.exp(log_chance))))
        return np.where(log_chance > -600, direct, log_chance + math.log(self.rate))

    def rate_beyond(self, chance: float) -> float:
        """The Poisson rate, of which a negative binomial is a gamma mixture, that is undercut this rarely."""
        return self.rate * (
            1 if math.isinf(self.size) else special.gammaincinv(self.size, chance) / self.size
        )


def check_rate(rate: float) -> None:
    """Raise an error if a year has too many losses to add up."""
    if rate > MAX_RATE:
        raise TooManyLossesError(
            f"There are {rate:,.6g} losses a year, and a year's total can be worked out for at most "
            f"{MAX_RATE:,}. Keep to the losses above a higher threshold, or ask for a layer."
        )
