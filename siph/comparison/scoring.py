"""Putting a model that was fitted elsewhere on the same footing as a fit."""

import math
from dataclasses import replace
from typing import Any

from siph.data.lifetimes import Lifetimes
from siph.diagnostics.covariates import average_profile
from siph.errors import DataError, ModelError
from siph.fitting.result import REASONS, FitResult
from siph.fitting.spec import spec_of
from siph.fitting.tail_check import tail_check
from siph.models.joint import JointModel

LOADED = "loaded"


def scored(data: Lifetimes, model: Any) -> FitResult:
    """`model` with its log-likelihood on `data`. Its parameters count as if they were fitted."""
    if model.dimension != data.dimension:
        raise DataError(
            f"The model describes {_lifetimes(model.dimension)} and the data hold {data.dimension} in a row. "
            "Choose the lifetime columns that it was fitted to."
        )
    require_covariates(data, model)
    spec, loglik = replace(spec_of(model), clustered=data.cluster is not None), model.loglik(data)
    if not math.isfinite(loglik):
        raise ModelError(
            "The model gives some of these data no probability. Check that they are in the units it was "
            "fitted in."
        )
    return FitResult(
        model=_with_every_covariate(model, data),
        spec=spec,
        loglik=loglik,
        n_params=spec.n_params() + sum(len(margin.coefficients) for margin in model.margins),
        n_obs=data.n_obs,
        status=LOADED,
        notes=(*data.notes, REASONS[LOADED]),
        history=(loglik,),
        at_limit=(),
        fingerprint=data.fingerprint,
        method="accelerated",
        seed=0,
        starts=None,
        max_iter=0,
        continued=True,
        names=data.names,
        profile=average_profile(data),
        tail_check=tail_check(data, model),
    )


def require_same_data(data: Lifetimes, result: FitResult) -> None:
    if not isinstance(result, FitResult):
        raise ModelError(f"{result!r:.60} is not a fit. Pass what siph.fit returned, after the data.")
    if result.fingerprint != data.fingerprint:
        raise DataError(
            f"{result.spec.label} was fitted to other data, or with another threshold, censoring or weights. "
            "Pass the data that it was fitted to, or fit it to these."
        )
    require_covariates(data, result.model)


def require_covariates(data: Lifetimes, model: Any) -> None:
    used = dict.fromkeys(name for margin in model.margins for name in margin.covariate_names)
    if missing := [name for name in used if name not in data.covariate_names]:
        raise DataError(f"The model uses covariates that these data lack: {', '.join(missing)}. Add them.")


def _lifetimes(count: int) -> str:
    return "one lifetime" if count == 1 else f"{count} lifetimes"


def _with_every_covariate(model: Any, data: Lifetimes) -> Any:
    """The same model with a coefficient for each of the data's covariates, as a fit has."""
    margins = [
        replace(part, coefficients={name: part.coefficients.get(name, 0.0) for name in data.covariate_names})
        for part in model.margins
    ]
    return JointModel(margins, model.scaling) if isinstance(model, JointModel) else margins[0]
