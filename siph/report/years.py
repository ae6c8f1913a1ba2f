"""The words for a year of losses: its questions, its count, and what its figures leave out."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from siph.io import counted
from siph.report.numbers import number

if TYPE_CHECKING:
    from siph.answers.annual.counting import Counts
    from siph.answers.questions import Question

UNDERSTATED = (
    "The data alone are the years as listed. They lack what a higher threshold or deductible hid, and take "
    "censored losses as they stand, so where that matters they have no interval."
)
PRICE = (
    "A layer's cost is its expected loss, without loading, expenses or reinstatement premiums. The rate on "
    "line is that cost over the most that it pays for one loss."
)
CLUSTERS = "A year's losses are taken as independent. If clusters come in one year, bad years are worse."
_MOST_NAMED = 4

# For each kind, its name in a list, its title and its meaning. {layer} is the layer with its annual terms.
_WORDS = {
    "annual_layer": (
        "Annual layer",
        "Layer {layer}, cost a year",
        "the expected cost a year of the part of each loss between {1} and {top}{terms}",
    ),
    "layer_hit": (
        "Chance that a layer is hit",
        "Layer {layer}, chance that it is hit",
        "the chance that the layer from {1} to {top} pays anything in a year{terms}",
    ),
    "layer_used_up": (
        "Chance that a layer is used up",
        "Layer {layer}, chance that it is used up",
        "the chance that the layer from {1} to {top} is used up in a year{terms}",
    ),
    "rate_on_line": (
        "Rate on line",
        "Layer {layer}, rate on line",
        "the expected cost a year of the layer from {1} to {top}, as a share of its width{terms}",
    ),
    "count": ("Losses a year", "Losses a year above {0}", "the mean number of losses a year above {0}"),
    "loss_level": (
        "Return level of one loss",
        "{n0}-year return level",
        "the amount that one loss exceeds once in {n0} years on average",
    ),
    "loss_period": (
        "Return period of one loss",
        "Years between losses above {0}",
        "the mean number of years between losses above {0}",
    ),
    "total_period": (
        "Return period of a year's total",
        "Years between annual totals above {0}",
        "the mean number of years between totals above {0}",
    ),
    "quantile": (
        "Annual VaR",
        "Annual VaR {level}",
        "the total of the losses that {level} of years stay within",
    ),
    "tvar": ("Annual TVaR", "Annual TVaR {level}", "the mean total of the worst {rest} of years"),
    "mean": ("Annual mean", "Annual mean", "the mean of a year's total"),
    "beyond": (
        "Chance that a year's total exceeds an amount",
        "Chance of an annual total above {0}",
        "the chance that a year's total exceeds {0}",
    ),
    "probability_by": (
        "Chance that a year's total is within an amount",
        "Chance of an annual total of at most {0}",
        "the chance that a year's total is at most {0}",
    ),
    "hazard": (
        "Hazard of a year's total",
        "Hazard of the annual total at {0}",
        "the rate at which annual totals that reach {0} end there",
    ),
    "limited_mean": (
        "Annual limited expected value",
        "Annual total capped at {0}",
        "the mean of a year's total when it is capped at {0}",
    ),
    "mean_between": (
        "Stop loss, between two totals",
        "Stop loss from {0} to {1}, cost a year",
        "the part of a year's total between {0} and {1}, on average",
    ),
    "ilf": (
        "Increased limit factor of a year's total",
        "Annual increased limit factor, {0} over {1}",
        "the mean of a year's total capped at {0}, divided by that capped at {1}",
    ),
    "mean_excess": (
        "Mean excess of a year's total",
        "Mean excess of the annual total over {0}",
        "the mean amount by which annual totals above {0} exceed it",
    ),
    "median_excess": (
        "Median excess of a year's total",
        "Median excess of the annual total over {0}",
        "the median amount by which annual totals above {0} exceed it",
    ),
    "conditional": (
        "Chance that a stop loss is exhausted",
        "Chance of {0} more in a year, once above {1}",
        "the chance that an annual total above {1} exceeds {top}",
    ),
}


def year_kind_name(kind: str) -> str:
    """What this kind of annual question is called."""
    return _WORDS[kind][0]


def year_title(question: Question, written: Callable[[float], str]) -> str:
    """Such as "Annual VaR 99.5%". `written` gives an amount's text."""
    given = "" if question.per_year is None else f", at {question.per_year:,.12g} a year"
    return _filled(_WORDS[question.kind][1], question, written) + given


def year_meaning(question: Question, written: Callable[[float], str]) -> str:
    """Such as "the chance that a year's total exceeds 5m"."""
    given = "" if question.per_year is None else f", with {question.per_year:,.12g} losses a year"
    return _filled(_WORDS[question.kind][2], question, written) + given


def count_note(group: str, counts: Counts, start: float, part: float) -> str:
    """The number a year, its law, and any trend. These losses are this `part` of all the rows."""
    rate, size = counts.frequency
    listed, years = float(counts.listed.sum()), counts.calendar.length
    note = f"For {group}, " if group else ""
    losses = "1 loss" if listed == 1 else f"{number(listed, 8)} losses"
    note += f"{losses} in {counted(round(years, 2), 'year')}: {number(listed / years, 4)} a year"
    if not math.isclose(rate, listed / years, rel_tol=1e-3):
        above = f" above {number(start, 6)}" if start else ""
        note += f", or {number(rate, 4)}{above} with those that a threshold or deductible hid"
    if math.isfinite(size):
        note += (
            f". The years vary more than Poisson counts do, so the count is negative binomial, with "
            f"{number(1 + rate / size, 2)} times the variance."
        )
    elif counts.too_regular:
        note += ". The count is taken as Poisson, but the years vary less: check that every loss is listed."
    elif len(counts.listed) < 3:
        note += ". The count is taken as Poisson, since it takes three dated years to see how they vary."
    else:
        note += ". The count is Poisson, since the years vary no more than that allows."
    if drift := counts.drift():
        last = number(rate * drift.last, 3)
        note += (
            f" The counts {'rise' if drift.change > 0 else 'fall'} by {number(100 * abs(drift.change), 2)}% "
            f"a year, which puts the last year at {last}. The figures are for the average year: allow for "
            f"any inflation, or add “at {number(rate * drift.last / part, 3)} a year” to a question."
        )
    return note


def given_note(has_groups: bool) -> str:
    """On a number a year that the user gave."""
    shared = " The groups share it as they share the rows." if has_groups else ""
    return f"A number a year that a question gives is taken as the known mean of a Poisson count.{shared}"


def threshold_note(start: float) -> str:
    """On the losses that annual figures leave out."""
    return f"Annual figures count only the losses above {number(start, 6)}, each in full."


def below_note(start: float, titles: Sequence[str]) -> str:
    """On figures that those losses would add to."""
    names = "; ".join(titles[:_MOST_NAMED]) + (" and more" if titles[_MOST_NAMED:] else "")
    return f"{threshold_note(start)} Smaller ones would add to these, which are therefore too low: {names}."


def _filled(text: str, question: Question, written: Callable[[float], str]) -> str:
    numbers = question.numbers
    first, layer, terms = numbers[0] if numbers else 0.0, "", []
    if len(numbers) == 4:
        width, attachment, limit, deductible = numbers
        terms += [f"annual limit {written(limit)}"] if math.isfinite(limit) else []
        terms += [f"annual deductible {written(deductible)}"] if deductible else []
        layer = ", ".join([f"{written(width)} xs {written(attachment)}", *terms])
    if question.kind == "count" and not first:
        text = text.removesuffix(" above {0}")
    return text.format(
        *map(written, numbers),
        n0=f"{first:,.12g}",
        level=f"{100 * first:.10g}%",
        rest=f"{100 * (1 - first):.8g}%",
        top=written(sum(numbers[:2])),
        layer=layer,
        terms=f", with {' and '.join(terms)}" if terms else "",
    )
