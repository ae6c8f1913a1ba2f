"""Summing over rows where several terms share their Θ: joint lifetimes, and clusters."""

import math

import numpy as np

from siph.likelihood.compiled.problem import Rows, Sample, Sums
from siph.likelihood.compiled.rows import FLOOR, LEAST_MIXED_WINDOW, NARROWEST, to_shares
from siph.numerics.compiling import Matrix, Vector, compilable, kernel
from siph.numerics.loops import Six, exponentiate, read_at, slopes_at, take_logs, weights_at
from siph.numerics.vectors import add_multiple, copy_into, dot
from siph.scalings.rule import step_for

_MOST_HALVINGS = 6  # of the number of nodes, for a group that is far smaller than the largest


@compilable
def _add_rows(target: Vector, table: Matrix, start: int, weights: Six, factor: float) -> None:
    """Add `factor` times the weighted sum of six rows of `table`."""
    a, b, c, d, e, f = weights
    for k in range(len(target)):
        near = a * table[start, k] + b * table[start + 1, k] + c * table[start + 2, k]
        far = d * table[start + 3, k] + e * table[start + 4, k] + f * table[start + 5, k]
        target[k] += factor * (near + far)


@compilable
def _spread_back(table: Matrix, by_table: Matrix, place: float, shares: Vector, factor: float) -> float:
    """The transpose of `_add_rows`. Returns the derivative by `place`."""
    start, slope = int(place), 0.0
    weights, slopes = weights_at(place - start), slopes_at(place - start)
    for c in range(6):
        add_multiple(by_table[start + c, : len(shares)], shares, factor * weights[c])
        slope += slopes[c] * dot(shares, table[start + c])
    return factor * slope


@compilable
def _interval_shares(table: Matrix, larger: float, smaller: float, ratios: Vector) -> None:
    """Set `ratios` to 1 - smaller / larger, for the two probabilities of an interval at each node."""
    for k in range(len(ratios)):
        ratios[k] = 0.0
    _add_rows(ratios, table, int(smaller), weights_at(smaller - int(smaller)), 1.0)
    _add_rows(ratios, table, int(larger), weights_at(larger - int(larger)), -1.0)
    for k in range(len(ratios)):
        ratios[k] = -math.expm1(min(ratios[k], NARROWEST))


@kernel()
def sum_grouped(sample: Sample, rows: Rows) -> Sums:
    """Any groups: interpolate each member given the nodes, multiply, then mix."""
    nodes, points = rows.given.shape
    weights, starts, items = sample.weights, sample.group_starts, sample.group_items
    n, pairs, atoms, curvature = len(weights), len(sample.factors), sample.atoms, rows.curvature
    places, by_place = rows.places.ravel(), rows.by_place.ravel()

    # The rule is fine enough for the largest group. Sorted from coarse to fine, its first nodes are a rule
    # too.
    order, used, taken = np.zeros(nodes, np.int64), np.zeros(_MOST_HALVINGS + 1, np.int64), atoms
    for k in range(atoms):
        order[k] = k
    for level in range(_MOST_HALVINGS, -1, -1):
        for k in range(0, nodes - atoms, 1 << level):
            if level == _MOST_HALVINGS or k % (2 << level):
                order[taken] = atoms + k
                taken += 1
        used[level] = taken
    table, by_table, log_weights = np.empty((points, nodes)), np.zeros((points, nodes)), np.empty(nodes)
    for k in range(nodes):
        log_weights[k] = rows.log_weights[order[k]]
        for t in range(points):
            table[t, k] = rows.given[order[k], t]

    every, spare, counts = np.empty(nodes), np.empty(nodes), np.zeros(nodes)
    finest, fine = step_for(curvature + sample.sharpness), True
    loglik, lifetimes, draws = 0.0, 0.0, 0.0
    for group in range(len(sample.group_weights)):
        level, weight, step = (
            0,
            sample.group_weights[group],
            step_for(curvature + sample.group_sharpness[group]),
        )
        while level < _MOST_HALVINGS and finest * (2 << level) <= step:
            level += 1
        shares, ratios, members = every[: used[level]], spare[: used[level]], 0.0
        for k in range(len(shares)):
            shares[k] = log_weights[k] + (level * math.log(2) if k >= atoms else 0.0)
        for item in items[starts[group] : starts[group + 1]]:
            power, start = weights[item % n] / weight, int(places[item])
            _add_rows(shares, table, start, weights_at(places[item] - start), power)
            members += power
            if pairs and item >= n - 2 * pairs:
                _interval_shares(table, places[item], places[item + pairs], ratios)
                take_logs(ratios)
                add_multiple(shares, ratios, power)
        peak, total = -math.inf, 0.0
        for k in range(len(shares)):
            peak = shares[k] if shares[k] > peak else peak
        for k in range(len(shares)):
            shares[k] -= peak
        exponentiate(shares, FLOOR)
        for k in range(len(shares)):
            total += shares[k]
        value = peak + math.log(total)
        loglik += weight * value
        add_multiple(counts[: len(shares)], shares, weight / total)
        if weight < 0:
            lifetimes += members * math.exp(-value)
            draws += math.exp(-value)
            fine = fine and value > LEAST_MIXED_WINDOW
        for item in items[starts[group] : starts[group + 1]]:
            factor = weights[item % n] / total
            if pairs and item >= n - 2 * pairs:
                _interval_shares(table, places[item], places[item + pairs], ratios)
                for k in range(len(shares)):
                    ratios[k] = shares[k] / ratios[k]
                by_place[item] = _spread_back(table, by_table, places[item], ratios, factor)
                add_multiple(ratios, shares, -1.0)
                by_place[item + pairs] = _spread_back(table, by_table, places[item + pairs], ratios, -factor)
            else:
                by_place[item] = _spread_back(table, by_table, places[item], shares, factor)
    for k in range(nodes):
        rows.counts[order[k]] = counts[k]
        for t in range(points):
            rows.by_given[order[k], t] = by_table[t, k]
    return Sums(fine, loglik, lifetimes, draws)


@kernel()
def sum_pairs(sample: Sample, rows: Rows) -> Sums:
    """Two lifetimes: mix on the product of their lattices by one matrix product, then interpolate."""
    (nodes, points), split, weights = rows.given.shape, rows.split, sample.weights
    width, places, shares = points - split, rows.places, rows.by_given
    peaks = to_shares(rows.given, rows.log_weights, 0.5, shares)
    first, second = np.empty((nodes, split)), np.empty((nodes, width))
    for k in range(nodes):
        copy_into(first[k], shares[k])
        copy_into(second[k], shares[k, split:])
    mixed, table, by_table = np.dot(first.T, second), np.empty(split * width), np.zeros((split, width))
    copy_into(table, mixed.ravel())
    take_logs(table)
    right_peaks = peaks[split:]
    for i in range(split):
        line = table[i * width :]
        for j in range(width):
            line[j] += peaks[i] + right_peaks[j]

    flat, loglik = by_table.ravel(), 0.0
    for t in range(len(weights)):
        row, column = int(places[0, t]), int(places[1, t])
        down, down_slopes = weights_at(places[0, t] - row), slopes_at(places[0, t] - row)
        across, across_slopes = weights_at(places[1, t] - column), slopes_at(places[1, t] - column)
        value, by_first, by_second = 0.0, 0.0, 0.0
        for c in range(6):
            start, weight = (row + c) * width + column - split, weights[t] * down[c]
            along = read_at(table, start, across)
            value, by_first = value + down[c] * along, by_first + down_slopes[c] * along
            by_second += weight * read_at(table, start, across_slopes)
            for e in range(6):
                flat[start + e] += weight * across[e]
        loglik += weights[t] * value
        rows.by_place[0, t], rows.by_place[1, t] = weights[t] * by_first, by_second
    for i in range(split):
        for j in range(width):
            by_table[i, j] /= mixed[i, j]
    left, right = np.dot(second, by_table.T), np.dot(first, by_table)
    for k in range(nodes):
        rows.counts[k], rest = dot(first[k], left[k]), shares[k, split:]
        for i in range(split):
            shares[k, i] *= left[k, i]
        for j in range(width):
            rest[j] *= right[k, j]
    return Sums(True, loglik, 0.0, 0.0)
