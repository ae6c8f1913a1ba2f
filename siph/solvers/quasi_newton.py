"""BFGS ascent within bounds. A step never lowers the log-likelihood.

It is written here because it runs compiled, calling a compiled likelihood without the interpreter's lock.
SciPy's L-BFGS-B comes back to Python at each evaluation, and cannot pause one start to race it against
another. `benchmarks/solvers.py` measures both, and docs/method.md has the figures.
"""

import math
from typing import Any

import numpy as np

from siph.arrays import Array, Mask
from siph.likelihood.compiled.memory import record
from siph.likelihood.objective import Evaluation
from siph.numerics.compiling import Kernel, address_of, call, compilable, floats_at, items_at, run
from siph.numerics.loops import add_multiple, copy_into, dot
from siph.solvers.solver import Budget, State, reach, settled

_LONGEST_STEP = 2.0  # of any one coordinate: a factor of 7 in a rate
_MOST_TRIALS = 10  # of one line search
# While the slope keeps this share of its first value, go further. That also keeps the curvature positive.
_STILL_STEEP = 0.8
_LEAST_CURVATURE = 1e-14  # along a step, below which it teaches nothing
_ROUNDING = 2e-12  # smaller gains for each observation are lost in the likelihood's own noise

_SETTINGS = record(
    "kernel context size width iterations known window warm_up fresh blocked stuck",
    "tolerance rival rounding promised",
)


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
        inverse = np.zeros(size * size) if state.inverse is None else state.inverse.ravel()
        history = np.zeros(known + budget.iterations)
        history[:known] = budget.recent
        memory: Any = np.concatenate(
            [state.current.vector, inverse, objective.lower, objective.upper, free, history]
        )
        sizes = (
            objective.kernel.address,
            address_of(objective.context),
            size,
            objective.width,
            budget.iterations,
        )
        limits = (budget.tolerance, budget.rival, _ROUNDING * objective.observations.total_weight)
        flags = (known, self.window, budget.warm_up, state.inverse is None, state.blocked, False)
        settings = np.array([(*sizes, *flags, *limits, state.promised)], _SETTINGS)
        path = np.empty((budget.iterations, 2 + size))
        taken = int(run(_ASCEND, settings, memory, path, 0.0)) - 1
        if taken < 0:
            raise MemoryError
        *_, fresh, blocked, stuck, _, _, _, promised = settings[0].item()
        learnt = (
            None if fresh else memory[objective.width : objective.width + size * size].reshape(size, size)
        )
        current = Evaluation(memory[: objective.width], size)
        return State(objective, current, path[:taken], learnt, promised, bool(blocked), bool(stuck))

    def promise(self, state: State) -> float:
        """The gain to expect at a point that was not reached by a step, without evaluating anything."""
        return self.step(state, Budget(iterations=0)).promised


@compilable
def _direction(current: Array, inverse: Array, bounds: Array) -> Array:
    """The Newton step, given that the coordinates which it would take out of bounds stay put."""
    size = len(inverse)
    x, gradient = current[1:], current[1 + size :]
    direction, reduced = np.empty(size), np.empty((size, size))
    for i in range(size):
        direction[i] = gradient[i]
        copy_into(reduced[i], inverse[i])
    for turn in range(size + 2):
        held = 0
        for j in range(size):
            outwards = (x[j] <= bounds[0, j] and direction[j] < 0) or (
                x[j] >= bounds[1, j] and direction[j] > 0
            )
            if outwards and reduced[j, j] != 0:
                held += 1
                for i in range(size):
                    if i != j and reduced[j, j] > 0:
                        add_multiple(reduced[i], reduced[j], -reduced[i, j] / reduced[j, j])
                for i in range(size):
                    reduced[i, j], reduced[j, i] = 0.0, 0.0
        if turn and not held:
            break
        for i in range(size):
            direction[i] = dot(reduced[i], gradient)
    return direction


@compilable
def _line_search(settings: Any, current: Array, direction: Array, bounds: Array, best: Array) -> bool:
    """Put a higher point along `direction` into `best`, if there is one."""
    size, trial, largest = settings.size, np.zeros(len(current)), 0.0
    slope = dot(direction, current[1 + size :])
    settings.promised, settings.blocked = abs(slope) / 2, 0
    for i in range(size):
        largest = max(largest, abs(direction[i]))
    longest, highest, found, shortened = _LONGEST_STEP / largest, current[0], False, False
    length = min(1.0, longest)
    for _ in range(_MOST_TRIALS if slope > 0 else 0):
        for i in range(size):
            trial[1 + i] = min(max(current[1 + i] + length * direction[i], bounds[0, i]), bounds[1, i])
        total = 0.0 if call(settings.kernel, settings.context, trial, settings.width, highest) else math.nan
        for i in range(1 + 3 * size if trial[0] > highest else 1):
            total += trial[i]
        gain = trial[0] - highest if math.isfinite(total) else -math.inf
        settings.blocked |= not math.isfinite(total)
        if gain > 0:
            copy_into(best, trial)
            highest, found = trial[0], True
            if shortened or length >= longest or dot(direction, trial[1 + size :]) < _STILL_STEEP * slope:
                break
            length = min(4 * length, longest)
        elif found or length * slope < settings.rounding:
            break
        else:
            shortened = True
            length *= min(0.5, max(0.1, slope * length / (2 * (slope * length - gain))))
    return found


@compilable
def _learn(inverse: Array, before: Array, after: Array) -> None:
    """The BFGS update of the inverse information."""
    size = len(inverse)
    moved, turned, half = np.empty(size), np.empty(size), np.empty(size)
    for i in range(size):
        moved[i], turned[i] = after[1 + i] - before[1 + i], before[1 + size + i] - after[1 + size + i]
    curvature = dot(moved, turned)
    if curvature > _LEAST_CURVATURE:
        for i in range(size):
            half[i] = -dot(inverse[i], turned)
        add_multiple(half, moved, (1 - dot(turned, half) / curvature) / 2)
        for i in range(size):
            add_multiple(inverse[i], moved, half[i] / curvature)
            add_multiple(inverse[i], half, moved[i] / curvature)


def _ascend(address: int, memory: int, out: int, _: float) -> float:
    """Iterate in place, and return 1 more than the number of iterations."""
    settings = items_at(address, 1, _SETTINGS)[0]
    size, width, count = settings.size, settings.width, settings.known
    current, inverse = floats_at(memory, width), floats_at(memory + 8 * width, (size, size))
    bounds = floats_at(memory + 8 * (width + size * size), (3, size))  # lower, upper, and whether free
    history = floats_at(memory + 8 * (width + size * size + 3 * size), count + settings.iterations)
    path, best, diagonal = (
        floats_at(out, (settings.iterations, 2 + size)),
        np.empty(width),
        np.zeros((size, size)),
    )
    if settings.iterations == 0 and not settings.fresh:
        settings.promised = abs(dot(_direction(current, inverse, bounds), current[1 + size :])) / 2
    for taken in range(settings.iterations):
        found = not settings.fresh and _line_search(
            settings, current, _direction(current, inverse, bounds), bounds, best
        )
        if not found and (settings.fresh or settings.promised >= settings.rounding):
            # What was learnt may be what misleads, so try once more from the diagonal.
            for i in range(size):
                diagonal[i, i] = bounds[2, i] / current[1 + 2 * size + i]
            found = _line_search(settings, current, _direction(current, diagonal, bounds), bounds, best)
            for i in range(size if found else 0):
                copy_into(inverse[i], diagonal[i])
        if not found:
            settings.stuck = 1
            return 1.0 + taken
        _learn(inverse, current, best)
        copy_into(current, best)
        settings.fresh, history[count] = 0, current[0]
        count += 1
        path[taken, 0] = current[0]
        path[taken, 1] = reach(history, count, settings.promised, settings.window, settings.warm_up)
        copy_into(path[taken, 2:], current[1:])
        if path[taken, 1] < settings.rival or settled(history, count, settings.promised, settings.tolerance):
            return 2.0 + taken
    return 1.0 + settings.iterations


_ASCEND = Kernel(_ascend)
