"""Each row's age, sex and calendar year, by which a mortality table knows it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from siph.arrays import Array, Indices, Mask
from siph.data.lifetimes import Lifetimes
from siph.data.mortality import EITHER, FEMALE, MALE, OLDEST, MortalityTable, People
from siph.data.units import HOURS_IN
from siph.errors import DataError
from siph.io.choices import ONE_SEX, Choices
from siph.io.meaning import vocabulary as v
from siph.io.meaning.columns import ColumnReader
from siph.io.meaning.covariates import read_levels
from siph.io.meaning.doubt import Doubt
from siph.io.meaning.status import level_key, name_words
from siph.io.meaning.survey import Column, Survey
from siph.io.mortality.rates import AGE_NAMES, MEANINGS, SEX_NAMES, SEXES, Rates, read_rates
from siph.io.mortality.source import SHIPPED
from siph.io.questions import AmbiguityError, Answer, Answers, counted, listing, quoted

_DAYS_A_YEAR = 365.2425
_USUAL_UNITS = ("years", "months", "weeks", "days")
_YES, _NO = v.words("1 true yes y t"), v.words("0 false no n f")
_NO_AGE_AT_START = v.words("death died exit end last stop event failure")
_FIRST_YEAR, _LAST_YEAR = 1600, 2300


def age_columns(survey: Survey) -> list[str]:
    """The columns that look like each person's age in years when the lifetime began."""
    return [
        one.name
        for one in survey.columns.values()
        if one.words & AGE_NAMES
        and not one.words & _NO_AGE_AT_START
        and one.name not in survey.choices.time
        and one.kind == "numbers"
        and one.known.any()
        and 0 <= one.known.min() <= one.known.max() <= OLDEST
    ]


def with_people(survey: Survey) -> Choices:
    """The choices with the columns that their mortality table needs, or a question."""
    choices = survey.choices
    if choices.mortality is None:
        if choices.age is not None or choices.sex is not None or choices.calendar_year is not None:
            tables: dict[Answer, str] = dict(SHIPPED.items())
            question = "An age, a sex and a calendar year are for a mortality table. Give yours, or this one."
            raise AmbiguityError(question, "mortality", tables)
        return choices
    table = read_rates(choices.mortality, choices.mortality_rates).table
    if choices.age is None:
        if len(ages := age_columns(survey)) != 1:
            numbers = ages or [one.name for one in survey.columns.values() if one.measures]
            question = "The mortality table needs each row's age in years, at time 0. Which column has it?"
            raise AmbiguityError(question, "age", {name: name for name in numbers})
        choices = choices.replace(age=ages[0])
    if choices.sex is None and len(table.sexes) > 1:
        sexes = [one.name for one in survey.columns.values() if _holds_sexes(one)]
        if len(sexes) != 1:
            answers: dict[Answer, str] = {name: name for name in sexes}
            answers |= {
                "all male": "All are male",
                "all female": "All are female",
                "either": "As many of each",
            }
            raise AmbiguityError("The mortality table needs each row's sex.", "sex", answers)
        choices = choices.replace(sex=sexes[0])
    return choices


class PeopleReader:
    """Reads the age, the sex and the year of every row of the table. Make it before the rows are picked."""

    def __init__(self, reader: ColumnReader) -> None:
        self._choices = choices = reader.choices
        assert choices.mortality is not None and choices.age is not None
        self._rates: Rates = read_rates(choices.mortality, choices.mortality_rates)
        self._notes: list[str] = []
        size = len(reader.table)
        self._ages = _numbers(reader, choices.age, 0, OLDEST, "an age in years")
        self._sexes = self._read_sexes(reader)
        self._years: Array | None = None
        if choices.calendar_year is not None:
            self._years = _numbers(reader, choices.calendar_year, _FIRST_YEAR, _LAST_YEAR, "a calendar year")
        elif reader.is_dated:
            self._years = np.broadcast_to(1 + (reader.origin - 1) / _DAYS_A_YEAR, size)

    def added_to(self, data: Lifetimes, source: Indices, survey: Survey) -> tuple[Lifetimes, list[Doubt]]:
        """`data`, whose rows are the table's at `source`, with their people; and what is left open."""
        choices, table = self._choices, self._rates.table
        if not data.unit:
            units: dict[Answer, str] = {unit: unit.capitalize() for unit in _USUAL_UNITS}
            question = f"The mortality table is by years. What is the unit of {quoted(data.names[0])}?"
            raise AmbiguityError(question, "unit", units)
        years_a_unit = HOURS_IN[data.unit] / HOURS_IN["years"]
        given, sexes = self._ages[source], self._sexes[source]
        entered, left = (
            years_a_unit * one for one in (data.entry, np.where(data.right_censored, data.time, data.upper))
        )
        ages = self._ages_at_zero(given, entered, left)
        years, doubts = self._calendar(source, survey)
        if (ages + left).max() > OLDEST:
            raise DataError(
                f"With {quoted(data.names[0])} in {data.unit}, someone would reach the age of "
                f"{(ages + left).max():,.0f}. Check the unit of time (option “unit”) and the column of ages."
            )
        kept = self._within_the_table(ages + entered, ages + left, sexes)
        if not np.isin(sexes[kept], table.sexes).all():
            table = _with_either(table)
        codes = np.array(
            [table.sexes.index(one) if one in table.sexes else -1 for one in (MALE, FEMALE, EITHER)]
        )
        codes[codes < 0] = table.sexes.index(EITHER) if EITHER in table.sexes else 0
        sex = codes[(sexes == FEMALE) + 2 * ~np.isin(sexes, (MALE, FEMALE))]
        born = np.floor(years - given + 0.5) if table.years else 0 * ages
        persons, person = np.unique(np.column_stack([ages, sex, born])[kept], axis=0, return_inverse=True)
        columns = tuple(
            name if name in survey.columns else "" for name in (str(choices.age), str(choices.sex))
        )
        people = People(table, persons, years_a_unit, columns)
        notes = [*data.notes, self._description(), *self._notes]
        return data.subset(kept).replace(person=person.ravel(), people=people, notes=notes), doubts

    def _read_sexes(self, reader: ColumnReader) -> Array:
        """Each row's sex as the table calls it, or its own value if that is none of them."""
        choices, sexes = self._choices, self._rates.table.sexes
        if choices.sex is None or sexes == (EITHER,):
            return np.full(len(reader.table), sexes[0])
        if choices.sex not in reader.table.columns:
            return np.full(len(reader.table), ONE_SEX[choices.sex])
        levels = read_levels(reader.table.columns[choices.sex], choices.sex)
        reader.problems.missing(choices.sex, np.isnan(levels.values))
        meanings = _sexes_of(levels.levels, choices.sex, choices.male_value)
        if any(
            SEXES.get(level_key(level)) != meaning for level, meaning in meanings.items() if meaning != level
        ):
            told = (
                f"{quoted(level)} means {sex}" for level, sex in meanings.items() if sex in (MALE, FEMALE)
            )
            self._notes.append(f"In {quoted(choices.sex)}, {listing(told)}.")
        return np.array([*meanings.values(), ""])[np.nan_to_num(levels.values, nan=-1).astype(int)]

    def _ages_at_zero(self, ages: Array, entered: Array, left: Array) -> Array:
        """Lifetimes that are ages themselves are counted from birth."""
        for moment in (entered, left):
            if moment.any() and (np.abs(ages - moment) < 1).all() and ages.max() > 5:
                self._notes.append("The lifetimes are ages, so time 0 is birth.")
                return 0 * ages
        if entered.any():
            self._notes.append("The ages are taken to be those at time 0, and not at entry.")
        return ages

    def _calendar(self, source: Indices, survey: Survey) -> tuple[Array, list[Doubt]]:
        """The calendar year in which each row had its given age."""
        known = self._rates.table.years
        if self._years is not None:
            years = self._years[source]
            if len(known) > 1 and (outside := (years < known[0]) | (years >= known[-1] + 1)).any():
                self._notes.append(
                    f"The table runs from {known[0]} to {known[-1]}. The {counted(outside.sum(), 'row')} "
                    "that began outside those years take the nearest."
                )
            return years, []
        latest = np.full(len(source), float(known[-1]) if known else 0.0)
        if len(known) <= 1:
            return latest, []
        answers: dict[Answer, str] = {
            one.name: f"The year in {quoted(one.name)}" for one in survey.free if _holds_years(one)
        }
        answers[float(known[-1])] = f"Use {known[-1]}, the table's latest year"
        answers |= {
            float(year): f"About {year}"
            for year in known[::-1]
            if year % 10 == 0 and 5 < known[-1] - year < 50
        }
        sentence = (
            "The mortality table is by calendar year, so say in which the follow-up began. "
            f"With none given, {known[-1]} is used."
        )
        return latest, [Doubt(str(self._choices.age), "", {"calendar_year": answers}, "possible", sentence)]

    def _within_the_table(self, first: Array, last: Array, sexes: Array) -> Mask:
        """The rows to keep, of which each was seen between two ages; or a question about them."""
        table, wanted = self._rates.table, self._choices.outside_table
        findings = {}
        if (young := first < table.first_age).any():
            findings[f"begins at age {table.first_age}, and the youngest is {first.min():.3g}"] = young
        if (old := last > self._rates.ends_at).any():
            findings[f"ends at age {self._rates.ends_at:g}, and the oldest reaches {last.max():.3g}"] = old
        if (other := ~np.isin(sexes, (*table.sexes, EITHER))).any():
            findings[f"has no sex {listing(map(quoted, np.unique(sexes[other]).tolist()), 'or')}"] = other
        if not findings:
            return np.ones(len(first), bool)
        lacking = np.logical_or.reduce(list(findings.values()))
        finding, rows = f"The mortality table {'; it '.join(findings)}.", counted(lacking.sum(), "row")
        if wanted is None:
            answers: dict[Answer, str] = {"nearest": "Use the nearest rates that it has"}
            answers |= {} if lacking.all() else {"drop": f"Leave out {rows}"}
            raise AmbiguityError(f"{finding} That concerns {rows}.", "outside_table", answers)
        if wanted == "drop" and lacking.all():
            raise DataError(f"{finding} That concerns every row. Choose another table.")
        self._notes.append(
            f"{finding} "
            + (f"Left out {rows}." if wanted == "drop" else f"The nearest rates serve for {rows}.")
        )
        return ~lacking if wanted == "drop" else np.ones(len(first), bool)

    def _description(self) -> str:
        table, kind, is_assumed, _ = self._rates
        held = (
            f"is taken to hold {MEANINGS[kind]} (option “mortality_rates”)"
            if is_assumed
            else f"holds {MEANINGS[kind]}"
        )
        return (
            f"The population's mortality is added to the model's, which describes the excess. The table, "
            f"{quoted(table.name)}, {held}; that of age {table.last_age} goes on beyond it."
        )


def _numbers(reader: ColumnReader, source: str | float, least: int, most: int, what: str) -> Array:
    if not isinstance(source, str):
        if not least <= source <= most:
            raise DataError(f"{source:g} is not {what}. Give a column, or one number from {least} to {most}.")
        return np.full(len(reader.table), source)
    values = reader.numbers(source)
    reader.problems.fault(source, (values < least) | (values > most), f"is not {what}")
    return values


def _sexes_of(levels: tuple[str, ...], name: str, male: str | None) -> dict[str, str]:
    """The sex that each level stands for; itself if it stands for none."""
    keys = {level: level_key(level) for level in levels}
    named = next((SEXES[word] for word in name_words(name) if len(word) > 1 and word in SEXES), EITHER)
    if male is None and named != EITHER and set(keys.values()) <= _YES | _NO:
        other = MALE if named == FEMALE else FEMALE
        return {level: named if key in _YES else other for level, key in keys.items()}
    if male is None and any(SEXES.get(key) in (MALE, FEMALE) for key in keys.values()):
        return {level: SEXES.get(key, level) for level, key in keys.items()}
    if len(levels) > 2:
        raise DataError(
            f"{quoted(name)} holds {listing(map(quoted, levels))}. Write the sexes as “male” and “female”."
        )
    if male is None or (level_key(male) not in keys.values() and len(levels) == 2):
        codes: dict[Answer, str] = {level: f"{level} is male" for level in levels}
        other_ways: Answers = {"sex": {"all female": "All are female"}} if len(levels) == 1 else {}
        raise AmbiguityError(
            f"It is unclear which value of {quoted(name)} means male.", "male_value", codes, other_ways
        )
    return {level: MALE if key == level_key(male) else FEMALE for level, key in keys.items()}


def _with_either(table: MortalityTable) -> MortalityTable:
    """With the mean of its sexes' hazards for those of neither."""
    if EITHER in table.sexes:
        return table
    hazards = np.concatenate([table.hazards, table.hazards.mean(axis=0, keepdims=True)])
    return replace(table, hazards=hazards, sexes=(*table.sexes, EITHER))


def _holds_sexes(column: Column) -> bool:
    named = column.words & SEX_NAMES or column.words in ({MALE}, {FEMALE})
    return bool(named) or (len(column.levels) == 2 and column.levels <= v.SEXES)


def _holds_years(column: Column) -> bool:
    return (
        column.whole
        and not column.words & v.BIRTHS
        and 1900 <= column.known.min() <= column.known.max() <= 2100
    )
