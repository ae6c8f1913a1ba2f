"""The data as the likelihood sees them: standardised, merged and sorted into terms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from siph.arrays import Array, Indices
from siph.data.lifetimes import Lifetimes
from siph.models.kernels import Kind
from siph.numerics.stencil import scatter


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
        return float(self.log_quantiles[len(self.log_quantiles) // 2])


class Group(NamedTuple):
    """Terms of one kind: log times, standardised covariates (n, k) and weights."""

    kind: Kind
    log_times: Array
    covariates: Array
    weights: Array


@dataclass(frozen=True)
class Terms:
    """One margin's kernel evaluations.

    The log-likelihood of one lifetime is Σ weights · log kernel over the single terms (an entry time has
    a negative weight), plus Σ weights · log(larger - smaller) over the `pairs` intervals, whose larger
    and smaller probabilities are the last two runs of terms. `log_times` ends with the reference time.
    """

    log_times: Array
    covariates: Array
    weights: Array
    kind_of: Indices
    pairs: int = 0

    @cached_property
    def kinds(self) -> list[Kind]:
        return [Kind(kind) for kind in np.unique(self.kind_of)]

    @cached_property
    def slot(self) -> Indices:
        """Each term's position in `kinds`."""
        return np.searchsorted(self.kinds, self.kind_of)

    @cached_property
    def density_weights(self) -> Array:
        return np.where(self.kind_of == Kind.DENSITY, self.weights, 0.0)

    @cached_property
    def entries(self) -> Indices:
        return np.flatnonzero(self.weights < 0)

    @cached_property
    def informative(self) -> Indices:
        """The terms that say something about how early events come."""
        paired = np.arange(len(self.weights)) >= len(self.weights) - 2 * self.pairs
        return np.flatnonzero((self.kind_of != Kind.SURVIVAL) | paired)

    @property
    def only_right_censored(self) -> bool:
        return not (self.pairs or self.entries.size or Kind.CDF in self.kinds)


@dataclass(frozen=True)
class Observations:
    """The terms of every margin. For joint data they line up by row. `constant` restores the user's units."""

    margins: tuple[Terms, ...]
    standards: tuple[Standard, ...]
    constant: float
    total_weight: float

    @property
    def size(self) -> int:
        return len(self.margins[0].weights)


def standardise(data: Lifetimes, unit_free: Sequence[bool]) -> tuple[Standard, ...]:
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
        unit = float(quantiles[20]) if unit_free[index] else 1.0
        standards.append(Standard(unit, np.log(quantiles / unit), data.covariate_names, means, scales))
    return tuple(standards)


def observe(data: Lifetimes, standards: tuple[Standard, ...], bins: int | None = None) -> Observations:
    """Turn `data` into terms. With `bins`, long runs of single terms become as many weighted pairs."""
    covariates = (data.covariates - standards[0].covariate_means) / standards[0].covariate_scales
    constant = -float(np.sum(data.weights @ np.log(np.where(data.event, data.time, 1.0))))
    margins = []
    if data.dimension == 1:
        singles, pairs, narrow = _groups(data, covariates, standards[0])
        singles = [_merged(group, bins) for group in singles]
        margins.append(
            _joined([*singles, *pairs], standards[0], sum(len(group.weights) for group in pairs) // 2)
        )
        constant += narrow
    else:
        for time, seen, standard in zip(data.time.T, data.event.T, standards, strict=True):
            log_times = np.append(np.log(np.maximum(time / standard.unit, 1e-300)), standard.log_reference)
            margins.append(
                Terms(log_times, covariates, data.weights, np.where(seen, Kind.DENSITY, Kind.SURVIVAL))
            )
    return Observations(tuple(margins), standards, constant, float(data.weights.sum()))


def _groups(data: Lifetimes, covariates: Array, standard: Standard) -> tuple[list[Group], list[Group], float]:
    def group(kind: Kind, times: Array, rows: np.ndarray, sign: int = 1) -> Group:
        return Group(kind, np.log(times[rows] / standard.unit), covariates[rows], sign * data.weights[rows])

    # A difference of two probabilities would cancel on a narrow interval, which is density times width.
    narrow = data.interval_censored & (data.upper < data.time * (1 + 1e-5))
    middle = np.where(narrow, (data.time + data.upper) / 2, data.time)
    constant = float(data.weights[narrow] @ np.log((data.upper - data.time)[narrow] / middle[narrow]))
    singles = [
        group(Kind.DENSITY, middle, data.event | narrow),
        group(Kind.SURVIVAL, data.time, data.right_censored & (data.time > 0)),
        group(Kind.SURVIVAL, data.entry, data.entry > 0, -1),
        group(Kind.CDF, data.upper, data.left_censored),
    ]
    wide = np.flatnonzero(data.interval_censored & ~narrow)
    _, first, position = np.unique(
        np.column_stack([data.time[wide], data.upper[wide], covariates[wide]]), True, True, axis=0
    )
    rows, weights = wide[first], scatter(position, data.weights[wide], len(first))
    early = data.upper[rows] < standard.unit * math.exp(standard.log_quantiles[4])
    pairs = [
        group(kind, times, rows[part])._replace(weights=weights[part])
        for ends in ((data.upper, data.time), (data.time, data.upper))
        for kind, times, part in zip((Kind.CDF, Kind.SURVIVAL), ends, (early, ~early), strict=True)
    ]
    return singles, pairs, constant


def _joined(groups: list[Group], standard: Standard, pairs: int) -> Terms:
    return Terms(
        np.concatenate([*(group.log_times for group in groups), [standard.log_reference]]),
        np.concatenate([group.covariates for group in groups]),
        np.concatenate([group.weights for group in groups]),
        np.concatenate([np.full(len(group.weights), int(group.kind)) for group in groups]),
        pairs,
    )


def _merged(group: Group, bins: int | None) -> Group:
    """Merge equal terms, or bin them, within each pattern of covariates if the patterns are few."""
    if len(group.weights) < 2:
        return group
    # Equal rows have equal projections, and others almost surely do not.
    keys = group.covariates @ np.random.default_rng(0).random(group.covariates.shape[1])
    distinct = np.unique(keys)
    if len(distinct) > 32:
        return group
    parts = []
    for key in distinct:
        rows = np.flatnonzero(keys == key)
        times, position = np.unique(group.log_times[rows], return_inverse=True)
        weights = np.abs(np.bincount(position, group.weights[rows]))
        if bins and len(times) > 2 * (share := max(bins // len(distinct), 40)):
            times, weights = _binned(times, weights, share)
        parts.append((times, np.repeat(group.covariates[rows[:1]], len(times), axis=0), weights))
    times, covariates, weights = (np.concatenate(field) for field in zip(*parts, strict=True))
    return Group(group.kind, times, covariates, np.copysign(weights, group.weights[0]))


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
