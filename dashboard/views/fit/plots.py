"""The plots of one lifetime, each under its title and with its controls."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from siph.answers import Gap, Mark, survival_gaps
from siph.diagnostics import PAPERS, spans_decades
from siph.uncertainty import Band
from ...components import asking, derived, hazards, inputs
from ...components.background import Stop, worked_out
from ...components.charts import chart, heading, log_switch, switch
from ...components.comparison.panels import FAR_OUT as FAR_OUT
from ...components.comparison.panels import OVERLAYS
from ...components.findings import findings_of
from ...components.preview import PLOT_HELP, footnote
from ...figures import univariate
from ...figures.bands import add_qq_band, add_survival_band
from ...figures.groups import gap_figure
from ...figures.marks import add_marks
from ...figures.paper import paper_figure
from ...figures.style import HEIGHT
from ...session.state import SavedFit
from . import covariates
from .covariates import View
from .subject import Subject

MOST_BANDS = 3
SURVIVAL_AXES = {"Log-log": (True, True), "Semi-log": (False, True), "Linear": (False, False)}
HELP = PLOT_HELP | {
    "qq": "Points above the line mean that the data reach further than the model.",
    "residuals": "Each row's fitted cumulative hazard. If the model is right, these are unit exponential.",
    "hazard": "The rate of events among those who have got this far. Level bars are the observed rate.",
    "paper": "A law is a straight line on its own paper. The band is the curve's 95% interval.",
    "gap": "Above 0, more of this group last that long than of the first. The thin line is the data's own "
    "gap, and the band is the fit's 95% interval.",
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


def survival(subject: Subject) -> None:
    fit, margin, view = subject
    has_covariates = bool(fit.dataset.lifetimes.covariate_names)
    # Lifetimes are read off Kaplan-Meier curves, which log axes would squeeze together.
    is_of_losses = asking.field(fit, margin) == "losses" and not has_covariates
    usual = "Log-log" if is_of_losses or _is_wide(subject) else "Linear"
    key = f"fit_axes_{_scope(subject)}_{has_covariates}"
    with heading("Survival", HELP["survival"]):
        axes = switch("Axes of the survival plot", list(SURVIVAL_AXES), usual, key)
    figure = _survival(fit, margin, view, axes, _bands(subject), subject.marks)
    chart(figure, f"survival_{margin}", alt="Survival")


def histogram(subject: Subject) -> None:
    fit, margin, view = subject
    with heading("Histogram and density", HELP["histogram"]):
        label = "Scale of the histogram, the QQ plot and the hazard"
        log = log_switch(label, _is_wide(subject), f"fit_log_{_scope(subject)}")
    chart(_histogram(fit, margin, view, log), f"histogram_{margin}", alt="Histogram and density")
    footnote(fit.dataset, margin, log)


def qq(subject: Subject) -> None:
    """Or probability paper, which engineers get first."""
    fit, margin, view = subject
    has_covariates, key = bool(fit.dataset.lifetimes.covariate_names), f"fit_paper_{_scope(subject)}"
    usual = "Weibull" if asking.field(fit, margin) == "reliability" else "QQ"
    if (paper := inputs.one_of(key, ["QQ", *PAPERS], usual)) in PAPERS:
        title, hint, figure = "Probability paper", "paper", _paper(fit, margin, view, paper, _bands(subject))
    else:
        title, hint = ("QQ plot of residuals", "residuals") if has_covariates else ("QQ plot", "qq")
        figure = _qq(fit, margin, view, _is_log(subject), _bands(subject))
    with heading(title, HELP[hint]):
        switch("Paper of the QQ plot", ["QQ", *PAPERS], usual, key)
    chart(figure, f"qq_{margin}", alt=title)


def hazard(subject: Subject) -> None:
    fit, margin, view = subject
    chart(_hazard(fit, margin, view, _is_log(subject)), f"hazard_{margin}", "Hazard", HELP["hazard"])


def far_out(subject: Subject, title: str) -> None:
    """One of `FAR_OUT`."""
    key = f"{title.lower().replace(' ', '_')}_{subject.margin}"
    chart(_overlay(subject.fit, title, subject.margin, _is_log(subject)), key, title, HELP[title])


def hazard_part(subject: Subject, title: str) -> None:
    """One of the plots of hazards that add."""
    key = {hazards.PAPER: "cause_paper", hazards.STACK: "hazard_stack", hazards.SHARES: "cause_shares"}[title]
    chart(hazards.hazard_figure(subject.fit, title), key, title, hazards.HELP[title])


def gap(subject: Subject) -> None:
    fit, margin, view = subject
    place, work = st.container(), partial(_gaps, fit, margin, view)
    found = worked_out(fit, "Finding the band of the gap", (margin, view), work, subject.is_answered)
    curves, name = covariates.curves(fit, margin, view), derived.axis_name(fit.dataset, margin)
    figure = gap_figure(found or _plain_gaps(fit, margin, view), curves, name, _is_wide(subject))
    with place:
        chart(figure, f"gap_{margin}", "Gap between the groups", HELP["gap"])


def _scope(subject: Subject) -> str:
    return f"{subject.margin}_{subject.fit.fingerprint}"


def _is_wide(subject: Subject) -> bool:
    return spans_decades(derived.estimate(subject.fit.dataset, subject.margin))


def _is_log(subject: Subject) -> bool:
    return inputs.is_on(f"fit_log_{_scope(subject)}", _is_wide(subject))


def _gaps(fit: SavedFit, margin: int, view: View, stop: Stop | None) -> list[Gap]:
    members = derived.members(fit.dataset, margin, view.factor or "")
    return survival_gaps(fit.result, members, margin, stop is not None and not fit.result.can_continue, stop)


@derived.remembered
def _plain_gaps(fit: SavedFit, margin: int, view: View) -> list[Gap]:
    return _gaps(fit, margin, view, None)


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
    log_x, log_y = SURVIVAL_AXES[axes]
    asymptote = (
        log_y and len(curves) == 1 and "" in fit.result.components and not fit.dataset.lifetimes.people
    )
    reach = covariates.reach(fit, marked)
    figure = univariate.survival_figure(estimate, curves, name, log_x, log_y, asymptote, reach)
    for curve, band in zip(curves, bands.survival if len(bands.survival) <= MOST_BANDS else (), strict=False):
        add_survival_band(figure, band, curve.colour, showlegend=len(bands.survival) == 1)
    return add_marks(hazards.with_population(figure, fit), marked, curves)


@derived.remembered
def _paper(fit: SavedFit, margin: int, view: View, paper: str, bands: ShownBands) -> go.Figure:
    curves, name = covariates.curves(fit, margin, view), derived.axis_name(fit.dataset, margin)
    return paper_figure(paper, derived.estimate(fit.dataset, margin), curves, bands.survival, name)


def _bands(subject: Subject) -> ShownBands:
    """Once there is a bootstrap, its bands take the place of the usual one for all the rows."""
    fit, margin, view = subject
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
