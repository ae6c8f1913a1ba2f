"""What intensities and scalings have in common: declared, checked parameters."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from siph.arrays import Array
from siph.errors import ModelError
from siph.saved import Json

_LARGEST_LOG = 709.0  # of a float
_SYMBOLS = {"alpha": "α", "eta": "η", "gamma": "γ", "mu": "μ", "rho": "ρ", "sigma": "σ", "sigma2": "σ²"}


@dataclass(frozen=True)
class Parameter:
    """One scalar parameter of a family.

    Attributes:
        typical: The range of a slider.
        limits: The range a fit searches, with time in units of the data's median.
        starts: The range that random starting values come from.
        at_limits: What it means when a fit ends at the lower and at the upper limit.
        lower, upper: The domain is `lower` < value <= `upper`. With `lower` -∞ it is the whole real
            line, and the value is its own coordinate.
        unit_power: The value scales as (unit of time) ** `unit_power`.
        held: Whether a fit keeps it at its default unless told to free it.
    """

    name: str
    label: str
    default: float
    typical: tuple[float, float]
    limits: tuple[float, float]
    starts: tuple[float, float]
    at_limits: tuple[str, str] = ("", "")
    lower: float = 0.0
    upper: float = math.inf
    unit_power: int = 0
    held: bool = False

    @property
    def symbol(self) -> str:
        """The paper's symbol, as text."""
        if self.name.startswith("kappa"):
            return "κ" + "₀₁₂"[int(self.name[-1])]
        return _SYMBOLS.get(self.name, self.name)

    @property
    def title(self) -> str:
        """The label, with the symbol if that says more."""
        return self.label if self.symbol == self.label.lower() else f"{self.label} {self.symbol}"

    @property
    def latex(self) -> str:
        """The paper's symbol in LaTeX."""
        if self.name.startswith("kappa"):
            return rf"\kappa_{self.name[-1]}"
        if self.name not in _SYMBOLS:
            return self.name if len(self.name) == 1 else rf"\text{{{self.name}}}"
        return r"\sigma^2" if self.name == "sigma2" else rf"\{self.name}"

    @property
    def log_slider(self) -> bool:
        """Whether the typical range spans enough decades to want a logarithmic slider."""
        return math.isinf(self.upper) and self.typical[1] >= 20 * self.typical[0] > 0

    def checked(self, value: Any, family: str) -> float:
        """`value` as a float, or a `ModelError` if it lies outside the domain."""
        is_number = isinstance(value, float) or (isinstance(value, Real) and not isinstance(value, bool))
        if not (is_number and max(self.lower, -1e300) < value <= min(self.upper, 1e300)):
            domain = ("" if math.isinf(self.lower) else f" above {self.lower:g}") + (
                "" if math.isinf(self.upper) else f" and at most {self.upper:g}"
            )
            raise ModelError(f"{family}: {self.name} is {value!r:.40}. Use a finite number{domain}.")
        return float(value)

    def to_coordinate(self, value: float) -> float:
        """Map the domain onto the real line, where the optimiser works."""
        if math.isinf(self.lower):
            return value
        gap = 1.0 if math.isinf(self.upper) else max(self.upper - value, 1e-16)
        return math.log((value - self.lower) / gap)

    def from_coordinate(self, coordinate: float) -> float:
        """Undo `to_coordinate`."""
        if math.isinf(self.lower):
            return coordinate
        if math.isinf(self.upper):
            return self.lower + (math.exp(coordinate) if coordinate < _LARGEST_LOG else math.inf)
        return self.lower + (self.upper - self.lower) / (1 + math.exp(min(-coordinate, _LARGEST_LOG)))


@dataclass(frozen=True)
class Family:
    """An immutable member of a named family. Subclasses are dataclasses with one field a parameter.

    Attributes:
        name: The public name, as saved.
        label: The name in plain words.
        story: One line on what the family is for.
        formula: Its defining function in LaTeX.
        compiles: Whether the methods that a fit calls keep to what Numba supports, and use of `self` only
            its numbers. Otherwise a fit calls them in Python, and takes several times as long.
    """

    name: ClassVar[str]
    label: ClassVar[str]
    story: ClassVar[str]
    formula: ClassVar[str]
    parameters: ClassVar[tuple[Parameter, ...]] = ()
    compiles: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for parameter in self.parameters:
            value = parameter.checked(getattr(self, parameter.name), self.name)
            object.__setattr__(self, parameter.name, value)

    @property
    def values(self) -> dict[str, float]:
        """The scalar parameters by name."""
        return {parameter.name: getattr(self, parameter.name) for parameter in self.parameters}

    @property
    def saved_version(self) -> int:
        """The first version of the `siph-model` format that can hold this member."""
        return 2 if any(p.held and getattr(self, p.name) != p.default for p in self.parameters) else 1

    def to_dict(self) -> Json:
        """The family's name and the parameters, as plain JSON values."""
        usual = {p.name for p in self.parameters if p.held and getattr(self, p.name) == p.default}
        return {"family": self.name} | {
            name: value for name, value in self.values.items() if name not in usual
        }

    @classmethod
    def from_values(cls, values: Mapping[str, Any]) -> Self:
        """Build a member from exactly the values that `to_dict` writes."""
        expected = [field.name for field in fields(cls)]
        if {*values, *(p.name for p in cls.parameters if p.held)} != set(expected):
            raise ModelError(
                f"{cls.name} takes the parameters {expected}, but {list(values)!s:.200} are given."
            )
        return cls(**values)

    def coordinates(self) -> Array:
        """The free parameters on the optimiser's scale."""
        return np.array([p.to_coordinate(getattr(self, p.name)) for p in self.parameters])

    def at(self, coordinates: Array) -> Self:
        """The member of this family with the given coordinates."""
        pairs = zip(self.parameters, coordinates.tolist(), strict=True)
        return type(self)(**{p.name: p.from_coordinate(coordinate) for p, coordinate in pairs})

    def coordinate_ranges(self, which: str) -> Array:
        """The parameters' `limits` or `starts` as coordinates, shape (k, 2)."""
        ranges = [[p.to_coordinate(value) for value in getattr(p, which)] for p in self.parameters]
        return np.reshape(ranges, (-1, 2))


Entry = TypeVar("Entry")


def look_up(registry: Mapping[str, Entry], name: object, what: str) -> Entry:
    """The entry called `name`, or an error that lists the choices."""
    if not isinstance(name, str) or name not in registry:
        raise ModelError(f"Unknown {what} {name!r:.60}. Choose one of: {', '.join(registry)}.")
    return registry[name]
