"""How much each fit counts, in the body and beyond each threshold. docs/automatic.md explains the rule."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import softmax

from siph.arrays import Array
from siph.automatic.tails import Upper
from siph.comparison.rows import one_lifetime
from siph.data.lifetimes import Lifetimes
from siph.fitting.result import FitResult
from siph.models.mixture import Mixture
from siph.models.spliced import Spliced

WHOLE = -1  # the level of a fit to all the data
# The share of the weight that the average leaves out at either end, at each value.
TRIM = 0.25
# A fit with less weight than this is dropped. The rest lose it, so that none comes or goes with a jump.
_LEAST_WEIGHT = 0.005

# The numbers below were chosen by simulation: see docs/automatic.md.
# The price of a parameter in log-likelihood, and how much of a difference in score counts.
_PRICE, _TRUST = {True: 2.0, False: 1.5}, {True: 0.5, False: 0.5}
# The log of the weight that the fits of each level start with: all the data, then each upper part.
_PRIOR = {WHOLE: 0.5, 0: -1.0, 1: -0.5, 2: 0.0, 3: -0.5}
# How much the log-likelihood beyond a threshold counts there, and the price of a parameter in it.
_TAIL_TRUST, _TAIL_PRICE = 0.5, 0.5


class Contender(NamedTuple):
    """One fit's part in an automatic answer.

    Attributes:
        name: Its label, which says so if it was fitted to the tail alone.
        result: The fit. That of a tail alone belongs to data with the rest censored, and says nothing below.
        threshold: Where its data start: 0 for a fit to all of them.
        weights: Its weight in the body, then beyond each of the answer's thresholds.
    """

    name: str
    result: FitResult
    threshold: float
    weights: tuple[float, ...]

    @property
    def weight(self) -> float:
        """Its weight in the far tail."""
        return self.weights[-1]


class Entry(NamedTuple):
    """A fit of one level, with its log-likelihood on each upper part; -∞ on those below its own."""

    result: FitResult
    level: int
    threshold: float
    tail_logliks: tuple[float, ...]


def entry_for(result: FitResult, own: Upper | None, uppers: Sequence[Upper]) -> Entry:
    """Score a fit to all the data, or to its `own` upper part."""
    level, threshold = (WHOLE, 0.0) if own is None else (own.level, own.threshold)
    scores = tuple(result.model.loglik(part.data) if part.level >= level else -math.inf for part in uppers)
    return Entry(result, level, threshold, scores)


def weigh(entries: Sequence[Entry], data: Lifetimes) -> tuple[Contender, ...]:
    """The fits that get any weight, the one with most in the far tail first."""
    kept = _eligible(entries, data)
    levels = np.array([entry.level for entry in kept])
    sizes, logliks = (
        np.array([getattr(entry.result, name) for entry in kept]) for name in ("n_params", "loglik")
    )
    tail_logliks = np.array([entry.tail_logliks for entry in kept]).reshape(len(kept), -1)
    weights = weights_from(levels, sizes, logliks, tail_logliks)
    contenders = (
        Contender(_name(entry, data), entry.result, entry.threshold, tuple(row.tolist()))
        for entry, row in zip(kept, weights, strict=True)
        if row.any()
    )
    return tuple(sorted(contenders, key=lambda one: (-one.weight, -one.weights[0], one.name)))


def weights_from(levels: Array, sizes: Array, logliks: Array, tail_logliks: Array) -> Array:
    """A row for each fit, and a column for the body and for each upper part."""
    within = np.empty(len(levels))
    for level in set(levels.tolist()):
        own, whole = levels == level, level == WHOLE
        scores = _TRUST[whole] * (logliks[own] - _PRICE[whole] * sizes[own])
        within[own] = _PRIOR[level] + scores - np.logaddexp.reduce(scores)
    columns = [np.where(levels == WHOLE, within, -np.inf)]
    for scores in np.nan_to_num(tail_logliks.T, nan=-np.inf, neginf=-np.inf):
        column = within + _TAIL_TRUST * (scores - _TAIL_PRICE * sizes)
        columns.append(column if np.isfinite(column).any() else columns[-1])
    weights = np.maximum(softmax(columns, axis=1) - _LEAST_WEIGHT, 0)
    return np.asarray((weights / weights.sum(axis=1, keepdims=True)).T)


def combined(contenders: Sequence[Contender], thresholds: Sequence[float], start: float) -> Any:
    """The trimmed mean of the contenders from each threshold to the next, spliced into one distribution.

    Nothing was seen below `start`, so the fits may differ at will there, and are averaged given a value
    beyond. A joint model has no such average, and is the one with most weight.
    """
    models = [one.result.model for one in contenders]
    if models[0].dimension > 1 or len(models) == 1:
        return models[0]
    columns, starts = list(range(len(thresholds) + 1)), [start, *thresholds]
    if start > 0:
        columns, starts = [0, *columns], [0.0, *starts]
    pieces = [
        Mixture(models, [one.weights[column] for one in contenders], TRIM, place)
        for column, place in zip(columns, starts, strict=True)
    ]
    return pieces[0] if len(pieces) == 1 else Spliced(pieces, starts[1:])


def _eligible(entries: Sequence[Entry], data: Lifetimes) -> list[Entry]:
    """Those that may win something. If no fit to all the data may, the one that comes nearest is kept."""
    whole = [entry for entry in entries if entry.level == WHOLE]
    survivors = bool(data.right_censored.any())

    def faults(entry: Entry) -> int:
        result = entry.result
        # A cure is a claim about rows that outlast the follow-up, and a rate of 0 is one in disguise.
        cured = not survivors and one_lifetime(result.model, 0).cure_fraction > 0
        undetermined = any(name.startswith("rate") for name in result.at_limit)
        separated = entry.level != WHOLE and any(name.startswith("coefficient") for name in result.at_limit)
        # A fit that ran to a simpler one of its own level would count that model twice.
        repeats = bool(result.at_limit) and any(
            other.level == entry.level
            and other.result.n_params < result.n_params
            and abs(other.result.loglik - result.loglik) < 0.01
            for other in entries
        )
        return (
            2 * len(result.flaws) + cured + undetermined + separated + repeats + (result.status == "max_iter")
        )

    sound = [entry for entry in entries if not faults(entry)]
    if any(entry.level == WHOLE for entry in sound):
        return sound
    return [*sound, min(whole, key=lambda entry: (faults(entry), entry.result.aic))]


def _name(entry: Entry, data: Lifetimes) -> str:
    label = entry.result.spec.label
    return label if entry.level == WHOLE else f"{label} above {entry.threshold + data.threshold:,.6g}"
