"""A year of losses: the chances of its total and its largest loss, and the count of each year."""

from functools import partial

import streamlit as st

from siph import SiphError
from siph.answers import YearPicture
from ...components import derived, inputs, years
from ...components.background import worked_out
from ...components.charts import chart, heading
from ...session.state import SavedFit
from ...text import markdown_text
from .subject import Subject

HELP = {
    years.EXCEEDANCE: "Where the two curves meet, a bad year is one large loss. The band is the total's 95% "
    "interval, and the points are the whole years as they were listed.",
    years.COUNTS: "The expected number allows for each year's threshold, and for years that are not whole, "
    "which are hatched.",
}


def total(subject: Subject) -> None:
    fit, every = subject.fit, years.subjects(subject.fit)
    with heading(years.EXCEEDANCE, HELP[years.EXCEEDANCE]):
        if len(every) > 1:
            labels = {one.group: one.group or "All rows" for one in every}
            inputs.select("year_group", "Whose year", labels, "", label_visibility="collapsed", width=170)
    whose, place = _whose(fit), st.container()
    if (plain := _picture(fit, whose)) is not None:
        work = partial(years.picture, fit, whose, True)
        found = worked_out(fit, "Finding the band of a year's total", whose, work, subject.is_answered)
        with place:
            chart(years.figures(fit, found or plain)[years.EXCEEDANCE], "year_total", alt=years.EXCEEDANCE)


def counts(subject: Subject) -> None:
    fit, whose = subject.fit, _whose(subject.fit)
    title = f"{years.COUNTS}: {whose.group}" if whose.group else years.COUNTS
    if (found := _picture(fit, whose)) is not None and found.counts:
        chart(
            years.figures(fit, found)[years.COUNTS], "year_counts", markdown_text(title), HELP[years.COUNTS]
        )
        st.caption(markdown_text(found.counts.sentence))


def _whose(fit: SavedFit) -> years.Subject:
    every = {one.group: one for one in years.subjects(fit)}
    return every[inputs.one_of("year_group", list(every), "")]


def _picture(fit: SavedFit, whose: years.Subject) -> YearPicture | None:
    try:
        return _without_intervals(fit, whose)
    except SiphError as error:
        st.warning(markdown_text(f"There is no plot of a year of losses. {error}"), icon=":material/help:")
        return None


@derived.remembered
def _without_intervals(fit: SavedFit, whose: years.Subject) -> YearPicture:
    return years.picture(fit, whose, intervals=False)
