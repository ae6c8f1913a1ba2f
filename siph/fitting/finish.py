"""The last stage of a fit."""

import math

from siph.data.lifetimes import Lifetimes
from siph.fitting import limits
from siph.fitting.reduction import finely_binned
from siph.fitting.search import Search
from siph.fitting.starts import embedded
from siph.likelihood.observations import Observations
from siph.likelihood.phase_type import Likelihood
from siph.likelihood.point import Point, to_model
from siph.models.joint import JointModel
from siph.models.univariate import Model
from siph.solvers.run import Run

_FINEST_RESOLUTION = 3


class Finish:
    """Takes the winning start to convergence on all the data, and checks it by the models' own arithmetic."""

    point: Point
    model: Model | JointModel
    loglik: float
    history: list[float]

    def __init__(self, search: Search, full: Observations, data: Lifetimes, tolerance: float) -> None:
        self._search, self._full, self._data, self._tolerance = search, full, data, tolerance
        self.status = "converged"
        self.limits: list[limits.Limit] = []
        self.notes: list[str] = []

    def run(self, run: Run, initial: Point | None) -> None:
        search, layout = self._search, run.likelihood.layout
        search.leader = run
        search.begin("Finishing the best start", 1.0, 200 if initial is None else 1000)
        if run.likelihood.resolution < 0:
            self._refine(run, Likelihood(search.observations, layout))
        run.converge(run.max_iter, self._tolerance, search.report)
        if search.observations is not self._full and (closer := finely_binned(self._data, self._full)):
            self._refine(run, Likelihood(closer, layout))
        for resolution in range(_FINEST_RESOLUTION + 1):
            if resolution or search.observations is not self._full:
                self._refine(run, Likelihood(self._full, layout, resolution))
            converged = run.settled(self._tolerance) or len(run.history) < run.max_iter
            if converged:
                limits.tidy(run)
            self._adopt(run.current.point, run.history)
            error = abs(self.loglik - run.loglik)
            if error < 1e-6 * self._full.total_weight + 1e-3 or not converged:
                break
        else:
            self._warn(f"The search and the final check differ by {error:.2g} in log-likelihood")
        if not converged:
            self.status = "max_iter"
        elif run.blocked:
            self._warn("The likelihood still rises towards parameters too extreme to compute")
        else:
            self.limits = limits.flat_directions(run)

        # A contained model may lie just outside the bounds of the search, as α = 1 does.
        nested = [
            (other.current.point, other.history, other.loglik)
            for other in search.winners.values()
            if other is not run
        ]
        rivals = [(initial, [0.0], math.inf)] if initial is not None else []
        rivals += sorted(nested, key=lambda rival: -rival[2])
        for point, history, estimate in rivals:
            if estimate > self.loglik - 0.05 - 1e-5 * self._full.total_weight:
                self._prefer(point, history)

    def _refine(self, run: Run, finer: Likelihood) -> None:
        if (evaluation := finer(run.current.x)) is not None:
            run.move_to(finer, evaluation)
            run.converge(run.max_iter, self._tolerance, self._search.report)

    def stop(self) -> None:
        leader = self._search.leader
        assert leader is not None  # a stop comes from a report, which sets the leader
        self._adopt(leader.current.point, leader.history)
        self.status = "stopped"

    def _adopt(self, point: Point, history: list[float]) -> None:
        self.point = embedded(point, self._search.spec, self._full.standards)
        self.model = to_model(self.point, self._full.standards)
        self.loglik, self.history = self.model.loglik(self._data), history

    def _prefer(self, point: Point, history: list[float]) -> None:
        """Take `point` if it scores higher or, having a simpler scaling, no lower."""
        before, spec = (self.point, self.model, self.loglik, self.history), self._search.spec
        simpler = point.scaling.name != spec.scaling and not spec.exponent_is_redundant
        slack = min(1e-4, 1e-6 * self._full.total_weight)
        self._adopt(point, history)
        if not self.loglik > before[2] + (-slack if simpler else slack):
            self.point, self.model, self.loglik, self.history = before

    def _warn(self, cause: str) -> None:
        self.status = "limit"
        self.notes.append(f"{cause}, so this may not be a maximum. Try fewer phases or another family.")
