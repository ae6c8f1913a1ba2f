"""The contract of a scaling: the law of V = log Θ, as atoms and a density."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np

from siph.arrays import Array
from siph.families import Family


class Spread(NamedTuple):
    """Where the density of V lives and how sharply it bends, for laying quadrature nodes.

    Attributes:
        low, high: Outside these the density is below exp(-depth).
        center: Its sharpest feature.
        curvature: A bound on minus the second derivative of its log, wherever it matters.
        peak_curvature: The same near `center`, if that is larger.
        long_right_tail: Whether it falls only exponentially on the right.

    A family that `compiles` gives all six, since Numba does not fill in defaults.
    """

    low: float
    high: float
    center: float
    curvature: float
    peak_curvature: float = 0.0
    long_right_tail: bool = False


class PowerDecay(NamedTuple):
    """L(u) - cure ~ exp(log_constant) · u^-power. `symbol` is the power in LaTeX."""

    power: float
    log_constant: float
    symbol: str


class FastDecay(NamedTuple):
    """L(u) ~ exp(log_constant - rate · (offset + slope · u)^power). `symbol` is the power in LaTeX."""

    power: float = 1.0
    symbol: str = ""
    rate: float = 1.0
    offset: float = 0.0
    slope: float = 1.0
    log_constant: float = 0.0


@dataclass(frozen=True)
class Frailty(Family):
    """What a fit asks of any random scaling, whether the lifetimes of a row share it or not.

    Attributes:
        shared: Whether one Θ serves all the lifetimes of a row. If not, the family is for pairs.
        generalises: The simpler family that a search fits first, as a start and a floor.
        absorbs_exponent: Whether Θ acts on one lifetime as a power of H does.
        free_atoms: Whether Θ has a chosen number of atoms. The coordinates are then their log places and
            their log probabilities, each relative to the first atom's.
    """

    shared: ClassVar[bool] = True
    generalises: ClassVar[str | None] = "none"
    absorbs_exponent: ClassVar[bool] = False
    free_atoms: ClassVar[bool] = False

    @classmethod
    def with_atoms(cls, count: int) -> Self:
        """A default member, with `count` atoms if their number is free."""
        return cls()

    @property
    def is_random(self) -> bool:
        """Whether the family has a Θ that varies. The one that has none generalises no other."""
        return self.generalises is not None

    @property
    def absorbed_exponent(self) -> float:
        """For a family that `absorbs_exponent`, the power of H that Θ acts as."""
        return 1.0

    @property
    def atom_count(self) -> int | None:
        """The number of free atoms."""
        return None

    def redundancy(self) -> str:
        """What these parameter values leave unused, in words, if anything."""
        return ""


@dataclass(frozen=True)
class Scaling(Frailty, ABC):
    """A random factor Θ on the intensity. `formula` is its Laplace transform L(u) = E exp(-uΘ).

    A family describes V = log Θ by `atoms`, by `log_density` with its `spread`, or by both.
    """

    def margin_log_scale(self, margin: int) -> float:
        """What a fit takes off the log Θ of one lifetime."""
        return self.log_scale

    def latent_log_scale(self, margin: int) -> float:
        """The same, for Θ as EM's latent value: free atoms are then measured from the first."""
        return self.log_scale - (self.atoms()[0][0] if self.free_atoms else 0.0)

    def parts(self) -> tuple[Scaling, ...]:
        """The independent variables that Θ is made of: itself."""
        return (self,)

    @property
    def log_scale(self) -> float:
        """A typical V, smooth in the parameters. A fit works with V minus this."""
        return 0.0

    @property
    def cure_fraction(self) -> float:
        """P(Θ = 0)."""
        return 0.0

    def atoms(self) -> tuple[Array, Array]:
        """The places of V's atoms and their log probabilities."""
        return np.empty(0), np.empty(0)

    def spread(self, depth: float) -> Spread | None:
        """The layout of V's density, or None if there are only atoms."""
        return None

    def log_density(self, v: Array) -> Array:
        """The log density of the continuous part of V."""
        return np.full(v.shape, -np.inf)

    @abstractmethod
    def sample_logs(self, size: int, rng: np.random.Generator) -> Array:
        """Draw V."""

    @abstractmethod
    def decay(self) -> PowerDecay | FastDecay:
        """The behaviour of L(u) for large u."""

    def effective(self) -> Scaling:
        """The scaling to compute with: no scaling where the parameters make Θ equal to 1."""
        return self

    @abstractmethod
    def imitating(self, other: Scaling) -> Self | None:
        """A member of this family proportional to `other`, exactly or as a limit, if there is one."""
