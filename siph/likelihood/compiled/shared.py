"""The likelihood with one Θ for all the lifetimes of a row, or none."""

import math

import numpy as np

from siph.arrays import Array
from siph.likelihood.compiled.margins import chain_score, clock_score, place_terms, read_margin, tabulate
from siph.likelihood.compiled.memory import (
    OUTLINE_ATOMS,
    PROBLEM,
    Problem,
    rows_at,
    rows_size,
    statistics_start,
)
from siph.likelihood.compiled.nodes import DEPTH, NUDGE, Nodes, clipped, keep_latent, lay, outline_of
from siph.likelihood.compiled.rows import rows_kernel
from siph.numerics.compiling import Kernel, address_of, call, compilable, floats_at, items_at
from siph.numerics.loops import add_filtered, copy_into, dot, slopes_at, weights_at

# The lattice ends where the slowest rate times x reaches this. Without a scaling nothing dilutes the far
# terms.
HORIZON, _UNSCALED_HORIZON = 2e4, 1e9


def _evaluate(context: int, address: int, width: int, to_beat: float) -> float:
    """Fill the evaluation at `address` from its x. At `to_beat` or below, only the log-likelihood is set."""
    problem, out = items_at(context, 1, PROBLEM)[0], floats_at(address, width)
    d, n, size, per_unit = problem.margins, problem.terms, problem.size, problem.per_octave / math.log(2)
    margins = [read_margin(problem, index, out[1:]) for index in range(d)]
    low, high, points = math.inf, -math.inf, 0
    for margin in margins:
        if margin.size == 0:
            return 0.0
        if not problem.outline and (margin.first + margin.size) / per_unit > math.log(
            _UNSCALED_HORIZON / margin.chain.slowest
        ):
            return 0.0
        low, high, points = min(low, margin.low), max(high, margin.high), points + margin.kinds * margin.size
    coordinates = out[1 + problem.scaling : 1 + problem.scaling + problem.scaling_size]
    nodes = Nodes(np.zeros(1), np.zeros(1), np.zeros(1), 0.0, 0.0)
    if problem.outline:
        nodes = lay(problem, coordinates, low - problem.lead, high + 5, DEPTH)
    count = len(nodes.places)
    if count == 0:
        return 0.0

    memory = np.zeros(rows_size(count, points, d * n))
    rows = rows_at(address_of(memory), count, points, d * n)
    copy_into(rows.log_weights, nodes.log_weights)
    starts, fractions = np.empty((d, count), np.int64), np.empty((d, count))
    loglik, column, tables = problem.constant, 0, []
    for index in range(d):
        margin, least, most = margins[index], 2**60, -(2**60)
        for k in range(count):
            place = clipped(nodes.places[k] - nodes.shift, margin.low, margin.high) * per_unit
            starts[index, k] = math.floor(place)
            fractions[index, k] = place - starts[index, k]
            least, most = min(least, starts[index, k]), max(most, starts[index, k])
        horizon = HORIZON if problem.outline else _UNSCALED_HORIZON
        table = tabulate(
            problem, index, margin.chain, margin.first + least - 2, margin.size + most - least + 5, horizon
        )
        tables.append(table)
        loglik += place_terms(problem, index, margin, column, rows.places[index * n :])
        for k in range(count):
            starts[index, k] -= least
            for slot in range(margin.kinds):
                given = rows.given[k, column + slot * margin.size : column + (slot + 1) * margin.size]
                add_filtered(given, table.logs[slot, starts[index, k] :], weights_at(fractions[index, k]))
        column += margin.kinds * margin.size
    kernel, sizes = rows_kernel(problem, count, points, margins[0].kinds * margins[0].size)
    if call(kernel, context, memory, sizes, nodes.curvature) == 0:
        return 0.0
    out[0] = loglik + rows.sums[0]
    if not out[0] > to_beat:
        return 1.0

    start_backward(problem, rows.sums, out)
    counts, by_atom, column = np.zeros(count), np.zeros(count), 0
    for index in range(d):
        margin, table = margins[index], tables[index]
        by_logs, padded = np.zeros(table.logs.shape), np.zeros(margin.size + 10)
        for k in range(count):
            a, b, c, e, f, g = weights_at(fractions[index, k])
            for slot in range(margin.kinds):
                start, by_given = starts[index, k], rows.by_given[k, column + slot * margin.size :]
                copy_into(padded[5 : 5 + margin.size], by_given)
                add_filtered(by_logs[slot, start : start + margin.size + 5], padded, (g, f, e, c, b, a))
                if k < problem.moving_atoms:
                    slopes = slopes_at(fractions[index, k])
                    for shift in range(6):
                        by_atom[k] += (
                            per_unit
                            * slopes[shift]
                            * dot(by_given[: margin.size], table.logs[slot, start + shift :])
                        )
        chain_score(problem, index, margin, table, by_logs, out)
        clock_score(problem, index, margin, rows.by_place[index * n :], out)
        column += margin.kinds * margin.size
    if problem.outline:
        copy_into(counts, rows.log_weights)
        _scaling_score(problem, coordinates, nodes, counts, by_atom, out[1 + size + problem.scaling :])
        keep_latent(problem, 0, nodes, counts, out)
    return 1.0 + 0 * memory[0]  # `rows` borrows this memory, which must live until here


@compilable
def start_backward(problem: Problem, sums: Array, out: Array) -> None:
    """Clear what the backward pass adds to."""
    size = problem.size
    for i in range(1 + size, statistics_start(size, problem.widest, problem.margins)):
        out[i] = problem.total_weight / 8 if 1 + 2 * size <= i < 1 + 3 * size else 0.0
    out[1 + 3 * size], out[2 + 3 * size] = sums[1], sums[2]


@compilable
def _scaling_score(
    problem: Problem, coordinates: Array, nodes: Nodes, counts: Array, by_atom: Array, score: Array
) -> None:
    """Add the derivative by the scaling's coordinates, with the density's centred nodes held in place."""
    atoms, count = problem.atoms, len(counts)
    nudged, places, logs = np.empty(len(coordinates)), np.empty(count), np.empty(count)
    for c in range(len(coordinates)):
        copy_into(nudged, coordinates)
        nudged[c] += NUDGE
        outline = outline_of(problem, nudged, DEPTH)
        for k in range(count):
            places[k] = nodes.places[k] - nodes.shift + outline[0]
        copy_into(logs[:atoms], outline[OUTLINE_ATOMS + atoms :])
        if count > atoms:
            call(problem.density, nudged, places[atoms:], logs[atoms:], count - atoms)
        for k in range(count):
            change = counts[k] * max(-1.0, min(1.0, logs[k] + nodes.log_spacings[k] - nodes.log_weights[k]))
            if k < problem.moving_atoms:
                change += by_atom[k] * (outline[OUTLINE_ATOMS + k] - places[k])
            score[c] += change / NUDGE


EVALUATE = Kernel(_evaluate)
