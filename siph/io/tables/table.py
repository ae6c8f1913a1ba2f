"""A file as named columns of text, cleared of the rows that are not data."""

from __future__ import annotations

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from siph.arrays import Indices, Mask
from siph.errors import DataError
from siph.io.questions import counted, listing, quoted
from siph.io.tables.cells import Cells, among, is_blank, matches, trimmed
from siph.io.tables.footer import end_of_data
from siph.io.tables.header import COMMENT, RULE, SHEET_ERROR, Header, column_names, is_value
from siph.io.tables.numerals import decimal_mark


@dataclass(frozen=True, eq=False)
class Table:
    """The cells of a file, before any is read as a number.

    Attributes:
        columns: The cells of each column, trimmed.
        rows: Each row's number in the file, counted from 1 as a spreadsheet shows it.
        misshapen: Rows whose cells cannot be matched to the columns.
        named: Whether the names come from the file.
        separator: Its name, or None for a workbook.
        labels: For the columns of a statistical package that have them, the label of each code.
    """

    columns: Mapping[str, Cells]
    rows: Indices
    misshapen: Mask
    named: bool
    separator: str | None = None
    notes: Sequence[str] = ()
    sheet: str | None = None
    labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def names(self) -> list[str]:
        """The names of the columns, in order."""
        return list(self.columns)

    @cached_property
    def decimal(self) -> str | None:
        """The decimal mark, if every column that shows one shows the same."""
        marks = {decimal_mark(cells) for cells in self.columns.values()} - {None}
        return marks.pop() if len(marks) == 1 else None

    def take(self, rows: Indices) -> Table:
        """The rows at these positions."""
        columns = {name: cells.take(rows) for name, cells in self.columns.items()}
        return replace(self, columns=columns, rows=self.rows[rows], misshapen=self.misshapen[rows])

    def spelling(self, name: str, value: str) -> str:
        """How column `name` writes a value that the user gives by its code or by its label."""
        for code, label in self.labels.get(name, {}).items():
            if value.casefold() in (code, label.casefold()) and not among(self.columns[name], [value]).any():
                return label if among(self.columns[name], [label]).any() else code
        return value

    def find(self, name: str) -> str:
        """The column meant by `name`: itself, the same in another letter case, or a position from 1."""
        if name in self.columns:
            return name
        wanted = column_names([name])[0][0].casefold()
        alike = [column for column in self.columns if column.casefold() == wanted]
        if len(alike) == 1:
            return alike[0]
        if re.fullmatch("[1-9][0-9]{0,3}", name) and int(name) <= len(self.columns):
            return self.names[int(name) - 1]
        close = alike or difflib.get_close_matches(name, self.names, 1)
        hint = f" Did you mean {listing(map(quoted, close), 'or')}?" if close else ""
        if not self.named:
            hint = " No row was recognised as a header: if there is one, give its row number."
        raise DataError(
            f"There is no column {quoted(name)}. The file has {listing(map(quoted, self.names))}.{hint}"
        )


def tidy_table(
    header: Header,
    columns: Sequence[Cells],
    first_row: int,
    misshapen: Mask | None = None,
    separator: str | None = None,
    notes: Sequence[str] = (),
) -> Table:
    """Make a Table of the cells under `header`. The first of them is in row `first_row` of the file."""
    columns = [trimmed(cells) for cells in columns]
    given = [*(header.names or []), *[""] * len(columns)][: len(columns)]
    misshapen = np.zeros(len(columns[0]), bool) if misshapen is None else misshapen
    notes = [*notes, *header.notes]

    empty = np.logical_and.reduce([is_blank(cells) for cells in columns]) & ~misshapen
    used = [i for i, cells in enumerate(columns) if given[i] or not is_blank(cells).all()]
    keep = ~empty
    if keep.any() and used:
        leading = used[0]
        asides = {
            "comment line": _comments(columns[leading], leading in header.value_columns, misshapen),
            "repeat of the header": _repeats(columns, given, used),
        }
        keep &= ~_rules([columns[i] for i in used])
        for kind, rows in asides.items():
            if rows.any():
                notes.append(f"Skipped a {kind} in {row_list(first_row + np.flatnonzero(rows))}.")
                keep &= ~rows
        end = end_of_data(columns, keep, empty, header.value_columns, first_row)
        if below := np.flatnonzero(keep[end:]).tolist():
            text = " ".join(filter(None, (cells[end + below[0]].as_py() for cells in columns)))
            notes.append(
                f"Skipped {row_list(first_row + end + np.array(below))} below the table, "
                f"beginning {quoted(text, 40)}."
            )
            keep[end:] = False
    if not keep.any():
        raise DataError("The file has no rows of data. Put one lifetime or loss on each row.")
    kept = np.flatnonzero(keep)
    if len(used) == 1 and (gaps := int(empty[: kept[-1]].sum())):
        notes.append(f"Left out {counted(gaps, 'empty row')}.")

    if len(kept) < len(keep):
        columns = [cells.filter(keep) for cells in columns]
    used = [i for i in used if given[i] or not is_blank(columns[i]).all()] or [0]
    names, renamed = column_names([given[i] for i in used])
    return Table(
        columns={name: columns[i] for name, i in zip(names, used, strict=True)},
        rows=first_row + kept,
        misshapen=misshapen[kept],
        named=header.names is not None,
        separator=separator,
        notes=(*notes, *renamed),
    )


def row_list(rows: Indices, details: Sequence[str] = (), limit: int = 5) -> str:
    """Such as "rows 3, 8 and 12", with a detail in brackets for the first few."""
    shown = [f"{row} ({details[i]})" if details else str(row) for i, row in enumerate(rows[:limit])]
    if len(rows) > limit:
        shown.append(f"{len(rows) - limit:,} more")
    return f"row{'s' if len(rows) > 1 else ''} {listing(shown)}"


def _comments(cells: Cells, holds_values: bool, misshapen: Mask) -> Mask:
    marked = matches(cells, COMMENT)
    if not marked.any():
        return marked
    marked &= ~matches(cells, SHEET_ERROR)
    # In a column of text, #1023 is an identifier.
    return marked if holds_values else marked & (misshapen | ~matches(cells, r"^#\w"))


def _rules(columns: Sequence[Cells]) -> Mask:
    """Lines of dashes drawn across the table."""
    ruled = matches(columns[0], RULE)
    for cells in columns[1:]:
        if ruled.any():
            ruled &= matches(cells, RULE) | is_blank(cells)
    return ruled


def _repeats(columns: Sequence[Cells], given: Sequence[str], used: Sequence[int]) -> Mask:
    named = [i for i in used if given[i]]
    same = np.full(len(columns[0]), any(not is_value(given[i]) for i in named))
    for i in named:
        if same.any():
            same &= among(columns[i], [given[i]])
    return same
