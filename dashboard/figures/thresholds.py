"""One figure against the threshold above which it was fitted."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from siph.answers import Answer
from ..text import plot_text
from .bands import underlaid
from .style import GUIDE, axis, line, new_figure


def threshold_figure(
    found: Mapping[float, Answer], title: str, name: str, now: float, colour: str
) -> go.Figure:
    """`now` is the threshold in use, or 0."""
    x = np.array(list(found))
    value, low, high = np.array([(one.value, one.low, one.high) for one in found.values()]).T
    span = np.concatenate([value, np.fmax(low, value / 3), np.fmin(high, 3 * value)])
    figure = new_figure(
        axis(f"Threshold of {plot_text(name)}", log=True, span=[*x, now], pad=0.03),
        axis(plot_text(title), span=span, pad=0.05),
    )
    figure.add_trace(line(x, value, "Fitted above the threshold", colour, mode="lines+markers"))
    if figure.layout.yaxis.range is None:
        return figure
    if now:
        figure.add_trace(line([now, now], figure.layout.yaxis.range, "Threshold in use", GUIDE, dash="dot"))
    return underlaid(figure, x, low, high, colour)
