"""One lifetime's data with any number of models over it.

Every function takes the empirical curve, the models and the column's name as the user wrote it.
"""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from siph import diagnostics
from siph.arrays import Array
from siph.diagnostics import Empirical, QQPoints, thin, value_range
from ..text import number, plot_text
from .curve import Curve
from .style import DATA, GUIDE, axis, grid, line, new_figure, points, translucent

MOST_CENSORING_MARKS = 60
LEAST_SURVIVAL = 1e-15  # no axis is stretched below this


def histogram_figure(estimate: Empirical, curves: Sequence[Curve], name: str, log: bool) -> go.Figure:
    """With `log`, the bars and the densities are those of log10 of the value. Groups get their own bars."""
    samples = [
        (label, colour, diagnostics.histogram(own, log))
        for label, colour, own in _samples(estimate, curves)
        if len(own) or own is estimate
    ]
    span = np.concatenate([bins.edges for *_, bins in samples])
    x = grid(span.min(), span.max(), log)
    densities = [curve.law.axis_density(x, log) for curve in curves]
    tallest = max(bins.density.max() for *_, bins in samples)
    peak = max((density.max() for density in densities), default=0)
    # A density that is unbounded at 0 must not flatten the bars.
    top = 1.06 * max(tallest, min(peak, 1.5 * tallest or peak))
    figure = new_figure(
        axis(plot_text(name), log=log, span=span),
        axis("Density of log₁₀ value" if log else "Density", span=[0, top or 1]),
    )
    for label, colour, bins in samples:
        floor, pooled = np.zeros(len(bins.masses)), colour == DATA
        figure.add_scatter(
            x=np.column_stack([bins.edges[:-1], bins.edges[:-1], bins.edges[1:], bins.edges[1:]]).ravel(),
            y=np.column_stack([floor, bins.density, bins.density, floor]).ravel(),
            name=label,
            mode="lines",
            fill="tozeroy",
            fillcolor=translucent(colour, 0.3 if pooled else 0.14),
            line={"color": translucent(colour, 0.7 if pooled else 0.35), "width": 0.8},
            hovertemplate="%{x:,.4~g}, %{y:,.3~g}",
            legendgroup=label,
            showlegend=pooled,
        )
    for curve, density in zip(curves, densities, strict=True):
        figure.add_trace(line(x, density, curve.label, curve.colour, legendgroup=curve.label))
    return figure


def qq_figure(estimate: Empirical, curves: Sequence[Curve], name: str, log: bool) -> go.Figure:
    sets = [(c.label, c.colour, diagnostics.qq_points(estimate, c.law)) for c in curves]
    return _qq(sets, "Fitted quantile", f"Observed {plot_text(name)}", log)


def residual_qq_figure(residuals: Sequence[tuple[str, str, Empirical]]) -> go.Figure:
    """Each name and colour with the empirical curve of its Cox-Snell residuals."""
    sets = [(plot_text(name), colour, diagnostics.qq_points(curve)) for name, colour, curve in residuals]
    return _qq(sets, "Unit exponential quantile", "Cox-Snell residual", log=False)


def _qq(sets: Sequence[tuple[str, str, QQPoints]], x_title: str, y_title: str, log: bool) -> go.Figure:
    observed = np.concatenate([[], *(np.append(qq.lower, qq.upper) for _, _, qq in sets)])
    fitted = np.concatenate([[], *(qq.fitted for _, _, qq in sets)])
    span = np.append(observed, fitted)
    span = span[np.isfinite(span) & (span > 0 if log else True)]
    if log and observed.any():
        span = span[span >= observed[observed > 0].min() / 10]
    figure = new_figure(
        axis(x_title, log=log, span=span, pad=0.03), axis(y_title, log=log, span=span, pad=0.03)
    )
    if span.size:
        ends = [span.min(), span.max()]
        figure.add_trace(
            line(ends, ends, "Perfect fit", GUIDE, dash="dot", hoverinfo="skip", legendrank=2000)
        )
    for label, colour, qq in sets:
        half = (qq.upper - qq.lower) / 2
        bars = {"array": half, "visible": bool(half.any()), "thickness": 1, "width": 0, "color": colour}
        hover = "%{customdata:.4~%} quantile<br>observed %{y:,.5~g}<br>fitted %{x:,.5~g}"
        figure.add_trace(
            points(
                qq.fitted,
                qq.lower + half,
                label,
                colour,
                error_y=bars,
                customdata=qq.level,
                hovertemplate=hover,
            )
        )
        if (cured := np.isinf(qq.fitted)).any() and span.size:
            edge = np.full(cured.sum(), span.max())
            figure.add_trace(points(edge, qq.upper[cured], "Fitted ∞", colour, symbol="triangle-right-open"))
    return figure


def survival_figure(
    estimate: Empirical,
    curves: Sequence[Curve],
    name: str,
    log_x: bool = True,
    log_y: bool = True,
    asymptote: bool = False,
    reach: Sequence[float] = (),
) -> go.Figure:
    """The survival curves, carried on beyond the data to show what each model claims there.

    The axes stretch to the values in `reach`.
    """
    low, end = value_range(estimate, log_x)
    if log_x and len(estimate):
        low = max(low, float(estimate.event_quantile(0.02)) / 2)
    high = end * (end / low) ** 0.25 if log_x else end + 0.15 * (end - low)
    low = min([low, *(place / 1.5 for place in reach if place > estimate.start)]) if log_x else low
    high = max([high, *(place * (1.5 if log_x else 1.08) for place in reach)])
    x = grid(low, high if curves else end, log_x)
    fitted = [curve.law.sf(x) for curve in curves]
    samples = _samples(estimate, curves)
    least = min(sample.survival[sample.survival > 0].min(initial=1.0) for _, _, sample in samples)
    bottom = min(least, max(min((values[-1] for values in fitted), default=1), least / 100), 0.9)
    heights = [float(curve.law.sf(place)) for curve in curves for place in reach]
    bottom = min([bottom, *(height**1.15 for height in heights if height > LEAST_SURVIVAL)])
    given = f", given {number(estimate.start)} is passed" if estimate.start else " probability"
    figure = new_figure(
        axis(plot_text(name), log=log_x, span=[low, x[-1]]),
        axis(f"Survival{given}", log=log_y, span=[bottom if log_y else 0, 1], pad=0.04),
    )
    for label, colour, sample in samples:
        _add_steps(figure, sample, label, colour, log_y)
    for curve, values in zip(curves, fitted, strict=True):
        figure.add_trace(line(x, values, curve.label, curve.colour, legendgroup=curve.label))
        if asymptote:
            limit = curve.law.asymptote(x)
            figure.add_trace(
                line(x, np.where(limit < 3, limit, np.nan), "Asymptote", curve.colour, dash="dash")
            )
    if curves:
        figure.add_shape(
            x0=end,
            x1=high,
            y0=0,
            y1=1,
            yref="paper",
            layer="below",
            line_width=0,
            fillcolor=translucent(DATA, 0.1),
            label={
                "text": "beyond<br>the data",
                "textposition": "top center",
                "font": {"size": 11, "color": GUIDE},
            },
        )
    return figure


def _add_steps(figure: go.Figure, sample: Empirical, label: str, colour: str, log_y: bool) -> None:
    shown = thin(len(sample))
    x = np.column_stack([sample.lower[shown], sample.upper[shown]]).ravel()
    y = np.column_stack([sample.before[shown], sample.survival[shown]]).ravel()
    x = np.concatenate([[sample.start], x, [sample.end]])
    y = np.concatenate([[1], y, [sample.leftover]])
    pooled = colour == DATA
    stroke = {"color": colour, "width": 2.2 if pooled else 1.2}
    figure.add_trace(
        line(
            x,
            np.where(y > 0, y, np.nan if log_y else 0),
            label,
            colour,
            line=stroke,
            legendgroup=label,
            showlegend=pooled,
        )
    )
    if len(marks := sample.censored[:: len(sample.censored) // MOST_CENSORING_MARKS + 1]):
        tick = {"symbol": "line-ns-open", "size": 8, "color": colour, "line": {"width": 1}}
        figure.add_trace(
            points(
                marks, sample.sf(marks), "Censored", colour, marker=tick, legendgroup=label, showlegend=False
            )
        )


def hazard_figure(estimate: Empirical, curves: Sequence[Curve], name: str, log: bool) -> go.Figure:
    """The models' hazards over the observed rate in bins that each hold enough events."""
    low = diagnostics.histogram(estimate, log).edges[0]
    x = grid(low, value_range(estimate, log)[1], log)
    fitted = [curve.law.hazard(x) for curve in curves]
    observed = [
        (label, colour, *diagnostics.hazard(part, log)) for label, colour, part in _samples(estimate, curves)
    ]
    rates = np.concatenate([rates for *_, rates in observed])
    span = _span_near(rates[rates > 0], fitted, 10 if log else 1.5)
    figure = new_figure(
        axis(plot_text(name), log=log, span=[low, x[-1]]),
        axis("Hazard", log=log, span=span if log else np.append(1.05 * span, 0), pad=0.05 if log else 0),
    )
    for label, colour, edges, rates in observed:
        gaps = np.full(len(rates), np.nan)
        pooled = colour == DATA
        figure.add_trace(
            line(
                np.column_stack([edges[:-1], edges[1:], gaps]).ravel(),
                np.column_stack([rates, rates, gaps]).ravel(),
                "Observed rate" if pooled else label,
                colour,
                line={"color": colour, "width": 3 if pooled else 1.2},
                legendgroup=label,
                showlegend=pooled,
            )
        )
    for curve, values in zip(curves, fitted, strict=True):
        figure.add_trace(line(x, values, curve.label, curve.colour, legendgroup=curve.label))
    return figure


def mean_excess_figure(estimate: Empirical, curves: Sequence[Curve], name: str, log: bool) -> go.Figure:
    """Where the data end censored, they and the models are all capped there, so that like meets like."""
    thresholds, observed = diagnostics.mean_excess(estimate)
    low, high = (thresholds[0], thresholds[-1]) if len(thresholds) > 1 else value_range(estimate, log)
    x = grid(low, high, log, 80)
    limit = estimate.end if estimate.leftover > 0 else np.inf
    fitted = [curve.law.mean_excess(x, limit) for curve in curves]
    title = "Mean excess" + (f", values capped at {limit:,.6g}" if np.isfinite(limit) else "")
    figure = new_figure(
        axis(f"Threshold of {plot_text(name)}", log=log, span=x, pad=0.02),
        axis(title, log=log, span=_span_near(observed, fitted, 10 if log else 2), pad=0.05),
    )
    figure.add_trace(points(thresholds, observed, estimate.method, DATA))
    for curve, values in zip(curves, fitted, strict=True):
        label = curve.label + (" (infinite)" if np.isinf(values).all() else "")
        figure.add_trace(line(x, values, label, curve.colour))
    return figure


def _samples(estimate: Empirical, curves: Sequence[Curve]) -> list[tuple[str, str, Empirical]]:
    """The groups' own empirical curves, or else the common one."""
    own = [(curve.label, curve.colour, curve.sample) for curve in curves if curve.sample is not None]
    return own or [(estimate.method, DATA, estimate)]


def _span_near(observed: Array, fitted: Sequence[Array], factor: float) -> Array:
    """The observed values, and the fitted ones as far as they stay within `factor` of those."""
    values = np.concatenate([[], *fitted])
    values = values[np.isfinite(values)]
    if observed.size:
        values = np.clip(values, observed.min() / factor, observed.max() * factor)
    return np.append(observed, values)
