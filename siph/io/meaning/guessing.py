"""Guess the roles that the user has left open, from the columns' names and values."""

from __future__ import annotations

import re

import numpy as np

from siph.io.choices import Choices
from siph.io.meaning import vocabulary as v
from siph.io.meaning.censoring import status_by_values
from siph.io.meaning.status import STATUS_NAMES, causes_among, name_words, read_status
from siph.io.meaning.survey import Column, Survey, is_money, is_named_as_limit, status_columns
from siph.io.meaning.unused import Unused
from siph.io.questions import AmbiguityError, Answers, listing, quoted
from siph.io.tables.table import Table


def with_other_roles(survey: Survey) -> Choices:
    """Fill the roles beside the lifetime. Raises `AmbiguityError` where a column's role is unclear."""
    table, choices = survey.table, survey.choices
    if len(choices.time) > 1:
        return choices.replace(event=choices.event or [own_status(table, name) for name in choices.time])
    choices = _with_named_roles(survey)
    # Each column that is put to use may settle the doubts about others.
    while doubt := next(
        (each for each in Unused(Survey(table, choices)).doubts() if each.strength in ("clear", "unclear")),
        None,
    ):
        if doubt.strength == "unclear":
            raise doubt.question(choices)
        choices = choices.replace(**doubt.likeliest)
    return status_by_values(Survey(table, choices))


def own_status(table: Table, time: str) -> str | None:
    """The status column that is named after a lifetime, as `treated_event` is after `treated`."""

    def stem(name: str) -> tuple[frozenset[str], list[str]]:
        return frozenset(name_words(name)) - STATUS_NAMES - v.LIFETIME_HINTS, re.findall("[0-9]+", name)

    akin = [name for name in table.names if name != time and stem(name) == stem(time) and any(stem(time))]
    found = status_columns([Column(table, name) for name in akin], named=True)
    return found[0].name if len(found) == 1 else None


def _with_named_roles(survey: Survey) -> Choices:
    """The roles that a name settles."""
    choices, free = survey.choices, survey.free
    time = survey.columns[choices.time[0]]
    numeric = [column for column in free if column.kind == "numbers" and not column.identifier]

    def only(words: frozenset[str]) -> Column | None:
        """The one column named for a role: "entry_age" is, but "start weight" is not."""
        fitting = [c for c in numeric if c.words & words and c.words <= words | v.FILLERS | time.words]
        return fitting[0] if len(fitting) == 1 else None

    if not (choices.event or choices.censored_weights or choices.censoring == "none"):
        choices = choices.replace(event=named_status(survey, time))
    limits = [column.name for column in numeric if is_named_as_limit(column.name)]
    if (
        len(limits) == 1
        and choices.limit is None
        and not (choices.event or choices.upper or choices.start or choices.pair)
    ):
        choices = choices.replace(limit=limits[0])
    if not choices.upper and time.words & v.LOWER and (upper := only(v.UPPER)):
        choices = choices.replace(upper=upper.name)
    if (
        choices.entry is None
        and choices.deductible is None
        and not choices.start
        and (entry := only(v.ENTRY))
    ):
        # An age at entry is no entry time for lifetimes that are counted from it.
        other_scale = "age" in entry.words and np.mean(time.values < entry.values) > 0.1
        choices = choices if other_scale else choices.replace(entry=entry.name)
    if not choices.weights and (weights := only(v.WEIGHTS)):
        choices = choices.replace(weights=weights.name)
    return choices


def named_status(survey: Survey, time: Column) -> list[str]:
    """The status column, if there is one. Of several, os_status goes with os_time."""
    choices = survey.choices
    found = status_columns(survey.free, survey.table.named)
    if is_money(time):
        found = [c for c in found if c.words & STATUS_NAMES or not causes_among(c.levels)]
    found = found or [column for column in survey.free if _is_named_after(column, time)]
    if len(found) > 1:
        akin = [column for column in found if column.words & time.words]
        found = akin or [c for c in found if c.words <= {"status", "event", "cnsr"}] or found
    if len(found) > 1:
        found = [column for column in found if len(column.levels) > 1] or found[:1]
    if len(found) > 1 and len({_events(column) for column in found}) > 1:
        if time.blank.any() and time.kind == "dates":
            return []  # the blank ends say who is censored
        names = [column.name for column in found]
        ignore: Answers = {"ignore": {(*choices.ignore, *names): "None of them: nothing is censored"}}
        question = f"{listing(map(quoted, names), 'or')} could be the status."
        raise AmbiguityError(question, "event", {name: name for name in names}, ignore)
    if found and found[0].kind == "text" and time.words & v.AMOUNTS:
        _ask_unless_usual(found[0], choices)
    return [column.name for column in found[:1]]


def _is_named_after(column: Column, time: Column) -> bool:
    """Whether it is 0 or 1 under the rest of the lifetime's name, as OS is for OS.time, or E is for T."""
    rest = time.words - v.LIFETIME_HINTS
    named = (rest and column.words == rest and rest != time.words) or (time.name.upper(), column.name) == (
        "T",
        "E",
    )
    return bool(named) and column.levels == {"0", "1"}


def _ask_unless_usual(status: Column, choices: Choices) -> None:
    """A claim's status, such as open or closed, need not censor its amount at all."""
    try:
        read_status(status.cells, status.name, choices)
    except AmbiguityError as error:
        question = (
            f"Is an amount final only for some values of {quoted(status.name)}? The others are then censored."
        )
        meaning = f"All are final: leave {quoted(status.name)} unused"
        ignore: Answers = {"ignore": {(*choices.ignore, status.name): meaning}}
        raise AmbiguityError(question, error.option, error.choices, ignore) from None


def _events(column: Column) -> bytes | str:
    """Which rows of the sample have the event, or the column's name if no convention says."""
    return column.name if (events := column.events()) is None else events.tobytes()
