"""Putting a model that was fitted elsewhere on the same footing as a fit."""

import math
from dataclasses import replace

from siph.data.lifetimes import Lifetimes
from siph.diagnostics.covariates import average_profile
from siph.diagnostics.levels import rows_by_level
from siph.diagnostics.tail_check import tail_check
from siph.errors import DataError, ModelError
from siph.fits import causes
from siph.fits.separate import combined
from siph.fits.single import FitResult, require_covariates
from siph.fitting.record import REASONS
from siph.fitting.spec import spec_of
from siph.laws import Law
from siph.models import Distribution, Grouped, Minimum, Model, excess_of
from siph.models.joint import AnyModel, JointModel

LOADED = "loaded"


def scored(data: Lifetimes, model: AnyModel) -> FitResult:
    """`model` with its log-likelihood on `data`. Its parameters count as if they were fitted."""
    if model.dimension != data.dimension:
        raise DataError(
            f"The model describes {_lifetimes(model.dimension)} and the data hold {data.dimension} in a row. "
            "Choose the lifetime columns that it was fitted to."
        )
    require_covariates(data, model)
    if isinstance(model, Distribution) and model.has_background:
        if data.people is None:
            raise DataError("The model includes background mortality. Give these data a mortality table too.")
        model = excess_of(model)
    if data.cause_labels or isinstance(model, Minimum):
        return _scored_by_cause(data, model)
    spec, loglik = replace(spec_of(model), clustered=data.cluster is not None), model.loglik(data)
    if isinstance(model, Grouped):
        own = zip(rows_by_level(data, model.levels).items(), model.components, strict=True)
        return combined(data, spec, model.levels, {label: scored(rows, part) for (label, rows), part in own})
    if not math.isfinite(loglik):
        raise ModelError(
            "The model gives some of these data no probability. Check that they are in the units it was "
            "fitted in."
        )
    return FitResult(
        model=_with_every_covariate(model, data),
        spec=spec,
        loglik=loglik,
        n_params=spec.n_params() + sum(len(margin.covariate_names) for margin in model.margins),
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
        data=data,
    )


def _scored_by_cause(data: Lifetimes, model: AnyModel) -> FitResult:
    labels = model.labels if isinstance(model, Minimum) else ()
    if not (isinstance(model, Minimum) and labels and set(labels) == set(data.cause_counts())):
        raise DataError(
            f"The model's causes are: {', '.join(labels) or 'none':.300}. Those of the data are: "
            f"{', '.join(data.cause_counts()) or 'none':.300}. Choose the column of causes that it was "
            "fitted with."
        )
    parts = {
        label: scored(data.of_cause(label), one) for label, one in zip(labels, model.components, strict=True)
    }
    return causes.combined(data, spec_of(model), parts)


def _lifetimes(count: int) -> str:
    return "one lifetime" if count == 1 else f"{count} lifetimes"


def _with_every_covariate(model: AnyModel, data: Lifetimes) -> AnyModel:
    """The same model with a coefficient for each of the data's covariates, as a fit has."""

    def every(part: Model | Law) -> dict[str, float]:
        return {name: part.coefficients.get(name, 0.0) for name in data.covariate_names}

    if isinstance(model, JointModel):
        return JointModel([replace(part, coefficients=every(part)) for part in model.margins], model.scaling)
    assert isinstance(model, Model | Law)
    return replace(model, coefficients=every(model))
