"""A fitted model put on the same footing as the empirical curve of its data."""

from collections.abc import Callable
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.special import logsumexp, softmax

from siph.arrays import Array
from siph.data.lifetimes import Lifetimes
from siph.errors import DataError
from siph.models.arguments import covariates_for
from siph.models.distribution import Distribution
from siph.numerics.logs import LOG_ZERO, log1mexp

MAX_PROFILES = 32
LOG_LARGEST = 709.0


class FittedLaw:
    """The distribution that a model gives to the rows of `data`, given survival beyond `start`.

    With covariates it is the average over the rows, which is what their empirical curve estimates. Pass
    that curve's `start` to compare the two under delayed entry, and use `up_to(stop)` under cutoffs.
    At `most` so many profiles of covariates stand for the rows.
    """

    def __init__(
        self, model: Distribution, data: Lifetimes | None = None, start: float = 0.0, most: int = MAX_PROFILES
    ) -> None:
        self.start = start
        shares: Array = np.ones(1)
        self._profiles: Array | None = None
        if model.covariate_names:
            if data is None:
                raise DataError("The model has covariates. Give the data, or use model.given(...) first.")
            self._profiles, shares = _profiles(model, data, start, most)
        self._log_shares = np.log(shares / shares.sum())
        self._take(model)

    def of(self, model: Distribution) -> "FittedLaw":
        """The curve of another model with the same covariates, averaged over the same profiles."""
        other = copy(self)
        vars(other).pop("models", None)
        other._take(model)
        return other

    def _take(self, model: Distribution) -> None:
        self._model = model
        reached = np.maximum(self._each(model.logsf, self.start), -1e300) if self.start else 0.0
        self._log_weights = self._log_shares - reached

    @cached_property
    def models(self) -> list[Distribution]:
        """The models without covariates that are averaged, from the longest-lived to the shortest."""
        return [self._model] if self._profiles is None else [self._model.given(x) for x in self._profiles]

    def up_to(self, stop: float) -> "FittedLaw":
        """The same law given a value of at most `stop`, as an empirical curve under cutoffs is.

        An infinite `stop` gives the whole law.
        """
        return self if np.isinf(stop) else _CutLaw(self, stop)

    def logsf(self, y: Any) -> Array:
        """log P(Y > y | Y > start)."""
        return np.minimum(self._mix(self._each(self._model.logsf, np.maximum(y, self.start))), 0.0)

    def sf(self, y: Any) -> Array:
        """P(Y > y | Y > start)."""
        return np.exp(self.logsf(y))

    def logpdf(self, y: Any) -> Array:
        """The log of the density; -∞ below `start`."""
        return np.where(np.less(y, self.start), -np.inf, self._mix(self._each(self._model.logpdf, y)))

    def pdf(self, y: Any) -> Array:
        """The density; 0 below `start`."""
        return np.exp(self.logpdf(y))

    def axis_density(self, y: Array, log: bool) -> Array:
        """The density per unit of a plot's axis: with `log`, that of log10 of the value."""
        return np.exp(self.logpdf(y) + np.log(y)) * np.log(10) if log else self.pdf(y)

    def hazard(self, y: Any) -> Array:
        """The hazard of the rows that are still alive at `y`."""
        hazards = self._each(self._model.hazard, y)
        if self._profiles is None:
            return hazards[..., 0]
        shares = softmax(np.maximum(self._each(self._model.logsf, y), -1e300) + self._log_weights, axis=-1)
        return np.sum(shares * np.where(shares > 0, hazards, 0.0), axis=-1)

    def asymptote(self, y: Any) -> Array:
        """The tail asymptote of `sf`. Away from the tail it may be far off, or exceed 1."""
        logs = np.stack([part.tail().logsf(y) for part in self.models], axis=-1)
        return np.exp(np.minimum(self._mix(logs), LOG_LARGEST))

    @property
    def cure_fraction(self) -> float:
        """The share that never has the event."""
        return float(self.sf(np.inf))

    def isf(self, probability: Any) -> Array:
        """The value exceeded with `probability`; infinite where that falls in the cured share."""
        probability = np.asarray(probability, dtype=float)
        low, high = self._bracket(probability)
        if len(self.models) == 1:
            return high
        with np.errstate(divide="ignore"):
            low, high = np.clip(np.log([low, high]), -LOG_LARGEST, LOG_LARGEST - 1)
            target = np.log(probability)
        root = find_root(
            lambda log_y, target: np.maximum(self.logsf(np.exp(log_y)), -1e6) - target,
            (low - 1e-6, high + 1e-6),
            args=(target,),
            tolerances={"xatol": 1e-9},
        )
        return np.where(probability >= 1, self.start, np.where(root.success, np.exp(root.x), np.inf))

    def mean(self) -> float:
        """E[Y | Y > start]."""
        return self.start + float(self.mean_excess(self.start))

    def mean_excess(self, y: Any, limit: float = np.inf) -> Array:
        """E[min(Y, limit) - y | Y > y], for `y` from `start` up to `limit`."""
        y = np.asarray(y, dtype=float)
        if np.isinf(limit) and (len(self.models) == 1 or self.models[0].tail().moment_limit <= 1):
            return np.asarray(self.models[0].mean_excess(y))
        knots = self._knots(y, limit)
        logs = np.log(np.maximum(knots, knots[knots > 0][0] * 1e-12))
        nodes, weights = np.polynomial.legendre.leggauss(6)
        half = np.diff(logs)[:, None] / 2
        inner = logs[:-1, None] + half * (1 + nodes)
        pieces = logsumexp(np.maximum(self.logsf(np.exp(inner)), LOG_ZERO) + inner, b=half * weights, axis=1)
        survival = self.logsf(knots)
        # So far out, the longest-lived rows are the only ones left.
        rest = survival[-1] + np.log(self.models[0].mean_excess(knots[-1])) if np.isinf(limit) else -np.inf
        area = np.logaddexp.accumulate(np.append(pieces, rest)[::-1])[::-1]
        return np.exp(area - np.maximum(survival, -1e300))[np.searchsorted(knots, y)]

    def _knots(self, y: Array, limit: float) -> Array:
        """`y`, and enough points from there up to `limit` that the curve is smooth between them."""
        ladder = np.ravel(self._bracket(np.exp(-np.geomspace(1e-6, 150, 60))))
        ladder = ladder[np.isfinite(ladder) & (ladder > 0)]
        last = limit if np.isfinite(limit) else max(ladder.max(), y.max())
        first = ladder.min(initial=last)
        even = np.append(first * np.geomspace(1e-9, 1, 20), np.geomspace(first, last, 150))
        knots = np.unique(np.concatenate([y.ravel(), ladder, even]))
        return knots[(knots >= y.min()) & (knots <= max(last, y.max()))]

    def _bracket(self, probability: Array) -> tuple[Array, Array]:
        """Bounds on `isf`: the curve lies between those of the shortest- and the longest-lived rows."""
        unconditional = np.minimum(probability * np.exp(-logsumexp(self._log_weights)), 1)
        high = np.maximum(self.models[0].isf(unconditional), self.start)
        if len(self.models) == 1:
            return high, high
        return np.maximum(self.models[-1].isf(unconditional), self.start), high

    def _each(self, method: Callable[[Array, Array | None], Array], y: Any) -> Array:
        """A method of the model at each profile, along a new last axis."""
        return method(np.asarray(y, dtype=float)[..., None], self._profiles)

    def _mix(self, logs: Array) -> Array:
        terms = logs + self._log_weights
        return terms[..., 0] if terms.shape[-1] == 1 else logsumexp(terms, axis=-1)


class _CutLaw(FittedLaw):
    """A `FittedLaw` given a value of at most `stop`."""

    def __init__(self, whole: FittedLaw, stop: float) -> None:
        vars(self).update(vars(whole))
        self._whole, self._stop = whole, stop
        self._beyond = whole.logsf(stop)
        self._within = log1mexp(self._beyond)

    def up_to(self, stop: float) -> FittedLaw:
        return self._whole.up_to(stop)

    def logsf(self, y: Any) -> Array:
        logs = np.maximum(self._whole.logsf(np.minimum(y, self._stop)), LOG_ZERO)
        gap = np.where(np.less(y, self._stop), self._beyond - logs, 0)
        return np.minimum(logs + log1mexp(gap) - self._within, 0)

    def logpdf(self, y: Any) -> Array:
        return np.where(np.greater(y, self._stop), -np.inf, self._whole.logpdf(y) - self._within)

    def hazard(self, y: Any) -> Array:
        logs = self.logsf(y)
        return np.exp(np.where(np.isfinite(logs), self.logpdf(y) - np.maximum(logs, -700), np.nan))

    def asymptote(self, y: Any) -> Array:
        return np.full(np.shape(y), np.nan)  # the tail lies beyond the cutoff

    def isf(self, probability: Any) -> Array:
        beyond = np.exp(self._beyond) + np.asarray(probability, dtype=float) * np.exp(self._within)
        return np.minimum(self._whole.isf(np.minimum(beyond, 1)), self._stop)

    def mean_excess(self, y: Any, limit: float = np.inf) -> Array:
        return super().mean_excess(np.minimum(y, self._stop), min(limit, self._stop))


def _profiles(model: Distribution, data: Lifetimes, start: float, most: int) -> tuple[Array, Array]:
    """A few covariate profiles that stand for the rows, in order of their effect, and their shares."""
    used = data.weights > 0
    covariates = np.asarray(covariates_for(model.covariate_names, data))[used]
    weights, entry = data.weights[used], data.entry[used]
    if entry.max() > start or np.isfinite(data.cutoff).any():
        # A truncated row also stands for those like it that could not be seen.
        reached, entered, cut = (
            model.logsf(y, covariates) for y in (np.full(len(entry), start), entry, data.cutoff[used])
        )
        window = entered + log1mexp(
            np.where(np.isinf(data.cutoff[used]), -np.inf, cut) - np.maximum(entered, LOG_ZERO)
        )
        weights = weights * np.exp(np.clip(reached - window, 0, 50))
    mean = weights @ covariates / weights.sum()
    usual = float(np.median(np.where(data.right_censored, data.time, data.upper)[used])) or 1.0
    effects = (covariates - mean) @ _direction(model, mean, np.ptp(covariates, axis=0), usual)
    distinct, first, position = np.unique(effects, return_index=True, return_inverse=True)
    shares = np.bincount(position, weights).astype(float)
    if len(distinct) <= most:
        return covariates[first], shares
    # The average profile among the rows with each effect, by regression.
    slopes = (weights * effects) @ (covariates - mean) / (weights @ effects**2)
    distinct, shares = _gauss_points(distinct, shares, most)
    return mean + np.outer(distinct, slopes), shares


def _direction(model: Distribution, profile: Array, ranges: Array, y: float) -> Array:
    """How each covariate raises the cumulative hazard at `y` near `profile`: as β does, if there is one."""
    steps = 1e-4 * np.where(ranges > 0, ranges, 1)
    above, below = profile + np.diag(steps), profile - np.diag(steps)
    return (model.logsf(y, below) - model.logsf(y, above)) / np.maximum(np.diag(above - below), 1e-300)


def _gauss_points(values: Array, weights: Array, most: int) -> tuple[Array, Array]:
    """Cut sorted values into even bins, and give each two points with the same first three moments."""
    cuts = np.linspace(values[0], values[-1], most // 2 + 1)[1:-1]
    group = np.unique(np.searchsorted(cuts, values), return_inverse=True)[1]
    total = np.bincount(group, weights)
    mean = np.bincount(group, weights * values) / total
    second, third = (np.bincount(group, weights * (values - mean[group]) ** k) / total for k in (2, 3))
    lean = third / np.maximum(2 * second, 1e-100)
    reach = np.sqrt(second + lean**2) + 1e-100
    sides = np.array([[-1], [1]])
    points, shares = (
        (mean + lean + sides * reach).T.ravel(),
        (total * (1 - sides * lean / reach) / 2).T.ravel(),
    )
    return points[shares > 0], shares[shares > 0]
