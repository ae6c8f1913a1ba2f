"""Finding the intervals of a fit's own models: the likelihood's at once, the bootstrap's on request."""

import streamlit as st

import siph
from siph import report
from siph.uncertainty import USUAL_REPLICATES, bootstrap_bands
from ...components import derived, findings, inputs
from ...components.charts import switch
from ...components.findings import findings_of
from ...components.guard import guarded
from ...components.progress import wait_for, watch
from ...figures.bands import survival_values
from ...session import jobs
from ...session.errors import explain
from ...session.state import SavedFit
from ...text import markdown_text

INTERVALS, BOOTSTRAP = "intervals", "bootstrap"
FRAME_SECONDS = 0.5
PATIENCE_SECONDS = 0.3
REPLICATES = (99, USUAL_REPLICATES, 499, 999)
BOOTSTRAP_HELP = (
    "Rows are drawn with replacement, each with its censoring, entry time and covariates. A row of weight w "
    "counts as w rows. Its figures join the table, and its bands go on the survival and QQ plots."
)


@guarded()
def seek_intervals(fit: SavedFit) -> None:
    """Have them worked out, or offer to if that is slow, and say how it goes."""
    if fit.result.can_continue:
        st.caption("Standard errors need a finished fit. Press Continue, under the headline.")
        return
    found, job = findings_of(fit), _running(INTERVALS, fit)
    if found.estimates is None and found.estimates_problem is None and job is None:
        if not _is_quick(fit):
            label = "Find standard errors and intervals"
            st.button(label, key="intervals_start", on_click=_start_intervals, args=(fit,))
            return
        _start_intervals(fit)
        job = jobs.get(INTERVALS)
    if found.estimates_problem:
        st.warning(markdown_text(found.estimates_problem), icon=":material/warning:")
    elif found.estimates is None and job is not None:
        wait_for(job, "Finding standard errors and intervals")


def _is_quick(fit: SavedFit) -> bool:
    """Whether the intervals take so few seconds that nobody need be asked."""
    data, spec = fit.dataset.lifetimes, fit.record.spec
    return spec.n_params() <= 14 and len(data) <= (20_000 if data.dimension == 1 else 500)


def _start_intervals(fit: SavedFit) -> None:
    found = findings_of(fit)

    def work(job: jobs.Job) -> None:
        try:
            others = siph.intervals(fit.dataset.lifetimes, fit.result, callback=job.should_stop)
            found.estimates = report.merged(report.known_estimates(fit.result), others)
        except Exception as error:
            found.estimates_problem = None if job.stopping else explain(error)

    jobs.start(INTERVALS, work, fit.id).wait(PATIENCE_SECONDS)


@guarded()
def bootstrap_controls(fit: SavedFit) -> None:
    if fit.result.can_continue:
        return
    if running := _running(BOOTSTRAP, fit):
        watch(running, "bootstrap", FRAME_SECONDS, _status)
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Bootstrap",
            key="bootstrap_start",
            icon=":material/casino:",
            help=BOOTSTRAP_HELP,
            on_click=_start_bootstrap,
            args=(fit,),
        )
        switch("Resamples", REPLICATES, USUAL_REPLICATES, "bootstrap_replicates")
        joint = r" and $\lambda_U$" if fit.dataset.lifetimes.dimension == 2 else ""
        st.caption(f"resamples, for intervals of the quantiles{joint} and bands for survival and QQ.")
    if (job := jobs.get(BOOTSTRAP)) and job.about == fit.id and job.snapshot.error:
        st.warning(markdown_text(job.snapshot.error), icon=":material/warning:")


def _start_bootstrap(fit: SavedFit) -> None:
    found, replicates, dataset = (
        findings_of(fit),
        inputs.one_of("bootstrap_replicates", REPLICATES, USUAL_REPLICATES),
        fit.dataset,
    )

    def work(job: jobs.Job) -> None:
        values = [
            survival_values(derived.estimate(dataset, i), derived.curve(fit, i), findings.log_axes(fit, i))
            for i in range(dataset.lifetimes.dimension)
        ]
        bands = bootstrap_bands(
            dataset.lifetimes, fit.result, values, replicates, lambda done: job.report((done, replicates))
        )
        findings.keep_bootstrap(fit, found, bands)

    jobs.start(BOOTSTRAP, work, fit.id)


def _status(progress: tuple[int, int] | None) -> tuple[float, str]:
    done, total = progress or (0, 1)
    return done / total, f"**{done} of {total}** resamples" if done else "Starting the bootstrap"


def _running(name: str, fit: SavedFit) -> jobs.Job | None:
    job = jobs.get(name)
    return job if job is not None and job.about == fit.id and not job.snapshot.done else None
