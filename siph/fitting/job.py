"""One checked request for a fit, from the search to the result."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from siph.arrays import Array
from siph.data.lifetimes import Lifetimes
from siph.diagnostics.resolution import in_bands
from siph.diagnostics.tail_check import tail_check
from siph.errors import FitError
from siph.fitting import limits, reduction
from siph.fitting.checks import check_data, check_events
from siph.fitting.embedding import model_at, unscaled_point
from siph.fitting.finish import Finish, iterate_of
from siph.fitting.monitor import Monitor, Stopped
from siph.fitting.progress import Callback
from siph.fitting.record import REASONS, Record
from siph.fitting.remarks import banding_note, remarks
from siph.fitting.search import RunsBySpec, Search
from siph.fitting.spec import AnySpec, LawSpec, Spec
from siph.fitting.spikes import without_spike
from siph.likelihood.laws import LawLikelihood
from siph.likelihood.objective import ModelObjective, SingleModel
from siph.likelihood.observations import Observations, observe
from siph.likelihood.phase_type import Likelihood
from siph.likelihood.point import from_model
from siph.models.joint import AnyModel
from siph.scalings import NoScaling
from siph.solvers.run import METHODS, Run
from siph.workers import busy

USUAL_MAX_ITER = 2000
# A fit has converged when three steps gain less than this for 1,000 rows. EM's steps are far smaller.
_TOLERANCES = {"accelerated": 1e-7, "em": 3e-6}
_EM_STARTS = 3
_LAW_TRIAL, _LAW_TRIAL_TOLERANCE = 60, 1e-3

# Whether values at their own entry time are set apart, and which lifetimes may change their unit.
_Key = tuple[bool, tuple[bool, ...]]


@dataclass
class PreparedData:
    """What fits of the same data with the same seed can share: their terms, and their smaller models.

    With `edges`, the fits know each event only by its band, as `banded` has it.
    """

    data: Lifetimes
    seed: int = 0
    edges: tuple[float, ...] = ()
    _terms: dict[_Key, tuple[Lifetimes, list[str], Observations, Observations]] = field(default_factory=dict)
    _closer: dict[_Key, Observations | None] = field(default_factory=dict)
    _searches: dict[_Key, RunsBySpec] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.used = self.data if self.data.weights.all() else self.data.subset(self.data.weights > 0)
        check_data(self.used)
        self.banded = in_bands(self.used, np.array(self.edges)) if self.edges else None

    def __reduce__(self) -> tuple[object, ...]:
        return PreparedData, (self.data, self.seed, self.edges)  # compiled addresses mean nothing elsewhere

    def terms(self, spec: AnySpec) -> tuple[Lifetimes, list[str], Observations, Observations]:
        """The rows that `spec` is fitted to, notes on them, all their terms, and fewer to search on."""
        data = self.used
        key = self._key(spec)
        if key not in self._terms:
            searched, notes = (
                without_spike(data) if key[0] else (data if self.banded is None else self.banded, [])
            )
            full = observe(searched, spec.standards(data))
            self._terms.setdefault(
                key, (searched, notes, full, reduction.for_search(searched, full, self.seed))
            )
        return self._terms[key]

    def finely_binned(self, spec: AnySpec) -> Observations | None:
        """For very large data, terms that stand in closely for all of them."""
        if (key := self._key(spec)) not in self._closer:
            searched, _, full, _ = self.terms(spec)
            self._closer[key] = reduction.finely_binned(searched, full)
        return self._closer[key]

    def searches(self, spec: Spec) -> RunsBySpec:
        """The default searches already made on the terms of `spec`."""
        return self._searches.setdefault(self._key(spec), {})

    def _key(self, spec: AnySpec) -> _Key:
        data = self.used
        at_entry = data.dimension == 1 and bool((data.time == data.entry).any())
        return spec.can_spike and at_entry and not self.edges, spec.unit_free


@dataclass
class Job:
    """The arguments of `fit`, checked. `slack` is as for `Search`, and `watch` as for `Monitor`."""

    prepared: PreparedData
    spec: AnySpec
    method: str = METHODS[0]
    starts: int | None = None
    max_iter: int = USUAL_MAX_ITER
    initial: AnyModel | None = None
    callback: Callback | None = None
    slack: float = 0.0
    watch: Callable[[], object] | None = None

    def search(self) -> list[Run]:
        """The runs that last through the default search of a phase-type model, the best first."""
        assert isinstance(self.spec, Spec)
        monitor, top = Monitor(None, self._model, self.watch), _searched_as(self.spec, True)
        search = Search(
            self.prepared.terms(self.spec)[3],
            top,
            monitor,
            self.method,
            self.prepared.seed,
            self.max_iter,
            slack=self.slack,
        )
        with busy():
            search.with_nested_models(top)
        return search.runs_by_spec[top]

    def run(self) -> Record:
        """Search, converge and check."""
        data, spec = self.prepared.used, self.spec
        check_events(data, spec)
        searched, notes, full, quick = self.prepared.terms(spec)
        if self.method == "em" or self.initial is not None:
            quick = full
        monitor = Monitor(self.callback, self._model, self.watch)
        finish = Finish(full, searched, monitor, self._model, partial(self.prepared.finely_binned, spec))
        with busy():
            try:
                if isinstance(spec, LawSpec):
                    self._fit_law(spec, quick, monitor, finish)
                else:
                    self._fit_phases(spec, quick, monitor, finish)
            except Stopped:
                finish.stop()
            return self._result(finish, full, searched is data, notes)

    def _model(self, objective: ModelObjective, x: Array) -> SingleModel:
        model: SingleModel
        if isinstance(self.spec, Spec) and isinstance(objective, Likelihood):
            model = model_at(objective.layout.unpack(x), self.spec, objective.observations.standards)
        else:
            model = objective.distribution(x)
        return model.with_factors(self.prepared.data.factors) if self.prepared.data.factors else model

    def _fit_law(self, spec: LawSpec, observations: Observations, monitor: Monitor, finish: Finish) -> None:
        objective = LawLikelihood(observations, spec.family, spec.held, spec.is_multiplied)
        places = objective.starts() if self.initial is None else [objective.coordinates(self.initial)]
        runs = [Run(objective, start, max_iter=self.max_iter) for x in places if (start := objective(x))]
        if not runs:
            raise FitError(f"{spec.label} gives some of these data no probability. Try another law.")
        best = -math.inf
        for number, run in enumerate(runs, 1):
            monitor.begin(f"{spec.label}: start {number} of {len(runs)}", 0.8 * number / len(runs), 20)
            run.advance(_LAW_TRIAL, _LAW_TRIAL_TOLERANCE, monitor.report, best)
            best = max(best, run.loglik)
        finish.converge(max(runs, key=lambda run: run.loglik), _TOLERANCES[self.method], 20)

    def _fit_phases(self, spec: Spec, observations: Observations, monitor: Monitor, finish: Finish) -> None:
        default = self.starts is None and self.initial is None and self.method != "em"
        known = self.prepared.searches(spec) if default else None
        search = Search(observations, spec, monitor, self.method, self.prepared.seed, self.max_iter, known)
        start = None if self.initial is None else from_model(self.initial, observations.standards)
        top = _searched_as(spec, default)
        if default:
            run = search.with_nested_models(top)
        else:
            count = self.starts or (_EM_STARTS if start is None else 1)
            run = search.from_starts(
                top, count, unscaled_point(start, spec) if start and top != spec else start
            )
        contained = [
            (iterate_of(runs[0]), other.scaling != spec.scaling and not spec.exponent_is_redundant)
            for other, runs in search.runs_by_spec.items()
            if other != top
        ]
        finish.converge(run, _TOLERANCES[self.method], 200 if start is None else 1000, contained)
        if start is not None:
            finish.keep_if_better(
                model_at(start, spec, observations.standards).with_factors(self.prepared.data.factors)
            )

    def _result(self, finish: Finish, full: Observations, as_given: bool, notes: list[str]) -> Record:
        data, spec, (model, loglik, at) = self.prepared.used, self.spec, finish.best
        loglik = loglik if as_given else model.loglik(data)
        if not math.isfinite(loglik):
            raise FitError(
                f"{spec.label} gives some of these data no probability. Try a heavier-tailed family."
            )
        objective = objective_for(spec, full)
        found = finish.limits + limits.family_limits(model, objective, spec.exponent_is_redundant)
        status = "limit" if finish.status == "converged" and found else finish.status
        doubts = remarks(model, spec, data, loglik)
        check = tail_check(data, model)
        notes = [
            *notes,
            *check.notes,
            *(limit.note for limit in found if status != "stopped"),
            *finish.notes,
            *doubts.notes,
        ]
        if edges := self.prepared.edges:
            notes.append(banding_note(edges))
        if status in ("max_iter", "stopped"):
            notes.append(REASONS[status])
        return Record(
            model=model,
            spec=spec,
            loglik=loglik,
            n_params=spec.n_params(len(data.covariate_names)),
            n_obs=data.n_obs,
            status=status,
            notes=(*data.notes, *notes),
            history=tuple(loglik - (at.history[-1] - value) for value in at.history),
            at_limit=tuple(limit.name for limit in found),
            fingerprint=self.prepared.data.fingerprint,
            method=self.method,
            seed=self.prepared.seed,
            starts=self.starts,
            max_iter=self.max_iter,
            continued=self.initial is not None,
            names=data.names,
            profile=dict(zip(data.covariate_names, full.standards[0].covariate_means.tolist(), strict=True)),
            flaws=doubts.flaws,
            tail_check=check,
            population=population_of(data),
            edges=self.prepared.edges,
        )


def _searched_as(spec: Spec, default: bool) -> Spec:
    """A scaling that is redundant, or held where Θ is constant, adds nothing to the quicker model."""
    constant = isinstance(spec.held_in("scaling", spec.default_scaling()).effective(), NoScaling)
    return spec.with_scaling(NoScaling.name) if constant or (default and spec.exponent_is_redundant) else spec


def objective_for(spec: AnySpec, observations: Observations) -> ModelObjective:
    """The likelihood of a model of either kind."""
    if isinstance(spec, LawSpec):
        return LawLikelihood(observations, spec.family, spec.held, spec.is_multiplied)
    return Likelihood(observations, spec.layout(observations.standards))


def population_of(data: Lifetimes) -> str:
    """Whom a model of `data` describes, where that is not simply the rows."""
    words = []
    if data.threshold > 0:
        words.append(f"excess over {data.threshold:,.6g}")
    if data.people is not None:
        words.append("excess over the mortality table")
    if data.entry.any() or np.isfinite(data.cutoff).any():
        words.append("ground-up")
    return ", ".join(words)
