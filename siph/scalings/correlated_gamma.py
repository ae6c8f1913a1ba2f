"""A pair Θᵢ = (W₀ + Wᵢ)/(κ₀ + κᵢ) of independent Wᵢ ~ Gamma(κᵢ, 1): mean 1, correlated by W₀."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from siph.arrays import Array
from siph.families import Parameter
from siph.numerics.logs import gamma_range
from siph.scalings.base import Frailty, Scaling, Spread
from siph.scalings.gamma import Gamma, gamma_log_scale, sample_log_gamma
from siph.scalings.rule import Rule, lay_nodes, lay_rule, weigh


def _shape(index: int, label: str, default: float, at_zero: str) -> Parameter:
    return Parameter(
        f"kappa{index}",
        label,
        default,
        typical=(0.1, 10),
        limits=(1e-6, 500),
        starts=(0.3, 3),
        at_limits=(at_zero, "Θ is nearly constant"),
    )


@dataclass(frozen=True)
class CorrelatedGamma(Frailty):
    """Θᵢ = (W₀ + Wᵢ)/(κ₀ + κᵢ) for a pair of lifetimes, with independent Wᵢ ~ Gamma(κᵢ, 1).

    Args:
        kappa0: The shape of the common part W₀.
        kappa1, kappa2: The shapes of the parts that the first and the second lifetime have to themselves.
    """

    kappa0: float = 1.5
    kappa1: float = 0.5
    kappa2: float = 0.5

    name = "correlated_gamma"
    label = "Correlated gamma"
    story = "Each of a pair has its own gamma frailty, and the two have a part in common."
    formula = (
        r"(1 + v_1 + v_2)^{-\kappa_0} (1 + v_1)^{-\kappa_1} (1 + v_2)^{-\kappa_2},"
        r"\quad v_i = \frac{u_i}{\kappa_0 + \kappa_i}"
    )
    shared = False
    generalises = "gamma"
    parameters = (
        _shape(0, "Common shape", kappa0, "the two lifetimes are independent"),
        _shape(1, "Own shape, first", kappa1, "the first lifetime has only the common frailty"),
        _shape(2, "Own shape, second", kappa2, "the second lifetime has only the common frailty"),
    )

    @property
    def cure_fraction(self) -> float:
        """P(Θ = 0), which is 0."""
        return 0.0

    def total_shape(self, margin: int) -> float:
        """κ₀ + κᵢ for margin 0 or 1: the shape of its gamma scaling."""
        return self.kappa0 + (self.kappa1, self.kappa2)[margin]

    def margin_log_scale(self, margin: int) -> float:
        """What a fit takes off the log Θ of one lifetime."""
        return gamma_log_scale(self.total_shape(margin)) - math.log(self.total_shape(margin))

    def latent_log_scale(self, margin: int) -> float:
        """The same, for W₀ + Wᵢ, since the parts are EM's latent values."""
        return gamma_log_scale(self.total_shape(margin))

    def parts(self) -> tuple[Scaling, ...]:
        """The laws of W₀, W₁ and W₂."""
        return tuple(Gamma(shape) for shape in self.values.values())

    def effective(self) -> Self:
        """The scaling to compute with: itself."""
        return self

    def marginal(self, margin: int) -> tuple[Scaling, float]:
        """The law of W₀ + Wᵢ for margin 0 or 1, and the log of the factor that makes it Θᵢ."""
        return Gamma(self.total_shape(margin)), -math.log(self.total_shape(margin))

    def tilted_rule(self, part: int, tilt: Array, busy: float, phases: int, depth: float) -> Rule:
        """Nodes for log W of part 0, 1 or 2, with its density moved left by each `tilt`."""
        shape = list(self.values.values())[part]
        low = math.log(shape) + gamma_range(shape, depth)[0] - tilt.max()
        high = math.log(shape + phases) + gamma_range(shape + phases, depth)[1] - tilt.min()
        spread = Spread(low, high, math.log1p(shape) - tilt.max(), shape)
        return weigh(Gamma(shape), *lay_nodes(spread, (busy, math.inf), phases, 1.15, math.inf))

    def even_rules(self, depth: float) -> tuple[list[Rule], float, float]:
        """Unthinned rules for the three log W, a floor with no mass below it, and their coarseness."""
        smallest = min(self.total_shape(i) for i in (0, 1))
        floor = math.log(smallest) + gamma_range(smallest, depth)[0]
        # Very small shapes spread over a long range, which is then taken with a coarser step.
        coarseness = max(1.0, -floor / 300)
        rules = [
            lay_rule(Gamma(shape), (floor, 0), 4, 1 / coarseness, depth) for shape in self.values.values()
        ]
        return rules, floor, coarseness

    def sample_logs(self, size: int, rng: np.random.Generator) -> Array:
        """Draw log Θ, shape (size, 2)."""
        common, *own = (sample_log_gamma(np.full(size, shape), rng) for shape in self.values.values())
        return np.column_stack([np.logaddexp(common, own[i]) - math.log(self.total_shape(i)) for i in (0, 1)])

    def imitating(self, other: Scaling) -> Self | None:
        """A member with the same joint law as a shared `other`, as a limit, if there is one."""
        if other.name == "none":
            return type(self)(1e-9, 1e8, 1e8)
        return type(self)(other.values["alpha"], 1e-9, 1e-9) if other.name == "gamma" else None


# A scaling that is not shared: each of a pair has a common part plus a part of its own.
PairScaling = CorrelatedGamma
