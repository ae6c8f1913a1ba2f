"""What each column of a table looks like, judged from its name and a sample of its rows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Literal

import numpy as np

from siph.arrays import Array, Mask
from siph.errors import DataError
from siph.io.meaning import vocabulary as v
from siph.io.meaning.status import STATUS_NAMES, level_key, name_words, speaks_for_itself, usual_event_values
from siph.io.tables.bands import is_band
from siph.io.tables.cells import Cells, is_missing, matches, spread_sample
from siph.io.tables.dates import holds_dates, read_dates
from siph.io.tables.durations import holds_durations, read_hours
from siph.io.tables.numerals import is_number, read_numbers
from siph.io.tables.table import Table

Kind = Literal["numbers", "durations", "bands", "dates", "text"]
# An order between two columns tells something if unrelated columns would break it in this many rows.
_TELLING_ROWS = 5


class Column:
    """One column. Its `sample` holds the same rows as every other column's."""

    def __init__(self, table: Table, name: str) -> None:
        self.name, self.cells, self._alone = name, table.columns[name], len(table.columns) == 1
        self.sample: Cells = spread_sample(self.cells)
        self.in_order = name_words(name) if table.named else []
        self.words = frozenset(self.in_order)

    @cached_property
    def texts(self) -> list[str]:
        """Some of the cells that are not missing."""
        few = spread_sample(self.cells, 300)
        return few.filter(~is_missing(few)).to_pylist()

    @cached_property
    def levels(self) -> frozenset[str]:
        """The different values among `texts`."""
        return frozenset(map(level_key, self.texts))

    @cached_property
    def kind(self) -> Kind:
        """What most of its cells are. One word may stand for an open end in any number of them."""
        marks = {text for text in self.texts if not any(map(str.isdigit, text))}
        texts = [text for text in self.texts if text not in marks] if len(marks) == 1 else self.texts
        dated_name = bool(self.words & (v.STARTS | v.ENDS | {"date"}))
        if dated_name and not self.words <= {"entry", "exit", "age"} and _are_serials(self.texts):
            return "dates"
        if holds_dates(self.sample.filter(~self.blank), compact=dated_name):
            return "dates"
        others = [text for text in texts if not is_number(text) or text[0] in "(["]
        bands = {text for text in set(others) if is_band(text)}
        several = len(bands) > 1 or (bands and all(map(is_band, set(texts))) and len(set(texts)) > 1)
        if several and sum(text in bands for text in others) >= max(len(texts) / 4, 0.8 * len(others)):
            return "bands"
        if sum(map(is_number, texts)) > len(texts) / 2:
            return "numbers"
        return "durations" if holds_durations(self.sample) else "text"

    @cached_property
    def blank(self) -> Mask:
        """The rows of the sample that hold no digit."""
        return ~matches(self.sample, r"\pN")

    @cached_property
    def values(self) -> Array:
        """The sample as numbers on some scale, well enough to compare columns; NaN where it has none."""
        if self.kind == "dates":
            for order in (None, "dmy"):
                try:
                    seconds = read_dates({"": self.sample}, order)[0][""]
                except DataError:
                    continue
                if np.isfinite(seconds).any():
                    return seconds
        if self.kind == "durations":
            return read_hours(self.sample)
        # Where 1.000 is in doubt, three decimals are the less likely reading.
        for mark in (None, "point" if matches(self.sample, ",").any() else "comma"):
            with suppress(DataError):
                values = read_numbers(self.sample, self.name, None, lambda: mark).values  # noqa: B023
                return np.where(np.isfinite(values), values, np.nan)
        return np.full(len(self.sample), np.nan)

    @cached_property
    def known(self) -> Array:
        """The `values` that are numbers."""
        return self.values[~np.isnan(self.values)]

    @cached_property
    def identifier(self) -> bool:
        """Whether it labels the rows, by its name or because it runs."""
        meaningful = self.words & (
            v.LIFETIME_HINTS - {"claim"} | v.LOWER | v.UPPER | v.ENTRY | v.WEIGHTS | {"age"}
        )
        # A column on its own has no rows of anything else to count.
        return (
            self.name == "#" or _names_a_label(self.words) or (not (self._alone or meaningful) and self.runs)
        )

    @cached_property
    def runs(self) -> bool:
        """Whether the cells are whole numbers that run, or are padded like codes."""
        texts = self.texts
        if len(texts) < 3 or not all(re.fullmatch("[0-9]{1,18}", text) for text in texts):
            return False
        numbers = set(map(int, texts))
        if len(numbers) < len(texts):
            return False
        dense = max(numbers) - min(numbers) < 1.25 * len(self.cells)
        code = len(set(map(len, texts))) == 1 and len(texts[0]) >= 6 and len(texts) >= 10
        return dense or code or (len(texts[0]) > 1 and texts[0].startswith("0"))

    @property
    def measures(self) -> bool:
        """Whether it holds amounts or times, and not labels."""
        return self.kind in ("numbers", "durations") and not self.identifier

    @property
    def whole(self) -> bool:
        """Whether it holds whole numbers of 0 or more, as a count does."""
        return (
            self.kind == "numbers"
            and bool(self.known.any())
            and bool(np.all((self.known >= 0) & (self.known % 1 == 0)))
        )

    @property
    def flag(self) -> bool:
        """Whether it holds only the usual codes of a status."""
        return self.levels <= {"0", "1"} or self.levels <= {"1", "2"}

    @cached_property
    def count_name(self) -> bool:
        """Whether it is named as a count: "Qty", "N", "no. of units" and "claims" are, "claim no" is not."""
        first = "n" if self.name.startswith("#") and self.words else next(iter(self.in_order), "")
        rest = self.words - {first, "of", "in", "state", "de", "group", "band", "interval", "total"}
        things = v.THINGS | v.FAILURES
        return bool(self.words & (v.WEIGHTS | v.QUANTITIES)) or (
            first in v.NUMBER_OF | v.THINGS and rest <= things
        )

    def events(self, chosen: Sequence[str] = ()) -> Mask | None:
        """Which rows of the sample this status calls events: those `chosen`, or else by a convention."""
        values = list(map(level_key, chosen)) or usual_event_values(sorted(self.levels), self.name)
        cells = self.sample.to_pylist()
        return None if values is None else np.array([level_key(cell) in values for cell in cells], bool)

    def never_above(self, other: Column) -> bool:
        """Whether no row has a larger value here than in `other`, and some row has a smaller one."""
        return bool(not np.any(self.values > other.values) and np.any(self.values < other.values))

    def tellingly_below(self, other: Column) -> bool:
        """Whether it is `never_above` the other, though their ranges overlap and neither is a copy."""
        if not self.never_above(other):
            return False
        both = ~np.isnan(self.values + other.values)
        low, high = self.values[both], other.values[both]
        rescaled = (
            np.all(np.diff(low[np.lexsort((low, high))]) >= 0)
            and len(np.unique(low)) > len(np.unique(high)) / 2
        )
        return bool(np.searchsorted(np.sort(high), low).sum() / len(low) > _TELLING_ROWS and not rescaled)

    def fills_in(self, other: Column) -> bool:
        """Whether it has a value in nearly every row in which `other` has none."""
        return bool(other.blank.any() and not other.blank.all() and np.mean(self.blank[other.blank]) < 0.2)


def is_named_as_limit(name: str) -> bool:
    """Whether a column's name is that of a policy limit."""
    words = set(name_words(name))
    most, paid = words & {"max", "maximum"}, v.NET | {"benefit", "cover", "coverage"}
    return bool(words & v.LIMITS and words <= v.LIMITS | v.COVER | v.NET) or bool(
        most and words & paid and words <= most | paid
    )


def all_differ(columns: list[Column]) -> bool:
    """Whether no two rows of the sample agree in all these columns, as in a summary table."""
    rows = list(zip(*(column.sample.to_pylist() for column in columns), strict=True))
    return len(set(rows)) == len(rows)


def classifying(columns: list[Column]) -> list[Column]:
    """Those by which a summary table might be broken down: years, and text with a few levels."""
    return [
        c
        for c in columns
        if "year" in c.words or (c.kind == "text" and not c.identifier and len(c.levels) <= 12)
    ]


def status_columns(columns: list[Column], named: bool) -> list[Column]:
    """Those that look like a status, by their names or their values."""
    few = [c for c in columns if len(c.levels) <= (20 if "cnsr" in c.words else 5) and c.kind != "dates"]
    if not named:
        flags = [column for column in few if column.levels in ({"0", "1"}, {"true", "false"})]
        return [column for column in few if speaks_for_itself(column.levels)] or flags
    # "marital status" and "smoking_status" are no status of the lifetime.
    other = v.words("marital smoking smoker employment performance type cause date name")
    return [
        column
        for column in few
        if (column.words & STATUS_NAMES and not column.words & other)
        or speaks_for_itself(column.levels)
        or (column.name == "_d" and column.flag)
    ]


def _names_a_label(words: frozenset[str]) -> bool:
    """True of "claim_id", "patient" and "loss year", but not of "number of days" or "patient time"."""
    if any(
        re.fullmatch("(?:claim|pat|patient|u?subj|subject|policy|case)(?:id|no|nr)", word) for word in words
    ):
        return True
    if words & (v.LIFETIME_HINTS - {"claim", "claims", "loss"}):
        return bool(words & (v.LABELS - {"year", "number", "no"}))
    return bool(words & v.LABELS) or (bool(words) and words <= v.SUBJECTS)


def _are_serials(texts: list[str]) -> bool:
    """Whether the cells are a spreadsheet's day numbers for the years 1982 to 2036."""
    return bool(texts) and all(re.fullmatch("[34][0-9]{4}(?:[.,][0-9]+)?", text) for text in texts)
