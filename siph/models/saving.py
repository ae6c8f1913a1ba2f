"""Reading saved models."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from siph.errors import ModelError
from siph.families import look_up
from siph.intensities import INTENSITIES
from siph.models.joint import MAX_DIMENSION, JointModel
from siph.models.phase_type import PhaseType
from siph.models.saveable import FORMAT, VERSION
from siph.models.univariate import Model
from siph.scalings import JOINT_SCALINGS, Scaling

MAX_MODEL_BYTES = 5_000_000


def load(path: str | os.PathLike[str]) -> Model | JointModel:
    """Read a model written by `model.save` or `siph fit --json`.

    Args:
        path: A JSON file of at most 5 MB, in any version of the `siph-model` format.

    Returns:
        The model, equal to the one that was saved.
    """
    try:
        with Path(path).open("rb") as file:
            return from_json(file.read(MAX_MODEL_BYTES + 1))
    except OSError as error:
        raise ModelError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def from_json(text: str | bytes) -> Model | JointModel:
    """Read a model from the content of a JSON file."""
    if len(text) > MAX_MODEL_BYTES:
        raise ModelError(
            f"The file is larger than {MAX_MODEL_BYTES // 10**6} MB, so it is not a saved model."
        )
    try:
        spec = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ModelError(f"The file is not JSON ({error}). Choose a model file saved by siph.") from None
    return from_dict(spec["model"] if isinstance(spec, dict) and "model" in spec else spec)


def from_dict(spec: Mapping[str, Any]) -> Model | JointModel:
    """Build the model that `to_dict` describes.

    Examples:
        >>> model = Model(PhaseType([1], [[-0.5]]))
        >>> from_dict(model.to_dict()) == model
        True
    """
    if not isinstance(spec, Mapping) or spec.get("format") != FORMAT:
        raise ModelError(f'This is not a model: it lacks "format": "{FORMAT}". Choose one saved by siph.')
    if spec.get("version") != VERSION:
        raise ModelError(
            f"The model has format version {spec.get('version')!r:.20}, and this siph reads {VERSION}. "
            "Upgrade siph to open it."
        )
    margins = spec.get("margins")
    if not isinstance(margins, list | tuple) or not 1 <= len(margins) <= MAX_DIMENSION:
        raise ModelError(f'"margins" must be a list of 1 to {MAX_DIMENSION} lifetimes. Save the model again.')
    scaling = _family(spec.get("scaling"), JOINT_SCALINGS, "scaling")
    if len(margins) == 1 and isinstance(scaling, Scaling):
        return _margin(margins[0], scaling=scaling)
    return JointModel([_margin(margin) for margin in margins], scaling)


def _family(spec: Any, registry: Mapping[str, Any], what: str) -> Any:
    if not isinstance(spec, Mapping):
        raise ModelError(f'The {what} is missing. Give it as {{"family": name, ...}}.')
    family = look_up(registry, spec.get("family"), what)
    return family.from_values({name: value for name, value in spec.items() if name != "family"})


def _margin(spec: Any, **scaling: Scaling) -> Model:
    required, optional = {"pi", "T", "intensity"}, {"covariates", "coefficients", "log_factor"}
    if not isinstance(spec, Mapping) or not required <= set(spec) <= required | optional:
        raise ModelError(
            f"Each margin needs {sorted(required)}, and may have only {sorted(optional)} besides."
        )
    names, values = spec.get("covariates", []), spec.get("coefficients", [])
    lists = isinstance(names, list | tuple) and isinstance(values, list | tuple)
    if not (
        lists
        and all(isinstance(name, str) for name in names)
        and len(set(names)) == len(names) == len(values)
    ):
        raise ModelError('"covariates" must list distinct names, and "coefficients" one number for each.')
    return Model(
        PhaseType(spec["pi"], spec["T"]),
        _family(spec["intensity"], INTENSITIES, "intensity"),
        coefficients=dict(zip(names, values, strict=True)),
        log_factor=spec.get("log_factor", 0.0),
        **scaling,
    )
