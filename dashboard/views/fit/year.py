"""A year of losses: the chances of its total and its largest loss, and the count of each year."""

import streamlit as st

from siph import SiphError
from siph.answers import YearPicture
from ...components import asking, derived, inputs, years
from ...components.charts import chart
from ...components.findings import findings_of
from ...components.guard import guarded
from ...components.progress import wait_for
from ...components.years import Subject
from ...session import jobs
from ...session.state import SavedFit
from ...text import markdown_text

JOB = "year"
HELP = {
    years.EXCEEDANCE: "Where the two curves meet, a bad year is one large loss. The band is the total's 95% "
    "interval, and the points are the whole years as they were listed.",
    years.COUNTS: "The expected number allows for each year's threshold, and for years that are not whole, "
    "which are hatched.",
}


@guarded()
def year_panel(fit: SavedFit) -> None:
    """It shows only if the losses are dated, or if a question gives their number a year."""
    if not (subjects := {one.group: one for one in years.subjects(fit)}):
        return
    with st.container(key="year", gap="xsmall"):
        subject = subjects[""]
        if len(subjects) > 1:
            labels = {group: f"A year of {group or 'all the rows'}" for group in subjects}
            subject = subjects[
                inputs.select("year_group", "Whose year", labels, "", label_visibility="collapsed", width=300)
            ]
        try:
            plain = _without_intervals(fit, subject)
        except SiphError as error:
            st.warning(
                markdown_text(f"There is no plot of a year of losses. {error}"), icon=":material/help:"
            )
            return
        known = findings_of(fit).years
        # The intervals follow those of the answers, which make the draws for both.
        is_answered = asking.kept_answers(fit, asking.last_request(fit, 0)) is not None
        job = _job(fit, subject, plain) if is_answered and subject not in known else None
        found = known.get(subject, plain)
        figures = years.figures(fit, found)
        for index, (column, title) in enumerate(
            zip(st.columns(len(figures), gap="medium"), figures, strict=True)
        ):
            with column:
                chart(figures[title], ("year_total", "year_counts")[index], title, HELP[title])
        if found.counts:
            st.caption(markdown_text(found.counts.sentence))
        if job is not None and found is plain:
            wait_for(job, "Finding the band of a year's total")


@derived.remembered
def _without_intervals(fit: SavedFit, subject: Subject) -> YearPicture:
    return years.picture(fit, subject, intervals=False)


def _job(fit: SavedFit, subject: Subject, plain: YearPicture) -> jobs.Job[object, None, None]:
    known, running = findings_of(fit).years, jobs.get(JOB)

    def work(job: jobs.Job[object, None, None]) -> None:
        try:
            known[subject] = years.picture(fit, subject, True, job.should_stop)
        except SiphError:  # the answers say why there are no intervals
            if not job.stopping:
                known[subject] = plain._replace()

    if running is not None and running.about == (fit.id, subject) and not running.snapshot.done:
        return running
    return jobs.start(JOB, work, (fit.id, subject))
