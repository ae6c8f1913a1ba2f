"""What a user asks of a fit, and the answers, which are kept and saved with it."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import siph
from siph import report
from siph.answers import (
    FIELDS,
    OBSERVED,
    POPULATIONS,
    Answers,
    Question,
    field_of,
    usual_groups,
    usual_questions,
)
from siph.diagnostics import factors
from ..session import state
from ..session.dataset import Dataset
from ..session.settings import Json
from ..session.state import SavedFit
from . import derived

MOST_OWN = 30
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


def change(fit: SavedFit, margin: int, **changes: object) -> None:
    """Change the `questions`, `field` or `population`, for every fit of these data."""
    asking = _asking(fit, margin) | changes
    for other in state.fits().of(fit.dataset):
        other.extras[f"{state.ASKING} {margin}"] = asking


def first_questions(dataset: Dataset, questions: Sequence[str]) -> dict[str, Json]:
    """The extras with which a new fit of `dataset` is asked these `questions`.

    The first fit after the file is read in another way, as with inflation, also gets what was asked before.
    """
    fits = state.fits()
    earlier = [one for one in fits.all() if one.dataset.content == dataset.content and not fits.of(dataset)]
    texts = list(questions)
    if earlier and earlier[-1].dataset.lifetimes.names == dataset.lifetimes.names:
        texts += map(str, own_questions(earlier[-1], 0))
    asked = []
    for text in texts:
        with suppress(siph.ModelError):  # such as a cause's share, now that the causes are pooled
            asked.append(str(Question.parse(text, data=derived.lifetime(dataset, 0))))
    return {f"{state.ASKING} 0": {"questions": list(dict.fromkeys(asked))}} if asked else {}


def also_asked(fit: SavedFit, margin: int, question: Question) -> SavedFit:
    """A copy of `fit`, whose own questions begin with this one."""
    questions = dict.fromkeys([question, *own_questions(fit, margin)])
    asking = _asking(fit, margin) | {"questions": list(map(str, questions))}
    return replace(fit, extras=fit.extras | {f"{state.ASKING} {margin}": asking})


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
        return _read_answers(fit, json.dumps(stored["found"])) if kept == wanted else None
    return None


def answers(fit: SavedFit, wanted: Request, callback: Callable[[], object] | None = None) -> Answers:
    """Work them out, unless they are known. It may take seconds, and runs on any thread."""
    if (found := kept_answers(fit, wanted)) is None:
        found = siph.answer(fit.dataset.lifetimes, fit.result, callback=callback, **wanted)
        fit.extras[f"answers {wanted['lifetime']}"] = {"request": wanted, "found": found.to_dict()}
    return found


def answer_table(fit: SavedFit, found: Answers, contrast: str | None = None) -> report.Table:
    """With one kind of `contrast` between groups or both, and all that a reader should know."""
    table = report.side_by_side(found, contrast)
    remarks = [*table.remarks, *report.answer_remarks(fit.result, found)]
    if fit.dataset.choices.limit:
        remarks.append("The figures are of the loss before any policy limit.")
    return table._replace(remarks=remarks)


@derived.remembered
def _read_answers(_: SavedFit, saved: str) -> Answers:
    """A page needs them many times, and each of their questions has to be parsed."""
    return Answers.from_dict(json.loads(saved))


def _asking(fit: SavedFit, margin: int) -> dict[str, Any]:
    found = fit.extras.get(f"{state.ASKING} {margin}")
    return found if isinstance(found, dict) else {}


def _stored(fit: SavedFit, margin: int) -> dict[str, Any]:
    found = fit.extras.get(f"answers {margin}")
    return found if isinstance(found, dict) and isinstance(found.get("request"), dict) else {}


@derived.remembered
def _usual(dataset: Dataset, margin: int, words: str) -> list[Question]:
    return usual_questions(derived.lifetime(dataset, margin), words, derived.estimate(dataset, margin))
