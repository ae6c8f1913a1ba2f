"""Refusing data that cannot determine a model, each with its own cause and remedy."""

import numpy as np
from numpy.typing import ArrayLike

from siph.data.lifetimes import Lifetimes
from siph.errors import DataError
from siph.fitting.spec import AnySpec, LawSpec

MAX_COVARIATES = 200


def as_lifetimes(data: Lifetimes | ArrayLike) -> Lifetimes:
    """`data` as it is, or as exactly observed values."""
    return data if isinstance(data, Lifetimes) else Lifetimes(data)


def check_data(data: Lifetimes) -> None:
    """Raise a `DataError` if `data`, without rows of weight 0, cannot determine any model."""
    for index in range(data.dimension):
        margin = data.marginal(index)
        _check_spread(margin, f" of {margin.names[0]}" if data.dimension > 1 else "")
    _check_covariates(data)


def check_events(data: Lifetimes, spec: AnySpec) -> None:
    """Raise a `DataError` if `data` have too few events for this model."""
    if isinstance(spec, LawSpec) and spec.is_multiplied and data.people is None:
        raise DataError("A multiplier is a factor on a mortality table, and these data have none. Give one.")
    informative = ~data.right_censored
    events = float(np.sum(np.maximum(data.weights @ informative, informative.sum(axis=0))))
    if events < (needed := spec.n_params(len(data.covariate_names))):
        raise DataError(
            f"There are fewer events ({events:g}) than parameters ({needed}), so the fit would be arbitrary. "
            "Choose fewer phases or covariates, or a simpler family."
        )


def _check_spread(data: Lifetimes, which: str) -> None:
    if data.right_censored.all():
        raise DataError(
            f"There are no events: every value{which} is right-censored, so nothing says when they happen. "
            "Check the status column, and which of its values mean an event."
        )
    if data.left_censored.all():
        raise DataError(
            f"Every value{which} is left-censored, so nothing says how large they are. "
            "Check which columns hold the lower and the upper bound."
        )
    bounds = np.concatenate([data.time[data.time > 0], data.upper[~data.right_censored]])
    if np.ptp(bounds) <= 1e-12 * bounds.max():
        raise DataError(
            f"All values{which} are equal ({bounds[0]:g}), so there is no spread to fit. "
            "Check that the right column holds the lifetimes."
        )
    if np.ptp(data.time) == 0 and np.ptp(np.minimum(data.upper, 1e308)) == 0:
        raise DataError(
            f"All values{which} lie in one interval, so there is no spread to fit. Check the columns."
        )
    if (data.time == data.entry).all() and (data.event | data.right_censored).all():
        raise DataError("Every row ends at its own entry time. Check which column holds the entry times.")


def _check_covariates(data: Lifetimes) -> None:
    names, values = data.covariate_names, data.covariates
    if len(names) > MAX_COVARIATES:
        raise DataError(f"There are {len(names)} covariates. Use at most {MAX_COVARIATES}.")
    for name, column in zip(names, values.T, strict=True):
        if np.ptp(column) <= 1e-14 * np.abs(column).max():
            raise DataError(
                f"The covariate {name} is constant ({column[0]:g}), so it has no effect to estimate. "
                "Leave it out."
            )
    if len(names) < 2:
        return
    correlation = np.corrcoef(values / np.abs(values).max(axis=0), rowvar=False)
    for last in range(1, len(names)):
        slopes = np.linalg.solve(correlation[:last, :last], correlation[:last, last])
        if 1 - correlation[last, :last] @ slopes < 1e-10:
            others = ", ".join(name for name, slope in zip(names, slopes, strict=False) if abs(slope) > 1e-5)
            raise DataError(
                f"The covariate {names[last]} is collinear with {others}: one is a linear function of the "
                "rest, so their effects cannot be told apart. Leave one out."
            )
