"""The bootstrap of everything that is usually shown: survival and QQ bands, quantiles, λ_U and the rest."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.special import expit, logit

from siph.arrays import Array, Reals
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import Empirical, FittedLaw, empirical, typical
from siph.models.joint import AnyModel, JointModel
from siph.saved import Json, reading
from siph.uncertainty.draws import interval
from siph.uncertainty.estimates import (
    CURED_SHARE,
    EFFECT,
    QUANTILE,
    TAIL_DEPENDENCE,
    TAIL_INDEX,
    Estimate,
    fit_of,
    saved_estimate,
)
from siph.uncertainty.parameters import effect_of
from siph.uncertainty.resampling import explain_failures, over_resamples
from siph.workers import StopSignal

if TYPE_CHECKING:
    from siph.fits.contract import Fit

PERCENTILE = "percentile bootstrap"
LEVELS = (0.5, 0.9, 0.99, 0.995, 0.999)
_QQ_LEVELS = 30
_SURVIVAL, _QQ = "survival", "qq"

Label = tuple[str, str, int]  # the kind, name and lifetime of an `Estimate`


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

    def to_dict(self) -> Json:
        """Everything, as plain JSON values and NumPy arrays."""
        return {
            "estimates": [asdict(one) for one in self.estimates],
            "survival": self.survival,
            "quantiles": self.quantiles,
            "counts": [self.used, self.total],
            "failures": self.failures,
        }

    @classmethod
    def from_dict(cls, values: object) -> Bands:
        """Read back what `to_dict` wrote."""
        with reading(values, "bootstrap", "Run it again.") as saved:
            survival, quantiles = (
                [Band(*np.array(band, float)) for band in saved.items(key)]
                for key in ("survival", "quantiles")
            )
            used, total = map(int, saved.numbers("counts"))
            estimates = [saved_estimate(one) for one in saved.parts("estimates")]
            return cls(estimates, survival, quantiles, used, total, saved.texts("failures"))


def bootstrap_bands(
    data: Lifetimes,
    result: Fit,
    values: Sequence[Array],
    replicates: int,
    callback: Callable[[int], object],
    executor: Executor | None = None,
    level: float = 0.95,
) -> Bands:
    """`values[i]` is where lifetime i's survival band is wanted.

    `callback` gets the number of resamples that have ended, and returns True to stop with those.
    """
    fit = fit_of(data, result)
    usual = _UsualStatistics(fit, values)
    with closing(over_resamples(fit.own_data(), usual.of_refit, replicates, fit.seed, executor)) as steps:
        for measured, failures in steps:
            if callback(len(measured) + len(failures)):
                break
    explain_failures(len(measured), failures, level)

    fitted = usual.of(fit.model)
    draws = {label: np.array([one.get(label, math.nan) for one in measured]) for label in fitted}

    def band(label: Label, at: Array) -> Band:
        found = interval(fitted[label], draws[label], level)
        return Band(at, np.asarray(fitted[label]), found.low, found.high)

    at_limit = fit.record.at_limit if fit.record else ()
    return Bands(
        [
            _estimate(label, float(value), draws[label], level, at_limit)
            for label, value in fitted.items()
            if not np.ndim(value)
        ],
        [band((_SURVIVAL, "", lifetime), at) for lifetime, at in enumerate(values)],
        [band((_QQ, "", lifetime), at) for lifetime, at in enumerate(usual.levels)],
        len(measured),
        replicates,
        failures,
    )


def _estimate(label: Label, value: float, draws: Array, level: float, at_limit: Sequence[str]) -> Estimate:
    kind, name, lifetime = label
    found = interval(value, draws, level)
    if found.lacking:
        return Estimate(*label, value, note="The class of the tail changes between resamples.")
    # Refits that start at a limit stay there, so their spread would say nothing.
    own = f"coefficient.{name}" if kind == EFFECT else "rate"
    if kind in (TAIL_INDEX, EFFECT) and (math.isinf(value) or {own, f"{own}[{lifetime}]"} & set(at_limit)):
        return Estimate(*label, value, note="It depends on a parameter at a limit, so it has no interval.")
    if np.all(draws == value):
        return Estimate(*label, value, note="It is the same in every resample.")
    return Estimate(*label, value, float(found.error), float(found.low), float(found.high), PERCENTILE)


class _UsualStatistics:
    """Reads every figure off a model. It travels to the workers, since that takes as long as a refit."""

    def __init__(self, fit: Fit, values: Sequence[Array]) -> None:
        self._data, self._values, self._refit = fit.own_data(), values, fit.refitter()
        # Only a fit that is one model for all the rows has one index, and one effect for each covariate.
        whole = fit.components.get("")
        self._spec = None if whole is None else whole.spec
        curves = [empirical(self._data.marginal(index)) for index in range(self._data.dimension)]
        self._starts = [curve.start for curve in curves]
        self.levels = [_qq_levels(curve) for curve in curves]

    def of_refit(self, sample: Lifetimes, stop: StopSignal) -> dict[Label, Reals]:
        return self.of(self._refit(sample, stop))

    def of(self, whole: AnyModel) -> dict[Label, Reals]:
        found: dict[Label, Reals] = {}
        if isinstance(whole, JointModel) and whole.dimension == 2:
            found[TAIL_DEPENDENCE, TAIL_DEPENDENCE, 0] = whole.upper_tail_dependence()
        if self._spec and whole.cure_fraction:
            found[CURED_SHARE, CURED_SHARE, 0] = whole.cure_fraction
        for i in range(whole.dimension):
            model = whole.marginal(i)
            law = FittedLaw(model, self._data.marginal(i), self._starts[i])
            quantiles = law.ppf(np.append(LEVELS, self.levels[i]))
            found[_SURVIVAL, "", i] = law.sf(self._values[i])
            found[_QQ, "", i] = quantiles[len(LEVELS) :]
            for level, quantile in zip(LEVELS, quantiles, strict=False):
                found[QUANTILE, f"{100 * level:g}% quantile", i] = quantile
            if self._spec is None:
                continue
            if not math.isnan(index := typical(model, self._data).tail().stated_index):
                found[TAIL_INDEX, TAIL_INDEX, i] = index
            for name in model.covariate_names:
                found[EFFECT, name, i] = effect_of(whole, self._spec, name, i)
        return found


def _qq_levels(estimate: Empirical) -> Array:
    """From the first of the QQ plot's points to the last, closer together towards both ends."""
    ends = 1 - (estimate.before + estimate.survival)[[0, -1]] / 2 if len(estimate) else np.array([0.1, 0.9])
    return np.asarray(expit(np.linspace(logit(ends[0]), logit(ends[1]), _QQ_LEVELS)))
