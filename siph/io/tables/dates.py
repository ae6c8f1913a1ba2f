"""Dates and clock times, read as seconds on one time line."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping

import numpy as np
import pyarrow.compute as pc

from siph.arrays import Array
from siph.io.questions import AmbiguityError, Answer, quoted
from siph.io.tables.cells import Cells, distinct, is_missing, spread_sample

DAY = 86_400
ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAME = f"(?:{'|'.join(_MONTHS)})[a-z]*"
_WEEKDAY = "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_DAY_NUMBER = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?"
_YEAR = "(?P<year>[0-9]{4}|[0-9]{2})"
_NUMERIC = re.compile(r"([0-9]{4}|[0-9]{1,2})[-/.] ?([0-9]{1,2})[-/.] ?([0-9]{4}|[0-9]{1,2})")
_COMPACT = re.compile(r"((?:18|19|20)[0-9]{2})(0[1-9]|1[0-2])([0-3][0-9])")
_NAMED = (
    re.compile(rf"{_WEEKDAY}{_DAY_NUMBER}[-/. ]*(?P<month>{_NAME})[-/., ]*{_YEAR}"),
    re.compile(rf"{_WEEKDAY}(?P<month>{_NAME})[-/. ]+{_DAY_NUMBER}[-/, ]+{_YEAR}"),
    re.compile(rf"(?P<year>[0-9]{{4}})[-/ ](?P<month>{_NAME})[-/ ]{_DAY_NUMBER}"),
)
_CLOCK_START = "(?:t|,? +|:)([0-9]{1,2}:[0-9]{2}.*)$"
_CLOCK = re.compile(
    r"(?P<hour>[0-9]{1,2}):(?P<minute>[0-5][0-9])(?::(?P<second>[0-6][0-9](?:[.,][0-9]+)?))?\s?"
    r"(?P<half>[ap]m)? ?(?:z|utc|gmt)?(?:(?P<sign>[-+])(?P<hours>[0-9]{2}):?(?P<minutes>[0-9]{2})?)?"
)


def is_date(cell: str) -> bool:
    """Whether one cell has the form of a date."""
    day = re.sub(_CLOCK_START, "", cell.lower()) if len(cell) < 60 else ""
    orders = ORDERS if _NUMERIC.fullmatch(day) else ("ymd",)
    return any(_day(day, order) is not None for order in orders)


def holds_dates(cells: Cells, *, compact: bool = False) -> bool:
    """Whether most of the column is dates. With `compact`, 20240131 counts as one."""
    sample = spread_sample(cells.filter(~is_missing(cells)), 100).to_pylist()
    if sample and all(cell.isdigit() for cell in sample):
        return compact and all(map(is_date, sample))
    return sum(is_date(cell) and not cell.isdigit() for cell in sample) > len(sample) / 2


def read_dates(columns: Mapping[str, Cells], order: str | None) -> tuple[dict[str, Array], list[str]]:
    """Seconds for each column, NaN where a cell is no date. All columns share one day and month order."""
    split = {name: _split(cells) for name, cells in columns.items()}
    days = {name: distinct(day) for name, (day, _) in split.items()}
    texts = list(dict.fromkeys(text for labels, _ in days.values() for text in labels.to_pylist()))
    unordered = [text for text in texts if (found := _NUMERIC.fullmatch(text)) and len(found[1]) < 4]
    order = order or _settled_order(unordered)

    seconds: dict[str, Array] = {}
    for name, (labels, codes) in days.items():
        clocks, clock_codes = distinct(split[name][1])
        dates = np.array([_day(text, order) for text in labels.to_pylist()], np.float64)
        times = np.array([_clock(text) for text in clocks.to_pylist()], np.float64)
        seconds[name] = dates[codes] * DAY + times[clock_codes]
    notes = [f"Dates such as {quoted(unordered[0])} are read as {ORDERS[order]}."] if unordered else []
    if any(not re.search("[0-9]{4}", text) and _day(text, order) for text in texts):
        notes.append("Two-digit years are read as 1969 to 2068.")
    return seconds, notes


def _split(cells: Cells) -> tuple[Cells, Cells]:
    lower = pc.utf8_lower(cells)
    if not pc.any(pc.match_substring(lower, ":")).as_py():
        return lower, pc.utf8_slice_codeunits(lower, 0, 0)
    clock = pc.extract_regex(lower, _CLOCK_START.replace("([0-9]", "(?P<clock>[0-9]", 1))
    return pc.replace_substring_regex(lower, _CLOCK_START, ""), pc.struct_field(clock, 0).fill_null("")


def _settled_order(texts: list[str]) -> str:
    readings = {order: [_day(text, order) for text in texts] for order in ORDERS}
    failures = {order: days.count(None) for order, days in readings.items()}
    best = [order for order in ORDERS if failures[order] == min(failures.values())]
    # Year first with two digits is rare enough to be offered only beside another doubt.
    if len(best) == 2 and "ymd" in best:
        best.remove("ymd")
    differing = [row for row in range(len(texts)) if len({readings[order][row] for order in best}) > 1]
    if not differing:
        return best[0]
    example = texts[differing[0]]
    meanings: dict[Answer, str] = {}
    for order in best:
        day = _day(example, order)
        meaning = f": {example} is {datetime.date.fromordinal(day):%d %B %Y}" if day else ""
        meanings[order] = ORDERS[order].capitalize() + meaning
    raise AmbiguityError(
        f"In dates such as {quoted(example)} the order of day and month is unclear.", "date_order", meanings
    )


def _day(text: str, order: str) -> int | None:
    if found := _NUMERIC.fullmatch(text) or _COMPACT.fullmatch(text):
        part = dict(zip("ymd" if len(found[1]) == 4 else order, found.groups(), strict=True))
        year, month, day = part["y"], int(part["m"]), int(part["d"])
    elif found := next(filter(None, (pattern.fullmatch(text) for pattern in _NAMED)), None):
        year, month, day = found["year"], _MONTHS.index(found["month"][:3]) + 1, int(found["day"])
    else:
        return None
    if len(year) == 1:
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    try:
        return datetime.date(century + int(year), month, day).toordinal()
    except ValueError:
        return None


def _clock(text: str) -> float | None:
    if not text:
        return 0
    found = _CLOCK.fullmatch(text)
    if not found or int(found["hour"]) > (12 if found["half"] else 24):
        return None
    hour = int(found["hour"])
    if found["half"]:
        hour = hour % 12 + (12 if found["half"] == "pm" else 0)
    offset = 60 * int(found["hours"] or 0) + int(found["minutes"] or 0)
    minutes = 60 * hour + int(found["minute"]) + (offset if found["sign"] == "-" else -offset)
    return 60 * minutes + float((found["second"] or "0").replace(",", "."))
