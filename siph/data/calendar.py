"""The years over which some losses were listed, and the money that they are stated in."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array, Indices
from siph.errors import DataError
from siph.saved import Json, Saved

MAX_YEARS = 2000
MAX_TREND = 0.5  # a larger number is more likely a percentage without its sign


@dataclass(frozen=True)
class Calendar:
    """The period in which every loss above a threshold was listed.

    Attributes:
        start, end: In years, so that 2012 to 2024 is the twelve whole years from 2012 to 2023.
        trend: The yearly inflation by which the amounts were brought to the year `money_of`.
        floors: For each year, the amount above which its losses were listed, in that money.
    """

    start: float
    end: float
    trend: float = 0.0
    money_of: float = 0.0
    floors: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if not 0 < self.end - self.start <= MAX_YEARS:
            raise DataError(
                f"The period has {self.end - self.start:,.6g} years. Use more than 0 and at most "
                f"{MAX_YEARS:,}, and check the dates."
            )
        if not abs(self.trend) <= MAX_TREND or len(self.floors) not in (0, len(self.years)):
            raise DataError("The calendar's trend or floors do not suit its years. Read the data again.")

    @property
    def length(self) -> float:
        """The number of years, which need not be whole."""
        return self.end - self.start

    @property
    def years(self) -> Array:
        """Each calendar year that the period touches."""
        return np.arange(math.floor(self.start + 1e-9), math.ceil(self.end - 1e-9), dtype=float)

    @property
    def shares(self) -> Array:
        """How much of each year lies in the period."""
        return np.minimum(self.years + 1, self.end) - np.maximum(self.years, self.start)

    def positions(self, year: Array) -> Indices:
        """Where each of these stands among `years`."""
        return (year - self.years[0]).astype(np.intp)

    def factors(self, year: ArrayLike) -> Array:
        """What an amount of each year is multiplied by."""
        return np.asarray((1 + self.trend) ** (self.money_of - np.asarray(year, float)))

    def with_floors(self, year: Array, thresholds: Array) -> Calendar:
        """With the floors that the rows' `thresholds` show, each in the money of its own `year`.

        Where all the rows of a year agree, the threshold is that year's, and a year without rows has the
        nearest year's. Otherwise they belong to the policies, and the lowest holds for every year.
        """
        listed, first, position = np.unique(year, return_index=True, return_inverse=True)
        nominal = np.full(len(self.years), thresholds.min())
        if np.array_equal(thresholds, thresholds[first][position]):
            nominal = thresholds[first][np.abs(self.years[:, None] - listed).argmin(axis=1)]
        return replace(self, floors=tuple((nominal * self.factors(self.years)).tolist()))

    def to_dict(self) -> Json:
        """As plain JSON values."""
        return vars(self) | {"floors": list(self.floors)}

    @classmethod
    def of(cls, given: Calendar | Mapping[str, object]) -> Calendar:
        """A calendar, or the one that `to_dict` describes."""
        if isinstance(given, Calendar):
            return given
        saved = Saved(given)
        start, end, trend, money_of = map(saved.number, ("start", "end", "trend", "money_of"))
        return cls(start, end, trend, money_of, saved.numbers("floors"))
