"""From a file to Lifetimes."""

import io
from pathlib import Path
from typing import Any

from siph.data.choices import Choices
from siph.data.lifetimes import Lifetimes
from siph.errors import DataError


def read_lifetimes(source: Any, **keywords: Any) -> Lifetimes:
    """Read a plain CSV file."""
    import pandas as pd

    choices = Choices.from_keywords(keywords)
    try:
        frame = pd.read_csv(io.BytesIO(source if isinstance(source, bytes) else Path(source).read_bytes()))
        frame = frame.dropna(subset=[name for role, name in choices.roles() if role != "upper"])
    except (ValueError, KeyError) as cause:
        raise DataError(f"The file cannot be read: {cause}") from None
    time = frame[list(choices.time or frame.columns[:1])]
    event = pd.DataFrame(index=frame.index)
    for index, name in enumerate(choices.event):
        event[index] = 1 if name is None else frame[name] == frame[name].max()
    covariates = frame[list(choices.covariates)]
    data = Lifetimes(
        time,
        event if choices.event else None,
        *(frame[name] if name else None for name in (choices.upper, choices.entry, choices.weights)),
        pd.get_dummies(covariates, prefix_sep="=", drop_first=True) if choices.covariates else None,
    )
    return data if choices.excess_over is None else data.excess_over(choices.excess_over)
