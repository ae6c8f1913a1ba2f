"""The data as every objective sees them: standardised, merged and sorted into signed, weighted terms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from siph.arrays import Array, Indices
from siph.data.lifetimes import Lifetimes
from siph.errors import ModelError
from siph.models.kernels import Kind
from siph.models.regression import Regression
from siph.numerics.stencil import scatter

# A difference of two probabilities would cancel on a narrower interval, which counts as density times width.
_NARROW = 1e-5
# Equal terms are merged within each pattern of covariates, if there are no more patterns than this.
_MOST_PATTERNS = 32
_FEWEST_BINS = 40
# Under background mortality a death is an interval that reaches this share of its time to either side. The
# error is of the order of its square, and rounding costs the digits of its inverse.
_INSTANT = 1e-4


class Standard(NamedTuple):
    """How one margin is standardised, so that a fit does not depend on the user's units.

    Attributes:
        log_quantiles: Of the times in `unit`s, at 41 levels evenly spaced in rank; the middle one is
            the reference time, at which u = 0.
    """

    unit: float
    log_quantiles: Array
    covariate_names: tuple[str, ...]
    covariate_means: Array
    covariate_scales: Array

    @property
    def log_reference(self) -> float:
        """The log of the median."""
        return float(self.log_quantiles[len(self.log_quantiles) // 2])

    def coefficients_of(self, model: Regression) -> Array:
        """A model's coefficient for each of the data's covariates."""
        if unknown := set(model.coefficients) - set(self.covariate_names):
            raise ModelError(
                f"The model has the covariates {sorted(unknown)}, which the data lack. Add them to the data."
            )
        return np.array([model.coefficients.get(name, 0.0) for name in self.covariate_names])


class Batch(NamedTuple):
    """Terms of one kind: log times, standardised covariates (n, k), weights, and their rows until merged.

    For the larger probabilities of intervals, `background` is the population's hazard within each.
    """

    kind: Kind
    log_times: Array
    covariates: Array
    weights: Array
    rows: Indices
    background: Array | None = None


@dataclass(frozen=True)
class Terms:
    """One margin's kernel evaluations.

    The log-likelihood of one lifetime is Σ weights · log kernel over the single terms, plus Σ weights ·
    log(larger - factor · smaller) over the `pairs` intervals, whose larger and smaller probabilities are the
    last two runs of terms. The window in which a truncated row could be seen is such a term, of negative
    weight. `log_times` ends with the reference time.

    Under background mortality, `background` is the population's hazard within each interval, and `exposure`
    is that before the intervals and the other terms, which the log-likelihood loses.
    """

    log_times: Array
    covariates: Array
    weights: Array
    kind_of: Indices
    pairs: int = 0
    background: Array | None = None
    exposure: float = 0.0

    def factors(self, multiplier: float = 1.0) -> Array:
        """The factor on each interval's smaller probability, with a `multiplier` on the background.

        An interval has the chance S(a) - exp(-hazard) S(b). From 0, that is F(b) + (1 - exp(-hazard)) S(b).
        """
        if self.background is None:
            return np.ones(self.pairs)
        from_zero = self.kind_of[len(self.kind_of) - 2 * self.pairs :][: self.pairs] == Kind.CDF
        return np.expm1(-multiplier * self.background) + np.where(from_zero, 0, 1)

    @cached_property
    def kinds(self) -> list[Kind]:
        """The kinds that occur."""
        return [kind for kind in Kind if (self.kind_of == kind).any()]

    @cached_property
    def density_weights(self) -> Array:
        """The weights, with 0 for the probabilities."""
        return np.where(self.kind_of == Kind.DENSITY, self.weights, 0.0)

    @cached_property
    def only_right_censored(self) -> bool:
        """Whether every path of the chain is seen from its start, and for a known time."""
        return not (self.pairs or (self.weights < 0).any() or Kind.CDF in self.kinds)


class Groups(NamedTuple):
    """Sets of terms that share one Θ: group g holds `items[starts[g] : starts[g + 1]]`.

    An item is a single term or an interval's larger one, numbered through all the margins. `events` says how
    many times more sharply than one row a group pins its Θ down.
    """

    starts: Indices
    items: Indices
    weights: Array
    events: Array
    most_members: float


@dataclass(frozen=True, eq=False)
class Observations:
    """The terms of every margin. For joint data they line up by row. `constant` restores the user's units."""

    margins: tuple[Terms, ...]
    standards: tuple[Standard, ...]
    constant: float
    total_weight: float
    groups: Groups | None = None

    @property
    def size(self) -> int:
        """The number of terms of a margin."""
        return len(self.margins[0].weights)

    @cached_property
    def arrays(self) -> dict[str, NDArray[np.generic]]:
        """What compiled code reads, each in one piece of memory."""
        first = self.margins[0]
        reals = {"log_times": [terms.log_times for terms in self.margins], "weights": first.weights}
        wholes: dict[str, ArrayLike] = {"kinds": [terms.kind_of for terms in self.margins]}
        if self.groups is not None:
            reals["group_weights"] = self.groups.weights
            wholes |= {"group_starts": self.groups.starts, "group_items": self.groups.items}
        arrays: dict[str, NDArray[np.generic]] = {
            name: np.ascontiguousarray(values, np.int64) for name, values in wholes.items()
        }
        reals |= {"covariates": first.covariates, "factors": first.factors()}
        return arrays | {name: np.ascontiguousarray(values, float) for name, values in reals.items()}


def standardise(data: Lifetimes, unit_free: Sequence[bool] | None = None) -> tuple[Standard, ...]:
    """Each lifetime's median becomes its unit, unless its model is not `unit_free`."""
    means = np.average(data.covariates, axis=0, weights=data.weights) if data.covariate_names else np.empty(0)
    scales = np.sqrt(data.weights @ (data.covariates - means) ** 2 / data.weights.sum())
    standards = []
    for index in range(data.dimension):
        margin = data.marginal(index)
        seen = ~margin.right_censored
        times = np.where(margin.event, margin.time, (margin.time + margin.upper) / 2)[seen]
        order = np.argsort(times)
        ranks = np.cumsum(margin.weights[seen][order])
        quantiles = times[order][np.searchsorted(ranks, np.linspace(0, 1 - 1e-12, 41) * ranks[-1])]
        quantiles[-1] = max(quantiles[-1], margin.time.max(), margin.upper[seen].max())
        quantiles[0] = min(quantiles[0], margin.time[seen & (margin.time > 0)].min(initial=np.inf))
        if quantiles[0] == quantiles[-1]:
            quantiles[0] = margin.time[margin.time > 0].min()
        unit = float(quantiles[20]) if unit_free is None or unit_free[index] else 1.0
        standards.append(Standard(unit, np.log(quantiles / unit), data.covariate_names, means, scales))
    return tuple(standards)


def observe(data: Lifetimes, standards: tuple[Standard, ...], bins: int | None = None) -> Observations:
    """Turn `data` into terms. With `bins`, long runs of single terms become as many weighted pairs."""
    covariates = (data.covariates - standards[0].covariate_means) / standards[0].covariate_scales
    constant = -float(np.sum(data.weights @ np.log(np.where(data.event, data.time, 1.0))))
    total, rows = float(data.weights.sum()), len(data)
    if data.dimension > 1:
        margins = []
        for time, seen, standard in zip(data.time.T, data.event.T, standards, strict=True):
            log_times = np.append(np.log(np.maximum(time / standard.unit, 1e-300)), standard.log_reference)
            margins.append(
                Terms(log_times, covariates, data.weights, np.where(seen, Kind.DENSITY, Kind.SURVIVAL))
            )
        items = np.arange(rows * data.dimension).reshape(-1, rows).T.ravel()
        groups = Groups(np.arange(rows + 1) * data.dimension, items, data.weights, np.ones(rows), 1)
        return Observations(tuple(margins), standards, constant, total, groups)

    exposure = 0.0
    if data.people is None:
        singles, pairs, narrow = _batches(data, covariates, standards[0])
    else:
        singles, pairs, narrow, exposure = _batches_over_background(data, covariates, standards[0])
    within = [batch.background for batch in pairs if batch.background is not None]
    if data.cluster is None:
        singles = [_merged(batch, bins) for batch in singles if len(batch.weights)]
    batches = [*singles, *pairs]
    terms = Terms(
        np.concatenate([*(batch.log_times for batch in batches), [standards[0].log_reference]]),
        np.concatenate([batch.covariates for batch in batches]),
        np.concatenate([batch.weights for batch in batches]),
        np.concatenate([np.full(len(batch.weights), int(batch.kind)) for batch in batches]),
        sum(len(batch.weights) for batch in pairs) // 2,
        np.concatenate(within) if within else None,
        exposure,
    )
    clusters = None if data.cluster is None else _clusters(terms, data.cluster, batches)
    return Observations((terms,), standards, constant + narrow - exposure, total, clusters)


def _batches(
    data: Lifetimes, covariates: Array, standard: Standard
) -> tuple[list[Batch], list[Batch], float]:
    def batch(kind: Kind, times: Array, rows: Indices, weights: Array) -> Batch:
        return Batch(kind, np.log(times[rows] / standard.unit), covariates[rows], weights, rows)

    narrow = data.interval_censored & (data.upper < data.time * (1 + _NARROW))
    middle = np.where(narrow, (data.time + data.upper) / 2, data.time)
    constant = float(data.weights[narrow] @ np.log((data.upper - data.time)[narrow] / middle[narrow]))
    rows = np.flatnonzero(data.event | narrow)
    singles, larger, smaller = [batch(Kind.DENSITY, middle, rows, data.weights[rows])], [], []
    # A censored value lies in a range, and so did every truncated one, whose range divides its likelihood.
    for low, high, ranged, sign in (
        (data.time, data.upper, ~(data.event | narrow), 1),
        (data.entry, data.cutoff, True, -1),
    ):
        starts, ends = ranged & (low > 0), ranged & np.isfinite(high)
        for kind, times, wanted in ((Kind.SURVIVAL, low, starts & ~ends), (Kind.CDF, high, ends & ~starts)):
            rows = np.flatnonzero(wanted)
            singles.append(batch(kind, times, rows, sign * data.weights[rows]))
        if not (rows := np.flatnonzero(starts & ends)).size:
            continue
        weights = data.weights[rows]
        if data.cluster is None:
            first, position = _distinct(low[rows], high[rows], _pattern(covariates[rows]))
            rows, weights = rows[first], scatter(position, weights, len(first))
        early = high[rows] < standard.unit * math.exp(standard.log_quantiles[4])
        for kind, part, (more, less) in (
            (Kind.CDF, early, (high, low)),
            (Kind.SURVIVAL, ~early, (low, high)),
        ):
            larger.append(batch(kind, more, rows[part], sign * weights[part]))
            smaller.append(batch(kind, less, rows[part], sign * weights[part]))
    return singles, larger + smaller, constant


def _batches_over_background(
    data: Lifetimes, covariates: Array, standard: Standard
) -> tuple[list[Batch], list[Batch], float, float]:
    """As `_batches`, and last the exposure. Either the model or the population's hazard may end a life."""
    people, person = data.people, data.person
    assert people is not None and person is not None

    def batch(kind: Kind, times: Array, rows: Indices, weights: Array, within: Array | None = None) -> Batch:
        return Batch(kind, np.log(times[rows] / standard.unit), covariates[rows], weights, rows, within)

    reach = np.where(data.event, _INSTANT * data.time, 0)
    singles, larger, smaller, exposure = [], [], [], 0.0
    for low, high, half, sign in (
        (data.time, data.upper, reach, 1),
        (data.entry, data.cutoff, 0 * reach, -1),
    ):
        ends, before = np.isfinite(high), people.cumulative(low, person)
        # A death meets the hazard of its own age throughout, even on a birthday.
        instant = half * people.hazard(low, person)
        within = people.cumulative(np.where(ends, high, low), person) - before + 2 * instant
        exposure += sign * float(data.weights @ (before - instant))
        low, high = low - half, high + half
        rows = np.flatnonzero((low > 0) & ~ends)
        singles.append(batch(Kind.SURVIVAL, low, rows, sign * data.weights[rows]))
        for kind, times, wanted in ((Kind.SURVIVAL, low, low > 0), (Kind.CDF, high, low == 0)):
            if (rows := np.flatnonzero(wanted & ends)).size:
                first, position = _distinct(low[rows], high[rows], within[rows], _pattern(covariates[rows]))
                rows, weights = rows[first], sign * scatter(position, data.weights[rows], len(first))
                larger.append(batch(kind, times, rows, weights, within[rows]))
                smaller.append(batch(Kind.SURVIVAL, high, rows, weights))
    return singles, larger + smaller, -float(data.weights @ data.event) * math.log(2 * _INSTANT), exposure


def _distinct(*columns: Array) -> tuple[Indices, Indices]:
    """One row for each distinct combination, and each row's position among those."""
    order = np.lexsort(columns)
    new = np.append(True, (np.diff([column[order] for column in columns]) != 0).any(axis=0))
    position = np.empty(len(order), np.intp)
    position[order] = np.cumsum(new) - 1
    return order[new], position


def _pattern(covariates: Array) -> Array:
    """A number for each row. Equal rows have equal numbers, and others almost surely do not."""
    return np.asarray(covariates @ np.sin(np.arange(1, covariates.shape[1] + 1) ** 1.5))


def _clusters(terms: Terms, cluster: Indices, batches: list[Batch]) -> Groups:
    """A group for each cluster, and one of weight -1 for the windows of its truncated members."""
    count = len(terms.weights) - terms.pairs
    weights, rows = terms.weights[:count], np.concatenate([batch.rows for batch in batches])[:count]
    labels, position, sizes = np.unique(2 * cluster[rows] + (weights < 0), False, True, True)
    ended = (terms.kind_of[:count] != Kind.SURVIVAL) | (np.arange(count) >= count - terms.pairs)
    return Groups(
        np.append(0, np.cumsum(sizes)),
        np.argsort(position, kind="stable"),
        1.0 - 2 * (labels % 2),
        np.maximum(scatter(position, np.where(ended, np.abs(weights), 0), len(labels)), 1),
        max(scatter(position, np.abs(weights), len(labels)).max(), 1),
    )


def _merged(batch: Batch, bins: int | None) -> Batch:
    """Merge equal terms, or bin them, within each pattern of covariates if the patterns are few."""
    keys = _pattern(batch.covariates)
    distinct = np.unique(keys) if batch.covariates.size else keys[:1]
    if len(distinct) > _MOST_PATTERNS:
        return batch
    parts = []
    for key in distinct:
        rows = np.flatnonzero(keys == key)
        times, position = np.unique(batch.log_times[rows], return_inverse=True)
        weights = np.abs(np.bincount(position, batch.weights[rows]))
        if bins and len(times) > 2 * (share := max(bins // len(distinct), _FEWEST_BINS)):
            times, weights = _binned(times, weights, share)
        parts.append((times, np.repeat(batch.covariates[rows[:1]], len(times), axis=0), weights))
    times, covariates, weights = (np.concatenate(field) for field in zip(*parts, strict=True))
    return Batch(batch.kind, times, covariates, np.copysign(weights, batch.weights[0]), np.empty(0, int))


def _binned(times: Array, weights: Array, bins: int) -> tuple[Array, Array]:
    """Gauss's two points for each bin of the sorted `times`: they keep its first three moments."""
    levels = (np.cumsum(weights) - weights / 2) / weights.sum()
    codes = np.zeros(len(times))
    for scale in (times, np.log(levels / (1 - levels + 1e-16))):  # narrow both in value and in rank
        codes += np.floor((scale - scale[0]) / np.ptp(scale) * (bins / 2))
    starts = np.flatnonzero(np.diff(codes, prepend=-1))
    mass = np.add.reduceat(weights, starts)
    mean = np.add.reduceat(weights * times, starts) / mass
    centred = times - np.repeat(mean, np.diff(starts, append=len(times)))
    variance = np.add.reduceat(weights * centred**2, starts) / mass + 1e-24
    lean = np.add.reduceat(weights * centred**3, starts) / mass / (2 * variance)
    half = np.sqrt(lean**2 + variance)
    points = np.concatenate([mean + lean - half, mean + lean + half])
    return points, np.concatenate([mass * (half + lean), mass * (half - lean)]) / np.tile(2 * half, 2)
