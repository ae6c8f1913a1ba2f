"""Distributions on which covariates act through one number, the linear predictor βx."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from types import MappingProxyType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array, Covariates, Reals, as_floats
from siph.data.factors import Factor, among
from siph.errors import ModelError
from siph.models.arguments import covariate_matrix
from siph.models.distribution import Distribution
from siph.saved import Json


class Regression(Distribution):
    """What phase-type models and classical laws share. Subclasses are frozen dataclasses.

    Attributes:
        coefficients: β by covariate name.
    """

    coefficients: Mapping[str, float]

    @property
    def covariate_names(self) -> tuple[str, ...]:
        """The names of the `coefficients`."""
        return tuple(self.coefficients)

    def with_factors(self, factors: Sequence[Factor]) -> Self:
        """A copy that knows the levels behind its covariates, such as those in `Lifetimes.factors`."""
        return replace(self, factors=factors)  # type: ignore[type-var]

    def _freeze_coefficients(self, constant: float, called: str) -> float:
        """Check the coefficients and make them read-only; return the predictor's `constant` as a float."""
        numbers = as_floats([*self.coefficients.values(), constant], "coefficients", ModelError)
        if numbers.ndim != 1 or not np.isfinite(numbers).all():
            raise ModelError(f"A coefficient or {called} is not a finite number. Give one number for each.")
        named = dict(zip(map(str, self.coefficients), numbers[:-1].tolist(), strict=True))
        object.__setattr__(self, "coefficients", MappingProxyType(named))
        object.__setattr__(self, "factors", among(self.factors, self.covariate_names))
        return float(numbers[-1])

    def __getstate__(self) -> Json:
        state = {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]
        return state | {"coefficients": dict(self.coefficients)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, coefficients=MappingProxyType(state["coefficients"]))

    def _predictor(self, covariates: Covariates) -> Reals:
        if covariates is None:
            return 0.0
        beta = np.array(list(self.coefficients.values()))
        return covariate_matrix(covariates, self.covariate_names, self.factors) @ beta

    def _one_predictor(self, covariates: Covariates) -> float:
        if np.size(shift := self._predictor(covariates)) != 1:
            raise ModelError(f"given() takes one profile, not {np.size(shift)}. Pass one value a covariate.")
        return float(np.ravel(shift)[0])

    def _evaluate(
        self, function: Callable[[Array, Array], Array], y: ArrayLike, covariates: Covariates
    ) -> Array:
        values, shift = np.broadcast_arrays(as_floats(y, "y", ModelError), self._predictor(covariates))
        result = np.full(values.shape, np.nan)
        known = ~np.isnan(values)
        result[known] = function(values[known], shift[known])
        return result[()]


def limit_at_zero(inner: Array, outer: Array) -> Array:
    """The log density at 0 from its values at two tiny y: a power of y tends to 0, a constant or ∞."""
    return np.where(np.abs(inner - outer) < 1e-6, outer, np.copysign(np.inf, inner - outer))
