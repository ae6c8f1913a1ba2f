"""Which models a comparison fits, in which order, and which of them contain which."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from siph.data.lifetimes import Lifetimes
from siph.errors import ModelError
from siph.fits.single import FitResult
from siph.fitting.embedding import embedded
from siph.fitting.spec import AnySpec, LawSpec, Spec
from siph.intensities import FITTED_INTENSITIES, INTENSITIES
from siph.laws import LAWS
from siph.likelihood.observations import Standard
from siph.likelihood.point import from_model
from siph.scalings import JOINT_SCALINGS, SCALINGS

Item = TypeVar("Item")
Names = str | Sequence[str] | None
Counts = int | Sequence[int] | None

ALL = "all"
USUAL_INTENSITIES = ("constant", "pareto", "weibull")
USUAL_SCALINGS = ("none", "gamma", "inverse_gaussian")
USUAL_PHASES = (1, 2, 3)


def grid_specs(
    dimension: int, intensities: Names, scalings: Names, phases: Counts, structure: str
) -> list[AnySpec]:
    """Every combination that is a model. None stands for the usual choice."""
    every_scaling = JOINT_SCALINGS if dimension == 2 else SCALINGS
    clocks = several(intensities, USUAL_INTENSITIES, INTENSITIES)
    mixings = several(scalings, USUAL_SCALINGS, every_scaling)
    counts = several(phases, USUAL_PHASES, [ALL])
    # Without its own scaling in the grid, a tied intensity is left for `Spec` to refuse.
    ties = {name: family.tied_to for name, family in FITTED_INTENSITIES.items() if family.tied_to in mixings}
    return [
        Spec.checked(dimension, intensity, scaling, count, structure).freed()
        for intensity, scaling, count in itertools.product(clocks, mixings, counts)
        if ties.get(str(intensity)) in (None, scaling)
    ]


def baseline_specs(dimension: int, names: Names | bool, structure: str) -> list[AnySpec]:
    """The classical laws: all for True, none for False, or those named, in any letter case.

    For joint data, each stands for the one-phase model that it equals.
    """
    chosen = (list(LAWS) if names else []) if isinstance(names, bool) else several(names, (), LAWS)
    laws = [LawSpec.checked(1, name, "baseline") for name in chosen]
    if dimension == 1:
        return list(laws)
    if lacking := [law.label for law in laws if law.twin is None and names is not True]:
        raise ModelError(
            f"The {lacking[0]} law has no joint form. Leave it out, or fit each lifetime on its own."
        )
    twins = [law.twin for law in laws if law.twin]
    return [Spec.checked(dimension, twin.intensity, twin.scaling, twin.phases, structure) for twin in twins]


def each_once(specs: Iterable[AnySpec], data: Lifetimes) -> list[AnySpec]:
    """Of the models that are one and the same on these data, the first, and the law itself if it is there."""
    first: dict[AnySpec, AnySpec] = {}
    for spec in sorted(specs, key=lambda spec: spec.law is None):
        first.setdefault(spec.same_as(data), spec)
    return list(first.values())


def in_running_order(specs: Iterable[AnySpec]) -> list[AnySpec]:
    """The quickest first, to have rows at once. Then the slowest, so that no core idles at the end."""

    def place(spec: AnySpec) -> tuple[bool, float]:
        if isinstance(spec, LawSpec):
            return False, -1
        mixing = len(spec.default_scaling().coordinates())
        quick = max(spec.phases) == 1 and mixing <= 1
        return not quick, mixing if quick else -(sum(spec.phases) ** 2) * (1 + 2 * mixing)

    return sorted(dict.fromkeys(specs), key=place)


class Nesting:
    """Finds the fits that a larger model could have reached."""

    def __init__(self, data: Lifetimes) -> None:
        self._data = data
        self._standards: dict[tuple[bool, ...], tuple[Standard, ...]] = {}

    def contains(self, spec: AnySpec, result: FitResult) -> bool:
        """Whether `result`'s distribution is a member of `spec`, exactly or as a limit."""
        if isinstance(spec, LawSpec) or isinstance(result.spec, LawSpec):
            return False
        if spec.unit_free not in self._standards:
            self._standards[spec.unit_free] = spec.standards(self._data)
        standards = self._standards[spec.unit_free]
        try:
            embedded(from_model(result.model, standards), spec, standards)
        except ModelError:
            return False
        return True

    def best_inside(self, larger: FitResult, others: Iterable[FitResult], margin: float) -> FitResult | None:
        """The best of the fits that `larger` contains and that score more than `margin` above it."""
        ahead = [other for other in others if other.loglik > larger.loglik + margin]
        ahead.sort(key=lambda other: -other.loglik)
        return next((other for other in ahead if self.contains(larger.spec, other)), None)


def several(value: Any, usual: Iterable[object], every: Iterable[object]) -> list[Any]:
    """One value or several as a list, with None for the `usual` ones and "all" for `every` one."""
    if value is None:
        return list(usual)
    values = [value] if isinstance(value, str) or not np.iterable(value) else list(value)
    return [one for item in values for one in (every if isinstance(item, str) and item == ALL else [item])]
