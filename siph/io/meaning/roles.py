"""Match the chosen roles to a table's columns, and guess them from names and values."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.meaning.status import STATUS_NAMES, level_key, name_words, speaks_for_itself
from siph.io.questions import AmbiguityError, listing, quoted
from siph.io.tables.cells import is_missing, spread_sample
from siph.io.tables.dates import holds_dates
from siph.io.tables.numerals import is_number
from siph.io.tables.table import Table

ROLE_WORDS = {
    "time": "the lifetime",
    "event": "the status",
    "limit": "the policy limit",
    "upper": "the upper bound",
    "entry": "the entry time",
    "weights": "the weights",
    "start": "the start",
    "pair": "the pair identifier",
    "member": "the member",
    "covariates": "a covariate",
}
_ALSO_COVARIATES = {"limit", "entry", "start", "member"}


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_LIFETIME = _words(
    "time times duration lifetime lifetimes futime survtime stime ttf tte tenure loss losses amount severity "
    "exit stop tstop aval zeit dauer schaden durée temps tiempo"
)
_LIFETIME_HINTS = _LIFETIME | _words(
    "survival life followup days months years weeks hours minutes cycles miles claim claims cost paid "
    "incurred size t"
)
_LOWER = _words("lower left l lo low")
_UPPER = _words("upper right r u hi high")
_ENTRY = _words("entry enter truncation trunc threshold tstart start")
_WEIGHTS = _words("weights freq frequency count counts")
_LIMITS = _words("limit limits cap deckungssumme plafond")
_COVER = _words("policy cover coverage claim occurrence per of liability indemnity eur usd gbp")
_FILLERS = _words("age time at bound limit end left")
_STARTS = _words("start begin from entry birth installed install opened admission diagnosis issue enrolled")
_ENDS = _words("end stop to exit death failure closed discharge last finish removed")
_LABELS = _words("id ids no nr num number index idx row rowid key code serial ref unnamed zip phone year")
_SUBJECTS = _words(
    "patient subject policy case unit obs observation record customer person item sample n inst pid ptid"
)


@dataclass(frozen=True)
class _Column:
    name: str
    words: frozenset[str]
    kind: str  # "numbers", "dates" or "text"
    levels: frozenset[str]
    identifier: bool


def resolve(table: Table, choices: Choices) -> Choices:
    """`choices` with each column under the table's own name for it, checked for consistency."""
    changes: dict[str, Any] = {
        "categorical": [table.find(name) for name in choices.categorical],
        "baselines": {table.find(name): level for name, level in choices.baselines},
    }
    for role in ROLE_WORDS:
        value = getattr(choices, role)
        names = [
            None if name is None else table.find(name) for name in np.atleast_1d(np.array(value, object))
        ]
        changes[role] = names if isinstance(value, tuple) else names[0]
    choices = choices.replace(**changes)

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
    if choices.limit and (choices.upper or choices.start or len(choices.time) > 1):
        raise DataError(
            "A policy limit censors one column of losses, without an upper bound or a start. "
            "Leave it out, and mark the capped rows in a status column."
        )
    if choices.member and not choices.pair:
        raise DataError("A member column needs a pair identifier. Choose the column that links the rows.")
    if choices.pair and len(choices.time) > 1:
        raise DataError("With a pair identifier the lifetimes stand in one column. Choose just one.")
    return choices


def guess_roles(table: Table, choices: Choices) -> Choices:
    """Fill the roles that `choices` leaves open. Raises `AmbiguityError` if the lifetime is unclear."""
    choices = resolve(table, choices)
    taken = {name for _, name in choices.roles()}
    free = [_describe(table, name) for name in table.names if name not in taken]
    if not choices.time:
        choices = _guess_time(free, choices)
    if len(choices.time) > 1:
        return choices.replace(event=choices.event or [own_status(table, name) for name in choices.time])
    time = choices.time[0]
    free = [column for column in free if column.name not in (time, choices.start)]
    numeric = [column for column in free if column.kind == "numbers" and not column.identifier]

    def only(words: frozenset[str]) -> str | None:
        """The one column named for a role: "entry_age" is, but "start weight" is not."""
        fitting = [
            c.name for c in numeric if c.words & words and c.words <= words | _FILLERS | set(name_words(time))
        ]
        return fitting[0] if len(fitting) == 1 else None

    status = _status_columns(free, table.named)
    if len(status) > 1:
        # os_status goes with os_time.
        akin = [column for column in status if column.words & set(name_words(time))]
        status = akin or [column for column in status if column.words <= {"status", "event"}]
    limits = [column.name for column in numeric if is_named_as_limit(column.name)]
    uncensored = not (status or choices.event or choices.upper or choices.start or choices.pair)
    return choices.replace(
        limit=choices.limit or (limits[0] if uncensored and len(limits) == 1 else None),
        event=choices.event or [column.name for column in status if len(status) == 1],
        upper=choices.upper or (only(_UPPER) if _LOWER & set(name_words(time)) else None),
        entry=choices.entry or (None if choices.start else only(_ENTRY)),
        weights=choices.weights or only(_WEIGHTS),
    )


def own_status(table: Table, time: str) -> str | None:
    """The status column that is named after a lifetime, as `treated_event` is after `treated`."""

    def stem(name: str) -> tuple[frozenset[str], list[str]]:
        return frozenset(name_words(name)) - STATUS_NAMES - _LIFETIME_HINTS, re.findall("[0-9]+", name)

    akin = [name for name in table.names if name != time and stem(name) == stem(time) and any(stem(time))]
    found = _status_columns([_describe(table, name) for name in akin], named=True)
    return found[0].name if len(found) == 1 else None


def is_named_as_limit(name: str) -> bool:
    """Whether a column's name is that of a policy limit."""
    words = set(name_words(name))
    return bool(words & _LIMITS) and words <= _LIMITS | _COVER


def unused_status(table: Table, choices: Choices) -> list[str]:
    """Columns that look like a status although none is chosen."""
    if choices.event or choices.upper or choices.limit:
        return []
    taken = {name for _, name in choices.roles()}
    free = [_describe(table, name) for name in table.names if name not in taken]
    flags = [column for column in free if not column.identifier]
    likely = _status_columns(free, table.named) or [
        c for c in flags if len(flags) == 1 and c.levels == {"0", "1"}
    ]
    return [column.name for column in likely]


def describe_roles(choices: Choices) -> str:
    """One sentence on which column has which role."""
    held = {role: [quoted(name) for other, name in choices.roles() if other == role] for role in ROLE_WORDS}
    several = {"time": "joint lifetimes", "event": "statuses", "covariates": "covariates"}
    parts = (
        f"{listing(names)} as {ROLE_WORDS[role] if len(names) == 1 else several[role]}"
        for role, names in held.items()
        if names
    )
    return f"Using {listing(parts)}."


def _describe(table: Table, name: str) -> _Column:
    cells = table.columns[name]
    sample = spread_sample(cells, 300)
    texts = sample.filter(~is_missing(sample)).to_pylist()
    words = frozenset(name_words(name) if table.named else ())
    levels = frozenset(map(level_key, texts))
    dated_name = bool(words & (_STARTS | _ENDS | {"date"}))
    serials = dated_name and not words <= {"entry", "exit", "age"} and _are_serials(texts)
    if serials or holds_dates(sample, compact=dated_name):
        kind = "dates"
    else:
        kind = "numbers" if sum(map(is_number, texts)) > len(texts) / 2 else "text"
    meaningful = words & (_LIFETIME_HINTS - {"claim"} | _LOWER | _UPPER | _ENTRY | _WEIGHTS | {"age"})
    # A column on its own has no rows of anything else to count.
    counts_rows = len(table.columns) > 1 and not meaningful and _counts_rows(texts, len(cells))
    return _Column(name, words, kind, levels, name == "#" or _names_a_label(words) or counts_rows)


def _names_a_label(words: frozenset[str]) -> bool:
    """True of "claim_id", "patient" and "loss year", but not of "number of days" or "patient time"."""
    if any(
        re.fullmatch("(?:claim|pat|patient|subj|subject|policy|case)(?:id|no|nr)", word) for word in words
    ):
        return True
    if words & (_LIFETIME_HINTS - {"claim", "claims", "loss"}):
        return bool(words & (_LABELS - {"year", "number", "no"}))
    return bool(words & _LABELS) or (bool(words) and words <= _SUBJECTS)


def _are_serials(texts: list[str]) -> bool:
    """Whether the cells are a spreadsheet's day numbers for the years 1982 to 2036."""
    return bool(texts) and all(re.fullmatch("[34][0-9]{4}(?:[.,][0-9]+)?", text) for text in texts)


def _counts_rows(texts: list[str], rows: int) -> bool:
    """Whether the cells are whole numbers that run, or are padded like codes."""
    if len(texts) < 3 or not all(re.fullmatch("[0-9]{1,18}", text) for text in texts):
        return False
    numbers = set(map(int, texts))
    if len(numbers) < len(texts):
        return False
    dense = max(numbers) - min(numbers) < 1.25 * rows
    code = len(set(map(len, texts))) == 1 and len(texts[0]) >= 6 and len(texts) >= 10
    return dense or code or (len(texts[0]) > 1 and texts[0].startswith("0"))


def _status_columns(columns: list[_Column], named: bool) -> list[_Column]:
    few = [column for column in columns if len(column.levels) <= 5 and column.kind != "dates"]
    if not named:
        flags = [column for column in few if column.levels in ({"0", "1"}, {"true", "false"})]
        return [column for column in few if speaks_for_itself(column.levels)] or flags
    # "marital status" and "smoking_status" are no status of the lifetime.
    other = _words("marital smoking smoker employment performance type cause date")
    return [
        column
        for column in few
        if (column.words & STATUS_NAMES and not column.words & other) or speaks_for_itself(column.levels)
    ]


def _guess_time(columns: list[_Column], choices: Choices) -> Choices:
    numeric = [column for column in columns if column.kind == "numbers"]
    dates = [column for column in columns if column.kind == "dates"]
    possible = [column for column in numeric if not column.identifier]
    flags = [c for c in possible if c.levels <= {"0", "1", "2"} and not (c.words and c.words <= _LIFETIME)]
    possible = [column for column in possible if column not in flags] or possible
    unclaimed = [
        c for c in possible if not c.words & (_ENTRY | _UPPER | _WEIGHTS | STATUS_NAMES - {"failure"})
    ]
    bounded = any(column.words & _UPPER for column in possible)
    for fitting in (
        [column for column in unclaimed if bounded and column.words & _LOWER],
        [column for column in possible if column.words and column.words <= _LIFETIME],
        [c for c in possible if c.words & _LIFETIME_HINTS and not c.words & (_ENTRY | _UPPER | _WEIGHTS)],
    ):
        if len(fitting) == 1:
            return choices.replace(time=fitting[0].name)
        if fitting:
            break
    else:
        if choices.start and len(dates) == 1:
            return choices.replace(time=dates[0].name)
        if not choices.start and len(dates) == 2:
            start, end = sorted(dates, key=lambda c: bool(c.words & _ENDS) - bool(c.words & _STARTS))
            return choices.replace(time=end.name, start=start.name)
        if len(dates) < 2 and len(only := unclaimed or possible) == 1:
            return choices.replace(time=only[0].name)
    offered = [column.name for column in (*possible, *dates)] or [column.name for column in numeric]
    if not offered:
        raise DataError("No column holds numbers that could be lifetimes or losses. Check the file.")
    doubt = "It is unclear which column holds the lifetimes or losses."
    if not possible and not dates:
        doubt = "The only numbers look like identifiers or row numbers, not lifetimes or losses."
    raise AmbiguityError(doubt, "time", {name: name for name in offered})
