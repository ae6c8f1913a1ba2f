"""A table of survival at the end of each period, as a reserving or a cost-effectiveness model needs."""

from __future__ import annotations

from collections.abc import Callable
from numbers import Integral, Real
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from siph.answers.driver import answer
from siph.answers.questions import MAX_QUESTIONS, Question
from siph.arrays import Covariates
from siph.data.lifetimes import Lifetimes
from siph.diagnostics import round_width
from siph.errors import ModelError
from siph.fits import Fit
from siph.fits.populations import OBSERVED
from siph.fitting.checks import as_lifetimes

if TYPE_CHECKING:
    import pandas as pd

MAX_PERIODS = 1200  # a hundred years by month
USUAL_PERIODS = 50
_LONGEST_PERIOD = 1e100


def survival_table(
    data: Lifetimes | ArrayLike,
    fit: Fit,
    period: float | None = None,
    periods: int = USUAL_PERIODS,
    *,
    by: str | bool = True,
    profile: Covariates = None,
    population: str = OBSERVED,
    field: str | None = None,
    lifetime: int = 0,
    level: float | None = 0.95,
    callback: Callable[[], object] | None = None,
) -> pd.DataFrame:
    """Survival at the end of each period, with its pointwise band and what the data alone say.

    The keywords are those of `siph.answer`.

    Args:
        data: The data that `fit` was fitted to.
        fit: What `siph.fit` or `siph.fit_auto` returned.
        period: Its length, in the data's unit. By default a round one, of which the data span about 25.
        periods: How many, up to 1,200.

    Returns:
        A row for each group and period: `group`, `period`, `time`, `survival`, `low`, `high`, `observed`
        (NaN beyond the data) and `population`.

    Examples:
        >>> import siph
        >>> months = [10, 30, 80, 120]
        >>> table = survival_table(months, siph.fit(months, law="exponential"), period=12, periods=5)
        >>> table[["time", "survival"]].iloc[-1].round(3).tolist()
        [60.0, 0.368]
    """
    import pandas as pd  # slow to import

    data = as_lifetimes(data)
    length = usual_period(data.marginal(lifetime)) if period is None else period
    check_periods(length, periods)
    asked = [Question("beyond", (length * count,)) for count in range(1, periods + 1)]
    groups: dict[str, list[dict[str, object]]] = {}
    for first in range(0, periods, MAX_QUESTIONS):
        found = answer(
            data,
            fit,
            asked[first : first + MAX_QUESTIONS],
            by=by,
            profile=profile,
            population=population,
            field=field,
            lifetime=lifetime,
            level=level,
            callback=callback,
        )
        for row in (row for row in found if not row.contrast):
            own = groups.setdefault(row.group, [])
            place = {"group": row.group or "all", "period": len(own) + 1, "time": row.question.numbers[0]}
            figures = {"survival": row.value, "low": row.low, "high": row.high, "observed": row.observed}
            own.append(place | figures | {"population": row.population})
    return pd.DataFrame([record for own in groups.values() for record in own])


def usual_period(data: Lifetimes) -> float:
    """A round length, such that the usual number of periods reaches about twice as far as the data."""
    return round_width(2 * (float(data.time.max()) + data.threshold or 1.0) / USUAL_PERIODS)


def check_periods(period: object, periods: object) -> None:
    """Raise a `ModelError` unless they make a table. A `period` of None is the usual one."""
    if period is not None and not (isinstance(period, Real) and 0 < float(period) < _LONGEST_PERIOD):
        raise ModelError(f"The period is {period!r:.40}. Use a length above 0, in the unit of your data.")
    if not (isinstance(periods, Integral) and 1 <= int(periods) <= MAX_PERIODS):
        raise ModelError(f"There are {periods!r:.40} periods. Use a whole number from 1 to {MAX_PERIODS:,}.")
