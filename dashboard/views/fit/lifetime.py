"""The plots and the tail tables of one lifetime."""

import plotly.graph_objects as go
import streamlit as st

from siph.diagnostics import spans_decades
from ...components import derived
from ...components.charts import chart, heading, log_switch, switch
from ...components.guard import guarded
from ...components.preview import PLOT_HELP, footnote
from ...figures import univariate
from ...session.state import SavedFit
from . import covariates
from .covariates import View
from .finding import asymptote_note
from .tail_tables import tail_tables

SURVIVAL_AXES = {"Log-log": (True, True), "Semi-log": (False, True), "Linear": (False, False)}
HELP = PLOT_HELP | {
    "qq": "Points above the line mean that the data reach further than the model.",
    "residuals": "Each row's fitted cumulative hazard. If the model is right, these are unit exponential.",
    "hazard": "The rate of events among those who have got this far. Level bars are the observed rate.",
}


def lifetime_results(fit: SavedFit, margin: int = 0) -> None:
    with_covariates = bool(fit.dataset.lifetimes.covariate_names)
    view = covariates.choose_view(fit, margin) if with_covariates else View()
    scope = f"{margin}_{fit.fingerprint}"
    wide = spans_decades(derived.estimate(fit.dataset, margin))

    left, right = st.columns(2, gap="medium")
    with left, st.container(gap=None):
        with heading("Histogram and density", HELP["histogram"]):
            log = log_switch("Scale of the histogram, the QQ plot and the hazard", wide, f"fit_log_{scope}")
        with guarded():
            chart(_histogram(fit, margin, view, log), f"histogram_{margin}")
            footnote(fit.dataset, margin, log)
    with right, st.container(gap=None), guarded():
        # A trial's groups are read off Kaplan-Meier curves, which log axes would squeeze together.
        usual = "Linear" if with_covariates and not wide else "Log-log"
        key = f"fit_axes_{scope}_{with_covariates}"
        with heading("Survival", HELP["survival"]):
            axes = switch("Axes of the survival plot", list(SURVIVAL_AXES), usual, key)
        chart(_survival(fit, margin, view, axes), f"survival_{margin}")
        st.caption(asymptote_note(fit, margin))

    left, right = st.columns(2, gap="medium")
    with left, guarded():
        title, hint = ("QQ plot of residuals", "residuals") if with_covariates else ("QQ plot", "qq")
        chart(_qq(fit, margin, log), f"qq_{margin}", title, HELP[hint])
    with right, guarded():
        chart(_hazard(fit, margin, view, log), f"hazard_{margin}", "Hazard", HELP["hazard"])

    tail_tables(fit, margin, view)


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
