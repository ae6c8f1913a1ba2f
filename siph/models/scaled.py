"""The law of U = log(Z/Θ), which every intensity then only re-labels."""

import math
from functools import partial

import numpy as np

from siph.arrays import Array
from siph.caching import cached_property
from siph.intensities import Intensity
from siph.models.kernels import Kind
from siph.models.line import LineLaw
from siph.models.mixing import log_expectation
from siph.models.phase_type import PhaseType
from siph.numerics.logs import LOG_ZERO, log1mexp
from siph.numerics.table import Table
from siph.scalings.base import PowerDecay, Scaling


class ScaledLaw(LineLaw):
    """The law of U = log(Z/Θ), tied to the lifetime by U = log H(Y) + `log_factor`."""

    def __init__(
        self, phase_type: PhaseType, intensity: Intensity, scaling: Scaling, log_factor: float
    ) -> None:
        self.phase_type, self.intensity, self.log_factor = phase_type, intensity, log_factor
        self.scaling = scaling = scaling.effective()
        self.center = -phase_type.log_slowest - scaling.log_scale
        self._tables = [Table(partial(self._integrate, kind), 1, 1e-9) for kind in Kind]
        cure = scaling.cure_fraction
        self.log_cure = float(scaling.atoms()[1][0]) if cure else -math.inf

    def transform(self, log_y: Array) -> tuple[Array, Array]:
        u, log_slope = self.intensity.transform(log_y)
        return u + self.log_factor, log_slope

    def inverse(self, u: Array) -> Array:
        return self.intensity.inverse(u - self.log_factor)

    @cached_property
    def landmarks(self) -> Array:
        slowest = self.phase_type.log_slowest
        edges = self.center + np.arange(2, slowest - self.phase_type.log_fastest - 3, -2.0)
        atoms = self.scaling.atoms()[0] if self.scaling.free_atoms else np.empty(0)
        return np.concatenate([edges, *(shift - slowest - atoms for shift in (-2, 0, 2))])

    def rough_log_survival(self, u: Array) -> Array:
        return self._lookup(Kind.SURVIVAL, u)

    def _integrate(self, kind: Kind, x: Array) -> Array:
        return log_expectation(self.scaling, [self.phase_type], [kind], (x + self.center)[:, None])[None]

    def _lookup(self, kind: Kind, u: Array) -> Array:
        if not self.scaling.is_random:
            values = self.phase_type.log_kernel(kind, u)
        else:
            values = self._tables[kind](np.clip(u - self.center, -1e270, 1e270))
        return np.where(values < LOG_ZERO * 1e-22, -np.inf, values)

    def log_density(self, u: Array) -> Array:
        finite = np.isfinite(u)
        values = np.full(u.shape, -np.inf)
        values[finite] = self._lookup(Kind.DENSITY, u[finite])
        return values

    def log_survival(self, u: Array) -> Array:
        return self._log_probability(u, Kind.SURVIVAL, Kind.CDF, 0.0, self.log_cure)

    def log_cdf(self, u: Array) -> Array:
        """log P(U <= u)."""
        return self._log_probability(
            u, Kind.CDF, Kind.SURVIVAL, -np.inf, float(log1mexp(np.array(self.log_cure)))
        )

    def _log_probability(
        self, u: Array, kind: Kind, complement: Kind, at_start: float, at_end: float
    ) -> Array:
        finite = np.isfinite(u)
        inner = self._lookup(kind, u[finite])
        near_one = inner > -0.01  # there the complement has the digits
        if near_one.any():
            inner[near_one] = log1mexp(self._lookup(complement, u[finite][near_one]))
        values = np.where(u > 0, at_end, at_start)
        values[finite] = inner
        return values

    def log_hazard(self, u: Array) -> Array:
        """The log hazard of U at finite `u`."""
        survival = self.log_survival(u)
        far = survival < -1e4
        values = np.empty(u.shape)
        values[~far] = self.log_density(u[~far]) - survival[~far]
        if isinstance(decay := self.scaling.decay(), PowerDecay):
            limiting = far & (u - self.center > 100)
            values[limiting] = math.log(decay.power)
            far &= ~limiting
        # There log f - log S would cancel, while log(-log S) is nearly straight. Where even log S
        # overflows it is exactly straight, so extend it from further in.
        at = u[far]
        inner = np.where(np.isfinite(survival[far]) & (survival[far] > -1e200), at, self.center + 400)
        step = 1e-3 * np.maximum(1, 1e-2 * np.abs(inner - self.center))
        before, here, after = (np.log(-self.log_survival(inner + k * step)) for k in (-1, 0, 1))
        slope = (after - before) / (2 * step)
        values[far] = here + slope * (at - inner) + np.log(slope)
        return values
