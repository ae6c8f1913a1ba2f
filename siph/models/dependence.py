"""Kendall's tau and the upper tail dependence of a pair. Neither depends on the intensities."""

import math

import numpy as np
from scipy.linalg import matmul_toeplitz

from siph.arrays import Array, Indices
from siph.errors import ModelError, OutOfRange
from siph.models.kernels import Kind
from siph.models.phase_type import PhaseType
from siph.numerics.quadrature import fan, log_integral
from siph.numerics.stencil import Stencil
from siph.scalings import JointScaling, Scaling
from siph.scalings.base import PowerDecay
from siph.scalings.correlated_gamma import PairScaling
from siph.scalings.rule import Rule, lay_rule, step_for

_DEPTH = 22.0


def upper_tail_dependence(scaling: JointScaling, first: PhaseType, second: PhaseType) -> float:
    """E[min(Z₁^a / E Z₁^a, Z₂^a / E Z₂^a)] under a shared scaling with power decay a, and 0 otherwise."""
    if scaling.cure_fraction:
        return 1.0
    if not isinstance(scaling, Scaling) or not isinstance(decay := scaling.decay(), PowerDecay):
        return 0.0
    power = decay.power
    pairs = [(law, law.log_moment(power) / power) for law in (first, second)]

    def log_integrand(_: Indices, t: Array) -> Array:
        return power * t + sum(law.log_kernel(Kind.SURVIVAL, t + shift) for law, shift in pairs)

    edges = np.concatenate([fan(0.1, 5), *(law.landmarks() - shift for law, shift in pairs)])
    return min(1.0, power * math.exp(log_integral(log_integrand, edges[None])[0]))


def kendall_tau(scaling: JointScaling, first: PhaseType, second: PhaseType) -> float:
    """E[B₁(V₁ - V₁') B₂(V₂ - V₂')], where Bᵢ(δ) = E sign(δ + log Zᵢ' - log Zᵢ) and V = log Θ."""
    step = step_for(2 * max(first.phases, second.phases)) / 3
    signs = [_ExpectedSign(law, step) for law in (first, second)]
    if not isinstance(scaling, Scaling):
        return _correlated_tau(scaling, signs, step)
    # Only pairs of nodes that lie close together fall short of concordance, so sum that shortfall.
    rule = _even_rule(scaling, first.phases + second.phases)
    order = np.argsort(rule.nodes)[1 if scaling.cure_fraction else 0 :]
    nodes, weights = rule.nodes[order], np.exp(rule.log_weights[order])
    reach, shortfall = max(sign.reach for sign in signs), scaling.cure_fraction**2
    for start in range(0, len(nodes), 256):
        rows = slice(start, start + 256)
        near = slice(*np.searchsorted(nodes, [nodes[rows][0] - reach, nodes[rows][-1] + reach]))
        gaps = nodes[rows, None] - nodes[near]
        shortfall += float(weights[rows] @ (1 - signs[0](gaps) * signs[1](gaps)) @ weights[near])
    return max(0.0, 1 - shortfall)


class _ExpectedSign:
    def __init__(self, law: PhaseType, step: float) -> None:
        from scipy.interpolate import CubicSpline  # slow to import, and needed only here

        step /= 4
        t = np.arange(-law.log_fastest - _DEPTH, math.log(law.phases + 40) - law.log_slowest, step)
        density = np.exp(law.log_kernel(Kind.DENSITY, t))
        gaps = step * np.arange(1 - len(t), len(t))
        difference = CubicSpline(gaps, 2 * step * np.correlate(density, density, "full")).antiderivative()
        self.reach = float(gaps[-1])
        self._integral, self._at_zero = difference, float(difference(0.0))

    def __call__(self, gaps: Array) -> Array:
        return np.asarray(self._integral(np.clip(gaps, -self.reach, self.reach))) - self._at_zero


def _even_rule(scaling: Scaling, phases: int) -> Rule:
    """A rule without thinning: the difference of two draws matters wherever they lie."""
    spread = scaling.spread(_DEPTH)
    busy = (0.0, 0.0) if spread is None else (spread.low - 20, spread.high + 20)
    try:
        return lay_rule(scaling, busy, phases, 1.0, _DEPTH, most=5e5)
    except OutOfRange:
        raise ModelError(
            f"{scaling} spreads Θ over too many decades to compute Kendall's tau, which is then 1 to three "
            "decimals. Use less extreme parameters."
        ) from None


def _correlated_tau(scaling: PairScaling, signs: list[_ExpectedSign], step: float) -> float:
    rules, floor, coarseness = scaling.even_rules(_DEPTH)
    common = rules[0]
    weights = np.exp(common.log_weights) / np.exp(common.log_weights).sum()
    product = np.ones((len(weights), len(weights)))
    for own, sign in zip(rules[1:], signs, strict=True):
        sums = np.maximum(np.logaddexp(common.nodes[:, None], own.nodes), floor)
        stencil = Stencil(sums.ravel(), step * coarseness)
        given = stencil.projection(np.exp(own.log_weights) / np.exp(own.log_weights).sum())
        lags = sign(stencil.step * np.arange(stencil.size))
        product *= given @ matmul_toeplitz((lags, -lags), given.T)
    return max(0.0, float(weights @ product @ weights))
