"""Read the chosen columns of a table as numbers, entering each fault in the ledger."""

from __future__ import annotations

import numpy as np

from siph.arrays import Array, Mask
from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.meaning.covariates import Covariate, holds_numbers, read_levels
from siph.io.meaning.ledger import Ledger
from siph.io.meaning.status import level_key, read_status, status_levels
from siph.io.questions import AmbiguityError, counted, listing, quoted
from siph.io.tables.cells import as_cells, is_missing
from siph.io.tables.dates import DAY, holds_dates, is_date, read_dates
from siph.io.tables.footer import sums_of_other_rows
from siph.io.tables.numerals import Numbers, read_numbers


class ColumnReader:
    """Each method returns one value for every row of the table, usable or not."""

    def __init__(self, ledger: Ledger, choices: Choices) -> None:
        self.ledger = ledger
        self.table = ledger.table
        self.choices = choices
        self._check_event_values()
        self._durations = self._measure_from_start()

    def bounds(self, name: str, status: str | None) -> tuple[Array, Array]:
        """The lower and upper bound of a lifetime: equal if it was seen, the upper infinite if censored."""
        ledger, upper_name = self.ledger, self.choices.upper
        time = self._lifetime(name)
        lower, missing = time.values.copy(), time.missing
        ledger.fault(name, np.isinf(lower), "is infinite")
        totals = sums_of_other_rows(lower, list(self.table.columns.values()))
        ledger.fault(name, totals, "is the sum of the rows above it, like a total,")
        seen = np.full(len(lower), upper_name is None)
        if status is not None:
            seen = self._seen(status)
            ledger.fault(
                name, time.above & seen, f"is marked as censored while {quoted(status)} says an event"
            )
        if self.choices.limit is not None:
            seen = seen & ~self._capped(lower, self.choices.limit)
        upper = np.where(seen & ~time.above, lower, np.inf)
        if upper_name is not None:
            given = self._lifetime(upper_name)
            closed = np.isfinite(given.values) & ~given.above
            # A blank lower bound under an upper one is how R writes a left-censored value.
            lower[missing & closed], missing = 0, missing & ~closed
            ledger.fault(upper_name, given.values < lower, f"is below {quoted(name)}")
            upper = np.where(closed & ((given.values > lower) | (status is None)), given.values, upper)
        ledger.missing(name, missing)
        ledger.fault(name, time.below & (lower == 0), "is below 0")
        upper[time.below], lower[time.below] = lower[time.below], 0
        if len(self.choices.time) > 1 or self.choices.pair:
            ledger.fault(name, time.below, "is left-censored, which joint fits do not support,")
        return lower, upper

    def entry(self, name: str, lower: Array, upper: Array) -> Array:
        """The entry times in column `name`."""
        entry = self._plain(name, self._lifetime(name))
        last = np.where(np.isinf(upper), lower, upper)
        early = (last < entry) | ((last == entry) & (lower < entry))
        self.ledger.fault(self.choices.time[0], early, f"comes before the entry in {quoted(name)}")
        return entry

    def weights(self, name: str) -> Array:
        """The counts in column `name`."""
        values = self._plain(name, self._numbers(name))
        self.ledger.fault(name, values < 0, "is negative")
        return values

    def covariate(self, name: str) -> Covariate:
        """Column `name` as numbers or as levels."""
        cells, baselines = self.table.columns[name], dict(self.choices.baselines)
        if name in self.choices.categorical or name in baselines or not holds_numbers(cells):
            covariate = read_levels(cells, name, baselines.get(name))
            self.ledger.missing(name, np.isnan(covariate.values))
            return covariate
        return Covariate(name, self._plain(name, self._numbers(name)))

    def _numbers(self, name: str) -> Numbers:
        numbers = read_numbers(
            self.table.columns[name],
            name,
            self.table.separator,
            lambda: self.choices.decimal or self.table.decimal,
        )
        self.ledger.notes += numbers.notes
        self.ledger.fault(name, numbers.unreadable, "is not a number")
        return numbers

    def _plain(self, name: str, numbers: Numbers) -> Array:
        """Values that may be neither missing nor censored."""
        self.ledger.missing(name, numbers.missing)
        self.ledger.fault(
            name, numbers.above | numbers.below | np.isinf(numbers.values), "is not an exact number"
        )
        return numbers.values

    def _lifetime(self, name: str) -> Numbers:
        numbers = self._durations[name] if self._durations else self._numbers(name)
        start = self.choices.start
        self.ledger.fault(
            name, numbers.values < 0, f"comes before {quoted(start)}" if start else "is negative"
        )
        return numbers

    def _capped(self, values: Array, name: str) -> Mask:
        """Exports write "no limit" as a blank, 0 or a negative code."""
        limits = self._numbers(name).values
        capped = (limits > 0) & (values >= limits)
        self.ledger.notes.append(
            f"Taken as censored: {counted(capped.sum(), 'row')} at or above {quoted(name)}."
        )
        return capped

    def _seen(self, name: str) -> Mask:
        status = read_status(self.table.columns[name], name, self.choices.event_values)
        missing = status.missing
        if self.choices.open_until and self._durations:
            missing = missing & ~self._durations[self.choices.time[0]].above
        self.ledger.missing(name, missing)
        self.ledger.notes.append(status.note)
        return status.seen

    def _check_event_values(self) -> None:
        names = [name for name in self.choices.event if name is not None]
        if self.choices.event_values and not names:
            raise DataError("Values that mean an event are given, but no status column. Choose one.")
        for value in self.choices.event_values:
            levels = {level for name in names for level in status_levels(self.table.columns[name], name)}
            if level_key(value) not in levels:
                raise DataError(
                    f"No status is {quoted(value)}, so it cannot mean an event. "
                    f"Choose from {listing(map(quoted, sorted(levels)), 'or')}."
                )

    def _measure_from_start(self) -> dict[str, Numbers]:
        """The time, upper and entry columns less the start, in days if they are dates."""
        choices, columns = self.choices, self.table.columns
        names = [name for role, name in choices.roles() if role in ("time", "upper", "entry")]
        start = choices.start
        if start is None:
            self._refuse_dates(names)
            return {}
        dated = [name for name in (start, *names) if holds_dates(columns[name], compact=True)]
        if not dated:
            origin = self._plain(start, self._numbers(start))
            self.ledger.notes.append(f"Lifetimes are measured from {quoted(start)}.")
            ends = {name: self._numbers(name) for name in names}
            with np.errstate(invalid="ignore", over="ignore"):
                return {
                    n: Numbers(end.values - origin, end.missing, end.above, end.below)
                    for n, end in ends.items()
                }
        for name in (start, *names):
            if name not in dated and not is_missing(columns[name]).all():
                raise DataError(
                    f"{quoted(name)} does not hold dates. A start and its ends must all be dates."
                )
        return self._days_from(start, names)

    def _days_from(self, start: str, names: list[str]) -> dict[str, Numbers]:
        ledger, choices = self.ledger, self.choices
        cells = {name: self.table.columns[name] for name in (start, *names)}
        seconds, notes = read_dates(cells, choices.date_order)
        ledger.notes += [f"Lifetimes are days since {quoted(start)}.", *notes]
        blank = {name: is_missing(column) for name, column in cells.items()}
        ledger.missing(start, blank[start])
        for name in cells:
            ledger.fault(name, np.isnan(seconds[name]) & ~blank[name], "is not a date")
        unmarked = np.zeros(len(self.table), bool)
        durations = {}
        for name in names:
            still_open = (
                blank[name] & ~blank[start] if name in choices.time and not choices.upper else unmarked
            )
            if still_open.any():
                seconds[name][still_open] = self._closing_time(name, still_open, seconds)
            censored = still_open if choices.open_until != "drop" else unmarked
            durations[name] = Numbers(
                (seconds[name] - seconds[start]) / DAY, blank[name] & ~censored, censored, unmarked
            )
        return durations

    def _closing_time(self, name: str, still_open: Mask, seconds: dict[str, Array]) -> float:
        """When the rows without an end were last known to be running. Leaving them out shortens lifetimes."""
        until, rows = self.choices.open_until, counted(still_open.sum(), "row")
        if until == "drop":
            return np.nan
        if until is None:
            latest = np.nanmax([0, *(np.nanmax(values, initial=0) for values in seconds.values())])
            last = str(np.datetime64("0001-01-01") + max(int(np.ceil(latest / DAY)) - 1, 0))
            raise AmbiguityError(
                f"{quoted(name)} is blank in {rows}. If they were still running when the data were "
                "drawn, they are censored at that date.",
                "open_until",
                {last: f"Censored at {last}, the latest date in the file", "drop": "Leave them out"},
            )
        if not is_date(until):
            raise DataError(f"{quoted(until)} is not a date. Write it as year-month-day, such as 2024-12-31.")
        self.ledger.notes.append(f"{quoted(name)} is blank in {rows}, taken as censored at {until}.")
        return float(read_dates({name: as_cells([until])}, self.choices.date_order)[0][name][0])

    def _refuse_dates(self, names: list[str]) -> None:
        columns = self.table.columns
        for name in names:
            if holds_dates(columns[name]):
                others = [
                    other
                    for other in columns
                    if other not in self.choices.time and holds_dates(columns[other])
                ]
                problem = f"{quoted(name)} holds dates, so a start date is needed to measure from."
                if not others:
                    raise DataError(f"{problem} The file has none: choose a column of durations.")
                raise AmbiguityError(problem, "start", {other: other for other in others})
