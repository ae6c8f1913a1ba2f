"""The model that the sidebar describes: a law, or an intensity, a scaling and phases, each perhaps Auto."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from siph.fitting import MAX_PHASES, LawSpec
from siph.intensities import FITTED_INTENSITIES
from siph.laws import LAWS
from siph.models import NAMED_MODELS
from siph.scalings import JOINT_SCALINGS, SCALINGS, CorrelatedGamma, Scaling
from ...session.dataset import Dataset
from ...session.settings import settings

AUTO, AUTOMATIC, CUSTOM = "Auto", "Automatic", "Another combination"
LAW_NAMES = {family.label: name for name, family in LAWS.items()}
PHASES = range(1, MAX_PHASES + 1)
USUAL_PHASES = 3


@dataclass(frozen=True)
class ChosenModel:
    """With a `law`, the other fields show the phase-type model that it equals, or are None."""

    intensity: str | None = AUTO
    scaling: str | None = AUTO
    phases: int | str | None = AUTO
    law: str | None = None

    @property
    def is_open(self) -> bool:
        """Whether it leaves something to an automatic fit."""
        return self.law is None and AUTO in (self.intensity, self.scaling, self.phases)

    @property
    def shortcut(self) -> str:
        """Its name in the list of models."""
        if self.law:
            return LAWS[self.law].label
        if self == ChosenModel():
            return AUTOMATIC
        own = asdict(self).items()
        return next((name for name, model in NAMED_MODELS.items() if model.items() <= own), CUSTOM)

    def with_shortcut(self, shortcut: str) -> "ChosenModel":
        """After a choice from the list of models."""
        if law := LAW_NAMES.get(shortcut):
            if (twin := LawSpec(law).twin) is None:
                return ChosenModel(None, None, None, law)
            equal = twin.keywords()
            return ChosenModel(equal["intensity"], equal["scaling"], equal["phases"], law)
        if shortcut == AUTOMATIC:
            return ChosenModel()
        model = replace(self._without_law(), **NAMED_MODELS.get(shortcut, {}))
        if shortcut.startswith(("Matrix", "Phase")) and model.phases == 1:
            return replace(model, phases=USUAL_PHASES)
        return model

    def with_axis(self, axis: str, value: str | int | None) -> "ChosenModel":
        """A change ends the choice of a law. An intensity tied to a scaling comes and goes with it."""
        fields = asdict(self)
        fields[axis] = value
        model = ChosenModel(**fields)._without_law()
        clock = FITTED_INTENSITIES.get(model.intensity or AUTO)
        if clock is None or not clock.tied_to:
            return model
        if axis == "scaling":
            return replace(model, intensity="weibull")
        return replace(model, scaling=clock.tied_to)

    def _without_law(self) -> "ChosenModel":
        return ChosenModel(self.intensity or AUTO, self.scaling or AUTO, self.phases or AUTO)


def scalings_for(dataset: Dataset) -> Mapping[str, type[Scaling] | type[CorrelatedGamma]]:
    return JOINT_SCALINGS if dataset.lifetimes.dimension == 2 else SCALINGS


def chosen_model(dataset: Dataset) -> ChosenModel:
    """The user's choice or a sample's suggestion, without what these data do not allow."""
    fields: dict[str, Any] = settings().get(_name(dataset), dataset.suggested, _is_sound)
    model = ChosenModel(**fields)
    if model.law:
        return model if dataset.lifetimes.dimension == 1 else ChosenModel()
    return model if model.scaling in scalings_for(dataset) else replace(model, scaling=AUTO)


def choose_model(dataset: Dataset, model: ChosenModel) -> None:
    settings().set(_name(dataset), asdict(model))


def _name(dataset: Dataset) -> str:
    """A sample with a suggestion has a choice of its own. What is chosen for a file stays for the next."""
    return f"fit_model {dataset.name} {json.dumps(dataset.suggested)}" if dataset.suggested else "fit_model"


def _is_sound(fields: dict[str, Any]) -> bool:
    model = ChosenModel(**fields)
    if model.law:
        return model == model.with_shortcut(LAWS[model.law].label)
    return (
        model.intensity in (AUTO, *FITTED_INTENSITIES)
        and model.scaling in (AUTO, *JOINT_SCALINGS)
        and model.phases in (AUTO, *PHASES)
    )
