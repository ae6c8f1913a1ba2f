"""Which groups get a search of their own, and how much it counts beside the common shape."""

from collections.abc import Mapping

import numpy as np
from scipy.special import expit

from siph.automatic.result import AutoFit
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import factors
from siph.diagnostics.levels import level_count, levels_of
from siph.diagnostics.resolution import in_bands
from siph.errors import ModelError
from siph.fits.separate import shares_clusters
from siph.models import Distribution
from siph.models.grouped import Levels

# Unless it is named, a covariate with more levels than this keeps one shape.
MOST_LEVELS = 12
# A group needs this many events for a search of its own, and so many more for each covariate within it.
_FEWEST_EVENTS, _EVENTS_A_COVARIATE = 15, 10
# The log-odds of a group's own shape start at this, less so many over its events.
_HEAD_START, _SMALL = 1.0, 30.0
# What the other groups' gains may add to those log-odds, or take from them.
_MOST_BORROWED = 4.0


def check_choice(data: Lifetimes, separate: object) -> None:
    """Refuse a `separate` that names no covariate with levels, before any work is done."""
    if separate is True:
        raise ModelError("separate is True. Name the covariate, or leave it out to let siph choose.")
    if separate is not None and separate is not False:
        levels_of(data, separate)


def may_separate(data: Lifetimes, separate: str | bool | None) -> list[str]:
    """The covariates whose levels could get shapes of their own."""
    if separate is not None or data.dimension > 1:
        return [str(separate)] if separate else []
    return [name for name in factors(data) if 1 < level_count(data, name) <= MOST_LEVELS]


def levels_to_try(common: AutoFit, separate: str | bool | None) -> Levels | None:
    """Those that are named; else those that the common shape misses most; else the first there are."""
    if not (names := may_separate(common.data, separate)):
        return None
    departures = common.curve_check.departures if len(names) > 1 else ()
    missed = [one.covariate for one in departures if one.covariate in names]
    return levels_of(common.data, [*missed, *names][0])


def is_large_enough(rows: Lifetimes) -> bool:
    """Whether a group's rows could show a shape of their own."""
    return _events(rows) >= _FEWEST_EVENTS + _EVENTS_A_COVARIATE * len(rows.covariate_names)


def own_shares(common: AutoFit, levels: Levels, groups: Mapping[str, AutoFit]) -> dict[str, float]:
    """The weight of each group's own shape. docs/groups.md gives the rule."""
    data, gains = common.data, {}
    members = levels.members(data)
    # Separate shapes give up what the members of a cluster in different groups have in common.
    lost = 0.0
    if shares_clusters(data, levels):
        lost = _merit(common, data, 0) - sum(
            _merit(common, data.subset(rows), 0) for rows in members.values() if rows.any()
        )
    for label, own in groups.items():
        rows = data.subset(members[label])
        share = _events(rows) / _events(data)
        scored = in_bands(rows, np.array(own.edges)) if own.edges else rows
        gains[label] = _merit(own, scored, 1.0) - _merit(common, scored, share) - share * lost
    shares = {}
    for label, gain in gains.items():
        others = [value for other, value in gains.items() if other != label]
        borrowed = float(np.clip(np.mean(others), -_MOST_BORROWED, _MOST_BORROWED)) if others else 0.0
        odds = gain + borrowed + _HEAD_START - _SMALL / _events(groups[label].data)
        shares[label] = float(expit(np.nan_to_num(odds)))
    return shares


def _events(data: Lifetimes) -> float:
    return float(data.weights @ ~data.right_censored)


def _merit(auto: AutoFit, rows: Lifetimes, share: float) -> float:
    """The contenders' mean log-likelihood on `rows`, less that `share` of their parameters."""

    def loglik(model: Distribution) -> float:
        return max(model.loglik(rows), -1e12)

    return sum(
        one.weights[0] * (loglik(one.result.model.marginal(0)) - share * one.result.n_params)
        for one in auto.contenders
        if one.weights[0]
    )
