"""Find the column names, and the first row of data, among the opening rows of a file."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from statistics import median

from siph.errors import DataError
from siph.io.questions import counted, quoted
from siph.io.tables.bands import is_band
from siph.io.tables.cells import MISSING
from siph.io.tables.dates import is_date
from siph.io.tables.durations import is_duration
from siph.io.tables.multiples import is_multiple
from siph.io.tables.numerals import is_number

Row = Sequence[str]

HEAD_ROWS = 200
_TYPICAL_ROWS = 60
COMMENT = r"^(?:#|//|%)"
# Spreadsheet errors begin with # too, but they are cells that could not be computed.
SHEET_ERROR = r"^(?:#[A-Z/0]+[!?]|#N/?[AV]|#{4,})$"
RULE = r"^(?:[-=_+:*| ]{3,}|```\w*)$"
# A value gone wrong, such as "12k", "about 1.5" or "#DIV/0!", which must not pass for a column's name.
_GARBLED = re.compile(rf"^[\W\d]*\d\W*[^\W\d]{{0,2}}[\W\d]*$|(?:^|\s)\d+[.,]\d+$|^[-+]?[Ii]nf$|{SHEET_ERROR}")
_ONE_WORD = re.compile(r"#|[^\W\d][^\s:,]*")
_UNIT = re.compile(
    r"[(\[].*[)\]]|-|(?:in )?(?:days?|months?|years?|weeks?|hours?|[dhs]|min|k?m|kg|[$€£%]|usd|eur|gbp|dkk)"
    r"|0/1|y/n|yes/no|[0-9]+[sdn]",  # the last are the column formats of an RDB file
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Header:
    """`names` is None without a header row. `body` is the index of the first row under it."""

    names: list[str] | None
    body: int
    value_columns: list[int]
    notes: list[str] = field(default_factory=list)


def is_value(cell: str) -> bool:
    """Whether a cell holds data, and not a name."""
    return any(map(str.isdigit, cell[:20])) and (is_number(cell) or is_date(cell))


def is_datum(cell: str) -> bool:
    """Whether a cell is a value, or a band, a duration or "5K", which also occur as names and labels."""
    return is_value(cell) or is_duration(cell) or is_band(cell) or is_multiple(cell)


def is_comment(row: Row) -> bool:
    """Whether a row is a comment."""
    return bool(row and re.match(COMMENT, row[0]) and not re.match(SHEET_ERROR, row[0]))


def filled(row: Row) -> int:
    """The cells of a row that are not empty."""
    return sum(map(bool, row))


def usual_width(rows: Sequence[Row]) -> int:
    """The most common number of cells in a row; of equally common ones, the largest."""
    widths = Counter(len(row) for row in rows)
    return max(widths, key=lambda width: (widths[width], width), default=1)


def find_header(rows: Sequence[Row], header_row: int | None = None) -> Header:
    """Locate the header by what the rows below it look like: it has words where they have values.

    `header_row` counts from 1 and overrides the search; 0 says that there is no header.
    """
    shape = _Shape(rows, is_value)
    if not shape.value_columns or shape.width == 1:
        wider = _Shape(rows, is_datum)
        shape = wider if not shape.value_columns or wider.valued > 1.5 * shape.valued else shape
    if header_row:
        if header_row > len(rows) or not filled(rows[header_row - 1]):
            raise DataError(f"Row {header_row} is empty, so it cannot hold the column names.")
        return Header(list(rows[header_row - 1]), header_row, shape.value_columns)
    if not shape.value_columns:
        raise DataError(
            "The file holds no column of numbers or dates. Put one lifetime or loss on each row."
            if any(map(filled, rows))
            else "The file is empty. Choose one with a lifetime or loss on each row."
        )
    first = shape.first_data_row()
    index = None if header_row == 0 else _best_header(rows[:first], shape)
    if index is None:
        while first and shape.could_be_data(rows[first - 1]):
            first -= 1
        notes = ["The file has no header, so its columns are numbered."] if shape.width > 1 else []
        return Header(None, first, shape.value_columns, skipped_lines(rows[:first]) + notes)
    body, notes = index + 1, skipped_lines(rows[:index])
    if body < first and _holds_units(rows[body]):
        notes.append(f"Row {body + 1} gives units and is skipped.")
        body += 1
    return Header(_uncommented(rows[index], shape.width), body, shape.value_columns, notes)


def column_names(given: Sequence[str]) -> tuple[list[str], list[str]]:
    """Tidy, distinct names, and a note for each one that was repeated."""
    tidy = [" ".join(unicodedata.normalize("NFC", name).split()) for name in given]
    tidy = [name[1:-1] if re.fullmatch("'.+'", name) else name for name in tidy]
    names: list[str] = []
    notes, taken = [], set(tidy)
    for position, name in enumerate(tidy, 1):
        stem = unique = name or f"column {position}"
        copies = 1
        while unique in names or (unique != name and unique in taken):
            copies += 1
            unique = f"{stem} ({copies})"
        if name and unique != name:
            notes.append(f"The name {quoted(name)} is repeated: the later column is called {quoted(unique)}.")
        names.append(unique)
    return names, notes


class _Shape:
    """What a row of data looks like in this file."""

    def __init__(self, rows: Sequence[Row], is_value: Callable[[str], bool]) -> None:
        self.rows = rows
        self.is_value = lru_cache(maxsize=None)(is_value)
        with_values = [row for row in rows if any(map(self.is_value, row))]
        with_values = [row for row in with_values if not is_comment(row)] or with_values
        # Titles with a year in them come first, so the later rows are the safer guide.
        self.typical = typical = with_values[len(with_values) // 3 :][-_TYPICAL_ROWS:]
        self.valued = len(with_values)
        self.width = usual_width(typical)
        self.filled = median(map(filled, typical)) if typical else 0
        self.value_columns = []
        for column in range(self.width):
            cells = [row[column] for row in typical if column < len(row) and row[column] not in MISSING]
            if cells and sum(map(self.is_value, cells)) >= len(cells) / 2:
                self.value_columns.append(column)

    def tally(self, row: Row) -> tuple[int, int]:
        """How many of the value columns hold a value, and how many hold words."""
        cells = [row[i] for i in self.value_columns if i < len(row) and row[i] not in MISSING]
        values = sum(map(self.is_value, cells))
        return values, len(cells) - values

    def is_data(self, row: Row) -> bool:
        values, words = self.tally(row)
        remark = is_comment(row) and not re.match(r"#\w", row[0])
        return values > 0 and not words and filled(row) > self.filled / 2 and not remark

    def could_be_data(self, row: Row) -> bool:
        values, words = self.tally(row)
        spoilt = filled(row) > 0 and all(cell in MISSING or _is_garbled(cell) for cell in row)
        return (spoilt and len(row) == self.width and filled(row) > self.filled / 2) or (
            values > 0 and values >= words and len(row) == self.width and not is_comment(row)
        )

    def first_data_row(self) -> int:
        data = [index for index, row in enumerate(self.rows) if self.is_data(row)]
        if data and _numbers_columns(self.rows[data[0]]):
            data = data[1:]
        if not data:
            return next(index for index, row in enumerate(self.rows) if self.tally(row)[0])
        # A few lines such as "Year, 2024" may stand above the real header.
        for skipped, index in enumerate(data[1:8], 1):
            names = self.rows[index - 1]
            values, words = self.tally(names)
            heads = not values and words == len(self.value_columns) and filled(names) >= self.filled
            set_apart = not filled(self.rows[index - 2]) or any(
                len(self.rows[i]) != self.width for i in data[:1]
            )
            if heads and set_apart and names not in self.rows[: data[0]] and len(data) > 3 * skipped:
                return index
        return data[0]


def _is_garbled(cell: str) -> bool:
    return len(cell) < 40 and _GARBLED.search(cell) is not None


def _numbers_columns(row: Row) -> bool:
    """Whether this is the header pandas writes for unnamed columns: a blank, then 0, 1, 2 and so on."""
    return len(row) > 1 and list(row) == ["", *map(str, range(len(row) - 1))]


def _names_periods(row: Row) -> bool:
    """Whether names are followed by dates, by 1, 2, 3 or by month1, month2, as above a warranty chart."""
    periods = [cell for cell in row if is_value(cell)]
    if len(periods) < 4 or is_value(row[0]):
        return False
    if all(re.fullmatch("[a-zA-Z]+[0-9]+", cell) for cell in periods):
        return len(set(periods)) == len(periods)
    if all(re.fullmatch("[0-9]{1,6}", cell) for cell in periods):
        return all(int(later) == int(earlier) + 1 for earlier, later in pairwise(periods))
    return len(set(periods)) == len(periods) and all(map(is_date, periods))


def _holds_units(row: Row) -> bool:
    cells = [cell for cell in row if cell]
    return any(cell != "-" for cell in cells) and all(_UNIT.fullmatch(cell) for cell in cells)


def _uncommented(row: Row, width: int) -> list[str]:
    if not is_comment(row) or (len(row[0]) == 1 and len(row) <= width):
        return list(row)
    first = row[0].lstrip("#/% ")
    return [first, *row[1:]] if first else list(row[1:])


def _best_header(rows: Sequence[Row], shape: _Shape) -> int | None:
    """Of the rows above the data, the one that names most columns; of equals, the nearest."""
    ranks = {}
    for index, original in enumerate(rows):
        row = _uncommented(original, shape.width)
        if _numbers_columns(row) or (shape.tally(row)[1] and _names_periods(row)):
            return index
        words = sum(
            not (cell in MISSING or shape.is_value(cell) or re.match(RULE, cell) or _is_garbled(cell))
            for cell in row[: shape.width]
        )
        values, misplaced = shape.tally(row)
        adjacent = index + 1 == len(rows) or filled(rows[index + 1]) > 0
        short = len(row) == shape.width - 1 and adjacent
        # A lone cell above several columns is a title, unless it is all that R wrote above its row names.
        lone = (
            filled(row) == 1 and shape.filled > 1 and not (shape.filled == 2 and _above_row_names(row, shape))
        )
        if not words or lone or not (misplaced or short) or values > words:
            continue
        if is_comment(original) and (len(row) != shape.width or not all(map(_ONE_WORD.fullmatch, row))):
            continue
        if (len(row) < shape.width and not adjacent) or " = " in row[0]:
            continue
        ranks[index] = (not values, words - abs(filled(row) - words), not is_comment(original))
    if not ranks:
        return None
    named = [index for index in ranks if not (_holds_units(rows[index]) and index - 1 in ranks)]
    return max(named, key=lambda index: (*ranks[index], index))


def _above_row_names(row: Row, shape: _Shape) -> bool:
    return shape.width - 1 in shape.value_columns and (
        not row[0] or (len(row) == 1 and has_row_names(shape.typical))
    )


def has_row_names(rows: Sequence[Row]) -> bool:
    """Whether the first cells of equally long rows could be the row names of an R data frame."""
    labels = [row[0] for row in rows]
    if len(set(labels)) < len(labels) or not any(row[-1] for row in rows):
        return False
    if all(re.fullmatch("[0-9]{1,12}", label) for label in labels):
        numbers = list(map(int, labels))
        return numbers == sorted(numbers) or len(rows) >= _TYPICAL_ROWS or max(numbers) <= 2 * len(rows)
    return not all(map(is_number, labels))


def skipped_lines(rows: Sequence[Row]) -> list[str]:
    """The note on the lines above the table."""
    texts = [" ".join(filter(None, row)) for row in rows if filled(row)]
    texts = [text for text in texts if not re.match(RULE, text)]
    if not texts:
        return []
    return [f"Skipped {counted(len(texts), 'line')} above the table, beginning {quoted(texts[0], 40)}."]
