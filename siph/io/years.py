"""The options `years` and `trend`, as a user may write them."""

from __future__ import annotations

import calendar
import datetime
import re
from numbers import Real

from siph.data.calendar import MAX_TREND, MAX_YEARS
from siph.errors import DataError

_MOMENT = r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,4}"
_SPAN = re.compile(rf"({_MOMENT}) *(?:to|-|–|:|\.\.) *({_MOMENT})")


def checked_years(value: object) -> float | str:
    """A number of years, or a span as "2012 to 2023" or "2012-07-01 to 2023-06-30"."""
    text = " to ".join(map(str, value)) if isinstance(value, list | tuple) else str(value).strip()
    if found := _SPAN.fullmatch(text):
        text = f"{found[1]} to {found[2]}"
        start, end = span_of(text)
        if 0 < end - start <= MAX_YEARS:
            return text
    # A number as large as a date is a year, typed in place of a span.
    elif 0 < _number(text) <= MAX_YEARS / 2:
        return _number(text)
    raise DataError(
        f"years is {value!r:.60}. Use a number of years above 0 and up to {MAX_YEARS // 2:,}, or the first "
        'and the last, such as "2012 to 2023" or "2012-07-01 to 2023-06-30".'
    )


def checked_trend(value: object) -> float:
    """A yearly rate, from a fraction or from a percentage with its sign."""
    text = str(value).strip()
    rate = _number(text[:-1]) / 100 if text.endswith("%") else _number(text)
    if not abs(rate) <= MAX_TREND:
        raise DataError(
            f"trend is {value!r:.60}. Use a yearly rate from -{MAX_TREND:.0%} to {MAX_TREND:.0%}, written "
            'like 0.04 or "4%".'
        )
    return float(f"{rate:.12g}")


def checked_year(value: object) -> int:
    """The year to which amounts are brought."""
    year = float(value) if isinstance(value, Real) else _number(str(value))
    if not (0 <= year <= 9999 and year.is_integer()):
        raise DataError(f"trend_to is {value!r:.60}. Use a year, such as 2026.")
    return int(year)


def span_of(text: str) -> tuple[float, float]:
    """The start of a span's first day or year and the end of its last, in years."""
    first, last = text.split(" to ")
    try:
        start = float(first) if first.isdigit() else in_years(datetime.date.fromisoformat(first))
        end = float(last) + 1 if last.isdigit() else in_years(datetime.date.fromisoformat(last), 1)
    except ValueError:
        raise DataError(f"years is {text!r}, which holds no such date. Write year-month-day.") from None
    return start, end


def in_years(day: datetime.date, part: float = 0.0) -> float:
    """The moment when this `part` of a day has passed, as a year and its fraction."""
    return day.year + (day.timetuple().tm_yday - 1 + part) / (365 + calendar.isleap(day.year))


def day_of(moment: float) -> datetime.date:
    """The day that holds a moment in years."""
    year = int(moment)
    passed = int((moment - year) * (365 + calendar.isleap(year)))
    return datetime.date(year, 1, 1) + datetime.timedelta(passed)


def _number(text: str) -> float:
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        return float("nan")
