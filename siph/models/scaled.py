"""The law of U = log(Z/Θ), which every intensity then only re-labels."""

import math
from functools import partial

import numpy as np
from scipy.optimize.elementwise import find_root

from siph.arrays import Array
from siph.models.kernels import Kind
from siph.models.mixing import log_expectation
from siph.models.phase_type import PhaseType
from siph.numerics.logs import LOG_ZERO, log1mexp
from siph.numerics.quadrature import fan
from siph.numerics.table import Table
from siph.scalings.base import Scaling

_FARTHEST = 1e12


class ScaledLaw:
    """Logs of the density, survival and distribution function of U, its hazard and its quantiles."""

    def __init__(self, phase_type: PhaseType, scaling: Scaling) -> None:
        self._phase_type = phase_type
        self._scaling = scaling = scaling.effective()
        self._center = -phase_type.log_slowest - scaling.log_scale
        self._tables = [Table(partial(self._integrate, kind), 1, 1e-9) for kind in Kind]
        cure = scaling.cure_fraction
        self.log_cure = float(scaling.atoms()[1][0]) if cure else -math.inf

    def _integrate(self, kind: Kind, x: Array) -> Array:
        return log_expectation(self._scaling, [self._phase_type], [kind], (x + self._center)[:, None])[None]

    def _lookup(self, kind: Kind, u: Array) -> Array:
        if self._scaling.name == "none":
            values = self._phase_type.log_kernel(kind, u)
        else:
            values = self._tables[kind](np.clip(u - self._center, -1e270, 1e270))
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
        # There log f - log S would cancel, while log(-log S) is nearly straight. Where even log S
        # overflows it is exactly straight, so extend it from further in.
        at = u[far]
        inner = np.where(np.isfinite(survival[far]) & (survival[far] > -1e200), at, self._center + 400)
        step = 1e-3 * np.maximum(1, 1e-2 * np.abs(inner - self._center))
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
        probes = self._center + np.arange(-2.0, 3)
        levels = self._log_cumulative_hazard(probes)
        while (low := levels[0] >= target.min()) or levels[-1] <= target.max():
            reach = 1.6 * (probes[0 if low else -1] - self._center)
            if abs(reach) > _FARTHEST:
                break
            probes = np.sort(np.append(probes, self._center + reach))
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

    def landmarks(self, reach: float) -> Array:
        """Values of U that mark the scales on which its law changes, out to `reach` either side."""
        spread = self._phase_type.log_fastest - self._phase_type.log_slowest
        return self._center + np.concatenate([fan(1.0, reach), -np.arange(2, spread, 3)])
