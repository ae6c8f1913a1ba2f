"""Colours, axes and the empty figure that every plot starts from."""

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from siph.arrays import Array
from ..palette import PALETTE

Points = Array | Sequence[float | None]

DATA = "#7d8794"
GUIDE = "#8c95a1"
GRID = "rgba(128, 138, 152, 0.2)"
CLEAR = "rgba(0, 0, 0, 0)"
HEIGHT = 340

# On a page, Streamlit lays its light or dark theme over this. An exported figure uses it as it is.
_AXIS = {"gridcolor": GRID, "linecolor": GUIDE, "automargin": True}
_TEMPLATE = {"layout": {"font": {"color": "#1c2530"}, "colorway": PALETTE, "xaxis": _AXIS, "yaxis": _AXIS}}


def colour(index: int) -> str:
    """The palette's colour number `index`, starting again after the last."""
    return PALETTE[index % len(PALETTE)]


def translucent(hex_colour: str, opacity: float) -> str:
    red, green, blue = (int(hex_colour[start : start + 2], 16) for start in (1, 3, 5))
    return f"rgba({red}, {green}, {blue}, {opacity:g})"


def axis(
    title: str, *, log: bool = False, span: ArrayLike | None = None, pad: float = 0.0
) -> dict[str, object]:
    """Settings for one axis. `title` must be escaped already if it holds a user's text.

    Args:
        span: Values that the axis must cover, in the data's units. Those it cannot show are ignored.
        pad: Room to leave at each end, as a share of the range.
    """
    settings: dict[str, object] = {
        "title": {"text": title, "standoff": 12, "font": {"size": 14}},
        "type": "log" if log else "linear",
        "tickfont": {"size": 13},
        "showgrid": True,
        "gridcolor": GRID,
        "zeroline": False,
        "exponentformat": "power",
        "separatethousands": True,
    }
    values = np.ravel(np.asarray([] if span is None else span, dtype=float))
    values = values[np.isfinite(values) & (values > 0 if log else True)]
    if not values.size:
        return settings | ({"minorloglabels": "complete"} if log else {})
    low, high = (math.log10(end) if log else float(end) for end in (values.min(), values.max()))
    room = pad * (high - low) if high > low else 0.5 if log else abs(high) / 2 or 1.0
    settings["range"] = [low - room, high + room]
    if log:
        settings |= _log_ticks(low - room, high + room)
    elif 1e-3 <= max(abs(low), abs(high)) < 1e7:
        settings["tickformat"] = ",~f"
    return settings


def axis_range(drawn: go.layout.XAxis | go.layout.YAxis) -> tuple[float, float]:
    """Its ends, in the data's units."""
    low, high = drawn.range
    return (10.0**low, 10.0**high) if drawn.type == "log" else (low, high)


def _log_ticks(low: float, high: float) -> dict[str, object]:
    """Label whole decades, or 1-2-5 when there are few, and write ordinary sizes out in full."""
    ticks: dict[str, object] = {"minorloglabels": "complete"}
    if high - low > 2.5:
        ticks["dtick"] = math.ceil((high - low) / 7)
    elif high - low > 0.9:
        ticks["dtick"] = "D2"
    if low > -5 and high < 6.8:
        ticks["tickformat"] = ",~f"
    return ticks


def new_figure(
    x: dict[str, object], y: dict[str, object], *, height: int = HEIGHT, **layout: object
) -> go.Figure:
    """An empty figure with the axes made by `axis` and the legend above the plot."""
    legend = {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "font": {"size": 13}}
    defaults = {
        "template": _TEMPLATE,
        "xaxis": x,
        "yaxis": y,
        "height": height,
        "margin": {"l": 8, "r": 12, "t": 30, "b": 8},
        "legend": legend | {"bgcolor": CLEAR},
        "showlegend": True,
        "hovermode": "closest",
    }
    return go.Figure(layout=defaults | layout)


def line(x: Points, y: Points, name: str, colour: str, *, dash: str = "solid", **trace: object) -> go.Scatter:
    """A curve. `name` must be escaped already. Values that are not finite leave a gap."""
    style = {"color": colour, "dash": dash, "width": 2.6 if dash == "solid" else 1.7}
    return go.Scatter(x=x, y=y, name=name, **({"mode": "lines", "line": style} | _HOVER | trace))


def points(
    x: Points, y: Points, name: str, colour: str, *, symbol: str = "circle", **trace: object
) -> go.Scatter:
    """Markers, smaller when there are many. `name` must be escaped already."""
    marker = {"color": colour, "symbol": symbol, "size": 6.5 if len(x) < 250 else 5, "opacity": 0.8}
    return go.Scatter(x=x, y=y, name=name, **({"mode": "markers", "marker": marker} | _HOVER | trace))


_HOVER = {"hovertemplate": "%{x:,.5~g}, %{y:,.4~g}"}


def grid(low: float, high: float, log: bool, count: int = 240) -> Array:
    """Points to draw a curve through, evenly spaced on the axis. They stop just short of `low` = 0."""
    if log:
        return np.geomspace(low, high, count)
    return np.linspace(low or high * 1e-4, high, count)
