"""What `siph fit` prints about a result, for a reader or for a program."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar

from siph import report
from siph.answers import Answers
from siph.cli.data import reading_lines
from siph.diagnostics import typical
from siph.fits import Fit
from siph.models import Distribution, JointModel
from siph.saved import Json
from siph.uncertainty.bands import LEVELS

Value = TypeVar("Value")


def each(values: list[Value]) -> Value | list[Value]:
    """One lifetime's entry by itself, and those of joint lifetimes as a list."""
    return values if len(values) > 1 else values[0]


def as_object(fit: Fit, answers: list[Answers]) -> Json:
    """For joint data `tail`, `quantiles` and `answers` are lists, with one entry for each lifetime.

    `tail` and `quantiles` are the model's own: of the excess over a threshold, and ground-up under
    truncation.
    """
    data = fit.own_data()
    margins = [typical(fit.model.marginal(index), data) for index in range(data.dimension)]
    return {
        **fit.scores(),
        "n_obs": data.n_obs,
        "counts": data.counts(),
        "model": fit.model.to_dict(),
        "parameters": report.estimate_records(fit, report.known_estimates(fit)),
        "tail": each([_tail(margin) for margin in margins]),
        "quantiles": each([dict(zip(map(str, LEVELS), one.ppf(LEVELS), strict=True)) for one in margins]),
        **_dependence(fit),
        "answers": each([found.to_dict() for found in answers]),
        "tail_check": fit.check and fit.check.to_dict(),
        "curve_check": fit.curve_check and fit.curve_check.to_dict(),
        "shapes": dict(fit.shapes),
        "doubts": list(fit.doubts),
        "seed": fit.seed,
        "notes": list(fit.notes),
    }


def as_text(fit: Fit, answers: list[Answers]) -> str:
    """How the file was read, the fit, the answers, and last the notes."""
    data, parts = fit.own_data(), fit.description()
    notes = [note for note in fit.notes if note not in data.notes]
    for name, found in zip(data.names, answers, strict=True):
        if data.dimension > 1:
            parts.append(("Lifetime", name))
        parts += report.answer_parts(replace(found, notes=()))
        notes += found.notes
    parts += report.note_parts(list(dict.fromkeys(notes)))
    return "\n".join([*reading_lines(data), report.Summary(parts)])


def _tail(margin: Distribution) -> Json:
    tail = margin.tail()
    return {
        "kind": tail.kind,
        "index": tail.index,
        "finite_mean": tail.moment_limit > 1,
        "cure_fraction": margin.cure_fraction,
        "latex": tail.latex,
        "summary": tail.sentence,
    }


def _dependence(fit: Fit) -> Json:
    model = fit.model
    if not (isinstance(model, JointModel) and model.dimension == 2):
        return {}
    found = report.dependence_estimates(fit)
    return {
        "dependence": {one.name: one.value for one in found},
        "dependence_intervals": {one.name: [one.low, one.high] for one in found if one.method},
    }
