"""What `siph fit` prints about a result, for a reader or for a program."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from siph.answers import Answers
from siph.automatic import AutoFit
from siph.cli.data import reading_lines
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import average_profile
from siph.fitting.report import LEVELS, lifetimes_of, note_parts
from siph.fitting.summary import Summary
from siph.models.univariate import Model


def as_object(result: Any, data: Lifetimes, answers: list[Answers]) -> dict[str, Any]:
    """For joint data `tail`, `quantiles` and `answers` are lists, with one entry for each lifetime.

    `tail` and `quantiles` are the model's own: of the excess over a threshold, and ground-up under
    truncation.
    """

    def each(values: list[Any]) -> Any:
        return values if data.dimension > 1 else values[0]

    if isinstance(result, AutoFit):
        own = {name: getattr(result, name) for name in ("sentence", "weights", "loglik", "stopped")}
    else:
        names = ("loglik", "aic", "bic", "n_params", "status", "reason", "method", "flaws")
        own = {name: getattr(result, name) for name in names}
    margins = lifetimes_of(result.model, average_profile(data))
    return {
        **own,
        "n_obs": data.n_obs,
        "counts": data.counts(),
        "model": result.model.to_dict(),
        "tail": each([_tail(margin) for margin in margins]),
        "quantiles": each([dict(zip(map(str, LEVELS), one.ppf(LEVELS), strict=True)) for one in margins]),
        **({"dependence": _dependence(result)} if data.dimension == 2 else {}),
        "answers": each([found.to_dict() for found in answers]),
        "tail_check": result.tail_check.to_dict(),
        "seed": result.seed,
        "notes": list(result.notes),
    }


def as_text(result: Any, data: Lifetimes, answers: list[Answers]) -> str:
    """How the file was read, the fit, the answers, and last the notes."""
    parts = result.description()
    if data.cluster is not None and isinstance(result.model, Model):
        parts.append(("Clusters", f"Kendall's tau of two members is {result.model.kendall_tau():.4f}"))
    notes = [note for note in result.notes if note not in data.notes]
    for name, found in zip(data.names, answers, strict=True):
        parts += [("Lifetime", name)] * (data.dimension > 1) + list(replace(found, notes=()).summary().parts)
        notes += found.notes
    return "\n".join([*reading_lines(data), Summary([*parts, *note_parts(list(dict.fromkeys(notes)))])])


def _tail(margin: Model) -> dict[str, Any]:
    tail = margin.tail()
    return {
        "kind": tail.kind,
        "index": tail.index,
        "finite_mean": tail.moment_limit > 1,
        "cure_fraction": margin.cure_fraction,
        "latex": tail.latex,
        "summary": tail.sentence,
    }


def _dependence(result: Any) -> dict[str, float]:
    return {
        "kendall_tau": result.model.kendall_tau(),
        "upper_tail_dependence": result.model.upper_tail_dependence(),
    }
