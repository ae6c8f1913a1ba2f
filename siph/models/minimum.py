"""The first of several independent lifetimes."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array, Covariates
from siph.caching import cached_property
from siph.data.lifetimes import Lifetimes
from siph.errors import ModelError
from siph.models import tail_text
from siph.models.combination import Combination
from siph.models.distribution import Distribution, LogScale
from siph.models.line import LineLaw, exp
from siph.models.saveable import saved
from siph.models.tails import StatedTail, Tail
from siph.numerics.logs import log1mexp
from siph.saved import Json, Saved

_TINY = (
    1e-17  # below this cumulative hazard, the chance that two lifetimes have both ended is lost in rounding
)


@dataclass(frozen=True, init=False)
class Minimum(Combination, kind="minimum"):
    """The first of independent lifetimes to end. Their hazards add, so S(y) is the product of their Sₖ(y).

    Args:
        components: Distributions of one lifetime, such as one for each way to fail.
        labels: A name for each, such as that of its cause.

    Examples:
        >>> from siph.laws import Exponential, Lomax
        >>> print(f"{Minimum([Exponential(rate=1), Exponential(rate=3)]).mean():.2f}")
        0.25
        >>> Minimum([Lomax(alpha=1.5), Lomax(alpha=2)]).tail()
        Tail(kind='regularly_varying', index=3.5)
    """

    labels: tuple[str, ...]

    def __init__(self, components: Sequence[Distribution], labels: Sequence[str] = ()) -> None:
        self._set_components(components)
        names = tuple(map(str, labels))
        if names and not len(set(names)) == len(names) == len(self.components):
            raise ModelError(f"Give {len(self.components)} different labels, one for each distribution.")
        object.__setattr__(self, "labels", names)

    def __reduce__(self) -> tuple[object, ...]:
        return Minimum, (self.components, self.labels)

    def logpdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log f(y), the log of the density."""
        survival = self.logsf(y, covariates)
        with np.errstate(invalid="ignore"):
            return np.where(survival == -np.inf, -np.inf, self._log_hazard(y, covariates) + survival)[()]

    def logsf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log S(y) = log P(Y > y)."""
        return self._each("logsf", y, covariates).sum(axis=-1)

    def logcdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log F(y) = log P(Y <= y)."""
        survival = self.logsf(y, covariates)
        if not (early := survival > -_TINY).any():
            return log1mexp(survival)[()]
        return np.where(early, _log_total(self._each("logcdf", y, covariates)), log1mexp(survival))[()]

    def tail(self) -> Tail:
        """The class of the lightest component, and the product of all the asymptotes. Power indices add."""
        tails = [part.tail() for part in self.components]
        lightest = max(tails, key=lambda one: one.lightness)
        index = lightest.index
        if lightest.kind == "regularly_varying":
            index = sum(one.index or 0.0 for one in tails if one.kind == lightest.kind)

        def formulas() -> tuple[str, str]:
            terms = (rf"\left[{one.latex.removeprefix(tail_text.START)}\right]" for one in tails)
            return tail_text.START + "".join(terms), lightest.symbolic

        def log_asymptote(log_y: Array) -> Array:
            return np.sum([one.logsf(exp(log_y)) for one in tails], axis=0)

        return StatedTail(self._line, lightest.kind, index, log_asymptote, formulas)

    def given(self, covariates: Covariates) -> Minimum:
        """The minimum of the components for one profile."""
        return self.made_of(self._components_given(covariates))

    def made_of(self, components: Sequence[Distribution]) -> Minimum:
        """The minimum of others, under the same labels."""
        return Minimum(components, self.labels)

    def without(self, labels: Collection[str]) -> Minimum:
        """The minimum of the components that have none of these `labels`."""
        kept = [place for place, label in enumerate(self.labels) if label not in labels]
        if not kept or not set(labels) <= set(self.labels):
            raise ModelError(f"Remove some, but not all, of the causes: {', '.join(self.labels):.400}.")
        return Minimum([self.components[place] for place in kept], [self.labels[place] for place in kept])

    def loglik(self, data: Lifetimes | ArrayLike) -> float:
        """The log-likelihood. If the `labels` are the data's causes, it is that of times and causes."""
        if not (
            isinstance(data, Lifetimes)
            and set() < set(data.cause_counts()) <= set(self.labels) <= set(data.cause_labels)
        ):
            return super().loglik(data)
        pairs = zip(self.labels, self.components, strict=True)
        return sum(part.loglik(data.of_cause(label)) for label, part in pairs)

    def to_dict(self) -> Json:
        """The components and labels as plain JSON values; `siph.from_dict` reads them back exactly."""
        parts = [part.to_dict() for part in self.components]
        return saved("minimum", since=4, components=parts, labels=list(self.labels))

    @classmethod
    def _from_saved(cls, spec: Saved, read: Callable[[Saved], Distribution]) -> Minimum:
        return cls(cls._read_components(spec, read), spec.texts("labels", ()))

    @property
    def _strata(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for part in self.components for name in part._strata))

    @property
    def _moment_limit(self) -> float:
        return math.inf if self.has_background else sum(part._moment_limit for part in self.components)

    @cached_property
    def _line(self) -> LineLaw:
        lines = [LogScale.around(self, part) for part in self.components]
        return min(lines, key=lambda line: line.center if math.isfinite(line.center) else math.inf)

    def _log_hazard(self, y: ArrayLike, covariates: Covariates) -> Array:
        return _log_total(self._each("_log_hazard", y, covariates))

    def _sample(self, count: int, rng: np.random.Generator) -> Array:
        return np.min([part._sample(count, rng) for part in self.components], axis=0)


def _log_total(logs: Array) -> Array:
    with np.errstate(invalid="ignore"):
        return np.logaddexp.reduce(logs, axis=-1)
