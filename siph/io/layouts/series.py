"""For the layouts whose rows follow each other in time: the series that a table may be cut into."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from siph.arrays import Array, Indices, Mask
from siph.io.layouts.layout import MOST_COLUMNS
from siph.io.meaning.survey import Column, Survey
from siph.io.tables.cells import SAMPLE_ROWS

_MOST_SERIES = 30
_MOST_LABELS = 5


@dataclass(frozen=True)
class Series:
    """The rows in `order` by group and time. `same` marks each that has a next row in its group."""

    order: Indices
    same: Mask

    @classmethod
    def of(cls, groups: Indices, *times: Array) -> Series:
        """Sort the rows. Later `times` break the ties of earlier ones."""
        order = np.lexsort((*reversed(times), groups))
        return cls(order, groups[order][1:] == groups[order][:-1])

    def pairs(self, values: Array) -> tuple[Array, Array]:
        """The values in each row that has a next one, and in that next row."""
        ordered = values[self.order]
        return ordered[:-1][self.same], ordered[1:][self.same]

    def steps(self, values: Array) -> Array:
        """How much the values rise from each row to the next."""
        earlier, later = self.pairs(values)
        return later - earlier

    def parts(self) -> list[Indices]:
        """The rows of each group."""
        return np.split(self.order, np.flatnonzero(~self.same) + 1)

    def last_rows(self) -> Mask:
        """Which rows, in the table's order, end their group."""
        last = np.empty(len(self.order), bool)
        last[self.order] = np.append(~self.same, True)
        return last


def opening(survey: Survey) -> Survey:
    """The survey of a long table's first rows, since a sample from its whole length has no neighbours."""
    if len(survey.table) <= SAMPLE_ROWS:
        return survey
    return Survey(survey.table.take(np.arange(SAMPLE_ROWS)), survey.choices, survey.guessing)


def numbers(survey: Survey) -> list[Column]:
    """The unused columns of numbers of which none is negative."""
    found = (column for column in survey.free if column.kind == "numbers" and len(column.known))
    return [column for column in found if column.known.min() >= 0][:MOST_COLUMNS]


def groupings(survey: Survey) -> Iterator[Indices]:
    """The ways in which a summary may be broken down: not at all, or by one column or two of labels."""
    rows = len(next(iter(survey.columns.values())).sample)
    yield np.zeros(rows, np.intp)
    most = min(_MOST_SERIES, rows / 3)
    labels = [column for column in survey.columns.values() if 1 < len(column.levels) <= most]
    labels = sorted(labels, key=lambda column: (column.kind != "text", len(column.levels)))[:_MOST_LABELS]
    yield from (column.codes for column in labels)
    if len(labels) > 1:
        yield labels[0].codes * rows + labels[1].codes
