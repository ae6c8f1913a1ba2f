"""Numbers whose thousands separators, written without quotes, cut them into several cells of a CSV file."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from siph.io.questions import AmbiguityError, quoted
from siph.io.tables.header import Row, has_row_names

_NUMBER = r" ?-?(?:[$€£]|\xe2\x82\xac|\xc2\xa3)?[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]+)? ?"
_CELL = r'(?:"[^"\n]*"|[^,"\n]*)'
_WIDEST = 100  # columns; in a wider table several would fit


class Mended(NamedTuple):
    """The rows with quotes around those numbers, and the note that says so."""

    text: bytes
    note: str


def with_quoted_numbers(text: bytes, names: Row, rows: Sequence[Row], unquoted: bool | None) -> Mended | None:
    """Mend the rows in `text`, which begin with `rows`, if one column explains all that are too long.

    `unquoted` is the user's word on whether there are such numbers.
    """
    width = len(names)
    long = [row for row in rows if any(row[width:])]
    if unquoted is False or width > _WIDEST or len(long) < (1 if unquoted else 2):
        return None

    def joined(row: Row, column: int) -> str:
        return ",".join(row[column : column + len(row) - width + 1])

    fitting = [i for i in range(width) if all(re.fullmatch(_NUMBER, joined(row, i)) for row in long)]
    if len(fitting) != 1:
        return None
    column = fitting[0]
    name, example = quoted(names[column]), quoted(joined(long[0], column))
    even = all(len(row) == width + 1 for row in rows)
    if unquoted is None and even and has_row_names(rows) and not has_cut_numbers(rows):
        if text.lstrip().startswith(b'"'):
            return None  # R quotes its row names
        raise AmbiguityError(
            f"Each row has one cell more than the header. The comma in {example} could separate thousands.",
            "unquoted",
            {True: f"{example} is one number in {name}", False: "The first column holds row names"},
        )
    line = f"(?m)^((?:{_CELL},){{{column}}})({_NUMBER})((?:,{_CELL}){{{width - column - 1}}})$"
    note = f"In {name}, commas without quotes separate thousands: {example} is one number."
    return Mended(re.sub(line.encode(), rb'\1"\2"\3', text), note)


def has_cut_numbers(rows: Sequence[Row]) -> bool:
    """Whether a cell such as 058.20 follows a short number, as only the rest of that number would."""
    return any(
        re.fullmatch("[$€£]?[1-9][0-9]{0,2}", first) and re.fullmatch(r"0[0-9]{2}(?:\.[0-9]+)?", second)
        for row in rows
        for first, second in pairwise(row[1:])
    )
