"""BFGS ascent within bounds. A step never lowers the log-likelihood.

It is written here because it runs compiled, calling a compiled likelihood without the interpreter's lock.
SciPy's L-BFGS-B comes back to Python at each evaluation, and cannot pause one start to race it against
another. `benchmarks/solvers.py` measures both, and docs/method.md has the figures. For an objective that is
written in Python the same code runs as it stands, so a law is fitted without compiling anything.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from siph.arrays import Mask
from siph.likelihood.compiled.fields import score_in
from siph.likelihood.compiled.problem import Evaluate, Problem
from siph.likelihood.objective import Evaluation, Objective
from siph.numerics.compiling import Matrix, Vector, compilable, kernel
from siph.numerics.vectors import all_finite, copy_into, dot, largest_size
from siph.solvers.bfgs import Bounds, learn, move_within, newton_step
from siph.solvers.solver import Budget, State, reach, settled

_LONGEST_STEP = 2.0  # of any one coordinate: a factor of 7 in a rate
_MOST_TRIALS = 10  # of one line search
# While the slope keeps this share of its first value, go further. That also keeps the curvature positive.
_STILL_STEEP = 0.8
_ROUNDING = 2e-12  # smaller gains for each observation are lost in the likelihood's own noise

Context = TypeVar("Context")


class Limits(NamedTuple):
    """A `Budget`, less its arrays. Gains below `rounding` are noise."""

    known: int
    window: int
    warm_up: int
    tolerance: float
    rival: float
    rounding: float


class Ascent(NamedTuple):
    """The arrays that an ascent changes. `history` starts with the `known` values, and has room for more."""

    current: Vector
    inverse: Matrix
    history: Vector
    path: Matrix


class Status(NamedTuple):
    """As in `State`. While it is `fresh`, nothing has been learnt."""

    taken: int
    fresh: bool
    promised: float
    blocked: bool
    stuck: bool


class QuasiNewton:
    """Moves the coordinates marked `free`, or all that the objective does not hold."""

    window = 8

    def __init__(self, free: Mask | None = None) -> None:
        self._free = free

    def step(self, state: State, budget: Budget = Budget()) -> State:  # noqa: B008
        """As many iterations as `budget` allows."""
        objective, size, known = state.objective, state.current.size, len(budget.recent)
        free = objective.lower < objective.upper
        free = free if self._free is None else free & self._free
        bounds = Bounds(
            np.array(objective.lower, float), np.array(objective.upper, float), free.astype(float)
        )
        ascent = Ascent(
            current=state.current.vector.copy(),
            inverse=np.zeros((size, size)) if state.inverse is None else state.inverse.copy(),
            history=np.zeros(known + budget.iterations),
            path=np.empty((budget.iterations, 2 + size)),
        )
        ascent.history[:known] = budget.recent
        rounding = _ROUNDING * objective.observations.total_weight
        limits = Limits(known, self.window, budget.warm_up, budget.tolerance, budget.rival, rounding)
        status = Status(0, state.inverse is None, state.promised, state.blocked, False)
        with np.errstate(all="ignore"):
            if objective.compiled is None:
                status = _ascend(_fill, objective, ascent, bounds, limits, status)
            else:
                status = ascend(*objective.compiled, ascent, bounds, limits, status)
        current, path = Evaluation(ascent.current, size), ascent.path[: status.taken]
        learnt = None if status.fresh else ascent.inverse
        return State(objective, current, path, learnt, float(status.promised), status.blocked, status.stuck)

    def promise(self, state: State) -> float:
        """The gain to expect at a point that was not reached by a step, without evaluating anything."""
        return self.step(state, Budget(iterations=0)).promised


def _fill(objective: Objective, vector: Vector, to_beat: float) -> bool:
    return objective.fill(Evaluation(vector, len(objective.lower)), to_beat)


@kernel(from_python=True)
def ascend(
    evaluate: Evaluate, problem: Problem, ascent: Ascent, bounds: Bounds, limits: Limits, status: Status
) -> Status:
    """The ascent of a compiled likelihood."""
    return _ascend(evaluate, problem, ascent, bounds, limits, status)


@compilable
def _ascend(
    evaluate: Callable[[Context, Vector, float], bool],
    context: Context,
    ascent: Ascent,
    bounds: Bounds,
    limits: Limits,
    status: Status,
) -> Status:
    """Iterate in place, until the path is full or the `limits` end it."""
    current, inverse, history, path = ascent
    size, fresh, promised, blocked = len(inverse), status.fresh, status.promised, status.blocked
    best = np.empty(len(current))
    here, there = score_in(current, size), score_in(best, size)
    if len(path) == 0 and not fresh:
        promised = abs(dot(newton_step(here, inverse, bounds), here.gradient)) / 2
    for taken in range(len(path)):
        found = False
        if not fresh:
            direction = newton_step(here, inverse, bounds)
            promised = abs(dot(direction, here.gradient)) / 2
            found, blocked = _line_search(
                evaluate, context, current, direction, bounds, limits.rounding, best
            )
        if not found and (fresh or promised >= limits.rounding):
            # What was learnt may be what misleads, so try once more from the diagonal.
            diagonal = np.zeros((size, size))
            for i in range(size):
                diagonal[i, i] = bounds.free[i] / here.information[i]
            direction = newton_step(here, diagonal, bounds)
            promised = abs(dot(direction, here.gradient)) / 2
            found, blocked = _line_search(
                evaluate, context, current, direction, bounds, limits.rounding, best
            )
            for i in range(size if found else 0):
                copy_into(inverse[i], diagonal[i])
        if not found:
            return Status(taken, fresh, promised, blocked, True)
        learn(inverse, here, there)
        copy_into(current, best)
        fresh, count = False, limits.known + taken + 1
        history[count - 1] = path[taken, 0] = current[0]
        path[taken, 1] = reach(history, count, promised, limits.window, limits.warm_up)
        copy_into(path[taken, 2:], here.x)
        if path[taken, 1] < limits.rival or settled(history, count, promised, limits.tolerance):
            return Status(taken + 1, fresh, promised, blocked, False)
    return Status(len(path), fresh, promised, blocked, False)


@compilable
def _line_search(
    evaluate: Callable[[Context, Vector, float], bool],
    context: Context,
    current: Vector,
    direction: Vector,
    bounds: Bounds,
    rounding: float,
    best: Vector,
) -> tuple[bool, bool]:
    """Put a higher point along `direction` into `best`. Says whether there is one, and if it was blocked."""
    size, trial = len(direction), np.zeros(len(current))
    here, there = score_in(current, size), score_in(trial, size)
    slope, highest, found, shortened, blocked = dot(direction, here.gradient), current[0], False, False, False
    if not slope > 0:
        return found, blocked
    longest = _LONGEST_STEP / largest_size(direction)
    length = min(1.0, longest)
    for _ in range(_MOST_TRIALS):
        move_within(there.x, here.x, direction, length, bounds)
        usable = evaluate(context, trial, highest) and math.isfinite(trial[0])
        if usable and trial[0] > highest:
            usable = all_finite(trial[: 1 + 3 * size])
        gain, blocked = trial[0] - highest if usable else -math.inf, blocked or not usable
        if gain > 0:
            copy_into(best, trial)
            highest, found = trial[0], True
            if shortened or length >= longest or dot(direction, there.gradient) < _STILL_STEEP * slope:
                break
            length = min(4 * length, longest)
        elif found or length * slope < rounding:
            break
        else:
            shortened = True
            length *= min(0.5, max(0.1, slope * length / (2 * (slope * length - gain))))
    return found, blocked
