"""Counts for each time or period: a life table, a risk table, or failures beside suspensions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from siph.arrays import Array, Indices
from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.layouts import bands, units
from siph.io.layouts.layout import Layout, layout_doubt, the_one
from siph.io.layouts.series import Series, groupings, numbers, opening
from siph.io.meaning import vocabulary as v
from siph.io.meaning.columns import ColumnReader
from siph.io.meaning.doubt import Doubt
from siph.io.meaning.rows import Rows, read_rows, usable
from siph.io.meaning.survey import Column, Survey, all_differ, status_columns
from siph.io.questions import counted, quoted
from siph.io.tables.cells import distinct
from siph.io.tables.table import Table, row_list

_EVENTS = v.FAILURES | v.words("event death failure observed dx")
_CENSORED = v.SUSPENSIONS | {"censor"}
_LEAST_STEPS = 3
_MOST_COUNTS = 8  # columns, of which up to three make up the fall in the number at risk
_LEAST_EXACT = 0.9  # the share of the rows that must add up, which allows for a slip in typing
_RADIX = 10_000  # from here on, a round first number is likely a scale and the counts are rounded


@dataclass(frozen=True)
class _Falling:
    """A column that could be the number at risk, since it falls along the `series` of some `times`."""

    at_risk: Column
    series: Series
    times: list[Column]
    counts: list[Column]


def recognise(survey: Survey) -> Choices | Doubt | None:
    """The numbers at risk fall by the events and the withdrawn. Without them, the counts go by name."""
    choices = survey.choices
    if choices.time and (choices.at_risk or choices.censored_weights) and choices.weights:
        return choices.replace(layout="periods") if choices.at_risk else choices
    chosen = choices.layout == "periods" or bool(choices.at_risk)
    if not chosen and (choices.event or choices.start or choices.constants()):
        return None
    head, unproven = opening(survey), []
    for falling in _falling_columns(head):
        parts = _parts_of_the_falls(falling)
        events = [column for column in falling.counts if _gives_a_chance(head, falling, column)]
        named = [column for column in falling.counts if column.words & _EVENTS]
        by_name = falling.at_risk.words & v.AT_RISK and (named or chosen or not falling.counts)
        if parts or events or by_name:
            return _with_roles(head, falling, events or parts or named, parts)
        unproven.append(falling)
    likely = [falling for falling in unproven if _may_be_at_risk(falling)]
    if chosen and unproven and not any(_name_counts(survey)):
        # A time also falls as the number at risk rises.
        options = {falling.at_risk: falling for falling in likely or unproven}
        falling = options[the_one("at_risk", list(options), v.AT_RISK, "the numbers at risk")]
        return _with_roles(head, falling, falling.counts, [])
    if found := _without_falls(survey, chosen):
        return found
    if not likely or choices.weights:
        return _two_counts(survey)
    at_risk, time = likely[0].at_risk, likely[0].times[0]
    sentence = f"{quoted(at_risk.name)} falls as {quoted(time.name)} rises, as a number at risk does."
    return layout_doubt(at_risk, sentence, {"periods": "The rows count those at risk"}, "possible")


def _two_counts(survey: Survey) -> Doubt | None:
    """Two columns of small whole numbers beside evenly spaced times, whatever their names."""
    possible = numbers(survey)
    if len(possible) > 4:
        return None
    times = [column for column in survey.candidates("time", possible) if _is_grid(column)]
    counts = [c for c in possible if c.whole and not c.flag and c.known.min() <= 3 and not _is_grid(c)]
    times = [column for column in times if not column.words & (v.LABELS - v.STEPS | v.SUBJECTS)]
    if not times or len(counts) != 2 or survey.choices.weights or status_columns(survey.free, named=True):
        return None
    sentence = f"{quoted(counts[0].name)} and {quoted(counts[1].name)} could count units at each time."
    return layout_doubt(
        counts[0], sentence, {"periods": "They count the events and the censored"}, "possible"
    )


def _falling_columns(survey: Survey) -> Iterator[_Falling]:
    possible = numbers(survey)
    times = survey.candidates("time", possible + [c for c in survey.free if c.kind == "bands"])
    risks = [c for c in survey.candidates("at_risk", possible) if c.known.max(initial=0) > 2]
    found: set[str] = set()
    for groups in groupings(survey) if risks else ():
        for time in times:
            series = Series.of(groups, time.values)
            if series.same.sum() < _LEAST_STEPS or not np.all(series.steps(time.values) > 0):
                continue
            for at_risk in (column for column in risks if column.name not in found):
                falls = -series.steps(at_risk.values)
                # A fall of one in every row is a rank among single units.
                if np.all(falls >= 0) and falls.max() > 1 and falls.max() > falls.min():
                    found.add(at_risk.name)
                    rising = [column for column in times if np.all(series.steps(column.values) > 0)]
                    yield _Falling(at_risk, series, rising, _counts_within(survey, at_risk, rising))


def _counts_within(survey: Survey, at_risk: Column, times: list[Column]) -> list[Column]:
    given = [column for role in ("weights", "censored_weights") if (column := survey.chosen(role))]
    others = [c for c in numbers(survey) if c is not at_risk and (c not in times or len(times) > 1)]
    fitting = [c for c in others if (c.whole or not at_risk.whole) and c.known.max() <= at_risk.known.max()]
    return (given + [column for column in fitting if column.known.any()])[:_MOST_COUNTS]


def _parts_of_the_falls(falling: _Falling) -> list[Column]:
    """The counts whose sum is the fall to the next row, or the fall from the row before."""
    series = falling.series
    falls = -series.steps(falling.at_risk.values)
    rounding = 1 if falling.at_risk.known.max() >= _RADIX else 1e-6
    for size in (3, 2, 1):
        for parts in combinations(falling.counts, size):
            total = np.nansum([part.values for part in parts], axis=0)
            if any(np.mean(np.abs(falls - side) <= rounding) >= _LEAST_EXACT for side in series.pairs(total)):
                return list(parts)
    return []


def _gives_a_chance(survey: Survey, falling: _Falling, events: Column) -> bool:
    """Whether another column is the survival curve, or its complement, that these events would give."""
    at_risk, survival = falling.at_risk.values, np.empty(len(events.values))
    hazards = np.nan_to_num(events.values) / np.maximum(at_risk, 1e-9)
    for rows in falling.series.parts():
        survival[rows] = np.cumprod(1 - np.minimum(hazards[rows], 1))
    chances = [column.values for column in numbers(survey) if not column.whole]
    curves = [scale * curve for scale in (1, 100) for curve in (survival, 1 - survival)]
    return bool(np.ptp(survival) > 0.05) and any(
        np.all(np.abs(values - curve) <= 0.006 * max(1, curve.max()))
        for values in chances
        for curve in curves
    )


def _may_be_at_risk(falling: _Falling) -> bool:
    """Whether the column holds whole numbers, and some count never exceeds its falls."""
    series = falling.series
    falls = -series.steps(falling.at_risk.values)
    within = any(np.all(series.pairs(np.nan_to_num(count.values))[0] <= falls) for count in falling.counts)
    return falling.at_risk.whole and len(falls) >= 5 and within


def _with_roles(survey: Survey, falling: _Falling, events: list[Column], parts: list[Column]) -> Choices:
    choices = survey.choices.replace(layout="periods", at_risk=falling.at_risk.name)
    if choices.weights is None and (events := [c for c in events if not c.words & _CENSORED]):
        holds = f"the events among those at risk in {quoted(falling.at_risk.name)}"
        choices = choices.replace(weights=the_one("weights", events, _EVENTS, holds).name)
    others = [column for column in parts if column.name != choices.weights]
    if len(parts) == 2 and len(others) == 1 and choices.censored_weights is None:
        choices = choices.replace(censored_weights=others[0].name)
    if choices.time:
        return choices
    times = [column for column in falling.times if column not in parts and column.name != choices.weights]
    for lower, upper in ((a, b) for a in times for b in numbers(survey) if a is not b):
        if np.array_equal(falling.series.pairs(upper.values)[0], falling.series.pairs(lower.values)[1]):
            return choices.replace(time=lower.name, upper=upper.name)
    times = [column for column in times if column.kind == "bands"] or times
    gone = falling.at_risk.known.max() - falling.at_risk.values
    for unlikely in (
        lambda column: not column.whole and column.known.max() <= 1,  # a chance
        lambda column: np.array_equal(column.values, gone),  # a running total
        lambda column: column.identifier and not column.words & v.STEPS,
    ):
        times = [column for column in times if not unlikely(column)] or times
    return choices.replace(
        time=the_one("time", times, v.LIFETIME_HINTS | v.STEPS | {"age"}, "the times").name
    )


def _name_counts(survey: Survey) -> tuple[list[Column], list[Column]]:
    """The columns that are named as the number of events, and as the number censored."""
    events, censored = (
        [c for c in survey.free if c.words & words and c.words <= words | v.NUMBER_OF | {"of"} and c.whole]
        for words in (v.FAILURES | {"event"}, _CENSORED)
    )
    return survey.candidates("weights", events), survey.candidates("censored_weights", censored)


def _without_falls(survey: Survey, chosen: bool) -> Choices | None:
    """Events beside the censored, or beside a number at risk that late entries keep from falling."""
    choices, (events, censored) = survey.choices, _name_counts(survey)
    whole = [column for column in survey.free if column.whole]
    risks = survey.candidates("at_risk", [column for column in whole if column.words & {"risk", "atrisk"}])
    if not chosen:
        others = [c for c in survey.free if c not in (*events, *censored, *risks) and not c.count_name]
        others += [survey.columns[name] for name in choices.time]
        # It says each thing once, and has no column for who the rows are.
        individual = not all_differ(others) or any(
            c.words & (v.LABELS - v.STEPS | v.SUBJECTS) for c in others
        )
        if individual or len(events) != 1 or all(column.flag for column in (*events, *censored)):
            return None
        risks = [column for column in risks if not np.any(events[0].values > column.values)]
        if len(risks) != 1 and (len(censored) != 1 or choices.weights or not survey.guessing):
            return None
    counts = [column for column in whole if not _is_grid(column)]
    weights = the_one("weights", events or [c for c in counts if c not in risks], _EVENTS, "the events")
    rest = [column for column in counts if column is not weights]
    if not (risks or censored):
        risks = [column for column in rest if np.all(weights.values <= column.values)]
        censored = [] if risks else rest
    choices = choices.replace(weights=weights.name)
    if risks:
        at_risk = the_one("at_risk", risks, v.AT_RISK, "the numbers at risk")
        choices = choices.replace(layout="periods", at_risk=at_risk.name)
    if censored:
        choices = choices.replace(
            censored_weights=the_one("censored_weights", censored, _CENSORED, "the censored").name
        )
    grids = [column for column in Survey(survey.table, choices).free if column.whole and _is_grid(column)]
    if chosen and not choices.time and len(grids) == 1:
        return choices.replace(time=grids[0].name)
    survey = Survey(survey.table, choices, survey.guessing)
    banded = bands.recognise(survey)
    return banded if isinstance(banded, Choices) else units.recognise(survey)


def _is_grid(column: Column) -> bool:
    """Whether it has each of its values once, and most steps between them are the same."""
    steps = np.diff(np.sort(column.known))
    return bool(len(steps) >= _LEAST_STEPS and steps.min() > 0 and np.isclose(np.median(steps), steps.min()))


def read(reader: ColumnReader) -> Rows:
    """One observation for the events of each row, and one for those who leave it censored."""
    choices, size = reader.choices, len(reader.table)
    rows = read_rows(reader, reader.counts(choices.weights) if choices.weights else np.zeros(size))
    censored = reader.counts(choices.censored_weights) if choices.censored_weights else np.zeros(size)
    at_risk = reader.weights(choices.at_risk) if choices.at_risk else None
    rows = rows.take(usable(rows, reader))
    if at_risk is None:
        return rows.with_censored(censored[rows.source])
    series = _series(reader.table, rows, at_risk[rows.source])
    rows = rows.take(series.order)
    at_risk, censored = at_risk[rows.source], censored[rows.source]
    notes, name = reader.problems.notes, quoted(choices.at_risk or "")
    if choices.weights is None:
        rows = replace(rows, weights=np.append(np.where(series.same, -np.diff(at_risk), 0), 0))
        notes.append(f"Every fall in {name} is taken as events, so only the last are censored.")
    at_risk = _at_the_start(at_risk, rows.weights + censored, series)
    if (wrong := (rows.weights < 0) | (rows.weights + censored > at_risk + 1e-6)).any():
        where = row_list(reader.table.rows[rows.source[wrong]])
        raise DataError(f"The counts in {where} do not agree with {name}. Correct them, or check the roles.")
    unexplained = series.same & (np.abs(np.diff(at_risk) + (rows.weights + censored)[:-1]) > 1e-6)
    if choices.censored_weights and unexplained.any():
        where = row_list(reader.table.rows[rows.source[:-1][unexplained]])
        notes.append(f"After {where}, {name} does not fall by the counts. It is taken as right.")
    if at_risk[0] >= _RADIX and np.log10(at_risk[0]).is_integer():
        notes.append(
            f"If {at_risk[0]:,.0f} is a scale and not a number of lives, the intervals mean nothing."
        )
    if choices.weights is None or _times_begin_periods(Column(reader.table, choices.time[0]), rows, series):
        rows = _as_periods(rows, series, at_risk)
        notes.append(f"Each row's events lie between its {quoted(choices.time[0])} and the next.")
    notes.append(
        f"Read as {counted(len(rows), 'period')}. Whoever leaves {name} without an event is censored."
    )
    return _followed(rows, series, at_risk)


def _series(table: Table, rows: Rows, at_risk: Array) -> Series:
    """The rows by group and time, under the labels that keep the numbers at risk from rising most."""
    starts_again = np.cumsum(np.append(0, np.diff(rows.lower) <= 0))
    labels = [distinct(cells)[1][rows.source] for cells in table.columns.values()]
    ways = [np.zeros(len(rows), np.intp), *(codes for codes in labels if codes.max() < len(rows) / 3)]
    if len(ways) > 2:
        ways.append(ways[1] * len(table) + ways[2])
    series = [Series.of(groups, rows.lower) for groups in ways]
    series = [each for each in series if np.all(each.steps(rows.lower) > 0)]
    if not series:
        return Series.of(starts_again, rows.lower)
    return min(series, key=lambda each: (np.sum(~each.same), np.sum(each.steps(at_risk) > 0)))


def _at_the_start(at_risk: Array, leaving: Array, series: Series) -> Array:
    """The numbers at risk before each row's events. Some tables give those that are left after them."""
    falls = -np.diff(at_risk)[series.same]
    before, after = (np.sum(np.isclose(falls, side[series.same])) for side in (leaving[:-1], leaving[1:]))
    return at_risk + leaving if after > before and after > 0.8 * len(falls) else at_risk


def _times_begin_periods(time: Column, rows: Rows, series: Series) -> bool:
    """Whether the times are ages in a life table, or run from a 0 that has events."""
    if np.any(rows.lower != rows.upper):
        return False
    steps = np.diff(rows.lower)[series.same]
    regular, from_zero = len(steps) > 0 and np.allclose(steps, steps[0]), rows.lower[0] == 0
    if time.words & {"age", "x"}:
        return bool(regular or from_zero)
    return bool(regular and from_zero and rows.weights[0] > 0)


def _as_periods(rows: Rows, series: Series, at_risk: Array) -> Rows:
    """Each row reaches to the next. The last is as long as the one before, or open if all or none fail."""
    last = np.append(~series.same, True)
    upper = np.where(last, 2 * rows.lower - np.roll(rows.lower, 1), np.roll(rows.lower, -1))
    is_open = last & ((rows.weights >= at_risk) | (rows.weights == 0) | (upper <= rows.lower))
    return replace(rows, upper=np.where(is_open, np.inf, upper))


def _followed(rows: Rows, series: Series, at_risk: Array) -> Rows:
    """Match those who enter with those who leave. Any matching has the same likelihood."""
    remaining = at_risk - rows.weights - np.append(np.where(series.same, at_risk[1:], 0), 0)
    both = rows.with_censored(np.maximum(remaining, 0))
    picked: list[Indices] = []
    entries, weights = [], []
    for part in np.split(np.arange(len(rows)), np.flatnonzero(~series.same) + 1):
        first = part[0]
        begins = rows.lower[first] if rows.upper[first] > rows.lower[first] else 0
        entry_times = np.append(max(begins, rows.entry[first]), rows.end[part[:-1]])
        entered = np.cumsum(np.append(at_risk[first], np.maximum(-remaining[part[:-1]], 0)))
        exits = np.column_stack([part, part + len(rows)]).ravel()
        left = np.cumsum(both.weights[exits])
        edges = np.unique(np.round(np.concatenate([[0], entered, left]), 6))
        middles = (edges[1:] + edges[:-1]) / 2
        picked.append(exits[np.searchsorted(left[:-1], middles)])
        entries.append(entry_times[np.searchsorted(entered[:-1], middles)])
        weights.append(np.diff(edges))
    return replace(
        both.take(np.concatenate(picked)), entry=np.concatenate(entries), weights=np.concatenate(weights)
    )


ROLES = (
    *(role for role in bands.ROLES if role not in ("date", *units.DETAILS)),
    "at_risk",
    "censored_weights",
)
LAYOUT = Layout("periods", "Counts for each period", ROLES, recognise, read)
