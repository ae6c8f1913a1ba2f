"""A weighted average of distributions."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array, Covariates, as_floats
from siph.caching import cached_property
from siph.data.lifetimes import Lifetimes
from siph.errors import ModelError
from siph.models import tail_text
from siph.models.combination import Combination
from siph.models.distribution import Distribution
from siph.models.line import exp
from siph.models.saveable import saved
from siph.models.tails import StatedTail, Tail
from siph.numerics.logs import log1mexp
from siph.saved import Json, Saved

_FAR = 1e300  # the order of the components here is taken for their order in the limit


@dataclass(frozen=True, init=False)
class Mixture(Combination, kind="mixture"):
    """The distribution whose S(y) is the weighted, trimmed mean of its components' Sₖ(y) / Sₖ(`start`).

    Args:
        components: Up to 1,000 distributions of one lifetime.
        weights: Numbers of 0 or more, which are scaled to add up to 1; equal by default. A component
            with weight 0 is left out.
        trim: At each y, this share of the weight is left out at either end. Without that, the heaviest
            component decides the far tail, however small its weight.
        start: The components are taken given a value beyond this.

    Examples:
        >>> from siph.laws import Exponential, Lomax
        >>> average = Mixture([Exponential(rate=1), Lomax(alpha=3, scale=6)], [0.75, 0.25])
        >>> print(f"{average.mean():.4f}", average.tail())
        1.5000 Tail(kind='regularly_varying', index=3.0)
    """

    weights: tuple[float, ...]
    trim: float
    start: float

    def __init__(
        self,
        components: Sequence[Distribution],
        weights: ArrayLike | None = None,
        trim: float = 0.0,
        start: float = 0.0,
    ) -> None:
        self._set_components(components)
        count = len(self.components)
        shares = np.ones(count) if weights is None else as_floats(weights, "weights", ModelError)
        if shares.shape != (count,) or not (((shares >= 0) & (shares < 1e300)).all() and shares.any()):
            raise ModelError(f"Give {count} finite weights of 0 or more, at least one of them above 0.")
        if not (0 <= trim < 0.5 and 0 <= start < math.inf):
            raise ModelError("Give a trim from 0 to below 0.5, and a finite start of 0 or more.")
        if abs(shares.sum() - 1) > 1e-14:  # so that saving and loading changes no digit
            shares /= shares.sum()
        self._set_components([self.components[k] for k in np.flatnonzero(shares)])
        for name, value in (
            ("weights", tuple(shares[shares > 0].tolist())),
            ("trim", float(trim)),
            ("start", float(start)),
        ):
            object.__setattr__(self, name, value)

    def __reduce__(self) -> tuple[object, ...]:
        return Mixture, (self.components, self.weights, self.trim, self.start)

    def logpdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log f(y), the log of the density."""
        y = as_floats(y, "y", ModelError)
        densities = self._each("logpdf", y, covariates) - self._reached(covariates)
        mixed = _mix(densities, self._log_shares(self._survivals(y, covariates)))
        return np.where(y < self.start, -np.inf, mixed)[()]

    def logsf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log S(y) = log P(Y > y)."""
        logs = self._survivals(y, covariates)
        return _probability(logs, self._log_shares(logs))

    def logcdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log F(y) = log P(Y <= y)."""
        logs = log1mexp(self._survivals(y, covariates)) if self.start else self._each("logcdf", y, covariates)
        return _probability(logs, self._log_shares(logs))

    def tail(self) -> Tail:
        """The class and index of the heaviest component not trimmed, and the sum of such asymptotes."""
        tails = [part.tail() for part in self.components]
        far = self._survivals(_FAR, None)
        order = sorted(range(len(tails)), key=lambda k: (tails[k].lightness, -far[k]))
        shares = self._log_shares(np.argsort(order).astype(float)) - self._own_reached
        first = next(tails[k] for k in order if shares[k] > -np.inf)
        heaviest = [
            (float(shares[k]), tails[k])
            for k in order
            if shares[k] > -np.inf and tails[k].lightness == first.lightness
        ]

        def formulas() -> tuple[str, str]:
            terms = (
                tail_text.scaled(tail.latex, share).removeprefix(tail_text.START) for share, tail in heaviest
            )
            return tail_text.START + " + ".join(terms), first.symbolic

        def log_asymptote(log_y: Array) -> Array:
            return np.logaddexp.reduce([share + tail.logsf(exp(log_y)) for share, tail in heaviest])

        return StatedTail(self._line, first.kind, first.index, log_asymptote, formulas)

    def given(self, covariates: Covariates) -> Mixture:
        """The mixture, with the same weights, of the components for one profile."""
        return self.made_of(self._components_given(covariates))

    def made_of(self, components: Sequence[Distribution]) -> Mixture:
        """The mixture of others, with the same weights."""
        return Mixture(components, self.weights, self.trim, self.start)

    def to_dict(self) -> Json:
        """The components and weights as plain JSON values; `siph.from_dict` reads them back exactly."""
        parts = [part.to_dict() for part in self.components]
        return saved(
            "mixture",
            components=parts,
            weights=list(self.weights),
            **{name: value for name in ("trim", "start") if (value := getattr(self, name))},
        )

    @classmethod
    def _from_saved(cls, spec: Saved, read: Callable[[Saved], Distribution]) -> Mixture:
        components = cls._read_components(spec, read)
        return cls(components, spec.numbers("weights"), spec.number("trim", 0), spec.number("start", 0))

    @cached_property
    def _own_reached(self) -> Array:
        return np.maximum(self._each("logsf", self.start, None), -1e300)

    def _reached(self, covariates: Covariates) -> Array:
        if covariates is None or not self.start:
            return self._own_reached
        return np.maximum(self._each("logsf", self.start, covariates), -1e300)

    def _survivals(self, y: ArrayLike, covariates: Covariates) -> Array:
        y = np.maximum(as_floats(y, "y", ModelError), self.start)
        return np.minimum(self._each("logsf", y, covariates) - self._reached(covariates), 0)

    def _log_shares(self, logs: Array) -> Array:
        """The logs of the weights that are left when the lowest and the highest `logs` are trimmed."""
        weights = np.array(self.weights)
        if self.trim:
            order = np.argsort(logs, axis=-1, kind="stable")
            passed = np.clip(np.cumsum(weights[order], axis=-1), self.trim, 1 - self.trim)
            weights = np.empty(logs.shape)
            np.put_along_axis(
                weights, order, np.diff(passed, prepend=self.trim) / (1 - 2 * self.trim), axis=-1
            )
        with np.errstate(divide="ignore"):
            return np.log(np.where(weights > 1e-12, weights, 0))

    def _log_hazard(self, y: ArrayLike, covariates: Covariates) -> Array:
        survivals = np.maximum(self._survivals(y, covariates), -1e300)
        alive = survivals + self._log_shares(survivals)
        alive -= alive.max(axis=-1, keepdims=True)
        hazard = _mix(self._each("_log_hazard", y, covariates), alive) - _mix(np.zeros(1), alive)
        return np.where(np.less(y, self.start), -np.inf, hazard)[()]

    def _log_chances(self, data: Lifetimes, lower: Array, upper: Array) -> Array:
        if data.cluster is None:
            return super()._log_chances(data, lower, upper)
        # A whole cluster comes from one component, which keeps each component's dependence.
        chances = [part._log_chances(data, lower, upper) for part in self.components]
        return np.asarray(_mix(np.stack(chances, axis=-1), np.log(self.weights)))


def _mix(logs: Array, log_shares: Array) -> Array:
    with np.errstate(invalid="ignore"):
        return np.logaddexp.reduce(np.where(log_shares > -np.inf, logs + log_shares, -np.inf), axis=-1)[()]


def _probability(logs: Array, log_shares: Array) -> Array:
    """The mix of probabilities. Near 1 the complements have the digits."""
    direct = _mix(logs, log_shares)
    return np.where(direct > -0.5, log1mexp(_mix(log1mexp(logs), log_shares)), direct)[()]
