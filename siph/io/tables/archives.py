"""Look inside an xlsx archive before its parser does, which allocates each sheet's whole rectangle."""

import io
import re
import zipfile
from itertools import chain
from typing import IO

import numpy as np

from siph.arrays import Indices, Mask
from siph.errors import DataError
from siph.io.limits import MAX_SHEET_CELLS, MEGABYTE, check_bytes, check_shape
from siph.io.questions import listing

# The addresses of cells with content. Beginning with a literal keeps the search fast.
_ADDRESS = rb"r=(?<=\sr=)[\"']%s[\"'][^>]{0,200}(?<!/)>"
_CELL_ROWS = re.compile(_ADDRESS % rb"[A-Za-z]+([0-9]{4,12})")
_WIDE_CELLS = re.compile(_ADDRESS % rb"([A-Za-z]{2,8})[0-9]+")
_CELLS = re.compile(_ADDRESS % rb"([A-Za-z]{1,8})([0-9]{1,12})")
_SMALL_RECTANGLE = 1_000_000
_CELL_BYTES = 25  # the least that a cell with content takes in the XML
_MOST_STRAYS = 100
_FAR_ROWS, _FAR_COLUMNS = 1_000, 50


def checked_archive(content: bytes) -> tuple[bytes, list[str]]:
    """The workbook within its limits and without the few cells that lie far from all others, and a note."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        check_bytes(sum(member.file_size for member in members), "The workbook unpacks to")
        if not any(member.filename.lower() == "xl/workbook.xml" for member in members):
            raise DataError(
                "The file is an archive but not an xlsx workbook. Unpack it, or save it as xlsx or CSV."
            )
        mended, strays = {}, []
        for member in members:
            with archive.open(member) as stream:
                rectangle = _checked_extent(stream)
            if rectangle > max(_SMALL_RECTANGLE, 2 * member.file_size // _CELL_BYTES):
                mended[member], found = _without_strays(archive.read(member))
                strays += found
        if not strays:
            return content, []
        output = io.BytesIO()
        with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
            for member in members:
                copy.writestr(member.filename, mended.get(member) or archive.read(member))
    return output.getvalue(), [f"Skipped what stands far from the rest of its sheet, in {listing(strays)}."]


def _checked_extent(stream: IO[bytes]) -> int:
    """At most how many cells the sheet spans. Reading to the end fails on a member larger than it claims."""
    rows, columns, carried = 1_000, 1, b""
    while chunk := stream.read(4 * MEGABYTE):
        text, carried = carried + chunk, chunk[-300:]
        rows = max([rows, *map(int, set(_CELL_ROWS.findall(text)))])
        columns = max([columns, *map(_column_number, set(_WIDE_CELLS.findall(text)))])
        check_shape(rows, columns, MAX_SHEET_CELLS)
    return rows * max(columns, 26)


def _without_strays(sheet: bytes) -> tuple[bytes, list[str]]:
    numbers: dict[bytes, int] = {}
    places = (
        (
            cell.start(),
            int(cell[2]),
            numbers.get(cell[1]) or numbers.setdefault(cell[1], _column_number(cell[1])),
        )
        for cell in _CELLS.finditer(sheet)
    )
    starts, rows, columns = np.fromiter(chain.from_iterable(places), np.int64).reshape(-1, 3).T
    pieces, addresses, done = [], [], 0
    for start in starts[_beyond_gap(rows, _FAR_ROWS) | _beyond_gap(columns, _FAR_COLUMNS)].tolist():
        cell, end = _CELLS.match(sheet, start), re.compile(rb"</(?:\w+:)?c>").search(sheet, start)
        if cell and end:
            pieces.append(sheet[done : sheet.rfind(b"<", 0, start)])
            addresses.append((cell[1] + cell[2]).decode())
            done = end.end()
    return b"".join([*pieces, sheet[done:]]), addresses


def _beyond_gap(places: Indices, gap: int) -> Mask:
    """The cells past the first wide gap that only a few lie beyond."""
    ordered = np.sort(places)
    few = min(_MOST_STRAYS, (len(places) - 1) // 2)
    wide = np.flatnonzero(np.diff(ordered) > gap)
    wide = wide[wide >= len(places) - 1 - few]
    return places > ordered[wide[0]] if len(wide) else np.zeros(len(places), bool)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters.upper()[::-1]))
