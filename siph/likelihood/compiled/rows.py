"""Summing the log-likelihood over the rows: the only step whose cost grows with their number."""

import math

import numpy as np

from siph.likelihood.compiled.fields import Sizes, hidden_in, score_in, statistics_start
from siph.likelihood.compiled.nodes import DEPTH, Nodes
from siph.likelihood.compiled.problem import Problem, Rows, Sample, Sums
from siph.numerics.compiling import Matrix, Vector, compilable, kernel
from siph.numerics.loops import exponentiate, read_at, slopes_at, take_logs, weights_at
from siph.numerics.vectors import dot

# Shares of a sum below exp(FLOOR) count as that, since subnormal numbers are slow.
FLOOR = -200.0
# A ratio of smaller probabilities than these is beyond the lattice's digits, or the rule's depth.
_LEAST_WINDOW, LEAST_MIXED_WINDOW = -3e3, 25 - DEPTH
NARROWEST = -1e-15  # the log ratio of an interval's two probabilities


@kernel()
def new_rows(nodes: Nodes, margins: int, terms: int, points: int, split: int) -> Rows:
    """With all zeros but the nodes' weights."""
    count = len(nodes.places)
    given, by_given = np.zeros((count, points)), np.zeros((count, points))
    places, by_place = np.zeros((margins, terms)), np.zeros((margins, terms))
    return Rows(nodes.log_weights, given, places, split, nodes.curvature, np.zeros(count), by_given, by_place)


@compilable
def sum_over_rows(problem: Problem, rows: Rows) -> Sums:
    """By the quicker route, where a pair has two."""
    nodes, points = rows.given.shape
    if problem.sum_pairs and rows.split * (points - rows.split) < rows.places.shape[1] * nodes:
        return problem.sum_pairs(problem.sample, rows)
    return problem.sum_rows(problem.sample, rows)


@kernel()
def start_backward(out: Vector, sizes: Sizes, sums: Sums, total_weight: float) -> None:
    """Clear what the backward pass adds to."""
    score, hidden = score_in(out, sizes.coordinates), hidden_in(out, sizes)
    for i in range(sizes.coordinates):
        score.gradient[i], score.information[i] = 0.0, total_weight / 8
    hidden[0], hidden[1] = sums.lifetimes, sums.draws
    for i in range(statistics_start(sizes, 0), statistics_start(sizes, sizes.margins)):
        out[i] = 0.0


@kernel()
def to_shares(logs: Matrix, log_weights: Vector, factor: float, shares: Matrix) -> Vector:
    """Set `shares` to exp(logs + factor · log weights), over each column's largest; return its log."""
    nodes, points = logs.shape
    peaks = np.empty(points)
    for t in range(points):
        peaks[t] = -math.inf
    for k in range(nodes):
        for t in range(points):
            value = logs[k, t] + factor * log_weights[k]
            peaks[t] = value if value > peaks[t] else peaks[t]
    for k in range(nodes):
        for t in range(points):
            shares[k, t] = logs[k, t] + factor * log_weights[k] - peaks[t]
        exponentiate(shares[k], FLOOR)
    return peaks


@kernel()
def _sum_terms(sample: Sample, rows: Rows, table: Vector, by_table: Vector) -> Sums:
    """Interpolate `table` at each term, and spread the weights back over it."""
    weights, factors = sample.weights, sample.factors
    n, pairs, least = len(weights), len(factors), LEAST_MIXED_WINDOW if sample.scaled else _LEAST_WINDOW
    loglik, unseen, fine = 0.0, 0.0, True
    for margin in range(len(rows.places)):
        places, by_place = rows.places[margin], rows.by_place[margin]
        for t in range(n - pairs):
            start, weight = int(places[t]), weights[t]
            around = weights_at(places[t] - start)
            value, share = read_at(table, start, around), weight
            if t >= n - 2 * pairs:
                other = int(places[t + pairs])
                beside = weights_at(places[t + pairs] - other)
                factor, gap = factors[t - n + 2 * pairs], read_at(table, other, beside) - value
                between = max(1 - factor - factor * math.expm1(gap), -NARROWEST)
                value, share = value + math.log(between), weight / between
                slope = read_at(table, other, slopes_at(places[t + pairs] - other))
                by_place[t + pairs] = (weight - share) * slope
                for c in range(6):
                    by_table[other + c] += (weight - share) * beside[c]
            if weight < 0:
                unseen, fine = unseen - weight * math.exp(-value), fine and value > least
            loglik += weight * value
            by_place[t] = share * read_at(table, start, slopes_at(places[t] - start))
            for c in range(6):
                by_table[start + c] += share * around[c]
    return Sums(fine, loglik, unseen, unseen)


@kernel()
def sum_independent(sample: Sample, rows: Rows) -> Sums:
    """Each term has a Θ of its own: mix on the lattice, then interpolate."""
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
    sums = _sum_terms(sample, rows, table, by_table)
    for t in range(points):
        by_table[t] /= totals[t]
    for k in range(nodes):
        rows.counts[k] = dot(shares[k], by_table)
        for t in range(points):
            shares[k, t] *= by_table[t]
    return sums
