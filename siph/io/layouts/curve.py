"""Points of a survival curve. They hold no lifetimes, so the table is refused."""

from __future__ import annotations

from typing import NoReturn

import numpy as np

from siph.arrays import Indices
from siph.errors import DataError
from siph.io.layouts.layout import Layout, layout_doubt
from siph.io.layouts.series import Series, groupings, numbers
from siph.io.meaning import vocabulary as v
from siph.io.meaning.doubt import Doubt
from siph.io.meaning.survey import Column, Survey, status_columns
from siph.io.questions import quoted

_LEAST_POINTS = 5
_NOISE = 0.05  # the share of its fall by which a curve that was traced from a picture may also rise
_NEEDED = (
    "A curve does not say how many units it rests on or when they were censored, so it cannot be fitted. "
    "Give one row for each unit, or the numbers at risk and of events at each time. "
    "If each row is a unit after all, choose the layout “units”."
)


def recognise(survey: Survey) -> Doubt | None:
    """A chance that falls from 1, or rises from 0, as the time goes on."""
    if survey.choices.layout == "curve":
        refuse()
    possible = numbers(survey)
    chances = [c for c in possible if len(c.levels) >= _LEAST_POINTS and _scale(c) and not c.blank.any()]
    if not chances or status_columns(survey.free, survey.table.named):
        return None
    unlabelled = [column for column in possible if not column.words & (v.LABELS - v.STEPS)]
    times = sorted(survey.candidates("time", unlabelled), key=lambda column: column.identifier)
    for groups in groupings(survey):
        for chance, time in ((chance, time) for chance in chances for time in times if chance is not time):
            if (series := _as_curve(groups, time, chance)) is None:
                continue
            first = series.order[0]
            at_the_origin = time.values[first] <= 0.01 * np.median(time.known)
            whole = (
                min(chance.values[first] / _scale(chance), 1 - chance.values[first] / _scale(chance)) < 0.005
            )
            steps = np.abs(series.steps(chance.values))
            # Ranks, as beside the points of a probability plot, move by one step for each unit.
            ranks = np.mean(np.abs(steps - np.median(steps)) <= 0.1 * np.median(steps)) > 0.8
            if ranks and time.values[first] > 0:
                continue
            finding = f"{quoted(time.name)} and {quoted(chance.name)}"
            if survey.guessing and ((at_the_origin and whole) or chance.words & v.CHANCES):
                raise DataError(f"{finding} are points of a survival curve (layout “curve”). {_NEEDED}")
            sentence = f"{finding} could be points of a survival curve, which are no lifetimes."
            return layout_doubt(chance, sentence, {"curve": "They are points of a curve"}, "possible")
    return None


def _scale(column: Column) -> float:
    """1 for a chance, 100 for one in per cent, and 0 for any other column."""
    top = column.known.max()
    if top <= 1.01:
        return 1
    return 100 if top <= 101 and (top >= 99.5 or column.words & v.CHANCES) and not column.runs else 0


def _as_curve(groups: Indices, time: Column, chance: Column) -> Series | None:
    """The rows in order, if the chance moves one way with the time, and is not the time in other units."""
    if time.blank.any() or len(time.levels) < _LEAST_POINTS or np.isnan(time.values + chance.values).any():
        return None
    if abs(np.corrcoef(time.values, chance.values)[0, 1]) > 0.9995:
        return None
    for sign in (-1, 1) if _scale(chance) == 1 else (-1,):
        series = Series.of(groups, time.values, sign * chance.values)
        steps = sign * series.steps(chance.values)
        moving = np.sum(series.steps(time.values) > 0) >= max(_LEAST_POINTS - 1, len(groups) / 3)
        if moving and -steps[steps < 0].sum() < _NOISE * steps.sum():
            return series
    return None


def refuse(*_: object) -> NoReturn:
    """Say what is needed in place of a curve."""
    raise DataError(f"The table holds points of a survival curve. {_NEEDED}")


LAYOUT = Layout("curve", "Points of a curve", ("time",), recognise, refuse)
