"""The inner loops that compiled code shares. Each changes its first argument, a contiguous vector."""

import math

import numpy as np

from siph.arrays import Array
from siph.numerics.compiling import compilable

Six = tuple[float, float, float, float, float, float]

_LOG2 = math.log(2)
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(12, -1, -1))
_ATANH_SERIES = tuple(2 / k for k in range(21, 0, -2))
_WHOLE = 2.0**52  # added to a small whole number, it leaves that number in the lowest bits
_HALF_ROOT_BITS = 0x3FE6A09E667F3BCD  # √½
_ONE_BITS = 0x3FF0000000000000


@compilable
def exponentiate(values: Array, floor: float) -> None:
    """exp, of at least `floor` (which is -700 or more).

    The C library's cannot use vector instructions: with it a scaled likelihood takes 1.5 times as long.
    """
    for i in range(len(values)):
        x = values[i]
        x = floor if x < floor else x
        x = 700.0 if x > 700.0 else x
        power = np.floor(x * (1 / _LOG2) + 0.5)
        rest, total = x - power * _LOG2, 0.0
        for coefficient in _EXP_SERIES:
            total = total * rest + coefficient
        values[i] = total * np.int64(np.float64(power + (_WHOLE + 1023)).view(np.int64) << 52).view(
            np.float64
        )


@compilable
def take_logs(values: Array) -> None:
    """log, of at least 1e-300. With the C library's, the likelihood of a pair takes 1.14 times as long."""
    for i in range(len(values)):
        x = 1e-300 if values[i] < 1e-300 else values[i]
        bits = np.float64(x).view(np.int64) + (_ONE_BITS - _HALF_ROOT_BITS)
        mantissa = np.int64((bits & (2**52 - 1)) + _HALF_ROOT_BITS).view(np.float64)
        ratio, total = (mantissa - 1) / (mantissa + 1), 0.0
        for coefficient in _ATANH_SERIES:
            total = total * (ratio * ratio) + coefficient
        values[i] = ratio * total + np.int32((bits >> 52) - 1023) * _LOG2 + 0 * x  # the last passes NaN on


@compilable
def add_filtered(target: Array, source: Array, weights: Six) -> None:
    """Add to each place the weighted sum of the six values of `source` from that place on."""
    a, b, c, d, e, f = weights
    for i in range(len(target)):
        near = target[i] + c * source[i + 2] + b * source[i + 1] + a * source[i]
        target[i] = near + f * source[i + 5] + e * source[i + 4] + d * source[i + 3]


@compilable
def add_products(target: Array, first: Array, second: Array) -> None:
    """Add `first` times `second`, place by place."""
    for i in range(len(target)):
        target[i] += first[i] * second[i]


@compilable
def weights_at(t: float) -> Six:
    """Lagrange's weights of the points -2 to 3, at 0 <= t < 1."""
    low, middle, high = (t + 2) * (t + 1), t * (t - 1), (t - 2) * (t - 3)
    left, inner, right = middle * high, low * high, low * middle
    return (
        left * (t + 1) * (-1 / 120),
        left * (t + 2) * (1 / 24),
        inner * (t - 1) * (-1 / 12),
        inner * t * (1 / 12),
        right * (t - 3) * (-1 / 24),
        right * (t - 2) * (1 / 120),
    )


@compilable
def slopes_at(t: float) -> Six:
    """The derivatives of `weights_at`."""
    return (
        (6 + t * (-10 + t * (-15 + t * (20 - 5 * t)))) * (1 / 120),
        (-12 + t * (32 + t * (-3 + t * (-16 + 5 * t)))) * (1 / 24),
        (-4 + t * (-30 + t * (15 + t * (12 - 5 * t)))) * (1 / 12),
        (12 + t * (16 + t * (-21 + t * (-8 + 5 * t)))) * (1 / 12),
        (-6 + t * (-2 + t * (21 + t * (4 - 5 * t)))) * (1 / 24),
        (4 + t * t * (-15 + 5 * t * t)) * (1 / 120),
    )


@compilable
def read_at(table: Array, start: int, weights: Six) -> float:
    """The weighted sum of the six values from `start` on."""
    total = 0.0
    for c in range(6):
        total += weights[c] * table[start + c]
    return total
