"""The results of a joint fit: its dependence, then each lifetime on its own."""

import itertools
import math

import plotly.graph_objects as go
import streamlit as st

from siph.diagnostics import spans_decades
from ...components import derived, inputs
from ...components.charts import chart_row, pair_choice
from ...components.guard import guarded
from ...figures import joint
from ...session.dataset import Dataset
from ...session.state import SavedFit
from ...text import markdown_text, number, percent
from .lifetime import lifetime_results

HELP = {
    "sample": "A smoothed density that passes a censored row's weight on to the values beyond it. "
    "An arrowhead is a censored value, and points to where the true one lies.",
    "fitted": "The same axes and contour levels as the sample's. Smoothing makes the sample's peaks lower.",
    "copula": "The dependence with the margins taken out. A censored value's rank is a lower bound.",
    "tail": "The chance that one value is extreme when the other is. Its limit is the upper tail "
    "dependence. The last points rest on about ten rows, so expect them to scatter.",
}


def dependence_warning(dataset: Dataset) -> None:
    """Say so when the data show a dependence that no scaling can give."""
    names = [f"**{markdown_text(name)}**" for name in dataset.lifetimes.names]
    negative = [
        f"{names[first]} and {names[second]} (Kendall's τ = {number(tau, 2)})"
        for first, second, tau in _negative_pairs(dataset)
    ]
    if negative:
        st.warning(
            f"The data show negative dependence between {'; '.join(negative)}. These models give positive "
            "dependence only, so at best a joint fit treats them as independent. Fit each on its own.",
            icon=":material/warning:",
        )


def joint_results(fit: SavedFit) -> None:
    names = fit.dataset.lifetimes.names
    labels = ["Dependence", *(f"Margin {i}: {markdown_text(name)}" for i, name in enumerate(names, 1))]
    index, tab = inputs.tabs(f"fit_tab_{fit.fingerprint}", labels)
    with tab, guarded():
        if index == 0:
            _dependence(fit)
        else:
            lifetime_results(fit, index - 1)


def _dependence(fit: SavedFit) -> None:
    names, key = fit.dataset.lifetimes.names, f"fit_pair_{fit.fingerprint}"
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        first, second = pair_choice(names, key, label_visibility="collapsed", width=240)
        st.markdown(_measures(fit, first, second), width="stretch")
        needed = any(spans_decades(derived.estimate(fit.dataset, margin)) for margin in (first, second))
        log = inputs.toggle(f"fit_joint_log_{fit.fingerprint}", "Log scale", needed)

    sample, fitted = _contours(fit, first, second, log)
    chart_row(
        (sample, "contours_sample", "Contours of the sample", HELP["sample"]),
        (fitted, "contours_fitted", "Contours of the fit", HELP["fitted"]),
    )
    copula, tail = _copula_figures(fit, first, second)
    chart_row(
        (copula, "copula", "Ranks over the fitted copula", HELP["copula"]),
        (tail, "tail_dependence", "Tail dependence", HELP["tail"]),
    )
    if fit.dataset.lifetimes.covariate_names:
        st.caption(
            "Each value is moved to the same quantile at the average covariates, to take their effect out."
        )


@derived.remembered
def _negative_pairs(dataset: Dataset) -> list[tuple[int, int, float]]:
    pairs = itertools.combinations(range(dataset.lifetimes.dimension), 2)
    found = [(*both, derived.pair(dataset, *both).concordance) for both in pairs]
    return [(first, second, concordance.tau) for first, second, concordance in found if concordance.negative]


@derived.remembered
def _measures(fit: SavedFit, first: int, second: int) -> str:
    pair, curve = derived.fitted_pair(fit, first, second)
    observed = pair.concordance
    text = f"Kendall's τ: fitted **{number(round(curve.model.kendall_tau(), 3))}**"
    if not math.isnan(observed.tau):
        text += f", data **{number(round(observed.tau, 3))}**"
        if observed.share < 0.9:
            text += f" (from the {percent(observed.share, 2)} of pairs whose order is known)"
    return (
        rf"{text} · Upper tail dependence $\lambda_U$: **{number(curve.model.upper_tail_dependence(), 3)}**"
    )


@derived.remembered
def _contours(fit: SavedFit, first: int, second: int, log: bool) -> list[go.Figure]:
    pair, curve = derived.fitted_pair(fit, first, second)
    return joint.contour_figures(pair, [curve], (log, log))


@derived.remembered
def _copula_figures(fit: SavedFit, first: int, second: int) -> tuple[go.Figure, go.Figure]:
    pair, curve = derived.fitted_pair(fit, first, second)
    return joint.copula_figure(curve, pair.names, pair), joint.tail_dependence_figure([curve], pair)
