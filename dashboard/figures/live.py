"""The charts of a running fit, as ECharts options.

Streamlit rebuilds a Plotly chart whenever it changes, which flickers. It updates these in place.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from siph.arrays import Array
from siph.diagnostics import Empirical, FittedLaw, Histogram, round_width, thin, value_range
from .style import DATA, GRID, grid, translucent

MOST_DOTS = 600
MOST_TAILS = 12
Options = dict[str, Any]


def density_options(bins: Histogram, law: FittedLaw | None, name: str, colour: str) -> Options:
    """The best model so far over the histogram. The axes depend on the data alone, so they hold still."""
    x = grid(bins.edges[0], bins.edges[-1], bins.log, 100)
    top = float(1.25 * bins.density.max()) or 1.0
    density = np.zeros(len(x)) if law is None else np.minimum(law.axis_density(x, bins.log), 2 * top)
    bars = _series(np.repeat(bins.edges, 2)[1:-1], np.repeat(bins.density, 2), translucent(DATA, 0.7), 0.8)
    return _options(
        _axis(name, bins.edges[0], bins.edges[-1]) | {"type": "log" if bins.log else "value"},
        _axis("Density of log₁₀ value" if bins.log else "Density", 0, top),
        [
            bars | {"areaStyle": {"color": DATA, "opacity": 0.3}, "animation": False},
            _series(x, density, colour, 3),
        ],
    )


def trace_options(trail: Sequence[tuple[float, float]], colour: str) -> Options:
    """`trail` holds, for each iteration, the log-likelihood of the start being tried and the best so far."""
    count = len(trail)
    # A stride that only ever doubles keeps the dots in place from frame to frame.
    shown = np.arange(0, count, 2 ** (count // MOST_DOTS).bit_length())
    shown = np.append(shown, count - 1) if count else shown
    tried, best = np.array([trail[step] for step in shown]).reshape(-1, 2).T
    y_axis = _axis("Log-likelihood")
    if np.isfinite(tried).any():
        # The first steps of a start climb so far that they would flatten all the rest.
        depth = round_width(max(float(best[-1] - np.quantile(tried[np.isfinite(tried)], 0.3)), 1))
        top = (np.floor(10 * best[-1] / depth) + 2) * depth / 10
        y_axis = _axis("Log-likelihood", top - 1.2 * depth, top)
    dots = _series(shown + 1, tried, DATA, 0) | {"type": "scatter", "symbolSize": 3.5, "name": "Each start"}
    series = [dots, _series(shown + 1, best, colour, 3) | {"name": "Best so far"}]
    x_axis = _axis("Iteration, over all starts", 0, max(count, 10)) | {"minInterval": 1}
    return _options(x_axis, y_axis, series) | {"animation": False, "legend": {"top": 0, "left": 84}}


def _options(x_axis: Options, y_axis: Options, series: list[Options]) -> Options:
    return {
        "xAxis": x_axis | {"nameGap": 28},
        "yAxis": y_axis | {"nameGap": 62},
        "series": series,
        "grid": {"left": 84, "right": 16, "top": 30, "bottom": 52, "outerBoundsMode": "none"},
        "animationDuration": 0,
        "animationDurationUpdate": 200,
    }


def _axis(title: str, low: float | None = None, high: float | None = None) -> Options:
    settings: Options = {
        "type": "value",
        "name": title,
        "nameLocation": "middle",
        "nameTextStyle": {"fontSize": 14},
        "splitLine": {"show": True, "lineStyle": {"color": GRID}},
        "axisLine": {"onZero": False},
        "axisLabel": {"showMinLabel": low == 0, "showMaxLabel": False},
    }
    return settings if low is None or high is None else settings | {"min": float(low), "max": float(high)}


def _series(x: ArrayLike, y: Array, colour: str, width: float) -> Options:
    data = np.column_stack([x, y])[np.isfinite(y)].tolist()
    style = {"color": colour, "width": width}
    return {
        "type": "line",
        "data": data,
        "showSymbol": False,
        "silent": True,
        "lineStyle": style,
        "color": colour,
    }


def tail_values(seen: Empirical) -> Array:
    """Where the candidates' tails are drawn: from the body of the data to well beyond them."""
    low, end = value_range(seen, log=True)
    low = min(max(low, float(seen.event_quantile(0.2))), end / 2) if len(seen) else low
    return np.geomspace(low, end * min(max((end / low) ** 0.4, 3), 30), 60)


def tails_options(seen: Empirical, tails: Sequence[Array], name: str, colour: str) -> Options:
    """Survival curves at `tail_values`, the one with most weight first, over their band and the data."""
    x, shown = tail_values(seen), thin(len(seen), 200)
    steps = (seen.before + seen.survival)[shown] / 2
    floor = 10 ** np.floor(np.log10(steps.min(initial=1) / (100 if seen.leftover < 0.05 else 5)))
    curves = np.maximum(np.reshape(tails, (-1, len(x))), floor / 10)
    low, high = np.fmin.reduce(curves, initial=np.nan), np.fmax.reduce(curves, initial=np.nan)
    band = _series(np.append(x, x[::-1]), np.append(high, low[::-1]), colour, 0)
    dots = _series(seen.upper[shown], steps, DATA, 0) | {"type": "scatter", "symbolSize": 5, "z": 5}
    # A fixed number of series, so that ECharts updates them in place.
    lines = [*curves, *[np.full(len(x), np.nan)] * (MOST_TAILS - len(curves))]
    series = [
        band | {"areaStyle": {"color": colour, "opacity": 0.18, "origin": "start"}},
        dots,
        *(
            _series(x, y, translucent(colour, 0.5) if i else colour, 1 if i else 3)
            for i, y in enumerate(lines)
        ),
    ]
    x_axis, y_axis = _axis(name, x[0], x[-1]), _axis("Survival probability", floor, 1)
    return _options(x_axis | {"type": "log"}, y_axis | {"type": "log"}, series) | {"animation": False}


def weight_options(weights: Mapping[str, float], colour: str) -> Options:
    """A bar for each candidate, by name."""
    names = [*weights, *[""] * (MOST_TAILS - len(weights))]
    bars = {"type": "bar", "data": [round(100 * weight, 1) for weight in weights.values()], "color": colour}
    labels = {"width": 190, "overflow": "truncate", "interval": 0}
    y_axis = {"type": "category", "data": names, "inverse": True, "axisLabel": labels}
    margins = {"left": 200, "right": 16, "top": 10, "bottom": 52, "outerBoundsMode": "none"}
    return _options(_axis("Weight in %"), y_axis, [bars | {"silent": True}]) | {"grid": margins}
