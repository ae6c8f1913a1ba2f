"""The likelihood of a pair whose scalings are a common part plus a part of their own.

The nodes are values of the common part W₀, and each margin's tables are first averaged over its own part.
The three parts are gamma variables, and the problem's `outline` and `density` are the gamma scaling's.
"""

import math
from typing import NamedTuple

import numpy as np

from siph.arrays import Array
from siph.likelihood.compiled.margins import (
    Margin,
    chain_score,
    clock_score,
    place_terms,
    read_margin,
    tabulate,
)
from siph.likelihood.compiled.memory import PROBLEM, Problem, rows_at, rows_size
from siph.likelihood.compiled.nodes import DEPTH, NUDGE, Nodes, clipped, keep_latent, lay
from siph.likelihood.compiled.rows import rows_kernel
from siph.likelihood.compiled.shared import HORIZON, start_backward
from siph.numerics.compiling import Kernel, address_of, call, compilable, floats_at, items_at
from siph.numerics.loops import (
    add_multiple,
    add_products,
    copy_into,
    dot,
    exponentiate,
    read_at,
    take_logs,
    weights_at,
)
from siph.scalings.gamma import gamma_log_scale

_FLOOR = -300.0
# Where a kernel has all but vanished, negative interpolation weights could win. The average is kept above
# this share of the one in which they count as positive.
_LEAST_SHARE = 1e-3


class OwnPart(NamedTuple):
    """For each common node, `projection` moves the own part's masses onto the lattice from `first`."""

    places: Array
    masses: Array
    projection: Array
    first: int


@compilable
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
                projection[k, np.uintp(start + c)] += masses[j] * weights[c]
    return OwnPart(places, masses, projection, first)


@compilable
def _windows(logs: Array, count: int, width: int) -> Array:
    """exp(`logs`) in `count` runs of `width`, each one place further on."""
    values, windows = np.empty(len(logs)), np.empty((count, width))
    copy_into(values, logs)
    exponentiate(values, _FLOOR)
    for s in range(count):
        copy_into(windows[s], values[s:])
    return windows


@compilable
def _average(part: OwnPart, logs: Array, width: int) -> Array:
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


@compilable
def _average_back(part: OwnPart, logs: Array, per_value: Array, by_logs: Array, counts: Array) -> None:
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


@compilable
def _part_score(problem: Problem, coordinate: float, nodes: Nodes, counts: Array) -> float:
    """The derivative of Σ `counts` · log probability by one part's log shape."""
    nudged, logs, score = np.empty(1), np.empty(len(counts)), 0.0
    for sign in (-1.0, 1.0):
        nudged[0] = coordinate + sign * NUDGE
        call(problem.density, nudged, nodes.places, logs, len(counts))
        add_multiple(logs, nodes.log_spacings, 1.0)
        mass, total = 0.0, 0.0
        for k in range(len(counts)):
            mass, total = mass + math.exp(logs[k]), total + counts[k]
        score += sign * (dot(counts, logs) - total * math.log(mass)) / (2 * NUDGE)
    return score


def _evaluate(context: int, address: int, width: int, to_beat: float) -> float:
    """As for a shared scaling."""
    problem, out = items_at(context, 1, PROBLEM)[0], floats_at(address, width)
    n, per_unit, x = problem.terms, problem.per_octave / math.log(2), out[1 + problem.scaling :]
    margins = [read_margin(problem, index, out[1:]) for index in range(2)]
    if margins[0].size == 0 or margins[1].size == 0:
        return 0.0
    shapes = [math.exp(x[part]) for part in range(3)]
    shifts = [gamma_log_scale(shapes[0] + shapes[1 + index]) for index in range(2)]
    lows = [margins[index].low - problem.lead + shifts[index] for index in range(2)]
    parts = [lay(problem, x, min(lows[0], lows[1]) - gamma_log_scale(shapes[0]), math.inf, DEPTH / 2)]
    for part in range(1, 3):
        parts.append(
            lay(problem, x[part:], lows[part - 1] - gamma_log_scale(shapes[part]), math.inf, DEPTH / 2)
        )
    if min(len(parts[0].places), len(parts[1].places), len(parts[2].places)) == 0:
        return 0.0
    count, split = len(parts[0].places), margins[0].kinds * margins[0].size
    points = split + margins[1].kinds * margins[1].size

    memory = np.zeros(rows_size(count, points, 2 * n))
    rows = rows_at(address_of(memory), count, points, 2 * n)
    copy_into(rows.log_weights, parts[0].log_weights)
    owns = [
        _project(parts[0], parts[1 + index], shifts[index], margins[index], per_unit) for index in range(2)
    ]
    loglik, tables, averages = problem.constant, [], np.empty((count, points))
    for index in range(2):
        margin, own = margins[index], owns[index]
        size = margin.size + own.projection.shape[1] - 1
        table = tabulate(problem, index, margin.chain, margin.first + own.first, size, HORIZON)
        tables.append(table)
        loglik += place_terms(problem, index, margin, index * split, rows.places[index * n :])
        for slot in range(margin.kinds):
            average = _average(own, table.logs[slot], margin.size)
            column = index * split + slot * margin.size
            for k in range(count):
                copy_into(rows.given[k, column : column + margin.size], average[k])
    for k in range(count):
        copy_into(averages[k], rows.given[k])
        take_logs(rows.given[k])
    kernel, sizes = rows_kernel(problem, count, points, split)
    if call(kernel, context, memory, sizes, parts[0].curvature) == 0:
        return 0.0
    out[0] = loglik + rows.sums[0]
    if not out[0] > to_beat:
        return 1.0

    start_backward(problem, rows.sums, out)
    score = out[1 + problem.size + problem.scaling :]
    score[0] = _part_score(problem, x[0], parts[0], rows.log_weights)
    keep_latent(problem, 0, parts[0], rows.log_weights, out)
    for index in range(2):
        margin, table, nodes = margins[index], tables[index], parts[1 + index]
        by_logs, counts = np.zeros(table.logs.shape), np.zeros(len(nodes.places))
        for slot in range(margin.kinds):
            per_value, column = np.empty((count, margin.size)), index * split + slot * margin.size
            for k in range(count):
                by_given, values = rows.by_given[k, column:], averages[k, column:]
                for t in range(margin.size):
                    per_value[k, t] = by_given[t] / values[t]
            _average_back(owns[index], table.logs[slot], per_value, by_logs[slot], counts)
        chain_score(problem, index, margin, table, by_logs, out)
        clock_score(problem, index, margin, rows.by_place[index * n :], out)
        keep_latent(problem, 1 + index, nodes, counts, out)
        # Both shapes also move the centre that is taken off this margin's log Θ.
        total, drift = shapes[0] + shapes[1 + index], 0.0
        for t in range(n):
            drift += per_unit * rows.by_place[index * n + t]
        drift *= (gamma_log_scale(total * (1 + NUDGE)) - gamma_log_scale(total * (1 - NUDGE))) / (
            2 * NUDGE * total
        )
        score[0] -= drift * shapes[0]
        score[1 + index] = _part_score(problem, x[1 + index], nodes, counts) - drift * shapes[1 + index]
    return 1.0 + 0 * memory[0]  # `rows` borrows this memory, which must live until here


EVALUATE = Kernel(_evaluate)
