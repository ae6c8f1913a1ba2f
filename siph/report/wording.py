"""What each field calls the same figures."""

from __future__ import annotations

from typing import TYPE_CHECKING

from siph.data.lifetimes import Lifetimes
from siph.errors import ModelError
from siph.report.years import year_title

if TYPE_CHECKING:
    from siph.answers.questions import Question

FIELDS = ("losses", "survival", "reliability")
# For each kind, a name and a title in each field. A shorter list's last entry serves the fields after it.
_WORDS: dict[str, list[tuple[str, str]]] = {
    "quantile": [
        ("VaR (quantile)", "VaR {}"),
        ("Quantile of survival time", "Time by which {} have the event"),
        ("B life (quantile)", "B{} life"),
    ],
    "tvar": [("TVaR", "TVaR {}"), ("Mean beyond a quantile", "Mean beyond the {} quantile")],
    "return_level": [("Return level", "{}-year return level, at {} a year")],
    "beyond": [
        ("Exceedance probability", "Chance of exceeding {}"),
        ("Survival at a time", "Survival at {}"),
        ("Reliability at a time", "Reliability at {}"),
    ],
    "probability_by": [
        ("Chance of a loss up to an amount", "Chance of a loss of at most {}"),
        ("Probability of the event by a time", "Probability of the event by {}"),
        ("Probability of failure by a time", "Probability of failure by {}"),
    ],
    "hazard": [("Hazard", "Hazard at {}")],
    "return_period": [("Return period", "Years between values above {}, at {} a year")],
    "mean": [("Mean", "Mean"), ("Mean", "Mean survival time"), ("Mean", "Mean time to failure")],
    "limited_mean": [
        ("Limited expected value", "Limited expected value at {}"),
        ("Restricted mean, or life-years gained", "Restricted mean to {}"),
    ],
    "mean_between": [
        ("Layer cost, between two amounts", "Layer from {} to {}, cost per loss"),
        ("Restricted mean between two times", "Restricted mean from {} to {}"),
    ],
    "discounted_mean": [("Discounted mean", "Discounted mean at {} per {}, to {}")],
    "layer": [
        ("Layer cost", "Layer {} xs {}, cost per loss"),
        ("Time lived in a period", "Mean time lived in the {} after {}"),
    ],
    "ilf": [
        ("Increased limit factor", "Increased limit factor, {} over {}"),
        ("Ratio of restricted means", "Restricted mean to {} over that to {}"),
    ],
    "mean_excess": [
        ("Mean excess over a retention", "Mean excess over {}"),
        ("Mean remaining life", "Mean remaining life at {}"),
    ],
    "median_excess": [
        ("Median excess over a retention", "Median excess over {}"),
        ("Median remaining life", "Median remaining life at {}"),
    ],
    "conditional": [
        ("Chance that a layer is exhausted", "Chance of {} more, once above {}"),
        ("Conditional survival", "Survival for {} more, having reached {}"),
        ("Conditional reliability", "Reliability for {} more, having reached {}"),
    ],
    "failures": [
        ("Censored losses that end soon", "Censored losses expected to end within {} more"),
        ("Events among the survivors", "Events expected among the survivors in the next {}"),
        ("Failures among the survivors", "Failures expected among the survivors in the next {}"),
    ],
    "failure_count": [
        (
            "Censored losses that end soon, predicted",
            "Predicted count of censored losses that end within {} more",
        ),
        ("Events to come, with a prediction interval", "Predicted count of events in the next {}"),
        ("Failures to come, with a prediction interval", "Predicted count of failures in the next {}"),
    ],
    "cause_share": [("Each cause's share by a time", "Share ended by {}")],
    "relative_survival": [("Relative survival", "Relative survival at {}")],
    "years_lost": [("Life-years lost", "Life-years lost, to {}")],
    "cured_share": [("Cured share", "Cured share")],
}
MEMBERS = {"losses": "losses", "survival": "subjects", "reliability": "units"}


def field_of(data: Lifetimes, field: str | None = None) -> str:
    """`field` if it is given, or else the one that the data suggest."""
    if field is not None and field not in FIELDS:
        raise ModelError(f"field is {field!r:.40}. Choose from: {', '.join(FIELDS)}.")
    guess = "survival" if data.right_censored.any() else "losses"
    return field or (data.field if data.field in FIELDS else guess)


def kind_name(kind: str, field: str) -> str:
    """What the field calls this kind of question."""
    return _words(kind, field)[0]


def title(question: Question, field: str) -> str:
    """A `Question` in the field's words, such as "B10 life"."""
    if question.annual:
        return year_title(question, short_amount)
    numbers = [amount(value) for value in question.numbers]
    if question.kind in ("quantile", "tvar"):
        if (question.kind, question.numbers) == ("quantile", (0.5,)):
            return {"losses": "Median", "survival": "Median survival time"}.get(field, "Median life (B50)")
        bare = (question.kind, field) == ("quantile", "reliability")
        numbers = [f"{100 * question.numbers[0]:.12g}" + ("" if bare else "%")]
    if question.kind == "discounted_mean":
        numbers[0] = f"{100 * question.numbers[0]:.12g}%"
    words = _words(question.kind, field)[1].format(*numbers).removesuffix(", to unlimited")
    if question.cause:
        return f"Share from {question.cause}, by {numbers[0]}".replace(", by unlimited", ", in the end")
    return f"{words}, without {' and '.join(question.without)}" if question.without else words


def amount(value: float) -> str:
    """A number as the user typed it."""
    return f"{value:,.12g}".replace("inf", "unlimited")


def short_amount(value: float) -> str:
    """5m for 5,000,000, where that loses no digit."""
    for size, suffix in ((1e9, "bn"), (1e6, "m")):
        if size <= value < 1000 * size and value % (size / 1000) == 0:
            return f"{value / size:g}{suffix}"
    return amount(value)


def _words(kind: str, field: str) -> tuple[str, str]:
    return _WORDS[kind][min(FIELDS.index(field), len(_WORDS[kind]) - 1)]
