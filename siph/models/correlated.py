"""Expectations over a pair of scalings: given the common part W₀, the margins are independent."""

import math
from collections.abc import Sequence

import numpy as np

from siph.arrays import Array
from siph.models.kernels import Kind
from siph.models.phase_type import PhaseType
from siph.numerics.logs import log_sum
from siph.numerics.stencil import Stencil
from siph.scalings.correlated_gamma import PairScaling
from siph.scalings.rule import Rule

_DEPTH = 45.0
_LATTICE_STEP = 0.025


def log_expectation(
    scaling: PairScaling, laws: Sequence[PhaseType], kinds: Sequence[Kind], u: Array
) -> Array:
    """log E[k₁(u₁ + log Θ₁) k₂(u₂ + log Θ₂)] for densities and survival functions; `u` has shape (n, 2)."""
    u = u + [scaling.marginal(i)[1] for i in (0, 1)]
    # Points far out in a tail draw on other values of W, so each neighbourhood gets its own nodes.
    reach = np.maximum(u + [law.log_slowest for law in laws], -1e3)
    width = 24 / math.sqrt(1 + max(scaling.values.values()) / 10)
    zones = np.maximum(np.floor(reach / width + 0.6), 0)
    result = np.empty(len(u))
    for zone in np.unique(zones, axis=0):
        rows = (zones == zone).all(axis=1)
        result[rows] = _in_one_zone(scaling, laws, kinds, u[rows])
    return result


def _in_one_zone(scaling: PairScaling, laws: Sequence[PhaseType], kinds: Sequence[Kind], u: Array) -> Array:
    common = _rule(scaling, 0, laws, u)
    terms = np.tile(common.log_weights, (len(u), 1))
    for i in (0, 1):
        own = _rule(scaling, i + 1, laws[i : i + 1], u[:, i : i + 1])
        sums = np.logaddexp(common.nodes[:, None], own.nodes)
        points, position = np.unique(u[:, i], return_inverse=True)
        stencil = None
        if len(points) > np.ptp(points) / _LATTICE_STEP + 10:
            stencil = Stencil(points, _LATTICE_STEP)
            points = stencil.lattice
        blocks = np.array_split(points, 1 + len(points) * sums.size // 200_000)
        given = np.concatenate(
            [
                log_sum(laws[i].log_kernel(kinds[i], part[:, None, None] + sums) + own.log_weights)
                for part in blocks
            ]
        )
        terms += (given if stencil is None else stencil.matrix() @ given)[position]
    return log_sum(terms)


def _rule(scaling: PairScaling, part: int, laws: Sequence[PhaseType], u: Array) -> Rule:
    """Nodes for one part of the scaling, where the kernels at `u` need them."""
    slow, fast = (u + [getattr(law, end) for law in laws] for end in ("log_slowest", "log_fastest"))
    tilt = np.logaddexp(0, log_sum(slow))
    return scaling.tilted_rule(part, tilt, -fast.max() - 4, sum(law.phases for law in laws), _DEPTH)
