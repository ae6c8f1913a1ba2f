"""What a reader sees first: one short headline, and the main figure as a card."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from siph.data.lifetimes import Lifetimes
from siph.data.units import HOURS_IN
from siph.report.answers import BEYOND, DIFFERENCE, UNDETERMINED, figure_of, interval_of, observed
from siph.report.rounding import Rounded

if TYPE_CHECKING:
    from siph.answers import Answer, Answers

_MOST_FIGURES = 4
_MOST_NAMED = 3
# The kinds of question whose answer is on the scale of the data. Between groups, a mean's is the life gained.
_MEANS = ("mean", "limited_mean", "mean_between", "discounted_mean")
_TIMES = (*_MEANS, "quantile", "tvar", "layer", "mean_excess", "median_excess", "years_lost")
_UP_TO_A_TIME = ("limited_mean", "mean_between", "beyond", "probability_by", "relative_survival")
# What follows is a consequence of the finding, or another finding.
_END_OF_FINDING = re.compile(r"[.:]$|\. |, so |: (?=the mean)")


class Figure(NamedTuple):
    """One figure of a card, with its interval and what the data alone say. `exact` has more digits."""

    whose: str
    value: str
    interval: str
    beside: str
    exact: str = ""


class Card(NamedTuple):
    """A title and its figures, the main one first. `more` counts those that found no room."""

    title: str
    figures: Sequence[Figure]
    more: int = 0


def short_headline(headline: Sequence[str], data: Lifetimes, found: Answers | None = None) -> str:
    """How the groups differ in the main figure, or else the first finding of a fit's `headline`."""
    if found and (compared := _comparison(found, data)):
        return compared
    first = headline[0]
    if first.endswith(":"):  # a line for each group follows
        first = f"{first} {headline[1]}"
    return _END_OF_FINDING.split(first, maxsplit=1)[0] + "."


def answer_card(found: Answers, data: Lifetimes) -> Card:
    """The first question's answer: for all the rows, or for each group, after the difference of two."""
    rows = _main_rows(found)
    groups = [row for row in rows if row.group and not row.contrast]
    title = _title(found, (groups or rows)[0], data)
    if not groups and rows[0].population == found.population:  # the title names any other
        title += f", for {found.population}"
    if data.calendar and data.calendar.trend:
        title += f", in the money of {data.calendar.money_of:g}"
    if not groups:
        return Card(title, [_figure(rows[0], "", found)])
    name, figures = groups[0].group.partition(" = ")[0], []
    for row in (row for row in rows if row.contrast == DIFFERENCE and len(groups) == 2):
        figures.append(_figure(row, _level(row.whose, name) + _in_years(row, data.unit), found))
    figures += [_figure(row, _level(row.whose, name), found) for row in groups]
    return Card(title, figures[:_MOST_FIGURES], len(figures[_MOST_FIGURES:]))


def is_beyond_the_data(found: Answers) -> bool:
    """Whether the main figure rests on the model alone, for all the rows or for any group."""
    return any(row.beyond_data for row in _main_rows(found) if not row.contrast)


def _main_rows(found: Answers) -> list[Answer]:
    return [row for row in found if row.question == found[0].question]


def _title(found: Answers, row: Answer, data: Lifetimes) -> str:
    """With the unit of any time that it ends in, or that the answer is."""
    title, question = found.title(row), row.question
    if data.unit not in HOURS_IN or question.annual:
        return title
    if question.kind in _UP_TO_A_TIME and title[-1].isdigit() and not question.without:
        return f"{title} {data.unit}"
    return f"{title}, in {data.unit}" if question.kind in _TIMES else title


def _in_years(row: Answer, unit: str) -> str:
    """A gain in life, if the data have another unit."""
    if row.question.kind not in _MEANS or unit not in HOURS_IN or unit == "years" or not row.determined:
        return ""
    factor = HOURS_IN[unit] / HOURS_IN["years"]
    return f" · in years, {Rounded(factor * row.value, factor * row.low, factor * row.high)}"


def _figure(row: Answer, whose: str, found: Answers) -> Figure:
    beside = BEYOND.capitalize() if row.beyond_data else f"{found.source}: {observed(row)}"
    interval = "" if math.isnan(row.low) else interval_of(row)
    if not row.determined:  # a number would pass for an answer
        return Figure(whose, UNDETERMINED.capitalize(), interval, beside)
    exact = f"{row.value:,.7g}" if abs(row.value) < 1e7 else f"{row.value:,.0f}"
    return Figure(whose, figure_of(row), interval, beside, exact if math.isfinite(row.value) else "")


def _level(whose: str, name: str) -> str:
    """A group without its covariate's name, unless it is only a code."""
    level = whose.removeprefix(f"{name} = ")
    return level if level[:1].isalpha() and len(level.partition(" minus ")[0]) > 1 else whose


def _comparison(found: Answers, data: Lifetimes) -> str:
    rows = [row for row in _main_rows(found) if row.contrast == DIFFERENCE and not math.isnan(row.low)]
    if not rows or not all(row.determined for row in rows):
        return ""
    name, title = rows[0].against.partition(" = ")[0], _title(found, rows[0], data)
    sides = {
        "higher": [_level(row.group, name) for row in rows if row.low > 0],
        "lower": [_level(row.group, name) for row in rows if row.high < 0],
    }
    clear = [f"{side} for {_listed(groups)}" for side, groups in sides.items() if groups]
    first = _level(rows[0].against, name)
    if clear:
        return f"{title}: {' and '.join(clear)} than for {first}."
    others = _level(rows[0].group, name) if len(rows) == 1 else "any other group"
    return f"{title}: no clear difference between {first} and {others}."


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names) if len(names) <= _MOST_NAMED else f"{len(names)} groups"
