"""The bootstrap: a way to draw, by refitting a model to resampled rows."""

from __future__ import annotations

from collections.abc import Callable, Generator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array
from siph.data.lifetimes import Lifetimes
from siph.errors import FitError
from siph.fitting.job import Job, PreparedData
from siph.fitting.spec import AnySpec, whole_number
from siph.models.joint import AnyModel
from siph.uncertainty.draws import fewest_draws, percentiles
from siph.uncertainty.estimates import fit_of
from siph.workers import StopSignal, Workers

if TYPE_CHECKING:
    from siph.fits.contract import Fit

USUAL_REPLICATES = 199
_FEW_CLUSTERS = 20
Found = TypeVar("Found")
Refit = Callable[[Lifetimes, StopSignal], AnyModel]


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """Refits of one model.

    Attributes:
        models: One for each resample that could be fitted.
        failures: The reason for each that could not. Many of them make the intervals too narrow.
        total: The number of resamples asked for.
        stopped: Whether the callback ended the bootstrap early.
    """

    models: tuple[AnyModel, ...] = field(repr=False)
    failures: tuple[str, ...]
    total: int
    stopped: bool = False

    @property
    def finished(self) -> int:
        """The number of resamples that have ended, either way."""
        return len(self.models) + len(self.failures)

    def interval(self, statistic: Callable[[Any], ArrayLike], level: float = 0.95) -> tuple[Array, Array]:
        """The percentile interval of `statistic(model)`. An array-valued statistic gives a pointwise band.

        It is NaN where some refit has no such figure.
        """
        explain_failures(len(self.models), self.failures, level)
        values = np.array([statistic(model) for model in self.models], dtype=float)
        low, high = percentiles(values, level)
        lacking = np.isnan(values).any(axis=0)
        return np.where(lacking, np.nan, low)[()], np.where(lacking, np.nan, high)[()]


def bootstrap(
    data: Lifetimes | ArrayLike,
    result: Fit,
    replicates: int = USUAL_REPLICATES,
    *,
    seed: int = 0,
    executor: Executor | None = None,
    callback: Callable[[Bootstrap], object] | None = None,
) -> Bootstrap:
    """Refit `result`'s model, starting from it, to rows drawn from `data` with replacement.

    A row keeps its censoring, entry time, covariates and partners, and one of weight w counts as w rows.
    Clusters are drawn whole, and if there are under 20, then their members are drawn within them.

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
    fit = fit_of(data, result)
    with closing(over_resamples(fit.own_data(), fit.refitter(), replicates, seed, executor)) as steps:
        for models, failures in steps:
            latest = Bootstrap(models, failures, replicates)
            if callback is not None and callback(latest):
                return replace(latest, stopped=latest.finished < replicates)
    return latest


def over_resamples(
    data: Lifetimes,
    task: Callable[[Lifetimes, StopSignal], Found],
    replicates: int,
    seed: int,
    executor: Executor | None = None,
) -> Generator[tuple[tuple[Found, ...], tuple[str, ...]], None, None]:
    """What `task` has made of each resample so far, and the failures. Closing it ends the work."""
    replicates = whole_number(replicates, "replicates", 1, 100_000)
    seed = whole_number(seed, "seed", 0, 2**128)
    found: dict[int, Found] = {}
    failures: list[str] = []
    with Workers(executor) as workers:
        for index in range(replicates):
            workers.add(index, _on_resample, task, data, (seed, index))
        for outcomes in workers.outcomes():
            found |= {index: value for index, value, error in outcomes if error is None}
            failures += [error for *_, error in outcomes if error is not None]
            yield tuple(found[index] for index in sorted(found)), tuple(failures)


def resample(data: Lifetimes, rng: np.random.Generator) -> Lifetimes:
    """As many observations as `data` stands for, drawn by weight, or as many whole clusters.

    Few clusters would vary too little. So of k under 20, a share k / (k + 1) of the members is drawn too.
    """
    if data.cluster is not None:
        sizes, order = np.bincount(data.cluster), np.argsort(data.cluster, kind="stable")
        drawn = rng.integers(len(sizes), size=len(sizes))
        firsts, counts = (np.cumsum(sizes) - sizes)[drawn], sizes[drawn]
        if few := len(sizes) < _FEW_CLUSTERS:
            counts = np.ceil(counts * len(sizes) / (len(sizes) + 1)).astype(int)
        labels = np.repeat(np.arange(len(drawn)), counts)
        in_turn = np.arange(len(labels)) - (np.cumsum(counts) - counts)[labels]
        members = rng.integers(sizes[drawn][labels]) if few else in_turn
        return data.subset(order[firsts[labels] + members]).replace(cluster=labels)
    total = float(data.weights.sum())
    draws = min(max(round(total), 1), 2**62)
    counts = rng.multinomial(draws, data.weights / total)
    return data.subset(counts > 0).replace(weights=counts[counts > 0] * (total / draws))


def refit(spec: AnySpec, start: AnyModel, data: Lifetimes, stop: StopSignal) -> AnyModel:
    """The model `spec`, taken from `start` to convergence on `data`."""
    record = Job(PreparedData(data), spec, initial=start, watch=stop).run()
    if record.status == "max_iter":
        raise FitError("The refit did not converge.")
    return record.model


def explain_failures(fitted: int, failures: tuple[str, ...], level: float) -> None:
    """Raise a `FitError` with their cause if failed refits leave too few for an interval."""
    if failures and fitted < fewest_draws(level):
        raise FitError(f"Too few resamples could be fitted: {len(failures)} failed. {failures[0]}")


def _on_resample(
    stop: StopSignal, task: Callable[[Lifetimes, StopSignal], Found], data: Lifetimes, seed: tuple[int, int]
) -> Found:
    return task(resample(data, np.random.default_rng(seed)), stop)
