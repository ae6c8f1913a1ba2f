"""Guess the roles that the user has left open, from the columns' names and values."""

from __future__ import annotations

import re

import numpy as np

from siph.io.choices import Choices
from siph.io.meaning import vocabulary as v
from siph.io.meaning.doubts import Unused
from siph.io.meaning.finding import find_lifetime
from siph.io.meaning.roles import resolve, selected
from siph.io.meaning.status import STATUS_NAMES, name_words, read_status
from siph.io.meaning.survey import Column, all_differ, is_named_as_limit, status_columns
from siph.io.questions import AmbiguityError, listing, quoted
from siph.io.tables.table import Table


def guess_roles(table: Table, choices: Choices) -> Choices:
    """Fill the roles that `choices` leaves open. Raises `AmbiguityError` where a column's role is unclear."""
    choices = resolve(table, choices)
    table = selected(table, choices)
    columns = {name: Column(table, name) for name in table.names}
    choices = _with_life_table(_free(columns, choices), choices)
    if not choices.time:
        choices = find_lifetime(_free(columns, choices), columns, choices)
    if len(choices.time) > 1:
        return choices.replace(event=choices.event or [own_status(table, name) for name in choices.time])
    choices = _with_named_roles(table, columns, choices)
    # Each column that is put to use may settle the doubts about others.
    while doubts := [
        doubt for doubt in Unused(table, columns, choices).doubts() if doubt.strength != "faint"
    ]:
        if doubts[0].strength != "clear":
            raise doubts[0].question(choices)
        choices = choices.replace(**doubts[0].likeliest)
    return choices


def own_status(table: Table, time: str) -> str | None:
    """The status column that is named after a lifetime, as `treated_event` is after `treated`."""

    def stem(name: str) -> tuple[frozenset[str], list[str]]:
        return frozenset(name_words(name)) - STATUS_NAMES - v.LIFETIME_HINTS, re.findall("[0-9]+", name)

    akin = [name for name in table.names if name != time and stem(name) == stem(time) and any(stem(time))]
    found = status_columns([Column(table, name) for name in akin], named=True)
    return found[0].name if len(found) == 1 else None


def _free(columns: dict[str, Column], choices: Choices) -> list[Column]:
    taken = {name for _, name in choices.roles()} | {*choices.ignore, *dict(choices.where)}
    return [column for name, column in columns.items() if name not in taken]


def _with_life_table(free: list[Column], choices: Choices) -> Choices:
    """A table with the number of failures and the number censored at each time."""

    def counting(words: frozenset[str]) -> list[Column]:
        return [c for c in free if c.words & words and c.words <= words | v.NUMBER_OF | {"of"} and c.whole]

    failures, censored = counting(v.FAILURES | {"event"}), counting(v.SUSPENSIONS | {"censor"})
    if choices.weights or choices.event or len(failures) != 1 or len(censored) != 1:
        return choices
    # It says each thing once, and has no column for who the rows are.
    others = [column for column in free if column not in (*failures, *censored) and not column.count_name]
    individual = not all_differ(others) or any(c.words & (v.LABELS - v.STEPS | v.SUBJECTS) for c in others)
    if individual or (failures[0].flag and censored[0].flag):
        return choices
    return choices.replace(weights=failures[0].name, censored_weights=censored[0].name)


def _with_named_roles(table: Table, columns: dict[str, Column], choices: Choices) -> Choices:
    """The roles that a name settles."""
    time, free = columns[choices.time[0]], _free(columns, choices)
    numeric = [column for column in free if column.kind == "numbers" and not column.identifier]

    def only(words: frozenset[str]) -> Column | None:
        """The one column named for a role: "entry_age" is, but "start weight" is not."""
        fitting = [c for c in numeric if c.words & words and c.words <= words | v.FILLERS | time.words]
        return fitting[0] if len(fitting) == 1 else None

    if not (choices.event or choices.censored_weights):
        choices = choices.replace(event=_status(table, free, time, choices))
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


def _status(table: Table, free: list[Column], time: Column, choices: Choices) -> list[str]:
    """The status column, if there is one. Of several, os_status goes with os_time."""
    found = status_columns(free, table.named)
    if len(found) > 1:
        akin = [column for column in found if column.words & time.words]
        found = akin or [c for c in found if c.words <= {"status", "event", "cnsr"}] or found
    if len(found) > 1:
        found = [column for column in found if len(column.levels) > 1] or found[:1]
    if len(found) > 1 and len({_events(column) for column in found}) > 1:
        if time.blank.any() and time.kind == "dates":
            return []  # the blank ends say who is censored
        names = [column.name for column in found]
        ignore = {"ignore": {(*choices.ignore, *names): "None of them: nothing is censored"}}
        question = f"{listing(map(quoted, names), 'or')} could be the status."
        raise AmbiguityError(question, "event", {name: name for name in names}, ignore)
    if found and found[0].kind == "text" and time.words & v.AMOUNTS:
        _ask_unless_usual(found[0], choices)
    return [column.name for column in found[:1]]


def _ask_unless_usual(status: Column, choices: Choices) -> None:
    """A claim's status, such as open or closed, need not censor its amount at all."""
    try:
        read_status(status.cells, status.name, choices.event_values)
    except AmbiguityError as error:
        question = (
            f"Is an amount final only for some values of {quoted(status.name)}? The others are then censored."
        )
        ignore = {(*choices.ignore, status.name): f"All are final: leave {quoted(status.name)} unused"}
        raise AmbiguityError(question, error.option, error.choices, {"ignore": ignore}) from None


def _events(column: Column) -> bytes | str:
    """Which rows of the sample have the event, or the column's name if no convention says."""
    return column.name if (events := column.events()) is None else events.tobytes()
