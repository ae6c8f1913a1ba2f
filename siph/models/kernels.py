"""The law of log Z for a phase-type Z, to full relative accuracy in both tails.

Only sums and products of non-negative numbers occur, so Erlang chains, complex eigenvalues and rates
many decades apart need no special case.
"""

import math
from enum import IntEnum

import numpy as np
from scipy.special import gammaln

from siph.arrays import Array
from siph.numerics.logs import LOG_ZERO, log_sum

# Matrices are kept this large, so that the square of an Erlang chain's tiny diagonal does not underflow.
_HEADROOM = 1e130


class Kind(IntEnum):
    """Which function of a log lifetime: its density, its survival or its distribution function."""

    DENSITY = 0
    SURVIVAL = 1
    CDF = 2


def log_kernels(pi: Array, T: Array, exit_rates: Array, slowest: float, t: Array) -> Array:
    """The logs of the three `Kind`s at log x = `t`, shape (3, n).

    The rates must be at most 1, every state reachable, and `slowest` the rate of decay of the tail.
    """
    phases = len(pi)
    jump = np.eye(phases + 1)
    jump[:phases, :phases] += T
    jump[:phases, phases] = exit_rates
    powers = [np.eye(phases + 1)]
    for _ in range(phases + 20):
        powers.append(powers[-1] @ jump)
    steps = np.array(powers)[:, :phases]

    result = np.empty((3, len(t)))
    early = t <= 0
    result[:, early] = _poisson_series(pi @ steps, exit_rates, t[early])
    if not early.all():
        # Further out the entries of an Erlang chain would span more than a float does, and
        # log S is proportional to x to rounding.
        last = min(39.0, 570 / phases) - math.log(slowest)
        capped, position = np.unique(np.minimum(t[~early], last), return_inverse=True)
        values = _by_squaring(pi, steps, exit_rates, capped)[:, position]
        beyond = np.maximum(t[~early] - last, 0)
        values[:2] -= slowest * math.exp(last) * np.expm1(np.minimum(beyond, 690 - 39))
        result[:, ~early] = values
    return np.maximum(result, LOG_ZERO)


def _poisson_series(occupancy: Array, exit_rates: Array, t: Array) -> Array:
    counts = np.arange(len(occupancy))
    log_poisson = t[:, None] * counts - gammaln(counts + 1) - np.exp(t)[:, None]
    alive = occupancy[:, :-1]
    with np.errstate(divide="ignore"):
        log_terms = np.log([alive @ exit_rates, alive.sum(axis=1), occupancy[:, -1]])
    values = log_sum(log_terms[:, None, :] + log_poisson)
    values[Kind.DENSITY] += t
    return values


def _by_squaring(pi: Array, steps: Array, exit_rates: Array, t: Array) -> Array:
    """Square exp(T x / 2^k) k times, carrying a log scale. `t` is positive and ascending."""
    squarings = np.ceil(t / math.log(2)).astype(int)
    x = np.ldexp(np.exp(t), -squarings)
    counts = np.arange(len(steps))
    both = np.tensordot(np.exp(np.log(x)[:, None] * counts - gammaln(counts + 1) - x[:, None]), steps, 1)
    alive, absorbed = both[..., :-1].copy(), both[..., -1:].copy()
    log_scale = np.zeros((len(t), 1, 1))
    for first in np.searchsorted(squarings, np.arange(squarings[-1]), side="right"):
        matrix, gone, scale = alive[first:], absorbed[first:], log_scale[first:]
        gone += np.exp(scale) * (matrix @ gone)
        matrix[:] = matrix @ matrix
        scale *= 2
        # A slow decay is a tiny shortfall of a row sum from 1, which rounding would double each time.
        # The absorbed mass holds that shortfall to full precision, so set the row sums from it.
        sums = matrix.sum(axis=2, keepdims=True)
        slow = gone < 0.5
        largest = sums.max(axis=1, keepdims=True) / _HEADROOM
        scale += np.log(largest)
        wanted = (1 - gone) * np.exp(-np.maximum(scale, -400))
        matrix *= np.where(slow, wanted / np.where(slow, sums, 1), 1 / largest)
    state, log_scale = pi @ alive, log_scale[:, 0, 0]
    with np.errstate(divide="ignore"):
        density = np.log(state @ exit_rates) + log_scale + t
        return np.array([density, np.log(state.sum(axis=1)) + log_scale, np.log(absorbed[..., 0] @ pi)])
