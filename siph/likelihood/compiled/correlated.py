"""The likelihood of a pair whose scalings are a common part plus a part of their own.

The nodes are values of the common part W₀, and each margin's tables are first averaged over its own part.
The three parts are gamma variables, and the problem's `outline` and `density` are the gamma scaling's.
"""

import math
from typing import NamedTuple

import numpy as np

from siph.likelihood.compiled.fields import score_in
from siph.likelihood.compiled.margins import (
    Margin,
    chain_score,
    clock_score,
    place_terms,
    read_margin,
    tabulate,
)
from siph.likelihood.compiled.nodes import DEPTH, NUDGE, Nodes, clipped, keep_latent, lay
from siph.likelihood.compiled.problem import Mixing, Problem
from siph.likelihood.compiled.rows import new_rows, start_backward, sum_over_rows
from siph.likelihood.compiled.shared import HORIZON
from siph.numerics.compiling import Matrix, Vector, compilable, kernel
from siph.numerics.loops import add_products, exponentiate, read_at, take_logs, weights_at
from siph.numerics.vectors import add_multiple, copy_into, dot
from siph.scalings.gamma import gamma_log_scale

_FLOOR = -300.0
# Where a kernel has all but vanished, negative interpolation weights could win. The average is kept above
# this share of the one in which they count as positive.
_LEAST_SHARE = 1e-3


class OwnPart(NamedTuple):
    """For each common node, `projection` moves the own part's masses onto the lattice from `first`."""

    places: Matrix
    masses: Vector
    projection: Matrix
    first: int


@kernel()
def _project(common: Nodes, own: Nodes, shift: float, margin: Margin, per_unit: float) -> OwnPart:
    rows, columns = len(common.places), len(own.places)
    values, masses, places = np.empty(columns), np.empty(columns), np.empty((rows, columns))
    copy_into(values, own.places)
    copy_into(masses, own.log_weights)
    exponentiate(values, -650.0)
    exponentiate(masses, -650.0)
    low, high = clipped(-1e300, margin.low, margin.high), clipped(1e300, margin.low, margin.high)
    for k in range(rows):
        row, value = places[k], math.exp(max(common.places[k], -650.0))
        for j in range(columns):
            row[j] = values[j] + value
        take_logs(row)
        for j in range(columns):
            place = row[j] - shift
            row[j] = (low if not place > low else high if place > high else place) * per_unit
    first = math.floor(places[0, 0]) - 3
    projection = np.zeros((rows, math.floor(places[rows - 1, columns - 1]) + 5 - first))
    for k in range(rows):
        for j in range(columns):
            places[k, j] -= first + 2
            start = int(places[k, j])
            weights = weights_at(places[k, j] - start)
            for c in range(6):
                projection[k, start + c] += masses[j] * weights[c]
    return OwnPart(places, masses, projection, first)


@compilable
def _windows(logs: Vector, count: int, width: int) -> Matrix:
    """exp(`logs`) in `count` runs of `width`, each one place further on."""
    values, windows = np.empty(len(logs)), np.empty((count, width))
    copy_into(values, logs)
    exponentiate(values, _FLOOR)
    for s in range(count):
        copy_into(windows[s], values[s:])
    return windows


@kernel()
def _average(part: OwnPart, logs: Vector, width: int) -> Matrix:
    windows = _windows(logs, part.projection.shape[-1], width)
    sizes = np.empty(part.projection.shape)
    for k in range(len(sizes)):
        for s in range(len(sizes[k])):
            sizes[k, s] = _LEAST_SHARE * abs(part.projection[k, s])
    averages, least = np.dot(part.projection, windows), np.dot(sizes, windows)
    for k in range(len(averages)):
        for t in range(width):
            averages[k, t] = least[k, t] if averages[k, t] < least[k, t] else averages[k, t]
    return averages


@kernel()
def _average_back(part: OwnPart, logs: Vector, per_value: Matrix, by_logs: Vector, counts: Vector) -> None:
    width = per_value.shape[1]
    windows = _windows(logs, part.projection.shape[-1], width)
    by_projection, by_windows = np.dot(per_value, windows.T), np.dot(part.projection.T, per_value)
    for k in range(len(per_value)):
        row = by_projection[k]
        for j in range(len(counts)):
            start = int(part.places[k, j])
            counts[j] += part.masses[j] * read_at(row, start, weights_at(part.places[k, j] - start))
    for s in range(len(windows)):
        add_products(by_logs[s : s + width], by_windows[s], windows[s])


@kernel()
def _part_score(mixing: Mixing, coordinate: float, nodes: Nodes, counts: Vector) -> float:
    """The derivative of Σ `counts` · log probability by one part's log shape."""
    if not mixing.density:
        return 0.0
    nudged, score = np.empty(1), 0.0
    for sign in (-1.0, 1.0):
        nudged[0] = coordinate + sign * NUDGE
        logs = mixing.density(nudged, nodes.places)
        add_multiple(logs, nodes.log_spacings, 1.0)
        mass, total = 0.0, 0.0
        for k in range(len(counts)):
            mass, total = mass + math.exp(logs[k]), total + counts[k]
        score += sign * (dot(counts, logs) - total * math.log(mass)) / (2 * NUDGE)
    return score


@kernel(from_python=True)
def evaluate(problem: Problem, out: Vector, to_beat: float) -> bool:
    """As for a shared scaling."""
    sizes, terms, mixing = problem.sizes, problem.margins, problem.mixing
    score, per_unit = score_in(out, sizes.coordinates), terms.per_octave / math.log(2)
    x, gradient = score.x[mixing.start : mixing.stop], score.gradient[mixing.start : mixing.stop]
    margins = (read_margin(terms, 0, score.x), read_margin(terms, 1, score.x))
    if margins[0].size == 0 or margins[1].size == 0:
        return False
    shapes = (math.exp(x[0]), math.exp(x[1]), math.exp(x[2]))
    shifts = (gamma_log_scale(shapes[0] + shapes[1]), gamma_log_scale(shapes[0] + shapes[2]))
    lows = (margins[0].low - mixing.lead + shifts[0], margins[1].low - mixing.lead + shifts[1])
    common = lay(mixing, x[:1], min(lows[0], lows[1]) - gamma_log_scale(shapes[0]), math.inf, DEPTH / 2)
    parts = (
        lay(mixing, x[1:2], lows[0] - gamma_log_scale(shapes[1]), math.inf, DEPTH / 2),
        lay(mixing, x[2:], lows[1] - gamma_log_scale(shapes[2]), math.inf, DEPTH / 2),
    )
    if len(common.places) == 0 or len(parts[0].places) == 0 or len(parts[1].places) == 0:
        return False
    count, split = len(common.places), margins[0].kinds * margins[0].size
    points = split + margins[1].kinds * margins[1].size

    rows, averages = new_rows(common, 2, len(terms.weights), points, split), np.empty((count, points))
    forward = []
    loglik = problem.constant
    for index in range(2):
        margin = margins[index]
        own = _project(common, parts[index], shifts[index], margin, per_unit)
        size = margin.size + own.projection.shape[1] - 1
        table = tabulate(terms, index, margin.chain, margin.first + own.first, size, HORIZON)
        forward.append((own, table))
        loglik += place_terms(terms, index, margin, index * split, rows.places[index])
        for slot in range(margin.kinds):
            average = _average(own, table.logs[slot], margin.size)
            column = index * split + slot * margin.size
            for k in range(count):
                copy_into(averages[k, column : column + margin.size], average[k])
    for k in range(count):
        copy_into(rows.given[k], averages[k])
        take_logs(rows.given[k])
    sums = sum_over_rows(problem, rows)
    if not sums.trusted:
        return False
    out[0] = loglik + sums.loglik
    if not out[0] > to_beat:
        return True

    start_backward(out, sizes, sums, terms.total_weight)
    gradient[0] = _part_score(mixing, x[0], common, rows.counts)
    keep_latent(out, sizes, 0, common, rows.counts)
    for index in range(2):
        margin, nodes, (own, table) = margins[index], parts[index], forward[index]
        by_logs, counts = np.zeros(table.logs.shape), np.zeros(len(nodes.places))
        for slot in range(margin.kinds):
            per_value, column = np.empty((count, margin.size)), index * split + slot * margin.size
            for k in range(count):
                by_given, values = rows.by_given[k, column:], averages[k, column:]
                for t in range(margin.size):
                    per_value[k, t] = by_given[t] / values[t]
            _average_back(own, table.logs[slot], per_value, by_logs[slot], counts)
        by_place = rows.by_place[index]
        chain_score(terms, index, margin, table, by_logs, out, sizes)
        clock_score(terms, index, margin, by_place, score)
        keep_latent(out, sizes, 1 + index, nodes, counts)
        # Both shapes also move the centre that is taken off this margin's log Θ.
        total, drift = shapes[0] + shapes[1 + index], 0.0
        for t in range(len(by_place)):
            drift += per_unit * by_place[t]
        above, below = gamma_log_scale(total * (1 + NUDGE)), gamma_log_scale(total * (1 - NUDGE))
        drift *= (above - below) / (2 * NUDGE * total)
        gradient[0] -= drift * shapes[0]
        gradient[1 + index] = _part_score(mixing, x[1 + index], nodes, counts) - drift * shapes[1 + index]
    return True
