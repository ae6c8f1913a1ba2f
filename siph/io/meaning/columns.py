"""Read the chosen columns of a table as numbers, recording each fault."""

from __future__ import annotations

import datetime
import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from siph.arrays import Array, Indices, Mask
from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.meaning import vocabulary as v
from siph.io.meaning.covariates import Covariate, holds_classes, holds_numbers, read_levels
from siph.io.meaning.dating import Moments, read_moments, with_amounts
from siph.io.meaning.problems import RowProblems
from siph.io.meaning.status import Status, level_key, name_words, read_status, status_levels
from siph.io.meaning.survey import Column
from siph.io.meaning.unused import followups
from siph.io.meaning.values import as_blanks, as_hours, with_bands, with_multiples, wordy
from siph.io.questions import AmbiguityError, Answer, counted, listing, quoted
from siph.io.tables.cells import Cells, as_cells, distinct, is_missing, matches
from siph.io.tables.dates import DAY, holds_dates, is_date, read_dates
from siph.io.tables.durations import holds_durations
from siph.io.tables.footer import sums_of_other_rows
from siph.io.tables.numerals import Numbers, read_numbers

_NO_DATE = r"^9999\D?(?:12|01)|^[^:]*\D9999\b"
_STILL_RUNNING = "(?:s|suspended|suspension|running|survived|working|alive)"


class ColumnReader:
    """Each method returns one value for every row of the table, usable or not."""

    def __init__(self, problems: RowProblems, choices: Choices) -> None:
        self.problems = problems
        self.table = problems.table
        self.choices = choices
        self._first_version = choices.reader_version == 1
        self.is_dated = False
        # Each row's start on the scale of the lifetimes, which are measured from it.
        self.origin: Array = np.zeros(len(self.table))
        self._check_event_values()
        self._durations = self._measure_from_start()

    def bounds(self, name: str, status: str | None) -> tuple[Array, Array]:
        """The lower and upper bound of a lifetime: equal if it was seen, the upper infinite if censored."""
        problems, upper_name = self.problems, self.choices.upper
        time = self._followed_up(name, self._lifetime(name))
        lower, missing = time.values.copy(), time.missing
        problems.fault(name, np.isinf(lower), "is infinite")
        totals = sums_of_other_rows(lower, list(self.table.columns.values()))
        problems.fault(name, totals, "is the sum of the rows above it, like a total,")
        seen = np.full(len(lower), upper_name is None)
        below = time.below
        if status is not None:
            flags = self._status(status, time.above)
            seen, below = flags.seen, below | flags.below
            problems.fault(
                name, time.above & seen, f"is marked as censored while {quoted(status)} says an event"
            )
        if self.choices.limit is not None:
            seen = seen & ~self._capped(lower, self.choices.limit)
        upper = np.where(seen & ~time.above, lower, np.inf)
        if time.top is not None:
            if upper_name or len(self.choices.time) > 1 or self.choices.pair:
                raise DataError(f"{quoted(name)} holds bands. Fit it on its own, without an upper bound.")
            upper = np.where(seen & ~np.isnan(time.top), time.top, upper)
        if upper_name is not None:
            given = self._lifetime(upper_name)
            closed = np.isfinite(given.values) & ~given.above
            # A blank lower bound under an upper one is how R writes a left-censored value.
            lower[missing & closed], missing = 0, missing & ~closed
            if status is not None and not self._first_version:
                # A unit that is suspended at the upper bound has lasted until then.
                lasted = closed & ~seen
                if not np.any(seen & (given.values > lower)):  # the status may just say which are exact
                    lasted &= matches(self.table.columns[status], f"^{_STILL_RUNNING}$")
                lower[lasted], closed = np.maximum(lower, given.values)[lasted], closed & ~lasted
            problems.fault(upper_name, given.values < lower, f"is below {quoted(name)}")
            upper = np.where(closed & ((given.values > lower) | (status is None)), given.values, upper)
        problems.missing(name, missing)
        if (
            status is not None
            and missing.sum() > 1
            and not seen[missing].any()
            and not problems.lacking(status)[missing].all()
        ):
            problems.notes.append(
                f"Every row without {quoted(name)} is censored, so leaving them out shortens the lifetimes. "
                "Say until when they were followed (option “last_seen” or “open_until”)."
            )
        problems.fault(name, below & (lower == 0), "is below 0")
        upper[below], lower[below] = lower[below], 0
        if len(self.choices.time) > 1 or self.choices.pair:
            problems.fault(name, below, "is left-censored, which joint fits do not support,")
        return lower, upper

    def entry(self, source: str | float, lower: Array, upper: Array) -> Array:
        """The entry times in a column, or one for all rows."""
        entry = (
            self._plain(source, self._lifetime(source))
            if isinstance(source, str)
            else np.full(len(lower), source)
        )
        last = np.where(np.isinf(upper), lower, upper)
        early = (last < entry) | ((last == entry) & (lower < entry))
        time, shown = self.choices.time[0], quoted(source) if isinstance(source, str) else f"{source:,.12g}"
        if isinstance(source, str) and (unended := self.problems.lacking(time) & (entry > 0)).any():
            self.problems.notes.append(
                f"{quoted(time)} is blank where {shown} is not, in {counted(unended.sum(), 'row')}. If "
                f"those were still running, choose {shown} as the lifetime "
                f"and {quoted(time)} as its upper bound."
            )
        net = set(name_words(time)) & v.NET or set(name_words(str(source))) & v.DEDUCTIBLES
        if net and early.any() and not self.choices.drop_bad_rows:
            raise AmbiguityError(
                f"{quoted(time)} is below {shown} in {counted(early.sum(), 'row')}, as net payments are.",
                "deductible",
                {source: f"{quoted(time)} is net: add the deductible to it"},
            )
        self.problems.fault(
            time, early, f"comes before the entry {'in' if isinstance(source, str) else 'at'} {shown}"
        )
        return entry

    def deductible(self, source: str | float) -> Array:
        """The deductibles in a column, where a blank means none, or one for all rows."""
        if not isinstance(source, str):
            return np.full(len(self.table), source)
        numbers = self._numbers(source, "no deductible")
        if numbers.missing.any():
            self.problems.notes.append(
                f"{quoted(source)} is blank in {counted(numbers.missing.sum(), 'row')}, taken as 0."
            )
        self.problems.fault(source, numbers.values < 0, "is negative")
        self.problems.fault(
            source, matches(self.table.columns[source], "%"), "is a percentage, not an amount,"
        )
        filled = np.where(numbers.missing, 0, numbers.values)
        return self._plain(source, replace(numbers, values=filled, missing=np.zeros(len(filled), bool)))

    def cutoff(self, source: str | float, lower: Array, upper: Array, entry: Array) -> Array:
        """The cutoffs in a column, where a blank means none, or one for all rows."""
        if isinstance(source, str) and source not in self.table.columns and source not in self._durations:
            raise DataError(
                f"The cutoff {source} is a date, which needs a column of start dates. Choose one."
            )
        cutoff = self._lifetime(source).values if isinstance(source, str) else np.full(len(lower), source)
        cutoff = np.where(np.isnan(cutoff), np.inf, cutoff)
        beyond = np.where(upper == lower, lower > cutoff, lower >= cutoff) | (cutoff <= entry)
        self.problems.fault(
            self.choices.time[0], beyond, "is not within its cutoff, and so could not have been seen,"
        )
        return cutoff

    def clusters(self, name: str) -> tuple[Indices, list[str]]:
        """Each row's position among the labels in column `name`. A row without one stands alone."""
        cells = self.table.columns[name]
        labels, codes = distinct(cells)
        if (alone := is_missing(cells)).any():
            self.problems.notes.append(
                f"{quoted(name)} is blank in {counted(alone.sum(), 'row')}, each taken as a cluster."
            )
            codes[alone] = len(labels) + np.arange(alone.sum())
        return codes, [*labels.to_pylist(), *(f"row {row}" for row in self.table.rows[alone])]

    def moments(self, name: str) -> Moments:
        """When each loss happened. One without a date cannot be counted in any year."""
        moments = read_moments(self.table, name, self.choices.date_order)
        undated = np.isnan(moments.values) & with_amounts(self.table, self.choices)
        self.problems.notes += moments.notes
        self.problems.missing(name, np.isnan(moments.values) & ~undated)
        self.problems.fault(name, undated & is_missing(self.table.columns[name]), "is blank")
        self.problems.fault(name, undated, "is neither a date nor a year")
        return moments

    def numbers(self, name: str) -> Array:
        """The exact numbers in column `name`."""
        return self._plain(name, self._numbers(name))

    def weights(self, name: str) -> Array:
        """The counts in column `name`."""
        values = self.numbers(name)
        self.problems.fault(name, values < 0, "is negative")
        return values

    def counts(self, name: str) -> Array:
        """The counts in column `name`, where a blank means none."""
        numbers = self._numbers(name)
        self.problems.fault(name, numbers.values < 0, "is negative")
        filled = np.where(numbers.missing, 0, numbers.values)
        return self._plain(name, replace(numbers, values=filled, missing=np.zeros(len(filled), bool)))

    def subjects(self, name: str) -> Indices:
        """A code for each row's unit, in the order in which the units appear."""
        self.problems.missing(name, is_missing(self.table.columns[name]))
        return distinct(self.table.columns[name])[1]

    def covariate(self, name: str) -> Covariate:
        """Column `name` as numbers or as levels."""
        cells, baselines = self.table.columns[name], dict(self.choices.baselines)
        classes = not self._first_version and holds_classes(cells)
        if name in self.choices.categorical or name in baselines or classes or not holds_numbers(cells):
            covariate = read_levels(cells, name, baselines.get(name))
            self.problems.missing(name, np.isnan(covariate.values))
            return covariate
        return Covariate(name, self.numbers(name))

    def _numbers(self, name: str, mark_means: str | None = None, bands: bool = False) -> Numbers:
        """With `mark_means`, a cell such as * counts as a blank. With `bands`, cells may be bands."""
        table = self.table

        def read(cells: Cells, mark: str | None = None) -> Numbers:
            return read_numbers(
                cells, name, table.separator, lambda: self.choices.decimal or mark or table.decimal
            )

        cells = self._unmarked(name, mark_means) if mark_means else table.columns[name]
        if self._first_version:
            numbers = read(cells)
        elif holds_durations(cells):
            numbers = as_hours(cells, name)
        elif bands and Column(table, name).kind == "bands":
            numbers = with_bands(cells, name, read) or read(cells)
        elif (numbers := read(cells)).unreadable.any():
            numbers = with_multiples(cells, name, read) or numbers
            if numbers.unreadable.any() and bands:
                numbers = with_bands(cells, name, read) or numbers
        self.problems.notes += numbers.notes
        self.problems.fault(name, numbers.unreadable, "is not a number")
        return numbers

    def _unmarked(self, name: str, meaning: str) -> Cells:
        cells = self.table.columns[name]
        marks = wordy(cells)
        if name == self.choices.upper:  # an open end may also be coded, as -1 is
            marks |= matches(cells, r"^-(?:1|9+)$")
        if self.is_dated:  # and in a database as the last day of the year 9999
            marks |= matches(cells, _NO_DATE)
        if self._first_version or not marks.any():
            return cells
        found = listing(map(quoted, cells.filter(marks).unique()[:100].to_pylist()), "or", 4)
        self.problems.notes.append(
            f"In {quoted(name)}, {found} means {meaning} ({counted(marks.sum(), 'row')})."
        )
        return as_blanks(cells, marks)

    def _plain(self, name: str, numbers: Numbers) -> Array:
        """Values that may be neither missing nor censored."""
        self.problems.missing(name, numbers.missing)
        self.problems.fault(
            name, numbers.above | numbers.below | np.isinf(numbers.values), "is not an exact number"
        )
        return numbers.values

    def _lifetime(self, name: str) -> Numbers:
        choices = self.choices
        bound = choices.upper and name in (choices.upper, *choices.time)
        open_ended = bound or name == choices.cutoff or (choices.last_seen and name in choices.time)
        numbers = self._durations.get(name) or self._numbers(
            name, "an open end" if open_ended else None, name in choices.time
        )
        start = self.choices.start
        self.problems.fault(
            name if name in self.table.columns else choices.time[0],
            numbers.values < 0,
            f"comes before {quoted(start)}" if start else "is negative",
        )
        return numbers

    def _followed_up(self, name: str, time: Numbers) -> Numbers:
        """Censor the rows without a value at the end of their follow-up. Dates have been dealt with."""
        choices, rows = self.choices, time.missing
        if self.is_dated or choices.upper or not rows.any():
            return time
        ends = self._lifetime(choices.last_seen).values if choices.last_seen else np.full(len(rows), np.nan)
        if choices.open_until and re.fullmatch(r"[0-9]+\.?[0-9]*", choices.open_until) and not choices.start:
            ends = np.where(np.isnan(ends), float(choices.open_until), ends)
        if (rows := rows & np.isfinite(ends)).any():
            until = quoted(choices.last_seen) if choices.last_seen else choices.open_until
            self.problems.notes.append(
                f"{quoted(name)} is blank in {counted(rows.sum(), 'row')}, taken as censored at {until}."
            )
        return replace(
            time,
            values=np.where(rows, ends, time.values),
            missing=time.missing & ~rows,
            above=time.above | rows,
        )

    def _capped(self, values: Array, source: str | float) -> Mask:
        """Exports write "no limit" as a blank, 0 or a negative code."""
        limits = self._numbers(source, "no limit").values if isinstance(source, str) else source
        shown = quoted(source) if isinstance(source, str) else f"{source:,.12g}"
        capped = (limits > 0) & (values >= limits)
        self.problems.notes.append(f"Taken as censored: {counted(capped.sum(), 'row')} at or above {shown}.")
        return capped

    def _status(self, name: str, still_open: Mask) -> Status:
        status = read_status(self.table.columns[name], name, self.choices)
        missing = status.missing
        if self.choices.last_seen or (self.choices.open_until and self._durations):
            missing = missing & ~still_open
        self.problems.missing(name, missing)
        self.problems.notes.append(status.note)
        return status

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
        """The lifetime and its bounds less the start, in days if they are dates."""
        choices, columns = self.choices, self.table.columns
        names = [
            name
            for role, name in choices.roles()
            if role in ("time", "upper", "entry", "cutoff", "last_seen")
        ]
        start = choices.start
        if start is None:
            self._refuse_dates(names)
            return {}
        dated = [
            name
            for name in (start, *names)
            if holds_dates(columns[name].filter(~wordy(columns[name])), compact=True)
        ]
        if not dated:
            origin = self.origin = self.numbers(start)
            if not choices.subject:
                self.problems.notes.append(f"Lifetimes are measured from {quoted(start)}.")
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
        self.is_dated = True
        return self._days_from(start, names)

    def _days_from(self, start: str, names: list[str]) -> dict[str, Numbers]:
        problems, choices = self.problems, self.choices
        cells = {start: self.table.columns[start]} | {name: self._unmarked(name, "no date") for name in names}
        if isinstance(cutoff := choices.constants().get("cutoff"), str):
            cells[cutoff], names = pa.repeat(cutoff, len(self.table)), [*names, cutoff]
            if not is_date(cutoff):
                raise DataError(f"{quoted(cutoff)} is not a date. Check the cutoff.")
        seconds, notes = read_dates(cells, choices.date_order)
        problems.notes += [f"Lifetimes are days since {quoted(start)}.", *notes]
        self.origin = seconds[start] / DAY
        blank = {name: is_missing(column) for name, column in cells.items()}
        problems.missing(start, blank[start])
        for name in cells:
            problems.fault(name, np.isnan(seconds[name]) & ~blank[name], "is not a date")
        unmarked = np.zeros(len(self.table), bool)
        durations = {}
        for name in names:
            still_open = (
                blank[name] & ~blank[start] if name in choices.time and not choices.upper else unmarked
            )
            if still_open.any() and choices.last_seen:
                seconds[name][still_open] = seconds[choices.last_seen][still_open]
                rows = counted(still_open.sum(), "row")
                problems.notes.append(
                    f"{quoted(name)} is blank in {rows}, taken as censored at {quoted(choices.last_seen)}."
                )
            undated = still_open & np.isnan(seconds[name])
            if undated.any() and (choices.open_until or not choices.last_seen):
                seconds[name][undated] = self._closing_time(name, undated, seconds)
            censored = still_open & ~np.isnan(seconds[name])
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
            last = datetime.date.fromordinal(
                min(max(int(np.ceil(latest / DAY)), 1), datetime.date.max.toordinal())
            ).isoformat()
            closing: dict[Answer, str] = {last: f"Censored at {last}, the latest date in the file"}
            problem = f"{quoted(name)} is blank in {rows}. Until when were they still running?"
            taken = {column for _, column in self.choices.roles()}
            others = [Column(self.table, other) for other in self.table.names if other not in taken]
            if found := followups(
                Column(self.table, name), others, Column(self.table, self.choices.start or name)
            ):
                own: dict[Answer, str] = {
                    column.name: f"Each at its own {quoted(column.name)}" for column in found
                }
                raise AmbiguityError(problem, "open_until", own | closing)
            raise AmbiguityError(problem, "open_until", closing)
        if not is_date(until):
            raise DataError(f"{quoted(until)} is not a date. Write it as year-month-day, such as 2024-12-31.")
        self.problems.notes.append(f"{quoted(name)} is blank in {rows}, taken as censored at {until}.")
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
