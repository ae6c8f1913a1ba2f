"""How models differ in the far tail: their quantiles, their tails side by side, and their indices."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from siph.arrays import Array
from siph.comparison import TIE
from siph.diagnostics import Empirical, Hill, thin, value_range
from ..text import fixed, number, plot_text
from .curve import Curve
from .style import DATA, GUIDE, axis, grid, line, new_figure, points, translucent

HEIGHT = 385
_LONGEST_NAME = 48


class Bar(NamedTuple):
    """A model's `quantile` and its `gap` in AIC, NaN if it is set aside. With a `colour` it is overlaid."""

    name: str
    colour: str | None
    gap: float
    quantile: float


class Above(NamedTuple):
    """The `threshold` that was subtracted before fitting, and the `share` of the values that exceed it."""

    threshold: float
    share: float


def spread_figure(bars: Sequence[Bar], title: str) -> go.Figure:
    """The models from the best down. Bars start at 0, so that twice as long is twice as large."""
    quantiles = np.array([bar.quantile for bar in bars])
    finite = quantiles[np.isfinite(quantiles) & (quantiles > 0)]
    # A bar that would squeeze all the others is cut off at the edge, and says so.
    reach = (
        float(finite[finite <= 20 * np.quantile(finite, 0.5, method="lower")].max()) if finite.size else 1.0
    )
    places = np.arange(len(bars))
    amounts = [_amount(value, None if value > reach else quantiles[0]) for value in quantiles[1:]]
    x_axis = axis(plot_text(title), span=[0, (1.42 if reach < 1e5 else 1.6) * reach]) | {
        "fixedrange": True,
        "showgrid": False,
    }
    y_axis = axis("ΔAIC") | {
        "range": [max(len(bars), 4) - 0.6, -0.72],
        "tickvals": places,
        "ticktext": [
            "best",
            *("set aside" if math.isnan(bar.gap) else f"+{fixed(bar.gap, 1)}" for bar in bars[1:]),
        ],
        "ticklabelstandoff": 4,
        "showgrid": False,
        "fixedrange": True,
    }
    figure = new_figure(x_axis, y_axis, height=HEIGHT, showlegend=False)
    figure.add_bar(
        x=np.minimum(quantiles, 1.1 * reach),
        y=places,
        orientation="h",
        width=0.36,
        marker={
            "color": [bar.colour or translucent(DATA, 0.5) for bar in bars],
            "pattern": {"shape": ["/" if value > reach else "" for value in quantiles]},
        },
        text=[_amount(quantiles[0], None), *amounts],
        textposition="outside",
        textfont={"size": 13},
        constraintext="none",
        cliponaxis=False,
        hovertext=[f"{plot_text(bar.name)}<br>{number(bar.quantile)}" for bar in bars],
        hoverinfo="text",
    )
    for place, bar in enumerate(bars):
        name = bar.name if len(bar.name) <= _LONGEST_NAME else bar.name[: _LONGEST_NAME - 1] + "…"
        where = {"x": 0, "y": place - 0.15, "xanchor": "left", "yanchor": "bottom", "borderpad": 0}
        figure.add_annotation(text=plot_text(name), showarrow=False, font={"size": 12.5}, **where)
    if (tied := sum(bar.gap <= TIE for bar in bars)) > 1:
        box = {"xref": "paper", "x0": 0, "x1": 1, "y0": -0.72, "y1": tied - 0.68, "layer": "below"}
        figure.add_shape(fillcolor=translucent(DATA, 0.13), line_width=0, **box)
        where = {"xref": "paper", "x": 1, "y": -0.72, "xanchor": "right", "yanchor": "bottom"}
        figure.add_annotation(
            text="<b>Shaded: tied on AIC</b>", showarrow=False, font={"size": 12.5}, **where
        )
    return figure


def _amount(quantile: float, best: float | None) -> str:
    ratio = f"  ×{number(quantile / best, 2)}" if best and math.isfinite(best) else ""
    return f"<b>{number(quantile, 3)}</b>{ratio}"


def fan_figure(
    estimate: Empirical,
    curves: Sequence[tuple[Curve, float]],
    name: str,
    level: float,
    log: bool,
    above: Above,
) -> go.Figure:
    """The last fifth of the data and beyond, with each model's quantile marked where it crosses the level."""
    shift, share = above
    quantiles = np.array([quantile - shift for _, quantile in curves])
    furthest = quantiles[np.isfinite(quantiles)].max(initial=estimate.end)
    log = bool(log or furthest > 5 * estimate.end)
    first, end = value_range(estimate, log)
    low = max(float(estimate.event_quantile(0.8)), first) if len(estimate) else first
    low = low if low < end else first
    furthest = min(max(furthest, end), 1e4 * end)
    high = furthest * (furthest / low) ** 0.08 if log else furthest + 0.08 * (furthest - low)
    x, beyond = grid(low, high, log, 120), 1 - level
    middle = share * (estimate.before + estimate.survival) / 2
    seen = np.flatnonzero(estimate.upper >= low)
    seen = seen[thin(len(seen), 300)]
    span = [middle[seen].max(initial=10 * beyond), middle.min(initial=1), beyond / 4]
    figure = new_figure(
        axis(plot_text(name), log=log, span=[low + shift, high + shift]),
        axis("Chance of exceeding", log=True, span=span, pad=0.04),
        height=HEIGHT,
    )
    figure.add_trace(points(estimate.upper[seen] + shift, middle[seen], estimate.method, DATA))
    rarity = f"1 in {number(1 / beyond)}"
    figure.add_trace(
        line([low + shift, high + shift], [beyond] * 2, rarity, GUIDE, dash="dot", showlegend=False)
    )
    figure.add_annotation(
        text=rarity,
        xref="paper",
        x=0,
        y=math.log10(beyond),
        xanchor="left",
        yanchor="bottom",
        showarrow=False,
    )
    for curve, quantile in curves:
        shared = {"legendgroup": curve.label}
        figure.add_trace(line(x + shift, share * curve.law.sf(x), curve.label, curve.colour, **shared))
        mark = {"color": curve.colour, "size": 12, "symbol": "diamond"}
        if math.isfinite(quantile):
            figure.add_trace(
                points(
                    [quantile], [beyond], curve.label, curve.colour, marker=mark, showlegend=False, **shared
                )
            )
    return figure


def hill_figure(hill: Hill, indices: Sequence[tuple[str, str, float | None]]) -> go.Figure:
    """Hill's estimates, with a level line for each name, colour and index of regular variation."""
    shown = hill.events <= max(hill.events.max(initial=0) / 2, 10)
    count, index = hill.events[shown], hill.index[shown]
    ends = [count.min(), count.max()] if len(count) > 1 else [1, 10]
    usual = float(np.quantile(index, 0.9)) if len(count) else 1.0
    top = max([1.5 * usual, *(1.15 * value for *_, value in indices if value and value < 5 * max(usual, 1))])
    figure = new_figure(
        axis("Number of largest values used", log=True, span=ends), axis("Tail index", span=[0, top])
    )
    figure.add_trace(band(count, hill.low[shown], hill.high[shown], "95% limits", DATA, showlegend=False))
    hover = "%{x:,.0f} values above %{customdata:,.4~g}: %{y:.3~g}"
    figure.add_trace(
        line(count, index, "Hill estimate", DATA, customdata=hill.thresholds[shown], hovertemplate=hover)
    )
    for name, colour, value in indices:
        label = f"{plot_text(name)}: {number(value, 3) if value else 'no power tail'}"
        figure.add_trace(line(ends, [value] * 2, label, colour))
    return figure


def band(x: Array, low: Array, high: Array, name: str, colour: str, **trace: object) -> go.Scatter:
    """The area between two curves."""
    return go.Scatter(
        x=np.append(x, x[::-1]),
        y=np.append(low, high[::-1]),
        name=name,
        mode="lines",
        fill="toself",
        fillcolor=translucent(colour, 0.22),
        line={"width": 0},
        hoverinfo="skip",
        **trace,
    )
