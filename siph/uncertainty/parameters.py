"""Standard errors and intervals from one model's likelihood: its curvature, and its profiles."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from siph.arrays import Array
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import typical
from siph.errors import FitError
from siph.families import Parameter
from siph.fitting.holding import COEFFICIENT, Holdable, holdable
from siph.fitting.job import PreparedData
from siph.fitting.record import Record
from siph.fitting.spec import AnySpec
from siph.models.joint import AnyModel
from siph.uncertainty.draws import Heartbeat, checked_level
from siph.uncertainty.estimates import CURED_SHARE, EFFECT, PARAMETER, TAIL_INDEX, Estimate
from siph.uncertainty.maxima import maxima, own_maximum
from siph.uncertainty.surface import Quantity, Surface

WALD, PROFILE = "observed information", "profile likelihood"
HELD = "It is held at this value, not estimated."
_AT_LIMIT = "It depends on a parameter at a limit, so it has no interval."
_FLAT = "The likelihood is flat along it, so it has no interval."
# Beyond these numbers of events the two methods agree, if the standard error is small. A profile of the index
# would then take minutes, and those of all the parameters would hold up every summary.
_MOST_PROFILED_EVENTS = {TAIL_INDEX: 50_000, CURED_SHARE: 50_000, PARAMETER: 2_000}
_SMALL_ERROR = 0.05  # on a log scale
_NOTABLY_HIGHER = 0.1  # in log-likelihood
_LEAST_DEVIANCE = 0.05
_REACH = math.log(100)  # a profile gives up at a factor of 100


class Parameters(NamedTuple):
    """An estimate of each parameter and coefficient, and their covariance, NaN for those without an error."""

    estimates: list[Estimate]
    covariance: Array


def parameter_values(record: Record) -> list[Estimate]:
    """Each parameter and coefficient, without an interval. π and T are not among them."""
    return [_unmeasured(record, one) for one in record.spec.holdable(record.model.covariate_names)]


def parameter_estimates(data: Lifetimes, record: Record, level: float, heartbeat: Heartbeat) -> Parameters:
    """At the fit's own maximum."""
    top = own_maximum(PreparedData(data, record.seed, record.edges), record)
    likelihood = _Likelihood(data, record, Surface(top.objective, top.x, heartbeat), _normal_quantile(level))
    found = [likelihood.parameter(one) for one in record.spec.holdable(data.covariate_names)]
    estimates, slopes = [one for one, _ in found], np.array([row for _, row in found])
    known = np.isfinite([one.error for one in estimates])
    covariance = np.full((len(found), len(found)), np.nan)
    if known.any():
        covariance[np.ix_(known, known)] = likelihood.surface.covariance(slopes[known])
    return Parameters(estimates, covariance)


def effects_and_tails(data: Lifetimes, record: Record, level: float, heartbeat: Heartbeat) -> list[Estimate]:
    """Each effect, then the tail index or the cured share, with intervals that cover the rival maxima."""
    z = _normal_quantile(level)
    tops = maxima(PreparedData(data, record.seed, record.edges), record, z**2 / 2, heartbeat)
    highest = max(top.loglik for top in tops)
    found = _Likelihood(data, record, Surface(tops[0].objective, tops[0].x, heartbeat), z).effects_and_tails()
    for rival in tops[1:]:
        # The rival's own part of the region in which the likelihood is high enough.
        own_z = math.sqrt(max(z**2 - 2 * (highest - rival.loglik), _LEAST_DEVIANCE))
        other = replace(record, model=rival.objective.distribution(rival.x), at_limit=())
        with suppress(FitError):
            surface = Surface(rival.objective, rival.x, heartbeat)
            others = {
                one.subject: one for one in _Likelihood(data, other, surface, own_z).effects_and_tails()
            }
            found = [_covering(one, others.get(one.subject)) for one in found]
        heartbeat()
    return found


def effect_of(model: AnyModel, spec: AnySpec, covariate: str, lifetime: int) -> float:
    """A coefficient or, where only that can be estimated, its product with the scaling's exponent."""
    coefficient = spec.value_of(model, holdable("coefficient", covariate, None, lifetime))
    return coefficient * spec.absorbed_exponent(model)


def _normal_quantile(level: float) -> float:
    return float(ndtri((1 + checked_level(level)) / 2))


def _unmeasured(record: Record, one: Holdable) -> Estimate:
    value = record.spec.value_of(record.model, one)
    if one.parameter is None:
        return Estimate(EFFECT, one.short_name, one.lifetime, value)
    return Estimate(PARAMETER, one.name, one.lifetime, value)


def _covering(estimate: Estimate, rival: Estimate | None) -> Estimate:
    """`estimate`, with its interval stretched over that of a rival maximum."""
    if rival is None or math.isnan(estimate.low):
        return estimate
    ends = [estimate.low, estimate.high, rival.value, rival.low, rival.high]
    wider = replace(estimate, low=float(np.nanmin(ends)), high=float(np.nanmax(ends)))
    if estimate.low <= rival.value <= estimate.high:
        return wider
    shown = "no power tail" if math.isinf(rival.value) else f"{rival.value:.3g}"
    return replace(wider, note=f"{estimate.note} A rival maximum, nearly as high, gives {shown}.".strip())


class _Likelihood:
    """The likelihood around one maximum, and the intervals in which it falls by at most `z`² / 2."""

    def __init__(self, data: Lifetimes, record: Record, surface: Surface, z: float) -> None:
        self._data, self._record, self.surface, self._z = data, record, surface, z
        self._coordinates = {one.name for one in surface.objective.family_parameters()}

    def effects_and_tails(self) -> list[Estimate]:
        lifetimes = range(self._data.dimension)
        effects = [self._effect(name, i) for i in lifetimes for name in self._data.covariate_names]
        if typical(self._record.model.marginal(0), self._data).cure_fraction:
            return [*effects, self._cured_share()]
        return effects + [index for i in lifetimes if (index := self._tail_index(i))]

    def parameter(self, one: Holdable) -> tuple[Estimate, Array]:
        """The estimate, and its derivatives by the coordinates."""
        record, surface = self._record, self.surface
        estimate, nothing = _unmeasured(record, one), np.zeros(len(surface.top.x))

        def value(model: AnyModel) -> float:
            return record.spec.value_of(model, one)

        if one.name in record.spec.held:
            return replace(estimate, note=HELD), nothing
        if one.name in record.at_limit:
            return replace(estimate, note="It runs to its limit, so it has no interval."), nothing
        if one.owner == "scaling" and one.name not in self._coordinates:
            return replace(estimate, note="The scaling adds nothing here, so it has no interval."), nothing
        slopes = surface.slopes(value, surface.top.x)
        if one.parameter is None:
            return self._symmetric(estimate, slopes), slopes
        return self._family_parameter(estimate, one.parameter, value, slopes), slopes

    def _family_parameter(
        self, estimate: Estimate, parameter: Parameter, value: Quantity, slopes: Array
    ) -> Estimate:
        """On the optimiser's scale, which keeps the interval within the parameter's range."""
        surface = self.surface

        def coordinate(model: AnyModel) -> float:
            return parameter.to_coordinate(value(model))

        if not 0 < (error := surface.standard_error(slopes)) < math.inf:
            return replace(estimate, note=_FLAT)
        own_error = surface.standard_error(surface.slopes(coordinate, surface.top.x))
        # With several phases a profile takes seconds.
        profiled = not self._record.spec.can_spike and self._worth_profiling(PARAMETER, own_error)
        found = self._between(estimate, coordinate, parameter.from_coordinate, own_error, profiled)
        return replace(found, error=error)

    def _effect(self, name: str, lifetime: int) -> Estimate:
        record = self._record

        def effect(model: AnyModel) -> float:
            return effect_of(model, record.spec, name, lifetime)

        estimate = Estimate(EFFECT, name, lifetime, effect(record.model))
        if {COEFFICIENT + name, f"{COEFFICIENT}{name}[{lifetime}]"} & set(record.spec.held):
            return replace(estimate, note=HELD)
        if self._at_limit(COEFFICIENT + name, lifetime):
            return replace(estimate, note="It runs to infinity, so it has no interval.")
        estimate = self._symmetric(estimate, self.surface.slopes(effect, self.surface.top.x))
        if not estimate.note and record.spec.absorbed_exponent(record.model) != 1:
            return replace(estimate, note="This is the product αβ, which is all that can be estimated.")
        return estimate

    def _symmetric(self, estimate: Estimate, slopes: Array) -> Estimate:
        if not 0 < (error := self.surface.standard_error(slopes)) < math.inf:
            return replace(estimate, note=_FLAT)
        low, high = estimate.value - self._z * error, estimate.value + self._z * error
        return replace(estimate, error=error, low=low, high=high, method=WALD)

    def _tail_index(self, lifetime: int) -> Estimate | None:
        tail = typical(self._record.model.marginal(lifetime), self._data).tail()
        if tail.index is None:
            return None

        def log_index(model: AnyModel) -> float:
            return math.log(typical(model.marginal(lifetime), self._data).tail().index or math.nan)

        estimate = Estimate(TAIL_INDEX, TAIL_INDEX, lifetime, tail.stated_index)
        if math.isinf(estimate.value):
            return replace(
                estimate, note="It runs to infinity with a parameter at a limit, so it has no interval."
            )
        if self._at_limit("rate", lifetime):
            return replace(estimate, note="The slowest rate runs to its limit of 0, so it has no interval.")
        return self._on_log_scale(estimate, log_index, math.exp, estimate.value)

    def _cured_share(self) -> Estimate:
        def cured(model: AnyModel) -> float:
            return float(typical(model.marginal(0), self._data).cure_fraction)

        share = cured(self._record.model)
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
        surface, x = self.surface, self.surface.top.x
        slopes = surface.slopes(quantity, x)
        if not np.abs(surface.slopes(quantity, x, surface.held)).max() < 0.01:
            return replace(estimate, note=_AT_LIMIT)
        if np.abs(slopes).max() < 1e-6:
            cause = "a parameter at a limit" if self._record.at_limit else "the choice of families"
            return replace(estimate, note=f"It is fixed by {cause}, not estimated.")
        error = surface.standard_error(slopes)
        found = self._between(estimate, quantity, back, error, self._worth_profiling(estimate.kind, error))
        return replace(found, error=stretch * error if math.isfinite(error) else math.nan)

    def _worth_profiling(self, kind: str, error: float) -> bool:
        events = np.sum(self._data.weights @ ~self._data.right_censored)
        return bool(events <= _MOST_PROFILED_EVENTS[kind] or error >= _SMALL_ERROR)

    def _between(
        self,
        estimate: Estimate,
        quantity: Quantity,
        back: Callable[[float], float],
        error: float,
        profiled: bool,
    ) -> Estimate:
        """`estimate` with its interval, found on the scale of `quantity`, whose standard error is given."""
        surface, z = self.surface, self._z
        if profiled:
            step = min(error, 0.3)
            ends = [surface.profile_limit(quantity, way, z, _REACH) for way in (-step, step)]
        else:
            centre = surface.value(quantity, surface.top.x)
            ends = [centre - z * error, centre + z * error]
        low, high = sorted(map(back, ends))
        unbounded = (back(-math.inf), back(math.inf))
        open_sides = [side for side, end in (("below", low), ("above", high)) if end in unbounded]
        notes = [f"The data do not bound it from {' or '.join(open_sides)}."] if open_sides else []
        if surface.highest > surface.top.loglik + _NOTABLY_HIGHER:
            notes.append("The profile met a higher maximum, so fit again with more starts.")
        return replace(
            estimate, low=low, high=high, method=PROFILE if profiled else WALD, note=" ".join(notes)
        )

    def _at_limit(self, name: str, lifetime: int) -> bool:
        return bool({name, f"{name}[{lifetime}]"} & set(self._record.at_limit))
