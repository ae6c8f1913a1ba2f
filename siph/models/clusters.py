"""Expectations over a scaling Θ that the members of a cluster share, at a cost linear in the rows.

Given V = log Θ, a member's chance is a function of u + V: the density of log Z there, or its probability
between two such bounds. A cluster's chance is the expectation of the product over its members.
"""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from siph.arrays import Array, Indices, Mask
from siph.errors import OutOfRange
from siph.models.kernels import Kind
from siph.models.phase_type import PhaseType
from siph.numerics.logs import LOG_ZERO, log1mexp, log_sum
from siph.numerics.quadrature import fan, log_integral
from siph.scalings.base import Scaling, Spread
from siph.scalings.rule import lay_rule, step_for

_DEPTH = 60.0  # the rule covers the density of V down to exp(-60); clusters that need more go adaptively
_CELLS = 2_000_000  # members times nodes held at once
_NARROW = 1e-5  # an interval this narrow has its probability from the density


@dataclass(frozen=True)
class Members:
    """Rows sorted by cluster, each in (`lower`, `upper`] on the scale of u, or at a point if they are equal.

    Cluster c has the `sizes[c]` rows from `first[c]` on.
    """

    law: PhaseType
    lower: Array
    upper: Array
    weights: Array
    first: Indices
    sizes: Indices

    @classmethod
    def of(cls, law: PhaseType, lower: Array, upper: Array, weights: Array, cluster: Indices) -> "Members":
        """Sort rows by their `cluster` codes, which run from 0 without a gap."""
        order, sizes = np.argsort(cluster, kind="stable"), np.bincount(cluster)
        return cls(law, lower[order], upper[order], weights[order], np.cumsum(sizes) - sizes, sizes)

    def log_products(self, clusters: Indices, v: Array) -> Array:
        """The log of each of these clusters' chance at its own row of `v`."""
        result, cells = np.empty(v.shape), np.cumsum(self.sizes[clusters]) * v.shape[1]
        for part in np.split(np.arange(len(clusters)), np.flatnonzero(np.diff(cells // _CELLS)) + 1):
            sizes = self.sizes[clusters[part]]
            starts = np.cumsum(sizes) - sizes
            rows = np.repeat(self.first[clusters[part]] - starts, sizes) + np.arange(sizes.sum())
            logs = np.maximum(self._log_chances(rows, np.repeat(v[part], sizes, axis=0)), -1e280)
            result[part] = np.add.reduceat(logs * self.weights[rows, None], starts)
        return result

    def reach(self) -> tuple[Array, Array]:
        """For each cluster, the range of V over which its members' chances change."""
        bounds = np.array([self.lower, self.upper])
        known = np.where(np.isfinite(bounds), bounds, np.nan)
        largest = np.nan_to_num(np.fmax.reduceat(np.fmax(*known), self.first))
        smallest = np.nan_to_num(np.fmin.reduceat(np.fmin(*known), self.first))
        crowd = np.log1p(np.add.reduceat(self.weights, self.first))
        return -largest - self.law.log_fastest - crowd - 4, -smallest - self.law.log_slowest + 4

    def _log_chances(self, rows: Indices, v: Array) -> Array:
        lower, upper, kernel = self.lower[rows, None], self.upper[rows, None], self.law.log_kernel
        logs, width = np.zeros(v.shape), (upper - lower)[:, 0]
        point, above = width < _NARROW, np.isposinf(upper[:, 0]) & np.isfinite(lower[:, 0])
        logs[above] = kernel(Kind.SURVIVAL, lower[above] + v[above])
        logs[point] = kernel(Kind.DENSITY, (lower[point] + upper[point]) / 2 + v[point])
        logs[point] += np.log(np.where(width[point] > 0, width[point], 1))[:, None]
        between = ~point & np.isfinite(upper[:, 0])
        low, high = lower[between] + v[between], upper[between] + v[between]
        survival, cdf = kernel(Kind.SURVIVAL, low), kernel(Kind.CDF, high)
        gap = np.where(survival < cdf, kernel(Kind.SURVIVAL, high) - survival, kernel(Kind.CDF, low) - cdf)
        logs[between] = np.minimum(survival, cdf) + log1mexp(gap)
        return logs


def log_expectations(scaling: Scaling, members: Members, power: int = 0) -> Array:
    """log E[Θ^power · the product of the members' chances], for each cluster.

    Clusters of a similar size share a trapezoid rule, which checks itself against every second node.
    Those that fail are integrated adaptively.
    """
    everyone = np.arange(len(members.sizes))
    atoms, log_probabilities = scaling.atoms()
    total = np.full(len(everyone), LOG_ZERO)
    if len(atoms):
        total = log_sum(_at(members, everyone, atoms) + log_probabilities + power * atoms)
    if (spread := scaling.spread(_DEPTH)) is None:
        return total
    # Each member that has the event sharpens the integrand.
    events = np.add.reduceat(np.where(np.isfinite(members.upper), members.weights, 0), members.first)
    grades = np.ceil(np.log(1 + events) / math.log(4))
    continuous, trusted = np.empty(len(everyone)), np.zeros(len(everyone), bool)
    for grade in np.unique(grades):
        with suppress(OutOfRange):
            some = np.flatnonzero(grades == grade)
            continuous[some], trusted[some] = _by_rule(scaling, members, some, 4**grade, power)
    if not trusted.all():
        continuous[~trusted] = _adaptively(scaling, spread, members, everyone[~trusted], power)
    return np.logaddexp(total, continuous)


def _at(members: Members, clusters: Indices, nodes: Array) -> Array:
    return members.log_products(clusters, np.broadcast_to(nodes, (len(clusters), len(nodes))))


def _by_rule(
    scaling: Scaling, members: Members, clusters: Indices, events: float, power: int
) -> tuple[Array, Mask]:
    low, high = (end[clusters] for end in members.reach())
    busy = max(low.min(), scaling.log_scale - 100), min(high.max(), scaling.log_scale + 100)
    rule = lay_rule(scaling, busy, int(events) * members.law.phases, 1.8, _DEPTH)
    nodes, log_weights = rule.nodes[rule.atom_count :], rule.log_weights[rule.atom_count :]
    terms = _at(members, clusters, nodes) + log_weights + power * nodes
    even, odd = log_sum(terms[:, ::2]), log_sum(terms[:, 1::2])
    whole = np.logaddexp(even, odd)
    resolved = (np.abs(even - odd) < 1e-6) & (terms.max(axis=1) < whole - 1)
    return whole, resolved & (terms[:, [0, -1]].max(axis=1) < whole - 25)


def _adaptively(scaling: Scaling, spread: Spread, members: Members, clusters: Indices, power: int) -> Array:
    def log_integrand(rows: Indices, v: Array) -> Array:
        return scaling.log_density(v) + power * v + members.log_products(clusters[rows], v)

    low, high = (end[clusters, None] for end in members.reach())
    width = 2 * step_for(max(spread.curvature, spread.peak_curvature))
    own = spread.center + fan(width, max(1e3, math.hypot(spread.low, spread.high)))
    outwards = 2 * 3.0 ** np.arange(8)
    edges = [own + 0 * low, low - outwards, low + (high - low) * np.linspace(0, 1, 12), high + outwards]
    return log_integral(log_integrand, np.hstack(edges))
