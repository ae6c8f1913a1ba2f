"""Units that were inspected once: at each age, how many were looked at and how many had failed by then."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from siph.io.choices import Choices
from siph.io.layouts.layout import Layout, layout_doubt, the_one
from siph.io.layouts.series import numbers
from siph.io.meaning import vocabulary as v
from siph.io.meaning.columns import ColumnReader
from siph.io.meaning.doubt import Doubt
from siph.io.meaning.rows import Rows, read_rows, usable
from siph.io.meaning.survey import Column, Survey, status_columns
from siph.io.questions import quoted

_MOST_ROWS = 300
_MOST_COLUMNS = 4
_LEAST_SCORE = 2.5  # standard errors by which the share that has failed rises with the age


def recognise(survey: Survey) -> Choices | Doubt | None:
    """One count is never above another, and its share rises with time. Deaths among those at risk do too."""
    choices = survey.choices
    chosen = choices.layout == "inspections"
    flags = [column for column in status_columns(survey.free, survey.table.named) if column.flag]
    if not chosen and (flags or not 3 <= len(survey.table) <= _MOST_ROWS):
        return None
    found = list(_triples(survey, chosen))
    named = [each for each in found if each[1].words & v.INSPECTED]
    if chosen or named:
        found = named or [each for each in found if _rises(*each)] or found
        roles = {}
        for position, role, words, holds in (
            (1, "at_risk", v.INSPECTED | v.NUMBER_OF, "the numbers inspected"),
            (2, "weights", v.FAILURES, "the numbers found failed"),
            (0, "time", v.LIFETIME_HINTS | v.STEPS | {"age"}, "the ages at inspection"),
        ):
            column = the_one(role, list(dict.fromkeys(each[position] for each in found)), words, holds)
            found = [each for each in found if each[position] is column]
            roles[role] = column.name
        return choices.replace(layout="inspections", **roles)
    for time, inspected, failed in found:
        if (
            len(numbers(survey)) <= _MOST_COLUMNS
            and len(time.levels) > len(time.texts) / 5
            and _rises(time, inspected, failed)
        ):
            whole, part = quoted(inspected.name), quoted(failed.name)
            layouts = {
                "inspections": f"{whole} were inspected once, and {part} had failed by then",
                "periods": f"{whole} were at risk, and {part} failed in that period",
            }
            sentence = f"{part} could count failures among {whole}: its share rises with {quoted(time.name)}."
            return layout_doubt(
                failed, sentence, layouts, "unclear" if failed.words & v.FAILURES else "possible"
            )
    return None


def _triples(survey: Survey, chosen: bool) -> Iterator[tuple[Column, Column, Column]]:
    """Each time, number inspected and number failed that the values allow."""
    possible = numbers(survey)[: 3 * _MOST_COLUMNS]
    counts = [
        c for c in possible if c.whole and (chosen or not (c.flag or c.words & (v.TRAITS | v.LIFETIME)))
    ]
    counts = [c for c in counts if c.count_name or c.words & v.INSPECTED or not c.words & v.LABELS]
    for inspected in survey.candidates("at_risk", counts):
        for failed in survey.candidates("weights", counts):
            if failed.never_above(inspected) and failed.known.any():
                for time in survey.candidates("time", possible):
                    if time not in (inspected, failed) and not time.words & (v.LABELS - v.STEPS):
                        yield time, inspected, failed


def _rises(time: Column, inspected: Column, failed: Column) -> bool:
    """Whether the share failed follows the order of the times, beyond chance."""
    rows = np.isfinite(time.values + failed.values) & (inspected.values > 0)
    shares = failed.values[rows] / inspected.values[rows]
    if rows.sum() < 4 or np.ptp(shares) < 0.1 or np.ptp(time.values[rows]) == 0:
        return False
    ranks = [np.unique(values, return_inverse=True)[1] for values in (time.values[rows], shares)]
    correlation = np.corrcoef(np.array(ranks, float))[0, 1]
    return bool(
        correlation > 0.5
        and correlation * np.sqrt((rows.sum() - 2) / (1.001 - correlation**2)) > _LEAST_SCORE
    )


def read(reader: ColumnReader) -> Rows:
    """Those found failed are left-censored at the inspection, and the others right-censored."""
    choices = reader.choices
    name = choices.at_risk or ""
    rows, inspected = read_rows(reader, reader.counts(choices.weights or "")), reader.weights(name)
    reader.problems.fault(name, inspected < rows.weights, f"is below {quoted(choices.weights or '')}")
    reader.problems.fault(choices.time[0], (rows.end == 0) & (rows.weights > 0), "is 0 at a failure")
    rows = rows.take(usable(rows, reader))
    reader.problems.notes.append("Each unit was inspected once, so its failure is known only to be earlier.")
    failed = replace(rows, lower=np.zeros(len(rows)), upper=rows.end)
    both = failed.with_censored(inspected[rows.source] - rows.weights)
    return both.take(both.weights > 0)


LAYOUT = Layout("inspections", "Units inspected once", ("time", "at_risk", "weights"), recognise, read)
