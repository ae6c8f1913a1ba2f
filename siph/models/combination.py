"""What distributions that are made of other distributions have in common."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array, Covariates
from siph.caching import cached_property
from siph.data.factors import Factor
from siph.errors import ModelError
from siph.models.arguments import covariate_matrix
from siph.models.distribution import Distribution, LogScale
from siph.models.line import LineLaw
from siph.saved import Saved

MAX_COMPONENTS = 1000


@dataclass(frozen=True, init=False)
class Combination(Distribution):
    """A distribution made of `components`, each of which uses the covariates that it names."""

    components: tuple[Distribution, ...]

    @cached_property
    def covariate_names(self) -> tuple[str, ...]:
        """The covariates that any component depends on."""
        return tuple(dict.fromkeys(name for part in self.components for name in part.covariate_names))

    @cached_property
    def factors(self) -> tuple[Factor, ...]:  # type: ignore[override]
        """The factors that any component knows."""
        return tuple(dict.fromkeys(factor for part in self.components for factor in part.factors))

    @abstractmethod
    def made_of(self, components: Sequence[Distribution]) -> Combination:
        """The same combination of other components."""

    @cached_property
    def has_background(self) -> bool:
        """Whether any component has."""
        return any(part.has_background for part in self.components)

    @cached_property
    def _multipliers(self) -> frozenset[float]:
        return frozenset().union(*(part._multipliers for part in self.components))

    def _each(self, method: str, y: ArrayLike, covariates: Covariates) -> Array:
        """A method's values, with the components along the last axis."""
        values = [getattr(part, method)(y, x) for part, x in self._with(covariates)]
        return np.stack(np.broadcast_arrays(*values), axis=-1)

    def _set_components(self, components: Sequence[Distribution]) -> None:
        parts = tuple(components) if np.iterable(components) else ()
        if not (0 < len(parts) <= MAX_COMPONENTS and all(isinstance(part, Distribution) for part in parts)):
            raise ModelError(f"Combine 1 to {MAX_COMPONENTS:,} distributions, each of one lifetime.")
        object.__setattr__(self, "components", parts)

    @staticmethod
    def _read_components(spec: Saved, read: Callable[[Saved], Distribution]) -> list[Distribution]:
        return [read(part) for part in spec.parts("components")[: MAX_COMPONENTS + 1]]

    @cached_property
    def _line(self) -> LineLaw:
        return LogScale.around(self, self.components[0])

    def _with(self, covariates: Covariates) -> Iterator[tuple[Distribution, Array | None]]:
        """Each component with its own columns of the covariates."""
        names = self.covariate_names
        x = None if covariates is None else covariate_matrix(covariates, names, self.factors)
        for part in self.components:
            columns = [names.index(name) for name in part.covariate_names]
            yield part, x[..., columns] if x is not None and columns else None

    def _components_given(self, covariates: Covariates) -> list[Distribution]:
        return [part if x is None else part.given(x) for part, x in self._with(covariates)]
