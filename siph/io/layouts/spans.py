"""Several rows for each unit, each a span of its follow-up with a start, a stop and a status."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from siph.arrays import Indices
from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.layouts.histories import Histories, are_regular, ends_lives, histories, joined
from siph.io.layouts.layout import Layout
from siph.io.layouts.series import Series
from siph.io.layouts.units import DETAILS
from siph.io.meaning.censoring import could_be_status
from siph.io.meaning.columns import ColumnReader
from siph.io.meaning.guessing import named_status
from siph.io.meaning.rows import Rows, read_rows, usable
from siph.io.meaning.survey import Column, Survey
from siph.io.questions import AmbiguityError, counted, quoted
from siph.io.tables.dates import DAY

_LEAST_ADJOINING = 0.6  # of a unit's spans that follow another; the rest leave gaps
_MOST_OVERLAPS = 0.05  # of those spans, which are then reported as bad rows


def recognise(survey: Survey) -> Choices | None:
    """Each of a unit's spans begins where the one before it stops."""
    choices = survey.choices
    begins = survey.chosen("entry") or survey.chosen("start")
    if choices.subject and choices.time and begins and (choices.event or not survey.guessing):
        return choices.replace(layout="spans")
    chosen = choices.layout == "spans" or bool(choices.subject)
    if not chosen and (choices.weights or choices.cluster or choices.constants()):
        return None
    # Rows whose roles the user gave can be read as they stand, so a fault among them is no reason to stop.
    overlaps = _MOST_OVERLAPS if chosen or survey.guessing else 0
    for units in histories(survey):
        starts = [units.columns[begins.name]] if begins else units.measures
        for start in starts:
            series = Series.of(units.subject.codes, start.values)
            for stop in units.candidates("time", units.measures):
                if _adjoin(series, start, stop, 1 if chosen or units.named else 5, overlaps):
                    found = _with_roles(units, series, start, stop, chosen)
                    if found is not None:
                        return found
    if choices.layout == "spans":
        raise DataError(
            "No unit has spans that adjoin. Choose the unit, the entry and the lifetime yourself."
        )
    return None


def _adjoin(series: Series, start: Column, stop: Column, least: int, overlaps: float) -> bool:
    if start.kind != stop.kind or np.mean(start.values < stop.values) < 0.8:
        return False
    gaps = series.pairs(start.values)[1] - series.pairs(stop.values)[0]
    # A span of dates may begin on the day after the last one's end.
    meeting = (gaps == 0) | (gaps == DAY) if start.kind == "dates" else gaps == 0
    return bool(meeting.sum() >= max(least, _LEAST_ADJOINING * len(gaps)) and np.mean(gaps < 0) <= overlaps)


def _with_roles(
    units: Histories, series: Series, start: Column, stop: Column, chosen: bool
) -> Choices | None:
    choices = units.survey.choices
    endings = units.endings(series.last_rows())
    # Bands adjoin too, within each group of a table of counts.
    counts = any(column.count_name and column.whole for column in units.free)
    flagged = (
        units.statuses or endings or any(len(c.few_values) == 2 and could_be_status(c) for c in units.free)
    )
    if not (chosen or (units.named and not counts) or (flagged and (endings or not counts))):
        return None
    origin = "start" if choices.start or start.kind == "dates" else "entry"
    if origin == "start" and not chosen and not any(ends_lives(*ending) for ending in endings):
        return None  # with several events a unit, each row is a time between two of them
    choices = choices.replace(
        layout="spans", subject=units.subject.name, time=stop.name, **{origin: start.name}
    )
    if choices.censoring == "none":
        return choices
    if len(endings) == 1:
        regular = are_regular(series.pairs(stop.values - start.values)[0])
        return units.with_ending(choices, *endings[0], regular)
    if units.statuses:
        return choices.replace(event=choices.event or named_status(Survey(units.survey.table, choices), stop))
    if endings:
        question = "Several columns change only in a unit's last span, as its status does."
        raise AmbiguityError(question, "event", {column.name: column.name for column, _ in endings})
    return choices


def read(reader: ColumnReader) -> Rows:
    """The spans of each unit, joined wherever no covariate changes."""
    choices, problems = reader.choices, reader.problems
    subject = choices.subject or ""
    rows, who = read_rows(reader), reader.subjects(subject)
    if choices.start:
        rows = _from_first_start(rows, who, reader)
    series = Series.of(who, rows.entry, rows.end)
    last = series.last_rows()
    overlapping = np.zeros(len(rows), bool)
    overlapping[series.order[1:][series.same]] = series.pairs(rows.entry)[1] < series.pairs(rows.end)[0]
    problems.fault(subject, overlapping, "has a span that begins before the one before it ends")
    if not choices.event:  # nothing is censored, so each life ends with its last span
        rows = replace(rows, upper=np.where(last, rows.upper, np.inf))
    order = series.order[usable(rows, reader)[series.order]]
    rows, who = rows.take(order), who[order]
    problems.notes.append(f"The {counted(len(rows), 'row')} are spans in the life of each {quoted(subject)}.")
    if again := len(np.unique(who[np.isfinite(rows.upper) & ~last[order]])):
        problems.notes.append(
            f"Follow-up goes on after an event in {counted(again, 'unit')}, on the same clock. For the times "
            "between events, choose the layout “units” and take the beginning of a span as its start."
        )
    return joined(rows, who)


def _from_first_start(rows: Rows, who: Indices, reader: ColumnReader) -> Rows:
    """Measure all the spans of a unit from where its first begins."""
    first = np.full(who.max() + 1, np.inf)
    np.fmin.at(first, who, reader.origin)
    entry = reader.origin - first[who]
    reader.problems.notes.append("Each unit's life is measured from its earliest start.")
    # Rounding makes the sums agree where the dates do.
    lower, upper, entry = (np.round(values, 8) for values in (rows.lower + entry, rows.upper + entry, entry))
    return replace(rows, lower=lower, upper=upper, entry=entry)


ROLES = ("time", "event", "subject", "entry", "start", "last_seen", "weights", "cluster", *DETAILS)
LAYOUT = Layout("spans", "Several spans for each unit", ROLES, recognise, read)
