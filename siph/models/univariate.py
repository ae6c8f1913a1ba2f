"""One lifetime: Y = h(Z / (Θ exp(βx)))."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from siph.arrays import Array, Seed, as_floats
from siph.data.lifetimes import Lifetimes
from siph.errors import DataError, ModelError
from siph.intensities import Constant, Intensity
from siph.models.arguments import covariate_matrix, generator, probabilities, sample_shape
from siph.models.phase_type import PhaseType
from siph.models.saveable import Saveable
from siph.models.scaled import ScaledLaw
from siph.scalings import NoScaling, Scaling

if TYPE_CHECKING:
    from siph.models.tails import Tail


@dataclass(frozen=True)
class Model(Saveable):
    """A scaled inhomogeneous phase-type distribution, with S(y) = π L(-H(y) exp(βx) T) e.

    The methods follow SciPy's frozen distributions. With covariates they describe x = 0; use `given`
    for another profile, or pass `covariates` with one row for each y.

    Attributes:
        coefficients: β by covariate name.
        log_factor: The true T is T · exp(log_factor). It is 0 unless that product would overflow.
    """

    phase_type: PhaseType
    intensity: Intensity = field(default_factory=Constant)
    scaling: Scaling = field(default_factory=NoScaling)
    coefficients: Mapping[str, float] = field(default_factory=dict, hash=False)
    log_factor: float = 0.0

    def __post_init__(self) -> None:
        for value, kind in (
            (self.phase_type, PhaseType),
            (self.intensity, Intensity),
            (self.scaling, Scaling),
        ):
            if not isinstance(value, kind):
                raise ModelError(
                    f"{value!r:.60} is not a {kind.__name__} of one lifetime. Pass an instance of one."
                )
        numbers = as_floats([*self.coefficients.values(), self.log_factor], "coefficients", ModelError)
        if numbers.ndim != 1 or not np.isfinite(numbers).all():
            raise ModelError("A coefficient or log_factor is not a finite number. Give one number for each.")
        named = dict(zip(map(str, self.coefficients), numbers[:-1].tolist(), strict=True))
        object.__setattr__(self, "coefficients", MappingProxyType(named))
        law, shift = self.phase_type, float(numbers[-1])
        if shift and abs(shift) < 600 and np.abs(np.log(-np.diag(law.T)) + shift).max() < 400:
            law, shift = PhaseType(law.pi, law.T * math.exp(shift)), 0.0
        object.__setattr__(self, "phase_type", law)
        object.__setattr__(self, "log_factor", shift)

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (
            self.phase_type,
            self.intensity,
            self.scaling,
            dict(self.coefficients),
            self.log_factor,
        )

    @property
    def dimension(self) -> int:
        return 1

    @property
    def margins(self) -> tuple[Model, ...]:
        """The model itself, so that code can treat one lifetime and several alike."""
        return (self,)

    @property
    def cure_fraction(self) -> float:
        """The probability that the event never comes."""
        return self.scaling.cure_fraction

    @cached_property
    def _law(self) -> ScaledLaw:
        return ScaledLaw(self.phase_type, self.scaling)

    def given(self, covariates: Any) -> Model:
        """The distribution for one profile: a mapping from covariate names to values, or a sequence."""
        shift = self._shift(covariates)
        if np.size(shift) != 1:
            raise ModelError(f"given() takes one profile, not {np.size(shift)}. Pass one value a covariate.")
        return replace(self, coefficients={}, log_factor=float(np.ravel(shift)[0]))

    def logpdf(self, y: Any, covariates: Any = None) -> Any:
        return self._evaluate(self._log_density, y, covariates)

    def logsf(self, y: Any, covariates: Any = None) -> Any:
        return self._evaluate(
            lambda y, shift: self._law.log_survival(self._clock(y, shift)[0]), y, covariates
        )

    def logcdf(self, y: Any, covariates: Any = None) -> Any:
        return self._evaluate(lambda y, shift: self._law.log_cdf(self._clock(y, shift)[0]), y, covariates)

    def pdf(self, y: Any, covariates: Any = None) -> Any:
        return _exp(self.logpdf(y, covariates))

    def sf(self, y: Any, covariates: Any = None) -> Any:
        return np.exp(self.logsf(y, covariates))

    def cdf(self, y: Any, covariates: Any = None) -> Any:
        return np.exp(self.logcdf(y, covariates))

    def hazard(self, y: Any, covariates: Any = None) -> Any:
        """pdf / sf, also where both underflow."""
        return _exp(self._evaluate(self._log_hazard, y, covariates))

    def cumulative_hazard(self, y: Any, covariates: Any = None) -> Any:
        return 0.0 - self.logsf(y, covariates)

    def ppf(self, q: Any) -> Any:
        """Quantiles. They are infinite within the cured share, and where they exceed the largest float."""
        with np.errstate(divide="ignore"):
            return self._quantile(np.log1p(-probabilities(q, missing_allowed=True)))

    def isf(self, q: Any) -> Any:
        """The value exceeded with probability `q`."""
        with np.errstate(divide="ignore"):
            return self._quantile(np.log(probabilities(q, missing_allowed=True)))

    def median(self) -> float:
        return float(self.ppf(0.5))

    def interval(self, confidence: Any) -> tuple[Any, Any]:
        """The central range that holds this share of the probability."""
        outside = (1 - probabilities(confidence)) / 2
        return self.ppf(outside), self.isf(outside)

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Any:
        """Random values; a cured individual's is infinite."""
        shape, rng = sample_shape(size), generator(random_state)
        log_scalings = self.scaling.effective().sample_logs(math.prod(shape), rng)
        return self._sample_given(log_scalings, rng).reshape(shape)[()]

    def moment(self, order: float) -> float:
        """E[Y^order] for any real order of 0 or more; infinite where the tail makes it so."""
        if not (isinstance(order, int | float | np.number) and 0 <= order < math.inf):
            raise ModelError(f"The order of a moment is {order}. Use a number of 0 or more.")
        return 1.0 if order == 0 else float(_exp(self._log_partial_moment(order, np.array([-np.inf]))[0]))

    def mean(self) -> float:
        return self.moment(1)

    def var(self) -> float:
        second = self.moment(2)
        return second if math.isinf(second) else second - self.mean() ** 2

    def std(self) -> float:
        return math.sqrt(self.var())

    def tvar(self, level: Any) -> Any:
        """Tail value at risk: the mean of Y beyond its `level` quantile."""
        quantile = self.ppf(level)
        return quantile + self.mean_excess(quantile)

    def mean_excess(self, y: Any) -> Any:
        """E[Y - y | Y > y]."""
        return self._evaluate(self._mean_excess, y, None)

    def tail(self) -> Tail:
        """The class of the tail and its exact asymptote."""
        from siph.models.tails import Tail

        return Tail(self)

    def loglik(self, data: Any) -> float:
        """The log-likelihood of `Lifetimes`, or of exactly observed values."""
        data = data if isinstance(data, Lifetimes) else Lifetimes(data)
        if data.dimension != 1:
            raise DataError(
                f"The data have {data.dimension} lifetimes a row and the model has 1. Use marginal()."
            )
        shift, law, used = self._row_shifts(data), self._law, data.weights > 0
        terms = np.zeros(len(data))
        u, log_slope = self._clock(data.time, shift)
        rows = used & data.event
        terms[rows] = law.log_density(u[rows]) + log_slope[rows]
        rows = used & data.right_censored
        terms[rows] = law.log_survival(u[rows])
        if (rows := used & ~(data.event | data.right_censored)).any():
            terms[rows] = law.log_between(u[rows], self._clock(data.upper[rows], shift[rows])[0])
        if (rows := used & (data.entry > 0) & np.isfinite(terms)).any():
            terms[rows] -= law.log_survival(self._clock(data.entry[rows], shift[rows])[0])
        return float(data.weights @ terms)

    def _shift(self, covariates: Any) -> Any:
        if covariates is None:
            return self.log_factor
        beta = np.array(list(self.coefficients.values()))
        return self.log_factor + covariate_matrix(covariates, tuple(self.coefficients)) @ beta

    def _row_shifts(self, data: Lifetimes) -> Array:
        columns = dict(zip(data.covariate_names, data.covariates.T, strict=True))
        used = {name: values for name, values in columns.items() if name in self.coefficients}
        return np.zeros(len(data)) + self._shift(used if self.coefficients else None)

    def _evaluate(self, function: Callable[[Array, Array], Array], y: Any, covariates: Any) -> Any:
        values, shift = np.broadcast_arrays(as_floats(y, "y", ModelError), self._shift(covariates))
        result = np.full(values.shape, np.nan)
        known = ~np.isnan(values)
        result[known] = function(values[known], shift[known])
        return result[()]

    def _clock(self, y: Array, shift: Array) -> tuple[Array, Array]:
        """u = log H(y) + shift and log(du/dy). Outside (0, ∞), u is infinite and the log is 0."""
        inside = (y > 0) & (y < np.inf)
        log_y = np.log(np.where(inside, y, 1.0))
        u, log_slope = self.intensity.transform(log_y)
        outside = np.where(y > 0, np.inf, -np.inf)
        return np.where(inside, u + shift, outside), np.where(inside, log_slope - log_y, 0.0)

    def _log_density(self, y: Array, shift: Array) -> Array:
        u, log_slope = self._clock(y, shift)
        values = self._law.log_density(u) + log_slope
        if (zero := y == 0).any():
            # Near 0 the density is a power of y: its limit is 0, finite or infinite as the power says.
            log_y = np.array([[-600.0], [-300.0]]) - np.abs(shift[zero] + self.phase_type.log_fastest)
            u, log_slope = self.intensity.transform(log_y)
            inner, outer = self._law.log_density(u + shift[zero]) + log_slope - log_y
            values[zero] = np.where(np.abs(inner - outer) < 1e-6, outer, np.copysign(np.inf, inner - outer))
        return values

    def _log_hazard(self, y: Array, shift: Array) -> Array:
        u, log_slope = self._clock(np.minimum(y, 1e308), shift)
        values = np.empty(y.shape)
        values[y <= 0] = self._log_density(y[y <= 0], shift[y <= 0])
        values[y > 0] = self._law.log_hazard(u[y > 0]) + log_slope[y > 0]
        return values

    def _time(self, u: Array) -> Array:
        finite = np.isfinite(u)
        return _exp(np.where(finite, self.intensity.inverse(np.where(finite, u - self.log_factor, 0)), u))

    def _quantile(self, log_survival: Array) -> Any:
        times = self._time(self._law.quantile(log_survival.ravel())).reshape(log_survival.shape)
        return np.where(np.isnan(log_survival), np.nan, times)[()]

    def _sample_given(self, log_scalings: Array, rng: np.random.Generator) -> Array:
        return self._time(np.log(self.phase_type.sample(len(log_scalings), rng)) - log_scalings)

    def _mean_excess(self, y: Array, shift: Array) -> Array:
        u = self._clock(y, shift)[0]
        result = np.full(y.shape, np.inf)
        if self.tail().moment_limit > 1:
            survival = self._law.log_survival(u)
            near, far = survival > -1e7, (survival <= -1e7) & np.isfinite(y)
            result[near] = _exp(self._log_partial_moment(1, u[near]) - survival[near]) - np.minimum(
                y[near], 0
            )
            result[far] = 1 / self.hazard(y[far])  # the integral would cancel, and this is its limit
        return result

    def _log_partial_moment(self, order: float, start: Array) -> Array:
        """The log of ∫ order · y^(order-1) S(y) dy from each u = `start` on."""
        if not start.size or order >= self.tail().moment_limit * (1 - 1e-12):
            return np.full(start.shape, np.inf)

        def log_weight(u: Array) -> Array:
            log_y = self.intensity.inverse(u - self.log_factor)
            return order * np.minimum(log_y, 1e250) - self.intensity.transform(log_y)[1]

        return math.log(order) + self._law.log_integral(log_weight, start)


def _exp(logs: Any) -> Any:
    with np.errstate(over="ignore"):
        return np.exp(logs)
