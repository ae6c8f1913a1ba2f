"""The inner loops that compiled code shares. Each changes its first argument, a contiguous vector."""

import math

import numpy as np

from siph.arrays import Array
from siph.numerics.compiling import compilable, multiply_add

Six = tuple[float, float, float, float, float, float]

_LOG2 = math.log(2)
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(12, -1, -1))
_ATANH_SERIES = tuple(2 / k for k in range(21, 0, -2))
_WHOLE = 2.0**52  # added to a small whole number, it leaves that number in the lowest bits
_HALF_ROOT_BITS = 0x3FE6A09E667F3BCD  # √½
_ONE_BITS = 0x3FF0000000000000
# An unsigned index spares the test for a negative one.
_1, _2, _3 = np.uintp(1), np.uintp(2), np.uintp(3)


@compilable
def exponentiate(values: Array, floor: float) -> None:
    """exp, of at least `floor` (which is -700 or more). The C library's cannot use vector instructions."""
    for i in range(len(values)):
        x = values[i]
        x = floor if x < floor else x
        x = 700.0 if x > 700.0 else x
        power = np.floor(multiply_add(x, 1 / _LOG2, 0.5))
        rest, total = multiply_add(-power, _LOG2, x), 0.0
        for coefficient in _EXP_SERIES:
            total = multiply_add(total, rest, coefficient)
        values[i] = total * np.int64(np.float64(power + (_WHOLE + 1023)).view(np.int64) << 52).view(
            np.float64
        )


@compilable
def take_logs(values: Array) -> None:
    """log, of at least 1e-300."""
    for i in range(len(values)):
        x = 1e-300 if values[i] < 1e-300 else values[i]
        bits = np.float64(x).view(np.int64) + (_ONE_BITS - _HALF_ROOT_BITS)
        mantissa = np.int64((bits & (2**52 - 1)) + _HALF_ROOT_BITS).view(np.float64)
        ratio, total = (mantissa - 1) / (mantissa + 1), 0.0
        for coefficient in _ATANH_SERIES:
            total = multiply_add(total, ratio * ratio, coefficient)
        values[i] = ratio * total + np.int32((bits >> 52) - 1023) * _LOG2 + 0 * x  # the last passes NaN on


@compilable
def add_filtered(target: Array, source: Array, weights: Six) -> None:
    """Add to each place the weighted sum of the six values of `source` from that place on."""
    a, b, c, d, e, f = weights
    for i in range(len(target)):
        near = multiply_add(
            a, source[i], multiply_add(b, source[i + 1], multiply_add(c, source[i + 2], target[i]))
        )
        target[i] = multiply_add(
            d, source[i + 3], multiply_add(e, source[i + 4], multiply_add(f, source[i + 5], near))
        )


@compilable
def add_multiple(target: Array, source: Array, factor: float) -> None:
    """Add `factor` times `source`."""
    for i in range(len(target)):
        target[i] += factor * source[i]


@compilable
def add_products(target: Array, first: Array, second: Array) -> None:
    """Add `first` times `second`, place by place."""
    for i in range(len(target)):
        target[i] += first[i] * second[i]


@compilable
def copy_into(target: Array, source: Array) -> None:
    """Assign. A slice assignment would take seconds to compile, for its error message."""
    for i in range(len(target)):
        target[i] = source[i]


@compilable
def dot(first: Array, second: Array) -> float:
    """The sum of the products, over the length of `first`."""
    a, b, c, d, whole = 0.0, 0.0, 0.0, 0.0, len(first) // 4  # four sums do not wait for each other
    for run in range(whole):
        i = np.uintp(4 * run)
        a, b = multiply_add(first[i], second[i], a), multiply_add(first[i + _1], second[i + _1], b)
        c, d = multiply_add(first[i + _2], second[i + _2], c), multiply_add(first[i + _3], second[i + _3], d)
    for rest in range(4 * whole, len(first)):
        a += first[rest] * second[rest]
    return (a + b) + (c + d)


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
        total += weights[c] * table[np.uintp(start + c)]
    return total
