"""Reading saved models."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from siph.errors import DataError, ModelError
from siph.families import look_up
from siph.intensities import INTENSITIES
from siph.models.distribution import KINDS, Distribution
from siph.models.joint import MAX_DIMENSION, AnyModel, JointModel
from siph.models.phase_type import PhaseType
from siph.models.saveable import FORMAT, VERSION, coefficients_from
from siph.models.univariate import Model
from siph.saved import Saved, reading
from siph.scalings import JOINT_SCALINGS, Scaling

MAX_MODEL_BYTES = 5_000_000


def load(path: str | os.PathLike[str]) -> AnyModel:
    """Read a model written by `model.save` or `siph fit --json`.

    Args:
        path: A JSON file of at most 5 MB, in any version of the `siph-model` format.

    Returns:
        The `Distribution` or `JointModel`, equal to the one that was saved.
    """
    try:
        with Path(path).open("rb") as file:
            return from_json(file.read(MAX_MODEL_BYTES + 1))
    except OSError as error:
        raise ModelError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def from_json(text: str | bytes) -> AnyModel:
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


def from_dict(spec: Mapping[str, Any]) -> AnyModel:
    """Build the model that `to_dict` describes.

    Examples:
        >>> model = Model(PhaseType([1], [[-0.5]]))
        >>> from_dict(model.to_dict()) == model
        True
    """
    if not isinstance(spec, Mapping) or spec.get("format") != FORMAT:
        raise ModelError(f'This is not a model: it lacks "format": "{FORMAT}". Choose one saved by siph.')
    if spec.get("version") not in range(1, VERSION + 1):
        raise ModelError(
            f"The model has format version {spec.get('version')!r:.20}, and this siph reads 1 to {VERSION}. "
            "Upgrade siph to open it."
        )
    with reading(spec, "model", "Save it again.") as saved:
        try:
            if "kind" in spec:
                return look_up(KINDS, spec["kind"], "kind of model")._from_saved(saved, _distribution)
            return _phase_type_model(spec).with_factors(spec.get("factors", ()))
        except DataError as error:  # from its factors, which are no data here
            raise ValueError(error) from None


def _distribution(spec: Saved) -> Distribution:
    if not isinstance(model := from_dict(spec.values), Distribution):
        raise ModelError("A part of this model has several lifetimes, where one is needed. Save it again.")
    return model


def _phase_type_model(spec: Mapping[str, Any]) -> Model | JointModel:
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


def _margin(spec: Any, **scaling: Any) -> Model:
    required, optional = {"pi", "T", "intensity"}, {"covariates", "coefficients", "log_factor"}
    if not isinstance(spec, Mapping) or not required <= set(spec) <= required | optional:
        raise ModelError(
            f"Each margin needs {sorted(required)}, and may have only {sorted(optional)} besides."
        )
    return Model(
        PhaseType(spec["pi"], spec["T"]),
        _family(spec["intensity"], INTENSITIES, "intensity"),
        coefficients=coefficients_from(spec),
        log_factor=spec.get("log_factor", 0.0),
        **scaling,
    )
