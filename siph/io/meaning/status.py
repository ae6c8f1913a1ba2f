"""Which values of a status column mean that the event was seen."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from siph.arrays import Indices, Mask
from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.limits import MAX_LEVELS
from siph.io.meaning.vocabulary import words
from siph.io.questions import AmbiguityError, listing, quoted
from siph.io.tables.cells import MISSING, Cells, distinct, is_blank

# Yes or no to whatever the column's name asks.
_YES = words("1 true t yes y ja wahr oui vrai si sí verdadero")
_NO = words("0 false f no n nein falsch non faux falso")
# Words that say what happened, whatever the column is called.
_SEEN = words(
    "dead died death deceased d event failed failure fail f observed uncensored uncapped exact complete "
    "relapse relapsed recurred progressed broken 1:deceased 1:dead"
)
_CENSORED = words(
    "alive living a censored censor cens c right_censored right-censored suspended suspension s survived "
    "running working capped lost lost_to_follow-up withdrawn no_event 0:living 0:alive"
)
# Beside these, any other values are causes of the event, unless they have a word of the second list.
_SURELY_CENSORED = words(
    "suspended suspension censored right_censored right-censored survived alive unfailed no_failure "
    "not_failed still_running zensiert censuré censurado"
)
CENSORED_WORDS = _CENSORED | _SURELY_CENSORED
_NO_CAUSE = {word for word in _CENSORED if len(word) > 1} | words(
    "active open ongoing pending current unknown none no not ok good normal removed left interval"
)
# A column of these marks stands beside the values, and is blank where they are exact.
_BELOW = words("< <= ≤ <lod <loq bdl blq nondetect non-detect not_detected left-censored left_censored")
_ABOVE = words("> >= ≥ right-censored right_censored")
_EXACT = words("= detect detected exact")
_OPPOSITE_NAMES = words("censored cnsr suspended suspension capped alive survived living zensiert censuré")
_BELOW_NAMES = words("nondetect nondetects nd bdl blq bql bloq lod loq below")
_DETECTED_NAMES = words("detect detects detected")
# Published data sets use these names in both senses.
_UNCLEAR_NAMES = words("cens censor censoring censorship")
_NEGATIONS = words("not non un no")
STATUS_NAMES = (
    words(
        "status event events delta dead death died deceased failed failure fail observed uncensored uncapped "
        "relapse rel fustat outcome churn churned exited attrition"
    )
    | _OPPOSITE_NAMES
    | _UNCLEAR_NAMES
)


@dataclass(frozen=True)
class Status:
    """How each row was observed, according to a status column."""

    seen: Mask
    below: Mask
    missing: Mask
    note: str


def name_words(name: str) -> list[str]:
    """`isCensored` and `is_censored` alike give ["is", "censored"]."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def level_key(cell: str) -> str:
    """One spelling for `Dead` and `dead.`, and for `1`, `1.0` and `1,00`."""
    key = " ".join(unicodedata.normalize("NFKC", cell).strip("'").casefold().split())
    whole = re.fullmatch(r"\+?0*([0-9]+)(?:[.,]0*)?(?:e[-+]?0+)?", key)
    return whole[1] if whole else re.sub(r"(?<=[^\W\d])[.]$", "", key)


def status_levels(cells: Cells, name: str) -> list[str]:
    """The different values of a status column, sorted, without the missing ones."""
    return sorted({key for key in _keys(cells, name)[0] if key is not None})


def values_show_status(levels: Collection[str]) -> bool:
    """Whether the values alone show a status column, as dead and alive do."""
    telling = set(levels) == {"f", "s"} or all(len(level) > 1 for level in levels)
    return (len(levels) > 1 and telling and set(levels) <= _SEEN | _CENSORED) or are_marks(levels)


def are_marks(levels: Collection[str]) -> bool:
    """Whether the values are marks such as < and >, which say on what side of its number a value lies."""
    return bool(set(levels) - _EXACT) and set(levels) <= _BELOW | _ABOVE | _EXACT


def causes_among(levels: Collection[str]) -> list[str]:
    """The causes of the event, in a column that has them beside a word such as "suspended"."""
    causes = set(levels) - CENSORED_WORDS
    unclear = causes & _SEEN or any(_NO_CAUSE.intersection(name_words(cause)) for cause in causes)
    return sorted(causes) if censoring_word(levels) and not unclear else []


def censoring_word(levels: Collection[str]) -> str | None:
    """The first of the values that can hardly mean anything but censored."""
    return min(_SURELY_CENSORED.intersection(levels), default=None)


def names_left_censoring(name: str) -> bool:
    """Whether a status is named for values below a limit, as "left_censored" and "nondetect" are."""
    named = set(name_words(name))
    left = "left" in named and named & (_OPPOSITE_NAMES | _UNCLEAR_NAMES)
    return bool(left or named & (_BELOW_NAMES | _DETECTED_NAMES))


def usual_event_values(levels: Sequence[str], name: str) -> list[str] | None:
    """The values that mean an event by a common convention, or None if no convention applies."""
    found, named = set(levels), set(name_words(name))
    if "cnsr" in named and all(map(str.isdigit, found)):
        return sorted(found & {"0"})  # CDISC numbers the reasons for censoring from 1
    if found <= _SEEN | _CENSORED and found not in ({"f"}, {"a", "c"}, {"a", "c", "d"}):
        return sorted(found & _SEEN)
    if are_marks(found):
        return sorted(found & _EXACT)
    if causes := causes_among(found):
        return causes
    if named & _UNCLEAR_NAMES and not (found <= (_YES | _NO) - {"0", "1"} or names_left_censoring(name)):
        return None
    negated = bool(named & _NEGATIONS)
    opposite = bool(named & (_OPPOSITE_NAMES | _UNCLEAR_NAMES | _BELOW_NAMES)) and not negated
    opposite = opposite or (negated and bool(named & _DETECTED_NAMES))
    if found <= _YES | _NO and found != {"f"}:
        return sorted(found & (_NO if opposite else _YES))
    return ["2"] if found == {"1", "2"} and not opposite else None


def read_status(cells: Cells, name: str, choices: Choices) -> Status:
    """Read a status column, with the chosen `event_values` or by the usual codes."""
    keys, codes = _keys(cells, name)
    levels = sorted({key for key in keys if key is not None})
    chosen = {level_key(value) for value in choices.event_values}
    events = [level for level in levels if level in chosen] if chosen else usual_event_values(levels, name)
    if events is None:
        counts = np.bincount(codes, minlength=len(keys))
        rows = {level: counts[[key == level for key in keys]].sum() for level in levels}
        raise AmbiguityError(
            f"{quoted(name)} holds {listing(map(quoted, levels))}, and it is unclear which mean an event.",
            "event_values",
            {level: f"{level} ({rows[level]:,} of {len(cells):,} rows)" for level in levels},
        )
    others = [level for level in levels if level not in events]
    below: list[str] = []
    blank = np.zeros(len(cells), bool)
    if choices.reader_version is None:
        sides = _BELOW | {"left"} if "right" in levels else _BELOW
        below = [level for level in others if level in sides or choices.censoring == "left"]
        # A blank is the other value of a status that has only events, or only marks.
        if (chosen and not others) or (are_marks(levels) and not events):
            blank = is_blank(cells)
    groups = {
        "an exact value" if below else "an event": events,
        "below the value given (left-censored)": below,
        "censored": [level for level in others if level not in below],
    }
    meanings = [
        f"{listing(map(quoted, group), 'or')} means {what}" for what, group in groups.items() if group
    ]
    seen, left, missing = (
        np.array([key in group for key in keys])[codes] for group in (events, below, [None])
    )
    if blank.any():
        meanings.append(f"a blank means {'censored' if events else 'an exact value'}")
        if not events:
            seen |= blank
        elif choices.censoring == "left":
            left |= blank
    return Status(seen, left, missing & ~blank, f"In {quoted(name)}, {listing(meanings)}.")


def _keys(cells: Cells, name: str) -> tuple[list[str | None], Indices]:
    labels, codes = distinct(cells)
    if len(labels) > MAX_LEVELS:
        raise DataError(
            f"{quoted(name)} has {len(labels):,} different values, so it is not a status. "
            "Choose the column that says whether the event was seen."
        )
    return [None if label in MISSING else level_key(label) for label in labels.to_pylist()], codes
