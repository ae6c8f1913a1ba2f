"""One lifetime: Y = h(Z / (Θ exp(βx)))."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array, Covariates, as_floats
from siph.caching import cached_property
from siph.data.factors import Factor
from siph.data.lifetimes import Lifetimes
from siph.errors import DataError, ModelError
from siph.intensities import Constant, Intensity
from siph.models import clusters, dependence
from siph.models.arguments import covariates_for
from siph.models.line import exp
from siph.models.phase_type import PhaseType
from siph.models.regression import Regression, limit_at_zero
from siph.models.saveable import phase_type_dict
from siph.models.scaled import ScaledLaw
from siph.models.scaled_tail import ScaledTail
from siph.numerics.logs import LOG_ZERO
from siph.saved import Json
from siph.scalings import NoScaling, Scaling

_NEWBORN = 300.0  # this far below the bulk, u stands for a lifetime of 0


@dataclass(frozen=True)
class Model(Regression):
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
    factors: Sequence[Factor] = field(default=(), compare=False, repr=False, kw_only=True)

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
        law, shift = self.phase_type, self._freeze_coefficients(self.log_factor, "log_factor")
        if shift and abs(shift) < 600 and np.abs(np.log(-np.diag(law.T)) + shift).max() < 400:
            law, shift = PhaseType(law.pi, law.T * math.exp(shift)), 0.0
        object.__setattr__(self, "phase_type", law)
        object.__setattr__(self, "log_factor", shift)

    @property
    def cure_fraction(self) -> float:
        """P(Θ = 0): the probability that the event never comes."""
        return self.scaling.cure_fraction

    def given(self, covariates: Covariates) -> Model:
        """The model for one profile: a mapping from covariate names to values or levels, or a sequence."""
        return replace(self, coefficients={}, log_factor=self.log_factor + self._one_predictor(covariates))

    def logpdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log f(y), the log of the density."""
        return self._evaluate(self._log_density, y, covariates)

    def logsf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log S(y) = log P(Y > y), accurate also where S underflows."""
        line = self._line
        return self._evaluate(lambda y, shift: line.log_survival(line.clock(y, shift)[0]), y, covariates)

    def logcdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log F(y) = log P(Y <= y), accurate also where F underflows."""
        line = self._line
        return self._evaluate(lambda y, shift: line.log_cdf(line.clock(y, shift)[0]), y, covariates)

    def tail(self) -> ScaledTail:
        """The class of the tail and its exact asymptote."""
        return ScaledTail(self._line)

    def to_dict(self) -> Json:
        """The model as plain JSON values; `siph.from_dict` reads them back exactly."""
        return phase_type_dict(self)

    def expected_scaling(self, y: ArrayLike, event: ArrayLike = True, covariates: Covariates = None) -> Array:
        """E[Θ | Y = y] where `event` is true, and E[Θ | Y > y] where it is not: what a value says of its Θ.

        `expected_scaling(0, event=False)` is the mean of Θ, which a positive stable Θ does not have.

        Examples:
            >>> import siph
            >>> model = siph.Model(siph.PhaseType([1], [[-1]]), scaling=siph.scalings.Gamma(2))
            >>> model.expected_scaling(3, event=[True, False]).round(6).tolist()
            [0.75, 0.5]
        """
        values, seen = as_floats(y, "y", ModelError), as_floats(event, "event", ModelError)
        if not (((values >= 0) & (values < np.inf)).all() and np.isin(seen, (0, 1)).all()):
            raise ModelError("Give a finite y of 0 or more, and True or False for event.")
        values, seen, shift = np.broadcast_arrays(values, seen, self._predictor(covariates))
        if not values.size:
            return np.empty(values.shape)
        u = np.maximum(self._line.clock(values.ravel(), shift.ravel())[0], self._line.center - _NEWBORN)
        upper = np.where(seen.ravel(), u, np.inf)
        members = clusters.Members.of(self.phase_type, u, upper, np.ones(len(u)), np.arange(len(u)))
        return self._mean_scalings(members).reshape(values.shape)[()]

    def cluster_scalings(self, data: Lifetimes) -> Array:
        """E[Θ | its members] for each of `data.cluster_labels`, or for each row if there are no clusters."""
        if data.dimension != 1:
            raise DataError(f"The data have {data.dimension} lifetimes a row. Use marginal().")
        return self._mean_scalings(self._members(data, data.time, data.upper)[0])

    def kendall_tau(self) -> float:
        """Kendall's tau of two members of a cluster, which share Θ. Covariates do not change it."""
        return dependence.kendall_tau(self._line.scaling, self.phase_type, self.phase_type)

    @cached_property
    def _line(self) -> ScaledLaw:
        return ScaledLaw(self.phase_type, self.intensity, self.scaling, self.log_factor)

    def _log_chances(self, data: Lifetimes, lower: Array, upper: Array) -> Array:
        if data.cluster is None:
            return super()._log_chances(data, lower, upper)
        members, log_slopes = self._members(data, lower, upper)
        logs = clusters.log_expectations(self._line.scaling, members) + log_slopes
        return np.where(logs < LOG_ZERO * 1e-22, -np.inf, logs)

    def _members(self, data: Lifetimes, lower: Array, upper: Array) -> tuple[clusters.Members, Array]:
        """The rows on the scale of u, and for each cluster the log Jacobian of its densities."""
        codes = np.arange(len(data)) if data.cluster is None else data.cluster
        shift = self._predictor(covariates_for(self.covariate_names, data))
        (start, log_slope), (stop, _) = self._line.clock(lower, shift), self._line.clock(upper, shift)
        log_slopes = np.bincount(codes, np.where(lower == upper, data.weights * log_slope, 0)).astype(float)
        return clusters.Members.of(self.phase_type, start, stop, data.weights, codes), log_slopes

    def _mean_scalings(self, members: clusters.Members) -> Array:
        scaling = self._line.scaling
        means = exp(
            clusters.log_expectations(scaling, members, 1) - clusters.log_expectations(scaling, members)
        )
        if (spread := scaling.spread(1.0)) and spread.long_right_tail:
            # Θ has no mean, and only having survived for a while rules out its largest values.
            survived = np.add.reduceat(
                np.where(members.lower > self._line.center - _NEWBORN, members.weights, 0), members.first
            )
            means[survived == 0] = np.inf
        return means

    def _log_density(self, y: Array, shift: Array) -> Array:
        u, log_slope = self._line.clock(y, shift)
        values = self._line.log_density(u) + log_slope
        if (zero := y == 0).any():
            # Near 0 the density is a power of y: its limit is 0, finite or infinite as the power says.
            log_rate = shift[zero] + self.log_factor + self.phase_type.log_fastest
            log_y = np.array([[-600.0], [-300.0]]) - np.abs(log_rate)
            u, log_slope = self._line.transform(log_y)
            values[zero] = limit_at_zero(*(self._line.log_density(u + shift[zero]) + log_slope - log_y))
        return values

    def _log_hazard(self, y: ArrayLike, covariates: Covariates) -> Array:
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
