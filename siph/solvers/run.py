"""One start's way up the likelihood."""

import math
from collections.abc import Callable

import numpy as np

from siph.likelihood.phase_type import Evaluation, Likelihood
from siph.solvers.em import ExpectationMaximisation, em_step
from siph.solvers.quasi_newton import QuasiNewton

METHODS = ("accelerated", "em")
_PATIENCE = 15


class Run:
    """An iterate with its solver and its history, advanced by whoever owns the budget.

    The accelerated method takes `warm_up` EM steps, which put wild rates on the data's scale, and then
    quasi-Newton steps on all parameters.
    """

    def __init__(
        self, likelihood: Likelihood, start: Evaluation, method: str, max_iter: int, warm_up: int
    ) -> None:
        self.likelihood, self.current = likelihood, start
        self.history: list[float] = []
        self.max_iter = max_iter
        self._solver = (
            ExpectationMaximisation(likelihood) if method == "em" else QuasiNewton(likelihood.layout)
        )
        self._warm_up = 0 if method == "em" else warm_up
        self._window = 40 if method == "em" else 8
        self._stuck = False

    @property
    def loglik(self) -> float:
        return self.current.loglik

    @property
    def blocked(self) -> bool:
        """Whether it last stopped at the edge of what can be computed, not at a maximum."""
        return self._solver.blocked and self._solver.promised > 1e-3

    @property
    def _size(self) -> float:
        """Tolerances grow with the data, but slowly while steps are cheap: rivals still differ by units."""
        observations = self.likelihood.observations
        thousands = observations.total_weight / 1000
        return thousands if observations.size > 20_000 else min(thousands, math.sqrt(thousands))

    def settled(self, tolerance: float) -> bool:
        """Whether the last steps gained, and the next promises, less than `tolerance` for 1,000 rows."""
        tolerance *= self._size
        recent = self.history[-4:]
        return self._stuck or (
            len(recent) == 4 and max(recent[-1] - recent[0], self._solver.promised) < tolerance
        )

    def cannot_overtake(self, rival: float) -> bool:
        """Whether it would stay below `rival` even if its recent pace lasted a good while."""
        if len(self.history) <= self._window + self._warm_up:
            return False
        pace = self.history[-1] - self.history[-1 - self._window]
        return self.loglik + _PATIENCE * max(pace, self._solver.promised) < rival

    def advance(
        self, iterations: int, tolerance: float, report: Callable[["Run"], None], rival: float = -math.inf
    ) -> None:
        for _ in range(min(iterations, self.max_iter - len(self.history))):
            if self.settled(tolerance) or self.cannot_overtake(rival):
                return
            found = None
            if len(self.history) < self._warm_up:
                found = em_step(self.likelihood, self.current, with_scaling=False)
            found = found or self._solver.step(self.likelihood, self.current)
            self._stuck = found is None
            if found is not None or not self.history:
                self.current = found or self.current
                self.history.append(self.loglik)
                report(self)

    def converge(self, iterations: int, tolerance: float, report: Callable[["Run"], None]) -> None:
        """Advance, and go on for as long as raising a probability from 0 helps. EM keeps its zeros."""
        for _ in range(20):
            self.advance(iterations, tolerance, report)
            if isinstance(self._solver, ExpectationMaximisation) or len(self.history) >= self.max_iter:
                return
            if (found := self._released(tolerance)) is None:
                return
            self.current, self._solver, self._stuck = found, QuasiNewton(self.likelihood.layout), False
            self.history.append(self.loglik)
            report(self)

    def _released(self, tolerance: float) -> Evaluation | None:
        """An amplitude of 0 has no slope even where its probability has one, so look at that directly."""
        current, layout = self.current, self.likelihood.layout
        total = self.likelihood.observations.total_weight
        direction = np.zeros(len(current.x))
        for block, (chain, gradient) in zip(layout.blocks, current.chains, strict=True):
            by_moves = chain.move_gradient(gradient)
            slope = by_moves - (by_moves * chain.moves).sum(axis=1, keepdims=True)
            norms = np.linalg.norm(layout.amplitudes(block, current.x), axis=1, keepdims=True)
            direction[block.amplitudes] = (norms * (chain.moves < 1e-8) * (slope > 1e-4 * total))[block.free]
        for size in (0.1, 0.02, 0.003) if direction.any() else ():
            least = self.loglik + 10 * tolerance * self._size
            found = self.likelihood(current.x + size * direction, least)
            if found is not None and found.loglik > least:
                return found
        return None

    def move_to(self, likelihood: Likelihood, evaluation: Evaluation) -> None:
        """Go on from a finer likelihood or a tidied point. The history moves along, so it never falls."""
        shift = evaluation.loglik - self.loglik
        self.history = [value + shift for value in self.history]
        self.likelihood, self.current, self._stuck = likelihood, evaluation, False
        if isinstance(self._solver, QuasiNewton):
            self._solver.reconsider(evaluation)
