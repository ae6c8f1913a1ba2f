"""What a reader of annual figures should know."""

from collections.abc import Mapping, Sequence

from siph.answers.annual.group import YearGroup
from siph.answers.questions import Question
from siph.data.lifetimes import Lifetimes
from siph.report import years as words
from siph.report.wording import title


def year_notes(parts: Mapping[str, YearGroup], asked: Sequence[Question], data: Lifetimes) -> list[str]:
    """On the count of all the rows and of each group, and on what the figures leave out."""
    annual, whole, notes = [one for one in asked if one.annual], parts[""], []
    counted = [one for one in annual if one.per_year is None]
    for label, part in parts.items():
        if counted and part.counts:
            notes.append(words.count_note(label, part.counts, part.start, part.part))
        if part.refusal:
            notes.append(f"Some annual figures are missing. {part.refusal}")
    if len(counted) < len(annual):
        notes.append(words.given_note(len(parts) > 1))
    start = max(part.start for part in parts.values())
    if below := [one for one in annual if one.reach[0] < start and one.reach[1] < float("inf")]:
        notes.append(words.below_note(start, [title(one, "losses") for one in below]))
    elif start:
        notes.append(words.threshold_note(whole.start))
    if whole.observed_years() and any(map(whole.is_understated, counted)):
        notes.append(words.UNDERSTATED)
    if any(one.kind == "rate_on_line" for one in annual):
        notes.append(words.PRICE)
    if data.cluster is not None:
        notes.append(words.CLUSTERS)
    return list(dict.fromkeys(notes))
