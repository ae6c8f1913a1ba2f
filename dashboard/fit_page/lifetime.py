"""The plots and the tail tables of one lifetime."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st

from dashboard import derived
from dashboard.charts import chart, heading
from dashboard.dataset import Dataset
from dashboard.figures import univariate
from dashboard.fit_page import covariates
from dashboard.fit_page.covariates import View
from dashboard.fit_page.finding import asymptote_note
from dashboard.fit_page.tail_tables import tail_tables
from dashboard.guard import guarded
from dashboard.state import SavedFit
from dashboard.text import markdown_text, number, percent
from siph import diagnostics
from siph.diagnostics.shapes import spans_decades

SURVIVAL_AXES = {"Log-log": (True, True), "Semi-log": (False, True), "Linear": (False, False)}
SWITCH: dict[str, Any] = {"required": True, "label_visibility": "collapsed", "persist_state": "session"}
HELP = {
    "histogram": "The bars come from the empirical survival curve, so a censored value is never an event.",
    "survival": "A power tail is straight on log-log axes, and an exponential one on semi-log axes. "
    "Steps are the data, and ticks mark censored values.",
    "qq": "Points above the line mean that the data reach further than the model.",
    "residuals": "Each row's fitted cumulative hazard. If the model is right, these are unit exponential.",
    "hazard": "The rate of events among those who have got this far. Level bars are the observed rate.",
}


def data_preview(dataset: Dataset) -> None:
    """The data alone, before any fit."""
    names = dataset.lifetimes.names
    for margin in range(min(len(names), 2)):
        histogram, survival = _data_figures(dataset, margin)
        left, right = st.columns(2, gap="medium")
        with left:
            chart(histogram, f"data_histogram_{margin}", "Histogram", HELP["histogram"])
            _footnote(dataset, margin, spans_decades(derived.estimate(dataset, margin)))
        with right:
            chart(survival, f"data_survival_{margin}", "Survival", HELP["survival"])


def lifetime_results(fit: SavedFit, margin: int = 0) -> None:
    with_covariates = bool(fit.dataset.lifetimes.covariate_names)
    view = covariates.choose_view(fit, margin) if with_covariates else View()
    scope = f"{margin}_{fit.fingerprint}"
    wide = spans_decades(derived.estimate(fit.dataset, margin))

    left, right = st.columns(2, gap="medium")
    with left, st.container(gap=None):
        log = heading("Histogram and density", HELP["histogram"]).segmented_control(
            "Scale of the histogram, the QQ plot and the hazard",
            [True, False],
            default=wide,
            format_func=lambda log: "Log" if log else "Linear",
            key=f"fit_log_{scope}",
            **SWITCH,
        )
        with guarded():
            chart(_histogram(fit, margin, view, log), f"histogram_{margin}")
            _footnote(fit.dataset, margin, log)
    with right, st.container(gap=None), guarded():
        axes = heading("Survival", HELP["survival"]).segmented_control(
            "Axes of the survival plot",
            list(SURVIVAL_AXES),
            # A trial's groups are read off Kaplan-Meier curves, which log axes would squeeze together.
            default="Linear" if with_covariates and not wide else "Log-log",
            key=f"fit_axes_{scope}_{with_covariates}",
            **SWITCH,
        )
        chart(_survival(fit, margin, view, axes), f"survival_{margin}")
        st.caption(asymptote_note(fit, margin))

    left, right = st.columns(2, gap="medium")
    with left, guarded():
        title, hint = ("QQ plot of residuals", "residuals") if with_covariates else ("QQ plot", "qq")
        chart(_qq(fit, margin, log), f"qq_{margin}", title, HELP[hint])
    with right, guarded():
        chart(_hazard(fit, margin, view, log), f"hazard_{margin}", "Hazard", HELP["hazard"])

    tail_tables(fit, margin, view)


def _footnote(dataset: Dataset, margin: int, log: bool) -> None:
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


@derived.remembered
def _histogram(fit: SavedFit, margin: int, view: View, log: bool) -> go.Figure:
    curves = covariates.curves(fit, margin, View(profile=view.profile))
    return univariate.histogram_figure(
        derived.estimate(fit.dataset, margin), curves, derived.axis_name(fit.dataset, margin), log
    )


@derived.remembered
def _survival(fit: SavedFit, margin: int, view: View, axes: str) -> go.Figure:
    curves, name = covariates.curves(fit, margin, view), derived.axis_name(fit.dataset, margin)
    estimate = derived.estimate(fit.dataset, margin)
    return univariate.survival_figure(
        estimate, curves, name, *SURVIVAL_AXES[axes], asymptote=len(curves) == 1
    )


@derived.remembered
def _qq(fit: SavedFit, margin: int, log: bool) -> go.Figure:
    if fit.dataset.lifetimes.covariate_names:
        return univariate.residual_qq_figure([(fit.name, fit.colour, derived.residuals(fit, margin))])
    estimate = derived.estimate(fit.dataset, margin)
    return univariate.qq_figure(
        estimate, [derived.curve(fit, margin)], derived.axis_name(fit.dataset, margin), log
    )


@derived.remembered
def _hazard(fit: SavedFit, margin: int, view: View, log: bool) -> go.Figure:
    curves = covariates.curves(fit, margin, view)
    return univariate.hazard_figure(
        derived.estimate(fit.dataset, margin), curves, derived.axis_name(fit.dataset, margin), log
    )
