"""A question to ask of a fit, how it is written and read as text, and those usual in each field."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from siph.answers.amounts import Column
from siph.answers.curves import Curve
from siph.answers.grammar import readings
from siph.answers.kinds import KINDS, PERCENTAGES, checked_numbers
from siph.arrays import Reals
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import Empirical, empirical, groups, round_width, usual_groups
from siph.errors import ModelError
from siph.report.meanings import meaning
from siph.report.wording import field_of

MAX_QUESTIONS = 60


class UnclearQuestionError(ModelError):
    """A text may be any of these `readings`, and `doubt` says why."""

    def __init__(self, message: str, doubt: str = "", readings: Sequence[Question] = ()) -> None:
        super().__init__(message)
        self.doubt, self.readings = doubt, tuple(readings)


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
        object.__setattr__(self, "numbers", checked_numbers(self.kind, self.numbers))

    def __str__(self) -> str:
        kind = KINDS[self.kind]
        pairs = zip(kind.inputs, self.numbers, strict=True)
        return kind.form.format(
            *(f"{100 * x:.13g}%" if name in PERCENTAGES else f"{x:.15g}" for name, x in pairs)
        )

    @classmethod
    def parse(cls, text: object, unit: str = "", *, data: Lifetimes | None = None) -> Question:
        """Read a text such as "VaR 99.5%", "5-year survival", "B10" or "layer 5m to 10m".

        Every word counts. A text with one that is not understood, or with two readings, is a `ModelError`.

        Args:
            text: At most 200 characters.
            unit: The data's unit of time. A time in another is converted to it, and refused without one.
            data: What the question is about. They give the unit, and show whether "5m" can be meant in full.
        """
        if isinstance(text, Question):
            return text
        column = Column.of(unit, data)
        found = readings(str(text), column)
        questions = [cls(one.kind, one.numbers) for one in found]
        doubts = " ".join(dict.fromkeys(one.doubt for one in found if one.doubt))
        if len(questions) == 1 and not doubts:
            return questions[0]
        doubt = f"{text!r:.70} can be read in more than one way. {doubts}".strip()
        field = field_of(data) if data is not None else "survival" if column.unit else "losses"
        choices = "; or ".join(
            f"'{one}' for {meaning(one, field, column.unit, in_full=True)}" for one in questions
        )
        raise UnclearQuestionError(f"{doubt} Which do you mean? Write {choices}.", doubt, questions)

    @property
    def is_share(self) -> bool:
        """Whether the answer is a probability."""
        return KINDS[self.kind].is_share

    @property
    def is_count(self) -> bool:
        """Whether the interval is a prediction interval, for a count that is yet to be seen."""
        return KINDS[self.kind].is_count

    @property
    def places(self) -> tuple[float, ...]:
        """Where a table of the curve should be exact. A hazard is the slope to a value just beyond."""
        if self.kind == "hazard":
            return self.numbers[0], self.numbers[0] * 1.001
        return (*self.numbers, sum(self.numbers))

    def measure(self, law: Curve) -> float:
        """The figure for a population, which has `sf`, `isf`, `area` and `failures`."""
        return float(self.figures(law))

    def figures(self, curves: Curve) -> Reals:
        """The figure for each of a table's curves."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return KINDS[self.kind].measure(curves, *self.numbers)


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
    shared = step * math.floor(_shortest_follow_up(data) / step) if data.covariate_names else most
    return [Question("limited_mean", (shared if half <= shared < most else most,)), *levels, *beyond]


def _shortest_follow_up(data: Lifetimes) -> float:
    """Up to here the data alone give every usual group's curve."""
    members = groups(data, name).values() if (name := usual_groups(data)) else ()
    lasts = [np.flatnonzero(rows)[data.time[rows].argmax()] for rows in members]
    ends = [data.time[row] for row in lasts if data.right_censored[row]]
    return float(min(ends, default=data.time.max())) + data.threshold
