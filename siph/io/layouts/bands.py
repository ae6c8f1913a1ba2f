"""Values that are known only to lie in a band, written as text or as two columns of bounds."""

from __future__ import annotations

import numpy as np

from siph.io.choices import Choices
from siph.io.layouts import units
from siph.io.layouts.layout import MOST_COLUMNS, Layout, the_one
from siph.io.meaning import vocabulary as v
from siph.io.meaning.censoring import could_be_status, level_of
from siph.io.meaning.doubt import Doubt
from siph.io.meaning.finding import possible_lifetimes
from siph.io.meaning.survey import Column, Survey, all_differ, classifying, status_columns
from siph.io.meaning.unused import share_adjoining
from siph.io.questions import AmbiguityError, Answers, quoted

_SIDES = v.LOWER_BOUNDS | v.UPPER_BOUNDS | v.BEGINNINGS | v.ENDINGS


def recognise(survey: Survey) -> Choices | Doubt | None:
    """Bands as text, two bounds, or a start and an end that could be two inspections."""
    choices, free = survey.choices, survey.free
    possible = possible_lifetimes(free)
    if not choices.time:
        found = _from_bands(free, possible, choices) or _from_bounds(free, possible, survey.columns, choices)
        if found:
            return found
    if choices.layout != "bands":
        return _between_inspections(survey, possible)
    if choices.time and (choices.upper or survey.columns[choices.time[0]].kind == "bands"):
        return choices
    lowers, uppers = survey.candidates("time", possible), survey.candidates("upper", possible)
    pairs = [(lower, upper) for lower in lowers for upper in uppers if lower.never_above(upper)]
    lower = the_one("time", list(dict.fromkeys(low for low, _ in pairs)), v.LOWER_BOUNDS, "the lower bounds")
    upper = the_one(
        "upper", [high for low, high in pairs if low is lower], v.UPPER_BOUNDS, "the upper bounds"
    )
    return choices.replace(time=lower.name, upper=upper.name)


def _between_inspections(survey: Survey, possible: list[Column]) -> Doubt | None:
    """A start and an end beside a status are an entry and an exit, or the inspections around a failure."""
    choices = survey.choices
    if choices.time or choices.upper or choices.start or choices.layout or choices.constants():
        return None
    if choices.entry or choices.limit or choices.cutoff:
        return None
    statuses = survey.candidates("event", [column for column in survey.free if could_be_status(column)])
    numbers = [column for column in possible if column.kind == "numbers"][:MOST_COLUMNS]
    unnamed = len(numbers) == 2 and not any(c.words & (v.LIFETIME_HINTS | v.LESSER_HINTS) for c in numbers)
    for lower, upper in ((a, b) for a in numbers for b in numbers if a.never_above(b)):
        named = _name_bounds(lower, upper) == "ends"
        if not (statuses and (named or unnamed)):
            continue
        question = _span_question(lower, upper)
        if _on_a_schedule(lower, upper) or (named and _lack_length(lower, upper, statuses)):
            raise question
        if named and "stop" not in "".join(upper.words):
            sentence = f"{quoted(lower.name)} is taken as a late entry, though it has two other readings."
            answers = {"upper": question.choices} | question.alternatives
            return Doubt(lower.name, "", answers, "possible", sentence)
    return None


def _on_a_schedule(lower: Column, upper: Column) -> bool:
    """Whether the spans run from one of a few times to the next."""
    spans = lower.values < upper.values
    times = np.unique(np.append(lower.known, upper.known))
    steps = np.searchsorted(times, upper.values[spans]) - np.searchsorted(times, lower.values[spans])
    return bool(len(times) <= len(lower.values) / 2 and np.mean(steps == 1) > 0.9)


def _lack_length(lower: Column, upper: Column, statuses: list[Column]) -> bool:
    """Whether just the rows with one value of a status end where they start, as at a last inspection."""
    return any(level_of(status, lower.values == upper.values) is not None for status in statuses)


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
    numbers = [c for c in free if c.kind in ("numbers", "durations") and (c in possible or c.words & _SIDES)]
    numbers = numbers[:MOST_COLUMNS]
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
        other_lifetime = any(c.words & v.LIFETIME_HINTS and not c.count_name for c in rest)
        if (
            not ((summary and len(lower.cells) > 3) or (named and not other_lifetime))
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
    """Gives "bounds" for names such as from and to, "ends" for the vaguer start and end, or nothing."""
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
    question = f"{first} and {second} can be read in three ways."
    return AmbiguityError(
        question, "upper", {upper.name: f"Each failure lies between {first} and {second}"}, others
    )


ROLES = tuple(role for role in units.ROLES if role not in ("pair", "member"))
LAYOUT = Layout("bands", "Bands, or two bounds", ROLES, recognise, units.read)
