"""The panel itself: intervals from the likelihood at once, and the bootstrap on request."""

from collections.abc import Sequence

import streamlit as st

import siph
from siph.uncertainty import USUAL_REPLICATES, bootstrap_bands
from ...components import derived, findings, inputs
from ...components.charts import chart, switch, table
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
REPLICATES = (99, USUAL_REPLICATES, 499, 999)
HELP = {
    INTERVALS: "They take the model as right. An automatic fit's intervals cover the choice of model too.",
    BOOTSTRAP: "Rows are drawn with replacement, each with its censoring, entry time and covariates. "
    "A row of weight w counts as w rows.",
    "survival": "At each value, 95% of the refitted curves lie within the band.",
    "qq": "The band holds 95% of the refitted quantiles. Single observations scatter more widely than that.",
}


@guarded()
def uncertainty_panel(fit: SavedFit) -> None:
    with st.container(key="uncertainty", gap="small"):
        st.subheader("Uncertainty", anchor=False)
        if fit.result.status not in ("converged", "limit"):
            st.caption("Standard errors need a finished fit. Press Continue above.")
            return
        with st.container(gap="xsmall"):
            _likelihood(fit)
        with st.container(gap="xsmall"):
            _bootstrap(fit)


def _likelihood(fit: SavedFit) -> None:
    found, job = findings_of(fit), _running(INTERVALS, fit)
    if found.estimates is None and found.estimates_problem is None and job is None:
        if not (_is_quick(fit) or st.button("Find standard errors and intervals", key="intervals_start")):
            return
        job = _start_intervals(fit)
        job.wait(0.3)
    if found.estimates:
        _estimates(fit, found.estimates, "intervals", "From the likelihood", HELP[INTERVALS])
    elif found.estimates_problem:
        st.warning(markdown_text(found.estimates_problem), icon=":material/warning:")
    elif found.estimates is not None:
        st.caption("This fit has no covariates, and its class of tail has no index.")
    elif job is not None:
        wait_for(job, "Finding standard errors and intervals")


def _is_quick(fit: SavedFit) -> bool:
    """Whether the intervals take so few seconds that nobody need be asked."""
    data, spec = fit.dataset.lifetimes, fit.result.spec
    return spec.n_params() <= 14 and len(data) <= (20_000 if data.dimension == 1 else 500)


def _start_intervals(fit: SavedFit) -> jobs.Job:
    found = findings_of(fit)

    def work(job: jobs.Job) -> None:
        try:
            found.estimates = siph.intervals(fit.dataset.lifetimes, fit.result, callback=lambda: job.stopping)
        except Exception as error:
            found.estimates_problem = None if job.stopping else explain(error)

    return jobs.start(INTERVALS, work, fit.id)


def _bootstrap(fit: SavedFit) -> None:
    if running := _running(BOOTSTRAP, fit):
        watch(running, "bootstrap", FRAME_SECONDS, _status)
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Bootstrap",
            key="bootstrap_start",
            icon=":material/casino:",
            on_click=_start_bootstrap,
            args=(fit,),
        )
        switch("Resamples", REPLICATES, USUAL_REPLICATES, "bootstrap_replicates")
        joint = r" and $\lambda_U$" if fit.dataset.lifetimes.dimension == 2 else ""
        st.caption(f"resamples, for intervals of the quantiles{joint} and bands for survival and QQ.")
    if (job := jobs.get(BOOTSTRAP)) and job.about == fit.id and job.snapshot.error:
        st.warning(markdown_text(job.snapshot.error), icon=":material/warning:")
    if (bands := findings_of(fit).bands) is None:
        return
    for margin in range(len(bands.survival)):
        figures = findings.band_figures(fit, bands, margin).items()
        for column, kind, (title, figure) in zip(
            st.columns(2, gap="medium"), ("survival", "qq"), figures, strict=True
        ):
            with column:
                chart(figure, f"{kind}_band_{margin}", markdown_text(title), HELP[kind])
    remark = findings.bootstrap_remark(bands)
    _estimates(fit, bands.estimates, "bootstrap_table", "From the bootstrap", HELP[BOOTSTRAP], remark)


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


def _estimates(
    fit: SavedFit, estimates: Sequence[siph.Estimate], key: str, title: str, hint: str, *more: str
) -> None:
    table(findings.estimate_rows(fit, estimates), key, title, hint)
    if lines := [*more, *findings.remarks(fit, estimates)]:
        st.caption(markdown_text(" ".join(lines)))
