"""`estimate`: an interval for any figure of a fit."""

import math
import threading
from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import ndtri

from siph.arrays import Array
from siph.comparison.rows import checked_level
from siph.errors import FitError, ModelError, SiphError
from siph.fitting.driver import as_lifetimes, check_callback
from siph.fitting.result import FitResult
from siph.uncertainty.estimates import Estimate, fitted_data
from siph.uncertainty.plausible import Heartbeat, Plausible, around_fit
from siph.workers import busy

FIGURE = "figure"
USUAL_DRAWS = 200
# A higher level takes more draws, so that this many lie beyond each end.
_FEWEST_BEYOND, _HIGHEST_LEVEL = 2, 0.999

_kept: WeakKeyDictionary[Any, dict[Any, Plausible]] = WeakKeyDictionary()
_lock = threading.Lock()


def estimate(
    data: Any,
    fit: Any,
    figure: Callable[[Any], Any],
    level: float = 0.95,
    *,
    callback: Callable[[], object] | None = None,
) -> Estimate:
    """Any figure of a fit, with its interval.

    The interval spans the figure's values over some 200 models that the data leave plausible. For an
    automatic fit they come from all the contenders, so it covers the choice of model. For a single fit they
    take the model as right, and cover its rival maxima. They are kept, so further figures are quicker.

    Args:
        data: The data that `fit` was fitted to.
        fit: What `siph.fit` or `siph.fit_auto` returned.
        figure: A function from a model to a number, or to an array for a pointwise band.
        level: The confidence level, at most 0.999.
        callback: Called many times a second. Return True to give up, with a `FitError`.

    Returns:
        An `Estimate`, whose `value`, `low` and `high` have the figure's shape. An end is infinite where
        enough plausible models make the figure so.

    Examples:
        >>> import siph
        >>> hours = siph.laws.Weibull(shape=2, scale=1000).rvs(100, random_state=1)
        >>> b10 = estimate(hours, siph.fit(hours, law="weibull"), lambda model: model.ppf(0.1))
        >>> bool(b10.low < 324.6 < b10.high)
        True
    """
    if not callable(figure):
        raise ModelError(
            f"figure is {figure!r:.40}. Pass a function of a model, such as lambda m: m.ppf(0.99)."
        )
    check_callback(callback)

    def heartbeat() -> None:
        if callback is not None and callback():
            raise FitError("The interval was stopped before it was ready. Ask for it again.")

    plausible = plausible_models(data, fit, level, heartbeat)
    value = _numbers(figure(fit.model))

    def measure(model: Any) -> Array:
        heartbeat()
        try:
            return np.broadcast_to(_numbers(figure(model)), value.shape)
        except SiphError:  # such as the life that remains at an age which this model rules out
            return np.full(value.shape, np.nan)

    draws = np.array([measure(model) for model in plausible.draws])
    held = np.array([value, *map(measure, plausible.anchors)])
    low, high = (quantile_of(draws, share) for share in ((1 - level) / 2, (1 + level) / 2))
    low, high = np.minimum(low, np.fmin.reduce(held)), np.maximum(high, np.fmax.reduce(held))
    with np.errstate(all="ignore"):
        error = np.where(np.isfinite(draws).all(axis=0), draws.std(axis=0), np.nan)
    lacking = float(np.isnan(draws).mean(axis=0).max(initial=0))
    notes = [f"{lacking:.0%} of the plausible models have no such figure, and are left out."] * (
        lacking > 0.005
    )
    notes += [f"Do not rely on it, since the fit is in doubt: {', '.join(fit.doubts)}."] * bool(fit.doubts)
    numbers: Any = (part if part.ndim else float(part) for part in map(np.asarray, (value, error, low, high)))
    return Estimate(FIGURE, FIGURE, 0, *numbers, method=plausible.method, note=" ".join(notes))  # type: ignore[misc]


def plausible_models(
    data: Any, fit: Any, level: float = 0.95, heartbeat: Heartbeat = lambda: None
) -> Plausible:
    """The models behind the intervals of `fit`, drawn when first needed."""
    if checked_level(level) > _HIGHEST_LEVEL:
        raise ModelError(f"level is {level}. Use at most {_HIGHEST_LEVEL}.")
    if not (isinstance(fit, FitResult) or hasattr(fit, "plausible")):
        raise ModelError(
            f"{fit!r:.60} is not a fit. Pass what siph.fit or siph.fit_auto returned, after the data."
        )
    count = max(USUAL_DRAWS, math.ceil(2 * _FEWEST_BEYOND / (1 - level)))
    single = isinstance(fit, FitResult)
    data = fitted_data(data, fit) if single else fit.checked(as_lifetimes(data))
    within = float(ndtri((1 + level) / 2)) ** 2 / 2
    with _lock:
        known = _kept.setdefault(fit, {})
    if (key := (count, within * single)) not in known:
        with busy():
            found = (
                around_fit(data, fit, count, within, heartbeat) if single else fit.plausible(count, heartbeat)
            )
        known.setdefault(key, found)
    return known[key]


def quantile_of(draws: Array, share: float) -> Array:
    """Along the first axis, passing over NaN, and allowing infinite values."""
    ordered, known = np.sort(draws, axis=0), (~np.isnan(draws)).sum(axis=0)
    place = np.clip(share * known - 0.5, 0, np.maximum(known - 1, 0))
    below, above = (
        np.take_along_axis(ordered, end(place).astype(int)[None], 0)[0] for end in (np.floor, np.ceil)
    )
    with np.errstate(invalid="ignore"):
        between = below + (place % 1) * (above - below)
    return np.where(np.isfinite(between), between, above if share > 0.5 else below)


def _numbers(value: Any) -> Array:
    try:
        return np.array(np.nan if value is None else value, float)
    except (TypeError, ValueError):
        raise ModelError(f"The figure is {value!r:.40}. Return a number, or an array of numbers.") from None
