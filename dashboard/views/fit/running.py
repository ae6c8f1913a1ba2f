"""Start a fit, watch it, stop it."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import streamlit as st

import siph
from siph import diagnostics
from siph.arrays import Array
from siph.diagnostics import FittedLaw, Histogram
from siph.fitting import Progress
from siph.models import AnyModel
from ...components import asking, data_panel, derived
from ...components.progress import watch
from ...figures import live
from ...figures.style import DATA, HEIGHT
from ...session import jobs, state
from ...session.dataset import Dataset
from ...text import fixed, markdown_text
from . import picker
from .searching import search_charts, search_status

JOB = "fit"
FRAME_SECONDS = 0.3
REPORT_SECONDS = 0.02
FORMULA_HELP = (
    "S is the chance of exceeding y. A hidden chain starts in a phase by π and moves at the rates T until it "
    "ends. The intensity H sets its clock, and the scaling Θ, whose Laplace transform is L, speeds it up or "
    "slows it down at random. Change them in the sidebar, or let the Compare page try many."
)


@dataclass(frozen=True)
class Attempt:
    """What a job is fitting.

    A single fit appends each iteration's log-likelihood, and the best so far, to `trail`. The frames of an
    automatic one keep the candidates' `tails`.
    """

    dataset: Dataset
    choice: picker.Choice
    colour: str
    trail: list[tuple[float, float]] = field(default_factory=list)
    tails: dict[str, Array] = field(default_factory=dict)


FitJob = jobs.Job[Attempt, Progress | siph.AutoFit, state.SavedFit]


def start_fit(dataset: Dataset, choice: picker.Choice, questions: Sequence[str] = ()) -> None:
    """Fit in the background, with a `choice` from the picker. The result joins the session's fits."""
    fits, asked = state.fits(), asking.first_questions(dataset, questions)
    attempt = Attempt(dataset, choice, fits.next_colour(dataset))
    keywords = {name: value for name, value in choice.get("search", choice).items() if name != "init"}

    def work(job: FitJob) -> state.SavedFit:
        due = 0.0

        def publish(progress: Progress | siph.AutoFit) -> bool:
            fits.unfinished = state.Unfinished(dataset, progress, keywords)
            return job.report(progress)

        def report(progress: Progress) -> bool:
            """Iterations come far faster than frames, so most only leave their trail."""
            nonlocal due
            attempt.trail.append((progress.loglik, progress.best_loglik))
            if (now := time.monotonic()) < due:
                return job.should_stop()
            due = now + REPORT_SECONDS
            return publish(progress)

        result: siph.Fit
        try:
            if "search" in choice:
                publish(result := siph.fit_auto(dataset.lifetimes, callback=publish, **choice["search"]))
                # The page needs both at once, and they take too long for it to work out.
                extras = {"search": choice["search"], "sentence": "\n".join(result.headline)}
                _ = result.notes
            else:
                result, extras = siph.fit(dataset.lifetimes, callback=report, **choice), {}
        finally:
            fits.unfinished = None
        fit = fits.add(dataset, result, extras=extras | asked)
        fits.select(fit.id)
        # The answers then come with the headline. After Stop, the headline does not wait for them.
        if "search" in choice and dataset.lifetimes.dimension == 1 and not job.stopping:
            with suppress(siph.SiphError):  # the page asks again, and says what is wrong
                asking.answers(fit, asking.last_request(fit, 0), job.should_stop)
        return fit

    jobs.start(JOB, work, attempt)


def continue_fit(fit: state.SavedFit, solver: picker.Choice) -> None:
    """Go on from where an unfinished fit ended, with any `solver` options. The result is a new fit."""
    result = fit.record
    choice = {"init": result, "method": result.method, "seed": result.seed} | solver
    if result.spec.law:  # EM is for phase-type models only
        choice["method"] = picker.ACCELERATED
    if held := result.spec.keywords().get("fixed"):
        choice["fixed"] = held
    start_fit(fit.dataset, choice)


def current_job(dataset: Dataset, choice: picker.Choice) -> FitJob | None:
    """Start the fit that was just asked for, if any, and return the one that is running."""
    if data_panel.fit_is_due():
        if not _busy():
            start_fit(dataset, choice)
        data_panel.want_a_fit(False)
    return _running_job(dataset, choice)


def fit_buttons(is_busy: bool) -> None:
    blocked = data_panel.pending()
    st.button(
        "Fit",
        key="fit_start",
        type="primary",
        icon=":material/play_arrow:",
        width=100,
        on_click=data_panel.want_a_fit,
        disabled=blocked or is_busy,
        help="Settle the question about the data first." if blocked else None,
    )
    data_panel.group_buttons(disabled=is_busy)


def what_would_be_fitted(dataset: Dataset, choice: picker.Choice) -> None:
    st.markdown(picker.formula(choice, dataset), width="content")
    st.caption(
        picker.tail_class(choice), help=FORMULA_HELP if "intensity" in choice else None, width="content"
    )


def failure() -> None:
    """Why the last fit could not be made, if it could not."""
    failed = jobs.get(JOB)
    if failed and failed.snapshot.error:
        st.error(markdown_text(failed.snapshot.error), icon=":material/error:")
    else:
        st.empty()  # so that what follows keeps its place


def _busy() -> bool:
    job = jobs.get(JOB)
    return job is not None and not job.snapshot.done


def _running_job(dataset: Dataset, choice: picker.Choice) -> FitJob | None:
    """Clear away a finished job. A failed one stays until the data or the choice change."""
    job = jobs.get(JOB)
    if job is None or not job.snapshot.done:
        return job
    attempt, fit = job.about, job.snapshot.result
    if fit and not dataset.accepts_fits_of(fit.dataset):
        st.toast(f"The fit of {markdown_text(fit.dataset.name)} is kept. Go back to those data to see it.")
    if fit or (attempt.dataset.key, attempt.choice) != (dataset.key, choice):
        if job.snapshot.error:
            st.toast(markdown_text(job.snapshot.error), icon=":material/error:", duration="long")
        jobs.forget(JOB)
    return None


def live_view(job: FitJob) -> None:
    """Progress, Stop, and the fit so far. When the job ends, the whole page is drawn again."""
    attempt = job.about

    def status(progress: Progress | siph.AutoFit | None) -> tuple[float, str]:
        if isinstance(progress, Progress):
            return _status(attempt.dataset, progress)
        if "search" in attempt.choice:
            return search_status(attempt.dataset, progress)
        return 0, f"Fitting {markdown_text(attempt.dataset.name)}"

    def picture() -> None:
        progress = job.snapshot.progress
        if "search" in attempt.choice and not isinstance(progress, Progress):
            search_charts(attempt.dataset, progress, attempt.colour, attempt.tails)
        else:
            _live_charts(job, progress if isinstance(progress, Progress) else None)

    watch(job, "fit", FRAME_SECONDS, status, picture)


def _live_charts(job: FitJob, progress: Progress | None) -> None:
    dataset, colour = job.about.dataset, job.about.colour
    names = [derived.axis_name(dataset, margin) for margin in range(min(dataset.lifetimes.dimension, 2))]
    *densities, trace = st.columns(len(names) + 1, gap="medium")
    for margin, (column, name) in enumerate(zip(densities, names, strict=True)):
        law = _law(progress.model, dataset, margin) if progress else None
        column.markdown("**Best density so far**")
        options = live.density_options(_bins(dataset, margin), law, name, colour)
        column.echarts_chart(options, key=f"live_density_{margin}", height=HEIGHT, alt="Best density so far")
    trace.markdown("**Log-likelihood**")
    options = live.trace_options(job.about.trail, colour)
    trace.echarts_chart(options, key="live_trace", height=HEIGHT, alt="Log-likelihood by iteration")


def preload_live_view() -> None:
    """An unseen chart, so that the browser has loaded the live view's library before Fit is pressed."""
    st.echarts_chart(live.trace_options((), DATA), key="live_preload", height=1)


def _status(dataset: Dataset, progress: Progress) -> tuple[float, str]:
    name = markdown_text(dataset.name)
    return progress.fraction, (
        f"{markdown_text(progress.stage)} · {name} · iteration {progress.iteration:,} · "
        f"best log-likelihood **{fixed(progress.best_loglik)}**"
    )


@derived.remembered
def _bins(dataset: Dataset, margin: int) -> Histogram:
    return diagnostics.histogram(derived.estimate(dataset, margin))


def _law(model: AnyModel, dataset: Dataset, margin: int) -> FittedLaw:
    seen = derived.estimate(dataset, margin)
    return FittedLaw(model.marginal(margin), derived.some_rows(dataset, margin), seen.start).up_to(seen.stop)
