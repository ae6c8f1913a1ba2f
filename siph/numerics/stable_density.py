"""The density that the stable, PVF and Mittag-Leffler scalings share.

Let S be positive stable with Laplace transform exp(-u^α), and X = α/(1-α) log S - `edge(α)`.
Zolotarev's integral writes the density of X as exp(-N) R(x) with N = exp(-x) and

    R(x) = N/π ∫ (1 + e^τ) exp(-N e^τ) dφ,    τ = log(A(φ)/A(0) - 1),    0 < φ < π.

In τ the integrand is smooth on a scale of 1 for every α and x, so one trapezoid rule serves. Keeping
exp(-N) apart lets a caller cancel it against an exponential tilt without losing digits.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import expit, zeta

from siph.arrays import Array
from siph.numerics.compiling import compilable, compiled_as
from siph.numerics.logs import softplus
from siph.numerics.loops import exponentiate
from siph.numerics.table import Table, worth_tabulating

_STEP = 0.35
_WINDOW = np.arange(-30, 13)
_LEAD_IN = 148
_SERIES_TERMS = 48
_SERIES_BELOW = -2.25  # the logit of φ/π at φ = 0.3
_SINC_ORDERS = np.arange(1, 9)
_SINC_SERIES = zeta(2.0 * _SINC_ORDERS) / (_SINC_ORDERS * np.pi ** (2 * _SINC_ORDERS))
_LOGITS = np.concatenate([np.arange(-60.0, -6, 2), np.arange(-6, 16, 0.0625), np.arange(16, 30, 0.5)])


@compilable
def edge(alpha: float) -> float:
    """log A(0). Below X = 0 the density falls doubly exponentially."""
    return alpha / (1 - alpha) * math.log(alpha) + math.log1p(-alpha)


def sample(alpha: float, size: int, rng: np.random.Generator) -> Array:
    """Draw X by Kanter's representation."""
    growth, _ = _log_growth(rng.logistic(size=size), alpha)
    return growth - np.log(rng.standard_exponential(size))


@lru_cache(maxsize=16)
def _table(alpha: float) -> Table:
    return Table(lambda x: _log_remainder(x, alpha)[None], 1, 1e-10)


def _log_remainder(x: Array, alpha: float) -> Array:
    log_power = -(1 - alpha) * (x + edge(alpha))  # log of S^-α
    far_right, far_left = log_power < -0.7, x < -34
    result = -0.5 * (x + math.log(2 * math.pi * alpha))
    if far_right.any():
        result[far_right] = _series(log_power[far_right], alpha) + np.exp(-x[far_right])
    if (smooth := ~far_right & (x > 45)).any():
        result[smooth] = _smooth_stretch(x[smooth], alpha)
    if (between := ~(far_right | far_left | smooth)).any():
        result[between] = _zolotarev(x[between], alpha)
    return result


@compilable
def _series_coefficients(alpha: float) -> Array:
    terms = np.empty(_SERIES_TERMS)
    for k in range(1, _SERIES_TERMS + 1):
        terms[k - 1] = math.exp(math.lgamma(k * alpha) - math.lgamma(1.0 * k)) * math.sin(
            math.pi * (1 - alpha) * k
        )
    return terms


def _series(log_power: Array, alpha: float) -> Array:
    total = np.vander(np.exp(log_power), _SERIES_TERMS, increasing=True) @ _series_coefficients(alpha)
    return math.log((1 - alpha) / math.pi) + log_power + np.log(total)


def _zolotarev(x: Array, alpha: float) -> Array:
    nearest = np.rint(x / _STEP).astype(np.intp)
    first = nearest.min() - _LEAD_IN
    tau = np.arange(first, nearest.max() + _WINDOW[-1] + 1) * _STEP
    # e^τ (1 + e^-τ) dφ/dτ is 1/r', since r = log(1 + e^τ).
    weights, growth = 1 / _slope_at(softplus(tau), alpha), np.exp(tau)
    index, scale = (nearest - first)[:, None] + _WINDOW, np.exp(-x)
    ratio = growth[index] * scale[:, None]
    near = np.einsum("ij,ij->i", weights[index], ratio * np.exp(-ratio))
    # Before the window exp(-ratio) is 1 - ratio, so those terms are running sums.
    once, twice = (np.cumsum(weights * growth**power)[index[:, 0] - 1] for power in (1, 2))
    return np.log(_STEP / np.pi * (near + scale * (once - scale * twice)))


def _smooth_stretch(x: Array, alpha: float) -> Array:
    """Far from the edge 1/r' hardly bends, and Gauss's rule for the Gumbel weight needs few points."""
    slopes = _slope_at((x[:, None] + _GUMBEL_NODES).ravel(), alpha).reshape(len(x), -1)
    return np.log((1 / slopes) @ _GUMBEL_WEIGHTS / np.pi)


def _gumbel_rule(count: int = 8) -> tuple[Array, Array]:
    z = np.arange(-90, 5, 0.2)
    basis, _ = np.linalg.qr(np.exp((z - np.exp(z)) / 2)[:, None] * np.vander(z / 10, count, increasing=True))
    nodes, vectors = np.linalg.eigh(basis.T @ (z[:, None] * basis))
    return nodes, vectors[0] ** 2


_GUMBEL_NODES, _GUMBEL_WEIGHTS = _gumbel_rule()


@lru_cache(maxsize=4)
def _atlas(alpha: float) -> Array:
    """On `_LOGITS`: log r, the derivative of the logit by log r, and log dr/dφ."""
    value, slope = _log_growth(_LOGITS, alpha)
    return np.array(
        [np.log(value), value / (slope * np.pi * expit(_LOGITS) * expit(-_LOGITS)), np.log(slope)]
    )


def _slope_at(growth: Array, alpha: float) -> Array:
    """dr/dφ where r = log(A(φ)/A(0)) equals `growth`.

    Hermite interpolation finds φ nearly, and the atlas's own gradient makes up the small difference.
    """
    target, atlas = np.log(growth), _atlas(alpha)
    cell = np.minimum(np.searchsorted(atlas[0], target), len(_LOGITS) - 1) - 1
    (left, first, low), (right, second, high) = atlas[:, cell], atlas[:, cell + 1]
    width, rise = right - left, _LOGITS[cell + 1] - _LOGITS[cell]
    t = (target - left) / width
    bend = (1 - t) * (first * width - rise) - t * (second * width - rise)
    value, slope = _log_growth(_LOGITS[cell] + t * (rise + (1 - t) * bend), alpha)
    return slope * np.exp((target - np.log(value)) * (high - low) / width)


def _log_growth(logit: Array, alpha: float) -> tuple[Array, Array]:
    """r = log(A(φ)/A(0)) and dr/dφ at φ = π expit(logit), accurate at both ends and for α near 0 or 1."""
    value, slope, near = np.empty_like(logit), np.empty_like(logit), logit < _SERIES_BELOW
    value[near], slope[near] = _growth_by_series(logit[near], _growth_series(alpha))
    value[~near], slope[~near] = _growth_by_sines(logit[~near], alpha)
    return value, slope


@compilable
def _growth_series(alpha: float) -> Array:
    small, series = min(alpha, 1 - alpha), np.empty(len(_SINC_SERIES))
    for k in range(len(series)):
        order = 2 * k + 3.0
        series[k] = _SINC_SERIES[k] * (-math.expm1(order * math.log1p(-small)) - small**order) / (1 - alpha)
    return series


@compilable
def _growth_by_series(logit: Any, series: Array) -> tuple[Any, Any]:
    phi = np.pi / (1 + np.exp(-logit))
    square, value, slope = phi * phi, 0 * phi, 0 * phi
    for k in range(len(series) - 1, -1, -1):
        value, slope = value * square + series[k], slope * square + series[k] * (2 * k + 2)
    return square * value, phi * slope


@compilable
def _growth_by_sines(logit: Any, alpha: float) -> tuple[Any, Any]:
    small = min(alpha, 1 - alpha)
    large, phi = 1 - small, np.pi / (1 + np.exp(-logit))
    sine, cosine = np.sin(np.pi / (1 + np.exp(np.abs(logit)))), np.cos(phi)
    small_sine, small_cosine = np.sin(small * phi), np.cos(small * phi)
    # sin((1 - small) φ) / sin φ - 1, which would cancel if computed as written
    excess = -(small_sine**2) / (1 + small_cosine) - cosine / sine * small_sine
    value = large * (np.log1p(excess) - math.log1p(-small)) + small * np.log(small_sine / (small * sine))
    large_cotangent = (cosine * small_cosine + sine * small_sine) / (sine * (1 + excess))
    slope = large**2 * large_cotangent + small**2 * small_cosine / small_sine - cosine / sine
    return value / (1 - alpha), slope / (1 - alpha)


@compilable
def _solve_slope(growth: float, alpha: float, series: Array, last: Array) -> float:
    """`_slope_at` for one value, by Newton's method from the `last` solution.

    That holds a logit, log r, log r', and the derivatives by log r of the first and the third.
    """
    if growth < 1e-13 * series[0]:
        return 2 * math.sqrt(series[0] * growth)
    target = math.log(growth)
    for _ in range(60):
        gap = target - last[1]
        if abs(gap) < 1e-6:
            break
        logit = last[0] + max(-3.0, min(3.0, gap * last[3]))
        near = logit < _SERIES_BELOW
        value, slope = _growth_by_series(logit, series) if near else _growth_by_sines(logit, alpha)
        odds, log_value, log_slope = math.exp(logit), math.log(value), math.log(slope)
        last[4] = (log_slope - last[2]) / (log_value - last[1])
        last[0], last[1], last[2], last[3] = (
            logit,
            log_value,
            log_slope,
            value * (1 + odds) ** 2 / (slope * np.pi * odds),
        )
    return math.exp(last[2] + (target - last[1]) * last[4])


def _log_remainder_by_loops(x: Array, alpha: float) -> Array:
    """`_log_remainder` for a compiled fit, whose α changes at every step."""
    series, last, result = _growth_series(alpha), np.zeros(5), np.empty(len(x))
    last[1] = 1e9  # no solution yet: the first step goes down from a logit of 0
    last[3] = 1.0
    rightmost, coefficients = 0.7 / (1 - alpha) - edge(alpha), _series_coefficients(alpha)
    low, high = 45.0, -34.0
    for value in x:
        if -34 <= value <= min(rightmost, 45.0):
            low, high = min(low, value), max(high, value)
    first = round(low / _STEP) - _LEAD_IN
    count = max(0, round(high / _STEP) + _WINDOW[-1] + 1 - first) if low <= high else 0
    weights, growth, once, twice = np.empty(count), np.empty(count), np.zeros(count + 1), np.zeros(count + 1)
    for j in range(count):
        growth[j] = math.exp((first + j) * _STEP)
        weights[j] = 1 / _solve_slope(math.log1p(growth[j]), alpha, series, last)
        once[j + 1], twice[j + 1] = once[j] + weights[j] * growth[j], twice[j] + weights[j] * growth[j] ** 2
    decays = np.empty(len(_WINDOW))
    for i in range(len(x)):
        total = 0.0
        if x[i] > rightmost:
            log_power = -(1 - alpha) * (x[i] + edge(alpha))
            power = math.exp(log_power)
            for k in range(len(coefficients) - 1, -1, -1):
                total = total * power + coefficients[k]
            result[i] = math.log((1 - alpha) / math.pi * total) + log_power + math.exp(-x[i])
        elif x[i] > 45:
            for k in range(len(_GUMBEL_NODES)):
                total += _GUMBEL_WEIGHTS[k] / _solve_slope(x[i] + _GUMBEL_NODES[k], alpha, series, last)
            result[i] = math.log(total / math.pi)
        elif x[i] >= -34:
            start, scale = round(x[i] / _STEP) - first + _WINDOW[0], math.exp(-x[i])
            for k in range(len(decays)):
                decays[k] = -growth[start + k] * scale
            exponentiate(decays, -700.0)
            for k in range(len(decays)):
                total += weights[start + k] * growth[start + k] * decays[k]
            result[i] = math.log(_STEP / math.pi * scale * (total + once[start] - scale * twice[start]))
        else:
            result[i] = -0.5 * (x[i] + math.log(2 * math.pi * alpha))
    return result


@compiled_as(_log_remainder_by_loops)
def log_remainder(x: Array, alpha: float) -> Array:
    """log R(x)."""
    return _table(alpha)(x) if worth_tabulating(x) else _log_remainder(x, alpha)
