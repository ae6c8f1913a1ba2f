"""A fit's own maximum as a point of its likelihood, and the rival maxima that are nearly as high."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from siph.arrays import Array
from siph.comparison.rows import one_lifetime
from siph.errors import FitError
from siph.fitting import limits
from siph.fitting.embedding import unscaled_point
from siph.fitting.job import Job, Workbench, objective_for
from siph.fitting.result import FitResult
from siph.fitting.spec import Spec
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

    objective: Any
    x: Array
    loglik: float


def own_maximum(bench: Workbench, result: FitResult) -> Maximum:
    """`result` as a point of its likelihood on all the data."""
    spec, observations = result.spec, bench.terms(result.spec)[2]
    if isinstance(spec, Spec) and spec.is_scaled and isinstance(result.model.scaling.effective(), NoScaling):
        # A scaling that ended as none at all lies just outside the coordinates, so it is left out.
        objective: Any = objective_for(spec.with_scaling(NoScaling.name), observations)
        x = objective.layout.pack(unscaled_point(from_model(result.model, observations.standards), spec))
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
    bench: Workbench, result: FitResult, within: float, heartbeat: Callable[[], None]
) -> list[Maximum]:
    """The fit's own maximum, then the others that a search which drops fewer starts finds `within` it."""
    found = [own_maximum(bench, result)]
    if not result.spec.can_spike:  # a law or a single phase has one maximum
        return found
    job = Job(bench, result.spec, slack=within, watch=heartbeat)
    runs = job.search()
    tried: list[float] = []
    for run in runs:
        close = run.loglik > runs[0].loglik - within - _UNFINISHED
        if close and len(tried) < _MOST_TRIED and all(abs(run.loglik - other) > _DISTINCT for other in tried):
            tried.append(run.loglik)
            rival = _finished(run.copy(), found[0].objective.observations, heartbeat)
            if rival and rival.loglik > found[0].loglik - within:
                found += [rival] * all(abs(rival.loglik - other.loglik) > _DISTINCT for other in found)
    # Those that differ most in the tail matter most.
    models = [one_lifetime(top.objective.distribution(top.x), 0) for top in found]
    indices = np.log(np.clip([model.tail().moment_limit for model in models], 0.01, 100))
    distances = np.abs(indices - indices[0])
    return [found[0], *(found[1 + i] for i in np.argsort(-distances[1:], kind="stable")[:_MOST_RIVALS])]


def _finished(run: Run, observations: Any, heartbeat: Callable[[], None]) -> Maximum | None:
    run.advance(run.max_iter, _TOLERANCE, lambda _: heartbeat())
    objective = run.objective.on(observations)
    if (start := objective(run.x)) is None:
        return None
    run.move_to(objective, start)
    run.advance(run.max_iter, _TOLERANCE, lambda _: heartbeat())
    limits.tidy(run, heartbeat)
    return Maximum(objective, run.x, run.loglik)
