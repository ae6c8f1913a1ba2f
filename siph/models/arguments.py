"""Checks of the arguments that the models' methods share."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array, Seed, as_floats
from siph.data.factors import Factor
from siph.data.lifetimes import Lifetimes
from siph.errors import DataError, ModelError
from siph.models.levels import with_indicators

# Stands among a model's covariates for a row's position among the people of a mortality table.
PERSON = "(person)"


def probabilities(values: ArrayLike, missing_allowed: bool = False) -> Array:
    """`values` as floats from 0 to 1, or an error."""
    array = as_floats(values, "A probability", ModelError)
    if not (valid := ((array >= 0) & (array <= 1)) | (missing_allowed & np.isnan(array))).all():
        raise ModelError(
            f"A probability is {array[~valid].flat[0]:g}. Use values from 0 to 1 (0.99 for 99%)."
        )
    return array


def amounts(values: ArrayLike, name: str) -> Array:
    """`values` as floats of 0 or more, or an error."""
    array = as_floats(values, name, ModelError)
    if not (array >= 0).all():
        raise ModelError(
            f"{name} is {array[~(array >= 0)].flat[0]:g}. Use 0 or more; inf stands for no limit."
        )
    return array


def sample_shape(size: Any) -> tuple[int, ...]:
    """The shape that SciPy's `size` stands for."""
    shape = () if size is None else tuple(size) if np.iterable(size) else (size,)
    if not all(isinstance(length, Integral) and int(length) >= 0 for length in shape):
        raise ModelError(f"size is {size!r}. Use a whole number of 0 or more, or a tuple of them.")
    return shape


def generator(seed: Seed) -> np.random.Generator:
    """A generator from a seed. Without one it is seeded from NumPy's global state, as SciPy's draws are."""
    if seed is None or isinstance(seed, np.random.RandomState):
        return np.random.default_rng((seed or np.random).randint(2**31, size=4))
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ModelError(f"The seed is {seed!r}. Use a whole number of 0 or more.") from None


def covariate_matrix(covariates: Any, names: tuple[str, ...], factors: Sequence[Factor] = ()) -> Array:
    """Values by name (a mapping, Series or DataFrame) or by position, as shape (..., k)."""
    covariates = with_indicators(covariates, names, factors)
    labels = {str(key): key for key in covariates.keys()} if hasattr(covariates, "keys") else None  # noqa: SIM118
    one_column = len(names) == 1 and np.ndim(covariates) == 1 and set(labels or ()) != set(names)
    if one_column:
        values = as_floats(covariates, "covariates", ModelError)[:, None]
        values = values[0] if len(values) == 1 else values
    elif labels is not None:
        if set(labels) != set(names):
            raise ModelError(f"The covariates given are {list(labels)}, but the model has {list(names)}.")
        columns = [as_floats(covariates[labels[name]], name, ModelError) for name in names]
        values = np.stack(np.broadcast_arrays(*columns), axis=-1) if names else np.empty(0)
    else:
        values = np.atleast_1d(as_floats(covariates, "covariates", ModelError))
        if values.shape[-1] != len(names):
            raise ModelError(
                f"{values.shape[-1]} covariate values are given, but the model has {list(names)}."
            )
    if not np.isfinite(values).all():
        raise ModelError("A covariate is missing or infinite. Give a finite number for each.")
    return values


def covariates_for(names: tuple[str, ...], data: Lifetimes) -> Array | None:
    """The columns of `data.covariates` with these names, or None if there are no names."""
    if PERSON in names and data.person is not None:
        others = covariates_for(tuple(name for name in names if name != PERSON), data)
        others = np.empty((len(data), 0)) if others is None else others
        return np.insert(others, names.index(PERSON), data.person, axis=1)
    if missing := [name for name in names if name not in data.covariate_names]:
        raise DataError(f"The model uses the covariate {missing[0]!r}, which these data lack. Add it.")
    return data.covariates[:, [data.covariate_names.index(name) for name in names]] if names else None
