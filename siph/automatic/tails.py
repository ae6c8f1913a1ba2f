"""The data as a fit of their tail alone sees them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from siph.data.lifetimes import Lifetimes
from siph.diagnostics import Empirical, empirical
from siph.fitting.remarks import UNSEEN

# Of n events, the thresholds leave n to these powers beyond them: about 200, 100, 50 and 20 of 1,000.
POWERS = (0.767, 0.667, 0.567, 0.434)
_FEWEST, _FEWEST_A_COVARIATE = 15, 40
# With more survivors than this for each event, a part is the end of the follow-up and not the tail.
_MOST_SURVIVORS = 2
# Rows whose interval holds the threshold are left out, which is harmless only while they are this few.
_MOST_UNCLEAR = 0.1
_MOST_BELOW = 4000  # about so many profiles of covariates stand for the rows below a threshold


class Upper(NamedTuple):
    """The rows beyond `threshold` as they are, and of the others only that they lie below it.

    Attributes:
        level: Its place among `POWERS`.
        events: The number beyond the threshold.
    """

    level: int
    threshold: float
    events: float
    data: Lifetimes


def upper_parts(data: Lifetimes, edges: Sequence[float] = ()) -> list[Upper]:
    """From the lowest threshold to the highest. With `edges` between heaps, each threshold is one of them.

    Cutoffs hide the tail, a shared Θ ties it to the body, and in a follow-up by visits the last few heaps
    would shape it. Under a mortality table, the tail is mostly the table's. So such data have none.
    """
    if (edges and data.right_censored.any()) or data.people is not None:
        return []
    if data.dimension > 1 or data.cluster is not None or np.isfinite(data.cutoff).any():
        return []
    ended = ~data.right_censored & (data.weights > 0)
    values, position = np.unique(data.time[ended], return_inverse=True)
    at = np.bincount(position, data.weights[ended])
    beyond = np.append(np.cumsum(at[::-1])[::-1][1:], 0)
    if not data.event.any():  # a band lies beyond its own lower edge
        beyond += at
    curve, parts = curve_for(data), list[Upper]()
    for level, power in enumerate(POWERS):
        index = int(np.argmin(np.abs(np.log(np.maximum(beyond, 0.5) / at.sum() ** power))))
        threshold, count = float(values[index]), float(beyond[index])
        if data.event.any() and index + 1 < len(values) and at[index] > 1 and at[index + 1] > 1:
            threshold = (threshold + float(values[index + 1])) / 2  # rounded values stand for a range
        if edges:
            threshold = min(edges, key=lambda edge: abs(np.log(edge / threshold)))
            count = float(at[values > threshold].sum())
        enough = (
            count >= max(_FEWEST, _FEWEST_A_COVARIATE * len(data.covariate_names)) and len(values) - index > 3
        )
        new = threshold > (parts[-1].threshold if parts else data.entry.min()) and count <= 0.6 * at.sum()
        survivors = data.weights @ (data.right_censored & (data.time >= threshold))
        if (
            enough
            and new
            and survivors <= _MOST_SURVIVORS * count
            and (upper := censored_below(data, threshold, curve))
        ):
            parts.append(Upper(level, threshold, count, upper))
    return parts


def ends_early(data: Lifetimes) -> bool:
    """Whether so many outlast the follow-up of one lifetime that its tail is not in the data."""
    return data.dimension == 1 and bool(data.right_censored.any()) and empirical(data).leftover > UNSEEN


def curve_for(data: Lifetimes) -> Empirical | None:
    """The empirical curve, unless the plain share of rows beyond a threshold is that already."""
    return None if data.event.all() and np.ptp(data.entry) == 0 else empirical(data)


def censored_below(data: Lifetimes, threshold: float, curve: Empirical | None = None) -> Lifetimes | None:
    """`data` with the values up to `threshold` known only to be there, or None if too many rows are unclear.

    Rows that were censored before the threshold, or entered late, would bring the body back in. So they
    are left out, and those below get the weight that makes their share the empirical `curve`'s.
    """
    used, start = data.weights > 0, float(data.entry.min())
    above = used & ((data.time > threshold) | (~data.event & (data.time == threshold)))
    below = used & (data.upper <= threshold)
    unclear = used & ~(above | below | data.right_censored)
    passed = float(data.weights[above & (data.entry < threshold)].sum())
    if not (passed and below.any()) or data.weights[unclear].sum() > _MOST_UNCLEAR * passed:
        return None
    weights = data.weights[below]
    if curve is not None:
        if not 0 < (share := float(curve.sf(threshold))) < 1:
            return None
        weights = weights * (passed * (1 - share) / share / weights.sum())
    if data.covariate_names:
        covariates, position = np.unique(data.covariates[below], axis=0, return_inverse=True)
        weights = np.bincount(position.ravel(), weights).astype(float)
        if (step := len(weights) // _MOST_BELOW) > 1:  # neighbours in this order are much alike
            firsts = np.arange(0, len(weights), step)
            middles = np.minimum(firsts + step // 2, len(weights) - 1)
            covariates, weights = covariates[middles], np.add.reduceat(weights, firsts)
    else:
        covariates, weights = data.covariates[:1], weights.sum(keepdims=True)
    entries = np.where(data.entry[above] < threshold, start, data.entry[above])
    return Lifetimes(
        np.append(data.time[above], np.full(len(weights), start)),
        upper=np.append(data.upper[above], np.full(len(weights), threshold)),
        entry=np.append(entries, np.full(len(weights), start)),
        weights=np.append(data.weights[above], weights),
        covariates=np.concatenate([data.covariates[above], covariates]),
        names=data.names,
        covariate_names=data.covariate_names,
        factors=data.factors,
        threshold=data.threshold,
    )
