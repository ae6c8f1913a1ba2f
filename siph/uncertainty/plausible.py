"""Models that the data leave plausible, drawn around the maxima of one fit.

A law or a single phase has one well-shaped maximum. Its draws lie on evenly spread rays from there, each as
far out as it takes to lose the log-likelihood that a normal draw would lose, so that they follow the
likelihood's skew. More phases have curved ridges, and flat directions, which only refits to resampled rows
can follow.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from siph.arrays import Array
from siph.data.lifetimes import Lifetimes
from siph.fitting import reduction
from siph.fitting.job import Workbench
from siph.fitting.limits import family_parameters
from siph.fitting.result import FitResult
from siph.likelihood.observations import observe
from siph.solvers.quasi_newton import QuasiNewton
from siph.solvers.run import Run
from siph.solvers.solver import Budget, State
from siph.uncertainty.maxima import Maximum, maxima
from siph.uncertainty.resampling import resample
from siph.uncertainty.surface import Surface

RAYS, REFITS = "likelihood", "bootstrap"
_REFIT_STEPS, _REFIT_TOLERANCE = 60, 5e-3
_MOST_RIDGE_STEPS = 30
_RAY_TOLERANCE = 0.01  # of the root of the deviance
# Along a flat direction a draw moves a coordinate by about this much, which is a factor of 20.
_FLAT_REACH = 3.0

Heartbeat = Callable[[], None]


class Plausible(NamedTuple):
    """`draws` are equally likely, and an interval holds most of them. It holds every one of the `anchors`."""

    draws: list[Any]
    anchors: list[Any]
    method: str


def around_fit(
    data: Lifetimes, result: FitResult, count: int, within: float, heartbeat: Heartbeat
) -> Plausible:
    """`count` draws, shared by likelihood among the maxima `within` so much of the fit's own."""
    bench, rng = Workbench(data, result.seed), np.random.default_rng([result.seed, 1])
    tops = maxima(bench, result, within, heartbeat)
    shares = np.exp([top.loglik - tops[0].loglik for top in tops])
    draws = [
        model
        for top, share in zip(tops, apportion(shares, count), strict=True)
        for model in draws_at(bench, result, top, share, rng, heartbeat)
    ]
    rivals = [top.objective.distribution(top.x) for top in tops[1:]]
    anchors = [*rivals, *_along_ridges(tops[0], bench.terms(result.spec)[3], within, heartbeat)]
    return Plausible(draws, [model.with_factors(data.factors) for model in anchors], _method(data, result))


def apportion(weights: Array, count: int) -> list[int]:
    """Whole numbers in proportion to `weights` that add up to `count`."""
    return np.diff(np.rint(np.cumsum(weights) / weights.sum() * count), prepend=0).astype(int).tolist()


def draws_at(
    bench: Workbench,
    result: FitResult,
    top: Maximum,
    count: int,
    rng: np.random.Generator,
    heartbeat: Heartbeat,
) -> list[Any]:
    """`count` models around one maximum of `result`'s likelihood."""
    if not count:
        return []
    searched, _, full, quick = bench.terms(result.spec)
    if _method(bench.data, result) == RAYS:
        centre = _refit(top.objective.on(quick), top.x) if quick is not full else top.x
        points, weight = (
            _on_rays(top.objective.on(quick), centre, count, rng, heartbeat),
            quick.total_weight,
        )
    else:
        rows = reduction.fewer_rows(searched, result.seed)

        def refit(sample: Lifetimes, start: Array) -> Array:
            heartbeat()
            return _refit(top.objective.on(observe(sample, full.standards, reduction.BINS)), start)

        centre = top.x if rows is searched else refit(rows, top.x)
        points, weight = (refit(resample(rows, rng), centre) for _ in range(count)), rows.n_obs
    models = [top.objective.distribution(_moved(top, x - centre, weight)) for x in points]
    return [model.with_factors(bench.data.factors) for model in models] if bench.data.factors else models


def _method(data: Lifetimes, result: FitResult) -> str:
    """A model without scaling takes clustered rows as independent, so its likelihood is too sure."""
    ignores_clusters = data.cluster is not None and not result.spec.is_scaled
    return REFITS if result.spec.can_spike or ignores_clusters else RAYS


def _refit(objective: Any, x: Array) -> Array:
    if (start := objective(x)) is None:
        return x
    run = Run(objective, start)
    run.advance(_REFIT_STEPS, _REFIT_TOLERANCE, lambda _: None)
    return run.x


def _on_rays(
    objective: Any, centre: Array, count: int, rng: np.random.Generator, heartbeat: Heartbeat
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
    """Standard normal points in opposite pairs, spread more evenly than at random: a Kronecker sequence."""
    root, half = 2.0, (count + 1) // 2
    for _ in range(30):
        root = (1 + root) ** (1 / dimension) if dimension > 1 else root
    steps = root ** -np.arange(1.0, dimension)
    rest = (rng.random(max(dimension - 1, 0)) + np.arange(half)[:, None] * steps) % 1
    first = (np.arange(half) + (0.5 if half > 20 else rng.random(half))) / (2 * half)
    points = ndtri(np.column_stack([first, rest]).clip(1e-9, 1 - 1e-9))[:, :dimension]
    points = rng.standard_normal((half, dimension)) if dimension > 6 else points
    points = np.concatenate([points, -points])
    if 0 < 10 * dimension <= count:  # enough of them to make their covariance exact
        points = points @ np.linalg.inv(np.linalg.cholesky(points.T @ points / len(points))).T
    return np.asarray(rng.permutation(points)[:count])


def _along_ridges(top: Maximum, quick: Any, within: float, heartbeat: Heartbeat) -> Iterator[Any]:
    """The furthest models that the data allow along each parameter that leads to a limiting model.

    The likelihood bends too much along those for a ray to follow it, and no refit leaves a limit.
    """
    objective = top.objective.on(quick)
    centre = _refit(objective, top.x) if quick is not top.objective.observations else top.x
    if (highest := objective(centre)) is None:
        return
    for index, _, _, parameter in family_parameters(objective):
        low, high = map(parameter.to_coordinate, parameter.starts)
        others = QuasiNewton(np.arange(len(centre)) != index)
        for side, end in ((-1, objective.lower[index]), (1, objective.upper[index]))[
            : 2 * any(parameter.at_limits)
        ]:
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
