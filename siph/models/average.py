"""A model with covariates, averaged over the rows of some data."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from siph.arrays import Array, Covariates, Indices, as_floats
from siph.caching import cached_property
from siph.data.lifetimes import Lifetimes
from siph.errors import ModelError
from siph.models.arguments import covariates_for
from siph.models.background import Background, all_causes, with_background
from siph.models.cohorts import Cohorts
from siph.models.distribution import Distribution, LogScale
from siph.models.line import LineLaw
from siph.models.mixture import Mixture
from siph.models.tails import Tail
from siph.numerics.logs import LOG_ZERO, log1mexp
from siph.saved import Json

MAX_PROFILES = 32


class Average(Distribution):
    """The mixture of `model` at each of `profiles`, with the weights whose logs are `log_shares`.

    It evaluates all the profiles in one call, which a `Mixture` of their distributions cannot.
    """

    def __init__(self, model: Distribution, profiles: Array, log_shares: Array) -> None:
        self._model, self._profiles = model, profiles
        self._log_shares = log_shares - np.logaddexp.reduce(log_shares)

    @property
    def covariate_names(self) -> tuple[str, ...]:
        """None: they are averaged out."""
        return ()

    @property
    def has_background(self) -> bool:
        """Whether its model has."""
        return self._model.has_background

    @property
    def parts(self) -> tuple[Distribution, Array, Array]:
        """The model, its profiles, and the logs of their weights."""
        return self._model, self._profiles, self._log_shares

    @cached_property
    def components(self) -> list[Distribution]:
        """The distribution at each profile."""
        return [self._model.given(profile) for profile in self._profiles]

    def logpdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log f(y), the log of the density."""
        return self._mix(self._each(self._model.logpdf, y))

    def logsf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log S(y) = log P(Y > y)."""
        logs = self._each(self._model.logsf, y)
        direct = self._mix(logs)
        # Near 1 the complements have the digits.
        return np.where(direct > -0.5, log1mexp(np.minimum(self._mix(log1mexp(logs)), 0)), direct)[()]

    def logcdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log F(y) = log P(Y <= y)."""
        return np.minimum(self._mix(self._each(self._model.logcdf, y)), 0)

    def tail(self) -> Tail:
        """That of the profiles with the heaviest tail."""
        return self._tail

    def log_asymptote(self, y: ArrayLike) -> Array:
        """The log of the average of the profiles' own asymptotes, which sets in sooner than `tail`'s."""
        return self._mix(np.stack([part.tail().logsf(y) for part in self.components], axis=-1))

    def given(self, covariates: Covariates) -> Distribution:
        """Itself."""
        return self

    def to_dict(self) -> Json:
        """The mixture that it is."""
        return self._mixture.to_dict()

    @cached_property
    def _mixture(self) -> Mixture:
        return Mixture(self.components, np.exp(self._log_shares))

    @cached_property
    def _tail(self) -> Tail:
        return self._mixture.tail()

    @cached_property
    def _line(self) -> LineLaw:
        return LogScale.around(self, self._model.given(self._profiles[self._log_shares.argmax()]))

    def _log_hazard(self, y: ArrayLike, covariates: Covariates) -> Array:
        alive = softmax(np.maximum(self._each(self._model.logsf, y), -1e300) + self._log_shares, axis=-1)
        hazards = np.where(alive > 0, self._each(self._model.hazard, y), 0.0)
        with np.errstate(divide="ignore"):
            return np.log(np.sum(alive * hazards, axis=-1))

    def _quantile(self, log_survival: Array) -> Array:
        if len(self._profiles) == 1:
            return self.components[0]._quantile(log_survival)
        return super()._quantile(log_survival)

    def _log_area(self, order: float, lower: Array, upper: Array) -> Array:
        if len(self._profiles) == 1:
            return self.components[0]._log_area(order, lower, upper)
        return super()._log_area(order, lower, upper)

    def _each(self, method: Callable[[Array, Array], Array], y: ArrayLike) -> Array:
        """A method of the model at each profile, along a new last axis."""
        return method(as_floats(y, "y", ModelError)[..., None], self._profiles)

    def _mix(self, logs: Array) -> Array:
        with np.errstate(invalid="ignore"):
            return np.logaddexp.reduce(logs + self._log_shares, axis=-1)


class Profiles:
    """At `most` so many profiles of covariates, which stand for the rows of `data` that last beyond `start`.

    They are chosen for `model`, and serve for other models of the same data too. If the data have a
    mortality table, each profile also has the background mortality of the rows that it stands for.
    """

    def __init__(
        self, model: Distribution, data: Lifetimes, start: float = 0.0, most: int = MAX_PROFILES
    ) -> None:
        self._names, self._start = model.covariate_names, start
        self._background: Background | None = None
        people = None if model.has_background else data.people
        if not (self._names or people):
            return
        rows = data if data.weights.all() else data.subset(data.weights > 0)
        weights = _weights_at(start, all_causes(model, rows), rows)
        strata = [_stand_ins(model, rows, weights, own, each) for own, each in _strata(model, rows, most)]
        self._profiles = np.concatenate([one.profiles for one in strata])
        self._shares = np.concatenate([one.shares for one in strata])
        if people is not None and rows.person is not None:
            at_zero = weights * np.exp(np.minimum(people.cumulative(np.array(start), rows.person), 200))
            belonging = [
                (one.rows, one.belonging(place)) for one in strata for place in range(len(one.shares))
            ]
            members = [
                np.bincount(rows.person[own], at_zero[own] * part, len(people)) for own, part in belonging
            ]
            # Each row is shared between its two nearest profiles, in the background and in the shares alike.
            self._shares = np.array([weights[own] @ part for own, part in belonging])
            self._background = Background(Cohorts.of(people, members), None if self._names else 0)
            self._names += self._background.covariate_names
            self._profiles = np.column_stack([self._profiles, np.arange(len(members))])

    def average(self, model: Distribution) -> Distribution:
        """`model` over these rows. Without covariates or a mortality table, that is the model itself."""
        if self._background is not None:
            model = with_background(model, self._background)
        if not self._names:
            return model
        profiles = self._profiles[:, [self._names.index(name) for name in model.covariate_names]]
        # The shares are those among the rows that reach the start, so at 0 the frail ones had more.
        reached = np.maximum(model.logsf(self._start, profiles), -1e300) if self._start else 0.0
        return Average(model, profiles, np.log(self._shares) - reached)


class _StandIns(NamedTuple):
    """The `profiles` that stand for some `rows`, their `shares`, and where among them each row lies."""

    profiles: Array
    shares: Array
    rows: Indices
    places: Array

    def belonging(self, place: int) -> Array:
        """How far each row belongs to one profile: from 1 if it is that profile, to all but 0."""
        return np.maximum(1 - np.abs(self.places - place), 1e-100)


def _weights_at(start: float, model: Distribution, data: Lifetimes) -> Array:
    """A truncated row also stands for those like it that reached `start` and could not be seen."""
    if data.entry.max() <= start and np.isinf(data.cutoff).all():
        return data.weights
    x = covariates_for(model.covariate_names, data)
    reached, entered, cut = (model.logsf(y, x) for y in (np.full(len(data), start), data.entry, data.cutoff))
    window = entered + log1mexp(np.where(np.isinf(data.cutoff), -np.inf, cut) - np.maximum(entered, LOG_ZERO))
    return data.weights * np.exp(np.clip(reached - window, 0, 50))


def _strata(model: Distribution, data: Lifetimes, most: int) -> list[tuple[Indices, int]]:
    """Rows that follow unrelated curves are stood for apart: each set of them, and its most profiles."""
    if not model._strata:
        return [(np.arange(len(data)), most)]
    keys, stratum = np.unique(np.asarray(covariates_for(model._strata, data)), axis=0, return_inverse=True)
    return [
        (np.flatnonzero(stratum.ravel() == index), max(most // len(keys), 2)) for index in range(len(keys))
    ]


def _stand_ins(model: Distribution, data: Lifetimes, weights: Array, rows: Indices, most: int) -> _StandIns:
    """The profiles are in order of their effect."""
    given = covariates_for(model.covariate_names, data)
    covariates, weights = np.empty((len(rows), 0)) if given is None else given[rows], weights[rows]
    ranges = np.ptp(covariates, axis=0)
    if not ranges.any():
        return _StandIns(covariates[:1], weights.sum(keepdims=True), rows, np.zeros(len(rows)))
    mean = np.where(ranges > 0, weights @ covariates / weights.sum(), covariates[0])
    usual = float(np.median(np.where(data.right_censored, data.time, data.upper)[rows])) or 1.0
    effects = (covariates - mean) @ _direction(model, mean, ranges, usual)
    distinct, first, position = np.unique(effects, return_index=True, return_inverse=True)
    shares = np.bincount(position, weights).astype(float)
    if len(distinct) <= most:
        return _StandIns(covariates[first], shares, rows, position.astype(float))
    # The average profile among the rows with each effect, by regression.
    slopes = (weights * effects) @ (covariates - mean) / (weights @ effects**2)
    distinct, shares = _gauss_points(distinct, shares, most)
    places = np.interp(effects, distinct, np.arange(len(distinct)))
    return _StandIns(mean + np.outer(distinct, slopes), shares, rows, places)


def _direction(model: Distribution, profile: Array, ranges: Array, y: float) -> Array:
    """How each covariate raises the cumulative hazard at `y` near `profile`: as β does, if there is one."""
    steps = 1e-4 * ranges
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
