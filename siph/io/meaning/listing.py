"""A listing of losses: the period that it covers, and its amounts in the money of one year."""

from __future__ import annotations

import datetime
import math
from typing import NamedTuple

import numpy as np

from siph.arrays import Array
from siph.data.calendar import Calendar
from siph.data.lifetimes import Lifetimes
from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.meaning.dating import Moments, moment_words, refusal_of_dates
from siph.io.meaning.doubt import Doubt
from siph.io.questions import Answer, counted, quoted
from siph.io.years import day_of, in_years, span_of

# A stretch without a loss shows that the listing had not begun, or had ended, if so many were to be expected.
_EXPECTED_AT_AN_END = 4.6  # which happens by chance once in 100 times
_EXPECTED_IN_A_GAP, _LONG_GAP = 20, 3  # within the listing, where it must also last so many years
_LOOKS_TRUNCATED = 0.2  # the smallest loss as a share of the median
_MOST_GROWTH = 1e6


class Listing(NamedTuple):
    """The data with their calendar and its notes, and what is left open."""

    data: Lifetimes
    doubts: list[Doubt]


def check_listing(choices: Choices) -> None:
    """Raise a `DataError` if the dates, the years and the trend do not go with the other choices."""
    if (choices.date or choices.years) and (feature := refusal_of_dates(choices)):
        raise DataError(
            f"The losses of each year cannot be counted with {feature}. Give one row for each loss, or "
            "leave out the date and the years."
        )
    if choices.trend is not None and not choices.date:
        raise DataError("A trend needs the date or the year of each loss. Choose that column as the date.")
    if choices.trend_to is not None and choices.trend is None:
        raise DataError("A year to bring the amounts to needs a trend. Give one, or leave the year out.")


def as_listing(data: Lifetimes, moments: Moments | None, choices: Choices, left_out: int) -> Listing:
    """`data`, whose rows happened at `moments`, over the period that the choices give or the dates show."""
    years, notes, doubts = choices.years, list(data.notes), []
    if left_out:
        notes.append(f"The number a year does not count the {counted(left_out, 'row')} left out.")
    if moments is None:
        start, end = span_of(years) if isinstance(years, str) else (0.0, years or 0.0)
        notes.append(f"The losses are those of {counted(round(end - start, 2), 'year')}.")
        return Listing(data.replace(calendar=Calendar(start, end), notes=notes), [])

    start, end = _period(moments, data.weights, years)
    notes.append(_period_note(start, end, years))
    within = (moments.values >= (start // 1 if moments.to_the_year else start)) & (moments.values < end)
    if not data.weights[within].any():
        raise DataError(f"No loss is dated {moment_words(start, end)}. Check the years and the date.")
    if not within.all():
        notes.append(f"Left out {counted((~within).sum(), 'row')} dated outside that period.")
    if years is None:
        doubts += _gaps(moments.values, choices)
    data, year = data.subset(within), moments.values[within] // 1

    money_of = math.ceil(end - 1e-9) - 1 if choices.trend_to is None else choices.trend_to
    calendar, entry = Calendar(start, end, choices.trend or 0.0, money_of), data.entry
    if choices.trend:
        _check_growth(calendar)
        if choices.entry is None and choices.deductible is None:
            entry, remarks, unsettled = _without_threshold(data, choices)
            notes, doubts = notes + remarks, doubts + unsettled
        notes.append(_trend_note(calendar, entry))
    elif choices.trend is None and data.field == "losses" and calendar.length > 1:
        notes.append("The amounts are not adjusted for inflation (option “trend”).")
    factor = calendar.factors(year)
    data = data.replace(
        time=data.time * factor,
        upper=data.upper * factor,
        entry=entry * factor,
        year=year,
        calendar=calendar.with_floors(year, entry),
        notes=notes,
    )
    return Listing(data, doubts)


def _period(moments: Moments, weights: Array, years: float | str | None) -> tuple[float, float]:
    if isinstance(years, str):
        return span_of(years)
    values = np.unique(moments.values)
    first, last = float(values[0]), float(values[-1])
    start, end = first // 1, last // 1 + 1
    if not moments.to_the_year and len(values) > 1:
        # A season without losses also leaves a gap at each end, but then a longer one in every year.
        telling = max(np.diff(values).max(), _EXPECTED_AT_AN_END * (last - first) / weights.sum())
        start = _month_around(first)[0] if first - start > telling else start
        end = _month_around(last)[1] if end - last > telling else end
    if years is None:
        return start, end
    if years <= last - first:
        raise DataError(
            f"years is {years:g}, but the dates run from {moment_words(start, end)}. Give more years, or the "
            'first and the last to keep, such as "2015 to 2023".'
        )
    start = min(end - years, _month_around(first)[0] if _month_around(first)[0] + years > last else first)
    return start, start + years


def _month_around(moment: float) -> tuple[float, float]:
    if moment.is_integer():
        return moment, moment + 1 / 12
    day = day_of(moment)
    following = datetime.date(day.year + day.month // 12, day.month % 12 + 1, 1)
    return in_years(day.replace(day=1)), in_years(following)


def _period_note(start: float, end: float, years: float | str | None) -> str:
    period = f"{moment_words(start, end)}, which is {counted(round(end - start, 2), 'year')}"
    if isinstance(years, str):
        return f"The listing covers {period}."
    return f"The listing is taken to cover {period} (option “years”)."


def _gaps(moments: Array, choices: Choices) -> list[Doubt]:
    """Years on end without a loss, as a stray or a mistyped date leaves."""
    years = np.unique(moments // 1)
    if len(years) < 2:
        return []
    at = int(np.diff(years).argmax())
    empty = years[at + 1] - years[at] - 1
    if empty < _LONG_GAP or empty * len(moments) / (np.ptp(years) + 1 - empty) < _EXPECTED_IN_A_GAP:
        return []
    kept = years[at + 1 :] if np.mean(moments >= years[at + 1]) >= 0.5 else years[: at + 1]
    most, every = (f"{span[0]:g} to {span[-1]:g}" for span in (kept, years))
    sentence = (
        f"{quoted(choices.date or '')} has no loss from {years[at] + 1:g} to {years[at + 1] - 1:g}, and "
        "these count as years without losses."
    )
    answers: dict[Answer, str] = {most: f"Keep only {most}", every: f"The listing covers {every}"}
    return [Doubt(choices.date or "", "", {"years": answers}, "possible", sentence)]


def _without_threshold(data: Lifetimes, choices: Choices) -> tuple[Array, list[str], list[Doubt]]:
    """Under a trend, a threshold that is not stated would pass for a lack of small losses in early years."""
    smallest = float(data.time.min())
    if choices.excess_over is not None:
        floor = min(smallest, choices.excess_over)
        note = f"Each year is taken to list every loss above {floor:,.6g} in its own money (option “entry”)."
        return np.full(len(data), floor), [note], []
    if smallest <= _LOOKS_TRUNCATED * np.median(data.time):
        return data.entry, ["No reporting threshold is given, so each year is taken to list every loss."], []
    unit = 10.0 ** (math.floor(math.log10(smallest)) - 1)
    floor = float(f"{math.floor(smallest / unit + 1e-9) * unit:.6g}")
    sentence = (
        f"The smallest loss is {smallest:,.10g}. If only losses above a threshold are listed, the trend must "
        "move that too."
    )
    answers: dict[Answer, str] = {floor: f"Only losses above {floor:,.10g} are listed", 0.0: "All are listed"}
    return data.entry, [], [Doubt(choices.time[0], "", {"entry": answers}, "possible", sentence)]


def _check_growth(calendar: Calendar) -> None:
    reach = np.abs(calendar.money_of - calendar.years).max()
    if reach * abs(math.log1p(calendar.trend)) > math.log(_MOST_GROWTH):
        raise DataError(
            f"A trend of {100 * calendar.trend:g}% over {reach:,g} years changes the amounts more than a "
            "million times. Check the trend, the dates and the year that the amounts are brought to."
        )


def _trend_note(calendar: Calendar, thresholds: Array) -> str:
    note = f"Amounts are brought to {calendar.money_of:g} at {100 * calendar.trend:g}% a year"
    if not thresholds.any():
        return f"{note}, with any limits."
    return f"{note}. Thresholds, deductibles and limits move with them, and the count is corrected for that."
