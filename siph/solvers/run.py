"""One start's way up the likelihood."""

import copy
import math
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from siph.arrays import Array
from siph.likelihood.objective import Evaluation, ModelObjective
from siph.likelihood.phase_type import Likelihood
from siph.solvers.em import ExpectationMaximisation, em_step
from siph.solvers.quasi_newton import QuasiNewton
from siph.solvers.solver import Budget, Solver, State, reach, settled

METHODS = ("accelerated", "em")
# Compiled code comes back about this often, so that a fit can be watched and stopped. It changes no result.
_STRETCH_SECONDS = 0.04
_LONGEST_STRETCH = 150
# A blocked run that still promised this much did not stop at a maximum.
_UNFINISHED = 1e-3
# A probability below the first is released if its slope, for each observation, is above the second.
_AT_ZERO, _WORTH_RELEASING = 1e-8, 1e-4
# With more terms than this, steps are dear enough for tolerances to grow in proportion to the data.
_MANY_TERMS = 20_000


class Stretch(NamedTuple):
    """Some iterations, as in `State.path`, and the log-likelihoods of the run up to the last of them."""

    objective: ModelObjective
    path: Array
    history: tuple[float, ...]


Report = Callable[[Stretch], None]


class Run:
    """A solver's state with its history, advanced by whoever owns the budget.

    The accelerated method takes `warm_up` EM steps, which put wild rates on the data's scale, and then
    quasi-Newton steps on all parameters.
    """

    def __init__(
        self,
        objective: ModelObjective,
        start: Evaluation,
        method: str = METHODS[0],
        max_iter: int = 2000,
        warm_up: int = 0,
    ) -> None:
        self.state, self.max_iter = State(objective, start), max_iter
        self._objective = objective
        self.history: list[float] = []
        self._solver: Solver = QuasiNewton()
        self._warm_up = warm_up
        if method == "em" and isinstance(objective, Likelihood):
            self._solver, self._warm_up = ExpectationMaximisation(objective.layout), 0

    @property
    def objective(self) -> ModelObjective:
        """What it climbs."""
        return self._objective

    @property
    def x(self) -> Array:
        """Where it stands."""
        return self.state.current.x

    @property
    def loglik(self) -> float:
        """How high it stands."""
        return self.state.current.loglik

    @property
    def blocked(self) -> bool:
        """Whether it last stopped at the edge of what can be computed, not at a maximum."""
        return self.state.blocked and self.state.promised > _UNFINISHED

    def copy(self) -> "Run":
        """A run that goes on from here, and leaves this one as it is."""
        other = copy.copy(self)
        other.history = list(self.history)
        return other

    def settled(self, tolerance: float) -> bool:
        """Whether the last steps gained, and the next promises, less than `tolerance` for 1,000 rows."""
        history, state = self.history, self.state
        return state.stuck or settled(history, len(history), state.promised, self._scaled(tolerance))

    def stretches(self, until: int, tolerance: float, rival: Callable[[], float]) -> Iterator[Stretch]:
        """Go on up to iteration `until`, for as long as it gains and might overtake `rival`."""
        history, window, until = self.history, self._solver.window, min(until, self.max_iter)
        while len(history) < until and not self.settled(tolerance):
            state, objective, goal = self.state, self.objective, rival()
            if reach(history, len(history), state.promised, window, self._warm_up) < goal:
                return
            warming = len(history) < self._warm_up
            if (
                warming
                and isinstance(objective, Likelihood)
                and (found := em_step(objective, state.current, with_scaling=False))
            ):
                yield self._jump(state._replace(current=found))
                continue
            most = min(until - len(history), 1 + _STRETCH_SECONDS // objective.seconds, _LONGEST_STRETCH)
            most = 1 if warming else int(most)
            recent = history[-window - self._warm_up :]
            started = time.perf_counter()
            self.state = self._solver.step(
                state, Budget(most, self._scaled(tolerance), goal, recent, self._warm_up)
            )
            objective.seconds = (time.perf_counter() - started) / (len(self.state.path) or 1)
            if len(self.state.path):
                history += self.state.path[:, 0].tolist()
                yield Stretch(objective, self.state.path, tuple(history))
            elif not history:
                yield self._jump(self.state)

    def advance(self, iterations: int, tolerance: float, report: Report, rival: float = -math.inf) -> None:
        """Take up to so many more iterations, and report them."""
        for stretch in self.stretches(len(self.history) + iterations, tolerance, lambda: rival):
            report(stretch)

    def converge(self, iterations: int, tolerance: float, report: Report) -> None:
        """Advance, and go on for as long as raising a probability from 0 helps. EM keeps its zeros."""
        releasing = isinstance(self._solver, QuasiNewton) and isinstance(self.objective, Likelihood)
        for _ in range(20):
            self.advance(iterations, tolerance, report)
            if (
                not releasing
                or len(self.history) >= self.max_iter
                or not (found := self._released(tolerance))
            ):
                return
            report(self._jump(State(self.objective, found)))

    def move_to(self, objective: ModelObjective, evaluation: Evaluation) -> None:
        """Go on from a finer likelihood or a tidied point. The history moves along, so it never falls."""
        shift = evaluation.loglik - self.loglik
        self.history = [value + shift for value in self.history]
        self._objective = objective
        self.state = self.state._replace(objective=objective, current=evaluation, stuck=False)
        if isinstance(self._solver, QuasiNewton):
            self.state = self.state._replace(promised=self._solver.promise(self.state))

    def _jump(self, state: State) -> Stretch:
        """Count a move that the solver did not make as an iteration."""
        self.state = state
        self.history.append(self.loglik)
        return Stretch(self.objective, np.append((self.loglik, math.inf), self.x)[None], tuple(self.history))

    def _scaled(self, tolerance: float) -> float:
        """Tolerances grow with the data, but slowly while steps are cheap: rivals still differ by units."""
        observations = self.objective.observations
        thousands = observations.total_weight / 1000
        return tolerance * (
            thousands if observations.size > _MANY_TERMS else min(thousands, math.sqrt(thousands))
        )

    def _released(self, tolerance: float) -> Evaluation | None:
        """An amplitude of 0 has no slope even where its probability has one, so look at that directly."""
        likelihood, x = self.objective, self.x
        assert isinstance(likelihood, Likelihood)
        direction, least_slope = np.zeros(len(x)), _WORTH_RELEASING * likelihood.observations.total_weight
        for index, block in enumerate(likelihood.layout.blocks):
            by_moves, moves = likelihood.e_step(self.state.current, index).by_moves, block.moves(x)
            slope = by_moves - (by_moves * moves).sum(axis=1, keepdims=True)
            norms = np.linalg.norm(block.all_amplitudes(x), axis=1, keepdims=True)
            direction[block.amplitudes] = np.where((moves < _AT_ZERO) & (slope > least_slope), norms, 0.0)[
                block.free
            ]
        for size in (0.1, 0.02, 0.003) if direction.any() else ():
            least = self.loglik + 10 * self._scaled(tolerance)
            found = likelihood(x + size * direction, least)
            if found is not None and found.loglik > least:
                return found
        return None
