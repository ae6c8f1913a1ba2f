"""What the studies share: fits in the background, the paper's figures beside ours, and a verdict."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from siph import FitResult, report
from siph.fitting import Callback, Progress
from ....components.charts import chart, table
from ....components.progress import watch
from ....components.tables import show_table
from ....components.teaching import controls
from ....components.teaching.setting import Setting
from ....session import jobs
from ....text import fixed, markdown_text

FRAME_SECONDS = 0.3
HEIGHT = 295
UNKNOWN = "–"
TRUTH, PAPER, OURS = "Generating model", "The paper's fit", "Our fit"
SIMULATED = "Our sample is another draw, so compare each fit with the generating model on its own sample."
_DASHES = {TRUTH: "dot", PAPER: "dash"}
_UNFINISHED = ("stopped", "max_iter")
Work = Callable[[int, Callback], Sequence[FitResult]]


class Run(NamedTuple):
    """A study on the page. `seed` is 0 for its first data, and `fits` is empty until it has been run."""

    seed: int
    fits: Sequence[FitResult]
    view: str
    words: DeltaGenerator
    pictures: DeltaGenerator

    @property
    def result(self) -> FitResult | None:
        """The fit that the study is about."""
        return self.fits[0] if self.fits else None

    def conclude(self, verdict: Callable[[], str]) -> None:
        """End on what the fits show, unless one of them did not finish."""
        if not self.fits:
            return
        box = self.words.container(key="study_result", border=True)
        if unfinished := [fit for fit in self.fits if fit.status in _UNFINISHED]:
            box.markdown(f":orange[**No verdict.** {markdown_text(unfinished[0].reason)}]")
            return
        box.markdown(f"**Verdict.** {markdown_text(verdict())}")
        if self.fits[0].status == "limit":
            self.words.caption(markdown_text(self.fits[0].reason))


def study(
    setting: Setting, story: str, work: Work, views: Mapping[str, str], redraw: str = "New sample"
) -> Run:
    """The story, the buttons and a choice of `views`, to which it adds the fitted phases.

    `work` fits the data of a seed. `redraw` labels the button that moves on to the next one.
    """
    left, right = st.container(key="stage").columns([9, 11], gap="medium")
    words, pictures = left.container(gap="xsmall"), right.container(key="picture", gap="xsmall")
    words.container(key="story").markdown(story)
    key = f"study {setting.fields.get('lesson')}"
    job = jobs.get(key)
    # Turning the page drops the seed from the link, so the study goes on with the sample last run.
    if job and job.about and "seed" not in setting.fields:
        setting.update({"seed": job.about})
    seed = int(setting.number("seed", 0, 0, controls.MOST_SEEDS))
    job = job if job and job.about == seed else None

    def start(new: int) -> None:
        setting.update({"seed": new or None})

        def fit(job: jobs.Job[int, Progress, Sequence[FitResult]]) -> Sequence[FitResult]:
            return work(new, job.report)

        jobs.start(key, fit, new)

    fits: Sequence[FitResult] = ()
    with words.container(key="controls"):
        if job and not job.snapshot.done:
            watch(job, "study", FRAME_SECONDS, _status)
        else:
            fits = (job and job.snapshot.result) or ()
            _buttons(start, seed, bool(fits), redraw)
            if job and job.snapshot.error:
                st.error(markdown_text(job.snapshot.error), icon=":material/error:")
    with pictures:
        view = controls.segments(setting, "view", "View", {**views, "phases": "Fitted π and T"})
        if view == "phases":
            _phases(fits)
    return Run(seed, fits, view, words, pictures)


def _buttons(start: Callable[[int], None], seed: int, done: bool, redraw: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.button(
            "Run again" if done else "Run the study",
            "study_run",
            type="secondary" if done else "primary",
            icon=":material/play_arrow:",
            on_click=start,
            args=[seed],
        )
        following = seed % controls.MOST_SEEDS + 1
        st.button(redraw, "study_redraw", icon=":material/casino:", on_click=start, args=[following])
        if seed:
            st.button("Back to the first", "study_first", type="tertiary", on_click=start, args=[0])


def _status(now: Progress | None) -> tuple[float, str]:
    return (now.fraction, f"Best log-likelihood {fixed(now.best_loglik)}") if now else (0, "Starting")


def _phases(fits: Sequence[FitResult]) -> None:
    if not fits:
        st.markdown("Run the study to see them.")
        return
    for index, chain in enumerate(report.phase_tables(fits[0])):
        show_table(chain, f"study_phases_{index}")
    st.caption("Many chains give the same law, so these need not look like the paper's.")


def comparison(run: Run, published: dict[str, str], ours: Sequence[str] | None, note: str) -> None:
    """The paper's figures by name, and ours in the same order once there are any."""
    columns = {" ": list(published), "Paper": list(published.values()), "Ours": ours or UNKNOWN}
    with run.words:
        table(pd.DataFrame(columns), "study_table", "The paper's figures and ours")
        st.caption(note)


def study_chart(figure: go.Figure, key: str, height: int = HEIGHT) -> None:
    """Draw a figure whose curves are named `TRUTH`, `PAPER` and `OURS`, each with a line of its own kind."""
    for name, dash in _DASHES.items():
        figure.update_traces(line_dash=dash, selector={"name": name, "type": "scatter"})
    chart(figure.update_layout(height=height), key)


def logliks(true: float, fit: float) -> dict[str, str]:
    return {"Log-likelihood, generating model": fixed(true), "Log-likelihood, fit": fixed(fit)}
