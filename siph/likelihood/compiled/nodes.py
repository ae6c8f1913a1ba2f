"""The rule for an expectation over log Θ, from a family's compiled outline and density."""

import math
from typing import NamedTuple

import numpy as np

from siph.likelihood.compiled.fields import Sizes, latent_in
from siph.likelihood.compiled.problem import Mixing
from siph.numerics.compiling import Vector, compilable, kernel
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

    places: Vector
    log_weights: Vector
    log_spacings: Vector
    shift: float
    curvature: float


@kernel()
def lay(mixing: Mixing, coordinates: Vector, low: float, high: float, depth: float) -> Nodes:
    """Nodes for functions that change only where log Θ, less its log scale, is from `low` to `high`."""
    if not mixing.outline:
        return Nodes(np.zeros(1), np.zeros(1), np.zeros(1), 0.0, 0.0)
    shift, spread, atom_places, atom_logs = mixing.outline(coordinates, depth)
    grid = grid_for(spread, (low + shift, high + shift), mixing.sharpness, mixing.fineness)
    atoms, count = len(atom_places), 0
    if mixing.density:
        fits = grid.last - grid.first < mixing.most_nodes
        count, atoms = (int(grid.last - grid.first) + 1, atoms) if fits else (0, 0)
    total = atoms + count
    places, log_weights, log_spacings = np.zeros(total), np.zeros(total), np.zeros(total)
    for k in range(atoms):
        places[k], log_weights[k] = atom_places[k], atom_logs[k]
    for k in range(count):
        places[atoms + k], log_spacings[atoms + k] = node_at(grid, grid.first + k)
    if mixing.density and count:
        logs = mixing.density(coordinates, places[atoms:])
        for k in range(count):
            log_weights[atoms + k] = logs[k] + log_spacings[atoms + k]
    return Nodes(places, log_weights, log_spacings, shift, max(spread.curvature, spread.peak_curvature))


@compilable
def clipped(node: float, low: float, high: float) -> float:
    """A node moved to where the kernels stop changing, which keeps the lattice short."""
    if math.isnan(node):
        return 0.0
    return min(max(node, min(low, 0.0) - _FLAT_BELOW), max(high, 0.0) + _NIL_ABOVE)


@kernel()
def keep_latent(out: Vector, sizes: Sizes, part: int, nodes: Nodes, counts: Vector) -> None:
    """The E-step for Θ: write the nodes and the expected draws at each, if `out` has room for them."""
    if sizes.room >= len(counts):
        kept = latent_in(out, sizes, part)
        kept.used[0] = len(counts)
        for k in range(len(counts)):
            kept.places[k], kept.log_spacings[k] = nodes.places[k], nodes.log_spacings[k]
            kept.counts[k] = counts[k]
