"""A question to ask of a fit, how it is written and read as text, and those usual in each field."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from siph.answers.amounts import Column
from siph.answers.curves import Curve
from siph.answers.grammar import readings
from siph.answers.kinds import ALL_KINDS, HAZARD_KINDS, OF_A_TOTAL, PERCENTAGES, YEAR_KINDS, checked_numbers
from siph.answers.naming import Named, named_causes, written
from siph.answers.year_kinds import Year
from siph.arrays import Reals
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import Empirical, empirical, groups, round_width, usual_groups
from siph.errors import ModelError
from siph.models.frequency import MAX_RATE, check_rate
from siph.report.meanings import meaning
from siph.report.wording import field_of

MAX_QUESTIONS = 60
_A_GAIN = re.compile(r"gained|\blyg\b", re.IGNORECASE)
_MOST_REMOVED = 4  # with more causes than this, the user picks which to remove


class UnclearQuestionError(ModelError):
    """A text may be any of these `readings`, and `doubt` says why."""

    def __init__(self, message: str, doubt: str = "", readings: Sequence[Question] = ()) -> None:
        super().__init__(message)
        self.doubt, self.readings = doubt, tuple(readings)


@dataclass(frozen=True)
class Question:
    """A figure to ask of a fit: its `kind`, and `numbers` in the user's own amounts.

    An `annual` one is about a year of losses. Their number comes from the data, or is `per_year`. Where the
    data have causes, a share is that of one `cause`, and any figure can be `without` some.

    Examples:
        >>> Question.parse("layer 2m xs 500,000")
        Question(kind='layer', numbers=(2000000.0, 500000.0))
        >>> str(Question.parse("B10"))
        'quantile 10%'
    """

    kind: str
    numbers: tuple[float, ...] = ()
    annual: bool = False
    per_year: float | None = None
    cause: str = ""
    without: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "numbers", checked_numbers(self.kind, self.numbers))
        object.__setattr__(self, "annual", self.annual or self.kind in YEAR_KINDS)
        if self.annual and self.kind not in (*OF_A_TOTAL, *YEAR_KINDS):
            raise ModelError(
                f"{self.kind!r} cannot be annual. Choose from: {', '.join([*OF_A_TOTAL, *YEAR_KINDS])}."
            )
        object.__setattr__(self, "without", tuple(sorted(set(self.without))))
        if (self.cause and self.kind != "cause_share") or (
            self.without and (self.annual or self.kind == "cause_share")
        ):
            raise ModelError(
                "Only a share is of one cause, and neither it nor an annual figure can be without one."
            )
        if self.per_year is not None:
            if not (self.annual and 1e-9 <= self.per_year < 1e15):
                raise ModelError(
                    f"The number a year is {self.per_year:g}. Give one above 0, for an annual figure."
                )
            if self.kind in (*OF_A_TOTAL, "total_period") and self.kind != "mean":
                check_rate(self.per_year)

    def __repr__(self) -> str:
        year = f", annual=True, per_year={self.per_year}" if self.annual else ""
        causes = (
            f", cause={self.cause!r}" if self.cause else f", without={self.without}" if self.without else ""
        )
        return f"Question(kind={self.kind!r}, numbers={self.numbers}{year}{causes})"

    def __str__(self) -> str:
        kind = ALL_KINDS[self.kind]
        pairs = zip(kind.inputs, self.numbers, strict=True)
        text = kind.form.format(
            *(f"{100 * x:.13g}%" if name in PERCENTAGES else f"{x:.15g}" for name, x in pairs)
        )
        if self.cause:
            return f"{text} from {written(self.cause)}"
        if self.without:
            return f"{text} without {' and '.join(map(written, self.without))}"
        if not self.annual:
            return text
        text = text.replace(" limit inf", "").removesuffix(" deductible 0")
        given = "" if self.per_year is None else f" at {self.per_year:.15g} a year"
        return (text if self.kind in YEAR_KINDS else f"annual {text}") + given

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
        labels = None if data is None else list(data.cause_counts())
        named = named_causes(str(text), labels)
        found = readings(named.rest, column)
        questions = [
            cls(one.kind, one.numbers, one.annual, one.per_year)._about(named, labels) for one in found
        ]
        if data is not None:
            questions[0].check_answerable(data)
            if _A_GAIN.search(named.rest) and not data.covariate_names:
                raise ModelError(
                    f"{text!r:.70} compares groups, and the data have none. Take their column as a covariate."
                )
        doubts = " ".join(dict.fromkeys(one.doubt for one in found if one.doubt))
        if len(questions) == 1 and not doubts:
            return questions[0]
        doubt = f"{text!r:.70} can be read in more than one way. {doubts}".strip()
        field = field_of(data) if data is not None else "survival" if column.unit else "losses"
        choices = "; or ".join(
            f"'{one}' for {meaning(one, field, column.unit, in_full=True)}" for one in questions
        )
        raise UnclearQuestionError(f"{doubt} Which do you mean? Write {choices}.", doubt, questions)

    def _about(self, named: Named, labels: Sequence[str] | None) -> Question:
        """Of a cause, a chance by some time is its share. Any other figure has the others removed."""
        if named.of and self.kind in ("cause_share", "probability_by"):
            return replace(self, kind="cause_share", cause=named.of)
        if only := named.of or named.alone:
            if labels is None:
                raise ModelError("Only the data say what the other causes are. Name those to be without.")
            return replace(self, without=tuple(label for label in labels if label != only))
        return replace(self, without=named.without)

    @property
    def is_of_hazards(self) -> bool:
        """Whether it is about the hazards that add up to the curve, and not about the curve itself."""
        return self.kind in HAZARD_KINDS

    @property
    def is_share(self) -> bool:
        """Whether the answer is a probability."""
        return ALL_KINDS[self.kind].is_share

    @property
    def is_count(self) -> bool:
        """Whether the interval is a prediction interval, for a count that is yet to be seen."""
        return ALL_KINDS[self.kind].is_count

    @property
    def places(self) -> tuple[float, ...]:
        """Where a table of the curve should be exact. A hazard is the slope to a value just beyond."""
        if self.kind == "hazard":
            return self.numbers[0], self.numbers[0] * 1.001
        return (*self.numbers, sum(self.numbers))

    @property
    def reach(self) -> tuple[float, float]:
        """For an annual figure, the amounts between which it matters how large each loss is."""
        if len(self.numbers) == 4:
            return self.numbers[1], self.numbers[0] + self.numbers[1]
        if self.kind in ("count", "loss_period") and self.numbers[0]:
            return self.numbers[0], self.numbers[0]
        return 0.0, math.inf

    def with_companions(self, causes: Sequence[str] = ()) -> list[Question]:
        """Itself, and for an annual layer the chances that it is hit and used up, and its rate on line.

        A share that names no cause stands for that of each of the `causes`.
        """
        if self.kind == "cause_share" and not self.cause:
            return [replace(self, cause=label) for label in causes] or [self]
        if self.kind != "annual_layer":
            return [self]
        width, _, limit, _ = self.numbers
        kinds = {
            "layer_hit": True,
            "layer_used_up": limit < math.inf,
            "rate_on_line": min(width, limit) < math.inf,
        }
        return [self, *(replace(self, kind=kind) for kind, has in kinds.items() if has)]

    def check_answerable(self, data: Lifetimes) -> None:
        """A `ModelError` if the data lack the causes, mortality table or yearly count that it needs."""
        causes = list(data.cause_counts())
        if (self.kind == "cause_share" or self.without) and not causes:
            raise ModelError(f"'{self}' needs the cause of each event. Choose that column (option “cause”).")
        if not {*self.without, self.cause} <= {*causes, ""} or (
            self.without and len(self.without) == len(causes)
        ):
            raise ModelError(
                f"'{self}' does not suit the causes {', '.join(causes):.400}. Name some, but not all."
            )
        if self.kind in ("relative_survival", "years_lost") and data.people is None:
            raise ModelError(f"'{self}' compares with a population. Give its table (option “mortality”).")
        if self.annual and self.per_year is None and data.calendar is None:
            raise ModelError(
                f"'{self}' needs the number of losses a year, and the data have no dates. Choose their "
                "column (option “date”), say how many years they cover (option “years”), or give the "
                f"number: '{self} at 20 a year'."
            )
        if self.annual and np.isfinite(data.cutoff).any():
            raise ModelError("A cutoff hides the largest values, so these data give no annual figures.")

    def of_year(self, year: Year) -> Reals:
        """An annual figure, for a year of losses or for each of several."""
        with np.errstate(divide="ignore", invalid="ignore"):
            if self.kind == "mean":
                return year.mean()
            return ALL_KINDS[self.kind].measure(
                year if self.kind in YEAR_KINDS else year.total(), *self.numbers
            )

    def measure(self, law: Curve) -> float:
        """The figure for a population, which has `sf`, `isf`, `area` and `failures`."""
        return float(self.figures(law))

    def figures(self, curves: Curve) -> Reals:
        """The figure for each of a table's curves."""
        if self.annual:
            raise ModelError(f"'{self}' is about a year of losses. Ask it with siph.answer.")
        with np.errstate(divide="ignore", invalid="ignore"):
            return ALL_KINDS[self.kind].measure(curves, *self.numbers)


def usual_questions(
    data: Lifetimes, field: str | None = None, seen: Empirical | None = None
) -> list[Question]:
    """What people of this field ask of one lifetime, the main figure first. `seen` is its curve."""
    seen, field = empirical(data) if seen is None else seen, field_of(data, field)
    usual = _usual_for_one(data, field, seen)
    return list(dict.fromkeys([*usual, *_usual_for_hazards(data, usual, seen), *_usual_for_a_year(data)]))


def _usual_for_hazards(data: Lifetimes, usual: Sequence[Question], seen: Empirical) -> list[Question]:
    times = [one.numbers for one in usual if one.kind == "beyond"]
    within = max(
        (one for one in times if one[0] <= seen.end + data.threshold), default=min(times, default=(1.0,))
    )
    if data.people is not None:
        relative = [Question("relative_survival", within), Question("years_lost", (math.inf,))]
        return [Question("mean"), *relative, *([] if data.covariate_names else [Question("cured_share")])]
    causes = list(data.cause_counts())
    shares = [Question("cause_share", within, cause=label) for label in causes]
    removable = causes if 1 < len(causes) <= _MOST_REMOVED else []
    return [*shares, *(replace(usual[0], without=(label,)) for label in removable)]


def _usual_for_a_year(data: Lifetimes) -> list[Question]:
    if data.calendar is None or np.isfinite(data.cutoff).any():
        return []
    asked = [Question("count", (0,)), Question("mean", annual=True)]
    if data.n_obs / data.calendar.length <= MAX_RATE:
        asked += [Question("quantile", (0.995,), annual=True), Question("tvar", (0.99,), annual=True)]
    return [*asked, Question("loss_level", (200,))]


def _usual_for_one(data: Lifetimes, field: str, seen: Empirical) -> list[Question]:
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
