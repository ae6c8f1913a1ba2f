"""The law of U = log(Z/Θ), which every intensity then only re-labels."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize.elementwise import find_root

from siph.arrays import Array
from siph.models.kernels import Kind
from siph.models.mixing import log_expectation
from siph.models.phase_type import PhaseType
from siph.numerics.logs import LOG_ZERO, log1mexp
from siph.numerics.quadrature import fan, log_integral
from siph.numerics.table import Table
from siph.scalings.base import PowerDecay, Scaling

_FARTHEST = 1e12


class ScaledLaw:
    """Logs of the density, survival and distribution function of U, its hazard and its quantiles."""

    def __init__(self, phase_type: PhaseType, scaling: Scaling) -> None:
        self._phase_type = phase_type
        self._scaling = scaling = scaling.effective()
        self.center = -phase_type.log_slowest - scaling.log_scale
        self._tables = [Table(partial(self._integrate, kind), 1, 1e-9) for kind in Kind]
        cure = scaling.cure_fraction
        self.log_cure = float(scaling.atoms()[1][0]) if cure else -math.inf

    def _integrate(self, kind: Kind, x: Array) -> Array:
        return log_expectation(self._scaling, [self._phase_type], [kind], (x + self.center)[:, None])[None]

    def _lookup(self, kind: Kind, u: Array) -> Array:
        if self._scaling.name == "none":
            values = self._phase_type.log_kernel(kind, u)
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
        return self._log_probability(
            u, Kind.CDF, Kind.SURVIVAL, -np.inf, float(log1mexp(np.array(self.log_cure)))
        )

    def _log_probability(
        self, u: Array, kind: Kind, complement: Kind, at_start: float, at_end: float
    ) -> Array:
        finite = np.isfinite(u)
        inner = self._lookup(kind, u[finite])
        near_one = inner > -0.01  # there the complement has the digits
        inner[near_one] = log1mexp(self._lookup(complement, u[finite][near_one]))
        values = np.where(u > 0, at_end, at_start)
        values[finite] = inner
        return values

    def log_between(self, lower: Array, upper: Array) -> Array:
        """log P(lower < U <= upper), by whichever route does not cancel."""
        survival, cdf = self.log_survival(lower), self.log_cdf(upper)
        with np.errstate(invalid="ignore"):
            from_right = survival + log1mexp(self.log_survival(upper) - survival)
            from_left = cdf + log1mexp(self.log_cdf(lower) - cdf)
        values = np.where(survival < cdf, from_right, from_left)
        narrow = upper - lower < 1e-5
        width = upper[narrow] - lower[narrow]
        values[narrow] = self.log_density(lower[narrow] + width / 2) + np.log(np.maximum(width, 1e-300))
        return np.where(np.isnan(values), -np.inf, values)

    def log_hazard(self, u: Array) -> Array:
        """The log hazard of U at finite `u`."""
        survival = self.log_survival(u)
        far = survival < -1e4
        values = np.empty(u.shape)
        values[~far] = self.log_density(u[~far]) - survival[~far]
        if isinstance(decay := self._scaling.decay(), PowerDecay):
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

    def quantile(self, log_survival: Array) -> Array:
        """The u at which log S(u) takes the given values."""
        result = np.where(log_survival <= self.log_cure, np.inf, -np.inf)
        inside = (log_survival < 0) & (log_survival > self.log_cure)
        if not inside.any():
            return result
        target = np.log(-log_survival[inside])
        probes = self.center + np.arange(-2.0, 3)
        levels = self._log_cumulative_hazard(probes)
        while (low := levels[0] >= target.min()) or levels[-1] <= target.max():
            reach = 1.6 * (probes[0 if low else -1] - self.center)
            if abs(reach) > _FARTHEST:
                break
            probes = np.sort(np.append(probes, self.center + reach))
            levels = self._log_cumulative_hazard(probes)
        right = np.clip(np.searchsorted(levels, target), 1, len(probes) - 1)
        found = find_root(
            lambda u, level: self._log_cumulative_hazard(u) - level,
            (probes[right - 1], probes[right]),
            args=(target,),
            tolerances={"xatol": 1e-14, "fatol": 1e-14},
        )
        result[inside] = np.where(
            target > levels[-1], np.inf, np.where(found.success, found.x, probes[right])
        )
        return result

    def _log_cumulative_hazard(self, u: Array) -> Array:
        return np.log(np.clip(-self.log_survival(u), 5e-324, 1e300))

    def log_integral(self, log_weight: Callable[[Array], Array], start: Array) -> Array:
        """log ∫ exp(log_weight(u)) S(u) du from each `start` on. The integral must be finite."""

        def log_integrand(u: Array) -> Array:
            return log_weight(u) + self._lookup(Kind.SURVIVAL, u)

        # Walk outwards only until the integrand is negligible, since each far value is costly.
        spread = self._phase_type.log_fastest - self._phase_type.log_slowest
        edges = self.center + np.arange(2, -spread - 3, -2.0)
        atoms = self._scaling.atoms()[0] if self._scaling.free_atoms else np.empty(0)
        edges = np.concatenate(
            [edges, *(shift - self._phase_type.log_slowest - atoms for shift in (-2, 0, 2))]
        )
        for side, last in ((1, max(start.max(), self.center)), (-1, start.min())):
            peak, gap = log_integrand(np.array([last if side > 0 else self.center]))[0], 1.0
            at = max(last, edges.max()) if side > 0 else edges.min()
            while gap < _FARTHEST and (side > 0 or at > last):
                at, gap = at + side * gap, 1.7 * gap
                edges, value = np.append(edges, at), log_integrand(np.array([at]))[0]
                peak = max(peak, value)
                if value + math.log(gap) < peak - 32:
                    break
        first = np.maximum(start, edges.min())[:, None]
        steps = np.minimum(first + np.abs(fan(1e-7, 100, 8)), edges.max())
        return log_integral(lambda _, u: log_integrand(u), np.hstack([np.maximum(edges, first), steps]))
