"""The bootstrap of everything that is usually shown: survival and QQ bands, quantiles, λ_U and the rest."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, logit

from siph.arrays import Array
from siph.comparison.rows import one_lifetime, tail_index, typical
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import Empirical, FittedLaw, empirical
from siph.fitting.result import FitResult
from siph.models.joint import JointModel
from siph.uncertainty.estimates import CURED_SHARE, EFFECT, TAIL_INDEX, Estimate, effect_of, fitted_data
from siph.uncertainty.resampling import explain_failures, percentile_interval, refits

PERCENTILE = "percentile bootstrap"
QUANTILE, TAIL_DEPENDENCE = "quantile", "upper tail dependence"
LEVELS = (0.5, 0.9, 0.99, 0.995, 0.999)
_QQ_LEVELS = 30

Key = tuple[str, str, int]  # the kind, name and lifetime of an `Estimate`


class Band(NamedTuple):
    """Pointwise limits around the `fitted` curve, at the values or the levels `at`."""

    at: Array
    fitted: Array
    low: Array
    high: Array


@dataclass(frozen=True)
class Bands:
    """`survival` and `quantiles` have a band for each lifetime. `used` of `total` resamples went in."""

    estimates: list[Estimate]
    survival: list[Band]
    quantiles: list[Band]
    used: int
    total: int
    failures: tuple[str, ...]


def bootstrap_bands(
    data: Lifetimes,
    result: FitResult,
    values: Sequence[Array],
    replicates: int,
    callback: Callable[[int], object],
    executor: Executor | None = None,
    level: float = 0.95,
) -> Bands:
    """`values[i]` is where lifetime i's survival band is wanted.

    `callback` gets the number of resamples that have ended, and returns True to stop with those.
    """
    data = fitted_data(data, result)
    figures = _Figures(data, result, values)
    with closing(refits(data, result, replicates, result.seed, executor, figures)) as steps:
        for measured, failures in steps:
            if callback(len(measured) + len(failures)):
                break

    explain_failures(len(measured), failures, level)
    fitted, estimates, bands = figures(result.model), [], {}
    for key, value in fitted.items():
        draws = np.array([one.get(key, math.nan) for one in measured])
        low, high = percentile_interval(draws, level)
        if np.ndim(value):
            bands[key] = (np.asarray(value), low, high)
        else:
            estimates.append(_estimate(key, float(value), draws, float(low), float(high), result))
    return Bands(
        estimates,
        [Band(at, *bands["survival", "", i]) for i, at in enumerate(values)],
        [Band(at, *bands["qq", "", i]) for i, at in enumerate(figures.levels)],
        len(measured),
        replicates,
        failures,
    )


def _estimate(key: Key, value: float, draws: Array, low: float, high: float, result: FitResult) -> Estimate:
    if math.isnan(low):
        return Estimate(*key, value, note="The class of the tail changes between resamples.")
    if key[0] in (TAIL_INDEX, EFFECT) and (limit := _own_limit(key, value, result)):
        return Estimate(*key, value, note=limit)
    if np.all(draws == value):
        return Estimate(*key, value, note="It is the same in every resample.")
    error = float(draws.std(ddof=1)) if np.abs(draws).max() < 1e150 else math.nan
    return Estimate(*key, value, error, low, high, PERCENTILE)


def _own_limit(key: Key, value: float, result: FitResult) -> str:
    """Refits that start at a limit stay there, so their spread would say nothing."""
    kind, name, lifetime = key
    own = f"coefficient.{name}" if kind == EFFECT else "rate"
    at_limit = math.isinf(value) or {own, f"{own}[{lifetime}]"} & set(result.at_limit)
    return "It depends on a parameter at a limit, so it has no interval." if at_limit else ""


class _Figures:
    """Reads every figure off a model. It travels to the workers, since that takes as long as a refit."""

    def __init__(self, data: Lifetimes, result: FitResult, values: Sequence[Array]) -> None:
        self._data, self._values, self._product = data, values, result.spec.exponent_is_redundant
        estimates = [empirical(data.marginal(i)) for i in range(data.dimension)]
        self._starts = [estimate.start for estimate in estimates]
        self.levels = [_qq_levels(estimate) for estimate in estimates]

    def __call__(self, whole: Any) -> dict[Key, float | Array]:
        found: dict[Key, float | Array] = {}
        if isinstance(whole, JointModel) and whole.dimension == 2:
            found[TAIL_DEPENDENCE, TAIL_DEPENDENCE, 0] = whole.upper_tail_dependence()
        if whole.cure_fraction:
            found[CURED_SHARE, CURED_SHARE, 0] = whole.cure_fraction
        for i, (start, values, levels) in enumerate(
            zip(self._starts, self._values, self.levels, strict=True)
        ):
            model = one_lifetime(whole, i)
            law = FittedLaw(model, self._data.marginal(i), start)
            quantiles = law.isf(1 - np.append(LEVELS, levels))
            found["survival", "", i], found["qq", "", i] = law.sf(values), quantiles[len(LEVELS) :]
            for level, quantile in zip(LEVELS, quantiles, strict=False):
                found[QUANTILE, f"{100 * level:g}% quantile", i] = quantile
            if not math.isnan(index := tail_index(typical(model, self._data).tail())):
                found[TAIL_INDEX, TAIL_INDEX, i] = index
            for name in model.coefficients:
                found[EFFECT, name, i] = effect_of(whole, name, i, self._product)
        return found


def _qq_levels(estimate: Empirical) -> Array:
    """From the first of the QQ plot's points to the last, closer together towards both ends."""
    ends = 1 - (estimate.before + estimate.survival)[[0, -1]] / 2 if len(estimate) else np.array([0.1, 0.9])
    return np.asarray(expit(np.linspace(logit(ends[0]), logit(ends[1]), _QQ_LEVELS)))
