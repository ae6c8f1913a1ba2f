"""Writing a smaller model's fit as a member of a larger model."""

import math
from dataclasses import replace

import numpy as np

from siph.errors import ModelError
from siph.fitting.spec import Spec
from siph.intensities import Constant
from siph.likelihood.observations import Standard
from siph.likelihood.point import Margin, Point, to_model
from siph.models.joint import JointModel
from siph.models.univariate import Model
from siph.scalings import JointScaling, NoScaling, Scaling


def embedded(point: Point, spec: Spec, standards: tuple[Standard, ...]) -> Point:
    """The same distribution, exactly or as a limit, written as a member of the model `spec`."""
    scaling: JointScaling | None = point.scaling
    target = spec.default_scaling()
    if point.scaling.name != target.name or len(point.scaling.coordinates()) != len(target.coordinates()):
        scaling = target.imitating(point.scaling) if isinstance(point.scaling, Scaling) else None
    if scaling is None:
        raise _not_contained(f"{point.scaling.name} scaling", f"{spec.scaling} scaling")
    structure, margins = spec.chain, []
    for index, (margin, standard) in enumerate(zip(point.margins, standards, strict=True)):
        family, intensity = spec.clocks[index], margin.intensity
        if not isinstance(intensity, type(family.under(scaling))):
            imitation = family.under(scaling).imitating(intensity, math.exp(standard.log_quantiles[-1]))
            if imitation is None:
                raise _not_contained(f"the {intensity.name} intensity", spec.intensity[index])
            intensity = imitation
        if family.tied_to and not math.isclose(intensity.values["eta"], scaling.values["alpha"]):
            raise _not_contained("an η that differs from α", family.name)
        log_rates, moves = margin.log_rates, margin.moves
        if len(log_rates) > spec.phases[index] or moves[~structure.mask(len(log_rates))].any():
            raise _not_contained(
                f"its {len(log_rates)} phases and their jumps",
                f"{spec.phases[index]} {structure.label} phases",
            )
        if structure.pi and not np.allclose(moves[-1, :-1], structure.pi, atol=1e-5):
            raise _not_contained("another π", "the one that is held")
        while (phases := len(log_rates)) < spec.phases[index]:
            # The new last phase is never reached or, where it must be, takes no time.
            moves = np.insert(
                np.insert(moves, phases, 0, axis=0), phases + (not structure.exits_anywhere), 0, axis=1
            )
            moves[phases, -1] = 1
            u, _ = intensity.transform(standard.log_quantiles[[0, 20]])
            log_rates = np.append(
                log_rates, log_rates.max() if structure.exits_anywhere else u[1] - u[0] + 16
            )
        margins.append(Margin(log_rates, moves, intensity, margin.beta))
    return Point(tuple(margins), scaling)


def model_at(point: Point, spec: Spec, standards: tuple[Standard, ...]) -> Model | JointModel:
    """`point` as a model of `spec` in the user's units, with the held parameters at exactly their values."""
    point = embedded(point, spec, standards)
    model = to_model(point._replace(scaling=spec.held_in("scaling", point.scaling)), standards)
    if not spec.held:
        return model
    margins = []
    for margin, clock, suffix in zip(model.margins, spec.clocks, spec.suffixes, strict=True):
        own = (
            clock.under(model.scaling)
            if clock.tied_to
            else spec.held_in("intensity", margin.intensity, suffix)
        )
        effects = {n: spec.held.get(f"coefficient.{n}{suffix}", b) for n, b in margin.coefficients.items()}
        margins.append(replace(margin, intensity=own, coefficients=effects))
    return JointModel(margins, model.scaling) if isinstance(model, JointModel) else margins[0]


def unscaled_point(point: Point, spec: Spec) -> Point:
    """A point of `spec` whose Θ is constant, as a point of the model without scaling."""
    pairs = zip(point.margins, spec.clocks, strict=True)
    return Point(tuple(m._replace(intensity=Constant()) if c.tied_to else m for m, c in pairs), NoScaling())


def _not_contained(has: str, wanted: str) -> ModelError:
    return ModelError(
        f"init cannot start this fit: it has {has}, which {wanted} cannot imitate. Fit without init."
    )
