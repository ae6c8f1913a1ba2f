"""Answers, marked on a survival plot or on probability paper."""

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from siph.answers import Mark
from ..text import plot_text
from .curve import Curve
from .style import axis_range, grid, line, points, translucent

_LABEL_HEIGHT = 17  # pixels


def add_marks(figure: go.Figure, marks: Sequence[Mark], curves: Sequence[Curve]) -> go.Figure:
    """`figure` itself, with each mark on its group's curve. One for all the rows goes on the last curve."""
    marks = [mark for mark in marks if (mark.end or mark.at) >= curves[0].law.start]
    titles = list(dict.fromkeys(mark.title for mark in marks))
    for mark in marks:
        curve = curves[-1 if mark.group is None else mark.group]
        hover = f"{plot_text(mark.title)}<br>{plot_text(mark.figure)}<extra>{curve.label}</extra>"
        if mark.end is None:
            add_point(figure, mark, float(curve.law.sf(mark.at)), curve.colour, hover)
        else:
            _add_stretch(figure, mark.at, mark.end, curve, hover)
    for row, title in enumerate(titles):
        add_label(figure, next(mark for mark in marks if mark.title == title), row)
    return figure


def add_point(figure: go.Figure, mark: Mark, height: float, colour: str, hover: str) -> None:
    """A diamond with its interval, and a dotted line down to the axis."""
    (left, right), (bottom, _) = axis_range(figure.layout.xaxis), axis_range(figure.layout.yaxis)
    quiet: dict = {"showlegend": False, "hoverinfo": "skip", "hovertemplate": None}
    figure.add_trace(line([mark.at] * 2, [bottom, height], "", colour, dash="dot", **quiet))
    if not math.isnan(mark.low):
        ends = np.clip([mark.low, mark.high], left, right)
        figure.add_trace(line(ends, [height] * 2, "", colour, line={"color": colour, "width": 1.5}, **quiet))
    marker = {"symbol": "diamond", "size": 12, "color": colour, "line": {"color": "white", "width": 1}}
    name = plot_text(mark.title)
    figure.add_trace(
        points([mark.at], [height], name, colour, marker=marker, hovertemplate=hover, showlegend=False)
    )


def add_label(figure: go.Figure, mark: Mark, row: int = 0) -> None:
    """The title at the foot of the mark, on its left if there is room. Each `row` is a line higher."""
    (left, right), axis = axis_range(figure.layout.xaxis), figure.layout.xaxis
    place = min(max(mark.at, left), right)
    place = math.log10(place) if axis.type == "log" else place
    on_the_left = place > 0.6 * axis.range[0] + 0.4 * axis.range[1]
    figure.add_annotation(
        x=place,
        y=0,
        yref="paper",
        text=plot_text(mark.title.partition(", ")[0]),
        showarrow=False,
        xanchor="right" if on_the_left else "left",
        yanchor="bottom",
        xshift=-3 if on_the_left else 3,
        yshift=2 + row * _LABEL_HEIGHT,
        font={"size": 12},
    )


def _add_stretch(figure: go.Figure, start: float, end: float, curve: Curve, hover: str) -> None:
    """The area under the curve, which is the answer."""
    (left, right), (bottom, _) = axis_range(figure.layout.xaxis), axis_range(figure.layout.yaxis)
    first, last = np.clip([start, end], left, right)
    x = grid(first, last, figure.layout.xaxis.type == "log", 40)
    floor = bottom if figure.layout.yaxis.type == "log" else 0
    figure.add_scatter(
        x=np.concatenate([x[:1], x, x[-1:]]),
        y=np.concatenate([[floor], np.maximum(curve.law.sf(x), floor), [floor]]),
        name="Answer",
        mode="lines",
        line={"color": curve.colour, "width": 1},
        fill="toself",
        fillcolor=translucent(curve.colour, 0.1),
        fillpattern={"shape": "/", "solidity": 0.12, "fgcolor": curve.colour, "fillmode": "overlay"},
        hoveron="points",
        hovertemplate=hover,
        showlegend=False,
    )
