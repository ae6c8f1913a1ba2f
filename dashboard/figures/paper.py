"""Data and models on Weibull or lognormal probability paper."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from siph.answers import Mark
from siph.diagnostics import B10_SURVIVAL, Empirical, b10_life, on_paper, thin, value_range
from siph.uncertainty import Band
from ..text import number, percent, plot_text
from .bands import underlaid
from .curve import Curve
from .marks import add_label, add_point
from .style import DATA, axis, grid, line, new_figure, points

LEVELS = np.array([1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.05, 0.1, 0.3, 0.632, 0.9, 0.99, 0.999, 0.9999, 0.999999])
_HOVER = "%{customdata:.3~%} by %{x:,.5~g}"
_FEWEST_GAPS = 14  # no two labels are closer than the height over this


def paper_figure(
    paper: str,
    estimate: Empirical,
    curves: Sequence[Curve],
    bands: Sequence[Band],
    name: str,
    marked: int | None = None,
) -> go.Figure:
    """A point is at the middle of a step of the empirical curve. `bands` go with the first `curves`.

    The B10 life is `marked` on so many of those, or on all.
    """
    own = [(curve.label, curve.colour, curve.sample) for curve in curves if curve.sample is not None]
    traces = []
    for label, colour, sample in own or [(estimate.method, DATA, estimate)]:
        shown = thin(len(sample), 600)
        beyond = (sample.before + sample.survival)[shown] / 2
        look: dict = {"customdata": 1 - beyond, "hovertemplate": _HOVER}
        heights = on_paper(paper, beyond)
        traces.append(points(sample.middle[shown], heights, label, colour, showlegend=not own, **look))
    low, end = value_range(estimate, log=True)
    lives = [(curve, life) for curve in curves[:marked] if (life := b10_life(curve.law, end))]
    low = min([low, *(life / 1.5 for _, life in lives)])
    x = grid(low, max([1.2 * end, *(1.5 * life for _, life in lives)]), log=True)
    span = np.concatenate([*(trace.y for trace in traces), on_paper(paper, [0.95, 0.5])])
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
        fitted = curve.law.sf(x)
        look = {"customdata": 1 - fitted, "hovertemplate": _HOVER}
        figure.add_trace(line(x, on_paper(paper, fitted), curve.label, curve.colour, **look))
    for curve, band in zip(curves, bands, strict=False):
        _add_band(figure, paper, band, curve.colour, showlegend=len(bands) == 1)
    height = float(on_paper(paper, B10_SURVIVAL))
    for row, (curve, life) in enumerate(lives):
        mark = Mark("B10", None, "", life)
        add_point(figure, mark, height, curve.colour, f"B10: {number(life)}<extra>{curve.label}</extra>")
        if not row:
            add_label(figure, mark)
    return figure


def _add_band(figure: go.Figure, paper: str, band: Band, colour: str, showlegend: bool) -> None:
    """Its outline runs out along one limit and back along the other, and each point tells both."""
    underlaid(
        figure, band.at, on_paper(paper, band.high), on_paper(paper, band.low), colour, showlegend=showlegend
    )
    limits = 1 - np.column_stack([band.high, band.low])[np.isfinite(band.at)]
    figure.data[0].update(
        customdata=np.vstack([limits, limits[::-1]]),
        hoverinfo=None,
        hoveron="points",
        hovertemplate="%{customdata[0]:.3~%} to %{customdata[1]:.3~%} by %{x:,.5~g}",
    )
