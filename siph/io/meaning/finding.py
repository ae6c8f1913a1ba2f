"""Find the lifetime in a table: one column of numbers or bands, two of bounds, or dates."""

from __future__ import annotations

import re

import numpy as np

from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.meaning import vocabulary as v
from siph.io.meaning.doubts import SHORT_TABLE, Answers, followups, ordered_answers, share_adjoining
from siph.io.meaning.status import STATUS_NAMES
from siph.io.meaning.survey import Column, all_differ, classifying, is_named_as_limit, status_columns
from siph.io.questions import AmbiguityError, quoted

_SIDES = v.LOWER_BOUNDS | v.UPPER_BOUNDS | v.BEGINNINGS | v.ENDINGS


def find_lifetime(free: list[Column], columns: dict[str, Column], choices: Choices) -> Choices:
    """`choices` with the lifetime, and with its upper bound or its start if that is how it is given."""
    possible = [c for c in free if c.measures and (c.kind == "numbers" or _is_span(c))]
    flags = [c for c in possible if c.levels <= {"0", "1", "2"} and not (c.words and c.words <= v.LIFETIME)]
    possible = (
        [c for c in possible if c not in flags] or [c for c in free if c.kind == "durations"] or possible
    )
    dates = [column for column in free if column.kind == "dates"]
    found = _from_bands(free, possible, choices) or _from_bounds(free, possible, columns, choices)
    if found:
        return found
    steps = [
        c
        for c in free
        if c.kind == "numbers" and c.words & v.STEPS and c not in possible and c.known.min(initial=2) <= 1
    ]
    if len(steps) == 1 and all(c.count_name and c.whole for c in possible):
        if choices.weights or not possible or possible[0].words & (v.WEIGHTS | v.QUANTITIES):
            return choices.replace(time=steps[0].name)
        question = f"{quoted(possible[0].name)} could count the events in each {quoted(steps[0].name)}."
        itself: Answers = {
            "time": {c.name: f"Fit the numbers in {quoted(c.name)} themselves" for c in possible}
        }
        raise AmbiguityError(
            question, "weights", {c.name: f"{quoted(c.name)} is a count" for c in possible}, itself
        )
    named = _by_name(possible, free, columns.get(choices.upper or ""))
    # A few whole numbers called "claims" beside other numbers may well be counts.
    counts = [
        c for c in named if c.count_name and c.whole and len(c.cells) <= SHORT_TABLE and len(possible) > 1
    ]
    if len(named) == 1 and not counts:
        return choices.replace(time=named[0].name)
    if not named:
        if found := _from_dates(dates, columns.get(choices.start or ""), choices):
            return found
        unclaimed = _unclaimed(possible)
        for only in (
            [c for c in possible if c.kind == "durations"],
            [c for c in unclaimed if not c.count_name],
            unclaimed or possible,
        ):
            if len(dates) < 2 and len(only) == 1:
                return choices.replace(time=only[0].name)
    raise _question(named or possible, possible, dates, free)


def _is_span(column: Column) -> bool:
    """Whether cells such as 14:30 are durations, and not times of day."""
    hinted = column.words & (v.LIFETIME_HINTS | v.LESSER_HINTS | {"to", "elapsed"}) - {"time", "zeit"}
    return bool(hinted or column.known.max(initial=0) > 24)


def _unclaimed(possible: list[Column]) -> list[Column]:
    claimed = v.ENTRY | v.UPPER | v.WEIGHTS | v.DEDUCTIBLES | v.CUTOFFS | STATUS_NAMES - {"failure"}
    return [c for c in possible if not (c.words & claimed or is_named_as_limit(c.name))]


def _by_name(possible: list[Column], free: list[Column], upper: Column | None) -> list[Column]:
    """The columns whose names fit best."""
    bounded = upper is not None or any(column.words & v.UPPER for column in possible)
    others = v.ENTRY | v.UPPER | v.WEIGHTS | v.CUTOFFS
    hinted = [c for c in possible if not (c.words & others or is_named_as_limit(c.name))]
    for fitting in (
        [
            column
            for column in _unclaimed(possible)
            if bounded and column.words & (v.LOWER_BOUNDS | v.BEGINNINGS if upper else v.LOWER)
        ],
        [column for column in possible if column.words and column.words <= v.LIFETIME],
        [c for c in hinted if c.words & v.LIFETIME_HINTS],
        [c for c in hinted if c.words & v.LESSER_HINTS],
    ):
        # Whatever could be the count, the deductible, the entry, the cutoff or the follow-up of another.
        serving = [c for c in fitting if any(_serves(c, other) for other in possible if other is not c)]
        if rest := [column for column in fitting if column not in serving]:
            return rest
    return []


def _serves(column: Column, other: Column) -> bool:
    if (
        column.count_name
        and column.whole
        and not other.count_name
        and not other.words & v.TRAITS
        and len(column.cells) <= 200
    ):
        return not column.words & v.AMOUNTS or bool(other.words & (v.LIFETIME_HINTS | v.LESSER_HINTS))
    return bool(
        (column.words & v.DEDUCTIBLES and other.words & v.AMOUNTS and not other.words & v.DEDUCTIBLES)
        or (re.fullmatch(r"_?t(?:ime)?[_.]?0", column.name.lower()) and column.never_above(other))
        or (column.words & v.CUTOFF_HINTS and other.tellingly_below(column))
        or (
            column.words & v.LAST_SEEN
            and other.words & (v.EVENTS | v.LIFETIME_HINTS)
            and not other.words & v.LAST_SEEN
            and np.array_equal(column.blank, ~other.blank) | bool(other.words & v.EVENTS)
            and column.fills_in(other)
        )
    )


def _from_bands(free: list[Column], possible: list[Column], choices: Choices) -> Choices | None:
    """Bands are the lifetime if each has one row with a count, or if no column of numbers could be."""
    counts = [column for column in free if column.whole and not column.flag]
    rivals = [c for c in possible if not (c.count_name and c.whole) and not c.flag and not c.words & v.TRAITS]
    unnamed = len(rivals) == 1 and rivals[0] in counts and not rivals[0].words & v.LIFETIME_HINTS
    bands = [
        column
        for column in free
        if column.kind == "bands"
        and not column.words & v.LABELS
        and (
            not rivals
            or (unnamed and not column.words & v.TRAITS and all_differ([column, *classifying(free)]))
            or (counts and len(column.levels) == len(column.cells) > 2)
            or (column.words & v.LIFETIME_HINTS and not any(c.words & v.LIFETIME_HINTS for c in rivals))
        )
    ]
    bands = [column for column in bands if column.words & v.LIFETIME_HINTS] or bands
    return choices.replace(time=bands[0].name) if len(bands) == 1 else None


def _from_bounds(
    free: list[Column], possible: list[Column], columns: dict[str, Column], choices: Choices
) -> Choices | None:
    """Two columns between which each value lies, known by their names or because the rows adjoin."""
    if choices.upper or choices.start or choices.entry is not None or choices.cutoff is not None:
        return None
    # Round amounts in the ten thousands look like a spreadsheet's dates, and short tables like row numbers.
    numbers = [c for c in free if c.kind in ("numbers", "durations") and (c in possible or c.words & _SIDES)][
        :30
    ]
    statuses = status_columns(free, named=True) or [columns[name] for name in choices.event if name]
    for lower, upper in ((a, b) for a in numbers for b in numbers if a is not b):
        rest = [c for c in possible if c not in (lower, upper)]
        counted = any(c.count_name and c.whole for c in free if c not in (lower, upper))
        named = _name_bounds(lower, upper)
        if not named and (len(numbers) > 4 or statuses or lower.count_name or upper.count_name):
            continue
        adjoining = share_adjoining(lower, upper) > 0.5
        summary = adjoining and len(
            set(zip(lower.sample.to_pylist(), upper.sample.to_pylist(), strict=True))
        ) == len(lower.cells) <= 2 * len(lower.levels)
        outdone = any(c.words & v.LIFETIME_HINTS and not c.count_name for c in rest)
        if (
            not ((summary and len(lower.cells) > 3) or (named and not outdone))
            or np.mean(lower.values > upper.values) > 0.1
        ):
            continue
        open_ended = bool(np.any(upper.blank != lower.blank))
        if named == "ends" and statuses and not open_ended:
            continue  # stretches of follow-up, each with its outcome
        if named == "ends" and not (summary or counted or (open_ended and (adjoining or statuses))):
            if not open_ended and "stop" in "".join(upper.words):
                continue
            raise _span_question(lower, upper)
        return choices.replace(time=lower.name, upper=upper.name)
    return None


def _name_bounds(lower: Column, upper: Column) -> str:
    """ "bounds" for names such as from and to, "ends" for start and end, which may mean more, or nothing."""
    if (
        lower.words & v.INSPECTIONS
        and lower.words & {"last", "previous"}
        and upper.words & (v.ENDINGS | v.EVENTS | {"first", "next"})
    ):
        return "bounds"
    plain = _SIDES | v.FILLERS | {"of", "grenze", "up"}
    if not (
        lower.words - plain <= upper.words | v.LIFETIME_HINTS
        and upper.words - plain <= lower.words | v.LIFETIME_HINTS
    ):
        return ""
    if lower.words & v.LOWER_BOUNDS and upper.words & v.UPPER_BOUNDS:
        return "bounds"
    return "ends" if lower.words & v.BEGINNINGS and upper.words & v.ENDINGS else ""


def _span_question(lower: Column, upper: Column) -> AmbiguityError:
    first, second = quoted(lower.name), quoted(upper.name)
    others: Answers = {
        "entry": {lower.name: f"{second} is the lifetime, observed from {first} on"},
        "start": {lower.name: f"The lifetime is {second} less {first}"},
    }
    between = {upper.name: f"Each failure lies between {first} and {second}"}
    return AmbiguityError(f"{first} and {second} can be read in three ways.", "upper", between, others)


def _from_dates(dates: list[Column], start: Column | None, choices: Choices) -> Choices | None:
    """An end date and its start. A date of birth is the start only for want of another."""
    if start is None and len(dates) == 2:
        by_values = sorted(dates, key=_typical)
        first, last = sorted(by_values, key=lambda c: bool(c.words & v.ENDS) - bool(c.words & v.STARTS))
        return choices.replace(time=last.name, start=first.name)
    if len(dates) < 1 + (start is None):
        return None
    dates = (
        [column for column in dates if not column.words & v.BIRTHS]
        if start or sum(not c.words & v.BIRTHS for c in dates) > 2 or not _complementary(dates)
        else dates
    )
    ends = (
        [c for c in dates if c.words & v.EVENTS and not c.words & v.LAST_SEEN]
        or [
            c
            for c in dates
            if not c.words & (v.LAST_SEEN | v.START_HINTS)
            and followups(c, [d for d in dates if d.words & v.LAST_SEEN], None)
        ]
        or [c for c in dates if c.words & (v.ENDS | v.LAST_SEEN)]
        or [c for c in dates if c.blank.any()]
        or ([max(dates, key=_typical)] if 0 < len(dates) <= 1 + (start is None) else [])
    )
    if len(ends) != 1:
        return None
    if start is None:
        earlier = [
            c
            for c in dates
            if c is not ends[0]
            and not c.words & v.LAST_SEEN
            and c.blank.mean() < 0.2
            and np.sum(c.values < ends[0].values) > np.sum(c.values > ends[0].values)
        ]
        starts = [column for column in earlier if column.words & v.START_HINTS] or earlier
        if not starts:
            return None
        if len(starts) > 1:
            question = f"It is unclear from which date {quoted(ends[0].name)} is measured."
            raise AmbiguityError(question, "start", {column.name: column.name for column in starts})
        start = starts[0]
    return choices.replace(time=ends[0].name, start=start.name)


def _complementary(dates: list[Column]) -> bool:
    """Whether the dates besides a birth are just an end and the follow-up of the rows without one."""
    others = [column for column in dates if not column.words & v.BIRTHS]
    return len(others) < 2 or (
        any(c.words & v.LAST_SEEN for c in others)
        and any(c.blank.any() for c in others)
        and any(c.words & v.EVENTS for c in others)
    )


def _typical(column: Column) -> float:
    return float(np.median(column.known)) if len(column.known) else np.inf


def _question(
    likely: list[Column], possible: list[Column], dates: list[Column], free: list[Column]
) -> DataError:
    bands = [column for column in free if column.kind == "bands"]
    # A limit or a threshold is no lifetime, and nor is a date without another to measure it from.
    unclaimed = _unclaimed(possible)
    numbers = (
        [c for c in possible if c in unclaimed or c in likely]
        if len(likely) > 1 and likely is not possible
        else possible
    )
    dates = dates if len(dates) > 1 or not numbers else []
    offered = [column.name for column in (*numbers, *bands, *dates)] or [
        c.name for c in free if c.kind == "numbers"
    ]
    if not offered:
        return DataError("No column holds numbers that could be lifetimes or losses. Check the file.")
    doubt = "It is unclear which column holds the lifetimes or losses."
    if not (possible or dates or bands):
        doubt = "The only numbers look like identifiers or row numbers, not lifetimes or losses."
    others: Answers = {}
    for low, high in (likely, likely[::-1]) if len(likely) == 2 else ():
        if low.tellingly_below(high) and not (low.words & v.NET and high.words & {"incurred", "total"}):
            doubt += f" {quoted(low.name)} is never above {quoted(high.name)}."
            others = ordered_answers(low, high)
            others["entry"] = {
                low.name: f"{quoted(high.name)} is the lifetime, observed from {quoted(low.name)} on"
            }
    return AmbiguityError(doubt, "time", {name: name for name in offered}, others)
