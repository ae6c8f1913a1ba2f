"""Build Lifetimes from a table and the user's choices."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from siph.data.lifetimes import Lifetimes
from siph.errors import DataError
from siph.io.choices import Choices
from siph.io.layouts import decide_layout, layout_of
from siph.io.meaning.causes import unused_causes, with_cause, with_causes
from siph.io.meaning.censoring import censoring_doubts, with_side
from siph.io.meaning.columns import ColumnReader
from siph.io.meaning.covariates import check_size, design_matrix
from siph.io.meaning.dating import guessed_date, refusal_of_dates, unused_dates
from siph.io.meaning.doubt import Doubt
from siph.io.meaning.guessing import with_other_roles
from siph.io.meaning.listing import as_listing, check_listing
from siph.io.meaning.problems import RowProblems
from siph.io.meaning.roles import describe_roles, resolve, selected
from siph.io.meaning.rows import is_joint
from siph.io.meaning.sentences import describe_counts, guess_field, guess_unit
from siph.io.meaning.survey import Survey
from siph.io.meaning.unused import Unused
from siph.io.mortality.people import PeopleReader, with_people
from siph.io.questions import AmbiguityError
from siph.io.tables.table import Table


@dataclass(frozen=True)
class Reading:
    """Lifetimes, and the full choices that give them.

    `doubts` are the questions that the reading leaves open, though their answers could change it.
    """

    lifetimes: Lifetimes
    choices: Choices
    doubts: tuple[AmbiguityError, ...]


def guess_roles(table: Table, choices: Choices) -> Choices:
    """Decide the layout and fill the roles that `choices` leaves open, or raise `AmbiguityError`."""
    choices = resolve(table, choices)
    kept = selected(table, choices)
    return _with_likely_cause(kept, _decided(table, kept, choices, guessing=True)[0])


def build_reading(table: Table, choices: Choices, guess: bool = False) -> Reading:
    """Guess the open roles if no lifetime is chosen, or if told to. The first note says what was read."""
    given = resolve(table, choices)
    check_listing(given.replace(trend=None, trend_to=None))
    kept = selected(table, given)
    choices, doubts = _decided(table, kept, given, guessing=guess or not given.has_lifetime())
    choices = _with_likely_cause(kept, choices) if guess else choices
    if is_joint(choices):
        _refuse_jointly(choices)
    check_listing(choices)
    _refuse_with_hazards(choices)
    check_size(len(kept), len(choices.covariates))
    layout, problems = layout_of(choices), RowProblems(kept)
    reader = ColumnReader(problems, choices)
    moments = reader.moments(choices.date) if choices.date else None
    people = PeopleReader(reader) if choices.mortality else None
    rows = layout.read(reader)
    notes = [*kept.notes, *problems.notes]
    if choices.roles() != given.roles() and len(table.names) > 1:
        notes.insert(0, describe_roles(choices))
    data = rows.lifetimes(list(dict.fromkeys(notes)))
    survey, remarks = Survey(kept, choices), []
    data = data.replace(
        field=guess_field(survey.columns, choices),
        unit=choices.unit or data.unit or guess_unit(survey.columns, choices),
    )
    if choices.cause:
        data = with_causes(data, kept, choices.cause, rows.source)
    if people is not None:
        data, unsettled = people.added_to(data, rows.source, survey)
        doubts += unsettled
    if choices.date or choices.years:
        moments = moments and moments._replace(values=moments.values[rows.source])
        left_out = 0 if choices.subject else len(kept) - len(rows)
        data = data.replace(field=guess_field(Survey(kept, choices).columns, choices))
        data, unsettled = as_listing(data, moments, choices, left_out)
        doubts += unsettled

    uncensored = not data.survivors.any()
    if _has_open_roles(choices):
        unused = Unused(survey)
        doubted = {doubt.column for doubt in doubts}
        doubts += [doubt for doubt in unused.doubts() if doubt.column not in doubted]
        remarks = unused.notes()
    doubts += censoring_doubts(survey, uncensored)
    if _may_be_dated(survey):
        doubts += unused_dates(survey)
    if data.field != "losses":
        doubts += unused_causes(survey)
    data = data.replace(notes=[*data.notes, *(doubt.note for doubt in doubts), *remarks])
    if choices.excess_over is not None:
        data = data.excess_over(choices.excess_over)
    # Levels become indicators only now that the rows are final.
    design = design_matrix(rows.covariates, data.covariates)
    notes = [
        f"{describe_counts(data, bool(choices.returns))}.",
        *data.notes,
        *design.notes,
        *_beyond_cutoff(data),
    ]
    data = data.replace(
        covariates=design.matrix, covariate_names=design.names, factors=design.factors, notes=notes
    )
    if not (choices.drop_bad_rows or choices.pair or (choices.upper and choices.event)):
        choices = choices.replace(reader_version=None)  # the other choices have kept their meaning
    return Reading(
        data, choices, tuple(each.question(choices) for each in doubts if each.strength != "faint")
    )


def _decided(table: Table, kept: Table, choices: Choices, guessing: bool) -> tuple[Choices, list[Doubt]]:
    """The full choices for the `kept` rows of the table, and the doubts about its layout."""
    if choices.reader_version and not guessing:
        return choices, []
    choices, doubts = decide_layout(Survey(kept, choices, guessing))
    if guessing and _has_open_roles(choices):
        choices = with_other_roles(Survey(kept, choices, guessing))
    if (guessing or choices.trend is not None) and _may_be_dated(Survey(kept, choices)):
        choices = choices.replace(date=guessed_date(Survey(kept, choices)))
    choices = with_people(Survey(kept, with_cause(Survey(kept, choices))))
    return resolve(table, with_side(Survey(kept, choices))), doubts


def _with_likely_cause(kept: Table, choices: Choices) -> Choices:
    """For an interface that shows each role. A program must ask, since causes change its model's type."""
    survey = Survey(kept, choices)
    if (
        not choices.time
        or "cause" not in layout_of(choices).roles
        or guess_field(survey.columns, choices) == "losses"
    ):
        return choices
    return next((choices.replace(**doubt.likeliest) for doubt in unused_causes(survey)), choices)


def _has_open_roles(choices: Choices) -> bool:
    """Whether each row stands alone, so that any other column could bound, count or select it."""
    return not (choices.at_risk or choices.subject)


def _may_be_dated(survey: Survey) -> bool:
    """Whether these are losses whose dates, if the table has any, are still unused."""
    choices = survey.choices
    if choices.date or choices.reader_version or not choices.time or refusal_of_dates(choices):
        return False
    if choices.cause or choices.mortality:
        return False
    return choices.trend is not None or guess_field(survey.columns, choices) == "losses"


def _beyond_cutoff(data: Lifetimes) -> list[str]:
    last = data.cutoff.max()
    note = (
        f"No value above {last:,.6g} could have been seen, so the share beyond it rests on the model alone."
    )
    return [note] if np.isfinite(last) else []


def _refuse_with_hazards(choices: Choices) -> None:
    if (choices.cause or choices.mortality) and (choices.date or choices.years):
        raise DataError(
            "Causes and a mortality table are for lifetimes, and the years of a listing are for losses. "
            "Leave one out. To compare kinds of loss, make their column a covariate."
        )


def _refuse_jointly(choices: Choices) -> None:
    features = {
        "An upper bound (interval censoring)": choices.upper,
        "An entry time (delayed entry)": choices.entry,
        "A deductible": choices.deductible,
        "A cutoff (right truncation)": choices.cutoff,
        "A cluster": choices.cluster,
        "A column of censored counts": choices.censored_weights,
        "The excess over a threshold": choices.excess_over,
        "A cause": choices.cause,
        "A mortality table": choices.mortality,
    }
    for feature, value in features.items():
        if value is not None:
            raise DataError(
                f"{feature} is not supported for joint lifetimes. "
                "Leave it out, or fit each lifetime on its own."
            )
