"""Writing a model in the `siph-model` format. `siph.models.saving` reads it."""

import json
import os
from pathlib import Path
from typing import Any

FORMAT = "siph-model"
VERSION = 1


class Saveable:
    """Saving for any model that has `margins` and a `scaling`."""

    def to_dict(self: Any) -> dict[str, Any]:
        """The model as plain JSON values; `siph.from_dict` reads them back exactly."""
        margins = [_margin(margin) for margin in self.margins]
        return {"format": FORMAT, "version": VERSION, "margins": margins, "scaling": self.scaling.to_dict()}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as JSON; `siph.load` reads it."""
        Path(path).write_text(json.dumps(self.to_dict(), indent=1) + "\n", encoding="utf-8")


def _margin(margin: Any) -> dict[str, Any]:
    law = margin.phase_type
    saved = {"pi": law.pi.tolist(), "T": law.T.tolist(), "intensity": margin.intensity.to_dict()}
    if margin.coefficients:
        saved |= {"covariates": list(margin.coefficients), "coefficients": list(margin.coefficients.values())}
    if margin.log_factor:
        saved["log_factor"] = margin.log_factor
    return saved
