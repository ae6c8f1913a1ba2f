"""Account for every row that is not used, so that none goes in silence."""

from __future__ import annotations

import numpy as np

from siph.arrays import Mask
from siph.errors import DataError
from siph.io.questions import AmbiguityError, counted, listing, quoted
from siph.io.tables.table import Table, row_list


class RowProblems:
    """Collects the missing and the faulty rows of a table while its columns are read."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.notes: list[str] = []
        self._missing: dict[str, Mask] = {}
        self._faulty = table.misshapen.copy()
        self._faults: list[str] = []
        if table.misshapen.any():
            self._faults.append(
                f"The cells do not match the {counted(len(table.columns), 'column')} in "
                f"{row_list(table.rows[table.misshapen])}; a value with the separator in it needs quotes."
            )

    def missing(self, name: str, rows: Mask) -> None:
        """Record rows that lack a value."""
        if rows.any():
            self._missing[name] = rows

    def fault(self, name: str, rows: Mask, problem: str) -> None:
        """Record that column `name` has a `problem`, such as "is negative", in `rows`."""
        rows = rows & ~self._faulty
        if rows.any():
            found = np.flatnonzero(rows)
            cells = [quoted(self.table.columns[name][row].as_py(), 24) for row in found[:5]]
            self._faults.append(f"{quoted(name)} {problem} in {row_list(self.table.rows[found], cells)}.")
            self._faulty |= rows

    def lacking(self, name: str) -> Mask:
        """The rows recorded as missing in column `name`."""
        return self._missing.get(name, np.zeros_like(self._faulty))

    def usable_rows(self, drop_bad_rows: bool) -> Mask:
        """The rows to keep. Faulty ones raise an error unless the user has chosen to leave them out."""
        missing = np.logical_or.reduce([np.zeros_like(self._faulty), *self._missing.values()]) & ~self._faulty
        keep = ~missing & ~self._faulty
        faults, bad = " ".join(self._faults), counted(self._faulty.sum(), "row")
        gaps = {
            name: np.sum(rows & missing)
            for name in self.table.names
            if (rows := self._missing.get(name)) is not None
        }
        where = listing(f"{count:,} in {quoted(name)}" for name, count in gaps.items() if count)
        if not keep.any():
            lacking = f"Values are missing: {where}." if where else ""
            raise DataError(
                " ".join(filter(None, ["No row can be used.", faults, lacking, "Check the columns chosen."]))
            )
        if faults and not drop_bad_rows:
            raise AmbiguityError(
                f"{faults} Correct the file, or leave out {bad} of {len(keep):,}.",
                "drop_bad_rows",
                {True: f"Leave out {bad}"},
            )
        if faults:
            self.notes.append(f"Left out {bad} that cannot be used. {faults}")
        if where:
            self.notes.append(f"Left out {counted(missing.sum(), 'row')} with missing values: {where}.")
        return keep
