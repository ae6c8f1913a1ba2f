"""Prentice's law of W = log(Q² G) / Q with G ~ Gamma(1/Q²), which is the standard normal at Q = 0.

SciPy's incomplete gamma functions underflow in the far tails and lose digits for very large shapes, so
those cases have their own routes (DLMF 8.7.1, 8.9.2 and 8.12).
"""

import math

import numpy as np
from scipy.special import erfcx, gammainc, gammaincc

from siph.arrays import Array
from siph.laws.location_scale import bounded_exp, log_normal_density
from siph.numerics.logs import log1mexp

_NEARLY_NORMAL = 0.01  # below this |Q|, two terms of Temme's expansion are exact to 1e-12
_UNDERFLOW = 1e-280
_TERMS = 110  # where SciPy underflows, each term of the series is at most 0.7 of the one before


def log_density(w: Array, q: float) -> Array:
    """The log density of W."""
    return log_normal_density(_deviate(w, q)) - _stirling_error(q)


def log_survival(w: Array, q: float) -> Array:
    """log P(W > w). Changing the signs of both `w` and `q` gives log P(W <= w)."""
    w = np.asarray(w)
    outer = _log_outer(w.ravel(), q).reshape(w.shape)
    return np.where(w >= 0, outer, log1mexp(outer))


def log_hazard(w: Array, q: float) -> Array:
    """The log hazard of W. Where the difference would cancel, it is the slope of minus the log density."""
    survival, far = log_survival(w, q), np.maximum(w, 1e-300)
    slope = np.log(far) + log_exprel(q * far)
    return np.where(survival < -1e7, slope, log_density(w, q) - survival)


def log_exprel(x: Array) -> Array:
    """log((exp(x) - 1) / x)."""
    size = np.maximum(np.abs(x), 1e-300)
    return np.maximum(x, 0) + np.log(-np.expm1(-size) / size)


def _deviate(w: Array, q: float) -> Array:
    """The normal deviate with the same density, up to a constant: ±√(2(exp(Qw) - 1 - Qw)) / Q."""
    d = q * w
    small = np.clip(d, -0.01, 0.01)
    near = w * np.sqrt(
        1 + small * (1 / 3 + small * (1 / 12 + small * (1 / 60 + small * (1 / 360 + small / 2520))))
    )
    if abs(q) < 1e-150:
        return near
    d = np.minimum(d, 690 + 2 * math.log(min(abs(q), 1)))
    return np.where(np.abs(d) < 0.01, near, np.sign(w) * np.sqrt(2 * np.abs(np.expm1(d) - d)) / abs(q))


def _stirling_error(q: float) -> float:
    """log Γ(a) less Stirling's formula, for a = 1/Q²."""
    if abs(q) < 0.1:
        return q**2 / 12 - q**6 / 360 + q**10 / 1260
    a = q**-2
    return math.lgamma(a) - (a - 0.5) * math.log(a) + a - 0.5 * math.log(2 * math.pi)


def _log_outer(w: Array, q: float) -> Array:
    """The log probability beyond `w`, on the side away from 0."""
    d = q * w
    if abs(q) < _NEARLY_NORMAL:
        logs, far = _by_temme(np.where(np.abs(d) < 1, w, 0), q), np.abs(d) >= 1
    else:
        a, upper = q**-2, (w >= 0) == (q > 0)
        x, chances = bounded_exp(d + math.log(a)), np.empty(w.shape)
        chances[upper], chances[~upper] = gammaincc(a, x[upper]), gammainc(a, x[~upper])
        logs, far = np.log(np.maximum(chances, _UNDERFLOW)), np.minimum(chances, x) <= _UNDERFLOW
    if far.any():
        logs[far] = log_density(w[far], q) + _log_far_ratio(d[far], q**-2) - math.log(abs(q))
    return logs


def _by_temme(w: Array, q: float) -> Array:
    deviate = _deviate(w, q)
    eta, small = q * deviate, np.abs(q * deviate) < 0.02
    safe, excess = np.where(small, 1, eta), np.where(small, 1, np.expm1(q * w))
    first = np.where(small, -1 / 3 + eta * (1 / 12 + eta * (-2 / 135 + eta / 864)), 1 / excess - 1 / safe)
    second = np.where(small, -1 / 540 - eta / 288, safe**-3 - excess**-3 - excess**-2 - 1 / (12 * excess))
    mills = math.sqrt(math.pi / 2) * erfcx(np.abs(deviate) / math.sqrt(2))
    return log_normal_density(deviate) + np.log(mills + np.where(w >= 0, q, -q) * (first + second * q * q))


def _log_far_ratio(d: Array, a: float) -> Array:
    """Tail probability over density of log(G/a) at `d`: a series below, a continued fraction above."""
    x, below = bounded_exp(d + math.log(a)), d < 0
    low, high = x[below], x[~below]
    series, fraction = np.ones(low.shape), high + 1 - a
    for n in range(_TERMS if low.size else 0, 0, -1):
        series = 1 + series * low / (a + n)
    for n in range(12 if high.size else 0, 0, -1):
        fraction = high + 2 * n - 1 - a + n * (a - n) / fraction
    logs = np.empty(d.shape)
    logs[below], logs[~below] = np.log(series / a), -np.log(fraction)
    return logs
