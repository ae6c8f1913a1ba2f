"""A year of losses: the chances of its total and its largest loss, and each year's count."""

import numpy as np
import plotly.graph_objects as go

from siph.answers import YearlyCounts, YearPicture
from ..text import plot_text
from .bands import underlaid
from .style import DATA, axis, line, new_figure, points, translucent


def exceedance_figure(picture: YearPicture, name: str, colour: str) -> go.Figure:
    """Both curves, and the observed years at the share of years that reached them."""
    chances = [1, max(picture.total[-1], 1e-3 * picture.total[0])]
    figure = new_figure(
        axis(plot_text(name), log=True, span=picture.at),
        axis("Chance of exceeding it in a year", log=True, span=chances, pad=0.03),
    )
    figure.add_trace(line(picture.at, picture.total, "Total", colour))
    figure.add_trace(line(picture.at, picture.largest, "Largest loss", colour, dash="dash"))
    observed = (
        ("Years' totals", picture.seen_totals, "circle"),
        ("Their largest", picture.seen_largest, "triangle-up-open"),
    )
    for label, amounts, symbol in observed if len(picture.seen_totals) else ():
        shares = np.arange(len(amounts), 0, -1) / (len(amounts) + 1)
        figure.add_trace(points(np.sort(amounts), shares, label, DATA, symbol=symbol).update(marker_size=8))
    if np.isfinite(picture.low).all():
        underlaid(figure, picture.at, picture.low, picture.high, colour, showlegend=False)
    return figure


def count_figure(counts: YearlyCounts, colour: str) -> go.Figure:
    """A bar for each year, hatched if the year is not whole, against what the fit expects."""
    years = (
        axis("Year")
        | {"tickformat": "d", "showgrid": False}
        | ({"dtick": 1} if len(counts.years) < 8 else {})
    )
    figure = new_figure(years, axis("Losses listed", span=[0, 1.05 * max(*counts.listed, *counts.high)]))
    look = {"color": translucent(DATA, 0.55), "pattern": {"shape": np.where(counts.whole, "", "/")}}
    figure.add_trace(go.Bar(x=counts.years, y=counts.listed, name="Listed", marker=look))
    reach = {"array": counts.high - counts.expected, "arrayminus": counts.expected - counts.low}
    spread = {"error_y": reach | {"thickness": 1.2, "width": 3}} if len(counts.years) <= 60 else {}
    figure.add_trace(
        line(counts.years, counts.expected, "Expected, with 95% range", colour, mode="lines+markers").update(
            spread
        )
    )
    return figure
