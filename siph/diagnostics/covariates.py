"""Checks of a fit with covariates: residuals, groups of similar rows, and a typical profile."""

from collections.abc import Sequence

import numpy as np

from siph.arrays import Array, Mask
from siph.data.lifetimes import Lifetimes
from siph.models.arguments import covariates_for
from siph.models.background import all_causes
from siph.models.distribution import Distribution
from siph.models.joint import JointModel

MAX_GROUPS = 6


def residuals(model: Distribution, data: Lifetimes) -> Lifetimes:
    """Cox-Snell residuals, -log S(y | x), censored and truncated as their rows are.

    If the model is right they follow the unit exponential distribution.
    """
    model = all_causes(model, data)
    covariates = covariates_for(model.covariate_names, data)

    def cumulative_hazard(y: Array, rows: Mask) -> Array:
        values = np.zeros(len(y))
        if rows.any():
            logsf = model.logsf(y[rows], covariates=None if covariates is None else covariates[rows])
            values[rows] = np.clip(-logsf, 1e-300, 1e300)
        return values

    entry = cumulative_hazard(data.entry, data.entry > 0)
    time = np.maximum(cumulative_hazard(data.time, data.time > 0), entry)
    upper = np.maximum(cumulative_hazard(data.upper, ~data.event & ~data.right_censored), time)
    upper[data.right_censored] = np.inf
    cut = np.isfinite(data.cutoff)
    cutoff = np.where(
        cut, np.maximum(cumulative_hazard(data.cutoff, cut), np.nextafter(time, np.inf)), np.inf
    )
    return Lifetimes(time, upper=upper, entry=entry, weights=data.weights, names=["residual"], cutoff=cutoff)


def at_profile(model: JointModel, data: Lifetimes, profile: dict[str, float]) -> Lifetimes:
    """Joint data without covariates: each value moved to the same quantile of its margin at `profile`.

    Covariates that act on both lifetimes make them look dependent; this leaves what the scaling explains.
    """
    moved = [_moved(model.marginal(i), data.marginal(i), profile) for i in range(data.dimension)]
    return Lifetimes(np.column_stack(moved), data.event, weights=data.weights, names=data.names)


def _moved(model: Distribution, data: Lifetimes, profile: dict[str, float]) -> Array:
    reference = model.given(profile)
    hazards = np.log(residuals(model, data).time.clip(1e-12, 700))
    knots = np.linspace(hazards.min(), hazards.max() + 1e-9, 400)
    values = reference.isf(np.exp(-np.exp(knots)))
    usable = np.isfinite(values) & (values > 0)
    return np.exp(np.interp(hazards, knots[usable], np.log(values[usable])))


def average_profile(data: Lifetimes) -> dict[str, float]:
    """The weighted mean of each covariate."""
    means = data.weights @ data.covariates / data.weights.sum()
    return dict(zip(data.covariate_names, means.tolist(), strict=True))


def typical(model: Distribution, data: Lifetimes) -> Distribution:
    """The model at the average of any covariates."""
    if not model.covariate_names:
        return model
    profile = average_profile(data)
    return model.given({name: profile[name] for name in model.covariate_names})


def factors(data: Lifetimes) -> dict[str, tuple[str, ...]]:
    """The covariates by the column they came from: the indicators of one factor belong together."""
    owners = {column: factor for factor in data.factors for column in factor.columns}
    return dict(
        (owners[name].name, owners[name].columns) if name in owners else (name, (name,))
        for name in data.covariate_names
    )


def usual_groups(data: Lifetimes) -> str:
    """The first covariate that has levels or few values, or "" if none has."""
    for name, columns in factors(data).items():
        values = data.covariates[:, data.covariate_names.index(columns[0])]
        if len(np.unique(values)) <= MAX_GROUPS:
            return name
    return ""


def groups(data: Lifetimes, factor: str, baseline: str | None = None) -> dict[str, Mask]:
    """Labelled sets of rows: one for each value of a factor, or thirds when it has many values.

    `baseline` renames the level at which all the factor's indicators are 0.
    """
    columns = data.covariates[:, [data.covariate_names.index(name) for name in factors(data)[factor]]]
    if own := next((each for each in data.factors if each.name == factor), None):
        members = np.column_stack([~columns.any(axis=1), columns == 1])
        found = _by_level(factor, [baseline or own.baseline, *own.levels], members, data.weights)
    else:
        found = _by_value(factor, columns[:, 0], data.weights)
    return {label: rows for label, rows in found.items() if data.weights[rows].any()}


def _by_value(name: str, values: Array, weights: Array) -> dict[str, Mask]:
    distinct = np.unique(values)
    if len(distinct) <= MAX_GROUPS:
        return {f"{name} = {value:.10g}": values == value for value in distinct}
    cuts = np.quantile(values, [1 / 3, 2 / 3], weights=weights, method="inverted_cdf")
    third = np.searchsorted(np.minimum(cuts, distinct[-2]), values)
    parts = [third == part for part in np.unique(third)]
    digits = next((d for d in range(4, 17) if f"{distinct[0]:.{d - 2}g}" != f"{distinct[-1]:.{d - 2}g}"), 17)
    return {
        f"{name} {values[rows].min():.{digits}g} to {values[rows].max():.{digits}g}": rows for rows in parts
    }


def _by_level(name: str, levels: Sequence[str], members: Mask, weights: Array) -> dict[str, Mask]:
    shown = np.arange(len(levels))
    if len(levels) > MAX_GROUPS:
        shown = np.sort(np.argsort(-(weights @ members), kind="stable")[: MAX_GROUPS - 1])
    found = {f"{name} = {levels[level]}": members[:, level] for level in shown.tolist()}
    return found | {f"{name}: all others": members[:, shown].sum(axis=1) == 0}
