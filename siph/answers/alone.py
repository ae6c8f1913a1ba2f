"""Curves that the data leave plausible without any model, for the interval of what they say alone."""

import numpy as np

from siph.arrays import Array, Indices
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import Empirical, empirical
from siph.errors import SiphError
from siph.uncertainty.resampling import resample

# Large data are stood for by so many steps, which are the data's own towards either end.
_MOST_STEPS = 300
_RESAMPLES, _MOST_RESAMPLED_ROWS = 24, 2000


def step_values(seen: Empirical) -> Array:
    """Where a table follows the steps of `seen` closely."""
    kept = _kept_steps(len(seen))
    ends = np.concatenate([seen.upper[kept], seen.lower[kept] * (1 - 1e-6), [seen.end * (1 + 1e-6)]])
    return np.unique(ends[np.isfinite(ends)])


def plausible_curves(data: Lifetimes, seen: Empirical, values: Array, count: int, seed: int) -> Array:
    """`count` equally likely survival curves around `seen`, the curve of `data`, as rows at `values`.

    At each step, the share that survives is drawn from the beta law of its events and its survivors. Half the
    curves have one more survivor, and half one more event at the start, as in a mid-p interval.
    """
    if not len(seen):
        return np.full((count, len(values)), np.nan)
    rng, kept = np.random.default_rng([seed, 5]), _kept_steps(len(seen))
    own = np.append(1.0, seen.survival[kept])
    events = np.diff(np.cumsum(seen.events)[kept], prepend=0) / _inflation(data, seen)
    with np.errstate(all="ignore"):
        left = np.maximum(np.nan_to_num(events / (1 - own[1:] / own[:-1]), posinf=0) - events, 0)
    high = np.arange(count)[:, None] % 2 == 1
    falls = rng.gamma(np.maximum(events, 1e-9), size=(count, len(kept)))
    stays = rng.gamma(np.where(high & (left > 1e-9), left + 1, left))
    first = np.where(high, 1.0, rng.beta(events[0] + left[0] + 1e-9, 1, (count, 1)))
    curves = np.cumprod(np.hstack([first, stays / np.maximum(stays + falls, 1e-300)]), axis=1)

    # Between the steps that are kept, a curve follows the data's own in proportion.
    at = np.nan_to_num(seen.sf(values), nan=seen.leftover)
    step = np.clip(np.searchsorted(-own, -at), 1, len(own) - 1)
    crossed = np.clip((own[step - 1] - at) / np.maximum(own[step - 1] - own[step], 1e-300), 0, 1)
    return np.where(values > seen.start, curves[:, step - 1] * (1 - crossed) + curves[:, step] * crossed, 1.0)


def _kept_steps(count: int) -> Indices:
    if count <= _MOST_STEPS:
        return np.arange(count)
    near = np.geomspace(1, count / 10, _MOST_STEPS // 3)
    places = np.concatenate([near, np.linspace(1, count, _MOST_STEPS // 3), count + 1 - near])
    return np.unique(places.round().astype(int) - 1)


def _inflation(data: Lifetimes, seen: Empirical) -> float:
    """How many events count as one, since clusters, brackets and cutoffs say less than their number suggests.

    It is the variance of the curve over resamples, against Greenwood's for steps that were seen exactly.
    """
    if data.cluster is None and seen.method in ("Data", "Kaplan-Meier"):
        return 1.0
    rng, places = np.random.default_rng(6), seen.event_quantile([0.25, 0.5, 0.75])
    places = np.unique(places[np.isfinite(places)])
    units = np.arange(len(data)) if data.cluster is None else data.cluster
    chosen = rng.random(units.max() + 1)[units] < _MOST_RESAMPLED_ROWS / len(data)
    rows, curves = data.subset(chosen) if chosen.any() else data, []
    for _ in range(_RESAMPLES):
        try:
            curves.append(np.nan_to_num(empirical(resample(rows, rng)).sf(places)))
        except SiphError:  # a resample without events
            continue
    with np.errstate(all="ignore"):
        hazards = 1 - seen.survival / seen.before
        terms = np.nan_to_num(hazards**2 / (1 - hazards) / seen.events, posinf=0)
        greenwood = seen.sf(places) ** 2 * np.cumsum(terms)[np.searchsorted(seen.upper, places)]
        variance = np.var(curves, axis=0, ddof=1).sum() if len(curves) > 1 else 0.0
        ratio = variance * rows.n_obs / data.n_obs / greenwood.sum()
    return float(ratio) if 1 < ratio < np.inf else 1.0
