"""Tidying a finished fit, and saying which parameters have run to a limit."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from siph.arrays import Array
from siph.laws import Law
from siph.likelihood.objective import Evaluation, ModelObjective, SingleModel
from siph.likelihood.phase_type import Likelihood
from siph.solvers.quasi_newton import QuasiNewton
from siph.solvers.run import Run
from siph.solvers.solver import Budget, State

# A loss of log-likelihood below this, for each observation, is no loss.
_NOTHING = 5e-8
# A move is on its way to probability 0 if it is rarer than the first, and expected fewer times than the
# second.
_RARE, _FEW_TIMES = 1e-4, 0.03
_MOST_ZEROS_TRIED = 40
# A coordinate this far outside the range of its starts (a factor of 20) may be on its way to a limit.
_FAR = 3.0
_AT_BOUND = 1e-6
# A coefficient may run to infinity if it separates the rows' predictors by this much.
_SEPARATED = 7.0

Pulse = Callable[[], None]


class Limit(NamedTuple):
    """`name` is like `scaling.alpha`, `intensity.eta`, `coefficient.age` or `rate`; a margin adds `[i]`.

    A classical law's parameters go by their own names.
    """

    name: str
    note: str


def tidy(run: Run, pulse: Pulse) -> None:
    """Set to 0 the probabilities, and to their limits the parameters, that are only on their way there.

    A phase that is entered once in 1e20 lifetimes would otherwise decide the class of the tail.
    """
    objective = run.objective

    def attempt(indices: list[int], value: float) -> bool:
        pulse()
        x = run.x.copy()
        x[indices] = value
        return _accept(run, objective(x))

    small = []
    for block in objective.blocks:
        rare = block.moves(run.x)[block.free] < min(_RARE, _FEW_TIMES / objective.observations.total_weight)
        rare &= (objective.lower < objective.upper)[block.amplitudes]
        small += list(block.amplitudes.start + np.flatnonzero(rare))
    if small and not attempt(small, 0.0):
        for index in small[:_MOST_ZEROS_TRIED]:
            attempt([index], 0.0)
    for index, _, _, parameter in objective.family_parameters():
        low, high = map(parameter.to_coordinate, parameter.starts)
        if not low - _FAR < run.x[index] < high + _FAR:
            bound = (objective.lower if run.x[index] < low else objective.upper)[index]
            if not attempt([index], bound) and not objective.blocks and any(parameter.at_limits):
                _follow_ridge(run, index, bound)


def _follow_ridge(run: Run, index: int, bound: float) -> None:
    """Take a law's coordinate to `bound`, with the others moving along as the curvature says they should."""
    objective, inverse = run.objective, run.state.inverse
    if inverse is None or not inverse[index, index] > 0:
        return
    x = run.x + inverse[index] / inverse[index, index] * (bound - run.x[index])
    x[index] = bound
    if start := objective(np.clip(x, objective.lower, objective.upper)):
        others = QuasiNewton(np.arange(len(x)) != index)
        _accept(run, others.step(State(objective, start), Budget(30, _slack(run) / 100)).current)


def _accept(run: Run, found: Evaluation | None) -> bool:
    if found is None or found.loglik < run.loglik - _slack(run):
        return False
    run.move_to(run.objective, found)
    return True


def _slack(run: Run) -> float:
    return float(_NOTHING * run.objective.observations.total_weight)


def family_limits(model: SingleModel, objective: ModelObjective, redundant_scaling: bool) -> list[Limit]:
    """The parameters of the families that lie at or beyond the bounds of the search."""
    x, limits = objective.coordinates(model), []
    for index, name, owner, parameter in objective.family_parameters():
        for side, bound in enumerate((objective.lower, objective.upper)):
            if abs(x[index] - bound[index]) < _AT_BOUND and not (
                redundant_scaling and name.startswith("scaling")
            ):
                meaning = parameter.at_limits[side] or (
                    "the likelihood still rises there, often through a spike on tied or extreme values. "
                    "Try a simpler model or another family"
                )
                end = ("lower", "upper")[side]
                limits.append(
                    Limit(name, f"The {owner} {parameter.symbol} ran to its {end} limit: {meaning}.")
                )
    if not isinstance(model, Law) and (redundancy := model.scaling.redundancy()):
        limits.append(Limit("scaling.values", redundancy))
    return limits


def flat_directions(run: Run, pulse: Pulse) -> list[Limit]:
    """Rates that run to 0 and coefficients that run to infinity: going much further costs nothing."""
    objective, x, limits = run.objective, run.x, []
    observations = objective.observations

    def costs_nothing(moved: Array) -> bool:
        pulse()
        found = objective(np.clip(moved, objective.lower, objective.upper), np.inf)
        return found is not None and found.loglik > run.loglik - 4 * _slack(run)

    for margin, (terms, standard) in enumerate(
        zip(observations.margins, observations.standards, strict=True)
    ):
        suffix, whose = objective.margin_words(margin)
        if isinstance(objective, Likelihood):
            rates = objective.blocks[margin].rates
            visited = np.flatnonzero(objective.distribution(x).margins[margin].phase_type.reachable)
            slowest = rates.start + visited[x[rates][visited].argmin()]
            if len(visited) > 1 and costs_nothing(_moved(x, slowest, -5)):
                note = (
                    f"The slowest rate{whose} runs to 0: the data do not show that phase ending, so the "
                    "tail beyond them is not determined. A cure model (compound Poisson) says this directly."
                )
                limits.append(Limit(f"rate{suffix}", note))
        for index, (name, values) in enumerate(
            zip(standard.covariate_names, terms.covariates.T, strict=True),
            objective.coefficients(margin).start,
        ):
            if (
                abs(x[index]) * np.ptp(values) > _SEPARATED
                and objective.lower[index] < objective.upper[index]
            ):
                push = np.sign(x[index]) * 3 / np.ptp(values)
                moved = _moved(x, index, push)
                if any(
                    costs_nothing(objective.shifted(moved, margin, -push * end))
                    for end in (values.min(), values.max())
                ):
                    note = (
                        f"The coefficient of {name}{whose} runs to infinity: one group has no events, or "
                        "only events. Merge that group with another, or leave the covariate out."
                    )
                    limits.append(Limit(f"coefficient.{name}{suffix}", note))
    return limits


def _moved(x: Array, index: int, step: float) -> Array:
    moved = x.copy()
    moved[index] += step
    return moved
