"""The rule for an expectation over log Θ, from a family's compiled outline and density."""

import math
from typing import NamedTuple

import numpy as np

from siph.arrays import Array
from siph.likelihood.compiled.memory import OUTLINE_ATOMS, Problem, statistics_start
from siph.numerics.compiling import call, compilable
from siph.numerics.loops import copy_into
from siph.scalings.base import Spread
from siph.scalings.rule import grid_for, node_at

# Where the density of log Θ is below exp(-DEPTH), there are no nodes.
DEPTH = 60.0
NUDGE = 1e-6  # of a scaling's coordinate, for its derivative
# Further than this beyond the fastest and the slowest rate, every kernel is flat or nil.
_FLAT_BELOW, _NIL_ABOVE = 22.0, 5.5


class Nodes(NamedTuple):
    """The atoms of log Θ, then the nodes of its density. There are none if the rule would be too long.

    `shift` is the family's log scale. Taking it off keeps the rates and the scaling's parameters off a ridge.
    """

    places: Array
    log_weights: Array
    log_spacings: Array
    shift: float
    curvature: float


@compilable
def outline_of(problem: Problem, coordinates: Array, depth: float) -> Array:
    """The scaling's log scale, spread and atoms."""
    outline = np.zeros(OUTLINE_ATOMS + 2 * problem.atoms)
    call(problem.outline, coordinates, problem.atoms, outline, depth)
    return outline


@compilable
def lay(problem: Problem, coordinates: Array, low: float, high: float, depth: float) -> Nodes:
    """Nodes for functions that change only where log Θ, less its log scale, is from `low` to `high`."""
    outline, atoms = outline_of(problem, coordinates, depth), problem.atoms
    spread = Spread(outline[1], outline[2], outline[3], outline[4], outline[5], outline[6] != 0)
    grid = grid_for(spread, (low + outline[0], high + outline[0]), problem.sharpness, problem.fineness)
    count = 0
    if problem.density:
        fits = grid.last - grid.first < problem.most_nodes
        count, atoms = (int(grid.last - grid.first) + 1, atoms) if fits else (0, 0)
    places, log_weights, log_spacings = (
        np.empty(atoms + count),
        np.zeros(atoms + count),
        np.zeros(atoms + count),
    )
    copy_into(places[:atoms], outline[OUTLINE_ATOMS:])
    copy_into(log_weights[:atoms], outline[OUTLINE_ATOMS + atoms :])
    for k in range(count):
        places[atoms + k], log_spacings[atoms + k] = node_at(grid, grid.first + k)
    if count:
        call(problem.density, coordinates, places[atoms:], log_weights[atoms:], count)
    for k in range(atoms + count):
        log_weights[k] += log_spacings[k]
    return Nodes(places, log_weights, log_spacings, outline[0], max(outline[4], outline[5]))


@compilable
def clipped(node: float, low: float, high: float) -> float:
    """A node moved to where the kernels stop changing, which keeps the lattice short."""
    return (
        min(max(node, min(low, 0.0) - _FLAT_BELOW), max(high, 0.0) + _NIL_ABOVE)
        if not math.isnan(node)
        else 0.0
    )


@compilable
def keep_latent(problem: Problem, part: int, nodes: Nodes, counts: Array, out: Array) -> None:
    """The E-step for Θ: write the nodes and the expected draws at each, if `out` has room for them."""
    room = problem.latent_room
    if room:
        kept = out[statistics_start(problem.size, problem.widest, problem.margins) + part * (1 + 3 * room) :]
        kept[0] = len(counts)
        for k in range(len(counts)):
            kept[1 + 3 * k], kept[2 + 3 * k], kept[3 + 3 * k] = (
                nodes.places[k],
                nodes.log_spacings[k],
                counts[k],
            )
