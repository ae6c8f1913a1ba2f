"""A warranty chart: a row for each shipment, and a column for the returns in each later period."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from siph.arrays import Array, Indices, Mask
from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.layouts.layout import Layout, the_one
from siph.io.meaning import vocabulary as v
from siph.io.meaning.columns import ColumnReader
from siph.io.meaning.rows import Rows, read_rows, usable
from siph.io.meaning.survey import Column, Survey
from siph.io.questions import AmbiguityError, quoted
from siph.io.tables.cells import SAMPLE_ROWS, as_cells, is_missing
from siph.io.tables.dates import DAY, is_date, read_dates

_LEAST_PERIODS = 4
_DAYS_IN = {"days": (1, 1), "weeks": (7, 7), "months": (28, 31), "years": (365, 366)}
_SHAPE = "Each row needs the number shipped, and its returns in a triangle of periods."


def recognise(survey: Survey) -> Choices | None:
    """The counts fill a triangle, and another column is never below their sum."""
    choices = survey.choices
    if choices.returns and choices.at_risk:
        return choices.replace(layout="warranty")
    chosen = choices.layout == "warranty" or bool(choices.returns)
    numeric = [c for c in survey.free if c.kind == "numbers" or not c.texts]
    returns = [survey.columns[name] for name in choices.returns]
    if not returns and len(survey.table) <= SAMPLE_ROWS:
        returns = _triangle(numeric, 2 if chosen else _LEAST_PERIODS)
    if not returns:
        if chosen:
            raise DataError(f"No columns form a warranty chart. {_SHAPE}")
        return None
    counts = np.nan_to_num(np.column_stack([column.values for column in returns]))
    totals = counts.max(axis=1) if _accumulate(returns) else counts.sum(axis=1)
    shipped = [c for c in numeric if c not in returns and c.whole and not np.any(c.values < totals)]
    shipped = [c for c in shipped if np.any(c.values > totals) and not (c.runs and _is_sorted(c))]
    shipped = survey.candidates("at_risk", [column for column in shipped if not column.words & {"premium"}])
    span = f"{quoted(returns[0].name)} to {quoted(returns[-1].name)}"
    if not shipped or np.any(counts % 1):
        raise DataError(
            f"The columns {span} form a triangle, but not of returns from a known number of units. "
            "For a warranty chart, add the number shipped. For losses, give one row for each claim. "
            "If each row is a unit after all, choose the layout “units”."
        )
    if _accumulate(returns) and not chosen:
        question = f"The columns {span} form a triangle in which no row falls, like running totals."
        answers = {"warranty": "They are the total returns so far", "units": "Each row is one unit"}
        raise AmbiguityError(question, "layout", dict(answers.items()))
    at_risk = the_one("at_risk", shipped, v.SHIPPED | v.QUANTITIES, "the numbers shipped")
    return choices.replace(layout="warranty", at_risk=at_risk.name, returns=[c.name for c in returns])


def _is_sorted(column: Column) -> bool:
    steps = np.diff(column.known)
    return bool(np.all(steps == 1) or np.all(steps == -1))


def _triangle(numeric: list[Column], least: int) -> list[Column]:
    """The columns of returns, in the order of their periods."""
    if len(numeric) <= least:
        return []
    dated = [column for column in numeric if _date(column.name) is not None]
    if len(dated) >= least:
        run = sorted(dated, key=lambda column: _date(column.name) or 0)
    else:
        # The cells with gaps, and beside them those without, up to one that is too large to count returns.
        gaps = [i for i, column in enumerate(numeric) if _has_gaps(column)]
        if not gaps:
            return []
        first, last = gaps[0], gaps[-1] + 1
        while last < len(numeric) and _continues(numeric[last], numeric[first:last]):
            last += 1
        while first > 0 and _continues(numeric[first - 1], numeric[first:last]):
            first -= 1
        run = numeric[first:last]
        while run and run[0].runs and _is_sorted(run[0]):
            run = run[1:]
    if len(run) < least or len(run[0].cells) < least:
        return []
    values = np.column_stack([column.values for column in run])
    return run if _observed(~np.isnan(values), np.nan_to_num(values)) is not None else []


def _has_gaps(column: Column) -> bool:
    return bool(column.blank.any() or (column.whole and np.any(column.values == 0)))


def _continues(column: Column, run: list[Column]) -> bool:
    """Whether a full column is one more period, and neither the row's total nor the number shipped."""
    values = np.nan_to_num(np.column_stack([each.values for each in run]))
    if (column.runs and _is_sorted(column)) or column.words & (
        v.SHIPPED | v.QUANTITIES | {"total", "premium"}
    ):
        return False
    if not (column.whole or any(not each.whole for each in run)):
        return False
    if _accumulate(run):
        return bool(np.median(column.known) < 1.5 * values.max())
    return bool(np.any(column.values < values.sum(axis=1)))


def _accumulate(returns: list[Column]) -> bool:
    return _are_totals(np.column_stack([column.values for column in returns]))


def _are_totals(values: Array) -> bool:
    """Whether the counts, which are NaN outside the triangle, never fall along a row and often rise."""
    steps = np.diff(values, axis=1)
    return bool(not np.any(steps < 0) and np.sum(steps > 0) >= 5)


def _observed(filled: Mask, counts: Array) -> tuple[Indices, Indices] | None:
    """For each row, its first period and the one after its last; None unless they form a triangle.

    By the calendar every row ends in the last column. By age every row begins in the first. Within the
    triangle a blank may stand for no returns, and outside it a 0 may stand for a blank.
    """
    rows, periods = filled.shape
    lengths = filled.sum(axis=1)
    columns, zeros, ends = np.arange(periods), np.zeros(rows, np.intp), np.full(rows, periods)
    # In steps of one period: each different length occurs, and about equally often.
    sizes = np.bincount(lengths)[lengths.min() : periods]
    stepped = (
        len(sizes) >= np.clip(periods - 1, 1, _LEAST_PERIODS - 1) and sizes.min() > 0 and np.ptp(sizes) <= 1
    )
    if stepped and np.array_equal(filled, columns >= periods - lengths[:, None]):
        return periods - lengths, ends
    if stepped and np.array_equal(filled, columns < lengths[:, None]):
        return zeros, lengths
    if not 1 < rows <= periods + 1:
        return None
    skipped = np.arange(rows)
    for first, end in ((skipped, ends), (zeros, periods - skipped)):
        inside = (columns >= first[:, None]) & (columns < end[:, None])
        if not counts[~inside].any() and np.mean(counts[inside] > 0) > 0.4 and (~inside).sum() >= 6:
            return first, end
    return None


def _date(name: str) -> float | None:
    """The day that a column is named after, for names such as Feb-23, 2023-02 and 2023-02-01."""
    if re.fullmatch(r"[^\W\d]{3,9}[-/. ]*[0-9]{2}(?:[0-9]{2})?", name):
        name = f"1 {name}"
    elif re.fullmatch("[0-9]{4}[-/][0-9]{1,2}", name):
        name = f"{name}-01"
    if not is_date(name) or re.match(r"[0-9]{1,2}[-/.][0-9]", name):  # day and month could be swapped
        return None
    return float(read_dates({"": as_cells([name])}, "ymd")[0][""][0]) / DAY


def read(reader: ColumnReader) -> Rows:
    """A return in a shipment's k-th period failed between the ages k - 1 and k. The rest still run."""
    choices, problems = reader.choices, reader.problems
    name = choices.at_risk or ""
    counts = np.column_stack([reader.counts(period) for period in choices.returns])
    filled = np.column_stack([~is_missing(reader.table.columns[period]) for period in choices.returns])
    if (observed := _observed(filled, np.nan_to_num(counts))) is None:
        raise DataError(f"The columns of returns form no triangle. {_SHAPE}")
    first, end = observed
    columns = np.arange(len(choices.returns))
    inside = (columns >= first[:, None]) & (columns < end[:, None])
    if _are_totals(np.where(inside, counts, np.nan)):
        counts = np.where(inside, np.diff(counts, axis=1, prepend=0), 0)
        problems.notes.append("No row of returns falls, so they are read as running totals.")
    shipped = reader.weights(name)
    problems.fault(name, shipped < counts.sum(axis=1), "is below the sum of its returns")
    rows = read_rows(reader)
    keep = usable(rows, reader)
    failed, period = np.nonzero(keep[:, None] & (counts > 0))
    running = np.flatnonzero(keep & (end > first))
    ages = (period - first[failed] + 1).astype(float)
    unit = _unit(choices.returns)
    problems.notes.append(
        f"Read as a warranty chart: a return in a row's first period failed at an age between 0 and 1, "
        f"counted in {unit or 'periods'}."
    )
    return replace(
        rows.take(np.append(failed, running)),
        lower=np.append(ages - 1, (end - first)[running]),
        upper=np.append(ages, np.full(len(running), np.inf)),
        weights=np.append(counts[failed, period], (shipped - counts.sum(axis=1))[running]),
        names=(unit or "periods",),
        unit=unit,
    )


def _unit(names: tuple[str, ...]) -> str:
    days = [_date(name) for name in names]
    if None in days:
        return ""
    steps = np.diff(np.array(days, float))
    return next(
        (unit for unit, (low, high) in _DAYS_IN.items() if np.all((steps >= low) & (steps <= high))), ""
    )


LAYOUT = Layout("warranty", "A warranty chart", ("at_risk", "returns"), recognise, read)
