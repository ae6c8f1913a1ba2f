"""When each loss happened: which column says so, and what its cells mean."""

from __future__ import annotations

import datetime
import re
from typing import NamedTuple

import numpy as np

from siph.arrays import Array, Mask
from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.meaning import vocabulary as v
from siph.io.meaning.doubt import Doubt
from siph.io.meaning.survey import Column, Survey
from siph.io.tables.cells import distinct, is_missing
from siph.io.tables.dates import DAY, holds_dates, read_dates
from siph.io.tables.table import Table
from siph.io.years import day_of, in_years

_YEAR_WORDS = v.words("year yr ay uy uwy yoa jahr schadenjahr année annee año")
_OCCURRENCE = v.words("accident acc occurrence occurred occ loss event incident dol ay schaden schadendatum")
_ABOUT_A_YEAR = _YEAR_WORDS | _OCCURRENCE | v.words("of claim underwriting uw policy calendar treaty account")
_NOT_OCCURRENCE = v.BIRTHS | v.words("built inception expiry valuation as extract updated licence license")
_YEAR = re.compile(r"(?:[a-z]{1,3} ?)?([0-9]{1,4})(?:[.,]0+)?")
_PART_OF_A_YEAR = (
    (re.compile(r"(?P<year>[0-9]{4})[-/.m]?(?P<part>0[1-9]|1[0-2])"), 12),
    (re.compile(r"(?P<part>0?[1-9]|1[0-2])[-/.](?P<year>[0-9]{4})"), 12),
    (re.compile(r"(?P<year>[0-9]{4})[- ]?q(?P<part>[1-4])"), 4),
    (re.compile(r"q(?P<part>[1-4])[- /]?(?P<year>[0-9]{4})"), 4),
)
_TWO_YEARS = re.compile(r"([0-9]{4})[-/](?:[0-9]{2})?([0-9]{2})")
_SERIAL_ZERO = datetime.date(1899, 12, 30).toordinal()  # of a spreadsheet's day numbers
_STAMP_ZERO = datetime.date(1970, 1, 1).toordinal()


class Moments(NamedTuple):
    """Each row's moment in years, or NaN. `to_the_year` says that the cells give no more than the year."""

    values: Array
    to_the_year: bool
    notes: list[str]


def read_moments(table: Table, name: str, order: str | None) -> Moments:
    """Column `name` as dates, months, quarters or years."""
    cells = table.columns[name]
    if holds_dates(cells, compact=True):
        seconds, notes = read_dates({name: cells}, order)
        return Moments(_of_days(seconds[name] // DAY), False, notes)
    labels, codes = distinct(cells)
    texts = [text[:40].strip().lower() for text in labels.to_pylist()]
    numbers = np.array([float(text) if re.fullmatch(r"[0-9]+\.?[0-9]*", text) else np.nan for text in texts])
    readings = [
        (np.array([_year(text) for text in texts]), True, ""),
        (np.array([_month_or_quarter(text) for text in texts]), False, ""),
        (np.where((numbers > 1000) & (numbers < 3000), numbers, np.nan), False, ""),
        (_of_days(_within(numbers, 1e4, 8e4) // 1 + _SERIAL_ZERO), False, "a spreadsheet's day numbers"),
        (_of_days(_within(numbers, 1e8, 5e9) // DAY + _STAMP_ZERO), False, "seconds since 1970"),
        (
            _of_days(_within(numbers, 1e11, 5e12) // (1000 * DAY) + _STAMP_ZERO),
            False,
            "milliseconds since 1970",
        ),
    ]
    values, to_the_year, how = max(readings, key=lambda reading: np.isfinite(reading[0][codes]).sum())
    return Moments(values[codes], to_the_year, [f"The dates are read as {how}."] if how else [])


def date_columns(survey: Survey) -> list[Column]:
    """The unused columns that could date the losses. Those named for the loss itself displace the others."""
    found = [c for c in survey.free if c.kind == "dates" and not c.words & _NOT_OCCURRENCE]
    found += [c for c in survey.free if c.kind != "dates" and _holds_years(c)]
    found = [column for column in found if column.words & _OCCURRENCE] or found
    return [column for column in found if column.kind == "dates"] or found


def guessed_date(survey: Survey) -> str | None:
    """The one column that plainly dates every row, where some year has several."""
    found = date_columns(survey)
    if len(found) != 1:
        return None
    try:
        moments = read_moments(survey.table, found[0].name, survey.choices.date_order).values
    except DataError:
        return None
    moments = moments[with_amounts(survey.table, survey.choices)]
    if not len(moments) or np.isnan(moments).any() or np.ptp(moments) > 200 or len(np.unique(moments)) == 1:
        return None
    return found[0].name if len(np.unique(moments // 1)) < len(moments) else None


def with_amounts(table: Table, choices: Choices) -> Mask:
    """The rows that hold a loss, and so need a date."""
    columns = [table.columns[name] for name in (*choices.time, choices.upper) if name]
    return np.asarray(~np.logical_and.reduce([is_missing(cells) for cells in columns]))


def unused_dates(survey: Survey) -> list[Doubt]:
    """The remark that a column could date the losses."""
    found = date_columns(survey)
    what = "the date of each loss, which gives the number a year"
    return [Doubt(one.name, what, {"date": {one.name: one.name}}, "faint") for one in found[:1]]


def refusal_of_dates(choices: Choices) -> str:
    """The words for a choice that rules out counting the losses of each year, or ""."""
    features = {
        "joint lifetimes": len(choices.time) > 1 or choices.pair,
        "a cutoff, which hides the largest values": choices.cutoff is not None,
        f"the layout “{choices.layout}”": choices.layout not in (None, "units", "bands", "repeats"),
        "counts for each period": choices.at_risk or choices.censored_weights,
    }
    return next((feature for feature, chosen in features.items() if chosen), "")


def moment_words(start: float, end: float) -> str:
    """A period, such as "2012 to 2023" or "2012-07-01 to 2023-06-30"."""
    if (start.is_integer() and end.is_integer()) or start < 1000:
        return f"{start // 1:g} to {-(-end // 1) - 1:g}"
    return f"{day_of(start + 1e-6)} to {day_of(end - 1e-6)}"


def _holds_years(column: Column) -> bool:
    named = column.words & _YEAR_WORDS and column.words <= _ABOUT_A_YEAR
    return bool(named and column.texts) and all(_year(text.lower()) >= 50 for text in column.texts)


def _year(text: str) -> float:
    """Of 2012, "AY 2012" or a treaty year such as "2012/13"."""
    if (both := _TWO_YEARS.fullmatch(text)) and (int(both[1]) + 1) % 100 == int(both[2]):
        return float(both[1])
    found = _YEAR.fullmatch(text)
    return float(found[1]) if found else np.nan


def _month_or_quarter(text: str) -> float:
    for pattern, parts in _PART_OF_A_YEAR:
        if found := pattern.fullmatch(text):
            return int(found["year"]) + (int(found["part"]) - 0.5) / parts
    return np.nan


def _within(numbers: Array, low: float, high: float) -> Array:
    return np.where((numbers >= low) & (numbers < high), numbers, np.nan)


def _of_days(ordinals: Array) -> Array:
    """The middle of each day, in years."""
    days, position = np.unique(ordinals, return_inverse=True)
    possible = (days >= 1) & (days < datetime.date.max.toordinal())
    moments = np.full(len(days), np.nan)
    moments[possible] = [in_years(datetime.date.fromordinal(int(day)), 0.5) for day in days[possible]]
    return moments[position]
