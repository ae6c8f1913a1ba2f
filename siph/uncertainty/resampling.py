"""The bootstrap: the same model refitted to resampled rows."""

import math
from collections.abc import Callable, Generator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from siph.arrays import Array
from siph.comparison.rows import checked_level
from siph.data.lifetimes import Lifetimes
from siph.errors import FitError
from siph.fitting.job import Job, Workbench
from siph.fitting.result import FitResult
from siph.fitting.spec import whole_number
from siph.uncertainty.estimates import fitted_data
from siph.workers import StopSignal, Workers

Measure = Callable[[Any], Any]
USUAL_REPLICATES = 199


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """Refits of one model.

    Attributes:
        models: One for each resample that could be fitted.
        failures: The reason for each that could not. Many of them make the intervals too narrow.
        total: The number of resamples asked for.
        stopped: Whether the callback ended the bootstrap early.
    """

    models: tuple[Any, ...] = field(repr=False)
    failures: tuple[str, ...]
    total: int
    stopped: bool = False

    @property
    def finished(self) -> int:
        """The number of resamples that have ended, either way."""
        return len(self.models) + len(self.failures)

    def interval(self, statistic: Callable[[Any], Any], level: float = 0.95) -> tuple[Any, Any]:
        """The percentile interval of `statistic(model)`. An array-valued statistic gives a pointwise band."""
        explain_failures(len(self.models), self.failures, level)
        return percentile_interval(np.array([statistic(model) for model in self.models], dtype=float), level)


def bootstrap(
    data: Any,
    result: FitResult,
    replicates: int = USUAL_REPLICATES,
    *,
    seed: int = 0,
    executor: Executor | None = None,
    callback: Callable[[Bootstrap], object] | None = None,
) -> Bootstrap:
    """Refit `result`'s model, starting from it, to rows drawn from `data` with replacement.

    A row keeps its censoring, entry time, covariates and partners, and one of weight w counts as w rows.
    Clusters are drawn whole.

    Args:
        data: The data that `result` was fitted to.
        replicates: The number of resamples. A 95% interval needs at least 39.
        seed: The same seed gives the same resamples, on any executor.
        executor: Where to run the refits. By default on threads, one for each core.
        callback: Called with the bootstrap so far when a refit ends, and ten times a second in between.
            Return True to stop, keeping the refits that have ended.

    Returns:
        The refitted models, whose `interval` gives a percentile interval for any figure.
    """
    with closing(refits(fitted_data(data, result), result, replicates, seed, executor)) as steps:
        for models, failures in steps:
            latest = Bootstrap(models, failures, replicates)
            if callback is not None and callback(latest):
                return replace(latest, stopped=latest.finished < replicates)
    return latest


def refits(
    data: Lifetimes,
    result: FitResult,
    replicates: int,
    seed: int,
    executor: Executor | None,
    measure: Measure | None = None,
) -> Generator[tuple[tuple[Any, ...], tuple[str, ...]], None, None]:
    """The models so far, or what `measure` makes of each, and the failures. Closing it ends the work."""
    replicates = whole_number(replicates, "replicates", 1, 100_000)
    seed = whole_number(seed, "seed", 0, 2**128)
    start = replace(result, history=())
    found: dict[int, Any] = {}
    failures: list[str] = []
    with Workers(executor) as workers:
        for index in range(replicates):
            workers.add(index, _refit, data, start, (seed, index), measure)
        for outcomes in workers.outcomes():
            found |= {index: value for index, value, error in outcomes if error is None}
            failures += [error for *_, error in outcomes if error is not None]
            yield tuple(found[index] for index in sorted(found)), tuple(failures)


def resample(data: Lifetimes, rng: np.random.Generator) -> Lifetimes:
    """As many observations as `data` stands for, drawn by weight, or as many whole clusters."""
    if data.cluster is not None:
        sizes, order = np.bincount(data.cluster), np.argsort(data.cluster, kind="stable")
        drawn = rng.integers(len(sizes), size=len(sizes))
        labels = np.repeat(np.arange(len(drawn)), sizes[drawn])
        shifts = np.cumsum(sizes)[drawn] - np.cumsum(sizes[drawn])
        return data.subset(order[np.arange(len(labels)) + shifts[labels]]).replace(cluster=labels)
    total = float(data.weights.sum())
    draws = min(max(round(total), 1), 2**62)
    counts = rng.multinomial(draws, data.weights / total)
    return data.subset(counts > 0).replace(weights=counts[counts > 0] * (total / draws))


def fewest_replicates(level: float) -> int:
    """How many replicates a percentile interval at `level` needs."""
    return math.ceil(2 / (1 - checked_level(level)) - 1 - 1e-9)


def explain_failures(fitted: int, failures: tuple[str, ...], level: float) -> None:
    """Raise a `FitError` with their cause if failed refits leave too few for an interval."""
    if failures and fitted < fewest_replicates(level):
        raise FitError(f"Too few resamples could be fitted: {len(failures)} failed. {failures[0]}")


def percentile_interval(values: Array, level: float) -> tuple[Any, Any]:
    """Order statistics along the first axis. Unlike interpolated quantiles, they allow infinite values."""
    if len(values) < (fewest := fewest_replicates(level)):
        raise FitError(
            f"A {100 * level:.10g}% interval needs at least {fewest} replicates, and there are "
            f"{len(values)}. Run the bootstrap with more."
        )
    rank = math.floor((len(values) + 1) * (1 - level) / 2 + 1e-9)
    ordered = np.sort(values, axis=0)
    # A statistic that some replicates lack has no interval; NaN sorts last.
    unknown = np.isnan(ordered[-1])
    return np.where(unknown, np.nan, ordered[rank - 1])[()], np.where(unknown, np.nan, ordered[-rank])[()]


def _refit(
    stop: StopSignal, data: Lifetimes, start: FitResult, seed: tuple[int, int], measure: Measure | None
) -> Any:
    bench = Workbench(resample(data, np.random.default_rng(seed)))
    refit = Job(bench, start.spec, initial=start.model, watch=stop).run()
    if refit.status == "max_iter":
        raise FitError("The refit did not converge.")
    return refit.model if measure is None else measure(refit.model)
