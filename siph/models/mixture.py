"""A weighted average of distributions."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from siph.arrays import Array, as_floats
from siph.data.factors import Factor
from siph.data.lifetimes import Lifetimes
from siph.errors import ModelError
from siph.models import tail_text
from siph.models.arguments import covariate_matrix
from siph.models.distribution import Distribution, LogScale
from siph.models.line import LineLaw, exp
from siph.models.saveable import saved
from siph.models.tails import StatedTail, Tail
from siph.numerics.logs import log1mexp

MAX_COMPONENTS = 1000


@dataclass(frozen=True, init=False)
class Mixture(Distribution, kind="mixture"):
    """The distribution with F(y) = Σ wₖ Fₖ(y). Its tail is that of its heaviest component.

    Args:
        components: Up to 1,000 distributions of one lifetime. Each uses the covariates that it names.
        weights: Numbers of 0 or more, which are scaled to add up to 1; equal by default. A component
            with weight 0 is left out.

    Examples:
        >>> from siph.laws import Exponential, Lomax
        >>> average = Mixture([Exponential(rate=1), Lomax(alpha=3, scale=6)], [0.75, 0.25])
        >>> print(f"{average.mean():.4f}", average.tail())
        1.5000 Tail(kind='regularly_varying', index=3.0)
    """

    components: tuple[Distribution, ...]
    weights: tuple[float, ...]

    def __init__(self, components: Sequence[Distribution], weights: Any = None) -> None:
        parts = tuple(components) if np.iterable(components) else ()
        if not (0 < len(parts) <= MAX_COMPONENTS and all(isinstance(part, Distribution) for part in parts)):
            raise ModelError(f"A mixture takes 1 to {MAX_COMPONENTS:,} distributions, each of one lifetime.")
        shares = np.ones(len(parts)) if weights is None else as_floats(weights, "weights", ModelError)
        if shares.shape != (len(parts),) or not (((shares >= 0) & (shares < 1e300)).all() and shares.any()):
            raise ModelError(f"Give {len(parts)} finite weights of 0 or more, at least one of them above 0.")
        if abs(shares.sum() - 1) > 1e-14:  # so that saving and loading changes no digit
            shares /= shares.sum()
        object.__setattr__(self, "components", tuple(parts[k] for k in np.flatnonzero(shares)))
        object.__setattr__(self, "weights", tuple(shares[shares > 0].tolist()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Mixture, (self.components, self.weights)

    @cached_property
    def covariate_names(self) -> tuple[str, ...]:
        """The covariates that any component depends on."""
        return tuple(dict.fromkeys(name for part in self.components for name in part.covariate_names))

    @cached_property
    def factors(self) -> tuple[Factor, ...]:  # type: ignore[override]
        """The factors that any component knows."""
        return tuple(dict.fromkeys(factor for part in self.components for factor in part.factors))

    def logpdf(self, y: Any, covariates: Any = None) -> Any:
        """log Σ wₖ fₖ(y)."""
        return self._mix([part.logpdf(y, x) for part, x in self._with(covariates)])

    def logsf(self, y: Any, covariates: Any = None) -> Any:
        """log Σ wₖ Sₖ(y)."""
        return self._probability([part.logsf(y, x) for part, x in self._with(covariates)])

    def logcdf(self, y: Any, covariates: Any = None) -> Any:
        """log Σ wₖ Fₖ(y)."""
        return self._probability([part.logcdf(y, x) for part, x in self._with(covariates)])

    def tail(self) -> Tail:
        """The class and index of the heaviest component, and the weighted sum of the heaviest asymptotes."""
        tails = [part.tail() for part in self.components]
        first = min(tails, key=lambda tail: tail.lightness)
        heaviest = [
            (w, tail)
            for w, tail in zip(self.weights, tails, strict=True)
            if tail.lightness == first.lightness
        ]

        def formulas() -> tuple[str, str]:
            terms = (
                rf"{tail_text.factor(math.log(w))}\left[{tail.latex.removeprefix(tail_text.START)}\right]"
                for w, tail in heaviest
            )
            return tail_text.START + " + ".join(terms), first.symbolic

        def log_asymptote(log_y: Array) -> Array:
            return np.logaddexp.reduce([math.log(w) + tail.logsf(exp(log_y)) for w, tail in heaviest])

        return StatedTail(self._line, first.kind, first.index, log_asymptote, formulas)

    def given(self, covariates: Any) -> Mixture:
        """The mixture, with the same weights, of the components for one profile."""
        return Mixture(
            [part if x is None else part.given(x) for part, x in self._with(covariates)], self.weights
        )

    def to_dict(self) -> dict[str, Any]:
        """The components and weights as plain JSON values; `siph.from_dict` reads them back exactly."""
        return saved(
            "mixture", components=[part.to_dict() for part in self.components], weights=list(self.weights)
        )

    @classmethod
    def _from_saved(cls, spec: Mapping[str, Any], read: Callable[[Any], Distribution]) -> Mixture:
        return cls([read(part) for part in spec["components"][: MAX_COMPONENTS + 1]], spec["weights"])

    @cached_property
    def _line(self) -> LineLaw:
        main = self.components[int(np.argmax(self.weights))]._line
        return LogScale(self, float(np.clip(main.inverse(np.array([main.center]))[0], -600, 600)))

    def _with(self, covariates: Any) -> Iterator[tuple[Distribution, Array | None]]:
        """Each component with its own columns of the covariates."""
        names = self.covariate_names
        x = None if covariates is None else covariate_matrix(covariates, names, self.factors)
        for part in self.components:
            columns = [names.index(name) for name in part.covariate_names]
            yield part, x[..., columns] if x is not None and columns else None

    def _mix(self, logs: Sequence[Any]) -> Any:
        terms = np.stack(np.broadcast_arrays(*logs), axis=-1) + np.log(self.weights)
        with np.errstate(invalid="ignore"):
            return np.logaddexp.reduce(terms, axis=-1)[()]

    def _probability(self, logs: Sequence[Any]) -> Any:
        """The mix of probabilities. Near 1 the complements have the digits."""
        direct = self._mix(logs)
        complement = self._mix([log1mexp(part) for part in logs])
        return np.where(direct > -0.5, log1mexp(complement), direct)[()]

    def _log_hazard(self, y: Any, covariates: Any) -> Any:
        parts = list(self._with(covariates))
        survival = np.maximum(np.broadcast_arrays(*(part.logsf(y, x) for part, x in parts)), -1e300)
        survival -= survival.max(axis=0)
        hazards = [part._log_hazard(y, x) for part, x in parts]
        return self._mix([h + s for h, s in zip(hazards, survival, strict=True)]) - self._mix(survival)

    def _sample(self, count: int, rng: np.random.Generator) -> Array:
        counts = rng.multinomial(count, np.divide(self.weights, sum(self.weights)))
        draws = [part._sample(int(n), rng) for part, n in zip(self.components, counts, strict=True)]
        return rng.permutation(np.concatenate(draws))

    def _log_area(self, order: float, lower: Array, upper: Array) -> Array:
        return self._mix([part._log_area(order, lower, upper) for part in self.components])

    def _log_chances(self, data: Lifetimes, lower: Array, upper: Array) -> Array:
        if data.cluster is None:
            return super()._log_chances(data, lower, upper)
        # A whole cluster comes from one component, which keeps each component's dependence.
        return self._mix([part._log_chances(data, lower, upper) for part in self.components])
