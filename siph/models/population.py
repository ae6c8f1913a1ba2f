"""The part of a distribution that could be seen, in the user's own amounts."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array, Covariates, as_floats
from siph.caching import cached_property
from siph.errors import ModelError
from siph.models import tail_text
from siph.models.distribution import Distribution, LogScale
from siph.models.line import LineLaw, exp
from siph.models.saveable import saved
from siph.models.tails import StatedTail, Tail
from siph.numerics.logs import log1mexp
from siph.saved import Json, Saved, plain_number

_LOWEST_LOG = -1e300  # stands for log 0 where it is subtracted


class BelowThresholdError(ModelError):
    """The figure depends on values below the threshold, of which a fit knows only the number."""


class Population(Distribution, kind="population"):
    """The distribution of `threshold` + Y given `start` < Y <= `stop`, where Y follows `base`.

    Only a `share` of the members exceed the threshold, and nothing more is known of the rest. A figure that
    depends on their values, such as the mean, is refused, and `rvs` puts them at the threshold.
    """

    def __init__(
        self,
        base: Distribution,
        start: float = 0.0,
        stop: float = math.inf,
        threshold: float = 0.0,
        share: float = 1.0,
    ) -> None:
        if base.covariate_names or not (0 <= start < stop and 0 <= threshold < math.inf and 0 < share <= 1):
            raise ModelError(
                "A population needs a distribution without covariates, a start from 0 to below its stop, a "
                "finite threshold of 0 or more, and a share above 0 and at most 1."
            )
        self.base, self.start, self.stop, self.threshold, self.share = base, start, stop, threshold, share
        self._reached = max(float(base.logsf(start)), _LOWEST_LOG) if start else 0.0
        # The logs of the chances, given the start, of a value beyond the stop and of one within it.
        self._beyond = min(float(base.logsf(stop)) - self._reached, -5e-324) if self._is_cut else -math.inf
        self._within = float(log1mexp(np.array(self._beyond)))

    def __repr__(self) -> str:
        low, high = self.support()
        return f"<Population from {low:g} to {high:g}, of {self.base!r:.200}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Population) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.start, self.stop, self.threshold, self.share))

    @property
    def covariate_names(self) -> tuple[str, ...]:
        """None."""
        return ()

    @property
    def cure_fraction(self) -> float:
        """The share that never has the event."""
        return float(self.sf(math.inf))

    @cached_property
    def above(self) -> Population:
        """Those that exceed the threshold."""
        return Population(self.base, self.start, self.stop, self.threshold)

    @property
    def is_whole(self) -> bool:
        """Whether it is simply its base."""
        return self.support() == (0, math.inf) and self.share == 1

    def support(self) -> tuple[float, float]:
        """The range of the values that it describes."""
        return self.threshold + self.start, self.threshold + self.stop

    def logpdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log f(y), the log of the density."""
        excess = self._excess(y)
        logs = self.base.logpdf(excess) - self._reached - self._within + math.log(self.share)
        return np.where((excess < self.start) | (excess > self.stop), -np.inf, logs)[()]

    def logsf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log S(y) = log P(Y > y)."""
        excess = np.clip(self._excess(y), self.start, self.stop)
        logs = np.minimum(self.base.logsf(excess) - self._reached, 0)
        if self._is_cut:
            logs = np.maximum(logs, _LOWEST_LOG)
            gap = np.where(excess < self.stop, np.minimum(self._beyond - logs, 0), 0)
            logs = np.minimum(logs + log1mexp(gap) - self._within, 0)
        return np.where(excess <= self.start, 0.0, logs)[()] + math.log(self.share)

    def logcdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log F(y) = log P(Y <= y)."""
        return log1mexp(self.logsf(y))[()]

    def tail(self) -> Tail:
        """The base's class and index, with its asymptote moved and scaled. Cutoffs hide it."""
        if self._is_cut:
            raise ModelError(
                f"Nothing above {self.support()[1]:,.6g} could be seen, so these values have no tail. "
                'Ask for population="ground-up".'
            )
        base, shift = self.base.tail(), math.log(self.share) - self._reached

        def formulas() -> tuple[str, str]:
            if not self.threshold:
                return tail_text.scaled(base.latex, shift), base.symbolic
            moved = rf"S(y) = {tail_text.factor(shift)}S_0(y - {tail_text.signed(self.threshold)}),\quad S_0"
            return moved + base.latex.removeprefix("S"), base.symbolic

        def log_asymptote(log_y: Array) -> Array:
            return base.logsf(np.maximum(exp(log_y) - self.threshold, 0)) + shift

        return StatedTail(self._line, base.kind, base.index, log_asymptote, formulas)

    def given(self, covariates: Covariates) -> Distribution:
        """Itself."""
        return self

    def to_dict(self) -> Json:
        """The base and its range as plain JSON values; `siph.from_dict` reads them back exactly."""
        numbers = {
            name: plain_number(getattr(self, name)) for name in ("start", "stop", "threshold", "share")
        }
        return saved("population", (), since=3, base=self.base.to_dict(), **numbers)

    @classmethod
    def _from_saved(cls, spec: Saved, read: Callable[[Saved], Distribution]) -> Population:
        return Population(read(spec.part("base")), *map(spec.number, ("start", "stop", "threshold", "share")))

    @property
    def _is_cut(self) -> bool:
        return self.stop < math.inf

    @property
    def _moment_limit(self) -> float:
        return math.inf if self._is_cut else self.base._moment_limit

    @cached_property
    def _line(self) -> LineLaw:
        return _Quantiles(self)

    def _excess(self, y: ArrayLike) -> Array:
        excess = as_floats(y, "y", ModelError) - self.threshold
        self._require_above(excess < 0)
        return excess

    def _require_above(self, below: ArrayLike) -> None:
        if self.share < 1 and np.any(below):
            raise BelowThresholdError(
                f"This figure depends on the values below {self.threshold:,.6g}, which were only counted. "
                'Ask for population="above", or fit all the values.'
            )

    def _log_hazard(self, y: ArrayLike, covariates: Covariates) -> Array:
        if self._is_cut:
            logs = self.logsf(y)
            return np.where(np.isfinite(logs), self.logpdf(y) - np.maximum(logs, -700), np.nan)[()]
        excess = self._excess(y)
        return np.where(excess < self.start, -np.inf, self.base._log_hazard(excess, None))[()]

    def _quantile(self, log_survival: Array) -> Array:
        logs = log_survival - math.log(self.share)
        self._require_above(logs > 1e-12)
        with np.errstate(invalid="ignore"):
            whole = np.minimum(np.logaddexp(self._beyond, logs + self._within), 0) + self._reached
        values = np.clip(self.base._quantile(np.asarray(whole)), self.start, self.stop)
        return self.threshold + np.where(logs >= 0, self.start, values)[()]

    def _sample(self, count: int, rng: np.random.Generator) -> Array:
        return self._quantile(np.minimum(-rng.standard_exponential(count), math.log(self.share)))

    def _log_area(self, order: float, lower: Array, upper: Array) -> Array:
        first, last = self.support()
        self._require_above(lower < self.threshold)
        low, high = np.clip(lower, first, last), np.clip(upper, first, last)
        if self._is_cut or (order != 1 and self.threshold):
            inside = super()._log_area(order, low, high)
        else:
            area = self.base._log_area(order, low - self.threshold, high - self.threshold)
            inside = area - self._reached + math.log(self.share)
        # Up to the first value that could be seen, S is level.
        level = np.minimum(upper, first) ** order - np.clip(lower, 0, first) ** order
        with np.errstate(divide="ignore"):
            return np.logaddexp(inside, np.log(self.share * np.maximum(level, 0)))


class _Quantiles(LogScale):
    """The law of log Y for a population, whose quantiles come from its base."""

    def __init__(self, population: Population) -> None:
        super().__init__(population.above)
        self._log_share = math.log(population.share)
        halfway = math.log((1 + math.exp(self.log_cure)) / 2)
        self.center = float(np.clip(self.quantile(np.array([halfway]))[0], -600, 600))

    def log_density(self, u: Array) -> Array:
        return super().log_density(u) + self._log_share

    def log_survival(self, u: Array) -> Array:
        return super().log_survival(u) + self._log_share

    def quantile(self, log_survival: Array, steps: int = 0) -> Array:
        """Among those that exceed the threshold, since only searches use it. It takes no `steps`."""
        with np.errstate(divide="ignore"):
            return np.log(self._of._quantile(log_survival))
