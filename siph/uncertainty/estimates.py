"""`Estimate`, and the functions that give one for a fit of any kind."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from siph.data.lifetimes import Lifetimes
from siph.errors import ModelError
from siph.fitting.checks import as_lifetimes
from siph.saved import Saved
from siph.uncertainty.draws import as_numbers, heartbeat_for

if TYPE_CHECKING:
    from siph.fits.contract import Fit

PARAMETER, EFFECT, FIGURE = "parameter", "effect", "figure"
TAIL_INDEX, CURED_SHARE = "tail index", "cured share"
QUANTILE, TAIL_DEPENDENCE = "quantile", "upper tail dependence"


@dataclass(frozen=True)
class Estimate:
    """One figure of a fit, with its uncertainty.

    Attributes:
        kind: `effect`, `tail index`, `cured share` or `parameter`; or `figure` from `siph.estimate`.
        name: The covariate's name for an effect, a parameter's full name, and otherwise the same as `kind`.
        lifetime: Which of joint lifetimes it belongs to, counted from 0.
        error: The standard error. It, `low` and `high` are NaN where `note` says why there are none.
        low, high: The interval. An end that the data do not determine is the end of the figure's range.
        method: How the interval was found: such as `profile likelihood` or `bootstrap`.
        group: Whose it is, such as "arm = Obs", where each group has its own.
    """

    kind: str
    name: str
    lifetime: int
    value: float
    error: float = math.nan
    low: float = math.nan
    high: float = math.nan
    method: str = ""
    note: str = ""
    group: str = ""

    @property
    def subject(self) -> tuple[str, str, int, str]:
        """What it estimates. Estimates of one figure by different methods have the same."""
        return self.kind, self.name, self.lifetime, self.group


def saved_estimate(saved: Saved) -> Estimate:
    """An estimate from its saved fields."""
    return Estimate(
        kind=saved.text("kind"),
        name=saved.text("name"),
        lifetime=saved.whole("lifetime"),
        value=saved.number("value"),
        error=saved.number("error"),
        low=saved.number("low"),
        high=saved.number("high"),
        method=saved.text("method"),
        note=saved.text("note"),
        group=saved.text("group", ""),
    )


def estimate(
    data: Lifetimes | ArrayLike,
    fit: Fit,
    figure: Callable[[Any], ArrayLike | None],
    level: float = 0.95,
    *,
    callback: Callable[[], object] | None = None,
) -> Estimate:
    """Any figure of a fit, with its interval.

    The interval spans the figure's values over `fit.draws()`: some 200 models that the data leave plausible.
    For an automatic fit they come from all the contenders, so it covers the choice of model. For a single fit
    they take the model as right, and cover its rival maxima. They are kept, so further figures are quicker.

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
    fit = fit_of(data, fit)
    draws, value = fit.draws(level, callback), as_numbers(figure(fit.model))
    found = draws.interval(value, draws.measure(figure, value.shape, heartbeat_for(callback)), level)
    notes = [*found.notes, *draws.notes, *doubt_notes(fit)]
    numbers: Any = [
        one if np.ndim(one) else float(one) for one in (value, found.error, found.low, found.high)
    ]
    return Estimate(FIGURE, FIGURE, 0, *numbers, method=draws.method, note=" ".join(notes))  # type: ignore[misc]


def intervals(
    data: Lifetimes | ArrayLike,
    result: Fit,
    level: float = 0.95,
    *,
    callback: Callable[[], object] | None = None,
) -> list[Estimate]:
    """Each covariate effect, then the tail index or the cured share, with its standard error and interval.

    They take the model as right, and cover its rival maxima: those that are not significantly lower. With
    covariates, the tail index is that of the average row. `estimate` gives an interval for any other figure.

    Args:
        data: The data that `result` was fitted to.
        level: The confidence level.
        callback: Called many times a second. Return True to give up, with a `FitError`.

    Returns:
        An `Estimate` for each figure.
    """
    return fit_of(data, result).estimates(level, callback)


def fit_of(data: Lifetimes | ArrayLike, fit: Fit) -> Fit:
    """A user's `fit` with its data, after a check that it is a fit, and one of `data`."""
    if not hasattr(fit, "with_data"):
        raise ModelError(
            f"{fit!r:.60} is not a fit. Pass what siph.fit or siph.fit_auto returned, after the data."
        )
    return fit.with_data(as_lifetimes(data))


def doubt_notes(fit: Fit) -> list[str]:
    """What goes with every interval of a fit that is in doubt."""
    return [f"Do not rely on it, since the fit is in doubt: {', '.join(fit.doubts)}."] if fit.doubts else []
