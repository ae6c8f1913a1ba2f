"""Which model to fit."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from siph.data.lifetimes import Lifetimes
from siph.errors import ModelError
from siph.families import look_up
from siph.intensities import FITTED_INTENSITIES, Constant, Intensity
from siph.likelihood.layout import Layout
from siph.likelihood.observations import Standard, standardise
from siph.models.joint import MAX_DIMENSION, JointModel
from siph.models.named import BASELINES, NAMED_MODELS
from siph.models.phase_type import MAX_PHASES as MAX_PHASES
from siph.models.structures import STRUCTURES
from siph.models.univariate import Model
from siph.scalings import JOINT_SCALINGS, JointScaling

FRACTIONAL = "fractional"
DEFAULT_STRUCTURE = "general_coxian"
MAX_FITTED_ATOMS = 10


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
        clocks = [look_up(FITTED_INTENSITIES, name, "intensity") for name in intensities]
        family = look_up(JOINT_SCALINGS, scaling, "scaling")
        look_up(STRUCTURES, structure, "structure")
        if not family.shared and dimension != 2:
            raise ModelError(
                f"{scaling} is for pairs of lifetimes, not {dimension}. Use {family.generalises} scaling."
            )
        for clock in clocks:
            if clock.tied_to not in (None, scaling):
                raise ModelError(
                    f"The {clock.name} intensity takes its exponent from {clock.tied_to} scaling, not "
                    f"{scaling}. Choose that scaling, or the weibull intensity."
                )
        counts = tuple(
            whole_number(count, "phases", 1, MAX_PHASES) for count in _for_each(phases, dimension, "phases")
        )
        atoms = whole_number(atoms, "atoms", 1, MAX_FITTED_ATOMS) if family.free_atoms else 2
        return cls(intensities, scaling, counts, structure, atoms)

    @classmethod
    def of(cls, model: Model | JointModel) -> Spec:
        """The smallest model that holds `model`."""
        scaling, laws = model.scaling, [margin.phase_type for margin in model.margins]
        tied = {f.under(scaling): name for name, f in FITTED_INTENSITIES.items() if f.tied_to == scaling.name}
        coxian = STRUCTURES[DEFAULT_STRUCTURE]
        general = any((law.T > 0)[~coxian.mask(law.phases)[:-1, :-1]].any() for law in laws)
        return cls.checked(
            model.dimension,
            [tied.get(margin.intensity, margin.intensity.name) for margin in model.margins],
            scaling.name,
            [law.phases for law in laws],
            "general" if general else DEFAULT_STRUCTURE,
            scaling.atom_count,
        )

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
        clock = " and ".join(FITTED_INTENSITIES[name].label for name in intensities)
        family = JOINT_SCALINGS[self.scaling]
        mixing = f"{self.atoms} atoms" if family.free_atoms else family.label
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
            **({"atoms": self.atoms} if self.default_scaling().free_atoms else {}),
        }

    @property
    def clocks(self) -> list[type[Intensity]]:
        """The family of each lifetime's intensity."""
        return [FITTED_INTENSITIES[name] for name in self.intensity]

    def default_scaling(self) -> JointScaling:
        """A member of the scaling's family."""
        return JOINT_SCALINGS[self.scaling].with_atoms(self.atoms)

    def with_scaling(self, scaling: str) -> Spec:
        """The model under a simpler scaling, where a tied intensity has nothing to follow and is constant."""
        intensity = tuple(Constant.name if clock.tied_to else clock.name for clock in self.clocks)
        return replace(self, intensity=intensity, scaling=scaling, atoms=2)

    def standards(self, data: Lifetimes) -> tuple[Standard, ...]:
        """How a fit of this model standardises each lifetime of `data`."""
        return standardise(data, [clock.unit_free for clock in self.clocks])

    def layout(self, standards: tuple[Standard, ...]) -> Layout:
        """The optimiser's coordinates."""
        return Layout(self.clocks, self.default_scaling(), self.phases, STRUCTURES[self.structure], standards)

    @property
    def can_spike(self) -> bool:
        """Whether the model has parts that it could spend on a single value."""
        return max(self.phases) > 1 or self.default_scaling().free_atoms

    @property
    def exponent_is_redundant(self) -> bool:
        """Whether only the product of the scaling's and the intensity's exponents can be estimated."""
        closed = STRUCTURES[self.structure].exits_anywhere or self.phases == (1,)
        absorbs = self.default_scaling().absorbs_exponent
        return absorbs and closed and self.dimension == 1 and self.clocks[0].exponent is not None

    def n_params(self, covariates: int = 0) -> int:
        """The number of identifiable parameters."""
        count = len(self.default_scaling().coordinates()) - self.exponent_is_redundant
        for clock, phases in zip(self.clocks, self.phases, strict=True):
            count += STRUCTURES[self.structure].identifiable(phases) + covariates
            count += 0 if clock.tied_to else len(clock.parameters)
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
