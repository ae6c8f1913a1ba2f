"""The answers to some questions, in a field's words."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from siph.answers.effects import HAZARD_RATIO, TIME_RATIO, Effect
from siph.answers.questions import Question
from siph.report.answers import DIFFERENCE, RATIO, answer_parts
from siph.report.parts import Summary
from siph.report.wording import FIELDS, amount, title
from siph.saved import Json, Saved, plain_number, reading

_MATERIAL = 0.03  # of the data's own figure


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
        data_low, data_high: The interval of what the data alone say; NaN if there is none.
        determined: False if the data end too early to bound the figure, which does not make it infinite.
            An automatic fit's `value` is then NaN, unless it is finite.
        without: If one or two values stand apart from the rest, the figure without them; otherwise NaN.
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
    data_low: float = math.nan
    data_high: float = math.nan
    determined: bool = True
    without: float = math.nan

    @property
    def disagrees(self) -> bool:
        """Whether the model's figure and the data's differ materially, each outside the other's interval."""
        gap = max(self.observed_low - self.value, self.value - self.observed, 0.0)
        outside = self.value < self.data_low or self.value > self.data_high
        apart = self.observed < self.low or self.observed_low > self.high
        size = min(self.observed, 1 - self.observed) if self.is_share and not self.contrast else self.observed
        return outside and apart and gap > _MATERIAL * abs(size)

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
        all_contrasts: Whether to print the differences and ratios of every figure, or of the first alone.
    """

    rows: tuple[Answer, ...]
    ratios: tuple[Effect, ...]
    field: str
    level: float | None
    source: str
    threshold: float
    notes: tuple[str, ...]
    all_contrasts: bool = True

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
        words = title(row.question, self.field)
        return words if row.population == self.population else f"{words} ({row.population})"

    def effect_title(self, effect: Effect) -> str:
        """What the effect multiplies, in the field's words."""
        if effect.kind == HAZARD_RATIO:
            name, where = "Hazard ratio", "on average up to"
        elif self.threshold:
            name, where = f"Factor on the excess over {amount(self.threshold)}", "near"
        else:
            name, where = "Factor on the size of a loss" if self.field == "losses" else "Time ratio", "near"
        return name if math.isnan(effect.near) else f"{name}, {where} {amount(float(f'{effect.near:.3g}'))}"

    def summary(self) -> Summary:
        """The answers, the effects and the notes, as text that a notebook shows as HTML."""
        return Summary(answer_parts(self))

    def to_dict(self) -> Json:
        """Plain JSON values: an unknown number is null, and an infinite one "inf" or "-inf"."""
        rows = [
            _plain(row)
            | {
                "question": str(row.question),
                "title": title(row.question, self.field),
                "disagrees": row.disagrees,
            }
            for row in self.rows
        ]
        ratios = [_plain(one) for one in self.ratios]
        return vars(self) | {"rows": rows, "ratios": ratios, "notes": list(self.notes)}

    @classmethod
    def from_dict(cls, saved: Mapping[str, object]) -> Answers:
        """Read back what `to_dict` wrote."""
        with reading(saved, "table of answers", "Ask the questions again.") as values:
            return cls(
                rows=tuple(map(_saved_answer, values.parts("rows"))),
                ratios=tuple(map(_saved_effect, values.parts("ratios"))),
                field=FIELDS[FIELDS.index(values.text("field"))],
                level=values.number("level") if values.has("level") else None,
                source=values.text("source"),
                threshold=values.number("threshold"),
                notes=values.texts("notes"),
                all_contrasts=not values.has("all_contrasts") or values.flag("all_contrasts"),
            )


def _plain(record: Answer | Effect) -> Json:
    return {
        name: plain_number(item) if isinstance(item, float) else item for name, item in vars(record).items()
    }


def _saved_answer(saved: Saved) -> Answer:
    return Answer(
        question=Question.parse(saved.text("question")),
        group=saved.text("group"),
        contrast=saved.text("contrast"),
        against=saved.text("against"),
        population=saved.text("population"),
        value=saved.number("value"),
        low=saved.number("low"),
        high=saved.number("high"),
        observed=saved.number("observed"),
        observed_low=saved.number("observed_low"),
        data_low=saved.number("data_low", math.nan),
        data_high=saved.number("data_high", math.nan),
        determined=not saved.has("determined") or saved.flag("determined"),
        without=saved.number("without", math.nan),
    )


def _saved_effect(saved: Saved) -> Effect:
    return Effect(
        saved.text("name"), saved.text("kind"), *map(saved.number, ("value", "low", "high", "near"))
    )
