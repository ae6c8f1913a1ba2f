"""Covariates given by their levels, such as {"arm": "Obs"}, turned into the indicators of a model."""

import difflib
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from siph.data.factors import Factor
from siph.errors import ModelError
from siph.saved import Json


def with_indicators(covariates: Any, names: tuple[str, ...], factors: Sequence[Factor]) -> Any:
    """`covariates` with each factor replaced by its indicators; unchanged if it names no factor."""
    if not hasattr(covariates, "keys"):
        return covariates
    values: dict[Any, Any] = {}
    known, changed = {factor.name: factor for factor in factors}, False
    for key in covariates.keys():  # noqa: SIM118
        factor = None if str(key) in names else known.get(str(key)) or _from_names(str(key), names)
        values |= {key: covariates[key]} if factor is None else _indicators(factor, covariates[key])
        changed |= factor is not None
    return values if changed else covariates


def _from_names(name: str, names: tuple[str, ...]) -> Factor | None:
    """The factor of a model that was saved without its levels. Its baseline is unknown."""
    columns = tuple(column for column in names if column.startswith(f"{name}="))
    return (
        Factor(name, "", tuple(column[len(name) + 1 :] for column in columns), columns) if columns else None
    )


def _indicators(factor: Factor, given: Any) -> Json:
    distinct, position = np.unique(np.asarray(given).astype(str), return_inverse=True)
    codes = np.array([_code(factor, level) for level in distinct.tolist()])[position].reshape(np.shape(given))
    return {column: codes == code for code, column in enumerate(factor.columns, start=1)}


def _code(factor: Factor, level: str) -> int:
    levels = [factor.baseline, *factor.levels]
    keys, key = [_key(each) for each in levels], _key(level)
    if key and key in keys:
        return keys.index(key)
    mistyped = not key.isdigit() and difflib.get_close_matches(key, keys, cutoff=0.9)
    if factor.baseline or mistyped or key in ("", "nan", "<na>"):
        choices = ", ".join(repr(each) if each else "its baseline" for each in levels)
        raise ModelError(f"{factor.name!r} has no level {level!r:.60}. Choose from {choices}.")
    warnings.warn(
        f"The model does not record the baseline of {factor.name!r}, so {level!r:.60} is taken to be it. "
        f"The other levels are {', '.join(map(repr, factor.levels))}.",
        stacklevel=2,
    )
    return 0


def _key(level: str) -> str:
    text = " ".join(level.split()).casefold()
    return text.removesuffix(".0") if text.removesuffix(".0").isdigit() else text
