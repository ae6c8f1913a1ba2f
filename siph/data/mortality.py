"""A population's mortality by age, sex and calendar year, and the people whom it is applied to."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from siph.arrays import Array, Indices, as_floats, frozen
from siph.errors import DataError
from siph.saved import Json, Saved

OLDEST, MOST_YEARS = 130, 400
MALE, FEMALE, EITHER = "male", "female", "either"
# A hazard of 0, as the young have in a small population, would rule out a death that the data may hold.
LEAST_HAZARD, MOST_HAZARD = 1e-9, 20.0
AGE, SEX, BORN = range(3)  # the columns of `People.persons`


@dataclass(frozen=True, eq=False)
class MortalityTable:
    """Yearly `hazards` by sex, calendar year and age, the last two in steps of one year.

    Beyond its ages and years, the nearest hazard holds. `first_year` is None if it is for all years alike.
    """

    name: str
    hazards: Array
    sexes: tuple[str, ...]
    first_age: int = 0
    first_year: int | None = None

    def __post_init__(self) -> None:
        hazards = as_floats(self.hazards, "The table's hazards", DataError)
        fits = hazards.ndim == 3 and hazards.size and len(hazards) == len(self.sexes) <= 3
        if not (
            fits and 0 <= self.first_age <= OLDEST + 1 - hazards.shape[2] and hazards.shape[1] <= MOST_YEARS
        ):
            raise DataError(f"A mortality table has up to {MOST_YEARS} years, and ages up to {OLDEST}.")
        if not ((hazards >= 0) & (hazards <= MOST_HAZARD)).all():
            raise DataError(
                f"A mortality table holds yearly hazards from 0 to {MOST_HAZARD:g}. Check its rates."
            )
        object.__setattr__(self, "hazards", frozen(np.maximum(hazards, LEAST_HAZARD)))

    @property
    def last_age(self) -> int:
        """The oldest age with a hazard of its own."""
        return self.first_age + self.hazards.shape[2] - 1

    @property
    def years(self) -> range:
        """Its calendar years; none if it is for all years alike."""
        return (
            range(0)
            if self.first_year is None
            else range(self.first_year, self.first_year + self.hazards.shape[1])
        )

    def cumulative(self, persons: Array, years: Array) -> Array:
        """The hazard that each of `persons` meets in so many `years`. Their axes broadcast."""
        start = persons[..., AGE]
        return self._since_birth(persons, start + years) - self._since_birth(persons, start)

    def hazard(self, persons: Array, years: Array) -> Array:
        """The yearly hazard of each of `persons` after so many `years`."""
        return self._lives[0][self._place(persons, persons[..., AGE] + years)]

    def to_dict(self) -> Json:
        """As plain JSON values and one array."""
        return {name: getattr(self, name) for name in ("name", "hazards", "first_age", "first_year")} | {
            "sexes": list(self.sexes)
        }

    @cached_property
    def _lives(self) -> tuple[Array, Array]:
        """By sex, year of birth and age: the hazard, and its sum since birth. The year turns on birthdays."""
        ages, count = np.arange(self.last_age + 1), self.hazards.shape[1]
        births = np.arange(-self.last_age, count) if count > 1 else np.zeros(1, int)
        rates = self.hazards[
            :, np.clip(births[:, None] + ages, 0, count - 1), np.maximum(ages - self.first_age, 0)
        ]
        return rates, np.cumsum(rates, axis=2) - rates

    def _place(self, persons: Array, ages: Array) -> tuple[Indices, Indices, Indices]:
        born = persons[..., BORN] - (self.first_year or 0) + self.last_age
        return (
            persons[..., SEX].astype(np.intp),
            np.clip(born, 0, self._lives[0].shape[1] - 1).astype(np.intp),
            np.clip(np.nan_to_num(ages), 0, self.last_age).astype(np.intp),
        )

    def _since_birth(self, persons: Array, ages: Array) -> Array:
        place = self._place(persons, ages)
        rates, sums = self._lives
        return sums[place] + rates[place] * (ages - place[2])


@dataclass(frozen=True, eq=False)
class People:
    """Those whom some rows are about, as a mortality `table` knows them.

    Attributes:
        persons: A row for each: the age in years at time 0, the position among the table's sexes, and the
            year of birth.
        years_a_unit: The length of the data's unit of time.
        columns: What the data call the age and the sex; "" where one value serves all rows.
        multiplier: A factor on the table's hazards.
    """

    table: MortalityTable
    persons: Array
    years_a_unit: float = 1.0
    columns: tuple[str, ...] = ("", "")
    multiplier: float = 1.0

    def __post_init__(self) -> None:
        persons = as_floats(self.persons, "The ages", DataError)
        if persons.ndim != 2 or persons.shape[1] != 3 or not np.isfinite(persons).all():
            raise DataError("Each person needs a finite age, sex and year of birth.")
        known = np.isin(persons[:, SEX], range(len(self.table.sexes))) & (persons[:, AGE] >= 0)
        if not (known.all() and 0 < self.years_a_unit < np.inf and len(self.columns) == 2):
            raise DataError("The ages, the sexes or the unit of time do not suit the mortality table.")
        object.__setattr__(self, "persons", frozen(persons))

    def __len__(self) -> int:
        return len(self.persons)

    def cumulative(self, y: Array, person: Indices) -> Array:
        """The hazard that each `person` meets up to time `y`."""
        return self.multiplier * self.table.cumulative(self.persons[person], y * self.years_a_unit)

    def hazard(self, y: Array, person: Indices) -> Array:
        """Each `person`'s hazard at time `y`, for each unit of time."""
        yearly = self.table.hazard(self.persons[person], y * self.years_a_unit)
        return self.multiplier * self.years_a_unit * yearly

    def times(self, multiplier: float) -> People:
        """The same people, with this factor on the table."""
        return replace(self, multiplier=multiplier)

    def aged(self, age: float) -> People:
        """People of this `age` at time 0, in the same calendar years."""
        if not 0 <= age <= OLDEST:
            raise DataError(f"The age is {age:g}. Use one in years, from 0 to {OLDEST}.")
        persons = self.persons.copy()
        persons[:, BORN] += np.round(persons[:, AGE] - age)
        persons[:, AGE] = age
        return replace(self, persons=persons)

    def of_sex(self, sex: str) -> People:
        """People of the same ages, all of one `sex`: one of the table's, or its first letter."""
        if self.table.sexes == (EITHER,):
            return self
        if not (found := [one for one in self.table.sexes if sex.lower() in (one, one[0])]):
            raise DataError(f"The sex is {sex!r:.40}. Use {' or '.join(self.table.sexes)}.")
        persons = self.persons.copy()
        persons[:, SEX] = self.table.sexes.index(found[0])
        return replace(self, persons=persons)

    def later(self, time: float) -> People:
        """The same people, with time counted from `time`."""
        return replace(self, persons=self.persons + np.array([time * self.years_a_unit, 0, 0]))

    def digest(self, person: Indices) -> bytes:
        """Equal for rows that meet the same hazards."""
        parts = self.table.hazards, self.persons[person], np.array([self.years_a_unit, self.table.first_age])
        return hashlib.sha256(b"".join((part + 0.0).tobytes() for part in parts)).digest()

    def to_dict(self) -> Json:
        """As plain JSON values and arrays."""
        own = {"persons": self.persons, "years_a_unit": self.years_a_unit, "columns": list(self.columns)}
        return {"table": self.table.to_dict(), **own}

    @classmethod
    def of(cls, given: People | Mapping[str, object]) -> People:
        """`given` itself, or what `to_dict` wrote."""
        if isinstance(given, People):
            return given
        saved = Saved(given)
        table = saved.part("table")
        rates = MortalityTable(
            table.text("name"),
            np.asarray(table.values["hazards"]),
            table.texts("sexes"),
            table.whole("first_age"),
            table.whole("first_year") if table.has("first_year") else None,
        )
        return cls(rates, np.asarray(given["persons"]), saved.number("years_a_unit"), saved.texts("columns"))
