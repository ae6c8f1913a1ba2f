"""A fit's own maximum as a point of its likelihood, and the rival maxima that are nearly as high."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from siph.arrays import Array
from siph.errors import FitError
from siph.fitting import limits
from siph.fitting.embedding import unscaled_point
from siph.fitting.job import Job, PreparedData, objective_for
from siph.fitting.record import Record
from siph.fitting.spec import Spec
from siph.likelihood.objective import ModelObjective
from siph.likelihood.observations import Observations
from siph.likelihood.phase_type import Likelihood
from siph.likelihood.point import from_model
from siph.scalings import NoScaling
from siph.solvers.run import Run

_TOLERANCE = 1e-5
# Two maxima closer than this in log-likelihood are taken for the same one.
_DISTINCT = 0.02
# An unfinished start may still gain this much.
_UNFINISHED = 1.0
_MOST_RIVALS, _MOST_TRIED = 4, 12


class Maximum(NamedTuple):
    """A local maximum of `objective`."""

    objective: ModelObjective
    x: Array
    loglik: float


def own_maximum(prepared: PreparedData, result: Record) -> Maximum:
    """`result` as a point of its likelihood on all the data."""
    spec, observations = result.spec, prepared.terms(result.spec)[2]
    objective: ModelObjective
    point = from_model(result.model, observations.standards) if spec.is_scaled else None
    if isinstance(spec, Spec) and point and isinstance(point.scaling.effective(), NoScaling):
        # A scaling that ended as none at all lies just outside the coordinates, so it is left out.
        layout = spec.with_scaling(NoScaling.name).layout(observations.standards)
        objective, x = Likelihood(observations, layout), layout.pack(unscaled_point(point, spec))
    else:
        objective = objective_for(spec, observations)
        x = objective.coordinates(result.model)
    if (top := objective(x)) is None:
        raise FitError(
            "The fit lies at the edge of what can be computed, so it has no intervals. "
            "Try fewer phases or another family."
        )
    return Maximum(objective, x, top.loglik)


def maxima(
    prepared: PreparedData, result: Record, within: float, heartbeat: Callable[[], None]
) -> list[Maximum]:
    """The fit's own maximum, then the others that a search which drops fewer starts finds `within` it."""
    found = [own_maximum(prepared, result)]
    if not result.spec.can_spike:  # a law or a single phase has one maximum
        return found
    job = Job(prepared, result.spec, slack=within, watch=heartbeat)
    runs = job.search()
    tried: list[float] = []
    for run in runs:
        close = run.loglik > runs[0].loglik - within - _UNFINISHED
        if close and len(tried) < _MOST_TRIED and all(abs(run.loglik - other) > _DISTINCT for other in tried):
            tried.append(run.loglik)
            rival = _finished(run.copy(), found[0].objective.observations, heartbeat)
            if rival is None or rival.loglik <= found[0].loglik - within:
                continue
            if all(abs(rival.loglik - other.loglik) > _DISTINCT for other in found):
                found.append(rival)
    # Those that differ most in the tail matter most.
    models = [top.objective.distribution(top.x).marginal(0) for top in found]
    indices = np.log(np.clip([model.tail().moment_limit for model in models], 0.01, 100))
    distances = np.abs(indices - indices[0])
    return [found[0], *(found[1 + i] for i in np.argsort(-distances[1:], kind="stable")[:_MOST_RIVALS])]


def _finished(run: Run, observations: Observations, heartbeat: Callable[[], None]) -> Maximum | None:
    run.advance(run.max_iter, _TOLERANCE, lambda _: heartbeat())
    objective = run.objective.on(observations)
    if (start := objective(run.x)) is None:
        return None
    run.move_to(objective, start)
    run.advance(run.max_iter, _TOLERANCE, lambda _: heartbeat())
    limits.tidy(run, heartbeat)
    return Maximum(objective, run.x, run.loglik)
