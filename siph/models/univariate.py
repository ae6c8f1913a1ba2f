"""One lifetime: Y = h(Z / (Θ exp(βx)))."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from siph.arrays import Array, as_floats
from siph.errors import ModelError
from siph.intensities import Constant, Intensity
from siph.models.arguments import covariate_matrix
from siph.models.distribution import Distribution
from siph.models.phase_type import PhaseType
from siph.models.saveable import phase_type_dict
from siph.models.scaled import ScaledLaw
from siph.models.scaled_tail import ScaledTail
from siph.scalings import NoScaling, Scaling


@dataclass(frozen=True)
class Model(Distribution):
    """A scaled inhomogeneous phase-type distribution, with S(y) = π L(-H(y) exp(βx) T) e.

    It has every method of a `Distribution`. With covariates they describe x = 0; use `given` for another
    profile, or pass `covariates` with one row for each y.

    Args:
        phase_type: The initial probabilities π and the sub-intensity matrix T.
        intensity: The cumulative intensity H, from `siph.intensities`.
        scaling: The random factor Θ with Laplace transform L, from `siph.scalings`.
        coefficients: β by covariate name. exp(β) multiplies the hazard of an individual, given Θ.
        log_factor: The true T is T · exp(log_factor). It is 0 unless that product would overflow.

    Examples:
        One phase with gamma scaling is the Lomax law, here S(y) = (1 + y)^-2:

        >>> import siph
        >>> model = siph.Model(siph.PhaseType([1], [[-1]]), scaling=siph.scalings.Gamma(2))
        >>> print(f"{model.sf(1):.4f} {model.ppf(0.99):.4f} {model.mean():.4f} {model.var()}")
        0.2500 9.0000 1.0000 inf
        >>> model.tail()
        Tail(kind='regularly_varying', index=2.0)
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
    def covariate_names(self) -> tuple[str, ...]:
        """The names of the `coefficients`."""
        return tuple(self.coefficients)

    @property
    def cure_fraction(self) -> float:
        """P(Θ = 0): the probability that the event never comes."""
        return self.scaling.cure_fraction

    def given(self, covariates: Any) -> Model:
        """The model for one profile: a mapping from covariate names to values, or a sequence."""
        shift = self.log_factor + self._predictor(covariates)
        if np.size(shift) != 1:
            raise ModelError(f"given() takes one profile, not {np.size(shift)}. Pass one value a covariate.")
        return replace(self, coefficients={}, log_factor=float(np.ravel(shift)[0]))

    def logpdf(self, y: Any, covariates: Any = None) -> Any:
        """log f(y), the log of the density."""
        return self._evaluate(self._log_density, y, covariates)

    def logsf(self, y: Any, covariates: Any = None) -> Any:
        """log S(y) = log P(Y > y), accurate also where S underflows."""
        line = self._line
        return self._evaluate(lambda y, shift: line.log_survival(line.clock(y, shift)[0]), y, covariates)

    def logcdf(self, y: Any, covariates: Any = None) -> Any:
        """log F(y) = log P(Y <= y), accurate also where F underflows."""
        line = self._line
        return self._evaluate(lambda y, shift: line.log_cdf(line.clock(y, shift)[0]), y, covariates)

    def tail(self) -> ScaledTail:
        """The class of the tail and its exact asymptote."""
        return ScaledTail(self._line)

    def to_dict(self) -> dict[str, Any]:
        """The model as plain JSON values; `siph.from_dict` reads them back exactly."""
        return phase_type_dict(self)

    @cached_property
    def _line(self) -> ScaledLaw:
        return ScaledLaw(self.phase_type, self.intensity, self.scaling, self.log_factor)

    def _predictor(self, covariates: Any) -> Any:
        if covariates is None:
            return 0.0
        return covariate_matrix(covariates, self.covariate_names) @ np.array(list(self.coefficients.values()))

    def _evaluate(self, function: Callable[[Array, Array], Array], y: Any, covariates: Any) -> Any:
        values, shift = np.broadcast_arrays(as_floats(y, "y", ModelError), self._predictor(covariates))
        result = np.full(values.shape, np.nan)
        known = ~np.isnan(values)
        result[known] = function(values[known], shift[known])
        return result[()]

    def _log_density(self, y: Array, shift: Array) -> Array:
        u, log_slope = self._line.clock(y, shift)
        values = self._line.log_density(u) + log_slope
        if (zero := y == 0).any():
            # Near 0 the density is a power of y: its limit is 0, finite or infinite as the power says.
            log_rate = shift[zero] + self.log_factor + self.phase_type.log_fastest
            log_y = np.array([[-600.0], [-300.0]]) - np.abs(log_rate)
            u, log_slope = self._line.transform(log_y)
            inner, outer = self._line.log_density(u + shift[zero]) + log_slope - log_y
            values[zero] = np.where(np.abs(inner - outer) < 1e-6, outer, np.copysign(np.inf, inner - outer))
        return values

    def _log_hazard(self, y: Any, covariates: Any) -> Any:
        def log_hazard(y: Array, shift: Array) -> Array:
            u, log_slope = self._line.clock(np.minimum(y, 1e308), shift)
            values = np.empty(y.shape)
            values[y <= 0] = self._log_density(y[y <= 0], shift[y <= 0])
            values[y > 0] = self._line.log_hazard(u[y > 0]) + log_slope[y > 0]
            return values

        return self._evaluate(log_hazard, y, covariates)

    def _sample(self, count: int, rng: np.random.Generator) -> Array:
        return self._sample_given(self._line.scaling.sample_logs(count, rng), rng)

    def _sample_given(self, log_scalings: Array, rng: np.random.Generator) -> Array:
        return self._line.time(np.log(self.phase_type.sample(len(log_scalings), rng)) - log_scalings)
