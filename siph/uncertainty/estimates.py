"""Standard errors and intervals for the covariate effects, the tail index and the cured share."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtri

from siph.comparison.rows import checked_level, one_lifetime, tail_index, typical
from siph.comparison.scoring import require_same_data
from siph.data.lifetimes import Lifetimes
from siph.errors import FitError
from siph.fitting.job import Workbench
from siph.fitting.result import FitResult
from siph.uncertainty.maxima import maxima
from siph.uncertainty.surface import Quantity, Surface

WALD, PROFILE = "observed information", "profile likelihood"
EFFECT, TAIL_INDEX, CURED_SHARE = "effect", "tail index", "cured share"
# With more events than this the two methods agree, and a profile would take minutes.
_MOST_PROFILED_EVENTS = 50_000
_NOTABLY_HIGHER = 0.1
_LEAST_DEVIANCE = 0.05
_REACH = math.log(100)


@dataclass(frozen=True)
class Estimate:
    """One figure of a fit, with its uncertainty.

    Attributes:
        kind: `effect`, `tail index` or `cured share`; or `figure` from `siph.estimate`.
        name: The covariate's name for an effect, and otherwise the same as `kind`.
        lifetime: Which of joint lifetimes it belongs to, counted from 0.
        error: The standard error. It, `low` and `high` are NaN where `note` says why there are none.
        low, high: The interval. An end that the data do not determine is the end of the figure's range.
        method: How the interval was found: such as `profile likelihood` or `bootstrap`.
    """

    kind: str
    name: str
    lifetime: int
    value: float
    error: float = math.nan
    low: float = math.nan
    high: float = math.nan
    method: str = ""
    note: str = ""


def intervals(
    data: Any, result: FitResult, level: float = 0.95, *, callback: Callable[[], object] | None = None
) -> list[Estimate]:
    """Each covariate effect, then the tail index or the cured share, with its standard error and interval.

    They take the model as right, and cover its rival maxima: those that are not significantly lower. With
    covariates, the tail index is that of the average row. `estimate` gives an interval for any other figure.

    Args:
        data: The data that `result` was fitted to.
        level: The confidence level.
        callback: Called many times a second. Return True to give up, with a `FitError`.

    Returns:
        An `Estimate` for each figure.
    """
    data = fitted_data(data, result)
    z = float(ndtri((1 + checked_level(level)) / 2))

    def heartbeat() -> None:
        if callback is not None and callback():
            raise FitError("The intervals were stopped before they were ready. Ask for them again.")

    tops = maxima(Workbench(data, result.seed), result, z**2 / 2, heartbeat)
    highest = max(top.loglik for top in tops)
    found = _figures(_Study(data, result, Surface(tops[0].objective, tops[0].x, heartbeat), z), data, result)
    for rival in tops[1:]:
        # The rival's own part of the region in which the likelihood is high enough.
        own = math.sqrt(max(z**2 - 2 * (highest - rival.loglik), _LEAST_DEVIANCE))
        other = replace(result, model=rival.objective.distribution(rival.x), at_limit=())
        with suppress(FitError):
            others = _figures(
                _Study(data, other, Surface(rival.objective, rival.x, heartbeat), own), data, other
            )
            by_name = {(one.kind, one.name, one.lifetime): one for one in others}
            found = [_covering(one, by_name.get((one.kind, one.name, one.lifetime))) for one in found]
        heartbeat()
    return found


def _covering(estimate: Estimate, rival: Estimate | None) -> Estimate:
    """`estimate`, with its interval stretched over that of a rival maximum."""
    if rival is None or math.isnan(estimate.low):
        return estimate
    ends = [
        estimate.low,
        estimate.high,
        rival.value,
        *(end for end in (rival.low, rival.high) if not math.isnan(end)),
    ]
    wider = replace(estimate, low=min(ends), high=max(ends))
    if estimate.low <= rival.value <= estimate.high:
        return wider
    shown = "no power tail" if math.isinf(rival.value) else f"{rival.value:.3g}"
    return replace(wider, note=f"{estimate.note} A rival maximum, nearly as high, gives {shown}.".strip())


def _figures(study: "_Study", data: Lifetimes, result: FitResult) -> list[Estimate]:
    found = [study.effect(name, i) for i in range(data.dimension) for name in data.covariate_names]
    if typical(one_lifetime(result.model, 0), data).cure_fraction:
        return [*found, study.cured_share()]
    return found + [index for i in range(data.dimension) if (index := study.tail_index(i))]


def fitted_data(data: Any, result: FitResult) -> Lifetimes:
    """The data of a finished fit, with the covariates that it uses and no others."""
    data = data if isinstance(data, Lifetimes) else Lifetimes(data)
    require_same_data(data, result)
    if result.status not in ("converged", "limit"):
        raise FitError(
            "This model is not at a maximum of the likelihood, so its uncertainty cannot be measured. "
            "Continue the fit first."
        )
    names = tuple(result.model.margins[0].coefficients)
    if names == data.covariate_names:
        return data
    columns = [data.covariate_names.index(name) for name in names]
    return data.replace(covariates=data.covariates[:, columns], covariate_names=names)


def effect_of(model: Any, name: str, lifetime: int, product: bool) -> float:
    """A coefficient or, where only that can be estimated, its `product` with the scaling's exponent."""
    return model.margins[lifetime].coefficients[name] * (
        model.scaling.values.get("alpha", 1) if product else 1
    )


class _Study:
    def __init__(self, data: Lifetimes, result: FitResult, surface: Surface, z: float) -> None:
        self._data, self._result, self._surface, self._z = data, result, surface, z

    def effect(self, name: str, lifetime: int) -> Estimate:
        product, surface = self._result.spec.exponent_is_redundant, self._surface

        def quantity(model: Any) -> float:
            return effect_of(model, name, lifetime, product)

        value = quantity(self._result.model)
        estimate = Estimate(EFFECT, name, lifetime, value)
        if {f"coefficient.{name}", f"coefficient.{name}[{lifetime}]"} & set(self._result.spec.held):
            return replace(estimate, note="It is held at this value, not estimated.")
        if self._at_limit(f"coefficient.{name}", lifetime):
            return replace(estimate, note="It runs to infinity, so it has no interval.")
        error = surface.standard_error(surface.slopes(quantity, surface.top.x))
        if not 0 < error < math.inf:
            return replace(estimate, note="The likelihood is flat along it, so it has no interval.")
        shrunk = value != self._result.model.margins[lifetime].coefficients[name]
        note = "This is the product αβ, which is all that can be estimated." if shrunk else ""
        low, high = value - self._z * error, value + self._z * error
        return replace(estimate, error=error, low=low, high=high, method=WALD, note=note)

    def tail_index(self, lifetime: int) -> Estimate | None:
        tail = typical(one_lifetime(self._result.model, lifetime), self._data).tail()
        if tail.index is None:
            return None

        def quantity(model: Any) -> float:
            return math.log(typical(one_lifetime(model, lifetime), self._data).tail().index or math.nan)

        estimate = Estimate(TAIL_INDEX, TAIL_INDEX, lifetime, tail_index(tail))
        if math.isinf(estimate.value):
            return replace(
                estimate, note="It runs to infinity with a parameter at a limit, so it has no interval."
            )
        if self._at_limit("rate", lifetime):
            return replace(estimate, note="The slowest rate runs to its limit of 0, so it has no interval.")
        return self._on_log_scale(estimate, quantity, math.exp, estimate.value)

    def cured_share(self) -> Estimate:
        def cured(model: Any) -> float:
            return float(typical(one_lifetime(model, 0), self._data).cure_fraction)

        share = cured(self._result.model)
        return self._on_log_scale(
            Estimate(CURED_SHARE, CURED_SHARE, 0, share),
            lambda model: math.log(-math.log(max(cured(model), 1e-300))),
            lambda log_rate: math.exp(-math.exp(log_rate)),
            -share * math.log(share),
        )

    def _on_log_scale(
        self, estimate: Estimate, quantity: Quantity, back: Callable[[float], float], stretch: float
    ) -> Estimate:
        """`back` undoes `quantity`'s scale, and `stretch` is the size of its slope at the estimate."""
        surface, z, x = self._surface, self._z, self._surface.top.x
        slopes, centre = surface.slopes(quantity, x), surface.value(quantity, x)
        if not np.abs(surface.slopes(quantity, x, surface.held)).max() < 0.01:
            return replace(estimate, note="It depends on a parameter at a limit, so it has no interval.")
        if np.abs(slopes).max() < 1e-6:
            cause = "a parameter at a limit" if self._result.at_limit else "the choice of families"
            return replace(estimate, note=f"It is fixed by {cause}, not estimated.")
        error = surface.standard_error(slopes)
        if np.sum(self._data.weights @ ~self._data.right_censored) > _MOST_PROFILED_EVENTS and error < 0.05:
            method, ends = WALD, [centre - z * error, centre + z * error]
        else:
            step = min(error, 0.3)
            method, ends = PROFILE, [surface.profile_limit(quantity, s, z, _REACH) for s in (-step, step)]
        low, high = sorted(map(back, ends))
        open_sides = [side for side, end in (("below", low), ("above", high)) if end in _ends(back)]
        note = f"The data do not bound it from {' or '.join(open_sides)}." if open_sides else ""
        if surface.highest > surface.top.loglik + _NOTABLY_HIGHER:
            note = f"{note} The profile met a higher maximum, so fit again with more starts.".strip()
        error = stretch * error if math.isfinite(error) else math.nan
        return replace(estimate, error=error, low=low, high=high, method=method, note=note)

    def _at_limit(self, name: str, lifetime: int) -> bool:
        return bool({name, f"{name}[{lifetime}]"} & set(self._result.at_limit))


def _ends(back: Callable[[float], float]) -> tuple[float, float]:
    return back(-math.inf), back(math.inf)
