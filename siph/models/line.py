"""A lifetime seen on the real line, where its quantiles and integrals are computed."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from siph.arrays import Array, Reals
from siph.caching import cached_property
from siph.numerics.quadrature import fan, log_integral
from siph.turns import give_way

_FARTHEST = 1e12
_NEGLIGIBLE = 32.0  # an integrand this far below its peak, in logs, adds nothing
_ROOT_TOLERANCE = 1e-14
_LANDMARK_HAZARDS = np.array([1e-9, 1e-6, 1e-3, 0.05, 0.7, 3, 10, 30])
# A smooth curve needs under a dozen steps. The rest are for plateaus, on which a landmark may lie anywhere.
_MOST_STEPS, _ROUGH_STEPS = 200, 16


class LineLaw(ABC):
    """The law of U, an increasing function of the lifetime Y: log Y unless `transform` says otherwise.

    Attributes:
        center: A value of U within the bulk, from which searches start.
        log_cure: log P(U = ∞).
        tolerance: The relative error that its integrals may have.
    """

    center: float
    log_cure: float
    tolerance = 1e-11

    @abstractmethod
    def log_density(self, u: Array) -> Array:
        """The log density of U."""

    @abstractmethod
    def log_survival(self, u: Array) -> Array:
        """log P(U > u)."""

    def rough_log_survival(self, u: Array) -> Array:
        """log P(U > u) at finite `u`, which may lose the digits of a value near 0."""
        return self.log_survival(u)

    def transform(self, log_y: Array) -> tuple[Array, Array]:
        """u, and the log of du / d log y."""
        return log_y, np.zeros(log_y.shape)

    def inverse(self, u: Array) -> Array:
        """log y."""
        return u

    def clock(self, y: Array, shift: Reals = 0.0) -> tuple[Array, Array]:
        """u + shift and log(du/dy). Outside (0, ∞), u is infinite and the log is 0."""
        give_way()  # Every long computation with models passes here, or through the search for a quantile.
        inside = (y > 0) & (y < np.inf)
        log_y = np.log(np.where(inside, y, 1.0))
        u, log_slope = self.transform(log_y)
        outside = np.where(y > 0, np.inf, -np.inf)
        return np.where(inside, u + shift, outside), np.where(inside, log_slope - log_y, 0.0)

    def time(self, u: Array) -> Array:
        """The y at each u, which may be infinite."""
        finite = np.isfinite(u)
        return exp(np.where(finite, self.inverse(np.where(finite, u, 0)), u))

    @cached_property
    def landmarks(self) -> Array:
        """Values of U that mark every scale on which its law changes."""
        uncured = np.log1p(-np.expm1(-_LANDMARK_HAZARDS) * np.expm1(self.log_cure))
        marks = self.quantile(uncured, _ROUGH_STEPS)
        return np.append(marks[np.abs(marks) < _FARTHEST], self.center)

    def quantile(self, log_survival: Array, steps: int = _MOST_STEPS) -> Array:
        """The u at which log P(U > u) takes the given values, within so many `steps` of the search."""
        result = np.where(log_survival <= self.log_cure, np.inf, -np.inf)
        inside = (log_survival < 0) & (log_survival > self.log_cure)
        if not inside.any():
            return result
        target = np.log(-log_survival[inside])
        probes = self.center + np.arange(-2.0, 3)
        levels = self._log_cumulative_hazard(probes)
        while (low := levels[0] >= target.min() and probes[0] > self.center - _FARTHEST) or (
            levels[-1] <= target.max() and probes[-1] < self.center + _FARTHEST
        ):
            further = self.center + 1.6 * (probes[0 if low else -1] - self.center)
            probes = np.sort(np.append(probes, further))
            levels = self._log_cumulative_hazard(probes)
        right = np.clip(np.searchsorted(levels, target), 1, len(probes) - 1)
        ends = np.array([right - 1, right])
        found = _solve(self._log_cumulative_hazard, target, probes[ends], levels[ends], steps)
        result[inside] = np.where(target > levels[-1], np.inf, found)
        return result

    def _log_cumulative_hazard(self, u: Array) -> Array:
        give_way()
        return np.log(np.clip(-self.log_survival(u), 5e-324, 1e300))

    def log_partial_moment(self, order: float, start: Array, stop: Array) -> Array:
        """log ∫ order · y^(order-1) S(y) dy from each u = `start` to its `stop`. It must be finite."""

        def log_integrand(u: Array) -> Array:
            log_y = self.inverse(u)
            return order * np.minimum(log_y, 1e250) - self.transform(log_y)[1] + self.rough_log_survival(u)

        # Walk outwards only until the integrand is negligible, since each far value is costly.
        edges = self.landmarks
        ends = (max(start.max(), self.center), stop.max()), (min(stop.min(), self.center), start.min())
        for side, (inner, outer) in zip((1, -1), ends, strict=True):
            peak, gap = log_integrand(np.array([inner]))[0], 1.0
            at = side * (side * np.append(edges, inner)).max()
            edges = np.append(edges, at)
            while gap < _FARTHEST and side * at < side * outer:
                at, gap = at + side * gap, 1.7 * gap
                edges, value = np.append(edges, at), log_integrand(np.array([at]))[0]
                peak = max(peak, value)
                if value + math.log(gap) < peak - _NEGLIGIBLE:
                    break
        first, last = np.maximum(start, edges.min())[:, None], np.minimum(stop, edges.max())[:, None]
        steps = first + np.abs(fan(1e-7, 100, 8))
        cuts = np.hstack([np.clip(edges, first, last), np.minimum(steps, last)])
        return math.log(order) + log_integral(lambda _, u: log_integrand(u), cuts, self.tolerance)


def _solve(
    function: Callable[[Array], Array], target: Array, ends: Array, values: Array, steps: int
) -> Array:
    """Where a rising function meets each target between two `ends`, by the Illinois method.

    SciPy's `find_root` spends 3 ms on itself, many times what the functions here cost.
    """
    (kept, latest), (at_kept, at_latest) = ends, values - target
    active = np.flatnonzero((at_kept < 0) & (at_latest > 0))
    for _ in range(steps):
        if not active.size:
            break
        a, b, fa, fb = kept[active], latest[active], at_kept[active], at_latest[active]
        latest[active] = new = b + (a - b) * (fb / (fb - fa))
        at_latest[active] = value = function(new) - target[active]
        crossed = (value > 0) != (fb > 0)
        kept[active], at_kept[active] = np.where(crossed, b, a), np.where(crossed, fb, fa / 2)
        apart = np.abs(new - kept[active]) > _ROOT_TOLERANCE * (1 + 0.1 * np.abs(new))
        active = active[apart & (np.abs(value) > _ROOT_TOLERANCE)]
    return latest


def exp(logs: Reals) -> Array:
    """The exponential, which is infinite without a warning where it overflows."""
    with np.errstate(over="ignore"):
        return np.exp(logs)
