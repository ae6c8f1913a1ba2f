"""Match the chosen roles to a table's columns, and keep the rows that are asked for."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.meaning.status import level_key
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
    "start": "the start",
    "last_seen": "the end of follow-up",
    "cluster": "the cluster",
    "pair": "the pair identifier",
    "member": "the member",
    "covariates": "a covariate",
}
_ALSO_COVARIATES = {"limit", "entry", "deductible", "cutoff", "start", "member"}
_NUMBER = re.compile(r"[0-9]+\.?[0-9]*(?:e[-+]?[0-9]{1,2})?|\.[0-9]+", re.IGNORECASE)


def resolve(table: Table, choices: Choices) -> Choices:
    """`choices` with each column under the table's own name for it, checked for consistency."""
    changes: dict[str, Any] = {
        "categorical": [table.find(name) for name in choices.categorical],
        "ignore": [table.find(name) for name in choices.ignore],
        "baselines": {table.find(name): level for name, level in choices.baselines},
        "where": {table.find(name): values for name, values in choices.where},
    }
    for role in ("time", "event", "covariates"):
        changes[role] = [None if name is None else table.find(name) for name in getattr(choices, role)]
    taken = {*changes["time"], *changes["event"]}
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
    if not (choices.drop_bad_rows or choices.pair or (choices.upper and choices.event)):
        choices = choices.replace(reader_version=None)  # whatever else the first reader read, it read alike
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
    return replace(
        table,
        columns={name: cells.filter(keep) for name, cells in table.columns.items()},
        rows=table.rows[keep],
        misshapen=table.misshapen[keep],
        notes=(
            *table.notes,
            f"Kept {keep.sum():,} of {counted(len(keep), 'row')}, where {listing(conditions)}.",
        ),
    )


def describe_roles(choices: Choices) -> str:
    """One sentence on which column has which role."""
    held = {role: [quoted(name) for other, name in choices.roles() if other == role] for role in ROLE_WORDS}
    held |= {
        role: [value if isinstance(value, str) else f"{value:,.12g}"]
        for role, value in choices.constants().items()
    }
    several = {"time": "joint lifetimes", "event": "statuses", "covariates": "covariates"}
    parts = (
        f"{listing(names)} as {ROLE_WORDS[role] if len(names) == 1 else several[role]}"
        for role, names in held.items()
        if names
    )
    return f"Using {listing(parts)}."


def _column_or_constant(table: Table, role: str, name: str, taken: set[str]) -> str | float:
    """A number is a constant, unless it names a column or, for an entry or a limit, is a position."""
    if (
        role not in ("entry", "limit", "deductible", "cutoff")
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
    # One status may serve several lifetimes.
    roles = [pair for pair in choices.roles() if pair[0] != "event"]
    roles += dict.fromkeys(pair for pair in choices.roles() if pair[0] == "event")
    for name, uses in Counter(name for _, name in roles).items():
        held = [role for role, column in roles if column == name]
        if uses > 1 and not ("covariates" in held and set(held) & _ALSO_COVARIATES and uses == 2):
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
