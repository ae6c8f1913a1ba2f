"""Contours, copula and tail dependence of a pair."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from siph.arrays import Array, Mask
from siph.diagnostics import Pair, cell_centres, model_density, thin_rows
from ..text import number, plot_text
from .curve import JointCurve
from .style import DATA, axis, line, new_figure, points, translucent

HEIGHT = 390
BANDS = 8
# Closer together towards the corners, where a copula's density changes fastest.
RANKS = (1 - np.cos(np.linspace(0, np.pi, 48)[1:-1])) / 2
COPULA_LOG2_LEVELS = np.arange(-1.75, 2.8, 0.5)
Edges = tuple[Array, Array]
Logs = tuple[bool, bool]


def contour_figures(pair: Pair, curves: Sequence[JointCurve], log: Logs) -> list[go.Figure]:
    """The sample's contours and then each model's, on the same axes and at the same levels."""
    edges = pair.edges(log)
    sample = pair.density(*edges, log)
    fitted = [model_density(curve.model, *edges, log) for curve in curves]
    # The smoothed sample sets the scale, since a model's density may be unbounded at the origin.
    top = sample.max() * 1.15 or max((density.max() for density in fitted), default=1.0)
    figures = [_density_figure(sample, edges, pair.names, log, DATA, "Sample density", top)]
    rows = np.concatenate(thin_rows(pair.time, pair.weights))
    _add_sample(figures[0], pair.time[rows], pair.event[rows], opacity=min(0.7, 14 / len(rows) ** 0.5))
    for curve, density in zip(curves, fitted, strict=True):
        figures.append(_density_figure(density, edges, pair.names, log, curve.colour, curve.name, top))
    return figures


def _density_figure(
    density: Array,
    edges: Edges,
    names: Sequence[str],
    log: Logs,
    colour: str,
    name: str,
    top: float,
) -> go.Figure:
    """Evenly spaced contours, up to `top`, of a density given in the cells between `edges`."""
    x, y = (cell_centres(side, flag) for side, flag in zip(edges, log, strict=True))
    figure = new_figure(
        axis(plot_text(names[0]), log=log[0], span=x),
        axis(plot_text(names[1]), log=log[1], span=y),
        height=HEIGHT,
    )
    step = (top or 1.0) / BANDS
    levels = {"start": step / 2, "end": step * (BANDS - 0.49), "size": step}
    figure.add_contour(
        x=x,
        y=y,
        z=density.T,
        name=plot_text(name),
        contours=levels,
        colorscale=[[0, translucent(colour, 0)], [1, translucent(colour, 0.25)]],
        line={"color": colour, "width": 1.6},
        showscale=False,
        showlegend=True,
        hovertemplate="%{x:,.4~g}, %{y:,.4~g}<br>density %{z:.3~g}<extra></extra>",
    )
    return figure


def copula_figure(curve: JointCurve, names: Sequence[str], pair: Pair) -> go.Figure:
    """The copula's density, with contours a factor of √2 apart, under the sample's ranks."""
    density = np.asarray(curve.model.copula_density(RANKS[None, :], RANKS[:, None]))
    titles = [f"Rank of {plot_text(name)}" for name in names]
    figure = new_figure(axis(titles[0], span=[0, 1]), axis(titles[1], span=[0, 1]), height=HEIGHT)
    figure.add_contour(
        x=RANKS,
        y=RANKS,
        z=np.log2(np.maximum(density, 1e-3)),
        customdata=density,
        name=curve.label,
        contours={"start": COPULA_LOG2_LEVELS[0], "end": COPULA_LOG2_LEVELS[-1] + 0.01, "size": 0.5},
        colorscale=[[0, translucent(curve.colour, 0)], [1, translucent(curve.colour, 0.16)]],
        line={"color": curve.colour, "width": 1.2},
        showscale=False,
        showlegend=True,
        hovertemplate="%{x:.3f}, %{y:.3f}<br>copula density %{customdata:.3~g}<extra></extra>",
    )
    rows = thin_rows(pair.time, pair.weights)[0]
    _add_sample(figure, pair.ranks(rows), pair.event[rows])
    return figure


def tail_dependence_figure(curves: Sequence[JointCurve], pair: Pair) -> go.Figure:
    """P(both above their q-quantile) / (1 - q) as q nears 1, with each model's limit."""
    levels, observed = pair.tail_dependence()
    decades = max(3, int(np.ceil(-np.log10(1 - levels.max(initial=0)) + 0.5)))
    rarity = np.geomspace(1.05, 10**decades, 50)
    ticks = [2, *(10**power for power in range(1, decades + 1))]
    x_axis = axis("Quantile level q", log=True, span=[1, 10**decades], pad=0.02) | {
        "tickmode": "array",
        "tickvals": ticks,
        "ticktext": [f"{1 - 1 / tick:.10g}" for tick in ticks],
    }
    figure = new_figure(x_axis, axis("P(one above q | the other above q)", span=[-0.02, 1.02]), height=HEIGHT)
    hover = "q = %{customdata:.5~f}: %{y:.3f}"
    figure.add_trace(points(1 / (1 - levels), observed, "Data", DATA, customdata=levels, hovertemplate=hover))
    for curve in curves:
        q = 1 - 1 / rarity
        values = curve.model.tail_dependence(q)
        figure.add_trace(line(rarity, values, curve.label, curve.colour, customdata=q, hovertemplate=hover))
        limit = curve.model.upper_tail_dependence()
        label = f"Limit λ<sub>U</sub> = {number(limit, 3)}"
        figure.add_trace(
            line(rarity[[0, -1]], [limit] * 2, label, curve.colour, dash="dash", hoverinfo="skip")
        )
    return figure


def _add_sample(figure: go.Figure, values: Array, event: Mask, opacity: float = 0.7) -> None:
    """Dots for pairs seen in full. A censored value is an arrowhead that points to where the truth lies."""
    seen = event.all(axis=1)
    dot = {"size": 5 if len(values) < 400 else 3.2, "opacity": opacity, "color": DATA}
    figure.add_trace(points(values[seen, 0], values[seen, 1], "Seen", DATA, marker=dot))
    if not seen.all():
        direction = np.array([45, 0, 90])[event[~seen] @ [1, 2]]
        triangle = {"size": 8, "symbol": "arrow-open", "angle": direction, "color": DATA}
        figure.add_trace(points(values[~seen, 0], values[~seen, 1], "Censored", DATA, marker=triangle))
