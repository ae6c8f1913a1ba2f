"""A mortality table as the text that the reading choices keep, so that they stay plain values."""

from __future__ import annotations

import csv
import io
import re
from functools import cache
from importlib.resources import files

from siph.errors import DataError
from siph.io.tables.table import Table

SHIPPED = {"us": "United States, 1940 to 2014"}
MAX_ROWS, MAX_COLUMNS, MAX_TEXT = 120_000, 402, 20 * 2**20
# The first line of the Human Mortality Database's files, as in "Sweden, Life tables (period 1x1), Females".
_HMD_TITLE = re.compile(rb"(?:\xef\xbb\xbf)?([^\n]{0,200}?)(?:\t| {2,})[^\n]*\n\s*\n\s*Year\s+Age\s")


def shipped_text(name: str) -> str:
    """The text of one of the tables that come with siph."""
    return f"{SHIPPED[name]}\n{_shipped(name)}"


@cache
def _shipped(name: str) -> str:
    lines = files(__package__).joinpath(f"{name}.csv").read_text(encoding="utf-8").splitlines()
    return "\n".join(line for line in lines if not line.startswith("#"))


def hmd_parts(content: bytes) -> tuple[str, bytes] | None:
    """The title of a file from the Human Mortality Database and its table as CSV, if it is one."""
    if not (found := _HMD_TITLE.match(content[:1000])):
        return None
    title = found[1].decode(errors="replace").strip()
    rows = [line.split() for line in content.splitlines()[1:] if line.strip()]
    if sex := re.search(r"\b(Fem|M)ales?\b", title):
        rows = [[*row, sex[0].encode() if number else b"Sex"] for number, row in enumerate(rows)]
    return title, b"\n".join(b",".join(row) for row in rows)


def as_text(table: Table, name: str) -> str:
    """A line with its `name`, and then its cells as CSV."""
    if len(table) > MAX_ROWS or len(table.names) > MAX_COLUMNS:
        raise DataError(
            f"The mortality table has {len(table):,} rows and {len(table.names):,} columns, and the limits "
            f"are {MAX_ROWS:,} and {MAX_COLUMNS}. Keep only one population, and the years that you need."
        )
    text = io.StringIO()
    text.write(" ".join(name.split())[:100] + "\n")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(table.names)
    writer.writerows(zip(*(cells.to_pylist() for cells in table.columns.values()), strict=True))
    return text.getvalue()


def from_text(text: str) -> tuple[str, dict[str, list[str]]]:
    """Undo `as_text`: the name, and each column's cells."""
    name, _, rest = text.partition("\n")
    try:
        names, *rows = csv.reader(io.StringIO(rest if len(rest) <= MAX_TEXT else ""))
        return name, dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))
    except (ValueError, csv.Error):
        raise DataError(
            f"mortality is {text!r:.60}, which is no table of up to {MAX_TEXT // 2**20} MB. Give a file with "
            f"ages and rates, or {' or '.join(map(repr, SHIPPED))}."
        ) from None
