"""One lifetime: coordinates → u and the chain → tables of log kernels, and back to the coordinates."""

import math
from typing import NamedTuple

import numpy as np

from siph.likelihood.compiled.fields import Score, Sizes, score_in, statistics_in
from siph.likelihood.compiled.lattice import Chain, Lattice, lattice_backward, lattice_forward, slowest_decay
from siph.likelihood.compiled.problem import FORBIDDEN, FREE, Margins
from siph.numerics.compiling import Matrix, Vector, kernel
from siph.numerics.loops import take_logs
from siph.numerics.vectors import copy_into, dot

# Keeps every state reachable, so that removing the slowest decay cannot underflow the rest.
LEAST_PROBABILITY = 1e-100
# F is computed as 1 - S, and has no digits below this.
_LEAST_CDF = 1e-14
# Squaring would lose a decay this much slower than the fastest rate, and only a triangular T can restore it.
_STIFFEST_LOOP = 1e-9
# This far below the first event S is 1, so earlier censoring times are moved there to keep the lattice short.
_EARLIEST = 25.0
_NUDGE = 1e-7  # of an intensity's coordinate, for its derivative


class Margin(NamedTuple):
    """`clock` is log H at the terms and the reference time, and `u` what the terms read.

    The terms read `size` lattice points from number `first` on; 0 says that the parameters are out of range.
    The kernels at those points change with log Θ only from `low` to `high`.
    """

    chain: Chain
    norms: Vector
    clock: Vector
    log_slope: Vector
    u: Vector
    first: int
    size: int
    kinds: int
    low: float
    high: float


class Tables(NamedTuple):
    """`logs` has a row for each Kind in use. Its first `known` points are the lattice's from `offset`."""

    logs: Matrix
    lattice: Lattice
    offset: int
    known: int


@kernel()
def read_margin(terms: Margins, index: int, x: Vector) -> Margin:
    """The chain and the u of lifetime `index` at the coordinates `x`."""
    block = terms.blocks[index]
    mask = terms.masks[index]
    p, n, position = block.phases, len(terms.weights), block.amplitudes
    rates, moves, norms = np.empty(p), np.zeros((p + 1, p + 1)), np.zeros(p + 1)
    fastest, slowest = 0.0, math.inf
    for i in range(p):
        rates[i] = math.exp(x[block.rates + i])
        fastest, slowest = max(fastest, rates[i]), min(slowest, rates[i])
    for i in range(p + 1):
        for j in range(p + 1):
            if mask[i, j] != FORBIDDEN:
                moves[i, j] = x[position] ** 2 if mask[i, j] == FREE else 1.0
                position += mask[i, j] == FREE
                norms[i] += moves[i, j]
        for j in range(p + 1):
            if mask[i, j] != FORBIDDEN:
                moves[i, j] = moves[i, j] / norms[i] + LEAST_PROBABILITY
    if terms.cyclic:
        slowest = slowest_decay(rates, moves)

    coordinates = x[block.intensity : block.intensity + block.intensity_size]
    clock, log_slope = terms.clocks[index](coordinates, terms.log_times[index])
    covariates, kinds, u = terms.covariates, terms.kinds[index], np.empty(n)
    earliest, highest, total, singles = math.inf, -math.inf, 0.0, n - 2 * terms.pairs
    for t in range(n):
        value = clock[t] - clock[n]
        for c in range(covariates.shape[1]):
            value += covariates[t, c] * x[block.beta + c]
        u[t], total = value, total + value
        highest = value if value > highest else highest
        earliest = value if value < earliest and (kinds[t] != 1 or t >= singles) else earliest
    lowest = earliest
    for t in range(n):
        u[t] = earliest - _EARLIEST if u[t] < earliest - _EARLIEST else u[t]
        lowest = u[t] if u[t] < lowest else lowest
    fine = highest - lowest < 2 * terms.stretch and abs(lowest) < 1e4 and not math.isnan(total)
    fine = fine and (slowest > _STIFFEST_LOOP * fastest or not terms.cyclic)
    step = math.log(2) / terms.per_octave
    first = math.floor(lowest / step) - 2 if fine else 0
    size = math.floor(highest / step) + 5 - first if fine else 0
    count = max(block.density, block.survival, block.cdf) + 1
    low, high = -highest - math.log(fastest), -lowest - math.log(slowest)
    chain = Chain(rates, moves, fastest, slowest, terms.cyclic)
    return Margin(chain, norms, clock, log_slope, u, first, size, count, low, high)


@kernel()
def place_terms(terms: Margins, index: int, margin: Margin, column: int, places: Vector) -> float:
    """Say where in a row of `Rows.given` each term lies, and return the log Jacobian of the densities."""
    block, n = terms.blocks[index], len(terms.weights)
    kinds, weights = terms.kinds[index], terms.weights
    u, log_slope = margin.u, margin.log_slope
    per_unit, jacobian = terms.per_octave / math.log(2), 0.0
    for t in range(n):
        slot = block.density if kinds[t] == 0 else block.survival if kinds[t] == 1 else block.cdf
        within = u[t] * per_unit - (margin.first + 2)
        places[t] = (0.0 if within < 0 else within) + (column + slot * margin.size)
        jacobian += weights[t] * log_slope[t] if kinds[t] == 0 else 0.0
    return jacobian


@kernel()
def tabulate(terms: Margins, index: int, chain: Chain, first: int, size: int, horizon: float) -> Tables:
    """The log kernels of log Z at `size` lattice points from number `first`.

    Beyond slowest rate · x = `horizon` only the slowest decay is continued, without derivatives.
    """
    block, m = terms.blocks[index], terms.per_octave
    top = math.ceil(math.log(chain.fastest) / math.log(2))
    begin = first + top * m  # counted from the last point of the series
    reach = math.ceil(math.log(horizon / chain.slowest) / math.log(2)) + top
    early, late = max(1 - begin, m), m * max(0, min(math.ceil((begin + size - 1) / m), reach))
    lattice = lattice_forward(chain, m, top, early, late)
    offset = begin - 1 + early
    known = max(0, min(size, early + late - offset))
    logs, step = np.empty((max(block.density, block.survival, block.cdf) + 1, size)), math.log(2) / m
    for kind in range(3):
        slot = block.density if kind == 0 else block.survival if kind == 1 else block.cdf
        if slot < 0:
            continue
        row, values, means = logs[slot], lattice.values[min(kind, 1)], lattice.means[offset:]
        copy_into(row[:known], values[offset:])
        take_logs(row[:known])
        for t in range(known):
            row[t] -= means[t] * (1.0 if t + offset < early else chain.slowest / lattice.rate)
        last = math.log(max(values[early + late - 1], 1e-300))
        for t in range(known, size):
            row[t] = last - chain.slowest * math.exp(min((first + t) * step, 400.0))
        if kind == 0:
            for t in range(size):
                row[t] += (first + t) * step
        elif kind == 2:
            for t in range(size):
                row[t] = math.log(max(-math.expm1(row[t]), _LEAST_CDF))
    return Tables(logs, lattice, offset, known)


@kernel()
def chain_score(
    terms: Margins, index: int, margin: Margin, tables: Tables, by_logs: Matrix, out: Vector, sizes: Sizes
) -> None:
    """From the derivative by the tables, put the E-step and the chain's score into `out`."""
    block, chain, lattice = terms.blocks[index], margin.chain, tables.lattice
    mask = terms.masks[index]
    p = block.phases
    statistics = statistics_in(out, sizes, index, p)
    seeds = np.zeros(lattice.values.shape)
    for kind in range(3):
        slot = block.density if kind == 0 else block.survival if kind == 1 else block.cdf
        if slot < 0:
            continue
        row, values = seeds[min(kind, 1), tables.offset :], lattice.values[min(kind, 1), tables.offset :]
        weights = by_logs[slot]
        if kind == 2:
            for t in range(tables.known):
                cdf = math.exp(tables.logs[slot, t])
                per_mass = weights[t] / cdf if cdf > 1.01 * _LEAST_CDF else 0.0
                weights[t] = -per_mass * (1 - cdf)
                statistics.complements[0] += per_mass
        for t in range(tables.known):
            row[t] += weights[t] / (1e-300 if values[t] < 1e-300 else values[t])
    lattice_backward(chain, lattice, seeds, statistics)

    x, gradient, information = score_in(out, sizes.coordinates)
    position = block.amplitudes
    for i in range(p + 1):
        by_moves = statistics.by_moves[i * (p + 1) :]
        visits = dot(chain.moves[i], by_moves)
        weight = abs(visits) + terms.least_visits
        if i < p:
            gradient[block.rates + i] = visits - chain.rates[i] * statistics.times[i]
            information[block.rates + i] = weight
        for j in range(p + 1):
            if mask[i, j] == FREE:
                gradient[position] = 2 * x[position] / margin.norms[i] * (by_moves[j] - visits)
                information[position] = 4 * weight / margin.norms[i]
                position += 1


@kernel()
def clock_score(terms: Margins, index: int, margin: Margin, by_place: Vector, score: Score) -> None:
    """From the derivative by each term's place, add that by the intensity and β to `score`."""
    block, kinds, weights, covariates = (
        terms.blocks[index],
        terms.kinds[index],
        terms.weights,
        terms.covariates,
    )
    n, columns = covariates.shape
    x, gradient, information = score
    by_beta, per_unit = gradient[block.beta :], terms.per_octave / math.log(2)
    for t in range(n if columns else 0):
        for c in range(columns):
            by_beta[c] += per_unit * by_place[t] * covariates[t, c]
    for c in range(columns):
        information[block.beta + c] = terms.total_weight
    clock, log_slope, nudged = margin.clock, margin.log_slope, np.empty(block.intensity_size)
    for c in range(block.intensity_size):
        copy_into(nudged, x[block.intensity :])
        nudged[c] += _NUDGE
        other_clock, other_slope = terms.clocks[index](nudged, terms.log_times[index])
        total, square, reference = 0.0, 0.0, other_clock[n] - clock[n]
        for t in range(n):
            change = other_clock[t] - clock[t] - reference
            bend = weights[t] * (other_slope[t] - log_slope[t]) if kinds[t] == 0 else 0.0
            total += per_unit * by_place[t] * change + bend
            square += abs(weights[t]) * change * change
        gradient[block.intensity + c] += total / _NUDGE
        information[block.intensity + c] += square / (2 * _NUDGE**2)
