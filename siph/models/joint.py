"""Joint lifetimes that depend on each other through their scaling."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array, Covariates, Mask, Reals, Seed, as_floats
from siph.caching import cached_property
from siph.data.factors import Factor
from siph.data.lifetimes import Lifetimes
from siph.errors import DataError, ModelError
from siph.models import correlated, dependence, mixing
from siph.models.arguments import covariate_matrix, covariates_for, generator, probabilities, sample_shape
from siph.models.distribution import Distribution
from siph.models.kernels import Kind
from siph.models.saveable import Saveable, phase_type_dict
from siph.models.univariate import Model
from siph.numerics.logs import LOG_ZERO
from siph.saved import Json
from siph.scalings import JointScaling, NoScaling, Scaling

MAX_DIMENSION = 10
_FAR = 1e9  # stands for an infinite u


@dataclass(frozen=True, init=False)
class JointModel(Saveable):
    """Lifetimes Yᵢ = hᵢ(Zᵢ / (Θᵢ exp(βᵢx))) with independent Zᵢ, and Θ shared or correlated gamma.

    A point y has shape (d,), and many have shape (..., d).

    Args:
        margins: 2 to 10 models, each giving a lifetime's phases, intensity and coefficients.
        scaling: The law of Θ, which replaces the margins' own.

    Examples:
        Exponential lifetimes with a shared gamma scaling have Clayton's survival copula:

        >>> import siph
        >>> margin = siph.Model(siph.PhaseType([1], [[-1]]))
        >>> pair = siph.JointModel([margin, margin], siph.scalings.Gamma(1))
        >>> print(f"{pair.sf([1, 2]):.4f} {pair.kendall_tau():.4f}")
        0.2500 0.3333
    """

    margins: tuple[Model, ...]
    scaling: JointScaling

    def __init__(self, margins: Sequence[Model], scaling: JointScaling) -> None:
        if not isinstance(scaling, JointScaling):
            raise ModelError(f"{scaling!r:.60} is not a scaling. Pass one such as siph.scalings.Gamma(1.5).")
        if not isinstance(scaling, Scaling) and len(margins) != 2:
            raise ModelError(
                f"{scaling.name} is for pairs, not {len(margins)} lifetimes. Use a shared scaling."
            )
        if not (2 <= len(margins) <= MAX_DIMENSION and all(isinstance(margin, Model) for margin in margins)):
            raise ModelError(f"A joint model takes 2 to {MAX_DIMENSION} margins, each a siph.Model.")
        object.__setattr__(self, "margins", tuple(replace(margin, scaling=NoScaling()) for margin in margins))
        object.__setattr__(self, "scaling", scaling)

    def __reduce__(self) -> tuple[object, ...]:
        return JointModel, (self.margins, self.scaling)

    @property
    def dimension(self) -> int:
        """The number of lifetimes, d."""
        return len(self.margins)

    @property
    def cure_fraction(self) -> float:
        """The probability that none of the events ever comes."""
        return self.scaling.cure_fraction

    @property
    def covariate_names(self) -> tuple[str, ...]:
        """The covariates that any margin depends on."""
        return tuple(dict.fromkeys(name for margin in self.margins for name in margin.coefficients))

    @property
    def factors(self) -> tuple[Factor, ...]:
        """The factors that any margin knows."""
        return tuple(dict.fromkeys(factor for margin in self.margins for factor in margin.factors))

    def with_factors(self, factors: Sequence[Factor]) -> JointModel:
        """A copy that knows the levels behind its covariates, such as those in `Lifetimes.factors`."""
        return JointModel([margin.with_factors(factors) for margin in self.margins], self.scaling)

    def to_dict(self) -> Json:
        """The model as plain JSON values; `siph.from_dict` reads them back exactly."""
        return phase_type_dict(self)

    def marginal(self, index: int) -> Model:
        """The distribution of one lifetime, counted from 0."""
        if not (isinstance(index, int | np.integer) and 0 <= index < self.dimension):
            raise ModelError(f"There is no margin {index}. Choose from 0 to {self.dimension - 1}.")
        return self._marginals[index]

    def given(self, covariates: Covariates) -> JointModel:
        """The distribution for one profile of covariates."""
        names = self.covariate_names
        profile = dict(zip(names, covariate_matrix(covariates, names, self.factors).T, strict=True))
        margins = [
            margin.given({name: profile[name] for name in margin.coefficients}) for margin in self.margins
        ]
        return JointModel(margins, self.scaling)

    def logpdf(self, y: ArrayLike) -> Array:
        """The log of the joint density."""
        return self._evaluate(y, Kind.DENSITY)

    def logsf(self, y: ArrayLike) -> Array:
        """log P(every Yᵢ > yᵢ)."""
        return np.minimum(self._evaluate(y, Kind.SURVIVAL), 0)

    def pdf(self, y: ArrayLike) -> Array:
        """The joint density."""
        return np.exp(self.logpdf(y))

    def sf(self, y: ArrayLike) -> Array:
        """P(every Yᵢ > yᵢ)."""
        return np.exp(self.logsf(y))

    def logcdf(self, y: ArrayLike) -> Array:
        """log P(every Yᵢ <= yᵢ)."""
        return np.minimum(self._evaluate(y, Kind.CDF), 0)

    def cdf(self, y: ArrayLike) -> Array:
        """P(every Yᵢ <= yᵢ)."""
        return np.exp(self.logcdf(y))

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Array:
        """Random points, shape (*size, d)."""
        shape, rng = sample_shape(size), generator(random_state)
        count = math.prod(shape)
        logs = self.scaling.effective().sample_logs(count, rng)
        logs = np.broadcast_to(logs if logs.ndim == 2 else logs[:, None], (count, self.dimension))
        columns = [
            margin._sample_given(column, rng) for margin, column in zip(self.margins, logs.T, strict=True)
        ]
        return np.column_stack(columns).reshape(*shape, self.dimension)

    def loglik(self, data: Lifetimes | ArrayLike) -> float:
        """The log-likelihood of joint `Lifetimes`, or of exactly observed points."""
        data = data if isinstance(data, Lifetimes) else Lifetimes(data)
        if data.dimension != self.dimension:
            raise DataError(
                f"The data have {data.dimension} lifetimes a row and the model has {self.dimension}."
            )
        shifts = [margin._predictor(covariates_for(margin.covariate_names, data)) for margin in self.margins]
        u, log_slope = self._clocks(data.time, shifts)
        codes = np.where(data.weights > 0, data.event @ 2 ** np.arange(self.dimension), -1)
        total = 0.0
        for code in np.unique(codes[codes >= 0]):
            rows = codes == code
            seen: Mask = data.event[rows.argmax()]
            kinds = [Kind.DENSITY if exact else Kind.SURVIVAL for exact in seen]
            total += data.weights[rows] @ (self._log_expectation(kinds, u[rows]) + log_slope[rows] @ seen)
        return float(total)

    def copula(self, u: ArrayLike, v: ArrayLike) -> Array:
        """C(u, v) of a pair. With a cured share it is taken as constant beyond the probabilities reached."""
        points, shape = self._quantiles(u, v)
        return np.exp(self._log_expectation([Kind.CDF] * 2, points)).reshape(shape)[()]

    def copula_density(self, u: ArrayLike, v: ArrayLike) -> Array:
        """The density of the copula of a pair; 0 on the border and within a cured share."""
        points, shape = self._quantiles(u, v)
        inside = np.isfinite(points).all(axis=1)
        logs = self._log_expectation([Kind.DENSITY] * 2, points[inside])
        for i in (0, 1):
            logs -= self._marginals[i]._line.log_density(points[inside, i] + self._marginal_shift(i))
        density = np.zeros(len(points))
        density[inside] = np.exp(logs)
        return density.reshape(shape)[()]

    def tail_dependence(self, levels: ArrayLike) -> Array:
        """P(both of a pair exceed their q-quantiles) / (1 - q), at levels q below 1."""
        levels = probabilities(levels)
        if (levels == 1).any():
            raise ModelError("A level is 1. Use levels below 1, or upper_tail_dependence() for the limit.")
        points, shape = self._quantiles(levels, levels)
        both = np.exp(self._log_expectation([Kind.SURVIVAL] * 2, points)).reshape(shape)
        return np.minimum(both / (1 - levels), 1)[()]

    def upper_tail_dependence(self) -> float:
        """λ_U of a pair: the limit of `tail_dependence`. It is 1 with a cure, which both share."""
        self._require_pair()
        return dependence.upper_tail_dependence(
            self.scaling.effective(), *(margin.phase_type for margin in self.margins)
        )

    def kendall_tau(self) -> float:
        """Kendall's tau of a pair. Two cured pairs are tied, and count as neither way."""
        self._require_pair()
        return dependence.kendall_tau(
            self.scaling.effective(), *(margin.phase_type for margin in self.margins)
        )

    @cached_property
    def _marginals(self) -> tuple[Model, ...]:
        models = []
        for i, margin in enumerate(self.margins):
            scaling, shift = self._marginal_scaling(i)
            models.append(replace(margin, scaling=scaling, log_factor=margin.log_factor + shift))
        # Equal margins become one object, so that their tables are computed once. Equality ignores the
        # order of the coefficients, which a profile given by position relies on.
        keys = [(model, tuple(model.coefficients)) for model in models]
        return tuple(models[keys.index(key)] for key in keys)

    def _marginal_scaling(self, index: int) -> tuple[Scaling, float]:
        return (self.scaling, 0.0) if isinstance(self.scaling, Scaling) else self.scaling.marginal(index)

    def _marginal_shift(self, index: int) -> float:
        """What to add to a margin's u to get the argument of its marginal law, whose T may be rescaled."""
        rescaled = self.margins[index].phase_type.log_fastest - self._marginals[index].phase_type.log_fastest
        return rescaled + self._marginal_scaling(index)[1]

    def _require_pair(self) -> None:
        if self.dimension != 2:
            raise ModelError(
                f"Copulas and dependence measures are for pairs, and this model has {self.dimension} "
                "lifetimes. Make a JointModel of two of its margins, with the same scaling."
            )

    def _quantiles(self, *levels: ArrayLike) -> tuple[Array, tuple[int, ...]]:
        self._require_pair()
        columns, grids = [], np.broadcast_arrays(*map(probabilities, levels))
        for i, grid in enumerate(grids):
            distinct, position = np.unique(grid.ravel(), return_inverse=True)
            with np.errstate(divide="ignore"):
                quantiles = self._marginals[i]._line.quantile(np.log1p(-distinct))
            columns.append(quantiles[position] - self._marginal_shift(i))
        return np.column_stack(columns), grids[0].shape

    def _clocks(self, y: Array, shifts: Sequence[Reals]) -> tuple[Array, Array]:
        clocks = [
            margin._line.clock(own, shift)
            for margin, own, shift in zip(self.margins, y.T, shifts, strict=True)
        ]
        return np.column_stack([u for u, _ in clocks]), np.column_stack([slope for _, slope in clocks])

    def _evaluate(self, y: ArrayLike, kind: Kind) -> Array:
        values = as_floats(y, "y", ModelError)
        if values.shape[-1:] != (self.dimension,):
            raise ModelError(f"y has shape {values.shape}. Its last axis must hold {self.dimension} values.")
        points = values.reshape(-1, self.dimension)
        known = ~np.isnan(points).any(axis=1)
        if kind == Kind.DENSITY:
            points = np.where(points == 0, 1e-300, points)  # on an axis, the limit from inside
        u, log_slope = self._clocks(points[known], [0.0] * self.dimension)
        result = np.full(len(points), np.nan)
        result[known] = self._log_expectation([kind] * self.dimension, u)
        if kind == Kind.DENSITY:
            result[known] += log_slope.sum(axis=1)
        return result.reshape(values.shape[:-1])[()]

    def _log_expectation(self, kinds: Sequence[Kind], u: Array) -> Array:
        scaling, laws = self.scaling.effective(), [margin.phase_type for margin in self.margins]
        if not isinstance(scaling, Scaling) and Kind.CDF in kinds:
            one = [self._marginals[i]._line.log_cdf(u[:, i] + self._marginal_shift(i)) for i in (0, 1)]
            neither = np.expm1(self._log_expectation([Kind.SURVIVAL] * 2, u))
            with np.errstate(divide="ignore"):
                return np.minimum(np.log(np.maximum(np.exp(one).sum(axis=0) + neither, 0)), np.minimum(*one))
        kind = np.array(kinds)
        impossible = (np.isinf(u) & (kind == Kind.DENSITY)) | (np.isneginf(u) & (kind == Kind.CDF))
        only_cured = np.isposinf(u) & (kind == Kind.SURVIVAL)
        result = np.where(impossible.any(axis=1), -np.inf, self._marginals[0]._line.log_cure)
        rows = ~(impossible | only_cured).any(axis=1)
        finite = np.where(np.isinf(u[rows]), np.sign(u[rows]) * _FAR, u[rows])
        if not isinstance(scaling, Scaling):
            result[rows] = correlated.log_expectation(scaling, laws, kinds, finite)
        else:
            result[rows] = mixing.log_expectation(scaling, laws, kinds, finite)
        return np.where(result < LOG_ZERO * 1e-22, -np.inf, result)


AnyModel = Distribution | JointModel
SomeModel = TypeVar("SomeModel", bound=AnyModel)


def known_to_be(kind: type[SomeModel], model: AnyModel) -> SomeModel:
    """`model`, for a caller that knows its class from how it was fitted."""
    assert isinstance(model, kind)
    return model
