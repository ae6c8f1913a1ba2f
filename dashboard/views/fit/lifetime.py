"""The plots and the answers of one lifetime."""

from collections.abc import Sequence
from dataclasses import dataclass

import plotly.graph_objects as go
import streamlit as st

from siph.answers import Mark
from siph.diagnostics import PAPERS, spans_decades
from siph.uncertainty import Band
from ...components import derived, inputs
from ...components.charts import chart, heading, log_switch, switch
from ...components.comparison.panels import OVERLAYS
from ...components.findings import findings_of
from ...components.guard import guarded
from ...components.preview import PLOT_HELP, footnote
from ...figures import univariate
from ...figures.bands import add_qq_band, add_survival_band
from ...figures.marks import add_marks
from ...figures.paper import paper_figure
from ...figures.style import HEIGHT
from ...session.state import SavedFit
from . import covariates
from .answers import answers_panel, first_answer, marks, seek
from .covariates import View
from .finding import asymptote_note
from .groups import group_panel

MOST_BANDS = 3
SURVIVAL_AXES = {"Log-log": (True, True), "Semi-log": (False, True), "Linear": (False, False)}
HELP = PLOT_HELP | {
    "qq": "Points above the line mean that the data reach further than the model.",
    "residuals": "Each row's fitted cumulative hazard. If the model is right, these are unit exponential.",
    "hazard": "The rate of events among those who have got this far. Level bars are the observed rate.",
    "paper": "A law is a straight line on its own paper. The band is the curve's 95% interval.",
    "Hill plot": "The tail index from the largest values alone. A power tail shows as a level stretch.",
    "Mean excess": "By how much values above a threshold exceed it, on average. It rises for a heavy tail, "
    "in a straight line where a generalised Pareto law holds.",
}


@dataclass(frozen=True)
class ShownBands:
    """A band for each survival curve, and any for the QQ plot. It is a key of the figures that are kept."""

    survival: Sequence[Band]
    qq: Band | None = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ShownBands) and hash(self) == hash(other)

    def __hash__(self) -> int:
        return hash(tuple(map(id, self.survival)))


def lifetime_results(fit: SavedFit, margin: int = 0) -> None:
    with_covariates = bool(fit.dataset.lifetimes.covariate_names)
    view = covariates.choose_view(fit, margin) if with_covariates else View()
    scope = f"{margin}_{fit.fingerprint}"
    wide = spans_decades(derived.estimate(fit.dataset, margin))
    job = seek(fit, margin, view)
    first_answer(fit, margin, view, job)
    bands = _bands(fit, margin, view)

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
        chart(_survival(fit, margin, view, axes, bands, marks(fit, margin, view)), f"survival_{margin}")
        if note := asymptote_note(fit, margin):
            st.caption(note)

    with guarded():
        answers_panel(fit, margin, view, job)
    group_panel(fit, margin, view)

    left, right = st.columns(2, gap="medium")
    with left, st.container(gap=None), guarded():
        title, hint = ("QQ plot of residuals", "residuals") if with_covariates else ("QQ plot", "qq")
        key = f"fit_paper_{scope}"
        if inputs.one_of(key, ["QQ", *PAPERS], "QQ") in PAPERS:
            title, hint = "Probability paper", "paper"
        with heading(title, HELP[hint]):
            paper = switch("Paper of the QQ plot", ["QQ", *PAPERS], "QQ", key)
        figure = (
            _paper(fit, margin, view, paper, bands) if paper in PAPERS else _qq(fit, margin, view, log, bands)
        )
        chart(figure, f"qq_{margin}")
    with right, st.container(gap=None), guarded():
        heading("Hazard", HELP["hazard"]).container(
            height=32, width=1, border=False
        ).empty()  # as tall as a switch
        chart(_hazard(fit, margin, view, log), f"hazard_{margin}")

    for column, title in zip(st.columns(2, gap="medium"), ("Hill plot", "Mean excess"), strict=True):
        with column, guarded():
            key = f"{title.lower().replace(' ', '_')}_{margin}"
            chart(_overlay(fit, title, margin, log), key, title, HELP[title])


@derived.remembered
def _histogram(fit: SavedFit, margin: int, view: View, log: bool) -> go.Figure:
    curves = covariates.curves(fit, margin, view)
    return univariate.histogram_figure(
        derived.estimate(fit.dataset, margin), curves, derived.axis_name(fit.dataset, margin), log
    )


@derived.remembered
def _survival(
    fit: SavedFit, margin: int, view: View, axes: str, bands: ShownBands, marked: tuple[Mark, ...]
) -> go.Figure:
    curves, name = covariates.curves(fit, margin, view), derived.axis_name(fit.dataset, margin)
    estimate = derived.estimate(fit.dataset, margin)
    asymptote = len(curves) == 1 and "" in fit.result.components
    reach, (log_x, log_y) = [place for mark in marked for place in mark.places], SURVIVAL_AXES[axes]
    figure = univariate.survival_figure(estimate, curves, name, log_x, log_y, asymptote, reach)
    for curve, band in zip(curves, bands.survival if len(bands.survival) <= MOST_BANDS else (), strict=False):
        add_survival_band(figure, band, curve.colour, showlegend=len(bands.survival) == 1)
    return add_marks(figure, marked, curves)


@derived.remembered
def _paper(fit: SavedFit, margin: int, view: View, paper: str, bands: ShownBands) -> go.Figure:
    curves, name = covariates.curves(fit, margin, view), derived.axis_name(fit.dataset, margin)
    return paper_figure(paper, derived.estimate(fit.dataset, margin), curves, bands.survival, name)


def _bands(fit: SavedFit, margin: int, view: View) -> ShownBands:
    """Once there is a bootstrap, its bands take the place of the usual one for all the rows."""
    found = findings_of(fit)
    if found.bands is not None and view.factor is None:
        return ShownBands([found.bands.survival[margin]], found.bands.quantiles[margin])
    return ShownBands(found.survival_bands.get((margin, view), []))


@derived.remembered
def _overlay(fit: SavedFit, title: str, margin: int, log: bool) -> go.Figure:
    return OVERLAYS[title]([fit], margin, log).update_layout(height=HEIGHT)


@derived.remembered
def _qq(fit: SavedFit, margin: int, view: View, log: bool, bands: ShownBands) -> go.Figure:
    if factor := view.factor:
        groups = derived.group_curves(fit, margin, factor)
        return univariate.residual_qq_figure(
            [(one.name, one.colour, derived.residuals(fit, margin, factor, one.name)) for one in groups]
        )
    if fit.dataset.lifetimes.covariate_names:
        return univariate.residual_qq_figure([(fit.name, fit.colour, derived.residuals(fit, margin))])
    estimate = derived.estimate(fit.dataset, margin)
    name = derived.axis_name(fit.dataset, margin)
    figure = univariate.qq_figure(estimate, [derived.curve(fit, margin)], name, log)
    return figure if bands.qq is None else add_qq_band(figure, bands.qq, fit.colour)


@derived.remembered
def _hazard(fit: SavedFit, margin: int, view: View, log: bool) -> go.Figure:
    curves = covariates.curves(fit, margin, view)
    return univariate.hazard_figure(
        derived.estimate(fit.dataset, margin), curves, derived.axis_name(fit.dataset, margin), log
    )
