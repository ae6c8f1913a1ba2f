"""What can be asked of a distribution, and how a question is written and read as text."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from siph.answers.curves import Curve
from siph.answers.phrases import Number, read_phrase
from siph.arrays import Reals
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import Empirical, empirical, round_width
from siph.errors import ModelError
from siph.report.wording import field_of

MAX_QUESTIONS = 60


class Kind(NamedTuple):
    """One sort of question.

    Attributes:
        form: How it is written, with a place for each number.
        inputs: What each number is called. One called "level" is a probability.
        measure: The figure, from a population and the numbers.
        names: Other words for it.
        is_share: Whether the figure is a probability.
    """

    form: str
    inputs: tuple[str, ...]
    measure: Callable[..., Reals]
    names: tuple[str, ...] = ()
    is_share: bool = False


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
    "quantile": Kind("quantile {}", ("level",), lambda law, p: law.isf(1 - p), ("var", "value at risk", "b")),
    "tvar": Kind("tvar {}", ("level",), _tvar, ("expected shortfall", "es", "cte")),
    "return_level": Kind(
        "return level {} years at {} a year",
        ("years", "events a year"),
        lambda law, years, rate: law.isf(1 / (years * rate)),
    ),
    "beyond": Kind(
        "beyond {}", ("value",), lambda law, y: law.sf(y), ("exceedance", "survival", "reliability"), True
    ),
    "return_period": Kind(
        "return period {} at {} a year",
        ("value", "events a year"),
        lambda law, y, rate: _ratio(1, law.sf(y) * rate),
    ),
    "mean": Kind(
        "mean",
        (),
        lambda law: law.area(0, math.inf),
        ("mttf", "mean life", "mean loss", "mean survival", "mean time to failure"),
    ),
    "limited_mean": Kind(
        "limited mean {}",
        ("limit",),
        lambda law, limit: law.area(0, limit),
        ("restricted mean", "restricted mean survival", "rmst", "lev", "limited expected value"),
    ),
    "layer": Kind(
        "layer {} xs {}",
        ("width", "attachment"),
        lambda law, width, start: law.area(start, start + width),
        ("xs",),
    ),
    "ilf": Kind(
        "ilf {} over {}",
        ("limit", "basic limit"),
        lambda law, limit, basic: _ratio(law.area(0, limit), law.area(0, basic)),
        ("increased limit factor",),
    ),
    "mean_excess": Kind(
        "mean excess {}",
        ("reached",),
        lambda law, age: _ratio(law.area(age, math.inf), law.sf(age)),
        ("remaining life", "mean residual life", "residual"),
    ),
    "median_excess": Kind(
        "median excess {}",
        ("reached",),
        _median_excess,
        ("median remaining life", "median residual life"),
    ),
    "conditional": Kind(
        "conditional {} after {}",
        ("further", "reached"),
        lambda law, further, age: _ratio(law.sf(age + further), law.sf(age)),
        ("conditional reliability", "conditional survival"),
        True,
    ),
    "failures": Kind("failures {}", ("further",), lambda law, span: law.failures(span), ("events",)),
}
_BY_WORD = {word: name for name, kind in KINDS.items() for word in (name.replace("_", " "), *kind.names)}
_MEDIANS = ("median", "median life", "median loss", "median survival", "median survival time")
_MAY_BE_ZERO, _MAY_BE_INFINITE = ("attachment", "reached", "value"), ("width", "limit")


@dataclass(frozen=True)
class Question:
    """A figure to ask of a fit: its `kind`, and `numbers` in the user's own amounts.

    Examples:
        >>> Question.parse("layer 2m xs 500,000")
        Question(kind='layer', numbers=(2000000.0, 500000.0))
        >>> str(Question.parse("B10"))
        'quantile 10%'
    """

    kind: str
    numbers: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise ModelError(f"There is no question {self.kind!r:.40}. Choose from: {', '.join(KINDS)}.")
        inputs = KINDS[self.kind].inputs
        if len(self.numbers) != len(inputs):
            form = KINDS[self.kind].form.format(*(name.upper().replace(" ", "_") for name in inputs))
            count = ("no number", "one number", "two numbers")[len(inputs)]
            raise ModelError(f"This question takes {count}. Write it as: {form}.")
        object.__setattr__(self, "numbers", tuple(float(f"{float(one):.15g}") for one in self.numbers))
        for name, value in zip(inputs, self.numbers, strict=True):
            if name == "level" and not 0 < value < 1:
                raise ModelError(f"The level is {100 * value:g}%. Use one above 0% and below 100%.")
            large_enough = value >= 0 if name in _MAY_BE_ZERO else value > 0
            if not (large_enough and (value < 1e200 or name in _MAY_BE_INFINITE)):
                least = "of 0 or more" if name in _MAY_BE_ZERO else "above 0"
                raise ModelError(f"'{name.capitalize()}' is {value:g}. Use a finite number {least}.")
        if self.kind == "return_level" and math.prod(self.numbers) <= 1:
            raise ModelError("That period holds at most one event. Use more years, or more events a year.")

    def __str__(self) -> str:
        kind = KINDS[self.kind]
        pairs = zip(kind.inputs, self.numbers, strict=True)
        return kind.form.format(
            *(f"{100 * x:.13g}%" if name == "level" else f"{x:.15g}" for name, x in pairs)
        )

    @classmethod
    def parse(cls, text: object, unit: str = "") -> Question:
        """Read a name and its numbers, such as "VaR 99.5%", "5-year survival", "B10" or "layer 50 xs 50".

        A time that is written with a unit is converted to `unit`, the data's, and refused without one.
        """
        if isinstance(text, Question):
            return text
        name, typed = read_phrase(str(text))
        if name in _MEDIANS and not typed:
            return cls("quantile", (0.5,))
        name = "quantile" if name in ("in", "in loss") else name
        if name not in _BY_WORD:
            raise ModelError(
                f"{text!r:.60} is not a question that siph knows. Write one like 'VaR 99.5%', "
                f"'layer 50 xs 50', 'survival 5', 'restricted mean 5' or 'B10'. The kinds are: "
                f"{', '.join(KINDS).replace('_', ' ')}."
            )
        kind = _BY_WORD[name]
        if KINDS[kind].inputs == ("level",):
            return cls(kind, _level(typed, name))
        wanted = chain(("years" if one == "years" else unit for one in KINDS[kind].inputs), repeat(unit))
        return cls(kind, tuple(map(Number.in_unit, typed, wanted)))

    @property
    def is_share(self) -> bool:
        """Whether the answer is a probability."""
        return KINDS[self.kind].is_share

    def measure(self, law: Curve) -> float:
        """The figure for a population, which has `sf`, `isf`, `area` and `failures`."""
        return float(self.figures(law))

    def figures(self, curves: Curve) -> Reals:
        """The figure for each of a table's curves."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return KINDS[self.kind].measure(curves, *self.numbers)


def _level(typed: list[Number], name: str) -> tuple[float, ...]:
    """A level may be written 0.995, 99.5, 99.5% or "1 in 200"."""
    if any(one.unit for one in typed):
        raise ModelError(
            "A level is a share of the values, not of years. For once in 200 years, give the events a year "
            "too: 'return level 200 years at 20 a year'."
        )
    if len(typed) == 2 and typed[0].value == 1 and typed[1].value > 1:
        return (1 - 1 / typed[1].value,)
    return tuple(one.value / (100 if one.bare and (name[0] == "b" or one.value > 1) else 1) for one in typed)


def usual_questions(
    data: Lifetimes, field: str | None = None, seen: Empirical | None = None
) -> list[Question]:
    """What people of this field ask of one lifetime, the main figure first. `seen` is its curve."""
    seen, field = empirical(data) if seen is None else seen, field_of(data, field)
    first, last = seen.start + data.threshold, seen.end + data.threshold
    if field == "losses":
        levels = [Question("quantile", (level,)) for level in (0.999, 0.995, 0.99, 0.9, 0.5)]
        top = round_width(last)
        beyond = [Question("beyond", (top * factor,)) for factor in (0.1, 1, 10) if top * factor > first]
        return [*levels, Question("tvar", (0.99,)), Question("mean"), *beyond]
    step = round_width((last - first or last) / 5)
    half, most = (step * max(math.floor((first + share * (last - first)) / step), 1) for share in (0.5, 0.95))
    values = dict.fromkeys([half, most, step * math.ceil((first + 2 * (last - first)) / step)])
    beyond = [Question("beyond", (value,)) for value in values]
    if field == "reliability":
        lives = [Question("quantile", (level,)) for level in (0.1, 0.01, 0.5)]
        to_come = [Question("failures", (round_width(last - first or last),))] if len(seen.censored) else []
        return [*lives, Question("mean"), *beyond, *to_come]
    levels = [Question("quantile", (level,)) for level in (0.25, 0.5)]
    return [Question("limited_mean", (most,)), *levels, *beyond]
