"""The answers to some questions, in a field's words."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from siph.answers.effects import HAZARD_RATIO, TIME_RATIO, Effect
from siph.answers.questions import Question
from siph.answers.wording import FIELDS, amount, title
from siph.errors import ModelError
from siph.fitting.summary import Part, Summary, Table, number

DIFFERENCE, RATIO = "difference", "ratio"
_NUMBERS = ("value", "low", "high", "observed", "observed_low")


@dataclass(frozen=True)
class Answer:
    """One figure, in the user's own amounts.

    Attributes:
        group: Whose it is, such as "arm = Obs". Empty for all the rows.
        contrast: "difference" or "ratio" if it compares `group` with the group `against`.
        population: Whom it is about, in words, such as "losses above 10".
        low, high: The interval; NaN if there is none.
        observed: What the data alone say; NaN if the figure lies beyond them. Where they give only a band,
            it runs from `observed_low` to this.
    """

    question: Question
    group: str
    contrast: str
    against: str
    population: str
    value: float
    low: float
    high: float
    observed: float
    observed_low: float

    @property
    def beyond_data(self) -> bool:
        """Whether the data alone cannot give the figure, so that it rests on the model."""
        return math.isnan(self.observed)

    @property
    def whose(self) -> str:
        """The group or the comparison, in words."""
        if not self.contrast:
            return self.group
        name, _, level = self.against.partition(" = ")
        other = level if level and self.group.startswith(f"{name} = ") else self.against
        return f"{self.group} {'minus' if self.contrast == DIFFERENCE else 'over'} {other}"

    @property
    def is_share(self) -> bool:
        """Whether the numbers are probabilities, or differences of them."""
        return self.question.is_share and self.contrast != RATIO


@dataclass(frozen=True)
class Answers:
    """What `siph.answer` found. It is a sequence of `Answer`.

    Attributes:
        ratios: Both the time ratio and the hazard ratio of each covariate. `effects` picks those to show.
        field: "losses", "survival" or "reliability", whose words are used.
        level: That of the intervals.
        source: The name of what the data alone say, such as "Kaplan-Meier".
        threshold: What was subtracted before fitting. The answers have it added back.
    """

    rows: tuple[Answer, ...]
    ratios: tuple[Effect, ...]
    field: str
    level: float | None
    source: str
    threshold: float
    notes: tuple[str, ...]

    def __iter__(self) -> Iterator[Answer]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: int) -> Answer:
        return self.rows[index]

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

    @property
    def population(self) -> str:
        """Whom most of the figures are about."""
        every = [row.population for row in self.rows]
        return max(every, key=every.count, default="")

    @property
    def effects(self) -> list[Effect]:
        """For losses, the factors on their size. Otherwise the ratios that are constant, or else both."""
        if self.field == "losses":
            return [one for one in self.ratios if one.kind == TIME_RATIO]
        kinds = {TIME_RATIO, HAZARD_RATIO} - {one.kind for one in self.ratios if not math.isnan(one.near)}
        return [one for one in self.ratios if one.kind in kinds or not kinds]

    def title(self, row: Answer) -> str:
        """The row's question in the field's words, with its population if that is not the usual one."""
        return title(row.question, self.field) + f" ({row.population})" * (row.population != self.population)

    def effect_title(self, effect: Effect) -> str:
        """What the effect multiplies, in the field's words."""
        varies, excess = not math.isnan(effect.near), f"the excess over {amount(self.threshold)}"
        place = amount(float(f"{effect.near:.3g}"))
        if effect.kind == HAZARD_RATIO:
            return "Hazard ratio" + f", on average up to {place}" * varies
        name = "Factor on the size of a loss" if self.field == "losses" else "Time ratio"
        return (f"Factor on {excess}" if self.threshold else name) + f", near {place}" * varies

    def summary(self) -> Summary:
        """The answers, the effects and the notes, as text that a notebook shows as HTML."""
        interval = [f"{100 * self.level:g}% interval"] if self.level else []
        grouped = any(row.group for row in self.rows)

        def figures(one: Any) -> list[str]:
            span = "none" if math.isnan(one.low) else f"{_number(one.low)} to {_number(one.high)}"
            return [_number(one.value), *[span] * len(interval)]

        def observed(row: Answer) -> str:
            band = f"{_number(row.observed_low)} to " * (row.observed_low < row.observed)
            return "beyond the data" if row.beyond_data else band + _number(row.observed)

        parts: list[Part] = []
        if self.rows:
            cells = [
                [self.title(row), *[row.whose or "all"] * grouped, *figures(row), observed(row)]
                for row in self.rows
            ]
            titles = [f"For {self.population}", *["Group"] * grouped, "Estimate", *interval, self.source]
            parts.append(Table(titles, cells))
        if self.effects:
            cells = [[one.name, self.effect_title(one), *figures(one)] for one in self.effects]
            parts.append(Table(["Covariate", "Effect", "Estimate", *interval], cells))
        return Summary([*parts, *(("" if i else "Notes", note) for i, note in enumerate(self.notes))])

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values: an unknown number is null, and an infinite one "inf" or "-inf"."""
        rows = [
            _plain(row) | {"question": str(row.question), "title": title(row.question, self.field)}
            for row in self.rows
        ]
        ratios = [_plain(one) for one in self.ratios]
        return vars(self) | {"rows": rows, "ratios": ratios, "notes": list(self.notes)}

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> Answers:
        """Read back what `to_dict` wrote."""
        try:
            rows = tuple(
                Answer(
                    Question.parse(row["question"]),
                    **{name: str(row[name]) for name in ("group", "contrast", "against", "population")},  # type: ignore[arg-type]
                    **_floats(row, _NUMBERS),  # type: ignore[arg-type]
                )
                for row in saved["rows"]
            )
            ratios = tuple(
                Effect(str(one["name"]), str(one["kind"]), **_floats(one, ("value", "low", "high", "near")))
                for one in saved["ratios"]
            )
            field, notes = FIELDS[FIELDS.index(saved["field"])], tuple(map(str, saved["notes"]))
            found = cls(rows, ratios, field, None, str(saved["source"]), float(saved["threshold"]), notes)
            return replace(found, level=saved["level"] and float(saved["level"]))
        except (KeyError, TypeError, ValueError) as error:
            raise ModelError(f"The saved answers are damaged ({error}). Ask the questions again.") from None


def _number(value: float) -> str:
    return "-infinite" if value == -math.inf else number(value)


def _plain(record: Any) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        special = isinstance(value, float) and not math.isfinite(value)
        return (None if math.isnan(value) else str(value)) if special else value

    return {name: plain(value) for name, value in vars(record).items()}


def _floats(saved: Mapping[str, Any], names: tuple[str, ...]) -> dict[str, float]:
    return {name: math.nan if saved[name] is None else float(saved[name]) for name in names}
