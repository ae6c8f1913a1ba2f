"""Objects other than plain arrays that are given where lifetimes are expected."""

import re
from typing import Any

import numpy as np

from siph.arrays import Array
from siph.errors import DataError

_OTHER_ROLES = re.compile(
    r"status|event|censored|cens|censor|cnsr|delta|dead|died|failed|counts?|freq|frequency|qty|quantity|weights|"
    r"entry|upper|deductible|limit|cutoff|cluster|id",
    re.IGNORECASE,
)
_ENOUGH_ROWS = 12  # fewer true lifetimes may all be 1 or 2 by chance


def censored_bounds(values: Any) -> tuple[Array, Array] | None:
    """The lower and upper bounds in SciPy's `CensoredData`, or None for anything else."""
    if type(values).__name__ != "CensoredData":
        return None
    # SciPy has no public way to get the values back.
    exact, left, right, between = values._uncensored, values._left, values._right, values._interval
    lower = np.concatenate([exact, np.zeros(len(left)), right, between[:, 0]])
    upper = np.concatenate([exact, left, np.full(len(right), np.inf), between[:, 1]])
    return lower, upper


def is_structured(values: Any) -> bool:
    """Whether it is a NumPy array with named fields, which is a table."""
    return isinstance(values, np.ndarray) and values.dtype.names is not None


def refuse_table(time: Any) -> None:
    """Raise a `DataError` if one of several columns is plainly no lifetime."""
    if is_structured(time):
        raise DataError("An array with named fields is a table. Read it with siph.read_lifetimes(array).")
    shape: tuple[int, ...] = getattr(time, "shape", ())
    if len(shape) != 2 or shape[1] < 2:
        return
    framed = hasattr(time, "iloc")
    for index, name in enumerate(time.columns if framed else range(1, shape[1] + 1)):
        values = np.asarray(time.iloc[:, index] if framed else np.asarray(time)[:, index])
        numeric = values.dtype.kind in "fiub"
        codes = (
            numeric
            and len(values) >= _ENOUGH_ROWS
            and np.ptp(values.astype(float)) == 1
            and np.isin(values, (0, 1, 2)).all()
        )
        words = (
            framed and len(values) > 0 and isinstance(values[0], str) and not any(map(str.isdigit, values[0]))
        )
        if codes or words or _OTHER_ROLES.fullmatch(str(name)):
            raise DataError(
                f"The column {name!r:.40} does not look like a lifetime, but each column given here is "
                "fitted as one. To give them roles, use siph.read_lifetimes(frame) or "
                "siph.Lifetimes(time, event). For joint lifetimes, use siph.Lifetimes(values, names=[...])."
            )
