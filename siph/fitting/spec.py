"""Which model to fit."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from siph.errors import ModelError
from siph.families import look_up
from siph.intensities import INTENSITIES, Intensity, Weibull
from siph.models.joint import MAX_DIMENSION
from siph.models.named import BASELINES, NAMED_MODELS
from siph.models.phase_type import MAX_PHASES as MAX_PHASES
from siph.models.structures import STRUCTURES
from siph.scalings import JOINT_SCALINGS, CorrelatedGamma, Discrete, JointScaling, MittagLeffler, Scaling

FRACTIONAL = "fractional"
DEFAULT_STRUCTURE = "general_coxian"
MAX_FITTED_ATOMS = 10

_FITTED_INTENSITIES: dict[str, type[Intensity]] = {**INTENSITIES, FRACTIONAL: Weibull}


@dataclass(frozen=True)
class Spec:
    """A model without its parameter values. `intensity` and `phases` hold one entry for each lifetime."""

    intensity: tuple[str, ...]
    scaling: str
    phases: tuple[int, ...]
    structure: str = DEFAULT_STRUCTURE
    atoms: int = 2

    @classmethod
    def checked(
        cls,
        dimension: int,
        intensity: Any,
        scaling: Any,
        phases: Any,
        structure: Any = DEFAULT_STRUCTURE,
        atoms: Any = 2,
    ) -> Spec:
        """Validate a user's choice, giving each of `dimension` lifetimes its intensity and phases."""
        if dimension > MAX_DIMENSION:
            raise ModelError(
                f"The data have {dimension} lifetimes a row. Fit at most {MAX_DIMENSION} jointly."
            )
        intensities = _for_each(intensity, dimension, "intensity")
        for name in intensities:
            look_up(_FITTED_INTENSITIES, name, "intensity")
        look_up(JOINT_SCALINGS, scaling, "scaling")
        look_up(STRUCTURES, structure, "structure")
        if scaling == CorrelatedGamma.name and dimension != 2:
            raise ModelError(
                f"correlated_gamma is for pairs of lifetimes, not {dimension}. Use gamma scaling."
            )
        if FRACTIONAL in intensities and scaling != MittagLeffler.name:
            raise ModelError(
                f"The fractional intensity takes its exponent from mittag_leffler scaling, not {scaling}. "
                "Choose that scaling, or the weibull intensity."
            )
        counts = tuple(
            whole_number(count, "phases", 1, MAX_PHASES) for count in _for_each(phases, dimension, "phases")
        )
        atoms = whole_number(atoms, "atoms", 1, MAX_FITTED_ATOMS) if scaling == Discrete.name else 2
        return cls(intensities, scaling, counts, structure, atoms)

    @property
    def dimension(self) -> int:
        return len(self.phases)

    @property
    def label(self) -> str:
        """A short name in plain words."""
        intensities = list(dict.fromkeys(self.intensity))
        families = {"intensity": intensities[0] if len(intensities) == 1 else None, "scaling": self.scaling}
        if self.phases == (1,):
            for name, choice in BASELINES.items():
                if choice == {**families, "phases": 1}:
                    return name
        clock = " and ".join(
            "Fractional" if name == FRACTIONAL else INTENSITIES[name].label for name in intensities
        )
        mixing = (
            f"{self.atoms} atoms" if self.scaling == Discrete.name else JOINT_SCALINGS[self.scaling].label
        )
        name = clock if self.scaling == "none" else f"{clock} × {mixing}"
        name = next((known for known, choice in NAMED_MODELS.items() if choice == families), name)
        phases = "1 phase" if self.phases == (1,) else f"{' + '.join(map(str, self.phases))} phases"
        plain = self.structure == DEFAULT_STRUCTURE or max(self.phases) == 1
        return f"{name}, {phases}" + ("" if plain else f" ({STRUCTURES[self.structure].label})")

    def keywords(self) -> dict[str, Any]:
        """The arguments of `siph.fit` that choose this model."""
        single = self.dimension == 1
        return {
            "intensity": self.intensity[0] if single else list(self.intensity),
            "scaling": self.scaling,
            "phases": self.phases[0] if single else list(self.phases),
            "structure": self.structure,
            **({"atoms": self.atoms} if self.scaling == Discrete.name else {}),
        }

    def intensity_family(self, margin: int) -> type[Intensity]:
        return _FITTED_INTENSITIES[self.intensity[margin]]

    def default_scaling(self) -> JointScaling:
        return Discrete.even(self.atoms) if self.scaling == Discrete.name else JOINT_SCALINGS[self.scaling]()

    @property
    def exponent_is_redundant(self) -> bool:
        """Whether only the product of the scaling's and the intensity's exponents can be estimated."""
        scaling = self.default_scaling()
        closed = STRUCTURES[self.structure].exits_anywhere or self.phases == (1,)
        absorbs = isinstance(scaling, Scaling) and scaling.absorbs_exponent
        return absorbs and closed and self.dimension == 1 and self.intensity_family(0).exponent is not None

    def n_params(self, covariates: int = 0) -> int:
        """The number of identifiable parameters."""
        count = len(self.default_scaling().coordinates()) - self.exponent_is_redundant
        for margin, phases in enumerate(self.phases):
            tied = self.intensity[margin] == FRACTIONAL
            count += STRUCTURES[self.structure].identifiable(phases) + covariates
            count += 0 if tied else len(self.intensity_family(margin).parameters)
        return count


def whole_number(value: Any, name: str, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise ModelError(f"{name} is {value!r:.40}. Use a whole number from {least} to {most:,}.")
    return int(value)


def _for_each(value: Any, dimension: int, name: str) -> tuple[Any, ...]:
    values = (value,) if isinstance(value, str) or not np.iterable(value) else tuple(value)
    if len(values) not in (1, dimension):
        raise ModelError(
            f"{name} has {len(values)} values. Give one, or one for each of the {dimension} lifetimes."
        )
    return values * (dimension // len(values))
