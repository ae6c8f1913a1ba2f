"""Read a column whose cells may be bands or durations as well as numbers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from siph.arrays import Array, Mask
from siph.io.questions import counted, quoted
from siph.io.tables.bands import split_band
from siph.io.tables.cells import Cells, as_cells, distinct, is_missing, matches
from siph.io.tables.durations import read_hours
from siph.io.tables.header import SHEET_ERROR
from siph.io.tables.multiples import split_multiples
from siph.io.tables.numerals import Numbers

_MOST_BANDS = 100_000


def as_hours(cells: Cells, name: str) -> Numbers:
    """A column of durations."""
    hours, unmarked = read_hours(cells), np.zeros(len(cells), bool)
    row = int(np.argmax(hours > 0))
    note = f"{quoted(name)} holds durations, read in hours: {quoted(cells[row].as_py())} is {hours[row]:.6g}."
    return Numbers(hours, is_missing(cells), unmarked, unmarked, [note])


def with_multiples(cells: Cells, name: str, read: Callable[[Cells, str | None], Numbers]) -> Numbers | None:
    """The column with amounts such as 7.47K written out; None if it has none."""
    if (split := split_multiples(cells)) is None:
        return None
    numbers, factors = read(split[0], None), split[1]
    # Rounding undoes the error of the product, so that 1.1K equals a limit of 1100.
    values = np.where(factors > 1, np.round(numbers.values * factors, 6), numbers.values)
    row = int(np.argmax((factors > 1) & (values > 0)))
    note = f"In {quoted(name)}, {quoted(cells[row].as_py())} is read as {values[row]:,.12g}."
    return replace(numbers, values=values, notes=[*numbers.notes, note])


def wordy(cells: Cells) -> Mask:
    """The cells, such as * or "open", that hold a mark and no number."""
    return ~(matches(cells, rf"\pN|{SHEET_ERROR}|^\+?(?:inf|infinity|∞)$") | is_missing(cells))


def with_bands(cells: Cells, name: str, read: Callable[[Cells, str | None], Numbers]) -> Numbers | None:
    """The column with each band as its lower bound and its `top`; None if it has no band."""
    labels, codes = distinct(cells)
    if len(labels) > _MOST_BANDS:
        return None
    texts = labels.to_pylist()
    bands = [split_band(text) for text in texts]
    suffixes = {bound.suffix for band in bands if band for bound in band}
    # On its own an m may stand for months or metres.
    if not any(bands) or (suffixes - {""} == {"m"} and not matches(labels, "[$€£¥]").any()):
        return None
    banded = np.array([band is not None for band in bands])
    sides = [
        [band[side].text if band else (text, "")[side] for text, band in zip(texts, bands, strict=True)]
        for side in (0, 1)
    ]
    bounds = pa.concat_arrays([as_cells(side) for side in sides])  # together, to share a decimal mark
    factors = np.array([[band[side].factor if band else 1.0 for band in bands] for side in (0, 1)])
    # In 500-1,000 the order of the bounds settles what the comma is.
    readings = {mark: read(bounds, mark).values.reshape(2, -1) * factors for mark in ("point", "comma")}
    rising = [mark for mark, (low, high) in readings.items() if not np.any(low > high)]
    both = read(bounds, rising[0] if len(rising) == 1 else None)
    lower, top = both.values.reshape(2, -1) * factors
    no_lower, no_top = both.missing.reshape(2, -1)
    lower[banded & no_lower], top[banded & no_top] = 0, np.inf
    lower[banded & ~(top >= lower)] = np.nan
    rows = counted(banded[codes].sum(), "row")
    notes = [f"{quoted(name)} holds bands or marks in {rows}: {_example(texts, lower, top)}."]
    if _close_gaps(lower, top, banded & ~np.isnan(lower)):
        notes.append(f"The bands in {quoted(name)} are rounded, so each is taken to reach the next.")
    plain = replace(both, values=lower[codes], missing=(no_lower & ~banded)[codes], notes=both.notes + notes)
    above = both.above[: len(texts)] | (banded & np.isinf(top))
    return replace(
        plain, above=above[codes], below=both.below[codes], top=np.where(np.isinf(top), np.nan, top)[codes]
    )


def as_blanks(cells: Cells, marks: Mask) -> Cells:
    """The cells with the `marks` emptied."""
    return pc.if_else(marks, "", cells)


def _example(texts: list[str], lower: Array, top: Array) -> str:
    row = int(np.argmax(~np.isnan(lower + top)))
    meaning = f"more than {lower[row]:,.12g}"
    if np.isfinite(top[row]):
        meaning += f" and at most {top[row]:,.12g}"
    return f"{quoted(texts[row])} is read as {meaning}"


def _close_gaps(lower: Array, top: Array, banded: Mask) -> bool:
    """Join bands such as 0-499 and 500-999, in place, at whichever of the two bounds is the rounder."""
    rows = np.flatnonzero(banded)[np.argsort(lower[banded])]
    ends, starts = top[rows[:-1]], lower[rows[1:]]
    apart = starts != ends  # "under 500" and "over 999" may meet their neighbours already
    if len(rows) < 3 or not apart[1:-1].all() or not apart.any():
        return False
    if not any(np.allclose((starts - ends)[apart], step, rtol=1e-6) for step in (1, 0.1, 0.01)):
        return False
    rounder = max((ends, starts), key=lambda bounds: sum(np.sum(bounds % size == 0) for size in (1, 5, 10)))
    top[rows[:-1]] = lower[rows[1:]] = rounder
    return True
