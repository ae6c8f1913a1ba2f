"""A sample from a model, in the form that a study would record it."""

import numpy as np
import pandas as pd

from siph.arrays import Array, Mask
from siph.data.lifetimes import Lifetimes
from siph.errors import ModelError
from siph.models.joint import JointModel
from siph.models.univariate import Model


def recorded_sample(model: Model, size: int, seed: int) -> pd.DataFrame:
    """Columns `y` and `event`. Values that are cured, or overflow, are censored at the largest other."""
    values, seen = _censored(model.rvs(size, random_state=seed))
    return pd.DataFrame({"y": values, "event": seen.astype(int)})


def recorded_pairs(model: JointModel, size: int, seed: int) -> Lifetimes:
    """`size` joint lifetimes, censored as in `recorded_sample`."""
    return Lifetimes(*_censored(model.rvs(size, random_state=seed)))


def _censored(values: Array) -> tuple[Array, Mask]:
    seen = np.isfinite(values)
    if not seen.any():
        raise ModelError(f"All {len(values):,} values are infinite. Draw more, or choose a lighter tail.")
    return np.minimum(values, values[seen].max()), seen
