"""The last stage of a fit: converge on all the data, check the result, and say what ran to a limit."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from siph.arrays import Array
from siph.data.lifetimes import Lifetimes
from siph.fitting import limits, reduction
from siph.fitting.monitor import Iterate, Monitor
from siph.likelihood.objective import ModelObjective, SingleModel
from siph.likelihood.observations import Observations, observe
from siph.solvers.run import Run

_FINEST_RESOLUTION = 3
# The quick and the careful route may differ by this much, plus so much for each observation.
_DISAGREEMENT, _DISAGREEMENT_EACH = 1e-3, 1e-6
# A contained model is scored carefully if its own search put it within this of the winner.
_CLOSE, _CLOSE_EACH = 0.05, 1e-5
# Two scores closer than the smaller of these are a tie, which the simpler model wins.
_TIE, _TIE_EACH = 1e-4, 1e-6


class Scored(NamedTuple):
    """A model with its carefully computed log-likelihood, and where it came from."""

    model: SingleModel
    loglik: float
    at: Iterate


class Finish:
    """Takes the winning start to convergence on all the data, and checks it by the models' own arithmetic.

    `build` makes the model from an objective and its coordinates. `closer` may give terms between those of
    the search and the full ones.
    """

    best: Scored

    def __init__(
        self,
        full: Observations,
        data: Lifetimes,
        monitor: Monitor,
        build: Callable[[ModelObjective, Array], SingleModel],
        closer: Callable[[], Observations | None],
    ) -> None:
        self._full, self._data, self._monitor, self._build = full, data, monitor, build
        self._closer = closer
        self._checked = reduction.for_checking(data)
        self._tie = min(_TIE, _TIE_EACH * full.total_weight)
        self.status = "converged"
        self.limits: list[limits.Limit] = []
        self.notes: list[str] = []

    def converge(
        self,
        run: Run,
        tolerance: float,
        expected_iterations: int,
        contained: Sequence[tuple[Iterate, bool]] = (),
    ) -> None:
        """Set `best` and `status` from where `run` ends, and the `contained` fits."""
        monitor, full, searched = self._monitor, self._full, run.objective.observations
        monitor.begin(
            "Finishing the best start", 1.0, expected_iterations, iterate_of(run) if run.history else None
        )

        def go_on(observations: Observations, resolution: int = 0) -> None:
            if (observations, resolution) != (run.objective.observations, run.objective.resolution):
                finer = run.objective.on(observations, resolution)
                if (evaluation := finer(run.x)) is not None:
                    run.move_to(finer, evaluation)
            run.converge(run.max_iter, tolerance, monitor.report)

        go_on(searched)
        if searched is not full and (closer := self._closer()):
            go_on(closer)
        for resolution in range(_FINEST_RESOLUTION + 1):
            if resolution or searched is not full:
                go_on(full, resolution)
            converged = run.settled(tolerance) or len(run.history) < run.max_iter
            if converged:
                limits.tidy(run, monitor.pulse)
            error = self._settle(run, contained)
            if error < _DISAGREEMENT + _DISAGREEMENT_EACH * full.total_weight or not converged:
                break
        else:
            self._warn(f"The search and the final check differ by {error:.2g} in log-likelihood")
        if not converged:
            self.status = "max_iter"
        elif run.blocked:
            self._warn("The likelihood still rises towards parameters too extreme to compute")
        else:
            self.limits = limits.flat_directions(run, monitor.pulse)

    def _settle(self, run: Run, contained: Sequence[tuple[Iterate, bool]]) -> float:
        """Set `best`, and return how far the two routes disagree on `run`.

        A contained fit wins if it scores higher or, where marked as simpler, no lower. It may lie just
        outside the bounds of the search, as α = 1 does.
        """
        total, tie = self._full.total_weight, self._tie
        close = [
            pair for pair in contained if pair[0].history[-1] > run.loglik - _CLOSE - _CLOSE_EACH * total
        ]
        best, margin = None, 0.0
        for other, simpler in sorted(close, key=lambda pair: (not pair[1], -pair[0].history[-1])):
            self._monitor.pulse()
            scored = self._score(other)
            if best is None or scored.loglik > best.loglik + tie:
                best, margin = scored, -tie if simpler else tie
        if best is not None and margin < 0 and abs(best.loglik - run.loglik) < tie:
            self.best = best  # the run is that model again, and scoring it would be dear
            return 0.0
        self._monitor.pulse()
        own = self._score(iterate_of(run))
        self.best = best if best is not None and best.loglik > own.loglik + margin else own
        return abs(own.loglik - run.loglik)

    def keep_if_better(self, model: SingleModel) -> None:
        """Never end below the model that the fit was given to start from."""
        if self._checked is self._data:
            loglik = model.loglik(self._data)
            if loglik > self.best.loglik + self._tie:
                self.best = Scored(model, loglik, self.best.at._replace(history=(loglik,)))

    def stop(self) -> None:
        """Settle for the best point so far."""
        assert self._monitor.leader is not None  # a stop comes from a report, which sets the leader
        self.best, self.status = self._score(self._monitor.leader), "stopped"

    def _score(self, at: Iterate) -> Scored:
        model = self._build(at.objective, at.x)
        loglik = model.loglik(self._checked)
        if self._checked is not self._data:  # the other rows go by the quick route, on a fine lattice
            parts = (self._full, observe(self._checked, self._full.standards))
            whole, part = (at.objective.on(terms, 2)(at.x, math.inf) for terms in parts)
            loglik = loglik + whole.loglik - part.loglik if whole and part else model.loglik(self._data)
        return Scored(model, loglik, at)

    def _warn(self, cause: str) -> None:
        self.status = "limit"
        self.notes.append(f"{cause}, so this may not be a maximum. Try a simpler model or another family.")


def iterate_of(run: Run) -> Iterate:
    """Where `run` stands."""
    return Iterate(run.objective, run.x, tuple(run.history) or (run.loglik,))
