"""What each column of a table looks like, judged from its name and a sample of its rows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from string import ascii_lowercase
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from siph.arrays import Array, Indices, Mask
from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.meaning import vocabulary as v
from siph.io.meaning.status import (
    STATUS_NAMES,
    causes_among,
    level_key,
    name_words,
    usual_event_values,
    values_show_status,
)
from siph.io.tables.bands import is_band
from siph.io.tables.cells import MISSING, SAMPLE_ROWS, Cells, distinct, is_missing, matches, spread_sample
from siph.io.tables.dates import holds_dates, read_dates
from siph.io.tables.durations import holds_durations, read_hours
from siph.io.tables.multiples import is_multiple, split_multiples
from siph.io.tables.numerals import is_number, read_numbers
from siph.io.tables.table import Table

Kind = Literal["numbers", "durations", "bands", "dates", "text"]
# An order between two columns tells something if unrelated columns would break it in this many rows.
_TELLING_ROWS = 5
FEW = 10  # values; a column with more is no status, unless it is named as one
_columns: WeakKeyDictionary[Table, dict[str, Column]] = WeakKeyDictionary()


class Column:
    """One column. Its `sample` holds the same rows as every other column's."""

    def __init__(self, table: Table, name: str, size: int = SAMPLE_ROWS) -> None:
        self.name, self.cells, self._alone = name, table.columns[name], len(table.columns) == 1
        self.sample: Cells = spread_sample(self.cells, size)
        self.in_order = name_words(name) if table.named and not _are_placeholders(table.names) else []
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
    def few_values(self) -> dict[str, int]:
        """The number of rows with each value, "" for a blank; empty if it has more than a few."""
        if len(self.levels) > FEW or len(found := self.cells.value_counts()) > 5 * FEW:
            return {}
        rows: dict[str, int] = {}
        for item in found.to_pylist():
            if item["values"] == "" or item["values"] not in MISSING:
                key = level_key(item["values"])
                rows[key] = rows.get(key, 0) + item["counts"]
        return rows if len(rows) <= FEW else {}

    @cached_property
    def keys(self) -> NDArray[np.str_]:
        """The sample of a column with few values, each in one spelling."""
        labels, codes = distinct(self.sample)
        return np.array([level_key(label[:200]) for label in labels.to_pylist()])[codes]

    @cached_property
    def codes(self) -> Indices:
        """The sample as positions among its different cells."""
        return distinct(self.sample)[1]

    @cached_property
    def abbreviated(self) -> bool:
        """Whether it holds amounts such as 7.47K, too many to be classes."""
        many = len(self.levels) > FEW or self._alone or bool(self.words & v.AMOUNTS)
        return many and any(map(is_multiple, self.texts)) and split_multiples(self.sample) is not None

    @cached_property
    def stamps(self) -> bool:
        """Whether it holds the seconds or milliseconds since 1970 that a log writes."""
        named = self.words & (v.STARTS | v.ENDS | v.MOMENTS) and not self._alone
        pattern = r"1[0-9]{9}(?:[0-9]{3}){0,3}(?:\.[0-9]+)?"
        return bool(named and self.texts) and all(re.fullmatch(pattern, text) for text in self.texts)

    @cached_property
    def kind(self) -> Kind:
        """What most of its cells are. One word may stand for an open end in any number of them."""
        marks = {text for text in self.texts if not any(map(str.isdigit, text))}
        texts = [text for text in self.texts if text not in marks] if len(marks) == 1 else self.texts
        dated_name = bool(self.words & (v.STARTS | v.ENDS | {"date"}))
        if dated_name and not self.words <= {"entry", "exit", "age"} and _are_serials(self.texts):
            return "dates"
        if self.stamps or holds_dates(self.sample.filter(~self.blank), compact=dated_name):
            return "dates"
        others = [text for text in texts if not is_number(text) or text[0] in "(["]
        bands = {text for text in set(others) if is_band(text)}
        several = len(bands) > 1 or (bands and all(map(is_band, set(texts))) and len(set(texts)) > 1)
        if several and sum(text in bands for text in others) >= max(len(texts) / 4, 0.8 * len(others)):
            return "bands"
        if sum(map(is_number, texts)) > len(texts) / 2:
            return "numbers"
        if self.abbreviated and sum(is_number(text) or is_multiple(text) for text in texts) > len(texts) / 2:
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
        cells, factors = (self.abbreviated and split_multiples(self.sample)) or (self.sample, 1)
        if self.kind == "bands":  # by their first numbers, which put them in order
            cells = pc.replace_substring_regex(cells, r"(?i)^(?:<|≤|under|below|less).*", "0")
            cells = pc.replace_substring_regex(cells, r"^[^0-9]*([0-9]+(?:\.[0-9]+)?).*", r"\1")
        # Where 1.000 is in doubt, three decimals are the less likely reading.
        for mark in (None, "point" if matches(self.sample, ",").any() else "comma"):
            with suppress(DataError):
                values = read_numbers(cells, self.name, None, lambda: mark).values * factors  # noqa: B023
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

    @property
    def constant(self) -> bool:
        """Whether it has one number in all of several rows."""
        return len(self.known) >= 5 and self.known.min() == self.known.max()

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
        return None if values is None else np.isin(self.keys, values)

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

    def nearly_copies(self, other: Column) -> bool:
        """Whether the two measure one thing: they often agree, and hardly ever differ by a tenth."""
        close = np.abs(self.values - other.values) <= 0.1 * np.maximum(self.values, other.values)
        return bool(0.1 < np.mean(self.values == other.values) < 0.6 and close.mean() > 0.95)

    def fills_in(self, other: Column) -> bool:
        """Whether it has a value in nearly every row in which `other` has none."""
        return bool(other.blank.any() and not other.blank.all() and np.mean(self.blank[other.blank]) < 0.2)


class Survey:
    """A table's columns, and the choices so far. `guessing` says that the user left the roles open."""

    def __init__(self, table: Table, choices: Choices, guessing: bool = False) -> None:
        self.table, self.choices, self.guessing = table, choices, guessing
        if table not in _columns:
            _columns[table] = {name: Column(table, name) for name in table.names}
        self.columns = _columns[table]
        taken = {name for _, name in choices.roles()} | {*choices.ignore, *dict(choices.where)}
        self.free = [column for name, column in self.columns.items() if name not in taken]

    def having(self, **changes: object) -> Survey:
        """The same table with further choices."""
        return Survey(self.table, self.choices.replace(**changes), self.guessing)

    def chosen(self, role: str) -> Column | None:
        """The first column that has this role."""
        return next((self.columns[name] for held, name in self.choices.roles() if held == role), None)

    def candidates(self, role: str, possible: Sequence[Column]) -> list[Column]:
        """The column that has this role, or else those that are `possible`."""
        return [column] if (column := self.chosen(role)) else list(possible)


def is_named_as_limit(name: str) -> bool:
    """Whether a column's name is that of a policy limit."""
    words = set(name_words(name))
    most, paid = words & {"max", "maximum"}, v.NET | {"benefit", "cover", "coverage"}
    return bool(words & v.LIMITS and words <= v.LIMITS | v.COVER | v.NET) or bool(
        most and words & paid and words <= most | paid
    )


def is_money(column: Column) -> bool:
    """Whether its name or its cells show amounts of money."""
    timed = column.words & (v.LIFETIME_HINTS | v.LESSER_HINTS) - v.MONEY or column.kind in (
        "dates",
        "durations",
    )
    return bool(column.words & v.MONEY and not timed) or bool(matches(column.sample, "[$€£¥₹]").any())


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
    few = [c for c in few if c.levels or (c.words and c.words <= STATUS_NAMES)]
    with_causes = [c for c in columns if len(c.levels) <= 2 * FEW and causes_among(c.levels)]
    if not named:
        flags = [column for column in few if column.levels in ({"0", "1"}, {"true", "false"})]
        return [column for column in few if values_show_status(column.levels)] or with_causes or flags
    # "marital status" and "smoking_status" are no status of the lifetime.
    other = v.words("marital smoking smoker employment performance type cause date name")
    return [
        column
        for column in few
        if (column.words & STATUS_NAMES and not column.words & other)
        or values_show_status(column.levels)
        or (column.name == "_d" and column.flag)
    ] or with_causes


def _are_placeholders(names: list[str]) -> bool:
    """Whether the columns are called a, b, c and so on, in which a "d" stands for no deaths."""
    return 1 < len(names) <= 26 and sorted(map(str.casefold, names)) == list(ascii_lowercase[: len(names)])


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
