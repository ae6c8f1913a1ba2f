"""For the layouts with several rows for each unit: whose the rows may be, and how they join."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from siph.arrays import Array, Indices, Mask
from siph.io.choices import Choices
from siph.io.layouts.layout import MOST_COLUMNS
from siph.io.meaning import vocabulary as v
from siph.io.meaning.censoring import with_status
from siph.io.meaning.rows import Rows
from siph.io.meaning.status import usual_event_values
from siph.io.meaning.survey import Column, Survey, status_columns
from siph.io.tables.cells import SAMPLE_ROWS, among, spread_sample
from siph.io.tables.table import Table

_MOST_SUBJECTS = 6  # columns that are tried as the unit
_LEAST_UNITS = 5
_SAMPLE_UNITS = 60
_MOST_ROWS = 20_000
_samples: WeakKeyDictionary[Table, dict[str, dict[str, Column]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Histories:
    """All the rows of some units, by the column `subject`. `columns` holds just those rows."""

    survey: Survey
    subject: Column
    columns: dict[str, Column]

    @property
    def named(self) -> bool:
        """Whether the user or its name says that the column labels units."""
        return bool(self.survey.choices.subject or self.subject.words & v.UNIT_LABELS)

    @cached_property
    def free(self) -> list[Column]:
        """The other unused columns."""
        return [self.columns[column.name] for column in self.survey.free if column.name != self.subject.name]

    @cached_property
    def measures(self) -> list[Column]:
        """Those of them that could be times."""
        times = (column for column in self.free if self.survey.columns[column.name].kind != "text")
        return [column for column in times if column.kind != "bands" and not column.flag][:MOST_COLUMNS]

    @cached_property
    def statuses(self) -> list[Column]:
        """The chosen status, or those that a name or a word among the values shows."""
        return self.candidates("event", status_columns(self.free, named=True))

    def candidates(self, role: str, possible: list[Column]) -> list[Column]:
        """The column that has this role, or else those that are `possible`."""
        return [self.columns[column.name]] if (column := self.survey.chosen(role)) else possible

    def endings(self, last: Mask) -> list[tuple[Column, str]]:
        """The columns with one value in all rows but some of the `last`, each with that value."""
        found = []
        for column in self.statuses or self.free:
            before = set(column.keys[~last].tolist()) if len(column.few_values) > 1 else set()
            if len(before) == 1 and before <= set(column.few_values):
                found.append((column, before.pop()))
        return found

    def with_ending(self, choices: Choices, column: Column, before: str, regular: bool) -> Choices:
        """The choices with this status, which has the value `before` in all rows but the last.

        That value is censoring if the rows come at `regular` times. If not, it could be a recurring event.
        """
        whole = self.survey.columns[column.name]
        if regular and len(whole.few_values) == 2:
            return with_status(choices, whole, before)
        return choices.replace(event=column.name)


def ends_lives(status: Column, before: str) -> bool:
    """Whether no convention calls that value an event which a unit has in every row but its last."""
    return before not in (usual_event_values(sorted(status.levels), status.name) or ())


def are_regular(lengths: Array) -> bool:
    """Whether most of many steps are equally long."""
    usual = np.median(lengths) if len(lengths) >= 10 else 0
    return bool(usual > 0 and np.mean(np.abs(lengths - usual) <= 0.1 * usual) > 0.8)


def histories(survey: Survey) -> Iterator[Histories]:
    """The table by each column whose values repeat as a unit's label would."""
    labels = [c for c in survey.free if c.kind == "text" or c.whole]
    labels = [c for c in labels if len(c.levels) >= (2 if c.words & v.UNIT_LABELS else _LEAST_UNITS)]
    labels = [c for c in labels if c.words & v.UNIT_LABELS or not c.words & (v.LIFETIME_HINTS | v.TRAITS)]
    labels.sort(key=lambda column: (not column.words & v.UNIT_LABELS, -len(column.levels)))
    repeating = (column for column in survey.candidates("subject", labels) if _repeats(survey, column))
    for _, subject in zip(range(_MOST_SUBJECTS), repeating, strict=False):
        columns = _whole_units(survey, subject)
        yield Histories(survey, columns[subject.name], columns)


def _repeats(survey: Survey, column: Column) -> bool:
    if survey.choices.subject:
        return True
    # Rows that are far apart in a long table may be one unit's, so a sample's own repeats do not tell.
    some = spread_sample(column.cells, _SAMPLE_UNITS).unique() if len(column.cells) > SAMPLE_ROWS else None
    if some is None:
        return column.codes.max() + 1 < len(column.codes) - 1
    return bool(among(column.cells, some.to_pylist()).sum() > len(some) + 1)


def _whole_units(survey: Survey, subject: Column) -> dict[str, Column]:
    """The columns for every row of some units, among them a few with an event, however rare events are."""
    table = survey.table
    if len(table) <= SAMPLE_ROWS:
        return survey.columns
    known = _samples.setdefault(table, {})
    if subject.name not in known:
        labels = spread_sample(subject.cells, _SAMPLE_UNITS).to_pylist()
        for flag in [c for c in survey.columns.values() if c.levels == {"0"}][:_MOST_SUBJECTS]:
            labels += subject.cells.filter(among(flag.cells, ["1"]))[:_LEAST_UNITS].to_pylist()
        rows = np.flatnonzero(among(subject.cells, labels))
        while len(rows) > _MOST_ROWS and len(labels) > _LEAST_UNITS:
            labels = labels[len(labels) // 2 :]
            rows = rows[among(subject.cells.take(rows), labels)]
        sample = table.take(rows[:_MOST_ROWS])
        known[subject.name] = {name: Column(sample, name, len(sample)) for name in sample.names}
    return known[subject.name]


def joined(rows: Rows, who: Indices) -> Rows:
    """Join each row to the next of its unit, if that begins as it ends and nothing else changes.

    The rows are sorted by unit and time.
    """
    same = who[1:] == who[:-1]
    joins = same & np.isinf(rows.upper[:-1]) & (rows.lower[:-1] == rows.entry[1:])
    for values in (rows.weights, rows.cluster, *(covariate.values for covariate in rows.covariates)):
        if values is not None:
            joins &= values[1:] == values[:-1]
    begins, ends = np.append(True, ~joins), np.append(~joins, True)
    return replace(rows.take(ends), entry=rows.entry[begins], continued=np.append(same, False)[ends])
