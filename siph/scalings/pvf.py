"""The `pvf` scaling."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from siph.arrays import Array
from siph.families import Parameter
from siph.numerics import stable_density
from siph.numerics.logs import gamma_range
from siph.scalings.base import FastDecay, Scaling, Spread
from siph.scalings.none import NO_SCALING_NEEDED, NoScaling
from siph.scalings.stable import edge_curvature, log_width


@dataclass(frozen=True)
class PVF(Scaling):
    """Power variance function Θ of mean 1: L(u) = exp(k/γ (1 - (1 + u/k)^γ)), with k = η(1 - γ).

    Args:
        eta: The precision η > 0, which is 1 over the variance.
        gamma: The power, 0 < γ <= 1. At 1 there is no scaling.
    """

    eta: float = 1.0
    gamma: float = 0.5

    name = "pvf"
    label = "Power variance (PVF)"
    story = "A bridge: gamma as γ → 0, inverse Gaussian at γ = 1/2, stable as η → 0."
    compiles = True
    formula = (
        r"\exp\left(\frac{\eta(1-\gamma)}{\gamma}"
        r"\left(1 - \left(1 + \frac{u}{\eta(1-\gamma)}\right)^{\gamma}\right)\right)"
    )
    parameters = (
        Parameter(
            "eta",
            "Precision",
            eta,
            typical=(0.05, 20),
            limits=(1e-9, 1e8),
            starts=(0.2, 5),
            at_limits=("stable scaling fits as well", NO_SCALING_NEEDED),
        ),
        Parameter(
            "gamma",
            "Power",
            gamma,
            typical=(0.05, 1),
            limits=(1e-5, 0.995),
            starts=(0.1, 0.7),
            at_limits=("gamma scaling fits as well", NO_SCALING_NEEDED),
            upper=1,
        ),
    )

    @property
    def log_scale(self) -> float:
        if self.gamma == 1:
            return 0.0
        tilt = self.eta * (1 - self.gamma)
        power = math.log1p(self.gamma / tilt) / self.gamma
        return -math.log(tilt) - power - math.log(-math.expm1(-power))

    def spread(self, depth: float) -> Spread:
        tilt, width = self.eta * (1 - self.gamma), log_width(self.gamma)
        tilt_low, tilt_high = gamma_range(tilt, depth)
        edge_low, edge_high = gamma_range(tilt * width, 1.2 * depth)
        low, high = max(tilt_low, -width * edge_high), min(tilt_high, -width * edge_low)
        center = width * min(0.0, math.log(tilt * width))
        return Spread(low, high, center, tilt + 8, edge_curvature(self.gamma, width) + 1.5 * self.eta, False)

    def log_density(self, v: Array) -> Array:
        tilt, width = self.eta * (1 - self.gamma), log_width(self.gamma)
        remainder = stable_density.log_remainder(v / width - math.log(tilt * width), self.gamma)
        exponent = width * np.expm1(np.minimum(-v / width, 660)) + np.expm1(np.minimum(v, 660))
        return remainder - tilt * exponent - math.log(width)

    def sample_logs(self, size: int, rng: np.random.Generator) -> Array:
        # Rejection from the stable law takes exp(η(1-γ)/γ) tries, so invert the distribution function.
        spread = self.spread(30)
        width = 1 / math.sqrt(max(spread.curvature, spread.peak_curvature))
        first, last = np.arcsinh((np.array([spread.low, spread.high]) - spread.center) / width)
        v = np.union1d(
            spread.center + width * np.sinh(np.linspace(first, last, 20_000)),
            np.linspace(spread.low, spread.high, 20_000),
        )
        density = np.exp(self.log_density(v))
        cumulative = np.append(0, np.cumsum((density[1:] + density[:-1]) * np.diff(v)))
        return np.interp(rng.random(size) * cumulative[-1], cumulative, v)

    def decay(self) -> FastDecay:
        tilt = self.eta * (1 - self.gamma)
        rate = tilt / self.gamma
        return FastDecay(self.gamma, r"\gamma", rate, 1.0, 1 / tilt, rate)

    def effective(self) -> Scaling:
        return NoScaling() if self.gamma == 1 else self

    def imitating(self, other: Scaling) -> Self | None:
        values = other.values
        match other.effective().name:
            case "none":
                return type(self)(1.0, 1.0)
            case "gamma":
                return type(self)(values["alpha"], 1e-5)
            case "inverse_gaussian":
                return type(self)(1 / values["sigma2"], 0.5)
            case "stable":
                return type(self)(1e-9, values["alpha"])
        return None
