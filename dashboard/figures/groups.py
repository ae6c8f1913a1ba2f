"""The gap between groups' survival curves over time."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from siph.answers import Gap
from ..text import plot_text
from .comparison import band
from .curve import Curve
from .style import GUIDE, axis, line, new_figure

MOST_BANDS = 2


def gap_figure(gaps: Sequence[Gap], curves: Sequence[Curve], name: str, log: bool) -> go.Figure:
    """Each later curve less the first: the fit's with its band, and the data's own as a thin line."""
    reach = np.concatenate([[-1, 1], *(100 * part for gap in gaps for part in gap[1:])])
    figure = new_figure(
        axis(plot_text(name), log=log, span=np.concatenate([gap.at for gap in gaps])),
        axis("Gap in survival, percentage points", span=reach, pad=0.05),
    )
    figure.add_hline(0, line={"color": GUIDE, "width": 1, "dash": "dot"})
    for gap, curve in zip(gaps, curves[1:], strict=True):
        label = f"{curve.label} minus {plot_text(curves[0].name.partition(' = ')[2] or curves[0].name)}"
        shared: dict[str, object] = {"legendgroup": label, "showlegend": False}
        if len(gaps) <= MOST_BANDS and np.isfinite(gap.low).all():
            figure.add_trace(band(gap.at, 100 * gap.low, 100 * gap.high, "95% band", curve.colour, **shared))
        thin = {"color": curve.colour, "width": 1.2, "shape": "hv"}
        figure.add_trace(
            line(gap.at, 100 * gap.observed, "Data alone", curve.colour, line=thin).update(shared)
        )
        figure.add_trace(line(gap.at, 100 * gap.fitted, label, curve.colour, legendgroup=label))
    return figure
