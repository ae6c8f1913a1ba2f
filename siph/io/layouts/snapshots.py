"""Several rows for each unit, each a reading of its age and of whether it has failed."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import gammaln

from siph.arrays import Mask
from siph.io.choices import Choices
from siph.io.layouts.histories import Histories, are_regular, ends_lives, histories, joined
from siph.io.layouts.layout import Layout, layout_doubt, the_one
from siph.io.layouts.series import Series
from siph.io.layouts.units import DETAILS
from siph.io.meaning import vocabulary as v
from siph.io.meaning.columns import ColumnReader
from siph.io.meaning.doubt import Doubt
from siph.io.meaning.guessing import named_status
from siph.io.meaning.rows import Rows, read_rows, usable
from siph.io.meaning.survey import FEW, Column, Survey
from siph.io.questions import counted, quoted

_AGES = v.LIFETIME_HINTS | v.STEPS | {"age"}
# The chance that the events would end their units' rows if those were separate lifetimes.
_NO_ACCIDENT, _UNLIKELY = 1e-6, 0.02


def recognise(survey: Survey) -> Choices | Doubt | None:
    """A unit's age rises from row to row, and an event comes only in its last."""
    choices, doubt = survey.choices, None
    chosen = choices.layout == "snapshots"
    if chosen and choices.subject and choices.time and (choices.event or not survey.guessing):
        return choices
    if not (chosen or choices.subject) and (choices.weights or choices.cluster):
        return None
    for units in histories(survey):
        sizes = np.bincount(units.subject.codes)
        # In a panel every unit has the same few waves, and a column may just say which wave is the last.
        if not (chosen or choices.subject or units.statuses) and (np.ptp(sizes) == 0 or sizes.mean() < 2):
            continue
        sure, likely = [], []
        many = chosen or units.named or len(units.subject.levels) > 2 * FEW
        for time in units.candidates("time", [c for c in units.measures if _may_be_age(survey, c)]):
            series = Series.of(units.subject.codes, time.values)
            steps = series.steps(time.values)
            if not len(steps) or np.mean(steps > 0) < 0.9:
                continue
            regular = are_regular(steps)
            chance, found = _with_status(units, series, time, regular)
            to_failure = not units.statuses and time.words & _AGES and _counts_up(series, time)
            telling = bool(units.statuses) and chance < _NO_ACCIDENT
            if telling or (regular and chance < _UNLIKELY):
                sure.append((time, found))
            elif (chance < _NO_ACCIDENT and many) or (regular and to_failure):
                likely.append((time, found))
        if found_times := dict(sure or (likely if chosen or choices.subject else [])):
            holds = f"the age of each {quoted(units.subject.name)}"
            return found_times[the_one("time", list(found_times), _AGES, holds)]
        if likely and doubt is None:
            name = quoted(units.subject.name)
            sentence = f"The rows of each {name} could be readings of one life, and not separate lifetimes."
            doubt = layout_doubt(
                units.subject, sentence, {"snapshots": f"Each {name} is one unit"}, "possible"
            )
    return _by_names(survey) if chosen else doubt


def _counts_up(series: Series, time: Column) -> bool:
    """Whether all units begin at the same age and end at different ones, as in a test to failure."""
    first = series.order[np.append(True, ~series.same)]
    return bool(np.ptp(time.values[first]) == 0 and len(np.unique(time.values[series.last_rows()])) > 2)


def _may_be_age(survey: Survey, column: Column) -> bool:
    calendar = column.whole and 1800 < column.known.min() <= column.known.max() < 2100
    numbered = survey.columns[column.name].identifier and not column.words & v.STEPS
    return column.kind != "dates" and not (numbered or calendar)


def _with_status(units: Histories, series: Series, time: Column, regular: bool) -> tuple[float, Choices]:
    """The chance that the events would come last by accident, and the choices with the likeliest status."""
    choices = units.survey.choices.replace(layout="snapshots", subject=units.subject.name, time=time.name)
    if choices.censoring == "none":
        return 1.0, choices
    found = [
        (_chance(series, column.keys != censored), units.with_ending(choices, column, censored, regular))
        for column, censored in units.endings(series.last_rows())
        if column is not time and (regular or ends_lives(column, censored))
    ]
    for status in units.statuses:
        if (events := status.events(choices.event_values)) is not None:
            found.append((_chance(series, events), choices.replace(event=status.name)))
    return min(found, key=lambda pair: pair[0], default=(1.0, choices))


def _chance(series: Series, events: Mask) -> float:
    """That of the events filling the last rows of every unit, or 1 if they do not."""
    ordered = events[series.order]
    unit = np.cumsum(np.append(0, ~series.same))
    rows, failed = np.bincount(unit), np.bincount(unit, ordered)
    if np.sum(ordered[:-1] & ~ordered[1:] & series.same) > 0.02 * np.count_nonzero(failed):
        return 1.0
    return float(np.exp(np.sum(gammaln(failed + 1) + gammaln(rows - failed + 1) - gammaln(rows + 1))))


def _by_names(survey: Survey) -> Choices:
    """The roles in a table that the user says has this layout, though its values do not show it."""
    labels = survey.candidates("subject", [units.subject for units in histories(survey)])
    survey = survey.having(subject=the_one("subject", labels, v.UNIT_LABELS, "the unit of each row").name)
    ages = survey.candidates(
        "time", [column for column in survey.free if column.measures and not column.flag]
    )
    time = the_one("time", ages, _AGES, "the age at each reading")
    choices = survey.choices.replace(time=time.name)
    if choices.event or choices.censoring == "none":
        return choices
    return choices.replace(event=named_status(survey, time))


def read(reader: ColumnReader) -> Rows:
    """Each reading ends the span since the one before. A unit's first ends one of the usual length."""
    choices, notes = reader.choices, reader.problems.notes
    subject, age = choices.subject or "", quoted(choices.time[0])
    rows, who = read_rows(reader), reader.subjects(subject)
    rows = rows.take(usable(rows, reader))
    series = Series.of(who[rows.source], rows.end)
    rows = rows.take(series.order)
    who, first = who[rows.source], np.append(True, ~series.same)
    if not choices.event:  # nothing is censored, so each life ends with its last reading
        rows = replace(rows, upper=np.where(np.roll(first, -1), rows.upper, np.inf))
    notes.append(f"The {counted(len(rows), 'row')} are readings of {age} for each {quoted(subject)}.")
    entry = rows.entry
    if choices.entry is None:
        steps = np.diff(rows.end)[series.same]
        usual, longest = np.quantile(steps, [0.5, 0.99]) if len(steps) else (0.0, np.inf)
        # A first reading that is no later than any other step is long was followed from the start.
        entry = np.where(rows.end > 1.001 * longest, rows.end - usual, 0)
        if entry[first].any():
            notes.append(
                f"A unit is observed from {usual:,.6g} before its first {age}. If all were followed from "
                "new, set the entry to 0."
            )
    rows = replace(rows, entry=np.where(first, entry, np.roll(rows.end, 1)))
    failed = np.isfinite(rows.upper)
    earlier_events = np.cumsum(failed) - failed
    after = earlier_events > earlier_events[first][np.cumsum(first) - 1]
    if after.any():
        notes.append(f"Left out {counted(after.sum(), 'row')} that follow an event of the same unit.")
    return joined(rows.take(~after), who[~after])


ROLES = ("time", "event", "subject", "entry", "weights", "cluster", *DETAILS)
LAYOUT = Layout("snapshots", "Several readings of each unit", ROLES, recognise, read)
