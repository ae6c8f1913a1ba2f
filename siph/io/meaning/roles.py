"""Match the chosen roles to a table's columns, and keep the rows that are asked for."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace

import numpy as np

from siph.errors import DataError
from siph.io.choices import ONE_SEX, Choices
from siph.io.meaning.status import level_key, status_levels
from siph.io.questions import counted, listing, quoted
from siph.io.tables.cells import distinct
from siph.io.tables.table import Table

ROLE_WORDS = {
    "time": "the lifetime",
    "event": "the status",
    "limit": "the policy limit",
    "upper": "the upper bound",
    "entry": "the entry time",
    "deductible": "the deductible",
    "cutoff": "the cutoff",
    "weights": "the weights",
    "censored_weights": "the censored counts",
    "at_risk": "the number at risk",
    "returns": "the returns",
    "subject": "the unit",
    "start": "the start",
    "last_seen": "the end of follow-up",
    "cluster": "the cluster",
    "pair": "the pair identifier",
    "member": "the member",
    "date": "the date",
    "cause": "the cause",
    "age": "the age",
    "sex": "the sex",
    "calendar_year": "the calendar year",
    "covariates": "a covariate",
}
_AT_RISK_WORDS = {"inspections": "the number inspected", "warranty": "the number shipped"}
_ALSO_COVARIATES = {"limit", "entry", "deductible", "cutoff", "start", "member", "date"}
_NUMBER = re.compile(r"[0-9]+\.?[0-9]*(?:e[-+]?[0-9]{1,2})?|\.[0-9]+", re.IGNORECASE)


def resolve(table: Table, choices: Choices) -> Choices:
    """`choices` with each column under the table's own name for it, checked for consistency."""
    choices = _with_event_values(table, choices)
    changes: dict[str, object] = {
        "categorical": [table.find(name) for name in choices.categorical],
        "ignore": [table.find(name) for name in choices.ignore],
        "baselines": {
            table.find(name): table.spelling(table.find(name), level) for name, level in choices.baselines
        },
        "where": {
            table.find(name): [table.spelling(table.find(name), value) for value in values]
            for name, values in choices.where
        },
    }
    for role in ("time", "event", "returns", "covariates"):
        changes[role] = [None if name is None else table.find(name) for name in getattr(choices, role)]
    taken = {table.find(name) for name in (*choices.time, *choices.event) if name is not None}
    changes |= {
        role: _column_or_constant(table, role, name, taken)
        for role, name in choices.roles()
        if role not in changes
    }
    if choices.open_until and choices.open_until != "drop" and not _NUMBER.fullmatch(choices.open_until):
        with suppress(DataError):
            changes |= {"last_seen": table.find(choices.open_until), "open_until": None}
    choices = choices.replace(**changes)
    # The answer to a question about a column replaces the role that raised it.
    if choices.deductible is not None and choices.deductible == choices.entry:
        choices = choices.replace(entry=None)
    if choices.cluster and choices.cluster == choices.pair:
        choices = choices.replace(pair=None, member=None)
    for name in filter(None, choices.event):
        choices = choices.replace(event_values=[table.spelling(name, each) for each in choices.event_values])
    _check(choices)
    return choices


def selected(table: Table, choices: Choices) -> Table:
    """The rows that resolved `choices` keep, by `where`."""
    if not choices.where:
        return table
    keep, conditions = np.ones(len(table), bool), []
    for name, wanted in choices.where:
        labels, codes = distinct(table.columns[name])
        keys = np.array([level_key(label) for label in labels.to_pylist()], object)
        for value in wanted:
            if level_key(value) not in keys:
                held = listing(map(quoted, labels[:1000].to_pylist()), "or")
                raise DataError(f"{quoted(name)} is never {quoted(value)}. Choose from {held}.")
        keep &= np.isin(keys, [level_key(value) for value in wanted])[codes]
        conditions.append(f"{quoted(name)} is {listing(map(quoted, wanted), 'or')}")
    if not keep.any():
        raise DataError(f"In no row {listing(conditions)}. Ask for less.")
    note = f"Kept {keep.sum():,} of {counted(len(keep), 'row')}, where {listing(conditions)}."
    return replace(table.take(np.flatnonzero(keep)), notes=(*table.notes, note))


def describe_roles(choices: Choices) -> str:
    """One sentence on which column has which role."""
    held = {role: [quoted(name) for other, name in choices.roles() if other == role] for role in ROLE_WORDS}
    held |= {
        role: [value if isinstance(value, str) else f"{value:{'' if role == 'calendar_year' else ','}.12g}"]
        for role, value in choices.constants().items()
    }
    several = {"time": "joint lifetimes", "event": "statuses", "covariates": "covariates"}
    if len(held["returns"]) > 2:
        held["returns"] = [f"{held['returns'][0]} to {held['returns'][-1]}"]
    words = ROLE_WORDS | {"at_risk": _AT_RISK_WORDS.get(choices.layout or "", ROLE_WORDS["at_risk"])}
    parts = (
        f"{listing(names)} as {several[role] if len(names) > 1 and role in several else words[role]}"
        for role, names in held.items()
        if names
    )
    return f"Using {listing(parts)}."


def _with_event_values(table: Table, choices: Choices) -> Choices:
    """Spell out a status given as "column=value", which is an event, or "column!=value", which is not."""
    given = choices.event[0] if len(choices.event) == 1 else None
    if given is None or given.casefold() in map(str.casefold, table.names):
        return choices
    for sign in re.finditer("!?=", given):
        with suppress(DataError):
            name = table.find(given[: sign.start()])
            break
    else:
        return choices
    value = table.spelling(name, given[sign.end() :])
    if sign[0] == "=":
        return choices.replace(event=name, event_values=value)
    levels = status_levels(table.columns[name], name)
    if value and level_key(value) not in levels:
        held = listing(map(quoted, levels), "or")
        raise DataError(f"{quoted(name)} is never {quoted(value)}. Choose from {held}.")
    if not (events := [level for level in levels if level != level_key(value)]):
        raise DataError(f"{quoted(name)} is always {quoted(value)}, so there is no event. Choose another.")
    return choices.replace(event=name, event_values=events)


def _column_or_constant(table: Table, role: str, name: str, taken: set[str]) -> str | float:
    """A number is a constant, unless it names a column or, for an entry or a limit, is a position."""
    if (
        role == "sex"
        and f"all {name.lower()}" in ONE_SEX
        and name.casefold() not in map(str.casefold, table.names)
    ):
        return f"all {name.lower()}"
    if (
        role not in ("entry", "limit", "deductible", "cutoff", "age", "calendar_year")
        or name in table.columns
        or not _NUMBER.fullmatch(name)
    ):
        return table.find(name)
    placed = role in ("entry", "limit") and name.isdigit() and 0 < int(name) <= len(table.names)
    return (
        table.names[int(name) - 1]
        if placed and len(table.names) > 1 and table.names[int(name) - 1] not in taken
        else float(name)
    )


def _check(choices: Choices) -> None:
    # One status may serve several lifetimes, and name the cause. A mortality table may read any column.
    shared = ("event", "age", "sex", "calendar_year", *(["cause"] if choices.cause in choices.event else []))
    roles = [pair for pair in choices.roles() if pair[0] not in shared]
    roles += dict.fromkeys(pair for pair in choices.roles() if pair[0] == "event")
    for name, uses in Counter(name for _, name in roles).items():
        held = [role for role, column in roles if column == name]
        compatible = ("covariates" in held and set(held) & _ALSO_COVARIATES) or held == ["subject", "cluster"]
        if uses > 1 and not (compatible and uses == 2):
            raise DataError(
                f"{quoted(name)} is chosen as {listing(ROLE_WORDS[role] for role in held)}. Give it one role."
            )
    if choices.time and choices.event and len(choices.event) != len(choices.time):
        raise DataError(
            f"The lifetime columns number {len(choices.time)} and the status columns {len(choices.event)}. "
            "Give one status for each lifetime, with none for a lifetime that is never censored."
        )
    if choices.limit is not None and (choices.upper or choices.start or len(choices.time) > 1):
        raise DataError(
            "A policy limit censors one column of losses, without an upper bound or a start. "
            "Leave it out, and mark the capped rows in a status column."
        )
    if choices.censoring == "none" and choices.event:
        raise DataError("A status is chosen, and so is “none” for the censoring. Leave one of them out.")
    if choices.cause and choices.mortality:
        raise DataError(
            "A mortality table stands in for causes that are not known. Choose either it or the cause."
        )
    if choices.member and not choices.pair:
        raise DataError("A member column needs a pair identifier. Choose the column that links the rows.")
    if choices.pair and len(choices.time) > 1:
        raise DataError("With a pair identifier the lifetimes stand in one column. Choose just one.")
    if choices.censored_weights and not choices.weights:
        raise DataError("Censored counts need the counts of events beside them. Choose those as the weights.")
    if choices.last_seen and choices.upper:
        raise DataError(
            "With an upper bound, the lifetime column already holds the end of follow-up. Leave one out."
        )
