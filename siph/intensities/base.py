"""The contract of an intensity: the time change y = h(z), given by its inverse H."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from string import Template
from typing import ClassVar, Literal, NamedTuple, Self

from siph.arrays import Array
from siph.families import Family


class Growth(NamedTuple):
    """How H(y) grows: as (rate · log y)^power, y^power or exp(rate · y)."""

    kind: Literal["logarithmic", "power", "exponential"]
    power: float = 1.0
    rate: float = 1.0


@dataclass(frozen=True)
class Intensity(Family, ABC):
    """A cumulative intensity H, handled through u = log H(y) as a function of log y.

    Attributes:
        template: H(y) in LaTeX, with `$name` for each parameter.
        exponent: The parameter that raises H to a power, if there is one. Stable scaling duplicates it.
        steepness: The parameter that stretches the range of u, which a fit has to bound.
        unit_free: Whether a fit with its usual parameters held is the same in any unit of time.
        tied_to: The scaling whose parameter this family takes for its own, if any. `under` then gives it.
    """

    template: ClassVar[str]
    exponent: ClassVar[str | None] = None
    steepness: ClassVar[str | None] = None
    unit_free: ClassVar[bool] = True
    tied_to: ClassVar[str | None] = None

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        cls.formula = Template(cls.template).substitute({p.name: f"{{{p.latex}}}" for p in cls.parameters})

    @abstractmethod
    def transform(self, log_y: Array) -> tuple[Array, Array]:
        """u = log H(y), and the log of du / d log y."""

    @abstractmethod
    def inverse(self, u: Array) -> Array:
        """The log y at which log H(y) = u."""

    @abstractmethod
    def growth(self) -> Growth:
        """The behaviour of H for large y."""

    @classmethod
    def imitating(cls, other: Intensity, largest: float) -> Self | None:
        """A member proportional to `other` on (0, `largest`], exactly or as a limit, if there is one."""
        return None

    @classmethod
    def under(cls, scaling: Family) -> Intensity:
        """The member that goes with `scaling`. Unless the family is tied to it, that is the default one."""
        return cls()

    def in_unit(self, factor: float) -> Self:
        """The same shape for times multiplied by `factor`. H may change by a constant factor."""
        return replace(
            self, **{p.name: getattr(self, p.name) * factor**p.unit_power for p in self.parameters}
        )
