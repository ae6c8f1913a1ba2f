"""How the groups differ: the gap between their curves, and each one's tail."""

import streamlit as st

from siph import SiphError, report
from siph.answers import GroupDifferences, group_differences
from siph.diagnostics import spans_decades
from ...components import derived
from ...components.charts import chart
from ...components.findings import findings_of
from ...components.guard import guarded
from ...components.progress import wait_for
from ...components.tables import show_table
from ...figures.groups import gap_figure
from ...session import jobs
from ...session.state import SavedFit
from ...text import markdown_text
from . import covariates
from .covariates import View

JOB = "groups"
GAP_HELP = (
    "Above 0, more of this group last that long than of the first. The thin line is the data's own gap, and "
    "the band is the fit's 95% interval."
)
LONGEST_FORMULA = 130


@guarded()
def group_panel(fit: SavedFit, margin: int, view: View) -> None:
    """The intervals follow those of the answers, which make the draws for both."""
    if view.factor is None or len(curves := covariates.curves(fit, margin, view)) < 2:
        return
    known, key = findings_of(fit), (margin, view)
    job = None if key in known.groups or not known.survival_bands.get(key) else _job(fit, margin, view)
    found = known.groups.get(key) or _without_intervals(fit, margin, view)
    left, right = st.columns(2, gap="medium")
    with left:
        log = spans_decades(derived.estimate(fit.dataset, margin))
        figure = gap_figure(found.gaps, curves, derived.axis_name(fit.dataset, margin), log)
        chart(figure, f"gap_{margin}", "Gap between the groups", GAP_HELP)
    with right:
        show_table(report.group_tail_table(found.tails), f"group_tails_{margin}")
        for one in found.tails:
            formula = one.tail.latex if len(one.tail.latex) < LONGEST_FORMULA else one.tail.symbolic
            st.caption(f"{markdown_text(one.group)}: ${{{formula}}}$")
        if job is not None and key not in known.groups:
            wait_for(job, "Finding the intervals between the groups")


@derived.remembered
def _without_intervals(fit: SavedFit, margin: int, view: View) -> GroupDifferences:
    return group_differences(
        fit.result, derived.members(fit.dataset, margin, view.factor or ""), margin, intervals=False
    )


def _job(fit: SavedFit, margin: int, view: View) -> jobs.Job[object, None, None]:
    known, about = findings_of(fit), (fit.id, margin, view)
    members, plain = (
        derived.members(fit.dataset, margin, view.factor or ""),
        _without_intervals(fit, margin, view),
    )

    def work(job: jobs.Job[object, None, None]) -> None:
        try:
            found = group_differences(fit.result, members, margin, callback=job.should_stop)
        except SiphError:
            if job.stopping:
                return
            found = plain
        known.groups[margin, view] = found

    running = jobs.get(JOB)
    if running is not None and running.about == about and not running.snapshot.done:
        return running
    return jobs.start(JOB, work, about)
