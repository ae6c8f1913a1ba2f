"""Read one sheet of an Excel workbook as a table."""

from __future__ import annotations

import datetime
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.limits import MAX_SHEET_CELLS, check_shape
from siph.io.questions import AmbiguityError, listing, quoted
from siph.io.tables.archives import checked_archive
from siph.io.tables.cells import PADDING, Cells, as_cells
from siph.io.tables.delimited import read_text
from siph.io.tables.header import HEAD_ROWS, find_header, is_datum, is_value
from siph.io.tables.numerals import decimal_mark, reads_either_way
from siph.io.tables.table import Table, tidy_table

CellValue = int | float | str | bool | datetime.time | datetime.date | datetime.timedelta

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    """Whether the bytes begin as a workbook does."""
    return content.startswith((_ZIP, _OLD_EXCEL))


def sheet_names(content: bytes) -> list[str]:
    """The workbook's sheets; none for a text file or one that cannot be opened."""
    if not is_workbook(content):
        return []
    try:
        with _opened(content) as (book, _):
            return [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    except DataError:
        return []


def read_workbook(content: bytes, choices: Choices) -> Table:
    """Cut one sheet of a workbook into a table."""
    with _opened(content) as (book, notes):
        sheet = _chosen_sheet(book, choices.sheet)
        if sheet.end is None:
            raise DataError(f"The sheet {quoted(sheet.name)} is empty. Choose another.")
        check_shape(sheet.end[0] + 1, sheet.end[1] + 1, MAX_SHEET_CELLS)
        notes += [f"The sheet {quoted(sheet.name)} is read."] if len(book.sheet_names) > 1 else []
        rows = sheet.to_python(skip_empty_area=False)
    if sheet.width == 1 and all(isinstance(row[-1], str) for row in rows):
        # Text in one column is often a whole CSV file that the spreadsheet did not split.
        text = "\n".join(str(row[-1]) for row in rows)
        return replace(read_text(text.encode(), choices.replace(encoding=None)), sheet=sheet.name)
    columns = [_as_text(values) for values in zip(*rows, strict=True)]
    head = zip(*(cells[:HEAD_ROWS].to_pylist() for cells in columns), strict=True)
    header = find_header([[cell.strip(PADDING) for cell in row] for row in head], choices.header_row)
    table = tidy_table(header, [cells[header.body :] for cells in columns], header.body + 1, notes=notes)
    return replace(table, sheet=sheet.name)


@contextmanager
def _opened(content: bytes) -> Iterator[tuple[CalamineWorkbook, list[str]]]:
    try:
        content, notes = checked_archive(content) if content.startswith(_ZIP) else (content, [])
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            yield book, notes
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise DataError("The workbook has a password. Save a copy without one.") from None
    # The parser is written in Rust, and its panics are not of type Exception.
    except BaseException:
        raise DataError("The file is damaged or is not a workbook. Save it again as xlsx or CSV.") from None


def _chosen_sheet(book: CalamineWorkbook, wanted: str | None) -> CalamineSheet:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if wanted is not None:
        alike = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        if not alike:
            raise DataError(
                f"There is no sheet {quoted(wanted)}. The workbook has {listing(map(quoted, names))}."
            )
        return book.get_sheet_by_name(wanted if wanted in names else alike[0])
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or names
    if len(visible) > 1:
        visible = [name for name in visible if _holds_numbers(book.get_sheet_by_name(name))] or visible[:1]
    if len(visible) > 1:
        raise AmbiguityError(
            f"The workbook has numbers on {len(visible)} sheets.", "sheet", {name: name for name in visible}
        )
    return book.get_sheet_by_name(visible[0])


def _holds_numbers(sheet: CalamineSheet) -> bool:
    rows = sheet.to_python(nrows=HEAD_ROWS)
    return sum(any(is_datum(_cell_text(value)) for value in row) for row in rows) > 1


def _as_text(values: Sequence[CellValue]) -> Cells:
    """Spell a column's numbers so that they read back exactly, in the manner of any typed as text."""
    if any(map(_is_clock, values)):
        values = [_as_duration(value) for value in values]
    texts = [_cell_text(value) for value in values]
    typed = [value.strip() for value in values if isinstance(value, str) and "," in value]
    if typed and decimal_mark(as_cells([cell for cell in typed if is_value(cell)])) == "comma":
        stored = (isinstance(value, float) for value in values)
        texts = [
            text.replace(".", ",") if number else text for text, number in zip(texts, stored, strict=True)
        ]
    return as_cells(texts)


def _is_clock(value: CellValue) -> bool:
    """Whether the cell is a time without a date, or with one in the month where the workbook's days begin."""
    if isinstance(value, datetime.datetime):
        return value.year in (1900, 1904) and value.month == 1
    return isinstance(value, datetime.time | datetime.timedelta)


def _as_duration(value: CellValue) -> CellValue:
    """Under a clock format, a day or more shows as a date in 1900 or 1904, where Excel starts counting."""
    if not isinstance(value, datetime.date) or value.year > 1904:
        return value
    moment = (
        value if isinstance(value, datetime.datetime) else datetime.datetime.combine(value, datetime.time())
    )
    if moment.year == 1904:
        return moment - datetime.datetime(1904, 1, 1)
    return moment - datetime.datetime(1899, 12, 30 if moment.month > 2 else 31)  # Excel has 29 February 1900


def _cell_text(value: CellValue) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # A fourth decimal keeps 1.234 from being taken for a thousand and more.
        return text + "0" if text[-4:-3] == "." and reads_either_way(text) else text
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ")
    return str(value)
