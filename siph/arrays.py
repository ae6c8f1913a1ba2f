"""Array types and conversions shared by the whole library."""

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from siph.errors import SiphError

Array = NDArray[np.floating[Any]]
Reals = Array | float
Mask = NDArray[np.bool_]
Indices = NDArray[np.signedinteger[Any]]
# Values or levels by name, as a mapping or a DataFrame; or values by position.
Covariates = Mapping[str, ArrayLike] | ArrayLike | None
Seed = int | np.random.Generator | np.random.RandomState | None
Element = TypeVar("Element", bound=np.generic)


def as_floats(values: Any, name: str, error: type[SiphError]) -> Array:
    """Return a float copy of `values`, or raise `error` saying that `name` must hold numbers."""
    try:
        kind = np.asarray(values).dtype.kind
        if kind in "mMc":
            raise TypeError("dates, durations and complex numbers are not converted")
        if hasattr(values, "to_numpy"):
            values = values.to_numpy(dtype=float, na_value=np.nan)
        return np.array(np.ma.filled(values.astype(float), np.nan) if np.ma.isMA(values) else values, float)
    except (TypeError, ValueError, OverflowError) as cause:
        raise error(f"{name} must hold numbers only ({cause}). Convert it to numbers first.") from None


def frozen(values: NDArray[Element]) -> NDArray[Element]:
    """Mark an array read-only and return it."""
    values.setflags(write=False)
    return values
