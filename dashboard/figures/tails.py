"""Survival, density and hazard of models and references, on axes that hold still."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from siph.arrays import Array
from siph.teaching import LogCurves
from .moving import Axis, Dash, Options, Plot
from .style import DATA

DECADES = 8
_FEWEST_IN_VIEW = 4


class Frame(NamedTuple):
    """The ends of a log axis of y, the end of a linear one, and the tops of density and hazard."""

    low: float = 0.01
    high: float = 1e4
    end: float = 8.0
    density: float = 1.5
    hazard: float = 3.0


class Paper(NamedTuple):
    """A choice of axes, with a line on what is straight on it."""

    label: str
    log_x: bool
    log_y: bool
    straight: str
    cumulative: bool = False

    def x_axis(self, frame: Frame) -> Axis:
        return Axis("y", frame.low, frame.high, log=True) if self.log_x else Axis("y", 0, frame.end)


PAPERS = {
    "loglog": Paper(
        "Log-log",
        True,
        True,
        "On log-log axes a **regularly varying** tail ends straight, with slope minus its index. "
        "Lighter tails bend down; slowly varying ones flatten.",
    ),
    "semilog": Paper(
        "Semi-log",
        False,
        True,
        "On semi-log axes an **exponential** tail ends straight. "
        "Heavier tails flatten; lighter ones bend down.",
    ),
    "weibull": Paper(
        "Weibull paper",
        True,
        True,
        "On Weibull paper a **Weibull-type** tail ends straight, with its shape as the slope "
        "(1 if exponential). Heavier tails flatten; Gumbel ones bend up.",
        cumulative=True,
    ),
    "linear": Paper(
        "Linear", False, False, "On linear axes no class is straight: they show the body and hide the tail."
    ),
}


class Drawn(NamedTuple):
    name: str
    colour: str
    logs: LogCurves
    dash: Dash = "solid"


def tail_plots(
    paper: Paper, frame: Frame, y: Array, curves: Sequence[Drawn], log_asymptote: Array
) -> tuple[Options, Options, Options]:
    """Survival, density and hazard. The first of `curves` is the model that has the asymptote."""
    plots = [Plot(paper.x_axis(frame), axis) for axis in _y_axes(paper, frame)]
    for plot, values in zip(plots, _heights(paper, curves[0].logs), strict=True):
        plot.readable_line(curves[0].name, y, values, curves[0].colour)
    asymptote = _heights(paper, curves[0].logs._replace(survival=log_asymptote))[0]
    plots[0].line("Asymptote", y, asymptote, DATA, width=2, dash="dashed", z=6)
    for curve in curves[1:]:
        for plot, values in zip(plots, _heights(paper, curve.logs), strict=True):
            plot.line(curve.name, y, values, curve.colour, width=2.4, dash=curve.dash)
    return plots[0].options(False), plots[1].options(False), plots[2].options(False)


def in_view(paper: Paper, frame: Frame, logs: LogCurves) -> bool:
    """Whether each of the three plots would show a stretch of its curve."""
    pairs = zip(_y_axes(paper, frame), _heights(paper, logs), strict=True)
    return all(axis.holds(values).sum() >= _FEWEST_IN_VIEW for axis, values in pairs)


def _heights(paper: Paper, logs: LogCurves) -> list[Array]:
    survival, *others = (np.exp(np.minimum(values, 700)) for values in logs)
    return [np.maximum(-logs.survival, 0) if paper.cumulative else survival, *others]


def _y_axes(paper: Paper, frame: Frame) -> tuple[Axis, Axis, Axis]:
    linear_hazard = Axis("Hazard", 0, frame.hazard, ticks=3)
    if not paper.log_y:
        return Axis("Survival P(Y > y)", 0, 1), Axis("Density", 0, frame.density, ticks=3), linear_hazard
    top = 10.0 ** math.ceil(math.log10(frame.density))
    survival = Axis("Survival P(Y > y)", 10.0**-DECADES, 1, log=True, ticks=DECADES)
    return (
        Axis("Cumulative hazard −log S(y)", 1e-3, 1e4, log=True) if paper.cumulative else survival,
        Axis("Density", top * 1e-12, top, log=True, ticks=4),
        Axis("Hazard", min(0.1 / frame.high, frame.hazard / 10), 10 * frame.hazard, log=True, ticks=4)
        if paper.log_x
        else linear_hazard,
    )


def sample_plot(values: Array, seen: Array, colour: str) -> Options:
    """Each value as a needle, in the order drawn. Of a long sample, the tallest of each stretch."""
    stretches = np.array_split(np.arange(len(values)), min(len(values), 500))
    shown = np.array([rows[np.argmax(np.where(seen[rows], values[rows], 0))] for rows in stretches])
    shown = shown[seen[shown] > 0]
    plot = Plot(Axis("Draw", 0, len(values), format="localized"), Axis("Value", 0, round_up(values.max())))
    heights = np.column_stack([0 * shown, values[shown], 0 * shown]).ravel()
    plot.line("Values", np.repeat(shown + 1, 3), heights, colour, width=1.5, legend=False, animation=False)
    return plot.options()


def round_up(value: float) -> float:
    """The next round number, for the end of an axis."""
    value = float(np.clip(value, 1e-200, 1e300))
    power = 10.0 ** math.floor(math.log10(value))
    return next(
        float(f"{step * power:.2g}") for step in (1, 1.2, 1.5, 2, 3, 4, 5, 6, 8, 10) if step * power >= value
    )
