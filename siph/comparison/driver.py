"""`compare`: gather the given fits, fit the grid, and see that no model trails one that it contains."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from siph.comparison.grid import (
    Counts,
    Names,
    Nesting,
    baseline_specs,
    each_once,
    grid_specs,
    in_running_order,
)
from siph.comparison.result import Comparison, rank
from siph.comparison.scoring import scored
from siph.data.lifetimes import Lifetimes
from siph.errors import DataError, ModelError
from siph.fits import Fit
from siph.fits.causes import run_job
from siph.fits.single import FitResult
from siph.fitting.checks import as_lifetimes
from siph.fitting.job import Job, PreparedData
from siph.fitting.record import Record
from siph.fitting.spec import DEFAULT_STRUCTURE, AnySpec, whole_number
from siph.models import AnyModel
from siph.uncertainty.estimates import fit_of
from siph.workers import Outcome, StopSignal, Workers

# A model that trails one it contains by more than this is started again from that one.
_MOST_SHORTFALL = 0.01


def compare(
    data: Lifetimes | ArrayLike,
    models: Iterable[Fit | AnyModel] = (),
    *,
    intensities: Names = None,
    scalings: Names = None,
    phases: Counts = None,
    baselines: Names | bool = None,
    structure: str = DEFAULT_STRUCTURE,
    seed: int = 0,
    executor: Executor | None = None,
    callback: Callable[[Comparison], object] | None = None,
) -> Comparison:
    """Rank fits of the same data by AIC, after fitting a grid of models if one is asked for.

    The grid is fitted when any of `intensities`, `scalings` and `phases` is given, or nothing is.
    A model that fails is listed with its reason, and none scores below a model that it contains. One with
    a spike on ties, or more parameters than the data determine, is ranked after all the others.

    Args:
        data: `Lifetimes`, or an array or Series of exactly observed values.
        models: Results of `siph.fit` on these data, or models from elsewhere, which are scored as they are.
        intensities: A name, several, or "all". By default constant, pareto and weibull.
        scalings: A name, several, or "all". By default none, gamma and inverse_gaussian.
        phases: A number or several. By default 1, 2 and 3.
        baselines: Which classical laws to add: names, True or False. By default a grid for one lifetime
            has them all, each in place of the one-phase model that it equals.
        structure, seed: As for `siph.fit`.
        executor: Where to run the fits. By default on threads, one for each core.
        callback: Called with the comparison so far when a fit ends, and ten times a second in between.
            Return True to stop, keeping the fits that have ended.

    Returns:
        The fits, from the lowest AIC to the highest, with their `table` and `verdict`.

    Examples:
        >>> compare([1.8, 2.0, 2.1, 2.3, 2.4, 2.6], baselines=["exponential", "weibull"]).best.spec.label
        'Weibull'
    """
    data = as_lifetimes(data)
    given = _given(data, models)
    with_grid = any(axis is not None for axis in (intensities, scalings, phases))
    with_grid |= not given and baselines in (None, False)
    if baselines is None:
        baselines = with_grid and data.dimension == 1
    specs = baseline_specs(data.dimension, baselines, structure)
    if with_grid:
        specs += grid_specs(data.dimension, intensities, scalings, phases, structure)
    if not specs and not given:
        raise ModelError(
            "There is nothing to compare. Choose at least one intensity, scaling and phase count."
        )

    with Workers(executor) as workers:
        grid = _Grid(
            data,
            given,
            in_running_order(each_once(specs, data)),
            whole_number(seed, "seed", 0, 2**128),
            workers,
        )
        latest = grid.comparison()
        while grid.queue_work():
            for outcomes in workers.outcomes():
                if outcomes:
                    grid.record(outcomes)
                    latest = grid.comparison()
                if callback is not None and callback(latest):
                    return replace(latest, stopped=latest.finished < latest.total or bool(grid.queue_work()))
        return latest


class _Grid:
    """The fits so far. Restarts wait until all else has ended, so that timing cannot change the result."""

    def __init__(
        self, data: Lifetimes, given: list[FitResult], specs: list[AnySpec], seed: int, workers: Workers
    ) -> None:
        self._data, self._seed, self._workers, self._specs = data, seed, workers, specs
        listed = {spec.same_as(data): spec for spec in specs}
        repeats = [one for one in given if self._is_repeat(one) and one.spec.same_as(data) in listed]
        self._fits = {listed[one.spec.same_as(data)]: one for one in repeats}
        self._others = [one for one in given if not any(one is kept for kept in self._fits.values())]
        self._new = [spec for spec in specs if spec not in self._fits]
        self._failures: dict[AnySpec, str] = {}
        self._tried: set[tuple[AnySpec, float]] = set()
        self._nesting = Nesting(data)
        try:
            self._prepared = PreparedData(data, seed)
        except DataError as error:  # no model can be fitted, and each says why
            self._failures, self._new = dict.fromkeys(self._new, str(error)), []
        self._finished, self._total = len(self._fits) + len(self._failures), len(specs)

    def comparison(self) -> Comparison:
        results = sorted(self._results(), key=rank)
        failures = {spec.label: self._failures[spec] for spec in self._specs if spec in self._failures}
        return Comparison(self._data, tuple(results), failures, self._finished, self._total)

    def queue_work(self) -> int:
        """Queue the models not yet fitted or, after them, the restarts. Returns how many."""
        work: list[tuple[AnySpec, FitResult | None]] = [(spec, None) for spec in self._new]
        self._new = []
        if not work:
            work += self._restarts()
            self._total += len(work)
        for spec, inner in work:
            self._workers.add((spec, inner), fit_task, self._prepared, spec, inner and inner.model)
        return len(work)

    def record(self, outcomes: list[Outcome]) -> None:
        for (spec, inner), record, error in outcomes:
            result = record if isinstance(record, FitResult | None) else FitResult.of(record, self._data)
            self._finished += 1
            if inner is not None:
                self._fits[spec] = _after_restart(self._fits[spec], inner, result)
            elif result is None:
                self._failures[spec] = str(error)
            else:
                self._fits[spec] = result

    def _results(self) -> list[FitResult]:
        return [*self._others, *(self._fits[spec] for spec in self._specs if spec in self._fits)]

    def _restarts(self) -> Iterable[tuple[AnySpec, FitResult]]:
        results = self._results()
        for spec in filter(self._fits.__contains__, self._specs):
            inner = self._nesting.best_inside(self._fits[spec], results, _MOST_SHORTFALL)
            if inner is not None and (spec, inner.loglik) not in self._tried:
                self._tried.add((spec, inner.loglik))
                yield spec, inner

    def _is_repeat(self, result: FitResult) -> bool:
        """Whether fitting its model in the grid would only give `result` again."""
        search = (result.method, result.starts, result.seed, result.continued, result.edges)
        covariates = result.model.covariate_names
        return (
            search == ("accelerated", None, self._seed, False, ())
            and result.status in ("converged", "limit")
            and not (
                result.at_limit and result.spec.same_as(self._data) != result.spec
            )  # the law may go further
            and covariates == self._data.covariate_names
        )


def fit_task(
    stop: StopSignal, prepared: PreparedData, spec: AnySpec, initial: AnyModel | None = None
) -> Record:
    """A task for `Workers`: the default fit of `spec`, or one that goes on from `initial`."""
    spec = replace(spec, clustered=prepared.data.cluster is not None)
    job = Job(prepared, spec, initial=initial, watch=stop)
    return run_job(job) if prepared.data.cause_labels else job.run()


def _after_restart(before: FitResult, inner: FitResult, after: FitResult | None) -> FitResult:
    kept = after if after is not None and after.loglik > before.loglik else before
    if kept.loglik < inner.loglik - _MOST_SHORTFALL:
        note = f"This is not the highest maximum: it contains {inner.spec.label}, which scores higher."
    else:
        note = f"Started from the fit of {inner.spec.label}, which this model contains."
    return replace(kept, notes=(*kept.notes, note))


def _given(data: Lifetimes, models: Any) -> list[FitResult]:
    given: list[Any] = [models] if isinstance(models, str) or not np.iterable(models) else list(models)
    fits = [scored(data, one) if isinstance(one, AnyModel) else fit_of(data, one) for one in given]
    return [_rankable(one) for one in fits]


def _rankable(fit: Fit) -> FitResult:
    if fit.record is None:
        raise ModelError(
            f"{fit!r:.60} combines many models, so it has no AIC to be ranked by. Pass its `candidates`."
        )
    return fit.record
