"""Comparing a model with the data's own curve over their whole range, for all rows and for each group.

Up to any place, each row has had its event or not, and the model has it exposed to some cumulative hazard.
Their sums are the observed and the expected events, as in a one-sample log-rank test. If the model is right,
the difference has mean 0 and about the expected count as its variance, however the rows were censored or
truncated. The same holds beyond any place.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, xlogy

from siph.arrays import Array, Indices, Mask
from siph.data.lifetimes import Lifetimes
from siph.diagnostics.covariates import factors, groups
from siph.diagnostics.estimate import empirical
from siph.diagnostics.levels import MAX_LEVELS, level_count, levels_of
from siph.diagnostics.resolution import band_edges
from siph.models import AnyModel, Distribution
from siph.models.arguments import covariates_for
from siph.models.background import all_causes
from siph.numerics.logs import log1mexp
from siph.saved import Json

_FALSE_ALARMS = 0.05  # shared among all the comparisons
# A departure matters if the two curves differ by this share of the whole fall, or by this factor.
_MATERIAL_GAP, _MATERIAL_FACTOR = 0.04, 1.5
# With fewer events than this, only a gross departure could show.
FEW_EVENTS = 20
_MOST_ROWS, _MOST_PLACES = 20_000, 16
_MOST_HAZARD = 700.0


@dataclass(frozen=True)
class Departure:
    """A stretch of values in which a group has more or fewer events than the model expects.

    Attributes:
        group, covariate: Whose it is, such as "arm = Obs" and "arm". Both are empty for all the rows.
        place: The stretch ends here, or starts here if `beyond`. It is in the user's own amounts.
        score: The departure in standard errors.
    """

    lifetime: int
    covariate: str
    group: str
    place: float
    beyond: bool
    observed: float
    expected: float
    score: float


@dataclass(frozen=True)
class CurveCheck:
    """Observed against expected events over the whole range.

    Attributes:
        departures: For each group that has one, its worst departure that is beyond chance and material. The
            most striking comes first.
        events: How many events there were to test with.
        groups: How many groups were tested besides all the rows.
        little: The groups with too few events to test much, where "" is all the rows.
    """

    departures: tuple[Departure, ...]
    events: float
    groups: int
    little: tuple[str, ...]

    @property
    def passed(self) -> bool:
        """Whether no group departs from the model."""
        return not self.departures

    def to_dict(self) -> Json:
        """The check as plain JSON values."""
        departures = [asdict(one) for one in self.departures]
        return {"passed": self.passed, **vars(self), "departures": departures, "little": list(self.little)}


class _Test(NamedTuple):
    departure: Departure
    material: bool


def curve_check(data: Lifetimes, model: AnyModel) -> CurveCheck:
    """Compare `model` with the data over their whole range: all rows, each level, each third of a number.

    It allows for censoring, both truncations, weights and clusters, and checks each of joint lifetimes. Of
    samples from the model's own family, under 5% fail.

    Examples:
        >>> from siph.laws import Exponential, Weibull
        >>> hours = Lifetimes(Weibull(shape=2).rvs(300, random_state=1))
        >>> curve_check(hours, Weibull(shape=2)).passed, curve_check(hours, Exponential(rate=1.13)).passed
        (True, False)
    """
    tests, counts, events = list[_Test](), dict[str, float](), 0.0
    for index in range(data.dimension):
        whole = data.marginal(index)
        events += float(whole.weights @ ~whole.right_censored)
        rows = _sample(whole.subset(whole.weights > 0))
        if not len(places := _places(rows)):
            continue
        observed, expected = _events_up_to(rows, all_causes(model.marginal(index), rows), places)
        for (covariate, group), members in _groups(rows).items():
            counts[group] = float(rows.weights[members] @ observed[members, -1])
            blank = Departure(index, covariate, group, 0, False, 0, 0, 0)
            tests += _tests(rows, members, places, observed[members], expected[members], blank)
    limit = -float(ndtri(_FALSE_ALARMS / 2 / max(len(tests), 1)))
    failed = [one.departure for one in tests if one.material and one.departure.score > limit]
    worst = {(one.lifetime, one.group): one for one in sorted(failed, key=lambda one: one.score)}
    little = [""] if events < FEW_EVENTS or not counts else [g for g in counts if counts[g] < FEW_EVENTS]
    departures = sorted(worst.values(), key=lambda one: -one.score)
    return CurveCheck(tuple(departures), events, max(len(counts) - 1, 0), tuple(little))


def _sample(data: Lifetimes) -> Lifetimes:
    """Of large data so many rows, or whole clusters, as are enough to show any material departure."""
    if len(data) <= _MOST_ROWS or data.weights @ ~data.right_censored < 0.1 * data.n_obs:
        return data
    units = np.arange(len(data)) if data.cluster is None else data.cluster
    chosen = np.random.default_rng(0).random(units.max() + 1)[units] < _MOST_ROWS / len(data)
    return data.subset(chosen) if chosen.any() else data


def _places(data: Lifetimes) -> Array:
    """Where to compare: between the heaps of any rounded values, or where brackets end."""
    ended = ~data.right_censored
    if not ended.any():
        return np.empty(0)
    if 2 * data.event.sum() > ended.sum():
        places = band_edges(data)
    else:
        shares = np.linspace(0, 1, 11)[1:-1]
        places = np.unique(
            np.quantile(data.upper[ended], shares, weights=data.weights[ended], method="inverted_cdf")
        )
    if len(places) > _MOST_PLACES:
        places = places[np.linspace(0, len(places) - 1, _MOST_PLACES).round().astype(int)]
    return places if len(places) else np.array([float(np.median(data.upper[ended]))])


def _groups(data: Lifetimes) -> dict[tuple[str, str], Mask]:
    found = {("", ""): np.ones(len(data), bool)}
    named = {factor.name for factor in data.factors}
    for name in factors(data):
        if name in named and level_count(data, name) <= MAX_LEVELS:
            parts = levels_of(data, name).members(data)
        else:
            parts = groups(data, name)
        found |= {(name, label): rows for label, rows in parts.items() if rows.any() and not rows.all()}
    return found


def _events_up_to(data: Lifetimes, model: Distribution, places: Array) -> tuple[Array, Array]:
    """Each row's observed and expected events up to each place, and last over the whole range."""
    x = covariates_for(model.covariate_names, data)

    def log_survival(y: Array) -> Array:
        logs, inside = np.where(y > 0, -np.inf, 0.0), (y > 0) & (y < np.inf)
        if inside.any():
            logs[inside] = model.logsf(y[inside], None if x is None else x[inside])
        return logs

    first, last = (np.maximum(log_survival(y), -1e300)[:, None] for y in (data.entry, data.cutoff))

    def hazard(logs: Array) -> Array:
        """Cumulative, from a row's entry, given that its value lies below its cutoff."""
        logs = np.clip(logs, last, first)
        with np.errstate(invalid="ignore"):
            kept = np.where(last > -1e300, log1mexp(last - logs) - log1mexp(last - first), 0)
        return np.asarray(np.minimum(np.nan_to_num(first - logs - kept, nan=0.0), _MOST_HAZARD))

    if x is None:
        at_places = np.broadcast_to(model.logsf(places), (len(data), len(places)))
    else:
        profiles, position = np.unique(x, axis=0, return_inverse=True)
        at_places = model.logsf(places[:, None], profiles).T[position.ravel()]
    reached = np.column_stack([hazard(at_places), np.full(len(data), _MOST_HAZARD)])
    low, bounds = hazard(log_survival(data.time)[:, None]), np.append(places, np.inf)
    observed = ((data.upper[:, None] <= bounds) & ~data.right_censored[:, None]).astype(float)
    expected = np.minimum(low, reached)
    if (ranged := ~data.event & ~data.right_censored).any():
        # The event lies somewhere in its bracket, so both count by their expectations given that.
        high = hazard(log_survival(np.where(ranged, data.upper, 0))[:, None])[ranged]
        width = np.maximum(high - low[ranged], 1e-12)
        part = np.clip(reached[ranged] - low[ranged], 0, width)
        observed[ranged] = np.expm1(-part) / np.expm1(-width)
        expected[ranged] += observed[ranged] - part * np.exp(-width) / -np.expm1(-width)
    return observed, expected


def _tests(
    data: Lifetimes, members: Mask, places: Array, observed: Array, expected: Array, blank: Departure
) -> Iterator[_Test]:
    """A group's departure up to each place, and beyond it."""
    weights = data.weights[members]
    clusters = None if data.cluster is None else data.cluster[members]
    observed, expected = (np.hstack([one[:, :-1], one[:, -1:] - one[:, :-1]]) for one in (observed, expected))
    seen, mean = weights @ observed, np.maximum(weights @ expected, 1e-12)
    spread = _spread(weights, clusters, observed - expected * (seen / mean), seen)
    scores = np.sqrt(2 * np.maximum(xlogy(seen, seen / mean) - seen + mean, 0) / spread)

    # The ratio of the counts is that of the hazards, which gives the model's curve from the data's own.
    curve = empirical(data.subset(members))
    fall = max(1 - curve.leftover, 1e-12)
    at = np.nan_to_num(curve.sf(places), nan=curve.leftover)
    at, end = np.maximum(at, 1 / (2 * weights.sum())), max(curve.leftover, float(at.min()) / 4)
    start, own = np.append(np.ones(len(at)), at), np.append(at, np.minimum(end / at, 1))
    modelled = own ** (mean / np.maximum(seen, 0.5))
    factor = np.maximum(modelled, 1e-300) / np.maximum(own, 1e-300)
    material = (start * np.abs(modelled - own) >= _MATERIAL_GAP * fall) | (
        np.abs(np.log(factor)) >= math.log(_MATERIAL_FACTOR)
    )
    material |= (seen < 0.5) & (mean > _MATERIAL_GAP * weights.sum() * fall)
    for index in np.flatnonzero(np.maximum(seen, mean) >= 1).tolist():
        place = float(places[index % len(places)]) + data.threshold
        numbers = place, index >= len(places), float(seen[index]), float(mean[index]), float(scores[index])
        yield _Test(Departure(blank.lifetime, blank.covariate, blank.group, *numbers), bool(material[index]))


def _spread(weights: Array, clusters: Indices | None, residuals: Array, seen: Array) -> Array:
    """How many times Poisson's variance the counts have, where rows come in clusters or carry weights."""
    if clusters is None:
        counted = not (weights % 1).any()
        return np.full(len(seen), 1.0 if counted else max(float(weights @ weights / weights.sum()), 1.0))
    _, position = np.unique(clusters, return_inverse=True)
    if (count := position.max() + 1) < 5:  # so few say nothing of how clusters vary, so each is one unit
        return np.maximum(seen / count, 1.0) * 4
    sums = np.zeros((count, len(seen)))
    np.add.at(sums, position, weights[:, None] * residuals)
    spreads = (sums**2).sum(axis=0) / np.maximum(seen, 1.0)
    # A stretch with few events shows too little of its own spread, and few clusters estimate any roughly.
    return np.asarray(np.maximum(np.maximum(spreads, np.quantile(spreads, 0.75)) * (1 + 12 / count), 1.0))
