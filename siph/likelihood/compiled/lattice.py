"""Phase-type kernels on a geometric lattice, and their derivatives.

The forward pass gets exp(Tx) at x = 2^(j/m) from a Poisson series while x is small, and after that by
squaring the matrix one octave below. The backward pass runs the same steps in reverse. It yields the weighted
sum of Van Loan's integrals, which is both the E-step and the score.
"""

import math
from typing import NamedTuple

import numpy as np

from siph.likelihood.compiled.fields import Statistics
from siph.numerics.compiling import Matrix, Vector, kernel
from siph.numerics.loops import add_products, exponentiate
from siph.numerics.vectors import add_multiple, dot

# Terms of the series beyond the longest path. At a mean of 1 or less, the next is below 1e-12 of the sum.
_SPARE_TERMS = 15
_NEGLIGIBLE = 1e-280  # set to 0, since subnormal numbers are slow


class Chain(NamedTuple):
    """PH(π, T). `moves` (p + 1, p + 1) is laid out as `Structure.mask`, so its last row is π."""

    rates: Vector
    moves: Matrix
    fastest: float
    slowest: float
    cyclic: bool


class Lattice(NamedTuple):
    """`values` holds π exp(Tx) t and π exp(Tx) e, each times exp(rate · x) or exp(slowest · x).

    The first factor belongs to the `early` points, where the series serves, and keeps it a polynomial.

    Attributes:
        means: rate · x, where `rate` is a power of 2 that no rate exceeds.
        jump, powers: I + T / rate, and its powers, flattened.
        stack: exp((T + slowest · I) x), entry by entry, from the last octave of the early points on.
    """

    values: Matrix
    means: Vector
    early: int
    per_octave: int
    rate: float
    jump: Matrix
    powers: Matrix
    poisson: Matrix
    readers: Matrix
    stack: Matrix


@kernel()
def lattice_forward(chain: Chain, per_octave: int, top: int, early: int, late: int) -> Lattice:
    """The values at `early` points up to x = 2^-`top`, and at `late` points beyond."""
    p, rate, m = len(chain.rates), 2.0**top, per_octave
    terms, length = p + _SPARE_TERMS, m + late
    means = np.empty(early + late)
    for t in range(early + late):
        means[t] = (t + 1 - early) * (math.log(2) / m)
    exponentiate(means, -700.0)

    jump, powers, readers = np.zeros((p, p)), np.zeros((terms, p * p)), np.zeros((2, p * p))
    for i in range(p):
        for j in range(p):
            jump[i, j] = chain.rates[i] / rate * chain.moves[i, j]
            readers[0, i * p + j] = chain.moves[p, i] * chain.rates[j] * chain.moves[j, p]
            readers[1, i * p + j] = chain.moves[p, i]
        jump[i, i], powers[0, i * p + i] = 1 - chain.rates[i] / rate, 1.0
    for n in range(1, terms):
        for i in range(p):
            for k in range(p):
                if jump[i, k] > 0:
                    for j in range(p):
                        powers[n, i * p + j] += jump[i, k] * powers[n - 1, k * p + j]

    values = np.zeros((2, early + late))
    for kind in range(2):
        row = values[kind]
        for n in range(terms - 1, -1, -1):
            coefficient, share = dot(readers[kind], powers[n]), 1 / (n + 1)
            for t in range(early):
                row[t] = coefficient + row[t] * means[t] * share

    poisson, stack, later = np.empty((m, terms)), np.zeros((p * p, length)), means[early - m :]
    first = np.zeros((m, p * p))
    for t in range(m):
        weight = math.exp((chain.slowest / rate - 1) * later[t])
        for n in range(terms):
            poisson[t, n] = weight
            add_multiple(first[t], powers[n], weight)
            weight *= later[t] / (n + 1)
        for entry in range(p * p):
            stack[entry, t] = first[t, entry]
    if chain.cyclic:
        for start in range(0, late, m):
            for entry in range(p * p):
                i, j = divmod(entry, p)
                for k in range(p):
                    add_products(
                        stack[entry, start + m : start + 2 * m],
                        stack[i * p + k, start:],
                        stack[k * p + j, start:],
                    )
    else:
        # An entry of a triangular square needs only itself and entries nearer the diagonal, so each can be
        # run along the whole lattice. The diagonal is exact: rounding there would double with each squaring.
        for i in range(p):
            row = stack[i * p + i]
            for t in range(length):
                row[t] = (chain.slowest - chain.rates[i]) / rate * later[t]
            exponentiate(row, -640.0)
        for gap in range(1, p):
            for i in range(p - gap):
                j = i + gap
                row, left, right = stack[i * p + j], stack[i * p + i], stack[j * p + j]
                for k in range(i + 1, j):
                    add_products(row[m:], stack[i * p + k], stack[k * p + j])
                for t in range(late):
                    value = row[t + m] + (left[t] + right[t]) * row[t]
                    row[t + m] = value if value > _NEGLIGIBLE else 0.0
    for entry in range(p * p):
        if chain.cyclic or entry // p <= entry % p:
            for kind in range(2):
                add_multiple(values[kind, early:], stack[entry, m:], readers[kind, entry])
    return Lattice(values, means, early, m, rate, jump, powers, poisson, readers, stack)


@kernel()
def lattice_backward(chain: Chain, lattice: Lattice, seeds: Matrix, statistics: Statistics) -> None:
    """Add to `statistics` the gradient of Σ `seeds` · values.

    T, the exit rates, π and the closing vector e all count as free.
    """
    p, m, early = len(chain.rates), lattice.per_octave, lattice.early
    stack, powers, readers, jump = lattice.stack, lattice.powers, lattice.readers, lattice.jump
    terms, late = len(powers), stack.shape[1] - m
    by_stack, by_powers, by_readers = np.zeros(stack.shape), np.zeros(powers.shape), np.zeros(readers.shape)
    for entry in range(p * p):
        if chain.cyclic or entry // p <= entry % p:
            for kind in range(2):
                add_multiple(by_stack[entry, m:], seeds[kind, early:], readers[kind, entry])
                by_readers[kind, entry] = dot(seeds[kind, early:], stack[entry, m:])
    if chain.cyclic:
        for start in range(late - m, -1, -m):
            for entry in range(p * p):
                i, j = divmod(entry, p)
                above = by_stack[entry, start + m :]
                for k in range(p):
                    add_products(by_stack[i * p + k, start : start + m], above, stack[k * p + j, start:])
                    add_products(by_stack[k * p + j, start : start + m], above, stack[i * p + k, start:])
    else:
        for gap in range(p - 1, -1, -1):
            for i in range(p - gap):
                j = i + gap
                row, left, right = by_stack[i * p + j], stack[i * p + i], stack[j * p + j]
                for t in range(late):
                    back = late - 1 - t
                    row[back] += (left[back] + right[back]) * row[back + m]
                for k in range(i, j):
                    add_products(by_stack[i * p + k, :late], row[m:], stack[k * p + j])
                    add_products(by_stack[(k + 1) * p + j, :late], row[m:], stack[i * p + k + 1])

    column = np.empty(p * p)
    for t in range(m):
        for entry in range(p * p):
            column[entry] = by_stack[entry, t]
        for n in range(terms):
            add_multiple(by_powers[n], column, lattice.poisson[t, n])
    running, means = np.empty(early), lattice.means
    for kind in range(2):
        for t in range(early):
            running[t] = 1.0
        for n in range(terms):
            total, share = dot(running, seeds[kind]), 1 / (n + 1)
            for t in range(early):
                value = running[t] * means[t] * share
                running[t] = value if value > _NEGLIGIBLE else 0.0
            add_multiple(by_powers[n], readers[kind], total)
            add_multiple(by_readers[kind], powers[n], total)

    by_moves, diagonal, closing, _ = statistics
    for i in range(p):
        for j in range(p):
            density, survival = by_readers[0, i * p + j], by_readers[1, i * p + j]
            by_moves[j * (p + 1) + p] += chain.rates[j] * chain.moves[p, i] * density
            by_moves[p * (p + 1) + i] += chain.rates[j] * chain.moves[j, p] * density + survival
            closing[j] += chain.moves[p, i] * survival
    for n in range(terms - 1, 0, -1):
        for i in range(p):
            for k in range(p):
                if i == k or jump[i, k] > 0:
                    total = 0.0
                    for j in range(p):
                        total += by_powers[n, i * p + j] * powers[n - 1, k * p + j]
                        by_powers[n - 1, k * p + j] += jump[i, k] * by_powers[n, i * p + j]
                    if i == k:
                        diagonal[i] += total / lattice.rate
                    else:
                        by_moves[i * (p + 1) + k] += total * chain.rates[i] / lattice.rate


@kernel()
def slowest_decay(rates: Vector, moves: Matrix) -> float:
    """The rate of decay of a chain with loops: 1 over the spectral radius of the inverse of -T."""
    p = len(rates)
    both = np.zeros((p, 2 * p))
    for i in range(p):
        add_multiple(both[i, :p], moves[i], -rates[i])
        both[i, i], both[i, p + i] = rates[i], 1.0
    for i in range(p):  # Gauss-Jordan; -T is diagonally dominant, so it needs no pivoting
        for k in range(p):
            if k != i:
                add_multiple(both[k], both[i], -both[k, i] / both[i, i])
    matrix = np.zeros((p, p))
    for i in range(p):
        add_multiple(matrix[i], both[i, p:], 1 / both[i, i])
    log_radius = 0.0
    for squarings in range(44):  # Gelfand's formula, whose error halves each time
        largest, square = 0.0, np.zeros((p, p))
        for i in range(p):
            for k in range(p):
                largest = max(largest, matrix[i, k])
        for i in range(p):
            for k in range(p):
                add_multiple(square[i], matrix[k], matrix[i, k] / largest / largest)
        matrix, log_radius = square, log_radius + math.log(largest) * 0.5**squarings
    return math.exp(-log_radius)
