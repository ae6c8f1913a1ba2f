"""The column that says how each event came about."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from siph.arrays import Indices, Mask
from siph.data.causes import MAX_CAUSES
from siph.data.lifetimes import Lifetimes
from siph.io.choices import Choices
from siph.io.meaning import vocabulary as v
from siph.io.meaning.covariates import read_levels
from siph.io.meaning.doubt import Doubt
from siph.io.meaning.status import CENSORED_WORDS, causes_among, status_levels
from siph.io.meaning.survey import Column, Survey, status_columns
from siph.io.questions import Answers, listing, quoted
from siph.io.tables.cells import is_blank
from siph.io.tables.table import Table

_NOTHING_HAPPENED = v.words("0 none no ok good active ongoing no_event")
_CAUSE_NAMES = v.words("cause causes mode modes mechanism ursache")
_MOST_SPELLINGS = 500
UNKNOWN, OTHERS = "unknown", "all others"


def with_cause(survey: Survey) -> Choices:
    """The choices with a status: one that is named as such, or else the column of causes itself."""
    choices = survey.choices
    if choices.cause is None or choices.censoring == "none" or len(choices.time) != 1:
        return choices
    if not choices.event:
        named = status_columns(survey.free, named=True)
        choices = choices.replace(event=named[0].name if len(named) == 1 and not choices.upper else ())
    if choices.event_values or choices.event not in ((), (choices.cause,)) or choices.upper:
        return choices
    cells = survey.table.columns[str(choices.cause)]
    levels = status_levels(cells, str(choices.cause))
    events = [level for level in levels if level not in _NOTHING_HAPPENED and (level not in CENSORED_WORDS)]
    # Any of several codes without a 0, or a single letter, may be the one for censored.
    coded = all(map(str.isdigit, levels)) and "0" not in levels and len(levels) > 2
    lettered = any(len(level) == 1 and level in CENSORED_WORDS for level in levels)
    if (coded or lettered) and not is_blank(cells).any():
        return choices.replace(event=choices.cause)
    events = levels if lettered else events
    return choices.replace(event=choices.cause, event_values=() if events == causes_among(levels) else events)


def with_causes(data: Lifetimes, table: Table, name: str, source: Indices) -> Lifetimes:
    """`data`, whose rows come from the `table`'s at `source`, with the causes in column `name`."""
    column = read_levels(table.columns[name], name, limit=_MOST_SPELLINGS)
    labels, ended = [*column.levels, UNKNOWN], ~data.right_censored
    codes = np.nan_to_num(column.values[source], nan=labels.index(UNKNOWN)).astype(np.intp)
    counts = np.bincount(codes[ended], data.weights[ended], len(labels))
    kept, notes = np.flatnonzero(counts), []
    if len(kept) > MAX_CAUSES:
        notes.append(f"Of its {len(kept)} causes, all but the {MAX_CAUSES - 1} commonest are pooled.")
        kept = np.sort(np.argsort(-counts, kind="stable")[: MAX_CAUSES - 1])
    names = [labels[code] for code in kept] + ([OTHERS] if notes else [])
    positions = np.full(len(labels), len(names) - 1)
    positions[kept] = np.arange(len(kept))
    if not names:
        return data
    data = data.replace(cause=positions[codes], cause_labels=names)
    told = listing(f"{quoted(label)} {count:,.10g}" for label, count in data.cause_counts().items())
    return data.replace(notes=[*data.notes, f"By {quoted(name)}, the events are {told}.", *notes])


def unused_causes(survey: Survey) -> Iterator[Doubt]:
    """A column that seems to name several causes, while all events count as one kind."""
    choices, status = survey.choices, survey.chosen("event")
    if status is None or choices.cause or choices.pool_causes or choices.mortality or len(choices.time) != 1:
        return
    if (events := status.events(choices.event_values)) is None or choices.pair or choices.cutoff is not None:
        return
    own = [status] if len(causes_among(status.levels)) > 1 else []
    for column in own or [one for one in survey.free if _names_causes(one, events)]:
        if len(set(column.keys[events].tolist())) > 1:
            answers: Answers = {"cause": {column.name: "Fit each cause on its own"}}
            sentence = (
                f"{quoted(column.name)} names several causes, which are pooled. A cause that sets in late, "
                "such as wear, then gets too little say in the tail."
            )
            yield Doubt(column.name, "", answers, "faint", sentence)
            return


def _names_causes(column: Column, events: Mask) -> bool:
    """By its name, and because it says the same of every censored row."""
    return bool(
        column.words & _CAUSE_NAMES and not events.all() and len(set(column.keys[~events].tolist())) == 1
    )
