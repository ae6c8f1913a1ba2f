"""Hazards that add: each cause beside the whole, their stack, and their shares of the events."""

import numpy as np
import plotly.graph_objects as go

from siph import diagnostics
from siph.arrays import Array
from siph.diagnostics import Empirical, FittedLaw, Hazards, thin, value_range
from ..text import plot_text
from .style import DATA, GUIDE, axis, axis_range, colour, grid, line, new_figure, translucent

REACH = 1.5  # the plots go on to this many times the end of the data
PATTERNS = ("", "/", ".", "\\", "x", "-")
DASHES = ("solid", "dash", "dashdot", "dot", "longdash")


def cause_colour(index: int) -> str:
    """The first colour is left to the whole."""
    return colour(index + 1)


def stack_figure(hazards: Hazards, seen: Empirical, name: str, end: float) -> go.Figure:
    """The parts' hazards, one on top of the other up to `end`, under the observed rate of all events."""
    x = grid(max(seen.start, end / 400), end, log=False)
    rates = hazards.rates(x)
    edges, observed = diagnostics.hazard(seen, False)
    # A hazard that is unbounded at 0 must not flatten the rest.
    top = float(np.nanmax([*rates.sum(axis=0)[len(x) // 20 :], *observed]))
    figure = new_figure(axis(plot_text(name), span=[seen.start, end]), axis("Hazard", span=[0, 1.05 * top]))
    for index, (label, own) in enumerate(zip(hazards.labels, rates, strict=True)):
        shade = cause_colour(index)
        pattern = {
            "shape": PATTERNS[index % len(PATTERNS)],
            "fgcolor": shade,
            "bgcolor": translucent(shade, 0.3),
            "solidity": 0.12,
        }
        look = {"stackgroup": "all", "fillpattern": pattern, "fillcolor": translucent(shade, 0.3)}
        figure.add_trace(
            line(x, own, plot_text(label), shade, line={"color": shade, "width": 1.5}).update(look)
        )
    steps = np.column_stack([edges[:-1], edges[1:], edges[1:]]).ravel()
    levels = np.column_stack([observed, observed, np.full(len(observed), np.nan)]).ravel()
    figure.add_trace(line(steps, levels, "Observed", DATA))
    return _with_end(figure, seen).update_layout(legend_traceorder="normal")


def shares_figure(hazards: Hazards, seen: Empirical, parts: Array, name: str, end: float) -> go.Figure:
    """Each cause's share by each time. The data's own have as steps their `parts` of those of `seen`."""
    low = max(value_range(seen, log=True)[0] / 10 - seen.start, end * 1e-9)
    x = np.unique(
        [*np.linspace(seen.start, end, 200), *(seen.start + np.geomspace(low, end - seen.start, 100))]
    )
    fitted, shown = hazards.incidences(x), thin(len(seen))
    observed = np.cumsum(parts, axis=1)
    figure = new_figure(
        axis(plot_text(name), span=x),
        axis("Share ended by each cause", span=[0, fitted.max(), observed.max(initial=0)], pad=0.03)
        | {"tickformat": ".0%"},
    )
    for index, (label, own, steps) in enumerate(zip(hazards.labels, fitted, observed, strict=True)):
        shade, shared = (
            cause_colour(index),
            {"legendgroup": label, "hovertemplate": "%{y:.3~%} by %{x:,.5~g}"},
        )
        times, heights = [seen.start, *seen.upper[shown], seen.end], [0, *steps[shown], steps[-1]]
        stroke = {"color": shade, "width": 1.2, "shape": "hv"}
        figure.add_trace(
            line(times, heights, "Aalen-Johansen", shade, line=stroke, showlegend=False).update(shared)
        )
        stroke = {"color": shade, "width": 2.6, "dash": DASHES[index % len(DASHES)]}
        figure.add_trace(line(x, own, plot_text(label), shade, line=stroke).update(shared))
    return _with_end(figure, seen)


def add_population(figure: go.Figure, population: FittedLaw) -> go.Figure:
    """To a survival plot, the curve that the mortality table alone gives."""
    low, high = axis_range(figure.layout.xaxis)
    x = grid(low, high, figure.layout.xaxis.type == "log")
    return figure.add_trace(line(x, population.sf(x), "Population", GUIDE, dash="dashdot"))


def _with_end(figure: go.Figure, seen: Empirical) -> go.Figure:
    words = {
        "text": "the data end",
        "font": {"size": 11, "color": GUIDE},
        "textposition": "end",
        "textangle": 0,
        "xanchor": "right",
        "yanchor": "top",
    }
    return figure.add_vline(seen.end, line={"color": GUIDE, "width": 1, "dash": "dot"}, label=words)
