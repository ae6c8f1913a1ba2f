"""Find the lifetime in a table: a column of numbers, or two of dates."""

from __future__ import annotations

import re

import numpy as np

from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.meaning import vocabulary as v
from siph.io.meaning.censoring import level_at_the_end
from siph.io.meaning.status import STATUS_NAMES
from siph.io.meaning.survey import Column, Survey, is_named_as_limit, status_columns
from siph.io.meaning.unused import SHORT_TABLE, followups, ordered_answers
from siph.io.questions import AmbiguityError, Answers, quoted

_MOST_FLAGS = 30


def possible_lifetimes(free: list[Column]) -> list[Column]:
    """The columns of numbers or durations that are neither labels nor flags nor constant."""
    possible = [c for c in free if c.measures and (c.kind == "numbers" or _is_span(c))]
    flags = [c for c in possible if c.levels <= {"0", "1", "2"} and not (c.words and c.words <= v.LIFETIME)]
    others = [column for column in possible if column not in flags]
    varying = [column for column in others if not column.constant or column.words & v.LIFETIME]
    return varying or others or [c for c in free if c.kind == "durations"] or possible


def find_lifetime(survey: Survey) -> Choices:
    """The choices with the lifetime, and with its start if it is given by dates."""
    free, columns, choices = survey.free, survey.columns, survey.choices
    possible = possible_lifetimes(free)
    dates = [column for column in free if column.kind == "dates"]
    running = [c for c in free if c.kind == "numbers" and c.identifier and c.runs]
    if choices.weights and not possible and len(running) == 1:
        return choices.replace(time=running[0].name)  # the periods that the weights count in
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
    # Where a study ended for all at once, its censored rows show which column is the lifetime.
    flags = [
        c for c in (status_columns(free, survey.table.named) if named else free) if len(c.few_values) == 2
    ]
    ended = [
        c for c in possible if any(level_at_the_end(flag, c) is not None for flag in flags[:_MOST_FLAGS])
    ]
    if len(ended) == 1 and len(dates) < 2 and not any(column.words <= v.LIFETIME for column in named):
        named = ended
    # Of two measures of one thing, such as a response's time and that to its first byte, take the whole.
    named = [c for c in named if not any(c.never_above(other) and c.nearly_copies(other) for other in named)]
    # A few whole numbers called "claims" beside other numbers may well be counts.
    counts = [
        c for c in named if c.count_name and c.whole and len(c.cells) <= SHORT_TABLE and len(possible) > 1
    ]
    if len(named) == 1 and not counts:
        return choices.replace(time=named[0].name)
    if not named:
        found = _from_dates(dates, columns.get(choices.start or ""), choices)
        if found and not (possible and _are_rounds(columns[found.start or ""], columns[found.time[0]])):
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
        secondary = [
            c for c in fitting if any(_has_role_beside(c, other) for other in possible if other is not c)
        ]
        if rest := [column for column in fitting if column not in secondary]:
            return rest
    return []


def _has_role_beside(column: Column, other: Column) -> bool:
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
        or (
            column.words & v.CUTOFF_HINTS
            and other.tellingly_below(column)
            and not other.nearly_copies(column)
        )
        or (
            column.words & v.LAST_SEEN
            and other.words & (v.EVENTS | v.LIFETIME_HINTS)
            and not other.words & v.LAST_SEEN
            and np.array_equal(column.blank, ~other.blank) | bool(other.words & v.EVENTS)
            and column.fills_in(other)
        )
    )


def _from_dates(dates: list[Column], start: Column | None, choices: Choices) -> Choices | None:
    """An end date and its start. A date of birth is the start only for want of another."""
    if start is None and len(dates) == 2:
        by_values = sorted(dates, key=_typical)
        first, last = sorted(by_values, key=lambda c: bool(c.words & v.ENDS) - bool(c.words & v.STARTS))
        return choices.replace(time=last.name, start=first.name)
    needed = 2 if start is None else 1
    if len(dates) < needed:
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
        or ([max(dates, key=_typical)] if 0 < len(dates) <= needed else [])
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


def _are_rounds(start: Column, end: Column) -> bool:
    """Whether most rows span one fixed period, as samples that are collected weekly do."""
    lengths = end.values - start.values
    return len(lengths) >= 20 and bool(np.mean(lengths == np.median(lengths)) > 0.75)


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
