"""The steps of the Kaplan-Meier estimate, with delayed entry and weights."""

from typing import NamedTuple

import numpy as np

from siph.arrays import Array


class Steps(NamedTuple):
    """Where a survival curve falls: at a point (`lower` equals `upper`) or within (`lower`, `upper`]."""

    lower: Array
    upper: Array
    kept: Array  # the share of those who reach the step that survive it
    events: Array  # the weight of the observations that fall in it
    converged: bool = True


def kaplan_meier(time: Array, upper: Array, entry: Array, weights: Array) -> Steps:
    """Steps for exact and right-censored rows. A row is at risk in (`entry`, `time`]."""
    values, position = np.unique(time, return_inverse=True)
    leaving = np.bincount(position, weights)
    events = np.bincount(position, np.where(upper == time, weights, 0)).astype(float)
    # Summed from the far end, so that the few left in the tail are not a difference of large numbers.
    at_risk = np.cumsum(leaving[::-1])[::-1]
    rounding = 1e-11 * at_risk
    if entry.any():
        order = np.argsort(entry)
        not_yet_entered = np.append(np.cumsum(weights[order][::-1])[::-1], 0.0)
        at_risk = at_risk - not_yet_entered[np.searchsorted(entry[order], values)]
    step = events > 0
    survivors = np.where(at_risk - events > rounding, at_risk - events, 0.0)[step]
    return Steps(values[step], values[step], survivors / (survivors + events[step]), events[step])
