"""The contract of a distribution of one lifetime, and all that follows from it."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array, Covariates, Mask, Seed, as_floats
from siph.caching import cached_property
from siph.data.factors import Factor
from siph.data.lifetimes import Lifetimes
from siph.errors import DataError, ModelError
from siph.models.arguments import amounts, covariates_for, generator, probabilities, sample_shape
from siph.models.line import LineLaw, exp
from siph.models.saveable import Saveable
from siph.models.tails import Tail
from siph.numerics.logs import log1mexp
from siph.saved import Saved

_NARROW = 1e-5  # an interval this narrow has its probability from the density, where a difference cancels
VANISHED = -1e7  # below this log survival, a ratio of two probabilities has no digits left

KINDS: dict[str, type[Distribution]] = {}  # the classes that read saved models, by their "kind"


class Distribution(Saveable):
    """The distribution of a lifetime or loss Y > 0, which may be infinite for a cured share.

    A subclass gives `logpdf`, `logsf`, `logcdf`, `tail`, `given`, `to_dict` and `covariate_names`, and
    inherits the rest. The methods follow SciPy's frozen distributions: they take numbers or arrays, and
    return the same shape. With covariates they describe x = 0; use `given` for another profile, or pass
    `covariates` with one row for each y.

    Attributes:
        factors: The levels behind those covariates that are indicators, where they are known.
    """

    factors: Sequence[Factor] = ()

    def __init_subclass__(cls, kind: str | None = None) -> None:
        super().__init_subclass__()
        if kind:
            KINDS[kind] = cls

    @property
    @abstractmethod
    def covariate_names(self) -> tuple[str, ...]:
        """The covariates that it depends on, in the order in which `covariates` and `given` take them."""

    @abstractmethod
    def logpdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log f(y), the log of the density."""

    @abstractmethod
    def logsf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log S(y) = log P(Y > y), accurate also where S underflows."""

    @abstractmethod
    def logcdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log F(y) = log P(Y <= y), accurate also where F underflows."""

    @abstractmethod
    def tail(self) -> Tail:
        """The class of the tail and its exact asymptote."""

    @abstractmethod
    def given(self, covariates: Covariates) -> Distribution:
        """The distribution for one profile: a mapping from covariate names to values, or a sequence.

        A factor may be given by its level, as in {"arm": "Obs"}.
        """

    @property
    def dimension(self) -> int:
        """The number of lifetimes: 1."""
        return 1

    @property
    def margins(self) -> tuple[Self, ...]:
        """The distribution itself, so that code can treat one lifetime and several alike."""
        return (self,)

    def marginal(self, index: int) -> Self:
        """The distribution itself, which is its only lifetime, number 0."""
        if index != 0:
            raise ModelError(f"There is no lifetime {index}. This model has one, which is number 0.")
        return self

    @property
    def cure_fraction(self) -> float:
        """P(Y = ∞): the probability that the event never comes."""
        return float(self.sf(math.inf))

    def pdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """The density f(y)."""
        return exp(self.logpdf(y, covariates))

    def sf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """The survival function S(y) = P(Y > y)."""
        return np.exp(self.logsf(y, covariates))

    def cdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """The distribution function F(y) = P(Y <= y)."""
        return np.exp(self.logcdf(y, covariates))

    def hazard(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """f(y) / S(y), also where both underflow."""
        return exp(self._log_hazard(y, covariates))

    def cumulative_hazard(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """-log S(y)."""
        return 0.0 - self.logsf(y, covariates)

    def ppf(self, q: ArrayLike) -> Array:
        """The y with F(y) = q. It is infinite within the cured share, and beyond the largest float."""
        with np.errstate(divide="ignore"):
            return self._quantile(np.log1p(-probabilities(q, missing_allowed=True)))

    def isf(self, q: ArrayLike) -> Array:
        """The value exceeded with probability `q`."""
        with np.errstate(divide="ignore"):
            return self._quantile(np.log(probabilities(q, missing_allowed=True)))

    def median(self) -> float:
        """The 50% quantile."""
        return float(self.ppf(0.5))

    def interval(self, confidence: ArrayLike) -> tuple[Array, Array]:
        """The ends of the central range that holds this share of the probability."""
        outside = (1 - probabilities(confidence)) / 2
        return self.ppf(outside), self.isf(outside)

    def support(self) -> tuple[float, float]:
        """The range of values: 0 to infinity."""
        return 0.0, math.inf

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Array:
        """Random values of shape `size`; a cured individual's is infinite.

        `random_state` is a seed or a generator. Without it, `numpy.random.seed` governs the draws.
        """
        shape = sample_shape(size)
        return self._sample(math.prod(shape), generator(random_state)).reshape(shape)[()]

    # SciPy 1.17's `kstest` tries to convert a sampler, even one of its own, to an array. It leaves alone
    # what looks like an array of unknown length, and then calls it as documented. 1.18 takes no sampler.
    rvs.__dict__.update(__array_namespace__=lambda **_: np, shape=(None,))

    def moment(self, order: float) -> float:
        """E[Y^order] for any real order of 0 or more; infinite where the tail makes it so."""
        if not (isinstance(order, int | float | np.number) and 0 <= order < math.inf):
            raise ModelError(f"The order of a moment is {order}. Use a number of 0 or more.")
        return float(exp(self._log_area(order, np.zeros(1), np.full(1, np.inf))[0])) if order else 1.0

    def mean(self) -> float:
        """E[Y], which may be infinite."""
        return self.moment(1)

    def var(self) -> float:
        """The variance, which may be infinite."""
        second = self.moment(2)
        return second if math.isinf(second) else second - self.mean() ** 2

    def std(self) -> float:
        """The standard deviation, which may be infinite."""
        return math.sqrt(self.var())

    def stats(self, moments: str = "mv") -> np.float64 | tuple[np.float64, ...]:
        """Those asked for of the mean (m), variance (v), skewness (s) and excess kurtosis (k), in that order.

        As in SciPy, skewness and kurtosis are NaN where the variance is infinite.
        """
        if not (isinstance(moments, str) and moments and set(moments) <= set("mvsk")):
            raise ModelError(f"moments is {moments!r:.40}. Use some of the letters m, v, s and k.")
        mean, variance = np.float64(self.mean()), np.float64(self.var())
        found = {"m": mean, "v": variance}
        for letter, order, normal in (("s", 3, 0), ("k", 4, 3)):
            if letter in moments:
                raw = [self.moment(k) for k in range(order + 1)]
                with np.errstate(invalid="ignore"):
                    central = sum(math.comb(order, k) * m * (-mean) ** (order - k) for k, m in enumerate(raw))
                    found[letter] = (np.inf if math.isinf(raw[-1]) else central) / variance ** (order / 2)
                found[letter] -= normal
        asked = tuple(value for letter, value in found.items() if letter in moments)
        return asked if len(asked) > 1 else asked[0]

    def expect(
        self,
        func: Callable[[float], float] | None = None,
        lb: float | None = None,
        ub: float | None = None,
        conditional: bool = False,
    ) -> float:
        """E[func(Y); lb < Y <= ub] by quadrature, or the mean given that range if `conditional`.

        `func` takes one number, and is the identity by default. A cured share counts as func(∞).
        """
        lower, upper = bounds = np.array([lb or 0.0, math.inf if ub is None else ub], float)
        if not lower <= upper:
            raise ModelError(f"The range is {lb} to {ub}. Give a lower bound that is below the upper one.")
        if func is None and math.isinf(upper):
            total = float((lower + self.mean_excess(lower)) * self.sf(lower))
        else:
            function, line = func or float, self._line
            total = self._integral(lambda u: function(min(line.time(u)[0], 1e300)), *line.clock(bounds)[0])
            if math.isinf(upper) and self.cure_fraction:
                total += self.cure_fraction * function(math.inf)
        return total / math.exp(self._log_between(bounds[:1], bounds[1:])[0]) if conditional else total

    def entropy(self) -> float:
        """The differential entropy -E[log f(Y)]; infinite with a cured share."""

        def surprise(u: Array) -> float:
            log_y = self._line.inverse(u)
            return (log_y - self._line.transform(log_y)[1] - self._line.log_density(u))[0]

        return math.inf if self.cure_fraction else self._integral(surprise, -math.inf, math.inf)

    def tvar(self, level: ArrayLike) -> Array:
        """Tail value at risk: the mean of Y beyond its `level` quantile."""
        quantile = self.ppf(level)
        return quantile + self.mean_excess(quantile)

    def mean_excess(self, y: ArrayLike) -> Array:
        """E[Y - y | Y > y]; infinite where the mean is."""
        y = as_floats(y, "y", ModelError)
        result = np.where(np.isnan(y), np.nan, np.inf)
        if self._moment_limit > 1:
            survival = np.asarray(self.logsf(y))
            near, far = survival > VANISHED, (survival <= VANISHED) & np.isfinite(y)
            area = self._log_area(1, y[near], result[near])
            result[near] = exp(area - survival[near]) - np.minimum(y[near], 0)
            if far.any():
                result[far] = 1 / self.hazard(y[far])  # the limit of the ratio
        return result[()]

    def limited_mean(self, limit: ArrayLike) -> Array:
        """E[min(Y, limit)] = ∫ S(y) dy from 0 to `limit`: the limited expected value, or restricted mean."""
        return self.layer(0.0, amounts(limit, "The limit"))

    def layer(self, attachment: ArrayLike, width: ArrayLike) -> Array:
        """E[min(max(Y - attachment, 0), width)]: the cost per loss of `width` in excess of `attachment`.

        It is finite for a finite `width`, even when the mean is not.
        """
        lower, width = np.broadcast_arrays(amounts(attachment, "The attachment"), amounts(width, "The width"))
        return exp(self._log_area(1, lower.ravel(), (lower + width).ravel())).reshape(lower.shape)[()]

    def residual(self, age: float) -> Distribution:
        """The distribution of Y - `age` given Y > `age`: remaining life, or excess over a retention."""
        return KINDS["residual"](self, age) if np.ndim(age) or age != 0 else self  # type: ignore[call-arg]

    def loglik(self, data: Lifetimes | ArrayLike) -> float:
        """The log-likelihood of `Lifetimes`, or of exactly observed values.

        Each row counts given that it lies between its entry and its cutoff. A cluster counts given that
        all its members do. If the data have a mortality table, this is the model of the excess over it.
        """
        data = data if isinstance(data, Lifetimes) else Lifetimes(data)
        if data.dimension != 1:
            raise DataError(
                f"The data have {data.dimension} lifetimes a row and the model has 1. Use marginal()."
            )
        data = data if data.weights.all() else data.subset(data.weights > 0)
        model = self if data.people is None else KINDS["background"].added_to(self, data)  # type: ignore[attr-defined]
        seen = model._log_chances(data, data.time, data.upper)
        if np.isneginf(seen).any():
            return -math.inf
        truncated = data.entry.any() or np.isfinite(data.cutoff).any()
        return float(np.sum(seen - model._log_chances(data, data.entry, data.cutoff) if truncated else seen))

    def _log_chances(self, data: Lifetimes, lower: Array, upper: Array) -> Array:
        """The weighted log probability that each row, or each whole cluster, lies in (lower, upper].

        Where the bounds are equal it is the density.
        """
        x, terms, exact = covariates_for(self.covariate_names, data), np.zeros(len(data)), lower == upper
        if exact.any():
            terms[exact] = self.logpdf(lower[exact], _picked(x, exact))
        terms[~exact] = self._log_between(lower[~exact], upper[~exact], _picked(x, ~exact))
        terms *= data.weights
        return terms if data.cluster is None else np.bincount(data.cluster, terms).astype(float)

    @classmethod
    def _from_saved(cls, spec: Saved, read: Callable[[Saved], Distribution]) -> Distribution:
        """What `to_dict` wrote, for a class with a `kind`. `read` builds the distributions inside it."""
        raise NotImplementedError

    @property
    def _strata(self) -> tuple[str, ...]:
        """The covariates that choose among unrelated curves, and so may not be averaged."""
        return ()

    @property
    def has_background(self) -> bool:
        """Whether it includes a population's mortality, which ends every life."""
        return False

    @property
    def _multipliers(self) -> frozenset[float]:
        """The factors that its parts put on a table of background mortality."""
        return frozenset([1.0])

    @property
    def _moment_limit(self) -> float:
        return math.inf if self.has_background else self.tail().moment_limit

    @cached_property
    def _line(self) -> LineLaw:
        return LogScale(self)

    def _log_hazard(self, y: ArrayLike, covariates: Covariates) -> Array:
        with np.errstate(invalid="ignore"):
            return self.logpdf(y, covariates) - self.logsf(y, covariates)

    def _log_between(self, lower: Array, upper: Array, x: Array | None = None) -> Array:
        """log P(lower < Y <= upper), by whichever route does not cancel. An infinite `upper` includes ∞."""
        values = np.array(self.logsf(lower, x)) if lower.size else np.empty(0)
        if (rows := np.isfinite(upper)).any():
            lower, upper, x, survival = lower[rows], upper[rows], _picked(x, rows), values[rows]
            cdf = self.logcdf(upper, x)
            with np.errstate(invalid="ignore"):
                gap = np.where(survival < cdf, self.logsf(upper, x) - survival, self.logcdf(lower, x) - cdf)
            inner = np.minimum(survival, cdf) + log1mexp(np.where(np.isnan(gap), 0, gap))
            if (narrow := (gap > -_NARROW) & (upper - lower < _NARROW * upper)).any():
                width = np.maximum((upper - lower)[narrow], 5e-324)
                inner[narrow] = self.logpdf(lower[narrow] + width / 2, _picked(x, narrow)) + np.log(width)
            values[rows] = inner
        return values

    def _quantile(self, log_survival: Array) -> Array:
        times = self._line.time(self._line.quantile(log_survival.ravel())).reshape(log_survival.shape)
        return np.where(np.isnan(log_survival), np.nan, times)[()]

    def _sample(self, count: int, rng: np.random.Generator) -> Array:
        return self._quantile(-rng.standard_exponential(count))

    def _log_area(self, order: float, lower: Array, upper: Array) -> Array:
        """The log of ∫ order · y^(order-1) S(y) dy from each `lower` to its `upper`."""
        result = np.where(upper > lower, np.inf, -np.inf)
        finite = (upper > lower) & np.isfinite(upper)
        if np.isinf(upper).any() and order < self._moment_limit * (1 - 1e-12):
            finite = upper > lower
        if finite.any():
            start, stop = (self._line.clock(y[finite])[0] for y in (lower, upper))
            result[finite] = self._line.log_partial_moment(order, start, stop)
        return result

    def _integral(self, function: Callable[[Array], float], start: float, stop: float) -> float:
        """E[function(U); start < U < stop]."""
        from scipy.integrate import quad  # slow to import, and needed only here

        def integrand(u: float) -> float:
            density = math.exp(self._line.log_density(np.array([u]))[0])
            return density * function(np.array([u])) if density else 0.0

        edges = np.unique(np.clip([start, *self._line.landmarks, stop], start, stop))
        return sum(quad(integrand, *ends, epsabs=0, epsrel=1e-8, limit=200)[0] for ends in pairwise(edges))


class LogScale(LineLaw):
    """The law of log Y for any distribution. Beyond the largest float, log S goes on in a straight line."""

    _EDGE = 700.0
    tolerance = 1e-9  # a combination's curve has kinks, which make each further digit dear

    def __init__(self, distribution: Distribution, center: float = 0.0) -> None:
        self._of, self.center, self.log_cure = distribution, center, float(distribution.logsf(math.inf))
        if distribution.has_background:
            self.tolerance = 1e-5  # a mortality table has a kink at each age, and only three or four digits

    @classmethod
    def around(cls, distribution: Distribution, part: Distribution) -> LogScale:
        """With its searches starting from the bulk of one of its parts."""
        line = part._line
        return cls(distribution, float(np.clip(line.inverse(np.array([line.center]))[0], -600, 600)))

    def log_density(self, u: Array) -> Array:
        return np.where(u > -self._EDGE, self._continued(lambda v: self._of.logpdf(exp(v)) + v, u), -np.inf)

    def log_survival(self, u: Array) -> Array:
        return np.maximum(self._continued(lambda v: self._of.logsf(exp(v)), u), self.log_cure)

    def _continued(self, function: Callable[[Array], Array], u: Array) -> Array:
        values = np.array(function(np.clip(u, -self._EDGE, self._EDGE)))
        if (far := u > self._EDGE).any():
            inner, outer = np.maximum(function(self._EDGE - np.array([100.0, 0.0])), -1e200)
            values[far] += min((outer - inner) / 100, -1e-300) * np.minimum(u[far] - self._EDGE, 1e100)
        return values


def _picked(covariates: Array | None, rows: Mask) -> Array | None:
    return None if covariates is None else covariates[rows]
