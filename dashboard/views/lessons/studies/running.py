"""What the studies share: a fit in the background, and a table of the paper's figures beside ours."""

from collections.abc import Callable, Sequence

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from siph import FitResult
from siph.fitting import Callback, Progress
from ....components.charts import table
from ....components.progress import watch
from ....components.teaching.setting import setting_of
from ....session import jobs
from ....text import fixed, markdown_text

FRAME_SECONDS = 0.3
HEIGHT = 305
UNKNOWN = "–"
SIMULATED = (
    "Our sample is another draw from the same model, so its log-likelihoods differ from the paper's. "
    "Compare each fit with the generating model on its own sample."
)


def study(
    name: str, story: str, work: Callable[[Callback], FitResult]
) -> tuple[FitResult | None, DeltaGenerator, DeltaGenerator]:
    """The story and the Run button. Returns any result, and where to put the figures and the pictures."""
    words, pictures = st.columns([2, 3], gap="medium")
    words.container(key="story").markdown(story)
    key = f"study {name}"
    job = jobs.get(key)
    with words.container():
        if job and not job.snapshot.done:
            watch(job, "study", FRAME_SECONDS, _status)
            result = None
        else:
            result = job.snapshot.result if job else None
            _run_button(key, work, result)
            if job and job.snapshot.error:
                st.error(markdown_text(job.snapshot.error), icon=":material/error:")
    return result, words.container(gap="xsmall"), pictures.container(gap="xsmall")


def _run_button(key: str, work: Callable[[Callback], FitResult], result: FitResult | None) -> None:
    def start() -> None:
        setting_of("lessons").keep()
        jobs.start(key, lambda job: work(job.report))

    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.button(
            "Run again" if result else "Run the study",
            "study_run",
            type="secondary" if result else "primary",
            icon=":material/play_arrow:",
            on_click=start,
        )
        if result:
            colour = "orange" if result.status in ("stopped", "max_iter") else "green"
            st.container(key="study_result").markdown(f":{colour}[{markdown_text(result.reason)}]")


def _status(now: Progress | None) -> tuple[float, str]:
    return (now.fraction, f"Best log-likelihood {fixed(now.best_loglik)}") if now else (0, "Starting")


def comparison(published: dict[str, str], ours: Sequence[str] | None, title: str, note: str) -> None:
    """The paper's figures by name, and ours in the same order once there are any."""
    columns = {" ": list(published), "Paper": list(published.values()), "Ours": ours or UNKNOWN}
    table(pd.DataFrame(columns), "study_table", title)
    st.caption(note)


def fit_notes(result: FitResult | None) -> None:
    """What ran to a limit, if anything did."""
    if result and result.status == "limit":
        st.caption(markdown_text(result.notes[-1]))


def logliks(true: float, fit: float) -> dict[str, str]:
    return {
        "Log-likelihood, generating model": fixed(true),
        "Log-likelihood, fit": fixed(fit),
        "Gain of the fit": fixed(fit - true),
    }
