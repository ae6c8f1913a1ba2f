"""Durations such as 1:33, 55:07:00 and "2 days, 7:07:00", read as hours."""

import datetime
import re
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from siph.arrays import Array
from siph.io.tables.cells import Cells, as_cells, is_missing, matches, spread_sample

_DURATION = (
    r"^(?:(?P<days>-?[0-9]{1,9}) days?,? \+?)?(?P<hours>[0-9]{1,9}):(?P<minutes>[0-5][0-9])"
    r"(?::(?P<seconds>[0-5][0-9](?:[.,][0-9]{1,12})?))?$"
)
_HOURS = {"days": 24, "hours": 1, "minutes": 1 / 60, "seconds": 1 / 3600}


def is_duration(cell: str) -> bool:
    """Whether one cell has the form of a duration, which a time of day has too."""
    return re.match(_DURATION, cell) is not None


def holds_durations(cells: Cells) -> bool:
    """Whether most of the column has that form."""
    sample = spread_sample(cells)
    return matches(sample, _DURATION).sum() > (~is_missing(sample)).sum() / 2


def spell_durations(microseconds: Iterable[int | None]) -> Cells:
    """Cells that `read_hours` reads, blank for None."""
    return as_cells(
        ["" if span is None else str(datetime.timedelta(microseconds=span)) for span in microseconds]
    )


def read_hours(cells: Cells) -> Array:
    """The hours in each cell; NaN where it is no duration."""
    found = pc.extract_regex(pc.replace_substring_regex(cells, "([0-9]),([0-9])", r"\1.\2"), _DURATION)
    hours = np.zeros(len(cells))
    for part, size in _HOURS.items():
        texts = pc.struct_field(found, part)
        hours += size * pc.if_else(pc.equal(texts, ""), "0", texts).cast(pa.float64()).to_numpy(
            zero_copy_only=False
        )
    return hours
