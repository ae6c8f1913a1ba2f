"""The likelihood with one Θ for all the lifetimes of a row, or none."""

import math
from typing import NamedTuple

import numpy as np

from siph.likelihood.compiled.fields import score_in
from siph.likelihood.compiled.margins import (
    chain_score,
    clock_score,
    place_terms,
    read_margin,
    tabulate,
)
from siph.likelihood.compiled.nodes import DEPTH, NUDGE, Nodes, clipped, keep_latent, lay
from siph.likelihood.compiled.problem import Mixing, Problem
from siph.likelihood.compiled.rows import new_rows, start_backward, sum_over_rows
from siph.numerics.compiling import Matrix, Vector, kernel
from siph.numerics.loops import add_filtered, slopes_at, weights_at
from siph.numerics.vectors import copy_into, dot

# The lattice ends where the slowest rate times x reaches this. Without a scaling nothing dilutes the far
# terms.
HORIZON, _UNSCALED_HORIZON = 2e4, 1e9


class Shifts(NamedTuple):
    """How many lattice points each node moves a margin along, counted from `least`. None exceeds `reach`."""

    places: Vector
    least: int
    reach: int


@kernel(from_python=True)
def evaluate(problem: Problem, out: Vector, to_beat: float) -> bool:
    """Fill the evaluation `out` from its x. At `to_beat` or below, only the log-likelihood is set."""
    sizes, terms, mixing = problem.sizes, problem.margins, problem.mixing
    score, per_unit = score_in(out, sizes.coordinates), terms.per_octave / math.log(2)
    horizon = HORIZON if mixing.outline else _UNSCALED_HORIZON
    margins = []
    low, high, points, split = math.inf, -math.inf, 0, 0
    for index in range(sizes.margins):
        margin = read_margin(terms, index, score.x)
        if margin.size == 0:
            return False
        top = (margin.first + margin.size) / per_unit
        if not mixing.outline and top > math.log(horizon / margin.chain.slowest):
            return False
        margins.append(margin)
        low, high, points = min(low, margin.low), max(high, margin.high), points + margin.kinds * margin.size
        split = split or points
    coordinates = score.x[mixing.start : mixing.stop]
    nodes = lay(mixing, coordinates, low - mixing.lead, high + 5, DEPTH)
    if len(nodes.places) == 0:
        return False

    rows = new_rows(nodes, sizes.margins, len(terms.weights), points, split)
    tables = []
    loglik, column = problem.constant, 0
    for index in range(sizes.margins):
        margin = margins[index]
        shifts = _shifts(nodes, margin.low, margin.high, per_unit)
        first, size = margin.first + shifts.least - 2, margin.size + shifts.reach + 5
        table = tabulate(terms, index, margin.chain, first, size, horizon)
        tables.append(table)
        loglik += place_terms(terms, index, margin, column, rows.places[index])
        _shift(table.logs, shifts, rows.given, column, margin.size)
        column += margin.kinds * margin.size
    sums = sum_over_rows(problem, rows)
    if not sums.trusted:
        return False
    out[0] = loglik + sums.loglik
    if not out[0] > to_beat:
        return True

    start_backward(out, sizes, sums, terms.total_weight)
    by_atom, column = np.zeros(mixing.moving_atoms), 0
    for index in range(sizes.margins):
        margin, table = margins[index], tables[index]
        shifts = _shifts(nodes, margin.low, margin.high, per_unit)
        by_logs = _shift_back(table.logs, shifts, rows.by_given, column, margin.size, by_atom)
        chain_score(terms, index, margin, table, by_logs, out, sizes)
        clock_score(terms, index, margin, rows.by_place[index], score)
        column += margin.kinds * margin.size
    if mixing.outline:
        gradient = score.gradient[mixing.start : mixing.stop]
        _scaling_score(mixing, coordinates, nodes, rows.counts, by_atom, per_unit, gradient)
        keep_latent(out, sizes, 0, nodes, rows.counts)
    return True


@kernel()
def _shifts(nodes: Nodes, low: float, high: float, per_unit: float) -> Shifts:
    places, least, most = np.empty(len(nodes.places)), math.inf, -math.inf
    for k in range(len(places)):
        places[k] = clipped(nodes.places[k] - nodes.shift, low, high) * per_unit
        least, most = min(least, places[k]), max(most, places[k])
    return Shifts(places, math.floor(least), math.floor(most) - math.floor(least))


@kernel()
def _shift(logs: Matrix, shifts: Shifts, given: Matrix, column: int, size: int) -> None:
    """Interpolate each row of `logs` at each node's shift, into `size` columns of `given`."""
    for k in range(len(shifts.places)):
        whole = math.floor(shifts.places[k])
        weights = weights_at(shifts.places[k] - whole)
        for slot in range(len(logs)):
            target = given[k, column + slot * size : column + (slot + 1) * size]
            add_filtered(target, logs[slot, whole - shifts.least :], weights)


@kernel()
def _shift_back(
    logs: Matrix, shifts: Shifts, by_given: Matrix, column: int, size: int, by_atom: Vector
) -> Matrix:
    """The derivative by `logs`. That by each atom's shift is added to `by_atom`."""
    by_logs, padded = np.zeros(logs.shape), np.zeros(size + 10)
    for k in range(len(shifts.places)):
        whole = math.floor(shifts.places[k])
        start, fraction = whole - shifts.least, shifts.places[k] - whole
        a, b, c, d, e, f = weights_at(fraction)
        for slot in range(len(logs)):
            by_row = by_given[k, column + slot * size : column + (slot + 1) * size]
            copy_into(padded[5 : 5 + size], by_row)
            add_filtered(by_logs[slot, start : start + size + 5], padded, (f, e, d, c, b, a))
            if k < len(by_atom):
                slopes = slopes_at(fraction)
                for step in range(6):
                    by_atom[k] += slopes[step] * dot(by_row, logs[slot, start + step :])
    return by_logs


@kernel()
def _scaling_score(
    mixing: Mixing,
    coordinates: Vector,
    nodes: Nodes,
    counts: Vector,
    by_atom: Vector,
    per_unit: float,
    gradient: Vector,
) -> None:
    """Add the derivative by the scaling's coordinates, with the density's centred nodes held in place."""
    if not mixing.outline:
        return
    count = len(counts)
    nudged, places, logs = np.empty(len(coordinates)), np.empty(count), np.empty(count)
    for c in range(len(coordinates)):
        copy_into(nudged, coordinates)
        nudged[c] += NUDGE
        outline = mixing.outline(nudged, DEPTH)
        atoms = len(outline.places)
        for k in range(count):
            places[k] = nodes.places[k] - nodes.shift + outline.log_scale
        copy_into(logs[:atoms], outline.log_probabilities)
        if mixing.density and count > atoms:
            copy_into(logs[atoms:], mixing.density(nudged, places[atoms:]))
        for k in range(count):
            change = counts[k] * max(-1.0, min(1.0, logs[k] + nodes.log_spacings[k] - nodes.log_weights[k]))
            if k < len(by_atom):
                change += per_unit * by_atom[k] * (outline.places[k] - places[k])
            gradient[c] += change / NUDGE
