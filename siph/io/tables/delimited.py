"""Cut a text file into a table."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from siph.arrays import Indices, Mask
from siph.errors import DataError
from siph.io.choices import SEPARATORS, Choices
from siph.io.limits import MEGABYTE, check_shape
from siph.io.tables.cells import MISSING, PADDING, Cells, as_cells, is_blank, matches, trimmed
from siph.io.tables.decoding import decode
from siph.io.tables.header import (
    HEAD_ROWS,
    Header,
    Row,
    filled,
    find_header,
    has_row_names,
    is_comment,
    is_value,
    usual_width,
)
from siph.io.tables.lists import is_list, read_list, without_list_syntax
from siph.io.tables.separators import delimiter, find_separator, split_line
from siph.io.tables.table import Table, tidy_table
from siph.io.tables.unquoted import has_cut_numbers, with_quoted_numbers

_DECLARED = re.compile(rb'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)


def read_text(content: bytes, choices: Choices) -> Table:
    """Cut a text file into a table."""
    text, notes = decode(content, choices.encoding)
    check_shape(text.count(b"\n"), 1)
    separator = choices.separator
    if declared := _DECLARED.match(text):
        # The line stays, empty, so that rows keep their numbers.
        text = text[declared.end() - 1 :]
        names = {sign.encode(): name for name, sign in SEPARATORS.items()}
        separator = separator or names.get(declared[1])
    listed = without_list_syntax(text)
    text = text if listed is None else listed
    if separator is None:
        separator, remarks = find_separator(_head(text), choices.reader_version == 1)
        notes += remarks
    text, sign = _regular(text, separator)

    rows, line_counts = _opening_rows(_head(text), sign)
    if choices.one_list or (choices.one_list is None and (listed is not None or is_list(rows))):
        return read_list(text, sign, rows, separator, notes)
    check_shape(1, usual_width(rows))
    header = find_header(rows, choices.header_row)
    body = [row for row in rows[header.body :] if filled(row) and not is_comment(row)]
    start = _line_offset(text, line_counts[header.body])
    row_names = True
    if separator == "comma" and header.names and choices.reader_version is None:
        if mended := with_quoted_numbers(text[start:], header.names, body, choices.unquoted):
            text = text[:start] + mended.text
            notes.append(mended.note)
            body = [row for row in _opening_rows(_head(mended.text), sign)[0] if filled(row)]
        row_names = choices.unquoted is False or not has_cut_numbers(body)
    header, width = _align(header, body, separator, row_names)
    check_shape(text.count(b"\n", start), max(width, usual_width(body)))

    columns, cell_counts = _parse(text[start:], sign, usual_width(body), width)
    first_row = header.body + 1
    if len(cell_counts) < text.count(b"\n", start):
        _refuse_swallowed_rows(columns, sign, header, first_row)
    # Spaces cannot mark an empty cell, so a short row there might have lost any of its cells.
    short = (cell_counts > 0) & (cell_counts < width)
    misshapen = (cell_counts > width) | (short & (separator == "space"))
    return tidy_table(header, columns[:width], first_row, misshapen, separator, notes)


def _head(text: bytes) -> str:
    end = text.rfind(b"\n", 0, MEGABYTE) if len(text) > MEGABYTE else len(text)
    return text[: end if end > 0 else MEGABYTE].decode(errors="ignore")


def _line_offset(text: bytes, lines: int) -> int:
    offset = 0
    for _ in range(lines):
        offset = text.find(b"\n", offset) + 1 or len(text)
    return offset


def _regular(text: bytes, separator: str) -> tuple[bytes, str]:
    """The text with exactly one character between cells, and that character."""
    sign = delimiter(separator)
    if separator != "space":
        if sign.encode() + b' "' in text[:MEGABYTE]:
            text = re.sub(re.escape(sign).encode() + b' +"', sign.encode() + b'"', text)
        return text, sign
    lines = [line.strip() for line in islice(io.StringIO(_head(text)), HEAD_ROWS) if line.strip()]
    lines = lines[next((i for i, line in enumerate(lines) if any(map(is_value, line.split()))), 1) - 1 :]
    by_gaps = {len(re.split(r"\s{2,}|\t", line)) for line in lines}
    by_spaces = {len(split_line(line, "space")) for line in lines}
    # Aligned columns whose names or cells have spaces in them.
    aligned = len(by_gaps) == 1 and by_gaps != {1} and len(by_spaces) > 1
    sign, gap = ("\t", rb"[ \t]{2,}") if aligned else (" ", rb"[ \t]{2,}|\t")
    if b"  " in text or b"\t" in text:
        text = re.sub(gap, sign.encode(), text)
    for edge in {b" ", sign.encode()}:
        text = text.replace(b"\n" + edge, b"\n").replace(edge + b"\n", b"\n").strip(edge)
    return text, sign


def _opening_rows(head: str, sign: str) -> tuple[list[list[str]], list[int]]:
    """The first rows, and the number of lines before each: a quoted cell may span several."""
    reader = csv.reader(io.StringIO(head), delimiter=sign)
    rows, line_counts = [], [0]
    try:
        for row in islice(reader, HEAD_ROWS):
            rows.append([cell.strip(PADDING) for cell in row])
            line_counts.append(reader.line_num)
    except csv.Error:
        raise _open_quote(len(rows) + 1) from None
    return rows, line_counts


def _align(header: Header, body: Sequence[Row], separator: str, row_names: bool) -> tuple[Header, int]:
    """Match the names to the cells under them, and return the table's width."""
    width = usual_width(body)
    if header.names is None:
        return header, width
    names = header.names
    if row_names and len(names) == width - 1 and has_row_names([row for row in body if len(row) == width]):
        note = "The header is one name short, so the first column is taken as row names, as R writes them."
        return replace(header, names=["row names", *names], notes=[*header.notes, note]), width
    if separator == "space" and body and all(len(row) < len(names) for row in body):
        note = "The header has more words than the table has columns, so the columns are numbered."
        return replace(header, names=None, notes=[*header.notes, note]), width
    return header, len(names)


def _parse(body: bytes, sign: str, usual: int, width: int) -> tuple[list[Cells], Indices]:
    """The columns, and for each row its number of cells, less any empty ones past `width`.

    Arrow's parser takes the rows of the usual length. The others are few, and are put back in place.
    """
    odd: dict[int, str] = {}

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    names = [str(index) for index in range(usual)]
    try:
        parsed = arrow_csv.read_csv(
            pa.BufferReader(body or b"\n"),
            # Only the single-threaded reader knows the number of a row.
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=16 * MEGABYTE),
            arrow_csv.ParseOptions(
                delimiter=sign,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
        odd_rows = [next(csv.reader([text], delimiter=sign), []) for text in odd.values()]
    except (pa.ArrowInvalid, csv.Error):
        raise _open_quote(None) from None
    columns = [column.combine_chunks() for column in parsed.columns]
    counts = np.where(_any_filled(columns), min(usual, width), 0)
    if usual > width:
        counts[_any_filled([trimmed(cells) for cells in columns[width:]])] = usual
    columns += [pa.repeat("", len(parsed))] * (width - usual)
    if not odd:
        return columns, counts

    is_odd = np.zeros(len(parsed) + len(odd), bool)
    is_odd[list(odd)] = True
    order = np.argsort(np.argsort(is_odd, kind="stable"))
    columns = [
        pa.concat_arrays([cells, as_cells([row[i] if i < len(row) else "" for row in odd_rows])]).take(order)
        for i, cells in enumerate(columns)
    ]
    odd_counts = [_cell_count(row, width) for row in odd_rows]
    return columns, np.concatenate([counts, odd_counts])[order]


def _any_filled(columns: Sequence[Cells]) -> Mask:
    return ~np.logical_and.reduce([is_blank(cells) for cells in columns])


def _cell_count(row: Row, width: int) -> int:
    if not "".join(row).strip(PADDING):
        return 0
    return len(row) if "".join(row[width:]).strip(PADDING) else min(len(row), width)


def _refuse_swallowed_rows(columns: Sequence[Cells], sign: str, header: Header, first_row: int) -> None:
    """A stray quotation mark makes one cell of all the rows up to the next."""
    for cells in columns:
        for row in np.flatnonzero(matches(cells, r"\n.*[0-9]"))[:1000]:
            for line in cells[row].as_py().split("\n")[1:4]:
                parts = [part.strip() for part in line.split(sign)]
                expected = [parts[i] if i < len(parts) else "x" for i in header.value_columns]
                if any(map(is_value, expected)) and all(is_value(p) or p in MISSING for p in expected):
                    raise _open_quote(first_row + int(row))


def _open_quote(row: int | None) -> DataError:
    where = f" in row {row:,}" if row else ""
    return DataError(
        f"A quotation mark{where} is never closed, or a cell is far too long. "
        "Correct it and save the file again."
    )
