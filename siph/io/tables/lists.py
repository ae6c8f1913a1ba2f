"""Numbers that form one list however they are laid out, as when pasted from a book or a console."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from siph.errors import DataError
from siph.io.limits import check_shape
from siph.io.questions import counted
from siph.io.tables.cells import MISSING, PADDING, as_cells
from siph.io.tables.header import Row, filled, is_value, skipped_lines
from siph.io.tables.numerals import is_number
from siph.io.tables.table import Table

_R_POSITIONS = re.compile(rb"^ *\[[0-9]+\] ", re.MULTILINE)
_SPACED_COMMA = re.compile(r",(?:\s|$)")
_BRACKETS = re.compile(rb"\s*(?:[\w.]+ *(?:<-|=) *)?(?:c\(|(?:np\.)?array\(\[|\[)([^()\[\]]*)[)\]]+\s*")


def without_list_syntax(text: bytes) -> bytes | None:
    """The bare numbers of `c(1, 2)`, `[1, 2]` or R's `[1] 1 2`; None for any other text."""
    if _R_POSITIONS.match(text[:200].lstrip(b"\n")):
        return _R_POSITIONS.sub(b"", text)
    found = _BRACKETS.fullmatch(text)
    return found[1] if found else None


def is_list(rows: Sequence[Row]) -> bool:
    """Whether the opening rows are numbers on one line, or wrapped over lines of uneven length."""
    start = _first_values(rows)
    lines = [row for row in rows[start:] if filled(row)]
    cells = [cell for row in lines for cell in row if cell not in MISSING][:500]
    if len(cells) < 2 or sum(map(is_number, cells)) < 0.7 * len(cells):
        return False
    widths = [len(row) - (row[-1] == "") for row in lines]
    if any(len(row) >= widths[0] - 1 for row in rows[:start] if filled(row)):
        return False  # a header
    if len(lines) == 1:
        return True
    columns = [{row[i] for row in lines if i < len(row)} for i in range(widths[0])]
    tabular = any(column <= {"0", "1", "2"} or not any(map(is_number, column)) for column in columns)
    has_gaps = any(not all(row[:-1]) for row in lines)
    # One short row in a long file is a fault in a table, not a wrapped list.
    uneven = widths[-1] < widths[0] or len(set(widths)) > 2
    runs_on = min(widths[:-1]) >= (2 if all(not row[-1] for row in lines[:-1]) else 4)
    return runs_on and uneven and not tabular and not has_gaps


def read_list(
    text: bytes, sign: str, opening_rows: Sequence[Row], separator: str, notes: Sequence[str]
) -> Table:
    """Read every number of a text into one column."""
    check_shape(text.count(sign.encode()) + text.count(b"\n"), 1)
    start = _first_values(opening_rows)
    lines = text.decode().split("\n")[start:]
    between = (
        _SPACED_COMMA
        if sign == "," and _has_inner_commas(" ".join(lines[:20]))
        else re.compile(re.escape(sign))
    )
    found = [
        (row, cell)
        for row, line in enumerate(lines, start + 1)
        for padded in between.split(line)
        if (cell := padded.strip(PADDING + '"'))
    ]
    if not found:
        raise DataError("The file holds no numbers. Choose one with a lifetime or loss on each row.")
    rows, cells = zip(*found, strict=True)
    notes = [
        *notes,
        *skipped_lines(opening_rows[:start]),
        f"Read as one list of {counted(len(cells), 'value')}.",
    ]
    return Table(
        {"value": as_cells(cells)}, np.array(rows), np.zeros(len(rows), bool), False, separator, notes
    )


def _has_inner_commas(text: str) -> bool:
    """Whether text such as `1,200, 3,400` has commas within its numbers as well as between them."""
    items = [item.strip() for item in _SPACED_COMMA.split(text, 200)[:200] if item.strip()]
    inner = [item for item in items if "," in item]
    grouped = all(re.search(",[0-9]{3}(?![0-9])", item) for item in inner)
    return bool(inner) and all(map(is_number, items)) and (grouped or len(inner) > len(items) / 2)


def _first_values(rows: Sequence[Row]) -> int:
    """The first row that is mostly values, and so no title."""
    return next((i for i, row in enumerate(rows) if sum(map(is_value, row[:50])) > filled(row[:50]) / 2), 0)
