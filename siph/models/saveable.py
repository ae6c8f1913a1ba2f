"""Writing a model in the `siph-model` format. `siph.models.saving` reads it."""

from __future__ import annotations

import json
import os
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from siph.data.factors import Factor
from siph.errors import ModelError
from siph.saved import Json

if TYPE_CHECKING:
    from siph.models.joint import JointModel
    from siph.models.regression import Regression
    from siph.models.univariate import Model

FORMAT = "siph-model"
VERSION = 4  # the latest; a model is written in the first version that can hold it


class Saveable(ABC):
    """Anything that `siph.load` can read back."""

    @abstractmethod
    def to_dict(self) -> Json:
        """The model as plain JSON values; `siph.from_dict` reads them back exactly."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as JSON; `siph.load` reads it."""
        Path(path).write_text(json.dumps(self.to_dict(), indent=1) + "\n", encoding="utf-8")


def saved(kind: str, factors: Sequence[Factor] = (), *, since: int = 2, **content: object) -> Json:
    """The saved form of a distribution of this `kind`, which the format has had `since` that version."""
    parts = content.get("components", [content.get("base")])
    versions = [part["version"] for part in parts if part] if isinstance(parts, list) else []
    return {"format": FORMAT, "version": max([since, *versions]), "kind": kind, **content, **_levels(factors)}


def phase_type_dict(model: Model | JointModel) -> Json:
    """A phase-type model, of one lifetime or several, as plain JSON values."""
    families = [model.scaling, *(margin.intensity for margin in model.margins)]
    return {
        "format": FORMAT,
        "version": max(family.saved_version for family in families),
        "margins": [_margin(margin) for margin in model.margins],
        "scaling": model.scaling.to_dict(),
        **_levels(model.factors),  # a reader of version 1 passes over this key
    }


def regression_dict(model: Regression) -> Json:
    """A model's coefficients as plain JSON values."""
    named = model.coefficients
    return {"covariates": list(named), "coefficients": list(named.values())} if named else {}


def coefficients_from(spec: Mapping[str, object]) -> dict[str, float]:
    """The coefficients that `regression_dict` wrote."""
    names, values = spec.get("covariates", []), spec.get("coefficients", [])
    if not (
        isinstance(names, list | tuple)
        and isinstance(values, list | tuple)
        and all(isinstance(name, str) for name in names)
        and len(set(names)) == len(names) == len(values)
    ):
        raise ModelError('"covariates" must list distinct names, and "coefficients" one number for each.')
    return dict(zip(names, values, strict=True))


def _levels(factors: Sequence[Factor]) -> Json:
    return {"factors": [factor.to_dict() for factor in factors]} if factors else {}


def _margin(margin: Model) -> Json:
    law = margin.phase_type
    own = {"pi": law.pi.tolist(), "T": law.T.tolist(), "intensity": margin.intensity.to_dict()}
    return own | regression_dict(margin) | ({"log_factor": margin.log_factor} if margin.log_factor else {})
