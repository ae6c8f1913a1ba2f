"""What a user asks of a fit, and the answers, which are kept and saved with it."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import pandas as pd

import siph
from siph.answers import (
    FIELDS,
    OBSERVED,
    POPULATIONS,
    Answer,
    Answers,
    Question,
    field_of,
    usual_groups,
    usual_questions,
)
from siph.diagnostics import factors
from ..session import state
from ..session.dataset import Dataset
from ..session.state import SavedFit
from ..text import number, percent
from . import derived

MOST_OWN = 30
BEYOND = "beyond the data"
Request = dict[str, Any]  # keywords of `siph.answer`, as JSON values


def own_questions(fit: SavedFit, margin: int) -> list[Question]:
    """Those that the user added, the latest first."""
    with suppress(siph.SiphError, TypeError):
        return [Question.parse(text) for text in _asking(fit, margin).get("questions", ())][:MOST_OWN]
    return []


def field(fit: SavedFit, margin: int) -> str:
    """Whose words are used: the user's choice, or else the guess."""
    chosen = _asking(fit, margin).get("field")
    return field_of(derived.lifetime(fit.dataset, margin), chosen if chosen in FIELDS else None)


def population(fit: SavedFit, margin: int) -> str:
    """Whom the answers are about."""
    chosen = _asking(fit, margin).get("population")
    return str(chosen) if chosen in POPULATIONS else OBSERVED


def change(fit: SavedFit, margin: int, **changes: Any) -> None:
    """Change the `questions`, `field` or `population`, for every fit of these data."""
    asking = _asking(fit, margin) | changes
    for other in state.fits().of(fit.dataset):
        other.extras[f"{state.ASKING} {margin}"] = asking


def request(fit: SavedFit, margin: int, by: str | bool, profile: dict[str, float] | None) -> Request:
    """The user's own questions and the usual ones, for the groups of a covariate or for one profile."""
    words = field(fit, margin)
    asked = dict.fromkeys([*own_questions(fit, margin), *_usual(fit.dataset, margin, words)])
    choices = {"by": by, "profile": profile, "population": population(fit, margin), "field": words}
    return {"questions": list(map(str, asked)), "lifetime": margin} | choices


@derived.remembered
def usual_factor(dataset: Dataset) -> str:
    """The covariate whose groups are shown first, or "" if there is none."""
    return usual_groups(dataset.lifetimes) or next(iter(factors(dataset.lifetimes)), "")


def last_request(fit: SavedFit, margin: int) -> Request:
    """The present questions, for the groups or the profile last shown."""
    usual = {"by": usual_factor(fit.dataset) or False, "profile": None}
    last = usual | _stored(fit, margin).get("request", {})
    return request(fit, margin, last["by"], last["profile"])


def kept_answers(fit: SavedFit, wanted: Request, any_questions: bool = False) -> Answers | None:
    """The answers to `wanted` if they are known, or with `any_questions` the last for the same people."""
    stored = _stored(fit, wanted["lifetime"])
    kept = stored.get("request", {}) | ({"questions": wanted["questions"]} if any_questions else {})
    with suppress(siph.SiphError, KeyError):
        return Answers.from_dict(stored["found"]) if kept == wanted else None
    return None


def answers(fit: SavedFit, wanted: Request, callback: Callable[[], object] | None = None) -> Answers:
    """Work them out, unless they are known. It may take seconds, and runs on any thread."""
    if (found := kept_answers(fit, wanted)) is None:
        found = siph.answer(fit.dataset.lifetimes, fit.result, callback=callback, **wanted)
        fit.extras[f"answers {wanted['lifetime']}"] = {"request": wanted, "found": found.to_dict()}
    return found


def answer_rows(found: Answers, contrast: str | None = None) -> pd.DataFrame:
    """Plain text. Groups stand side by side, with one kind of `contrast` or both, over the data's own row."""
    if not any(row.group for row in found):
        cells = [[found.title(row), _shown(row, row.value), span(row), observed(row)] for row in found]
        return pd.DataFrame(cells, columns=["Figure", "Estimate", "95% interval", found.source])
    lines: dict[Question, tuple[dict[str, str], dict[str, str]]] = {}
    for row in found:
        if row.group and (not row.contrast or contrast in (None, row.contrast)):
            first = {"Figure": found.title(row)}, {"Figure": f"↳ {found.source}"}
            model, data = lines.setdefault(row.question, first)
            model[row.whose], data[row.whose] = with_span(row), observed(row)
    return pd.DataFrame([line for pair in lines.values() for line in pair])


def remarks(fit: SavedFit, found: Answers) -> list[str]:
    """What a reader of the table should know, in plain text."""
    said = ["In brackets are 95% intervals, and pp is percentage points."] * any(row.group for row in found)
    if fit.automatic:
        said.append("The intervals cover the choice of model too.")
    else:
        said.append(
            "The intervals take this model as right. An automatic fit's cover the choice of model too."
        )
    said += ["The figures are of the loss before any policy limit."] * bool(fit.dataset.choices.limit)
    return [*said, *found.notes]


def effect_rows(found: Answers) -> pd.DataFrame:
    """Plain text."""
    cells = [
        [one.name, found.effect_title(one), factor(one.value), factor_span(one)] for one in found.effects
    ]
    return pd.DataFrame(cells, columns=["Covariate", "Effect", "Estimate", "95% interval"])


def factor(value: float) -> str:
    """One near 1, as for a year of age, keeps the digits that tell it from 1."""
    return "×" + number(value, next((d for d in range(3, 10) if abs(value - 1) > 10 ** (1.5 - d)), 3))


def factor_span(effect: Any) -> str:
    """An effect's interval."""
    return "none" if pd.isna(effect.low) else f"{factor(effect.low)[1:]} to {factor(effect.high)[1:]}"


def span(row: Answer) -> str:
    """An answer's interval."""
    return "none" if pd.isna(row.low) else f"{_shown(row, row.low, 3)} to {_shown(row, row.high, 3)}"


def with_span(row: Answer) -> str:
    """An answer, with its interval if it has one."""
    return _shown(row, row.value) + ("" if pd.isna(row.low) else f" ({span(row)})")


def observed(row: Answer) -> str:
    """What the data alone say."""
    band = f"{_shown(row, row.observed_low)} to " * (row.observed_low < row.observed)
    return BEYOND if row.beyond_data else band + _shown(row, row.observed)


def _shown(row: Answer, value: float, digits: int = 4) -> str:
    if row.is_share and row.contrast:
        return f"{number(100 * value, 3)} pp"
    return percent(value, 3) if row.is_share else number(value, 3 if abs(value) < 1 else digits)


def _asking(fit: SavedFit, margin: int) -> dict[str, Any]:
    found = fit.extras.get(f"{state.ASKING} {margin}")
    return found if isinstance(found, dict) else {}


def _stored(fit: SavedFit, margin: int) -> dict[str, Any]:
    found = fit.extras.get(f"answers {margin}")
    return found if isinstance(found, dict) and isinstance(found.get("request"), dict) else {}


@derived.remembered
def _usual(dataset: Dataset, margin: int, words: str) -> list[Question]:
    return usual_questions(derived.lifetime(dataset, margin), words, derived.estimate(dataset, margin))
