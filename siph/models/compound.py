"""A year's total of a random number of losses."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array, Covariates, as_floats
from siph.caching import cached_property
from siph.errors import ModelError
from siph.models import tail_text
from siph.models.aggregation import Aggregation, Total
from siph.models.distribution import Distribution, LogScale
from siph.models.frequency import Frequency, check_rate
from siph.models.line import LineLaw, exp
from siph.models.power_curve import PowerCurve
from siph.models.saveable import saved
from siph.models.tails import StatedTail, Tail
from siph.numerics.logs import log1mexp
from siph.saved import Json, Saved, plain_number

_SMALLEST_RATE, _SMALLEST_SIZE = 1e-12, 1e-3
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_PANELS = np.append(0, np.geomspace(1e-9, 300, 40))  # of the cumulative hazard, for expectations
_STEP = 1e-6  # relative, for the slope of the asymptote


@dataclass(frozen=True)
class Compound(Distribution, kind="compound"):
    """The total of a year's losses, which are independent and each follow `severity`.

    It is 0 in a year without loss, which has the chance `no_loss`. The mean need not be finite. Chances of
    exceeding an amount have about four digits down to one in a million, and below one in a billion they
    follow the asymptote. The density is that of the positive totals.

    Args:
        severity: The distribution of one loss, such as `fit.distribution()`.
        rate: The mean number of losses a year, up to 100,000.
        size: The number is negative binomial with the variance rate + rate² / size. By default it is Poisson.

    Examples:
        >>> from siph.laws import Lomax
        >>> year = Compound(Lomax(alpha=3, scale=10), rate=2)
        >>> print(f"{year.no_loss:.4f} {year.mean():.1f} {year.ppf(0.995):.1f}")
        0.1353 10.0 76.8
    """

    severity: Distribution
    rate: float
    size: float = math.inf

    def __post_init__(self) -> None:
        if not isinstance(self.severity, Distribution) or self.severity.covariate_names:
            raise ModelError(
                "The severity must be a distribution of one loss without covariates. Use fit.distribution(), "
                "or model.given(...)."
            )
        if not (isinstance(self.rate, Real) and self.rate >= _SMALLEST_RATE):
            raise ModelError(f"The rate is {self.rate!r:.40}. Use a number of losses a year above 0.")
        if not (isinstance(self.size, Real) and self.size >= _SMALLEST_SIZE):
            raise ModelError(
                f"The size is {self.size!r:.40}. Use 0.001 or more, or leave it out for Poisson."
            )
        check_rate(self.rate)
        self.severity.logsf(0.0)  # which a population refuses if its small losses were only counted
        object.__setattr__(self, "rate", float(self.rate))
        object.__setattr__(self, "size", float(self.size))

    @property
    def covariate_names(self) -> tuple[str, ...]:
        """None."""
        return ()

    @property
    def no_loss(self) -> float:
        """The chance that the total is 0."""
        return float(np.exp(self._frequency.log_none(self.severity.sf(0.0))))

    def largest_sf(self, y: ArrayLike) -> Array:
        """The chance that the year's largest loss exceeds `y`."""
        return np.exp(self._frequency.log_any(np.asarray(self.severity.logsf(y))))[()]

    def logsf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log S(y) = log P(total > y)."""
        y = as_floats(y, "y", ModelError)
        logs, asymptote = np.array(self._curve.logsf(y)), self._total.asymptote
        if (far := y > asymptote.join).any():
            logs[far] = asymptote.logsf(y[far], self.severity.logsf)
        return np.where(y < 0, 0.0, logs)[()]

    def logcdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log P(total <= y). Near 0 it is accurate in absolute terms only."""
        y = as_floats(y, "y", ModelError)
        at_zero = self._frequency.log_none(self.severity.sf(0.0))
        logs = np.maximum(log1mexp(np.asarray(self.logsf(y))), at_zero)
        return np.where(y < 0, -np.inf, np.where(y == 0, at_zero, logs))[()]

    def logpdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """The log density of the totals above 0."""
        y = as_floats(y, "y", ModelError)
        return np.where(np.isinf(y), -np.inf, self._log_hazard(y, None) + self.logsf(y))[()]

    def moment(self, order: float) -> float:
        """E[total^order]. The first two come straight from those of the count and the severity."""
        if order not in (1, 2):
            return super().moment(order)
        mean = self.rate * self.severity.mean()
        return mean if order == 1 else self.rate * self.severity.moment(2) + mean**2 * (1 + 1 / self.size)

    def expect(
        self,
        func: Callable[[float], float] | None = None,
        lb: float | None = None,
        ub: float | None = None,
        conditional: bool = False,
    ) -> float:
        """As for any distribution. Without `lb`, the years without loss count too."""
        total = super().expect(func, lb, ub)
        if lb is None and func is not None:
            total += self.no_loss * func(0.0)
        inside = (1 if lb is None else self.sf(lb)) - (0 if ub is None else self.sf(ub))
        return total / float(inside) if conditional else total

    def tail(self) -> Tail:
        """The severity's if that is heavy, with `rate` times its asymptote. Otherwise it is exponential."""
        base, log_rate = self.severity.tail(), math.log(self.rate)
        if base.kind == "cure":
            level = self._line.log_cure
            written = tail_text.START + tail_text.number_from_log(level)
            return StatedTail(
                self._line, "cure", None, lambda u: np.full(u.shape, level), lambda: (written, base.symbolic)
            )
        if base.lightness < (list(tail_text.LABELS).index("weibull_type"), 1) and base.kind != "exponential":
            return StatedTail(
                self._line,
                base.kind,
                base.index,
                lambda u: base.logsf(exp(u)) + log_rate,
                lambda: (tail_text.scaled(base.latex, log_rate), base.symbolic),
            )
        end = self._total.asymptote
        log_factor = end.log_at_join + end.hazard * end.join
        written = rf"{tail_text.START}{tail_text.factor(log_factor)}e^{{-{tail_text.number(end.hazard)}y}}"
        return StatedTail(
            self._line,
            "exponential",
            1.0,
            lambda u: log_factor - end.hazard * exp(u),
            lambda: (written, rf"{tail_text.START}D\,e^{{-by}}"),
        )

    def given(self, covariates: Covariates) -> Distribution:
        """Itself."""
        return self

    def to_dict(self) -> Json:
        """The severity and the count as plain JSON values; `siph.from_dict` reads them back exactly."""
        base = self.severity.to_dict()
        return saved("compound", (), since=4, base=base, rate=self.rate, size=plain_number(self.size))

    @classmethod
    def _from_saved(cls, spec: Saved, read: Callable[[Saved], Distribution]) -> Compound:
        return cls(read(spec.part("base")), spec.number("rate"), spec.number("size"))

    @property
    def _frequency(self) -> Frequency:
        return Frequency(self.rate, self.size)

    @cached_property
    def _total(self) -> Total:
        return Aggregation(PowerCurve.of(self.severity), self._frequency).total()

    @cached_property
    def _curve(self) -> PowerCurve:
        return PowerCurve(self._total.values, self._total.logs)

    @cached_property
    def _line(self) -> LineLaw:
        return _Line(self, math.log(self._total.asymptote.join))

    @property
    def _moment_limit(self) -> float:
        return self.severity._moment_limit

    def _log_hazard(self, y: ArrayLike, covariates: Covariates) -> Array:
        y, (values, logs, asymptote) = as_floats(y, "y", ModelError), self._total
        slopes = -np.diff(logs) / np.diff(values)
        hazards = np.array(np.interp(y, (values[:-1] + values[1:]) / 2, slopes))
        if (far := (y > asymptote.join) & (y < 1e307)).any():
            near = y[far] * (1 + _STEP)
            with np.errstate(invalid="ignore"):
                hazards[far] = np.nan_to_num((self.logsf(y[far]) - self.logsf(near)) / (near - y[far]))
        with np.errstate(divide="ignore"):
            return np.log(np.where(y < 0, 0.0, np.maximum(hazards, 0)))[()]

    def _quantile(self, log_survival: Array) -> Array:
        values = np.where(log_survival >= self._total.logs[0], 0.0, self._curve.value_at(log_survival))
        if (far := log_survival < self._total.asymptote.log_at_join).any():
            values[far] = super()._quantile(log_survival[far])
        return values[()]

    def _integral(self, function: Callable[[Array], float], start: float, stop: float) -> float:
        """By a fixed rule over the cumulative hazard, since the table's kinks defeat an adaptive one."""
        first, last = self.logsf(exp(np.array([start, stop])))
        edges = np.unique(np.minimum(_PANELS, first - last))
        halves = np.diff(edges)[:, None] / 2
        logs = (first - edges[:-1, None] - halves * (1 + _NODES)).ravel()
        places = np.log(np.clip(self._quantile(logs), 1e-300, 1e300))
        values = [function(np.array([u])) for u in places]
        return float((halves * _WEIGHTS).ravel() * np.exp(logs) @ values)

    def _log_area(self, order: float, lower: Array, upper: Array) -> Array:
        if order != 1:
            return super()._log_area(order, lower, upper)
        join = self._total.asymptote.join
        ends = np.clip(np.column_stack([lower, upper]), 0, join)
        with np.errstate(divide="ignore"):
            near = np.log([self._curve.areas(pair)[0] for pair in ends])
        return np.logaddexp(near, super()._log_area(1, np.maximum(lower, join), np.maximum(upper, join)))


class _Line(LogScale):
    """The law of the log of a year's total, whose landmarks lie among the years with a loss."""

    tolerance = 1e-7  # the table has no more digits

    @cached_property
    def landmarks(self) -> Array:
        """Values that mark every scale on which the law changes."""
        amounts = self._of._quantile(self._of.logsf(0.0) - _PANELS[1:-5:2])
        return np.append(np.log(amounts[(amounts > 0) & np.isfinite(amounts)]), self.center)
