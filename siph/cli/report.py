"""What `siph fit` prints about a result, for a reader or for a program."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from siph.cli.data import reading_lines
from siph.data.lifetimes import Lifetimes
from siph.fitting.report import LEVELS, lifetimes_of
from siph.fitting.result import FitResult
from siph.models.univariate import Model


def as_object(result: FitResult, data: Lifetimes) -> dict[str, Any]:
    """For joint data `tail` and `quantiles` are lists, with one entry for each lifetime."""
    margins = lifetimes_of(result.model, result.profile)
    tails = [_tail(margin) for margin in margins]
    quantiles = [dict(zip(map(str, LEVELS), margin.ppf(LEVELS), strict=True)) for margin in margins]
    return {
        **{
            name: getattr(result, name)
            for name in ("loglik", "aic", "bic", "n_obs", "n_params", "status", "reason")
        },
        "counts": data.counts(),
        "model": result.model.to_dict(),
        "tail": tails if data.dimension > 1 else tails[0],
        "quantiles": quantiles if data.dimension > 1 else quantiles[0],
        **({"dependence": _dependence(result)} if data.dimension == 2 else {}),
        "method": result.method,
        "seed": result.seed,
        "tail_check": result.tail_check and result.tail_check.to_dict(),
        "flaws": list(result.flaws),
        "notes": list(result.notes),
    }


def as_text(result: FitResult, data: Lifetimes) -> str:
    own = tuple(note for note in result.notes if note not in data.notes)
    return "\n".join([*reading_lines(data), str(replace(result, notes=own).summary())])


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


def _dependence(result: FitResult) -> dict[str, float]:
    return {
        "kendall_tau": result.model.kendall_tau(),
        "upper_tail_dependence": result.model.upper_tail_dependence(),
    }
