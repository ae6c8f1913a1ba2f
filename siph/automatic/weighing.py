"""How much each fit counts, in the body and beyond each threshold. docs/automatic.md explains the rule."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from siph.arrays import Array
from siph.automatic.tails import Upper
from siph.data.lifetimes import Lifetimes
from siph.fits.contract import Contender
from siph.fits.single import FitResult
from siph.fitting.remarks import LEAST_CURE
from siph.models import AnyModel
from siph.models.mixture import Mixture
from siph.models.spliced import Spliced
from siph.report.models import at_profile

WHOLE = -1  # the level of a fit to all the data
# The share of the weight that the average leaves out at either end, at each value.
TRIM = 0.15
# A fit with less weight than this is dropped. The rest lose it, so that none comes or goes with a jump.
_LEAST_WEIGHT = 0.005

# The numbers below were chosen by simulation: see docs/automatic.md.
# Among the fits to all the data: the price of a parameter in log-likelihood, and how much of a lead counts.
_PRICE, _TRUST = 2.0, 0.5
# The weight that each level starts with. The highest part has so few values that it is the noisiest.
_LEVEL_WEIGHTS = {WHOLE: 2.5, 0: 1.0, 1: 1.0, 2: 1.0, 3: 0.5}
# The laws that are fitted to each upper part, with their shares of its weight. So few values hardly tell them
# apart, and following their likelihood there only added noise.
TAIL_LAWS = {"weibull": 0.22, "lognormal": 0.35, "lomax": 0.05, "loglogistic": 0.19, "frechet": 0.19}
# Beyond a threshold: the price of a parameter of a fit to all the data and of one to a part, and how much of
# a lead counts on that threshold's part and on each lower one.
_TAIL_PRICES, _TAIL_TRUST, _LOWER_TRUST = (1.5, 1.0), 0.25, 0.1
# A law of one or two parameters that is the best fit by BIC gets its level's weight once more, and in the
# body this many times. It loses that quickly if it does worse than the others in the tail. Where the
# data end before the tail, it has not been put to that test, and gets nothing.
_SIMPLE_IN_BODY, _SIMPLE_DISTRUST = 4.5, 0.65
# Cohorts differ from their population by about this much in log hazard: 19 in 20 by a factor under 2.7.
_MULTIPLIER_SPREAD = 0.5
# The table does the ageing, so an excess that fades is likelier than one that grows. Its weight is multiplied
# by the square of the factor by which it falls from the end of the data to twice that, within these bounds.
_FADING = (0.01, 5.0)


class Entry(NamedTuple):
    """A fit of one level, with its log-likelihood on each upper part; -∞ on those below its own.

    `score` is its log-likelihood on the data as it saw them: in bands, if they come in heaps.
    """

    result: FitResult
    score: float
    level: int
    threshold: float
    tail_logliks: tuple[float, ...]


def entry_for(
    result: FitResult, banded: Lifetimes | None, own: Upper | None, uppers: Sequence[Upper]
) -> Entry:
    """Score a fit to all the data, or to its `own` upper part."""
    level, threshold = (WHOLE, 0.0) if own is None else (own.level, own.threshold)
    scores = tuple(result.model.loglik(part.data) if part.level >= level else -math.inf for part in uppers)
    return Entry(
        result, result.loglik if banded is None else result.model.loglik(banded), level, threshold, scores
    )


def weigh(entries: Sequence[Entry], data: Lifetimes, reaches_the_tail: bool) -> tuple[Contender, ...]:
    """The fits that get any weight, the one with most in the far tail first."""
    kept = _eligible(sorted(entries, key=lambda entry: (entry.level, entry.result.spec.label)), data)
    weights = _weights(kept, data, reaches_the_tail)
    contenders = (
        Contender(_name(entry, data), entry.result, entry.threshold, tuple(row.tolist()))
        for entry, row in zip(kept, weights, strict=True)
        if row.any()
    )
    return tuple(sorted(contenders, key=lambda one: (-one.weight, -one.weights[0], one.name)))


def _weights(entries: Sequence[Entry], data: Lifetimes, reaches_the_tail: bool) -> Array:
    """A row for each fit, and a column for the body and for each upper part."""
    results = [entry.result for entry in entries]
    whole = np.array([entry.level == WHOLE for entry in entries])
    sizes, logliks = np.array(
        [(one.result.n_params - len(data.covariate_names), one.score) for one in entries]
    ).T
    overall = np.where(whole, _TRUST * (logliks - _PRICE * sizes), -np.inf)
    if data.people is not None:
        overall += [_fading(one, data) - _unlikeness(one) for one in results]
    shares = [TAIL_LAWS.get(one.spec.law or "", 1.0) for one in results]
    levels = np.log([_LEVEL_WEIGHTS[entry.level] for entry in entries])
    prior = levels + np.where(whole, overall - logsumexp(overall), np.log(shares))
    events = max(float(np.sum(data.weights @ ~data.right_censored)), 8.0)
    by_bic = np.where(whole, logliks - math.log(events) / 2 * sizes, -np.inf)
    is_simple = (sizes <= 2) & [one.spec.law is not None and reaches_the_tail for one in results]
    simple = np.where(is_simple, levels + by_bic - by_bic.max(), -np.inf)

    columns = [np.logaddexp(np.where(whole, prior, -np.inf), simple + math.log(_SIMPLE_IN_BODY))]
    lower = np.zeros(len(entries))
    for beyond in np.array([entry.tail_logliks for entry in entries]).T:
        scores = np.where(np.isfinite(beyond), beyond - np.where(whole, *_TAIL_PRICES) * sizes, -np.inf)
        if not np.isfinite(prior + scores).any():
            columns.append(columns[-1])
            continue
        scores -= logsumexp(prior + scores) - logsumexp(prior[np.isfinite(scores)])
        doubt = _SIMPLE_DISTRUST * np.minimum(scores, 0) + np.minimum(lower, 0)
        columns.append(np.logaddexp(prior + _TAIL_TRUST * scores + lower, simple + doubt))
        lower += _LOWER_TRUST * np.where(np.isfinite(scores), scores, 0)
    weights = np.maximum(softmax(columns, axis=1) - _LEAST_WEIGHT, 0)
    return np.asarray((weights / weights.sum(axis=1, keepdims=True)).T)


def combined(contenders: Sequence[Contender], thresholds: Sequence[float], start: float) -> AnyModel:
    """The trimmed mean of the contenders from each threshold to the next, spliced into one distribution.

    Nothing was seen below `start`, so the fits may differ at will there, and are averaged given a value
    beyond. A joint model has no such average, and is the one with most weight.
    """
    if contenders[0].result.model.dimension > 1 or len(contenders) == 1:
        return contenders[0].result.model
    models = [one.result.model.marginal(0) for one in contenders]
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

    without_cure = max(
        (_merit(one) for one in whole if not (_cured_share(one.result) or _has_a_zero_rate(one.result))),
        default=-math.inf,
    )

    def faults(entry: Entry) -> int:
        result = entry.result
        # A cure is a claim about rows that outlast the follow-up, and a rate of 0 is one in disguise.
        # It must also have a lower AIC than every fit without a cure, unless a mortality table ends
        # the lives of the cured: an excess that dies away is then as likely as any.
        share = _cured_share(result)
        cured = share > 0 and not (
            survivors and share >= LEAST_CURE and (data.people or _merit(entry) > without_cure)
        )
        undetermined = _has_a_zero_rate(result)
        separated = entry.level != WHOLE and any(name.startswith("coefficient") for name in result.at_limit)
        # A fit that ran to a simpler one of its own level would count that model twice.
        repeats = bool(result.at_limit) and any(
            other.level == entry.level
            and other.result.n_params < result.n_params
            and abs(other.score - entry.score) < 0.01
            for other in entries
        )
        return (
            2 * len(result.flaws) + cured + undetermined + separated + repeats + (result.status == "max_iter")
        )

    sound = [entry for entry in entries if not faults(entry)]
    if any(entry.level == WHOLE for entry in sound):
        return sound
    return [*sound, min(whole, key=lambda entry: (faults(entry), entry.result.aic))]


def _fading(result: FitResult, data: Lifetimes) -> float:
    """The log of that factor on a fit's weight."""
    end = float(np.max(np.where(data.right_censored, data.time, data.upper)))
    now, later = np.clip(at_profile(result, 0).hazard([end, 2 * end]), 1e-100, 1e100)
    return float(np.clip(2 * math.log(now / later), *np.log(_FADING)))


def _unlikeness(result: FitResult) -> float:
    """What a multiplier loses for being far from 1. Near 0, it would switch the mortality table off."""
    (multiplier,) = result.model.marginal(0)._multipliers
    return (math.log(multiplier) / _MULTIPLIER_SPREAD) ** 2 / 2


def _merit(entry: Entry) -> float:
    return entry.score - entry.result.n_params if not entry.result.flaws else -math.inf


def _has_a_zero_rate(result: FitResult) -> bool:
    return any(name.startswith("rate") for name in result.at_limit)


def _cured_share(result: FitResult) -> float:
    """At the mean covariates. A model that can cure has a share above 0, however small."""
    if not result.model.marginal(0).cure_fraction:
        return 0.0
    return max(at_profile(result, 0).cure_fraction, 1e-300)


def _name(entry: Entry, data: Lifetimes) -> str:
    label = entry.result.spec.label
    if entry.level == WHOLE:
        return label
    place = entry.threshold + data.threshold
    return f"{label} above {place:,.0f}" if 1e5 <= place < 1e12 else f"{label} above {place:,.5g}"
