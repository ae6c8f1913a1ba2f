"""What `siph fit` prints about a result, for a reader or for a program."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from siph.cli.output import aligned, labelled, number
from siph.io import describe_counts

if TYPE_CHECKING:
    from siph import FitResult, Lifetimes, Model

LEVELS = (0.5, 0.9, 0.99, 0.995, 0.999)


def as_object(result: FitResult, data: Lifetimes) -> dict[str, Any]:
    """For joint data `tail` and `quantiles` are lists, with one entry for each lifetime."""
    margins = _margins(result, data)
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
        "notes": list(result.notes),
    }


def as_text(result: FitResult, data: Lifetimes) -> str:
    counts = describe_counts(data)
    scores = f"log-likelihood {result.loglik:,.4f}, AIC {result.aic:,.2f}, BIC {result.bic:,.2f}"
    lines = [
        labelled("Data", counts if data.dimension > 1 else f"{data.names[0]}: {counts}"),
        labelled("Model", f"{result.spec.label}; {result.n_params} parameters"),
        labelled("Fit", scores),
        labelled("Status", result.reason),
        labelled("Scaling", _family(result.model.scaling)),
    ]
    if data.dimension == 2:
        tau, upper = _dependence(result).values()
        lines.append(labelled("Dependence", f"Kendall's tau {tau:.4f}, upper tail dependence {upper:.4f}"))
    for name, own, margin in zip(data.names, result.model.margins, _margins(result, data), strict=True):
        lines += ["", labelled("Lifetime", name)] if data.dimension > 1 else []
        lines += _margin_lines(own, margin)
    notes = [note for note in result.notes if note != f"{counts}."]
    if notes:
        lines += ["", *(labelled("" if index else "Notes", note) for index, note in enumerate(notes))]
    return "\n".join(lines)


def _margins(result: FitResult, data: Lifetimes) -> list[Model]:
    """Each lifetime's distribution at the mean of the covariates, where a value of 0 may be absurd."""
    model = result.model
    if data.covariate_names:
        means = np.average(data.covariates, axis=0, weights=data.weights)
        model = model.given(dict(zip(data.covariate_names, means, strict=True)))
    return [model.marginal(i) for i in range(data.dimension)] if data.dimension > 1 else [model]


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


def _family(family: Any) -> str:
    values = [
        f"{name} = {', '.join(map(number, value)) if isinstance(value, list) else number(value)}"
        for name, value in family.to_dict().items()
        if name != "family"
    ]
    return family.name + (f": {'; '.join(values)}" if values else "")


def _margin_lines(own: Model, margin: Model) -> list[str]:
    """`own` holds the fitted parameters, and `margin` is the distribution they give."""
    law = own.phase_type
    lines = [labelled("Intensity", _family(own.intensity)), labelled("Tail", margin.tail().sentence), ""]
    if own.coefficients:
        effects = [[name, number(beta)] for name, beta in own.coefficients.items()]
        lines += [*aligned([["Covariate", "Coefficient"], *effects]), "", "  At the mean of the covariates:"]
    risks = zip(LEVELS, margin.ppf(LEVELS), margin.tvar(LEVELS), strict=True)
    lines += aligned(
        [["Level", "Quantile", "TVaR"], *([f"{100 * q:g}%", number(y), number(t)] for q, y, t in risks)]
    )
    factor = f" / exp({own.log_factor:.6g})" if own.log_factor else ""
    phases = [
        [str(index), f"{start:.4f}", *(f"{rate:.4g}" for rate in rates)]
        for index, (start, rates) in enumerate(zip(law.pi, law.T, strict=True), 1)
    ]
    return [*lines, "", *aligned([["Phase", "pi", f"T{factor}", *[""] * (law.phases - 1)], *phases])]
