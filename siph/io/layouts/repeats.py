"""Several rows for each unit, such as its visits, each of which repeats the unit's one lifetime."""

from __future__ import annotations

import numpy as np

from siph.io.choices import Choices
from siph.io.layouts import bands
from siph.io.layouts.histories import Histories, histories
from siph.io.layouts.layout import Layout, layout_doubt, the_one
from siph.io.layouts.series import Series
from siph.io.meaning import vocabulary as v
from siph.io.meaning.columns import ColumnReader
from siph.io.meaning.doubt import Doubt
from siph.io.meaning.finding import find_lifetime
from siph.io.meaning.guessing import named_status
from siph.io.meaning.rows import Rows, read_rows, usable
from siph.io.meaning.survey import FEW, Column, Survey
from siph.io.questions import counted, quoted

_LEAST_REPEATS = 0.2  # as a share of the rows


def recognise(survey: Survey) -> Choices | Doubt | None:
    """The lifetime is the same in all rows of a unit, and differs between units in no order."""
    choices = survey.choices
    chosen = choices.layout == "repeats"
    if chosen and choices.subject and choices.time and not survey.guessing:
        return choices
    if not (chosen or choices.subject) and (choices.weights or choices.cluster):
        return None
    for units in histories(survey):
        measures = [column for column in units.measures if column.measures]
        # The column that would be taken as the lifetime decides: others are constant in any such table.
        named = [column for column in measures if column.words & v.LIFETIME_HINTS] or measures
        times = [time for time in units.candidates("time", named) if _repeated(units, time, chosen)]
        if not times or not (
            chosen or choices.subject or len(times) == len(named) or choices.time or _has_status(units)
        ):
            continue
        varying = any(not _same_within(units, column) for column in units.free)
        if chosen or choices.subject or (survey.guessing and units.named and varying):
            time = the_one("time", times, v.LIFETIME, "the lifetimes")
            found = survey.having(layout="repeats", subject=units.subject.name, time=time.name)
            if choices.event or choices.censoring == "none":
                return found.choices
            return found.choices.replace(event=named_status(found, time))
        name = quoted(units.subject.name)
        sentence = f"{quoted(times[0].name)} is the same in all rows of each {name}, and each row is counted."
        return layout_doubt(units.subject, sentence, {"repeats": f"Count each {name} once"}, "possible")
    if not chosen:
        return None
    labels = survey.candidates("subject", [units.subject for units in histories(survey)])
    survey = survey.having(subject=the_one("subject", labels, v.UNIT_LABELS, "the unit of each row").name)
    return survey.choices if choices.time else find_lifetime(survey)


def _same_within(units: Histories, column: Column) -> bool:
    series = Series.of(units.subject.codes, np.zeros(len(column.codes)))
    return not series.steps(column.codes.astype(float)).any()


def _has_status(units: Histories) -> bool:
    return any(_same_within(units, status) for status in units.statuses)


def _repeated(units: Histories, time: Column, chosen: bool) -> bool:
    subject = units.subject
    if not _same_within(units, time):
        return False
    if chosen:
        return True
    count = subject.codes.max() + 1
    if count > (1 - _LEAST_REPEATS) * len(subject.codes) or len(np.unique(time.codes)) <= FEW:
        return False
    if subject.kind == "text" or units.named:
        return True
    # The lifetime in other units, or its rank, is the same wherever the lifetime is.
    steps = np.diff(time.values[np.argsort(subject.values)])
    return bool(np.any(steps < 0) and np.any(steps > 0))


def read(reader: ColumnReader) -> Rows:
    """The first row of each unit."""
    subject, problems = reader.choices.subject or "", reader.problems
    rows, who = read_rows(reader), reader.subjects(subject)
    first = np.unique(who, return_index=True)[1][who]
    differing = (rows.lower != rows.lower[first]) | (np.isinf(rows.upper) != np.isinf(rows.upper[first]))
    known = ~np.isnan(rows.lower)
    problems.fault(
        subject,
        differing & known & known[first],
        "has another lifetime than in its first row",
    )
    rows = rows.take(usable(rows, reader))
    problems.notes.append(
        f"The {counted(len(rows), 'row')} repeat one lifetime for each {quoted(subject)}, counted once."
    )
    return rows.take(np.unique(who[rows.source], return_index=True)[1])


LAYOUT = Layout("repeats", "One lifetime, repeated for each unit", (*bands.ROLES, "subject"), recognise, read)
