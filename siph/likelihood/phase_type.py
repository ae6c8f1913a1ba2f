"""The log-likelihood, its score and the E-step, in one pass forwards and one backwards."""

import math
from typing import NamedTuple

import numpy as np

from siph.arrays import Array
from siph.errors import OutOfRange
from siph.likelihood.chain import Chain, ChainGradient, Lattice
from siph.likelihood.layout import Block, Layout
from siph.likelihood.mixing import Mixing, Reader, mixing_for
from siph.likelihood.observations import Observations, Terms
from siph.likelihood.point import Margin, Point
from siph.likelihood.rows import Kernels, sum_rows
from siph.models.kernels import Kind
from siph.numerics.stencil import Stencil

_NUDGE = 1e-7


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
    """The likelihood of one model on one data set.

    Each step up in `resolution` halves the lattice step, and -1 is good enough to rank starts.
    """

    def __init__(self, observations: Observations, layout: Layout, resolution: int = 0) -> None:
        self.observations, self.layout, self.resolution = observations, layout, resolution
        self.per_octave = round((6 + 2 * (max(layout.phases) // 6)) * max(2.0**resolution, 2 / 3))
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
            MarginPass(self, *parts)
            for parts in zip(layout.blocks, point.margins, self.observations.margins, strict=True)
        ]
        mixing = None
        if layout.prototype.generalises is not None:
            varying, phases = [one.varying() for one in passes], sum(layout.phases)
            mixing = mixing_for(
                point.scaling, varying, phases, max(0.9 + 0.4 * self.resolution, 0.8), self.step
            )
        for index, one in enumerate(passes):
            one.forward(None if mixing is None else mixing.readers[index])
        sums = sum_rows([one.read() for one in passes], mixing)
        loglik, unseen = sums.loglik, sums.unseen
        loglik += self.observations.constant
        loglik += sum(float(one.terms.density_weights @ one.log_slope) for one in passes)

        gradient, information = np.zeros(len(x)), np.full(len(x), self.observations.total_weight / 8)
        if loglik <= to_beat:
            return Evaluation(x, point, loglik, gradient, information, [], None, unseen)
        chains = [
            (one.chain, one.backward(x, by_u, by_given, gradient, information))
            for one, by_u, by_given in zip(passes, sums.by_u, sums.by_given, strict=True)
        ]
        if mixing is not None:
            mixing.counts = sums.by_given[0].sum(axis=1)
            gradient[layout.scaling] += mixing.score([float(by_u.sum()) for by_u in sums.by_u])
        return Evaluation(x, point, loglik, gradient, information, chains, mixing, unseen)


class MarginPass:
    """One margin: times → u → log kernels given each node of the mixing, and back to its coordinates."""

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

    def varying(self) -> tuple[float, float]:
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

    def read(self) -> Kernels:
        return Kernels(self.terms, self.stencil, self.index, self.given)

    def backward(
        self, x: Array, by_u: Array, by_given: Array, gradient: Array, information: Array
    ) -> ChainGradient:
        block, chain, size = self._block, self.chain, self.stencil.size
        weights = []
        for slot, (table, part) in enumerate(zip(self._lattice.logs, self._parts, strict=True)):
            weight = by_given[:, slot * size : (slot + 1) * size]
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
            gradient[block.beta], information[block.beta] = by_u @ self.terms.covariates, total
        self._intensity_score(by_u, gradient, information)
        return by_chain

    def _intensity_score(self, by_u: Array, gradient: Array, information: Array) -> None:
        intensity, terms, block = self._margin.intensity, self.terms, self._block
        coordinates = intensity.coordinates()
        for index in range(len(coordinates)):
            nudged = coordinates.copy()
            nudged[index] += _NUDGE
            clock, log_slope = intensity.at(nudged).transform(terms.log_times)
            clock = (clock - self._clock) / _NUDGE
            change = clock[:-1] - clock[-1]
            score = by_u @ change + terms.density_weights @ (log_slope[:-1] - self.log_slope) / _NUDGE
            if block.tied:  # log η by the logit of α = η
                gradient[self._likelihood.layout.scaling] += score * (1 - intensity.values["eta"])
            else:
                gradient[block.intensity.start + index] = score
                information[block.intensity.start + index] += np.abs(terms.weights) @ change**2 / 2
