"""Adaptive integration of many positive functions at once, in logarithms."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from siph.arrays import Array, Indices
from siph.numerics.logs import LOG_ZERO

_NODES, _WEIGHTS = legendre.leggauss(16)
# The two highest Legendre coefficients of the integrand say how well a panel is resolved.
_ROUGHNESS = legendre.legvander(_NODES, 15)[:, -2:] * _WEIGHTS[:, None] * 15
_NEGLIGIBLE = 200.0
_MOST_HALVINGS = 60


def log_integral(
    log_integrand: Callable[[Indices, Array], Array], edges: Array, tolerance: float = 1e-11
) -> Array:
    """The log of each row's integral, to about `tolerance` times max(1, |log|).

    Args:
        log_integrand: Given m row numbers and points of shape (m, k), returns logs of shape (m, k).
        edges: Shape (n, e). Each row spans its range and marks the places and scales where its
            integrand changes. A peak may be arbitrarily narrow: its logarithm shows where it is.
    """
    edges = np.sort(edges, axis=1)
    count = len(edges)
    at_edges = np.maximum(log_integrand(np.arange(count), edges), LOG_ZERO)
    best = at_edges.max(axis=1, keepdims=True)
    high = np.maximum(at_edges[:, :-1], at_edges[:, 1:]) >= best - _NEGLIGIBLE - 1e-9 * np.abs(best)
    rows, panels = np.nonzero(high & (np.diff(edges, axis=1) > 0) & (best > LOG_ZERO / 1e3))
    left, right = edges[rows, panels], edges[rows, panels + 1]
    settled = np.full(count, LOG_ZERO)
    most_splits = np.where(np.abs(best[:, 0]) > 1e8, 4, 200)
    for halvings in range(_MOST_HALVINGS + 1):
        if not rows.size:
            break
        half = (right - left) / 2
        logs = np.maximum(log_integrand(rows, (left + half)[:, None] + half[:, None] * _NODES), LOG_ZERO)
        peak = logs.max(axis=1)
        values = np.exp(logs - peak[:, None])
        area = values @ _WEIGHTS
        estimate = peak + np.log(area) + np.log(np.maximum(half, 1e-300))
        total = settled.copy()
        np.logaddexp.at(total, rows, estimate)
        size = np.maximum(np.abs(total[rows]), 1)
        roughness = np.abs(values @ _ROUGHNESS).sum(axis=1) / area
        # Gauss's error is about the square of the roughness. An unresolved panel may hide a peak
        # between its nodes, as high as the curvature (which grows with |log|) allows.
        hidden = np.minimum(size * np.minimum(1, 3 * half) ** 2, peak - logs.min(axis=1))
        hidden = np.where(roughness > 0.1, hidden, 0)
        error = estimate - total[rows] + hidden + 1.5 * np.log(roughness + 1e-300)
        split = (error > np.log(tolerance * size) + 1e-12 * size) & (halvings < _MOST_HALVINGS)
        split &= half > 1e-13 * np.abs(left)
        # Where rounding makes a whole stretch look rough, its panels would otherwise double for ever.
        order = np.lexsort((-estimate, ~split, rows))
        split[order] &= (
            np.arange(len(rows)) - np.searchsorted(rows[order], rows[order]) < most_splits[rows[order]]
        )
        np.logaddexp.at(settled, rows[~split], estimate[~split])
        middle = (left + half)[split]
        rows = np.tile(rows[split], 2)
        left, right = np.concatenate([left[split], middle]), np.concatenate([middle, right[split]])
    return settled


def fan(width: float, reach: float, ratio: float = 2.5) -> Array:
    """Edges around 0 whose spacing grows geometrically from `width` until they pass ±`reach`."""
    side = width * ratio ** np.arange(np.ceil(np.log(reach / width) / np.log(ratio)) + 1)
    return np.concatenate([-side[::-1], [0], side])
