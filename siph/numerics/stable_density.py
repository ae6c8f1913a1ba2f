"""The density that the stable, PVF and Mittag-Leffler scalings share.

Let S be positive stable with Laplace transform exp(-u^α), and X = α/(1-α) log S - `edge(α)`.
Zolotarev's integral writes the density of X as exp(-N) R(x) with N = exp(-x) and

    R(x) = N/π ∫ (1 + e^τ) exp(-N e^τ) dφ,    τ = log(A(φ)/A(0) - 1),    0 < φ < π.

In τ the integrand is smooth on a scale of 1 for every α and x, so one trapezoid rule serves. Keeping
exp(-N) apart lets a caller cancel it against an exponential tilt without losing digits.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import expit, gammaln, zeta

from siph.arrays import Array
from siph.numerics.logs import softplus
from siph.numerics.table import Table, worth_tabulating

_STEP = 0.35
_WINDOW = np.arange(-30, 13)
_LEAD_IN = 148
_SERIES_TERMS = np.arange(1.0, 49)
_SINC_ORDERS = np.arange(1, 9)
_SINC_SERIES = zeta(2.0 * _SINC_ORDERS) / (_SINC_ORDERS * np.pi ** (2 * _SINC_ORDERS))
_LOGITS = np.concatenate([np.arange(-60.0, -6, 2), np.arange(-6, 16, 0.0625), np.arange(16, 30, 0.5)])


def edge(alpha: float) -> float:
    """log A(0). Below X = 0 the density falls doubly exponentially."""
    return alpha / (1 - alpha) * math.log(alpha) + math.log1p(-alpha)


def log_remainder(x: Array, alpha: float) -> Array:
    """log R(x)."""
    return _table(alpha)(x) if worth_tabulating(x) else _log_remainder(x, alpha)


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


def _series(log_power: Array, alpha: float) -> Array:
    k = _SERIES_TERMS
    terms = np.exp(gammaln(k * alpha) - gammaln(k)) * np.sin(np.pi * (1 - alpha) * k)
    total = np.vander(np.exp(log_power), len(k), increasing=True) @ terms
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
    nodes, weights = _gumbel_rule()
    slopes = _slope_at((x[:, None] + nodes).ravel(), alpha).reshape(len(x), -1)
    return np.log((1 / slopes) @ weights / np.pi)


@lru_cache(maxsize=1)
def _gumbel_rule(count: int = 8) -> tuple[Array, Array]:
    z = np.arange(-90, 5, 0.2)
    basis, _ = np.linalg.qr(np.exp((z - np.exp(z)) / 2)[:, None] * np.vander(z / 10, count, increasing=True))
    nodes, vectors = np.linalg.eigh(basis.T @ (z[:, None] * basis))
    return nodes, vectors[0] ** 2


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
    small = min(alpha, 1 - alpha)
    large = 1 - small
    angle = np.pi * expit(logit)
    value, slope = np.empty_like(angle), np.empty_like(angle)

    near = angle < 0.3
    orders = 2 * _SINC_ORDERS + 1
    series = _SINC_SERIES * (-np.expm1(orders * math.log1p(-small)) - small**orders)
    phi = angle[near]
    powers = np.vander(phi**2, len(series), increasing=True)
    value[near], slope[near] = phi**2 * (powers @ series), phi * (powers @ (series * (orders - 1)))

    phi = angle[~near]
    sine, cosine = np.sin(np.pi * expit(-np.abs(logit[~near]))), np.cos(phi)
    small_sine, small_cosine = np.sin(small * phi), np.cos(small * phi)
    # sin((1 - small) φ) / sin φ - 1, which would cancel if computed as written
    excess = -(small_sine**2) / (1 + small_cosine) - cosine / sine * small_sine
    value[~near] = large * (np.log1p(excess) - math.log1p(-small)) + small * np.log(
        small_sine / (small * sine)
    )
    large_cotangent = (cosine * small_cosine + sine * small_sine) / (sine * (1 + excess))
    slope[~near] = large**2 * large_cotangent + small**2 * small_cosine / small_sine - cosine / sine
    return value / (1 - alpha), slope / (1 - alpha)
