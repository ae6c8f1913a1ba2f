"""A distribution with a curve of its own for each level of a covariate."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array, Covariates, Mask, as_floats
from siph.data.factors import Factor, among
from siph.data.lifetimes import Lifetimes
from siph.errors import ModelError
from siph.models.arguments import covariate_matrix, covariates_for
from siph.models.combination import Combination
from siph.models.distribution import Distribution
from siph.models.mixture import Mixture
from siph.models.saveable import saved
from siph.models.tails import Tail
from siph.saved import Json, Saved

_ROUNDING = 1e-9  # a share this small of a level comes from averaging, and is none


@dataclass(frozen=True)
class Levels:
    """The levels of the covariate `name`, among some data's `covariates` and `factors`.

    Attributes:
        values: For a covariate of numbers, those that it takes, in rising order. A factor has none.
    """

    name: str
    covariates: tuple[str, ...]
    factors: tuple[Factor, ...] = ()
    values: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        rising = self.name in self.covariates and len(self.values) > 1 and (np.diff(self.values) > 0).all()
        if not (rising or (self._factor and not self.values)):
            raise ModelError(f"{self.name!r:.60} is neither a factor nor a covariate with rising values.")

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def columns(self) -> tuple[str, ...]:
        """The covariates that tell the levels apart."""
        return self._factor.columns if self._factor else (self.name,)

    @property
    def labels(self) -> tuple[str, ...]:
        """Such as "arm = Obs"."""
        if factor := self._factor:
            return tuple(f"{self.name} = {level}" for level in (factor.baseline, *factor.levels))
        return tuple(f"{self.name} = {value:.10g}" for value in self.values)

    def shares(self, x: Array) -> Array:
        """For rows of all the `covariates`, the share of each level along the last axis.

        A row between levels, as the mean of many rows is, has a share of each.
        """
        own = x[..., [self.covariates.index(name) for name in self.columns]]
        if self._factor:
            shares = np.concatenate([1 - own.sum(axis=-1, keepdims=True), own], axis=-1)
        else:
            hats = [np.interp(own[..., 0], self.values, row, -1, -1) for row in np.eye(len(self))]
            shares = np.stack(hats, axis=-1)
        if (shares < -_ROUNDING).any():
            raise ModelError(f"Each level has its own curve, so give one of: {'; '.join(self.labels):.300}.")
        return np.where(shares > _ROUNDING, shares, 0.0)

    def rows(self, data: Lifetimes) -> list[Mask]:
        """The rows of each level."""
        level = self.shares(np.asarray(covariates_for(self.covariates, data))).argmax(axis=1)
        return [level == index for index in range(len(self))]

    def members(self, data: Lifetimes) -> dict[str, Mask]:
        """The `rows` of each level, by its label."""
        return dict(zip(self.labels, self.rows(data), strict=True))

    def to_dict(self) -> Json:
        """As plain JSON values."""
        factors = [factor.to_dict() for factor in self.factors]
        return {
            "name": self.name,
            "covariates": list(self.covariates),
            "factors": factors,
            "values": list(self.values),
        }

    @classmethod
    def from_saved(cls, spec: Saved) -> Levels:
        """Read back what `to_dict` wrote."""
        covariates = spec.texts("covariates")
        return cls(
            spec.text("name"), covariates, among(spec.items("factors"), covariates), spec.numbers("values")
        )

    @property
    def _factor(self) -> Factor | None:
        return next((factor for factor in self.factors if factor.name == self.name), None)


@dataclass(frozen=True, init=False)
class Grouped(Combination, kind="grouped"):
    """A row follows the component of its level, on which the other covariates act.

    Without covariates its methods describe the first level. For a profile between levels, such as the mean
    of the rows, they describe the mixture of those levels.
    """

    levels: Levels

    def __init__(self, components: Sequence[Distribution], levels: Levels) -> None:
        self._set_components(components)
        known = all(set(part.covariate_names) <= set(levels.covariates) for part in self.components)
        if len(self.components) != len(levels) or not known:
            raise ModelError(
                f"Give one distribution for each of the {len(levels)} levels, on their covariates."
            )
        object.__setattr__(self, "levels", levels)

    def __reduce__(self) -> tuple[object, ...]:
        return Grouped, (self.components, self.levels)

    @property
    def covariate_names(self) -> tuple[str, ...]:
        """Those of the data that it was made for."""
        return self.levels.covariates

    @property
    def factors(self) -> tuple[Factor, ...]:  # type: ignore[override]
        """Those of the data that it was made for."""
        return self.levels.factors

    def logpdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log f(y), the log of the density."""
        return self._by_level("logpdf", y, covariates)

    def logsf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log S(y) = log P(Y > y)."""
        return np.minimum(self._by_level("logsf", y, covariates), 0)

    def logcdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log F(y) = log P(Y <= y)."""
        return np.minimum(self._by_level("logcdf", y, covariates), 0)

    def tail(self) -> Tail:
        """That of the first level. Use `given` for another."""
        return self.components[0].tail()

    def given(self, covariates: Covariates) -> Distribution:
        """The distribution of one level, for one profile of the other covariates."""
        x = covariate_matrix(covariates, self.covariate_names, self.factors)
        if x.size != len(self.covariate_names):
            raise ModelError(f"given() takes one profile, not {len(x)}. Pass one value a covariate.")
        shares = self.levels.shares(x.ravel())
        parts = [
            part if own is None else part.given(own)
            for (part, own), share in zip(self._with(x.ravel()), shares, strict=True)
            if share
        ]
        return parts[0] if len(parts) == 1 else Mixture(parts, shares[shares > 0])

    def made_of(self, components: Sequence[Distribution]) -> Grouped:
        """Other distributions for the same levels. Any further covariates of theirs come last."""
        names = (*self.levels.covariates, *(name for part in components for name in part.covariate_names))
        return Grouped(components, replace(self.levels, covariates=tuple(dict.fromkeys(names))))

    def to_dict(self) -> Json:
        """The components and their levels as plain JSON values; `siph.from_dict` reads them back exactly."""
        parts = [part.to_dict() for part in self.components]
        return saved("grouped", since=3, components=parts, levels=self.levels.to_dict())

    @classmethod
    def _from_saved(cls, spec: Saved, read: Callable[[Saved], Distribution]) -> Grouped:
        return cls(cls._read_components(spec, read), Levels.from_saved(spec.part("levels")))

    @property
    def _strata(self) -> tuple[str, ...]:
        return self.levels.columns

    def _log_hazard(self, y: ArrayLike, covariates: Covariates) -> Array:
        if covariates is None:
            return self.components[0]._log_hazard(y, None)
        x = covariate_matrix(covariates, self.covariate_names, self.factors)
        if np.count_nonzero(self.levels.shares(x), axis=-1).max() > 1:
            return super()._log_hazard(y, x)
        return self._by_level("_log_hazard", y, x)

    def _quantile(self, log_survival: Array) -> Array:
        return self.components[0]._quantile(log_survival)

    def _log_area(self, order: float, lower: Array, upper: Array) -> Array:
        return self.components[0]._log_area(order, lower, upper)

    def _log_chances(self, data: Lifetimes, lower: Array, upper: Array) -> Array:
        # The members of a cluster share their Θ within each level only.
        levels = zip(self.components, self.levels.rows(data), strict=True)
        return np.concatenate(
            [
                part._log_chances(data.subset(rows), lower[rows], upper[rows])
                for part, rows in levels
                if rows.any()
            ]
        )

    def _by_level(self, method: str, y: ArrayLike, covariates: Covariates) -> Array:
        """A method's values, with each component evaluated on its own rows alone."""
        if covariates is None:
            return getattr(self.components[0], method)(y, None)
        y, x = as_floats(y, "y", ModelError), covariate_matrix(covariates, self.covariate_names, self.factors)
        shape, profile_axes = np.broadcast_shapes(y.shape, x.shape[:-1]), x.ndim - 1
        # Values that serve every profile are not repeated for each, which keeps the components' work small.
        for_all = all(length == 1 for length in y.shape[max(y.ndim - profile_axes, 0) :])
        if for_all:
            y, x = y.reshape(-1, 1), x.reshape(-1, x.shape[-1])
        else:
            y, x = np.broadcast_to(y, shape).reshape(1, -1), np.broadcast_to(x, (*shape, x.shape[-1]))
            x = x.reshape(-1, x.shape[-1])
        logs = np.full((len(y), len(x)), -np.inf)
        for (part, own), shares in zip(self._with(x), self.levels.shares(x).T, strict=True):
            if (rows := shares > 0).any():
                values = getattr(part, method)(
                    y if for_all else y[:, rows], None if own is None else own[rows]
                )
                with np.errstate(invalid="ignore"):
                    logs[:, rows] = np.logaddexp(logs[:, rows], values + np.log(shares[rows]))
        return logs.reshape(shape)[()]
