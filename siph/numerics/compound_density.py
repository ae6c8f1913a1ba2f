"""The log density of the log of a sum of `certain` + Poisson(ρ) shocks, each Gamma(α, 1).

It is a series over the number of shocks, whose terms are log-concave. Only those around the largest are
summed, and where they are many, only every few: the trapezoid rule again.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import gammaln

from siph.arrays import Array
from siph.numerics.compiling import compiled_as
from siph.numerics.logs import log_sum
from siph.numerics.table import Table, worth_tabulating

_TERMS = np.arange(80)
_TERMS_BEFORE_PEAK = 36
_NEGLIGIBLE = 33.0  # this far below the largest term, in logs
_REMEMBERED = 16384  # constants, by number of shocks


def _log_series(v: Array, rho: float, alpha: float, certain: int) -> Array:
    def log_constants(shocks: Array) -> Array:
        random = shocks - certain
        return random * math.log(rho) - rho - gammaln(random + 1) - gammaln(alpha * shocks)

    v = np.minimum(v, 690)[..., None]
    peak = np.exp(np.minimum((math.log(rho) + alpha * (v - math.log(alpha))) / (1 + alpha), 30))
    stride = np.maximum(np.sqrt(peak / (1 + alpha)) // 2.5, 1).astype(np.int64)
    terms = _TERMS[: int(min((top := peak.max(initial=0)) + 9 * math.sqrt(top) + 14, len(_TERMS)))]
    shocks = np.maximum(peak.astype(np.int64) - _TERMS_BEFORE_PEAK * stride, 1) + stride * terms
    most = shocks.max(initial=1)
    if most < shocks.size:
        constants = log_constants(np.arange(1.0, most + 1))[shocks - 1]
    else:
        constants = log_constants(shocks.astype(float))
    return log_sum(constants + shocks * (alpha * v)) + (np.log(stride) - np.exp(v))[..., 0]


def _log_series_by_loops(v: Array, rho: float, alpha: float, certain: float) -> Array:
    """The same for a compiled fit: walk both ways from the peak until the terms vanish."""
    log_rho, log_alpha, result = math.log(rho), math.log(alpha), np.empty(len(v))
    constants = np.zeros(min(_REMEMBERED, int(2 * rho) + 200))
    for i in range(len(v)):
        peak = math.exp(min((log_rho + alpha * (v[i] - log_alpha)) / (1 + alpha), 30.0))
        stride = 1
        while 3 * stride < math.sqrt(peak / (1 + alpha)):  # a power of 2, so that nodes share constants
            stride *= 2
        middle, largest, total = max(int(peak) // stride * stride, 1), -math.inf, 0.0
        for direction in (stride, -stride):
            shocks = middle if direction > 0 else middle - stride
            while shocks > 0:
                constant = constants[shocks] if shocks < len(constants) else 0.0
                if constant == 0:
                    random = shocks - certain
                    constant = random * log_rho - rho - math.lgamma(random + 1) - math.lgamma(alpha * shocks)
                    if shocks < len(constants):
                        constants[shocks] = constant
                term = constant + shocks * alpha * v[i]
                if not term > largest - _NEGLIGIBLE:
                    break
                ratio = math.exp(-abs(term - largest))
                total, largest = (total * ratio + 1, term) if term > largest else (total + ratio, largest)
                shocks += direction
        result[i] = largest + math.log(total * stride) - math.exp(v[i])
    return result


@lru_cache(maxsize=16)
def _table(rho: float, alpha: float, certain: int) -> Table:
    return Table(lambda v: _log_series(v, rho, alpha, certain)[None], 1, 1e-10)


@compiled_as(_log_series_by_loops)
def log_density(v: Array, rho: float, alpha: float, certain: int) -> Array:
    """The log density of the log of the sum at `v`, without its atom at no shocks."""
    if worth_tabulating(v):
        return _table(rho, alpha, certain)(np.minimum(v, 690))
    return _log_series(v, rho, alpha, certain)
