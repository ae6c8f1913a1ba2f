"""Writing a model in the `siph-model` format. `siph.models.saving` reads it."""

import json
import os
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any

FORMAT = "siph-model"
VERSION = 1


class Saveable(ABC):
    """Anything that `siph.load` can read back."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The model as plain JSON values; `siph.from_dict` reads them back exactly."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as JSON; `siph.load` reads it."""
        Path(path).write_text(json.dumps(self.to_dict(), indent=1) + "\n", encoding="utf-8")


def phase_type_dict(model: Any) -> dict[str, Any]:
    """A phase-type model, of one lifetime or several, as plain JSON values."""
    margins = [_margin(margin) for margin in model.margins]
    return {"format": FORMAT, "version": VERSION, "margins": margins, "scaling": model.scaling.to_dict()}


def _margin(margin: Any) -> dict[str, Any]:
    law = margin.phase_type
    saved = {"pi": law.pi.tolist(), "T": law.T.tolist(), "intensity": margin.intensity.to_dict()}
    if margin.coefficients:
        saved |= {"covariates": list(margin.coefficients), "coefficients": list(margin.coefficients.values())}
    if margin.log_factor:
        saved["log_factor"] = margin.log_factor
    return saved
