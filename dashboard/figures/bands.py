"""Bands, laid under a fit's survival and QQ plots."""

import numpy as np
import plotly.graph_objects as go

from siph.arrays import Array
from siph.diagnostics import Empirical
from siph.uncertainty import Band
from .comparison import band
from .curve import Curve
from .univariate import survival_figure

LABEL = "95% band"


def survival_values(estimate: Empirical, curve: Curve, log: bool) -> Array:
    """Where the survival plot draws its curve, and so where its band is needed."""
    return np.asarray(survival_figure(estimate, [curve], "", log).data[-1].x)[::3]


def add_survival_band(figure: go.Figure, limits: Band, colour: str, **trace: object) -> go.Figure:
    return underlaid(figure, limits.at, limits.low, limits.high, colour, **trace)


def add_qq_band(figure: go.Figure, limits: Band, colour: str) -> go.Figure:
    """The band holds the model's quantile at each level, so it lies around the line of perfect fit."""
    return underlaid(figure, limits.fitted, limits.low, limits.high, colour)


def underlaid(
    figure: go.Figure, x: Array, low: Array, high: Array, colour: str, **trace: object
) -> go.Figure:
    """`figure` itself, with a band from `low` to `high` under its curves."""
    # A limit of 0 or infinity would leave a hole, so it is drawn just off the plot.
    bottom, top = figure.layout.yaxis.range
    edges = np.array([2 * bottom - top, 2 * top - bottom])
    edges = 10 ** np.clip(edges, -300, 300) if figure.layout.yaxis.type == "log" else edges
    drawn = np.isfinite(x)
    low, high = (np.clip(limit[drawn], *edges) for limit in (low, high))
    figure.add_trace(band(x[drawn], low, high, LABEL, colour, legendrank=3000, **trace))
    figure.data = (figure.data[-1], *figure.data[:-1])
    return figure.update_layout(legend_traceorder="normal")
