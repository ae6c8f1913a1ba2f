"""Counting the values far out, against the number that a model expects there.

At a threshold, each row has a chance of lying beyond it given only its covariates and how it was truncated,
and another given what was seen of it: 0 or 1, unless it is censored around the threshold. Their sums are the
expected and the observed count.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import gammainc, gammaincc

from siph.arrays import Array, Mask
from siph.data.lifetimes import Lifetimes
from siph.diagnostics.ties import tie_notes
from siph.errors import ModelError
from siph.models.arguments import covariates_for
from siph.models.background import all_causes
from siph.models.distribution import Distribution
from siph.numerics.logs import log1mexp
from siph.saved import Json, reading

# The thresholds are the values that so many events exceed, up to a share of them all.
_RANKS, _LARGEST_SHARE = (0, 2, 5, 20, 100, 500, 2500), 0.2
# The chance of a false alarm, shared among all the comparisons.
_FALSE_ALARMS = 0.05
# In large data a smaller ratio of counts can be beyond chance, and still change no conclusion.
_MATERIAL = 1.25
_MOST_BELOW = 5000
# A check with fewer events than this, or that lets a count pass that is this many times off, shows little.
_FEW_EVENTS, _FAR_OFF = 20, 3.0
_UNDECIDED = "The data say little about the tail"


@dataclass(frozen=True)
class TailCheck:
    """Observed against expected counts far out.

    Attributes:
        passed: Whether no count is further from its expectation than chance explains. That is no proof of
            the tail beyond the data.
        sentence: The verdict, with the counts that decide it.
        thresholds, observed, expected: For each threshold, the count beyond it and the model's. A row that
            is censored around a threshold counts by its chance of lying beyond.
        lifetimes: For joint data, whose each threshold is, counted from 0.
        notes: Flat amounts and heavy rounding in the data, which often cause a failure.
    """

    passed: bool
    sentence: str
    thresholds: tuple[float, ...]
    observed: tuple[float, ...]
    expected: tuple[float, ...]
    lifetimes: tuple[int, ...]
    notes: tuple[str, ...] = ()

    @property
    def conclusive(self) -> bool:
        """Whether there were counts enough to tell a wrong tail from a right one."""
        return bool(self.thresholds) and not self.sentence.startswith(_UNDECIDED)

    def to_dict(self) -> Json:
        """The check as plain JSON values."""
        return {
            name: list(value) if isinstance(value, tuple) else value for name, value in asdict(self).items()
        }

    @classmethod
    def from_dict(cls, saved: Mapping[str, object]) -> TailCheck:
        """Read back what `to_dict` wrote."""
        with reading(saved, "tail check", "Fit anew.") as check:
            return cls(
                passed=check.flag("passed"),
                sentence=check.text("sentence"),
                thresholds=check.numbers("thresholds"),
                observed=check.numbers("observed"),
                expected=check.numbers("expected"),
                lifetimes=tuple(map(int, check.numbers("lifetimes"))),
                notes=check.texts("notes"),
            )


# An automatic fit checks dozens of models on the same data.
_prepared: WeakKeyDictionary[Lifetimes, list[tuple[Lifetimes, Array, list[str]]]] = WeakKeyDictionary()


class _Count(NamedTuple):
    lifetime: int
    threshold: float
    observed: float
    expected: float
    chance: float


def tail_check(data: Any, model: Any) -> TailCheck:
    """Compare the number of values far out with the number that `model` expects there.

    It allows for censoring, both truncations, weights, covariates and clusters, and checks each of joint
    lifetimes. Of samples from the model's own family, under 5% fail.

    Args:
        data: `Lifetimes`, or exactly observed values.
        model: Any distribution or joint model, or a fit.

    Examples:
        >>> from siph.laws import Exponential, Lomax
        >>> losses = Lomax(alpha=1.5).rvs(2000, random_state=1)
        >>> tail_check(losses, Lomax(alpha=1.5)).passed, tail_check(losses, Exponential(rate=0.5)).passed
        (True, False)
    """
    data = data if isinstance(data, Lifetimes) else Lifetimes(data)
    model = getattr(model, "model", model)
    if getattr(model, "dimension", None) != data.dimension:
        raise ModelError(
            f"{model!r:.40} is not a model of {data.dimension} lifetimes a row. Pass the data first."
        )
    if data not in _prepared:
        _prepared[data] = [_prepare(data.marginal(index)) for index in range(data.dimension)]
    counts, notes = list[_Count](), list[str]()
    for index, (rows, thresholds, ties) in enumerate(_prepared[data]):
        counts += _counts(rows, thresholds, all_causes(model.marginal(index), rows), index)
        notes += [f"{data.names[index]}: {note}" for note in ties] if data.dimension > 1 else ties
    if not counts:
        return TailCheck(True, "There are no events to check the tail against.", (), (), (), (), tuple(notes))
    failed = [count for count in counts if count.chance < _FALSE_ALARMS / (2 * len(counts))]
    # The most striking ratio among the failures; or else the furthest count that is large enough to read.
    shown = min(counts, key=lambda count: abs(math.log((count.observed + 0.5) / 20)))
    if failed or _strikingness(max(counts, key=_strikingness)) > math.log(_FAR_OFF):
        shown = max(failed or counts, key=_strikingness)
    lifetimes, places, observed, expected, _ = zip(*counts, strict=True)
    sentence = _sentence(shown, not failed, data)
    return TailCheck(not failed, sentence, places, observed, expected, lifetimes, tuple(notes))


def _strikingness(count: _Count) -> float:
    return abs(math.log((count.observed + 2) / (count.expected + 2)))


def _sentence(count: _Count, passed: bool, data: Lifetimes) -> str:
    whose = f" of {data.names[count.lifetime]}" if data.dimension > 1 else ""
    about = "" if count.observed.is_integer() else ", if censored rows count by their chance"
    place = _place(count.threshold + data.threshold, float(np.ptp(data.marginal(count.lifetime).time)))
    facts = (
        f"it expects {_rounded(count.expected)} values{whose} above {place}, and there "
        f"{'is' if count.observed == 1 else 'are'} {_rounded(count.observed)}{about}"
    )
    if passed and (events := float(np.sum(data.weights @ ~data.right_censored))) < _FEW_EVENTS:
        return f"{_UNDECIDED}: with {events:.3g} events, almost any model would pass."
    if passed and _strikingness(count) > math.log(_FAR_OFF):
        return f"{_UNDECIDED}: {facts}, which may still be chance."
    if passed:
        return f"The tail agrees with the data as far as they go: {facts}."
    verdict = "too light" if count.observed > count.expected else "too heavy"
    return f"The model's tail is {verdict} for these data: {facts}."


def _place(value: float, spread: float) -> str:
    """To three digits, or to more if the data's whole `spread` is small beside it.

    It is rounded down, since the largest value may lie just above it.
    """
    step = 10.0 ** (math.floor(math.log10(min(value, spread or value) or 1)) - 2)
    rounded = math.floor(value / step * (1 + 1e-12)) * step
    return f"{rounded:,.12g}" if math.isclose(rounded, value, rel_tol=1e-11) else f"about {rounded:,.12g}"


def _rounded(count: float) -> str:
    if count >= 30 or count.is_integer():
        return f"{count:,.0f}"
    return f"{count:.1f}" if count >= 0.1 else f"{count:.1g}" if count >= 1e-3 else "under 0.001"


def _prepare(data: Lifetimes) -> tuple[Lifetimes, Array, list[str]]:
    """The rows to count, with those that no threshold tells apart merged; the thresholds; and the notes."""
    data = data.subset(data.weights > 0)
    thresholds, notes = _thresholds(data), tie_notes(data)
    alike = not (
        data.covariate_names
        or data.cluster is not None
        or data.people is not None
        or np.ptp(data.entry)
        or np.isfinite(data.cutoff).any()
    )
    if alike and len(below := np.flatnonzero(data.upper < thresholds.min(initial=np.inf))) > 1:
        weights = data.weights.copy()
        weights[below] = 0
        weights[below[0]] = data.weights[below].sum()
        data = data.subset(weights > 0).replace(weights=weights[weights > 0])
    elif data.cluster is None and len(data) > 2 * _MOST_BELOW:
        data = _thinned(data, data.time < thresholds.min(initial=np.inf))
    return data, thresholds, notes


def _thinned(data: Lifetimes, below: Mask) -> Lifetimes:
    """A sample of the rows `below` every threshold stands for them all. Its error is far from material."""
    weights = data.weights.copy()
    for rows in (below & data.right_censored, below & (data.upper < np.max(data.time[below], initial=0))):
        if (count := rows.sum()) > _MOST_BELOW:
            kept = rows & (np.random.default_rng(0).random(len(data)) < _MOST_BELOW / count)
            weights[rows] = np.where(kept, weights * (weights[rows].sum() / weights[kept].sum()), 0)[rows]
    return data.subset(weights > 0).replace(weights=weights[weights > 0])


def _counts(data: Lifetimes, thresholds: Array, model: Distribution, lifetime: int) -> Iterator[_Count]:
    x, weights = covariates_for(model.covariate_names, data), data.weights
    ranged = ~data.event

    def log_survival(y: Array, rows: Mask | slice) -> Array:
        """An infinite bound takes in a cured share too, so nothing lies beyond it."""
        values, inside = np.where(y > 0, -np.inf, 0.0), (y > 0) & (y < np.inf)
        if inside.any():
            values[inside] = model.logsf(y[inside], None if x is None else x[rows][inside])
        return values

    every = slice(None)
    window = log_survival(data.entry, every), log_survival(data.cutoff, every)
    seen = log_survival(data.time[ranged], ranged), log_survival(data.upper[ranged], ranged)
    for threshold in thresholds:
        beyond = np.broadcast_to(model.logsf(threshold, x), weights.shape)
        expected = _share_beyond(threshold, beyond, data.entry, data.cutoff, *window)
        observed = (data.time > threshold).astype(float)
        observed[ranged] = _share_beyond(
            threshold, beyond[ranged], data.time[ranged], data.upper[ranged], *seen
        )
        total, mean = float(weights @ observed), float(weights @ expected)
        # Rows that are counted by their chance vary less than those that are seen.
        variance = float(weights @ (expected * (1 - expected) - observed * (1 - observed)))
        variance = max(variance, 0.02 * float(weights @ (expected * (1 - expected))), 1e-300)
        # The residuals give a second estimate, shrunk so that an excess does not pass for more variance.
        residuals, shrink = observed - expected, mean / total if total > mean else 1.0
        if data.cluster is None:  # under censoring the two err in opposite directions
            second = (variance + shrink * float(weights @ residuals**2)) / 2
        else:
            second = shrink * float(np.sum(np.bincount(data.cluster, weights * residuals) ** 2))
        variance = max(variance, second)
        # Values at the threshold may have been rounded down to it, so they count in the model's favour.
        at = float(weights[data.event & (data.time == threshold)].sum())
        ties = at if at > weights.min() else 0.0
        chance = min(
            _chance(total, mean, variance, above=True), _chance(total + ties, mean, variance, above=False)
        )
        yield _Count(lifetime, float(threshold), total, mean, chance)


def _thresholds(data: Lifetimes) -> Array:
    """In rising order. One lies just below the largest value, which a model may all but rule out."""
    ended = ~data.right_censored & (data.time > 0)
    if not data.event.any():  # of bands, every edge is exact, and that of an open band is the furthest
        ended = data.time > 0
    if not ended.any():
        return np.empty(0)
    values, weights = data.time[ended], data.weights[ended]
    top = np.argpartition(-values, min(len(values) - 1, _RANKS[-1]))[: _RANKS[-1] + 1]
    top = top[np.argsort(-values[top])]
    passed = np.cumsum(weights[top])
    ranks = [rank for rank in _RANKS if rank <= max(_LARGEST_SHARE * weights.sum(), 2) and rank < passed[-1]]
    chosen = values[top][np.searchsorted(passed, ranks, side="right")]
    if data.event.any() and (values == chosen[0]).sum() == 1 and weights[top[0]] <= 1:
        chosen = np.append(chosen, chosen[0] * (1 - 1e-9))
    return np.unique(chosen)


def _share_beyond(
    threshold: float, beyond: Array, low: Array, high: Array, first: Array, last: Array
) -> Array:
    """P(Y > threshold | low < Y <= high), from the log survival at the threshold and the two bounds."""
    shares = (low >= threshold).astype(float)
    if (inside := (low < threshold) & (threshold < high)).any():
        beyond, first, last = (np.maximum(logs[inside], -1e300) for logs in (beyond, first, last))
        with np.errstate(invalid="ignore"):
            logs = beyond - first
            if (last > -1e300).any():
                logs += log1mexp(last - beyond) - log1mexp(last - first)
        shares[inside] = np.exp(np.minimum(np.nan_to_num(logs, nan=-np.inf), 0))
    return shares


def _chance(observed: float, expected: float, variance: float, above: bool) -> float:
    """The chance of a count this far `above` or below its mean: Poisson's, rescaled to that variance."""
    if (observed < _MATERIAL * expected) if above else (_MATERIAL * observed > expected):
        return 1.0
    unit = variance / expected if expected > 0 else 1.0
    if above:
        return float(gammainc(observed / unit, expected / unit)) if observed > 0 else 1.0
    return float(gammaincc(observed / unit + 1, expected / unit))
