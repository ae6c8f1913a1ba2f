"""Help to choose a threshold: a figure against it."""

from collections.abc import Mapping
from dataclasses import replace

import streamlit as st

from siph.answers import Answer, Question, across_thresholds, title
from ...components import asking, inputs
from ...components.charts import chart
from ...components.progress import wait_for
from ...figures.thresholds import threshold_figure
from ...session import jobs
from ...session.dataset import Dataset
from ...session.state import SavedFit
from ...text import markdown_text

JOB = "thresholds"
ADVICE = (
    "Each point is the answer of a generalised Pareto law fitted above that threshold alone, without "
    "covariates. Choose the lowest threshold beyond which the answer stays level and the mean excess is "
    "straight, and enter it under Columns, as Excess over. An automatic fit needs no threshold."
)


def threshold_panel(fit: SavedFit) -> None:
    """A folded panel, worked out when opened."""
    panel = st.expander("Choosing a threshold", key="threshold_panel", on_change="rerun")
    if not panel.open:
        return
    wanted, dataset = asking.last_request(fit, 0), fit.dataset
    titles = {text: title(Question.parse(text), wanted["field"]) for text in wanted["questions"]}
    with panel:
        text = inputs.select("threshold_figure", "Figure", titles, next(iter(titles)), width=380)
        job = jobs.get(JOB)
        if job is None or job.about != (dataset.key, text):
            job = jobs.start(JOB, lambda job: _work(dataset, text, job), (dataset.key, text))
            job.wait(0.5)
        if not job.snapshot.done:
            wait_for(job, "Fitting above each threshold")
        elif job.snapshot.result is None:
            st.warning(markdown_text(job.snapshot.error), icon=":material/warning:")
        else:
            name, now = dataset.lifetimes.names[0], dataset.lifetimes.threshold
            chart(threshold_figure(job.snapshot.result, titles[text], name, now, fit.colour), "thresholds")
        st.caption(ADVICE)


def _work(
    dataset: Dataset, text: str, job: jobs.Job[tuple[str, str], object, Mapping[float, Answer]]
) -> Mapping[float, Answer]:
    if dataset.choices.excess_over:  # so that lower thresholds are tried too
        dataset = Dataset.read(dataset.name, dataset.content, replace(dataset.choices, excess_over=None))
    return across_thresholds(dataset.lifetimes, text, job.report)
