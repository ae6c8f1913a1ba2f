"""`fit`: check the request, search, finish on all the data, and report."""

import math
from collections.abc import Mapping
from typing import Any

from siph.data.lifetimes import Lifetimes
from siph.errors import FitError, ModelError
from siph.families import look_up
from siph.fitting import limits, reduction
from siph.fitting.checks import check_fittable
from siph.fitting.climb import METHODS, Climb
from siph.fitting.layout import Layout
from siph.fitting.likelihood import Likelihood
from siph.fitting.observations import Observations, observe, standardise
from siph.fitting.point import Point, from_model, to_model
from siph.fitting.progress import Callback
from siph.fitting.result import REASONS, FitResult
from siph.fitting.search import Search, Stopped
from siph.fitting.spec import DEFAULT_STRUCTURE, Spec, whole_number
from siph.fitting.starts import embedded
from siph.models.joint import JointModel
from siph.models.saving import from_dict
from siph.models.structures import STRUCTURES
from siph.models.univariate import Model

_TOLERANCES = {"accelerated": 1e-7, "em": 3e-6}
_EM_STARTS = 3
_FINEST_RESOLUTION = 3


def fit(
    data: Any,
    intensity: Any = None,
    scaling: str | None = None,
    phases: Any = None,
    *,
    structure: str | None = None,
    method: str = "accelerated",
    starts: int | None = None,
    seed: int | None = 0,
    max_iter: int | None = None,
    init: Any = None,
    callback: Callback | None = None,
    atoms: int | None = None,
) -> FitResult:
    """Fit a scaled inhomogeneous phase-type model by maximum likelihood.

    Args:
        data: `Lifetimes`, or an array or Series of exactly observed values.
        intensity: A family name (`weibull` unless given), or `fractional` with `mittag_leffler` scaling.
            For joint data, one name or one for each lifetime.
        scaling: A family name (`gamma` unless given).
        phases: The number of phases (3 unless given). For joint data, one or one for each lifetime.
        structure: `general_coxian` unless given, or `general`, `coxian`, `hyperexponential` or
            `generalized_erlang`.
        method: `accelerated`, or `em` for the paper's alternation alone, which is far slower.
        starts: The number of random starts. By default the accelerated method instead works up through
            the models that this one contains, with many starts each, and never scores below them.
        seed: The same data, options and seed give the same result.
        max_iter: The cap on the iterations of a start (2,000 unless given).
        init: A model, saved model or result to continue from. It sets the defaults of the families,
            phases and structure. It may also be any model that the chosen one contains.
        callback: Called with a `Progress` after every iteration. Return True to stop with the best so far.
        atoms: The number of atoms of `discrete` scaling (2 unless given).
    """
    given = data if isinstance(data, Lifetimes) else Lifetimes(data)
    data = given if given.weights.all() else given.subset(given.weights > 0)
    initial, defaults = _initial(init, data.dimension)
    chosen = {
        "intensity": intensity,
        "scaling": scaling,
        "phases": phases,
        "structure": structure,
        "atoms": atoms,
    }
    spec = Spec.checked(
        data.dimension, **defaults | {key: value for key, value in chosen.items() if value is not None}
    )
    look_up(dict.fromkeys(METHODS), method, "method")
    starts = None if starts is None else whole_number(starts, "starts", 1, 10_000)
    seed = whole_number(0 if seed is None else seed, "seed", 0, 2**128)
    max_iter = whole_number(2000 if max_iter is None else max_iter, "max_iter", 1, 10**9)
    check_fittable(data, spec)

    searched, notes = data, list[str]()
    if data.dimension == 1 and (spec.phases != (1,) or spec.scaling == "discrete"):
        searched, notes = reduction.without_spike(data)
    full = observe(searched, standardise(data, spec))
    start = None if initial is None else from_model(initial, full.standards)
    quick = reduction.for_search(searched, full, seed) if method == "accelerated" and start is None else full
    search = Search(quick, spec, method, seed, max_iter, callback)
    finish = _Finish(search, full, searched, _TOLERANCES[method])
    try:
        if starts is None and start is None and method == "accelerated":
            finish.run(search.with_nested_models(), None)
        else:
            finish.run(search.from_starts(starts or (1 if start is not None else _EM_STARTS), start), start)
    except Stopped:
        finish.stop()

    loglik = finish.loglik if searched is data else finish.model.loglik(data)
    if not math.isfinite(loglik):
        raise FitError(f"{spec.label} gives some of these data no probability. Try a heavier-tailed family.")
    found = finish.limits + limits.family_limits(finish.point, Layout(spec, full.standards))
    status = "limit" if finish.status == "converged" and found else finish.status
    notes += (
        [limit.note for limit in found if status != "stopped"]
        + finish.notes
        + _model_notes(finish.model, spec)
    )
    if status in ("max_iter", "stopped"):
        notes.append(REASONS[status])
    return FitResult(
        model=finish.model,
        spec=spec,
        loglik=loglik,
        n_params=spec.n_params(len(data.covariate_names)),
        n_obs=data.n_obs,
        status=status,
        notes=(*data.notes, *notes),
        history=tuple(loglik - (finish.history[-1] - value) for value in finish.history),
        at_limit=tuple(limit.name for limit in found),
        fingerprint=given.fingerprint,
        method=method,
        seed=seed,
        starts=starts,
        max_iter=max_iter,
        continued=initial is not None,
    )


class _Finish:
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

    def run(self, climb: Climb, initial: Point | None) -> None:
        search, layout = self._search, climb.likelihood.layout
        search.leader = climb
        search.begin("Finishing the best start", 1.0, 200 if initial is None else 1000)
        climb.advance(climb.max_iter, self._tolerance, search.report)
        for resolution in range(_FINEST_RESOLUTION + 1):
            if resolution or search.observations is not self._full:
                finer = Likelihood(self._full, layout, resolution)
                if (evaluation := finer(climb.current.x)) is not None:
                    climb.move_to(finer, evaluation)
                    climb.advance(climb.max_iter, self._tolerance, search.report)
            converged = climb.settled(self._tolerance) or len(climb.history) < climb.max_iter
            if converged:
                limits.tidy(climb)
            self._adopt(climb.current.point, climb.history)
            error = abs(self.loglik - climb.loglik)
            if error < 1e-6 * self._full.total_weight + 1e-3 or not converged:
                break
        else:
            self._warn(f"The search and the final check differ by {error:.2g} in log-likelihood")
        if not converged:
            self.status = "max_iter"
        elif climb.blocked:
            self._warn("The likelihood still rises towards parameters too extreme to compute")
        else:
            self.limits = limits.flat_directions(climb)

        # A contained model may lie just outside the bounds of the search, as α = 1 does.
        nested = [
            (other.current.point, other.history, other.loglik)
            for other in search.winners.values()
            if other is not climb
        ]
        rivals = [(initial, [0.0], math.inf)] if initial is not None else []
        rivals += sorted(nested, key=lambda rival: -rival[2])
        for point, history, estimate in rivals:
            if estimate > self.loglik - 0.05 - 1e-5 * self._full.total_weight:
                self._prefer(point, history)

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
        self._adopt(point, history)
        if not self.loglik > before[2] + (-1e-4 if simpler else 1e-4):
            self.point, self.model, self.loglik, self.history = before

    def _warn(self, cause: str) -> None:
        self.status = "limit"
        self.notes.append(f"{cause}, so this may not be a maximum. Try fewer phases or another family.")


def _initial(init: Any, dimension: int) -> tuple[Model | JointModel | None, dict[str, Any]]:
    """The model to start from, and the default choices that go with it."""
    if init is None:
        return None, {"intensity": "weibull", "scaling": "gamma", "phases": 3}
    model = (
        init.model if isinstance(init, FitResult) else from_dict(init) if isinstance(init, Mapping) else init
    )
    if not isinstance(model, Model | JointModel) or model.dimension != dimension:
        raise ModelError(f"init must be a model, saved model or fit result with {dimension} lifetimes a row.")
    if isinstance(init, FitResult):
        return model, init.spec.keywords()
    laws = [margin.phase_type for margin in model.margins]
    coxian = not any(
        (law.T > 0)[~STRUCTURES[DEFAULT_STRUCTURE].mask(law.phases)[:-1, :-1]].any() for law in laws
    )
    return model, {
        "intensity": [margin.intensity.name for margin in model.margins],
        "scaling": model.scaling.name,
        "phases": [law.phases for law in laws],
        "structure": DEFAULT_STRUCTURE if coxian else "general",
        "atoms": len(model.scaling.to_dict().get("probs", "..")),
    }


def _model_notes(model: Model | JointModel, spec: Spec) -> list[str]:
    notes = []
    for index, margin in enumerate(model.margins):
        law, whose = margin.phase_type, f" of lifetime {index + 1}" if spec.dimension > 1 else ""
        if (used := int(law.reachable.sum())) < law.phases:
            notes.append(f"Only {used} of the {law.phases} phases{whose} are used: fewer fit as well.")
    if spec.exponent_is_redundant:
        notes.append(
            "With stable scaling and this intensity, only the product of α and the intensity's shape (and "
            "of α and each coefficient) can be estimated. It is the unscaled model, written otherwise."
        )
    return notes
