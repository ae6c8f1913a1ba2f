"""Say in one sentence what was understood, in the words of the user's field."""

import numpy as np

from siph.data.lifetimes import Lifetimes
from siph.data.units import unit_named
from siph.io.choices import Choices
from siph.io.meaning import vocabulary as v
from siph.io.meaning.status import name_words
from siph.io.meaning.survey import Column, is_money
from siph.io.questions import counted, quoted

# For one and for several rows; then for exact, right-, left- and interval-censored values, and late entry.
_WORDS = {
    "losses": (
        "loss",
        "losses",
        "known exactly",
        "known only to exceed an amount",
        "below an amount",
        "within a band",
        "reported only above a threshold",
    ),
    "reliability": (
        "unit",
        "units",
        "failed",
        "still running",
        "failed before the first inspection",
        "failed between inspections",
        "observed from a later age",
    ),
    "survival": (
        "observation",
        "observations",
        "events",
        "censored",
        "left-censored",
        "interval-censored",
        "with delayed entry",
    ),
}


def guess_field(columns: dict[str, Column], choices: Choices) -> str:
    """ "losses", "reliability" or "survival", from the names and the status of the columns in use."""
    if choices.returns:
        return "reliability"
    roles = ("time", "upper", "event", "weights", "at_risk")
    used = [columns[name] for role, name in choices.roles() if role in roles]
    words = frozenset().union(*(column.words for column in used))
    timed = columns[choices.time[0]].words & (v.LIFETIME_HINTS | v.LESSER_HINTS) - v.AMOUNTS or choices.start
    amounts = words & v.AMOUNTS or choices.limit is not None or is_money(columns[choices.time[0]])
    if choices.deductible is not None or (amounts and not timed):
        return "losses"
    failing = any(c.levels == {"f", "s"} or c.levels & {"failed", "failure", "suspended"} for c in used)
    return "reliability" if failing or words & v.MACHINES else "survival"


def guess_unit(columns: dict[str, Column], choices: Choices) -> str:
    """The lifetimes' unit of time, if their cells, their names or a column of units give just one."""
    found = set()
    labels = [c for c in columns.values() if c.words & v.UNIT_NAMES and c.words <= v.UNIT_NAMES | v.LIFETIME]
    for time in (columns[name] for name in choices.time):
        if time.stamps:
            found.add("seconds" if time.known.max() < 1e10 else "")
            continue
        if time.kind in ("dates", "durations"):
            found.add("days" if time.kind == "dates" else "hours")
            continue
        in_cells = {word for text in time.texts for word in name_words(text)}
        named = {unit_named(word, True) for word in in_cells.union(*(label.levels for label in labels))}
        found |= (named | {_unit_in_name(word, choices) for word in time.words}) - {""} or {""}
    return found.pop() if len(found) == 1 else ""


def _unit_in_name(word: str, choices: Choices) -> str:
    """Beside the numbers at risk, "Month" counts months. Elsewhere it may be a month of the calendar."""
    return unit_named(word, after_a_number=bool(choices.at_risk) and word in v.STEPS)


def describe_counts(data: Lifetimes, returns: bool = False) -> str:
    """How the values were observed, such as "118 units: 13 failed, 105 still running", or `returns`."""
    if data.dimension > 1:
        margins = (f"{quoted(name)}: {_parts(data.marginal(i))}" for i, name in enumerate(data.names))
        return f"{counted(data.n_obs, 'row')} of joint values. {'; '.join(margins)}"
    if returns:
        running = data.weights @ data.survivors
        parts = f"{data.n_obs - running:,.10g} returned, {running:,.10g} still running"
        return f"{counted(data.n_obs, 'unit')}: {parts}"
    one, several = _words(data)[:2]
    clusters = "" if data.cluster is None else f" in {counted(len(data.cluster_labels), 'cluster')}"
    return f"{data.n_units:,.10g} {one if data.n_units == 1 else several}{clusters}: {_parts(data)}"


def _words(data: Lifetimes) -> tuple[str, ...]:
    return _WORDS.get(data.field, _WORDS["survival"])


def _parts(data: Lifetimes) -> str:
    counts = data.counts()
    if data.continued is not None:
        first_rows = np.append(True, ~data.continued[:-1])
        counts["right"] = float(data.weights @ data.survivors)
        counts["truncated"] = float(data.weights @ (first_rows & (data.entry > 0)))
    words = dict(zip(("exact", "right", "left", "interval", "truncated"), _words(data)[2:], strict=True))
    if counts["exact"] == 1 and words["exact"] == "events":
        words["exact"] = "event"
    if data.field == "losses":  # the lowest band begins at 0
        counts["interval"], counts["left"] = (
            (counts["interval"] + counts["left"], 0) if counts["interval"] else (0, counts["left"])
        )
    kinds = [kind for kind in ("exact", "left", "interval", "right") if counts[kind]]
    parts = ", ".join(f"{counts[kind]:,.10g} {words[kind]}" for kind in kinds)
    if kinds == ["exact"]:
        parts = "none censored"
    words["right_truncated"] = "seen only below a cutoff"
    for kind in ("truncated", "right_truncated"):
        if count := counts.get(kind):
            parts += f"; {'all' if np.isclose(count, data.n_units) else f'{count:,.10g}'} {words[kind]}"
    return parts
