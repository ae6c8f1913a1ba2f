"""Tell a whole table, given where lifetimes are expected, from joint lifetimes."""

import re
from typing import Any

import numpy as np

from siph.errors import DataError

_OTHER_ROLES = re.compile(
    r"status|event|censored|cens|censor|cnsr|delta|dead|died|failed|counts?|freq|frequency|qty|quantity|weights|"
    r"entry|upper|deductible|limit|cutoff|cluster|id",
    re.IGNORECASE,
)
_ENOUGH_ROWS = 12  # fewer true lifetimes may all be 1 or 2 by chance


def refuse_table(time: Any) -> None:
    """Raise a `DataError` if one of several columns is plainly no lifetime."""
    shape: Any = getattr(time, "shape", ())
    if len(shape) != 2 or shape[1] < 2:
        return
    framed = hasattr(time, "iloc")
    for index, name in enumerate(time.columns if framed else range(1, shape[1] + 1)):
        values = np.asarray(time.iloc[:, index] if framed else np.asarray(time)[:, index])
        numeric = values.dtype.kind in "fiub"
        codes = (
            numeric
            and len(values) >= _ENOUGH_ROWS
            and np.ptp(values * 1.0) == 1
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
