"""Drawing models around the maxima of one fit.

A law or a single phase has one well-shaped maximum. A standard normal point z gives a direction from there,
and its draw lies where the log-likelihood has fallen by |z|² / 2 in that direction, so the draws follow the
likelihood's skew. More phases have curved ridges, and flat directions, which only refits to resampled rows
can follow.
"""

import math
from collections.abc import Iterator
from contextlib import closing

import numpy as np
from scipy.special import ndtri

from siph.arrays import Array
from siph.data.lifetimes import Lifetimes
from siph.errors import FitError
from siph.fitting import reduction
from siph.fitting.job import PreparedData
from siph.fitting.record import Record
from siph.likelihood.objective import ModelObjective, SingleModel
from siph.likelihood.observations import Observations, observe
from siph.solvers.quasi_newton import QuasiNewton
from siph.solvers.run import Run
from siph.solvers.solver import Budget, State
from siph.uncertainty.draws import Draws, Heartbeat, apportion
from siph.uncertainty.maxima import Maximum, maxima
from siph.uncertainty.resampling import over_resamples
from siph.uncertainty.surface import Surface
from siph.workers import StopSignal, busy

RAYS, REFITS = "likelihood", "bootstrap"
_REFIT_STEPS, _REFIT_TOLERANCE = 60, 5e-3
_MOST_RIDGE_STEPS = 30
_RAY_TOLERANCE = 0.01  # of the root of the deviance
# Along a flat direction a draw moves a coordinate by about this much, which is a factor of 20.
_FLAT_REACH = 3.0
# The middles of fewer strata than this would never reach the normal law's tails.
_FEWEST_STRATA = 20


def around_fit(data: Lifetimes, result: Record, count: int, level: float, heartbeat: Heartbeat) -> Draws:
    """`count` draws, shared by likelihood among the maxima that are not significantly lower at `level`."""
    prepared, rng = PreparedData(data, result.seed, result.edges), np.random.default_rng([result.seed, 1])
    within = float(ndtri((1 + level) / 2)) ** 2 / 2
    tops = maxima(prepared, result, within, heartbeat)
    shares = np.exp([top.loglik - tops[0].loglik for top in tops])
    models, labels = list[SingleModel](), list[str]()
    for number, (top, wanted) in enumerate(zip(tops, apportion(shares, count), strict=True)):
        drawn = draws_at(prepared, result, top, wanted, rng, heartbeat)
        models += drawn
        labels += [f"{result.spec.label}, rival maximum {number}" if number else result.spec.label] * len(
            drawn
        )
    rivals = [top.objective.distribution(top.x) for top in tops[1:]]
    ridges = _along_ridges(tops[0], prepared.terms(result.spec)[3], within, heartbeat)
    extremes = tuple(model.with_factors(data.factors) for model in (*rivals, *ridges))
    return Draws(tuple(models), tuple(labels), _method(data, result), extremes)


def draws_at(
    prepared: PreparedData,
    result: Record,
    top: Maximum,
    count: int,
    rng: np.random.Generator,
    heartbeat: Heartbeat,
) -> list[SingleModel]:
    """`count` models around one maximum of `result`'s likelihood."""
    if not count:
        return []
    searched, _, full, quick = prepared.terms(result.spec)
    if _method(prepared.data, result) == RAYS:
        centre = _refit(top.objective.on(quick), top.x) if quick is not full else top.x
        points = list(_on_rays(top.objective.on(quick), centre, count, rng, heartbeat))
        weight = quick.total_weight
    else:
        rows = reduction.fewer_rows(searched, result.seed)
        centre = top.x if rows is searched else _refit_to(top.objective, rows, top.x)
        points, weight = _on_resamples(top.objective, rows, centre, count, rng, heartbeat), rows.n_obs
    models = [top.objective.distribution(_moved(top, x - centre, weight)) for x in points]
    return (
        [model.with_factors(prepared.data.factors) for model in models] if prepared.data.factors else models
    )


def _method(data: Lifetimes, result: Record) -> str:
    """A model without scaling takes clustered rows as independent, so its likelihood is too sure."""
    ignores_clusters = data.cluster is not None and not result.spec.is_scaled
    return REFITS if result.spec.can_spike or ignores_clusters else RAYS


def _refit(objective: ModelObjective, x: Array) -> Array:
    if (start := objective(x)) is None:
        return x
    run = Run(objective, start)
    run.advance(_REFIT_STEPS, _REFIT_TOLERANCE, lambda _: None)
    return run.x


def _refit_to(objective: ModelObjective, data: Lifetimes, start: Array) -> Array:
    return _refit(objective.on(observe(data, objective.observations.standards, reduction.BINS)), start)


def _on_resamples(
    objective: ModelObjective,
    data: Lifetimes,
    centre: Array,
    count: int,
    rng: np.random.Generator,
    heartbeat: Heartbeat,
) -> list[Array]:
    """A few steps from `centre` are enough, since a draw need not be a maximum to the last digit."""

    def refit(sample: Lifetimes, _: StopSignal) -> Array:
        with busy():
            return _refit_to(objective, sample, centre)

    with closing(over_resamples(data, refit, count, int(rng.integers(2**62)))) as steps:
        for points, failures in steps:  # noqa: B007
            heartbeat()
    if failures:
        raise FitError(f"A resample could not be fitted. {failures[0]}")
    return list(points)


def _on_rays(
    objective: ModelObjective, centre: Array, count: int, rng: np.random.Generator, heartbeat: Heartbeat
) -> Iterator[Array]:
    surface = Surface(objective, centre, heartbeat)
    curvatures, directions = surface.curvature
    axes = directions / np.sqrt(np.maximum(curvatures, _FLAT_REACH**-2))
    for normal in _even_normals(count, len(curvatures), rng):
        heartbeat()
        step, wanted = np.zeros(len(centre)), float(np.linalg.norm(normal))
        step[surface.free] = axes @ normal
        inside, outside, length = 0.0, math.inf, 1.0
        for _ in range(10):
            x = np.clip(centre + length * step, objective.lower, objective.upper)
            found = objective(x, math.inf)
            root = math.sqrt(2 * max(surface.top.loglik - found.loglik, 0)) if found else math.inf
            if abs(root - wanted) < _RAY_TOLERANCE or (root < wanted and length >= _FLAT_REACH):
                break
            inside, outside = (length, outside) if root < wanted else (inside, length)
            length = min(length * wanted / max(root, 1e-9), _FLAT_REACH)
            length = length if inside < length < outside else (inside + outside) / 2
        else:
            x = np.clip(centre + inside * step, objective.lower, objective.upper)
        yield x


def _even_normals(count: int, dimension: int, rng: np.random.Generator) -> Array:
    """Standard normal points in opposite pairs, spread more evenly than at random."""
    from scipy.stats import qmc  # slow to import, and needed only here

    half = (count + 1) // 2
    # The first coordinate takes one point in each of equally likely strata, and the opposite points the rest.
    within = 0.5 if half >= _FEWEST_STRATA else rng.random(half)
    first = (np.arange(half) + within) / (2 * half)
    rest = qmc.Halton(dimension - 1, rng=rng).random(half) if dimension > 1 else np.empty((half, 0))
    points = ndtri(np.column_stack([first, rest]).clip(1e-9, 1 - 1e-9))[:, :dimension]
    points = np.concatenate([points, -points])
    if 0 < 10 * dimension <= count:  # enough of them to make their covariance exact
        points = points @ np.linalg.inv(np.linalg.cholesky(points.T @ points / len(points))).T
    return np.asarray(rng.permutation(points)[:count])


def _along_ridges(
    top: Maximum, quick: Observations, within: float, heartbeat: Heartbeat
) -> Iterator[SingleModel]:
    """The furthest models that the data allow along each parameter that leads to a limiting model.

    The likelihood bends too much along those for a ray to follow it, and no refit leaves a limit.
    """
    objective = top.objective.on(quick)
    centre = _refit(objective, top.x) if quick is not top.objective.observations else top.x
    if (highest := objective(centre)) is None:
        return
    for index, _, _, parameter in objective.family_parameters():
        if not any(parameter.at_limits):
            continue
        low, high = map(parameter.to_coordinate, parameter.starts)
        others = QuasiNewton(np.arange(len(centre)) != index)
        for side, end in ((-1, objective.lower[index]), (1, objective.upper[index])):
            x, step, inverse = centre, 0.3, None
            for _ in range(_MOST_RIDGE_STEPS):
                heartbeat()
                # Far from its usual range a parameter hardly matters, so it takes long steps there.
                usual = low - _FLAT_REACH < x[index] < high + _FLAT_REACH
                place = x[index] + side * min(step if usual else max(step, 1.5), abs(end - x[index]))
                start = objective(np.where(np.arange(len(x)) == index, place, x))
                budget = Budget(_REFIT_STEPS, _REFIT_TOLERANCE)
                state = start and others.step(State(objective, start, inverse=inverse), budget)
                if state and state.current.loglik > highest.loglik - within:
                    x, inverse, step = state.current.x, state.inverse, min(1.5 * step, 1.0)
                else:
                    step /= 3
                if x[index] == end or step < 0.03:
                    break
            if x is not centre:
                yield top.objective.distribution(_moved(top, x - centre, quick.total_weight))


def _moved(top: Maximum, change: Array, weight: float) -> Array:
    """`top`'s x after a `change` found on a stand-in for large data, which has this total `weight`."""
    objective = top.objective
    shrunk = change * math.sqrt(weight / objective.observations.total_weight)
    return np.asarray(np.clip(top.x + shrunk, objective.lower, objective.upper))
