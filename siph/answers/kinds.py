"""The figures that can be asked of a curve, and the numbers that each takes."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from siph.answers import year_kinds
from siph.answers.curves import Curve
from siph.arrays import Reals
from siph.errors import ModelError

PERCENTAGES = ("level", "rate")
MAY_BE_INFINITE = ("width", "limit", "end", "annual limit")
_MAY_BE_ZERO = ("attachment", "reached", "value", "start", "rate", "annual deductible")
_LARGEST = 1e200


class Kind(NamedTuple):
    """One sort of question.

    Attributes:
        form: How it is written, with a place for each number.
        inputs: What each number is called. Those in `PERCENTAGES` are written as such.
        measure: The figure, from a population and the numbers.
        is_share: Whether the figure is a probability.
        is_count: Whether its interval is for a count that is yet to be seen, of which it is the mean.
    """

    form: str
    inputs: tuple[str, ...]
    measure: Callable[..., Reals]
    is_share: bool = False
    is_count: bool = False


def _ratio(above: Reals, below: Reals) -> Reals:
    """Infinite if only `below` is 0, and NaN if both are."""
    return np.divide(above, below)


def _tvar(law: Curve, level: float) -> Reals:
    quantile = law.isf(1 - level)
    return np.where(quantile < math.inf, quantile + law.area(quantile, math.inf) / (1 - level), quantile)


def _median_excess(law: Curve, age: float) -> Reals:
    reached = law.sf(age)
    return np.where(reached > 0, law.isf(reached / 2) - age, math.nan)


KINDS = {
    "quantile": Kind("quantile {}", ("level",), lambda law, p: law.isf(1 - p)),
    "tvar": Kind("tvar {}", ("level",), _tvar),
    "return_level": Kind(
        "return level {} years at {} a year",
        ("years", "events a year"),
        lambda law, years, rate: law.isf(1 / (years * rate)),
    ),
    "beyond": Kind("beyond {}", ("value",), lambda law, y: law.sf(y), is_share=True),
    "probability_by": Kind("probability by {}", ("value",), lambda law, y: law.cdf(y), is_share=True),
    "hazard": Kind("hazard {}", ("time",), lambda law, y: law.hazard(y)),
    "return_period": Kind(
        "return period {} at {} a year",
        ("value", "events a year"),
        lambda law, y, rate: _ratio(1, law.sf(y) * rate),
    ),
    "mean": Kind("mean", (), lambda law: law.area(0, math.inf)),
    "limited_mean": Kind("limited mean {}", ("limit",), lambda law, limit: law.area(0, limit)),
    "mean_between": Kind(
        "restricted mean from {} to {}", ("start", "end"), lambda law, start, end: law.area(start, end)
    ),
    "discounted_mean": Kind(
        "discounted mean at {} per {} to {}",
        ("rate", "period", "limit"),
        lambda law, rate, period, limit: (
            law.discounted(math.log1p(rate) / period, limit) if rate else law.area(0, limit)
        ),
    ),
    "layer": Kind(
        "layer {} xs {}", ("width", "attachment"), lambda law, width, start: law.area(start, start + width)
    ),
    "ilf": Kind(
        "ilf {} over {}",
        ("limit", "basic limit"),
        lambda law, limit, basic: _ratio(law.area(0, limit), law.area(0, basic)),
    ),
    "mean_excess": Kind(
        "mean excess {}", ("reached",), lambda law, age: _ratio(law.area(age, math.inf), law.sf(age))
    ),
    "median_excess": Kind("median excess {}", ("reached",), _median_excess),
    "conditional": Kind(
        "conditional {} after {}",
        ("further", "reached"),
        lambda law, further, age: _ratio(law.sf(age + further), law.sf(age)),
        is_share=True,
    ),
    "failures": Kind("failures {}", ("further",), lambda law, span: law.failures(span)),
    "failure_count": Kind(
        "predicted failures {}", ("further",), lambda law, span: law.failures(span), is_count=True
    ),
}


# Those that can be asked of a year's total.
OF_A_TOTAL = (
    *("quantile", "tvar", "mean", "beyond", "probability_by", "hazard", "limited_mean", "mean_between"),
    *("ilf", "mean_excess", "median_excess", "conditional"),
)
_LAYER = "annual layer {} xs {} limit {} deductible {}"
# These are measured on a `Year`, and not on a curve.
YEAR_KINDS = {
    "annual_layer": Kind(_LAYER, year_kinds.LAYER_INPUTS, year_kinds.layer_cost),
    "layer_hit": Kind(f"chance of hitting {_LAYER}", year_kinds.LAYER_INPUTS, year_kinds.chance_hit, True),
    "layer_used_up": Kind(
        f"chance of using up {_LAYER}", year_kinds.LAYER_INPUTS, year_kinds.chance_used_up, True
    ),
    "rate_on_line": Kind(f"rate on line of {_LAYER}", year_kinds.LAYER_INPUTS, year_kinds.rate_on_line, True),
    "count": Kind("losses a year above {}", ("value",), lambda year, y: year.count_above(y)),
    "loss_level": Kind("return level {} years", ("years",), lambda year, years: year.level(1 / years)),
    "loss_period": Kind("return period {}", ("value",), lambda year, y: _ratio(1, year.count_above(y))),
    "total_period": Kind(
        "annual return period {}", ("value",), lambda year, y: _ratio(1, year.total().sf(y))
    ),
}


def _needs_a_fit(*_: object) -> Reals:
    raise ModelError("This figure takes more than one curve. Ask it with siph.answer.")


# These are about the hazards that add up to the curve: see `siph.answers.hazards`.
HAZARD_KINDS = {
    "cause_share": Kind("share by {}", ("limit",), _needs_a_fit, is_share=True),
    "relative_survival": Kind("relative survival {}", ("value",), _needs_a_fit, is_share=True),
    "years_lost": Kind("life years lost to {}", ("limit",), _needs_a_fit),
    "cured_share": Kind("cured share", (), _needs_a_fit, is_share=True),
}
ALL_KINDS = KINDS | YEAR_KINDS | HAZARD_KINDS


def takes(kind: str) -> str:
    """Such as "takes two numbers"."""
    counts = ("no number", "one number", "two numbers", "three numbers", "four numbers")
    return "takes " + counts[len(ALL_KINDS[kind].inputs)]


def checked_numbers(kind: str, numbers: Sequence[float]) -> tuple[float, ...]:
    """The numbers without the noise in their last digits, or a `ModelError` if they make no such question."""
    if kind not in ALL_KINDS:
        raise ModelError(f"There is no question {kind!r:.40}. Choose from: {', '.join(ALL_KINDS)}.")
    inputs = ALL_KINDS[kind].inputs
    if len(numbers) != len(inputs):
        form = ALL_KINDS[kind].form.format(*(name.upper().replace(" ", "_") for name in inputs))
        raise ModelError(f"This question {takes(kind)}. Write it as: {form}.")
    numbers = tuple(float(f"{float(one):.15g}") for one in numbers)
    for name, value in zip(inputs, numbers, strict=True):
        if name == "level" and not 0 < value < 1:
            raise ModelError(f"The level is {100 * value:g}%. Use one above 0% and below 100%.")
        if name == "rate" and not (value == 0 or 1e-9 <= value <= 1):
            raise ModelError(f"The rate is {100 * value:g}%. Use 0%, or one from 0.0000001% to 100%.")
        if name == "period" and not 1e-12 <= value <= 1e12:
            raise ModelError(f"The rate's period is {value:g}. Use one from 1e-12 to 1e12.")
        large_enough = value >= 0 if name in _MAY_BE_ZERO else value > 0
        if not (large_enough and (value < _LARGEST or name in MAY_BE_INFINITE)):
            least = "of 0 or more" if name in _MAY_BE_ZERO else "above 0"
            raise ModelError(f"'{name.capitalize()}' is {value:g}. Use a finite number {least}.")
    if kind == "return_level" and math.prod(numbers) <= 1:
        raise ModelError("That period holds at most one event. Use more years, or more events a year.")
    if kind == "mean_between" and numbers[0] >= numbers[1]:
        raise ModelError(f"The end is {numbers[1]:g}. Use one after the start, {numbers[0]:g}.")
    if kind == "layer_used_up" and math.isinf(numbers[2]):
        raise ModelError("A layer without an annual limit is never used up. Give one, or its reinstatements.")
    if kind == "rate_on_line" and math.isinf(min(numbers[0], numbers[2])):
        raise ModelError("A layer without any limit has no rate on line. Give its width.")
    return numbers
