"""The `zeta` scaling."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import log_ndtr, zeta

from siph.arrays import Array
from siph.families import Parameter
from siph.numerics.compiling import compiled_as
from siph.scalings.base import PowerDecay, Scaling, Spread
from siph.scalings.none import NO_SCALING_NEEDED

# The infinite sum over k is split by a smooth step into a few atoms and an integral. The step is wide
# enough for the sum and the integral of what follows it to agree to rounding (Poisson's formula).
_STEP_AT = math.log(20)
_STEP_WIDTH = 0.13
_LOG_COUNTS = np.log(np.arange(1, 50))
_LOG_KEPT = log_ndtr((_STEP_AT - _LOG_COUNTS) / _STEP_WIDTH)


def _log_step_by_loops(z: Array) -> Array:
    logs = np.empty(len(z))
    for i in range(len(z)):
        logs[i] = math.log(max(math.erfc(-z[i] / math.sqrt(2)) / 2, 1e-300))
    return logs


@compiled_as(_log_step_by_loops)
def _log_step(z: Array) -> Array:
    return np.asarray(log_ndtr(np.clip(z, -1e100, 40)))


def _log_zeta_by_loops(s: float) -> float:
    """The Euler-Maclaurin formula, after 49 terms."""
    last, total = len(_LOG_COUNTS) + 1.0, 0.0
    for log_count in _LOG_COUNTS:
        total += math.exp(-s * log_count)
    bend = 1 - (s + 1) * (s + 2) / (60 * last**2) * (1 - (s + 3) * (s + 4) / (42 * last**2))
    return math.log(total + last**-s * (last / (s - 1) + 0.5 + s / (12 * last) * bend))


@compiled_as(_log_zeta_by_loops)
def _log_zeta(s: float) -> float:
    return math.log(zeta(s))


@dataclass(frozen=True)
class Zeta(Scaling):
    """1/Θ is a whole number k with probability k^-s / ζ(s), so L(u) = Σ k^-s exp(-u/k) / ζ(s).

    Args:
        s: The exponent s > 1. The tail of Z/Θ has index s - 1.
    """

    s: float = 3.0

    name = "zeta"
    label = "Zeta"
    story = "Time is stretched by a whole number with a power law, giving a tail of index s - 1."
    compiles = True
    formula = r"\frac{1}{\zeta(s)} \sum_{k \ge 1} k^{-s} e^{-u/k}"
    parameters = (
        Parameter(
            "s",
            "Exponent",
            s,
            typical=(1.2, 8),
            limits=(1.01, 40),
            starts=(1.7, 5),
            at_limits=("", NO_SCALING_NEEDED),
            lower=1,
        ),
    )

    @property
    def log_scale(self) -> float:
        return -0.7 / (self.s - 1)

    def atoms(self) -> tuple[Array, Array]:
        return -_LOG_COUNTS, _LOG_KEPT - self.s * _LOG_COUNTS - _log_zeta(self.s)

    def spread(self, depth: float) -> Spread:
        low, high = -_STEP_AT - depth / (self.s - 1), -_STEP_AT + 9 * _STEP_WIDTH
        return Spread(low, high, -_STEP_AT, self.s, 2 / _STEP_WIDTH**2, False)

    def log_density(self, v: Array) -> Array:
        step = _log_step((-v - _STEP_AT) / _STEP_WIDTH)
        return (self.s - 1) * v + step - _log_zeta(self.s)

    def sample_logs(self, size: int, rng: np.random.Generator) -> Array:
        # Rejection from a rounded Pareto law, in logs: NumPy's zipf stops at the largest 64-bit integer.
        power, logs = self.s - 1, np.empty(0)
        while len(logs) < size:
            proposed = rng.standard_exponential(2 * size) / power
            count = np.floor(np.exp(np.minimum(proposed, 40)))
            envelope = -count * np.expm1(-power * np.log1p(1 / count))
            accepted = rng.random(2 * size) * envelope <= 1 - 2**-power
            logs = np.concatenate([logs, np.where(proposed < 40, np.log(count), proposed)[accepted]])
        return -logs[:size]

    def decay(self) -> PowerDecay:
        return PowerDecay(self.s - 1, math.lgamma(self.s - 1) - _log_zeta(self.s), "(s-1)")

    def imitating(self, other: Scaling) -> Self | None:
        return type(self)(40.0) if other.name == "none" else None
