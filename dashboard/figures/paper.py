"""Data and models on Weibull or lognormal probability paper."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from siph.diagnostics import Empirical, on_paper, thin, value_range
from siph.uncertainty import Band
from ..text import percent, plot_text
from .bands import underlaid
from .curve import Curve
from .style import DATA, axis, grid, line, new_figure, points

LEVELS = np.array([1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.05, 0.1, 0.3, 0.632, 0.9, 0.99, 0.999, 0.9999, 0.999999])
_FEWEST_GAPS = 14  # no two labels are closer than the height over this


def paper_figure(
    paper: str, estimate: Empirical, curves: Sequence[Curve], bands: Sequence[Band], name: str
) -> go.Figure:
    """A point is at the middle of a step of the empirical curve. `bands` go with the first `curves`."""
    own = [(curve.label, curve.colour, curve.sample) for curve in curves if curve.sample is not None]
    traces = []
    for label, colour, sample in own or [(estimate.method, DATA, estimate)]:
        shown = thin(len(sample), 600)
        beyond = (sample.before + sample.survival)[shown] / 2
        look: dict = {"customdata": 1 - beyond, "hovertemplate": "%{customdata:.3~%} by %{x:,.5~g}"}
        heights = on_paper(paper, beyond)
        traces.append(points(sample.middle[shown], heights, label, colour, showlegend=not own, **look))
    low, end = value_range(estimate, log=True)
    x = grid(low, 1.2 * end, log=True)
    span = np.concatenate([*(trace.y for trace in traces), on_paper(paper, [0.9, 0.5])])
    ticks: dict[float, str] = {}
    for height, level in zip(on_paper(paper, 1 - LEVELS).tolist(), LEVELS, strict=True):
        if height - max(ticks, default=-np.inf) > np.ptp(span) / _FEWEST_GAPS:
            ticks[height] = percent(level)
    labels = {"tickvals": list(ticks), "ticktext": list(ticks.values())}
    figure = new_figure(
        axis(plot_text(name), log=True, span=x, pad=0.02),
        axis(f"Share below, on {paper} paper".replace("Logn", "logn"), span=span, pad=0.06) | labels,
    )
    figure.add_traces(traces)
    for curve in curves:
        figure.add_trace(
            line(
                x,
                on_paper(paper, curve.law.sf(x)),
                curve.label,
                curve.colour,
                hoverinfo="skip",
                hovertemplate=None,
            )
        )
    for curve, band in zip(curves, bands, strict=False):
        ends = on_paper(paper, band.high), on_paper(paper, band.low)
        underlaid(figure, band.at, *ends, curve.colour, showlegend=len(bands) == 1)
    return figure
