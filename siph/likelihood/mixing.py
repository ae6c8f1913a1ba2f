"""Mixing lattice kernels over the scaling, forwards and backwards.

A mixing has K nodes with `log_weights`. For each margin a reader turns a kernel tabulated in log Z into
its log given each node, shape (K, points of the data's lattice). Nodes are centred by the family's
`log_scale`, so that the rates and the scaling's parameters do not lie on a ridge.
"""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from siph.arrays import Array
from siph.numerics.logs import log_sum
from siph.numerics.stencil import POINTS, Stencil, scatter
from siph.scalings import CorrelatedGamma, Gamma, JointScaling, Scaling
from siph.scalings.gamma import gamma_log_scale
from siph.scalings.rule import lay_rule, weigh

DEPTH = 60.0
# Further than this beyond the fastest and the slowest rate, every kernel is flat or nil.
_FLAT_BELOW, _NIL_ABOVE = 22.0, 5.5
_NUDGE = 1e-6

Span = tuple[float, float]


class Reader(Protocol):
    stencil: Stencil

    def forward(self, table: Array) -> Array: ...

    def backward(self, table: Array, logs: Array, weights: Array) -> Array: ...


def mixing_for(
    scaling: JointScaling, varying: Sequence[Span], phases: int, fineness: float, step: float
) -> "Mixing":
    """`varying[i]` is the span of centred log Θ over which margin i's kernels change."""
    return (SharedMixing if scaling.shared else CorrelatedMixing)(scaling, varying, phases, fineness, step)  # type: ignore[arg-type]


class SharedMixing:
    """One Θ for all margins. `counts` is set to the expected number of observations at each node."""

    def __init__(
        self, scaling: Scaling, varying: Sequence[Span], phases: int, fineness: float, step: float
    ) -> None:
        self.scaling = scaling
        shift = scaling.log_scale
        span = (min(low for low, _ in varying) - 3 + shift, max(high for _, high in varying) + 5 + shift)
        self._rule = rule = lay_rule(scaling, span, phases, fineness, DEPTH)
        self.log_weights, self.counts = rule.log_weights, np.zeros(len(rule.nodes))
        self._nodes = rule.nodes - shift
        moving = rule.atom_count if scaling.cure_fraction == 0 else 0
        self.readers = [_Shift(_clipped(self._nodes, span), step, moving) for span in varying]

    def score(self, drifts: Sequence[float]) -> Array:
        """The derivative of the log-likelihood by the scaling's coordinates."""
        coordinates, rule = self.scaling.coordinates(), self._rule
        moving = len(self.readers[0].atom_score)
        score = np.empty(len(coordinates))
        for index, nudge in enumerate(_NUDGE * np.eye(len(coordinates))):
            other = self.scaling.at(coordinates + nudge)
            moved = weigh(other, self._nodes[rule.atom_count :] + other.log_scale, rule.log_spacings)
            change = self.counts @ (moved.log_weights - rule.log_weights).clip(-1, 1)
            if moving:
                change += (moved.nodes[:moving] - other.log_scale - self._nodes[:moving]) @ sum(
                    reader.atom_score for reader in self.readers
                )
            score[index] = change
        return score / _NUDGE

    def all_counts(self, unseen: float) -> Array:
        """Expected counts of the latent values, with `unseen` further draws from the scaling itself."""
        return self.counts + unseen * np.exp(self.log_weights)

    def log_probabilities(self, scaling: Scaling) -> Array:
        """The log probabilities of the same latent values under another member of the family."""
        logs = weigh(scaling, self._rule.nodes[self._rule.atom_count :], self._rule.log_spacings).log_weights
        return logs - log_sum(logs)

    def rate_shift(self, scaling: Scaling, margin: int) -> float:
        """The change of the log rates that leaves Z/Θ given the latent values as it is."""
        moved = scaling.atoms()[0][0] - self.scaling.atoms()[0][0] if scaling.free_atoms else 0.0
        return float(scaling.log_scale - self.scaling.log_scale - moved)


class CorrelatedMixing:
    """The nodes are values of the common part W₀; each reader integrates its own part out."""

    def __init__(
        self, scaling: CorrelatedGamma, varying: Sequence[Span], phases: int, fineness: float, step: float
    ) -> None:
        self.scaling = scaling
        shifts = [gamma_log_scale(scaling.total_shape(i)) for i in (0, 1)]
        lows = [low - 3 + shift for (low, _), shift in zip(varying, shifts, strict=True)]
        self._rules = [
            lay_rule(Gamma(shape), (low, math.inf), phases, 0.9 * fineness, DEPTH / 2)
            for shape, low in zip(scaling.values.values(), [min(lows), *lows], strict=True)
        ]
        common = self._rules[0]
        self.log_weights, self.counts = common.log_weights, np.zeros(len(common.nodes))
        self.readers = [
            _OwnPart(
                _clipped(np.logaddexp(common.nodes[:, None], own.nodes) - shift, span), own.log_weights, step
            )
            for own, shift, span in zip(self._rules[1:], shifts, varying, strict=True)
        ]

    def score(self, drifts: Sequence[float]) -> Array:
        """`drifts[i]` is the derivative of the log-likelihood by a shift of all of margin i's u."""
        coordinates, counts = self.scaling.coordinates(), self.all_counts(0)

        def change(nudge: Array) -> float:
            other = self.scaling.at(coordinates + nudge)
            shifts = [self.rate_shift(other, margin) for margin in (0, 1)]
            return float(counts @ self.log_probabilities(other) - np.dot(drifts, shifts))

        return np.array([change(nudge) - change(-nudge) for nudge in _NUDGE * np.eye(3)]) / (2 * _NUDGE)

    def all_counts(self, unseen: float) -> Array:
        return np.concatenate([self.counts, *(reader.counts for reader in self.readers)])

    def log_probabilities(self, scaling: CorrelatedGamma) -> Array:
        pairs = zip(scaling.values.values(), self._rules, strict=True)
        parts = [weigh(Gamma(shape), rule.nodes, rule.log_spacings).log_weights for shape, rule in pairs]
        return np.concatenate([logs - log_sum(logs) for logs in parts])

    def rate_shift(self, scaling: CorrelatedGamma, margin: int) -> float:
        return gamma_log_scale(scaling.total_shape(margin)) - gamma_log_scale(
            self.scaling.total_shape(margin)
        )


Mixing = SharedMixing | CorrelatedMixing


class _Shift:
    """Reads the table at each lattice point plus each node, interpolating its logs.

    `atom_score` is set to the derivative by the places of the first `moving` nodes.
    """

    def __init__(self, nodes: Array, step: float, moving: int) -> None:
        self.stencil = Stencil(nodes, step)
        self.atom_score = np.zeros(moving)
        self._rows = np.arange(len(nodes))

    def forward(self, table: Array) -> Array:
        return self._read(table, self.stencil.weights)

    def _read(self, table: Array, weights: Array) -> Array:
        count = weights.shape[1]
        interpolated = weights.T @ _windows(table, len(table) - POINTS + 1)
        windows = _windows(interpolated, len(table) - self.stencil.size + 1)
        return windows[self._rows[:count], self.stencil.index[0, :count]]

    def backward(self, table: Array, logs: Array, weights: Array) -> Array:
        if moving := len(self.atom_score):
            slopes = self._read(table, self.stencil.slope_weights()[:, :moving])
            self.atom_score += np.einsum("ij,ij->i", slopes, weights[:moving])
        placed = np.zeros((len(weights), len(table) - POINTS + 1))
        _windows(placed, weights.shape[1])[self._rows, self.stencil.index[0]] = weights
        return _overlap_add(self.stencil.weights @ placed)


class _OwnPart:
    """Averages the table itself over rows of nodes. `counts` is set to each column's expected count."""

    def __init__(self, nodes: Array, log_masses: Array, step: float) -> None:
        self.stencil = Stencil(nodes.ravel(), step)
        self._masses = np.exp(log_masses)
        self._projection = self.stencil.projection(self._masses)
        self.counts = np.zeros(len(log_masses))

    def _shifted(self, table: Array) -> Array:
        return _windows(np.exp(np.maximum(table, -300)), len(table) - self.stencil.size + 1).copy()

    def forward(self, table: Array) -> Array:
        # Where the kernel has all but vanished, the negative interpolation weights could win.
        shifted = self._shifted(table)
        return np.log(np.maximum(self._projection @ shifted, 1e-3 * (np.abs(self._projection) @ shifted)))

    def backward(self, table: Array, logs: Array, weights: Array) -> Array:
        per_value, rows = weights * np.exp(-logs), len(weights)
        by_projection = (per_value @ self._shifted(table).T).take(self.stencil.row_index(rows))
        self.counts += self._masses * (by_projection * self.stencil.weights.reshape(POINTS, rows, -1)).sum(
            axis=(0, 1)
        )
        return _overlap_add(per_value.T @ self._projection) * np.exp(np.maximum(table, -300))


def _clipped(nodes: Array, varying: Span) -> Array:
    return np.minimum(np.maximum(nodes, min(varying[0], 0) - _FLAT_BELOW), max(varying[1], 0) + _NIL_ABOVE)


def _windows(values: Array, width: int) -> Array:
    """A writable view of every run of `width` along the last axis of a contiguous array."""
    shape = (*values.shape[:-1], values.shape[-1] - width + 1, width)
    return np.ndarray(shape, float, values.data, 0, (*values.strides, values.itemsize))


def _overlap_add(rows: Array) -> Array:
    """Add up the rows, each moved one place further right: the transpose of `_windows`."""
    count, width = rows.shape
    return scatter(np.arange(count)[:, None] + np.arange(width), rows, count + width - 1)
