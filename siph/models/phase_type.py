"""Phase-type laws: the time until a finite Markov chain is absorbed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag
from scipy.sparse.csgraph import connected_components

from siph.arrays import Array, Indices, Mask, as_floats, frozen
from siph.caching import cached_property
from siph.errors import ModelError
from siph.models.kernels import Kind, log_kernels
from siph.models.structures import STRUCTURES as STRUCTURES
from siph.numerics.quadrature import fan, log_integral
from siph.numerics.table import Table

MAX_PHASES = 30
_MOST_SPREAD = 1e200


class ExponentialTail(NamedTuple):
    """S(x) ~ exp(log_constant) · x^(multiplicity - 1) · exp(-rate · x)."""

    rate: float
    multiplicity: int
    log_constant: float


@dataclass(frozen=True, eq=False, init=False)
class PhaseType:
    """PH(π, T), the time until a Markov chain is absorbed: S(z) = π exp(Tz) e.

    Args:
        pi: The initial probabilities, shape (p,).
        T: The sub-intensity matrix, shape (p, p). `exit_rates` is -T e.

    Examples:
        >>> PhaseType([1, 0], [[-3, 2], [0, -1]]).exit_rates
        array([1., 1.])
        >>> unit = PhaseType([1], [[-1]])
        >>> [float(law.laplace(2).round(4)) for law in (unit + unit, unit.minimum(unit), unit.maximum(unit))]
        [0.1111, 0.5, 0.1667]
    """

    pi: Array
    T: Array
    exit_rates: Array

    def __init__(self, pi: ArrayLike, T: Sequence[Sequence[float]] | Array) -> None:
        start, matrix = as_floats(pi, "pi", ModelError), as_floats(T, "T", ModelError)
        _check_initial(start, matrix)
        for name, values in (("pi", start), ("T", matrix), ("exit_rates", _checked_exit_rates(matrix))):
            object.__setattr__(self, name, frozen(values))

    def __reduce__(self) -> tuple[object, ...]:
        return PhaseType, (self.pi, self.T)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PhaseType) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __repr__(self) -> str:
        return f"PhaseType(pi={self.pi.tolist()}, T={self.T.tolist()})"

    def __add__(self, other: PhaseType) -> PhaseType:
        """The sum of two independent times: one chain, and then the other."""
        if not isinstance(other, PhaseType):
            return NotImplemented
        between = np.outer(self.exit_rates, other.pi)
        T = np.block([[self.T, between], [0 * between.T, other.T]])
        return PhaseType(np.append(self.pi, np.zeros(other.phases)), T)

    def minimum(self, other: PhaseType) -> PhaseType:
        """The first of two independent times. Its phases are the pairs of theirs."""
        return PhaseType(np.kron(self.pi, _checked(other).pi), self._together(other))

    def maximum(self, other: PhaseType) -> PhaseType:
        """The last of two independent times. Its phases are the pairs of theirs, then each one's own."""
        p, q = self.phases, _checked(other).phases
        T = block_diag(self._together(other), self.T, other.T)
        T[: p * q, p * q : p * q + p] = np.kron(np.eye(p), other.exit_rates[:, None])
        T[: p * q, p * q + p :] = np.kron(self.exit_rates[:, None], np.eye(q))
        return PhaseType(np.append(np.kron(self.pi, other.pi), np.zeros(p + q)), T)

    def laplace(self, s: ArrayLike) -> Array:
        """The Laplace transform E[exp(-sZ)] = π (sI - T)⁻¹ t. For s ≤ -(the tail's rate) it is ∞."""
        pi, T, exits = self._normalised
        values = as_floats(s, "s", ModelError) / math.exp(self.log_fastest)
        finite = np.isfinite(values) & (values > -min(rate for _, rate in self._classes))
        matrices = np.where(finite, values, 0)[..., None, None] * np.eye(len(pi)) - T
        found = np.linalg.solve(matrices, exits[:, None])[..., 0] @ pi
        return np.select([finite, values > 0, values < 0], [found, 0.0, np.inf], np.nan)[()]

    def _together(self, other: PhaseType) -> Array:
        """The Kronecker sum of the two matrices: both chains run at once."""
        return np.kron(self.T, np.eye(other.phases)) + np.kron(np.eye(self.phases), other.T)

    @property
    def _key(self) -> tuple[float, ...]:
        return (*self.pi, *self.T.flat)

    @property
    def phases(self) -> int:
        """The number of transient states, p."""
        return len(self.pi)

    @cached_property
    def reachable(self) -> Mask:
        """The states that the chain can visit."""
        return _closure(self.T > 0, self.pi > 0)

    @cached_property
    def log_fastest(self) -> float:
        """The log of the largest rate of a reachable state."""
        return math.log(-np.diag(self.T)[self.reachable].min())

    @property
    def log_slowest(self) -> float:
        """The log of the rate at which the tail decays."""
        return math.log(min(rate for _, rate in self._classes)) + self.log_fastest

    def log_kernel(self, kind: Kind, t: Array) -> Array:
        """The log of the density, survival or distribution function of log Z at `t`."""
        return self._table(np.clip(t + self.log_fastest, -1e280, 700), kind)

    def landmarks(self) -> Array:
        """Values of log Z that mark every scale on which its law changes."""
        first, last = -self.log_fastest, math.log(self.phases) - self.log_slowest
        outwards = 2 * 3.0 ** np.arange(19)
        inner = np.linspace(first, last, int((last - first) / 2.5) + 2)
        return np.concatenate([first - outwards, inner, last + outwards[:7]])

    def log_moment(self, order: float) -> float:
        """log E[Z^order] for any order above 0."""
        peak = math.log(order + 1) - self.log_slowest + fan(1 / math.sqrt(order + 1), 3)
        edges = np.concatenate([self.landmarks(), peak])[None]
        return float(log_integral(lambda _, t: order * t + self.log_kernel(Kind.DENSITY, t), edges)[0])

    def exponential_tail(self) -> ExponentialTail:
        """The leading term of the survival function.

        It is the highest pole of π(sI - T)⁻¹e at s = -λ. Each communicating class passes its leading
        Laurent coefficient downstream, and each class that decays at λ raises the order by one.
        """
        pi, T, _ = self._normalised
        slowest = min(rate for _, rate in self._classes)
        orders, leading = np.zeros(len(pi), int), np.zeros(len(pi))
        for states, rate in self._classes:
            feeding = (leading > 0) & (T[:, states] > 0).any(axis=1)
            order = orders[feeding].max(initial=0)
            inflow = np.where(orders == order, leading, 0) @ T[:, states] + (pi[states] if order == 0 else 0)
            block = T[np.ix_(states, states)]
            if rate <= slowest * (1 + 1e-10):
                left, right = _perron_vector(block.T), _perron_vector(block)
                orders[states], leading[states] = order + 1, (inflow @ right) / (left @ right) * left
            else:
                orders[states] = order
                leading[states] = np.linalg.solve(-block.T - slowest * np.eye(len(states)), inflow)
        multiplicity = int(orders.max())
        constant = max(leading[orders == multiplicity].sum(), 1e-308)
        log_constant = math.log(constant) - math.lgamma(multiplicity) + (multiplicity - 1) * self.log_fastest
        return ExponentialTail(math.exp(self.log_slowest), multiplicity, log_constant)

    def sample(self, size: int, rng: np.random.Generator) -> Array:
        """Draw Z by running the chain."""
        rates = -np.diag(self.T)
        moves = np.column_stack([self.T + np.diag(rates), self.exit_rates]) / rates[:, None]
        thresholds = np.cumsum(moves, axis=1)[:, :-1]
        total, running = np.zeros(size), np.arange(size)
        state = rng.choice(self.phases, size, p=self.pi / self.pi.sum())
        for _ in range(20 * self.phases + 100):
            if not running.size:
                return total
            total[running] += rng.standard_exponential(running.size) / rates[state]
            state = (rng.random(running.size)[:, None] >= thresholds[state]).sum(axis=1)
            running, state = running[state < self.phases], state[state < self.phases]
        # A fast cycle with a slow leak would jump for ever: draw the remaining time by inversion.
        for start in np.unique(state):
            rows = running[state == start]
            total[rows] += PhaseType(np.eye(self.phases)[start], self.T)._invert(rng.random(rows.size))
        return total

    def _invert(self, survival: Array) -> Array:
        low = np.full(survival.shape, -self.log_fastest - 40)
        high, target = np.full(survival.shape, 7 - self.log_slowest), np.log1p(-survival)
        for _ in range(55):
            middle = (low + high) / 2
            above = self.log_kernel(Kind.SURVIVAL, middle) > target
            low, high = np.where(above, middle, low), np.where(above, high, middle)
        return np.exp(low)

    @cached_property
    def _normalised(self) -> tuple[Array, Array, Array]:
        """π, T and the exit rates of the reachable states, with the largest rate 1."""
        keep = self.reachable
        fastest = -np.diag(self.T)[keep].min()
        return (
            self.pi[keep] / self.pi.sum(),
            self.T[np.ix_(keep, keep)] / fastest,
            self.exit_rates[keep] / fastest,
        )

    @cached_property
    def _classes(self) -> list[tuple[Indices, float]]:
        """The communicating classes of the normalised chain, upstream first, each with its rate of decay."""
        _, T, _ = self._normalised
        count, labels = connected_components(T > 0, connection="strong")
        groups = [np.flatnonzero(labels == label) for label in range(count)]
        groups.sort(key=lambda states: -_closure(T > 0, labels == labels[states[0]]).sum())
        return [(states, _decay_rate(T[np.ix_(states, states)])) for states in groups]

    @cached_property
    def _table(self) -> Table:
        slowest = min(rate for _, rate in self._classes)
        return Table(partial(log_kernels, *self._normalised, slowest), 3, 1e-10)


def _checked(other: object) -> PhaseType:
    if not isinstance(other, PhaseType):
        raise ModelError(
            f"{other!r:.60} is not a PhaseType. For other distributions, use siph.models.Minimum."
        )
    return other


def _decay_rate(block: Array) -> float:
    # Through the inverse, whose largest eigenvalue keeps its relative accuracy.
    return float(1 / np.linalg.eigvals(np.linalg.inv(-block)).real.max())


def _perron_vector(block: Array) -> Array:
    values, vectors = np.linalg.eig(np.linalg.inv(-block))
    return np.abs(vectors[:, values.real.argmax()])


def _closure(links: Mask, states: Mask) -> Mask:
    for _ in range(len(states)):
        states = states | (states @ links)
    return states


def _check_initial(pi: Array, T: Array) -> None:
    if pi.ndim != 1 or not pi.size or T.shape != (pi.size, pi.size):
        raise ModelError(
            f"pi has shape {pi.shape} and T has shape {T.shape}. Use (p,) and (p, p) for p phases."
        )
    if pi.size > MAX_PHASES:
        raise ModelError(f"There are {pi.size} phases. Use at most {MAX_PHASES}.")
    if not (np.isfinite(pi).all() and np.isfinite(T).all()):
        raise ModelError("pi or T has a missing or infinite entry. Fill in every entry with a finite number.")
    if pi.min() < 0:
        raise ModelError(f"Entry {pi.argmin() + 1} of pi is {pi.min():g}. Probabilities cannot be negative.")
    if abs(pi.sum() - 1) > 1e-9:
        raise ModelError(
            f"pi adds up to {pi.sum():.10g}. Make it add up to 1, for instance by dividing by that."
        )


def _checked_exit_rates(T: Array) -> Array:
    rates = -np.diag(T)
    if rates.min() <= 0:
        row = rates.argmin()
        raise ModelError(f"The diagonal of T is {T[row, row]:g} in row {row + 1}. Make it negative.")
    jumps = T + np.diag(rates)
    if jumps.min() < 0:
        row, column = np.unravel_index(jumps.argmin(), T.shape)
        raise ModelError(
            f"T is {T[row, column]:g} in row {row + 1}, column {column + 1}. "
            "Off the diagonal are rates of jumps: use 0 or more."
        )
    if rates.max() / _MOST_SPREAD > rates.min():
        raise ModelError(f"The rates in T differ by a factor above {_MOST_SPREAD:g}. Bring them closer.")
    exits = -np.array([math.fsum(row) for row in T])
    if (exits < -1e-12 * rates).any():
        row = (exits / rates).argmin()
        raise ModelError(
            f"Row {row + 1} of T adds up to {-exits[row]:g}. A row must add up to 0 or less: "
            f"lower its diagonal to {-jumps[row].sum():g} or below."
        )
    exits[exits < 1e-15 * rates] = 0  # rounding of a row meant to add up to 0
    if not (leaves := _closure(jumps.T > 0, exits > 0)).all():
        raise ModelError(
            f"From phase {leaves.argmin() + 1} the chain is never absorbed. "
            "Make a row that it can reach add up to less than 0."
        )
    return exits
