"""Expectations over the scaling of products of phase-type kernels.

With uᵢ = log Hᵢ(yᵢ) + βᵢx, every density and probability of these models is E[Π kᵢ(uᵢ + log Θᵢ)], where
kᵢ is the density, survival or distribution function of log Zᵢ.
"""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from siph.arrays import Array, Indices, Mask
from siph.errors import OutOfRange
from siph.models.kernels import Kind
from siph.models.phase_type import PhaseType
from siph.numerics.logs import LOG_ZERO, log_sum
from siph.numerics.quadrature import fan, log_integral
from siph.scalings.base import Scaling, Spread
from siph.scalings.rule import lay_rule, step_for

_DEPTH = 130.0
_CHUNK = 2048


def log_expectation(scaling: Scaling, laws: Sequence[PhaseType], kinds: Sequence[Kind], u: Array) -> Array:
    """log E[Π kᵢ(uᵢ + log Θ)] under a shared Θ, for finite `u` of shape (n, d).

    One trapezoid rule serves the bulk. It checks itself against every second node, and the points that
    fail, far out in a tail, are integrated adaptively.
    """
    spread = scaling.spread(_DEPTH)
    atoms, log_probabilities = scaling.atoms()
    result = np.empty(len(u))
    for start in range(0, len(u), _CHUNK):
        part = u[start : start + _CHUNK]
        total = log_sum(_log_products(laws, kinds, part, atoms) + log_probabilities)
        if spread is not None:
            continuous, trusted = _by_rule(scaling, laws, kinds, part, total)
            if not trusted.all():
                continuous[~trusted] = _adaptively(scaling, spread, laws, kinds, part[~trusted])
            total = np.logaddexp(total, continuous)
        result[start : start + _CHUNK] = total
    return result


def _log_products(laws: Sequence[PhaseType], kinds: Sequence[Kind], u: Array, nodes: Array) -> Array:
    total = np.zeros((len(u), len(nodes)))
    for law, kind, column in zip(laws, kinds, u.T, strict=True):
        distinct, position = np.unique(column, return_inverse=True)  # points often lie on a grid
        total += law.log_kernel(kind, distinct[:, None] + nodes)[position]
    return total


def _by_rule(
    scaling: Scaling, laws: Sequence[PhaseType], kinds: Sequence[Kind], u: Array, from_atoms: Array
) -> tuple[Array, Mask]:
    fastest = u + [law.log_fastest for law in laws]
    slowest = u + [law.log_slowest for law in laws]
    near = ((slowest + scaling.log_scale < 60) & (fastest + scaling.log_scale > -60)).all(axis=1)
    result, trusted = np.full(len(u), LOG_ZERO), np.zeros(len(u), bool)
    if not near.any():
        return result, trusted
    with suppress(OutOfRange):
        busy = (-fastest[near].max() - 4, -slowest[near].min() + 8)
        rule = lay_rule(scaling, busy, sum(law.phases for law in laws), 1.8, _DEPTH)
        nodes, log_weights = rule.nodes[rule.atom_count :], rule.log_weights[rule.atom_count :]
        terms = _log_products(laws, kinds, u[near], nodes) + log_weights
        even, odd = log_sum(terms[:, ::2]), log_sum(terms[:, 1::2])
        result[near] = both = np.logaddexp(even, odd)
        whole = np.logaddexp(both, from_atoms[near])
        error = np.abs(np.exp(even - whole) - np.exp(odd - whole))
        resolved = (terms.max(axis=1) < whole - 1) & (error < 1e-6)
        trusted[near] = resolved & (whole > 35 - _DEPTH)
    return result, trusted


def _adaptively(
    scaling: Scaling, spread: Spread, laws: Sequence[PhaseType], kinds: Sequence[Kind], u: Array
) -> Array:
    # Integrate over v + anchor, so that the kernel that cuts the integrand off keeps its digits.
    falling = [kind != Kind.CDF for kind in kinds]
    anchor = u[:, falling].max(axis=1, initial=0, keepdims=True)
    offsets = u - anchor

    def log_integrand(rows: Indices, t: Array) -> Array:
        total = scaling.log_density(t - anchor[rows])
        for law, kind, offset in zip(laws, kinds, offsets[rows].T, strict=True):
            total += law.log_kernel(kind, t + offset[:, None])
        return total

    width = 2 * step_for(max(spread.curvature, spread.peak_curvature))
    reach = max(1e3, math.hypot(spread.low, spread.high))
    edges = [anchor + spread.center + fan(width, reach)]
    edges += [law.landmarks() - offset[:, None] for law, offset in zip(laws, offsets.T, strict=True)]
    return log_integral(log_integrand, np.concatenate(edges, axis=1))
