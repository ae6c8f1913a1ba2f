"""Find a status by its values, and doubt a reading in which nothing is censored."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from siph.arrays import Mask
from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.limits import MAX_LEVELS
from siph.io.meaning import vocabulary as v
from siph.io.meaning.doubt import Doubt
from siph.io.meaning.status import (
    are_marks,
    censoring_word,
    level_key,
    names_left_censoring,
    usual_event_values,
)
from siph.io.meaning.survey import Column, Survey, is_money, status_columns
from siph.io.questions import Answer, Answers, listing, quoted

_ENOUGH_ROWS = 5  # with one value of a flag, for a pattern among them to be no accident
_MOST_OFFERED = 12  # columns; the question names the likeliest


def status_by_values(survey: Survey) -> Choices:
    """The choices with a status that no name gave, if one flag's values leave no doubt."""
    choices = survey.choices
    if not _lacks_status(choices):
        return choices
    time, upper = survey.columns[choices.time[0]], survey.chosen("upper")
    flags = [column for column in survey.free if len(column.few_values) == 2]
    if upper is not None:
        # Where the bounds are equal, the value is exact or else still running.
        equal = time.values == upper.values
        found = [c for c in flags if c.events() is not None and level_of(c, equal) is not None]
        return choices.replace(event=found[0].name) if len(found) == 1 else choices
    below = [c for c in flags if names_left_censoring(c.name) and _flags_low_values(c, time)]
    if len(below) == 1:
        return choices.replace(event=below[0].name, censoring="left")
    ended = [(column, level) for column in flags if (level := level_at_the_end(column, time)) is not None]
    if len(ended) == 1 and not choices.weights:
        return with_status(choices, *ended[0])
    return choices


def with_status(choices: Choices, column: Column, censored: str) -> Choices:
    """The choices with this status, in which every value but one is an event."""
    levels = sorted(set(column.few_values) - {""})
    events = [level for level in levels if level != censored]
    usual = censored != "" and usual_event_values(levels, column.name) == events
    return choices.replace(event=column.name, event_values=choices.event_values or (() if usual else events))


def with_side(survey: Survey) -> Choices:
    """The choices with left-censoring if the status is named for it, or with the flag that it asks for."""
    choices, status = survey.choices, survey.chosen("event")
    if len(choices.time) != 1 or choices.upper or choices.pair:
        return choices
    if status is not None and choices.censoring is None and names_left_censoring(status.name):
        return choices.replace(censoring="left")
    if status is None and choices.censoring == "left":
        time = survey.columns[choices.time[0]]
        found = [(c, level) for c in survey.free if (level := _level_of_limits(c, time)) is not None]
        if len(found) != 1:
            raise DataError("Left-censoring needs a status that marks the values below a limit. Choose one.")
        return with_status(choices, *found[0])
    return choices


def censoring_doubts(survey: Survey, uncensored: bool) -> Iterator[Doubt]:
    """Doubts about the status, or about the want of one if the reading is `uncensored`."""
    choices, status = survey.choices, survey.chosen("event")
    if len(choices.time) != 1:
        return
    time = survey.columns[choices.time[0]]
    if status is not None:
        yield from _doubts_of_status(survey, status, time)
    elif uncensored and _lacks_status(choices):
        yield from _possible_statuses(survey, time)


def could_be_status(column: Column) -> bool:
    """Whether it has a few values, and nothing in them rules out that they say how each life ended."""
    rows = column.few_values
    if not rows and censoring_word(column.levels):
        return len(column.levels) <= MAX_LEVELS  # causes in free text
    if len(rows) < 2 or column.kind not in ("numbers", "text"):
        return False
    if column.kind == "numbers" and not all(re.fullmatch("-?[0-9]{0,3}", level) for level in rows):
        return False  # measurements or years, and no codes
    if column.kind == "numbers" and len(rows) > 2 and column.words & v.TRAITS:
        return False
    designed = len(rows) > 2 and len(set(rows.values())) == 1
    repeating = len(rows) == 2 or sum(rows.values()) >= 2 * len(rows)
    return repeating and not (designed or (set(rows) - {""} <= v.SEXES and len(set(rows) - {""}) > 1))


def _lacks_status(choices: Choices) -> bool:
    counted = choices.censored_weights or choices.at_risk
    bounded = choices.limit is not None or choices.cutoff is not None
    return not (choices.event or choices.censoring == "none" or counted or bounded)


def _doubts_of_status(survey: Survey, status: Column, time: Column) -> Iterator[Doubt]:
    choices, name = survey.choices, quoted(status.name)
    events = status.events(choices.event_values)
    if events is None or are_marks(status.levels):
        return
    levels = sorted(set(status.few_values) - {""})
    if "" in status.few_values and not choices.event_values and events[status.keys != ""].all():
        kept = [f"{column}={value}" for column, values in choices.where for value in values]
        sentence = f"Rows in which {name} is blank are left out, and the rest are all events."
        answers: Answers = {
            "event_values": {tuple(levels): "A blank means censored"},
            "where": {(*kept, *(f"{status.name}={level}" for level in levels)): "Leave the blank rows out"},
        }
        yield Doubt(status.name, "", answers, "possible", sentence)
    if choices.censoring or choices.upper or choices.subject or choices.weights:
        return
    lives = time.words & (v.LIFETIME_HINTS | v.LESSER_HINTS) - {"t"} or time.kind != "numbers"
    if not lives and _like_limits(~events & (status.keys != ""), time):
        sentence = f"The values that {name} censors are low and alike, as limits of detection are."
        sides: Answers = {
            "censoring": {"left": "They lie below those values", "right": "They lie above them"}
        }
        yield Doubt(status.name, "", sides, "possible", sentence)
    for other in survey.free:
        if names_left_censoring(other.name) and len(other.few_values) == 2 and _flags_low_values(other, time):
            below: Answers = {"event": {other.name: f"Take {quoted(other.name)} as the status instead"}}
            yield Doubt(other.name, "a flag for values below a limit", below, "possible")


def _possible_statuses(survey: Survey, time: Column) -> Iterator[Doubt]:
    named = status_columns(survey.free, survey.table.named)
    named = [column for column in named if len(column.few_values) != 1]
    others = [column for column in survey.free if column not in named and could_be_status(column)]
    money = is_money(time) or survey.choices.deductible is not None
    if money:
        alone = sum(not column.identifier for column in survey.free) == 1
        others = [column for column in others if alone and column.levels == {"0", "1"}]
    likely = (named + sorted(others, key=lambda column: _rank(column, time)))[:_MOST_OFFERED]
    if not likely:
        return
    sides: dict[Answer, str] = {"none": "Nothing is censored"}
    if sum(_level_of_limits(column, time) is not None for column in survey.free) == 1:
        sides["left"] = "The low values that are flagged lie below a limit"
    answers: Answers = {
        "event": {answer: meaning for column in likely for answer, meaning in _readings(column)},
        "censoring": sides,
    }
    names = listing((quoted(column.name) for column in likely), "or", 5)
    sentence = f"Nothing is taken as censored, though {names} could be a status."
    yield Doubt(likely[0].name, "", answers, "faint" if money and not named else "possible", sentence)


def _readings(column: Column) -> Iterator[tuple[str, str]]:
    """Each way of reading a column as the status, as the value of `event` and its meaning."""
    name, levels = column.name, sorted(column.few_values)
    if not levels and (word := censoring_word(column.levels)):
        yield f"{name}!={word}", f"{quoted(name)} is {quoted(word)} where censored"
        return
    if not levels or are_marks(column.levels):
        yield name, f"{quoted(name)} is the status"
        return
    written = {level_key(text): text for text in column.texts}
    usual: Sequence[str] = usual_event_values([level for level in levels if level], name) or ()
    if len(filled := [level for level in levels if level]) == 2:
        for level in sorted(filled, key=lambda each: each not in usual):
            value = written.get(level, level)
            yield f"{name}={value}", f"{quoted(name)} is {quoted(value)} at an event"
        levels = [level for level in levels if not level]
    for level in sorted(levels, key=lambda each: (each != censoring_word(levels), each in usual)):
        value = written.get(level, level)
        yield f"{name}!={value}", f"{quoted(name)} is {quoted(value) if value else 'blank'} where censored"


def _rank(column: Column, time: Column) -> tuple[bool, bool, float]:
    """Flags come first, and among equals the column with which the lifetime varies most."""
    ranks = np.argsort(np.argsort(time.values)) - (len(time.values) - 1) / 2
    sums, sizes = np.bincount(column.codes, ranks), np.bincount(column.codes)
    yes_or_no = len(column.few_values) == 2 and column.events() is not None
    return not yes_or_no, len(column.few_values) > 2, -float(np.sum(sums**2 / sizes))


def level_of(column: Column, rows: Mask) -> str | None:
    """The value that the column has in exactly these rows."""
    return next((level for level in column.few_values if np.array_equal(column.keys == level, rows)), None)


def level_at_the_end(column: Column, time: Column) -> str | None:
    """The value of a flag that marks only rows at the largest lifetime, where the study ended."""
    last = time.values == time.known.max(initial=0)
    for level in column.few_values:
        rows = column.keys == level
        if rows.sum() >= _ENOUGH_ROWS and last[rows].all() and len(np.unique(time.known)) >= _ENOUGH_ROWS:
            return level if last[~rows].mean() < 0.25 and time.kind != "dates" else None
    return None


def _level_of_limits(column: Column, time: Column) -> str | None:
    if len(column.few_values) != 2:
        return None
    return next((level for level in column.few_values if _like_limits(column.keys == level, time)), None)


def _like_limits(rows: Mask, time: Column) -> bool:
    """Whether the values in these rows are a few low ones, repeated far more than the others are."""
    flagged, others = time.values[rows], time.values[~rows]
    if min(len(flagged), len(others)) < _ENOUGH_ROWS:
        return False
    alike = len(np.unique(flagged)) / len(flagged) <= 0.6 * len(np.unique(others)) / len(others)
    return bool(alike and np.mean(flagged <= np.median(others)) >= 0.75 and flagged.max() < others.max())


def _flags_low_values(column: Column, time: Column) -> bool:
    events = column.events()
    if events is None or events.all() or not events.any():
        return False
    return bool(
        np.median(np.nan_to_num(time.values[~events])) <= np.median(np.nan_to_num(time.values[events]))
    )
