"""The data alone, before any fit."""

import plotly.graph_objects as go
import streamlit as st

from siph import diagnostics
from siph.diagnostics import spans_decades
from ..figures import univariate
from ..session.dataset import Dataset
from ..text import markdown_text, number, percent
from . import derived
from .charts import chart

PLOT_HELP = {
    "histogram": "The bars come from the empirical survival curve, so a censored value is never an event.",
    "survival": "A power tail is straight on log-log axes, and an exponential one on semi-log axes. "
    "Steps are the data, and ticks mark censored values.",
}


def data_preview(dataset: Dataset) -> None:
    """A histogram and a survival curve for each of the first two lifetimes."""
    names = dataset.lifetimes.names
    for margin in range(min(len(names), 2)):
        histogram, survival = _data_figures(dataset, margin)
        left, right = st.columns(2, gap="medium")
        with left:
            chart(histogram, f"data_histogram_{margin}", "Histogram", PLOT_HELP["histogram"])
            footnote(dataset, margin, spans_decades(derived.estimate(dataset, margin)))
        with right:
            chart(survival, f"data_survival_{margin}", "Survival", PLOT_HELP["survival"])


def footnote(dataset: Dataset, margin: int, log: bool) -> None:
    """What the bars leave out, and what they are conditional on."""
    estimate = derived.estimate(dataset, margin)
    bins = diagnostics.histogram(estimate, log)
    notes = list(estimate.notes)
    if estimate.start:
        notes.append(f"With delayed entry, plots and tables are for values beyond {number(estimate.start)}.")
    outside = [
        f"{percent(share, 2)} {side} {number(edge)}"
        for share, side, edge in (
            (bins.below, "below", bins.edges[0]),
            (bins.above, "beyond", bins.edges[-1]),
        )
        if share > 1e-9
    ]
    if outside:
        notes.append(f"Outside the bars: {' and '.join(outside)}.")
    if notes:
        st.caption(markdown_text(" ".join(notes)))


@derived.remembered
def _data_figures(dataset: Dataset, margin: int) -> tuple[go.Figure, go.Figure]:
    estimate, name = derived.estimate(dataset, margin), derived.axis_name(dataset, margin)
    log = spans_decades(estimate)
    return univariate.histogram_figure(estimate, [], name, log), univariate.survival_figure(
        estimate, [], name, log, log
    )
