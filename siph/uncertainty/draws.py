"""Models that the data leave plausible, and the one route from any statistic of them to its interval."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array
from siph.errors import FitError, ModelError, SiphError
from siph.fitting.progress import check_callback
from siph.models.joint import AnyModel
from siph.turns import give_way

USUAL_DRAWS = 200
# A higher level takes more draws, so that this many lie beyond each end.
_FEWEST_BEYOND = 2
_HIGHEST_LEVEL = 0.999
# A share of draws without the figure is worth a note from here on, where it rounds to 1%.
_NOTABLE_SHARE = 0.005

Heartbeat = Callable[[], None]  # called often during long work, and raises to abandon it
Statistic = Callable[[AnyModel], ArrayLike | None]


class Interval(NamedTuple):
    """The ends and the standard error, each in the statistic's shape.

    `lacking` is the largest share of the draws that have no value for some entry of it.
    """

    low: Array
    high: Array
    error: Array
    lacking: float

    @property
    def notes(self) -> list[str]:
        """What a reader of the interval should know."""
        if self.lacking > _NOTABLE_SHARE:
            return [f"{self.lacking:.0%} of the plausible models have no such figure, and are left out."]
        return []


@dataclass(frozen=True, eq=False)
class Draws:
    """Equally likely models. An interval holds most of them.

    Attributes:
        models: The draws.
        labels: For each, the model or the resample that it was drawn from.
        method: How they were drawn, in a few words.
        extremes: Rival maxima and limiting models, which every interval holds.
        notes: What went wrong in drawing, if anything.
    """

    models: tuple[AnyModel, ...] = field(repr=False)
    labels: tuple[str, ...] = field(repr=False)
    method: str
    extremes: tuple[AnyModel, ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.models)

    def measure(self, statistic: Statistic, shape: tuple[int, ...], heartbeat: Heartbeat) -> Array:
        """A row for each of `models` and then of `extremes`. It is NaN where a model has no such figure."""
        rows = np.full((len(self.models) + len(self.extremes), *shape), np.nan)
        for index, model in enumerate((*self.models, *self.extremes)):
            heartbeat()
            try:
                found = statistic(model)
            except SiphError:  # such as the life that remains at an age which this model rules out
                continue
            rows[index] = as_numbers(found)
        return rows

    def interval(self, value: ArrayLike, measured: Array, level: float) -> Interval:
        """The interval of a statistic, from its `value` for the fit and its rows from `measure`."""
        return interval(value, measured[: len(self)], level, measured[len(self) :])


def interval(value: ArrayLike, draws: Array, level: float, held: Array | None = None) -> Interval:
    """The percentiles of `draws`, stretched over the fit's own `value` and over any rows to be `held`."""
    low, high = percentiles(draws, level)
    always = np.array([value, *(() if held is None else held)])
    with np.errstate(all="ignore"):
        error = draws.std(axis=0, ddof=1)
    return Interval(
        np.minimum(low, np.fmin.reduce(always)),
        np.maximum(high, np.fmax.reduce(always)),
        np.where(np.isfinite(error), error, np.nan),
        float(np.isnan(draws).mean(axis=0).max(initial=0)),
    )


def percentiles(draws: Array, level: float) -> tuple[Array, Array]:
    """Of n draws along the first axis, the k-th lowest and highest, where k = ⌊(n + 1)(1 - level) / 2⌋.

    Unlike interpolated quantiles, order statistics allow infinite values. NaN are passed over.
    """
    if len(draws) < (fewest := fewest_draws(level)):
        raise FitError(
            f"A {100 * level:.10g}% interval needs at least {fewest} replicates, and there are "
            f"{len(draws)}. Run the bootstrap with more."
        )
    ordered, known = np.sort(draws, axis=0), (~np.isnan(draws)).sum(axis=0)
    rank = np.maximum(np.floor((known + 1) * (1 - level) / 2 + 1e-9), 1).astype(int)
    low, high = (
        np.take_along_axis(ordered, np.asarray(place)[None], axis=0)[0]
        for place in (rank - 1, np.maximum(known - rank, 0))
    )
    return low, high


def fewest_draws(level: float) -> int:
    """How many draws an interval at `level` needs."""
    return math.ceil(2 / (1 - checked_level(level)) - 1 - 1e-9)


def draws_for(level: float) -> int:
    """How many draws a fit makes for intervals at `level`."""
    if checked_level(level) > _HIGHEST_LEVEL:
        raise ModelError(f"level is {level}. Use at most {_HIGHEST_LEVEL}.")
    return max(USUAL_DRAWS, math.ceil(2 * _FEWEST_BEYOND / (1 - level)))


def checked_level(level: object) -> float:
    """A probability strictly between 0 and 1, or a `ModelError`."""
    if not (isinstance(level, Real) and 0 < float(level) < 1):
        raise ModelError(f"level is {level!r:.40}. Use a probability between 0 and 1, such as 0.95.")
    return float(level)


def apportion(weights: Array, count: int) -> list[int]:
    """Whole numbers in proportion to `weights` that add up to `count`."""
    return np.diff(np.rint(np.cumsum(weights) / weights.sum() * count), prepend=0).astype(int).tolist()


def heartbeat_for(callback: Callable[[], object] | None) -> Heartbeat:
    """A heartbeat that gives up, with a `FitError`, once a user's `callback` returns True.

    It also lets more urgent work go first.
    """
    check_callback(callback)

    def heartbeat() -> None:
        give_way()
        if callback is not None and callback():
            raise FitError("The intervals were stopped before they were ready. Ask for them again.")

    return heartbeat


def as_numbers(value: ArrayLike | None) -> Array:
    """What a user's statistic returned, with NaN for None."""
    try:
        return np.array(np.nan if value is None else value, float)
    except (TypeError, ValueError):
        raise ModelError(f"The figure is {value!r:.40}. Return a number, or an array of numbers.") from None
