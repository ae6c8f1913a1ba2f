"""One lifetime: coordinates → u and the chain → tables of log kernels, and back to the coordinates."""

import math
from typing import NamedTuple

import numpy as np

from siph.arrays import Array, Indices
from siph.likelihood.compiled.lattice import Chain, Lattice, lattice_backward, lattice_forward, slowest_decay
from siph.likelihood.compiled.memory import BLOCK, FORBIDDEN, FREE, Problem, statistics_start
from siph.numerics.compiling import call, compilable, floats_at, items_at
from siph.numerics.loops import copy_into, dot, take_logs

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
    """`clock` holds log H and its log slope at the terms and the reference time, and `u` what the terms read.

    The terms read `size` lattice points from number `first` on; 0 says that the parameters are out of range.
    The kernels at those points change with log Θ only from `low` to `high`.
    """

    chain: Chain
    norms: Array
    clock: Array
    u: Array
    first: int
    size: int
    kinds: int
    low: float
    high: float


class Tables(NamedTuple):
    """`logs` has a row for each Kind in use. Its first `known` points are the lattice's from `offset`."""

    logs: Array
    lattice: Lattice
    offset: int
    known: int


@compilable
def read_margin(problem: Problem, index: int, x: Array) -> Margin:
    """The chain and the u of lifetime `index` at the coordinates `x`."""
    block = items_at(problem.blocks, problem.margins, BLOCK)[index]
    mask = items_at(problem.masks, (problem.margins, problem.widest + 1, problem.widest + 1), np.int64)[index]
    p, n, position = block.phases, problem.terms, block.amplitudes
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
    if problem.cyclic:
        slowest = slowest_decay(rates, moves)

    clock, u = np.empty((2, n + 1)), np.empty(n)
    fine = call(block.clock, x[block.intensity :], problem.log_times + 8 * index * (n + 1), clock, n + 1) != 0
    covariates, kinds = floats_at(problem.covariates, (n, problem.columns)), _kinds(problem, index)
    earliest, highest, total, singles = math.inf, -math.inf, 0.0, n - 2 * problem.pairs
    for t in range(n):
        value = clock[0, t] - clock[0, n]
        for c in range(problem.columns):
            value += covariates[t, c] * x[block.beta + c]
        u[t], total = value, total + value
        highest = value if value > highest else highest
        earliest = value if value < earliest and (kinds[t] != 1 or t >= singles) else earliest
    lowest = earliest
    for t in range(n):
        u[t] = earliest - _EARLIEST if u[t] < earliest - _EARLIEST else u[t]
        lowest = u[t] if u[t] < lowest else lowest
    fine = fine and highest - lowest < 2 * problem.stretch and abs(lowest) < 1e4 and not math.isnan(total)
    fine = fine and (slowest > _STIFFEST_LOOP * fastest or not problem.cyclic)
    step = math.log(2) / problem.per_octave
    first = math.floor(lowest / step) - 2 if fine else 0
    size = math.floor(highest / step) + 5 - first if fine else 0
    count = max(block.density, block.survival, block.cdf) + 1
    low, high = -highest - math.log(fastest), -lowest - math.log(slowest)
    chain = Chain(rates, moves, fastest, slowest, problem.cyclic != 0)
    return Margin(chain, norms, clock, u, first, size, count, low, high)


@compilable
def place_terms(problem: Problem, index: int, margin: Margin, column: int, places: Array) -> float:
    """Say where in a row of `Rows.given` each term lies, and return the log Jacobian of the densities."""
    block, n = items_at(problem.blocks, problem.margins, BLOCK)[index], problem.terms
    kinds, weights = _kinds(problem, index), floats_at(problem.weights, n)
    per_unit, jacobian = problem.per_octave / math.log(2), 0.0
    for t in range(n):
        slot = block.density if kinds[t] == 0 else block.survival if kinds[t] == 1 else block.cdf
        within = margin.u[t] * per_unit - (margin.first + 2)
        places[t] = (0.0 if within < 0 else within) + (column + slot * margin.size)
        jacobian += weights[t] * margin.clock[1, t] if kinds[t] == 0 else 0.0
    return jacobian


@compilable
def tabulate(problem: Problem, index: int, chain: Chain, first: int, size: int, horizon: float) -> Tables:
    """The log kernels of log Z at `size` lattice points from number `first`.

    Beyond slowest rate · x = `horizon` only the slowest decay is continued, without derivatives.
    """
    block, m = items_at(problem.blocks, problem.margins, BLOCK)[index], problem.per_octave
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


@compilable
def chain_score(
    problem: Problem, index: int, margin: Margin, tables: Tables, by_logs: Array, out: Array
) -> None:
    """From the derivative by the tables, put the E-step and the chain's score into `out`."""
    block, chain, lattice = (
        items_at(problem.blocks, problem.margins, BLOCK)[index],
        margin.chain,
        tables.lattice,
    )
    mask = items_at(problem.masks, (problem.margins, problem.widest + 1, problem.widest + 1), np.int64)[index]
    p, size = block.phases, problem.size
    statistics = out[statistics_start(size, problem.widest, index) :]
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
                statistics[(p + 1) ** 2 + 2 * p] += per_mass
        for t in range(tables.known):
            row[t] += weights[t] / (1e-300 if values[t] < 1e-300 else values[t])
    lattice_backward(chain, lattice, seeds, statistics)

    x, gradient, information = out[1:], out[1 + size :], out[1 + 2 * size :]
    position = block.amplitudes
    for i in range(p + 1):
        by_moves = statistics[i * (p + 1) :]
        visits = dot(chain.moves[i], by_moves)
        weight = abs(visits) + problem.least_visits
        if i < p:
            gradient[block.rates + i] = visits - chain.rates[i] * statistics[(p + 1) ** 2 + i]
            information[block.rates + i] = weight
        for j in range(p + 1):
            if mask[i, j] == FREE:
                gradient[position] = 2 * x[position] / margin.norms[i] * (by_moves[j] - visits)
                information[position] = 4 * weight / margin.norms[i]
                position += 1


@compilable
def clock_score(problem: Problem, index: int, margin: Margin, by_place: Array, out: Array) -> None:
    """From the derivative by each term's place, put the score of the intensity and β into `out`."""
    block, n, size = items_at(problem.blocks, problem.margins, BLOCK)[index], problem.terms, problem.size
    x, gradient, information = out[1:], out[1 + size :], out[1 + 2 * size :]
    kinds, weights = _kinds(problem, index), floats_at(problem.weights, n)
    covariates, per_unit = (
        floats_at(problem.covariates, (n, problem.columns)),
        problem.per_octave / math.log(2),
    )
    by_beta = gradient[block.beta :]
    for t in range(n if problem.columns else 0):
        for c in range(problem.columns):
            by_beta[c] += per_unit * by_place[t] * covariates[t, c]
    for c in range(problem.columns):
        information[block.beta + c] = problem.total_weight
    clock, other, nudged = margin.clock, np.empty((2, n + 1)), np.empty(block.intensity_size)
    for c in range(block.intensity_size):
        copy_into(nudged, x[block.intensity :])
        nudged[c] += _NUDGE
        call(block.clock, nudged, problem.log_times + 8 * index * (n + 1), other, n + 1)
        score, square, reference = 0.0, 0.0, other[0, n] - clock[0, n]
        for t in range(n):
            change = other[0, t] - clock[0, t] - reference
            bend = weights[t] * (other[1, t] - clock[1, t]) if kinds[t] == 0 else 0.0
            score += per_unit * by_place[t] * change + bend
            square += abs(weights[t]) * change * change
        gradient[block.intensity + c] += score / _NUDGE
        information[block.intensity + c] += square / (2 * _NUDGE**2)


@compilable
def _kinds(problem: Problem, index: int) -> Indices:
    return items_at(problem.kinds + 8 * index * problem.terms, problem.terms, np.int64)
