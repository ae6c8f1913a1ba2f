"""Phase-type kernels on a geometric lattice, and their derivatives.

The forward pass gets exp(Tx) at x = 2^(j/m) from a Poisson series while x is small and from one batched
squaring an octave after that. The backward pass runs the same steps in reverse. It yields the weighted
sum of Van Loan's integrals, which is both the E-step and the score.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from siph.arrays import Array
from siph.errors import OutOfRange
from siph.models.kernels import Kind

# Keeps every state reachable, so that removing the slowest decay cannot underflow the rest.
_LEAST_PROBABILITY = 1e-100
_LEAST_CDF = 1e-14


class ChainGradient(NamedTuple):
    """Derivatives of the log-likelihood with T, the exit rates, π and the closing vector e all free.

    `complemented` is the total weight of terms that were computed as 1 - S.
    """

    T: Array
    exit_rates: Array
    pi: Array
    closing: Array
    complemented: float


class Chain:
    """A phase-type law given by `log_rates` (p,) and `moves` (p + 1, p + 1), laid out as `Structure.mask`."""

    def __init__(self, log_rates: Array, moves: Array, floor: Array, cyclic: bool) -> None:
        self.phases = phases = len(log_rates)
        self.rates = np.exp(log_rates)
        self.moves = moves = moves + floor
        flows = self.rates[:, None] * moves[:phases]
        self.pi, self.exit_rates = moves[phases, :phases], flows[:, phases]
        self.T = flows[:, :phases] - self.rates * _identity(phases)
        self.cyclic = cyclic
        self.fastest = float(self.rates.max())
        self.slowest = float(-np.linalg.eigvals(self.T).real.max() if cyclic else self.rates.min())
        if cyclic and self.slowest < 1e-9 * self.fastest:
            raise OutOfRange  # squaring would lose the slow decay, and only a triangular T can restore it

    @staticmethod
    def floor_for(mask: np.ndarray) -> Array:
        return _LEAST_PROBABILITY * mask

    def move_gradient(self, gradient: ChainGradient) -> Array:
        """The derivative by `moves`. Times `moves`, it is the expected number of each move."""
        phases = self.phases
        result = np.zeros((phases + 1, phases + 1))
        result[:phases, :phases], result[:phases, phases] = gradient.T, gradient.exit_rates
        result[:phases] *= self.rates[:, None]
        result[phases, :phases] = gradient.pi
        return result


class Lattice:
    """`logs[i]` is the log of `kinds[i]` of log Z at (first + arange(size)) · log 2 / `per_octave`.

    Beyond slowest rate · x = `horizon` only the slowest decay is continued, without derivatives.
    """

    def __init__(
        self, chain: Chain, kinds: Sequence[Kind], per_octave: int, first: int, size: int, horizon: float
    ) -> None:
        self._chain, self._kinds = chain, kinds
        phases = chain.phases
        top = math.ceil(math.log2(chain.fastest))
        self._rate = rate = 2.0**top
        # Positions count from rate · x = 1: the series serves up to 0, and squarings after it.
        begin = first + top * per_octave
        octaves = min(
            math.ceil((begin + size - 1) / per_octave), math.ceil(math.log2(horizon * rate / chain.slowest))
        )
        self._octaves = octaves = max(octaves, 0)
        early = max(1 - begin, per_octave)
        terms = 17 if phases <= 4 and not chain.cyclic else 33 if phases <= 20 else 65
        self._poisson = _poisson(per_octave, terms, 1 << early.bit_length())[-early:]
        self._powers = powers = _matrix_powers(chain.T / rate + _identity(phases), terms)

        x = np.exp2(np.arange(1 - per_octave, octaves * per_octave + 1) / per_octave - top)
        # The stack holds exp((T + slowest · I) x), which neither overflows nor underflows.
        self._base = self._poisson[-per_octave:] * np.exp(chain.slowest * x[:per_octave, None])
        stack = np.empty((octaves + 1, per_octave, phases, phases))
        self._flat = flat = stack.reshape(-1, phases * phases)
        np.dot(self._base, powers.reshape(terms, -1), out=flat[:per_octave])
        self._levels = levels = list(stack)
        if chain.cyclic or chain.fastest < 1e5 * chain.slowest:
            for level, following in pairwise(levels):
                np.matmul(level, level, out=following)
        else:
            # Rounding in a slow diagonal would double with each squaring, and the optimiser would exploit it.
            exact = np.exp(x[:, None] * (chain.slowest - chain.rates)).reshape(
                octaves + 1, per_octave, phases
            )
            diagonals = flat[:, :: phases + 1].reshape(exact.shape)
            for octave in range(octaves):
                np.matmul(levels[octave], levels[octave], out=levels[octave + 1])
                diagonals[octave + 1] = exact[octave + 1]

        self._ends = np.ones((2, phases))
        self._ends[0] = chain.exit_rates
        self._readers = (chain.pi[:, None] * self._ends[:, None, :]).reshape(2, -1)
        series = (self._readers @ powers.reshape(terms, -1).T) @ self._poisson.T
        values = np.concatenate([series, self._readers @ flat[per_octave:].T], axis=1)
        self._values = np.maximum(values, 1e-300, out=values)
        self._offset = offset = begin - 1 + early
        self._known = known = max(0, min(size, values.shape[1] - offset))
        t = np.arange(first, first + size) * (math.log(2) / per_octave)
        logs = np.empty((2, size))
        np.log(values[:, offset : offset + known], out=logs[:, :known])
        if known < size:
            logs[:, known:] = np.log(values[:, -1:])
        squared = max(0, early - offset)
        logs[:, squared:] -= chain.slowest * np.exp(np.minimum(t[squared:], 400))
        logs[0] += t
        self.logs = [logs[kind] for kind in kinds if kind != Kind.CDF]
        if Kind.CDF in kinds:
            self._cdf = np.maximum(-np.expm1(logs[1]), _LEAST_CDF)
            self.logs.append(np.log(self._cdf))

    def backward(self, weights: Sequence[Array]) -> ChainGradient:
        """The gradient of Σ weights · logs."""
        chain, powers, early = self._chain, self._powers, len(self._poisson)
        phases, per_octave = chain.phases, len(self._base)
        seeds = np.zeros(self._values.shape)
        window, complemented = seeds[:, self._offset : self._offset + self._known], 0.0
        for kind, weight in zip(self._kinds, weights, strict=True):
            if kind == Kind.CDF:
                per_mass = np.where(self._cdf > _LEAST_CDF, weight / self._cdf, 0)
                window[1] -= (per_mass * (1 - self._cdf))[: self._known]
                complemented = float(per_mass[: self._known].sum())
            else:
                window[kind] += weight[: self._known]
        seeds /= self._values
        by_term, by_level = seeds[:, :early] @ self._poisson, seeds[:, early:]
        sums = by_term @ powers.reshape(len(powers), -1) + by_level @ self._flat[per_octave:]
        sums = sums.reshape(2, phases, phases)

        # The adjoints are kept transposed, so that no product needs a transpose.
        readers = (self._ends[:, :, None] * chain.pi).reshape(2, -1)
        adjoint = np.zeros(self._flat.shape)
        np.dot(by_level.T, readers, out=adjoint[per_octave:])
        adjoints = list(adjoint.reshape(-1, per_octave, phases, phases))
        for octave in range(self._octaves - 1, -1, -1):
            level, above, below = self._levels[octave], adjoints[octave + 1], adjoints[octave]
            below += level @ above
            below += above @ level
        by_power = (by_term.T @ readers + self._base.T @ adjoint[:per_octave]).reshape(powers.shape)
        exits, closing = chain.pi @ sums
        by_pi = sums[0] @ chain.exit_rates + sums[1].sum(axis=1)
        return ChainGradient(
            _power_adjoint(powers, by_power).T / self._rate, exits, by_pi, closing, complemented
        )


@lru_cache(maxsize=64)
def _identity(size: int) -> Array:
    return np.eye(size)


@lru_cache(maxsize=32)
def _poisson(per_octave: int, terms: int, count: int) -> Array:
    """Poisson probabilities, shape (count, terms), for the `count` lattice means up to 1."""
    log_mean = np.arange(1 - count, 1)[:, None] * (math.log(2) / per_octave)
    logs = log_mean * np.arange(terms) - gammaln(np.arange(1, terms + 1)) - np.exp(log_mean)
    return np.where(logs > -650, np.exp(logs), 0.0)


def _matrix_powers(matrix: Array, terms: int) -> Array:
    """Powers 0 to `terms` - 1, which is a power of 2, by doubling."""
    size = len(matrix)
    powers = np.empty((terms, size, size))
    powers[0], powers[1] = _identity(size), matrix
    rows, known = powers.reshape(-1, size), 1
    while known < terms - 1:
        np.dot(
            rows[size : (known + 1) * size],
            powers[known],
            out=rows[(known + 1) * size : (2 * known + 1) * size],
        )
        known *= 2
    return powers


def _power_adjoint(powers: Array, adjoints: Array) -> Array:
    """Reverse `_matrix_powers`: from the transposed adjoints of all powers to that of the matrix."""
    known = (len(powers) - 1) // 2
    while known:
        upper = adjoints[known + 1 : 2 * known + 1]
        adjoints[known] += (upper @ powers[1 : known + 1]).sum(axis=0)
        adjoints[1 : known + 1] += powers[known] @ upper
        known //= 2
    return adjoints[1]
