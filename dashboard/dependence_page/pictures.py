"""The measures and pictures of a pair, beside those of its one-phase counterpart."""

import math
from functools import lru_cache

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from dashboard.charts import chart
from dashboard.figures import joint
from dashboard.figures.curve import JointCurve
from dashboard.figures.style import PALETTE
from dashboard.teaching.controls import bound
from dashboard.teaching.setting import Setting
from dashboard.text import fixed
from siph import JointModel
from siph.diagnostics import Pair
from siph.diagnostics.pairs import model_density
from siph.scalings import CorrelatedGamma, Gamma
from siph.scalings.base import PowerDecay
from siph.teaching.extremes import one_phase
from siph.teaching.references import typical_value
from siph.teaching.sampling import recorded_pairs

HEIGHT = 440
DOTS = 600
LIMIT_HELP = "The chance that one lifetime is extreme when the other is, in the limit of ever rarer extremes."
TAU_HELP = "Agreement of the ranks over the whole range: 0 for independent lifetimes, 1 if they move as one."
# In medians, so that the axes can hold still whatever the scaling.
_EDGES = np.geomspace(10**-2.2, 10**2.2, 41)


def measures(model: JointModel) -> None:
    (limit, tau), (plain_limit, plain_tau) = _measures(model), _measures(one_phase(model))
    cells = st.grid(4, min_column_width=150, gap="xsmall", key="measures")
    cells.metric(r"**Tail dependence** $\lambda_U$", fixed(limit, 4), help=LIMIT_HELP)
    cells.metric(rf"$\lambda_U$ with {_counterpart(model)}", fixed(plain_limit, 4))
    cells.metric("**Kendall's τ**", fixed(tau, 4), help=TAU_HELP)
    cells.metric(f"τ with {_counterpart(model)}", fixed(plain_tau, 4))
    st.container(key="headline").markdown(_verdict(model, limit, plain_limit))


@lru_cache(64)
def _measures(model: JointModel) -> tuple[float, float]:
    return model.upper_tail_dependence(), model.kendall_tau()


def _counterpart(model: JointModel) -> str:
    if isinstance(model.scaling, CorrelatedGamma):
        return "one phase"
    return f"one phase ({'Clayton' if isinstance(model.scaling, Gamma) else 'Archimedean'})"


def _verdict(model: JointModel, limit: float, plain_limit: float) -> str:
    if model.cure_fraction:
        return "The two are cured together, so the largest values always come in pairs."
    if isinstance(model.scaling, CorrelatedGamma):
        return "The far extremes come apart, whatever the phases, because each has a part of Θ to itself."
    if (scaling := model.scaling.effective()).name == "none":
        return "Θ is a constant, so the two are independent."
    if not isinstance(scaling.decay(), PowerDecay):
        return "The far extremes come apart, whatever the phases, because 1/Θ has no power tail."
    if math.isclose(limit, plain_limit, rel_tol=1e-4):
        return "Two lifetimes share Θ, and a small Θ makes both large, so the extremes come together."
    side = "more" if limit > plain_limit else "less"
    return (
        "Two lifetimes share Θ, and a small Θ makes both large. "
        f"These phases bring the extremes together **{side}** often than one phase does."
    )


def shapes_tab(setting: Setting, model: JointModel) -> None:
    # Both are built before either is sent, so that the browser lays the page out once.
    dots = setting.choice("pairs", ("hidden", "shown")) == "shown"
    contours, copula = _contours(model), _copula(model, dots)
    left, right = st.columns(2, gap="medium")
    with left:
        chart(contours, "pair_contours", "Contours of the joint density of the logs")
    with right:
        chart(copula, "pair_copula", "Contours of the copula density")
        keywords = bound(
            "dependence_pairs", dots, lambda on: setting.update({"pairs": "shown" if on else None})
        )
        st.toggle(f"Show {DOTS} simulated pairs", **keywords)
    left.caption("There is no intensity to choose: a time change leaves the copula as it is.")


def tail_tab(model: JointModel) -> None:
    chart(_tail(model), "pair_tail", "The chance that one is extreme when the other is")


def _curve(model: JointModel) -> JointCurve:
    return JointCurve("These phases", PALETTE[0], model)


@lru_cache(32)
def _contours(model: JointModel) -> go.Figure:
    x, y = (_EDGES * typical_value(model.marginal(index)) for index in (0, 1))
    unit = "medians" if model.cure_fraction < 0.5 else "medians of the uncured"
    names, logs = [f"Y₁, in {unit}", f"Y₂, in {unit}"], (True, True)
    figure = joint.density_figure(
        model_density(model, x, y, logs), (_EDGES, _EDGES), names, logs, PALETTE[0], "Density"
    )
    return _sized(figure)


@lru_cache(32)
def _copula(model: JointModel, dots: bool) -> go.Figure:
    sample = Pair(recorded_pairs(model, DOTS, seed=1)) if dots else None
    return _sized(joint.copula_figure(_curve(model), ["Y₁", "Y₂"], sample))


def _sized(figure: go.Figure) -> go.Figure:
    figure.layout.height, figure.layout.showlegend, figure.layout.margin.t = HEIGHT, False, 8
    return figure


@lru_cache(32)
def _tail(model: JointModel) -> go.Figure:
    plain = JointCurve("O" + _counterpart(model)[1:], PALETTE[1], one_phase(model))
    return joint.tail_dependence_figure([_curve(model), plain]).update_layout(height=HEIGHT)
