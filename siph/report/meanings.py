"""What a question asks, in plain words, so that a user sees how it was understood."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from siph.report.wording import MEMBERS, amount, short_amount
from siph.report.years import year_meaning

if TYPE_CHECKING:
    from siph.answers.questions import Question

# For each kind, the words for losses and then those for lifetimes, if they differ. {0} and {1} are the
# question's numbers as amounts, {total} is their sum, and {n0} and {n1} are the same without a unit.
_MEANINGS = {
    "quantile": ("the amount that {level} of losses do not exceed", "the time by which {level} {have_ended}"),
    "tvar": ("the mean of the largest {rest} of losses", "the mean lifetime of the {rest} that last longest"),
    "return_level": ("the value exceeded once in {n0} years on average, with {n1} events a year",),
    "beyond": ("the chance that a loss exceeds {0}", "the chance of lasting beyond {0}"),
    "probability_by": ("the chance that a loss is at most {0}", "the chance of {event} by {0}"),
    "hazard": (
        "the rate at which losses that reach {0} end there",
        "the rate of {events} {per_unit} at {0}, among the {members} that last until then",
    ),
    "return_period": ("the mean number of years between values above {0}, with {n1} events a year",),
    "mean": ("the mean loss", "the mean time to {event}"),
    "limited_mean": ("the mean loss when each is capped at {0}", "the mean time lived up to {0}"),
    "mean_between": (
        "the part of each loss between {0} and {1}, on average",
        "the mean time lived between {0} and {1}, over all {members}",
    ),
    "discounted_mean": ("the mean time lived up to {2}, discounted by {level} every {1}",),
    "layer": (
        "the part of each loss between {1} and {total}, on average",
        "the mean time lived between {1} and {total}, over all {members}",
    ),
    "ilf": (
        "the mean loss capped at {0}, divided by the mean loss capped at {1}",
        "the mean time lived up to {0}, divided by that up to {1}",
    ),
    "mean_excess": (
        "the mean amount by which losses above {0} exceed it",
        "the mean time left to the {members} that reach {0}",
    ),
    "median_excess": (
        "the median amount by which losses above {0} exceed it",
        "the median time left to the {members} that reach {0}",
    ),
    "conditional": (
        "the chance that a loss above {1} exceeds {total}",
        "the chance of lasting a further {0}, to {total}, having reached {1}",
    ),
    "failures": ("the expected number of {events} among the survivors in their next {0}",),
    "failure_count": (
        "the number of {events} among the survivors in their next {0}, with a prediction interval",
    ),
    "cause_share": ("the share of all {members} that {have_ended} from {cause} up to {0}",),
    "relative_survival": (
        "survival to {0}, divided by that of people of the same ages in the mortality table",
    ),
    "years_lost": (
        "the years of life lost up to {0}, against people of the same ages in the mortality table",
    ),
    "cured_share": ("the share that the model itself never ends, whatever else they die of",),
}
_ENDLESS = {
    " between {0} and no limit": " beyond {0}",
    " up to no limit": "",
    " when each is capped at no limit": "",
    " capped at no limit": "",
}


def meaning(question: Question, field: str, unit: str = "", in_full: bool = False) -> str:
    """Such as "the part of each loss between 5m and 10m, on average".

    `unit` is the data's. With `in_full`, 5m is written 5,000,000.
    """
    numbers, is_loss = question.numbers, field == "losses"

    def written(value: float) -> str:
        if math.isinf(value):
            return "no limit"
        if unit:
            return f"{amount(float(f'{value:.8g}'))} {unit.removesuffix('s') if value == 1 else unit}"
        return short_amount(value) if is_loss and not in_full else amount(value)

    if question.annual:
        return year_meaning(question, written)
    first, failing = numbers[0] if numbers else 0.0, field == "reliability"
    words = _MEANINGS[question.kind][0 if is_loss else -1].format(
        *map(written, numbers),
        **{f"n{place}": amount(value) for place, value in enumerate(numbers)},
        total=written(sum(numbers)),
        level=f"{100 * first:.10g}%",
        rest=f"{100 * (1 - first):.8g}%",
        cause=question.cause or "each cause",
        members=MEMBERS[field],
        have_ended="have failed" if failing else "have had the event",
        event="failure" if failing else "the event",
        events="failures" if failing else "events",
        per_unit=f"per {unit.removesuffix('s') or 'unit of time'}",
    )
    start = written(numbers[question.kind == "layer"]) if numbers else ""
    for long, short in _ENDLESS.items():
        words = words.replace(long.format(start), short.format(start))
    if question.without:
        words += f", with {' and '.join(question.without)} removed"
    return words.replace(" every 1 ", " every ") if unit else words
