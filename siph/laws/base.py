"""The contract of a classical law."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array, Covariates, Reals
from siph.caching import cached_property
from siph.data.factors import Factor, among
from siph.errors import ModelError
from siph.families import Family, Parameter, look_up
from siph.intensities import Intensity
from siph.models.distribution import Distribution
from siph.models.line import LineLaw
from siph.models.phase_type import PhaseType
from siph.models.regression import Regression, limit_at_zero
from siph.models.saveable import coefficients_from, regression_dict, saved
from siph.models.tail_text import START
from siph.models.tails import StatedTail, Tail
from siph.models.univariate import Model
from siph.numerics.logs import log1mexp
from siph.saved import Json, Saved
from siph.scalings import Scaling

_FLOOR = -1e290  # the vectorised functions stay finite for a fit's sake; below this they mean log 0
_LARGEST_LOG = 600.0
MULTIPLIER = Parameter(
    "multiplier",
    "Multiplier on the mortality table",
    1.0,
    typical=(0.3, 3),
    limits=(0.02, 50),
    starts=(0.5, 2),
    at_limits=("the table explains none of the deaths", "the table is far too low for these people"),
    held=True,
)


class Asymptote(NamedTuple):
    """A tail's class and index, its log asymptote as a function of log y, and the two ways to write it."""

    kind: str
    shape: float | None
    logs: Callable[[Array], Array]
    latex: str
    symbolic: str


@dataclass(frozen=True)
class Law(Family, Regression, kind="law"):
    """A classical distribution. Subclasses have one field a parameter; `formula` is S(y) or f(y).

    Args:
        coefficients: β by covariate name.
        offset: A constant added to βx. It is 0 unless the parameter `located_by` would overflow with it.
        multiplier: For data with a mortality table, the factor on that table which goes with this law.

    Attributes:
        effect: What exp(β) is: a "time ratio", which multiplies the lifetime, or a "hazard ratio".
        located_by: The parameter on which covariates act.
        location_sign: Whether βx is added to that parameter's coordinate (1) or taken from it (-1).
    """

    coefficients: Mapping[str, float] = field(default_factory=dict, hash=False, kw_only=True)
    offset: float = field(default=0.0, kw_only=True)
    factors: Sequence[Factor] = field(default=(), compare=False, repr=False, kw_only=True)
    multiplier: float = field(default=1.0, repr=False, kw_only=True)

    effect: ClassVar[Literal["time ratio", "hazard ratio"]] = "time ratio"
    located_by: ClassVar[str] = "scale"
    location_sign: ClassVar[int] = 1
    _families: ClassVar[dict[str, type[Law]]] = {}

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "name" in vars(cls):
            Law._families[cls.name] = cls

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.multiplier != 1:
            object.__setattr__(self, "multiplier", MULTIPLIER.checked(self.multiplier, self.name))
        offset = self._freeze_coefficients(self.offset, "offset")
        if offset:
            parameter = next(p for p in self.parameters if p.name == self.located_by)
            moved = parameter.to_coordinate(getattr(self, parameter.name)) + self.location_sign * offset
            if abs(moved) < _LARGEST_LOG or math.isinf(parameter.lower):
                object.__setattr__(self, parameter.name, parameter.from_coordinate(moved))
                offset = 0.0
        object.__setattr__(self, "offset", offset)

    @classmethod
    @abstractmethod
    def starts(cls, mean: float, deviation: float) -> list[Self]:
        """Members from which to start a fit, given the mean and a positive standard deviation of log y."""

    @abstractmethod
    def log_density(self, log_y: Array, predictor: Reals = 0.0) -> Array:
        """log f(y) at finite log y, where `predictor` stands for `offset` + βx. Nothing is checked."""

    @abstractmethod
    def log_survival(self, log_y: Array, predictor: Reals = 0.0) -> Array:
        """log S(y), with the arguments of `log_density`."""

    @abstractmethod
    def log_cdf(self, log_y: Array, predictor: Reals = 0.0) -> Array:
        """log F(y), with the arguments of `log_density`."""

    @abstractmethod
    def log_hazard(self, log_y: Array, predictor: Reals = 0.0) -> Array:
        """log f(y) - log S(y), with the arguments of `log_density`."""

    def log_cure(self, predictor: Reals = 0.0) -> Reals:
        """log P(Y = ∞)."""
        return -math.inf

    @abstractmethod
    def _asymptote(self) -> Asymptote: ...

    @property
    @abstractmethod
    def _center(self) -> float:
        """A typical log y at x = 0."""

    def as_phase_type(self) -> Model | None:
        """The same distribution as a one-phase model, if it is one."""
        return None

    def _one_phase(self, intensity: Intensity, scaling: Scaling, slope: float, log_rate: float) -> Model:
        """The model whose log rate is `log_rate` + `slope` · βx."""
        effects = {name: slope * value for name, value in self.coefficients.items()}
        return Model(PhaseType([1], [[-1]]), intensity, scaling, effects, log_rate).with_factors(self.factors)

    def shifted(self, predictor: float) -> Self:
        """The same law with a constant added to βx."""
        return replace(self, offset=self.offset + predictor)

    def in_unit(self, factor: float) -> Self:
        """The law of `factor` · Y."""
        return self.shifted(math.log(factor))

    def logpdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log f(y), the log of the density."""
        return self._evaluate(lambda y, shift: self._rate(self.log_density, y, shift), y, covariates)

    def logsf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log S(y) = log P(Y > y), accurate also where S underflows."""

        def logs(y: Array, shift: Array) -> Array:
            ends = np.where(y > 0, self.log_cure(self.offset + shift), 0.0)
            return self._inside(self.log_survival, y, shift, ends)

        return self._evaluate(logs, y, covariates)

    def logcdf(self, y: ArrayLike, covariates: Covariates = None) -> Array:
        """log F(y) = log P(Y <= y), accurate also where F underflows."""

        def logs(y: Array, shift: Array) -> Array:
            ends = np.where(y > 0, log1mexp(np.asarray(self.log_cure(self.offset + shift))), -np.inf)
            return self._inside(self.log_cdf, y, shift, ends)

        return self._evaluate(logs, y, covariates)

    def tail(self) -> Tail:
        """The class of the tail and its exact asymptote."""
        kind, index, logs, latex, symbolic = self._asymptote()
        return StatedTail(self._line, kind, index, logs, lambda: (START + latex, START + symbolic))

    def given(self, covariates: Covariates) -> Self:
        """The law for one profile: a mapping from covariate names to values or levels, or a sequence."""
        return replace(self, coefficients={}, offset=self.offset + self._one_predictor(covariates))

    def to_dict(self) -> Json:
        """The law as plain JSON values; `siph.from_dict` reads them back exactly."""
        extra = regression_dict(self) | ({"offset": self.offset} if self.offset else {})
        if self.multiplier != 1:
            extra["multiplier"] = self.multiplier
        return saved(
            "law", self.factors, since=2 if self.multiplier == 1 else 4, law=super().to_dict(), **extra
        )

    @classmethod
    def from_values(cls, values: Mapping[str, Any]) -> Self:
        """The member with exactly these parameters, and no covariates."""
        if set(values) != set(expected := [parameter.name for parameter in cls.parameters]):
            raise ModelError(
                f"{cls.name} takes the parameters {expected}, but {list(values)!s:.200} are given."
            )
        return cls(**values)

    @classmethod
    def _from_saved(cls, spec: Saved, read: Callable[[Saved], Distribution]) -> Law:
        values = dict(spec.part("law").values)
        law = look_up(cls._families, values.pop("family", None), "law").from_values(values)
        numbers = {"offset": spec.number("offset", 0), "multiplier": spec.number("multiplier", 1)}
        law = replace(law, coefficients=coefficients_from(spec.values), **numbers)  # type: ignore[arg-type]
        return law.with_factors(among(spec.items("factors", ()), law.covariate_names))

    @property
    def _multipliers(self) -> frozenset[float]:
        return frozenset([self.multiplier])

    @cached_property
    def _line(self) -> LineLaw:
        return _LogScale(self)

    def _log_hazard(self, y: ArrayLike, covariates: Covariates) -> Array:
        return self._evaluate(
            lambda y, shift: self._rate(self.log_hazard, np.minimum(y, 1e308), shift), y, covariates
        )

    def _inside(
        self, function: Callable[[Array, Reals], Array], y: Array, shift: Array, ends: Reals
    ) -> Array:
        inside = (y > 0) & (y < np.inf)
        values = function(np.log(np.where(inside, y, 1.0)), self.offset + shift)
        return np.where(inside, np.where(values < _FLOOR, -np.inf, values), ends)

    def _rate(self, function: Callable[[Array, Reals], Array], y: Array, shift: Array) -> Array:
        """A density or hazard, with its limit at 0."""
        values = self._inside(function, y, shift, -np.inf)
        if (zero := y == 0).any():
            log_y = self._center - np.abs(shift[zero]) - np.array([[2e4], [1e4]])
            limit = limit_at_zero(*function(log_y, self.offset + shift[zero]))
            values[zero] = np.where(limit < _FLOOR, -np.inf, limit)
        return values


class _LogScale(LineLaw):
    """The law of log Y, exact also beyond the range of a float."""

    def __init__(self, law: Law) -> None:
        self._law, self.center, self.log_cure = law, law._center, float(law.log_cure(law.offset))

    def log_density(self, u: Array) -> Array:
        return self._law.log_density(u, self._law.offset) + u

    def log_survival(self, u: Array) -> Array:
        return self._law.log_survival(u, self._law.offset)


def scale_parameter(name: str = "scale", label: str = "Scale", unit_power: int = 1) -> Parameter:
    """A scale or a rate, which takes whatever value the unit of the data asks for."""
    return Parameter(
        name, label, 1.0, typical=(0.1, 10), limits=(1e-200, 1e200), starts=(0.3, 3), unit_power=unit_power
    )


def shape_parameter(
    default: float, label: str = "Shape", at_most: str = "the values hardly vary"
) -> Parameter:
    """A positive shape, whose upper limit means `at_most`."""
    return Parameter(
        "shape",
        label,
        default,
        typical=(0.2, 10),
        limits=(1e-3, 1e5),
        starts=(0.5, 4),
        at_limits=("", at_most),
    )
