"""Which model to fit: a phase-type model, or a classical law."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from siph.data.lifetimes import Lifetimes
from siph.errors import ModelError
from siph.families import Family, look_up
from siph.fitting.holding import COEFFICIENT, Fixed, Holdable, describe, holdable, read_fixed
from siph.intensities import FITTED_INTENSITIES, Constant, Intensity
from siph.laws import LAWS, Law
from siph.laws.base import MULTIPLIER
from siph.likelihood.layout import Layout
from siph.likelihood.observations import Standard, standardise
from siph.models.combination import Combination
from siph.models.grouped import Grouped
from siph.models.joint import MAX_DIMENSION, AnyModel, JointModel
from siph.models.minimum import Minimum
from siph.models.named import NAMED_MODELS, ONE_PHASE_LAWS
from siph.models.phase_type import MAX_PHASES as MAX_PHASES
from siph.models.structures import STRUCTURES, Structure, structure_for, structure_named
from siph.models.univariate import Model
from siph.scalings import JOINT_SCALINGS, JointScaling, NoScaling

DEFAULT_STRUCTURE = "general_coxian"
MAX_FITTED_ATOMS = 10
_WITHOUT_TWIN = {"intensity": (), "scaling": None, "phases": (), "structure": None, "atoms": None}
SomeFamily = TypeVar("SomeFamily", bound=Family)
_OTHER_NAMES = {"generalised_gamma": "generalized_gamma", "gpd": "lomax", "generalized_pareto": "lomax"}


@dataclass(frozen=True)
class Spec:
    """A phase-type model without its parameter values.

    Attributes:
        intensity, phases: One entry for each lifetime.
        fixed: The parameters that are held, and with None those that are freed.
        separate: The covariate each of whose levels has its own parameters, if any.
        clustered: Whether rows share their Θ, which tells apart parameters that are otherwise redundant.
    """

    intensity: tuple[str, ...]
    scaling: str
    phases: tuple[int, ...]
    structure: str = DEFAULT_STRUCTURE
    atoms: int = 2
    fixed: Fixed = field(default=(), repr=False)
    clustered: bool = field(default=False, repr=False, compare=False)
    separate: str = field(default="", repr=False)

    law = None

    @classmethod
    def checked(
        cls,
        dimension: int,
        intensity: str | Sequence[str],
        scaling: str,
        phases: int | Sequence[int],
        structure: object = DEFAULT_STRUCTURE,
        atoms: int | None = 2,
        pi: object = None,
    ) -> Spec:
        """Validate a user's choice, giving each of `dimension` lifetimes its intensity and phases."""
        if dimension > MAX_DIMENSION:
            raise ModelError(
                f"The data have {dimension} lifetimes a row. Fit at most {MAX_DIMENSION} jointly."
            )
        intensities = _for_each(intensity, dimension, "intensity")
        clocks = [look_up(FITTED_INTENSITIES, name, "intensity") for name in intensities]
        family = look_up(JOINT_SCALINGS, scaling, "scaling")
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
        (chain, *_) = [structure_for(structure, count, pi) for count in counts]
        return cls(intensities, scaling, counts, chain.name, atoms)

    @property
    def dimension(self) -> int:
        """The number of lifetimes in a row."""
        return len(self.phases)

    @property
    def label(self) -> str:
        """A short name in plain words."""
        intensities = list(dict.fromkeys(self.intensity))
        families = {"intensity": intensities[0] if len(intensities) == 1 else None, "scaling": self.scaling}
        twin = ONE_PHASE_LAWS.get((self.intensity[0], self.scaling)) if self.phases == (1,) else None
        if twin and twin.usual_form and not (self.clustered and self.is_scaled):
            return LAWS[twin.law].label + _qualifiers(self)
        clock = " and ".join(FITTED_INTENSITIES[name].label for name in intensities)
        family = JOINT_SCALINGS[self.scaling]
        mixing = f"{self.atoms} atoms" if family.free_atoms else family.label
        name = f"{clock} × {mixing}" if self.is_scaled else clock
        name = next((known for known, choice in NAMED_MODELS.items() if choice == families), name)
        phases = "1 phase" if self.phases == (1,) else f"{' + '.join(map(str, self.phases))} phases"
        plain = self.structure == DEFAULT_STRUCTURE or max(self.phases) == 1
        name = f"{name}, {phases}" + ("" if plain else f" ({self.chain.label})")
        return name + _qualifiers(self)

    def keywords(self) -> dict[str, Any]:
        """The arguments of `siph.fit` that choose this model."""
        single = self.dimension == 1
        return {
            "intensity": self.intensity[0] if single else list(self.intensity),
            "scaling": self.scaling,
            "phases": self.phases[0] if single else list(self.phases),
            "structure": self.structure,
            **({"atoms": self.atoms} if self.default_scaling().free_atoms else {}),
            **_options(self),
        }

    def holdable(self, covariates: Sequence[str] = ()) -> list[Holdable]:
        """The parameters that `fixed` may name."""
        found = [holdable("scaling", p.name, p) for p in JOINT_SCALINGS[self.scaling].parameters]
        for index, clock in enumerate(self.clocks):
            lifetime = index if self.dimension > 1 else None
            if not clock.tied_to:
                found += [holdable("intensity", p.name, p, lifetime) for p in clock.parameters]
            found += [holdable("coefficient", name, None, lifetime) for name in covariates]
        return found

    def value_of(self, model: AnyModel, one: Holdable) -> float:
        """The value in `model` of one of its parameters."""
        assert isinstance(model, Model | JointModel)
        margin = model.margins[one.lifetime]
        values = {
            "scaling": model.scaling.values,
            "intensity": margin.intensity.values,
            "coefficient": margin.coefficients,
        }
        return values[one.owner][one.short_name]

    def absorbed_exponent(self, model: AnyModel) -> float:
        """The scaling's exponent in `model` if only its product with others can be estimated, and else 1."""
        assert isinstance(model, Model | JointModel)
        return model.scaling.absorbed_exponent if self.exponent_is_redundant else 1.0

    def freed(self) -> Spec:
        """The model with the parameters freed that are held only by custom, so that no unit matters."""
        usual = {one.name: None for one in self.holdable() if one.parameter and one.parameter.held}
        return replace(self, fixed=tuple(sorted((usual | dict(self.fixed)).items())))

    @cached_property
    def held(self) -> dict[str, float]:
        """The value of each parameter that is not estimated."""
        usual = {
            one.name: one.parameter.default for one in self.holdable() if one.parameter and one.parameter.held
        }
        return {name: value for name, value in (usual | dict(self.fixed)).items() if value is not None}

    def same_as(self, data: Lifetimes) -> Spec | LawSpec:
        """The classical law that this model is on these data, or else itself."""
        twin = ONE_PHASE_LAWS.get((self.intensity[0], self.scaling)) if self.phases == (1,) else None
        if twin is None or self.fixed or (data.cluster is not None and self.is_scaled):
            return self
        return (
            self
            if data.covariate_names and not twin.same_effects
            else LawSpec(twin.law, separate=self.separate)
        )

    @property
    def chain(self) -> Structure:
        """Its structure."""
        return structure_named(self.structure)

    @property
    def clocks(self) -> list[type[Intensity]]:
        """The family of each lifetime's intensity."""
        return [FITTED_INTENSITIES[name] for name in self.intensity]

    @property
    def suffixes(self) -> list[str]:
        """What follows the name of each lifetime's parameters."""
        return [f"[{index}]" for index in range(self.dimension)] if self.dimension > 1 else [""]

    @property
    def is_scaled(self) -> bool:
        """Whether Θ is random."""
        return self.scaling != NoScaling.name

    def default_scaling(self) -> JointScaling:
        """A member of the scaling's family."""
        return JOINT_SCALINGS[self.scaling].with_atoms(self.atoms)

    def with_scaling(self, scaling: str) -> Spec:
        """The model under a simpler scaling, where a tied intensity has nothing to follow and is constant."""
        intensity = tuple(Constant.name if clock.tied_to else clock.name for clock in self.clocks)
        fixed = tuple(entry for entry in self.fixed if not entry[0].startswith("scaling."))
        return replace(self, intensity=intensity, scaling=scaling, atoms=2, fixed=fixed)

    def standards(self, data: Lifetimes) -> tuple[Standard, ...]:
        """How a fit of this model standardises each lifetime of `data`."""
        return standardise(data, self.unit_free)

    @property
    def unit_free(self) -> tuple[bool, ...]:
        """For each lifetime, whether a fit may change its unit."""
        named = [name for name, _ in self.fixed if name.startswith("intensity.scale")]
        return tuple(
            c.unit_free or f"intensity.scale{s}" in named
            for c, s in zip(self.clocks, self.suffixes, strict=True)
        )

    def layout(self, standards: tuple[Standard, ...]) -> Layout:
        """The optimiser's coordinates."""
        structure = self.chain
        return Layout(self.clocks, self.default_scaling(), self.phases, structure, standards, self.held)

    def held_in(self, owner: str, family: SomeFamily, suffix: str = "") -> SomeFamily:
        """`family` with the held values of its parameters, in the user's units."""
        names = {name: f"{owner}.{name}{suffix}" for name in family.values}
        values = {name: self.held[key] for name, key in names.items() if key in self.held}
        return replace(family, **values) if values else family

    @property
    def can_spike(self) -> bool:
        """Whether the model has parts that it could spend on a single value."""
        return max(self.phases) > 1 or JOINT_SCALINGS[self.scaling].free_atoms

    @property
    def exponent_is_redundant(self) -> bool:
        """Whether only the product of the scaling's and the intensity's exponents can be estimated."""
        closed = self.chain.exits_anywhere or self.phases == (1,)
        absorbs = JOINT_SCALINGS[self.scaling].absorbs_exponent and self.clocks[0].exponent is not None
        pinned = any(value and name != "intensity.scale" for name, value in self.fixed)
        return absorbs and closed and self.dimension == 1 and not (self.clustered or pinned)

    def n_params(self, covariates: int = 0) -> int:
        """The number of identifiable parameters that are not held."""
        count = len(self.default_scaling().coordinates()) - len(self.held)
        if self.exponent_is_redundant:
            count -= 1
        for clock, phases in zip(self.clocks, self.phases, strict=True):
            count += self.chain.identifiable(phases) + covariates
            count += 0 if clock.tied_to else len(clock.parameters)
        return count


@dataclass(frozen=True)
class LawSpec:
    """A classical law without its parameter values."""

    law: str
    fixed: Fixed = ()
    clustered: bool = field(default=False, repr=False, compare=False)
    separate: str = field(default="", repr=False)

    dimension = 1
    unit_free = (True,)
    can_spike = exponent_is_redundant = is_scaled = False

    @classmethod
    def checked(cls, dimension: int, law: object, called: str = "law") -> LawSpec:
        """Validate a user's choice."""
        name = law.lower().replace("é", "e") if isinstance(law, str) else law
        family = look_up(LAWS, _OTHER_NAMES.get(name, name) if isinstance(name, str) else name, called)
        if dimension != 1:
            raise ModelError(
                f"A classical law describes one lifetime, and the data have {dimension} a row. Fit each on "
                "its own, or choose a phase-type model."
            )
        return cls(family.name)

    @property
    def family(self) -> type[Law]:
        """The law's class."""
        return LAWS[self.law]

    @property
    def label(self) -> str:
        """A short name in plain words."""
        free = (MULTIPLIER.name, None) in self.fixed
        return self.family.label + (" and a multiplier" if free else "") + _qualifiers(self)

    @property
    def is_multiplied(self) -> bool:
        """Whether it has a factor of its own on the data's mortality table."""
        return MULTIPLIER.name in dict(self.fixed)

    def multiplied(self) -> LawSpec:
        """The same law, with a factor on the mortality table to be estimated."""
        return replace(self, fixed=tuple(sorted((dict(self.fixed) | {MULTIPLIER.name: None}).items())))

    @property
    def held(self) -> dict[str, float]:
        """The value of each parameter that is not estimated."""
        return {name: value for name, value in self.fixed if value is not None}

    def keywords(self) -> dict[str, Any]:
        """The arguments of `siph.fit` that choose this model."""
        return {"law": self.law, **_options(self)}

    def holdable(self, covariates: Sequence[str] = ()) -> list[Holdable]:
        """The parameters that `fixed` may name."""
        parameters = (*self.family.parameters, *([MULTIPLIER] if self.is_multiplied else []))
        own = [holdable("law", p.name, p) for p in parameters]
        return own + [holdable("coefficient", name) for name in covariates]

    def value_of(self, model: AnyModel, one: Holdable) -> float:
        """The value in `model` of one of its parameters."""
        assert isinstance(model, Law)
        return getattr(model, one.short_name) if one.parameter else model.coefficients[one.short_name]

    def absorbed_exponent(self, model: AnyModel) -> float:
        """1, since a law has no scaling."""
        return 1.0

    def freed(self) -> LawSpec:
        """Itself: a law holds nothing by custom."""
        return self

    def same_as(self, data: Lifetimes) -> LawSpec:
        """Itself."""
        return self

    @property
    def twin(self) -> Spec | None:
        """The one-phase model that is this law, or a part of it, if there is one."""
        pairs = (pair for pair, twin in ONE_PHASE_LAWS.items() if twin.law == self.law and twin.usual_form)
        return next((Spec((intensity,), scaling, (1,)) for intensity, scaling in pairs), None)

    if not TYPE_CHECKING:  # for released programs alone: siph's own code may not rely on it

        def __getattr__(self, name: str) -> object:
            """In 0.1 these laws were one-phase models, so a program may ask any ranked spec for these."""
            if name not in _WITHOUT_TWIN:
                raise AttributeError(name)
            return getattr(self.twin, name) if self.twin else _WITHOUT_TWIN[name]

    def standards(self, data: Lifetimes) -> tuple[Standard, ...]:
        """How a fit standardises `data`."""
        return standardise(data)

    def n_params(self, covariates: int = 0) -> int:
        """The number of parameters that are not held."""
        return len(self.holdable()) + covariates - len(self.held)


AnySpec = Spec | LawSpec


def _qualifiers(spec: AnySpec) -> str:
    """What a label says after the model's name."""
    return describe(spec.fixed) + (f", separate by {spec.separate}" if spec.separate else "")


def _options(spec: AnySpec) -> dict[str, object]:
    options = {"fixed": dict(spec.fixed), "separate": spec.separate}
    return {name: value for name, value in options.items() if value}


def spec_for(
    dimension: int,
    keywords: Mapping[str, Any],
    covariates: Sequence[str] | None = None,
    lenient: bool = False,
) -> AnySpec:
    """The model that these keywords of `fit` choose. Without `covariates`, any coefficient may be held."""
    rest = dict(keywords)
    fixed, separate = rest.pop("fixed", None), rest.pop("separate", None)
    if isinstance(fixed, Mapping) and "pi" in fixed and "law" not in rest:  # it belongs to the structure
        rest["pi"], fixed = fixed["pi"], {name: value for name, value in fixed.items() if name != "pi"}
    spec = LawSpec.checked(dimension, **rest) if "law" in rest else Spec.checked(dimension, **rest)
    if covariates is None:
        names = [
            str(name).removeprefix(COEFFICIENT) for name in fixed or () if str(name).startswith(COEFFICIENT)
        ]
        covariates = [name.rpartition("[")[0] for name in names] if dimension > 1 else names
    wants_multiplier = isinstance(fixed, Mapping) and MULTIPLIER.name in fixed
    choices = (spec.multiplied() if isinstance(spec, LawSpec) and wants_multiplier else spec).holdable(
        covariates
    )
    return replace(spec, fixed=read_fixed(fixed, choices, lenient), separate=str(separate or ""))


def spec_of(model: AnyModel) -> AnySpec:
    """The smallest model that holds `model`."""
    if isinstance(model, Law):
        return LawSpec(model.name) if model.multiplier == 1 else LawSpec(model.name).multiplied()
    if isinstance(model, Minimum) and model.labels:  # a cause with few events may have had a simpler one
        return max(map(spec_of, model.components), key=lambda spec: spec.n_params())
    if isinstance(model, Grouped) and len(specs := set(map(spec_of, model.components))) == 1:
        return replace(specs.pop(), separate=model.levels.name)
    if isinstance(model, Combination):
        raise ModelError(
            "This model combines several fits, as an automatic fit does, so it has no AIC or intervals of "
            "its own. Open the workspace that holds it, or fit the data again. In Python, siph.load reads it."
        )
    if not isinstance(model, Model | JointModel):
        raise ModelError(
            f"{model!r:.40} is not a model that one fit gives. Use a phase-type model or a classical law."
        )
    scaling, laws = model.scaling, [margin.phase_type for margin in model.margins]
    tied = {f.under(scaling): name for name, f in FITTED_INTENSITIES.items() if f.tied_to == scaling.name}
    coxian = STRUCTURES[DEFAULT_STRUCTURE]
    general = any((law.T > 0)[~coxian.mask(law.phases)[:-1, :-1]].any() for law in laws)
    spec = Spec.checked(
        model.dimension,
        [tied.get(margin.intensity, margin.intensity.name) for margin in model.margins],
        scaling.name,
        [law.phases for law in laws],
        "general" if general else DEFAULT_STRUCTURE,
        scaling.atom_count,
    )
    return spec.freed() if any(margin.intensity.saved_version > 1 for margin in model.margins) else spec


def whole_number(value: object, name: str, least: int, most: int) -> int:
    """`value` as an int, or a `ModelError` that names the range."""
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


def checked_seed(seed: int | None) -> int:
    """The seed as a whole number; None stands for 0."""
    return whole_number(0 if seed is None else seed, "seed", 0, 2**128)
