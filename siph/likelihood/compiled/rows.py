"""Summing the log-likelihood over the rows: the only step whose cost grows with their number.

A row kernel takes the problem, the memory of `Rows`, its sizes, and the curvature of the scaling's log
density.
"""

import math

import numpy as np

from siph.arrays import Array, Indices
from siph.likelihood.compiled.memory import PROBLEM, Problem, Rows, rows_at
from siph.likelihood.compiled.nodes import DEPTH
from siph.numerics.compiling import Kernel, compilable, floats_at, items_at
from siph.numerics.loops import dot, exponentiate, read_at, slopes_at, take_logs, weights_at

# Shares of a sum below exp(FLOOR) count as that, since subnormal numbers are slow.
FLOOR = -200.0
# A ratio of smaller probabilities than these is beyond the lattice's digits, or the rule's depth.
_LEAST_WINDOW, LEAST_MIXED_WINDOW = -3e3, 25 - DEPTH
NARROWEST = -1e-15  # the log ratio of an interval's two probabilities


@compilable
def rows_kernel(problem: Problem, nodes: int, points: int, split: int) -> tuple[int, Indices]:
    """The quickest kernel and its sizes. The first margin's lattice points end at `split`."""
    sizes = np.empty(3, np.int64)
    sizes[0], sizes[1], sizes[2] = nodes, points, split
    on_lattice = problem.pair_rows != 0 and split * (points - split) < problem.terms * nodes
    return problem.pair_rows if on_lattice else problem.rows, sizes


@compilable
def open_rows(problem: Problem, memory: int, sizes: int) -> Rows:
    """The arrays that a row kernel was called on."""
    shape = items_at(sizes, 3, np.int64)
    return rows_at(memory, shape[0], shape[1], problem.margins * problem.terms)


@compilable
def to_shares(logs: Array, log_weights: Array, factor: float, shares: Array) -> Array:
    """Set `shares` to exp(logs + factor · log weights), over each column's largest; return its log."""
    nodes, points = logs.shape
    peaks = np.full(points, -math.inf)
    for k in range(nodes):
        for t in range(points):
            value = logs[k, t] + factor * log_weights[k]
            peaks[t] = value if value > peaks[t] else peaks[t]
    for k in range(nodes):
        for t in range(points):
            shares[k, t] = logs[k, t] + factor * log_weights[k] - peaks[t]
        exponentiate(shares[k], FLOOR)
    return peaks


@compilable
def _sum_terms(problem: Problem, rows: Rows, table: Array, by_table: Array) -> bool:
    """Interpolate `table` at each term, and spread the weights back over it."""
    n, pairs, places = problem.terms, problem.pairs, rows.places
    weights, least = floats_at(problem.weights, n), LEAST_MIXED_WINDOW if problem.outline else _LEAST_WINDOW
    factors = floats_at(problem.factors, pairs)
    loglik, unseen, fine = 0.0, 0.0, True
    for margin in range(problem.margins):
        for t in range(n - pairs):
            term, weight = np.uintp(margin * n + t), weights[t]
            start = int(places[term])
            around = weights_at(places[term] - start)
            value, share = read_at(table, start, around), weight
            if t >= n - 2 * pairs:
                other = int(places[t + pairs])
                beside = weights_at(places[t + pairs] - other)
                factor, gap = factors[t - n + 2 * pairs], read_at(table, other, beside) - value
                between = max(1 - factor - factor * math.expm1(gap), -NARROWEST)
                value, share = value + math.log(between), weight / between
                slope = read_at(table, other, slopes_at(places[t + pairs] - other))
                rows.by_place[t + pairs] = (weight - share) * slope
                for c in range(6):
                    by_table[np.uintp(other + c)] += (weight - share) * beside[c]
            if weight < 0:
                unseen, fine = unseen - weight * math.exp(-value), fine and value > least
            loglik += weight * value
            rows.by_place[term] = share * read_at(table, start, slopes_at(places[term] - start))
            for c in range(6):
                by_table[np.uintp(start + c)] += share * around[c]
    rows.sums[0], rows.sums[1], rows.sums[2] = loglik, unseen, unseen
    return fine


@compilable
def _mix_then_read(problem: Problem, rows: Rows) -> bool:
    nodes, points = rows.given.shape
    shares, totals, by_table = rows.by_given, np.zeros(points), np.zeros(points)
    peaks, table = to_shares(rows.given, rows.log_weights, 1.0, shares), np.empty(points)
    for k in range(nodes):
        for t in range(points):
            totals[t] += shares[k, t]
    for t in range(points):
        table[t] = totals[t]
    take_logs(table)
    for t in range(points):
        table[t] += peaks[t]
    fine = _sum_terms(problem, rows, table, by_table)
    for t in range(points):
        by_table[t] /= totals[t]
    for k in range(nodes):
        rows.log_weights[k] = dot(shares[k], by_table)
        for t in range(points):
            shares[k, t] *= by_table[t]
    return fine


def _independent(context: int, memory: int, sizes: int, _: float) -> float:
    """Each term has a Θ of its own: mix on the lattice, then interpolate."""
    problem = items_at(context, 1, PROBLEM)[0]
    return 1.0 if _mix_then_read(problem, open_rows(problem, memory, sizes)) else 0.0


INDEPENDENT = Kernel(_independent)
