"""The protocol of a solver, and the rules by which any of them stops."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from siph.arrays import Array
from siph.likelihood.objective import Evaluation, Objective
from siph.numerics.compiling import compilable

# A start is dropped if this many times its recent gain would not catch its rival.
_PATIENCE = 15


class State(NamedTuple):
    """Where a solver stands.

    Attributes:
        path: A row for each iteration of the last step: its log-likelihood, its `reach`, and its x.
        inverse: What BFGS has learnt of the inverse information.
        promised: The gain that a quadratic model expected of the last iteration.
        blocked: Whether that iteration met parameters at which the likelihood cannot be computed.
        stuck: Whether no step improves on `current`.
    """

    objective: Objective
    current: Evaluation
    path: Array = np.empty((0, 2))
    inverse: Array | None = None
    promised: float = math.inf
    blocked: bool = False
    stuck: bool = False


class Budget(NamedTuple):
    """A step may take up to `iterations`, and ends early once it has `settled` or cannot `reach` its rival.

    Attributes:
        recent: The last log-likelihoods before the step. The first `warm_up` do not show the solver's pace.
    """

    iterations: int = 1
    tolerance: float = 0.0
    rival: float = -math.inf
    recent: Sequence[float] = ()
    warm_up: int = 0


class Solver(Protocol):
    """Settings, with no state of their own. `window` is the number of iterations that show its pace."""

    window: int

    def step(self, state: State, budget: Budget = ...) -> State:
        """The next state, whose log-likelihood is higher unless it is `stuck`."""


@compilable
def settled(history: Sequence[float] | Array, count: int, promised: float, tolerance: float) -> bool:
    """Whether the last three of `count` iterations gained, and the next promises, less than `tolerance`."""
    return count >= 4 and max(history[count - 1] - history[count - 4], promised) < tolerance


@compilable
def reach(history: Sequence[float] | Array, count: int, promised: float, window: int, warm_up: int) -> float:
    """The log-likelihood that it would get to if its recent pace lasted a good while."""
    if count <= window + warm_up:
        return math.inf
    return history[count - 1] + _PATIENCE * max(history[count - 1] - history[count - 1 - window], promised)
