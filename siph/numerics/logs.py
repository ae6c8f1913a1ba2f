"""Arithmetic on logarithms, without overflow or cancellation."""

import math

import numpy as np
from scipy.special import exprel

from siph.arrays import Array
from siph.numerics.compiling import compilable

# Stands for log 0 inside sums and tables, where -inf would breed NaN.
LOG_ZERO = -1e300


@compilable
def softplus(x: Array) -> Array:
    """log(1 + exp(x))."""
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))


def log_softplus(x: Array) -> Array:
    """log(log(1 + exp(x)))."""
    safe = np.maximum(x, -40)
    return np.log(softplus(safe)) + np.minimum(x + 40, 0)


def log_softplus_inverse(x: Array) -> Array:
    """log(exp(exp(x)) - 1)."""
    z = np.exp(np.minimum(x, 690))
    return np.minimum(x, 690) + z + np.log(exprel(-z))


def log1mexp(x: Array) -> Array:
    """log(1 - exp(x)) for x <= 0."""
    x = np.minimum(x, 0)
    with np.errstate(divide="ignore"):
        return np.where(x > -0.7, np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


def log_sum(terms: Array, axis: int = -1) -> Array:
    """log(sum(exp(terms))); several times quicker than SciPy's on small arrays."""
    peak = np.maximum(terms.max(axis=axis, keepdims=True, initial=LOG_ZERO), LOG_ZERO)
    total = np.exp(terms - peak).sum(axis=axis)
    return np.log(np.maximum(total, 1e-300)) + peak.squeeze(axis)


@compilable
def log_gamma_density(v: Array, shape: float) -> Array:
    """The log density of the log of a Gamma(shape, 1) variable, accurate for any shape."""
    v = np.minimum(v, 690)
    if shape < 100:
        return shape * v - np.exp(v) - math.lgamma(shape)
    d = v - math.log(shape)
    stirling = 1 / (12 * shape) - 1 / (360 * shape**3) + 1 / (1260 * shape**5)
    return shape * (d - np.expm1(d)) + 0.5 * math.log(shape / (2 * math.pi)) - stirling


@compilable
def gamma_range(shape: float, depth: float) -> tuple[float, float]:
    """Bounds on d beyond which shape * (exp(d) - 1 - d) exceeds `depth`."""
    reach = depth / shape + math.sqrt(2 * depth / shape)
    return -reach, math.log1p(reach)
