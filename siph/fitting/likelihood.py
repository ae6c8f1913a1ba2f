"""The log-likelihood, its score and the E-step, in one pass forwards and one backwards."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from siph.arrays import Array
from siph.errors import OutOfRange
from siph.fitting.chain import Chain, ChainGradient, Lattice
from siph.fitting.layout import Block, Layout
from siph.fitting.mixing import DEPTH, Mixing, Reader, mixing_for
from siph.fitting.observations import Observations, Terms
from siph.fitting.point import Margin, Point
from siph.models.kernels import Kind
from siph.numerics.logs import log1mexp
from siph.numerics.stencil import POINTS, Stencil, scatter

_NUDGE = 1e-7
_JOINT_ROWS = 1024


class Evaluation(NamedTuple):
    """The log-likelihood at `x`, with what the solvers need.

    Attributes:
        information: A rough diagonal of the complete-data information, to scale a first step.
        unseen: Σ weight / S(entry): the rows that entered, and those expected to have ended before entry.
    """

    x: Array
    point: Point
    loglik: float
    gradient: Array
    information: Array
    chains: list[tuple[Chain, ChainGradient]]
    mixing: Mixing | None
    unseen: float


class Likelihood:
    """The likelihood of one model on one data set. Each step up in `resolution` halves the lattice step."""

    def __init__(self, observations: Observations, layout: Layout, resolution: int = 0) -> None:
        self.observations, self.layout, self.resolution = observations, layout, resolution
        self.per_octave = (6 + 2 * (max(layout.spec.phases) // 6)) * 2**resolution
        self.step = math.log(2) / self.per_octave

    def __call__(self, x: Array, to_beat: float = -math.inf) -> Evaluation | None:
        """Evaluate at `x`, or return None where the result could not be trusted.

        If the log-likelihood is not above `to_beat`, the backward pass is saved and the gradient is 0.
        """
        try:
            with np.errstate(all="ignore"):
                evaluation = self._evaluate(x, to_beat)
        except (OutOfRange, np.linalg.LinAlgError):
            return None
        return evaluation if math.isfinite(evaluation.loglik + evaluation.gradient.sum()) else None

    def _evaluate(self, x: Array, to_beat: float) -> Evaluation:
        layout, point = self.layout, self.layout.unpack(x)
        passes = [
            _MarginPass(self, *parts)
            for parts in zip(layout.blocks, point.margins, self.observations.margins, strict=True)
        ]
        mixing = None
        if layout.spec.scaling != "none":
            busy, phases = [one.busy() for one in passes], sum(layout.spec.phases)
            mixing = mixing_for(point.scaling, busy, phases, 0.9 + 0.4 * self.resolution, self.step)
        for index, one in enumerate(passes):
            one.forward(None if mixing is None else mixing.readers[index])
        unseen = 0.0
        if len(passes) == 1:
            loglik, unseen = _single(passes[0], mixing)
        else:
            loglik = _joint(passes, mixing)
        loglik += self.observations.constant
        loglik += sum(float(one.terms.density_weights @ one.log_slope) for one in passes)

        gradient, information = np.zeros(len(x)), np.full(len(x), self.observations.total_weight / 8)
        if loglik <= to_beat:
            return Evaluation(x, point, loglik, gradient, information, [], None, unseen)
        chains = [(one.chain, one.backward(x, gradient, information)) for one in passes]
        if mixing is not None:
            gradient[layout.scaling] += mixing.score([float(one.by_u.sum()) for one in passes])
        return Evaluation(x, point, loglik, gradient, information, chains, mixing, unseen)


class _MarginPass:
    """One margin: times → u → log kernels given each node of the mixing, and back to its coordinates."""

    by_u: Array  # the derivatives by u and by `given`, which `_single` or `_joint` sets
    by_given: Array

    def __init__(self, likelihood: Likelihood, block: Block, margin: Margin, terms: Terms) -> None:
        self._likelihood, self._block, self._margin, self.terms = likelihood, block, margin, terms
        self.chain = Chain(margin.log_rates, margin.moves, block.floor, likelihood.layout.cyclic)
        self._clock, log_slope = margin.intensity.transform(terms.log_times)
        self.log_slope = log_slope[:-1]
        u = self._clock[:-1] - self._clock[-1]
        if margin.beta.size:
            u += terms.covariates @ margin.beta
        if Kind.SURVIVAL in terms.kinds:
            np.maximum(u, u[terms.informative].min() - 25, out=u)  # S is 1 there, and the lattice stays short
        self._lowest, self._highest = float(u.min()), float(u.max())
        if not self._highest - self._lowest < 2 * likelihood.layout.stretch:
            raise OutOfRange
        self.stencil = Stencil(u, likelihood.step)
        self.index = (
            self.stencil.index + terms.slot * self.stencil.size
            if len(terms.kinds) > 1
            else self.stencil.index
        )

    def busy(self) -> tuple[float, float]:
        return -self._highest - math.log(self.chain.fastest), -self._lowest - math.log(self.chain.slowest)

    def forward(self, reader: Reader | None) -> None:
        """Set `given`, shape (nodes, kinds · lattice points)."""
        self._reader = reader
        first, size, horizon = self.stencil.first, self.stencil.size, 1e9
        if reader is not None:
            first, size, horizon = first + reader.stencil.first, size + reader.stencil.size - 1, 2e4
        elif self._highest + math.log(self.chain.slowest) > math.log(horizon) - 1:
            raise OutOfRange
        self._lattice = Lattice(
            self.chain, self.terms.kinds, self._likelihood.per_octave, first, size, horizon
        )
        self._parts = [
            table[None] if reader is None else reader.forward(table) for table in self._lattice.logs
        ]
        self.given = np.concatenate(self._parts, axis=1)

    def backward(self, x: Array, gradient: Array, information: Array) -> ChainGradient:
        block, chain, size = self._block, self.chain, self.stencil.size
        weights = []
        for slot, (table, part) in enumerate(zip(self._lattice.logs, self._parts, strict=True)):
            weight = self.by_given[:, slot * size : (slot + 1) * size]
            weights.append(weight[0] if self._reader is None else self._reader.backward(table, part, weight))
        by_chain = self._lattice.backward(weights)

        by_moves = chain.move_gradient(by_chain)
        visits = (by_moves * chain.moves).sum(axis=1)
        gradient[block.rates] = visits[:-1] - chain.rates * by_chain.T.diagonal()
        amplitudes = Layout.amplitudes(block, x)
        norms = (amplitudes**2).sum(axis=1)[:, None]
        gradient[block.amplitudes] = (2 * amplitudes / norms * (by_moves - visits[:, None]))[block.free]
        total = self._likelihood.observations.total_weight
        visits = np.abs(visits) + 1e-3 * total + (total / 4 if not self.terms.only_right_censored else 0)
        information[block.rates] = visits[:-1]
        information[block.amplitudes] = (block.free * (4 * visits[:, None] / norms))[block.free]
        if self._margin.beta.size:
            gradient[block.beta], information[block.beta] = self.by_u @ self.terms.covariates, total
        self._intensity_score(gradient, information)
        return by_chain

    def _intensity_score(self, gradient: Array, information: Array) -> None:
        intensity, terms, block = self._margin.intensity, self.terms, self._block
        coordinates = intensity.coordinates()
        for index in range(len(coordinates)):
            nudged = coordinates.copy()
            nudged[index] += _NUDGE
            clock, log_slope = intensity.at(nudged).transform(terms.log_times)
            clock = (clock - self._clock) / _NUDGE
            change = clock[:-1] - clock[-1]
            score = self.by_u @ change + terms.density_weights @ (log_slope[:-1] - self.log_slope) / _NUDGE
            if block.tied:  # log η by the logit of α = η
                gradient[self._likelihood.layout.scaling] += score * (1 - intensity.values["eta"])
            else:
                gradient[block.intensity.start + index] = score
                information[block.intensity.start + index] += np.abs(terms.weights) @ change**2 / 2


def _single(margin: _MarginPass, mixing: Mixing | None) -> tuple[float, float]:
    """One lifetime: mix on the lattice, then interpolate. Only this step sees the number of rows."""
    terms, stencil = margin.terms, margin.stencil
    table = margin.given[0]
    if mixing is not None:
        shares = margin.given + mixing.log_weights[:, None]
        table, totals = _normalise(shares, axis=0)
    around = table.take(margin.index)
    logs = np.einsum("ij,ij->j", around, stencil.weights)
    weights, singles = terms.weights, len(logs) - 2 * terms.pairs
    loglik = weights[:singles] @ logs[:singles]
    if terms.pairs:
        (larger, smaller), counts = logs[singles:].reshape(2, -1), weights[-terms.pairs :]
        share = log1mexp(np.minimum(smaller - larger, -1e-15))
        loglik += counts @ (larger + share)
        by_larger = counts * np.exp(-share)
        weights = np.concatenate([weights[:singles], by_larger, counts - by_larger])
    unseen = 0.0
    if terms.entries.size:
        entered = logs[terms.entries]
        if entered.min() < (-3e3 if mixing is None else 25 - DEPTH):
            raise OutOfRange  # a ratio of such small probabilities is beyond the rule's depth
        unseen = float(-weights[terms.entries] @ np.exp(-entered))

    margin.by_u = weights * np.einsum("ij,ij->j", around, stencil.slope_weights())
    by_table = scatter(margin.index, stencil.weights * weights, len(table))
    if mixing is None:
        margin.by_given = by_table[None]
    else:
        margin.by_given = np.multiply(shares, by_table / totals, out=shares)
        mixing.counts = shares.sum(axis=1)
    return float(loglik), unseen


def _joint(margins: list[_MarginPass], mixing: Mixing | None) -> float:
    """Several lifetimes: interpolate each given the nodes, multiply, then mix, a batch of rows at a time."""
    weights, loglik = margins[0].terms.weights, 0.0
    tables = [np.ascontiguousarray(margin.given.T) for margin in margins]
    slopes = [margin.stencil.slope_weights() for margin in margins]
    for margin, table in zip(margins, tables, strict=True):
        margin.by_u, margin.by_given = np.empty(len(weights)), np.zeros(table.shape).T
    for start in range(0, len(weights), _JOINT_ROWS):
        rows = slice(start, start + _JOINT_ROWS)
        matrices = [_sparse(margin, margin.stencil.weights, rows) for margin in margins]
        shares = matrices[0] @ tables[0]
        for matrix, table in zip(matrices[1:], tables[1:], strict=True):
            shares += matrix @ table
        if mixing is not None:
            shares += mixing.log_weights
        logs, totals = _normalise(shares, axis=1)
        loglik += float(weights[rows] @ logs)
        shares *= (weights[rows] / totals)[:, None]
        for margin, matrix, table, slope in zip(margins, matrices, tables, slopes, strict=True):
            margin.by_given += (matrix.T @ shares).T
            margin.by_u[rows] = np.einsum("ij,ij->i", _sparse(margin, slope, rows) @ table, shares)
        if mixing is not None:
            mixing.counts += shares.sum(axis=0)
    return loglik


def _sparse(margin: _MarginPass, weights: Array, rows: slice) -> csr_array:
    index = margin.index[:, rows].T
    starts = np.arange(len(index) + 1) * POINTS
    return csr_array(
        (weights[:, rows].T.ravel(), index.ravel(), starts), shape=(len(index), margin.given.shape[1])
    )


def _normalise(logs: Array, axis: int) -> tuple[Array, Array]:
    """Turn `logs` into shares of their largest, in place; return the log sums and the sums of the shares."""
    peak = logs.max(axis=axis, keepdims=True)
    logs -= peak
    np.maximum(logs, -200, out=logs)  # subnormal numbers are slow
    totals = np.exp(logs, out=logs).sum(axis=axis)
    return peak.squeeze(axis) + np.log(totals), totals
