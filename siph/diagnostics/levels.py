"""Splitting data by the levels of a covariate."""

from collections.abc import Sequence

import numpy as np

from siph.arrays import Array, Mask
from siph.data.lifetimes import Lifetimes
from siph.diagnostics.covariates import factors
from siph.errors import DataError, ModelError
from siph.models.grouped import Levels

MAX_LEVELS = 50
# A covariate of which less than this share is not explained by those before it has no effect of its own.
_UNEXPLAINED = 1e-8


def levels_of(data: Lifetimes, name: object) -> Levels:
    """The levels of the covariate `name`, or an error that says why it cannot split the data."""
    if data.dimension > 1:
        raise ModelError(
            "Joint lifetimes cannot have a curve for each group. Fit each group's rows on their own."
        )
    if not isinstance(name, str) or name not in factors(data):
        known = ", ".join(factors(data)) or "none"
        raise ModelError(
            f"There is no covariate {name!r:.60} to separate by. The data have: {known:.300}. "
            "Add it as a covariate."
        )
    if (count := level_count(data, name)) > MAX_LEVELS:
        raise ModelError(
            f"{name} has {count:,} different values, and at most {MAX_LEVELS} can have their own curves. "
            "Put them in bands first."
        )
    if count < 2:
        raise DataError(
            f"The covariate {name} is constant, so there are no groups to separate. Leave it out."
        )
    is_factor = any(factor.name == name for factor in data.factors)
    values = () if is_factor else tuple(_values(data, name).tolist())
    return Levels(name, data.covariate_names, tuple(data.factors), values)


def level_count(data: Lifetimes, name: str) -> int:
    """How many levels, or different values, a covariate has."""
    if own := next((factor for factor in data.factors if factor.name == name), None):
        return 1 + len(own.levels)
    return len(_values(data, name))


def members_of(data: Lifetimes, labels: Sequence[str]) -> dict[str, Mask]:
    """The rows of the levels with these labels, such as "arm = Obs"."""
    found: dict[str, Mask] = {}
    for name in factors(data):
        if labels[0].startswith(f"{name} = ") and 1 < level_count(data, name) <= MAX_LEVELS:
            found |= levels_of(data, name).members(data)
    return {label: found[label] for label in labels if label in found and found[label].any()}


def rows_by_level(data: Lifetimes, levels: Levels) -> dict[str, Lifetimes]:
    """Each level's rows, with those of the other covariates that vary freely among them."""
    found = {}
    for label, rows in levels.members(data).items():
        if not data.weights[rows].any():
            raise DataError(f"The group {label} has no rows. Leave that level out.")
        own = data.subset(rows)
        free = _free_columns(own.covariates[own.weights > 0])
        names = [data.covariate_names[index] for index in free]
        found[label] = own.replace(
            covariates=own.covariates[:, free], covariate_names=names, notes=(), n_below=0
        )
    return found


def _values(data: Lifetimes, name: str) -> Array:
    return np.unique(data.covariates[data.weights > 0, data.covariate_names.index(name)])


def _free_columns(covariates: Array) -> list[int]:
    """Those that are neither constant nor a linear function of the ones before."""
    basis, free = np.empty((len(covariates), 0)), []
    for index, column in enumerate(covariates.T):
        if np.ptp(column) <= 1e-14 * np.abs(column).max():
            continue
        centred = (column - column.mean()) / np.linalg.norm(column - column.mean())
        rest = centred - basis @ (basis.T @ centred)
        if rest @ rest > _UNEXPLAINED:
            basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
            free.append(index)
    return free
