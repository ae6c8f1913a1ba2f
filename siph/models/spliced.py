"""A distribution whose hazard is one model's up to some value, and another's beyond."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array, Covariates, Reals, as_floats
from siph.caching import cached_property
from siph.errors import ModelError
from siph.models import tail_text
from siph.models.combination import Combination
from siph.models.distribution import Distribution
from siph.models.line import exp
from siph.models.saveable import saved
from siph.models.tails import StatedTail, Tail
from siph.numerics.logs import log1mexp
from siph.saved import Json, Saved


@dataclass(frozen=True, init=False)
class Spliced(Combination, kind="spliced"):
    """S(y) = S(a) · Sₖ(y) / Sₖ(a), where a is the last of the `knots` below y and Sₖ the component after it.

    Args:
        components: Distributions of one lifetime, from the body to the tail.
        knots: The rising values at which each but the first takes over.

    Examples:
        >>> from siph.laws import Exponential
        >>> print(f"{Spliced([Exponential(rate=1), Exponential(rate=2)], [1]).logsf(3):.1f}")
        -5.0
    """

    knots: tuple[float, ...]

    def __init__(self, components: Sequence[Distribution], knots: ArrayLike) -> None:
        self._set_components(components)
        places = as_floats(knots, "knots", ModelError)
        if places.shape != (len(self.components) - 1,) or not (np.diff([0, *places, math.inf]) > 0).all():
            raise ModelError(f"Give {len(self.components) - 1} finite knots above 0, in rising order.")
        object.__setattr__(self, "knots", tuple(places.tolist()))

    def __reduce__(self) -> tuple[object, ...]:
        return Spliced, (self.components, self.knots)

    def logpdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log f(y), the log of the density."""
        return self._piecewise("logpdf", y, covariates)

    def logsf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log S(y) = log P(Y > y)."""
        return np.minimum(self._piecewise("logsf", y, covariates), 0)[()]

    def logcdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log F(y) = log P(Y <= y)."""
        first, x = next(self._with(covariates))
        y = as_floats(y, "y", ModelError)
        return np.where(y <= self._ends[1], first.logcdf(y, x), log1mexp(self.logsf(y, covariates)))[()]

    def tail(self) -> Tail:
        """That of the last component, times a constant."""
        last, shift = self.components[-1].tail(), float(self._own_shifts[-1])
        return StatedTail(
            self._line,
            last.kind,
            last.index,
            lambda log_y: last.logsf(exp(log_y)) + shift,
            lambda: (tail_text.scaled(last.latex, shift), last.symbolic),
        )

    def given(self, covariates: Covariates) -> Spliced:
        """The same splice of the components for one profile."""
        return self.made_of(self._components_given(covariates))

    def made_of(self, components: Sequence[Distribution]) -> Spliced:
        """The splice of others, at the same knots."""
        return Spliced(components, self.knots)

    def to_dict(self) -> Json:
        """The components and knots as plain JSON values; `siph.from_dict` reads them back exactly."""
        return saved(
            "spliced", components=[part.to_dict() for part in self.components], knots=list(self.knots)
        )

    @classmethod
    def _from_saved(cls, spec: Saved, read: Callable[[Saved], Distribution]) -> Spliced:
        return cls(cls._read_components(spec, read), spec.numbers("knots"))

    @cached_property
    def _ends(self) -> Array:
        return np.array([0, *self.knots, math.inf])

    @cached_property
    def _own_shifts(self) -> list[Reals]:
        return self._shifts(None)

    def _shifts(self, covariates: Covariates) -> list[Reals]:
        """What is added to each component's log survival."""
        shifts: list[Reals] = [0.0]
        parts = list(self._with(covariates))
        for knot, (before, x), (after, z) in zip(self.knots, parts, parts[1:], strict=False):
            shifts.append(shifts[-1] + before.logsf(knot, x) - np.maximum(after.logsf(knot, z), -1e300))
        return shifts

    def _piecewise(self, method: str, y: ArrayLike, covariates: Covariates, shifted: bool = True) -> Array:
        y = as_floats(y, "y", ModelError)
        shifts = self._own_shifts if covariates is None else self._shifts(covariates)
        piece, values = np.searchsorted(self.knots, y), np.zeros(np.broadcast(y, shifts[-1]).shape)
        for index, (part, x) in enumerate(self._with(covariates)):
            if (inside := piece == index).any():
                shift = shifts[index] if shifted else 0.0
                if x is None and values.shape == y.shape and not np.ndim(shift):
                    values[inside] = getattr(part, method)(y[inside], None) + shift
                else:
                    values = np.where(inside, getattr(part, method)(y, x) + shift, values)
        return values[()]

    def _log_hazard(self, y: ArrayLike, covariates: Covariates) -> Array:
        return self._piecewise("_log_hazard", y, covariates, shifted=False)

    def _quantile(self, log_survival: Array) -> Array:
        piece = np.searchsorted(-np.atleast_1d(self.logsf(self.knots)), -log_survival)
        values = np.zeros(log_survival.shape)
        for index, (part, shift) in enumerate(zip(self.components, self._own_shifts, strict=True)):
            if (inside := piece == index).any():
                found = part._quantile(np.minimum(log_survival[inside] - shift, 0))
                values[inside] = np.clip(found, *self._ends[index : index + 2])
        return values[()]

    def _log_area(self, order: float, lower: Array, upper: Array) -> Array:
        total = np.full(lower.shape, -np.inf)
        for index, (part, shift) in enumerate(zip(self.components, self._own_shifts, strict=True)):
            low, high = (np.clip(ends, *self._ends[index : index + 2]) for ends in (lower, upper))
            if (inside := low < high).any():
                area = part._log_area(order, low[inside], high[inside]) + shift
                total[inside] = np.logaddexp(total[inside], area)
        return total
