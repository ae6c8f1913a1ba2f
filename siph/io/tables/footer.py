"""Where the data end: totals, footnotes and other tables below them."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from siph.arrays import Array, Mask
from siph.errors import DataError
from siph.io.tables.cells import MISSING, Cells, among
from siph.io.tables.header import filled, is_datum, is_value

_TOTALS = (
    "total",
    "totals",
    "subtotal",
    "sub-total",
    "grand total",
    "sum",
    "summe",
    "gesamt",
    "somme",
    "totale",
)
_SUMMARY = re.compile(rf"(?:{'|'.join(_TOTALS)}|mean|average|median)(?: \w+)?\s*:?", re.IGNORECASE)
# These are also names and labels, so they count only beside a summary.
_STATISTIC = re.compile(r"(?:min|max|minimum|maximum|count|n|std|sd|std\.? ?dev\.?)\s*:?", re.IGNORECASE)
_REMARK = re.compile(r"(?:sources?|notes?|generated|exported)\b.*:|\(\d+ rows?", re.IGNORECASE)
_MOST_ROWS = 20
_LONGEST_MARK = 13


def end_of_data(
    columns: Sequence[Cells], keep: Mask, empty: Mask, value_columns: Sequence[int], first_row: int
) -> int:
    """The index from which the rows in `keep` are no longer data."""
    kept = np.flatnonzero(keep)
    after_gaps = kept[1:][empty[kept[1:] - 1]][-_MOST_ROWS:].tolist()
    last = kept[1:][-_MOST_ROWS:].tolist()
    end = len(keep)
    for row in reversed(last):
        cells = _cells(columns, row)
        words = [cell for cell in cells if _is_word(cell)]
        set_apart = bool(after_gaps) and row >= after_gaps[-1] >= last[0]
        if words and _STATISTIC.fullmatch(words[0]):
            end = row if set_apart else end
            continue
        if not (words and _is_aside(columns, cells, words[0], value_columns, set_apart)):
            break
        end = row
    for row in after_gaps:
        if row < end and _heads_a_table(columns, row, value_columns):
            below = int(keep[row:].sum())
            if below > min(_MOST_ROWS, len(kept) - below):
                raise DataError(
                    f"A second table seems to begin in row {first_row + row:,}. "
                    "Give each table a file or a sheet of its own."
                )
            return row
    return end


def sums_of_other_rows(values: Array, columns: Sequence[Cells]) -> Mask:
    """Totals that still stand among the values, where a heavy tail would pass them for large losses.

    One is the last value if it equals the sum of many; others are labelled and sum the rows since the last.
    """
    totals = np.zeros(len(values), bool)
    finite = np.where(np.abs(values) < 1e300, values, 0)
    labels = [
        spelling for word in _TOTALS for spelling in (word, word.upper(), word.title(), word.capitalize())
    ]
    labelled = np.flatnonzero(np.logical_or.reduce([among(cells, labels) for cells in columns[:3]]))
    running = np.concatenate([[0], np.cumsum(finite)])
    starts = np.concatenate([[0], labelled + 1])[:-1]
    adds_up = np.isclose(finite[labelled], running[labelled] - running[starts], rtol=1e-6, atol=0)
    # "Total" is also a kind of loss, and then adds up only by chance.
    if adds_up.sum() >= len(labelled) / 2:
        totals[labelled] = True
    if np.count_nonzero(finite[:-1]) >= 10:
        totals[-1] |= np.isclose(finite[-1], running[-2], rtol=1e-9, atol=0)
    return totals


def _cells(columns: Sequence[Cells], row: int) -> list[str]:
    return [column[row].as_py() for column in columns]


def _is_word(cell: str) -> bool:
    return cell not in MISSING and not is_datum(cell)


def _is_aside(
    columns: Sequence[Cells], cells: list[str], word: str, value_columns: Sequence[int], set_apart: bool
) -> bool:
    where = cells.index(word)
    if _SUMMARY.fullmatch(word):
        return bool(np.sum(among(columns[where], [word])) == 1)
    if len(word) <= _LONGEST_MARK and where in value_columns and any(map(is_value, cells[:where])):
        return False  # an open end, such as *, after its lower bound
    # Under a single column, one word is more likely a value gone wrong.
    prose = filled(cells) == 1 and (len(columns) > 1 or len(re.findall(r"[^\W\d]{2,}", word)) > 1)
    return (
        (prose and where == 0)
        or (set_apart and where in value_columns)
        or bool(_REMARK.match(" ".join(cells)))
    )


def _heads_a_table(columns: Sequence[Cells], row: int, value_columns: Sequence[int]) -> bool:
    """Whether `row`, or the one under a title there, has words in place of all the values."""
    for candidate in range(row, min(row + 2, len(columns[0]))):
        cells = _cells(columns, candidate)
        if any(map(is_value, cells)):
            return False
        if filled(cells) > 1:
            return any(_is_word(cells[i]) for i in value_columns if i < len(cells))
    return False
