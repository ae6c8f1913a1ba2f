"""What remains of a lifetime that has lasted to some age."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array, Covariates, as_floats
from siph.caching import cached_property
from siph.errors import ModelError
from siph.models import tail_text
from siph.models.distribution import VANISHED, Distribution
from siph.models.line import exp
from siph.models.saveable import saved
from siph.models.tails import StatedTail, Tail
from siph.numerics.logs import log1mexp
from siph.saved import Json, Saved

_BRIEF = 1e-6  # over this share of the age the hazard is as good as linear, and age + y loses y's digits


@dataclass(frozen=True)
class Residual(Distribution, kind="residual"):
    """The distribution of Y - `age` given Y > `age`, with S(y) = S₀(age + y) / S₀(age) for the `base` S₀."""

    base: Distribution
    age: float

    def __post_init__(self) -> None:
        age = as_floats(self.age, "The age", ModelError)
        if age.ndim or not 0 <= age < math.inf:
            raise ModelError(f"The age is {self.age!r:.40}. Use one finite number of 0 or more.")
        object.__setattr__(self, "age", float(age))
        if not self.base.covariate_names and self._reached < VANISHED:
            raise ModelError(f"Under this model nobody lasts beyond {self.age:g}. Choose a lower age.")

    @property
    def covariate_names(self) -> tuple[str, ...]:
        """Those of the base."""
        return self.base.covariate_names

    def logpdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log f₀(age + y) - log S₀(age)."""
        y = as_floats(y, "y", ModelError)
        logs = self.base.logpdf(self.age + y, covariates) - self.base.logsf(self.age, covariates)
        return np.where(y < 0, -np.inf, logs)[()]

    def logsf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log S₀(age + y) - log S₀(age)."""
        y = np.maximum(as_floats(y, "y", ModelError), 0)
        logs = self.base.logsf(self.age + y, covariates) - self.base.logsf(self.age, covariates)
        if (brief := y < _BRIEF * self.age).any():
            span = np.where(brief, y, 0.0)
            logs = np.where(brief, -span * self.base.hazard(self.age + span / 2, covariates), logs)
        return np.minimum(logs, 0)[()]

    def logcdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log P(Y <= age + y | Y > age)."""
        return log1mexp(self.logsf(y, covariates))[()]

    def tail(self) -> Tail:
        """The base's class and index, with its asymptote moved by the age."""
        base = self.base.tail()
        moved = rf"S(y) = {tail_text.factor(-self._reached)}S_0(y + {tail_text.signed(self.age)}),\quad S_0"
        return StatedTail(
            self._line,
            base.kind,
            base.index,
            lambda log_y: base.logsf(self.age + exp(log_y)) - self._reached,
            lambda: (moved + base.latex.removeprefix("S"), base.symbolic),
        )

    def given(self, covariates: Covariates) -> Residual:
        """The residual lifetime of one profile."""
        return Residual(self.base.given(covariates), self.age)

    def to_dict(self) -> Json:
        """The base and the age as plain JSON values; `siph.from_dict` reads them back exactly."""
        return saved("residual", base=self.base.to_dict(), age=self.age)

    @classmethod
    def _from_saved(cls, spec: Saved, read: Callable[[Saved], Distribution]) -> Residual:
        return cls(read(spec.part("base")), spec.number("age"))

    @cached_property
    def _reached(self) -> float:
        return float(self.base.logsf(self.age))

    def _log_hazard(self, y: ArrayLike, covariates: Covariates) -> Array:
        y = as_floats(y, "y", ModelError)
        return np.where(y < 0, -np.inf, self.base._log_hazard(self.age + y, covariates))[()]

    def _quantile(self, log_survival: Array) -> Array:
        times = np.maximum(self.base._quantile(log_survival + self._reached) - self.age, 0)
        if (brief := times < _BRIEF * self.age).any():
            rates = np.maximum(self.base.hazard(self.age + np.where(brief, times, 0) / 2), 1e-300)
            times = np.where(brief, np.minimum((0 - log_survival) / rates, _BRIEF * self.age), times)
        return times[()]

    def _log_area(self, order: float, lower: Array, upper: Array) -> Array:
        if order != 1:
            return super()._log_area(order, lower, upper)
        return self.base._log_area(1, self.age + np.maximum(lower, 0), self.age + upper) - self._reached
