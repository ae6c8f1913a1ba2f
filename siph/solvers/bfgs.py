"""The algebra of a BFGS step within bounds."""

from typing import NamedTuple

import numpy as np

from siph.likelihood.compiled.fields import Score
from siph.numerics.compiling import Matrix, Vector, compilable, kernel
from siph.numerics.vectors import add_multiple, add_outer, copy_into, dot, times

_LEAST_CURVATURE = 1e-14  # along a step, below which it teaches nothing


class Bounds(NamedTuple):
    """`free` is 1 for a coordinate that may move, and 0 for one that may not."""

    lower: Vector
    upper: Vector
    free: Vector


@kernel()
def newton_step(score: Score, inverse: Matrix, bounds: Bounds) -> Vector:
    """The Newton step, given that the coordinates which it would take out of bounds stay put."""
    size, (x, gradient, _), (lower, upper, _) = len(inverse), score, bounds
    direction, reduced = gradient, inverse.copy()
    for turn in range(size + 2):
        held = 0
        for j in range(size):
            outwards = (x[j] <= lower[j] and direction[j] < 0) or (x[j] >= upper[j] and direction[j] > 0)
            if outwards and reduced[j, j] != 0:
                held += 1
                for i in range(size):
                    if i != j and reduced[j, j] > 0:
                        add_multiple(reduced[i], reduced[j], -reduced[i, j] / reduced[j, j])
                for i in range(size):
                    reduced[i, j], reduced[j, i] = 0.0, 0.0
        if turn and not held:
            break
        direction = times(reduced, gradient)
    return direction


@compilable
def move_within(target: Vector, x: Vector, direction: Vector, length: float, bounds: Bounds) -> None:
    """Set `target` to `length` along `direction` from `x`, or to the nearest point within the bounds."""
    lower, upper, _ = bounds
    for i in range(len(target)):
        target[i] = min(max(x[i] + length * direction[i], lower[i]), upper[i])


@kernel()
def learn(inverse: Matrix, before: Score, after: Score) -> None:
    """The BFGS update of the inverse information."""
    moved, turned = np.empty(len(inverse)), np.empty(len(inverse))
    copy_into(moved, after.x)
    add_multiple(moved, before.x, -1.0)
    copy_into(turned, before.gradient)
    add_multiple(turned, after.gradient, -1.0)
    curvature = dot(moved, turned)
    if curvature > _LEAST_CURVATURE:
        half = times(inverse, turned)
        add_multiple(half, moved, -(1 + dot(turned, half) / curvature) / 2)
        add_outer(inverse, half, moved, -1 / curvature)
        add_outer(inverse, moved, half, -1 / curvature)
