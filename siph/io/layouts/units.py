"""One row for each unit, or for each group of equal units. In a long table, one for each member of a pair."""

from __future__ import annotations

from siph.io.choices import Choices
from siph.io.layouts.layout import Layout
from siph.io.meaning.columns import ColumnReader
from siph.io.meaning.finding import find_lifetime
from siph.io.meaning.pairs import joined_pairs, read_membership, refuse_clusters
from siph.io.meaning.rows import Rows, read_rows, usable
from siph.io.meaning.survey import Survey

# They say more of each unit, so a table that only counts its units has no place for them.
DETAILS = ("cause", "age", "sex", "calendar_year")
ROLES = (
    *("time", "event", "upper", "entry", "start", "last_seen", "limit", "deductible", "cutoff"),
    *("weights", "cluster", "pair", "member", "date", *DETAILS),
)


def recognise(survey: Survey) -> Choices:
    """Any table that has no other layout has this one."""
    return survey.choices if survey.choices.time else find_lifetime(survey)


def read(reader: ColumnReader) -> Rows:
    """The usable rows as they stand, or joined in pairs."""
    choices = reader.choices
    if choices.pair and not (choices.member or choices.drop_bad_rows or choices.reader_version):
        refuse_clusters(reader.table, choices.pair)
    rows = read_rows(reader)
    if choices.pair is None:
        return rows.take(usable(rows, reader))
    membership = read_membership(reader.problems, choices.pair, choices.member)
    members = membership.gather(usable(rows, reader), reader.problems)
    return joined_pairs(rows, members, membership.labels, reader)


LAYOUT = Layout("units", "One row for each unit", ROLES, recognise, read)
