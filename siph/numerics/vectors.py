"""Small linear algebra, twice: in NumPy for callers in Python, and as loops for compiled code.

Where lengths differ, the first argument's counts.
"""

import math

import numpy as np

from siph.arrays import Array
from siph.numerics.compiling import compiled_as


def _copy_into(target: Array, source: Array) -> None:
    for i in range(len(target)):
        target[i] = source[i]


@compiled_as(_copy_into)
def copy_into(target: Array, source: Array) -> None:
    """Assign."""
    target[:] = source[: len(target)]


def _add_multiple(target: Array, source: Array, factor: float) -> None:
    for i in range(len(target)):
        target[i] += factor * source[i]


@compiled_as(_add_multiple)
def add_multiple(target: Array, source: Array, factor: float) -> None:
    """Add `factor` times `source`."""
    target += factor * source[: len(target)]


def _dot(first: Array, second: Array) -> float:
    """Four sums do not wait for each other. With one, a scaled likelihood takes 1.2 times as long."""
    a, b, c, d, whole = 0.0, 0.0, 0.0, 0.0, len(first) // 4
    for run in range(whole):
        i = 4 * run
        a, b = a + first[i] * second[i], b + first[i + 1] * second[i + 1]
        c, d = c + first[i + 2] * second[i + 2], d + first[i + 3] * second[i + 3]
    for rest in range(4 * whole, len(first)):
        a += first[rest] * second[rest]
    return (a + b) + (c + d)


@compiled_as(_dot)
def dot(first: Array, second: Array) -> float:
    """The sum of the products."""
    return first.dot(second[: len(first)])


def _times(matrix: Array, vector: Array) -> Array:
    product = np.empty(len(matrix))
    for i in range(len(matrix)):
        product[i] = dot(matrix[i], vector)
    return product


@compiled_as(_times)
def times(matrix: Array, vector: Array) -> Array:
    """The product of a matrix and a vector."""
    return matrix.dot(vector)


def _add_outer(target: Array, column: Array, row: Array, factor: float) -> None:
    for i in range(len(target)):
        add_multiple(target[i], row, factor * column[i])


@compiled_as(_add_outer)
def add_outer(target: Array, column: Array, row: Array, factor: float) -> None:
    """Add `factor` times the outer product."""
    target += (factor * column)[:, None] * row


def _largest_size(values: Array) -> float:
    largest = 0.0
    for i in range(len(values)):
        largest = max(largest, abs(values[i]))
    return largest


@compiled_as(_largest_size)
def largest_size(values: Array) -> float:
    """The largest absolute value."""
    return max(map(abs, values.tolist()), default=0.0)


def _all_finite(values: Array) -> bool:
    total = 0.0
    for i in range(len(values)):
        total += values[i]
    return math.isfinite(total)


@compiled_as(_all_finite)
def all_finite(values: Array) -> bool:
    """Whether the values, and their sum, are finite."""
    return math.isfinite(sum(values.tolist()))
