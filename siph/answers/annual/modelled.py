"""A year of losses under a model: exactly for a fit, and to about three digits for each of its draws."""

from __future__ import annotations

import math

import numpy as np

from siph.answers.curves import Curve, Fitted, Tabulated
from siph.arrays import Array, Reals
from siph.caching import cached_property
from siph.models import Compound, Distribution
from siph.models.aggregation import FINE, ROUGH, Aggregation
from siph.models.frequency import Frequency
from siph.models.power_curve import PowerCurve


class DrawnYear:
    """A `Year` whose losses follow a table of `logs` at `values`."""

    precision = ROUGH

    def __init__(self, values: Array, logs: Array, frequency: Frequency) -> None:
        self.frequency, self._one_loss = frequency, _curve(values, logs)
        self._table = PowerCurve(values, logs)
        self._totals: dict[tuple[float, float], Curve] = {}

    def total(self, width: float = math.inf, attachment: float = 0.0) -> Curve:
        """The curve of the year's total in a layer."""
        if (width, attachment) not in self._totals:
            self._totals[width, attachment] = _curve(*self.table(width, attachment))
        return self._totals[width, attachment]

    def table(self, width: float = math.inf, attachment: float = 0.0) -> tuple[Array, Array]:
        """Amounts, and the log chance that the year's total in a layer exceeds each."""
        return Aggregation(self._table, self.frequency, self.precision, attachment, width).table()

    def mean(self, width: float = math.inf, attachment: float = 0.0) -> Reals:
        """The mean of that total."""
        return self.frequency.rate * self._one_loss.area(attachment, attachment + width)

    def count_above(self, amount: float) -> Reals:
        """The mean number of losses above `amount`."""
        return self.frequency.rate * self._one_loss.sf(amount)

    def any_above(self, amount: float) -> Reals:
        """The chance of at least one."""
        return -np.expm1(self.frequency.log_none(np.asarray(self._one_loss.sf(amount))))

    def level(self, count: float) -> Reals:
        """The amount that `count` losses a year exceed. It is unknown if there are not so many."""
        chance = count / self.frequency.rate
        return self._one_loss.isf(chance) if chance < 1 else math.nan


class FittedYear(DrawnYear):
    """A `Year` whose losses follow a distribution."""

    precision = FINE

    def __init__(self, severity: Distribution, frequency: Frequency) -> None:
        self.frequency, self._one_loss, self._totals = frequency, Fitted(severity, _no_failures), {}
        self._severity = severity

    @cached_property
    def _table(self) -> PowerCurve:  # type: ignore[override]
        return PowerCurve.of(self._severity)

    @cached_property
    def compound(self) -> Compound:
        """The year's total."""
        return Compound(self._severity, *self.frequency)

    def total(self, width: float = math.inf, attachment: float = 0.0) -> Curve:
        """The curve of the year's total in a layer."""
        if math.isinf(width) and not attachment:
            return Fitted(self.compound, _no_failures)
        return super().total(width, attachment)


def _curve(values: Array, logs: Array) -> Curve:
    return Tabulated(values, logs[None], _no_failures)


def _no_failures(span: float) -> float:
    return math.nan
