"""A model in the standardised form that a fit works with, and the way to and from the user's form."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from siph.arrays import Array
from siph.errors import ModelError
from siph.intensities import Intensity
from siph.likelihood.observations import Standard
from siph.models.joint import AnyModel, JointModel
from siph.models.phase_type import PhaseType
from siph.models.univariate import Model
from siph.scalings import JointScaling, Scaling


class Margin(NamedTuple):
    """`moves` holds the probabilities of `Structure.mask`; `beta` is for standardised covariates."""

    log_rates: Array
    moves: Array
    intensity: Intensity
    beta: Array


class Point(NamedTuple):
    margins: tuple[Margin, ...]
    scaling: JointScaling

    def with_margin(self, index: int, margin: Margin) -> "Point":
        return Point((*self.margins[:index], margin, *self.margins[index + 1 :]), self.scaling)


def to_model(point: Point, standards: tuple[Standard, ...]) -> Model | JointModel:
    margins = []
    for index, (margin, standard) in enumerate(zip(point.margins, standards, strict=True)):
        intensity, beta = margin.intensity.in_unit(standard.unit), margin.beta / standard.covariate_scales
        rates = np.exp(margin.log_rates)
        T = rates[:, None] * margin.moves[:-1, :-1] - np.diag(rates)
        margins.append(
            Model(
                PhaseType(margin.moves[-1, :-1], T),
                intensity,
                coefficients=dict(zip(standard.covariate_names, beta, strict=True)),
                log_factor=-_offset(intensity, beta, standard) - point.scaling.margin_log_scale(index),
            )
        )
    if len(margins) == 1 and isinstance(point.scaling, Scaling):
        return replace(margins[0], scaling=point.scaling)
    return JointModel(margins, point.scaling)


def from_model(model: AnyModel, standards: tuple[Standard, ...]) -> Point:
    if not isinstance(model, Model | JointModel):
        raise ModelError("init cannot start this fit: it is not a phase-type model. Fit without init.")
    margins = []
    for index, (margin, standard) in enumerate(zip(model.margins, standards, strict=True)):
        beta = standard.coefficients_of(margin)
        law = margin.phase_type
        rates = -np.diag(law.T)
        moves = np.column_stack([law.T + np.diag(rates), law.exit_rates]) / rates[:, None]
        shift = (
            margin.log_factor
            + _offset(margin.intensity, beta, standard)
            + model.scaling.margin_log_scale(index)
        )
        margins.append(
            Margin(
                np.log(rates) + shift,
                np.vstack([moves, np.append(law.pi, 0)]),
                margin.intensity.in_unit(1 / standard.unit),
                beta * standard.covariate_scales,
            )
        )
    return Point(tuple(margins), model.scaling)


def _offset(intensity: Intensity, beta: Array, standard: Standard) -> float:
    """The user's u at the reference time and the mean covariates."""
    u, _ = intensity.transform(np.array([standard.log_reference + math.log(standard.unit)]))
    return float(u[0] + beta @ standard.covariate_means)
